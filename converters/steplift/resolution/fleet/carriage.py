"""Which asset's flights each item took part in, at any depth. None counts twice for an item."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from steplift.resolution.fleet.logs import Log
from steplift.resolution.fleet.model import EVER, NEVER, Cut, Edge, Holders, Item, Run, Stay


class Carriage(NamedTuple):
    """An item is within an asset that flies, by way of one of its own stays."""

    carrier: Item
    stay: Stay | None
    """None for the asset itself."""
    since: Edge
    till: Edge
    boarded: int
    """The start of the stay in the carrier's own slot."""
    through: Holders | None = None


def carriages(carriers: Iterable[Item]) -> dict[Item, list[Carriage]]:
    """From each asset that flies, down through all that it held."""
    found: dict[Item, list[Carriage]] = defaultdict(list)
    for carrier in carriers:
        pending = [(carrier, Carriage(carrier, None, Edge(EVER), Edge(NEVER), EVER))]
        seen = set()
        for holder, way in pending:
            found[holder].append(way)
            for stay in holder.held if holder.individual else ():
                if stay.since.at >= way.till.at:
                    break
                if stay.till.at <= way.since.at or not stay.start or stay.item is carrier:
                    continue
                since = stay.since if stay.since.at >= way.since.at else way.since
                till = stay.till if stay.till.at <= way.till.at else way.till
                if since.at < till.at and (key := (stay, since.at, till.at)) not in seen:
                    seen.add(key)
                    boarded = way.boarded if way.stay else since.at
                    through = Holders(holder, way.through)
                    inner = Carriage(carrier, stay, since, till, boarded, through)
                    pending.append((stay.item, inner))
    return found


def add_runs(ways: dict[Item, list[Carriage]], logs: dict[Item, Log]) -> None:
    """Give each stay its runs."""
    carried = {item for item, own in ways.items() if item in logs and any(w.stay for w in own)}
    for item, own in ways.items():
        # An engine's own log stands beside its aircraft's; two aircraft are rivals.
        rivals: dict[object, list[Carriage]] = defaultdict(list)
        for way in own:
            if way.stay and way.carrier in logs:
                alone = way.carrier if way.carrier in carried else None
                rivals[alone if item.individual else way.stay].append(way)
        if item in logs:
            dated = (s for s in item.stays if s.start and s.since.at < s.till.at)
            rivals[item] = [Carriage(item, s, s.since, s.till, s.since.at) for s in dated]
        for group in rivals.values():
            reached: dict[Item, Cut] = {}
            for way in _one_at_a_time(group):
                log, before = logs[way.carrier], reached.get(way.carrier, Cut(0, 0))
                first, last = log.opening(way.since), log.closing(way.till)
                first = Cut(max(first.flights, before.flights), max(first.seconds, before.seconds))
                if way.stay and (first.flights < last.flights or first.seconds < last.seconds):
                    runs = way.stay.own if way.carrier is item else way.stay.runs
                    runs.append(Run(log, way.since, way.till, first, last, way.through))
                    reached[way.carrier] = last


def _one_at_a_time(ways: list[Carriage]) -> list[Carriage]:
    """In order of time. While an item is in two places, the later fitting counts."""
    ways.sort(key=lambda way: (way.since.at, way.boarded, way.carrier.iri, way.till.at))
    if all(a.till.at <= b.since.at for a, b in pairwise(ways)):
        return ways
    return list(_latest(ways))


def _latest(ways: list[Carriage]) -> Iterator[Carriage]:
    running: list[Carriage] = []
    now = Edge(EVER)
    for way in (*ways, None):
        next_ = way.since if way else Edge(NEVER)
        while running and now.at < next_.at:
            top = running[-1]
            if top.till.at > now.at:
                till = top.till if top.till.at <= next_.at else Edge(next_.at, next_.at)
                yield top._replace(since=now, till=till)
                now = Edge(till.at, till.at)
            if top.till.at <= now.at:
                running.pop()
        if way:
            running.append(way)
            now = way.since
