"""ISO 10303 (STEP) product data as a knowledge graph.

Each command has a twin here. Names load on first use, so that importing the package is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from steplift.base.errors import StepliftError, StepliftWarning
from steplift.base.version import __version__ as __version__

if TYPE_CHECKING:
    from steplift.api.demo import demo, example
    from steplift.api.export import export
    from steplift.api.history import history
    from steplift.api.lift import lift
    from steplift.api.load import load
    from steplift.api.lower import lower
    from steplift.api.onto import onto
    from steplift.api.open import open
    from steplift.api.publish import publish
    from steplift.api.query import query
    from steplift.api.reason import reason
    from steplift.api.schemas import schemas_add, schemas_check, schemas_list, schemas_remove
    from steplift.api.serve import serve
    from steplift.api.shapes import shapes, shapes_coverage
    from steplift.api.store import store_list, store_remove
    from steplift.api.validate import validate

_HOMES = {
    "demo": "api.demo",
    "example": "api.demo",
    "validate": "api.validate",
    "history": "api.history",
    "schemas_add": "api.schemas",
    "schemas_check": "api.schemas",
    "schemas_list": "api.schemas",
    "load": "api.load",
    "lift": "api.lift",
    "facts": "api.facts",
    "export": "api.export",
    "lower": "api.lower",
    "onto": "api.onto",
    "publish": "api.publish",
    "serve": "api.serve",
    "open": "api.open",
    "query": "api.query",
    "reason": "api.reason",
    "shapes": "api.shapes",
    "shapes_coverage": "api.shapes",
    "store_list": "api.store",
    "store_remove": "api.store",
    "schemas_remove": "api.schemas",
}

__all__ = [
    "StepliftError",
    "StepliftWarning",
    "demo",
    "example",
    "export",
    "facts",
    "history",
    "lift",
    "load",
    "lower",
    "onto",
    "open",
    "publish",
    "query",
    "reason",
    "schemas_add",
    "schemas_check",
    "schemas_list",
    "schemas_remove",
    "serve",
    "shapes",
    "shapes_coverage",
    "store_list",
    "store_remove",
    "validate",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'steplift' has no attribute {name!r}")
        return getattr(import_module(f"steplift.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
