"""A table with months across its columns, turned into one with a row for each month."""

from collections import Counter
from functools import cache

from steplift.tables.files.grid import Cell, Column, text_of
from steplift.tables.layouts.fields import measured
from steplift.tables.layouts.headers import key, known
from steplift.tables.layouts.matching import Match
from steplift.tables.values.faults import BadCell, Faults


def by_month(
    match: Match, columns: dict[str, Column], every: list[Column], faults: Faults
) -> tuple[dict[str, Column], Faults]:
    """The columns by field, with the rows repeated for each month, and the faults of those rows."""
    measures, count = match.entry.measures, len(match.months)
    amounts = [field for field, what in measured(measures).items() if what.role == "amount"]

    @cache
    def field_of(unit: Cell) -> str:
        for field in amounts:
            if key(text_of(unit)) in known("periods", field, measures):
                return field
        raise BadCell("is not FH, FC, or a measure that `measures` in steplift.toml lists")

    units = columns["unit"]
    fields = faults.converted(units, field_of, "") * count
    long = Faults(faults.file, faults.sheet, list(faults.lines) * count)
    for month in range(count):
        long.bad |= {month * len(faults.lines) + row: why for row, why in faults.bad.items()}
    found = {field: Column(header, [*cells] * count) for field, (header, cells) in columns.items()}
    names = [match.heads.names[n] for n in match.months]
    found["month"] = Column("month", [name for name in names for _ in faults.lines])
    figures = [cell for n in match.months for cell in every[n].cells]
    for field, unit in dict(zip(fields, [*units.cells] * count, strict=True)).items():
        if field:
            own = [cell if its == field else "" for cell, its in zip(figures, fields, strict=True)]
            found[field] = Column(text_of(unit), own)
    return found, long


def name_months(months: Column, count: int, faults: Faults) -> None:
    """Add the month to each fault that is in only some months of its row."""
    alike = Counter((faults.lines[row], cause) for row, cause in faults.bad.items())
    for row, cause in faults.bad.items():
        if alike[faults.lines[row], cause] < count:
            faults.bad[row] = f"{cause} (in the month {months.cells[row]!r} only)"
