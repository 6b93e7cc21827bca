"""Time zones, and the hours that their clocks skip or repeat."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from steplift.base.memo import Memo
from steplift.base.moments import DAY
from steplift.tables.layouts.settings import nearest

_EPOCH = datetime(1970, 1, 1)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])([01]?\d)(?::?([0-5]\d))?")
# Not BST, CST or IST, each of which stands for several offsets.
_HOURS = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1}
_HOURS |= {"MESZ": 2, "EET": 2, "EEST": 3, "JST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13}
_HOURS |= {"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}


def offset_named(text: str) -> int | None:
    """The seconds by which ``+02:00``, ``UTC+2`` or ``CEST`` is ahead of UTC."""
    text = text.upper()
    if match := _OFFSET.fullmatch(text):
        return int(match[1] + "1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60)
    return _HOURS[text] * 3600 if text in _HOURS else None


def zone_named(name: str) -> tzinfo:
    """The time zone with this name or offset. It raises ValueError for an unknown one."""
    if name.upper() in ("UTC", "Z"):
        return UTC
    if _OFFSET.fullmatch(name.upper()):
        return timezone(timedelta(seconds=offset_named(name) or 0))
    from zoneinfo import ZoneInfo, available_timezones

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        names = sorted(available_timezones())
        city = [zone for zone in names if f"/{zone}".lower().endswith(f"/{name.lower()}")]
        hint = f"did you mean {city[0]!r}?" if city else nearest(name, names)
        hint = hint if hint.endswith("?") else 'write it like "Europe/Berlin" or "+02:00"'
        raise ValueError(f"{name!r} is not a time zone; {hint}") from None


class Zone:
    """A time zone. Its methods take local times, in seconds since 1970 on the local clock."""

    def __init__(self, name: str) -> None:
        self.name, self._zone = name, zone_named(name)
        self.steady_starts = Memo(self._steady_start)
        """Each local midnight in UTC, or None if the clocks change on its day."""

    def offsets(self, local: int) -> tuple[int, int]:
        """The offsets before and after a change of the clocks, which are equal outside one.

        The first is less if the clocks skipped this time, and more if they showed it twice.
        """
        start = self.steady_starts[midnight := local // DAY * DAY]
        return self._at(local) if start is None else (midnight - start, midnight - start)

    def _steady_start(self, midnight: int) -> int | None:
        """A local midnight in UTC, or None if the clocks change during its day."""
        offsets = {*self._at(midnight), *self._at(midnight + DAY - 1)}
        return midnight - offsets.pop() if len(offsets) == 1 else None

    def _at(self, local: int) -> tuple[int, int]:
        """A local time's offsets from UTC before and after any clock change at that time."""
        moment = _EPOCH + timedelta(seconds=local)
        before, after = (self._zone.utcoffset(moment.replace(fold=fold)) for fold in (0, 1))
        assert before is not None and after is not None
        return int(before.total_seconds()), int(after.total_seconds())
