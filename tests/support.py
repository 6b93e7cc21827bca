"""What tests share: outside material, exchange files and the command line."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from steplift.collection.collection import Collection

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
SHARED_CASES = SHARED / "cases"
EXAMPLES = ROOT / "converters" / "steplift" / "examples"


def need(present, what):
    """Skip the test if something outside the project is absent; in CI, fail it."""
    if not present:
        if os.environ.get("CI") == "true":
            pytest.fail(f"{what} is needed in CI")
        pytest.skip(f"{what} is absent")


def shared_files(pattern):
    """Test parameters for files in ../shared. With no such file, one that the `shared` fixture
    skips or fails."""
    paths = sorted(SHARED.glob(pattern)) or [SHARED / "absent"]
    return [pytest.param(path, id=path.name) for path in paths]


def exchange_text(data, schema="STEPLIFT_ARM"):
    """A whole Part 21 file around some instances, the first of them on line 8."""
    return (
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
        "FILE_NAME('test.stp','2025-01-01T00:00:00',(''),(''),'','','');\n"
        f"FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )


def make_fleet(path, *options):
    """Write an invented fleet; its true history goes beside it, as CSV."""
    script = SHARED / "fleet" / "make_fleet.py"
    need(script.exists(), "../shared")
    subprocess.run([sys.executable, script, path, *map(str, options)], check=True)
    return path


@contextmanager
def open_graph(paths, options=None, base=None):
    """All the triples of some sources."""
    with Collection(map(str, paths), options, base) as collection:
        yield collection.graph()
