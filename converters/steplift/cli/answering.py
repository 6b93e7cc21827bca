"""Choosing the output format and writing the result, for the commands that give a table."""

import sys
from collections.abc import Callable
from enum import StrEnum
from typing import TypeVar

from steplift.base.errors import StepliftError
from steplift.base.output import write_text, writing

Format = TypeVar("Format", bound=StrEnum)


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


def chosen_format(format: Format | None, output: str | None, usual: Format) -> Format:
    """The format that the user asked for, or else that of `output`'s extension, or else `usual`."""
    extension = (output or "").rpartition(".")[2].lower()
    format = format or type(usual).__members__.get(extension, usual)
    if format == "xlsx" and output in (None, "-") and sys.stdout.isatty():
        raise StepliftError("a workbook cannot be shown in a terminal. Save it with -o FILE.xlsx")
    return format


def write_answer(
    output: str | None, format: str, text: Callable[[str], str], workbook: Callable[[], bytes]
) -> None:
    """Write `workbook()` if the format is xlsx, and otherwise `text(format)`."""
    if format != "xlsx":
        write_text(output, text(format))
        return
    content = workbook()
    with writing(output) as stream:
        stream.write(content)
