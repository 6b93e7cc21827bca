"""The same airline in AP239's XML and in Part 21."""

from pathlib import Path

from benchmarks.measure import STEPLIFT, generate, heading, in_turns, make_airline, measure, row


def run(shared: Path, scratch: Path) -> None:
    folder = make_airline(scratch, 40, 1825)
    step, generated, exported = (folder / n for n in ("airline.stp", "as_xml.stpx", "export.stpx"))
    generate("as_xml", folder / "tables", generated)
    measure(*STEPLIFT, "export", folder / "tables", "-o", exported)
    files = step, generated, exported
    costs = in_turns(3, *((*STEPLIFT, "history", file) for file in files))
    heading("`history` of", "size", "takes", "ratio to Part 21")
    for file, cost in zip(files, costs, strict=True):
        size, took = (
            f"{file.stat().st_size / 1e6:.0f} MB",
            f"{cost.cpu:.1f} s, {cost.megabytes:.0f} MB",
        )
        row(f"`{file.name}`", size, took, f"{cost.cpu / costs[0].cpu:.2f}")
