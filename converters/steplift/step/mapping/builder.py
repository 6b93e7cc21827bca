"""Making the objects of an ARM view."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from operator import is_
from typing import NamedTuple, TypeAlias

from steplift.base.memo import Memo
from steplift.step.express.layout import ValueSlot
from steplift.step.express.model import underlying
from steplift.step.express.types import Aggregate, Simple, Type
from steplift.step.mapping.classify import ArmKind, Classifier, admitted
from steplift.step.mapping.index import members
from steplift.step.mapping.paths import Node, Walk, combine, nowhere
from steplift.step.mapping.values import convert
from steplift.step.mapping.view import SEVERAL, UNMAPPED, ArmView, MappingDoubt
from steplift.step.p21.memory import SharedRows
from steplift.step.p21.population import DERIVED, Form, Instance, Origin, Population, Ref, Value

Getter: TypeAlias = Callable[[Instance, int], Value]
"""From a MIM instance, and the number of the object being made, to one of its values."""

_SHOWN = 5
"""How many values a message lists."""
_REFERENCES = frozenset({Ref})


class Target:
    """An ARM attribute that is being filled: its type, and the objects that it can refer to."""

    def __init__(self, kind: ArmKind, slot: ValueSlot, identical: bool) -> None:
        self.rule = (slot.aliases[-1] if slot.aliases else slot.attribute).qualified
        self.optional = slot.optional
        type_ = underlying(slot.type)
        self.aggregate = type_ if isinstance(type_, Aggregate) else None
        self.type: Type = self.aggregate.element if self.aggregate else slot.type
        declared = [underlying(declaration.type) for declaration in slot.declarations]
        wanted = [admitted(t.element if isinstance(t, Aggregate) else t) for t in declared]

        def suitable(kinds: tuple[ArmKind, ...]) -> list[ArmKind]:
            """The kinds that fit the attribute. IDENTICAL MAPPING prefers another kind."""
            found = [
                other
                for other in kinds
                if all(w is None or not w.isdisjoint(other.layout.entity_set) for w in wanted)
            ]
            return ([k for k in found if k is not kind] or found) if identical else found

        self.suitable = Memo(suitable)
        """Of an instance's kinds, those that the attribute can refer to."""


class Each(NamedTuple):
    """An EACH attribute: one ARM object is made for each of its values."""

    position: int
    walk: Walk
    target: Target


class BuildPlan(NamedTuple):
    form: Form
    getters: list[Getter]
    each: Each | None


class Builder:
    def __init__(self, population: Population, classifier: Classifier) -> None:
        self.view = ArmView(population)
        self.instances = population.instances
        self.external = population.external
        self.classifier = classifier
        self.kinds = classifier.kinds
        self.plans = Memo(self._plan)
        self.forms = {form: form for form in classifier.index.layouts}
        self.last = max(self.instances, default=0)
        self.numbers: dict[tuple[int, ArmKind], list[int]] = {}
        """Of the objects that cannot simply take their instance's number, or are made on demand."""
        self.wanted: deque[tuple[Instance, ArmKind]] = deque()
        self.rows = SharedRows()

    def build(self) -> ArmView:
        """Make the ARM objects of all instances, and any on-demand ones that they refer to."""
        forms = {f for f in self.classifier.index.layouts if self.classifier.makes_objects(f)}
        kinds = {form: self.kinds[form] for form in forms}
        for instance in self.instances.values():
            classify = kinds.get(instance.form)
            if classify:
                for kind in classify(instance):
                    if not kind.when_used:
                        self._make(instance, kind)
        while self.wanted:
            self._make(*self.wanted.popleft())
        return self.view

    def _make(self, instance: Instance, kind: ArmKind) -> None:
        """Add an instance's ARM object of this kind to the view; with EACH, one for each value."""
        form, getters, each = self.plans[kind]
        objects = self.view.instances
        if each is None:
            number = self._numbers(instance, kind)[0] if kind.facet else instance.number
            values = tuple([get(instance, number) for get in getters])
            # What the two forms write alike is held once: in a fleet, every date and time.
            if values == instance.values and all(map(is_, values, instance.values)):
                values = instance.values
            elif values and type(values[0]) is int:
                values = self.rows.share(values)
            same = values is instance.values and form is instance.form and not kind.facet
            objects[number] = instance if same else Instance(number, form, values, instance.line)
            return
        numbers = self._numbers(instance, kind)
        nodes = self._sift(each.target, each.walk(instance), instance, numbers[0])
        for place, number in enumerate(numbers):
            row = [get(instance, number) for get in getters]
            row[each.position] = self._one(each.target, nodes[place : place + 1], instance, number)
            objects[number] = Instance(number, form, tuple(row), instance.line)

    def _numbers(self, instance: Instance, kind: ArmKind) -> Sequence[int]:
        """The numbers of an instance's objects of a kind. On-demand ones are queued to build."""
        each = self.plans[kind].each
        if not (kind.facet or kind.when_used or each):
            return (instance.number,)
        numbers = self.numbers.get((instance.number, kind))
        if numbers is None:
            count = len(self._sift(each.target, each.walk(instance))) if each else 1
            numbers = [self._fresh(instance, kind.facet) if kind.facet else instance.number]
            for place in range(2, count + 1):
                numbers.append(self._fresh(instance, f"{kind.facet or kind.name}_{place}"))
            self.numbers[instance.number, kind] = numbers
            if kind.when_used:
                self.wanted.append((instance, kind))
        return numbers

    def _fresh(self, instance: Instance, facet: str) -> int:
        """Allocate a new object number, and record the instance and facet that it comes from."""
        self.last += 1
        self.view.origins[self.last] = Origin(instance.number, facet)
        return self.last

    def _plan(self, kind: ArmKind) -> BuildPlan:
        """Compile a getter for each attribute of a kind of ARM object."""
        compiler = self.classifier.compiler
        getters: list[Getter] = []
        each = None
        for position, slot in enumerate(kind.layout.slots):
            assert slot is not None
            if slot.derived:
                getters.append(_constant(DERIVED))
                continue
            clauses = self.classifier.attribute_clauses(kind, slot.attribute)
            target = Target(kind, slot, any(not clause.path for clause in clauses))
            walk = combine([compiler.compile(c.path, kind.source) for c in clauses], "(")
            if each is None and not target.aggregate and any(clause.each for clause in clauses):
                each = Each(position, walk, target)
                getters.append(_constant(None))
            elif walk is nowhere:
                getters.append(_constant(_nothing(target)))
            else:
                place = (
                    compiler.position(clauses[0].path, kind.source) if len(clauses) == 1 else None
                )
                getters.append(self._getter(target, walk, place))
        return BuildPlan(self.forms.setdefault(kind.form, kind.form), getters, each)

    def _getter(self, target: Target, walk: Walk, position: int | None) -> Getter:
        """The function that computes an attribute, copying the value at `position` if it can."""
        settle = self._many if target.aggregate else self._one

        def follow(instance: Instance, number: int) -> Value:
            """Follow the path from an instance, and make the attribute's value from its results."""
            return settle(target, walk(instance), instance, number)

        if position is None:
            return follow
        if target.aggregate:
            return self._with_gaps(target, position) if target.aggregate.optional else follow
        # Most attributes are a MIM value as it stands; `follow` takes all that is less plain.
        instances, kinds, suitable = self.instances, self.kinds, target.suitable
        type_ = underlying(target.type)
        same = _PYTHON_TYPES.get(type_.kind, ()) if isinstance(type_, Simple) else ()

        def keeps_number(all_kinds: tuple[ArmKind, ...]) -> bool:
            """Whether exactly one of the kinds fits, and its object keeps the instance's number."""
            found = suitable[all_kinds]
            if len(found) != 1:
                return False
            return not (found[0].facet or found[0].when_used or self.plans[found[0]].each)

        direct = Memo(keeps_number)

        def copy(instance: Instance, number: int) -> Value:
            """The MIM value itself if it needs no conversion; otherwise follow the path."""
            value = instance.values[position]
            if type(value) is Ref:
                other = instances.get(value)
                if other is not None and direct[kinds[other.form](other)]:
                    return value
            elif value is None or type(value) in same:
                return value
            return follow(instance, number)

        return copy

    def _with_gaps(self, target: Target, position: int) -> Getter:
        """A getter that copies an ARRAY OF OPTIONAL, keeping each member in its position."""

        def copy(instance: Instance, number: int) -> Value:
            array = instance.values[position]
            if type(array) is not tuple:
                return None
            nodes = (self.instances.get(m, m) if type(m) is Ref else m for m in array)
            return tuple(
                self._one(target, () if n is None else (n,), instance, number) for n in nodes
            )

        return copy

    def _values(self, target: Target, node: Node) -> list[Value]:
        """What a node becomes: its suitable objects, or its converted value."""
        if not isinstance(node, Instance):
            value = convert(node, target.type, self.classifier.compiler.lineage)
            return [] if value is None else [value]
        kinds = target.suitable[self.kinds[node.form](node)]
        if not target.aggregate:
            kinds = kinds[:1]
        return [Ref(number) for kind in kinds for number in self._numbers(node, kind)]

    def _fits(self, target: Target, node: Node) -> bool:
        """Whether a node has an ARM object or a converted value that the attribute can hold."""
        if isinstance(node, Instance):
            return bool(target.suitable[self.kinds[node.form](node)])
        return bool(self._values(target, node))

    def _sift(
        self, target: Target, nodes: Sequence[Node], holder: Instance | None = None, number: int = 0
    ) -> list[Node]:
        """The nodes that the attribute can hold. With a `holder`, the rest are noted as a doubt."""
        ordered = target.aggregate is not None and target.aggregate.kind != "SET"
        if len(nodes) > 1 and not ordered:
            nodes = list(dict.fromkeys(nodes))
        kept = [node for node in nodes if self._fits(target, node)]
        if holder and len(kept) < len(nodes):
            lost = [node for node in nodes if not self._fits(target, node)]
            # What the file itself places in another is not lost: the facts follow the reference.
            if all(type(node) is Ref and node in self.external for node in lost):
                return kept
            verb = "has" if len(lost) == 1 else "have"
            message = f"{_listed(lost)} {verb} no ARM counterpart that this attribute can hold"
            self.view.doubts.append(
                MappingDoubt(number, holder.line, target.rule, UNMAPPED, message)
            )
        return kept

    def _one(self, target: Target, nodes: Sequence[Node], holder: Instance, number: int) -> Value:
        """A single-valued attribute's value: the first node that fits. Several add a doubt."""
        if len(nodes) == 1:
            values = self._values(target, nodes[0])
            if len(values) == 1:
                return values[0]
        kept = self._sift(target, nodes, holder, number)
        if not kept:
            return None
        values = self._values(target, kept[0])
        if len(kept) > 1 or len(values) > 1:
            several = (
                _listed(kept) if len(kept) > 1 else f"{len(values)} objects of {_listed(kept)}"
            )
            message = (
                f"the attribute holds one value, but the MIM gives {several}; the first is used"
            )
            self.view.doubts.append(
                MappingDoubt(number, holder.line, target.rule, SEVERAL, message)
            )
        return values[0]

    def _many(self, target: Target, nodes: Sequence[Node], holder: Instance, number: int) -> Value:
        """An aggregate attribute's value, from all the nodes that fit."""
        kept = self._sift(target, nodes, holder, number)
        values = tuple([value for node in kept for value in self._values(target, node)])
        # A list of references that the MIM has already is held once.
        for held in holder.values:
            if held == values and _REFERENCES.issuperset(map(type, (*values, *members(held)))):
                return held or _nothing(target)
        return values or _nothing(target)


_PYTHON_TYPES: dict[str, tuple[type, ...]] = {
    "STRING": (str,),
    "INTEGER": (int,),
    "REAL": (float,),
    "NUMBER": (int, float),
}


def _constant(value: Value) -> Getter:
    """A getter that always returns this value."""
    return lambda instance, number: value


def _nothing(target: Target) -> Value:
    """``()`` for a mandatory aggregate that may be empty, else ``$``."""
    aggregate = target.aggregate
    empty = aggregate and aggregate.kind != "ARRAY" and not aggregate.lower and not target.optional
    return () if empty else None


def _listed(nodes: Sequence[Node]) -> str:
    """The first few nodes as text for a message, with a count of the rest."""
    shown = [
        f"#{node.number} ({'+'.join(node.form.keywords).lower()})"
        if isinstance(node, Instance)
        else repr(node)[:80]
        for node in nodes[:_SHOWN]
    ]
    more = f" and {len(nodes) - _SHOWN} more" if len(nodes) > _SHOWN else ""
    return ", ".join(shown) + more
