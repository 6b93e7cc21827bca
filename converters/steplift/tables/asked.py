"""A date that a user types as an option or a query's parameter, spelled as it may be in a table."""

import re
from contextlib import suppress
from datetime import datetime

from steplift.base.errors import StepliftError, warn
from steplift.base.moments import asked_moment, datetime_of, stamp

# ISO 8601 would read the time 08.30 as 8 o'clock and a fraction. In a table it is 08:30.
_DOTTED_TIME = re.compile(r"[ Tt]\d\d\.\d\d")


def typed_moment(value: object) -> datetime:
    """The moment, in UTC, that a date, a time or ``now`` stands for.

    It raises ValueError if `value` is none of these, and StepliftError if it could be two dates.
    """
    if not _DOTTED_TIME.search(str(value)):
        with suppress(ValueError):
            return asked_moment(value)
    from steplift.tables.values.faults import BadCell

    try:
        return _as_in_a_table(str(value))
    except (BadCell, OverflowError) as error:
        raise ValueError(value) from error


def is_bare_date(text: str) -> bool:
    """Whether `text` gives a day with no time of day."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return True
    from steplift.tables.values.spellings import spelt

    return (parts := spelt(text)) is not None and not parts.clock


def _as_in_a_table(text: str) -> datetime:
    """Read a date as a table may spell it. If day and month could be swapped, it is an error."""
    from steplift.tables.values.spellings import clock_spelt, midnight, spelt

    parts = spelt(text)
    clock = clock_spelt(parts.clock) if parts and parts.clock else (0, None)
    if parts is None or clock is None:
        raise ValueError(text)
    year, month, day = parts.year, parts.month, parts.day
    if parts.either and month > 12:
        month, day = day, month
    start = midnight(year, month, day)
    if parts.either and month != day <= 12:
        ways = (datetime(year, day, month), datetime(year, month, day))
        choices = " or ".join(f"{way:%Y-%m-%d} for {way.day} {way:%B}" for way in ways)
        raise StepliftError(f"{text!r} may have the day or the month first. Write {choices}")
    if parts.short and (parts.either or 2040 < year < 2069):
        warn(f"{text!r} has a two-digit year, and was read as {stamp(start)[:10]}")
    seconds, offset = clock
    return datetime_of(start + seconds - (offset or 0))
