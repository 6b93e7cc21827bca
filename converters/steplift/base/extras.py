"""Telling the user what to install when an optional library is absent."""

from importlib.util import find_spec

from steplift.base.errors import StepliftError


def require(extra: str, purpose: str, *packages: str) -> None:
    """Raise an error that names the pip extra to install, if any of `packages` is absent."""
    if missing := [package for package in packages if find_spec(package) is None]:
        cause = f"{purpose} needs the {extra} extra, and lacks {', '.join(missing)}"
        raise StepliftError(f'{cause}: run pip install ".[{extra}]" in a clone of steplift')
