"""Cells that are easy to misread: number formats, formulas, errors, ditto marks and offsets."""

import csv
import io
import struct
import zipfile
from datetime import date, datetime, time

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import steplift
from steplift.base.errors import StepliftError
from steplift.tables.files.grid import text_of
from steplift.tables.files.quotes import with_dittos_quoted
from steplift.tables.files.workbooks import workbook_grids
from steplift.tables.frames import book_of
from tests.tables.reading import read, rows
from tests.tables.test_text_files import saved
from tests.tables.test_workbooks import DAY, FILES, HEADS, cell, made, ods, only

SERIALS = [
    (731, "00000_)", "00731"),
    (731, '"SN-"00000', "SN-00731"),
    (731, "00000;@", "00731"),
    (731, "[Blue]000\\-000", "000-731"),
    (731, '"V25-"General', "V25-731"),
    (731, '[>9999]"A"0;"B"0000', "B0731"),
    (1234567, "00\\-000", "1234-567"),
    (875302, "#,##0.00", "875302"),
    (1.1, "0.00", "1.10"),
    (1.125, "0.0", "1.125"),
    ("X7", '"SN-"@', "SN-X7"),
]
HOURS = [
    (123430, "0\\:00", 1234.5),
    (123430, '#,##0":"00', 1234.5),
    (30, "#\\:00", 0.5),
    (12345, "0\\.0", 1234.5),
    (150, '0" min"', 2.5),
    (2.46, '0.0" h"', 2.46),
    (2.54, '0.0" h"', 2.54),
    (1.234, "0.0000", 4442 / 3600),
    (1234, "#,##0", 1234),
    (2.5, "# ?/?", 2.5),
    *((days + 10 / 24, "h:mm", days * 24 + 10) for days in (0, 1, 59, 60, 61, 2000)),
    *((days + 0.5, "dd/mm/yyyy hh:mm", days * 24 + 12) for days in (1, 60, 61)),
    (12345.25 / 24, "[h]:mm", 12345.25),
]
FORMATS = {
    "Serials": [HEADS, *(["A", n, row[:2], DAY] for n, row in enumerate(SERIALS))],
    "Hours": [["ESN", "Date", "TSN"], *(["E", DAY, row[:2]] for row in HOURS)],
}
"""files/formats.xls and files/formats.ods are these sheets, saved by LibreOffice."""


def hours_of(folder, *cells, **options):
    sheet = [["ESN", "Date", "TSN"], *(["E", DAY, cell] for cell in cells)]
    table = read(made(folder, {"T": sheet}, **options))[0].tables[0]
    return [seconds / 3600 for seconds in table.numbers["hours_since_new"]]


def repacked(path, change):
    """`change` takes a member's name and content, and gives both."""
    with zipfile.ZipFile(path) as old:
        members = [change(name, old.read(name)) for name in old.namelist()]
    with zipfile.ZipFile(path, "w") as new:
        for name, content in members:
            new.writestr(name, content)
    return path


@pytest.mark.parametrize("form", ["xlsx", "1904", "xls", "ods"])
def test_number_formats(form, tmp_path):
    path = FILES / f"formats.{form}"
    if form in ("xlsx", "1904"):
        path = made(tmp_path, FORMATS, date_1904=form == "1904")
    book, told = read(path)
    serials, hours = book.tables
    assert (serials.texts["item"], told) == ([row[2] for row in SERIALS], [])
    assert hours.numbers["hours_since_new"] == [round(row[2] * 3600) for row in HOURS]


def test_built_in_formats_of_other_languages(tmp_path):
    assert hours_of(tmp_path, *((2.5 / 24, number) for number in (32, 33, 34, 55, 76))) == [2.5] * 5
    stays = [HEADS, ["A", 1, 7, (43843, 31), (43844, 55)]]
    assert only(made(tmp_path, {"S": stays})) == [f"A|1|7|{DAY}|2020-01-14"]


@pytest.mark.parametrize(
    ("hours", "cause"),
    [
        ((-0.1, "h:mm"), "is negative"),
        ((-0.1, "[h]:mm"), "is negative"),
        ((175, "0\\:00"), "'1:75' is not a number of hours"),
        ((2.5, "yyyy-mm-dd"), "is a date"),
        ((1e15, "[h]:mm"), "spreadsheet's error"),
    ],
)
def test_what_is_no_number_of_hours(hours, cause, tmp_path):
    with pytest.raises(StepliftError, match=f":2: .*{cause}"):
        hours_of(tmp_path, hours)


@pytest.mark.parametrize("result", [0, ""])
def test_a_formula_that_was_never_calculated(result, tmp_path):
    def write(sheet):
        sheet.write_formula("E2", "=D2+30", None, result)
        sheet.write_formula("E3", "=D3+30", None, "2020-02-12")
        sheet.write_array_formula("E4:E5", "{=D4:D5+30}")

    path = made(tmp_path, {"S": [HEADS, *(["A", n, n, DAY] for n in range(4))]}, write)
    book, _ = read(path, keep_going=True)
    assert [row.line for row in book.skipped if "formula" in row.cause] == [2, 4, 5]
    assert rows(book.tables[0]) == [f"A|1|1|{DAY}|2020-02-12"]


def test_a_calculated_zero_is_zero(tmp_path):
    path = made(tmp_path, {"D": [["Tail", "Date", "FH"], ["A", DAY, "=1-1"]]})
    repacked(path, lambda name, xml: (name, xml.replace(b' fullCalcOnLoad="1"', b"")))
    assert only(path) == [f"A|{DAY}|0"]


def test_opendocument_errors_formulas_and_durations(tmp_path):
    heads, stay = "".join(map(cell, HEADS)), "".join(map(cell, ["A", 1, 7, DAY]))
    calc = 'xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    error = cell("Λάθος:502", more=f'{calc} c:value-type="error" office:string-value=""')
    formula = '<table:table-cell table:formula="of:=[.D2]+30"'
    ends = [error, cell("#N/D"), f"{formula}/>", f"{formula}><text:p/></table:table-cell>"]
    book, _ = read(ods(tmp_path, heads, *(stay + end for end in ends)), keep_going=True)
    assert ([row.line for row in book.skipped], book.tables[0].lines) == ([2, 3, 4], [5])
    totals = [
        cell("12345:17", "time", 'office:time-value="PT12345H16M59.999999998S"'),
        cell("1.234", "float", 'office:value="1234"'),
        cell("1.234,5 Std", "float", 'office:value="1234.54"'),
    ]
    lines = (cell("E") + cell(DAY) + total for total in totals)
    path = ods(tmp_path, "".join(map(cell, ["ESN", "Date", "TSN"])), *lines)
    assert only(path) == [f"E|{DAY}|{hours}" for hours in (12345.28333, 1234, 1234.54)]


@pytest.mark.parametrize("error", ["#N/D", "#¡REF!", "#¿NOMBRE?", "#Н/Д", "#ЗНАЧ!", "Fehler:502"])
def test_an_error_in_another_language_is_no_serial(error, tmp_path):
    with pytest.raises(StepliftError, match="spreadsheet's error"):
        read(saved(tmp_path, f"Tail,Pos,ESN,Installed\nA,1,{error},{DAY}\n"))


def record(kind, content=b""):
    start = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
    return start + bytes([len(content)]) + content


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(folder, *cells, after=b""):
    """One row under a header. A cell is the kind of its record, its style and its value."""
    heads = [(6, 0, wide(header)) for header in HEADS]
    sheet = record(129) + record(148, bytes(16)) + record(145)
    for row, line in enumerate([heads, cells]):
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for column, (kind, style, value) in enumerate(line):
            sheet += record(kind, struct.pack("<II", column, style) + value)
    styles = record(44, struct.pack("<H", 164) + wide('"SN-"00000')) + record(47, bytes(16))
    styles += record(617) + b"".join(record(47, struct.pack("<HH", 0, n)) for n in (0, 164, 14))
    path = folder / "t.xlsb"
    path.write_bytes((FILES / "stays.xlsb").read_bytes())
    parts = {"xl/worksheets/sheet1.bin": sheet + after + record(146), "xl/styles.bin": styles}
    return repacked(path, lambda name, content: (name, parts.get(name, content)))


def test_xlsb(tmp_path, capfd):
    stay = [(6, 0, wide("A")), (6, 0, wide("1"))]
    stay += [(5, 1, struct.pack("<d", 731)), (5, 2, struct.pack("<d", 43843))]
    rich_text = (62, 0, b"\0" + wide("2020-02-12"))
    assert only(xlsb(tmp_path, *stay, rich_text)) == [f"A|1|SN-00731|{DAY}|2020-02-12"]
    with pytest.raises(StepliftError, match=r":2: .*'Removed'.*spreadsheet's error"):
        read(xlsb(tmp_path, *stay, (3, 0, b"\x17")))
    # A cell with no column, and a shared string that is not there.
    for unsafe in [(17, 0, wide("x")), (7, 0, struct.pack("<I", 999))]:
        with pytest.raises(StepliftError, match=r"save it as \.xlsx$"):
            read(xlsb(tmp_path, *stay, unsafe))
    assert capfd.readouterr().err == ""
    far = record(0, struct.pack("<I", 10**6) + bytes(13)) + record(2, struct.pack("<III", 99, 0, 2))
    with pytest.raises(StepliftError, match="row 1,000,001 and column 100"):
        read(xlsb(tmp_path, *stay, after=far))


def test_a_damaged_xls_gives_cells_or_an_error():
    data = (FILES / "stays.xls").read_bytes()
    causes = set()
    for at in range(0, len(data), 4):
        try:
            workbook_grids(data[:at] + bytes(4) + data[at + 4 :], "t.xls")
        except StepliftError as error:
            causes.add(error.cause.partition(",")[0])
    assert causes == {"the workbook is damaged"}


def test_a_password_is_named(tmp_path):
    data = (FILES / "stays.xls").read_bytes()
    name = "EncryptedPackage\0".encode("utf-16-le")
    at = data.index("Workbook".encode("utf-16-le"))
    entry = name.ljust(64, b"\0") + struct.pack("<H", len(name))
    (tmp_path / "t.xlsx").write_bytes(data[:at] + entry + data[at + 66 :])
    locked = repacked(
        ods(tmp_path), lambda name, xml: (name, xml.replace(b"<manifest/", b"<encryption-data/"))
    )
    for path in (tmp_path / "t.xlsx", locked):
        with pytest.raises(StepliftError, match="has a password"):
            read(path)


def test_parts_outside_xl_and_cells_with_no_place(tmp_path):
    def change(name, xml):
        for place in (b' r="2"', b' r="B2"', b' r="C2"'):
            xml = xml.replace(place, b"")
        return name.removeprefix("xl/"), xml.replace(b"xl/", b"").replace(b'"D2"', b"'D2'")

    path = made(tmp_path, {"S": [HEADS, ["A", 1, (7, "000"), DAY]]})
    assert only(repacked(path, change)) == [f"A|1|007|{DAY}|"]


@pytest.mark.parametrize("junk", [[], [["hello"]], [HEADS]])
def test_the_size_of_a_skipped_sheet_does_not_count(junk, tmp_path):
    def stray(sheet):
        sheet.write("XFD1048576", "x")

    sheets = {"S": [HEADS, ["A", 1, 7, DAY]], "Junk": junk}
    if junk != [HEADS]:
        book, told = read(made(tmp_path, sheets, stray))
        assert (len(book.tables), ["'Junk'" in said for said in told]) == (1, [True])
    assert only(made(tmp_path, sheets, stray, "sheet = 'Junk'\nskip = true")) == [f"A|1|7|{DAY}|"]
    with pytest.raises(StepliftError, match="over the limit"):
        read(made(tmp_path, sheets, stray, "sheet = 'Junk'"))


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "notes", [['"|a', '"|b'], ['a|"', 'b|"'], ['"|"', '"|"'], ['"|a', '"b|c"|d'], ["a|b", 'c| " ']]
)
def test_ditto_marks_join_nothing(notes, separator, tmp_path):
    text = "Tail|Shop|By|Pos|ESN|Installed\n"
    text += "".join(f"A{n}|{note}|1|E{n}|{DAY}\n" for n, note in enumerate(notes))
    assert only(saved(tmp_path, text.replace("|", separator))) == [
        f"A{n}|1|E{n}|{DAY}" for n in range(2)
    ]


@pytest.mark.parametrize("mark", ['"', "”", '-"-', "〃", "Ditto"])
def test_a_ditto_mark_is_no_identifier(mark, tmp_path):
    text = f"Tail,Pos,ESN,Installed\nA,1,7,{DAY}\n{mark},2,8,{DAY}\n{mark},3,9,{DAY}\n"
    with pytest.raises(StepliftError, match=r"(?s):3: .*ditto mark.*:4: .*ditto mark"):
        read(saved(tmp_path, text))


@settings(max_examples=300)
@given(st.text('a,"\n ', max_size=6), st.integers(0, 5))
def test_a_quoted_cell_is_no_ditto_mark(note, column):
    lines = [["x"] * 6 for _ in range(4)]
    lines[2][column] = note
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(lines)
    assert with_dittos_quoted(file.getvalue(), ",") == file.getvalue()


@pytest.mark.parametrize(
    ("day", "clock", "zone", "start", "warnings"),
    [
        ("2024-03-05T00:00:00-05:00", "22:00", None, "2024-03-06T03:00:00Z", 0),
        ("2024-03-05T00:00:00-05:00", "22:00-04:00", None, "2024-03-06T02:00:00Z", 0),
        ("2024-03-10T00:00:00-05:00", "22:00", "America/New_York", "2024-03-11T02:00:00Z", 0),
        ("2024-03-05Z", "22:00", "Europe/Berlin", "2024-03-05T22:00:00Z", 1),
    ],
)
def test_a_time_takes_the_offset_of_its_date(day, clock, zone, start, warnings, tmp_path):
    text = f"Tail,Pos,ESN,Install date,Install time\nA,1,7,{day},{clock}\n"
    book, told = read(saved(tmp_path, text, zone and f"zone = '{zone}'"))
    assert (rows(book.tables[0]), len(told)) == ([f"A|1|7|{start}"], warnings)


def test_arrivals_past_midnight(tmp_path):
    flown = [f"A|{DAY}T22:00:00Z|2020-01-14T{time}:00Z" for time in ("00:00", "01:30")]
    text = f"Tail,Date,Off,On\nA,{DAY},22:00,24:00\nA,{DAY}T00:00-01:00,21:00,24:30\n"
    assert only(saved(tmp_path, text)) == flown
    lines = (["A", DAY, (22 / 24, "h:mm"), (on / 24, "h:mm")] for on in (24, 25.5))
    assert only(made(tmp_path, {"F": [["Tail", "Date", "Off", "On"], *lines]})) == flown
    with pytest.raises(StepliftError, match="'25:30' is not a time of day"):
        read(saved(tmp_path, f"Tail,Pos,ESN,Install date,Install time\nA,1,7,{DAY},25:30\n"))


def daily(hours):
    table = book_of(pd.DataFrame({"Tail": "A", "Date": DAY, "FH": hours}), "frame").tables[0]
    return [seconds / 3600 for seconds in table.numbers["hours"]]


def test_times_on_the_first_days_of_1900():
    assert daily(pd.to_datetime(["02:15", "00:00"], format="%H:%M")) == [2.25, 0]
    assert daily(pd.to_datetime(["1899-12-30 02:15"])) == [2.25]
    # As read_excel gives durations under the format h:mm.
    long = [time(2, 15), datetime(1900, 1, 1, 2, 15), datetime(1900, 3, 1)]
    assert daily(long) == [2.25, 26.25, 61 * 24]
    with pytest.raises(StepliftError, match="is a date"):
        daily([time(2), datetime(1900, 2, 28, 10)])


@pytest.mark.parametrize("dtype", ["float32", "Float32", "category", "Sparse[float32]", "object"])
def test_a_float32_gains_no_digits(dtype):
    slots = pd.Series(np.array([1.1, 1.2], "float32")).astype(dtype)
    if dtype == "object":
        slots = pd.Series([np.float32(1.1), np.float32(1.2)], dtype=object)
    frame = pd.DataFrame({"Tail": "A", "Pos": slots, "ESN": [7, 8], "Installed": DAY})
    assert book_of(frame, "frame").tables[0].texts["slot"] == ["1.1", "1.2"]
    with pytest.raises(StepliftError, match="has lost digits"):
        book_of(frame.assign(ESN=np.float32(87530211)), "frame")


@pytest.mark.parametrize("lazy", [False, True])
def test_polars(lazy):
    frame = pl.DataFrame(
        {
            "Tail": pl.Series(["A", "A"], dtype=pl.Categorical),
            "Pos": pl.Series([1.1, 1.2], dtype=pl.Float32),
            "ESN": [731, 732],
            "Installed": [DAY, date(2020, 2, 1)],
            "Removed": pl.Series([datetime(2021, 6, 14, 10), None]).dt.replace_time_zone("CET"),
            "Torque": [float("nan"), 2.5],
        }
    )
    (table,) = book_of(frame, "frame").tables
    assert rows(table) == [f"A|1.1|731|{DAY}|2021-06-14T08:00:00Z", "A|1.2|732|2020-02-01|"]
    assert table.others == {"Torque": ["", "2.5"]}
    stays = steplift.open(frame.lazy() if lazy else frame).history()
    assert list(map(text_of, stays["item"])) == ["731", "732"]
