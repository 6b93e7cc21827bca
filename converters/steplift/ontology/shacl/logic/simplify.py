"""Shortening a formula by what its context has already settled."""

from __future__ import annotations

from collections.abc import Iterable

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    TRUE,
    Binder,
    Count,
    Formula,
    Guard,
    Text,
    all_of,
    constant,
    is_single,
    isa,
    one_of,
    some,
)
from steplift.ontology.shacl.logic.paths import Iri, Literal, Var
from steplift.step.express.model import Entity


def simplify(formula: Formula, given: Iterable[Formula] = ()) -> Formula:
    """A simplified formula that is equivalent to this one wherever all of `given` hold."""
    context = _Context()
    for fact in given:
        context.assume(fact)
    return context.simplified(formula)


class _Context:
    """What is known to hold at one place in a formula."""

    def __init__(self) -> None:
        self.known: dict[Formula, bool] = {}
        self.bound: set[Binder] = set()
        self.within: dict[Binder, Formula] = {}
        """What holds for each solution of a binder that is not in scope here."""
        self.among: dict[Var, tuple[Iri | Literal, ...]] = {}

    def copy(self) -> _Context:
        other = _Context()
        other.known, other.bound = self.known.copy(), self.bound.copy()
        other.within, other.among = self.within.copy(), self.among.copy()
        return other

    def assume(self, fact: Formula) -> None:
        """Record that the formula holds, and what directly follows from that."""
        self.known[fact] = True
        self.known[~fact] = False
        holds = fact.kind != "not"
        atom = fact if holds else ~fact
        if atom.kind == "and":
            for part in atom.parts:
                self.assume(part)
        elif atom.kind == "exists":
            self._assume_within(atom.parts[0], atom.parts[1], holds)
        elif atom.kind == "in" and holds:
            self.among[atom.parts[0]] = atom.parts[1]
        elif atom.kind == "isa":
            variable, classes = atom.parts
            if not holds:
                self.known.update((isa(variable, [class_]), False) for class_ in classes)
            elif len(classes) == 1 and isinstance(classes[0], Entity):
                self.known.update((isa(variable, [a]), True) for a in classes[0].ancestors)

    def _assume_within(self, binder: Binder, body: Formula, holds: bool) -> None:
        """Record what a true or false ``exists`` implies about its binder's solutions."""
        if holds:
            self.known[some((binder,))] = True
            if not is_single(binder):
                return
        fact = body if holds else ~body
        if binder in self.bound:
            self.assume(fact)
        else:
            self.within[binder] = self.within.get(binder, TRUE) & fact

    def simplified(self, formula: Formula) -> Formula:
        if formula is TRUE or formula is FALSE:
            return formula
        if formula not in self.known:
            formula = self._rebuilt(formula)
        return constant(self.known[formula]) if formula in self.known else formula

    def _rebuilt(self, formula: Formula) -> Formula:
        """The formula with each of its parts simplified in this context."""
        parts = formula.parts
        match formula.kind:
            case "not":
                return ~self.simplified(parts[0])
            case "and":
                return self._conjunction(parts)
            case "or":
                return ~self._conjunction([~part for part in parts])
            case "exists":
                return self._exists(*parts)
            case "isa":
                settled = {c: self.known.get(isa(parts[0], [c])) for c in parts[1]}
                open_ = (class_ for class_, state in settled.items() if state is None)
                return TRUE if any(settled.values()) else isa(parts[0], open_)
            case "in" if parts[0] in self.among:
                possible = self.among[parts[0]]
                left = [value for value in possible if value in parts[1]]
                return TRUE if len(left) == len(possible) else one_of(parts[0], left)
            case "compare":
                return Formula("compare", parts[0], self._text(parts[1]), self._text(parts[2]))
            case "test":
                return Formula("test", self._text(parts[0]))
        return formula

    def _text(self, text: Text) -> Text:
        """The SPARQL expression with each formula in it simplified."""
        return tuple(self.simplified(p) if isinstance(p, Formula) else p for p in text)

    def _conjunction(self, parts: Iterable[Formula]) -> Formula:
        """The AND of the parts, each simplified on the assumption that earlier ones hold."""
        context = self.copy()
        kept = []
        # The cheap conditions come first: they prune both here and when the query runs.
        for part in sorted(_widened(_merged(parts)), key=_is_costly):
            simple = context.simplified(part)
            if simple is FALSE:
                return FALSE
            kept.append(simple)
            context.assume(part)
            context.assume(simple)
        whole = all_of(kept)
        return all_of(_merged(whole.parts)) if whole.kind == "and" else whole

    def _exists(self, binder: Binder, body: Formula) -> Formula:
        """``exists binder: body``, simplified. A binder already in scope is dropped."""
        if binder in self.bound:
            return self.simplified(body)
        inside = self.within.get(binder, TRUE)
        if inside is FALSE:
            return FALSE
        context = self.copy()
        context.bound.add(binder)
        context.assume(inside)
        if isinstance(binder, Count):
            branches = ((self._guard(guard), key) for guard, key in binder.branches)
            binder = binder._replace(branches=tuple(b for b in branches if FALSE not in b[0]))
        return some((binder,), context.simplified(body))

    def _guard(self, guard: Guard) -> Guard:
        """The guard simplified, without true conditions and binders already in scope."""
        context = self.copy()
        kept: list[Binder | Formula] = []
        for part in guard:
            if isinstance(part, Formula):
                kept.append(context.simplified(part))
                context.assume(part)
            elif part not in context.bound:
                context.bound.add(part)
                kept.append(part)
        return tuple(part for part in kept if part is not TRUE)


def _is_costly(part: Formula) -> bool:
    """Whether the formula is an ``exists`` or an ``or``, or the negation of one."""
    return (~part if part.kind == "not" else part).kind in ("exists", "or")


def _merged(parts: Iterable[Formula]) -> list[Formula]:
    """Conjuncts, with those about one variable or one binder made into one."""
    groups: dict[object, list[Formula]] = {}
    for part in parts:
        atom = ~part if part.kind == "not" else part
        listing = atom is not part and atom.kind in ("isa", "in")
        binding = atom.kind == "exists" and (atom is not part or is_single(atom.parts[0]))
        groups.setdefault((atom.kind, atom.parts[0]) if listing or binding else part, []).append(
            part
        )
    return [group[0] if len(set(group)) == 1 else _united(group) for group in groups.values()]


def _widened(parts: list[Formula]) -> list[Formula]:
    """Conjuncts, with those that take a single step again moved inside the one that takes it."""
    for part in parts:
        if part.kind == "exists" and is_single(binder := part.parts[0]):
            again = [p for p in parts if p is not part and binder.object in p.binders]
            if again:
                wider = some((binder,), all_of((part.parts[1], *again)))
                return _widened([wider if p is part else p for p in parts if p not in again])
    return parts


def _united(group: list[Formula]) -> Formula:
    """Merge conjuncts about the same variable or the same binder into one formula."""
    denied = [~part for part in group if part.kind == "not"]
    first = denied[0] if denied else group[0]
    if first.kind != "exists":
        listed = [item for atom in denied for item in atom.parts[1]]
        return ~(isa if first.kind == "isa" else one_of)(first.parts[0], listed)
    none = all_of(~atom.parts[1] for atom in denied)
    if len(denied) == len(group):
        return ~some(first.parts[:1], ~none)
    return some(first.parts[:1], all_of(p.parts[1] for p in group if p.kind != "not") & none)
