"""One exchange file, read with the schema that suits it and mapped to the ARM."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from steplift.step.express.schema import Schema
    from steplift.step.p21.population import Population


class Options(NamedTuple):
    """How to read STEP files. It can be sent to another process."""

    schema: tuple[str, ...] = ()
    """Files and folders of EXPRESS, and of mappings."""
    encoding: str | None = None
    map: bool = True
    keep_going: bool = False
    geometry: bool = True


class Model(NamedTuple):
    """A population with its schema. Where no schema is known, that is an empty one."""

    population: Population
    schema: Schema
    stand_in: bool = False
    """The schema is not the one declared, so what it does not know is unchecked, not wrong."""


class Sectioned(Model):
    """A file whose sections have several schemas. `schema` is only the chief of them."""

    parts: list[Model]
    """The instances under each schema."""
    arm: Model | None


def parts(model: Model) -> list[Model]:
    """One model for each schema that a file uses; nearly always, there is just one."""
    return model.parts if isinstance(model, Sectioned) else [model]


class Exchange(NamedTuple):
    source: Model
    """The file as written."""
    view: Model | None = None
    """The ARM view of a MIM file."""

    @property
    def arm(self) -> Model | None:
        """The facts in ARM form, whichever form the file has."""
        if isinstance(self.source, Sectioned):
            return self.source.arm
        return self.source if self.source.schema.family == "arm" else self.view


def read_exchange(
    path: str | os.PathLike[str], options: Options, *, for_records: bool = False
) -> Exchange:
    """Read a Part 21 or XML file. XML that is read only `for_records` gets no instances."""
    from steplift.step.p21.reader import read_population

    population = read_population(path, encoding=options.encoding, keep_going=options.keep_going)
    if for_records and population.xml and not options.schema:
        from steplift.step.xml.inferred import Inferred

        return Exchange(Model(population, Inferred(None).schema, True))
    return interpret(population, options)


def interpret(population: Population, options: Options) -> Exchange:
    """Choose the schema of a population, and map it if that is a MIM."""
    from steplift.step.catalog import choose

    population.schema_paths = options.schema
    if population.xml:
        from steplift.step.xml.binding import bind

        return Exchange(bind(population))
    if any(section.schema_names for section in population.sections):
        from steplift.step.exchange.sections import read_parts

        found = read_parts(population)
        if len(found) > 1:
            return _sectioned(population, found, options)
        _, schema, stand_in = found[0]
    else:
        names, instances = population.schema_names, population.instances
        schema, stand_in = choose(names, options.schema, population.file, instances)
    source = Model(population, schema, stand_in)
    if schema.family != "mim" or not options.map:
        return Exchange(source)
    from steplift.step.mapping import map_to_arm

    view, arm = map_to_arm(population, schema, options.schema)
    return Exchange(source, Model(view, arm, stand_in))


def _sectioned(population: Population, found: list[Model], options: Options) -> Exchange:
    """The exchange for a file of several schemas, with one ARM view of its MIM sections."""
    from steplift.step.exchange.joining import joint_arm, joint_view

    arms, mims = ([m for m in found if m.schema.family == kind] for kind in ("arm", "mim"))
    view = joint_view(population, mims) if mims and options.map else None
    source = Sectioned(population, *(mims or found)[0][1:])
    source.parts, source.arm = found, joint_arm(arms, view)
    return Exchange(source, view)
