"""Each case of each folder's cases.toml, here and in ../shared; README.md has the keys."""

import csv
import io
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from tests.support import SHARED, SHARED_CASES, need

FOLDERS = [
    *(path.parent for path in sorted(Path(__file__).parent.glob("*/cases.toml"))),
    *(SHARED_CASES / name for name in ("fleet", "products", "tables")),
]


def cases_in(folder):
    """An absent folder has one case, which is skipped or fails."""
    path = folder / "cases.toml"
    found = tomllib.loads(path.read_text("utf-8")) if path.exists() else {"absent": None}
    return [pytest.param(folder, case, id=f"{folder.name}-{name}") for name, case in found.items()]


CASES = [case for folder in FOLDERS for case in cases_in(folder)]


def same(wanted, cell):
    if isinstance(wanted, str):
        return bool(re.search(wanted[1:], cell)) if wanted.startswith("~") else wanted == cell
    return bool(cell) and float(cell) == pytest.approx(wanted)


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_case(cli, monkeypatch, tmp_path, folder, case):
    need(case, "../shared")
    need("{shared}" not in case["run"] or SHARED.is_dir(), "../shared")
    for name, text in case.get("files", {}).items():
        (tmp_path / name).write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path if "files" in case else folder)
    words = [word.replace("{shared}", str(SHARED)) for word in shlex.split(case["run"])]
    status, out, err = cli(*words, *(["--format", "csv"] if "rows" in case else []))
    assert status == case.get("exit", 0), err
    if "rows" in case:
        left = [[row[name] for name in case["columns"]] for row in csv.DictReader(io.StringIO(out))]
        for wanted in case["rows"]:
            matches = [row for row in left if all(map(same, wanted, row))]
            assert matches, (wanted, out)
            left.remove(matches[0])
        assert left == []
    assert [text for text in case.get("says", ()) if text not in out + err] == []
    assert [text for text in case.get("lacks", ()) if text in out] == []
    assert [text for text in case.get("warns", ()) if text not in err] == [], err
    if case.get("warns") == []:
        assert err == ""
