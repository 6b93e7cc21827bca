"""How the cost of an answer grows with flights, nesting, aliases, files and assemblies."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from benchmarks.growth import exchange
from benchmarks.measure import STEPLIFT, Cost, grown, heading, measure, row

_FIRST = datetime(2000, 1, 1)


def _table(path: Path, header: str, rows: Iterable[Iterable[object]]) -> None:
    lines = (",".join(map(str, cells)) + "\n" for cells in rows)
    path.write_text(f"{header}\n{''.join(lines)}")


def _log(path: Path, numbers: Iterable[int], asset: Callable[[int], str] = lambda _: "T0") -> None:
    left = ((number, _FIRST + timedelta(hours=3 * number)) for number in numbers)
    _table(
        path, "asset,departure,arrival", ((asset(n), at, at + timedelta(hours=2)) for n, at in left)
    )


def _nested(folder: Path, depth: int) -> None:
    stays = ((f"T{level}", "ENG", f"T{level + 1}", _FIRST) for level in range(depth))
    _table(folder / "stays.csv", "asset,slot,item,start", stays)


def flights(folder: Path, size: int) -> None:
    _nested(folder, 3)
    _log(folder / "flights.csv", range(size))


def nesting(folder: Path, size: int) -> None:
    _nested(folder, size)
    _log(folder / "flights.csv", range(100))


def aliases(folder: Path, size: int) -> None:
    """One aircraft, with a new registration for every tenth flight."""
    _nested(folder, 3)
    _log(folder / "flights.csv", range(10 * size), lambda number: f"G-{number // 10}")
    days = [_FIRST + timedelta(hours=30 * number) for number in range(size + 1)]
    rows = (("T0", f"G-{n}", days[n], days[n + 1]) for n in range(size))
    _table(folder / "aliases.csv", "id,alias,start,end", rows)


def files(folder: Path, size: int) -> None:
    _nested(folder, 3)
    for number in range(size):
        _log(folder / f"flights-{number}.csv", range(20 * number, 20 * number + 20))


def _assembly(parent: Callable[[int], int], folder: Path, size: int) -> None:
    def records() -> Iterator[str]:
        yield "VIEW_DEFINITION_CONTEXT('mechanical','design',$)"
        for number in range(size):
            yield f"PART('P{number}',$,$)"
            yield f"PART_VERSION('A',$,#{3 * number + 2})"
            yield f"PART_VIEW_DEFINITION('1',$,$,#1,(),#{3 * number + 3})"
        for number in range(1, size):
            ends = f"#{3 * parent(number) + 4},#{3 * number + 4}"
            yield f"NEXT_ASSEMBLY_USAGE('U{number}',$,$,{ends},$,$)"

    (folder / "assembly.stp").write_text(exchange(records()))


def width(folder: Path, size: int) -> None:
    _assembly(lambda _: 0, folder, size)


def depth(folder: Path, size: int) -> None:
    _assembly(lambda number: number - 1, folder, size)


_INPUTS = (
    ("1,000,000 flights", flights, 1_000_000, "flying-hours"),
    ("nesting 20,000 deep", nesting, 20_000, "flying-hours"),
    ("20,000 dated aliases", aliases, 20_000, "flying-hours"),
    ("5,000 files", files, 5_000, "flying-hours"),
    ("an assembly 20,000 wide", width, 20_000, "bill-of-materials"),
    ("an assembly 20,000 deep", depth, 20_000, "bill-of-materials"),
)


def run(shared: Path, scratch: Path) -> None:
    def cost(write: Callable[[Path, int], None], query: str, size: int) -> Cost:
        folder = scratch / f"{write.__name__}-{size}"
        folder.mkdir()
        # A child's peak memory starts from its parent's, so this process has to stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write, folder, size).result()
        return measure(*STEPLIFT, "query", folder, "--name", query, runs=2)

    heading("input", "query", "cost")
    for name, write, size, query in _INPUTS:
        row(name, f"`{query}`", grown(*map(partial(cost, write, query), (size // 10, size))))
