"""`steplift history`: what was in which slot, and when."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
from functools import partial
from typing import TYPE_CHECKING

from steplift.api.arguments import PathLike, Paths, as_names, reading_options
from steplift.base.errors import StepliftError, warn
from steplift.base.moments import EXAMPLES, asked_moment
from steplift.exchange import Options, read_exchange
from steplift.facts.checks import faults
from steplift.facts.merging import chosen, merged
from steplift.p21.memory import collector_paused
from steplift.p21.population import Population, references
from steplift.records.arm.extraction import statements_of
from steplift.records.model import Statement, Stay
from steplift.records.sparql import statements_in

if TYPE_CHECKING:
    from steplift.store.graph import Graph

_CONTRADICTIONS_SHOWN = 20


@collector_paused()
def history(
    sources: Paths,
    *,
    at: datetime | date | str | None = None,
    asset: str | None = None,
    slot: str | None = None,
    item: str | None = None,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    jobs: int = 1,
    scheduler: str | None = None,
    plot: PathLike | None = None,
) -> list[Stay]:
    """The stays of items in slots, merged across all sources and sorted by their six columns.

    `at` keeps those that include a moment, which is in UTC unless it has a zone. `asset`, `slot`
    and `item` keep those with that id. Each contradiction in the stays returned is a warning.
    `plot` is a .png, .svg or .pdf file in which to save their timeline.
    """
    moment = None if at is None else _moment(at)
    options = reading_options(schema, encoding, map)
    if plot is not None:
        from steplift.plots import sheet, timeline

        sheet.image_format(plot)  # Before the sources are read, which may take long.
    statements = _statements(as_names(sources), options, asset, slot, item, jobs, scheduler)
    found = _stays(statements, moment, asset, slot, item)
    if plot is not None:
        sheet.save(timeline.draw(found, filtered=bool(at or item)), plot)
    return found


def history_in(
    graph: Graph,
    at: datetime | date | str | None,
    asset: str | None,
    slot: str | None,
    item: str | None,
) -> list[Stay]:
    """The same, of a graph that is open already."""
    moment = None if at is None else _moment(at)
    statements = statements_in(lambda query: _rows(graph, query), asset=asset, slot=slot, item=item)
    return _stays(statements, moment, asset, slot, item)


def _stays(
    statements: list[Statement],
    moment: datetime | None,
    asset: str | None,
    slot: str | None,
    item: str | None,
) -> list[Stay]:
    every = merged(statements)
    found = chosen(every, moment, asset, slot, item)
    shown = set(map(id, found))
    relevant = [fault for fault in faults(every) if not shown.isdisjoint(map(id, fault.stays))]
    for fault in relevant[:_CONTRADICTIONS_SHOWN]:
        warn(fault.message, fault.statement.file, fault.statement.line)
    if len(relevant) > _CONTRADICTIONS_SHOWN:
        more = len(relevant) - _CONTRADICTIONS_SHOWN
        warn(f"{more} more contradictions: `steplift validate` lists them all")
    return found


def _moment(at: datetime | date | str) -> datetime:
    try:
        return asked_moment(at)
    except ValueError:
        raise StepliftError(f"{at!r} is no date or time, such as {EXAMPLES}") from None


def _statements(
    names: Sequence[str],
    options: Options,
    asset: str | None,
    slot: str | None,
    item: str | None,
    jobs: int,
    scheduler: str | None,
) -> list[Statement]:
    """Part 21 files are read directly; all else is asked in SPARQL."""
    from steplift.sources.finding import Kind, expand

    sources = expand(names)
    files = [source.name for source in sources if source.kind is Kind.PART21]
    statements = _read_all(files, options, jobs, scheduler) if files else []
    if graphs := [source.name for source in sources if source.kind is not Kind.PART21]:
        from steplift.store.opening import open_graph

        with open_graph(graphs, options) as graph:
            # A statement of a file may bear on one in the graph that the filters would pass over.
            filters = {} if statements else {"asset": asset, "slot": slot, "item": item}
            statements += statements_in(lambda query: _rows(graph, query), **filters)
    return statements


def _read_all(
    files: list[str], options: Options, jobs: int, scheduler: str | None
) -> list[Statement]:
    """A history that lacks a file would leave stays open, so every bad one is named instead."""
    from steplift.sources.jobs import run_each

    statements: list[Statement] = []
    failures = []
    for _, outcome in run_each(partial(_read, options=options), files, jobs, scheduler):
        if isinstance(outcome, StepliftError):
            failures.append(outcome)
        else:
            statements += outcome
    if failures:
        first, *others = failures
        cause = "\n".join([first.cause, *map(str, others)])
        raise StepliftError(cause, first.file, first.line, first.column)
    return statements


def _read(name: str, *, options: Options) -> list[Statement]:
    exchange = read_exchange(name, options)
    if exchange.arm is None and exchange.source.schema.family == "mim":
        warn("it is in MIM form and is not mapped, so it adds nothing to the history", name)
    elif exchange.arm is None:
        warn("its schema is neither an ARM nor a MIM, so it adds nothing to the history", name)
    elif exchange.view:
        _warn_of_dangling(exchange.source.population)
    return statements_of(exchange)


def _warn_of_dangling(mim: Population) -> None:
    """A mapping path stops at such a reference, so the ARM view shows no trace of it."""
    for instance in mim.instances.values():
        for number in references(instance.values):
            if number not in mim.instances and number not in mim.external:
                cause = f"#{int(instance.number)} refers to {number!r}, which is not in the file"
                advice = "the history may lack what rests on it; `steplift validate` lists all such"
                warn(f"{cause}; {advice}", mim.file, instance.line)
                return


def _rows(graph: Graph, query: str) -> list[list[str | None]]:
    return [[getattr(term, "value", None) for term in row] for row in graph.select(query).rows]
