def command() -> None:
    """See steplift at work on example workbooks and STEP files."""
    from steplift.api.demo import demo
    from steplift.base.output import write_text

    write_text(None, demo())
