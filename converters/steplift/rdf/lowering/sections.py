"""From the triples about a file back to its header, anchors, references and DATA sections."""

from __future__ import annotations

import re

from steplift.rdf import terms
from steplift.rdf.lowering.decoding import ValueReader, text_of
from steplift.rdf.lowering.index import TripleIndex, Unwritable
from steplift.rdf.lowering.matching import namespace_of
from steplift.step import schema_iris
from steplift.step.express.families import bare, family
from steplift.step.express.scope import Scope
from steplift.step.p21.population import AnchorEntry, Instance, Population, Section, Value
from steplift.step.p21.tokens import KEYWORD

_ANCHOR_NAME = re.compile(r"[^<>\r\n]*")
_OCCURRENCE = re.compile(r"[#@][1-9][0-9]{0,99}")


def _listed(index: TripleIndex, subject: str, property_: str) -> list[str]:
    """Remove a property from the index, and return the members of its RDF list, if any."""
    return index.members(index.take_one(subject, property_) or terms.NIL)


def _name(index: TripleIndex, node: str, pattern: re.Pattern[str]) -> str:
    """Remove and return a node's ``sl:name``, which must match `pattern`."""
    name = text_of(index.take_one(node, terms.NAME), terms.NAME)
    if not pattern.fullmatch(name):
        raise Unwritable(f"the sl:name {name!r} is not valid there in Part 21")
    return name


def read_header(values: ValueReader, file: str, population: Population) -> None:
    index = values.index
    for node in _listed(index, file, terms.HEADER):
        keyword = _name(index, node, KEYWORD).upper()
        population.header.append((keyword, values.values(index.take_one(node, terms.PARAMETERS))))


def read_references(values: ValueReader, file: str, population: Population) -> None:
    index = values.index
    for node in _listed(index, file, terms.REFERENCES):
        name = _name(index, node, _OCCURRENCE)
        held = {key: index.take(node, key) for key in (terms.RESOURCE, terms.AS_WRITTEN)}
        population.references[name] = values.resource(held)


def read_anchors(values: ValueReader, file: str, population: Population) -> None:
    index = values.index

    def item(node: str) -> Value:
        """Take the single value of an anchor or a tag from the index."""
        listed = values.values(index.take_one(node, terms.PARAMETERS), -1, "anchor")
        if len(listed) != 1:
            raise Unwritable("an anchor or a tag should list one value")
        return listed[0]

    for node in _listed(index, file, terms.ANCHORS):
        index.take(node, terms.RESOURCE)
        tags = [(_name(index, tag, KEYWORD), item(tag)) for tag in _listed(index, node, terms.TAGS)]
        population.anchors.append(
            AnchorEntry(_name(index, node, _ANCHOR_NAME), item(node), tuple(tags))
        )


def fill_sections(
    values: ValueReader, file: str, population: Population, instances: list[Instance]
) -> None:
    """Put each instance in its section, in the order of their numbers.

    A new one joins the first section of its schema.
    """
    index = values.index
    nodes = _listed(index, file, terms.SECTIONS) or [""]
    places: dict[int | None, int] = {}
    for place, node in enumerate(nodes):
        places |= dict.fromkeys(map(values.number, index.take(node, terms.HOLDS)), place)
    lists = (index.take_one(node, terms.PARAMETERS) for node in nodes)
    sections = [Section(values.values(listed) if listed else None, 0) for listed in lists]
    homes: dict[str, int] = {}
    if 0 in places.values():
        # The first section lists its instances too, as it does where the schemas differ.
        for place, section in enumerate(sections):
            for name in section.schema_names:
                scope = Scope(bare(name), "", {})
                scope.family = family(name)
                homes.setdefault(schema_iris.namespace(scope), place)
        for number, place in places.items():
            homes.setdefault(namespace_of(values.classes.get(number or 0, "")), place)
    held: list[list[Instance]] = [[] for _ in nodes]
    for instance in sorted(instances, key=lambda instance: instance.number):
        number = instance.number
        home = homes.get(namespace_of(values.classes.get(number, "")), 0) if homes else 0
        held[places.get(number, home)].append(instance)
    for section, members in zip(sections, held, strict=True):
        population.sections.append(section._replace(size=len(members)))
        population.instances.update((instance.number, instance) for instance in members)
