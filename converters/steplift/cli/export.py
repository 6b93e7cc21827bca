from typing import Any

from steplift.cli import options


@options.reading("jobs", "scheduler")
def command(
    sources: options.Sources,
    output: options.Output = None,
    **reading: Any,
) -> None:
    """Write a fleet's merged records as one STEP AP239 file.

    The file is Part 21 text, or XML if the name after -o ends in .stpx.
    """
    from steplift.api.export import export

    export(sources, output or "-", **reading)
