"""Peak memory, and how much of it each byte of input takes."""

from pathlib import Path

from benchmarks.measure import STEPLIFT, heading, make_airline, make_fleet, measure, row, size_of


def run(shared: Path, scratch: Path) -> None:
    tables = make_airline(scratch, 10, 1825) / "tables"
    inputs = {
        "a real assembly": shared / "files" / "step" / "large_solidworks2022_asm.step",
        "a fleet of 400 assets": make_fleet(scratch / "fleet.stp", 400),
        "tables of 10 aircraft": tables,
    }
    commands = {"lift": ("-o", scratch / "out.nt"), "validate": (), "history": ()}
    idle = measure(*STEPLIFT, "--help").megabytes
    heading("input", "size", *(f"`{command}`" for command in commands))
    for name, path in inputs.items():
        size = size_of(path)
        peaks = (measure(*STEPLIFT, c, path, *more).megabytes for c, more in commands.items())
        row(name, f"{size:.1f} MB", *(f"{p:.0f} MB ({(p - idle) / size:.0f}×)" for p in peaks))
    print(f"\nThe factors leave out the {idle:.0f} MB that `steplift --help` takes.")
