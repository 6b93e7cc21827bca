"""A report as text, JSON, Turtle or HTML."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from steplift.base.errors import StepliftError

if TYPE_CHECKING:
    from steplift.validation.report import Report

FORMATS = {"text": ".text", "json": ".json", "ttl": "steplift.shacl.report", "html": ".html"}
"""The module of each. A SHACL report names parts of the shapes, so it is written beside them."""


def writer(format: str) -> Callable[[Report], str]:
    if format not in FORMATS:
        raise StepliftError(f"a report's format is one of {', '.join(FORMATS)}, not {format!r}")
    render: Callable[[Report], str] = import_module(FORMATS[format], __name__).render
    return render
