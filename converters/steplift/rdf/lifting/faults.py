"""Warnings about data that does not fit the schema. Only the first few of a kind are shown."""

from collections import Counter

from steplift.base.errors import warn
from steplift.base.unknown import Unknown, note
from steplift.step.catalog import WHERE_TO_GET
from steplift.step.exchange import Model
from steplift.step.p21.population import Instance

_SHOWN = 10


class MisfitWarnings:
    def __init__(self, model: Model, *, quiet: bool = False) -> None:
        self._model = model
        self._quiet = quiet
        self._counts: Counter[str] = Counter()
        self.unknown: Counter[str] = Counter()
        """Instances by their keywords that the schema lacks."""
        self.unknown_instances = 0

    def add(self, kind: str, instance: Instance, cause: str) -> None:
        """Count a fault, and warn if it is among the first few of its `kind` (a plural phrase)."""
        if self._quiet:
            return
        self._counts[kind] += 1
        if self._counts[kind] <= _SHOWN:
            population = self._model.population
            warn(f"{population.label(instance.number)} {cause}", population.file, instance.line)

    def sum_up(self) -> None:
        """Report how many faults were not shown, and the entities that the schema lacks."""
        file, schema = self._model.population.file, self._model.schema
        for kind, count in self._counts.items():
            if count > _SHOWN:
                warn(f"{count - _SHOWN:,} more {kind}; 'steplift validate' lists them all", file)
        if self.unknown_instances:
            lack = f"{schema.name} lacks" if schema.entities else "no known schema declares"
            advice = "for named attributes, give the file's EXPRESS schema with --schema, or add it"
            advice += f" once with 'steplift schemas add' ({WHERE_TO_GET})"
            among = len(self._model.population.instances)
            note(Unknown(file, lack, self.unknown, self.unknown_instances, among, advice))
