"""A folder's steplift.toml: which files it describes, and how."""

from __future__ import annotations

import hashlib
import os
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from steplift.base.errors import StepliftError
from steplift.tables.files.names import SETTINGS, is_owner_file, is_table_name
from steplift.tables.layouts.fields import BUILT_IN, Measures


class Template(NamedTuple):
    """Fixed text with cells filled in. The pieces alternate: text, a header, text, and so on."""

    pieces: tuple[str, ...]

    @property
    def headers(self) -> tuple[str, ...]:
        """The headers of the columns whose cells are filled in."""
        return self.pieces[1::2]


class Entry(NamedTuple):
    """One ``[[table]]`` of steplift.toml, or all those that apply to a sheet, merged."""

    files: tuple[str, ...]
    fields: dict[str, str | Template]
    options: dict[str, Any]
    """Texts, but `where`, `unless` and `actions` are dicts. ``hours unit`` is a field's unit."""
    lines: dict[str, int]
    """The line of each key in steplift.toml."""
    file: str
    measures: Measures = BUILT_IN

    def matches(self, name: str) -> bool:
        """Whether this entry's `files` match a file's name, in any letter case."""
        name = name.casefold()
        if name == SETTINGS or is_owner_file(name):
            return False
        globs = map(str.casefold, self.files)
        return any(name == glob or fnmatchcase(name, glob) for glob in globs)

    def error(self, key: str, cause: str) -> StepliftError:
        """An error located at the line of one of this entry's keys."""
        return StepliftError(cause, self.file, self.lines.get(key))

    def headers(self) -> list[tuple[str, str]]:
        """Each header that the entry names, as a pair of the key and the header."""
        filters = [(key, h) for key in ("where", "unless") for h in self.options.get(key, ())]
        return filters + [
            (field, header)
            for field, source in self.fields.items()
            for header in ((source,) if isinstance(source, str) else source.headers)
        ]


class Settings(NamedTuple):
    entries: tuple[Entry, ...]
    flights: dict[str, tuple[str, ...]]
    measures: Measures = BUILT_IN
    same_parts: tuple[tuple[str, ...], ...] = ()

    def entries_for(self, file_name: str) -> list[Entry]:
        """The ``[[table]]`` entries that apply to a file."""
        return [entry for entry in self.entries if entry.matches(os.path.basename(file_name))]

    def names(self, file_name: str) -> bool:
        """Whether any entry applies to this file."""
        return bool(self.entries_for(file_name))

    def digest_for(self, file_name: str) -> str:
        """A digest of the settings that affect this file; empty if none does."""
        bearing: list[object] = [
            (sorted(entry.fields.items()), sorted(entry.options.items()))
            for entry in self.entries_for(file_name)
        ]
        if not bearing and not is_table_name(file_name):
            bearing += sorted(self.flights.items())
        elif self.measures != BUILT_IN or self.same_parts:
            bearing.append((*self.measures, self.same_parts))
        return hashlib.sha256(ascii(bearing).encode()).hexdigest() if bearing else ""


def settings_in(folder: str | os.PathLike[str]) -> Settings:
    """The settings in a folder's steplift.toml. They are empty if it has none."""
    file = os.path.join(folder, SETTINGS)
    if not os.path.lexists(file):
        return Settings((), {})
    from steplift.tables.layouts.settings_file import read_settings

    return read_settings(file)


def readings(entries: list[Entry], what: str, measures: Measures) -> list[Entry]:
    """One merged entry for each `name`. Entries with no name are merged into every one."""
    names = dict.fromkeys(entry.options["name"] for entry in entries if "name" in entry.options)
    groups = [[e for e in entries if e.options.get("name", name) == name] for name in names]
    return [merged(group, what)._replace(measures=measures) for group in groups or [entries]]


def merged(entries: list[Entry], what: str) -> Entry:
    """Combine entries into one. It is an error if they give a key different values."""
    whole = Entry((), {}, {}, {}, entries[0].file if entries else SETTINGS)
    for entry in entries:
        given: dict[str, object] = {**whole.fields, **whole.options}
        for key, value in (*entry.fields.items(), *entry.options.items()):
            if key != "sheet" and given.get(key, value) != value:
                cause = f"line {whole.lines[key]} gives another `{key}` for {what}"
                fix = "narrow `files` or `sheet` in one of them, or give each a `name` of its own"
                raise entry.error(key, f"{cause}; {fix}")
        whole.fields.update(entry.fields)
        whole.options.update(entry.options)
        whole.lines.update(entry.lines)
    return whole


def nearest(word: str, choices: list[str]) -> str:
    """The end of a message about an unknown name: the closest choice, or else all the choices."""
    from difflib import get_close_matches

    if close := get_close_matches(word, choices, 1):
        return f"did you mean {close[0]!r}?"
    return "choose from " + ", ".join(map(repr, choices[:40]))
