"""steplift beside steputils and ifcopenshell, on real files."""

import sys
from pathlib import Path

from benchmarks.measure import STEPLIFT, Cost, heading, measure, row

FILES = {
    "ifc/revit2011_duplex_ifc2x3.ifc": "ifc2x3.exp",
    "ifc/archicad_haus_ifc4.ifc": "ifc4.exp",
    "step/large_solidworks2022_asm.step": "ap214e3.exp",
}
PARSE = "import sys; from steputils import p21; p21.readfile(sys.argv[1])"
RUNS = 3


def run(shared: Path, scratch: Path) -> None:
    inputs = [
        (shared / "files" / name, ("--schema", shared / "schemas" / "long-forms" / schema))
        for name, schema in FILES.items()
    ]
    heading("file", "`lift` to N-Triples", "steputils, parsing only", "times as fast")
    for path, schema in inputs:
        ours = measure(*STEPLIFT, "lift", path, *schema, "-o", scratch / "out.nt", runs=RUNS + 1)
        _compare(path, ours, measure(sys.executable, "-c", PARSE, path, runs=RUNS))
    heading("file", "`validate`", "`ifcopenshell.validate --rules`", "times as fast")
    for path, schema in inputs:
        if path.suffix == ".ifc":
            ours = measure(*STEPLIFT, "validate", path, *schema, runs=RUNS)
            peer = (sys.executable, "-m", "ifcopenshell.validate", "--rules", path)
            _compare(path, ours, measure(*peer, runs=RUNS))


def _compare(path: Path, ours: Cost, theirs: Cost) -> None:
    costs = (f"{cost.cpu:.2f} s, {cost.megabytes:.0f} MB" for cost in (ours, theirs))
    row(f"{path.name} ({path.stat().st_size / 1e6:.1f} MB)", *costs, f"{theirs.cpu / ours.cpu:.1f}")
