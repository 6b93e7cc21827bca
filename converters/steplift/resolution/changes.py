"""The triples that differ between two resolutions, so that a store rewrites only those."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from steplift.records.triples import unwritten_lines
from steplift.resolution.facts import Facts
from steplift.resolution.fleet.logs import Log
from steplift.resolution.fleet.triples import log_lines
from steplift.resolution.parts import PARTS

Change = tuple[Iterable[str], Iterable[str]]
"""N-Triples to remove, and to add."""


def changes(old: Facts, new: Facts, group: str) -> Iterator[Change]:
    """The triples to remove and to add, to turn one group's old facts into its new ones."""
    yield difference(*(unwritten_lines(facts.records, group) for facts in (old, new)))
    for name, part in PARTS.items():
        if part.group == group and name != "flights":
            yield difference(old.lines(name), new.lines(name))
    if group == "fleet":
        before, after = ({a.iri: log for a, log in f.fleet.logs.items()} for f in (old, new))
        for iri in sorted(before.keys() | after.keys()):
            yield _log_change(before.get(iri), after.get(iri))


def difference(old: Iterable[str], new: Iterable[str]) -> Change:
    """The lines to remove and to add. Texts hold whole lines, and none repeats within a side."""
    before, after = set(old), set(new)
    gone, come = (
        {f"{line}\n" for text in texts for line in text.split("\n")[:-1]}
        for texts in (before - after, after - before)
    )
    return gone - come, sorted(come - gone)


def _log_change(old: Log | None, new: Log | None) -> Change:
    """The triples to remove and to add when a log changes. An extended log only adds."""
    if not old or not new:
        return log_lines(old) if old else (), log_lines(new) if new else ()
    if (
        old.flights.columns == new.flights[: len(old.flights)].columns
        and old.repeats == new.repeats
    ):
        return (), log_lines(new, len(old.flights))
    return difference(log_lines(old), log_lines(new))
