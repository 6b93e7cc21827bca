"""OpenDocument spreadsheets, whose cells hold both their value and the text that they show."""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, iterparse

from steplift.tables.files import limits
from steplift.tables.files.formats import UNSHOWN, as_shown, duration, rounds_to
from steplift.tables.files.grid import ERROR, LAST_DURATION, MARCH_1900, UNCOMPUTED, Cell
from steplift.tables.files.sheets import COLUMNS, PREVIEW, Merged, Worksheet, error_cell

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
# LibreOffice writes 1426 hours, less a rounding error, as PT1426H0-1M59.999999999S.
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:0?(-?\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?")
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_LOCAL_FIGURE = re.compile(r"\d(?:[\d.,'’\xa0\u202f]*\d)?")
_ZERO = datetime(1899, 12, 30)


class _Table:
    """Collects the rows of a sheet while its XML is parsed."""

    def __init__(self, zero: datetime) -> None:
        self.zero = zero
        self.rows: list[list[Cell]] = []
        self.merged: list[Merged] = []
        self.height = self.width = self._next_row = 0

    def add(self, row: Element) -> None:
        """Add a row element, with its repeated rows and cells expanded."""
        top, column = self._next_row, 0
        self._next_row += _count(row, "rows-repeated")
        cells: list[Cell] = []
        for element in row:
            left, column = column, column + _count(element, "columns-repeated")
            if (span := _count(element, "rows-spanned")) > 1:
                self.merged.append(Merged(left, top, top + span - 1))
            if (cell := _cell(element, self.zero)) != "":
                self.height, self.width = self._next_row, max(self.width, column)
                if column <= COLUMNS:
                    cells += [""] * (left - len(cells)) + [cell] * (column - left)
                elif limits.fits(self.height, self.width):
                    raise ValueError("a cell is beyond the last column")
        if cells:
            end = self.height if limits.fits(self.height, self.width) else min(self.height, PREVIEW)
            self.rows += [[]] * (min(top, end) - len(self.rows)) + [cells] * (end - top)

    def sheet(self, name: str, hidden: bool) -> Worksheet:
        """The rows collected so far, as a `Worksheet`."""
        in_1904 = self.zero.year == 1904
        return Worksheet(name, self.rows, self.height, self.width, self.merged, hidden, in_1904)


def ods_sheets(xml: bytes) -> Iterator[Worksheet]:
    hidden_styles, table = set(), _Table(_ZERO)
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == _TABLE + "table-row":
            table.add(element)
            element.clear()
        elif element.tag == _TABLE + "null-date":
            table.zero = datetime.fromisoformat(element.get(_TABLE + "date-value", "1899-12-30"))
        elif element.tag == _STYLE + "style":
            if any(properties.get(_TABLE + "display") == "false" for properties in element):
                hidden_styles.add(element.get(_STYLE + "name"))
        elif element.tag == _TABLE + "table":
            hidden = element.get(_TABLE + "style-name") in hidden_styles
            # A table with no name is the saved copy of a link to another program.
            if name := element.get(_TABLE + "name"):
                yield table.sheet(name, hidden)
            table = _Table(table.zero)


def _count(element: Element, what: str) -> int:
    """An element's count of repeats or spans, such as 'rows-repeated'. It is at least 1."""
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _cell(cell: Element, zero: datetime) -> Cell:
    """The value of a cell element. `zero` is the day from which the workbook counts dates."""
    paragraphs = cell.findall(_TEXT + "p")
    text = "\n".join(map(_text, paragraphs))
    kind, number = cell.get(_OFFICE + "value-type"), cell.get(_OFFICE + "value")
    if cell.get(_CALC + "value-type") == "error" or (text.strip("#") and ERROR.fullmatch(text)):
        return error_cell(text)
    if cell.get(_TABLE + "formula") and not paragraphs and not _has_result(cell):
        return UNCOMPUTED
    if kind == "date":
        return _date(cell.get(_OFFICE + "date-value", text), zero)
    if kind == "time":
        return _duration(cell.get(_OFFICE + "time-value", ""), zero)
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value") == "true"
    if number is not None and kind != "string":
        return _number(float(number), text) if kind == "float" else float(number)
    return text or cell.get(_OFFICE + "string-value", "")


def _has_result(cell: Element) -> bool:
    """Whether a formula's cell stores a value other than nothing or 0."""
    values = (cell.get(f"{_OFFICE}{kind}value") for kind in ("", "date-", "time-", "string-"))
    return any(value not in (None, "", "0") for value in values)


def _text(element: Element) -> str:
    """The text in an element, with the elements for white space expanded."""
    if space := _SPACES.get(element.tag):
        return space * min(int(element.get(_TEXT + "c", 1)), 1000)
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _date(text: str, zero: datetime) -> Cell:
    """A date cell's value. One close to day zero is a duration; one with an offset stays text."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return text
    if moment.tzinfo:
        return text
    if "T" in text and 0 <= (moment - zero).days < MARCH_1900:
        return moment - zero
    return moment if moment.time() != zero.time() else moment.date()


def _duration(text: str, zero: datetime) -> Cell:
    """A time cell's value: a duration, or a date if it is too long to be a duration."""
    if not (match := _DURATION.fullmatch(text)):
        return UNSHOWN
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    days += hours / 24 + minutes / 1440 + seconds / 86400
    length = duration(-days if match[1] else days)
    # A date and time whose format shows only the time.
    is_date = isinstance(length, timedelta) and LAST_DURATION <= length.days < 10**6
    return zero + length if is_date else length


def _number(number: float, text: str) -> Cell:
    """A number as its cell shows it. The value tells which mark in the text is the decimal one."""
    if not 0 <= number < 1e15 or re.search(r"\dE[+-]\d", text):
        return number
    if len(figures := _LOCAL_FIGURE.findall(text)) == 1 and not re.match(r"0\d", figures[0]):
        for mark in ".,":
            digits = re.sub(rf"[^\d{mark}]", "", figures[0]).replace(mark, ".")
            grouped = re.fullmatch(r"\d+(?:(?:\D\d{2,3})*\D\d{3})?", figures[0].partition(mark)[0])
            if grouped and digits.count(".") < 2 and rounds_to(number, digits):
                return as_shown(number, text.replace(figures[0], digits))
    return as_shown(number, re.sub("[.,]", "", text) if re.search(r"\d:\d\d$", text) else text)
