"""The reports of a static site, each with its default parameters."""

from steplift.base.errors import StepliftError, warn
from steplift.queries.asking import doubts_of, named_question
from steplift.queries.named import named_query
from steplift.views.web.folder import Draft
from steplift.views.web.reports.sheets import DOWNLOADS, ReportTable
from steplift.views.web.site import Site


def write_reports(site: Site, draft: Draft) -> int:
    """Write each report with its downloads, and return the number of HTML pages."""
    written = 0
    for report in site.reports:
        sheet, question = ReportTable(site, report), named_question(named_query(report.name), {})
        try:
            doubts = doubts_of(site.collection, question)
            sheet.fill(question, site.data.graph.select(question.text), doubts)
            downloads = {format: sheet.download(format) for format in DOWNLOADS}
        except StepliftError as error:
            warn(f"the report {report.name} is published without its rows: {error}")
            sheet, downloads = ReportTable(site, report, problem=str(error)), {}
        for format, content in downloads.items():
            draft.file(f"{report.page}/{report.name}.{format}").write_bytes(content)
        for number in range(1, sheet.pages + 1):
            path = site.addresses.of(report.page, number)
            draft.file(path).write_bytes(sheet.html(number, path))
        written += sheet.pages
    return written
