"""The address of each page, relative to the root of the site."""

import hashlib
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection
from urllib.parse import quote, urlsplit

from steplift.base.errors import StepliftError
from steplift.views.web.reports.catalogue import catalogue
from steplift.vocabulary import checked_base

HOME, TERMS = "", "terms"
ASSETS, TIMELINE, ABOUT, REPORTS = "assets", "timeline", "about-the-data", "reports"
"""The pages with no IRI. Any other is ``reports/NAME`` or an IRI; only an IRI has a colon."""

_OURS = {TERMS, "sparql", "query", "search", "resource", "static", "ontology", "shapes", "dumps"}
_PLAIN = re.compile(
    r"(?:(?!(?i:con|prn|aux|nul|(?:com|lpt)\d)(?:/|\Z))[\w-]{1,100}(?:/|\Z))+", re.A
)


def site_base(base: str) -> str:
    """Check that ``--base`` is an http or https address, and return it with a final slash."""
    closed = checked_base(base)
    if not re.fullmatch(r"(?i)https?://[^/?#@]+/(?:[^?#]*/)?", closed) or not host_of(closed):
        cause = "must be an http or https address with no user, query or fragment"
        raise StepliftError(f"the base {base!r} {cause}, such as https://example.org/fleet/")
    return closed


def host_of(url: str) -> str | None:
    """The host name in a URL, or None if it has none or is malformed."""
    try:
        return urlsplit(url).hostname
    except ValueError:
        return None


class Addresses(ABC):
    live = False
    """True for a running server, and False for a static site."""

    def __init__(self, base: str) -> None:
        self.base = base

    @abstractmethod
    def of(self, page: str, number: int = 1, format: str = "html") -> str:
        """The address of one numbered page in one format, relative to the root of the site."""

    def own_path(self, iri: str) -> str | None:
        """An IRI's path under the base. None if unsafe on some system, or if the site uses it."""
        path = iri[len(self.base) :] if iri.startswith(self.base) else ""
        plain = len(path) < 200 and not path.endswith("/") and _PLAIN.fullmatch(path)
        name = path.lower()
        is_ours = name.partition("/")[0] in _OURS or name in (ASSETS, TIMELINE, ABOUT, REPORTS)
        is_report = name.startswith(REPORTS + "/") and name.partition("/")[2] in catalogue()
        return path if plain and not (is_ours or is_report) else None


class Live(Addresses):
    live = True

    def of(self, page: str, number: int = 1, format: str = "html") -> str:
        """A page's relative address on the server, with its number and format as parameters."""
        path = self.own_path(page) if ":" in page else page
        parameters = [f"iri={quote(page, ':/')}"] if path is None else []
        parameters += [f"page={number}"] if number > 1 else []
        parameters += [f"format={format}"] if format != "html" else []
        return (
            ("resource" if path is None else path) + "?" * bool(parameters) + "&".join(parameters)
        )


class Static(Addresses):
    """Addresses in a static site. Each page is the index.html of its own folder."""

    def __init__(self, base: str, iris: Collection[str]) -> None:
        super().__init__(base)
        paths = {iri: path for iri in iris if (path := self.own_path(iri))}
        # Many file systems cannot tell names apart by their case.
        uses = Counter(path.lower() for path in paths.values())
        self.resolving = {iri: path for iri, path in paths.items() if uses[path.lower()] == 1}
        self._folders = {HOME: ""}
        self._folders |= {iri: path + "/" for iri, path in self.resolving.items()}

    def of(self, page: str, number: int = 1, format: str = "html") -> str:
        """The path of a page's file in the site, such as ``assets/page-2.html``."""
        if page and ":" not in page:
            self._folders[page] = page + "/"
        if page not in self._folders:
            tail = page.removeprefix("urn:steplift:").rpartition("#")[2].rpartition("/")[2]
            name = "-".join([*re.findall("[a-z0-9_]+", tail.lower()[:60]), ""])
            digest = hashlib.sha256(page.encode()).hexdigest()[:16]
            self._folders[page] = f"resource/{name}{digest}/"
        return f"{self._folders[page]}{f'page-{number}' if number > 1 else 'index'}.{format}"
