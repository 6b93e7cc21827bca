"""Statements from anything that answers SPARQL, by queries that an engine runs from indexes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime

from steplift.base.errors import warn
from steplift.base.literals import sparql_string
from steplift.base.moments import in_utc
from steplift.records.model import Node, Statement
from steplift.vocabulary import PROV, SL

Row = Sequence[str | None]
Select = Callable[[str], Iterable[Row]]
"""Runs a SELECT on the union of all files. Cells are IRIs and lexical forms, in the order asked."""

_PREFIXES = f"PREFIX sl: <{SL}>\nPREFIX prov: <{PROV}>\n"
_BATCH = 200
_MOST_ITEMS = 4000
"""Beyond this many, reading all occupancies is quicker than asking for those of each item."""

_OCCUPANCIES = """
SELECT ?o ?assetId ?slotId ?itemId ?start ?end ?kind ?asset ?slot ?item ?fitting ?file WHERE {
  %s
  ?o sl:item ?item ; sl:slot ?slot ; sl:assetId ?assetId ; sl:slotId ?slotId ; sl:itemId ?itemId ;
     sl:kind ?kind ; sl:statedIn ?file ; prov:wasDerivedFrom ?fitting .
  OPTIONAL { ?o sl:asset ?asset }
  OPTIONAL { ?o sl:start ?start }
  OPTIONAL { ?o sl:end ?end }
}"""
_PROPERTY = "SELECT DISTINCT ?subject ?object WHERE { %s ?subject %s ?object }"


def statements_in(
    select: Select, *, asset: str | None = None, slot: str | None = None, item: str | None = None
) -> list[Statement]:
    """All statements or, with a filter, at least all those about the items that it lets through.

    Other files' statements about those items can close a stay or contradict it. `stays` applies
    the filters exactly.
    """
    graph = _Graph(select)
    filters = (("item", item), ("asset", asset), ("slot", slot))
    items = next((graph.items(role, name) for role, name in filters if name), None)
    rows = list(graph.rows(_OCCUPANCIES, "?item", items))
    if items is not None and graph.is_contested({row[7] for row in rows if row[7]}):
        # Whose asset that is depends on the statements about other items too.
        items, rows = None, list(graph.rows(_OCCUPANCIES, "?item", None))
    nodes = graph.nodes({iri for row in rows for iri in row[7:10] if iri}, items is not None)
    names = graph.values("sl:fileName", {row[11] for row in rows if row[11]})
    found = []
    for iri, *texts, start, end, kind, on, in_, of, fitting, file in rows:
        assert iri and in_ and of and fitting and file
        name = min(names.get(file, [file]))
        number = re.search(r"(?<![0-9])[0-9]{1,30}$", fitting)
        found.append(
            Statement(
                texts[0] or "",
                texts[1] or "",
                texts[2] or "",
                _moment(start, iri, name),
                _moment(end, iri, name),
                kind or "",
                nodes[on] if on else None,
                nodes[in_],
                nodes[of],
                iri,
                fitting,
                file,
                name,
                int(number[0]) if number else None,
                None,
            )
        )
    return found


class _Graph:
    def __init__(self, select: Select) -> None:
        self._select = select

    def rows(self, template: str, variable: str, iris: Iterable[str] | None) -> Iterator[Row]:
        """The answers to `template` where `variable` is one of `iris`; for None, all answers."""
        if iris is None:
            yield from self._select(_PREFIXES + template % "")
            return
        listed = sorted(iri for iri in iris if not re.search(r'[\x00-\x20<>"{}|\\^`]', iri))
        for index in range(0, len(listed), _BATCH):
            batch = " ".join(f"<{iri}>" for iri in listed[index : index + _BATCH])
            yield from self._select(_PREFIXES + template % f"VALUES {variable} {{ {batch} }}")

    def values(self, path: str, subjects: Iterable[str] | None) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for subject, object_ in self.rows(_PROPERTY % ("%s", path), "?subject", subjects):
            found.setdefault(subject or "", []).append(object_ or "")
        return found

    def nodes(self, iris: set[str], few: bool) -> dict[str, Node]:
        subjects = iris if few else None
        identifiers = self.values("sl:identifier", subjects)
        owners = self.values("sl:owner", subjects)
        ownerless = self.values("sl:ownerless", subjects)
        typed = "SELECT DISTINCT ?node WHERE { %s ?node a sl:Individual }"
        individuals = {row[0] for row in self.rows(typed, "?node", subjects)}
        return {
            iri: Node(
                iri,
                min(identifiers.get(iri, [""])),
                iri in individuals,
                min(owners.get(iri, ()), default=None),
                min(ownerless.get(iri, ()), default=None),
            )
            for iri in iris
        }

    def items(self, role: str, name: str) -> set[str] | None:
        """The items of the occupancies whose `role` has this id, with all their namesakes."""
        nodes = self._called(f"?o sl:{role}Id %s ; sl:{role} ?node", name)
        nodes |= self._called("?node sl:identifier %s", name)
        if role != "item" and len(nodes) <= _MOST_ITEMS:
            held = f"SELECT DISTINCT ?item WHERE {{ %s ?o sl:{role} ?node ; sl:item ?item }}"
            nodes = {row[0] for row in self.rows(held, "?node", self._namesakes(nodes)) if row[0]}
        return self._namesakes(nodes) if len(nodes) <= _MOST_ITEMS else None

    def is_contested(self, nodes: set[str]) -> bool:
        """Whether one of these is a number with no owner that several owners use."""
        owned = "SELECT DISTINCT ?node ?owned WHERE { %s ?owned sl:ownerless ?node }"
        bare = [row[0] for row in self.rows(owned, "?node", nodes)]
        return len(set(bare)) < len(bare)

    def _called(self, pattern: str, name: str) -> set[str]:
        literal = sparql_string(name)
        if literal.startswith('"'):
            where = pattern % literal
        else:
            where = f"{pattern % '?name'} FILTER(?name = {literal})"
        query = f"SELECT DISTINCT ?node WHERE {{ {where} }} LIMIT {_MOST_ITEMS + 1}"
        return {row[0] for row in self._select(_PREFIXES + query) if row[0]}

    def _namesakes(self, nodes: set[str]) -> set[str]:
        nodes = nodes.union(*self.values("sl:ownerless", nodes).values())
        owned = "SELECT DISTINCT ?owned WHERE { %s ?owned sl:ownerless ?node }"
        return nodes | {row[0] for row in self.rows(owned, "?node", nodes) if row[0]}


def _moment(text: str | None, occupancy: str, file: str) -> datetime | None:
    if text is None:
        return None
    try:
        return in_utc(datetime.fromisoformat(text))
    except (ValueError, OverflowError):
        warn(f"<{occupancy}> has the bound {text!r}, which is no date: the time is unknown", file)
        return None
