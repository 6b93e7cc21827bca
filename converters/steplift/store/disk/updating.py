"""Bringing a store's facts up to date with the files that a change leaves in it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from pyoxigraph import NamedNode, Store

from steplift.records.model import Records
from steplift.resolution.changes import Change, changes, difference
from steplift.resolution.doubts import Doubt
from steplift.resolution.facts import Facts, resolution_lines
from steplift.resolution.parts import TOPICS
from steplift.sources.files import FileRecord, signed
from steplift.sources.parcels import facts_parcel
from steplift.store.disk.kept import KeptRecords
from steplift.vocabulary import FACTS_GRAPH


class Update:
    """The change to a store's facts when its files go from `before` to `after`.

    `old` has the records of the files before. `fresh` has those of each new or reread file.
    """

    def __init__(
        self,
        before: Mapping[str, FileRecord],
        after: Mapping[str, FileRecord],
        old: KeptRecords,
        fresh: Mapping[str, Records],
    ) -> None:
        self._before, self._after, self._old, self._fresh = before, after, old, fresh
        self.doubts: list[Doubt] = []
        """The doubts that are new after the change."""
        self._gone, self._come = facts_parcel(), facts_parcel()

    @property
    def removed(self) -> int:
        """The number of triples to remove from the facts."""
        return self._gone.record.triples

    @property
    def added(self) -> int:
        """The number of triples to add to the facts."""
        return self._come.record.triples

    def work_out(self, groups: Iterable[str], new: KeptRecords) -> None:
        """Find the triples to remove and add, in these `groups`. `new` has all files' records."""
        for change in self._changes(groups, new):
            for parcel, lines in zip((self._gone, self._come), change, strict=True):
                for text in _chunks(lines):
                    parcel.write(text)

    def apply(self, store: Store) -> None:
        """Remove and add the triples that `work_out` found, in the store's graph of facts."""
        for quad in self._gone.quads(NamedNode(FACTS_GRAPH)):
            store.remove(quad)
        if self.added:
            self._come.load_into(store)

    def _changes(self, groups: Iterable[str], now: KeptRecords) -> Iterator[Change]:
        """Yield the lines to remove and add for these groups, and collect the new doubts."""
        for group in sorted(groups):
            kept = {graph: self._old.read(graph, [group]) for graph in self._before}
            old = Facts(kept.values())
            new = Facts(self._fresh[g] if g in self._fresh else kept[g] for g in self._after)
            yield from changes(old, new, group)
            topics = [topic for topic, of in TOPICS.items() if of == group]
            known = {(doubt.rule, doubt.message) for doubt in old.doubts(topics)}
            self.doubts += [d for d in new.doubts(topics) if (d.rule, d.message) not in known]
        sides = (
            [resolution_lines(signed(files.values()))] if any(map(held.groups, files)) else []
            for files, held in ((self._before, self._old), (self._after, now))
        )
        yield difference(*sides)


def _chunks(lines: Iterable[str]) -> Iterator[bytes]:
    """Join texts into chunks of bytes, 2,000 texts at a time."""
    pending = iter(lines)
    return iter(lambda: "".join(islice(pending, 2000)).encode(), b"")
