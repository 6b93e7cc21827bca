"""Running a query, with warnings of the doubts that affect its answer and hints if it is empty."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from pyoxigraph import Literal

from steplift.base.errors import StepliftError, warn
from steplift.collection.collection import Collection
from steplift.queries.analysis import Analysis
from steplift.rdf.results import Answer, Table
from steplift.resolution.doubts import Doubt, tell, touching

if TYPE_CHECKING:
    from steplift.queries.named import NamedQuery
    from steplift.step.express.schema import Schema


class Question(NamedTuple):
    """A query that is ready to run."""

    text: str
    """SPARQL that is known to be valid."""
    origin: str | None
    """The query's name in messages."""
    analysis: Analysis
    ids: tuple[str, ...] = ()
    """The ids of the things asked about, if the query is limited to some."""
    is_named: bool = False
    instance_ids: tuple[str, ...] = ()
    """The values of a named query's parameters such as ``activity_id``."""


def ask(collection: Collection, question: Question) -> Answer:
    """Run a query. Warn of the doubts that affect its answer, and of why it may be empty."""
    needs = question.analysis.needs

    def answered() -> tuple[Answer, list[Doubt]]:
        graph = collection.graph(needs)
        doubts = doubts_of(collection, question)
        return graph.run(question.text, question.origin, facts_only=needs.files is None), doubts

    def schemas() -> list[Schema]:
        from steplift.collection.schemas import schemas_in

        return schemas_in(collection.graph(needs), collection.options)

    answer, doubts = collection.steadily(answered)
    tell(touching_answer(doubts, question, answer))
    for hint in why_empty(collection, question, answer, schemas):
        warn(hint)
    return answer


def doubts_of(collection: Collection, question: Question) -> list[Doubt]:
    """The doubts that could affect this query's answer."""
    topics = question.analysis.topics
    doubts = collection.doubts(topics) if topics else []
    for doubt in doubts if question.is_named else ():
        # A named query would give a part of its answer as if that were all.
        if doubt.rule.endswith("_too_large"):
            raise StepliftError(doubt.message, doubt.place.source.name, doubt.place.line)
    return doubts


def touching_answer(doubts: list[Doubt], question: Question, answer: Answer) -> list[Doubt]:
    """The doubts on the query's topics and, if it names ids, about the things in its answer."""
    ids = None
    if doubts and question.ids and isinstance(answer, Table):
        ids = {cell.value for row in answer.rows for cell in row if isinstance(cell, Literal)}
        ids.update(question.ids)
    return touching(doubts, question.analysis.topics, ids)


def why_empty(
    collection: Collection, question: Question, answer: Answer, schemas: Callable[[], list[Schema]]
) -> list[str]:
    """The likely mistakes in a query whose answer is empty. An answer with rows gets none."""
    if not _is_empty(answer, question.text):
        return []
    from steplift.queries.hints.answers import query_hints

    # A hint looks at properties that the question does not name.
    analysis = question.analysis._replace(needs=question.analysis.needs._replace(properties=None))
    return query_hints(collection, question._replace(analysis=analysis), schemas)


def _is_empty(answer: Answer, text: str) -> bool:
    """Whether an answer has no rows, or only the row that aggregates give over no matches."""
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
    """A named query with these values for its parameters."""
    text, analysis, ids = named.bound(values)
    given = {name: value for name, value in (values or {}).items() if value is not None}
    others = (p.name for p in named.parameters if p.type != "id" and p.name.endswith("_id"))
    instance_ids = tuple(str(given[name]) for name in others if name in given)
    return Question(text, named.name, analysis, ids, True, instance_ids)
