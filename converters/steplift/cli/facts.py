"""``steplift facts``"""

from steplift.cli import options


def command(
    sources: options.Sources,
    output: options.Output = None,
    format: options.RdfFormat = None,
    base: options.Base = None,
    schema: options.Schema = None,
    encoding: options.Encoding = None,
    no_map: options.NoMap = False,
    keep_going: options.KeepGoing = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Write what follows from all the sources, as RDF."""
    from steplift.api.facts import facts

    facts(
        sources,
        output or "-",
        format=format,
        base=base,
        schema=schema,
        encoding=encoding,
        map=not no_map,
        keep_going=keep_going,
        jobs=jobs,
        scheduler=scheduler,
    )
