"""A fleet's facts as N-Triples, in parts, so that a query is given only those that it can see."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import stamp
from steplift.resolution import terms
from steplift.resolution.fleet.logs import Log
from steplift.resolution.fleet.model import Item, Slot, Stay
from steplift.resolution.fleet.plans import plan_outcomes
from steplift.resolution.fleet.presences import presences
from steplift.resolution.fleet.resolving import Fleet
from steplift.resolution.fleet.use.figures import CYCLES, HOURS, Figure, scale
from steplift.resolution.terms import Pairs, described, hours, integer, moment, node, sources, text
from steplift.vocabulary import FACT, RDF, XSD

CLASSES = {"realized": "Stay", "planned": "PlannedStay", "design": "DesignedStay"}


def _used(
    figure: Callable[[str], Figure | None], names: tuple[str, str] = ("hours", "flights")
) -> Pairs:
    """The estimates in the two built-in measures."""
    seconds, cycles = ((figure(measure) or Figure()).value for measure in (HOURS, CYCLES))
    yield names[1], integer(None if cycles is None else round(cycles / scale(CYCLES)))
    yield names[0], hours(seconds)


def _since_new(fleet: Fleet, item: Item) -> Pairs:
    yield from _used(partial(fleet.use.counter, item), ("hoursSinceNew", "cyclesSinceNew"))
    last = [fleet.use.readings(item, measure)[-1:] for measure in (HOURS, CYCLES)]
    time, cycles = (f"stated {one[0].date}" if one else "recorded flights only" for one in last)
    yield "basis", text(time if time == cycles else f"hours: {time}; cycles: {cycles}")
    yield from (("totals", node(reading.place.iri)) for one in last for reading in one)


def _named(thing: Item | Slot) -> Pairs:
    yield "id", quoted(thing.id)
    yield "label", text(thing.id or min(thing.names, default=""))
    yield from (("name", text(name)) for name in sorted(thing.names))
    yield "node", node(thing.node)
    yield from (("otherNode", node(iri)) for iri in sorted(thing.nodes - {thing.node}))
    yield from sources(thing.places)


def thing_lines(fleet: Fleet) -> Iterator[str]:
    sharing = Counter((item.individual, item.number) for item in fleet.items)
    for item in fleet.items:
        pairs = [*_named(item), ("partNumber", text(item.part)), ("owner", text(item.owner))]
        pairs += [("alias", text(alias)) for alias in sorted(item.aliases)]
        pairs += _used(partial(fleet.use.gained, item))
        pairs.append(("stays", integer(len(item.stays))))
        if item.number and (others := sharing[item.individual, item.number] - 1):
            pairs.append(("namesakes", integer(others)))
        pairs += _since_new(fleet, item) if item.individual else ()
        yield described(item.iri, "Individual" if item.individual else "Part", pairs)


def slot_lines(fleet: Fleet) -> Iterator[str]:
    for slot in fleet.slots:
        pairs = [*_named(slot), ("slotOf", node(slot.asset.iri if slot.asset else None))]
        pairs += [("kind", text(kind)) for kind in sorted(slot.kinds)]
        pairs += [("a", node(FACT + "EngineSlot"))] * slot.for_engine
        yield described(slot.iri, "Slot", pairs)


def stay_iri(stay: Stay) -> str:
    when = str(stay.start) if stay.start else f"until {stay.end or ''}"
    return vocabulary.digested_fact("stay", stay.kind, stay.slot.iri, stay.item.iri, when)


def _real(fleet: Fleet, stay: Stay) -> Pairs:
    """What only a real stay has: its use, and how it ended."""
    yield from _used(partial(fleet.use.during, [stay])) if fleet.use.measures else ()
    if not stay.end:
        yield "openAtSecond", integer(fleet.use.end)
    yield "reason", text("; ".join(fleet.removals.reasons.get(stay, ())))
    if (unscheduled := fleet.removals.unscheduled.get(stay)) is not None:
        yield "unscheduled", text(str(unscheduled).lower())
        is_last = all(other.end for other in stay.item.stays) and stay is max(
            stay.item.stays, key=lambda s: s.till.at
        )
        yield "lastStayOf", node(stay.item.iri if is_last else None)


def stay_lines(fleet: Fleet) -> Iterator[str]:
    outcomes = plan_outcomes(fleet.stays)
    for stay in fleet.stays:
        start, end = stay.shown
        own = [real for real in outcomes.get(stay, ()) if real.item is stay.item]
        pairs = [
            ("asset", node(stay.slot.asset.iri if stay.slot.asset else None)),
            ("slot", node(stay.slot.iri)),
            ("item", node(stay.item.iri)),
            ("start", moment(start)),
            ("end", moment(end)),
            ("startSecond", integer(start)),
            ("endSecond", integer(end)),
            *(("disputedEnd", moment(other.at)) for other, _ in stay.ends[1:]),
            *(_real(fleet, stay) if stay.kind == "realized" else ()),
            *sources(record.place for record in stay.records),
            *(("outcome", node(stay_iri(real))) for real in outcomes.get(stay, ())),
            *(("fulfilledBy", node(stay_iri(real))) for real in own[:1]),
        ]
        yield described(stay_iri(stay), CLASSES[stay.kind], pairs)


def presence_lines(fleet: Fleet) -> Iterator[str]:
    for stay in fleet.stays:
        own = stay_iri(stay)
        for one in presences(stay) if stay.kind == "realized" else ():
            key = own, one.holder.iri, str(one.since.at), str(one.till.at)
            pairs = [
                ("asset", node(one.holder.iri)),
                ("item", node(stay.item.iri)),
                ("path", quoted(one.path)),
                ("depth", integer(one.depth)),
                ("start", moment(one.start)),
                ("end", moment(one.end)),
                *_used(partial(fleet.use.during, one.stays)),
                ("stay", node(own)),
            ]
            yield described(vocabulary.digested_fact("presence", *key), "Presence", pairs)


def activity_lines(fleet: Fleet) -> Iterator[str]:
    found: dict[str, list[tuple[str, str | None]]] = {}
    for item, one in sorted(fleet.activities, key=lambda pair: pair[1].place.iri):
        end = one.end and one.end.at
        key = one.id or one.place.iri, item.iri, str(one.start.at), str(end)
        pairs = [("asset", node(item.iri)), ("number", text(one.id))]
        pairs += [("start", moment(one.start.at)), ("end", moment(end)), *sources([one.place])]
        found.setdefault(vocabulary.digested_fact("activity", *key), []).extend(pairs)
    return (described(iri, "Activity", pairs) for iri, pairs in found.items())


def flight_lines(fleet: Fleet) -> Iterator[str]:
    for log in fleet.logs.values():
        yield from log_lines(log)


def log_lines(log: Log, skipped: int = 0) -> Iterator[str]:
    """There are many flights, so this is written for speed, and for a small store.

    A flight that a table states is the very node of its row: a link to that would take a quarter
    of the flight's room. Nor is the arrival stated, which the start and the hours give.
    """
    stem = vocabulary.fact("flight", log.asset.iri)
    class_, asset = f" <{RDF}type> <{FACT}Flight> .\n", f" <{FACT}asset> <{log.asset.iri}> .\n"
    start_, dated = f' <{FACT}start> "', f'"^^<{XSD}dateTime> .\n'
    hours_, flights_ = f" <{FACT}hours> ", f" <{FACT}flights> "
    one, again = integer(1), log.again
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
        if id_ or not row or again:
            others = again.get(flight, ()) if again else ()
            name = id_ or min((other.id for other in others if other.id), default="")
            pairs = {("number", text(name)), *sources(f.place for f in (flight, *others))}
            pairs.discard(("record", iri))
            lines += "".join(sorted(f"{iri} <{FACT}{p}> {term} .\n" for p, term in pairs if term))
        yield lines


def doubt_lines(fleet: Fleet) -> Iterator[str]:
    return terms.doubt_lines(fleet.doubts(), fleet.places)
