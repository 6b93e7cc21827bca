"""The ARM view of a MIM population, with what the mapping could not settle."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from steplift.step.p21.population import Origin, Population

SEVERAL = "several"
"""A path gave several values for an attribute that holds one. The first was taken."""
UNMAPPED = "unmapped"
"""A path gave a value that has no counterpart of the attribute's type. It was left out."""


class MappingDoubt(NamedTuple):
    number: int
    """Of the ARM object."""
    line: int | None
    rule: str
    """``Entity.attribute``, as the ARM spells it."""
    kind: str
    message: str


class ArmView(Population):
    origins: dict[int, Origin]

    def __init__(self, source: Population) -> None:
        super().__init__(source.file, source.digest)
        self.header = source.header
        self.schema_paths = source.schema_paths
        self.origins = {}
        self.doubts: list[MappingDoubt] = []


def doubts(population: Population) -> list[MappingDoubt]:
    """The doubts of an ARM view; any other population has none."""
    return population.doubts if isinstance(population, ArmView) else []


def summary(found: list[MappingDoubt]) -> str:
    """One line that counts the doubts."""
    clauses = []
    for kind, words in (
        (UNMAPPED, "leaves out values that have no ARM counterpart"),
        (SEVERAL, "takes the first of several values"),
    ):
        counts = Counter(doubt.rule for doubt in found if doubt.kind == kind)
        listed = [f"{count} in {rule}" for rule, count in counts.most_common(3)]
        if len(counts) > len(listed):
            listed.append(f"{counts.total()} in all")
        if listed:
            clauses.append(f"{words} ({', '.join(listed)})")
    return f"the ARM view {' and '.join(clauses)}; `steplift validate` lists them"
