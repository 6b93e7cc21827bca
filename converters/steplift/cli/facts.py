from typing import Any

from steplift.cli import options


@options.reading("base", "jobs", "scheduler")
def command(
    sources: options.Sources,
    output: options.Output = None,
    format: options.RdfFormat = None,
    **reading: Any,
) -> None:
    """Write only the merged facts, such as stays and hours, as RDF."""
    from steplift.api.facts import facts

    facts(sources, output or "-", format=format, **reading)
