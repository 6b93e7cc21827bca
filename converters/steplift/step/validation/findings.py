"""Collecting what the checks of one population find."""

from __future__ import annotations

from steplift import vocabulary
from steplift.step import schema_iris
from steplift.step.evaluator.values import EntityValue
from steplift.step.evaluator.world import World
from steplift.step.express.model import Attribute, Declaration, Member
from steplift.step.validation.report import AGAINST, CheckReport, Finding, Kind, Severity, Unchecked

Checked = Declaration | Member | str
"""What states a requirement; a string where no declaration does."""


def _name(checked: Checked) -> str:
    if isinstance(checked, str):
        return checked
    return checked.qualified if isinstance(checked, Member) else checked.name


class Findings:
    def __init__(self, world: World, base: str | None) -> None:
        self._population = world.population
        self._iris = vocabulary.FileIris(world.population.digest, base)
        self.view = world.population.origins is not None
        """The population is the ARM view of a MIM file."""
        self.left_out: dict[tuple[int, str], str] = {}
        """What mapping left out of an object's attribute, until a finding has told it."""
        self._results: list[Finding] = []
        self._doubts: dict[tuple[Kind, str, str], set[int | None]] = {}

    def _place(self, number: int | None) -> tuple[int | None, int | None]:
        """An instance's number in the source file and its line; two Nones for no instance."""
        if number is None:
            return None, None
        return self._population.source_number(number), self._population.instances[number].line

    def _focus(self, number: int | None) -> str:
        """The IRI of the instance or mapped object, or of the file if there is no number."""
        origins = self._population.origins
        if number is None:
            return self._iris.file
        if origins is None:
            return self._iris.instance(number)
        return self._iris.mapped(number, origins.get(number))

    def add(
        self,
        kind: Kind,
        checked: Checked,
        thing: EntityValue | None,
        message: str,
        *,
        severity: Severity = "violation",
        component: str | None = None,
        requirement: str | None = None,
        line: int | None = None,
    ) -> None:
        """Record a violation or warning, with its location and its IRIs for SHACL."""
        number = thing.number if thing else None
        instance, own_line = self._place(number)
        if requirement is not None:
            message = f"{message or 'the expression is FALSE'}{AGAINST}{requirement}"
        if number is not None and self._population.xml:
            message = f"{self._population.label(number)}: {message}"
        has_path = isinstance(checked, Attribute) and checked.kind == "explicit"
        self._results.append(
            Finding(
                severity,
                kind,
                _name(checked),
                self._population.file,
                instance,
                line or own_line,
                f"in the ARM view, {message}" if self.view else message,
                self._focus(number),
                None if isinstance(checked, str) else schema_iris.shape(checked),
                schema_iris.property_term(checked) if has_path else None,  # type: ignore[arg-type]
                component,
                requirement,
            )
        )

    def doubt(self, kind: Kind, checked: Checked, thing: EntityValue | None, reason: str) -> None:
        """Record a check that cannot be made. The report has one entry per rule and reason."""
        key = (kind, _name(checked), reason)
        self._doubts.setdefault(key, set()).add(thing.number if thing else None)

    def report(self) -> CheckReport:
        """A report of the distinct findings so far, in instance order, and the unchecked rules."""
        file, unchecked = self._population.file, []
        for (kind, rule, reason), numbers in self._doubts.items():
            known = [number for number in numbers if number is not None]
            place = self._place(min(known, default=None))
            unchecked.append(Unchecked(kind, rule, file, *place, reason, len(known)))
        results = sorted(dict.fromkeys(self._results), key=lambda f: f.instance or 0)
        return CheckReport(results, unchecked, [file])
