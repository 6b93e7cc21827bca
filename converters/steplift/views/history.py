"""The slot history, as `steplift.history` gives it."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from steplift import vocabulary
from steplift.base.errors import warn
from steplift.base.literals import sparql_match
from steplift.base.moments import Moment, datetime_of, stamp
from steplift.collection.collection import Collection, Needs
from steplift.records.model import Occupancy, Place, Source, Thing
from steplift.resolution.doubts import tell, touching
from steplift.views.history_table import History
from steplift.views.reader import Period, Reader, ThingView

if TYPE_CHECKING:
    from steplift.resolution.fleet import model
    from steplift.resolution.fleet.resolving import Fleet
    from steplift.store.graph import Graph

COLUMNS = ("asset", "slot", "item", "start", "end", "kind")

_Stated = tuple[Period, list[Occupancy]]
"""A stay with its records."""


class NamedThing(NamedTuple):
    """An asset, a slot or an item, as all files name it."""

    iri: str
    identifier: str
    """A serial number, a part number or a slot's id. Empty for a node that only its file knows."""
    individual: bool = False
    """It is one physical thing, and so can be in one place only."""
    owner: str | None = None
    ownerless: str | None = None
    """The IRI that it has in a file that gives no owner."""


class Statement(NamedTuple):
    """One `sl:Occupancy`: what one file says of one fitting and period."""

    asset: str
    slot: str
    item: str
    start: datetime | None
    end: datetime | None
    kind: str
    asset_node: NamedThing | None
    slot_node: NamedThing
    item_node: NamedThing
    iri: str
    fitting: str
    """The IRI of the Product_in_attachment_slot."""
    file_iri: str
    file: str
    instance: int | None
    line: int | None


class Stay(NamedTuple):
    """One item in one slot, from `start` up to but not including `end`."""

    asset: str
    slot: str
    item: str
    start: datetime | None
    """In UTC; None if unknown."""
    end: datetime | None
    """In UTC; None if open or unknown."""
    kind: str
    """``realized``, ``planned`` or ``design``."""
    asset_iri: str | None
    slot_iri: str
    item_iri: str
    statements: tuple[Statement, ...]
    """What the files say of it. The first has both bounds, if any has."""

    @property
    def row(self) -> tuple[str, str, str, str, str, str]:
        """The six columns of `steplift history`."""
        return self.asset, self.slot, self.item, stamp(self.start), stamp(self.end), self.kind

    @property
    def occupancies(self) -> tuple[str, ...]:
        """The IRIs of its `sl:Occupancy` nodes."""
        return tuple(statement.iri for statement in self.statements)

    @property
    def files(self) -> tuple[str, ...]:
        """The IRIs of the files that state it."""
        return tuple(dict.fromkeys(statement.file_iri for statement in self.statements))

    def __repr__(self) -> str:
        columns = (f"{name}={cell!r}" for name, cell in zip(COLUMNS, self.row, strict=True))
        return f"Stay({', '.join(columns)})"


class Filter(NamedTuple):
    at: datetime | None = None
    asset: str | None = None
    slot: str | None = None
    item: str | None = None


def history_of(collection: Collection, wanted: Filter) -> list[Stay]:
    """The history, with a warning for each doubt about it and for each id that nothing has."""

    def read() -> list[_Stated]:
        # Facts that are resolved in this process need not become triples first.
        if collection.resolved() or _is_quicker_to_resolve(collection.store, wanted):
            return list(_of_fleet(collection.facts().fleet, wanted))
        return list(_of_graph(collection.graph(Needs(None)), wanted))

    found, doubts = collection.steadily(lambda: (read(), collection.doubts(["stays"])))
    if wanted.at:
        stays = [next(_rows(*pair)) for pair in found if pair[0].holds(wanted.at)]
    else:
        stays = [row for pair in found for row in _rows(*pair)]
    names = {"asset": wanted.asset, "slot": wanted.slot, "item": wanted.item}
    ids = None
    if any(name is not None for name in names.values()):
        ids = {*filter(None, names.values()), *(name for s in stays for name in (s.item, s.asset))}
    tell(touching(doubts, ["stays"], ids))
    if ids and not stays:
        from steplift.queries.hints.answers import history_hints

        for hint in history_hints(collection, names):
            warn(hint)
    return History(sorted(stays, key=_order), (one for _, records in found for one in records))


def _is_quicker_to_resolve(store: Graph | None, wanted: Filter) -> bool:
    """Whether to resolve a store's stays again, which is ten times as fast as reading them all.

    The answer is no for a filter by id, and for stored RDF, which may state facts of its own.
    """
    if not store or not store.keeps_records or wanted.asset or wanted.slot or wanted.item:
        return False
    return all(record.kind != "rdf" for record in store.files())


def _order(stay: Stay) -> tuple[object, ...]:
    """A sort key that orders stays by their six columns. An unknown date comes first."""
    bounds = stay.start is not None, stay.start, stay.end is not None, stay.end
    return *stay[:3], *bounds, stay.kind, stay.slot_iri, stay.item_iri


def _of_fleet(fleet: Fleet, wanted: Filter) -> Iterator[_Stated]:
    """The stays of a resolved fleet that match the filter's ids, each with its records."""

    def is_called(item: model.Item | None, name: str | None) -> bool:
        return name is None or (name in (item.id, *item.aliases) if item else not name)

    @cache
    def thing(one: model.Item | model.Slot | None) -> ThingView:
        return ThingView(one.iri, one.id, one.node) if one else ThingView()

    for stay in fleet.stays:
        slot, item = stay.slot, stay.item
        is_wanted = is_called(item, wanted.item) and is_called(slot.asset, wanted.asset)
        if is_wanted and wanted.slot in (None, slot.id):
            things = thing(slot.asset), thing(slot), thing(item)
            start, end = [None if at is None else datetime_of(at) for at in stay.shown]
            later = tuple(datetime_of(other.at) for other, _ in stay.ends[1:])
            yield Period("", stay.kind, *things, start, end, later), stay.records


def _of_graph(graph: Graph, wanted: Filter) -> Iterator[_Stated]:
    """The stays in a graph's facts that match the filter's ids, each with its records."""
    from steplift.records.stated import Stated

    pattern, roles = "", ("item", "asset", "slot")
    for role in roles:
        if name := getattr(wanted, role):
            called = sparql_match(f"?the_{role} fact:id|fact:alias", name, f"?{role}_name")
            pattern += f"{called} $stay fact:{role} ?the_{role} . "
    pattern += "$stay fact:slot ?slot . "
    periods = Reader(graph).periods(pattern.replace("$stay fact:", "?x fact:"))
    stated = Stated(Source("", ""))
    for path in ("fact:record", "fact:record/(sl:asset|sl:slot|sl:item|sl:statedIn)"):
        found = graph.described(f"{pattern} $stay {path} ?x .", facts_only=False)
        for iri, said in found.items():
            for property_, values in said.items():
                for value in values:
                    stated.add(iri, property_, value)
    records = {one.place.iri: one for one in stated.records().of(Occupancy)}
    for period in periods:
        if not any(getattr(wanted, role) == "" != getattr(period, role).id for role in roles):
            own = (records.get(iri) or _unstated(iri, period) for iri in period.records)
            yield period, [_with_path(record, graph) for record in own]


def _unstated(iri: str, stay: Period) -> Occupancy:
    """A stand-in for a stay's record, made from the facts when the graph lacks the record."""
    from steplift.records.stated import file_of

    asset, slot, item = (Thing(t.node, t.id, t.id, t.is_individual) for t in stay[2:5])
    place = Place(iri, Source(file_of(iri) or "", file_of(iri) or ""))
    return Occupancy(place, asset if asset.iri else None, slot, item, None, None, stay.kind)


def _with_path(record: Occupancy, graph: Graph) -> Occupancy:
    """The record, with its file named by its full path if the graph knows it."""
    return record._replace(place=record.place._replace(source=graph.source(*record.place.source)))


def _rows(stay: Period, records: list[Occupancy]) -> Iterator[Stay]:
    """A row for each end that a stay is given. A record goes with the end nearest to its own."""
    names = stay.asset.id, stay.slot.id, stay.item.id
    nodes = stay.asset.node or None, stay.slot.node, stay.item.node
    said = sorted(map(_statement, records), key=lambda s: ((not s.start) + (not s.end), s.iri))
    if not (stay.end and stay.disputed):
        yield Stay(*names, stay.start, stay.end, stay.kind, *nodes, tuple(said))
        return
    ends = stay.end, *stay.disputed
    own: dict[datetime, list[Statement]] = {end: [] for end in ends}
    for one in said:
        at = one.end or ends[0]
        own[at if at in own else min(ends, key=lambda end: abs(end - at))].append(one)
    for end in ends:
        yield Stay(*names, stay.start, end, stay.kind, *nodes, tuple(own[end]))


def _datetime(moment: Moment | None) -> datetime | None:
    return datetime_of(moment.at) if moment else None


def _statement(record: Occupancy) -> Statement:
    """An occupancy record as the public `Statement`."""
    place, asset, slot, item, start, end, kind = record
    return Statement(
        *(asset.id if asset else "", slot.id, item.id, _datetime(start), _datetime(end), kind),
        *(_node(asset) if asset else None, _node(slot), _node(item)),
        *(place.iri, place.origin or place.iri, place.source.iri, place.source.name),
        *(place.instance, place.line),
    )


def _node(thing: Thing) -> NamedThing:
    """A record's asset, slot or item as the public `NamedThing`."""
    if not thing.owner:
        return NamedThing(thing.iri, thing.number, thing.individual)
    bare = vocabulary.identity(thing.number, individual=thing.individual)
    return NamedThing(thing.iri, thing.number, thing.individual, thing.owner, bare)
