"""``steplift export``"""

from typing import Any

from steplift.cli import options


@options.reading("jobs", "scheduler")
def command(
    sources: options.Sources,
    output: options.Output = None,
    **reading: Any,
) -> None:
    """Write the resolved record of a fleet as one AP239 file: Part 21, or XML for -o *.stpx."""
    from steplift.api.export import export

    export(sources, output or "-", **reading)
