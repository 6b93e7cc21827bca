"""A fleet's facts as N-Triples, in parts, so that a query is given only those that it can see."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import stamp
from steplift.resolution import terms
from steplift.resolution.fleet.logs import Log
from steplift.resolution.fleet.model import Amount, Item, Slot, Stay
from steplift.resolution.fleet.plans import plan_outcomes
from steplift.resolution.fleet.presences import presences
from steplift.resolution.fleet.resolving import Fleet
from steplift.resolution.terms import Pairs, described, hours, integer, moment, node, sources, text
from steplift.vocabulary import FACT, RDF, XSD

CLASSES = {"realized": "Stay", "planned": "PlannedStay", "design": "DesignedStay"}


def _flown(amount: Amount) -> Pairs:
    return ("flights", integer(amount.cycles)), ("hours", hours(amount.seconds))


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
        flown = Amount.total(run.amount for run in fleet.flying.runs(item))
        pairs += _flown(flown)
        pairs.append(("stays", integer(len(item.stays))))
        if item.number and (others := sharing[item.individual, item.number] - 1):
            pairs.append(("namesakes", integer(others)))
        if item.individual:
            (cycles, seconds), basis, records = fleet.lives.of(item, flown)
            pairs += [("hoursSinceNew", hours(seconds)), ("cyclesSinceNew", integer(cycles))]
            pairs += [("basis", text(basis)), *(("totals", node(r.place.iri)) for r in records)]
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


def stay_lines(fleet: Fleet) -> Iterator[str]:
    outcomes = plan_outcomes(fleet.stays)
    for stay in fleet.flown_stays():
        start, end = stay.start and stay.start.at, stay.end and stay.end.at
        pairs = [
            ("asset", node(stay.slot.asset.iri if stay.slot.asset else None)),
            ("slot", node(stay.slot.iri)),
            ("item", node(stay.item.iri)),
            ("start", moment(start)),
            ("end", moment(end)),
            ("startSecond", integer(start)),
            ("endSecond", integer(end)),
            *(("disputedEnd", moment(other.at)) for other, _ in stay.ends[1:]),
            *(_flown(stay.amount) if stay.kind == "realized" and stay.start else ()),
            *sources(record.place for record in stay.records),
            *(("outcome", node(stay_iri(real))) for real in outcomes.get(stay, ())),
        ]
        yield described(stay_iri(stay), CLASSES[stay.kind], pairs)


def presence_lines(fleet: Fleet) -> Iterator[str]:
    for stay in fleet.flown_stays():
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
                *_flown(one.amount),
                ("stay", node(own)),
            ]
            yield described(vocabulary.digested_fact("presence", *key), "Presence", pairs)


def run_lines(fleet: Fleet) -> Iterator[str]:
    runs = [(log.asset, "", log.as_run) for log in fleet.flying.logs.values()]
    runs += [(stay.item, stay_iri(stay), run) for stay in fleet.flown_stays() for run in stay.runs]
    for item, stay, (log, since, _, first, last, _) in runs:
        pairs = [
            ("flownBy", node(item.iri)),
            ("during", node(stay)),
            ("carrier", node(log.asset.iri)),
            ("flightsBefore", integer(log.cycles[first.flights])),
            ("hoursBefore", hours(first.seconds)),
            ("flightsAfter", integer(log.cycles[max(first.flights, last.flights)])),
            ("hoursAfter", hours(last.seconds)),
        ]
        iri = vocabulary.digested_fact("run", stay, log.asset.iri, str(since.at))
        yield described(iri, "Run", pairs)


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
    for log in fleet.flying.logs.values():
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
    for flight in log.flights[skipped:]:
        start, _, seconds, cycles, zone, id_, within, row = flight
        left = stamp(start)
        if row:
            iri = f"<{within.iri}{row}>"
        elif zone is None:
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
    return terms.doubt_lines(fleet.doubts, fleet.places)
