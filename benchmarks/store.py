"""Loading fleets into a store, and asking it for one engine's history.

`python -m benchmarks.store 200 2000` takes other sizes than the usual.
"""

import csv
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import STEPLIFT, heading, make_fleet, measure, row, size_of


def run(shared: Path, scratch: Path, sizes: tuple[int, ...] = (200, 2_000)) -> None:
    heading(
        "assets",
        "file",
        "`load`, seconds",
        "CPU seconds",
        "peak memory",
        "store",
        "`history --item`, seconds",
    )
    loads = []
    for assets in sizes:
        path, store = make_fleet(scratch / "fleet.stp", assets), scratch / "store"
        with path.with_suffix(".csv").open(encoding="utf-8") as stream:
            engine = next(stay for stay in csv.DictReader(stream) if stay["kind"] == "realized")
        loads.append(load := measure(*STEPLIFT, "load", path, "--store", store))
        history = measure(*STEPLIFT, "history", store, "--item", engine["item"], runs=3)
        row(
            f"{assets:,}",
            f"{path.stat().st_size / 1e6:.0f} MB",
            f"{load.wall:.1f}",
            f"{load.cpu:.1f}",
            f"{load.megabytes:.0f} MB",
            f"{size_of(store):.0f} MB",
            f"{history.wall:.2f}",
        )
        shutil.rmtree(store)
    wall, cpu = loads[-1].wall / loads[0].wall, loads[-1].cpu / loads[0].cpu
    growth = f"{sizes[-1] / sizes[0]:g} times the assets"
    print(f"\n{growth} take {wall:.1f} times as long to load, and {cpu:.1f} times the CPU.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        outside = Path(__file__).resolve().parents[2] / "shared"
        run(outside, Path(folder), tuple(map(int, sys.argv[1:])) or (200, 2_000))
