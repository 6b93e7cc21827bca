"""A report as a workbook."""

from steplift.step.validation.report import CheckReport


def as_workbook(report: CheckReport) -> bytes:
    from steplift.base.spreadsheet import workbook

    results = ("severity", "kind", "rule", "file", "instance", "line", "message")
    unchecked = ("kind", "rule", "file", "instance", "line", "message", "instances")
    return workbook(
        {
            "Results": (results, [finding[:7] for finding in report.results]),
            "Unchecked": (unchecked, [one[:7] for one in report.unchecked]),
            "Files": (("file",), [(name,) for name in report.files]),
        }
    )
