"""How the cost grows for tables of the shapes that make a careless program quadratic."""

from pathlib import Path

from benchmarks.measure import STEPLIFT, grown, heading, in_turns, make_awkward, row
from tests.generators.make_awkward import SHAPES

SIZE = 10_000


def run(shared: Path, scratch: Path) -> None:
    heading(f"shape, at size {SIZE:,}", "cost")
    for shape in SHAPES:
        folders = {size: scratch / f"{shape}-{size}" for size in (SIZE // 10, SIZE)}
        commands = [(*STEPLIFT, *make_awkward(shape, *pair)) for pair in folders.items()]
        row(f"`{shape}`", grown(*in_turns(2, *commands)))
