"""Checking each instance's entities, attribute values and INVERSE counts against its schema."""

from __future__ import annotations

from itertools import product
from types import NoneType

from steplift.step import schema_iris
from steplift.step.catalog import WHERE_TO_GET
from steplift.step.evaluator import short_names
from steplift.step.evaluator.evaluator import Evaluator
from steplift.step.evaluator.usage import OPEN, inverted
from steplift.step.evaluator.values import SELF, EntityValue, Frame, Unevaluable
from steplift.step.evaluator.world import Kind
from steplift.step.express.layout import ValueSlot
from steplift.step.express.model import Attribute
from steplift.step.express.types import Aggregate, Code, Generic, Type
from steplift.step.p21.header import header_faults
from steplift.step.p21.population import NO_ENTITY, Derived, references
from steplift.step.validation.columns import ValueBatch
from steplift.step.validation.combinations import breaches
from steplift.step.validation.display import Display
from steplift.step.validation.domains import Domains, span
from steplift.step.validation.findings import Checked, Findings
from steplift.step.xml.inferred import AS_WRITTEN, is_inferred, is_undeclared

_EDITION = "its values or parts are not those of the schema in use, and may be another edition's"
_SUBTYPE = "the declared schema may allow this combination of entities"
_NO_ROOM = "the schema derives this attribute, or gives it another of the values that are written"
_DERIVED = "editions differ in which entities derive the attribute"


def _ever_derived(attribute: Attribute) -> bool:
    """Whether any subtype redeclares the attribute as derived."""
    below = (a for entity in attribute.entity.descendants for a in entity.attributes)
    return any(a.kind == "derived" and a.root is attribute for a in below)


def _is_blind(slot: ValueSlot | None) -> bool:
    """Whether a value's slot has no attribute that the schema declares."""
    return slot is None or is_inferred(slot.attribute.entity)


def _is_general(type_: Type) -> bool:
    """Whether the type is GENERIC, or an aggregate of GENERIC at any depth."""
    return _is_general(type_.element) if isinstance(type_, Aggregate) else type(type_) is Generic


class Structure:
    def __init__(
        self, evaluator: Evaluator, findings: Findings, display: Display, domains: Domains
    ) -> None:
        self._evaluator, self._world = evaluator, evaluator.world
        self._findings, self._display, self._domains = findings, display, domains

    def check(self) -> None:
        """Check the header and every instance's entities, values and INVERSE attributes."""
        if not self._findings.view and not self._world.population.xml:
            for line, message in header_faults(self._world.population):
                self._findings.add("structure", "HEADER", None, message, line=line)
        self._unreadable()
        for kind in self._world.kinds:
            if kind.form == NO_ENTITY:
                continue
            self._entities(kind)
            self._inferred(kind)
            self._unread(kind)
            self._values(kind)
            for attribute in (a for entity in kind.layout.entities for a in entity.attributes):
                if attribute.kind == "inverse":
                    self._inverse(kind, attribute)

    def _unreadable(self) -> None:
        """Report the statements of an edited RDF graph that could not be read as STEP values."""
        for number, iri, cause, component, _ in self._world.population.unreadable:
            thing = self._world.things[number]
            layout = thing.kind.layout
            attributes = (a for entity in layout.entities for a in entity.attributes)
            named = next((a for a in attributes if schema_iris.property_term(a) == iri), None)
            checked: Checked = named or (iri.partition("#")[2] if iri else "rdf:type")
            if iri is None and component == "Class" and self._world.stand_in:
                self._findings.doubt("structure", checked, thing, cause)
            else:
                component += "ConstraintComponent"
                self._findings.add("structure", checked, thing, cause, component=component)

    def _all(
        self,
        kind: Kind,
        checked: Checked,
        message: str,
        certain: bool,
        component: str | None = None,
    ) -> None:
        """Report every instance of a kind: as a violation if `certain`, otherwise as unchecked."""
        for thing in kind.things:
            if certain:
                self._findings.add("structure", checked, thing, message, component=component)
            else:
                self._findings.doubt("structure", checked, thing, message)

    def _unknown_entities(self, kind: Kind) -> None:
        """Report each entity name that the schema does not have."""
        schema, stand_in = self._world.schema, self._world.stand_in
        population = self._world.population
        for keyword in kind.layout.unknown:
            if not schema.entities and stand_in:
                declared = ", ".join(population.governors or population.schema_names) or "the file"
                reason = (
                    f"no schema is known for {declared}, so only the header and the references "
                    "were checked; give one with --schema, or `steplift schemas add` "
                    f"({WHERE_TO_GET})"
                )
                self._all(kind, declared, reason, False)
            elif stand_in:
                reason = (
                    f"{schema.name} stands in for the declared schema and lacks the entity; "
                    f"give its .exp file with --schema, or `steplift schemas add` ({WHERE_TO_GET})"
                )
                self._all(kind, keyword, reason, False)
            elif kind.abbreviated:
                self._all(kind, keyword, short_names.REASON, False)
            else:
                self._all(kind, keyword, f"{schema.name} has no entity {keyword}", True)

    def _entities(self, kind: Kind) -> None:
        """Report a kind's unknown entities, wrong parts or value counts, and bad combinations."""
        self._unknown_entities(kind)
        stand_in = self._world.stand_in
        known = [part for part in kind.layout.parts if part]
        for fault in kind.layout.faults:
            if kind.abbreviated and " lacks the part " in fault:
                continue  # It may be there under its short name.
            self._all(kind, known[-1], _EDITION if stand_in else fault, not stand_in)
        for entity, message, lack in breaches(kind.layout):
            if lack and self._findings.view:
                continue  # The MIM need not say which subtype an object is of.
            certain = not (lack and (kind.doubt or (stand_in and kind.form.complex)))
            component = f"Qualified{'Min' if lack else 'Max'}CountConstraintComponent"
            self._all(kind, entity, message if certain else _SUBTYPE, certain, component)

    def _inferred(self, kind: Kind) -> None:
        """Record as unchecked the XML elements and values that the schema does not declare."""
        own, schema = kind.layout.parts[0], self._world.schema
        if not (own and is_inferred(own)):
            return
        if not schema.entities:
            declared = ", ".join(self._world.population.schema_names)
            reason = f"no schema is known for {declared}, so only the references were checked; "
            reason += "give its EXPRESS with --schema, or `steplift schemas add`"
            self._all(kind, declared, reason, False)
            return
        reason = f"{schema.name} lacks this element, which may be of another edition"
        if is_undeclared(kind.layout):
            self._all(kind, own.name, reason, False)
            return
        for attribute, thing in product(own.attributes, kind.things):
            if thing.values[kind.layout.positions[attribute]] is not None:
                why = _NO_ROOM if attribute.name.endswith(AS_WRITTEN) else reason
                self._findings.doubt("structure", attribute.qualified, thing, why)

    def _unread(self, kind: Kind) -> None:
        """Report dangling references among the values that match no attribute."""
        blind = [
            i for i, slot in enumerate(kind.layout.slots) if _is_blind(slot) or kind.miscounted
        ]
        things, nothing = self._world.things, self._world.nothing
        for thing in kind.things if blind else ():
            values = thing.values
            unread = values if len(blind) == len(values) else tuple(values[i] for i in blind)
            for number in references(unread):
                if things[number].kind is nothing:
                    target = self._world.population.label(number)
                    message = f"it refers to {target}, which is not in the file"
                    self._findings.add("structure", kind.name, thing, message)

    def _values(self, kind: Kind) -> None:
        """Check each attribute of a kind's instances, unless their number of values is wrong."""
        if kind.miscounted:
            return
        columns = zip(*[thing.values for thing in kind.things], strict=True)
        for slot, values in zip(kind.layout.slots, columns, strict=True):
            if slot and not _is_blind(slot):
                self._slot(kind, slot, values)

    def _slot(self, kind: Kind, slot: ValueSlot, values: tuple[object, ...]) -> None:
        """Check one attribute's values for a misplaced or missing ``*``, unset values and type."""
        name = slot.declarations[-1].name
        column = ValueBatch(values, lambda i: (kind.things[i], name))
        edition = _DERIVED if self._world.stand_in else None
        if slot.derived:
            if not self._findings.view:
                message = f"is derived in {slot.derived.entity.name}, and must be written as *"
                self._each(column.without([Derived]), slot.derived, message, edition)
            return
        if Derived in column.types:
            message = "is written as *, but is not derived"
            doubt = kind.doubt or (edition if _ever_derived(slot.attribute) else None)
            self._each(column.of([Derived]), slot.attribute, message, doubt)
        if NoneType in column.types and not slot.optional:
            mandatory = next(a for a in slot.declarations if not a.optional)
            view = self._findings.view
            rule = (slot.aliases[-1] if slot.aliases else slot.attribute).qualified
            plain = "the MIM holds no value" if view else "is unset"
            for i, _ in enumerate((unset := column.of([NoneType])).values):
                thing = unset.place(i)[0]
                why = self._findings.left_out.pop((thing.number, rule), plain)
                self._findings.add(
                    "structure",
                    mandatory,
                    thing,
                    f"{name} is mandatory, but {why}",
                    severity="warning" if view else "violation",
                    component="MinCountConstraintComponent",
                )
        column = column.without([NoneType, Derived])
        # A generalized type says nothing that its redeclaration does not.
        specific = [a for a in slot.declarations if not _is_general(a.type)] or slot.declarations
        for declaration in {a.type: a for a in reversed(specific)}.values():
            self._domains.check(declaration, column)

    def _each(
        self, column: ValueBatch, attribute: Attribute, message: str, doubt: str | None = None
    ) -> None:
        """Report each value as a violation or, if `doubt` gives a reason, as unchecked."""
        for i in range(len(column.values)):
            thing, path = column.place(i)
            if doubt:
                self._findings.doubt("structure", attribute, thing, doubt)
            else:
                self._findings.add("structure", attribute, thing, f"{path} {message}")

    def _inverse(self, kind: Kind, attribute: Attribute) -> None:
        """Check that the number of references to each instance is within an INVERSE's bounds."""
        evaluator, type_, role = self._evaluator, attribute.type, inverted(attribute)
        limits = (type_.lower or 0, type_.upper) if isinstance(type_, Aggregate) else (1, 1)
        if limits == (0, None):
            return

        def allowed(frame: Frame) -> list[int | None]:
            return [evaluator.bound(limit, attribute.entity, frame[SELF]) for limit in limits]

        evaluator.budget.renew()
        computed = any(isinstance(limit, Code) for limit in limits)
        least, most = (0, None) if computed else allowed({SELF: None})
        try:
            index = evaluator.budget.run(lambda _: evaluator.usage.inverse_index(attribute), {})
        except Unevaluable as reason:
            self._all(kind, attribute, str(reason), False)
            return
        assert role is not None
        open_ = evaluator.usage.open
        for thing in kind.things:
            if computed:
                try:
                    least, most = evaluator.budget.run(allowed, {SELF: thing})
                except Unevaluable as reason:
                    self._findings.doubt("structure", attribute, thing, str(reason))
                    continue
            users = index.get(thing.number, ())
            few = len(users) < (least or 0)
            if open_ and thing.number in open_ and (few or len(users) == most):
                self._findings.doubt("structure", attribute, thing, OPEN)
            elif few or (most is not None and len(users) > most):
                self._misused(thing, attribute, users, span(least, most), few)

    def _misused(
        self,
        thing: EntityValue,
        attribute: Attribute,
        users: list[EntityValue],
        allowed: str,
        few: bool,
    ) -> None:
        """Report an instance that too few or too many others refer to, for an INVERSE attribute."""
        entity, through = inverted(attribute) or (attribute.entity, attribute)
        shown = f" ({self._display.several(users)})" if users else ""
        self._findings.add(
            "structure",
            attribute,
            thing,
            f"{len(users) or 'no'} {entity.name} refer{'s' * (len(users) < 2)} to it by "
            f"{through.name}{shown}, and {allowed} must",
            severity="warning" if few and self._findings.view else "violation",
            component=f"{'Min' if few else 'Max'}CountConstraintComponent",
        )
