"""The SPARQL 1.1 Protocol, for queries only, and the query page."""

from __future__ import annotations

import asyncio
import os
from contextlib import suppress
from itertools import dropwhile
from urllib.parse import parse_qs

from pyoxigraph import (
    QueryBoolean,
    QueryResultsFormat,
    RdfFormat,
    parse,
    parse_query_results,
)
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from steplift.base.errors import StepliftError, located
from steplift.queries.analysis import Analysis
from steplift.queries.asking import Question, doubts_of, named_question, touching_answer, why_empty
from steplift.queries.named import named_queries, named_query
from steplift.rdf.results import Table
from steplift.resolution.doubts import Doubt, order, worded
from steplift.views.web import metadata
from steplift.views.web.formats import GRAPHS, graph_bytes, named_format, negotiate
from steplift.views.web.pool import Pool
from steplift.views.web.site import Site
from steplift.views.web.worker import Job, Reply, failure

Parameters = dict[str, list[str]]

_READ_ONLY = "this endpoint is read-only: it runs no updates"
_NO_GRAPH = ("", "urn:x-rdflib:default")
"""What an empty form field and an rdflib Dataset send when they mean the default graph."""
_SHOWN = 1000
"""Rows on the query page."""
_DOUBTS = 10
_FIRST_QUERY = """SELECT ?class (COUNT(DISTINCT ?instance) AS ?instances)
WHERE { ?instance a ?class }
GROUP BY ?class
ORDER BY DESC(?instances) ?class
LIMIT 20
"""


def request_size(max_query_size: int) -> int:
    """The most bytes that a request can need: a query may be percent-encoded throughout."""
    return 3 * max_query_size + 2**16


class Endpoint:
    def __init__(self, site: Site, pool: Pool) -> None:
        self.site, self.pool, self.limits = site, pool, pool.limits

    async def sparql(self, request: Request) -> Response:
        given = await self._parameters(request)
        accept = ", ".join(request.headers.getlist("accept"))
        format = named_format(given.get("format", ()))
        query = _one(given, "query")
        if query is None and request.method == "POST":
            raise HTTPException(400, "the parameter query is missing")
        if query is None:
            return self._description(accept, format)
        default, named = [
            [iri for iri in given.get(name, ()) if iri not in _NO_GRAPH]
            for name in ("default-graph-uri", "named-graph-uri")
        ]
        job = Job(query, self.limits.max_rows, accept, format, default, named)
        reply = await self._run(request, job)
        headers = {"X-SPARQL-MaxRows": str(self.limits.max_rows)} if reply.cut else {}
        if reply.status == 503:
            headers["Retry-After"] = "5"
        return Response(reply.body, reply.status, headers, reply.media_type)

    async def page(self, request: Request) -> Response:
        given = await self._parameters(request)
        text, name = _one(given, "query"), _one(given, "name")
        values = {k[6:]: v[0] for k, v in given.items() if k.startswith("param.") and v[0]}
        named = asked = reply = None
        doubts: list[Doubt] = []
        try:
            named = named_query(name) if name else None
            if named:
                asked = named_question(named, values)
                text = asked.text
                doubts = await run_in_threadpool(doubts_of, self.site.collection, asked)
        except StepliftError as error:
            reply = failure(400, error)
        if text is not None and reply is None:
            accept = "application/sparql-results+json, application/n-triples"
            reply = await self._run(request, Job(text, min(_SHOWN, self.limits.max_rows), accept))

        def render() -> bytes:
            answer = _parsed(reply) if reply and reply.status == 200 else None
            hints, touching = [], []
            if answer is not None:
                question = asked or Question(text or "", None, Analysis())
                site = self.site
                hints = why_empty(site.collection, question, answer, lambda: site.terms.schemas)
                touching = sorted(touching_answer(doubts, question, answer), key=order)
            is_graph = reply and reply.media_type == GRAPHS["nt"][0]
            return self.site.render(
                "query",
                "query",
                text=_without_heading(text) if named and text else text or _FIRST_QUERY,
                named=named,
                given=values,
                examples=named_queries().values(),
                limits=self.limits,
                downloads=[("ttl", "Turtle")] if is_graph else [("csv", "CSV"), ("json", "JSON")],
                problem=reply.body.decode().strip() if reply and reply.status != 200 else None,
                answer=answer,
                hints=hints,
                doubts=[_doubt_line(doubt) for doubt in touching[:_DOUBTS]],
                more_doubts=len(touching[_DOUBTS:]),
                cut=reply and reply.cut,
            )

        return HTMLResponse(await run_in_threadpool(render), reply.status if reply else 200)

    def _description(self, accept: str, format: str | None) -> Response:
        format = negotiate({**GRAPHS, "html": ("text/html",)}, accept, format)
        if format == "html":
            return RedirectResponse("query", 303)
        body = graph_bytes(metadata.service(self.site.dataset, self.site.graphs), format)
        return Response(body, media_type=GRAPHS[format][0])

    async def _run(self, request: Request, job: Job) -> Reply:
        """A client that goes away takes its query with it."""
        if len(job.query.encode()) > self.limits.max_query_size:
            return failure(413, self._too_long)
        job = job._replace(base=self.site.addresses.base + "sparql")

        async def gone() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass

        running, watching = asyncio.create_task(self.pool.run(job)), asyncio.create_task(gone())
        try:
            await asyncio.wait([running, watching], return_when=asyncio.FIRST_COMPLETED)
        finally:
            watching.cancel()
            running.cancel()
        with suppress(asyncio.CancelledError):
            return await running
        return failure(400, "the client has gone")

    @property
    def _too_long(self) -> str:
        return f"the query is longer than {self.limits.max_query_size} bytes (--max-query-size)"

    async def _parameters(self, request: Request) -> Parameters:
        """Those of the URL, and those of a form or the query in the body."""
        given = _decoded(request.scope["query_string"])
        if request.method == "POST":
            media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
            if media_type == "application/sparql-update":
                raise HTTPException(403, _READ_ONLY)
            if media_type == "application/sparql-query":
                posted = {"query": [_text(await self._body(request)).removeprefix("\ufeff")]}
            elif media_type == "application/x-www-form-urlencoded":
                posted = _decoded(await self._body(request))
            else:
                types = "application/sparql-query or application/x-www-form-urlencoded"
                raise HTTPException(415, f"the Content-Type must be {types}")
            for name, values in posted.items():
                given.setdefault(name, []).extend(values)
        if "update" in given:
            raise HTTPException(403, _READ_ONLY)
        return given

    async def _body(self, request: Request) -> bytes:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > request_size(self.limits.max_query_size):
                raise HTTPException(413, self._too_long)
        return bytes(body)


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        raise HTTPException(400, "the request is not UTF-8") from None


def _decoded(data: bytes) -> Parameters:
    try:
        return parse_qs(_text(data), keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        raise HTTPException(400, "the request is not UTF-8") from None


def _one(given: Parameters, name: str) -> str | None:
    if len(values := given.get(name, [])) > 1:
        raise HTTPException(400, f"the parameter {name} is given {len(values)} times")
    return values[0] if values else None


def _doubt_line(doubt: Doubt) -> str:
    return located(worded(doubt), os.path.basename(doubt.place.source.name), doubt.place.line)


def _without_heading(text: str) -> str:
    """The page shows a named query's leading comments as prose."""
    return "\n".join(dropwhile(lambda line: line.startswith("#"), text.split("\n")))


def _parsed(reply: Reply) -> Table | bool:
    if reply.media_type == GRAPHS["nt"][0]:
        triples = parse(reply.body, RdfFormat.N_TRIPLES, lenient=True)
        return Table(("subject", "predicate", "object"), [tuple(quad.triple) for quad in triples])
    results = parse_query_results(reply.body, QueryResultsFormat.JSON)
    if isinstance(results, QueryBoolean):
        return bool(results)
    return Table(tuple(v.value for v in results.variables), [tuple(row) for row in results])
