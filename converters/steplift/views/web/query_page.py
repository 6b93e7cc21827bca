"""The page on which a user writes SPARQL, or starts from a named query."""

from __future__ import annotations

import hashlib
import os
from itertools import dropwhile

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from steplift.base.errors import StepliftError, located
from steplift.queries.analysis import Analysis, analyse
from steplift.queries.asking import Question, doubts_of, named_question, touching_answer, why_empty
from steplift.queries.named import named_queries, named_query
from steplift.resolution.doubts import Doubt, order, worded
from steplift.resolution.parts import TOPICS
from steplift.views.web.endpoint import QueryService, parsed_answer, single_value
from steplift.views.web.formats import GRAPHS, named_format
from steplift.views.web.site import Site
from steplift.views.web.worker import Job, JobReply, failure

_SHOWN = 1000
"""Rows on the query page."""
_DOUBTS = 10
_FIRST_QUERY = """SELECT ?class (COUNT(DISTINCT ?instance) AS ?instances)
WHERE { ?instance a ?class }
GROUP BY ?class
ORDER BY DESC(?instances) ?class
LIMIT 20
"""
_EDITED = "You edited the SPARQL, so it was run as it is written. The parameters were not applied."


async def query_page(endpoint: QueryService, request: Request) -> Response:
    """Serve the query page. It runs the SPARQL if that was edited, else the named query."""
    site, limits, given = endpoint.site, endpoint.limits, await endpoint.parameters(request)
    text, name, shown = (single_value(given, field) for field in ("query", "name", "shown"))
    values = {
        k[6:]: v[0].strip() for k, v in given.items() if k.startswith("param.") and v[0].strip()
    }
    is_edited = bool(shown and text is not None and _digest(text) != shown)
    named = asked = reply = None
    try:
        if name and not is_edited:
            asked = named_question(named := named_query(name), values)
            text = _without_heading(asked.text)
            await run_in_threadpool(doubts_of, site.collection, asked)  # It may refuse the query.
    except StepliftError as error:
        reply = failure(400, error)
    if text is not None and reply is None:
        if format := named_format(given.get("format", ())):
            return await _download(endpoint, request, Job(text, limits.max_rows, None, format))
        accept = "application/sparql-results+json, application/n-triples"
        reply = await endpoint.run(request, Job(text, min(_SHOWN, limits.max_rows), accept))
    is_graph, text = reply and reply.media_type == GRAPHS["nt"][0], text or _FIRST_QUERY

    def render() -> bytes:
        return site.render(
            "query",
            "query",
            text=text,
            shown=_digest(text),
            named=named,
            given=values,
            notice=_EDITED if is_edited and values else "",
            examples=named_queries().values(),
            limits=limits,
            downloads=[("ttl", "Turtle")] if is_graph else [("csv", "CSV"), ("json", "JSON")],
            problem=reply.body.decode().strip() if reply and reply.status != 200 else None,
            cut=reply and reply.cut,
            **_answer_with_doubts(site, text, asked, reply),
        )

    return HTMLResponse(await run_in_threadpool(render), reply.status if reply else 200)


async def _download(endpoint: QueryService, request: Request, job: Job) -> Response:
    """Run a query, and respond with its answer in the job's format instead of a page."""
    reply = await endpoint.run(request, job)
    if reply.status != 200:
        raise HTTPException(reply.status, reply.body.decode().strip())
    headers = {"X-SPARQL-MaxRows": str(job.max_rows)} if reply.cut else {}
    return Response(reply.body, 200, headers, reply.media_type)


def _answer_with_doubts(
    site: Site, text: str, asked: Question | None, reply: JobReply | None
) -> dict[str, object]:
    """The template's values for a reply: the answer, its doubts, and hints if it is empty."""
    if not reply or reply.status != 200:
        return {"answer": None, "hints": [], "doubts": [], "more_doubts": 0}
    answer, question = parsed_answer(reply), asked or Question(text, None, _analysis(text))
    doubts = sorted(touching_answer(site.doubts.all, question, answer), key=order)
    doubts = doubts if question.analysis.topics else []
    return {
        "answer": answer,
        "hints": why_empty(site.collection, question, answer, lambda: site.terms.schemas),
        "doubts": [_doubt_line(doubt) for doubt in doubts[:_DOUBTS]],
        "more_doubts": len(doubts[_DOUBTS:]),
    }


def _analysis(text: str) -> Analysis:
    """The topics of a query's doubts, or all topics if the query cannot be analysed."""
    try:
        return Analysis(topics=analyse(text).topics)
    except (StepliftError, RecursionError):
        return Analysis(topics=tuple(TOPICS))


def _digest(text: str) -> str:
    """A hash of a query that ignores the kind of line break, which browsers change."""
    return hashlib.sha256("\n".join(text.strip().splitlines()).encode()).hexdigest()[:16]


def _doubt_line(doubt: Doubt) -> str:
    """A doubt's message, preceded by its file name and line."""
    return located(worded(doubt), os.path.basename(doubt.place.source.name), doubt.place.line)


def _without_heading(text: str) -> str:
    """A named query without its leading comments, which the page shows as prose."""
    return "\n".join(dropwhile(lambda line: line.startswith("#"), text.split("\n")))
