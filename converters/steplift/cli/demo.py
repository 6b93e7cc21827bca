def command() -> None:
    """Question the example workbook, a STEP fleet and a CAD file."""
    from steplift.api.demo import demo
    from steplift.base.output import write_text

    write_text(None, demo())
