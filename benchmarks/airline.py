"""An airline's five years as facts, as STEP and in a store; and a real bill of materials."""

import shutil
from pathlib import Path

from benchmarks.measure import (
    STEPLIFT,
    Cost,
    compare,
    heading,
    make_airline,
    measure,
    peer_python,
    row,
    size_of,
)

_DAYS = 10
"""How many more days are loaded into the store, one at a time."""


def run(shared: Path, scratch: Path) -> None:
    tables = make_airline(scratch, 40, 1825) / "tables"
    heading("work", "steplift", "beside", "which takes", "ratio")

    ours = measure(*STEPLIFT, "facts", tables, "-o", scratch / "facts.nt", runs=2)
    compare("`facts tables -o facts.nt`", ours, "Morph-KGC, flights alone", _morph(shared, tables))

    step = scratch / "airline.stp"
    history = measure(*STEPLIFT, "history", step)
    ours = measure(*STEPLIFT, "query", step, "--name", "flying-hours")
    compare("`query airline.stp --name flying-hours`", ours, "`history`", history)

    _store(tables, scratch / "store")

    assembly = shared / "files" / "step" / "large_solidworks2022_asm.step"
    whole = measure(*STEPLIFT, "query", assembly, "-q", "ASK { ?s ?p ?o }", runs=3)
    ours = measure(*STEPLIFT, "query", assembly, "--name", "bill-of-materials", runs=5)
    compare(f"`bill-of-materials` of {assembly.name}", ours, "its whole graph", whole)


def _store(tables: Path, store: Path) -> None:
    def sizes(work: str) -> None:
        ours, theirs = size_of(store), size_of(tables)
        row(work, f"{ours:.0f} MB", "the tables", f"{theirs:.1f} MB", f"{ours / theirs:.1f}")

    first = measure(*STEPLIFT, "load", tables, "--store", store)
    sizes("a store of the tables")
    days = (_one_day(store.parent, day) for day in range(2, 2 + _DAYS))
    more = min(measure(*STEPLIFT, "load", day, "--store", store) for day in days)
    sizes(f"the same after {_DAYS} more loads of a day")
    compare("`load` of one more day", more, "the first load", first)
    listing = measure(*STEPLIFT, "store", "list", store, runs=7)
    trace = "query", store, "--name", "trace", "--param", "item=DSK-00003"
    ours = measure(*STEPLIFT, *trace, runs=7)
    compare("`trace` of one item from the store", ours, "`store list`", listing)
    shutil.rmtree(store)


def _one_day(folder: Path, day: int) -> Path:
    rows = (
        f"MSN-{number:05},2025-01-{day:02}T{hour}:00:00Z,2025-01-{day:02}T{hour}:45:00Z\n"
        for number in range(1, 41)
        for hour in (10, 13, 16)
    )
    path = folder / f"day-{day}.csv"
    path.write_text(f"asset,departure,arrival\n{''.join(rows)}")
    return path


def _morph(shared: Path, tables: Path) -> Cost:
    settings = tables.parent / "morph.ini"
    settings.write_text(
        f"[CONFIGURATION]\noutput_file={tables.parent / 'morph.nt'}\n[flights]\n"
        f"mappings={shared / 'fleet' / 'flights.rml.ttl'}\nfile_path={tables / 'flights.csv'}\n"
    )
    return measure(peer_python("morph"), "-m", "morph_kgc", settings, runs=2)
