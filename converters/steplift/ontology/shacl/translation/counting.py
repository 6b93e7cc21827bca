"""The sizes of aggregates.

A small bound is shown by as many distinct members, which engines find at once. Only the rest
takes a subquery that counts.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    TRUE,
    Count,
    Formula,
    Guard,
    all_of,
    any_of,
    bound_by,
    compare,
    is_single,
    opaque,
    same,
    some,
)
from steplift.ontology.shacl.logic.paths import FIRST, REST, Literal, Var, sequence
from steplift.ontology.shacl.translation import comparisons, operands, sets
from steplift.ontology.shacl.translation.encoding import (
    follow,
    is_instance,
    may_be_typed,
    unwrapped,
)
from steplift.ontology.shacl.translation.values import (
    Atom,
    Case,
    Computed,
    Known,
    Repeats,
    Size,
    SymbolicAggregate,
    Term,
    Truth,
    Value,
    each,
    holds,
    just,
    under,
    unknowable,
)

_MAX_CHAIN = 10
_MAX_COPIED = 30
_MAX_WITNESSES = 3
_MAX_COMBINATIONS = 6
_UNTOLD = "it depends on how often a bag repeats the elements of a computed set"


def compared(collection: SymbolicAggregate, symbol: str, number: float) -> Truth:
    """``SIZEOF(collection) symbol number``"""
    if symbol == "=" and number >= 1 and (counted := _counted(collection)):
        true = holds(counted, lambda n: compare("=", operands.text(n), (Literal(number),)))
        return Truth(true, collection.defined & ~true)
    reaches = at_least(collection, math.ceil(number)) if symbol in ("=", ">=", "<") else FALSE
    exceeds = at_least(collection, math.floor(number) + 1) if symbol in ("=", ">", "<=") else FALSE
    defined = collection.defined
    if symbol == "=":
        return Truth(reaches & ~exceeds, (defined & ~reaches) | exceeds)
    enough = reaches | exceeds
    result = Truth(enough, defined & ~enough)
    return result if symbol in (">", ">=") else ~result


def at_least(collection: SymbolicAggregate, count: int) -> Formula:
    """The formula that the collection exists and has at least `count` elements.

    It is cached, so that `simplify` recognises it from one test to the next.
    """
    if count <= 0:
        return collection.defined
    if count not in collection.memo:
        collection.memo[count] = _at_least(collection, count)
    return collection.memo[count]


def _at_least(collection: SymbolicAggregate, count: int) -> Formula:
    """Build the formula that the collection has at least `count` elements, without the cache."""
    if collection.most is not None and count > collection.most:
        return FALSE
    if collection.options:
        return holds(collection.options, lambda option: at_least(option, count))
    if collection.addends:
        a, b = collection.addends
        if count > _MAX_WITNESSES:
            return holds(size(collection), lambda n: _reaches(n, count))
        return any_of(at_least(a, n) & at_least(b, count - n) for n in range(count + 1))
    if collection.head and count <= _MAX_CHAIN and collection.repeats is Repeats.KEPT:
        path = sequence(*[REST] * (count - 1), FIRST)
        return some((follow(collection.head[0], path, "member"),))
    if count > 1 and (counted := _counted(collection)):
        return holds(counted, lambda n: _reaches(n, count))
    return _enough_members(collection, count)


def _enough_members(collection: SymbolicAggregate, count: int) -> Formula:
    """Look for `count` distinct members if that is cheap, and otherwise count them all."""
    members = collection.members()
    if count == 1:
        return any_of(some(guard) for guard, _ in members)
    if collection.repeats is Repeats.UNTOLD:
        return opaque(_UNTOLD)
    lone = not any(_keys(guard) for guard, _ in members)
    if lone and count > len(members):
        return FALSE
    ways = math.comb(len(members) + (0 if lone else count - 1), count)
    merged = collection.repeats is Repeats.MERGED
    if count <= _MAX_WITNESSES and ways <= _MAX_COMBINATIONS * (3 if merged else 1):
        return _witnessed(collection, count)
    return holds(size(collection), lambda n: _reaches(n, count))


def _counted(collection: SymbolicAggregate) -> Value:
    """The size as a computed number if the members' formula is too large to repeat, else ``()``."""
    if at_least(collection, 1).size <= _MAX_COPIED or collection.addends:
        return ()
    if collection.size is None:
        collection.size = size(collection)
    return collection.size if all(isinstance(a, Computed) for _, a in collection.size) else ()


def _reaches(number: Atom, count: int) -> Formula:
    """The formula ``number >= count``."""
    if isinstance(number, Known):
        return TRUE if int(number.value) >= count else FALSE
    return compare(">=", operands.text(number), (Literal(count),))


def _keys(guard: Guard) -> list[Var]:
    """The variables that tell apart the solutions of one member."""
    binders = (part for part in guard if not isinstance(part, Formula) and not is_single(part))
    return [variable for binder in binders for variable in bound_by(binder)]


def _differ(
    collection: SymbolicAggregate, one: tuple[int, Case], other: tuple[int, Case]
) -> Formula:
    """The formula that two members, each given with its index, are different elements."""
    if collection.repeats is Repeats.MERGED:
        return ~comparisons.same_member(just(one[1].atom), just(other[1].atom))
    if one[0] != other[0]:
        return TRUE
    keys = zip(_keys(one[1].guard), _keys(other[1].guard), strict=True)
    return any_of(~same(a, b) for a, b in keys)


def pairs(collection: SymbolicAggregate) -> list[tuple[Guard, Atom, Atom]]:
    """Each pair of different elements of the collection, as a guard and two atoms."""
    seconds = list(enumerate(collection.members()))
    return [
        (
            (*one[1].guard, *other[1].guard, _differ(collection, one, other)),
            one[1].atom,
            other[1].atom,
        )
        for one in enumerate(collection.members())
        for other in seconds[one[0] :]
    ]


def _witnessed(collection: SymbolicAggregate, count: int) -> Formula:
    """The formula that `count` different elements exist, found one by one without COUNT."""
    copies = cache(lambda _: collection.members())

    def more(chosen: list[tuple[int, Case]]) -> Formula:
        """The formula that the chosen members extend to `count` different elements."""
        if len(chosen) == count:
            return TRUE
        start = chosen[-1][0] if chosen else 0
        return any_of(
            some(
                next_[1].guard,
                all_of(_differ(collection, c, next_) for c in chosen) & more([*chosen, next_]),
            )
            for next_ in list(enumerate(copies(len(chosen))))[start:]
        )

    return more([])


def total(a: Size, b: Size) -> Size:
    """The sum of two sizes, as a size."""
    both = sets.union(replace(a.collection, kind="BAG"), replace(b.collection, kind="BAG"))
    if not (sets.exact(a.collection) and sets.exact(b.collection)):
        both = replace(both, repeats=Repeats.UNTOLD)
    return Size(
        replace(both, addends=(a.collection, b.collection), options=()), a.offset + b.offset
    )


def size(collection: SymbolicAggregate) -> Value:
    """SIZEOF as a number that a query can compute with."""
    if collection.options:
        return each(collection.options, size)
    if collection.addends:
        return operands.arithmetic("+", *map(size, collection.addends))
    if collection.repeats is Repeats.UNTOLD:
        return unknowable(_UNTOLD)
    members = collection.members()
    branches: list[tuple[Guard, Var | None]]
    if collection.repeats is Repeats.MERGED:
        plain = unwrapped(members)
        typed = any(isinstance(atom, Term) and may_be_typed(atom) for _, atom in members)
        if not typed and all(isinstance(atom, Term) for _, atom in plain):
            branches = [(guard, atom.variable) for guard, atom in plain if isinstance(atom, Term)]
        else:
            return unknowable("it counts the distinct values of a computed set")
    elif not any(_keys(guard) for guard, _ in members):
        return under((collection.defined,), just(_tally([some(guard) for guard, _ in members])))
    elif collection.repeats is Repeats.NONE and all(is_instance(atom) for _, atom in members):
        branches = [(guard, atom.variable) for guard, atom in members if isinstance(atom, Term)]
    else:
        branches = [(guard, None) for guard, _ in members]
    count = Count(tuple(branches), Var("size"))
    return under((collection.defined, count), just(Computed((count.object,), "INTEGER")))


def _tally(conditions: list[Formula]) -> Atom:
    """The number of conditions that hold, as a constant or a SPARQL sum."""
    certain = sum(condition is TRUE for condition in conditions)
    terms = [("IF(", c, ", 1, 0)") for c in conditions if c is not TRUE and c is not FALSE]
    if not terms:
        return Known(certain)
    text = [piece for term in terms for piece in (" + ", *term)]
    return Computed(("(", *([Literal(certain), *text] if certain else text[1:]), ")"), "INTEGER")
