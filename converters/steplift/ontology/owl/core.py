"""Our own two vocabularies: `sl:` for files and records, and `fact:` for what follows from them."""

import ast
import inspect
import os
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

from steplift import vocabulary
from steplift.base.moments import Moment
from steplift.ontology.owl.declarations import PREFIXES, Declarations, Pair, read_folder
from steplift.ontology.owl.metadata import Header, Text, annotation_properties, words
from steplift.records.kinds import KINDS, fields
from steplift.records.model import Link, Occupancy, Thing

HEADERS = {
    "sl": Header(
        vocabulary.CORE_ONTOLOGY,
        "steplift core",
        "The terms for what one source states: exchange files (ISO 10303-21) with their values,"
        " tables, and the records of slots (ISO/TS 10303-1250), flights and products in them.",
        "sl",
        vocabulary.SL,
    ),
    "fact": Header(
        vocabulary.FACT.removesuffix("#"),
        "steplift facts",
        "What follows from all the sources together: things, stays, use, limits, product"
        " structure and doubts. Slots and stays follow ISO/TS 10303-1250, individuals ISO/TS"
        " 10303-1164, and product structure ISO/TS 10303-1026. A graph of facts states each"
        " property in one direction and each fact's most specific classes. A reasoner gives the"
        " inverses and the superclasses.",
        "fact",
        vocabulary.FACT,
    ),
}
_RANGES: dict[object, dict[str, str | None]] = {
    str: {"": "string"},
    bool: {"": "string"},
    int: {"": "integer"},
    float: {"": "double"},
    Link: {"": None},
    Moment: {"": "dateTime", "Day": "string"},
    Thing: {"": None, "Id": "string", "Part": "string"},
}
"""The properties of a field of each type, by the ends of their names. A link has no range."""
_MEANINGS = {
    "": "The {} that an sl:{} record states.",
    "Day": "The date and its zone, if the {} of an sl:{} record is a bare date.",
    "Id": "The id by which the source shows the {} of an sl:{} record.",
    "Part": "The part number of the {} of an sl:{} record.",
}


@cache
def declarations(prefix: str) -> Declarations:
    """The declared terms of the ``sl`` or the ``fact`` vocabulary."""
    if prefix == "fact":
        return Declarations(prefix, read_folder("fact"))
    return Declarations(prefix, [*read_folder("terms"), *_record_terms()])


def _record_terms() -> Iterator[tuple[str, list[Pair]]]:
    """A class for each kind of record but Occupancy, and the properties of its fields."""
    for name, kind in KINDS.items():
        if kind is Occupancy:
            continue
        about = " ".join((kind.__doc__ or "").split())
        definition = f"A record of {about[:1].lower()}{about[1:]}"
        yield f"sl:{name}", _described("owl:Class", words(name), definition)
        notes = _field_docstrings(kind)
        for field in fields(kind):
            for suffix, range_ in _RANGES[field.type].items():
                definition = _MEANINGS[suffix].format(words(field.name), name)
                if field.name in notes and not suffix:
                    definition += " " + notes[field.name]
                type_ = "owl:DatatypeProperty" if range_ else "owl:ObjectProperty"
                pairs = _described(type_, words(field.name + suffix), definition)
                pairs.append(("rdfs:domain", f"sl:{name}"))
                pairs += [("rdfs:range", f"xsd:{range_}")] if range_ else []
                yield PREFIXES.iri(field.property + suffix), pairs


def _described(type_: str, label: str, definition: str) -> list[Pair]:
    """The type, label and definition of a term, as predicate-object pairs."""
    return [("a", type_), ("rdfs:label", Text(label)), ("skos:definition", Text(definition))]


def _field_docstrings(kind: type) -> dict[str, str]:
    """The docstring of each field of a class, by name, read from the source code."""
    found = {}
    for class_ in _classes(inspect.getmodule(kind)):
        for pair in pairwise(class_.body) if class_.name == kind.__name__ else ():
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = " ".join(text.replace("``", "'").replace("`", "").split())
    return found


@cache
def _classes(module: type) -> list[ast.ClassDef]:
    """The syntax trees of a module's top-level classes."""
    return [n for n in ast.parse(inspect.getsource(module)).body if isinstance(n, ast.ClassDef)]


def own_prefix(names: tuple[str, ...]) -> str | None:
    """``fact`` or ``sl``, if the SCHEMA arguments name it and not a file."""
    if len(names) != 1 or os.path.exists(names[0]):
        return None
    return {"fact": "fact", "core": "sl", "sl": "sl"}.get(names[0].lower())


def own_ontology(prefix: str) -> str:
    """The terms of ``sl`` or of ``fact``, as Turtle."""
    header = HEADERS[prefix].statement()
    return PREFIXES.document([header, annotation_properties(), *declarations(prefix).statements()])


def core_ontology() -> str:
    return own_ontology("sl")


def fact_ontology() -> str:
    return own_ontology("fact")
