"""The least and the most that a carrier can have gained between two of its moments.

The constraints are its exact differences, that a counter never falls, and its holders' bounds.
Each limits a difference between two moments, so the tightest bound is a shortest path.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from functools import cached_property
from itertools import accumulate, combinations, pairwise
from math import inf
from typing import NamedTuple

from steplift.resolution.fleet.use.legs import within
from steplift.resolution.fleet.use.meter import UseMeter

Range = tuple[float, float]
"""The least and the most, which may be infinite."""


class HolderLink(NamedTuple):
    """A period in which the carrier gains what its holder gains."""

    since: int
    till: int
    holder: Bounds


class _Edge(NamedTuple):
    most: float
    since: int
    till: int


_Graph = dict[int, dict[int, _Edge]]


class _Block:
    """A stretch of time that no constraint reaches across, as a graph of groups of moments."""

    def __init__(self) -> None:
        self.edges: _Graph = defaultdict(dict)
        self._slack = 0
        self._from: dict[int, dict[int, float]] = {}
        self._to: dict[int, dict[int, float]] = {}
        """The distances from, and to, each group that was asked about."""

    def distance(self, start: int, end: int) -> float:
        """The length of the shortest path between two groups; infinite if there is none."""
        # Many questions share one end, so the searches from both ends are kept.
        if start not in self._from and end not in self._to:
            self._from[start] = self._search(self.edges, start)[0]
            self._to[end] = self._search(self._reversed, end)[0]
        if start in self._from:
            return self._from[start].get(end, inf)
        return self._to[end].get(start, inf)

    @cached_property
    def _reversed(self) -> _Graph:
        """The same edges, each in the opposite direction."""
        found: _Graph = defaultdict(dict)
        for start, edges in self.edges.items():
            for end, edge in edges.items():
                found[end][start] = edge
        return found

    def _search(self, edges: _Graph, start: int) -> tuple[dict[int, float], list[_Edge]]:
        """Bellman-Ford: the distances, or else the edges of a ring whose sum is negative."""
        found, queue, steps = {start: 0.0}, deque([start]), {start: 0}
        came: dict[int, tuple[int, _Edge]] = {}
        while queue:
            node = queue.popleft()
            for other, edge in edges.get(node, {}).items():
                if (distance := found[node] + edge.most + self._slack) < found.get(other, inf):
                    found[other], came[other] = distance, (node, edge)
                    steps[other] = steps[node] + 1
                    if steps[other] > len(edges):
                        return {}, _negative_cycle(came, other)
                    queue.append(other)
        return found, []

    def contradiction(self, last: int, rounding: int) -> tuple[int, int] | None:
        """The period in which the constraints cannot all hold within `rounding`, or None."""
        for self._slack in (0, rounding):
            paths, ring = self._search(self.edges, last)
            if not ring:
                self._from[last] = paths
                return None
        self.edges.clear()
        return min(edge.since for edge in ring), max(edge.till for edge in ring)


def _negative_cycle(came: dict[int, tuple[int, _Edge]], node: int) -> list[_Edge]:
    """The edges of the cycle found by going back from `node`, or of the path if it has none."""
    path: dict[int, _Edge] = {}
    while node in came and node not in path:
        path[node], node = came[node][1], came[node][0]
    edges = list(path.values())
    return edges[list(path).index(node) :] if node in path else edges


class Bounds:
    def __init__(self, meter: UseMeter, links: list[HolderLink], rounding: int) -> None:
        """`links` are in order, and their holders have all of this meter's moments within them."""
        self.meter, self._links = meter, links
        self.contradictions: list[tuple[int, int]] = []
        if not meter.is_exact:
            self._build(rounding)

    def _build(self, rounding: int) -> None:
        """Make the graphs of the constraints, and find the contradictions in them."""
        meter, links = self.meter, self._links
        ends = {meter.moments[0], meter.moments[-1], *(at for link in links for at in link[:2])}
        self._anchors = [at for at in meter.moments if at in meter.group or at in ends]
        """The moments that the graphs are built on: those in a group, and the ends of links."""
        self._names = list(map(meter.name, self._anchors))
        self._cuts = self._independent_stretches()
        self._blocks: dict[int, _Block] = defaultdict(_Block)
        """The stretch after each cut, by the cut's index, if anything constrains it."""
        self._exits: dict[int, list[tuple[int, Range]]] = {}
        """For a moment within a link that is no anchor: the bounds on its gain to some anchors."""
        self._never_fall()
        for link in links:
            self._follow(link)
        blocks = ((self._blocks[n], self._cuts[n + 1]) for n in sorted(self._blocks))
        found = (b.contradiction(meter.name(last), rounding) for b, last in blocks if b.edges)
        self.contradictions = [period for period in found if period]
        across = [self._in_block(n, *period) for n, period in enumerate(pairwise(self._cuts))]
        self._least = list(accumulate((least for least, _ in across), initial=0.0))
        self._most = list(accumulate((m if m < inf else 0 for _, m in across), initial=0.0))
        self._unbounded = list(accumulate((most == inf for _, most in across), initial=0))

    def _independent_stretches(self) -> list[int]:
        """The anchors at which time can be cut, because no group or link reaches across them."""
        reaches = {name: max(group) for name, group in self.meter.group.items() if name == group[0]}
        tills = {link.since: link.till for link in self._links}
        cuts, reach = [], self._anchors[0]
        for at, name in zip(self._anchors, self._names, strict=True):
            if reach <= at:
                cuts.append(at)
            reach = max(reach, reaches.get(name, at), tills.get(at, at))
        return cuts

    def _never_fall(self) -> None:
        """State that the counter does not fall. A stretch of one step needs no graph for that."""
        cuts = set(self._cuts)
        for n, (one, other) in enumerate(pairwise(self._names)):
            if one != other and not cuts.issuperset(step := self._anchors[n : n + 2]):
                self._constrain(step[0], step[1], (0, inf))

    def _constrain(self, since: int, till: int, gain: Range) -> None:
        """Add the constraint that the gain between two moments is within this range."""
        one, other, level = self.meter.name(since), self.meter.name(till), self.meter.level
        if one != other:
            edges = self._blocks[bisect_right(self._cuts, since) - 1].edges
            known = level.get(till, 0) - level.get(since, 0)
            for start, end, most in ((one, other, gain[1] - known), (other, one, known - gain[0])):
                if most < edges[start].get(end, (inf,))[0]:
                    edges[start][end] = _Edge(most, since, till)

    def _follow(self, link: HolderLink) -> None:
        """Copy the holder's bounds for a link. One anchor of each group is enough for that."""
        moments = within(self.meter.moments, link)
        if self.meter.knows_all(moments):
            return
        hubs = sorted({self.meter.name(at): at for at in within(self._anchors, link)}.values())
        for since, till in combinations(hubs, 2):
            self._constrain(since, till, link.holder.between(since, till))
        for at in moments[1:-1]:
            if at not in self.meter.group:
                self._exits[at] = [(hub, _signed(link.holder, at, hub)) for hub in hubs]

    def _in_block(self, index: int, since: int, till: int) -> Range:
        """The least and the most gained between two moments of one block."""
        if (gain := self.meter.exact(since, till)) is not None:
            return gain, gain
        if index not in self._blocks:
            return 0, inf
        one, other, block = self.meter.name(since), self.meter.name(till), self._blocks[index]
        known = self.meter.level.get(till, 0) - self.meter.level.get(since, 0)
        least = known - block.distance(other, one)
        return max(least, 0), known + block.distance(one, other)

    def _of_anchors(self, since: int, till: int) -> Range:
        """The least and the most gained between two anchors, over all blocks between them."""
        if till < since:
            least, most = self._of_anchors(till, since)
            return -most, -least
        first, last = bisect_right(self._cuts, since), bisect_left(self._cuts, till) - 1
        if first > last:
            return self._in_block(last, since, till)
        head = self._in_block(first - 1, since, self._cuts[first])
        tail = self._in_block(last, self._cuts[last], till)
        is_open = self._unbounded[last] > self._unbounded[first]
        most = inf if is_open else self._most[last] - self._most[first]
        return head[0] + self._least[last] - self._least[first] + tail[0], head[1] + most + tail[1]

    def _nearest_anchors(self, at: int) -> list[tuple[int, Range]]:
        """The anchors next to a moment, each with the range of the gain from the moment to it."""
        index = bisect_left(self._anchors, at)
        if self._anchors[index] == at:
            return [(at, (0, 0))]
        neighbours = [(self._anchors[index - 1], (-inf, 0.0)), (self._anchors[index], (0.0, inf))]
        return self._exits.get(at) or neighbours

    def between(self, since: int, till: int) -> Range:
        """The least and the most gained between two of the meter's moments, the earlier first."""
        if (gain := self.meter.exact(since, till)) is not None:
            return max(gain, 0), max(gain, 0)
        if self.meter.is_exact:
            # Only the use before its first moment on record is unknown.
            return max(self.meter.exact(self.meter.moments[1], till) or 0, 0), inf
        least, most = 0.0, inf
        bounds: Bounds | None = self
        while bounds:
            for start, out in bounds._nearest_anchors(since):
                for end, back in bounds._nearest_anchors(till):
                    low, high = bounds._of_anchors(start, end)
                    least, most = (
                        max(least, out[0] + low - back[1]),
                        min(most, out[1] + high - back[0]),
                    )
            # Between anchors, its own graph has all that the holder knows.
            is_open = since in bounds._exits and till in bounds._exits
            bounds = bounds._holder_during(since, till) if is_open else None
        return least, max(least, most)

    def _holder_during(self, since: int, till: int) -> Bounds | None:
        """The bounds of the carrier's holder, if it has a single one for this whole period."""
        link = self._links[bisect_right(self._links, since, key=lambda link: link.since) - 1]
        return link.holder if till <= link.till else None


def _signed(bounds: Bounds, one: int, other: int) -> Range:
    """Bounds on the counter at `other` minus the counter at `one`. Either may be the earlier."""
    least, most = bounds.between(min(one, other), max(one, other))
    return (least, most) if one <= other else (-most, -least)
