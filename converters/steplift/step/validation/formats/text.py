"""A report for people: grouped by rule, each line in the form that editors can follow."""

from __future__ import annotations

import re
import textwrap

from steplift.base.display import counted
from steplift.base.errors import located
from steplift.step.validation.report import CheckReport, Finding

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_NAMED = 12
_WARNINGS = 10
_REPEATED = 160


def plain(text: str) -> str:
    """Escape control characters, so that a file's text cannot break a line or affect a terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def by_rule(report: CheckReport) -> list[list[Finding]]:
    """The findings grouped by severity and rule: violations first, then in the order found."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in (*report.violations, *report.warnings):
        groups.setdefault((finding.severity, finding.rule), []).append(finding)
    return list(groups.values())


def by_reason(report: CheckReport) -> dict[str, dict[str, int]]:
    """For each reason why something is unchecked, the rules and their counts of instances."""
    groups: dict[str, dict[str, int]] = {}
    for entry in report.unchecked:
        rules = groups.setdefault(entry.message, {})
        rules[entry.rule] = rules.get(entry.rule, 0) + entry.instances
    return groups


def tally(rule: str, instances: int) -> str:
    """The rule's name, with its count of instances in brackets unless that is zero."""
    return f"{rule} ({counted(instances, 'instance')})" if instances else rule


def summary(report: CheckReport) -> str:
    """One line that says whether the data conforms, with the counts of what was found."""
    parts = [counted(len(report.violations), "violation")]
    if report.warnings:
        parts.append(counted(len(report.warnings), "warning"))
    if report.unchecked:
        parts.append(f"{len({entry.rule for entry in report.unchecked}):,} unchecked")
    if not report.conforms:
        verdict = "does not conform"
    else:
        verdict = "conforms as far as it was checked" if report.unchecked else "conforms"
    files = f" in {counted(len(report.files), 'file')}" if len(report.files) > 1 else ""
    return f"{verdict}: {', '.join(parts)}{files}"


def render(report: CheckReport) -> str:
    """The report as text: findings by rule, unchecked rules by reason, and a summary."""
    lines: list[str] = []
    for group in by_rule(report):
        first = group[0]
        heading = f"{first.rule} ({counted(len(group), first.severity)})"
        # Each line can be read alone, unless a long rule would bury the values.
        once = len(first.requirement or "") > _REPEATED
        lines.append(f"{heading}: {first.requirement}" if once else heading)
        shown = group if first.severity == "violation" else group[:_WARNINGS]
        for finding in shown:
            instance = "" if finding.instance is None else f"#{finding.instance} "
            short = once and finding.requirement == first.requirement
            message = f"{finding.facts}, against the rule above" if short else finding.message
            cause = f"{instance}{finding.rule}: {message}"
            lines.append(located(cause, finding.file, finding.line))
        if len(shown) < len(group):
            lines.append(f"and {len(group) - len(shown):,} more (see --format json)")
        lines.append("")
    for reason, rules in by_reason(report).items():
        names = [tally(rule, instances) for rule, instances in rules.items()]
        more = f" and {len(names) - _NAMED} more (see --format json)" if names[_NAMED:] else ""
        lines.append(f"unchecked: {reason}")
        text = ", ".join(names[:_NAMED]) + more
        lines += ["  " + line for line in textwrap.wrap(text, 98, break_long_words=False)]
        lines.append("")
    return "\n".join(map(plain, (*lines, summary(report)))) + "\n"
