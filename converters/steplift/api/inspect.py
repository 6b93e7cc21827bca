"""`steplift inspect`: how each table is read."""

import os
from collections import defaultdict

from steplift.api.arguments import Paths, as_names, reading_options
from steplift.base.errors import StepliftError, warn
from steplift.base.output import write_text
from steplift.sources.finding import FrameSource, SourceKind, expand
from steplift.tables import reading
from steplift.tables.files.names import SETTINGS
from steplift.tables.inspection import Inspected, InspectedColumn, inspected, settings_text
from steplift.tables.layouts import layout
from steplift.tables.layouts.settings import merged, settings_in


class Inspection(list[InspectedColumn]):
    """A row for each column of each table."""

    def __init__(self) -> None:
        super().__init__()
        self.summaries: list[str] = []
        """For each table, how many rows were read and skipped, or why it was not read."""
        self.written: list[str] = []
        """The path of each steplift.toml that was saved."""


def inspect(sources: Paths, *, encoding: str | None = None, write: bool = False) -> Inspection:
    """Show which field each column of each table gives, also for tables that are refused.

    `write` saves a steplift.toml to edit in each folder of tables that has none.
    """
    reading_options(None, encoding)
    tables = [
        source.name for source in expand(as_names(sources)) if source.kind is SourceKind.TABLE
    ]
    if not tables:
        raise StepliftError("there is no table among the SOURCEs. Give `inspect` a workbook or CSV")
    found = Inspection()
    folders: dict[str, list[Inspected]] = defaultdict(list)
    for name in tables:
        try:
            own = list(map(inspected, _attempts(name, encoding)))
        except StepliftError as error:
            if len(tables) == 1:
                raise
            found.summaries.append(f"{name}: not read: {error.cause}")
            continue
        found += (column for one in own for column in one.columns)
        found.summaries += [one.summary for one in own] or [f"{name}: skipped, as {SETTINGS} says"]
        if not isinstance(name, FrameSource):
            folders[os.path.normpath(os.path.dirname(name))] += own
    for folder, own in folders.items() if write else ():
        if os.path.lexists(path := os.path.join(folder, SETTINGS)):
            warn("this file exists, and was left as it is. Delete it to get a new one", path)
        else:
            write_text(path, settings_text(own))
            found.written.append(path)
    return found


def _attempts(name: str, encoding: str | None) -> list[reading.Attempt]:
    """Try to find the layout of each table in a file or a DataFrame."""
    if isinstance(name, FrameSource):
        from steplift.tables.frames import grid_of

        grid, entry = grid_of(name.frame, str(name)), merged([], name)
        return [reading.Attempt(grid, entry, layout.find(grid, entry))]
    settings = settings_in(os.path.dirname(name))
    return reading.attempts(reading.contents(name), name, encoding, settings)
