"""The names of units, and their IRIs in QUDT where the unit is certain."""

from __future__ import annotations

import math
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from steplift.base.units import derived_name
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.reader import StepReader
from steplift.records.model import Link
from steplift.step.p21.population import Instance
from steplift.vocabulary import UNIT

_TABLE = Path(__file__).with_name("qudt_units.tsv")
_OF_ANY_KIND = {"unit", "conversion_based_unit", "derived_unit", "context_dependent_unit"}


class _QudtUnit(NamedTuple):
    name: str
    entity: str
    """The ARM's subtype of Unit for this quantity, or ``-``."""
    factor: float
    """Its size in coherent SI units."""
    ambiguous: bool
    """True if the name means this unit only on an instance of `entity`."""


class Units:
    def __init__(self, reader: StepReader, assignments: Assignments) -> None:
        self._reader, self._assignments = reader, assignments
        self._found: dict[Instance | None, tuple[str, Link | None]] = {}

    def of(self, unit: Instance | None) -> tuple[str, Link | None]:
        """A unit's name, and its QUDT IRI if the name is known and the file's definition agrees."""
        if unit not in self._found:
            name = self._name(unit) or self._built_name(unit)
            known = _look_up(name)
            agrees = known and self._agrees(unit, known) and self._elements_agree(unit, known)
            self._found[unit] = name, Link(UNIT + known.name) if known and agrees else None
        return self._found[unit]

    def kinds(self, unit: Instance | None) -> frozenset[str]:
        """The entities that say what a unit measures, such as ``length_unit``."""
        return self._reader.entities(unit) - _OF_ANY_KIND

    def is_measure(self, unit: Instance | None) -> bool:
        """Whether a unit certainly measures a physical quantity, rather than counts items."""
        known = _look_up(self.of(unit)[0])
        return bool(self.kinds(unit) or self._elements(unit) or (known and known.entity != "-"))

    def _name(self, unit: Instance | None) -> str:
        """A unit's own name or, as PLCS writes it, the name of its class."""
        names = self._reader.text(unit, "name"), *self._assignments.class_names(unit)
        return next(filter(None, names), "")

    def _elements(self, unit: Instance | None) -> list[tuple[Instance | None, float]]:
        """The (base unit, exponent) pairs of a derived unit; empty for any other unit."""
        reader = self._reader
        return [
            (reader.follow(element, "base_unit"), _exponent(reader.number(element, "exponent")))
            for element in (reader.members(unit, "elements") if unit else ())
        ]

    def _built_name(self, unit: Instance | None) -> str:
        """A name for a derived unit, made from its base units and their exponents."""
        elements = self._elements(unit)
        return derived_name((self._name(base) or "unnamed unit", n) for base, n in elements)

    def _agrees(self, unit: Instance | None, known: _QudtUnit) -> bool:
        """Whether a unit's kind and conversion factor are consistent with the QUDT unit."""
        reader = self._reader
        entities = reader.entities(unit)
        if self.kinds(unit) - {known.entity}:
            return False
        if known.ambiguous and known.entity not in entities:
            return False
        conversion = reader.follow(unit, "conversion_factor")
        factor = reader.number(conversion, "value_component")
        base = _look_up(self._name(reader.follow(conversion, "unit")))
        return (
            factor is None or base is None or _has_size_of([(factor, 1), (base.factor, 1)], known)
        )

    def _elements_agree(self, unit: Instance | None, known: _QudtUnit) -> bool:
        """Whether a derived unit's base units fit the QUDT unit. True if they cannot tell."""
        powers = []
        for base, exponent in self._elements(unit):
            if not (part := _look_up(self._name(base))):
                return True
            if not self._agrees(base, part):
                return False
            powers.append((part.factor, exponent))
        return not powers or _has_size_of(powers, known)


def _exponent(number: float | None) -> float:
    """A unit's exponent as a float; 0 if it is missing or too large."""
    return float(number) if number and abs(number) < 1e300 else 0.0


def _has_size_of(powers: list[tuple[float, float]], known: _QudtUnit) -> bool:
    """Whether the product of (factor, exponent) powers is the known unit's size, within 0.1%."""
    try:
        return math.isclose(math.prod(x**n for x, n in powers), known.factor, rel_tol=1e-3)
    except OverflowError:
        return False


def _look_up(name: str) -> _QudtUnit | None:
    """The QUDT unit with this symbol or name, if it is in our table."""
    name = name.strip()
    # Case matters in a symbol (mPa, MPa), and not in a word.
    word = re.sub(r"[\s_-]", "", name.lower()).replace("meter", "metre").replace("liter", "litre")
    symbols, words = _table()
    return symbols.get(name) or words.get(word) or words.get(word.removesuffix("s"))


@cache
def _table() -> tuple[dict[str, _QudtUnit], dict[str, _QudtUnit]]:
    """The units in qudt_units.tsv, as one dictionary by symbol and one by name."""
    symbols: dict[str, _QudtUnit] = {}
    words: dict[str, _QudtUnit] = {}
    for line in _TABLE.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            name, entity, factor, spellings, signs = line.split("\t")
            known = _QudtUnit(name, entity.rstrip("!"), float(factor), entity.endswith("!"))
            words.update(dict.fromkeys(spellings.split(), known))
            symbols.update({sign: known for sign in signs.split() if sign != "-"})
    return symbols, words
