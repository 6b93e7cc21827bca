"""The main questions about a fleet, beside DuckDB and beside the release."""

import shutil
import zipfile
from pathlib import Path

from benchmarks.measure import (
    STEPLIFT,
    compare,
    generate,
    heading,
    in_turns,
    make_airline,
    make_awkward,
    peer_python,
    release,
    row,
    side_by_side,
)

_TIME_IN_SLOT = """
SELECT asset, slot, item, count(*), sum(epoch("end") - epoch(start)) / 86400
FROM read_csv($1) GROUP BY ALL ORDER BY ALL
"""
_BY_AIRCRAFT = """
SELECT tailnum, count(*), sum(air_time) / 60
FROM read_csv($1, nullstr = 'NA') WHERE air_time IS NOT NULL GROUP BY ALL ORDER BY ALL
"""
_RUN_SQL = """
import csv, duckdb, sys
csv.writer(sys.stdout).writerows(duckdb.execute(sys.argv[1], sys.argv[2:]).fetchall())
"""


def run(shared: Path, scratch: Path) -> None:
    duckdb = peer_python("duckdb")
    heading("work", "steplift", "beside", "which takes", "ratio")
    _many_stays(duckdb, scratch / "stays")
    _airline(duckdb, shared, scratch / "airline")
    _records(scratch)
    _new_york(duckdb, shared, scratch / "nycflights13")


def _many_stays(duckdb: Path, folder: Path) -> None:
    arguments = make_awkward("many-stays", 36_000, folder)
    in_sql = duckdb, "-c", _RUN_SQL, _TIME_IN_SLOT, folder / "0.csv"
    commands = (*STEPLIFT, *arguments), (*release(), *arguments)
    ours, released, sql = in_turns(3, *commands, in_sql)
    compare("`time-in-slot` of 36,000 stays", ours, "the release", released)
    row("the same, side by side", "", "the release", "", f"{side_by_side(5, *commands, 3):.2f}")
    compare("the same", ours, "DuckDB", sql)


def _airline(duckdb: Path, shared: Path, folder: Path) -> None:
    tables = make_airline(folder, 40, 1825) / "tables"
    hours = *STEPLIFT, "query", tables, "--name", "flying-hours"
    in_sql = duckdb, shared / "fleet" / "hours_in_sql.py", tables
    ours, until, sql = in_turns(15, hours, (*hours, "--param", "until=2023-01-01"), in_sql)
    compare("`flying-hours` of 219,000 flights", ours, "DuckDB", sql)
    compare("the same with `until`", until, "without it", ours)


def _records(scratch: Path) -> None:
    commands = []
    for aircraft in (200, 20):
        folder = scratch / f"records-{aircraft}"
        generate("make_records", folder, "--aircraft", aircraft, "--years", 20)
        commands.append((*STEPLIFT, "query", folder / "tables", "--name", "remaining"))
    large, small = in_turns(2, *commands)
    compare("`remaining` of 200 aircraft over 20 years", large, "20 aircraft", small)


def _new_york(duckdb: Path, shared: Path, folder: Path) -> None:
    packed = next(duckdb.parents[1].rglob("nycflights13/data/flights.csv.zip"))
    with zipfile.ZipFile(packed) as archive:
        flights = archive.extract("flights.csv", folder)
    shutil.copy(shared / "files" / "tables" / "nycflights13" / "steplift.toml", folder)
    life = *STEPLIFT, "query", folder, "--name", "life"
    ours, sql = in_turns(5, life, (duckdb, "-c", _RUN_SQL, _BY_AIRCRAFT, flights))
    compare("`life` of nycflights13", ours, "DuckDB's sum by aircraft", sql)
