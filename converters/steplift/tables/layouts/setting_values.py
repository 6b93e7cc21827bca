"""Checking the values in steplift.toml. A ValueError's text continues a sentence after the key."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from steplift.base.errors import StepliftError
from steplift.tables.files.grid import text_of
from steplift.tables.layouts.fields import REQUIRED, all_fields, measured
from steplift.tables.layouts.settings import Template, nearest
from steplift.tables.values.zones import zone_named

_BRACES = re.compile(r"\{\{|\}\}|\{([^{}]+)\}|[{}]")
_ACTIONS = ["install", "replace", "remove", "ignore"]


def is_texts(value: object) -> bool:
    """Whether a value is a list of strings."""
    return isinstance(value, list) and all(isinstance(member, str) for member in value)


def words(value: Any) -> tuple[str, ...]:
    """A list of strings, trimmed and without repeats."""
    if not is_texts(value) or not all(word.strip() for word in value):
        raise ValueError('must be a list of strings that are not empty: ["a", "b"]')
    return tuple(dict.fromkeys(word.strip() for word in value))


def measure_names(value: object) -> tuple[str, ...]:
    """Check the value of `measures`, and return its names other than hours and cycles."""
    names = tuple(name for name in words(value) if name.lower() not in ("hours", "cycles"))
    for name in names:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            raise ValueError(f"has {name!r}, but a name has only letters, digits and underscores")
        if name in (*all_fields(), *OPTIONS, "files") or name.endswith(("_on", "_off")):
            raise ValueError(f"has {name!r}, which could be mistaken for another key; rename it")
    return names


def same_parts(value: object) -> tuple[tuple[str, ...], ...]:
    """Check the value of `same_parts`, and return its groups of part numbers."""
    if not isinstance(value, list) or not all(is_texts(group) and group[1:] for group in value):
        raise ValueError('must be a list of lists of part numbers: [["149-06", "149-07"]]')
    return tuple(map(words, value))


def unit_of(field: str, value: Any) -> str:
    """The unit in ``{ column = "air_time", unit = "minutes" }``."""
    if field not in measured() or measured()[field].measure != "hours":
        raise ValueError("cannot have a unit; only a field of hours can")
    _one_of("hours", "minutes", "seconds")(str(value["unit"]))
    return str(value["unit"])


def source(value: object) -> str | Template:
    """Where a field's values come from: a header, or a template."""
    if isinstance(value, dict) and "column" in value and value.keys() <= {"column", "unit"}:
        value = value["column"]
    if isinstance(value, str) and value.strip():
        return value
    if not (isinstance(value, dict) and list(value) == ["text"] and isinstance(value["text"], str)):
        raise ValueError('must be a header in quotes, or { text = "fixed text {Header}" }')
    text, pieces, end = value["text"], [""], 0
    for match in _BRACES.finditer(text):
        pieces[-1] += text[end : match.start()]
        end = match.end()
        if match[1]:
            pieces += [match[1], ""]
        elif len(match[0]) == 2:
            pieces[-1] += match[0][0]
        else:
            raise ValueError("has a brace with no header in it; for a brace itself, write two")
    pieces[-1] += text[end:]
    return Template(tuple(pieces))


def _date_format(pattern: str) -> None:
    """Raise ValueError unless a strptime pattern gives a whole date, and a whole time if any."""
    sample = datetime(2003, 11, 25, 17, 48, tzinfo=UTC)
    try:
        read = datetime.strptime(sample.strftime(pattern), pattern)
    except (ValueError, re.error):
        read = datetime.min
    if read.date() != sample.date() or (read.hour, read.minute) not in ((0, 0), (17, 0), (17, 48)):
        cause = f"{pattern!r} does not give a whole date or time"
        raise ValueError(f'{cause}; write it like "%d/%m/%Y" or "%m/%d/%Y %I:%M %p"')


def _encoding(name: str) -> None:
    """Raise ValueError unless this is the name of an encoding that steplift can read."""
    from steplift.step.p21.encoding import codec

    try:
        codec(name)
    except StepliftError as error:
        raise ValueError(f"is an {error.cause}") from None


def _one_of(*choices: str) -> Callable[[str], None]:
    """A check that raises ValueError for any value but these."""

    def check(value: str) -> None:
        if value not in choices:
            raise ValueError(f"cannot be {value!r}; {nearest(value, list(choices))}")

    return check


def _text(check: Callable[[str], object]) -> Callable[[object], str]:
    """A reader that accepts only a string that is not empty and passes `check`."""

    def read(value: object) -> str:
        if not isinstance(value, str) or not value:
            raise ValueError("must be a string in quotes, and not empty")
        check(value)
        return value

    return read


def _flag(value: object) -> str:
    """A TOML boolean as 'yes' or ''. Any other value raises ValueError."""
    if not isinstance(value, bool):
        raise ValueError("must be true or false")
    return "yes" if value else ""


def _cells(value: object, example: str = 'Status = ["flown"]') -> dict[str, tuple[str, ...]]:
    """Lists of cells by their keys, in lower case. One cell needs no list."""
    if not isinstance(value, dict) or not value:
        raise ValueError(f"must be written like {{ {example} }}")
    lists = {key: cells if isinstance(cells, list) else [cells] for key, cells in value.items()}
    if any(isinstance(cell, list | dict) for cells in lists.values() for cell in cells):
        raise ValueError(f"must be written like {{ {example} }}")
    return {key: tuple(text_of(cell).casefold() for cell in cells) for key, cells in lists.items()}


def _actions(value: object) -> dict[str, str]:
    """The action that each of the user's words stands for."""
    found: dict[str, str] = {}
    for action, own in _cells(value, 'install = ["new"], remove = ["scrap"]').items():
        if action not in _ACTIONS:
            raise ValueError(f"has the unknown action {action!r}; {nearest(action, _ACTIONS)}")
        for word in own:
            if found.setdefault(word, action) != action:
                raise ValueError(f"has {word!r} under both {found[word]} and {action}")
    return found


OPTIONS: dict[str, Callable[[Any], object]] = {
    "sheet": _text(str),
    "name": _text(str),
    "type": _text(_one_of(*REQUIRED)),
    "date_format": _text(_date_format),
    "zone": _text(zone_named),
    "decimal": _text(_one_of(".", ",")),
    "separator": _text(_one_of(",", ";", "\t", "|", ":", " ", "~", "^")),
    "encoding": _text(_encoding),
    "skip": _flag,
    "complete": _flag,
    "where": _cells,
    "unless": _cells,
    "actions": _actions,
}
