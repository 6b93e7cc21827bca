"""The facts about use as N-Triples: lives, gains, limits and runs."""

from __future__ import annotations

from collections.abc import Iterator

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import Moment, asked_moment, seconds_of
from steplift.resolution.fleet.model import NEVER
from steplift.resolution.fleet.resolving import Fleet
from steplift.resolution.fleet.triples import stay_iri, whole_cycles
from steplift.resolution.fleet.use.figures import CYCLES, HOURS, Figure, scale
from steplift.resolution.fleet.use.runs import Runs
from steplift.resolution.terms import Pairs, described, hours, integer, moment, node, sources, text
from steplift.vocabulary import XSD


def _decimal(value: int | None, measure: str, towards: int = 0) -> str | None:
    """A literal with two places, rounded to nearest, or down or up if `towards` is -1 or 1."""
    if value is None:
        return None
    unit = scale(measure)
    hundredths = (value * 100 + (unit // 2, unit - 1, 0)[towards]) // unit
    whole, rest = divmod(abs(hundredths), 100)
    digits = f"{'-' * (hundredths < 0)}{whole}.{rest:02}".rstrip("0").rstrip(".")
    return f'"{digits}"^^<{XSD}decimal>'


def _figure(figure: Figure, measure: str) -> Pairs:
    """The properties of a figure. Bounds are rounded outwards, to include the true value."""
    outwards = not figure.is_exact
    yield "measure", quoted(measure)
    yield "estimate", _decimal(figure.value, measure)
    yield "least", _decimal(figure.least, measure, -outwards)
    yield "most", _decimal(figure.most, measure, outwards)


def life_lines(fleet: Fleet) -> Iterator[str]:
    """The triples of each individual's use since new, in each measure."""
    for item in (item for item in fleet.items if item.individual):
        for measure in fleet.use.measures:
            if figure := fleet.use.counter(item, measure):
                last = (one.place for one in fleet.use.readings(item, measure)[-1:])
                pairs = [("lifeOf", node(item.iri)), *_figure(figure, measure), *sources(last)]
                yield described(vocabulary.digested_fact("life", item.iri, measure), "Life", pairs)


def gain_lines(fleet: Fleet) -> Iterator[str]:
    """The triples of the use gained in each real stay, in each measure."""
    for stay in (stay for stay in fleet.stays if stay.kind == "realized"):
        for measure in fleet.use.measures:
            if figure := fleet.use.during([stay], measure):
                own, legs = stay_iri(stay), fleet.use.layout.of_stay[stay]
                is_counted = legs and stay.item.individual
                before = (
                    fleet.use.counter(stay.item, measure, legs[0].since) if is_counted else None
                )
                pairs = [("gainOf", node(own)), *_figure(figure, measure)]
                pairs.append(("atStart", _decimal(before.value if before else None, measure)))
                yield described(vocabulary.digested_fact("gain", own, measure), "Gain", pairs)


def limit_lines(fleet: Fleet) -> Iterator[str]:
    """The triples of each limit: what is allowed, used and left, and when it is due."""
    for item, record, limit, used, position, due in fleet.limits.all:
        measure, holders = record.measure, [s.slot.asset.iri for s in position if s.slot.asset]
        left = None if used.value is None else limit - used.value
        surely = None if used.most is None else limit - used.most
        pairs = [
            ("limitOn", node(item.iri)),
            ("countsFrom", quoted(record.since)),
            ("allowed", _decimal(limit, measure)),
            *_figure(used, measure),
            ("remaining", _decimal(left, measure)),
            ("surelyRemaining", _decimal(surely, measure, -(not used.is_exact))),
            ("due", None if due is None else f'"{Moment(due, 0)}"^^<{XSD}date>'),
            *(("installedIn", node(iri)) for iri in holders),
            ("outermost", node(holders[-1] if holders else None)),
            ("installedAt", text("/".join(filter(None, (s.slot.id for s in position[::-1]))))),
            *sources([record.place]),
        ]
        iri = vocabulary.digested_fact("limit", item.iri, measure, record.since)
        yield described(iri, "Limit", pairs)


def run_lines(fleet: Fleet) -> Iterator[str]:
    """The triples of each item's runs, and of the carriers' periods of use."""
    runs = Runs(fleet.use, fleet.items)
    for item in fleet.items:
        for run in runs.of.get(item, ()):
            stay = stay_iri(run.stay) if run.stay else ""
            time, cycles = runs.totals(run, HOURS), runs.totals(run, CYCLES)
            pairs = [
                ("flownBy", node(item.iri)),
                ("during", node(stay)),
                ("carrier", node(run.carrier.iri)),
                *zip(("flightsBefore", "flightsAfter"), map(whole_cycles, cycles), strict=True),
                *zip(("hoursBefore", "hoursAfter"), map(hours, time), strict=True),
            ]
            key = stay or item.iri, run.carrier.iri, str(run.since)
            yield described(vocabulary.digested_fact("run", *key), "Run", pairs)
    for carrier, since, till, (seconds, count) in runs.periods():
        pairs = [
            ("usedBy", node(carrier.iri)),
            ("fromSecond", integer(since)),
            ("toSecond", integer(till)),
        ]
        pairs += [("hoursUsed", hours(seconds)), ("cyclesUsed", _decimal(count, CYCLES))]
        yield described(
            vocabulary.digested_fact("period", carrier.iri, str(since)), "UsePeriod", pairs
        )


def lines_before(fleet: Fleet, until: str) -> Iterator[str]:
    """N-Triples that sum up each asset's flights before a moment as a single flight."""
    at = seconds_of(asked_moment(until))
    for item, log in fleet.logs.items():
        # A query goes by the time that a flight is shown with, which for a bare date is in UTC.
        starts = zip(log.starts, log.flights.starts, strict=True)
        later = (start for start, shown in starts if shown >= at)
        cut = min(later, default=NEVER) if any(log.flights.zones) else at
        tallies = (fleet.use.flight_logs.get((item, name)) for name in (HOURS, CYCLES))
        seconds, cycles = (tally.before(cut) if tally else None for tally in tallies)
        pairs = [("asset", node(item.iri)), ("start", moment(at - 1))]
        pairs += [("hours", hours(seconds)), ("flights", whole_cycles(cycles))]
        yield described(vocabulary.digested_fact("flights-before", item.iri), "Flight", pairs)
