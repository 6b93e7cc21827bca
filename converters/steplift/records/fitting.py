"""What a source adds to an occupancy: that it ends the slot's last stay, or when it was seen."""

from typing import NamedTuple

from steplift.base.moments import Moment
from steplift.records.model import Link, Place


class Replacement(NamedTuple):
    """A statement that the start of an occupancy ends the stay of whatever its slot held."""

    place: Place
    occupancy: Link


class Sighting(NamedTuple):
    """A date at which the item of an occupancy with no start and no end was in its slot."""

    place: Place
    occupancy: Link
    date: Moment
