"""A table that was pasted together with its Markdown code fence."""

import pytest

from steplift.base.errors import StepliftError, StepliftWarning
from steplift.tables.reading import read_book

TABLE = "Asset,Slot,Item,Installed\nA1,ENG1,E1,2024-01-05\n"


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (f"```csv\n{TABLE}```\n", 4),
        (f"\n```\n{TABLE}```".replace("\n", "\r\n"), 5),
        (f"~~~ csv\n{TABLE}~~~\n", 4),
        (f"Here is the table:\n\n```csv\n{TABLE}```\n", 6),
    ],
)
@pytest.mark.filterwarnings("ignore:.*too few cells")
def test_the_error_names_the_fence(tmp_path, text, line):
    (tmp_path / "t.csv").write_bytes(text.encode())
    with pytest.raises(StepliftError, match=f"t.csv:{line}: .*Markdown code fence; delete"):
        read_book(tmp_path / "t.csv")


def test_keep_going_reads_the_rows_inside_the_fence(tmp_path):
    (tmp_path / "t.csv").write_text(f"```csv\n{TABLE}```\n")
    with pytest.warns(StepliftWarning, match="code fence"):
        book = read_book(tmp_path / "t.csv", keep_going=True)
    assert book.tables[0].texts["item"] == ["E1"]
