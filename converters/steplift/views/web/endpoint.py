"""The SPARQL 1.1 Protocol, for queries only."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from urllib.parse import parse_qs

from pyoxigraph import QueryBoolean, QueryResultsFormat, RdfFormat, parse, parse_query_results
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from steplift.rdf.results import Table
from steplift.views.web import metadata
from steplift.views.web.formats import GRAPHS, graph_bytes, named_format, negotiate
from steplift.views.web.pool import Pool
from steplift.views.web.site import Site
from steplift.views.web.worker import Job, JobReply, failure

Parameters = dict[str, list[str]]

_READ_ONLY = "this endpoint is read-only: it runs no updates"
_NO_GRAPH = ("", "urn:x-rdflib:default")
"""What an empty form field and an rdflib Dataset send when they mean the default graph."""


def request_size(max_query_size: int) -> int:
    """The most bytes that a request can need: a query may be percent-encoded throughout."""
    return 3 * max_query_size + 2**16


class QueryService:
    def __init__(self, site: Site, pool: Pool) -> None:
        self.site, self.pool, self.limits = site, pool, pool.limits

    async def sparql(self, request: Request) -> Response:
        """Answer a request's SPARQL query. A GET with no query gets the service description."""
        given = await self.parameters(request)
        accept = ", ".join(request.headers.getlist("accept"))
        format = named_format(given.get("format", ()))
        query = single_value(given, "query")
        if query is None and request.method == "POST":
            raise HTTPException(400, "the parameter query is missing")
        if query is None:
            return self._service_description(accept, format)
        default, named = [
            [iri for iri in given.get(name, ()) if iri not in _NO_GRAPH]
            for name in ("default-graph-uri", "named-graph-uri")
        ]
        job = Job(query, self.limits.max_rows, accept, format, default, named)
        reply = await self.run(request, job)
        headers = {"X-SPARQL-MaxRows": str(self.limits.max_rows)} if reply.cut else {}
        if reply.status == 503:
            headers["Retry-After"] = "5"
        return Response(reply.body, reply.status, headers, reply.media_type)

    def _service_description(self, accept: str, format: str | None) -> Response:
        """The endpoint's description as RDF. A browser is redirected to the query page."""
        format = negotiate({**GRAPHS, "html": ("text/html",)}, accept, format)
        if format == "html":
            return RedirectResponse("query", 303)
        body = graph_bytes(metadata.service(self.site.dataset, self.site.graphs), format)
        return Response(body, media_type=GRAPHS[format][0])

    async def run(self, request: Request, job: Job) -> JobReply:
        """Run a query in a worker, and stop it if the client disconnects."""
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
        return failure(400, "the client disconnected")

    @property
    def _too_long(self) -> str:
        """The error message for a query that is over the size limit."""
        return f"the query is longer than {self.limits.max_query_size} bytes (--max-query-size)"

    async def parameters(self, request: Request) -> Parameters:
        """A request's parameters, from its URL and its body. Updates are refused."""
        given = _form_fields(request.scope["query_string"])
        if request.method == "POST":
            media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
            if media_type == "application/sparql-update":
                raise HTTPException(403, _READ_ONLY)
            if media_type == "application/sparql-query":
                posted = {"query": [_text(await self._body(request)).removeprefix("\ufeff")]}
            elif media_type == "application/x-www-form-urlencoded":
                posted = _form_fields(await self._body(request))
            else:
                types = "application/sparql-query or application/x-www-form-urlencoded"
                raise HTTPException(415, f"the Content-Type must be {types}")
            for name, values in posted.items():
                given.setdefault(name, []).extend(values)
        if "update" in given:
            raise HTTPException(403, _READ_ONLY)
        return given

    async def _body(self, request: Request) -> bytes:
        """Read a request's body. One that is too large is refused with status 413."""
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > request_size(self.limits.max_query_size):
                raise HTTPException(413, self._too_long)
        return bytes(body)


def _text(data: bytes) -> str:
    """Decode part of a request as UTF-8, or refuse the request with status 400."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        raise HTTPException(400, "the request is not UTF-8") from None


def _form_fields(data: bytes) -> Parameters:
    """The fields of a URL-encoded query string or form body."""
    try:
        return parse_qs(_text(data), keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        raise HTTPException(400, "the request is not UTF-8") from None


def single_value(given: Parameters, name: str) -> str | None:
    """A parameter's value, or None if it is absent. A repeated one is refused with status 400."""
    if len(values := given.get(name, [])) > 1:
        raise HTTPException(400, f"the parameter {name} is given {len(values)} times")
    return values[0] if values else None


def parsed_answer(reply: JobReply) -> Table | bool:
    """A worker's reply as a table, or a bool for ASK. Triples become a table of three columns."""
    if reply.media_type == GRAPHS["nt"][0]:
        triples = parse(reply.body, RdfFormat.N_TRIPLES, lenient=True)
        return Table(("subject", "predicate", "object"), [tuple(quad.triple) for quad in triples])
    results = parse_query_results(reply.body, QueryResultsFormat.JSON)
    if isinstance(results, QueryBoolean):
        return bool(results)
    return Table(tuple(v.value for v in results.variables), [tuple(row) for row in results])
