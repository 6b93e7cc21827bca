"""From the IRI of an instance back to its place in a file."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from steplift.step.p21.population import Instance, Population
from steplift.vocabulary import FileIris


class InstancePlace(NamedTuple):
    file: str
    number: int
    """The number that stands in the file."""
    instance: Instance


class Places:
    """Finds the file, number and record of an instance from its IRI."""

    def __init__(self, populations: Iterable[Population], base: str | None) -> None:
        self._places: dict[str, InstancePlace] = {}
        for population in populations:
            iris, origins = FileIris(population.digest, base), population.origins
            for number, instance in population.instances.items():
                iri = (
                    iris.instance(number)
                    if origins is None
                    else iris.mapped(number, origins.get(number))
                )
                self._places[iri] = InstancePlace(
                    population.file, population.source_number(number), instance
                )

    def find(self, iri: str) -> InstancePlace | None:
        return self._places.get(iri)
