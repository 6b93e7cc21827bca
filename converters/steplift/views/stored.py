"""The history and the doubts from facts that a graph holds, by queries that run from indexes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from steplift.base.literals import sparql_match
from steplift.base.moments import in_utc
from steplift.records.model import Place, Source
from steplift.records.stated import file_of, instance_number
from steplift.resolution.doubts import EVERY_ANSWER, Doubt
from steplift.views.history import Filter, Node, Statement, Stay, chosen
from steplift.vocabulary import FACT, PROV, SL

Row = Sequence[str | None]
Select = Callable[[str], Iterable[Row]]
"""Runs a SELECT on the union of all graphs. Cells are IRIs and lexical forms."""

_PREFIXES = f"PREFIX fact: <{FACT}> PREFIX sl: <{SL}> PREFIX prov: <{PROV}>\n"
_KINDS = {"Stay": "realized", "PlannedStay": "planned", "DesignedStay": "design"}

_STAYS = """SELECT ?stay ?class ?assetId ?slotId ?itemId ?start ?end ?assetNode ?slotNode ?itemNode
  ?itemClass ?disputed {
  %s ?stay fact:slot ?slot ; fact:item ?item ; a ?class .
  ?slot fact:id ?slotId ; fact:node ?slotNode .
  ?item fact:id ?itemId ; fact:node ?itemNode ; a ?itemClass
  OPTIONAL { ?slot fact:slotOf/fact:id ?assetId }
  OPTIONAL { ?slot fact:slotOf/fact:node ?assetNode }
  OPTIONAL { ?stay fact:start ?start } OPTIONAL { ?stay fact:end ?end }
  OPTIONAL { ?stay fact:disputedEnd ?disputed }
}"""
_RECORDS = """SELECT DISTINCT ?stay ?record ?start ?end ?fitting ?file ?line {
  %s ?stay fact:slot ?slot ; fact:record ?record
  OPTIONAL { ?record sl:start ?start } OPTIONAL { ?record sl:end ?end }
  OPTIONAL { ?record prov:wasDerivedFrom ?fitting } OPTIONAL { ?record sl:statedIn ?file }
  OPTIONAL { ?record sl:line ?line }
}"""
_DOUBTS = """SELECT ?doubt ?rule ?message ?record ?source ?file ?line ?subject {
  VALUES ?topic { %s } ?doubt fact:topic ?topic ; fact:rule ?rule ; fact:message ?message ;
    fact:record ?record ; fact:source ?source ; fact:file ?file
  OPTIONAL { ?doubt fact:line ?line } OPTIONAL { ?doubt fact:subject ?subject }
}"""
_AFFECTED = """SELECT DISTINCT ?doubt ?id {
  VALUES ?topic { %s } ?doubt fact:topic ?topic ; fact:affects ?thing . ?thing fact:id ?id
}"""


class _Named(NamedTuple):
    iri: str
    id: str


def stored_history(select: Select, wanted: Filter, names: Mapping[str, str]) -> list[Stay]:
    """`names` are those of the files, by their IRIs."""
    pattern = ""
    for role in ("item", "asset", "slot"):
        if name := getattr(wanted, role):
            called = sparql_match(f"?the_{role} fact:id|fact:alias", name, f"?{role}_name")
            path = "fact:slot/fact:slotOf" if role == "asset" else f"fact:{role}"
            pattern += f"{called} ?stay {path} ?the_{role} . "
    said: dict[str | None, list[Row]] = defaultdict(list)
    for row in select(_PREFIXES + _RECORDS % pattern):
        said[row[0]].append(row[1:])
    stays: dict[str | None, list[Row]] = defaultdict(list)
    for row in select(_PREFIXES + _STAYS % pattern):
        if all(name != "" or not id_ for name, id_ in zip(wanted[1:], row[2:5], strict=True)):
            stays[row[0]].append(row)
    found = (list(_rows(rows, said[iri], names)) for iri, rows in stays.items())
    return chosen(found, wanted.at)


def _rows(rows: list[Row], said: list[Row], names: Mapping[str, str]) -> Iterator[Stay]:
    _, class_, asset, slot, item, start, end, on, in_, of, item_class, _ = (
        c or "" for c in rows[0]
    )
    kind = _KINDS[class_.removeprefix(FACT)]
    holder = Node(on, asset, on.startswith("urn:steplift:serial:")) if on else None
    place, thing = Node(in_, slot), Node(of, item, item_class == FACT + "Individual")
    statements = []
    for record, since, till, fitting, file, line in sorted(said, key=_whole_first):
        record = record or ""
        file = file or file_of(record) or ""
        fitting = fitting if fitting and fitting != file else record
        number = instance_number(fitting) if fitting != record else None
        statement = Statement(
            asset,
            slot,
            item,
            moment_of(since),
            moment_of(till),
            kind,
            holder,
            place,
            thing,
            record,
            fitting,
            file,
            names.get(file, file),
            number,
            _number(line),
        )
        statements.append(statement)
    later = sorted(filter(None, {moment_of(row[-1]) for row in rows}))
    for last in (moment_of(end), *later):
        own = (s for s in statements if (s.end == last if last in later else s.end not in later))
        yield Stay(asset, slot, item, moment_of(start), last, kind, on or None, in_, of, tuple(own))


def _whole_first(record: Row) -> tuple[int, str | None]:
    return (not record[1]) + (not record[2]), record[0]


def moment_of(text: str | None) -> datetime | None:
    try:
        return in_utc(datetime.fromisoformat(text or ""))
    except (ValueError, OverflowError):
        return None


def _number(text: str | None) -> int | None:
    return int(text) if text and text.isdecimal() and len(text) < 19 else None


def stored_doubts(select: Select, topics: Collection[str], names: Mapping[str, str]) -> list[Doubt]:
    listed = " ".join(f'"{topic}"' for topic in (*topics, EVERY_ANSWER))
    rows = list(select(_PREFIXES + _DOUBTS % listed))
    affected: dict[str | None, list[_Named]] = defaultdict(list)
    for doubt, id_ in select(_PREFIXES + _AFFECTED % listed) if rows else ():
        affected[doubt].append(_Named("", id_ or ""))
    found = []
    for row in rows:
        iri, rule, message, record, source, file, line, subject = (cell or "" for cell in row)
        place = Place(record, Source(source, names.get(source, file)), _number(line))
        about = [_Named("", id_) for id_ in subject.split(", ") if id_]
        found.append(Doubt(rule, message, place, about, affected[iri]))
    return found
