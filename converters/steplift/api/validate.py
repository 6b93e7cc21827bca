"""`steplift validate`: every file against its schema, then the facts of all together."""

from __future__ import annotations

import warnings
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from steplift.api.arguments import Paths, as_names, local_paths, reading_options
from steplift.base.errors import StepliftError, StepliftWarning
from steplift.collection.collection import Collection
from steplift.rdf.wanted import ALL
from steplift.records.model import Records
from steplift.resolution.doubts import Doubt, rule
from steplift.resolution.facts import Facts
from steplift.resolution.findings import findings
from steplift.sources.batch import Batch
from steplift.sources.content import Content
from steplift.step.exchange import Exchange
from steplift.step.validation import report as reports
from steplift.step.validation.report import Unchecked

if TYPE_CHECKING:
    from steplift.ontology.shacl.places import Places

_ENGINES = ("native", "pyshacl")


class Report(reports.CheckReport):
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
    report: reports.CheckReport
    edited: Records | None
    """The records of instances that may have been edited since they were lifted."""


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
    all the files as one graph. If a file cannot be read, the others are checked, and then
    `IncompleteValidation` is raised.
    """
    if engine not in _ENGINES:
        raise StepliftError(f"the engine must be {' or '.join(_ENGINES)}, not {engine!r}")
    options, batch = reading_options(schema, encoding, map, keep_going), Batch(jobs, scheduler)
    report, edited = Report(), list[Records]()
    with Collection(as_names(sources), options, base, batch) as collection:
        for parcel in collection.visit(partial(_check, engine=engine, base=base)):
            for checked in parcel.results:
                report.extend(checked.report)
                edited += [checked.edited] if checked.edited else []
            if not parcel.results and (parcel.records or parcel.files):
                report.files += {parcel.record.name} - {*report.files}
        for name, error in batch.failures:
            reason = f"the file could not be read: {error.cause}"
            line = error.line if error.file == name else None
            report.unchecked.append(Unchecked("structure", name, name, None, line, reason, 0))
        report.results += findings(_doubts(collection, edited))
    if batch.failures:
        raise IncompleteValidation(report, batch.errors)
    if shapes := local_paths(shapes):
        report.extend(_own_shapes(Collection(collection.sources, options, base), shapes))
    return report


def _check(content: Content, *, engine: str, base: str | None) -> _Checked:
    """Check one STEP file against its schema. Other kinds of file get an empty report."""
    if not isinstance(content.read, Exchange):
        return _Checked(Report(files=[content.name]), None)
    if engine == "pyshacl":
        from steplift.ontology.shacl.engine import check_exchange
    else:
        from steplift.step.validation.check import check_exchange

    report = check_exchange(content.read, base or content.iris.base)
    return _Checked(report, content.records if content.may_differ else None)


def _doubts(collection: Collection, edited: list[Records]) -> list[Doubt]:
    """The collection's doubts, and the violations that only its edited instances have."""
    doubts = collection.facts().doubts()
    known = {(doubt.rule, doubt.place.iri) for doubt in doubts}
    stated = {r.place.iri: r[1:] for rs in collection.facts().records.lists.values() for r in rs}
    for records in edited:
        if any(stated.get(r.place.iri) != r[1:] for rs in records.lists.values() for r in rs):
            own = (d for d in Facts([records]).doubts() if rule(d.rule).severity == "violation")
            doubts += [doubt for doubt in own if (doubt.rule, doubt.place.iri) not in known]
    return doubts


def _own_shapes(collection: Collection, shapes: tuple[str, ...]) -> Report:
    """Check the whole collection against the user's own SHACL files."""
    from steplift.ontology.shacl.own_shapes import check_user_shapes

    with collection, warnings.catch_warnings():
        warnings.simplefilter("ignore", StepliftWarning)  # The first reading has given them.
        places = [one for parcel in collection.visit(_places, ALL) for one in parcel.results]
        blocks = [parcel.blocks for parcel in collection.with_facts()]
    return Report(check_user_shapes(blocks, places, shapes))


def _places(content: Content) -> Places:
    from steplift.ontology.shacl.places import Places

    models = content.read if isinstance(content.read, Exchange) else ()
    return Places((model.population for model in models if model), content.iris.base)
