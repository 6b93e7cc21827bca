"""A column that may hold a limit is never left out in silence."""

import warnings

import pytest

from steplift.tables.reading import read_book


@pytest.mark.parametrize(
    ("header", "is_told"),
    [
        ("Retirement life (landings)", True),
        ("Life limit", True),
        ("ApprovedLife", True),
        ("TBO months", True),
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
