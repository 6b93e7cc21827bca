"""steplift beside steputils, ifcopenshell and its own release, on real files."""

import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import (
    STEPLIFT,
    heading,
    in_turns,
    release,
    row,
    side_by_side,
    size_of,
)

FILES = {
    "ifc/revit2011_duplex_ifc2x3.ifc": "ifc2x3.exp",
    "ifc/archicad_haus_ifc4.ifc": "ifc4.exp",
    "step/large_solidworks2022_asm.step": "ap214e3.exp",
}
PARSE = "import sys; from steputils import p21; p21.readfile(sys.argv[1])"


def run(shared: Path, scratch: Path) -> None:
    inputs = [
        (shared / "files" / name, ("--schema", shared / "schemas" / "long-forms" / schema))
        for name, schema in FILES.items()
    ]
    heading("file", "`lift`", "to the release", "steputils, parsing only", "times as fast")
    for path, schema in inputs:
        arguments = "lift", path, *schema, "-o", scratch / "out.nt"
        _compare(path, arguments, (sys.executable, "-c", PARSE, path))
    heading(
        "file", "`validate`", "to the release", "`ifcopenshell.validate --rules`", "times as fast"
    )
    for path, schema in inputs:
        if path.suffix == ".ifc":
            peer = sys.executable, "-m", "ifcopenshell.validate", "--rules", path
            _compare(path, ("validate", path, *schema), peer)


def _compare(path: Path, arguments: Sequence[object], peer: Sequence[object]) -> None:
    command = *STEPLIFT, *arguments
    ours, theirs = in_turns(3, command, peer)
    ratio = side_by_side(9, command, (*release(), *arguments))
    name = f"{path.name} ({size_of(path):.1f} MB)"
    row(name, ours, f"{ratio:.2f}", theirs, f"{theirs.cpu / ours.cpu:.1f}")
