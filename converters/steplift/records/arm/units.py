"""QUDT's names for the units that we can name with certainty."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from steplift.p21.population import Instance
from steplift.records.arm.reader import Reader
from steplift.vocabulary import UNIT

_TABLE = Path(__file__).parents[2] / "modules" / "qudt_units.tsv"


class _Known(NamedTuple):
    name: str
    entity: str
    """The ARM's subtype of Unit for this quantity, or ``-``."""
    factor: float
    """Its size in coherent SI units."""
    ambiguous: bool
    """Only an instance of `entity` is surely this unit."""


def qudt_units(reader: Reader) -> Iterator[tuple[Instance, str]]:
    """Each unit whose name is in the table, unless the file's own definition says otherwise."""
    for unit in reader.every("unit"):
        known = _named(reader, unit)
        if known and _agrees(reader, unit, known):
            yield unit, UNIT + known.name


def _named(reader: Reader, unit: Instance | None) -> _Known | None:
    name = reader.text(unit, "name").strip()
    # Case matters in a symbol (mPa, MPa), and not in a word.
    word = re.sub(r"[\s_-]", "", name.lower()).replace("meter", "metre").replace("liter", "litre")
    symbols, words = _table()
    return symbols.get(name) or words.get(word) or words.get(word.removesuffix("s"))


def _agrees(reader: Reader, unit: Instance, known: _Known) -> bool:
    entities = reader.entities(unit)
    quantities = entities - {"unit", "conversion_based_unit", "derived_unit"}
    if quantities - {known.entity, "context_dependent_unit"}:
        return False
    if known.ambiguous and known.entity not in entities:
        return False
    conversion = reader.follow(unit, "conversion_factor")
    factor = reader.number(conversion, "value_component")
    base = _named(reader, reader.follow(conversion, "unit"))
    if factor is None or base is None:
        return True
    try:
        return math.isclose(factor * base.factor, known.factor, rel_tol=1e-3)
    except OverflowError:
        return False


@cache
def _table() -> tuple[dict[str, _Known], dict[str, _Known]]:
    symbols: dict[str, _Known] = {}
    words: dict[str, _Known] = {}
    for line in _TABLE.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            name, entity, factor, spellings, signs = line.split("\t")
            known = _Known(name, entity.rstrip("!"), float(factor), entity.endswith("!"))
            words.update(dict.fromkeys(spellings.split(), known))
            symbols.update({sign: known for sign in signs.split() if sign != "-"})
    return symbols, words
