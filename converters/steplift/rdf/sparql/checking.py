"""Checking a query before any engine runs it."""

import re
import unicodedata
from contextlib import suppress

from pyoxigraph import Literal, Store, Variable

from steplift.base.errors import StepliftError
from steplift.base.limits import MAX_NESTING, MAX_QUERY_CHAIN, MAX_TOKEN
from steplift.rdf.sparql.tokens import Token, tokens
from steplift.vocabulary import PREFIXES

FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "WITH")


def check(text: str, file: str | None = None, base: str | None = None) -> str:
    """Validate a query and return its form, such as SELECT. Updates and SERVICE are errors."""
    found = list(tokens(text))
    file = file or "query"
    if not found:
        raise StepliftError("the query is empty", file)
    if bad := re.search("[\ud800-\udfff]", text):
        raise StepliftError("the query is not valid Unicode", file, *place_of(text, bad.start()))
    _check_depth(text, found, file)
    verb = next((token for token in found if token.word in FORMS + _UPDATES), found[0])
    if verb.word in _UPDATES:
        cause = f"{verb.word} begins an update; only SELECT, ASK, CONSTRUCT and DESCRIBE are run"
        raise StepliftError(cause, file, *place_of(text, verb.start))
    if verb.word not in FORMS:
        cause = "not valid SPARQL: it has no SELECT, ASK, CONSTRUCT or DESCRIBE"
        raise StepliftError(cause, file, *place_of(text, verb.start))
    try:
        # Respelt, a name or a string parses as before, and the keyword does not. So it is the
        # engine's own parser that says whether there is a SERVICE.
        parse(re.sub("(?i)(?<=servi)c(?=e)", lambda c: "q" if c[0] == "c" else "Q", text), base)
    except SyntaxError:
        try:
            parse(text, base)
        except SyntaxError as error:
            raise _syntax_error(str(error), text, found, file) from None
        at = next((token.start for token in found if token.word == "SERVICE"), verb.start)
        cause = "SERVICE is not run: give the endpoint's URL as a SOURCE"
        raise StepliftError(cause, file, *place_of(text, at)) from None
    return verb.word


def names_dataset(text: str) -> bool:
    """Whether the query chooses its own graphs, with FROM."""
    return any(token.word == "FROM" for token in tokens(text))


def _check_depth(text: str, found: list[Token], file: str) -> None:
    """Refuse overlong tokens, and nesting or chains that would overflow Oxigraph's stack."""
    links = [0] * (MAX_NESTING + 2)
    around = ["{"] * (MAX_NESTING + 2)
    in_values = False
    for before, token in zip(found[:1] + found, found, strict=False):
        if token.depth > MAX_NESTING:
            cause = f"brackets are nested more than {MAX_NESTING} deep"
            raise StepliftError(cause, file, *place_of(text, token.start))
        if token.kind in ("word", "name", "variable") and len(token.text) > MAX_TOKEN:
            cause = f"a token is longer than the limit of {MAX_TOKEN:,} characters"
            raise StepliftError(cause, file, *place_of(text, token.start))
        depth = max(token.depth, 0)
        if token.text in ("}", ")", "]"):
            in_values &= token.text != "}"
            if token.text != "}":
                # The patterns of a list, a path or a blank node join those around it.
                links[depth] = max(links[depth], links[depth + 1])
        elif not in_values:
            links[depth] += _links(before, token, around[depth])
            links[depth + 1], around[depth + 1] = links[depth], token.text
            in_values = token.word == "VALUES"
            if links[depth] > MAX_QUERY_CHAIN:
                cause = f"more than {MAX_QUERY_CHAIN:,} operators or groups in a row; use VALUES"
                raise StepliftError(cause, file, *place_of(text, token.start))


def _links(before: Token, token: Token, bracket: str) -> int:
    """How much a token adds to the length of the chain of operators or patterns in `bracket`."""
    if token.kind == "mark" and token.text not in "([":
        return token.text != "," or bracket != "("
    if token.depth == 0 and token.kind in ("iri", "name", "variable"):
        return 1  # DESCRIBE makes a union of them.
    if bracket != "(" or (before.kind == "mark" and before.text not in ")]"):
        return token.word[:1].isalpha()
    if token.text == "(" and before.word[:1].isalpha():
        return 0
    # Terms side by side are a list, with two patterns for each. Or else this is no IRI, but an
    # expression between < and >.
    hidden = token.text if token.kind == "iri" else ""
    operators = sum(map(hidden.count, "+-*/!&"))
    return 2 + operators + hidden.count("(") * (MAX_QUERY_CHAIN // MAX_NESTING)


def parse(text: str, base: str | None = None) -> None:
    """Raise SyntaxError for what the engine would refuse."""
    # To substitute a variable that the query lacks stops it between parsing and evaluation.
    absent = {Variable("steplift_0_absent_0"): Literal("")}
    with suppress(RuntimeError):
        Store().query(text, base_iri=base, prefixes=PREFIXES, substitutions=absent)  # type: ignore[arg-type]


def place_of(text: str, offset: int) -> tuple[int, int]:
    """The line and column of an offset in a text, both counted from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def undeclared_prefixes(found: list[Token]) -> dict[str, Token]:
    """Each prefix that the query uses and does not declare, with its first use."""
    declared, used = {"_"}, dict[str, Token]()
    for before, token in zip([None, *found], found, strict=False):
        if token.kind == "name":
            prefix = token.text.partition(":")[0]
            if before and before.word == "PREFIX":
                declared.add(prefix)
            elif prefix not in declared:
                used.setdefault(prefix, token)
    return used


def _syntax_error(message: str, text: str, found: list[Token], file: str) -> StepliftError:
    """Turn the parser's message into an error that gives a plain cause and its position."""
    for token in found:
        # What a word processor or a web page puts in a query that is copied from it.
        if token.kind == "mark" and re.match("Z|C|P[if]", unicodedata.category(token.text)):
            name = unicodedata.name(token.text, "control character").lower()
            cause = f"not valid SPARQL: a {name} (U+{ord(token.text):04X}) outside a string"
            return StepliftError(cause, file, *place_of(text, token.start))
    for prefix, token in undeclared_prefixes(found).items():
        if prefix not in PREFIXES:
            cause = f"the prefix {prefix}: is not declared; built in are {', '.join(PREFIXES)}"
            return StepliftError(cause, file, *place_of(text, token.start))
    opened: list[Token] = []
    for token in found:
        if token.text in ("{", "(", "["):
            opened.append(token)
        elif token.text in ("'", '"'):
            return StepliftError("the string is not closed", file, *place_of(text, token.start))
        elif token.text in ("}", ")", "]"):
            if not opened or opened[-1].text + token.text not in ("{}", "()", "[]"):
                cause = f"this {token.text} has no matching opening bracket"
                return StepliftError(cause, file, *place_of(text, token.start))
            opened.pop()
    if opened:
        cause = f"this {opened[-1].text} is not closed"
        return StepliftError(cause, file, *place_of(text, opened[-1].start))
    match = re.match(r"error at (\d+):(\d+): (.*)", message, re.DOTALL)
    if not match:
        return StepliftError(f"not valid SPARQL: {message}", file)
    line, column = int(match[1]), int(match[2])
    if "contains a variable that is unbound" in match[3]:
        cause = "a selected variable is neither grouped nor aggregated"
    elif "IRI parsing failed" in match[3]:
        cause = "an IRI is relative or malformed"
    elif sentence := re.search(r"\b[A-Z][A-Za-z]* (?:[\w*]+ ){2,}\w+", match[3]):
        cause = sentence[0]
    else:
        # The parser reports how far its longest attempt got, which may be past the end of a line.
        offset = sum(len(each) + 1 for each in text.split("\n")[: line - 1]) + column - 1
        last = max((t for t in found if t.start < offset), key=lambda t: t.start, default=found[0])
        line, column = place_of(text, last.start)
        cause = f"at or just before {last.text[:40]!r}"
    return StepliftError(f"not valid SPARQL: {cause}", file, line, column)
