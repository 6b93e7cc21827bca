"""The hints for an answer of any kind, as lines for people."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from steplift.base.errors import StepliftError, located
from steplift.queries.hints.ids import is_id_like, unknown_ids, unknown_in_filter, unknown_value
from steplift.queries.reading import pattern_items
from steplift.rdf.sparql.checking import place_of

if TYPE_CHECKING:
    from steplift.queries.asking import Question
    from steplift.step.express.schema import Schema
    from steplift.store.graph import Graph
    from steplift.views.history import Filter

_MOST = 10


def query_hints(graph: Graph, question: Question, schemas: Callable[[], list[Schema]]) -> list[str]:
    if question.is_named:
        return _gathered(_of_parameters(graph, question))
    return _gathered(_of_text(graph, question, schemas))


def history_hints(graph: Graph, wanted: Filter) -> list[str]:
    return _gathered(unknown_in_filter(graph, wanted))


def _gathered(hints: Iterator[str]) -> list[str]:
    found: list[str] = []
    # The answer stands, even if a server refuses the questions behind a hint.
    with suppress(StepliftError):
        for hint in hints:
            found.append(hint)
            if len(found) == _MOST:
                break
    return found


def _of_parameters(graph: Graph, question: Question) -> Iterator[str]:
    group = "products" if "products" in (question.sight.parts or ()) else "fleet"
    yield from unknown_ids(graph, question.ids, group)
    for name in question.instance_ids:
        iris = {item.value for item in pattern_items(question.text) if item.kind == "iri"}
        yield from unknown_value(graph, [iri for iri in iris if is_id_like(iri)], name)


def _of_text(
    graph: Graph, question: Question, schemas: Callable[[], list[Schema]]
) -> Iterator[str]:
    from steplift.queries.hints.queries import text_hints

    told = set()
    for start, cause in text_hints(graph, question.text, schemas):
        if cause not in told:
            told.add(cause)
            yield located(cause, question.origin or "query", *place_of(question.text, start))
