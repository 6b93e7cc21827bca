"""A report as an ``sh:ValidationReport`` (SHACL, 3.6)."""

from __future__ import annotations

from steplift import vocabulary
from steplift.base.errors import located
from steplift.base.literals import quoted
from steplift.ontology.shacl.components import as_shapes_report
from steplift.step.validation.formats.text import tally
from steplift.step.validation.report import CheckReport, Finding


def _node(iri: str | None) -> str:
    """An IRI as Turtle, or ``[]`` for a blank node or for None."""
    return f"<{iri}>" if iri and not iri.startswith("_:") else "[]"


def _term(iri: str) -> str:
    """An IRI or a local name of SHACL's as Turtle, with the ``sh:`` prefix where possible."""
    name = iri.removeprefix(vocabulary.SH)
    return f"sh:{name}" if name.isalpha() else f"<{iri}>"


def _result(finding: Finding) -> str:
    """A finding as an sh:result, in Turtle."""
    component = finding.component or "SPARQLConstraintComponent"
    shape = _node(finding.shape) if finding.shape else f"[ sh:name {quoted(finding.rule)} ]"
    severity = finding.shacl_severity or vocabulary.SH + finding.severity.capitalize()
    statements = [
        "a sh:ValidationResult",
        f"sh:resultSeverity {_term(severity)}",
        f"sh:focusNode {_node(finding.focus)}",
        *([f"sh:resultPath {_node(finding.path)}"] if finding.path else []),
        f"sh:sourceShape {shape}",
        f"sh:sourceConstraintComponent {_term(component)}",
        f"sh:resultMessage {quoted(finding.message)}",
        f"rdfs:label {quoted(located(finding.rule, finding.file, finding.line))}",
    ]
    return "sh:result [\n        " + " ;\n        ".join(statements) + "\n    ]"


def render(report: CheckReport) -> str:
    """The report as an sh:ValidationReport, in Turtle."""
    # To SHACL, a result of any severity is a failure to conform (3.6.1.1).
    statements = ["[] a sh:ValidationReport", f"sh:conforms {str(not report.results).lower()}"]
    statements += map(_result, as_shapes_report(report))
    for entry in report.unchecked:
        cause = f"unchecked: {tally(entry.rule, entry.instances)}: {entry.message}"
        statements.append(f"rdfs:comment {quoted(located(cause, entry.file, entry.line))}")
    prefixes = f"@prefix rdfs: <{vocabulary.RDFS}> .\n@prefix sh: <{vocabulary.SH}> .\n\n"
    return prefixes + " ;\n    ".join(statements) + " .\n"
