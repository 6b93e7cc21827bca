"""What a source states about use: amounts, counter readings, limits, overhauls and removals.

A measure is ``hours``, ``cycles`` or a name that steplift.toml adds. Values are in its own unit.
"""

from typing import NamedTuple

from steplift.base.moments import Moment
from steplift.records.model import Place, Thing


class Reading(NamedTuple):
    """What a thing's counter showed at a moment: its use since new, in one measure."""

    place: Place
    item: Thing
    measure: str
    value: float
    date: Moment
    of_aircraft: bool = False
    """True if it is the counter of the aircraft that the item is, or is installed in."""


class Amount(NamedTuple):
    """How much a thing was used in a period, from the start up to but not including the end."""

    place: Place
    asset: Thing
    measure: str
    value: float
    start: Moment
    end: Moment
    """If this is a date with no time, it is the day after the period: 1 July for June."""
    counter: str
    """The kind of slot that the amount belongs to, such as ``APU``; empty for the asset itself."""
    logged: bool
    """True for a row of a flight log or daily log, which covers its whole calendar month."""


class CompleteLog(NamedTuple):
    """A statement that the logs contain all the use of an asset, at all times."""

    place: Place
    asset: Thing


class Limit(NamedTuple):
    """The maximum use allowed for one item, or for every item of a part number."""

    place: Place
    item: Thing | None
    part: str
    """The part number, if the limit applies to every item of that part."""
    measure: str
    value: float
    since: str
    """``new`` for a life limit, or ``overhaul`` for the interval between overhauls."""


class Overhaul(NamedTuple):
    """An overhaul of an item, after which its use since overhaul starts again at zero."""

    place: Place
    item: Thing
    date: Moment


class Removal(NamedTuple):
    """The reason why an item was removed from its slot on a date."""

    place: Place
    item: Thing
    date: Moment
    reason: str
    unscheduled: str
    """``yes``, ``no``, or empty if that is not stated."""


class OwnCounter(NamedTuple):
    """A word, such as APU, in the id or name of slots whose items count their own use."""

    place: Place
    word: str


class SamePart(NamedTuple):
    """A statement that items keep their identity when one part number is changed to another."""

    place: Place
    part: str
    successor: str
