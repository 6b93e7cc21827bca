"""``steplift export``"""

from steplift.cli import options


def command(
    sources: options.Sources,
    output: options.Output = None,
    schema: options.Schema = None,
    encoding: options.Encoding = None,
    no_map: options.NoMap = False,
    keep_going: options.KeepGoing = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Write the resolved record of a fleet as one AP239 ARM file."""
    from steplift.api.export import export

    export(
        sources,
        output or "-",
        schema=schema,
        encoding=encoding,
        map=not no_map,
        keep_going=keep_going,
        jobs=jobs,
        scheduler=scheduler,
    )
