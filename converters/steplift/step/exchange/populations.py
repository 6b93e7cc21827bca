"""Which instances must conform to a schema together (ISO 10303-21, 8.2.5 and E.2)."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from steplift.step.exchange import Model, parts
from steplift.step.exchange.sections import governed, part_of, reads_alike, section_numbers
from steplift.step.express.families import canonical
from steplift.step.p21.header import FilePopulation, file_populations
from steplift.step.p21.population import Form, Instance, Population, references

_METHODS = ("SECTION_BOUNDARY", "INCLUDE_ALL_COMPATIBLE", "INCLUDE_REFERENCED")


class Populations(NamedTuple):
    models: list[Model]
    unformed: list[str]
    """Why a FILE_POPULATION is not among them."""


def populations(source: Model) -> Populations:
    """The populations that the header declares, then one per schema for the other sections."""
    declared = file_populations(source.population)
    if not declared:
        return Populations(by_schema(source), [])
    file, found = _File(source), Populations([], [])
    for wanted in declared:
        model = file.model_for(wanted.schema)
        if wanted.method.upper() not in _METHODS:
            found.unformed.append(f"the method {wanted.method!r} is not one of the standard's")
        elif not model.schema.entities:
            found.unformed.append(f"no schema is known for {wanted.schema}")
        else:
            found.models.append(file.declared(wanted, model))
    covered = {number for model in found.models for number in model.population.instances}
    left = {n for numbers in file.sections if not covered.issuperset(numbers) for n in numbers}
    for part in parts(source):
        members = left & part.population.instances.keys()
        if members:
            found.models.append(file.model(members, part, bounded=False))
    return found


def by_schema(source: Model) -> list[Model]:
    """One model for each schema, holding the instances of all its sections."""
    if len(parts(source)) == 1:
        return [source]
    file = _File(source)
    return [file.model(set(p.population.instances), p, bounded=False) for p in parts(source)]


def view_of(view: Model, source: Model) -> Model:
    """The objects of an ARM view that come from one population."""
    whole, held = view.population, source.population.instances
    members = {number for number in whole.instances if whole.source_number(number) in held}
    part = part_of(whole, members)
    beyond = _reached(whole, members, lambda _: True)
    part.guests = {number: whole.instances[number] for number in beyond}
    return Model(part, view.schema, view.stand_in)


def _reached(whole: Population, members: Iterable[int], follows: Callable[[int], bool]) -> set[int]:
    """The other instances that the members refer to, directly or through those that `follows`."""
    pending = list(members)
    inside, found = set(pending), set[int]()
    for number in pending:
        for target in map(int, references(whole.instances[number].values)):
            if target in whole.instances and target not in inside and target not in found:
                found.add(target)
                pending += [target] * follows(target)
    return found


class _File:
    def __init__(self, source: Model) -> None:
        self._whole, self._parts = source.population, parts(source)
        self._owners = {n: part for part in self._parts for n in part.population.instances}
        self.sections = section_numbers(self._whole)

    def model_for(self, name: str) -> Model:
        """The file's part that uses this schema, or else an empty model with that schema."""
        for part in self._parts:
            names = part.population.governors or part.population.schema_names
            if canonical(name) in map(canonical, names):
                return part
        return governed(part_of(self._whole, ()), [name])

    def _suits(self, number: int, model: Model) -> bool:
        """Whether an instance means the same under the model's schema as under its own."""
        form = self._whole.instances[number].form
        return reads_alike(self._owners[number].schema, model.schema, form)

    def declared(self, wanted: FilePopulation, model: Model) -> Model:
        """The model of the instances that a FILE_POPULATION selects by its sections and method."""
        method = wanted.method.upper()
        members = {
            number
            for section, numbers in zip(self._whole.sections, self.sections, strict=True)
            if wanted.sections is None
            or section.name in wanted.sections
            or method == "INCLUDE_ALL_COMPATIBLE"
            for number in numbers
            if self._suits(number, model)
        }
        if method == "INCLUDE_REFERENCED":
            reached = _reached(self._whole, members, lambda n: self._suits(n, model))
            members.update(number for number in reached if self._suits(number, model))
        return self.model(members, model, bounded=True)

    def model(self, members: set[int], like: Model, *, bounded: bool) -> Model:
        """A model of these instances, with the schema of `like`.

        Unless it is `bounded`, its rules may read what it refers to in other sections.
        """

        def is_readable(number: int) -> bool:
            return not bounded and self._suits(number, like)

        part = part_of(self._whole, members, like.population.governors)
        part.guests = {
            number: self._whole.instances[number]
            if is_readable(number)
            else self._stranger(number, like)
            for number in _reached(self._whole, members, is_readable)
        }
        return Model(part, like.schema, like.stand_in)

    def _stranger(self, number: int, like: Model) -> Instance | None:
        """A valueless placeholder for an instance foreign to the schema; None if it may belong."""
        owner, instance = self._owners[number], self._whole.instances[number]
        layout = owner.schema.layout(*instance.form)
        akin = any(entity.key in like.schema.entities for entity in layout.entities)
        if akin or layout.unknown or like.stand_in:
            return None
        keywords = tuple(f"{owner.schema.name.upper()}.{k}" for k in instance.form.keywords)
        form = Form(keywords, (0,) * len(keywords), instance.form.complex)
        return Instance(number, form, (), instance.line)
