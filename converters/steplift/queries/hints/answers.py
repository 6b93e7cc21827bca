"""Choosing the hints for an empty answer or an empty history."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from steplift.base.errors import StepliftError, located
from steplift.collection.collection import Collection, Needs
from steplift.queries.hints.assemblies import OF_ASSEMBLIES, no_assembly
from steplift.queries.hints.ids import NAMES, is_id_like, unknown_id, unknown_in_filter
from steplift.queries.reading import pattern_items
from steplift.rdf.sparql.checking import place_of
from steplift.resolution.parts import PARTS

if TYPE_CHECKING:
    from steplift.queries.asking import Question
    from steplift.step.express.schema import Schema
    from steplift.store.graph import Graph

_MOST = 10


def query_hints(
    collection: Collection, question: Question, schemas: Callable[[], list[Schema]]
) -> list[str]:
    """Up to ten hints on why a query's answer is empty."""
    needs = question.analysis.needs
    if question.ids and needs.parts is not None:
        # The graph for one question may lack the things that it does not ask about.
        needs = needs._replace(parts=(*needs.parts, "things", "slots", "products"))
    if question.is_named and question.origin in OF_ASSEMBLIES:
        needs = needs._replace(parts=needs.parts and (*needs.parts, "products", "usages"))
    if question.is_named:
        return _gathered(_of_parameters(collection.graph(needs), question))
    small = (name for name, part in PARTS.items() if not part.is_large)
    if needs.names_facts and needs.parts is not None:
        needs = needs._replace(parts=(*needs.parts, *small))
    return _gathered(_of_text(collection.graph(needs), question, schemas))


def history_hints(collection: Collection, names: Mapping[str, str | None]) -> list[str]:
    """Hints on ids that nothing has. `names` has those given for asset, slot and item."""
    return _gathered(unknown_in_filter(collection.graph(Needs(None, ("things", "slots"))), names))


def _gathered(hints: Iterator[str]) -> list[str]:
    """The first hints, up to the limit or up to an error."""
    found: list[str] = []
    # The answer stands, even if a server refuses the questions behind a hint.
    with suppress(StepliftError):
        for hint in islice(hints, _MOST):
            found.append(hint)
    return found


def _of_parameters(graph: Graph, question: Question) -> Iterator[str]:
    """Hints about a question's ids that match nothing, or about a lack of assemblies."""
    yield from no_assembly(graph) if question.origin in OF_ASSEMBLIES else ()
    for name in question.ids:
        yield from unknown_id(graph, NAMES, "id or alias", name)
    for name in question.instance_ids:
        iris = {item.value for item in pattern_items(question.text) if item.kind == "iri"}
        yield from unknown_id(graph, [iri for iri in iris if is_id_like(iri)], "id", name)


def _of_text(
    graph: Graph, question: Question, schemas: Callable[[], list[Schema]]
) -> Iterator[str]:
    """Hints about mistakes in the query's text, each given once with its position."""
    from steplift.queries.hints.queries import text_hints

    told = set()
    for start, cause in text_hints(graph, question.text, schemas):
        if cause not in told:
            told.add(cause)
            yield located(cause, question.origin or "query", *place_of(question.text, start))
