"""Figures of use. They are whole numbers: seconds for hours, and thousandths for other measures."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

HOURS, CYCLES = "hours", "cycles"


class Figure(NamedTuple):
    """The best estimate of a quantity, and bounds that include the true one."""

    value: int | None = None
    """None if there is no evidence at all."""
    least: int = 0
    most: int | None = None
    """None if there is no upper bound."""

    @property
    def is_exact(self) -> bool:
        return self.least == self.most

    @classmethod
    def total(cls, figures: Iterable[Figure]) -> Figure:
        """The sum of figures and of their bounds. An unknown value adds only to the bounds."""
        parts = list(figures)
        value, least = sum(one.value or 0 for one in parts), sum(one.least for one in parts)
        is_open = any(one.most is None for one in parts)
        most = None if is_open else sum(one.most or 0 for one in parts)
        is_known = least == most or any(one.value is not None for one in parts)
        return cls(value if is_known else None, least, most)


def scale(measure: str) -> int:
    """How many of the solver's whole numbers make one unit of a measure."""
    return 3600 if measure == HOURS else 1000


def rounding(measure: str, value: int) -> int:
    """How far a stated value may lie from the truth, going by its last digit. A cycle is whole."""
    unit = scale(measure)
    steps = (step for step in (unit, unit // 10) if value % step == 0)
    return 0 if measure == CYCLES else next(steps, unit // 60) // 2


def shown(measure: str, value: int) -> str:
    """A value as text for a message, such as ``1,577.5 hours``."""
    return f"{round(value / scale(measure), 2):,.12g} {measure}"
