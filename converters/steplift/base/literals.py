"""Quoting, so that users' text stays text in N-Triples, Turtle and SPARQL."""

import re

_SPECIAL = re.compile(r'[\x00-\x1f"\\\x7f\x85\u2028\u2029]')
_SHORT = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def _escape(match: re.Match[str]) -> str:
    return _SHORT.get(match[0]) or f"\\u{ord(match[0]):04X}"


def quoted(text: str) -> str:
    """`text` as a string literal of N-Triples or Turtle."""
    if text.isprintable() and '"' not in text and "\\" not in text:
        return f'"{text}"'
    return f'"{_SPECIAL.sub(_escape, text)}"'


def sparql_string(text: str) -> str:
    """`text` as a SPARQL expression.

    Some engines expand ``\\u`` before they read tokens, even after an escaped backslash, so a
    backslash and a ``u`` never stand side by side here.
    """
    parts = [quoted(part) for part in re.split(r"(?<=\\)(?=[uU])", text)]
    return parts[0] if len(parts) == 1 else f"CONCAT({', '.join(parts)})"


def sparql_match(subject_and_path: str, text: str, variable: str) -> str:
    """A triple pattern whose object is `text`. It filters `variable` if no literal is safe."""
    term = sparql_string(text)
    if term.startswith('"'):
        return f"{subject_and_path} {term} ."
    return f"{subject_and_path} {variable} FILTER({variable} = {term})"
