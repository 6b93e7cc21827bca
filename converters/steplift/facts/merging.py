"""Statements merged into stays. queries/parts/stays.rq does the same in SPARQL."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from operator import attrgetter

from steplift.records.model import Node, Statement, Stay


def stays(
    statements: Iterable[Statement],
    *,
    at: datetime | None = None,
    asset: str | None = None,
    slot: str | None = None,
    item: str | None = None,
) -> list[Stay]:
    """The rows of the history, in order. A stay that is given two ends has a row for each."""
    return chosen(merged(list(statements)), at, asset, slot, item)


def chosen(
    every: list[Stay], at: datetime | None, asset: str | None, slot: str | None, item: str | None
) -> list[Stay]:
    """The stays that pass the filters. An unknown bound rules out no moment."""
    found = every
    if at:
        found = [s for s in found if (s.start or at) <= at and (not s.end or at < s.end)]
    for column, wanted in (("asset", asset), ("slot", slot), ("item", item)):
        if wanted is not None:
            found = [stay for stay in found if _is_called(stay, column, wanted)]
    return sorted(found, key=attrgetter("row", "slot_iri", "item_iri"))


def _is_called(stay: Stay, column: str, wanted: str) -> bool:
    for statement in stay.statements:
        node = getattr(statement, f"{column}_node")
        if getattr(statement, column) == wanted or (node and node.identifier == wanted):
            return True
    return False


def namesakes(statements: Iterable[Statement]) -> dict[str, set[Node]]:
    """For each number with no owner, the nodes that have that number and an owner."""
    found: dict[str, set[Node]] = defaultdict(set)
    for statement in statements:
        for node in (statement.asset_node, statement.slot_node, statement.item_node):
            if node and node.ownerless:
                found[node.ownerless].add(node)
    return dict(found)


def merged(statements: list[Statement]) -> list[Stay]:
    """All stays. The rows of one that is given several ends follow one another, earliest first."""
    # A number with no owner is the owned thing of that number, if there is just one.
    same = {
        bare: min(nodes).iri for bare, nodes in namesakes(statements).items() if len(nodes) == 1
    }
    placements: dict[tuple[str, str, str], list[Statement]] = defaultdict(list)
    for statement in statements:
        slot, item = statement.slot_node.iri, statement.item_node.iri
        placements[same.get(slot, slot), same.get(item, item), statement.kind].append(statement)
    found = []
    for (slot, item, kind), group in placements.items():
        for start, end, said in _periods(group):
            first = said[0]
            asset = first.asset_node and same.get(first.asset_node.iri, first.asset_node.iri)
            names = first[:3] if len(said) == 1 else _names(said)
            found.append(Stay(*names, start, end, kind, asset, slot, item, said))
    return found


def _names(said: tuple[Statement, ...]) -> tuple[str, str, str]:
    """Files may show one serial number under different ids; the order of files must not choose."""
    return min(s.asset for s in said), min(s.slot for s in said), min(s.item for s in said)


def _periods(
    group: list[Statement],
) -> Iterator[tuple[datetime | None, datetime | None, tuple[Statement, ...]]]:
    """The stays of one item in one slot. Statements with the same start are of the same stay."""
    if len(group) == 1:
        yield group[0].start, group[0].end, (group[0],)
        return
    by_start: dict[datetime | None, dict[datetime | None, list[Statement]]] = {}
    for statement in sorted({s.iri: s for s in group}.values(), key=attrgetter("file", "iri")):
        by_start.setdefault(statement.start, {}).setdefault(statement.end, []).append(statement)
    startless = by_start.pop(None, {})
    removals = sorted(end for end in startless if end)
    unused = dict(startless)
    for start, by_end in by_start.items():
        assert start
        open_ = by_end.pop(None, [])
        ends = {end: said for end, said in by_end.items() if end}
        # A statement with an end and no start closes the stay that is running then.
        index = bisect_right(removals, start)
        if index < len(removals) and (not ends or removals[index] <= min(ends)):
            removal = removals[index]
            ends[removal] = ends.get(removal, []) + startless[removal]
            unused.pop(removal, None)
        if not ends:
            yield start, None, tuple(open_)
        for end in sorted(ends):
            yield start, end, (*ends[end], *open_)
            open_ = []
    for unmatched, said in unused.items():
        yield None, unmatched, tuple(said)
