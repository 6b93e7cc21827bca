"""The templates of all pages."""

import os
import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from steplift.base.version import __version__
from steplift.vocabulary import local

STATIC = os.path.join(os.path.dirname(__file__), "static")
POLICY = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'"
"""The Content-Security-Policy of a site. The pages have no scripts."""

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


@cache
def templates() -> Environment:
    """The Jinja environment that loads the templates, with HTML escaping and our filters."""
    environment = Environment(
        loader=PackageLoader("steplift.views.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"number": "{:,}".format, "local": local}
    environment.filters["anchor"] = lambda title: title.lower().replace(" ", "-")
    environment.globals |= {"version": __version__, "policy": POLICY}
    return environment


def rendered(template: str, **values: object) -> str:
    """The HTML of the named template, filled in with these values."""
    text = templates().get_template(f"{template}.html").render(values)
    # HTML cannot hold control characters, so they show as their pictures.
    return _CONTROL.sub(lambda match: chr(0x2400 + ord(match[0])), text)
