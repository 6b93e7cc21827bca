"""Holding equal rows of values once."""

from types import NoneType

from steplift.step.p21.population import Ref, Value

_WHOLE = frozenset({int, Ref, NoneType})
_MAX_ROWS = 60_000


class SharedRows:
    """Holds equal rows of integers and references once. Dates and times of day are such rows."""

    def __init__(self) -> None:
        self._rows: dict[object, tuple[Value, ...]] = {}

    def share(self, row: tuple[Value, ...]) -> tuple[Value, ...]:
        """An earlier row with the same values of the same types, or else this one."""
        types = tuple(map(type, row))
        if not _WHOLE.issuperset(types):
            return row
        if len(self._rows) > _MAX_ROWS:
            self._rows.clear()
        return self._rows.setdefault(row + types, row)
