"""Answers from a graph, each with a warning of the doubts that touch it."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from pyoxigraph import Literal

from steplift.base.errors import StepliftError
from steplift.facts.doubts import Doubt, tell, touching
from steplift.queries.sight import Sight
from steplift.store.graph import Answer, Graph, Table

if TYPE_CHECKING:
    from steplift.facts.history import Filter, Stay


class Question(NamedTuple):
    text: str
    """It is checked."""
    origin: str | None
    """Its name in messages."""
    sight: Sight
    ids: tuple[str, ...] = ()
    """If it asks about some things only, their ids."""


def ask(graph: Graph, question: Question) -> Answer:
    topics = question.sight.topics
    doubts = doubts_in(graph, topics) if topics else []
    for doubt in doubts if question.sight.parts else ():
        # A named query would give a part of its answer as if that were all.
        if doubt.rule.endswith("_too_large"):
            raise StepliftError(doubt.message, doubt.place.source.name, doubt.place.line)
    answer = graph.run(question.text, question.origin)
    if topics:
        ids = None
        if question.ids and isinstance(answer, Table):
            ids = {cell.value for row in answer.rows for cell in row if isinstance(cell, Literal)}
            ids.update(question.ids)
        tell(touching(doubts, topics, ids))
    return answer


def doubts_in(graph: Graph, topics: Collection[str]) -> list[Doubt]:
    if facts := graph.resolved():
        return facts.doubts(topics)
    from steplift.facts.stored import stored_doubts

    return stored_doubts(graph.texts, topics, _names(graph))


def stays_in(graph: Graph, wanted: Filter) -> list[Stay]:
    from steplift.facts.history import fleet_history
    from steplift.facts.stored import stored_history

    if facts := graph.resolved():
        return fleet_history(facts.fleet, wanted)
    return stored_history(graph.texts, wanted, _names(graph))


def history_in(graph: Graph, wanted: Filter) -> list[Stay]:
    stays = stays_in(graph, wanted)
    ids = None
    if any(name is not None for name in wanted[1:]):
        ids = {*filter(None, wanted[1:]), *(name for s in stays for name in (s.item, s.asset))}
    tell(touching(doubts_in(graph, ["stays"]), ["stays"], ids))
    return stays


def _names(graph: Graph) -> dict[str, str]:
    return {record.graph: record.name for record in graph.files()}
