"""A report as text, JSON, Turtle or HTML."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from steplift.base.errors import StepliftError

if TYPE_CHECKING:
    from steplift.validation.report import Report

FORMATS = {"text": "text", "json": "json", "ttl": "turtle", "html": "html"}


def writer(format: str) -> Callable[[Report], str]:
    if format not in FORMATS:
        raise StepliftError(f"a report's format is one of {', '.join(FORMATS)}, not {format!r}")
    render: Callable[[Report], str] = import_module(f"{__name__}.{FORMATS[format]}").render
    return render
