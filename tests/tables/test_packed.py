"""A large text's unused columns are split only when they are read. That changes no result."""

import pytest

from steplift.base.errors import StepliftError
from steplift.tables.files import delimited
from steplift.tables.files.packed import PackedColumn
from steplift.tables.reading import read_book

HEADER = "Crew,Aircraft,Date,FH,Remark,Status"


@pytest.fixture
def read(monkeypatch, tmp_path):
    def read(lines, packed):
        monkeypatch.setattr(delimited, "_LARGE", 0 if packed else 2**30)
        monkeypatch.setattr(delimited, "_PIECE", 200)
        (tmp_path / "log.csv").write_text("\n".join([*lines, ""]))
        return read_book(tmp_path / "log.csv", keep_going=True)

    return read


def day(n):
    return f"{2000 + n // 336}-{n // 28 % 12 + 1:02}-{n % 28 + 1:02}"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("title", [[], ["Daily log,,,,,"]])
def test_packed_columns_give_the_same_table(read, title):
    rows = [f"C{n % 7},A{n % 3},{day(n)},{n % 9}, note {n} ,Flown" for n in range(1500)]
    rows[5], rows[700], rows[1200] = ",,,,,", rows[699], f"C1,A1,{day(1200)},many,bad row,Flown"
    lines = [*title, HEADER, *rows, "Total,,,6000,,"]
    packed, plain = read(lines, packed=True), read(lines, packed=False)
    (one,), (other,) = packed.tables, plain.tables
    assert isinstance(one.others["Remark"], PackedColumn)
    assert len(other.lines) == 1497 and other.others["Remark"][4:6] == ["note 4", "note 6"]
    assert one._replace(others={name: list(cells) for name, cells in one.others.items()}) == other
    assert one.others["Remark"][-1] == "note 1499"
    assert (packed.skipped, packed.notes) == (plain.skipped, plain.notes)


def test_a_packed_cell_over_the_limit_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(delimited, "_LARGE", 0)
    (tmp_path / "log.csv").write_text(f"{HEADER}\nC1,A1,2024-01-01,5,{'x' * 100_001},Flown\n")
    with pytest.raises(StepliftError, match=r"log.csv:2: column 'Remark'.*limit of 100,000"):
        read_book(tmp_path / "log.csv")
