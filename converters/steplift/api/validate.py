"""`steplift validate`: every file against its schema, then the facts of all together."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from steplift import vocabulary
from steplift.api.arguments import Paths, as_names, local_paths, reading_options
from steplift.base.errors import StepliftError, StepliftWarning
from steplift.records.model import Records
from steplift.resolution.facts import Facts
from steplift.resolution.findings import findings
from steplift.sources.content import read_content
from steplift.sources.finding import Kind, Source, expand
from steplift.sources.reading import Reading
from steplift.step.exchange import Exchange, Options
from steplift.step.validation import report as reports
from steplift.step.validation.report import Unchecked

_ENGINES = ("native", "pyshacl")


class Report(reports.Report):
    """The result of `steplift.validate`. It displays as a table in Jupyter."""

    def render(self, format: str = "text") -> str:
        """The report as ``text``, ``json``, ``ttl`` or ``html``."""
        if format != "ttl":
            return super().render(format)
        from steplift.ontology.shacl.report import render

        return render(self)


class IncompleteValidation(StepliftError):
    """Some files could not be read. `report` covers the others, and lists these as unchecked."""

    def __init__(self, report: Report, failures: list[StepliftError]) -> None:
        first, more = failures[0], len(failures) - 1
        cause = first.cause + (f" ({more} more could not be read either)" if more else "")
        super().__init__(cause, first.file, first.line, first.column)
        self.report, self.failures = report, failures


class _Checked(NamedTuple):
    report: reports.Report
    records: Records


def validate(
    sources: Paths,
    *,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    keep_going: bool = False,
    engine: str = "native",
    shapes: Paths | None = None,
    base: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Report:
    """Check structure and every rule in each file, and report the doubts of all together.

    `engine` is ``native`` or ``pyshacl``. `shapes` are SHACL files of your own, which are run on
    all the files as one graph. A file that cannot be read raises, once the others are checked.
    """
    if engine not in _ENGINES:
        raise StepliftError(f"the engine is {' or '.join(_ENGINES)}, not {engine!r}")
    if base is not None:
        vocabulary.checked_base(base)
    options, found = reading_options(schema, encoding, map, keep_going), expand(as_names(sources))
    report, reading, records = Report(), Reading(jobs, scheduler), list[Records]()
    for checked in _outcomes(found, options, engine, base, reading):
        report.extend(checked.report)
        records.append(checked.records)
    for name, error in reading.failures:
        reason = f"the file could not be read: {error.cause}"
        line = error.line if error.file == name else None
        report.unchecked.append(Unchecked("structure", name, name, None, line, reason, 0))
    report.results += findings(Facts(records).doubts())
    if reading.failures:
        raise IncompleteValidation(report, reading.errors)
    if shapes := local_paths(shapes):
        report.extend(_own_shapes(found, options, shapes, base))
    return report


def _outcomes(
    sources: list[Source], options: Options, engine: str, base: str | None, reading: Reading
) -> Iterator[_Checked]:
    files = [source.name for source in sources if source.kind in (Kind.PART21, Kind.TABLE)]
    work = partial(_check_file, options=options, engine=engine, base=base)
    yield from (checked for _, checked in reading.each(work, files))
    for source in sources:
        if source.kind not in (Kind.PART21, Kind.TABLE):
            from steplift.collection.exchanges import lowered_files

            try:
                for name, exchange, lifted_base, records in lowered_files(source, options):
                    checked = _engine(engine)(exchange, base or lifted_base) if exchange else None
                    yield _Checked(checked or Report(files=[name] if name else []), records)
            except StepliftError as error:
                reading.failures.append((source.name, error))


def _check_file(path: str, *, options: Options, engine: str, base: str | None) -> _Checked:
    content = read_content(path, options, base)
    if isinstance(content.read, Exchange):
        return _Checked(_engine(engine)(content.read, base), content.records)
    return _Checked(Report(files=[str(path)]), content.records)


def _engine(name: str) -> Callable[[Exchange, str | None], reports.Report]:
    if name == "pyshacl":
        from steplift.ontology.shacl import engine

        return engine.check_exchange
    from steplift.step.validation.check import check_exchange

    return check_exchange


def _own_shapes(
    sources: list[Source], options: Options, shapes: tuple[str, ...], base: str | None
) -> Report:
    from steplift.collection.exchanges import lowered_files
    from steplift.ontology.shacl.own_shapes import check_user_shapes
    from steplift.rdf.lifting.lifter import LiftOptions
    from steplift.records.triples import record_lines

    exchanges, lines, records = list[Exchange](), list[str](), list[Records]()
    with warnings.catch_warnings():
        # The first reading has given them.
        warnings.simplefilter("ignore", StepliftWarning)
        for source in sources:
            if source.kind in (Kind.PART21, Kind.TABLE):
                content = read_content(source.name, options, base)
                records.append(content.records)
                if isinstance(content.read, Exchange):
                    exchanges.append(content.read)
                else:
                    lines += content.ntriples(LiftOptions(base=base))
                continue
            for _, exchange, _, stated in lowered_files(source, options):
                records.append(stated)
                exchanges += [exchange] if exchange else []
                lines += () if exchange else record_lines(stated, vocabulary.FileIris("0" * 24))
    return Report(check_user_shapes(exchanges, shapes, base, [*lines, *Facts(records).ntriples()]))
