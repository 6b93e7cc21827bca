"""Why data is inconsistent. HermiT only says that it is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations

from pyoxigraph import Literal, NamedNode, Triple

from steplift.ontology.reasoning.profile import FIRST, REST, TYPE, Knowledge, by_subject
from steplift.rdf.literals import python_value
from steplift.vocabulary import OWL, RDFS, XSD, short

_KINDS = {"string": str, "integer": int, "double": float, "boolean": bool}


class AxiomIndex:
    """The plain axioms of an ontology, for looking up."""

    def __init__(self, known: Knowledge) -> None:
        self.about = by_subject([*known.ontology, *known.axioms])
        self.above = cache(self._above)

    def objects(self, subject: object, predicate: str) -> list[object]:
        return [t.object for t in self.about.get(subject, ()) if t.predicate.value == predicate]

    def _above(self, class_: object) -> list[object]:
        """A class, and those that it is declared a subclass of, restrictions included."""
        found = [class_]
        for current in found:
            found += [c for c in self.objects(current, RDFS + "subClassOf") if c not in found]
        return found

    def disjoint(self) -> Iterator[tuple[object, object]]:
        """Each pair of classes that is declared disjoint."""
        for subject in self.about:
            yield from ((subject, other) for other in self.objects(subject, OWL + "disjointWith"))
            if NamedNode(OWL + "AllDisjointClasses") in self.objects(subject, TYPE.value):
                cells, members = self.objects(subject, OWL + "members"), []
                for cell in cells:
                    members += self.objects(cell, FIRST.value)
                    cells += [c for c in self.objects(cell, REST.value) if c not in cells]
                yield from combinations(members, 2)


def _text(term: object) -> str:
    """A term for a message: an IRI shortened, or a literal's value in quotes."""
    return short(term.value) if isinstance(term, NamedNode) else repr(getattr(term, "value", term))


def clashes(known: Knowledge, axioms: AxiomIndex, name: Callable[[object], str]) -> list[str]:
    """Describe the disjoint classes and wrong literals that can be found without a reasoner.

    `name` gives the words for a node.
    """
    reasons: dict[object, dict[object, str]] = defaultdict(dict)
    values: dict[tuple[object, NamedNode], list[object]] = defaultdict(list)

    def note(node: object, classes: list[object], reason: str) -> None:
        """Record why the node is of these classes and of their superclasses."""
        for class_ in classes:
            for wider in axioms.above(class_):
                reasons[node].setdefault(wider, reason)

    for fact in known.facts:
        if fact.predicate == TYPE:
            note(fact.subject, [fact.object], "")
        else:
            values[fact.subject, fact.predicate].append(fact.object)
    found = []
    for (subject, key), objects in values.items():
        note(subject, axioms.objects(key, RDFS + "domain"), f" (since it has {_text(key)})")
        ranges = axioms.objects(key, RDFS + "range")
        for class_ in list(reasons[subject]):
            if key in axioms.objects(class_, OWL + "onProperty"):
                ranges += axioms.objects(class_, OWL + "allValuesFrom")
        for value in objects:
            if not isinstance(value, Literal):
                note(value, ranges, f" (as the {_text(key)} of {name(subject)})")
        literals = [value for value in objects if isinstance(value, Literal)]
        found += [
            f"{name(subject)} has {fault}" for fault in _wrong_values(key, literals, ranges, axioms)
        ]
    excluded = defaultdict(list)
    for one, other in axioms.disjoint():
        excluded[one].append(other)
    for node, classes in reasons.items():
        found += [
            f"{name(node)} is both {_text(one)}{classes[one]} and {_text(other)}{classes[other]},"
            " which are disjoint"
            for one in classes
            for other in excluded.get(one, ())
            if other in classes
        ]
    return list(dict.fromkeys(found))


def _wrong_values(
    key: NamedNode, literals: list[Literal], ranges: list[object], axioms: AxiomIndex
) -> Iterator[str]:
    """Describe the values of a property that have the wrong datatype, or are too many."""
    for range_ in ranges:
        kind = _KINDS.get(getattr(range_, "value", "").removeprefix(XSD))
        for value in literals:
            if kind and type(python_value(value)) is not kind:
                yield f"{_text(value)} for {_text(key)}, which takes {_text(range_)}"
    single = NamedNode(OWL + "FunctionalProperty") in axioms.objects(key, TYPE.value)
    if single and len(set(map(python_value, literals))) > 1:
        listed = " and ".join(sorted(map(_text, literals)))
        yield f"{listed} for {_text(key)}, which takes one value"


def conflict(facts: list[Triple], consistent: Callable[[Sequence[Triple]], bool]) -> list[Triple]:
    """A minimal subset of the facts that is still inconsistent (QuickXplain)."""

    def needed(given: list[Triple], grown: bool, suspects: list[Triple]) -> list[Triple]:
        """A minimal subset of `suspects` that is inconsistent together with `given`."""
        if grown and not consistent(given):
            return []
        if len(suspects) <= 1:
            return suspects
        front, back = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        of_back = needed(given + front, True, back)
        return needed(given + of_back, bool(of_back), front) + of_back

    return needed([], True, sorted(facts, key=str))


def described(facts: list[Triple], name: Callable[[object], str]) -> str:
    """A sentence that says that the axioms rule out these facts together."""
    if not facts:
        return "the axioms contradict each other, whatever the data"
    parts = (
        f"{name(t.subject)} is {_text(t.object)}"
        if t.predicate == TYPE
        else f"{name(t.subject)} has {_text(t.predicate)} {name(t.object)}"
        for t in facts
    )
    return f"the axioms rule out that {', and '.join(parts)}"
