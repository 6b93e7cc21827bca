"""`steplift validate`: every file against its schema, then the fleet across the files."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from steplift import vocabulary
from steplift.api.arguments import Paths, as_names, reading_options
from steplift.base.errors import StepliftError, StepliftWarning
from steplift.exchange import Exchange, Options, read_exchange
from steplift.sources.finding import Kind, Source, expand
from steplift.sources.jobs import run_each
from steplift.validation.report import Report, Unchecked

if TYPE_CHECKING:
    from steplift.records.model import Statement

_ENGINES = ("native", "pyshacl")


class IncompleteValidation(StepliftError):
    """Some files could not be read. `report` covers the others, and lists these as unchecked."""

    def __init__(self, report: Report, failures: list[StepliftError]) -> None:
        first, more = failures[0], len(failures) - 1
        cause = first.cause + (f" ({more} more could not be read either)" if more else "")
        super().__init__(cause, first.file, first.line, first.column)
        self.report, self.failures = report, failures


class _Checked(NamedTuple):
    report: Report
    statements: list[Statement]


def validate(
    sources: Paths,
    *,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    engine: str = "native",
    shapes: Paths | None = None,
    base: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Report:
    """Check structure and every rule in each file, and the slot history of all together.

    `engine` is ``native`` or ``pyshacl``. `shapes` are SHACL files of your own, which are run on
    all the files as one graph. A file that cannot be read raises, once the others are checked.
    """
    if engine not in _ENGINES:
        raise StepliftError(f"the engine is {' or '.join(_ENGINES)}, not {engine!r}")
    if base is not None:
        vocabulary.checked_base(base)
    options, found = reading_options(schema, encoding, map), expand(as_names(sources))
    report, failures = Report(), list[StepliftError]()
    statements: list[Statement] = []
    for name, outcome in _outcomes(found, options, engine, base, jobs, scheduler):
        if isinstance(outcome, StepliftError):
            failures.append(outcome)
            reason = f"the file could not be read: {outcome.cause}"
            line = outcome.line if outcome.file == name else None
            report.unchecked.append(Unchecked("structure", name, name, None, line, reason, 0))
        else:
            report.extend(outcome.report)
            statements += outcome.statements
    if statements:
        from steplift.facts.checks import findings

        report.results += findings(statements)
    if failures:
        raise IncompleteValidation(report, failures)
    if shapes := as_names(shapes):
        report.extend(_own_shapes(found, options, shapes, base))
    return report


def _outcomes(
    sources: list[Source],
    options: Options,
    engine: str,
    base: str | None,
    jobs: int,
    scheduler: str | None,
) -> Iterator[tuple[str, _Checked | StepliftError]]:
    files = [source.name for source in sources if source.kind is Kind.PART21]
    if files:
        work = partial(_check_file, options=options, engine=engine, base=base)
        yield from run_each(work, files, jobs, scheduler)
    for source in sources:
        if source.kind is not Kind.PART21:
            try:
                for exchange, lifted_base in _exchanges(source, options):
                    yield source.name, _check(exchange, engine, base or lifted_base)
            except StepliftError as error:
                yield source.name, error


def _exchanges(source: Source, options: Options) -> Iterator[tuple[Exchange, str | None]]:
    """In RDF, what no Part 21 file could hold is a fault to report, not a cause to stop."""
    from steplift.store.exchanges import based_exchanges_of

    return based_exchanges_of(source, options, tolerant=True)


def _check_file(path: str, *, options: Options, engine: str, base: str | None) -> _Checked:
    return _check(read_exchange(path, options), engine, base)


def _check(exchange: Exchange, engine: str, base: str | None) -> _Checked:
    report = _engine(engine)(exchange, base)
    if exchange.arm is None:
        return _Checked(report, [])
    from steplift.records.arm.extraction import statements_of

    return _Checked(report, statements_of(exchange, base))


def _engine(name: str) -> Callable[[Exchange, str | None], Report]:
    if name == "pyshacl":
        from steplift.shacl import engine

        return engine.check_exchange
    from steplift.validation.check import check_exchange

    return check_exchange


def _own_shapes(
    sources: list[Source], options: Options, shapes: tuple[str, ...], base: str | None
) -> Report:
    from steplift.shacl.engine import check_user_shapes

    with warnings.catch_warnings():
        # The first reading has given them.
        warnings.simplefilter("ignore", StepliftWarning)
        exchanges = [e for source in sources for e, _ in _exchanges(source, options)]
    return Report(check_user_shapes(exchanges, shapes, base))
