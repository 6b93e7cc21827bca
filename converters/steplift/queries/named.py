"""The named queries: each a file here, described by its leading comments."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from difflib import get_close_matches
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from steplift.base.errors import StepliftError
from steplift.base.literals import sparql_string
from steplift.base.moments import asked_moment, seconds_of
from steplift.collection.collection import Needs
from steplift.queries.analysis import Analysis, analyse
from steplift.rdf.sparql.checking import undeclared_prefixes
from steplift.rdf.sparql.tokens import tokens
from steplift.tables.asked import typed_moment
from steplift.vocabulary import PREFIXES, XSD

_FOLDER = Path(__file__).parent
_PARAMETER = re.compile(r"param +(\w+) +(\w+)(?: *= *(.*?))?(?::(?: +(.*))?)?")
_DIRECTIVE = re.compile(r"^# (?:param .*|reads:(.*))\n", re.MULTILINE)
_CONDITION = re.compile(r"^(.*?) +# (with|without) (\w+)\n", re.MULTILINE)
_LOOKUP = re.compile(r"(\?\w+ [\w:|/]+) \$(\w+) \.")


def _matching(pattern: str, value: str) -> str:
    """Return the value if the whole of it matches the pattern, or else raise ValueError."""
    if not re.fullmatch(pattern, value, re.ASCII):
        raise ValueError(value)
    return value


def _moment(value: str) -> str:
    """A date or time that the user typed, as an xsd:dateTime literal."""
    return f'"{typed_moment(value).replace(tzinfo=None).isoformat()}Z"^^<{XSD}dateTime>'


def _iri(value: str) -> str:
    """An IRI or a prefixed name, as a full IRI in angle brackets."""
    prefix, _, rest = value.partition(":")
    iri = PREFIXES[prefix] + rest if prefix in PREFIXES else value.removeprefix("<").rstrip(">")
    return "<" + _matching(r'[A-Za-z][\w+.-]*:[^\x00-\x20<>"{}|\\^`]*', iri) + ">"


_TYPES: dict[str, tuple[Callable[[str], str], str]] = {
    "string": (sparql_string, "text"),
    "id": (sparql_string, "text"),
    "integer": (lambda value: "(" + _matching(r"[+-]?\d+", value) + ")", "a whole number"),
    "decimal": (lambda value: "(" + _matching(r"[+-]?\d*\.?\d+", value) + ")", "a number"),
    "boolean": (lambda value: _matching("true|false", value.lower()), "true or false"),
    "dateTime": (_moment, "a date such as 2020-03-01 or 2020-03-01T08:00:00Z"),
    "iri": (_iri, "an IRI or a prefixed name"),
}


class Parameter(NamedTuple):
    name: str
    type: str
    default: str | None
    help: str

    def term(self, value: object) -> str:
        """A value as a SPARQL expression."""
        convert, expected = _TYPES[self.type]
        text = value.isoformat() if isinstance(value, date) else str(value)
        try:
            return convert(text)
        except (ValueError, OverflowError):
            raise StepliftError(f"the parameter {self.name} is {text!r}, not {expected}") from None


class Bound(NamedTuple):
    """A named query with its parameters filled in."""

    text: str
    analysis: Analysis
    ids: tuple[str, ...]
    """The values of its parameters of the type ``id``."""

    @property
    def complete(self) -> str:
        """The text with the PREFIX lines it needs, so that any SPARQL engine can run it."""
        used = (p for p in undeclared_prefixes(list(tokens(self.text))) if p in PREFIXES)
        heading = re.match(r"(?:#.*\n)*", self.text)
        at = heading.end() if heading else 0
        prefixes = "".join(f"PREFIX {prefix}: <{PREFIXES[prefix]}>\n" for prefix in sorted(used))
        return self.text[:at] + prefixes + self.text[at:]


class NamedQuery(NamedTuple):
    name: str
    summary: str
    description: str
    """The summary, and the comment lines after it."""
    parameters: tuple[Parameter, ...]
    text: str
    """As its file has it."""

    def bind(self, values: Mapping[str, object] | None = None) -> str:
        """The query's text, with the given values or the defaults in place of its parameters."""
        return self.bound(values).text

    def bound(self, values: Mapping[str, object] | None = None) -> Bound:
        """Fill in the parameters from the values or the defaults, and analyse the result."""
        chosen = self._chosen(values)
        terms = {p.name: None if value is None else p.term(value) for p, value in chosen.items()}
        for parameter, value in chosen.items():
            if value is not None and parameter.type == "dateTime":
                moment = asked_moment((terms[parameter.name] or "").split('"')[1])
                terms[f"{parameter.name}_second"] = f"({seconds_of(moment)})"
                chosen[parameter] = moment.isoformat()
        text = self._variant(chosen)
        text = _CONDITION.sub(lambda m: f"{m[1]}\n" * (bool(terms[m[3]]) == (m[2] == "with")), text)
        reads = " ".join(_DIRECTIVE.findall(text)).split()
        text = _DIRECTIVE.sub("", text).replace("#\nSELECT", "SELECT")
        text = _filled(text, terms)
        analysis = analyse(text)
        if reads:
            texts = {parameter.name: str(value) for parameter, value in chosen.items()}
            analysis = analysis._replace(needs=_as_declared(analysis.needs, reads, texts))
        ids = tuple(
            str(value) for p, value in chosen.items() if p.type == "id" and value is not None
        )
        return Bound(text, analysis, ids)

    def _chosen(self, values: Mapping[str, object] | None) -> dict[Parameter, object]:
        """Each parameter's given value, or else its default. An unknown name is an error."""
        given = {name: value for name, value in (values or {}).items() if value is not None}
        chosen = {p: given.pop(p.name, p.default) for p in self.parameters}
        if given:
            known = ", ".join(parameter.name for parameter in self.parameters) or "none"
            unknown = next(iter(given))
            raise StepliftError(f"{self.name} has no parameter {unknown!r}; it has {known}")
        return chosen

    def _variant(self, chosen: Mapping[Parameter, object]) -> str:
        """The query's text. A parameter with a value may have its own body, in ``variants/``."""
        text = self.text
        for parameter, value in chosen.items():
            variant = _FOLDER / "variants" / f"{self.name}.{parameter.name}.rq"
            if value is not None and variant.exists():
                heading = "".join(takewhile(_is_comment, text.splitlines(True)))
                text = heading + variant.read_text("utf-8")
        return text


def _as_declared(needs: Needs, reads: list[str], values: Mapping[str, str]) -> Needs:
    """A query's needs, with the parts that its ``# reads:`` line lists.

    A part such as ``totals-of=$id`` is worked out for that value alone. ``-stays.start`` leaves
    out a property, since an extract has all of it that the query can match.
    """
    dropped = {tuple(word[1:].split(".")) for word in reads if word.startswith("-")}
    parts = (word for word in reads if not word.startswith("-"))
    properties = needs.properties and frozenset(p for p in needs.properties if p not in dropped)
    filled = tuple(re.sub(r"\$(\w+)", lambda m: values[m[1]], part) for part in parts)
    return needs._replace(parts=filled, properties=properties)


def _is_comment(line: str) -> bool:
    return line.startswith("#")


def _filled(text: str, terms: Mapping[str, str | None]) -> str:
    """Replace each ``$name`` by its term. A ``$name`` inside an inserted value stays text."""
    # In a triple pattern, a value that needs an expression is matched by a filter.
    text = _LOOKUP.sub(
        lambda m: (
            f"{m[1]} ?{m[2]}_text FILTER(?{m[2]}_text = ${m[2]})"
            if (terms.get(m[2]) or "").startswith("CONCAT")
            else m[0]
        ),
        text,
    )
    found = list(tokens(text))
    parts, done = [], 0
    for index, token in enumerate(found):
        if token.text[0] != "$" or token.text[1:] not in terms:
            continue
        start, end, term = token.start, token.end, terms[token.text[1:]]
        if found[index - 2].word == "BOUND" and found[index - 1].text == "(":
            start, end = found[index - 2].start, found[index + 1].end
            term = "false" if term is None else "true"
        parts += [text[done:start], term or f"?unset_{token.text[1:]}"]
        done = end
    return "".join(parts) + text[done:]


def parse_named(name: str, text: str) -> NamedQuery:
    """A query with the description and the parameters that its leading comments give."""
    prose, parameters = [], []
    for number, line in enumerate(takewhile(_is_comment, text.split("\n")), 1):
        comment = line[1:].strip()
        if not comment.startswith("param "):
            prose += [] if _DIRECTIVE.match(line + "\n") else [comment]
        elif (match := _PARAMETER.fullmatch(comment)) and match[2] in _TYPES:
            parameters.append(Parameter(match[1], match[2], match[3], match[4] or ""))
        else:
            cause = f"expected 'param NAME TYPE [= DEFAULT]: help', TYPE of {', '.join(_TYPES)}"
            raise StepliftError(cause, name, number)
    summary = prose[0] if prose else ""
    return NamedQuery(name, summary, "\n".join(prose).strip(), tuple(parameters), text)


def _names() -> list[str]:
    """The names of the named queries, sorted."""
    return sorted(path.stem for path in _FOLDER.glob("*.rq"))


def named_query(name: str) -> NamedQuery:
    """The named query with this name. An unknown name is an error that suggests a close one."""
    names = _names()
    key = name.lower().replace("_", "-").removesuffix(".rq")
    if key not in names:
        hint = "".join(f"did you mean {near}? " for near in get_close_matches(key, names, 1))
        raise StepliftError(f"no query is named {name!r}; {hint}`query --list` shows them all")
    return parse_named(key, (_FOLDER / f"{key}.rq").read_text("utf-8"))


def named_queries() -> dict[str, NamedQuery]:
    """All the named queries, sorted by name."""
    return {name: named_query(name) for name in _names()}
