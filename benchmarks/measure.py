"""Running a command as a whole process, and printing tables of what it took."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

STEPLIFT = (sys.executable, "-m", "steplift")


class Cost(NamedTuple):
    cpu: float
    """User and system seconds."""
    wall: float
    megabytes: float
    """Peak resident memory."""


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


def make_fleet(shared: Path, path: Path, assets: int, form: str = "arm") -> Path:
    script = shared / "fleet" / "make_fleet.py"
    command = [sys.executable, str(script), str(path), "--assets", str(assets), "--form", form]
    subprocess.run(command, check=True)
    return path


def make_airline(shared: Path, folder: Path, aircraft: int, days: int) -> Path:
    size = ["--aircraft", str(aircraft), "--days", str(days)]
    subprocess.run(
        [sys.executable, shared / "fleet" / "make_airline.py", folder, *size], check=True
    )
    return folder


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
