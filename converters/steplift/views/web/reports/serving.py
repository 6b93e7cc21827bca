"""The route of a report. Its query runs within the limits of the endpoint."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from steplift.base.errors import StepliftError
from steplift.queries.asking import doubts_of, named_question
from steplift.queries.named import named_query
from steplift.rdf.results import Table
from steplift.views.web.endpoint import QueryService, parsed_answer
from steplift.views.web.reports.catalogue import ReportSpec
from steplift.views.web.reports.choosing import RowChoice
from steplift.views.web.reports.sheets import DOWNLOADS, ReportTable
from steplift.views.web.requests import page_number, path_of
from steplift.views.web.worker import Job


async def report_page(endpoint: QueryService, report: ReportSpec, request: Request) -> Response:
    """Run a report's query, and serve the answer as a page, a workbook or CSV."""
    format = request.query_params.get("format") or "html"
    if format not in ("html", *DOWNLOADS):
        raise HTTPException(400, f"unknown format {format!r}; use html, {', '.join(DOWNLOADS)}")
    sheet = ReportTable(endpoint.site, report, RowChoice.of(request.query_params))
    status, headers = 200, {}
    try:
        if await _answer(endpoint, request, sheet):
            headers["X-SPARQL-MaxRows"] = str(endpoint.limits.max_rows)
    except StepliftError as error:
        status, sheet.problem = 400, str(error)
    except HTTPException as error:
        status, sheet.problem = error.status_code, error.detail
    if format == "html":
        number = 1 if sheet.problem else page_number(request, sheet.pages)
        body = await run_in_threadpool(sheet.html, number, path_of(request))
        return HTMLResponse(body, status, headers)
    if sheet.problem:
        raise HTTPException(status, sheet.problem)
    # CSV has no place for a notice, so the file's name says that it is cut.
    name = report.name + "-incomplete" * bool(headers)
    headers["Content-Disposition"] = f'attachment; filename="{name}.{format}"'
    body = await run_in_threadpool(sheet.download, format)
    return Response(body, 200, headers, DOWNLOADS[format])


async def _answer(endpoint: QueryService, request: Request, sheet: ReportTable) -> bool:
    """Run the report's query and fill in its rows. Return whether the row limit cut them."""
    question = named_question(named_query(sheet.report.name), sheet.choice.parameters)
    doubts = await run_in_threadpool(doubts_of, endpoint.site.collection, question)
    most = endpoint.limits.max_rows
    reply = await endpoint.run(request, Job(question.text, most, format="json"))
    if reply.status != 200:
        raise HTTPException(reply.status, reply.body.decode().strip())
    if reply.cut:
        sheet.notices.append(
            f"The answer is cut at {most:,} rows, and only those are sorted, filtered and"
            " downloaded. Narrow it with a parameter, or restart with a higher --max-rows."
        )
    answer = await run_in_threadpool(parsed_answer, reply)
    assert isinstance(answer, Table)
    await run_in_threadpool(sheet.fill, question, answer, doubts)
    return reply.cut
