"""An airline's five years, beside DuckDB and Morph-KGC; and a real assembly's bill of materials.

Morph-KGC needs other releases of our libraries, so it has its own environment, whose Python
STEPLIFT_MORPH names.
"""

import os
import shutil
import sys
from pathlib import Path

from benchmarks.measure import STEPLIFT, Cost, heading, make_airline, measure, row

_DAY = "asset,departure,arrival\n" + "".join(
    f"MSN-{number:05},2025-01-02T{hour}:00:00Z,2025-01-02T{hour}:45:00Z\n"
    for number in range(1, 41)
    for hour in (10, 13, 16)
)


def run(shared: Path, scratch: Path) -> None:
    tables = make_airline(shared, scratch, 40, 1825) / "tables"
    heading("work", "steplift", "beside", "which takes", "ratio")

    hours = ("--name", "flying-hours")
    in_sql = sys.executable, shared / "fleet" / "hours_in_sql.py", tables
    # They take turns, since the machine's speed drifts by more than they differ.
    turns = [(measure(*STEPLIFT, "query", tables, *hours), measure(*in_sql)) for _ in range(15)]
    ours, sql = map(min, zip(*turns, strict=True))
    _compare("`query tables --name flying-hours`", ours, "DuckDB, with no checks", sql)

    ours = measure(*STEPLIFT, "facts", tables, "-o", scratch / "facts.nt", runs=3)
    _compare("`facts tables -o facts.nt`", ours, "Morph-KGC, flights alone", _morph(shared, tables))

    step = scratch / "airline.stp"
    history = measure(*STEPLIFT, "history", step)
    ours = measure(*STEPLIFT, "query", step, *hours)
    _compare("`query airline.stp --name flying-hours`", ours, "`history`", history)

    store = scratch / "store"
    first = measure(*STEPLIFT, "load", tables, "--store", store)
    sizes = [sum(path.stat().st_size for path in f.rglob("*")) / 1e6 for f in (store, tables)]
    row(
        "a store of the tables",
        f"{sizes[0]:.0f} MB",
        "the tables",
        f"{sizes[1]:.1f} MB",
        f"{sizes[0] / sizes[1]:.1f}",
    )
    (scratch / "day.csv").write_text(_DAY)
    more = measure(*STEPLIFT, "load", scratch / "day.csv", "--store", store)
    row(
        "`load` of one more day, wall time",
        f"{more.wall:.1f} s",
        "the first load",
        f"{first.wall:.1f} s",
        f"{more.wall / first.wall:.2f}",
    )
    listing = measure(*STEPLIFT, "store", "list", store, runs=7)
    ours = measure(
        *STEPLIFT, "query", store, "--name", "trace", "--param", "item=DSK-00003", runs=7
    )
    _compare("`trace` of one item from the store", ours, "`store list`", listing)
    shutil.rmtree(store)

    assembly = shared / "files" / "step" / "large_solidworks2022_asm.step"
    whole = measure(*STEPLIFT, "query", assembly, "-q", "ASK { ?s ?p ?o }", runs=3)
    ours = measure(*STEPLIFT, "query", assembly, "--name", "bill-of-materials", runs=5)
    _compare(f"`bill-of-materials` of {assembly.name}", ours, "its whole graph", whole)


def _morph(shared: Path, tables: Path) -> Cost:
    if not (python := os.environ.get("STEPLIFT_MORPH")):
        sys.exit(
            "STEPLIFT_MORPH must name a Python that has morph-kgc; `make benchmark` sets one up"
        )
    settings = tables.parent / "morph.ini"
    settings.write_text(
        f"[CONFIGURATION]\noutput_file={tables.parent / 'morph.nt'}\n[flights]\n"
        f"mappings={shared / 'fleet' / 'flights.rml.ttl'}\nfile_path={tables / 'flights.csv'}\n"
    )
    return measure(python, "-m", "morph_kgc", settings, runs=3)


def _compare(work: str, ours: Cost, peer: str, theirs: Cost) -> None:
    own, other = (f"{cost.cpu:.2f} s, {cost.megabytes:.0f} MB" for cost in (ours, theirs))
    row(work, own, peer, other, f"{ours.cpu / theirs.cpu:.2f}")
