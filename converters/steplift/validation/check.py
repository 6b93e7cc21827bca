"""The native engine: a file against its schema, then its ARM view against the ARM."""

from __future__ import annotations

from collections.abc import Iterator

from steplift.evaluator.evaluator import Evaluator, evaluating
from steplift.exchange import Exchange, Model
from steplift.validation.constraints import Constraints
from steplift.validation.display import Display
from steplift.validation.domains import Domains
from steplift.validation.findings import Findings
from steplift.validation.report import Report
from steplift.validation.structure import Structure


def check_exchange(exchange: Exchange, base: str | None = None) -> Report:
    source, *view = check_each(exchange, base)
    return with_view(source, view[0]) if view else source


def check_each(exchange: Exchange, base: str | None = None) -> list[Report]:
    """The report on a file, then the one on its ARM view if it has one."""
    with evaluating():
        return list(_reports(exchange, base))


def _reports(exchange: Exchange, base: str | None) -> Iterator[Report]:
    source = Evaluator(exchange.source)
    yield _check(source, base)
    if exchange.view is not None:
        view, mapped = Evaluator(exchange.view), exchange.view.population
        # What the MIM leaves open, the view does too.
        view.world.partly_known = source.world.partly_known
        if open_ := source.usage.open:
            view.usage.open.update(n for n in mapped.instances if mapped.source_number(n) in open_)
        yield _check(view, base)


def check_model(model: Model, base: str | None = None) -> Report:
    """Check one population: its structure and every rule."""
    with evaluating():
        return _check(Evaluator(model), base)


def with_view(source: Report, view: Report) -> Report:
    """One report on a MIM file. A fault that shows in its ARM view too is told once."""
    broken = {(f.instance, f.rule.lower()) for f in source.violations}
    malformed = {f.instance for f in source.violations if f.kind == "structure"}
    new = [
        finding
        for finding in view.results
        if (finding.instance, finding.rule.lower()) not in broken
        and not (finding.kind == "structure" and finding.instance in malformed)
    ]
    return Report(source.results + new, source.unchecked + view.unchecked, source.files)


def _check(evaluator: Evaluator, base: str | None) -> Report:
    findings, display = Findings(evaluator.world, base), Display(evaluator.world)
    values = Structure(evaluator, findings, display, Domains(evaluator, findings, display))
    if findings.view:
        _check_view(evaluator, findings, values)
    else:
        values.check()
    Constraints(evaluator, findings, display).check()
    return findings.report()


def _check_view(evaluator: Evaluator, findings: Findings, values: Structure) -> None:
    """The structure of an ARM view, and those of the mapping's doubts that it does not tell."""
    from steplift.mapping.view import UNMAPPED, doubts

    population = evaluator.world.population
    left_out = findings.left_out
    left_out |= {(d.number, d.rule): d.message for d in doubts(population) if d.kind == UNMAPPED}
    values.check()
    told = {(f.instance, f.rule) for f in findings.report().results}
    for doubt in doubts(population):
        if doubt.kind == UNMAPPED and (doubt.number, doubt.rule) not in left_out:
            continue
        if (population.source_number(doubt.number), doubt.rule) not in told:
            thing = evaluator.world.things[doubt.number]
            findings.add("structure", doubt.rule, thing, doubt.message, severity="warning")
