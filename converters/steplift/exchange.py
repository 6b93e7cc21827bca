"""One exchange file, read with the schema that suits it and mapped to the ARM."""

from __future__ import annotations

import os
from typing import NamedTuple

from steplift.express.schema import Schema
from steplift.p21.population import Population


class Options(NamedTuple):
    """How to read Part 21 files. It can be sent to another process."""

    schema: tuple[str, ...] = ()
    """Files and folders of EXPRESS, and of mappings."""
    encoding: str | None = None
    map: bool = True
    keep_going: bool = False


class Model(NamedTuple):
    """A population with its schema. Where no schema is known, that is an empty one."""

    population: Population
    schema: Schema
    stand_in: bool = False
    """The schema is not the one declared, so what it does not know is unchecked, not wrong."""


class Exchange(NamedTuple):
    source: Model
    """The file as written."""
    view: Model | None = None
    """The ARM view of a MIM file."""

    @property
    def arm(self) -> Model | None:
        """The facts in ARM form, whichever form the file has."""
        return self.source if self.source.schema.family == "arm" else self.view


def read_exchange(path: str | os.PathLike[str], options: Options) -> Exchange:
    """Read a Part 21 file."""
    from steplift.p21.reader import read_population

    population = read_population(path, encoding=options.encoding, keep_going=options.keep_going)
    return interpret(population, options)


def interpret(population: Population, options: Options) -> Exchange:
    """Choose the schema of a population, and map it if that is a MIM."""
    from steplift.catalog import choose

    schema, stand_in = choose(population.schema_names, options.schema, population.file)
    source = Model(population, schema, stand_in)
    if schema.family != "mim" or not options.map:
        return Exchange(source)
    from steplift.mapping import map_to_arm

    view, arm = map_to_arm(population, schema, options.schema)
    return Exchange(source, Model(view, arm, stand_in))
