"""From mapping files and a MIM population to its ARM view."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from functools import cache

from steplift.base.errors import StepliftError, warn
from steplift.base.memory import collector_paused
from steplift.step import catalog
from steplift.step.catalog.shipped import MODULES
from steplift.step.express.schema import Schema
from steplift.step.mapping.builder import Builder
from steplift.step.mapping.classify import Classifier
from steplift.step.mapping.index import MimIndex
from steplift.step.mapping.parser import read_mapping
from steplift.step.mapping.tree import Mapping, heads
from steplift.step.mapping.units import name_derived_units
from steplift.step.mapping.view import ArmView, summary
from steplift.step.p21.population import Population

BUILTIN_FOLDER = os.path.join(MODULES, "mappings")


@cache
def builtin_mappings() -> tuple[Mapping, ...]:
    names = sorted(name for name in os.listdir(BUILTIN_FOLDER) if name.endswith(".map"))
    return tuple(read_mapping(os.path.join(BUILTIN_FOLDER, name)) for name in names)


def map_to_arm(
    population: Population, mim_schema: Schema, extra_paths: Sequence[str] = ()
) -> tuple[ArmView, Schema]:
    """The ARM view of a MIM population, and its schema.

    `extra_paths` are the files and folders that the user gave; ARM schemas and mapping files
    among them extend the built-in ones.
    """
    arm = catalog.arm_schema(tuple(extra_paths))
    own = [read_mapping(path) for path in catalog.mapping_files(tuple(extra_paths))]
    if own:
        _vet(own, population, mim_schema, arm)
    view = run(population, mim_schema, arm, [*builtin_mappings(), *own])
    if view.doubts:
        warn(summary(view.doubts), population.file)
    return view, arm


def run(population: Population, mim: Schema, arm: Schema, mappings: Iterable[Mapping]) -> ArmView:
    """The view that exactly these mappings give."""
    try:
        with collector_paused(), closing(MimIndex(population, mim)) as index:
            view = Builder(population, Classifier(index, arm, mappings)).build()
            name_derived_units(view, arm)
            return view
    except RecursionError:
        cause = "cannot map: a path, with the mappings that it refers to, has too many steps"
        raise StepliftError(cause, population.file) from None


def check_mapping(
    path: str | os.PathLike[str],
    mim: Schema,
    arm: Schema,
    others: Iterable[str | os.PathLike[str]] = (),
) -> list[StepliftError]:
    """Every fault of a mapping file, with its place. It may use the DERIVE clauses of `others`."""
    from steplift.step.mapping.check import faults

    try:
        mapping = read_mapping(path)
    except StepliftError as error:
        return [error]
    company = [mapping]
    for other in others:
        with suppress(StepliftError):  # The check of that file reports it.
            company.append(read_mapping(other))
    return [fault.error for fault in faults(mapping, mim, arm, _derived_names(company))]


def _derived_names(own: list[Mapping]) -> set[str]:
    """The attributes that have DERIVE clauses in the built-in mappings or in `own`."""
    return {clause.name for mapping in (*builtin_mappings(), *own) for clause in mapping.derived}


def _vet(own: list[Mapping], population: Population, mim: Schema, arm: Schema) -> None:
    """Refuse the user's mappings if they misname the ARM; warn where they cannot suit the MIM."""
    from steplift.step.mapping.check import faults

    derived = _derived_names(own)
    added = set(catalog.mapping_files(()))
    for mapping in own:
        for error, edition, clause in faults(mapping, mim, arm, derived):
            if not edition:
                raise error
            # An added module is at hand for every file, also for those of other protocols.
            foreign = not clause or mim.entities.keys().isdisjoint(heads(clause.path))
            if not (foreign and mapping.source.file in map(os.fspath, added)):
                cause = f"{error.cause} (this path finds nothing in {population.file})"
                warn(cause, error.file, error.line, error.column)
