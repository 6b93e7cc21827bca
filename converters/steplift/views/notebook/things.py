"""What the facts say of a whole graph and of one thing, for display."""

from __future__ import annotations

import os
from collections.abc import Sequence

from pyoxigraph import Literal, NamedNode

from steplift.base.cards import CardSection
from steplift.base.display import counted
from steplift.base.moments import stamp
from steplift.collection.collection import Collection
from steplift.rdf.literals import python_value
from steplift.resolution.doubts import Doubt, touching, worded
from steplift.store.graph import Graph
from steplift.views.reader import EVER, Period, Reader
from steplift.vocabulary import FACT

_COUNTED = {
    "Individual": ("thing", None),
    "Slot": ("slot", None),
    "Stay": ("stay", None),
    "PlannedStay": ("planned stay", None),
    "Part": ("part", None),
    "Usage": ("usage", None),
    "Property": ("property", "properties"),
}
_TOTALS = """SELECT ?hours ?flights ?since ?cycles ?basis {
  $thing a fact:Individual .
  OPTIONAL { $thing fact:hours ?hours } OPTIONAL { $thing fact:flights ?flights }
  OPTIONAL { $thing fact:hoursSinceNew ?since } OPTIONAL { $thing fact:cyclesSinceNew ?cycles }
  OPTIONAL { $thing fact:basis ?basis } }"""


_FLEET, _DESIGN = (
    ("stays", "hours", "movements", "totals", "limits"),
    ("references", "structure", "properties"),
)


def overview(collection: Collection) -> tuple[list[str], CardSection]:
    """Lines that count the facts, and a table of the doubts."""
    graph = collection.graph()
    classes = " ".join(f"fact:{name}" for name in (*_COUNTED, "Flight"))
    query = f"""SELECT ?class (COUNT(DISTINCT ?x) AS ?n) {{
      VALUES ?class {{ {classes} }} ?x a ?class }} GROUP BY ?class"""
    sizes = {class_: int(size or 0) for class_, size in graph.texts(query)}
    counts = [
        counted(sizes[FACT + name], *nouns)
        for name, nouns in _COUNTED.items()
        if FACT + name in sizes
    ]
    doubts = collection.doubts()
    notes = [", ".join(counts)]
    if FACT + "Flight" in sizes:
        hours, flights = (
            _rows(graph, f"SELECT (SUM(?n) AS ?all) {{ ?x a fact:Flight ; fact:{name} ?n }}")[0][0]
            for name in ("hours", "flights")
        )
        notes.append(f"{_hours_and_count(hours or None, flights or None, 'flight')} on record")
    if counts or doubts:
        notes.append(counted(len(doubts), "doubt") if doubts else "no doubts")
    return notes, _doubt_table(doubts, 5)


def named(graph: Graph, text: str) -> list[list[str]]:
    """The facts with this id, in four lists: things by id, things by alias, slots, flights."""
    kinds = "VALUES ?class { fact:Individual fact:Part }"
    patterns = (
        f"?x fact:id $id ; a ?class {kinds}",
        f"?x fact:alias $id ; a ?class {kinds}",
        "?x fact:id $id ; a fact:Slot",
        "?x fact:number $id ; a fact:Flight",
    )
    queries = (f"SELECT DISTINCT ?x {{ {pattern} }} ORDER BY ?x" for pattern in patterns)
    found = (graph.texts(query.replace("$id", str(Literal(text)))) for query in queries)
    return [[iri for (iri,) in rows if iri] for rows in found]


class ThingCard:
    """The totals, doubts and stays that a notebook shows for an individual, slot or part."""

    def __init__(self, collection: Collection, iri: str, id_: str, is_part: bool) -> None:
        self._collection, self._graph = collection, collection.graph()
        self._node, self._id, self._reader = str(NamedNode(iri)), id_, Reader(self._graph)
        self._topics = _DESIGN if is_part else _FLEET

    @classmethod
    def of_node(cls, collection: Collection, iri: str) -> ThingCard | None:
        """The card of the thing that a node stands for. None unless there is exactly one."""
        query = """SELECT DISTINCT ?x ?id (EXISTS { ?x a fact:Part } AS ?part) {
          { $node fact:id ?id BIND($node AS ?x) }
          UNION { ?x fact:instance|fact:node|fact:otherNode $node ; fact:id ?id } }"""
        rows = _rows(collection.graph(), query.replace("$node", str(NamedNode(iri))))
        if len(rows) != 1:
            return None
        thing, id_, is_part = rows[0]
        return cls(collection, str(thing), str(id_), bool(is_part))

    def doubts(self) -> list[Doubt]:
        """The doubts that name this thing, or could affect it or the items that it held."""
        held = self._rows(
            "SELECT DISTINCT ?id { $thing ^(fact:asset|fact:slot)/fact:item/fact:id ?id }"
        )
        ids = {self._id, *(str(id_) for (id_,) in held)}
        every = self._collection.doubts()
        near = set(map(id, touching(every, self._topics, ids)))
        return [d for d in every if id(d) in near or any(one.id == self._id for one in d.about)]

    def totals(self) -> list[str]:
        """Lines of text with its hours and cycles, on record and since new."""
        notes = []
        for hours, flights, since, cycles, basis in self._rows(_TOTALS):
            if hours or flights:
                notes.append(f"{_hours_and_count(hours, flights, 'flight')} on record")
            if str(basis).startswith("stated"):
                notes.append(f"{_hours_and_count(since, cycles, 'cycle')} since new ({basis})")
        return notes

    def sections(self) -> list[CardSection]:
        """Tables of its doubts, the assets that it was in, and the items that it held."""
        within = self._reader.periods(f"?x fact:item {self._node} ; fact:path [] .")
        held = self._reader.periods(f"?x fact:asset {self._node} ; fact:path [] .")
        held.sort(key=lambda one: (one.slot.id, one.start or EVER, one.item.id))
        fitted = self._reader.periods(f"?x fact:slot {self._node} ; a fact:Stay .")
        return [
            _doubt_table(self.doubts(), 10),
            _period_table(("within", "path"), [((p.asset.id, p.slot.id), p) for p in within]),
            _period_table(("held", "path"), [((p.item.id, p.slot.id), p) for p in held]),
            _period_table(("item",), [((p.item.id,), p) for p in fitted]),
        ]

    def _rows(self, query: str) -> list[list[object]]:
        """The rows of a SELECT query in which ``$thing`` stands for this thing."""
        return _rows(self._graph, query.replace("$thing", self._node))


def _rows(graph: Graph, query: str) -> list[list[object]]:
    """The rows of a SELECT query, as Python values."""
    return [[python_value(term) for term in row] for row in graph.select(query).rows]


def _period_table(
    heads: tuple[str, ...], periods: list[tuple[tuple[str, ...], Period]]
) -> CardSection:
    """A table with a row for each period. Flights and hours are left out if all are zero."""
    rows = [
        [
            *cells,
            stamp(p.start),
            stamp(p.end),
            *(n and _cell(float(n)) for n in (p.flights, p.hours)),
        ]
        for cells, p in periods
    ]
    end = None if any(row[-2:] != ["0", "0"] for row in rows) else -2
    return CardSection(
        (*heads, "start", "end", "flights", "hours")[:end], [r[:end] for r in rows], 20
    )


def _cell(value: object) -> str:
    """A value as text. Numbers get thousands separators and at most two decimal places."""
    if isinstance(value, float):
        return f"{value:,.2f}".rstrip("0").removesuffix(".")
    if isinstance(value, int):
        return f"{value:,}"
    return str(value)


def _hours_and_count(hours: object, count: object, noun: str) -> str:
    """A phrase such as ``12.5 hours and 3 flights``. None is written as ``unknown``."""
    return " and ".join(
        f"{'unknown' if value is None else _cell(value)} {unit}{'' if value == 1 else 's'}"
        for value, unit in ((hours, "hour"), (count, noun))
    )


def _doubt_table(doubts: Sequence[Doubt], most: int) -> CardSection:
    """A table of each doubt's rule, message and place, showing at most `most` rows."""

    def where(doubt: Doubt) -> str:
        name, line = os.path.basename(doubt.place.source.name), doubt.place.line
        return f"{name}:{line}" if line else name

    rows = [(doubt.rule, worded(doubt), where(doubt)) for doubt in doubts]
    return CardSection(("doubt", "message", "where"), rows, most)
