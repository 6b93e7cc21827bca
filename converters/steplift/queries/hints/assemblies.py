"""Why a question about assemblies has no answer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from steplift.resolution.doubts import listed

if TYPE_CHECKING:
    from steplift.store.graph import Graph

OF_ASSEMBLIES = ("bill-of-materials", "assembly-tree", "parts-list", "where-used")
"""The named queries that are empty unless one part is used in another."""

_PARTS = """SELECT ?id { ?part a fact:Product ; fact:number ?id ; fact:category ?category
  FILTER(?category = "part" || ?category = "product") } ORDER BY ?id"""


def no_assembly(graph: Graph) -> Iterator[str]:
    """A hint if the graph has parts but no assembly. It must hold the product and usage facts."""
    if graph.ask("ASK { ?usage a fact:Usage }"):
        return
    if ids := [id_ or "" for (id_,) in graph.texts(_PARTS)]:
        count = f"{len(ids):,} parts" if ids[1:] else "one part"
        found = f"the sources have {count} ({listed(ids)}) and no assembly"
        yield f"{found}, so there is no bill of materials"
