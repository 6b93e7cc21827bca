"""Running a command as a whole process, and printing tables of what it took."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
STEPLIFT = (sys.executable, "-m", "steplift")


class Cost(NamedTuple):
    cpu: float
    """User and system seconds."""
    wall: float
    megabytes: float
    """Peak resident memory."""

    def __str__(self) -> str:
        return f"{self.cpu:.2f} s, {self.megabytes:.0f} MB"


def measure(*command: object, runs: int = 1, env: dict[str, str] | None = None) -> Cost:
    """The cheapest of some runs. Exit status 1 only means that violations were found."""
    costs = []
    for _ in range(runs):
        with tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                list(map(str, command)),
                stdout=subprocess.DEVNULL,
                stderr=errors,
                env=os.environ | (env or {}),
            )
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            errors.seek(0)
            said = errors.read().decode(errors="replace")
            if process.returncode not in (0, 1) or "Traceback" in said:
                sys.exit(f"{' '.join(map(str, command))} failed:\n{said[-2000:]}")
        costs.append(Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss * 1024 / 1e6))
    return min(costs)


def in_turns(runs: int, *commands: Sequence[object]) -> list[Cost]:
    """The cheapest run of each command. They take turns, since the machine's speed drifts."""
    turns = [[measure(*command) for command in commands] for _ in range(runs)]
    return list(map(min, zip(*turns, strict=True)))


def side_by_side(
    runs: int, ours: Sequence[object], theirs: Sequence[object], repeats: int = 1
) -> float:
    """The median ratio of two commands' times, when both run at once on one processor.

    Both then meet the same drift in the machine's speed, so a difference of 1% shows. If ours is
    the shorter, it `repeats` so that theirs is never alone.
    """
    pin, ratios = ("taskset", "-c", min(os.sched_getaffinity(0))), []
    with ThreadPoolExecutor(1) as pool:
        for _ in range(runs):
            other = pool.submit(measure, *pin, *theirs)
            own = [measure(*pin, *ours).cpu for _ in range(repeats)]
            ratios.append(mean(own) / other.result().cpu)
    return median(ratios)


def peer_python(name: str) -> Path:
    """The Python of a peer's own environment."""
    return _set_up(name) / "bin" / "python"


def release() -> tuple[object, ...]:
    """The command that runs the released steplift, with a schema cache of its own."""
    folder = _set_up("release")
    settings = f"PYTHONPATH={folder / 'converters'}", f"XDG_CACHE_HOME={folder / 'cache'}"
    return "env", *settings, *STEPLIFT


def _set_up(name: str) -> Path:
    folder = Path(os.environ.get("STEPLIFT_PEERS", ROOT / ".venv")) / name
    if not folder.is_dir():
        sys.exit(f"{folder} is missing; `make benchmark` sets it up")
    return folder


def generate(generator: str, *arguments: object) -> str:
    """Run one of tests/generators, and give what it prints."""
    script = ROOT / "tests" / "generators" / f"{generator}.py"
    return subprocess.check_output([sys.executable, script, *map(str, arguments)], text=True)


def make_fleet(path: Path, assets: int, form: str = "arm") -> Path:
    generate("make_fleet", path, "--assets", assets, "--form", form)
    return path


def make_airline(folder: Path, aircraft: int, days: int) -> Path:
    generate("make_airline", folder, "--aircraft", aircraft, "--days", days)
    return folder


def make_awkward(shape: str, size: int, folder: Path) -> list[str]:
    """Write the tables, and give the arguments of the command to measure on them."""
    before, after = generate("make_awkward", shape, size, folder).split(str(folder))
    return [*before.split(), str(folder), *after.split()]


def size_of(path: Path) -> float:
    """The megabytes of a file, or of all in a folder."""
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file()) / 1e6


def grown(small: Cost, big: Cost) -> str:
    seconds = f"{big.cpu:.1f} s ({big.cpu / small.cpu:.1f}×)"
    return f"{seconds}, {big.megabytes:.0f} MB ({big.megabytes / small.megabytes:.1f}×)"


def compare(work: str, ours: Cost, peer: str, theirs: Cost) -> None:
    row(work, ours, peer, theirs, f"{ours.cpu / theirs.cpu:.2f}")


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
