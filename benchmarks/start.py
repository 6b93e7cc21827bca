"""What a command costs before it has any work to do."""

from pathlib import Path

from benchmarks.growth import exchange
from benchmarks.measure import STEPLIFT, heading, measure, row


def run(shared: Path, scratch: Path) -> None:
    empty = scratch / "empty.stp"
    empty.write_text(exchange([], "NONE"))
    lift = (*STEPLIFT, "lift", empty, "--no-map", "-o", scratch / "out.nt")
    schema = ("--schema", shared / "schemas" / "long-forms" / "ap242.exp")
    cache = {"XDG_CACHE_HOME": str(scratch / "cache")}
    bare = measure(*lift, runs=5).cpu
    heading("work", "CPU seconds")
    row("`steplift --help`", f"{measure(*STEPLIFT, '--help', runs=5).cpu:.2f}")
    row("`lift` of an empty file", f"{bare:.2f}")
    cold = measure(*lift, *schema, env=cache).cpu
    row("what AP242 adds to that, with a cold cache", f"{cold - bare:.2f}")
    row("with a warm cache", f"{measure(*lift, *schema, env=cache, runs=5).cpu - bare:.2f}")
