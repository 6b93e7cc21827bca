"""The routes of the server. docs/publishing.md lists them."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from http import HTTPStatus
from ipaddress import ip_address
from urllib.parse import urlencode

from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from steplift.base.errors import StepliftError
from steplift.views.web.addresses import HOME, REPORTS, TERMS, host_of
from steplift.views.web.blocks import ROWS
from steplift.views.web.endpoint import QueryService
from steplift.views.web.formats import GRAPHS, PAGES, Offers, Unacceptable, negotiate
from steplift.views.web.home import TITLES
from steplift.views.web.pool import Pool
from steplift.views.web.query_page import query_page
from steplift.views.web.rendering import POLICY, STATIC
from steplift.views.web.reports.catalogue import catalogue
from steplift.views.web.reports.serving import report_page
from steplift.views.web.requests import page_number, path_of, view_of
from steplift.views.web.site import Site
from steplift.vocabulary import PREFIXES

_HEADERS = {
    "Content-Security-Policy": f"{POLICY}; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Vary": "Accept",
}


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.rstrip(".") == "localhost"


def application(site: Site, pool: Pool, hosts: Collection[str | None] | None) -> Starlette:
    """The web application. With `hosts`, a request's Host must be loopback or one of them."""
    endpoint, pages = QueryService(site, pool), _Pages(site)
    routes = [
        *(Route(f"/{page}", partial(pages.page, page=page)) for page in (*TITLES, TERMS, REPORTS)),
        *(Route(f"/{r.page}", partial(report_page, endpoint, r)) for r in catalogue().values()),
        Route("/sparql", endpoint.sparql, methods=["GET", "POST"]),
        Route("/query", partial(query_page, endpoint), methods=["GET", "POST"]),
        Route("/search", pages.search),
        Route("/resource", pages.resource),
        Route("/ontology/{name}", pages.download),
        Route("/shapes/{name}", pages.download),
        Route("/.well-known/void", pages.void),
        Mount("/static", StaticFiles(directory=STATIC)),
        Route("/{path:path}", pages.dereference),
    ]
    problems = (HTTPException, StepliftError, ClientDisconnect)
    return Starlette(
        routes=routes,
        middleware=[Middleware(_Guard, hosts)],
        exception_handlers=dict.fromkeys(problems, pages.problem),
    )


class _Guard:
    """Sets the headers of every response, and checks the Host of every request.

    A foreign site can have its name resolve to 127.0.0.1, and so read a server on loopback through
    the user's browser. Its name is then in the Host header.
    """

    def __init__(self, app: ASGIApp, hosts: Collection[str | None] | None) -> None:
        self.app, self.hosts = app, hosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self.app
        host = host_of("//" + Headers(scope=scope).get("host", "localhost"))
        if self.hosts is not None and not (host and (is_loopback(host) or host in self.hosts)):
            cause = "the Host header names another server; give this one's public address as --base"
            app = PlainTextResponse(cause + "\n", 403)
        await app(scope, receive, guarded)


class _Pages:
    """The handlers of pages. Each runs in a thread, so a slow page delays no other request."""

    def __init__(self, site: Site) -> None:
        self.site = site

    def void(self, request: Request) -> Response:
        """Serve the site's VoID and DCAT description as RDF."""
        return self.page(request, HOME, GRAPHS)

    def resource(self, request: Request) -> Response:
        """Serve the page of the IRI or prefixed name in the parameter ``iri``."""
        iri = request.query_params.get("iri", "")
        if ":" not in iri:
            raise HTTPException(400, "the parameter iri must be an IRI")
        prefix, _, name = iri.partition(":")
        if prefix in PREFIXES and not self.site.count(iri):
            iri = PREFIXES[prefix] + name
        return self.page(request, iri)

    def dereference(self, request: Request) -> Response:
        """Serve the page of the IRI at this path, whether or not it is percent-encoded."""
        iri = self.site.addresses.base + path_of(request)
        plain = self.site.addresses.base + request.path_params["path"]
        return self.page(request, iri if self.site.count(iri) else plain)

    def download(self, request: Request) -> Response:
        """Serve the ontology or shapes file at this path, or else the page of that IRI."""
        for download in self.site.terms.downloads:
            if download.path == path_of(request):
                return Response(download.text(), media_type=download.media_type)
        return self.page(request, self.site.addresses.base + path_of(request))

    def search(self, request: Request) -> Response:
        """Serve one page of the search results for the parameter ``q``."""
        words = request.query_params.get("q", "")
        found = self.site.search.find(words)
        count = max(1, -(-len(found) // ROWS))
        number = page_number(request, count)
        shown = [self.site.search.result(iri, words) for iri in found[(number - 1) * ROWS :][:ROWS]]
        values = {"words": words, "total": len(found), "number": number, "count": count}
        return HTMLResponse(self.site.render("search", "search", found=shown, **values))

    def problem(self, request: Request, error: Exception) -> Response:
        """Answer a failed request with an error page, or with plain text."""
        status, cause, headers = 406 if isinstance(error, Unacceptable) else 500, str(error), None
        if isinstance(error, HTTPException):
            status, cause, headers = error.status_code, error.detail, error.headers
        if status == 406 or "text/html" not in request.headers.get("accept", ""):
            return PlainTextResponse(cause + "\n", status, headers)
        phrase = HTTPStatus(status).phrase
        body = self.site.render("error", path_of(request), phrase=phrase, cause=cause)
        return HTMLResponse(body, status, headers)

    def page(self, request: Request, page: str, offers: Offers = PAGES) -> Response:
        """Serve a page in the format and with the page number that the request asks for."""
        view = view_of(request)
        if not (count := self.site.count(page, view)):
            raise HTTPException(404, f"the data has nothing about <{page}>; check the address")
        number, format = page_number(request, count), request.query_params.get("format")
        if format is not None and format not in offers:
            raise HTTPException(400, f"unknown format {format!r}; use {', '.join(offers)}")
        format = negotiate(offers, ", ".join(request.headers.getlist("accept")), format)
        headers = {}
        if number < count:
            root = "../" * path_of(request).count("/") or "./"
            more = view.fields and "&" + urlencode(view.fields)
            address = root + self.site.addresses.of(page, number + 1, format) + (more or "")
            headers["Link"] = f'<{address}>; rel="next"'
        body = self.site.content(page, number, format, path_of(request), view)
        return Response(body, headers=headers, media_type=offers[format][0])
