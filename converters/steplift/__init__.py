"""ISO 10303 (STEP) product data as a knowledge graph.

Each command has a twin here, and so has each type that they return. Names load on first use, so
that importing the package is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from steplift.base.errors import StepliftError as StepliftError
from steplift.base.errors import StepliftWarning as StepliftWarning
from steplift.base.version import __version__ as __version__

if TYPE_CHECKING:
    from steplift.api.dataset import Dataset as Dataset
    from steplift.api.demo import demo as demo
    from steplift.api.demo import example as example
    from steplift.api.export import export as export
    from steplift.api.facts import facts as facts
    from steplift.api.history import history as history
    from steplift.api.inspect import Inspection as Inspection
    from steplift.api.inspect import inspect as inspect
    from steplift.api.lift import lift as lift
    from steplift.api.load import IncompleteLoad as IncompleteLoad
    from steplift.api.load import load as load
    from steplift.api.lower import lower as lower
    from steplift.api.onto import onto as onto
    from steplift.api.open import open as open
    from steplift.api.publish import publish as publish
    from steplift.api.query import query as query
    from steplift.api.reason import reason as reason
    from steplift.api.schemas import schemas_add as schemas_add
    from steplift.api.schemas import schemas_check as schemas_check
    from steplift.api.schemas import schemas_list as schemas_list
    from steplift.api.schemas import schemas_remove as schemas_remove
    from steplift.api.serve import serve as serve
    from steplift.api.shapes import shapes as shapes
    from steplift.api.shapes import shapes_coverage as shapes_coverage
    from steplift.api.store import store_list as store_list
    from steplift.api.store import store_remove as store_remove
    from steplift.api.validate import IncompleteValidation as IncompleteValidation
    from steplift.api.validate import Report as Report
    from steplift.api.validate import validate as validate
    from steplift.ontology.reasoning.verdict import Verdict as Verdict
    from steplift.rdf.results import Table as Table
    from steplift.sources.files import FileRecord as FileRecord
    from steplift.step.catalog.upkeep import SchemaInfo as SchemaInfo
    from steplift.step.validation.report import Finding as Finding
    from steplift.step.validation.report import Unchecked as Unchecked
    from steplift.store.contents import Change as Change
    from steplift.tables.inspection import InspectedColumn as InspectedColumn
    from steplift.views.history import Stay as Stay
    from steplift.views.notebook.entity import Entity as Entity
    from steplift.views.notebook.instance import Instance as Instance
    from steplift.views.web.server import Server as Server
else:
    _NAMES = {
        "api.dataset": "Dataset",
        "api.demo": "demo example",
        "api.export": "export",
        "api.facts": "facts",
        "api.history": "history",
        "api.inspect": "Inspection inspect",
        "api.lift": "lift",
        "api.load": "IncompleteLoad load",
        "api.lower": "lower",
        "api.onto": "onto",
        "api.open": "open",
        "api.publish": "publish",
        "api.query": "query",
        "api.reason": "reason",
        "api.schemas": "schemas_add schemas_check schemas_list schemas_remove",
        "api.serve": "serve",
        "api.shapes": "shapes shapes_coverage",
        "api.store": "store_list store_remove",
        "api.validate": "IncompleteValidation Report validate",
        "step.catalog.upkeep": "SchemaInfo",
        "tables.inspection": "InspectedColumn",
        "views.history": "Stay",
        "views.notebook.entity": "Entity",
        "views.notebook.instance": "Instance",
        "ontology.reasoning.verdict": "Verdict",
        "sources.files": "FileRecord",
        "rdf.results": "Table",
        "store.contents": "Change",
        "step.validation.report": "Finding Unchecked",
        "views.web.server": "Server",
    }
    _HOMES = {name: home for home, names in _NAMES.items() for name in names.split()}
    # The server's type needs an extra, which ``import *`` must not.
    __all__ = sorted({"StepliftError", "StepliftWarning", *_HOMES} - {"Server"})

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'steplift' has no attribute {name!r}")
        return getattr(import_module(f"steplift.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
