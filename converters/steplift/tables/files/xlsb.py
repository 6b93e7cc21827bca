"""Reading the formats, errors and sizes of an .xlsb workbook ([MS-XLSB]), which calamine omits."""

from collections.abc import Iterator
from struct import unpack_from
from typing import NamedTuple

from steplift.tables.files import limits
from steplift.tables.files.formats import BUILT_IN, Format, format_of
from steplift.tables.files.package import Package, Survey
from steplift.tables.files.sheets import COLUMNS, PREVIEW, Merged, Worksheet, error_cell

_ROW, _RICH_TEXT, _MERGED = 0, 62, 176
_CELLS, _ERRORS, _SHORT_CELLS = {*range(2, 12), _RICH_TEXT}, (3, 11), range(13, 19)
_FORMAT, _STYLE, _CELL_STYLES = 44, 47, 617
_PROPERTIES, _SHEET = 153, 156
_END_OF_SHEET = b"\x92\x01\x00\x82\x01\x00"


class _Record(NamedTuple):
    kind: int
    data: bytes
    offset: int


def xlsb_sheets(package: Package, main: str) -> Iterator[Worksheet]:
    book, links = list(_records(package.read(main))), package.links(main)
    in_1904 = any(record.kind == _PROPERTIES and record.data[0] & 1 for record in book)
    formats = _formats(package.take_styles(main), in_1904)
    surveys = {}
    for record in book:
        if record.kind == _SHEET:
            link = _text(record.data, 8)
            part = links[link].part
            survey, preview = _survey(data := package.read(part), formats)
            if not limits.fits(survey.height, survey.width):
                package.replaced[part] = data[:preview] + _END_OF_SHEET
                survey.texts.clear()
            surveys[_text(record.data, 12 + 2 * len(link))] = survey
    return package.sheets(surveys, in_1904)


def _formats(data: bytes, in_1904: bool) -> dict[int, Format | None]:
    """The format of each cell style, by the style's number."""
    codes, used = dict(BUILT_IN), list[int]()
    for record in _records(data):
        if record.kind == _FORMAT:
            codes[unpack_from("<H", record.data)[0]] = _text(record.data, 2)
        elif record.kind == _CELL_STYLES:
            # Those before were named styles, to which no cell refers.
            used.clear()
        elif record.kind == _STYLE:
            used += unpack_from("<H", record.data, 2)
    return {n: format_of(codes.get(number, ""), in_1904) for n, number in enumerate(used)}


def _survey(data: bytes, formats: dict[int, Format | None]) -> tuple[Survey, int]:
    """A sheet's survey, and the offset at which its preview ends."""
    survey, row, preview = Survey(), 0, len(data)
    for kind, content, offset in _records(data):
        if kind == _ROW:
            (row,) = unpack_from("<I", content)
        elif kind in _CELLS:
            column, style = unpack_from("<II", content)
            if column >= COLUMNS:
                raise ValueError("a cell is beyond the last column")
            survey.height, survey.width = max(survey.height, row + 1), max(survey.width, column + 1)
            if row >= PREVIEW:
                preview = min(preview, offset)
            if format_ := formats.get(style & 0xFFFFFF):
                survey.formatted[format_, column].append(row)
            if kind in _ERRORS or kind == _RICH_TEXT:
                survey.texts[row, column] = error_cell("") if kind in _ERRORS else _text(content, 9)
        elif kind == _MERGED:
            top, bottom, column = unpack_from("<III", content)
            survey.merged.append(Merged(column, top, bottom))
        elif kind in _SHORT_CELLS:
            raise ValueError("calamine skips the cells that give no column")
    return survey, preview


def _records(data: bytes) -> Iterator[_Record]:
    """Split a binary part into its records."""
    offset = 0
    while offset < len(data):
        kind, at = _number(data, offset)
        size, at = _number(data, at)
        yield _Record(kind, data[at : at + size], offset)
        offset = at + size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """The variable-length integer at an offset, and the offset after it."""
    number = 0
    for n, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << 7 * n
        if byte < 0x80:
            return number, at + n + 1
    raise ValueError("a record is cut off")


def _text(data: bytes, at: int) -> str:
    """The UTF-16 string at this offset, which starts with its length."""
    (length,) = unpack_from("<I", data, at)
    return data[at + 4 : at + 4 + 2 * length].decode("utf-16-le", "replace")
