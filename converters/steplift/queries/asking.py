"""Answers from a graph, with warnings of the doubts that touch them and of why one is empty."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from pyoxigraph import Literal

from steplift.base.errors import StepliftError, warn
from steplift.collection.resolving import steadily
from steplift.queries.sight import Sight
from steplift.rdf.results import Answer, Table
from steplift.resolution.doubts import Doubt, tell, touching
from steplift.step.exchange import Options
from steplift.store.graph import Graph

if TYPE_CHECKING:
    from steplift.queries.named import NamedQuery
    from steplift.step.express.schema import Schema
    from steplift.views.history import Filter, Stay


class Question(NamedTuple):
    text: str
    """It is checked."""
    origin: str | None
    """Its name in messages."""
    sight: Sight
    ids: tuple[str, ...] = ()
    """If it asks about some things only, their ids."""
    is_named: bool = False
    instance_ids: tuple[str, ...] = ()
    """The values of a named query's parameters such as ``activity_id``."""


def ask(graph: Graph, question: Question, options: Options | None = None) -> Answer:
    """`options` say which schemas are in use."""

    def answered() -> tuple[Answer, list[Doubt]]:
        doubts = doubts_of(graph, question)
        return graph.run(question.text, question.origin), doubts

    def schemas() -> list[Schema]:
        from steplift.collection.schemas import schemas_in

        return schemas_in(graph, options or Options())

    answer, doubts = steadily(graph, answered)
    tell(touching_answer(doubts, question, answer))
    for hint in why_empty(graph, question, answer, schemas):
        warn(hint)
    return answer


def doubts_of(graph: Graph, question: Question) -> list[Doubt]:
    """Those of its topics."""
    topics = question.sight.topics
    doubts = doubts_in(graph, topics) if topics else []
    for doubt in doubts if question.sight.parts else ():
        # A named query would give a part of its answer as if that were all.
        if doubt.rule.endswith("_too_large"):
            raise StepliftError(doubt.message, doubt.place.source.name, doubt.place.line)
    return doubts


def touching_answer(doubts: list[Doubt], question: Question, answer: Answer) -> list[Doubt]:
    ids = None
    if doubts and question.ids and isinstance(answer, Table):
        ids = {cell.value for row in answer.rows for cell in row if isinstance(cell, Literal)}
        ids.update(question.ids)
    return touching(doubts, question.sight.topics, ids)


def why_empty(
    graph: Graph, question: Question, answer: Answer, schemas: Callable[[], list[Schema]]
) -> list[str]:
    """The slips in a question that has no answer; nothing if it has one, or none is found."""
    if not _is_empty(answer, question.text):
        return []
    from steplift.queries.hints.answers import query_hints

    return query_hints(graph, question, schemas)


def _is_empty(answer: Answer, text: str) -> bool:
    """Over no rows, aggregates still give one: of zeros, empty texts and unbound variables."""
    if not isinstance(answer, Table):
        return not answer
    if len(answer.rows) != 1:
        return not answer.rows
    cells = dict(zip(answer.variables, answer.rows[0], strict=True))
    nothing = {n for n, cell in cells.items() if not cell or getattr(cell, "value", 1) in ("", "0")}
    if not nothing:
        return False
    from steplift.queries.reading import aggregated

    totals = aggregated(text) & cells.keys()
    return bool(totals) and totals <= nothing


def named_question(named: NamedQuery, values: Mapping[str, object] | None) -> Question:
    text, sight, ids = named.bound(values)
    given = {name: value for name, value in (values or {}).items() if value is not None}
    others = (p.name for p in named.parameters if p.type != "id" and p.name.endswith("_id"))
    instance_ids = tuple(str(given[name]) for name in others if name in given)
    return Question(text, named.name, sight, ids, True, instance_ids)


def doubts_in(graph: Graph, topics: Collection[str]) -> list[Doubt]:
    if facts := graph.resolved():
        return facts.doubts(topics)
    from steplift.views.stored import stored_doubts

    return stored_doubts(graph.texts, topics, _names(graph))


def stays_in(graph: Graph, wanted: Filter) -> list[Stay]:
    from steplift.views.history import fleet_history
    from steplift.views.stored import stored_history

    if facts := graph.resolved():
        return fleet_history(facts.fleet, wanted)
    return stored_history(graph.texts, wanted, _names(graph))


def history_in(graph: Graph, wanted: Filter) -> list[Stay]:
    stays, doubts = steadily(graph, lambda: (stays_in(graph, wanted), doubts_in(graph, ["stays"])))
    ids = None
    if any(name is not None for name in wanted[1:]):
        ids = {*filter(None, wanted[1:]), *(name for s in stays for name in (s.item, s.asset))}
    tell(touching(doubts, ["stays"], ids))
    if ids and not stays:
        from steplift.queries.hints.answers import history_hints

        for hint in history_hints(graph, wanted):
            warn(hint)
    return stays


def _names(graph: Graph) -> dict[str, str]:
    return {record.graph: record.name for record in graph.files()}
