"""The survey of an Excel workbook (ECMA-376)."""

import posixpath
import re
from collections.abc import Callable
from xml.etree.ElementTree import fromstring

from steplift.tables.files import limits
from steplift.tables.files.grid import UNCOMPUTED
from steplift.tables.files.survey import Sheet, Survey

_TAG = rb"<(?:\w+:)?"
_CELL = re.compile(_TAG + rb"(?:row\b([^>]*)>|c\b([^>]*+)(?:(?<=/)>|>(.*?)</(?:\w+:)?c>))", re.S)
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*+(?<!/)>')
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
_VALUE = re.compile(_TAG + rb"v\b[^>/]*>([^<]+)")
_FORMULA = re.compile(_TAG + rb"f[ >/]")
_UNUSUAL = re.compile(rb"""t=["']e["']|<f[ >/]|<\w+:c[ >]|<c(?:>|\s(?!r="[A-Z]+\d+"))""")
_PADDING = re.compile(r"0(?:0|\\?-)*0")


def survey_xlsx(read: Callable[[str], bytes], file: str) -> Survey:
    book = fromstring(read("xl/workbook.xml"))
    links = fromstring(read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    padded = _padded_styles(read("xl/styles.xml"))
    sheets = {}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
        target = targets.get(link, "")
        xml = read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")) or read(target)
        name = sheet.get("name", "")
        sheets[name] = _sheet(xml, padded, file, name)
    systems = (element.get("date1904") for element in book.iterfind("{*}workbookPr"))
    return Survey(sheets, any(system in ("1", "true") for system in systems))


def _padded_styles(xml: bytes) -> dict[bytes, str]:
    """The styles with a format such as ``00000`` or ``000-000``, by their numbers."""
    if not xml:
        return {}
    styles = fromstring(xml)
    codes = {
        element.get("numFmtId"): code.replace("\\", "")
        for element in styles.iterfind("{*}numFmts/{*}numFmt")
        if _PADDING.fullmatch(code := element.get("formatCode", ""))
    }
    used = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % n: codes[code] for n, code in enumerate(used) if code in codes}


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - 64
    return number - 1


def _sheet(xml: bytes, padded: dict[bytes, str], file: str, name: str) -> Sheet:
    sheet = Sheet()
    if not padded and not _UNUSUAL.search(xml):
        places = _FILLED.findall(xml)
        height = max(map(int, {row for _, row in places}), default=0)
        width = max(map(_column, {letters for letters, _ in places}), default=0) + 1
        limits.check_extent(height, width, file, name)
        return sheet
    row = column = -1
    height = width = 0
    for match in _CELL.finditer(xml):
        attributes = dict(_ATTRIBUTE.findall(match[1] or match[2] or b""))
        place = attributes.get(b"r", b"")
        if match[1] is not None:
            row, column = int(place) - 1 if place else row + 1, -1
            continue
        letters = place.rstrip(b"0123456789")
        row, column = (
            (int(place[len(letters) :]) - 1, _column(letters)) if place else (row, column + 1)
        )
        if match[3]:
            height, width = max(height, row + 1), max(width, column + 1)
            if text := _shown(attributes, match[3], padded):
                sheet.texts[row, column] = text
    limits.check_extent(height, width, file, name)
    return sheet


def _shown(attributes: dict[bytes, bytes], content: bytes, padded: dict[bytes, str]) -> str | None:
    kind, value = attributes.get(b"t", b"n"), _VALUE.search(content)
    if kind == b"e":
        return value[1].decode(errors="replace") if value else "#VALUE!"
    if not value:
        return (
            UNCOMPUTED if kind not in (b"str", b"inlineStr") and _FORMULA.search(content) else None
        )
    code = padded.get(attributes.get(b"s", b"0"))
    if not code or kind != b"n" or not (digits := value[1].decode().removesuffix(".0")).isdigit():
        return None
    digits = digits.zfill(code.count("0"))
    spare = len(digits) - code.count("0")
    return digits[:spare] + code.replace("0", "{}").format(*digits[spare:])
