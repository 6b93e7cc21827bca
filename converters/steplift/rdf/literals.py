"""RDF terms as Python values."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta

from pyoxigraph import Literal, NamedNode

from steplift.base.moments import in_utc
from steplift.rdf.results import Term
from steplift.vocabulary import XSD

INTEGERS = (
    *("integer", "long", "int", "short", "byte"),
    *("nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger"),
    *("unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
)
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")


def _moment(text: str) -> datetime:
    return in_utc(datetime.fromisoformat(text))


def _duration(text: str) -> timedelta:
    if not (match := _DURATION.fullmatch(text)):
        raise ValueError("months and years have no fixed length")
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return -length if match[1] else length


_READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(INTEGERS, int),
    **dict.fromkeys(("double", "float", "decimal"), float),
    **dict.fromkeys(("dateTime", "dateTimeStamp"), _moment),
    **dict.fromkeys(("duration", "dayTimeDuration"), _duration),
    "date": lambda text: _moment(text[:10]),
    "boolean": {"true": True, "1": True, "false": False, "0": False}.__getitem__,
}


def python_value(term: Term | None) -> object:
    """A number, a truth value, a moment in UTC or a duration where the term is one; else text."""
    if isinstance(term, Literal):
        if read := _READERS.get(term.datatype.value.removeprefix(XSD)):
            with suppress(ValueError, KeyError, OverflowError):
                return read(term.value)
        return term.value
    if term is None:
        return None
    return term.value if isinstance(term, NamedNode) else str(term)
