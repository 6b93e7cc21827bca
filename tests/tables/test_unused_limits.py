"""A column that may hold a limit is never left out in silence."""

import warnings

import pytest

from steplift import StepliftWarning
from steplift.tables.reading import read_book


@pytest.mark.parametrize(
    ("header", "is_told"),
    [
        ("Retirement life (landings)", True),
        ("Life limit", True),
        ("ApprovedLife", True),
        ("TBO months", True),
        ("Life (ldgs)", True),
        ("Permitted cycles", True),
        ("Life limit remaining", False),
        ("Weight limit", False),
    ],
)
def test_an_unknown_header_of_a_limit(tmp_path, header, is_told):
    (tmp_path / "t.csv").write_text(f"Part No,TBO (hrs),{header}\nMG-55,3000,8000\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_book(tmp_path / "t.csv")
    assert [f"{header!r} may be a limit" in str(one.message) for one in caught] == [True] * is_told


def test_life_is_a_limit_in_a_table_of_limits(tmp_path):
    (tmp_path / "t.csv").write_text('P/N,Life (hrs),Life (cyc)\nPT6,3600,\nDK-1,,"16,000"\n')
    (table,) = read_book(tmp_path / "t.csv").tables
    assert table.numbers == {"hours_limit": [3600 * 3600, None], "cycles_limit": [None, 16000]}


def test_life_beside_a_serial_number_is_no_limit(tmp_path):
    (tmp_path / "t.csv").write_text("S/N,Cycles limit,Life hours\nX1,9000,1200\n")
    with pytest.warns(StepliftWarning, match="'Life hours' may be a limit"):
        (table,) = read_book(tmp_path / "t.csv").tables
    assert table.numbers == {"cycles_limit": [9000]}
