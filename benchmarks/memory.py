"""Peak memory of lifting a large fleet."""

import os
from pathlib import Path

from benchmarks.measure import STEPLIFT, heading, make_fleet, measure, row


def run(shared: Path, scratch: Path) -> None:
    heading("`lift` to N-Triples", "file", "CPU seconds", "peak memory", "times the file")
    for form in ("arm", "mim"):
        path = make_fleet(shared, scratch / "large.stp", 20_000, form)
        size = path.stat().st_size / 1e6
        cost = measure(*STEPLIFT, "lift", path, "--format", "nt", "-o", os.devnull)
        memory = f"{cost.megabytes:.0f} MB", f"{cost.megabytes / size:.1f}"
        row(f"{form.upper()} fleet, 20,000 assets", f"{size:.0f} MB", f"{cost.cpu:.0f}", *memory)
