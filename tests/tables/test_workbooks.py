"""Workbooks and DataFrames, read and written."""

import io
import runpy
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from steplift.base import spreadsheet
from steplift.base.errors import StepliftError, StepliftWarning
from steplift.tables.frames import book_of
from tests.support import EXAMPLES, ROOT
from tests.tables.reading import read, rows

FILES = Path(__file__).with_name("files")
HEADS = ["Aircraft", "Position", "ESN", "Installed", "Removed"]
DAY = date(2020, 1, 13)
STAYS = ["MSN-1|1|00731|2020-01-13|2021-06-14T08:00:00Z", "MSN-1|1|875302|2021-06-16T15:30:00Z|"]


def made(folder, sheets, then=None, described=None, **options):
    """A cell is a value, or a value and its format."""
    path = folder / "t.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd", **options}) as book:
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(lines):
                for column, cell in enumerate(cells):
                    value, *codes = cell if isinstance(cell, tuple) else (cell,)
                    formats = [book.add_format({"num_format": code}) for code in codes]
                    sheet.write(row, column, value, *formats)
        if then:
            then(sheet)
    if described:
        (folder / "steplift.toml").write_text(f'[[table]]\nfiles = "t.xlsx"\n{described}')
    return path


def only(path):
    book, told = read(path)
    assert told == []
    (table,) = book.tables
    return rows(table)


@pytest.mark.parametrize("in_1904", [False, True])
def test_typed_cells(in_1904, tmp_path):
    stays = [
        [],
        [None, *HEADS],
        [None, "MSN-1", 1, (731, "00000"), DAY, datetime(2021, 6, 14, 7, 59, 59, 997_000)],
        [None, "MSN-1", 1, 875302, datetime(2021, 6, 16, 15, 30)],
    ]
    lengths = [(1.09375, "[h]:mm"), (1.125, "h:mm"), (0.25, "h:mm"), (100.5, "h:mm"), 1.234]
    daily = [["Tail", "Date", "FH"], *(["A", DAY, length] for length in lengths)]
    daily.append(["A", 43843 - 1462 * in_1904, 1])
    book, told = read(made(tmp_path, {"S": stays, "D": daily}, date_1904=in_1904))
    assert (rows(book.tables[0]), book.tables[0].lines) == (STAYS, [3, 4])
    assert rows(book.tables[1]) == [f"A|{DAY}|{n}" for n in (26.25, 27, 6, 2412, 1.233888889, 1)]
    assert len(told) == 1 and "number of days" in told[0]


@pytest.mark.parametrize("name", ["stays.xls", "stays-1904.xls", "stays.xlsb"])
def test_binary_formats(name):
    assert only(FILES / name) == STAYS


def test_an_error_cell_in_xls_is_no_open_end():
    with pytest.raises(StepliftError, match=r":3: .*'Removed': '#REF!'"):
        read(FILES / "error.xls")


def ods(folder, *lines):
    names = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    with zipfile.ZipFile(folder / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content{names}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{body}<table:table-row table:number-rows-repeated='
            '"1048000"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return folder / "t.ods"


def cell(text, kind="string", more=""):
    start = f'<table:table-cell office:value-type="{kind}" {more}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def test_opendocument(tmp_path):
    heads = "".join(map(cell, HEADS))
    first = cell("MSN-1", more='table:number-rows-spanned="2"') + cell(1)
    first += cell("00731", "float", 'office:value="731"')
    first += cell("", "date", 'office:date-value="2020-01-13"')
    first += cell("", "date", 'office:date-value="2021-06-14T08:00:00"')
    second = "<table:covered-table-cell/>" + cell(1) + cell(875302) + cell("2021-06-16 15:30")
    assert only(ods(tmp_path, heads, first, second)) == STAYS
    with pytest.raises(StepliftError, match=r"t\.ods:3: .*#REF!"):
        read(ods(tmp_path, heads, first, second + cell("#REF!", more='office:string-value=""')))
    with pytest.raises(StepliftError, match="over the limit"):
        read(ods(tmp_path, heads, cell("x", more='table:number-columns-repeated="99999999"')))


def test_midnight_is_a_time_for_flights(tmp_path):
    flights = [["Tail", "Departure", "Arrival"], ["A", DAY, datetime(2020, 1, 13, 2)]]
    apart = [["Tail", "Date", "Off", "On"], ["A", DAY, (time(0), "h:mm"), (time(2), "h:mm")]]
    for sheet in (flights, apart):
        assert only(made(tmp_path, {"F": sheet})) == [f"A|{DAY}T00:00:00Z|{DAY}T02:00:00Z"]


def test_a_merged_cell_holds_for_its_rows_and_hours_count_once(tmp_path):
    def merge(sheet):
        sheet.merge_range("A2:A3", "A")
        sheet.merge_range("C2:C3", 5)

    daily = [["Tail", "Date", "FH"], [None, DAY], [None, DAY]]
    assert only(made(tmp_path, {"D": daily}, merge)) == [f"A|{DAY}|5", f"A|{DAY}|0"]


def test_an_error_cell_is_no_open_end(tmp_path):
    sheets = {"S": [HEADS, ["A", 1, 7, DAY], ["A", 1, DAY, DAY]]}
    path = made(tmp_path, sheets, lambda sheet: sheet.write_formula("E2", "=X1", None, "#REF!"))
    with pytest.raises(StepliftError, match=r"(?s):2: sheet 'S': column 'Removed'.*:3: .*a date"):
        read(path)


def test_a_formula_with_no_value_is_no_open_end(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADS)
    book.active.append(["A", 1, 7, DAY, "=D2+30"])
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(StepliftError, match="formula with no value"):
        read(tmp_path / "t.xlsx")


def test_dates_that_a_spreadsheet_half_read(tmp_path):
    daily = [["Tail", "Date", "FH"], ["A", date(2020, 1, 2), 1], ["A", "13/02/2020", 1]]
    assert "may have swapped" in read(made(tmp_path, {"D": daily}))[1][0]


def test_sheets_that_are_passed_over_are_named(tmp_path):
    stays = [HEADS, ["A", 1, 7, DAY]]
    sheets = {"S": stays, "Notes": [["hello"]], "F": [["Tail", "Date", "Blk"]], "Old": stays}
    book, told = read(made(tmp_path, sheets, lambda sheet: sheet.hide()))
    assert [table.sheet for table in book.tables] == ["S"]
    assert [said.split("'")[1] for said in told if "is skipped" in said] == ["Notes", "F", "Old"]
    assert "no header is recognised as" in told[1] and "inspect --write" in told[1]
    described = "sheet = 'old'\n[[table]]\nfiles = '*.xlsx'\nsheet = 'S'\nskip = true"
    book, told = read(made(tmp_path, sheets, lambda sheet: sheet.hide(), described))
    assert ([table.sheet for table in book.tables], len(told)) == (["Old"], 2)


def test_settings_for_a_whole_workbook(tmp_path):
    sheets = {
        "S": [["Tail", "Pos", "Unit", "From"], ["A", 1, 7, DAY]],
        "A": [["id", "alias"], "AB"],
    }
    book, _ = read(made(tmp_path, sheets, described="item = 'Unit'"))
    assert list(map(rows, book.tables)) == [[f"A|1|7|{DAY}"], ["A|B"]]
    for slip in ("item = 'Units'", "sheet = 'T'"):
        with pytest.raises(StepliftError, match=r"steplift\.toml:3: .* has no (column|sheet)"):
            read(made(tmp_path, sheets, described=slip))


def test_content_counts_and_not_the_name(tmp_path):
    assert only(made(tmp_path, {"A": [["id", "alias"], "AB"]}).rename(tmp_path / "t.csv")) == [
        "A|B"
    ]
    (tmp_path / "t.xls").write_text("id\talias\nA\tB\n")
    assert only(tmp_path / "t.xls") == ["A|B"]


def test_a_far_off_cell(tmp_path):
    path = made(tmp_path, {"S": [HEADS]}, lambda sheet: sheet.write("XFD1048576", "x"))
    with pytest.raises(StepliftError, match="row 1,048,576 and column 16,384"):
        read(path)


def test_a_workbook_that_unpacks_too_far_or_is_cut_off(tmp_path):
    path = made(tmp_path, {"S": [HEADS]})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(40 * 2**20))
    with pytest.raises(StepliftError, match="unpacks to more than"):
        read(path)
    for data in (path.read_bytes(), (FILES / "stays.xls").read_bytes()):
        path.write_bytes(data[:1000])
        with pytest.raises(StepliftError, match="damaged"):
            read(path)


def test_the_example_is_current(tmp_path):
    (tmp_path / "t.xlsx").write_bytes(runpy.run_path(ROOT / "tools" / "workbook.py")["made"]())
    book, told = read(EXAMPLES / "fleet.xlsx")
    assert (book.tables, told) == (read(tmp_path / "t.xlsx")[0].tables, [])
    assert [table.kind for table in book.tables] == ["stays", "daily", "aliases", "totals"]


def test_a_dataframe():
    frame = pd.DataFrame(
        {
            "Aircraft": ["MSN-1", "MSN-1", None],
            "Position": pd.array([1, 1, None], dtype="Int64"),
            "ESN": [731.0, 875302.0, float("nan")],
            "Installed": pd.to_datetime(["2020-01-13 00:00", "2021-06-16 15:30", None]),
            "Removed": pd.to_datetime(["2021-06-14 10:00", None, None]).tz_localize(
                "Europe/Berlin"
            ),
        }
    )
    book = book_of(frame.set_index("Aircraft"), "frame")
    assert rows(book.tables[0]) == [row.replace("00731", "731") for row in STAYS]
    assert book.digest == book_of(frame, "other").digest != book_of(frame[:1], "frame").digest


def test_a_dataframe_with_durations_and_a_bad_row():
    hours = pd.to_timedelta(["26:15:00", None])
    frame = pd.DataFrame({"Tail": "A", "Date": DAY, "FH": hours, "FC": Decimal(2), 5: [[1], {}]})
    with pytest.raises(StepliftError, match="frame:3: column 'FH'"):
        book_of(frame, "frame")
    with pytest.warns(StepliftWarning, match="frame:3"):
        (table,) = book_of(frame, "frame", keep_going=True).tables
    assert (rows(table), table.others) == ([f"A|{DAY}|26.25|2"], {"5": ["[1]"]})


def test_written_cells_are_typed_and_text_stays_text():
    texts = ["=1+1", "{=A1}", "007", "http://example.org", " a\n", "<r><t>x</t></r>"]
    moment = datetime(2020, 1, 13, 8)
    typed = [7, 2.5, True, moment, None, Decimal("0.25"), DAY]
    unfit = [10**15 + 1, float("nan"), datetime(1899, 1, 1, tzinfo=UTC), date(1850, 1, 1), "\ud800"]
    data = spreadsheet.workbook({"history": (["a"], [texts, typed, unfit]), "a/b": ([], [])})
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert (book.sheetnames, book.active.freeze_panes) == (["Slot history", "a_b"], "A2")
    assert [(c.value, c.data_type) for c in book.active[2][:6]] == [(text, "s") for text in texts]
    assert [c.value for c in book.active[3]] == [*typed[:-1], datetime(2020, 1, 13)]
    as_text = ["1000000000000001", "nan", "1899-01-01T00:00:00Z", "1850-01-01", "\\ud800"]
    assert [c.value for c in book.active[4][:5]] == as_text


def test_what_excel_cannot_hold_is_an_error(monkeypatch):
    with pytest.raises(StepliftError, match="32,767 characters"):
        spreadsheet.workbook({"S": (["a"], [["x" * 32_768]])})
    monkeypatch.setattr(spreadsheet, "_ROWS", 2)
    with pytest.raises(StepliftError, match="holds 2 rows"):
        spreadsheet.workbook({"S": (["a"], [[1], [2]])})


def test_a_written_history_reads_back(tmp_path):
    start = datetime(2020, 1, 13, 8, 0, 1, tzinfo=UTC)
    stays = [
        ["", "-1", "'=a\x01_x0041_", None, start + timedelta(seconds=1), "design"],
        ["#4", "", "007", datetime(1899, 1, 1, tzinfo=UTC), None, "realized"],
    ]
    heads = ["asset", "slot", "item", "start", "end", "kind"]
    (tmp_path / "t.xlsx").write_bytes(spreadsheet.workbook({"history": (heads, stays)}))
    assert only(tmp_path / "t.xlsx") == [
        "|-1|'=a\x01_x0041_||2020-01-13T08:00:02Z|design",
        "#4||007|1899-01-01T00:00:00Z||realized",
    ]
