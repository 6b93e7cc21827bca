def command() -> None:
    """Lift, validate and question the bundled example."""
    from steplift.api.demo import demo
    from steplift.base.output import write_text

    write_text(None, demo())
