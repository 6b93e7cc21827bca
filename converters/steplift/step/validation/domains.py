"""Checking that values have their declared types, and satisfy those types' WHERE rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from operator import attrgetter
from types import NoneType
from typing import Any

from steplift.base.display import counted
from steplift.step.evaluator import short_names
from steplift.step.evaluator.decoding import bits
from steplift.step.evaluator.evaluator import Evaluator
from steplift.step.evaluator.values import SELF, EntityValue, Unevaluable
from steplift.step.evaluator.world import Kind
from steplift.step.express.model import (
    Attribute,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    NamedType,
    Rule,
    Select,
    chain,
    underlying,
)
from steplift.step.express.types import Aggregate, Bound, Code, Simple, Type
from steplift.step.p21.population import NO_VALUE, Binary, Enum, Instance, Named, Real, Ref, Typed
from steplift.step.validation.columns import ValueBatch
from steplift.step.validation.constants import substituted, without_instances
from steplift.step.validation.display import Display, listed, type_name
from steplift.step.validation.explanation import requirement
from steplift.step.validation.findings import Findings
from steplift.step.xml.inferred import is_inferred

# An INTEGER is a special case of a REAL (ISO 10303-11, 9.2.7).
_CARRIERS: dict[str, tuple[type, ...]] = {
    "STRING": (str,),
    "BINARY": (Binary,),
    "INTEGER": (int,),
    "REAL": (float, Real, int),
    "NUMBER": (float, Real, int),
    "BOOLEAN": (Enum,),
    "LOGICAL": (Enum,),
}
_WIDER = "the declared schema may allow more values here than the schema in use does"
_NESTED = {tuple, Typed}
_KIND = attrgetter("kind")


def span(lower: int | None, upper: int | None) -> str:
    """A range in words: "exactly 2", "at least 1", "1 to 3" or "at most 3"."""
    if lower == upper:
        return f"exactly {lower}"
    if upper is None:
        return f"at least {lower}"
    return f"{lower} to {upper}" if lower else f"at most {upper}"


class Domains:
    """Checks the values of one attribute at a time."""

    def __init__(self, evaluator: Evaluator, findings: Findings, display: Display) -> None:
        self._evaluator, self._world = evaluator, evaluator.world
        self._findings, self._display = findings, display
        self._attribute: Attribute
        self._seen: set[tuple[object, ...]] = set()
        self._budgets: dict[Rule, tuple[int, int]] = {}

    def check(self, attribute: Attribute, column: ValueBatch) -> None:
        """Check a batch of one attribute's values against its type, and record the findings."""
        self._attribute = attribute
        self._check(attribute.type, column, attribute.entity)

    def _fault(
        self, column: ValueBatch, i: int, text: str, component: str, lack: bool = False
    ) -> None:
        """Report value `i` once. A missing value (`lack`) is only a warning in an ARM view."""
        thing, path = column.place(i)
        # A value that breaks both a declaration and its redeclaration is one fault.
        key = (thing, self._attribute.root, path.partition("[")[2], component)
        if key not in self._seen:
            self._seen.add(key)
            self._findings.add(
                "structure",
                self._attribute,
                thing,
                f"{path} {text}",
                severity="warning" if lack and self._findings.view else "violation",
                component=f"{component}ConstraintComponent" if component else None,
            )

    def _faults(self, column: ValueBatch, text: str) -> None:
        """Report every value in the batch as a violation, with the same text."""
        for i in range(len(column.values)):
            self._fault(column, i, text, "Class")

    def _doubt(self, column: ValueBatch, reason: str) -> None:
        """Record every value in the batch as unchecked, for this reason."""
        for i in range(len(column.values)):
            self._findings.doubt("structure", self._attribute, column.place(i)[0], reason)

    def _refuse(self, column: ValueBatch, expected: str, component: str) -> None:
        """Report every value in the batch as a violation, saying that `expected` is required."""
        for i, value in enumerate(column.values):
            shown = self._display.written(value)
            self._fault(column, i, f"is {shown}, where {expected} is required", component)

    def _only(
        self, column: ValueBatch, types: Collection[type], type_: Type, component: str
    ) -> ValueBatch:
        """Give the values of these Python types, and report the others as wrong or unchecked."""
        if not column.types.issubset(types):
            named = column.of([Named])
            self._doubt(named.where(NO_VALUE.__ne__), "the value is held in another file")
            self._doubt(named.where(NO_VALUE.__eq__), "a malformed value has no type to check")
            self._refuse(column.without([Named, *types]), type_name(type_), component)
        return column.of(types)

    def _check(self, type_: Type, column: ValueBatch, owner: Declaration) -> ValueBatch:
        """Check values against a type and its WHERE rules, and give those of the right type."""
        if not column.values:
            return column
        if Named in column.types:
            column = substituted(self._evaluator, type_, column, self._faults, self._doubt)
        if Instance in column.types and not isinstance(type_, DefinedType):
            column = without_instances(self._evaluator, type_, column, self._faults)
        if self._attribute.redeclares and Typed in column.types:
            column = self._narrowed(type_, column)
        match type_:
            case Entity():
                return self._references(type_, self._only(column, [Ref], type_, "Class"))
            case Simple():
                return self._simple(type_, column, owner)
            case Aggregate():
                return self._aggregate(type_, column, owner)
            case DefinedType():
                column = self._check(type_.underlying, column, type_)
            case Enumeration():
                column = self._enumeration(type_, column)
            case Select():
                column = self._select(type_, column)
            case _:
                self._doubt(column, "the schema does not declare the attribute's type")
                return column
        for rule in type_.rules:
            self._rule(rule, type_, column)
        return column

    def _narrowed(self, type_: Type, column: ValueBatch) -> ValueBatch:
        """Strip the type keywords from values of a SELECT that is redeclared as one of its types.

        A value whose keyword names an unrelated type is reported and dropped.
        """
        if isinstance(underlying(type_), Select | Entity):
            return column
        types, wanted = self._world.schema.type_keywords, chain(type_)

        def is_akin(value: Any) -> bool:
            """Whether the value has no keyword, or one for a type related to the wanted type."""
            own = chain(types.get(value.keyword.lower())) if type(value) is Typed else None
            return own is None or not wanted or wanted[0] in own or (own and own[0]) in wanted

        self._refuse(column.where(lambda value: not is_akin(value)), type_name(type_), "Class")
        column = column.where(is_akin)
        return ValueBatch([v.value if type(v) is Typed else v for v in column.values], column.place)

    def _simple(self, type_: Simple, column: ValueBatch, owner: Declaration) -> ValueBatch:
        """Check values against a simple type and its width, and give those of the right type."""
        if type_.kind == "INTEGER" and self._attribute.redeclares and column.types != {int}:
            # A NUMBER or REAL redeclared as INTEGER is still written as a real.
            whole = [
                int(v) if isinstance(v, float) and v.is_integer() else v for v in column.values
            ]
            column = ValueBatch(whole, column.place)
        column = self._only(column, _CARRIERS[type_.kind], type_, "Datatype")
        if type_.kind in ("BOOLEAN", "LOGICAL"):
            allowed = {"T", "F"} if type_.kind == "BOOLEAN" else {"T", "F", "U"}
            if not allowed.issuperset(column.values):
                self._refuse(column.where(lambda v: v not in allowed), type_.kind, "Datatype")
                column = column.where(allowed.__contains__)
        elif type_.width is not None and type_.kind in ("STRING", "BINARY"):
            text = type_.kind == "STRING"
            sizes = list(map(len, column.values if text else map(bits, column.values)))
            limits = (type_.width if type_.fixed else 0, type_.width)
            self._sizes(column, sizes, limits, owner, "character" if text else "bit")
        return column

    def _enumeration(self, type_: Enumeration, column: ValueBatch) -> ValueBatch:
        """Check that values are items of the enumeration, and give those that are."""
        column = self._only(column, [Enum], type_, "In")
        wrong = {value for value in set(column.values) if value.lower() not in type_.items}
        if not wrong:
            return column
        if self._world.stand_in:
            self._doubt(column.where(wrong.__contains__), _WIDER)
        else:
            items = listed([f".{item.upper()}." for item in type_.items], len(type_.items))
            self._refuse(
                column.where(wrong.__contains__), f"an item of {type_.name} ({items})", "In"
            )
        return column.where(lambda value: value not in wrong)

    def _references(self, type_: Entity | Select, column: ValueBatch) -> ValueBatch:
        """Check that references point to instances that the type allows, and give those that do."""
        things = self._world.things
        wanted = type_.leaves if isinstance(type_, Select) else (type_,)
        kinds: set[Kind] = set(map(_KIND, map(things.__getitem__, column.values)))
        wrong = {kind for kind in kinds if kind.entities.isdisjoint(wanted)}
        if not wrong:
            return column
        misfits = column.where(lambda value: things[value].kind in wrong)
        for kind, part in misfits.grouped(lambda value: things[value].kind).items():
            if kind is self._world.nothing:
                for i, value in enumerate(part.values):
                    target = self._world.population.label(value)
                    self._fault(part, i, f"refers to {target}, which is not in the file", "Class")
            elif kind.doubt:
                self._doubt(part, kind.doubt)
            elif isinstance(type_, Entity):
                self._refuse(part, type_.name, "Class")
            else:
                self._not_member(type_, part)
        return column.where(lambda value: things[value].kind not in wrong)

    def _not_member(self, type_: Select, column: ValueBatch) -> None:
        """Report values as outside the SELECT, or as unchecked if the schema is a stand-in."""
        if self._world.stand_in:
            self._doubt(column, _WIDER)
        else:
            members = listed([leaf.name for leaf in type_.leaves], len(type_.leaves))
            self._refuse(column, f"a member of {type_.name} ({members or 'it has none'})", "Or")

    def _select(self, type_: Select, column: ValueBatch) -> ValueBatch:
        """Check references and typed values against a SELECT. Give them, less bad typed values."""
        column = self._only(column, [Ref, Typed], type_, "Or")
        self._references(type_, column.of([Ref]))
        types, things = self._world.schema.type_keywords, self._world.things
        refused = set()
        for keyword, part in column.of([Typed]).grouped(attrgetter("keyword")).items():
            named = types.get(keyword.lower())
            if named is None and short_names.may_be_type(self._world.schema, keyword):
                self._doubt(part, short_names.REASON)
                refused.add(keyword)
            elif named and is_inferred(named):
                self._doubt(
                    part, f"the schema has no type {named.name}; it may be another edition's"
                )
                refused.add(keyword)
            elif named is None or {*type_.leaves, *type_.members}.isdisjoint(chain(named)):
                self._not_member(type_, part)
                refused.add(keyword)
            else:
                self._check(named, ValueBatch([v.value for v in part.values], part.place), named)
        if refused:
            column = column.where(lambda v: type(v) is Ref or v.keyword not in refused)
        if _has_inner_rules(type_, set()):
            sorts = column.grouped(lambda v: things[v].kind if type(v) is Ref else v.keyword)
            for sort, part in sorts.items():
                own = sort.entities if isinstance(sort, Kind) else chain(types[sort.lower()])
                self._through(type_, set(own), part)
        return column

    def _through(self, select: Select, own: set[NamedType], column: ValueBatch) -> None:
        """Check the WHERE rules of each nested SELECT that is the only path to the types `own`."""
        passed = [select]
        while True:
            ways = [member for member in passed[-1].members if _admits(member, own)]
            inner = underlying(ways[0]) if len(ways) == 1 else None
            if not isinstance(inner, Select) or inner in passed:
                return
            for named in chain(ways[0]):
                for rule in named.rules:
                    self._rule(rule, named, column)
            passed.append(inner)

    def _aggregate(self, type_: Aggregate, column: ValueBatch, owner: Declaration) -> ValueBatch:
        """Check aggregates' sizes, duplicates and elements. Give the values that are aggregates."""
        column = self._only(column, [tuple], type_, "Node")
        sizes = list(map(len, column.values))
        array = type_.kind == "ARRAY"
        self._sizes(column, sizes, (type_.lower, type_.upper), owner, "element", array)
        if (type_.unique or type_.kind == "SET") and max(sizes, default=0) > 1:
            self._repeats(type_, column)
        elements = column.elements()
        if NoneType in elements.types:
            unset = elements.of([NoneType])
            for i in range(0 if type_.optional else len(unset.values)):
                self._fault(unset, i, "is unset", "Node", lack=True)
            elements = elements.without([NoneType])
        self._check(type_.element, elements, owner)
        return column

    def _sizes(
        self,
        column: ValueBatch,
        sizes: list[int],
        limits: tuple[Bound, Bound],
        owner: Declaration,
        unit: str,
        array: bool = False,
    ) -> None:
        """Report each aggregate, string or binary whose size is outside the declared limits."""

        def allowed(thing: EntityValue | None) -> tuple[int, int | None]:
            """The least and greatest size allowed for this instance; None for no upper limit."""
            lower, upper = (self._evaluator.bound(limit, owner, thing) for limit in limits)
            if not array:
                return lower or 0, upper
            return (0, None) if lower is None or upper is None else (upper - lower + 1,) * 2

        computed = any(isinstance(limit, Code) for limit in limits)
        if computed:
            self._evaluator.budget.renew()
        else:
            least, most = allowed(None)
            if min(sizes, default=least) >= least and max(sizes, default=0) <= (most or 0):
                return
            if most is None and min(sizes, default=least) >= least:
                return
        for i, size in enumerate(sizes):
            if computed:
                try:
                    frame = {SELF: column.place(i)[0]}
                    least, most = self._evaluator.budget.run(lambda f: allowed(f[SELF]), frame)
                except Unevaluable as reason:
                    self._doubt(column.at([i]), str(reason))
                    continue
            if size < least or (most is not None and size > most):
                text = f"has {counted(size, unit)}, and must have {span(least, most)}"
                side = "Min" if size < least else "Max"
                measure = "Count" if unit == "element" else "Length"
                component = "SPARQL" if computed else side + measure
                if measure == "Count" and not computed and not self._is_own_set(column, i):
                    component = "Node"
                self._fault(column, i, text, component, lack=side + measure == "MinCount")

    def _is_own_set(self, column: ValueBatch, i: int) -> bool:
        """Whether value `i` is the attribute's outermost SET, whose members RDF stores directly."""
        stored = underlying(self._attribute.root.type)
        return (
            isinstance(stored, Aggregate) and stored.kind == "SET" and "[" not in column.place(i)[1]
        )

    def _repeats(self, type_: Aggregate, column: ValueBatch) -> None:
        """Report each SET or UNIQUE aggregate that holds an element twice."""
        flat = not isinstance(underlying(type_.element), Aggregate | Select)
        for i, value in enumerate(column.values):
            if len(set(value)) == len(value) and (flat or _NESTED.isdisjoint(map(type, value))):
                continue
            seen: set[Any] = set()
            for element in value:
                key = self._identity(element, type_.element)
                if element is not None and key in seen:
                    what = "a SET" if type_.kind == "SET" else f"a UNIQUE {type_.kind}"
                    text = f"is {what}, and repeats {self._display.written(element)}"
                    self._fault(column, i, text, "" if self._is_own_set(column, i) else "SPARQL")
                    break
                seen.add(key)

    def _identity(self, value: Any, type_: Type | None) -> object:
        """A hashable key that equal values share, whatever the order inside a SET or BAG."""
        if type(value) is Typed:
            named = self._world.schema.type_keywords.get(value.keyword.lower())
            return value.keyword, self._identity(value.value, named)
        base = underlying(type_) if type_ else None
        if type(value) is not tuple or not isinstance(base, Aggregate):
            return value
        members = tuple([self._identity(member, base.element) for member in value])
        return frozenset(Counter(members).items()) if base.kind in ("SET", "BAG") else members

    def _rule(self, rule: Rule, type_: NamedType, column: ValueBatch) -> None:
        """Evaluate a type's WHERE rule on each distinct value, and record failures and unknowns."""
        evaluator, budget = self._evaluator, self._evaluator.budget
        decode = evaluator.decoding.decoder(type_, None)
        budget.renew()
        budget.left, budget.allowance = self._budgets.get(rule, (budget.left, budget.allowance))
        outcomes: dict[Any, str | bool] = {}

        def test(frame: dict[str, Any]) -> Any:
            return evaluator.rule(rule)({SELF: decode(frame[SELF], None)})

        for value in dict.fromkeys(column.values):
            try:
                if budget.run(test, {SELF: value}) is False:
                    outcomes[value] = False
            except Unevaluable as reason:
                outcomes[value] = str(reason)
        self._budgets[rule] = budget.left, budget.allowance
        for i, value in enumerate(column.values if outcomes else ()):
            if value not in outcomes:
                continue
            (thing, path), outcome = column.place(i), outcomes[value]
            key = (thing, self._attribute.root, path.partition("[")[2], rule)
            if isinstance(outcome, str):
                self._findings.doubt("where", rule, thing, outcome)
            elif key not in self._seen:
                self._seen.add(key)
                facts = f"{path} is {self._display.written(value)}"
                self._findings.add("where", rule, thing, facts, requirement=requirement(rule))


def _admits(member: NamedType, own: set[NamedType]) -> bool:
    """Whether a SELECT's member is one of the types `own`, or a SELECT that allows one."""
    inner = underlying(member)
    return not own.isdisjoint(inner.leaves) if isinstance(inner, Select) else member in own


def _has_inner_rules(select: Select, seen: set[Select]) -> bool:
    """Whether a SELECT nested in this one, at any depth, has WHERE rules."""
    seen.add(select)
    for member in select.members:
        inner = underlying(member)
        if not isinstance(inner, Select):
            continue
        if any(named.rules for named in chain(member)):
            return True
        if inner not in seen and _has_inner_rules(inner, seen):
            return True
    return False
