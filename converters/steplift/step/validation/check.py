"""The native engine: a file against its schema, then its ARM view against the ARM."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from steplift.step.evaluator.evaluator import Evaluator, evaluating
from steplift.step.exchange import Exchange, Model
from steplift.step.exchange.populations import populations, view_of
from steplift.step.validation.constraints import Constraints
from steplift.step.validation.display import Display
from steplift.step.validation.domains import Domains
from steplift.step.validation.findings import Findings
from steplift.step.validation.report import CheckReport, SchemaOrigin, Unchecked
from steplift.step.validation.structure import Structure
from steplift.step.xml.inferred import is_undeclared


class Checked(NamedTuple):
    """One population of a file, or the ARM view of one, and the report on it."""

    model: Model
    report: CheckReport


def check_exchange(exchange: Exchange, base: str | None = None) -> CheckReport:
    """Validate a file and any ARM view of it, and give one report."""
    return joined(check_each(exchange, base))


def check_each(exchange: Exchange, base: str | None = None) -> list[Checked]:
    """Validate each population of a file. One in MIM form is followed by its ARM view."""
    found, file = populations(exchange.source), exchange.source.population.file
    with evaluating():
        models = found.models or [exchange.source]
        checked = [each for model in models for each in _reports(model, exchange, base)]
    checked[0].report.unchecked += (
        Unchecked("structure", "FILE_POPULATION", file, None, None, reason, 0)
        for reason in found.unformed
    )
    return checked


def _reports(model: Model, exchange: Exchange, base: str | None) -> Iterator[Checked]:
    """Validate one population and then, if it is a MIM with a view, its ARM view."""
    source = Evaluator(model)
    for kind in source.world.kinds:
        if is_undeclared(kind.layout):
            kind.doubt = "it depends on an entity that the schema in use does not declare"
    yield Checked(model, _check(source, base))
    if exchange.view is not None and model.schema.family == "mim":
        own = exchange.view if model is exchange.source else view_of(exchange.view, model)
        view, mapped = Evaluator(own), own.population
        # What the MIM leaves open, the view does too.
        view.world.partly_known = source.world.partly_known
        if open_ := source.usage.open:
            view.usage.open.update(n for n in mapped.instances if mapped.source_number(n) in open_)
        yield Checked(own, _check(view, base))


def joined(checked: list[Checked]) -> CheckReport:
    """Merge a file's reports. A finding repeated in another population or a view appears once."""
    source, view = CheckReport(), CheckReport()
    for model, report in checked:
        (source if model.population.origins is None else view).extend(report)
    broken = {(f.instance, f.rule.lower()) for f in source.violations}
    malformed = {f.instance for f in source.violations if f.kind == "structure"}
    new = [
        finding
        for finding in view.results
        if (finding.instance, finding.rule.lower()) not in broken
        and not (finding.kind == "structure" and finding.instance in malformed)
    ]
    results, unchecked = dict.fromkeys(source.results + new), source.unchecked + view.unchecked
    whole = CheckReport(results, dict.fromkeys(unchecked), source.files[:1])
    whole.readings = [SchemaOrigin.of(model.population) for model, _ in checked]
    return whole


def _check(evaluator: Evaluator, base: str | None) -> CheckReport:
    """Check the structure and all the rules of one population or ARM view."""
    findings, display = Findings(evaluator.world, base), Display(evaluator.world)
    values = Structure(evaluator, findings, display, Domains(evaluator, findings, display))
    if findings.view:
        _check_view(evaluator, findings, values)
    else:
        values.check()
    Constraints(evaluator, findings, display).check()
    return findings.report()


def _check_view(evaluator: Evaluator, findings: Findings, values: Structure) -> None:
    """Check an ARM view's structure, and warn of mapping problems that no finding covers."""
    from steplift.step.mapping.view import UNMAPPED, doubts

    population = evaluator.world.population
    left_out = findings.left_out
    left_out |= {(d.number, d.rule): d.message for d in doubts(population) if d.kind == UNMAPPED}
    values.check()
    told = {(f.instance, f.rule) for f in findings.report().results}
    for doubt in doubts(population):
        if doubt.number not in population.instances:
            continue
        if doubt.kind == UNMAPPED and (doubt.number, doubt.rule) not in left_out:
            continue
        if (population.source_number(doubt.number), doubt.rule) not in told:
            thing = evaluator.world.things[doubt.number]
            findings.add("structure", doubt.rule, thing, doubt.message, severity="warning")
