"""The route of a report. Its query runs within the limits of the endpoint."""

from __future__ import annotations

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from steplift.base.errors import StepliftError
from steplift.queries.asking import doubts_of, named_question
from steplift.queries.named import named_query
from steplift.rdf.results import Table
from steplift.views.web.endpoint import Endpoint, parsed
from steplift.views.web.reports.catalogue import Report
from steplift.views.web.reports.choosing import Choice
from steplift.views.web.reports.sheets import DOWNLOADS, Sheet
from steplift.views.web.requests import page_number, path_of
from steplift.views.web.worker import Job


async def report_page(endpoint: Endpoint, report: Report, request: Request) -> Response:
    format = request.query_params.get("format") or "html"
    if format not in ("html", *DOWNLOADS):
        raise HTTPException(400, f"the format {format!r} is none of html, {', '.join(DOWNLOADS)}")
    sheet = Sheet(endpoint.site, report, Choice.of(request.query_params))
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


async def _answer(endpoint: Endpoint, request: Request, sheet: Sheet) -> bool:
    """Fill the sheet, and tell whether the answer was cut."""
    question = named_question(named_query(sheet.report.name), sheet.choice.parameters)
    doubts = await run_in_threadpool(doubts_of, endpoint.site.collection, question)
    most = endpoint.limits.max_rows
    reply = await endpoint.run(request, Job(question.text, most, format="json"))
    if reply.status != 200:
        raise HTTPException(reply.status, reply.body.decode().strip())
    if reply.cut:
        sheet.notices.append(
            f"The answer is cut at {most:,} rows (--max-rows), and only those are sorted, filtered"
            " and downloaded. Narrow it with a parameter, or raise the limit."
        )
    answer = await run_in_threadpool(parsed, reply)
    assert isinstance(answer, Table)
    await run_in_threadpool(sheet.fill, question, answer, doubts)
    return reply.cut
