import json
import re
import shutil

import nbformat
import pytest

from tests.support import ROOT, need
from tools.notebooks import FOLDER, executed

NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))


def shown(notebook):
    """For each code cell, the kinds of thing that it shows."""
    cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    return [[sorted(out.get("data", [out.get("name")])) for out in cell.outputs] for cell in cells]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_is_committed_with_its_outputs(path):
    if "steplift.reason" in path.read_text("utf-8"):
        need(shutil.which("java"), "Java")
    committed, fresh = nbformat.read(path, as_version=4), executed(path)
    assert shown(committed) == shown(fresh)
    for notebook in (committed, fresh):
        text = re.sub(r'"image/png": "[^"]*"', "", json.dumps(notebook))
        assert not re.search(rf'{re.escape(str(ROOT))}|/tmp/|"stderr"|"execution"|127\.0\.0', text)
    assert path.stat().st_size < 500_000
