"""What a run of the reasoner found."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from steplift.base.cards import CardSection, card, one_line
from steplift.base.display import counted
from steplift.vocabulary import short

_SHOWN = 20


@dataclass(repr=False)
class Verdict:
    """The result of `steplift.reason`."""

    consistent: bool
    causes: list[str] = field(default_factory=list)
    """What can be said of an inconsistency."""
    inferred: list[tuple[str, str]] | None = None
    """The IRIs of an individual and of a most specific class that the data does not give it.

    None if the data is inconsistent, or if time ran out.
    """
    implied: int = 0
    """How many more memberships follow from subclass axioms, such as those of SELECTs."""
    unsatisfiable: list[str] = field(default_factory=list)
    """The IRIs of classes that can have no instance."""
    left_out: dict[str, int] = field(default_factory=dict)
    """How many triples the reasoner did not see, for each reason."""
    _names: dict[str, str] = field(default_factory=dict)

    def _summary(self) -> str:
        if not self.consistent:
            return "inconsistent"
        if self.inferred is None:
            return "consistent; time ran out before the instances were classified"
        found = counted(len(self.inferred), "class membership")
        return (
            f"consistent: {found} inferred, and {self.implied:,} more of superclasses and SELECTs"
        )

    def _sections(self) -> list[CardSection]:
        members = defaultdict(list)
        for individual, class_ in self.inferred or ():
            members[short(class_)].append(self._names.get(individual, individual))
        inferred = [
            (class_, ", ".join(names[:4]) + (f" and {len(names) - 4:,} more" if names[4:] else ""))
            for class_, names in sorted(members.items())
        ]
        left_out = [(why, counted(n, "triple")) for why, n in sorted(self.left_out.items())]
        return [
            CardSection(("cause",), [(cause,) for cause in self.causes], _SHOWN),
            CardSection(("inferred", "instances"), inferred, 100),
            CardSection(("unsatisfiable",), [(short(iri),) for iri in self.unsatisfiable], 100),
            CardSection(("left out", "count"), left_out, _SHOWN),
        ]

    def __str__(self) -> str:
        lines = [self._summary()]
        for heads, rows, most in self._sections():
            lines += [f"{heads[0]}: {one_line(': '.join(row), 2000)}" for row in rows[:most]]
            if len(rows) > most:
                lines.append(f"{heads[0]}: {len(rows) - most:,} more")
        return "\n".join(lines) + "\n"

    def __repr__(self) -> str:
        return f"<Verdict: {self._summary()}>"

    def _repr_html_(self) -> str:
        return card(self._summary(), [], self._sections())
