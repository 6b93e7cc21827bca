"""The limits of an attribute's type that SHACL Core cannot express."""

from __future__ import annotations

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    Formula,
    any_of,
    bounded_work,
    opaque,
    some,
)
from steplift.ontology.shacl.logic.paths import Var
from steplift.ontology.shacl.translation import comparisons, counting, operands
from steplift.ontology.shacl.translation.encoding import (
    aggregates,
    explicit_value,
    is_set,
    is_whole_real,
    stored_type,
)
from steplift.ontology.shacl.translation.expressions import Frame, Translator
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.rules import Breach, settled
from steplift.ontology.shacl.translation.values import (
    Atom,
    Known,
    Repeats,
    Size,
    SymbolicAggregate,
    Term,
    Value,
    element,
    holds,
    just,
)
from steplift.step.express.model import Attribute, Select, reachable, underlying
from steplift.step.express.types import Aggregate, Bound, Code, Simple, Type


@bounded_work()
def breach(attribute: Attribute, kinship: Kinship) -> Breach:
    """The formula for an instance whose attribute breaks a limit that Core cannot express.

    That is a forbidden duplicate, a size beyond a computed bound, or a fraction in an INTEGER.
    For an INVERSE attribute, it is any count beyond its bounds.
    """
    focus = Var("this", attribute.entity)
    limits = _Limits(Translator(kinship), attribute, focus)
    if attribute.kind == "inverse":
        type_ = attribute.type
        users = limits.translator.navigation.inverse_members(
            Term(focus, attribute.entity), attribute
        )
        bounds = (type_.lower, type_.upper) if isinstance(type_, Aggregate) else (1, 1)
        return Breach(settled(limits.beyond(just(Size(users)), *map(limits.bound, bounds))), focus)
    formula = limits.within(
        explicit_value(focus, attribute), stored_type(attribute), attribute.type, ()
    )
    if is_whole_real(attribute.root.type, attribute.type):
        formula |= holds(explicit_value(focus, attribute), _has_fraction)
    return Breach(settled(formula), focus)


def _has_fraction(atom: Atom) -> Formula:
    """The formula that the atom is, or contains, a number that is not whole."""
    if isinstance(atom, SymbolicAggregate):
        return holds(atom.members(), _has_fraction)
    return operands.is_number(atom) & ~operands.is_whole(atom) if isinstance(atom, Term) else FALSE


def are_plain(type_: Type, top: bool = True, seen: tuple[Type, ...] = ()) -> bool:
    """Whether SHACL Core can express all the limits of this type."""
    base = underlying(type_)
    if base in seen:
        return True
    if isinstance(base, Simple):
        return not (isinstance(base.width, Code) or (base.kind == "BINARY" and base.width))
    if isinstance(base, Select):
        return all(are_plain(leaf, False, (*seen, base)) for leaf in base.leaves)
    if not isinstance(base, Aggregate):
        return True
    computed = isinstance(base.lower, Code) or isinstance(base.upper, Code)
    distinct = not top or _has_twins(base) if base.kind == "SET" else base.unique
    return not (computed or distinct) and are_plain(base.element, False, (*seen, base))


def _has_twins(aggregate: Aggregate) -> bool:
    """Whether the elements hold SETs or BAGs, so that equal ones may be written differently."""
    inner = reachable(aggregate.element)
    return any(isinstance(base, Aggregate) and base.kind in ("SET", "BAG") for base in inner)


def is_recursive(type_: Type, seen: tuple[Type, ...] = ()) -> bool:
    """Whether values of this type may nest to any depth."""
    base = underlying(type_)
    if not isinstance(base, Select | Aggregate):
        return False
    inner = base.leaves if isinstance(base, Select) else (base.element,)
    return base in seen or any(is_recursive(part, (*seen, base)) for part in inner)


class _Limits:
    def __init__(self, translator: Translator, attribute: Attribute, focus: Var) -> None:
        self.translator = translator
        entity = attribute.entity
        self.frame = Frame(entity.scope, {}, just(Term(focus, entity)), entity)

    def bound(self, bound: Bound) -> Value:
        """The symbolic value of a bound or a width. A missing one is ``?``."""
        if isinstance(bound, Code):
            return self.translator.value(bound.tree, self.frame)
        return () if bound is None else just(Known(bound))

    @staticmethod
    def beyond(size: Value, lower: Value, upper: Value) -> Formula:
        """The formula that `size` is below `lower` or above `upper`."""
        return (
            comparisons.ordered("<", size, lower).true | comparisons.ordered(">", size, upper).true
        )

    def within(self, value: Value, stored: Type, declared: Type, seen: tuple[Type, ...]) -> Formula:
        """The formula that the value, or a value nested in it, breaks a limit of its type."""
        base, outer = underlying(declared), underlying(stored)
        if are_plain(base, not seen and is_set(stored)):
            return FALSE
        if base in seen:
            return opaque("its type is recursive")
        if isinstance(base, Simple):
            if base.kind != "STRING":
                return opaque("it limits the length of a binary")
            width = self.bound(base.width)
            return self.beyond(operands.length(value), width if base.fixed else (), width)
        inner = (*seen, base)

        def wrong(atom: SymbolicAggregate) -> Formula:
            """The formula that the aggregate has a wrong size, a duplicate or a wrong member."""
            # In a SELECT, the type is that of the typed value.
            type_ = base if isinstance(base, Aggregate) else underlying(atom.type or base)
            if not isinstance(type_, Aggregate):
                return FALSE
            stored = outer.element if isinstance(outer, Aggregate) else type_.element
            members = holds(
                atom.members(), lambda m: self.within(element(m), stored, type_.element, inner)
            )
            return self._sized(atom, type_) | _repeats(atom, type_) | members

        found = holds(aggregates(value), wrong)
        if isinstance(base, Select):
            simple = (leaf for leaf in base.leaves if isinstance(underlying(leaf), Simple))
            if not all(map(are_plain, simple)):
                return opaque("it limits the length of a typed value in a way that is computed")
        return found

    def _sized(self, collection: SymbolicAggregate, type_: Aggregate) -> Formula:
        """The formula that the collection's size breaks its type's computed bounds."""
        if not (isinstance(type_.lower, Code) or isinstance(type_.upper, Code)):
            return FALSE
        lower, upper = self.bound(type_.lower), self.bound(type_.upper)
        if type_.kind == "ARRAY":
            span = operands.arithmetic("-", upper, operands.arithmetic("-", lower, just(Known(1))))
            return comparisons.equal(just(Size(collection)), span).false
        return self.beyond(just(Size(collection)), lower, upper)


def _repeats(collection: SymbolicAggregate, type_: Aggregate) -> Formula:
    """The formula that a SET or a UNIQUE aggregate holds an element twice."""
    if not (type_.unique or type_.kind == "SET"):
        return FALSE
    if _has_twins(type_):
        return opaque("its elements are sets or bags, and must differ")
    if collection.repeats is Repeats.NONE:
        return FALSE
    return any_of(
        some(guard, comparisons.same_member(element(a), element(b)))
        for guard, a, b in counting.pairs(collection)
    )
