"""A fleet's facts as N-Triples, in parts, so that a query is given only those that it can see."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from operator import attrgetter

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import stamp
from steplift.records.model import Flight
from steplift.resolution import terms
from steplift.resolution.fleet.logs import Log
from steplift.resolution.fleet.model import FleetStay, Item, Slot
from steplift.resolution.fleet.plans import plan_outcomes
from steplift.resolution.fleet.presences import Presence, presences
from steplift.resolution.fleet.resolving import Fleet
from steplift.resolution.fleet.use.figures import CYCLES, HOURS, Figure, scale
from steplift.resolution.terms import (
    Fields,
    T,
    Wanted,
    described,
    each_described,
    hours,
    integer,
    moment,
    node,
    source_fields,
    sources,
    text,
)
from steplift.vocabulary import FACT, RDF, XSD

CLASSES = {"realized": "Stay", "planned": "PlannedStay", "design": "DesignedStay"}


def _link(thing: Item | Slot | None) -> str | None:
    """The IRI of an item or slot in N-Triples, or None."""
    return f"<{thing.iri}>" if thing else None


def _used(
    figure: Callable[[T, str], Figure | None], names: tuple[str, str] = ("hours", "flights")
) -> Fields[T]:
    """The fields for the estimated hours and cycles of a fact, under these two names."""

    def value(fact: T, measure: str) -> int | None:
        return (figure(fact, measure) or Figure()).value

    return {
        names[1]: lambda fact: whole_cycles(value(fact, CYCLES)),
        names[0]: lambda fact: hours(value(fact, HOURS)),
    }


def whole_cycles(value: int | None) -> str | None:
    """Thousandths of a cycle as an integer literal of cycles, or None."""
    return None if value is None else integer(round(value / scale(CYCLES)))


_NAMED: Fields[Item | Slot] = {
    "id": lambda thing: quoted(thing.id),
    "label": lambda thing: text(thing.id or min(thing.names, default="")),
    "name": lambda thing: map(text, thing.names),
    "node": lambda thing: node(thing.node),
    "otherNode": lambda thing: map(node, sorted({*thing.nodes} - {thing.node})),
    **source_fields(attrgetter("places")),
}


def thing_lines(fleet: Fleet, wanted: Wanted = None) -> Iterator[str]:
    """The triples of each individual and part, with only the `wanted` properties if given."""
    sharing = cache(lambda: Counter((item.individual, item.number) for item in fleet.items))

    def namesakes(item: Item) -> str | None:
        others = sharing()[item.individual, item.number] - 1
        return integer(others) if item.number and others else None

    def since_new(item: Item, measure: str) -> Figure | None:
        return fleet.use.counter(item, measure) if item.individual else None

    def basis(item: Item) -> str | None:
        last = (fleet.use.readings(item, measure)[-1:] for measure in (HOURS, CYCLES))
        time, cycles = (f"stated {one[0].date}" if one else "recorded flights only" for one in last)
        return text(time if time == cycles else f"hours: {time}; cycles: {cycles}")

    def totals(item: Item) -> list[str | None]:
        last = (fleet.use.readings(item, measure)[-1:] for measure in (HOURS, CYCLES))
        return [node(reading.place.iri) for one in last for reading in one]

    fields: Fields[Item] = {
        "a": lambda item: node(FACT + ("Individual" if item.individual else "Part")),
        **_NAMED,
        "partNumber": lambda item: text(item.part),
        "owner": lambda item: text(item.owner),
        "alias": lambda item: map(text, item.aliases),
        **_used(lambda item, measure: fleet.use.gained(item, measure)),
        "stays": lambda item: integer(len(item.stays)),
        "namesakes": namesakes,
        **_used(since_new, ("hoursSinceNew", "cyclesSinceNew")),
        "basis": lambda item: basis(item) if item.individual else None,
        "totals": totals,
    }
    return each_described(fleet.items, attrgetter("iri"), fields, wanted)


def slot_lines(fleet: Fleet, wanted: Wanted = None) -> Iterator[str]:
    """The triples of each slot, with only the `wanted` properties if given."""
    classes = FACT + "Slot", FACT + "EngineSlot"
    fields: Fields[Slot] = {
        "a": lambda slot: map(node, classes[: 1 + (slot in fleet.engines.slots)]),
        **_NAMED,
        "slotOf": lambda slot: _link(slot.asset),
        "kind": lambda slot: map(text, slot.kinds),
    }
    return each_described(fleet.slots, attrgetter("iri"), fields, wanted)


def stay_iri(stay: FleetStay) -> str:
    when = str(stay.start) if stay.start else f"until {stay.end or ''}"
    return vocabulary.digested_fact("stay", stay.kind, stay.slot.iri, stay.item.iri, when)


def stay_lines(fleet: Fleet, wanted: Wanted = None) -> Iterator[str]:
    """The triples of each stay, with only the `wanted` properties if given."""
    outcomes = cache(lambda: plan_outcomes(fleet.stays))

    def gained(stay: FleetStay, measure: str) -> Figure | None:
        return fleet.use.during([stay], measure) if stay.kind == "realized" else None

    def unscheduled(stay: FleetStay) -> str | None:
        said = fleet.removals.unscheduled.get(stay)
        return None if said is None else text(str(said).lower())

    def fulfilled_by(plan: FleetStay) -> str | None:
        own = (real for real in outcomes().get(plan, ()) if real.item is plan.item)
        return node(next(map(stay_iri, own), None))

    fields: Fields[FleetStay] = {
        "a": lambda stay: node(FACT + CLASSES[stay.kind]),
        "asset": lambda stay: _link(stay.slot.asset),
        "slot": lambda stay: _link(stay.slot),
        "item": lambda stay: _link(stay.item),
        "start": lambda stay: moment(stay.shown[0]),
        "end": lambda stay: moment(stay.shown[1]),
        "startSecond": lambda stay: integer(stay.shown[0]),
        "endSecond": lambda stay: integer(stay.shown[1]),
        "disputedEnd": lambda stay: [moment(other.at) for other, _ in stay.ends[1:]],
        **_used(gained),
        "openAtSecond": lambda s: integer(fleet.use.end) if _is_running(s) else None,
        "reason": lambda stay: text("; ".join(fleet.removals.reasons.get(stay, ()))),
        "unscheduled": unscheduled,
        "lastStayOf": lambda stay: _link(stay.item) if stay in fleet.removals.last else None,
        **source_fields(lambda stay: (record.place for record in stay.records)),
        "outcome": lambda plan: [node(stay_iri(real)) for real in outcomes().get(plan, ())],
        "fulfilledBy": fulfilled_by,
    }
    return each_described(fleet.stays, stay_iri, fields, wanted)


def open_starts(fleet: Fleet, _: str) -> Iterator[str]:
    """The triples of the starts of the stays that have not ended."""
    fields: Fields[FleetStay] = {"start": lambda stay: moment(stay.shown[0])}
    return each_described(filter(_is_running, fleet.stays), stay_iri, fields, None)


def _is_running(stay: FleetStay) -> bool:
    """Whether a stay is real and has not ended."""
    return stay.kind == "realized" and not stay.end


def presence_lines(fleet: Fleet, wanted: Wanted = None) -> Iterator[str]:
    """The triples of each item's presence in each of its holders, at any depth."""
    real = (stay for stay in fleet.stays if stay.kind == "realized")
    return _presence_lines(fleet, real, wanted)


def presences_of(fleet: Fleet, name: str) -> Iterator[str]:
    """The N-Triples of the presences of the items that have this id or alias."""
    items = (item for item in fleet.items if name == item.id or name in item.aliases)
    return _presence_lines(fleet, (stay for item in items for stay in item.stays), None)


def _presence_lines(fleet: Fleet, stays: Iterable[FleetStay], wanted: Wanted) -> Iterator[str]:
    """The triples of the presences that follow from these stays."""
    own = cache(stay_iri)

    def iri(one: Presence) -> str:
        key = own(one.stays[0]), one.holder.iri, str(one.since), str(one.till)
        return vocabulary.digested_fact("presence", *key)

    fields: Fields[Presence] = {
        "a": lambda _: node(FACT + "Presence"),
        "asset": lambda one: _link(one.holder),
        "item": lambda one: _link(one.stays[0].item),
        "path": lambda one: quoted(one.path),
        "depth": lambda one: integer(one.depth),
        "start": lambda one: moment(one.start),
        "end": lambda one: moment(one.end),
        **_used(lambda one, measure: fleet.use.during(one.stays, measure)),
        "stay": lambda one: node(own(one.stays[0])),
    }
    return each_described((one for stay in stays for one in presences(stay)), iri, fields, wanted)


def activity_lines(fleet: Fleet) -> Iterator[str]:
    """The triples of each activity. Records with the same id, asset and times are merged."""
    found: dict[str, list[tuple[str, str | None]]] = {}
    for item, one in sorted(fleet.activities, key=lambda pair: pair[1].place.iri):
        end = one.end and one.end.at
        key = one.id or one.place.iri, item.iri, str(one.start.at), str(end)
        pairs = [("asset", node(item.iri)), ("number", text(one.id))]
        pairs += [("start", moment(one.start.at)), ("end", moment(end)), *sources([one.place])]
        found.setdefault(vocabulary.digested_fact("activity", *key), []).extend(pairs)
    return (described(iri, "Activity", pairs) for iri, pairs in found.items())


def flight_lines(fleet: Fleet) -> Iterator[str]:
    """The triples of every asset's flight log."""
    for log in fleet.logs.values():
        yield from log_lines(log)


def log_lines(log: Log, skipped: int = 0) -> Iterator[str]:
    """The N-Triples of a log's flights, after the first `skipped`. Tuned for speed and size.

    A flight from a table uses its row's node, since a link to the row would take a quarter of the
    flight's space. The arrival is left out, because the start and the hours give it.
    """
    stem = vocabulary.fact("flight", log.asset.iri)
    class_, asset = f" <{RDF}type> <{FACT}Flight> .\n", f" <{FACT}asset> <{log.asset.iri}> .\n"
    start_, dated = f' <{FACT}start> "', f'"^^<{XSD}dateTime> .\n'
    hours_, flights_ = f" <{FACT}hours> ", f" <{FACT}flights> "
    one, repeats = integer(1), log.repeats
    for number, flight in enumerate(log.flights[skipped:], skipped):
        start, _, seconds, cycles, zone, id_, within, row = flight
        if not (seconds or cycles):
            continue
        left = stamp(start)
        if row:
            iri = f"<{within.iri}{row}>"
        elif zone is None and not (number and log.starts[number - 1] == start):
            iri = f"<{stem}:{left}>"
        else:
            iri = f"<{vocabulary.digested_fact('flight', stem, within.iri)}>"
        lines = f"{iri}{class_}{iri}{asset}{iri}{start_}{left}{dated}"
        if seconds is not None:
            lines += f"{iri}{hours_}{hours(seconds)} .\n"
        if cycles is not None:
            lines += f"{iri}{flights_}{one if cycles == 1 else integer(cycles)} .\n"
        if id_ or not row or repeats:
            lines += _origin_lines(iri, flight, repeats.get(flight, ()) if repeats else ())
        yield lines


def _origin_lines(iri: str, flight: Flight, repeats: Sequence[Flight]) -> str:
    """The lines for a flight's number, and for the records that state it."""
    name = flight.id or min((other.id for other in repeats if other.id), default="")
    pairs = {("number", text(name)), *sources(f.place for f in (flight, *repeats))}
    pairs.discard(("record", iri))
    return "".join(sorted(f"{iri} <{FACT}{p}> {term} .\n" for p, term in pairs if term))


def doubt_lines(fleet: Fleet) -> Iterator[str]:
    """The triples of the fleet's doubts."""
    return terms.doubt_lines(fleet.doubts(), fleet.places)
