"""A file whose DATA sections name their own schemas (ISO 10303-21, 11.1)."""

from __future__ import annotations

from collections.abc import Collection
from copy import copy
from functools import lru_cache
from itertools import islice
from typing import TypeVar

from steplift.step import schema_iris
from steplift.step.catalog import choose
from steplift.step.exchange import Model
from steplift.step.express.families import canonical
from steplift.step.express.schema import Schema
from steplift.step.p21.population import Form, Population

P = TypeVar("P", bound=Population)


def part_of(population: P, numbers: Collection[int], names: list[str] | None = None) -> P:
    """A copy of a population with only these instances. `names` are their schema's names."""
    part = copy(population)
    part.instances = {n: item for n, item in population.instances.items() if n in numbers}
    part.unreadable = [entry for entry in population.unreadable if entry.number in numbers]
    part.governors = names or population.governors
    return part


def section_numbers(population: Population) -> list[list[int]]:
    """The instances of each section."""
    numbers = iter(population.instances)
    return [list(islice(numbers, section.size)) for section in population.sections]


def governors(population: Population) -> list[tuple[str, ...]]:
    """For each section, the schema names that it gives, or else FILE_SCHEMA's, in one spelling."""
    declared = population.schema_names
    spellings = {canonical(name): name for name in reversed(declared)}
    return [
        tuple(spellings.setdefault(canonical(n), n) for n in section.schema_names or declared)
        for section in population.sections
    ]


def read_parts(population: Population) -> list[Model]:
    """The instances under each schema that a section names."""
    groups: dict[tuple[str, ...], set[int]] = {}
    for names, numbers in zip(governors(population), section_numbers(population), strict=True):
        groups.setdefault(names, set()).update(numbers)
    return [governed(part_of(population, held), list(names)) for names, held in groups.items()]


def governed(part: Population, names: list[str]) -> Model:
    """Choose the schema of these names for a part of a file, and return the two as a model."""
    declared, paths = part.schema_names, part.schema_paths
    schema, stand_in = choose(names, paths, part.file, part.instances)
    if not _is_named(schema, names) and _is_named(schema, declared):
        # The one schema given is that of another section, and does not serve for any name.
        schema, stand_in = choose(names, (), part.file, part.instances)
    if not schema.entities and len(declared) == 1 and names != declared:
        # The reader has warned that FILE_SCHEMA lacks the name, and nothing else has it either.
        return governed(part, declared)
    part.governors = names
    return Model(part, schema, stand_in)


def _is_named(schema: Schema, names: list[str]) -> bool:
    return canonical(schema.name) in map(canonical, names)


@lru_cache(maxsize=4096)
def reads_alike(one: Schema, other: Schema, form: Form) -> bool:
    """Whether a form has the same entities and attributes in both schemas (ISO 10303-21, E.1)."""
    if one is other:
        return True
    return not one.layout(*form).unknown and _terms(one, form) == _terms(other, form)


def _terms(schema: Schema, form: Form) -> tuple[object, ...]:
    """The IRIs of the classes and properties that a schema gives to a form."""
    layout = schema.layout(*form)
    properties = [slot and schema_iris.property_term(slot.attribute) for slot in layout.slots]
    return [part and schema_iris.term(part) for part in layout.parts], properties
