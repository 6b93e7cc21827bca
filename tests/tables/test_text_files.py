"""CSV files as people save them."""

import csv
import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steplift.base.errors import StepliftError
from steplift.tables.files import limits
from tests.support import SHARED, need
from tests.tables.reading import read, rows

CASES = tomllib.loads(Path(__file__).with_name("cases.toml").read_text("utf-8"))


def saved(folder, text, described=None, encoding="utf-8"):
    (folder / "t.csv").write_bytes(text.encode(encoding, "surrogateescape"))
    if described:
        (folder / "steplift.toml").write_text(f'[[table]]\nfiles = "t.csv"\n{described}', "utf-8")
    return folder / "t.csv"


@pytest.mark.parametrize("name", CASES)
def test_case(name, tmp_path):
    case = CASES[name]
    path = saved(tmp_path, case["csv"], case.get("settings"))
    if "error" in case:
        with pytest.raises(StepliftError) as caught:
            read(path)
        assert [part for part in case["error"] if part not in str(caught.value)] == [], caught.value
        return
    book, told = read(path)
    (table,) = book.tables
    assert (table.kind, rows(table)) == (case["kind"], case["rows"])
    assert len(told) == len(case.get("warns", [])), told
    assert all(part in said for part, said in zip(case.get("warns", []), told, strict=True)), told


SPELLINGS = {
    "2020-01-13": [
        *("2020/1/13", "2020.01.13", "20200113", "13.1.2020", "1/13/2020", "13-01-2020"),
        *("13 Jan 2020", "13-JAN-20", "13JAN2020", "January 13, 2020", "Jan. 13th 2020"),
        *("Monday, 13 January 2020", "13. Januar 2020", "13 janv. 2020", "13 de enero de 2020"),
        *("2020-Jan-13", "2020年1月13日", "2020-01-13Z", "13. 1. 2020"),
    ],
    "2020-01-13T20:05:00Z": [
        *("2020-01-13 20:05", "2020-01-13t20:05:00.250z", "2020-01-13T22:05+02:00"),
        *("2020-01-13 15:05:00 -0500", "2020-01-13 21:05:00+01", "20200113T200500Z"),
        *("1/13/2020 8:05 PM", "1/13/2020, 8:05:00\u202fp.m.", "13.01.2020 20.05"),
        *("13 Jan 2020 2005Z", "Mon, 13 Jan 2020 20:05:00 GMT", "Jan 13, 2020 at 8:05pm"),
        *("13/01/2020 21h05 CET", "13JAN2020:20:05:00", "2020-01-13 22:05 UTC+2"),
        *("Mon Jan 13 20:05:00 2020", "Mon Jan 13 20:05:00 UTC 2020", "13.01.2020, 20:05 Uhr"),
    ],
    "2020-01-13T00:30:00Z": ["1/13/2020 12:30 AM"],
    "2020-01-13T12:00:00Z": ["1/13/2020 12 PM"],
    "": ["", "-", "N/A", "nan", "NaT", "NULL", "31/12/9999", "9999-12-31T23:59:59Z", "open"],
}


def end_of(spelling, folder):
    text = f"Aircraft\tPos\tESN\tInstalled\tRemoved\nA\t1\t7\t2019-01-01\t{spelling}\n"
    return rows(read(saved(folder, text))[0].tables[0])[0].split("|")[-1]


@pytest.mark.parametrize("moment", SPELLINGS)
def test_spellings_of_a_moment(moment, tmp_path):
    spellings = SPELLINGS[moment]
    assert {s: end_of(s, tmp_path) for s in spellings} == dict.fromkeys(spellings, moment)


@pytest.mark.parametrize(
    "spelling",
    [
        *("2021-02-29", "2020-01-13 24:30", "2020-01-13 08:60", "2020-01-13 13:00 PM", "2020"),
        *("Jan 2020", "08:00", "2020-01-13 08:00 IST", "2020-W03-1", "2020-01-13-08:00"),
        *(
            "0020-01-13",
            "#REF!",
            "########",
            "yes",
            "0",
            "13 Jan 20:05",
            "Jan 13 20:05:00",
            "31/31/2020",
        ),
    ],
)
def test_what_is_no_moment(spelling, tmp_path):
    with pytest.raises(
        StepliftError, match=rf"t\.csv:2: column 'Removed': '{re.escape(spelling)}'"
    ):
        end_of(spelling, tmp_path)


def test_spellings_of_hours(tmp_path):
    spellings = ["26:15", "26:15:00", "26,25", "26.25 h", "26h15", "26 h 15 min", "26+15"]
    spellings += ["1 days 02:15:00", "PT26H15M", "1575 min", "2.625E1", "２６．２５"]
    text = "Tail;Date;FH\n" + "".join(f"A;2020-01-13;{spelling}\n" for spelling in spellings)
    assert read(saved(tmp_path, text))[0].tables[0].numbers["hours"] == [94_500] * len(spellings)


@pytest.mark.parametrize(("step", "warned"), [(5, True), (8, False)])
def test_decimals_that_may_be_minutes(step, warned, tmp_path):
    text = "Tail,Date,FH\n" + "".join(f"A,2020-01-13,2.{n * step + 1:02}\n" for n in range(12))
    assert ["2.30 means 2:30" in said for said in read(saved(tmp_path, text))[1]] == [True] * warned


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1251"])
@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, end, tmp_path):
    book, told = read(saved(tmp_path, f"id\talias{end}Самолёт\tБорт{end}", None, encoding))
    assert (rows(book.tables[0]), list(book.tables[0].lines)) == (["Самолёт|Борт"], [2])
    assert len(told) == (encoding == "cp1251")


def test_a_named_encoding(tmp_path):
    path = saved(tmp_path, "id,alias\nŁódź,B\n", None, "cp1250")
    assert rows(read(path, encoding="cp1250")[0].tables[0]) == ["Łódź|B"]
    book, told = read(saved(tmp_path, "id,alias\nŁódź,B\n", "encoding = 'cp1250'", "cp1250"))
    assert (rows(book.tables[0]), told) == (["Łódź|B"], [])


def test_a_stray_byte_does_not_spoil_utf8(tmp_path):
    book, told = read(saved(tmp_path, "id,alias\nÄÖÜ,caf\udce9\n"))
    assert rows(book.tables[0]) == ["ÄÖÜ|café"]
    assert "t.csv:2" in told[0]


def test_keep_going_keeps_the_columns_in_step(tmp_path):
    text = "Aircraft,Pos,ESN,Installed,Why,Why,\nA,1,7,2020-02-30,a,b,\n\nA,1,8,2020-01-13,c,d,e\n"
    book, told = read(saved(tmp_path, text, 'zone = "Asia/Tokyo"'), keep_going=True)
    (table,) = book.tables
    assert (rows(table), table.lines) == (["A|1|8|2020-01-13"], [4])
    assert table.times["start"].days == {0: 9 * 3600}
    assert table.others == {"Why": ["c"], "Why (F)": ["d"], "column G": ["e"]}
    assert [row.line for row in book.skipped] == [2]
    assert "t.csv:2: column 'Installed': '2020-02-30'" in told[0]


def test_the_printed_settings_work(tmp_path):
    path = saved(tmp_path, 'Hull,"Bay ""x""",Unit,Since,Until\nH,aft,7,2020-01-13,\n')
    with pytest.raises(StepliftError) as caught:
        read(path)
    (tmp_path / "steplift.toml").write_text(caught.value.cause.partition("\n\n")[2])
    assert rows(read(path)[0].tables[0]) == ["H|aft|7|2020-01-13|"]


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS", "MAX_CELLS"])
def test_limits(limit, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(StepliftError, match="limit of 2 "):
        read(saved(tmp_path, "id,alias\nA,B\nC,D\n"))


@pytest.mark.parametrize("cell", ["x" * 100_001, f'"{"x" * 200_000}"'], ids=["plain", "quoted"])
def test_the_limit_on_a_cell(cell, tmp_path):
    with pytest.raises(StepliftError, match=r"t\.csv:2: .* 100,000 characters"):
        read(saved(tmp_path, f"id,alias,note\nA,B,{cell}\n"))


HEADERS = ["Tail,Pos,ESN,Installed,Time,To", "Tail,Date,Off,On", "Tail,Date,FH,FC", "MSN,Reg,From"]
CELLS = ["", "A", "#", '"', "1.234", "2,5", "13/01/20", "01/02/2020", "2020-01-13", "23:00", "0"]
CELLS += ["Total", "Date", "43843", "0001-01-01 00:00+05:00", "9998-12-31 24:00", "²", "9" * 30]


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(HEADERS),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=7), max_size=4),
    st.sampled_from(["zone = 'Europe/Berlin'", "date_format = '%y%m%d'", "decimal = '.'"]),
)
def test_any_cells_give_even_columns_or_an_error(tmp_path_factory, header, cells, described):
    folder = tmp_path_factory.getbasetemp() / "any-cells"
    folder.mkdir(exist_ok=True)
    path = saved(folder, "\n".join([header, *map(",".join, cells)]), described)
    try:
        (table,) = read(path, keep_going=True)[0].tables
    except StepliftError as error:
        assert error.file == str(path)
    else:
        columns = [*table.texts.values(), *table.numbers.values(), *table.others.values()]
        columns += [times.seconds for times in table.times.values()]
        assert set(map(len, columns)) == {len(rows(table))}


def test_geonet():
    paths = sorted(SHARED.glob("files/tables/geonet/*.csv"))
    need(paths, "../shared")
    stays = 0
    for path in paths:
        book, told = read(path)
        stated = csv.DictReader(path.read_text("utf-8").splitlines())
        assert [row.split("|")[2:6] for row in rows(book.tables[0])] == [
            [row["Serial"], row["Start Date"], re.sub("^9999.*", "", row["End Date"]), row["Model"]]
            for row in stated
        ]
        assert told == []
        stays += len(book.tables[0].lines)
    assert stays == 4781


@pytest.mark.parametrize("last", ["A1,last", "A1,last\n\n\n", "A1,last,\n"])
def test_a_long_file_is_split_piece_by_piece(last, tmp_path):
    text = "id,alias\n" + "".join(f"A{n % 3},alias {n}\n" for n in range(12_000)) + last
    table = read(saved(tmp_path, text))[0].tables[0]
    assert rows(table) == [*(f"A{n % 3}|alias {n}" for n in range(12_000)), "A1|last"]
    assert list(table.lines) == list(range(2, 12_003))
