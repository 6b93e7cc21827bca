"""A fleet's facts as N-Triples, in parts, so that a query is given only those that it can see."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import DAY, stamp
from steplift.facts.fleet.logs import Log
from steplift.facts.fleet.model import Amount, Item, Slot, Stay
from steplift.facts.fleet.plans import plan_outcomes
from steplift.facts.fleet.presences import presences
from steplift.facts.fleet.resolving import Fleet
from steplift.facts.terms import Pairs, described, hours, integer, moment, node, sources, text
from steplift.vocabulary import FACT, FACT_NODE, RDF, XSD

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
        pairs += _flown(Amount.total(run.amount for run in fleet.flying.runs(item)))
        pairs.append(("stays", integer(len(item.stays))))
        if item.number and (others := sharing[item.individual, item.number] - 1):
            pairs.append(("namesakes", integer(others)))
        if item.individual:
            (cycles, seconds), basis, records = fleet.lives.of(item)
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
    assert fleet.flying
    outcomes = plan_outcomes(fleet.stays)
    for stay in fleet.stays:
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
    assert fleet.flying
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
                *_flown(one.amount),
                ("stay", node(own)),
            ]
            yield described(vocabulary.digested_fact("presence", *key), "Presence", pairs)


def run_lines(fleet: Fleet) -> Iterator[str]:
    runs = [(log.asset, "", log.as_run) for log in fleet.flying.logs.values()]
    runs += [(stay.item, stay_iri(stay), run) for stay in fleet.stays for run in stay.runs]
    for item, stay, (log, since, _, first, last) in runs:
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
    """There are many flights, so this is written for speed."""
    stem = vocabulary.fact("flight", log.asset.iri).replace(FACT_NODE, "<" + FACT_NODE, 1)
    class_, asset = f" <{RDF}type> <{FACT}Flight> .\n", f" <{FACT}asset> <{log.asset.iri}> .\n"
    start_, end_, dated = f' <{FACT}start> "', f' <{FACT}end> "', f'"^^<{XSD}dateTime> .\n'
    record, hours_, flights_ = (f" <{FACT}{name}> " for name in ("record", "hours", "flights"))
    one, again, last, nth = integer(1), log.again, None, 0
    for index, flight in enumerate(log.flights):
        start, end, seconds, cycles, zone, id_, within, row = flight
        nth = nth + 1 if start == last else 0
        last = start
        if index < skipped:
            continue
        left = stamp(start)
        iri = f"{stem}:{left}:{nth}>" if nth else f"{stem}:{left}>"
        if zone is not None:
            iri, end = f"{iri[:-1]}:day>", end + DAY
        lines = (
            f"{iri}{class_}{iri}{asset}{iri}{start_}{left}{dated}{iri}{end_}{stamp(end)}{dated}"
            f"{iri}{record}<{within.iri}{row or ''}> .\n"
        )
        if seconds is not None:
            lines += f"{iri}{hours_}{hours(seconds)} .\n"
        if cycles is not None:
            lines += f"{iri}{flights_}{one if cycles == 1 else integer(cycles)} .\n"
        if id_ or not row or again:
            others = again.get(flight, ()) if again else ()
            name = id_ or min((other.id for other in others if other.id), default="")
            pairs = {("number", text(name)), *sources(f.place for f in (flight, *others))}
            pairs.discard(("record", f"<{within.iri}{row or ''}>"))
            lines += "".join(sorted(f"{iri} <{FACT}{p}> {term} .\n" for p, term in pairs if term))
        yield lines
