"""A report as a page that needs nothing else, or as a fragment for a notebook."""

from __future__ import annotations

from html import escape

from steplift.base.display import counted
from steplift.step.validation.formats.text import by_reason, by_rule, plain, summary, tally
from steplift.step.validation.report import CheckReport, Finding

_NOTEBOOK_ROWS = 50
_STYLE = """<style>
.sl-report { font: 15px/1.45 system-ui, sans-serif; text-align: left; }
.sl-report .verdict { font-size: 1.15em; font-weight: 600; margin: 0 0 1em; padding: .6em .9em;
  border-left: 5px solid var(--tone); background: #8881; }
.sl-report details { margin: .7em 0; padding: .5em .9em; border: 1px solid #8884;
  border-left: 5px solid var(--tone); }
.sl-report .violation { --tone: #d1383d; }
.sl-report .warning { --tone: #c98a00; }
.sl-report .unchecked { --tone: #7b8794; }
.sl-report .conforms { --tone: #2e8b57; }
.sl-report summary { cursor: pointer; overflow-wrap: anywhere; }
.sl-report summary span, .sl-report .more { opacity: .7; margin-left: .6em; }
.sl-report p { margin: .5em 0; overflow-wrap: anywhere; }
.sl-report table { border-collapse: collapse; width: 100%; font-size: .93em; margin: .4em 0; }
.sl-report th, .sl-report td { text-align: left; vertical-align: top; padding: .3em 1em .3em 0;
  border-top: 1px solid #8883; overflow-wrap: anywhere; }
.sl-report th { white-space: nowrap; }
.sl-report th:first-child { width: 22%; }
.sl-report th.n, .sl-report td.n { width: 5.5em; white-space: nowrap; }
@media (max-width: 600px) {
  .sl-report table, .sl-report tbody { display: block; }
  .sl-report tr { display: flex; flex-wrap: wrap; gap: 0 .8em; padding: .4em 0;
    border-top: 1px solid #8883; }
  .sl-report tr:first-child, .sl-report td:empty { display: none; }
  .sl-report td, .sl-report td.n { width: auto; padding: 0; border: 0; opacity: .7; }
  .sl-report td:nth-child(2)::before { content: "line "; }
  .sl-report td:last-child { width: 100%; opacity: 1; }
}
</style>"""


def _text(value: object) -> str:
    """A value as HTML text with markup and control characters escaped; empty for None."""
    return "" if value is None else escape(plain(str(value)))


def _group(group: list[Finding], limit: int | None) -> str:
    """One rule's findings as a collapsible HTML table of at most `limit` rows."""
    first = group[0]
    rows = [
        f"<tr><td>{_text(f.file)}</td><td class=n>{_text(f.line)}</td>"
        f"<td class=n>{'' if f.instance is None else f'#{f.instance}'}</td>"
        f"<td>{_text(f.facts if f.requirement == first.requirement else f.message)}</td></tr>"
        for f in group[:limit]
    ]
    rest = len(group) - len(rows)
    return "\n".join(
        [
            f'<details class="{first.severity}"{" open" * (len(rows) <= _NOTEBOOK_ROWS)}>',
            f"<summary><b>{_text(first.rule)}</b>"
            f"<span>{counted(len(group), first.severity)}, {first.kind}</span></summary>",
            f"<p>{_text(first.requirement)}</p>" if first.requirement else "",
            "<table><tr><th>File</th><th class=n>Line</th><th class=n>Instance</th>"
            "<th>Found</th></tr>",
            *rows,
            "</table>",
            f"<p class=more>and {rest:,} more</p></details>" if rest else "</details>",
        ]
    )


def fragment(report: CheckReport, limit: int | None = _NOTEBOOK_ROWS) -> str:
    """The report as styled HTML to embed, with at most `limit` findings for each rule."""
    tone = "violation" if not report.conforms else "unchecked" if report.unchecked else "conforms"
    verdict = summary(report)
    parts = [_STYLE, '<div class="sl-report tex2jax_ignore mathjax_ignore">']
    parts.append(f'<p class="verdict {tone}">{_text(verdict[0].upper() + verdict[1:])}</p>')
    parts += [_group(group, limit) for group in by_rule(report)]
    for reason, rules in by_reason(report).items():
        names = ", ".join(tally(rule, instances) for rule, instances in rules.items())
        parts.append(
            f'<details class="unchecked"><summary><b>Unchecked</b><span>{_text(reason)}</span>'
            f"</summary><p>{_text(names)}</p></details>"
        )
    return "\n".join([*parts, "</div>"])


def render(report: CheckReport) -> str:
    """The report as a complete HTML page, with every finding."""
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Validation report: {_text(summary(report))}</title>
</head>
<body style="max-width: 70em; margin: 2em auto; padding: 0 1em; font-family: system-ui, sans-serif">
<h1>Validation report</h1>
<p style="overflow-wrap: anywhere">{_text(", ".join(report.files))}</p>
{fragment(report, None)}
</body>
</html>
"""
