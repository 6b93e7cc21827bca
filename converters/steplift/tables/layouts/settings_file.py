"""Reading steplift.toml, and placing each slip in it."""

import os
import re
import tomllib
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from steplift.base.errors import StepliftError
from steplift.base.text import read_text
from steplift.tables.layouts.fields import ALL_FIELDS, FIELDS
from steplift.tables.layouts.settings import Entry, Settings, Template, nearest
from steplift.tables.values.zones import zone_named

_FLIGHTS = ["activities", "other_activities", "roles", "other_roles"]
_BRACES = re.compile(r"\{\{|\}\}|\{([^{}]+)\}|[{}]")


def read_settings(file: str) -> Settings:
    text = read_text(file)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        line, *column = map(int, re.findall(r"\d+", place) or [text.rstrip().count("\n") + 1])
        raise StepliftError(f"not valid TOML: {cause}", file, line, *column) from None
    except (RecursionError, ValueError):
        raise StepliftError("not valid TOML: a value is too deep or too long", file, 1) from None
    lines = text.split("\n")
    for key in document:
        if key not in ("table", "flights"):
            known = key in (*ALL_FIELDS, *_CHECKS, "files")
            hint = "put it under [[table]]" if known else nearest(key, ["table", "flights"])
            raise StepliftError(f"unknown key {key!r}; {hint}", file, _line_of(key, lines))
    tables = document.get("table", [])
    first = _line_of("table", lines)
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise StepliftError("write [[table]], with two brackets, above each entry", file, first)
    starts = [n for n, line in enumerate(lines, 1) if re.match(r"\s*\[\[\W*table\W*\]\]", line)]
    if len(starts) != len(tables):
        starts = [first] * len(tables)
    entries = tuple(
        _entry(table, {key: _line_of(key, lines, start) for key in (*table, "")}, file)
        for table, start in zip(tables, starts, strict=True)
    )
    _check_files(entries, os.path.dirname(file))
    return Settings(entries, _flights(document.get("flights", {}), lines, file))


def _line_of(key: str, lines: list[str], start: int = 1) -> int:
    """Where a key first stands from line `start` on, since tomllib does not tell."""
    pattern = re.compile(rf"""(?:^|[{{,\[.])\s*["']?{re.escape(key)}["']?\s*[=.\]]""")
    found = (n for n in range(start, len(lines) + 1) if pattern.search(lines[n - 1].split("#")[0]))
    return next(found, start) if key else start


def _is_texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(member, str) for member in value)


def _flights(section: Any, lines: list[str], file: str) -> dict[str, tuple[str, ...]]:
    start = _line_of("flights", lines)
    if not isinstance(section, dict):
        raise StepliftError("write [flights], with one bracket, above its keys", file, start)
    for key, value in section.items():
        line = _line_of(key, lines, start)
        if key not in _FLIGHTS:
            raise StepliftError(f"unknown key {key!r}; {nearest(key, _FLIGHTS)}", file, line)
        if not _is_texts(value):
            raise StepliftError(f'`{key}` must be a list of strings: ["a", "b"]', file, line)
    return {key: tuple(value) for key, value in section.items()}


def _entry(table: dict[str, Any], lines: dict[str, int], file: str) -> Entry:
    files = table.get("files", [])
    entry = Entry(tuple(files) if isinstance(files, list) else (files,), {}, {}, lines, file)
    for key, value in table.items():
        try:
            if key in ALL_FIELDS:
                entry.fields[key] = _source(value)
            elif key == "skip":
                if not isinstance(value, bool):
                    raise ValueError("must be true or false")
                entry.options[key] = "yes" if value else ""
            elif key in _CHECKS:
                if not isinstance(value, str) or not value:
                    raise ValueError("must be a string in quotes, and not empty")
                _CHECKS[key](value)
                entry.options[key] = value
            elif key != "files":
                keys = ["files", *ALL_FIELDS, *_CHECKS, "skip"]
                raise entry.error(key, f"unknown key {key!r}; {nearest(key, keys)}")
        except ValueError as error:
            raise entry.error(key, f"`{key}` {error}") from None
    if not entry.files or not _is_texts(list(entry.files)):
        cause = 'a [[table]] needs `files`: a name, a pattern such as "*.csv", or a list of them'
        raise entry.error("files" if "files" in table else "", cause)
    return entry


def _check_files(entries: tuple[Entry, ...], folder: str) -> None:
    try:
        names = sorted(os.listdir(folder or ".")) if entries else []
    except OSError as error:
        raise StepliftError(f"cannot read: {error.strerror}", folder) from error
    for entry in entries:
        for glob in entry.files:
            if not any(map(entry._replace(files=(glob,)).matches, names)):
                elsewhere = "/" in glob or "\\" in glob
                hint = "another folder needs its own" if elsewhere else nearest(glob, names)
                raise entry.error("files", f"no file in this folder matches {glob!r}; {hint}")


def _source(value: object) -> str | Template:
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
    sample = datetime(2003, 11, 25, 17, 48, tzinfo=UTC)
    try:
        read = datetime.strptime(sample.strftime(pattern), pattern)
    except (ValueError, re.error):
        read = datetime.min
    if read.date() != sample.date() or (read.hour, read.minute) not in ((0, 0), (17, 0), (17, 48)):
        cause = f"{pattern!r} does not spell a whole date or time"
        raise ValueError(f'{cause}; write it like "%d/%m/%Y" or "%m/%d/%Y %I:%M %p"')


def _encoding(name: str) -> None:
    from steplift.step.p21.encoding import codec

    try:
        codec(name)
    except StepliftError as error:
        raise ValueError(f"is an {error.cause}") from None


def _one_of(*choices: str) -> Callable[[str], None]:
    def check(value: str) -> None:
        if value not in choices:
            raise ValueError(f"cannot be {value!r}; {nearest(value, list(choices))}")

    return check


_CHECKS: dict[str, Callable[[str], object]] = {
    "sheet": str,
    "type": _one_of(*FIELDS),
    "date_format": _date_format,
    "zone": zone_named,
    "decimal": _one_of(".", ","),
    "separator": _one_of(",", ";", "\t", "|", ":", " ", "~", "^"),
    "encoding": _encoding,
}
