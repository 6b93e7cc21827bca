"""Reading steplift.toml, and finding the line of each mistake in it."""

import os
import re
import tomllib
from collections.abc import Callable
from typing import Any

from steplift.base.errors import StepliftError
from steplift.base.text import read_text
from steplift.tables.layouts import setting_values as values
from steplift.tables.layouts.fields import Measures, all_fields
from steplift.tables.layouts.setting_values import OPTIONS, is_texts
from steplift.tables.layouts.settings import Entry, Settings, nearest

_FLIGHTS = ["activities", "other_activities", "roles", "other_roles"]
_TOP = ["table", "flights", "measures", "own_counters", "same_parts"]


def read_settings(file: str) -> Settings:
    """Read and check a steplift.toml. A mistake raises an error with its line."""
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
        if key not in _TOP:
            known = key in (*all_fields(), *OPTIONS, "files")
            hint = "put it under [[table]]" if known else nearest(key, _TOP)
            raise StepliftError(f"unknown key {key!r}; {hint}", file, _line_of(key, lines))

    def top(key: str, read: Callable[[object], Any]) -> Any:
        try:
            return read(document.get(key, []))
        except ValueError as error:
            raise StepliftError(f"`{key}` {error}", file, _line_of(key, lines)) from None

    measures = Measures(top("measures", values.measure_names), top("own_counters", values.words))
    tables = document.get("table", [])
    first = _line_of("table", lines)
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise StepliftError("write [[table]], with two brackets, above each entry", file, first)
    starts = [n for n, line in enumerate(lines, 1) if re.match(r"\s*\[\[\W*table\W*\]\]", line)]
    if len(starts) != len(tables):
        starts = [first] * len(tables)
    entries = tuple(
        _entry(table, {key: _line_of(key, lines, start) for key in (*table, "")}, file, measures)
        for table, start in zip(tables, starts, strict=True)
    )
    _check_files(entries, os.path.dirname(file))
    flights = _flights(document.get("flights", {}), lines, file)
    return Settings(entries, flights, measures, top("same_parts", values.same_parts))


def _line_of(key: str, lines: list[str], start: int = 1) -> int:
    """Where a key first stands from line `start` on, since tomllib does not tell."""
    pattern = re.compile(rf"""(?:^|[{{,\[.])\s*["']?{re.escape(key)}["']?\s*[=.\]]""")
    found = (n for n in range(start, len(lines) + 1) if pattern.search(lines[n - 1].split("#")[0]))
    return next(found, start) if key else start


def _flights(section: Any, lines: list[str], file: str) -> dict[str, tuple[str, ...]]:
    """Check the ``[flights]`` section, and return its lists by key."""
    start = _line_of("flights", lines)
    if not isinstance(section, dict):
        raise StepliftError("write [flights], with one bracket, above its keys", file, start)
    for key, value in section.items():
        line = _line_of(key, lines, start)
        if key not in _FLIGHTS:
            raise StepliftError(f"unknown key {key!r}; {nearest(key, _FLIGHTS)}", file, line)
        if not is_texts(value):
            raise StepliftError(f'`{key}` must be a list of strings: ["a", "b"]', file, line)
    return {key: tuple(value) for key, value in section.items()}


def _entry(table: dict[str, Any], lines: dict[str, int], file: str, measures: Measures) -> Entry:
    """Check one ``[[table]]``, and return it as an `Entry`."""
    files, fields = table.get("files", []), all_fields(measures)
    entry = Entry(tuple(files) if isinstance(files, list) else (files,), {}, {}, lines, file)
    for key, value in table.items():
        try:
            if key in fields:
                entry.fields[key] = values.source(value)
                if isinstance(value, dict) and "unit" in value:
                    entry.options[f"{key} unit"] = values.unit_of(key, value)
                    lines[f"{key} unit"] = lines[key]
            elif key in OPTIONS:
                entry.options[key] = OPTIONS[key](value)
            elif key in _TOP:
                raise ValueError("belongs at the top of the file, above the first [[table]]")
            elif key != "files":
                hint = nearest(key, ["files", *OPTIONS, *fields])
                own = "a measure of your own must be listed in `measures`, at the top"
                raise entry.error(key, f"unknown key {key!r}; {hint} ({own})")
        except ValueError as error:
            raise entry.error(key, f"`{key}` {error}") from None
    if not entry.files or not is_texts(list(entry.files)):
        cause = 'a [[table]] needs `files`: a name, a pattern such as "*.csv", or a list of them'
        raise entry.error("files" if "files" in table else "", cause)
    return entry


def _check_files(entries: tuple[Entry, ...], folder: str) -> None:
    """Raise an error for a `files` pattern that matches nothing in the folder."""
    try:
        names = sorted(os.listdir(folder or ".")) if entries else []
    except OSError as error:
        raise StepliftError(f"cannot read: {error.strerror}", folder) from error
    for entry in entries:
        for glob in entry.files:
            if not any(map(entry._replace(files=(glob,)).matches, names)):
                elsewhere = "/" in glob or "\\" in glob
                hint = "another folder needs its own file" if elsewhere else nearest(glob, names)
                raise entry.error("files", f"no file in this folder matches {glob!r}; {hint}")
