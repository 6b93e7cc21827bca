"""What the tests of tables share: reading a file, and a table's rows as short lines."""

import warnings

from steplift.base.moments import Moment
from steplift.tables.layouts.fields import fields_of
from steplift.tables.reading import read_book


def rows(table):
    """A line a row: the fields that the table has, in their order; hours as hours."""

    def cell(field, row):
        if field in table.texts:
            return table.texts[field][row]
        if field in table.times:
            seconds, days = table.times[field]
            return "" if seconds[row] is None else str(Moment(seconds[row], days.get(row)))
        number = table.numbers[field][row]
        return "" if number is None else f"{number / (3600 if 'hours' in field else 1):.10g}"

    present = {*table.texts, *table.times, *table.numbers}
    fields = [field for field in fields_of(table.kind) if field in present]
    return ["|".join(cell(field, row) for field in fields) for row in range(len(table.lines))]


def read(path, **options):
    """The book, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        book = read_book(path, **options)
    return book, [str(warning.message) for warning in caught]
