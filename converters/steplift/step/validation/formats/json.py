"""A report for programs."""

from __future__ import annotations

import json

from steplift.step.validation.report import CheckReport

_RESULT = ("severity", "kind", "rule", "file", "instance", "line", "message")


def render(report: CheckReport) -> str:
    """The report as JSON, with the keys ``conforms``, ``results`` and ``unchecked``."""
    results = [dict(zip(_RESULT, finding, strict=False)) for finding in report.results]
    unchecked = [entry._asdict() for entry in report.unchecked]
    document = {"conforms": report.conforms, "results": results, "unchecked": unchecked}
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"
