"""Making a union of graphs a set, as RDF has it, for what every file says of a shared node.

Oxigraph matches a triple once for each graph that has it, so a count that joins on a serial number
would grow with the number of files. Through a choice of paths it matches once, from the same index.
"""

from itertools import pairwise

from steplift.rdf.sparql.checking import parse
from steplift.rdf.sparql.rewriting import iris_of
from steplift.rdf.sparql.tokens import Token, tokens
from steplift.records.triples import SHARED_CLASSES, SHARED_PROPERTIES
from steplift.vocabulary import RDF

_NO_PROPERTY = "<urn:steplift:none>"


def matching_once(text: str) -> str:
    """A valid query, rewritten so that a shared triple whose property it names matches once."""
    found = list(tokens(text))
    iris = iris_of(found)
    shared = [
        token
        for token, following in pairwise(found)
        if iris.get(token) in SHARED_PROPERTIES
        or (
            (token.text == "a" or iris.get(token) == RDF + "type")
            and (following.kind == "variable" or iris.get(following) in SHARED_CLASSES)
        )
    ]
    return _as_paths(text, shared)


def _as_paths(text: str, properties: list[Token]) -> str:
    """Rewrite each property ``p`` as the path ``(p|none)``, wherever the query still parses."""
    if not properties:
        return text
    starts, ends = [p.start for p in properties], [0, *(p.end for p in properties)]
    pieces = (
        f"{text[done:start]}({text[start:end]}|{_NO_PROPERTY})"
        for done, start, end in zip(ends, starts, ends[1:], strict=False)
    )
    changed = "".join(pieces) + text[ends[-1] :]
    try:
        parse(changed)
    except SyntaxError:
        if not (half := len(properties) // 2):
            return text
        # The later ones first, so that the earlier ones keep their places.
        return _as_paths(_as_paths(text, properties[half:]), properties[:half])
    return changed
