"""Operators on aggregates (ISO 10303-11, 12.2.3 and 12.6)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    one_of,
    opaque,
    some,
)
from steplift.ontology.shacl.logic.paths import FIRST, NEVER, NIL, REST, repeated, sequence
from steplift.ontology.shacl.translation import comparisons, counting, typeof
from steplift.ontology.shacl.translation.encoding import (
    aggregates,
    follow,
    may_be_aggregate,
    spread,
    unwrapped,
)
from steplift.ontology.shacl.translation.values import (
    Atom,
    Carried,
    Case,
    EnumConstant,
    Known,
    Opaque,
    Repeats,
    Size,
    SymbolicAggregate,
    Truth,
    Unset,
    Value,
    defined,
    doubt,
    each,
    element,
    holds,
    judged,
    just,
    obstacle,
    sole,
    under,
    unknowable,
    whether,
)
from steplift.step.evaluator.values import nesting
from steplift.step.express.model import underlying
from steplift.step.express.types import Aggregate

_MAX_INDEX = 16
NESTED = "it adds to an aggregate of aggregates, or takes from one"
_ORDER = "it depends on the order in a set or a bag, which RDF does not keep"


def listed(items: tuple[Value, ...]) -> SymbolicAggregate:
    """The aggregate ``[a, b, ...]`` of these items."""
    cases = [case for item in items for case in (*item, *under((~defined(item),), just(Unset())))]
    atoms = [sole(item) for item in items]
    plain = all(isinstance(atom, Known | EnumConstant) for atom in atoms)
    distinct = len(items) < 2 or (plain and len(set(atoms)) == len(atoms))
    gaps = any(isinstance(atom, Unset) for _, atom in cases)
    repeats = Repeats.NONE if distinct else Repeats.KEPT
    return SymbolicAggregate("AGGREGATE", lambda: tuple(cases), repeats, items=items, gaps=gaps)


def hidden(reason: str) -> SymbolicAggregate:
    """A collection of which nothing is known."""

    def members() -> Value:
        return (Case((spread(NEVER, NEVER, "member"), opaque(reason)), Opaque(reason)),)

    return SymbolicAggregate("BAG", members, Repeats.KEPT, opaque(reason))


def joined(value: Value) -> SymbolicAggregate:
    """One collection for a value that is an aggregate in all its cases."""
    cases = [
        Case(guard, hidden(obstacle(atom)) if isinstance(atom, Opaque | Carried) else atom)
        for guard, atom in value
    ]
    options = [(guard, atom) for guard, atom in cases if isinstance(atom, SymbolicAggregate)]
    if len(options) == 1 and not options[0][0]:
        return options[0][1]
    filled = [option for _, option in options if option.items != ()]
    states = {option.repeats for option in filled}
    if {Repeats.KEPT, Repeats.MERGED} <= states:
        states.add(Repeats.UNTOLD)
    firsts = {option.first for _, option in options}
    return SymbolicAggregate(
        filled[0].kind if filled else "AGGREGATE",
        lambda: tuple(case for guard, option in options for case in under(guard, option.members())),
        max(states, key=lambda state: state.value, default=Repeats.NONE),
        defined(tuple(cases)),
        options=tuple(options),
        gaps=any(option.gaps for option in filled),
        sources=(filled[0], *filled[0].sources) if len(filled) == 1 else (),
        first=firsts.pop() if len(firsts) == 1 else None,
    )


def _leaves(
    collection: SymbolicAggregate, function: Callable[[SymbolicAggregate], SymbolicAggregate]
) -> SymbolicAggregate:
    """Apply `function` to each of the collection's `options`, and join the results."""
    result = joined(tuple(Case(guard, function(option)) for guard, option in collection.options))
    return replace(result, sources=(collection, *collection.sources, *result.sources))


def converted(collection: SymbolicAggregate, kind: str) -> SymbolicAggregate:
    """The collection converted to another kind of aggregate. A SET merges duplicates."""
    if kind in (collection.kind, "AGGREGATE"):
        return collection
    if collection.options:
        return replace(_leaves(collection, lambda option: converted(option, kind)), kind=kind)
    result = replace(collection, kind=kind, sources=(collection, *collection.sources))
    if kind == "SET" and collection.repeats is not Repeats.NONE:
        atoms = [sole(item) for item in collection.items or ()]
        if atoms and all(isinstance(atom, Known) for atom in atoms):
            return replace(listed(tuple(dict.fromkeys(collection.items or ()))), kind=kind)
        return replace(result, repeats=Repeats.MERGED, items=None, head=None, selection=None)
    if collection.kind in ("SET", "BAG") and kind in ("LIST", "ARRAY"):
        result.head = None
    return result


def selected(source: SymbolicAggregate, condition: Callable[[Atom], Formula]) -> SymbolicAggregate:
    """Translate QUERY: the elements of `source` that are not ``?`` and meet the condition."""
    if source.options:
        result = _leaves(source, lambda option: selected(option, condition))
    else:
        result = _filtered(source, lambda a: FALSE if isinstance(a, Unset) else condition(a))
    rest = _filtered(source, lambda a: TRUE if isinstance(a, Unset) else ~condition(a))
    return replace(result, selection=(source, rest), gaps=False)


def _filtered(source: SymbolicAggregate, keep: Callable[[Atom], Formula]) -> SymbolicAggregate:
    def members() -> Value:
        return tuple(
            kept
            for guard, atom in source.members()
            for kept in under((*guard, keep(atom)), just(atom))
        )

    sources = (source, *source.sources)
    return SymbolicAggregate(
        source.kind, members, source.repeats, source.defined, sources=sources, gaps=source.gaps
    )


def has(collection: SymbolicAggregate, value: Value) -> Formula:
    """The formula that the value is an element of the collection."""
    if collection.options:
        return holds(collection.options, lambda option: has(option, value))
    if collection.types_of is not None:
        return typeof.includes(*collection.types_of, value)
    members = collection.members()
    return holds(value, lambda atom: comparisons.same_member(just(atom), members))


def _has_gap(collection: SymbolicAggregate) -> Formula:
    """The formula that some element of the collection is ``?``."""
    if not collection.gaps:
        return FALSE
    return any_of(some(guard) for guard, atom in collection.members() if isinstance(atom, Unset))


def contains(value: Value, aggregate: Value) -> Truth:
    """Translate ``value IN aggregate``."""

    def within(collection: SymbolicAggregate) -> Truth:
        sure = collection.defined & ~_has_gap(collection)

        def of(atom: Atom) -> Truth:
            found = has(collection, just(atom))
            return Truth(found, defined(just(atom)) & sure & ~found)

        return judged(value, of)

    return judged(aggregates(aggregate), within)


def as_elements(value: Value) -> SymbolicAggregate:
    """An operand of an aggregate operator: an aggregate as it is, else the one element."""

    def wrapped(atom: Atom) -> Value:
        if isinstance(atom, SymbolicAggregate):
            return just(atom)
        if may_be_aggregate(atom):
            return each(unwrapped(just(atom)), lambda a: wrapped(a) if a != atom else one(a))
        return under((defined(just(atom)),), one(atom))

    def one(atom: Atom) -> Value:
        items = (just(atom),) if isinstance(atom, Known) else None
        return just(SymbolicAggregate("AGGREGATE", lambda: just(atom), Repeats.NONE, items=items))

    return joined(each(value, wrapped))


def nests(collection: SymbolicAggregate) -> bool:
    """Whether the collection's elements are known to be aggregates themselves."""
    return any(
        (known.type is not None and nesting(known.type) > 1)
        or any(
            isinstance(atom, SymbolicAggregate) for item in known.items or () for _, atom in item
        )
        for option in (collection, *alternatives(collection))
        for known in (option, *option.sources)
    )


def exact(collection: SymbolicAggregate) -> bool:
    """Whether each element is exactly one solution of `members`, so that they can be counted."""
    return collection.repeats in (Repeats.NONE, Repeats.KEPT)


def union(a: SymbolicAggregate, b: SymbolicAggregate) -> SymbolicAggregate:
    """``+``"""
    kind = b.kind if a.kind == "AGGREGATE" else a.kind
    if a.items is not None and b.items is not None:
        return converted(listed(a.items + b.items), kind)
    if a.items == () or b.items == ():
        return converted(b if a.items == () else a, kind)
    both = a.defined & b.defined
    repeats = Repeats.KEPT if exact(a) and exact(b) else Repeats.UNTOLD
    return SymbolicAggregate(
        kind,
        lambda: under((b.defined,), a.members()) + under((a.defined,), b.members()),
        Repeats.MERGED if kind == "SET" else repeats,
        both,
        gaps=a.gaps or b.gaps,
    )


def intersection(a: SymbolicAggregate, b: SymbolicAggregate) -> SymbolicAggregate:
    """``*``"""
    kind = "SET" if "SET" in (a.kind, b.kind) else "BAG"
    names = _are_names(a), _are_names(b)
    if names[0] > names[1] or (not any(names) and _distinct(b) and not _distinct(a)):
        a, b = b, a
    if a.options:
        return _leaves(a, lambda option: intersection(option, b))
    if b.options:
        return _leaves(b, lambda option: intersection(a, option))
    if b.types_of is not None and (common := typeof.among(*b.types_of, a)):
        return common
    result = _filtered(a, lambda atom: has(b, element(atom)))
    result = replace(result, kind=kind, defined=a.defined & b.defined)
    if not _distinct(a):
        result.repeats = Repeats.MERGED if kind == "SET" or _distinct(b) else Repeats.UNTOLD
    return result


def _are_names(collection: SymbolicAggregate) -> bool:
    """Whether the collection may be a result of TYPEOF."""
    return any(option.types_of is not None for option in alternatives(collection))


def _distinct(collection: SymbolicAggregate) -> bool:
    """Whether the collection is known to hold no element twice."""
    return collection.repeats in (Repeats.NONE, Repeats.MERGED)


def alternatives(collection: SymbolicAggregate) -> Iterator[SymbolicAggregate]:
    """Each collection that this one may be: its `options`, flattened, or else itself."""
    if not collection.options:
        yield collection
    for _, option in collection.options:
        yield from alternatives(option)


def _is_given(collection: SymbolicAggregate) -> bool:
    """Whether the collection is a list of constant numbers or strings."""
    items = collection.items
    return items is not None and all(isinstance(sole(item), Known) for item in items)


def difference(a: SymbolicAggregate, b: SymbolicAggregate) -> SymbolicAggregate:
    """``-``"""
    if a.kind == "AGGREGATE" and b.kind == "SET":
        a = converted(a, "SET")
    if a.options:
        return _leaves(a, lambda option: difference(option, b))
    if b.options and _is_given(a):
        return _leaves(b, lambda option: difference(a, option))
    if _is_given(a) and _is_given(b):
        left = list(a.items or ())
        for item in b.items or ():
            if item in left:
                left.remove(item)
        return converted(listed(tuple(left)), a.kind)
    if not _distinct(a):
        return hidden("it takes elements out of a bag one at a time")
    if _are_names(a):
        return hidden("it takes names out of TYPEOF")
    result = _filtered(a, lambda atom: b.defined & ~has(b, element(atom)))
    return replace(result, defined=a.defined & b.defined)


def _covered(a: SymbolicAggregate, b: SymbolicAggregate) -> Formula:
    """The formula that every element of `a` is in `b`."""
    return ~any_of(some(guard, ~has(b, element(atom))) for guard, atom in a.members())


def subset(a: SymbolicAggregate, b: SymbolicAggregate) -> Truth:
    """``<=``"""
    if not _distinct(a):
        return doubt("it compares bags by how often they hold each element")
    sure, covered = ~_has_gap(a) & ~_has_gap(b), _covered(a, b)
    return Truth(sure & covered, sure & ~covered)


def equal(
    a: SymbolicAggregate, b: SymbolicAggregate, same: Callable[[Value, Value], Truth]
) -> Truth:
    """Translate ``=`` or ``:=:`` on two aggregates. `same` compares two elements."""
    if a.items is not None:
        a, b = b, a
    if b.items == ():
        return counting.compared(a, "=", 0)
    if a.types_of is not None and b.types_of is not None:
        return typeof.same(a.types_of[0], b.types_of[0])
    ordered = {a.kind, b.kind} <= {"LIST", "ARRAY", "AGGREGATE"}
    if ordered and b.items is not None and a.first is not None:
        result = counting.compared(a, "=", len(b.items))
        for index, item in enumerate(b.items, a.first):
            result &= same(at(a, index), item)
        return result
    if ordered or not (_distinct(a) and _distinct(b)):
        return doubt("it compares lists or bags element by element")
    if _are_names(a) or _are_names(b):
        return whether(_covered(a, b) & _covered(b, a))
    # Elements that are equal without being the same would have to be paired off.
    pairs = ((x, y) for x in a.members() for y in b.members())
    twins = any_of(
        some(x.guard + y.guard, by_value & ~by_instance)
        for x, y in pairs
        if (by_value := same(element(x.atom), element(y.atom)).true)
        != (by_instance := comparisons.equal(element(x.atom), element(y.atom)).true)
    )
    if twins is not FALSE:
        return doubt("it compares sets of instances by value")
    matching = all_of((_covered(a, b), _covered(b, a)))
    sure = ~_has_gap(a) & ~_has_gap(b)
    return Truth(sure & matching, sure & ~matching)


def at(collection: SymbolicAggregate, index: int) -> Value:
    """``collection[index]``"""
    if collection.options:
        return each(collection.options, lambda option: at(option, index))
    if collection.first is None:
        return unknowable("it indexes an array whose bounds are computed")
    skipped = index - collection.first
    if skipped < 0:
        return ()
    if collection.items is not None:
        return collection.items[skipped] if skipped < len(collection.items) else ()
    if collection.head and skipped < _MAX_INDEX:
        head, read = collection.head
        step = follow(head, sequence(*[REST] * skipped, FIRST), "member")
        return under((step,), each(read(step.object), element))
    if skipped:
        return under((counting.at_least(collection, 2),), unknowable(_ORDER))
    declared = underlying(collection.type) if collection.type else None
    if collection.only is None and isinstance(declared, Aggregate) and declared.upper == 1:
        # A second element is a fault of its own, which the attribute's shape reports.
        collection.only = each(collection.members(), element)
    if collection.only is None:
        several = counting.at_least(collection, 2)
        collection.only = under((~several,), each(collection.members(), element))
        collection.only += under((several,), unknowable(_ORDER))
    return collection.only


def last(collection: SymbolicAggregate, index: Atom) -> Value:
    """The last element of a list, if `index` is its SIZEOF. Otherwise ``()``."""
    if collection.options or not collection.head or collection.first != 1:
        return ()
    if index != Size(collection):
        return ()
    if collection.only is None:
        head, read = collection.head
        cell = spread(head, repeated(REST), "cell")
        rest, member = follow(cell.object, REST, "rest"), follow(cell.object, FIRST, "last")
        final = (cell, some((rest,), one_of(rest.object, [NIL])), member)
        collection.only = under(final, each(read(member.object), element))
    return collection.only
