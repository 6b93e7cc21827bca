"""Records that add to an occupancy: it replaced another item, or its item was seen on a date."""

from typing import NamedTuple

from steplift.base.moments import Moment
from steplift.records.model import Link, Place


class Replacement(NamedTuple):
    """A statement that an installation also removed whatever item the slot held before."""

    place: Place
    occupancy: Link


class Sighting(NamedTuple):
    """A date on which an item was seen in a slot, with no installation or removal date."""

    place: Place
    occupancy: Link
    date: Moment
