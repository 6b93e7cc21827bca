"""Which column holds which field, for one row of headers and one kind of table."""

import re
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import islice

from steplift.tables.files.grid import Cell, Grid, text_of
from steplift.tables.layouts.fields import (
    ACTIONS,
    LOGS,
    REQUIRED,
    STAY_KINDS,
    TIMES,
    choices,
    fields_of,
    measured,
)
from steplift.tables.layouts.headers import Rank, is_usual, key, known, says_unit
from steplift.tables.layouts.settings import Entry, Template
from steplift.tables.model import Kind, Measured
from steplift.tables.values.months import month_of
from steplift.tables.values.spellings import clock_of, is_open
from steplift.tables.values.words import UNSCHEDULED

_DIGITS = re.compile(r"\d\d|\d\W\d")
COMPONENT = re.compile("eng|serial|esn|apu|module|component|unit|pos")
"""Matches the key of a header that may name an item."""


class HeaderRow:
    """A row that may be the header, and a view of the cells below it."""

    def __init__(self, grid: Grid, row: int, names: list[str], units: Sequence[str] = ()) -> None:
        self.grid, self.row, self.names = grid, row, names
        self.units = units
        """The cells of a row of units under the names. `row` is then that row."""
        self.keys = list(map(key, names))
        self.sample = cache(self._sample)

    def _sample(self, column: int) -> list[Cell]:
        """The first 50 cells of a column that hold a value."""
        cells = islice(self.grid.columns[column], self.row + 1, None)
        nothing = ("", self.names[column])
        filled = (cell for cell in cells if cell not in nothing and not is_open(text_of(cell)))
        return list(islice(filled, 50))

    @cached_property
    def months(self) -> list[int]:
        """The columns that are headed by a month."""
        return [n for n, name in enumerate(self.names) if month_of(name)]

    def words(self, column: int) -> set[str]:
        """The different texts in a column, in lower case."""
        return {text_of(cell).lower() for cell in set(self.grid.columns[column][self.row + 1 :])}

    def holds_clocks(self, column: int) -> bool:
        """Whether most of a column's sampled cells are times of day."""
        sample = self.sample(column)
        return 2 * sum(clock_of(cell) is not None for cell in sample) > len(sample)

    def holds_digits(self, column: int) -> bool:
        """Whether a column may hold dates or times, unlike the airports under From and To."""
        sample = self.sample(column)
        return 3 * sum(bool(_DIGITS.search(text_of(cell))) for cell in sample) >= len(sample)

    def holds_running_totals(self, column: int, field: str) -> bool:
        """Whether most ``hours`` or ``cycles`` in a column are too large for one flight."""
        if says_unit(self.names[column]) != "hours":
            return False
        most = 24 if field == "cycles" or self.keys[column] in ("hours", "hrs") else 24 * 60
        # Only the whole part of each number is compared. A mark may group its thousands.
        sample = (
            re.sub(r"\W(?=\d{3}\W\d)|,(?=\d{3}$)", "", text_of(c)) for c in self.sample(column)
        )
        wholes = [int(match[0]) for text in sample if (match := re.match(r"\d{1,12}", text))]
        return 2 * sum(whole > most for whole in wholes) > len(wholes)

    def named(self, header: str) -> list[int]:
        """The columns with exactly this header or, if there are none, with the same `key`."""
        exact = [n for n, name in enumerate(self.names) if name == header.strip()]
        return exact or [n for n, its in enumerate(self.keys) if its and its == key(header)]


class Match:
    """The columns that the fields would have, if a table were of this kind."""

    def __init__(self, heads: HeaderRow, kind: Kind, entry: Entry) -> None:
        self.heads, self.kind, self.entry = heads, kind, entry
        self.columns: dict[str, int] = {}
        self.clocks: dict[str, int] = {}
        """For a time, the column with its time of day."""
        self.templates: dict[str, Template] = {}
        self.rivals: list[tuple[str, int, int, bool]] = []
        """A field, the column taken, another that could be it, and whether that is as likely."""
        for field, source in entry.fields.items():
            if isinstance(source, Template):
                self.templates[field] = source
            else:
                column = heads.named(source)[0]
                clock = field in ("departure", "arrival") and heads.holds_clocks(column)
                (self.clocks if clock else self.columns)[field] = column
        self.months: list[int] = []
        """In a table with months across its columns, those columns."""
        for field in fields_of(kind, entry.measures):
            self._find(field)
        if kind == "periods":
            self._settle_period()
        self._settle_counters()
        if kind != "daily":
            self._attach_clocks()
        if kind != "flights":
            # With no date beside it, such a column is a column of bad dates.
            for field in [field for field in self.clocks if not self.has(field)]:
                self.columns[field] = self.clocks.pop(field)

    def has(self, field: str) -> bool:
        """Whether a field has a column, or a template in steplift.toml."""
        return field in self.columns or field in self.templates

    def numbers(self) -> dict[str, Measured]:
        """The fields of numbers that the table has."""
        return {f: what for f, what in measured(self.entry.measures).items() if self.has(f)}

    def missing(self) -> list[str]:
        """The fields that this kind of table needs and that no column gives."""
        missing = [field for field in REQUIRED[self.kind] if not self.has(field)]
        if self.kind == "flights" and (self.has("date") or self.has("departure")):
            return self._missing_for_flights(missing)
        if self.months:
            return missing + ["unit"] * (not self.has("unit"))
        if self.kind == "periods" and not self.has("month"):
            bounds = [field for field in ("start", "end") if not self.has(field)]
            missing += bounds if len(bounds) < 2 else ["month"]
        groups = choices(self.kind, self.entry.measures)
        return missing + [group[0] for group in groups if not any(map(self.has, group))]

    def _missing_for_flights(self, missing: list[str]) -> list[str]:
        """Which of these fields a dated flight log needs. Hours or times of day replace some."""
        is_typed = self.entry.options.get("type") == "flights"
        if self.has("hours") and (is_typed or not self.has("date")):
            return [field for field in missing if field == "asset"]
        return [field for field in missing if field not in self.clocks]

    def unassigned(self) -> list[int]:
        """The columns that no field takes directly. A template may still use them."""
        taken = {*self.columns.values(), *self.clocks.values(), *self.months}
        return [n for n in range(len(self.heads.names)) if n not in taken]

    def unused(self) -> list[int]:
        """The columns that neither a field nor a template uses."""
        drawn = {n for _, header in self.entry.headers() for n in self.heads.named(header)}
        return [n for n in self.unassigned() if n not in drawn]

    def beside(self, kind: Kind, field: str) -> str | None:
        """An unused header that is usual for a field, perhaps of another kind of table."""
        names = (self.heads.names[n] for n in self.unused())
        return next((name for name in names if is_usual(name, kind, field)), None)

    def _find(self, field: str) -> None:
        """Assign to a field the best of the free columns whose headers are known for it."""
        if field in self.templates:
            return
        ranks, heads = known(self.kind, field, self.entry.measures), self.heads
        if ranks.keys().isdisjoint(heads.keys):
            return
        found = [(ranks[heads.keys[n]], n) for n in self.unassigned() if heads.keys[n] in ranks]
        found = sorted(pair for pair in found if self._fits(field, *pair))
        if field in TIMES:
            clocks = [pair for pair in found if self._is_clock(pair[1], len(found))]
            found = [pair for pair in found if pair not in clocks]
            if field not in self.entry.fields:
                self._choose(field, clocks, self.clocks)
        if field not in self.entry.fields or field in self.clocks:
            self._choose(field, found, self.columns)

    def _release(self, *fields: str) -> None:
        """Give back the columns of fields that the table turns out not to need."""
        for field in set(fields) - self.entry.fields.keys():
            self.columns.pop(field, None)
        self.rivals = [r for r in self.rivals if r[0] in self.columns or r[0] in self.clocks]

    def _settle_period(self) -> None:
        """Keep just one way to give a period: a start and an end, a month, or months as headers."""
        if self.has("start") and self.has("end") and "month" not in self.entry.fields:
            self._release("month", "unit")
        elif self.has("month"):
            self._release("start", "end", "unit")
        elif not self.numbers():
            self._release("start", "end")
            self.months = [n for n in self.heads.months if n in self.unassigned()]

    def _settle_counters(self) -> None:
        """Decide whose counters a row has, where it names just one thing."""
        heads, every = self.heads, measured(self.entry.measures)
        of_asset = [field for field, what in self.numbers().items() if what.role == "asset"]
        if self.kind == "totals" and not of_asset:
            self._release("asset")
        elif self.kind == "totals" and not self.has("asset") and "item" in self.columns:
            if is_usual(heads.names[self.columns["item"]], "stays", "item"):
                self._release(*of_asset)
        elif self.kind in LOGS and not any(
            COMPONENT.search(heads.keys[n]) for n in self.unassigned()
        ):
            for field, what in every.items():
                own = f"asset_{what.measure}"
                if what.role == "since_new" and not what.side and not self.has(own):
                    ranks = known(self.kind, field, self.entry.measures)
                    found = [
                        (ranks[k], n) for n in self.unassigned() if (k := heads.keys[n]) in ranks
                    ]
                    self._choose(own, sorted(found), self.columns)

    def _is_clock(self, column: int, choices: int) -> bool:
        """Whether a column holds times of day. An empty one is judged by its header."""
        if self.heads.sample(column):
            return self.heads.holds_clocks(column)
        return choices > 1 and "time" in self.heads.keys[column]

    def _fits(self, field: str, rank: Rank, column: int) -> bool:
        """Whether a column's cells suit the field that its header suggests."""
        heads = self.heads
        if field == "kind":
            kinds = {STAY_KINDS.get(word) for word in heads.words(column) if word}
            return bool(kinds & {"planned", "design"}) or (not rank.vague and kinds != {None})
        if field == "action" and rank.vague:
            own = self.entry.options.get("actions", ())
            return not heads.words(column).isdisjoint((*ACTIONS, *own))
        if field == "unscheduled" and rank.vague:
            words = heads.words(column) - {""}
            return not words.isdisjoint(("scheduled", "unscheduled")) and words <= set(UNSCHEDULED)
        if self.kind == "flights" and field in ("hours", "cycles"):
            return not heads.holds_running_totals(column, field)
        if field.endswith("_limit") and rank.vague:
            # Beside a serial number, Life hours may be the use so far.
            return known("totals", "item").keys().isdisjoint(heads.keys)
        if field == "month" and rank.vague:
            return any(month_of(text_of(cell)) for cell in heads.sample(column))
        if field in ("departure", "arrival") or (field in TIMES and rank.vague):
            return heads.holds_digits(column)
        return True

    def _choose(self, field: str, found: list[tuple[Rank, int]], into: dict[str, int]) -> None:
        """Assign the first column in `found` to the field, and note its rivals."""
        if not found:
            return
        (best, column), *others = found
        into[field] = column
        below = slice(self.heads.row + 1, None)
        columns = self.heads.grid.columns
        for rank, other in others:
            if (not rank.vague or rank == best) and columns[other][below] != columns[column][below]:
                alike = rank == best or field in ("start", "end")
                self.rivals.append((field, column, other, alike))

    def _attach_clocks(self) -> None:
        """Attach each column headed just Time to the date on its left, or to the `date` field."""
        dated = {n: field for field, n in self.columns.items() if field in TIMES}
        for n in self.unassigned():
            if self.heads.keys[n] in ("time", "timeofday") and self.heads.holds_clocks(n):
                field = dated.get(n - 1, "date")
                if self.has(field) and (self.kind, field) != ("flights", "date"):
                    self.clocks.setdefault(field, n)
