"""Linked data: the pages of a graph, served with a SPARQL endpoint or written as a static site."""

from importlib.util import find_spec

from steplift.errors import StepliftError


def require(command: str, *packages: str) -> None:
    """Say what to install, if the ``serve`` extra is absent."""
    if missing := [package for package in packages if find_spec(package) is None]:
        cause = f"{command} needs the serve extra, and lacks {', '.join(missing)}"
        raise StepliftError(f'{cause}: run pip install ".[serve]" in a clone of steplift')
