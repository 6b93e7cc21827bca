"""What the commands that give a table share."""

import sys
from collections.abc import Callable
from enum import StrEnum
from typing import TypeVar

from steplift.base.errors import StepliftError
from steplift.base.output import write_text, writing

Format = TypeVar("Format", bound=StrEnum)


def chosen_format(format: Format | None, output: str | None, usual: Format) -> Format:
    """The one asked for, else that of the output's extension, else the usual one."""
    extension = (output or "").rpartition(".")[2].lower()
    format = format or type(usual).__members__.get(extension, usual)
    if format == "xlsx" and output in (None, "-") and sys.stdout.isatty():
        raise StepliftError("a workbook cannot be shown here: give -o FILE.xlsx")
    return format


def write_answer(
    output: str | None, format: str, text: Callable[[str], str], workbook: Callable[[], bytes]
) -> None:
    if format != "xlsx":
        write_text(output, text(format))
        return
    content = workbook()
    with writing(output) as stream:
        stream.write(content)
