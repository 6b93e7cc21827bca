"""Run the benchmarks, and print their results as Markdown tables."""

import argparse
import compileall
import tempfile
from importlib import import_module
from pathlib import Path

import steplift

PARTS = ("questions", "awkward", "airline", "peers", "memory", "start")
SLOW_PARTS = ("answers", "growth", "store", "xml")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"of {', '.join(PARTS)} (the default), and {', '.join(SLOW_PARTS)}"
    )
    parser.add_argument("--shared", type=Path, default=Path(__file__).parents[2] / "shared")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {*PARTS, *SLOW_PARTS}:
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    if not arguments.shared.is_dir():
        parser.error(f"the outside schemas and files are not in {arguments.shared}; give --shared")
    # An installed package has its byte code; an editable one may not.
    compileall.compile_dir(Path(steplift.__file__).parent, quiet=1)
    for part in arguments.parts or PARTS:
        with tempfile.TemporaryDirectory(prefix="steplift-benchmark-") as scratch:
            import_module(f"benchmarks.{part}").run(arguments.shared, Path(scratch))


if __name__ == "__main__":
    main()
