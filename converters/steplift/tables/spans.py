"""The start and end of rows that cover some time: flights with a stated duration, and periods."""

from collections import Counter
from datetime import date

from steplift.base.moments import DAY, datetime_of
from steplift.tables.checks import absent
from steplift.tables.files.grid import Cell, Column, is_nothing, text_of
from steplift.tables.model import Times
from steplift.tables.values.dates import Dates
from steplift.tables.values.faults import BadCell, Faults
from steplift.tables.values.months import month_of, next_month
from steplift.tables.values.spellings import spelt
from steplift.tables.values.times import Timekeeper

_NO_MONTH = "is not a month, such as 2024-06 or June 2024"


def flight_times(
    days: dict[str, Column],
    clocks: dict[str, Column],
    durations: list[float | None],
    dates: Dates,
    zone: str | None,
    faults: Faults,
) -> tuple[Times, Times]:
    """Departures and arrivals. A flight with a duration needs no more than a date.

    With a departure but no usable arrival, it ends after its duration. With neither, both of its
    times are the bare date.
    """
    trial = Faults(faults.file, faults.sheet, faults.lines)
    day = days.get("departure") or days["date"]
    keeper = Timekeeper(dates, zone, trial)
    if {"departure", "arrival"} <= {*days, *clocks}:
        starts, ends = keeper.flights(days, clocks)
    else:
        starts, ends = (
            keeper.times(day, clocks.get("departure")),
            Times([None] * len(durations), {}),
        )
    if rows := sorted({*trial.bad, *absent(starts.seconds), *absent(ends.seconds)}):
        bare = Timekeeper(dates, zone, faults).days(day, rows)
        given = list(clocks.values()) or [days[field] for field in days if field == "arrival"]
        _fill_from_durations(rows, starts, ends, bare, durations, given, trial, faults)
    return starts, ends


def _fill_from_durations(
    rows: list[int],
    starts: Times,
    ends: Times,
    bare: Times,
    durations: list[float | None],
    given: list[Column],
    trial: Faults,
    faults: Faults,
) -> None:
    """Fill in the absent or unreadable flight times of `rows`, from `bare` dates and durations.

    `trial` has the faults found in the `given` columns of times. A flight with no duration keeps
    its fault; for the others it becomes a warning.
    """
    ignored = []
    for row in rows:
        start = starts.seconds[row]
        if (duration := durations[row]) is None or bare.seconds[row] is None:
            if row in trial.bad:
                faults.bad.setdefault(row, trial.bad[row])
            continue
        if row in trial.bad and not all(is_nothing(text_of(c.cells[row])) for c in given):
            ignored.append(row)
        if start is None or row in starts.days:
            starts.seconds[row] = ends.seconds[row] = bare.seconds[row]
            starts.days[row] = ends.days[row] = bare.days[row]
        else:
            ends.seconds[row] = start + int(duration)
            ends.days.pop(row, None)
    if ignored := [row for row in ignored if row not in faults.bad]:
        cause = trial.bad[ignored[0]].removeprefix(f"sheet {faults.sheet!r}: ")
        faults.warn_of(f"{cause}; the flight counts with its stated duration", ignored)


def as_dates(months: Column, faults: Faults) -> Column:
    """Each month as a date in that month. Cells such as 01/06/2024 are left for `Dates` to read."""

    def convert(cell: Cell) -> Cell:
        if month := month_of(text := text_of(cell)):
            return month.isoformat()
        if (parts := spelt(text)) and parts.either:
            return cell
        raise BadCell(_NO_MONTH)

    return Column(months.header, faults.converted(months, convert, ""))


def month_times(months: Column, keeper: Timekeeper, faults: Faults) -> dict[str, Times]:
    """The first day of each month, and that of the month after it."""
    firsts: list[date | None] = []
    for row, at in enumerate(keeper.days(months).seconds):
        firsts.append(None if at is None else month_of(str(datetime_of(at).date())))
        if firsts[-1] is None:
            faults.reject(row, months, _NO_MONTH)
    starts = Column(months.header, [first or "" for first in firsts])
    ends = Column(months.header, [next_month(first) if first else "" for first in firsts])
    return {"start": keeper.days(starts), "end": keeper.days(ends)}


def include_last_days(assets: list[str], starts: Times, ends: Times) -> None:
    """Move each end that is a bare date to the next day, since it is the period's last day.

    The ends stay if the periods show that an end is already the first day of the next period.
    """
    begun = set(zip(assets, starts.seconds, strict=True))
    votes = Counter[bool]()
    for row in ends.days:
        start, end = starts.seconds[row], ends.seconds[row]
        if start is not None and end is not None:
            whole_months = datetime_of(start).day == datetime_of(end).day == 1
            if start < end and ((assets[row], end) in begun or whole_months):
                votes[False] += 1
            elif (assets[row], end + DAY) in begun:
                votes[True] += 1
    if votes[False] <= votes[True]:
        for row in ends.days:
            ends.seconds[row] = (ends.seconds[row] or 0) + DAY
