"""Each case of each folder's cases.toml. README.md has the keys."""

import csv
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support import CASES, SHARED, need

EVERY_CASE = [
    pytest.param(path.parent, case, id=f"{path.parent.name}-{name}")
    for path in sorted(CASES.glob("*/cases.toml"))
    for name, case in tomllib.loads(path.read_text("utf-8")).items()
]


def same(wanted, cell):
    if isinstance(wanted, str):
        return bool(re.search(wanted[1:], cell)) if wanted.startswith("~") else wanted == cell
    return bool(cell) and float(cell) == pytest.approx(wanted)


def prepared(folder, case, copy):
    """The folder to run a case in."""
    for name, text in case.get("files", {}).items():
        (copy / name).write_text(text, "utf-8")
    if "before" in case and "files" not in case:
        shutil.copytree(folder, copy, dirs_exist_ok=True)
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    for command in case.get("before", ()):
        environment = os.environ | {"PATH": path}
        subprocess.run(command, shell=True, cwd=copy, env=environment, check=True, timeout=120)
    return copy if "files" in case or "before" in case else folder


@pytest.mark.parametrize(("folder", "case"), EVERY_CASE)
def test_case(cli, monkeypatch, tmp_path, folder, case):
    need("{shared}" not in case["run"] or SHARED.is_dir(), "../shared")
    monkeypatch.chdir(prepared(folder, case, tmp_path))
    words = [word.replace("{shared}", str(SHARED)) for word in shlex.split(case["run"])]
    status, out, err = cli(*words, *(["--format", "csv"] if "rows" in case else []))
    if status == 2 and "or_refuses" in case:
        assert case["or_refuses"] in err
        return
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
        assert [line for line in err.splitlines() if case.get("allows", "\n") not in line] == []
    assert len(err.splitlines()) <= case.get("lines", len(err))
