"""Apache rules for w3id.org that redirect the IRIs of terms and data to a published site."""

import re
from collections.abc import Iterator

from steplift.views.web.formats import LINKED
from steplift.views.web.terms import MEDIA_TYPES, Download
from steplift.vocabulary import ROOT

PATH = "w3id/.htaccess"
_NAMES = 30
"""The most names in one rule. Apache refuses a line of more than 8,190 bytes."""
_HEAD = """\
# Redirects and content negotiation for w3id.org, written by `steplift publish`.
# To register a name there, put this file in a folder of that name in w3id.org's repository.
# SITE is the address at which the site is really hosted. If --base was on w3id.org, change it.
Options -MultiViews
Header set Access-Control-Allow-Origin *
Header always append Vary Accept
RewriteEngine on
RewriteRule ^ - [E=SITE:{site}]
"""


def htaccess(base: str, downloads: list[Download]) -> str:
    """The text of the .htaccess file. A client that asks for no RDF format gets HTML."""
    # Apache would read these characters as its own syntax.
    lines = [_HEAD.format(site=re.sub(r"[%$]", r"\\\g<0>", base).replace(",", r"\%2C"))]
    lines.append(f"# The ontologies and the shapes, for the folder of {ROOT}")
    documents: dict[tuple[str, ...], dict[str, str]] = {}
    for download in downloads:
        documents.setdefault(download.iris, {})[download.path.rpartition(".")[2]] = download.path
    for iris, paths in documents.items():
        names = [re.escape(iri.removeprefix(ROOT)) for iri in dict.fromkeys(iris)]
        for start in range(0, len(names), _NAMES):
            lines += _negotiated(f"^({'|'.join(names[start : start + _NAMES])})$", paths)
    lines.append("\n# The site's own files, its home page, and the IRIs of the data under --base")
    lines.append(_redirect(r"^(.+\.\w+)$", "$1"))
    for pattern, folder in (("^$", ""), ("^(.*[^/])/?$", "$1/")):
        lines += _negotiated(pattern, {e: f"{folder}index.{e}" for e in ("html", *LINKED)})
    return "\n".join(lines) + "\n"


def _negotiated(pattern: str, paths: dict[str, str]) -> Iterator[str]:
    """Rules that redirect a pattern by the Accept header. The first of `paths` is the default."""
    for ending, path in list(paths.items())[1:]:
        yield f"RewriteCond %{{HTTP_ACCEPT}} {re.escape(MEDIA_TYPES[ending])}"
        yield _redirect(pattern, path)
    yield _redirect(pattern, next(iter(paths.values())))


def _redirect(pattern: str, path: str) -> str:
    """An Apache rule that redirects a pattern to a path of the site, with status 303."""
    return f"RewriteRule {pattern} %{{ENV:SITE}}{path} [R=303,NE,L]"
