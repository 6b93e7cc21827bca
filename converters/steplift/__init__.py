"""ISO 10303 (STEP) product data as a knowledge graph.

Each command has a twin here. Names load on first use, so that importing the package is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from steplift.errors import StepliftError, StepliftWarning

if TYPE_CHECKING:
    from steplift.api.history import history
    from steplift.api.onto import onto

__version__ = "0.1.0"

_HOMES = {
    "history": "api.history",
    "onto": "api.onto",
}

__all__ = [
    "StepliftError",
    "StepliftWarning",
    "history",
    "onto",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'steplift' has no attribute {name!r}")
        return getattr(import_module(f"steplift.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
