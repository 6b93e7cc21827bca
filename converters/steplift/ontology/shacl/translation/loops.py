"""REPEAT (ISO 10303-11, 13.9).

A loop between given bounds is unrolled. One over an aggregate is run once, for any member, and
is understood if the order of its iterations cannot matter: each variable is a sum, a union or a
conjunction of what the turns add, or a flag that they all set alike, and all RETURNs agree.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from steplift.ontology.shacl.logic.formulas import FALSE, TRUE, Formula, Guard, Step, any_of, some
from steplift.ontology.shacl.logic.paths import FIRST, REST, inverse, repeated, sequence
from steplift.ontology.shacl.logic.simplify import simplify
from steplift.ontology.shacl.translation import counting, expressions, operands, sets, statements
from steplift.ontology.shacl.translation.choices import choose
from steplift.ontology.shacl.translation.encoding import aggregates, follow, may_be_aggregate
from steplift.ontology.shacl.translation.values import (
    Atom,
    Carried,
    Case,
    EnumConstant,
    Known,
    LoopPosition,
    Opaque,
    Repeats,
    Size,
    SymbolicAggregate,
    Truth,
    Value,
    defined,
    each,
    element,
    just,
    known_integer,
    obstacle,
    sole,
    under,
    unknowable,
)
from steplift.step.express import tree
from steplift.step.express.model import underlying
from steplift.step.express.types import Aggregate, Generic
from steplift.step.express.walk import inside

if TYPE_CHECKING:
    from steplift.ontology.shacl.translation.expressions import Frame, Translator
    from steplift.ontology.shacl.translation.statements import Exit, Outcome

_MAX_TURNS = 40
_MAX_OFFSET = 3
_IN_ORDER = "an iteration of a loop depends on earlier ones"


def repeat(translator: Translator, loop: tree.RepeatStatement, frame: Frame) -> Outcome:
    """Translate a REPEAT: unroll it, run it once for any member, or give up on it as opaque."""
    if loop.variable is None or loop.start is None or loop.stop is None:
        return statements.abandoned(loop, frame, "it loops until a condition holds")
    start, stop = translator.value(loop.start, frame), translator.value(loop.stop, frame)
    step = known_integer(translator.value(loop.step, frame)) if loop.step else 1
    if not start or not stop:
        return statements.Outcome(frame)
    first, last = known_integer(start), known_integer(stop)
    if first is not None and last is not None and step:
        turns = range(first, last + (1 if step > 0 else -1), step)
        if len(turns) <= _MAX_TURNS:
            return _unrolled(translator, loop, dict.fromkeys(turns, TRUE), frame)
    if first == step == 1 and (few := _few_turns(stop, frame)) is not None:
        return _unrolled(translator, loop, few, frame)
    if loop.while_ or loop.until:
        return statements.abandoned(loop, frame, "it loops until a condition holds")
    positions = (
        _positions(start, stop) if step == 1 else _positions(stop, start) if step == -1 else None
    )
    if positions is None:
        return statements.abandoned(loop, frame, _why_untranslated(stop))
    return _Loop(translator, loop, frame, positions).outcome()


def _why_untranslated(stop: Value) -> str:
    """The reason to give for a loop whose bounds are not the positions of an aggregate."""
    hidden = [obstacle(atom) for _, atom in stop if isinstance(atom, Opaque | Carried)]
    return hidden[0] if hidden else "it loops over computed numbers"


def _few_turns(stop: Value, frame: Frame) -> dict[int, Formula] | None:
    """For a loop from 1 to a size that is sure to be small, when each iteration runs; else None."""
    sources = [atom.collection for _, atom in stop if isinstance(atom, Size) and not atom.offset]
    if len(stop) != 1 or not sources:
        return None
    source, options = sources[0], list(sets.alternatives(sources[0]))
    if all(option.items is not None for option in options):
        most = max((len(option.items or ()) for option in options), default=0)
    else:
        # Only a test of the size that is on the way here has left its formula in the memo.
        tested = sorted(source.memo.items())
        denied = (n for n, f in tested if simplify(some(stop[0].guard, f), frame.facts) is FALSE)
        most = next(denied, _MAX_TURNS) - 1
        if most > (_MAX_OFFSET + 1 if _is_list(source) else 1):
            return None
    runs = {n: some(stop[0].guard, counting.at_least(source, n)) for n in range(1, most + 1)}
    return {turn: simplify(condition, frame.facts) for turn, condition in runs.items()}


def _unrolled(
    translator: Translator, loop: tree.RepeatStatement, turns: dict[int, Formula], frame: Frame
) -> Outcome:
    """Translate a loop one iteration at a time. `turns` gives each index and when it runs."""
    assert loop.variable
    body = loop.body
    if loop.while_:
        body = (tree.If(loop.while_, body, (tree.Escape(),)),)
    outer = frame.variables.get(loop.variable)
    exits: list[Exit] = []
    for turn, runs in turns.items():
        if runs is not TRUE:
            exits.append(statements.Exit(~runs, tree.Escape, frame))
        outcome = statements.block(translator, body, frame.having(loop.variable, just(Known(turn))))
        frame, leaving = _caught(outcome, tree.Skip)
        exits += leaving
        if loop.until:
            exits.append(
                statements.Exit(translator.truth(loop.until, frame).true, tree.Escape, frame)
            )
    frame, leaving = _caught(statements.Outcome(frame, tuple(exits)), tree.Escape)
    variables = {name: value for name, value in frame.variables.items() if name != loop.variable}
    variables.update({} if outer is None else {loop.variable: outer})
    return statements.Outcome(frame._replace(variables=variables), leaving)


def _caught(outcome: Outcome, kind: type) -> tuple[Frame, tuple[Exit, ...]]:
    """Resolve the SKIPs or the ESCAPEs of a block: the merged frame, and the remaining exits."""
    frame, others, earlier = outcome.frame, [], FALSE
    for exit_ in outcome.exits:
        if exit_.statement is kind:
            earlier |= exit_.condition
        else:
            others.append(exit_._replace(condition=~earlier & exit_.condition))
    for exit_ in reversed(outcome.exits):
        if exit_.statement is kind:
            frame = statements.either(exit_.condition, exit_.frame, frame)
    return frame, tuple(others)


def _positions(start: Value, stop: Value) -> SymbolicAggregate | None:
    """The positions that a loop takes, if it runs over an aggregate, or all but its ends."""
    firsts = {atom for _, atom in start}
    first = firsts.pop() if len(firsts) == 1 else None
    if not isinstance(first, Known) or not isinstance(first.value, int):
        return None
    # LOINDEX of the same aggregate is ``?`` just when the other bound is.
    bounded = TRUE if defined(start) == defined(stop) else defined(start)
    options: list[Case] = []
    for guard, atom in stop:
        if not isinstance(atom, Size) or atom.collection.first is None:
            return None
        source = atom.collection
        skipped, dropped = (
            first.value - atom.collection.first,
            atom.collection.first - 1 - atom.offset,
        )
        option = _within(source, skipped, dropped)
        if option is None:
            return None
        options += under((bounded, *guard), just(option))
    return sets.joined(tuple(options))


def _within(source: SymbolicAggregate, skipped: int, dropped: int) -> SymbolicAggregate | None:
    """The loop positions over `source`, less `skipped` at its start and `dropped` at its end.

    None if the source cannot be trimmed like that.
    """
    trimmed = skipped or dropped
    if trimmed and not (
        _is_list(source) and 0 <= min(skipped, dropped) <= max(skipped, dropped) <= _MAX_OFFSET
    ):
        return None

    def members() -> Value:
        cases = []
        for case in source.members():
            conditions = [
                some((_neighbour(case, offset),)) for offset in (-skipped, dropped) if offset
            ]
            cases.append(Case((*case.guard, *conditions), LoopPosition(source, case)))
        return tuple(cases)

    repeats = source.repeats if sets.exact(source) else Repeats.UNTOLD
    return SymbolicAggregate("BAG", members, repeats, sources=(source, *source.sources))


def _is_list(source: SymbolicAggregate) -> bool:
    """Whether the aggregate is read straight from an rdf:List, so its members have neighbours."""
    return all(option.head for option in sets.alternatives(source))


def _neighbour(member: Case, offset: int) -> Step:
    """The step to the list member `offset` places after this one, or before it if negative."""
    cells = [
        part for part in member.guard if isinstance(part, Step) and part.path == repeated(REST)
    ]
    moves = [REST if offset > 0 else inverse(REST)] * abs(offset)
    return follow(cells[-1].object, sequence(*moves, FIRST), "next" if offset > 0 else "previous")


def element_at(base: Value, position: LoopPosition) -> Value:
    """``base[i]``, for the variable of a loop."""
    cases = aggregates(base)
    source = position.source
    if not any(atom is source for _, atom in cases):
        hidden = (obstacle(atom) for _, atom in cases if isinstance(atom, Opaque))
        return unknowable(next(hidden, "it indexes an aggregate by the position in another"))
    if not position.offset:
        return element(position.member.atom)
    while len(source.options) == 1:
        ((_, source),) = source.options
    if not source.head or abs(position.offset) > _MAX_OFFSET:
        return unknowable(operands.POSITION)
    step = _neighbour(position.member, position.offset)
    return under((step,), each(source.head[1](step.object), element))


def joined(carried: Value, symbol: str, other: Value) -> Value:
    """``carried + other``, ``carried AND other`` or ``carried OR other``."""
    return tuple(
        Case(guard, replace(atom, joined=(*atom.joined, (symbol, other))))
        for guard, atom in carried
        if isinstance(atom, Carried)
    )


def _is_given(atom: Atom | None) -> bool:
    """Whether the atom is a constant: a number, a string, an item or a fixed logical."""
    if isinstance(atom, Truth):
        return all(part is TRUE or part is FALSE for part in (atom.true, atom.false, atom.defined))
    return isinstance(atom, Known | EnumConstant)


class _Loop:
    """Translates a loop over an aggregate, provided that its order cannot matter."""

    def __init__(
        self,
        translator: Translator,
        loop: tree.RepeatStatement,
        frame: Frame,
        positions: SymbolicAggregate,
    ) -> None:
        self.translator, self.loop, self.frame, self.positions = translator, loop, frame, positions
        self.active = translator.active
        self.changed = sorted(statements.changed(loop.body))

    def turns(self) -> list[tuple[Guard, Atom, Frame, tuple[Exit, ...]]]:
        """Translate the body anew for each member: its guard, position, final frame and exits."""
        assert self.loop.variable
        frame = self.frame
        for name in self.changed:
            frame = frame.having(name, just(Carried((self, name))))
        found = []
        with self.translator.within(*self.active):
            for guard, position in self.positions.members():
                start = frame.having(self.loop.variable, just(position))
                outcome = statements.block(self.translator, self.loop.body, start)
                found.append((guard, position, *_caught(outcome, tree.Skip)))
        return found

    def outcome(self) -> Outcome:
        """The variables after the whole loop, and the RETURN that it may take."""
        turns = self.turns()
        exits = [exit_ for *_, leaving in turns for exit_ in leaving]
        escapes = [exit_ for exit_ in exits if exit_.statement is tree.Escape]
        returns = [exit_ for exit_ in exits if exit_.statement is tree.Return]
        if escapes and returns:
            return statements.abandoned(self.loop, self.frame, _IN_ORDER)
        frame = self.frame
        for name in self.changed:
            ends = [
                (guard, _caught(statements.Outcome(after, leaving), tree.Escape)[0].variables[name])
                for guard, _, after, leaving in turns
            ]
            value = self._final(name, ends, [sole(e.frame.variables[name]) for e in escapes])
            frame = statements.assigned(frame, name, value)
        if not returns:
            return statements.Outcome(frame)
        result = returns[0].result
        if any(e.result != result for e in returns) or (result and not _is_given(sole(result))):
            result = unknowable("what a loop returns depends on the order of its iterations")
        condition = any_of(
            some(guard, any_of(e.condition for e in leaving)) for guard, _, _, leaving in turns
        )
        return statements.Outcome(frame, (statements.Exit(condition, tree.Return, frame, result),))

    def _final(
        self, name: str, ends: list[tuple[Guard, Value]], at_escapes: list[Atom | None]
    ) -> Value:
        """A variable's value after the loop, from its value at the end of each turn."""
        before = self.frame.variables.get(name, ())
        cases = [case for guard, value in ends for case in under(guard, value)]
        own = [a for _, a in cases if isinstance(a, Carried) and a.variable == (self, name)]
        others = [case for case in cases if case.atom not in own]
        symbols = {symbol for atom in own for symbol, _ in atom.joined}
        for _, atom in others:
            if isinstance(atom, Opaque):
                return just(atom)
        if not _is_steady(name, self.loop.body):
            return unknowable(_IN_ORDER)
        if others:
            return unknowable(_IN_ORDER) if symbols else _flag(others, at_escapes, before)
        if not symbols:
            return before
        if len(symbols) > 1 or at_escapes:
            return unknowable(_IN_ORDER)
        return self._accumulated(name, symbols.pop(), before)

    def _accumulated(self, name: str, symbol: str, before: Value) -> Value:
        """A variable's value before the loop, joined by `symbol` to what all the turns add."""
        added = self._sum(name) if symbol == "+" else self._verdict(name, symbol)
        if before and all(isinstance(atom, Carried) for _, atom in before):
            return joined(before, symbol, added)
        return self.translator.operation(symbol, before, added)

    def _added(self, name: str) -> list[tuple[Guard, Atom, Value]]:
        """Each value that a turn joins to a variable, with the turn's position."""
        return [
            ((*guard, *case.guard), position, value)
            for guard, position, after, _ in self.turns()
            for case in after.variables[name]
            if isinstance(case.atom, Carried)
            for _, value in case.atom.joined
        ]

    def _verdict(self, name: str, symbol: str) -> Value:
        """The AND or the OR of all the values that the iterations join to a variable."""
        # OR is AND with every value negated.
        sign: Callable[[Truth], Truth] = (lambda t: t) if symbol == "AND" else Truth.__invert__
        truths = [(g, sign(expressions.truth_of(value))) for g, _, value in self._added(name)]
        true = ~any_of(some(guard, ~truth.true) for guard, truth in truths)
        return just(sign(Truth(true, any_of(some(guard, t.false) for guard, t in truths))))

    def _sum(self, name: str) -> Value:
        """The total that the iterations add to a variable: a union or a count, else opaque."""
        added = self._added(name)
        declared = underlying((self.frame.types or {}).get(name, Generic()))
        if isinstance(declared, Aggregate):
            return just(self._union(name, added))
        terms = (sole(value) for *_, value in added)
        if not all(
            term == Known(1) or (isinstance(term, Size) and not term.offset) for term in terms
        ):
            return unknowable("it sums or joins values in a loop")
        return just(Size(self._union(name, added, counted=True)))

    def _union(
        self, name: str, added: list[tuple[Guard, Atom, Value]], counted: bool = False
    ) -> SymbolicAggregate:
        """The aggregate of all that the iterations add to a variable.

        With `counted`, a SIZEOF that is added contributes the elements of its collection.
        """

        def part(value: Value) -> SymbolicAggregate:
            atom = sole(value)
            return (
                atom.collection if counted and isinstance(atom, Size) else sets.as_elements(value)
            )

        parts = [(guard, part(value)) for guard, _, value in added]
        whole: Formula = ~any_of(some(guard, ~part.defined) for guard, part in parts)
        repeats = Repeats.UNTOLD
        if sets.exact(self.positions) and all(sets.exact(part) for _, part in parts):
            repeats = Repeats.KEPT
            _, position, value = added[0]
            copied = isinstance(position, LoopPosition) and value == just(position.member.atom)
            if len(added) == 1 and copied and not may_be_aggregate(value[0].atom):
                repeats = self.positions.repeats

        def members() -> Value:
            return tuple(
                case
                for guard, _, value in self._added(name)
                for case in under((whole, *guard), part(value).members())
            )

        return SymbolicAggregate(
            "AGGREGATE",
            members,
            repeats,
            whole,
            sources=self.positions.sources,
            gaps=any(part.gaps for _, part in parts),
        )


def _flag(assigned: list[Case], at_escapes: list[Atom | None], before: Value) -> Value:
    """The value of a variable that some turns set, provided that all set the same constant."""
    flag = assigned[0].atom
    alike = all(atom == flag for atom in (*(a for _, a in assigned), *at_escapes))
    if not alike or not _is_given(flag):
        return unknowable(_IN_ORDER)
    return choose(any_of(some(guard) for guard, _ in assigned), just(flag), before)


def _is_steady(name: str, body: tree.Block) -> bool:
    """Whether all assignments to a variable set a literal, or all extend it by +, AND or OR."""

    def joins(node: tree.Expression) -> bool:
        """Whether the expression is the variable, alone or combined by +, AND or OR."""
        if isinstance(node, tree.BinaryOperation) and node.operator in ("+", "AND", "OR"):
            return joins(node.left) or joins(node.right)
        return node == tree.Name(name)

    assigned = [s for s in inside(body) if isinstance(s, tree.Assign)]
    values = [statement.value for statement in assigned if statement.target == tree.Name(name)]
    literal = all(isinstance(value, tree.Logical | tree.Number | tree.String) for value in values)
    return literal or all(map(joins, values))
