"""All the records of one Part 21 file, in ARM or MIM form."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from steplift.base.memory import collector_paused
from steplift.records.arm.activities import Activities
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.catalogue import ProductReader
from steplift.records.arm.counters import Counters
from steplift.records.arm.fittings import Fittings
from steplift.records.arm.identity import Identities
from steplift.records.arm.naming import Naming
from steplift.records.arm.origins import Origins
from steplift.records.arm.properties import Properties
from steplift.records.arm.reader import StepReader
from steplift.records.arm.references import References
from steplift.records.arm.times import TimeReader
from steplift.records.arm.units import Units
from steplift.records.arm.usages import Usages
from steplift.records.model import Place, Records, Remark, Source
from steplift.step.p21.population import Population, references
from steplift.vocabulary import SL, FileIris

if TYPE_CHECKING:
    from steplift.step.exchange import Exchange, Model

_OF_A_FLEET = re.compile(".*(?:EFFECTIVITY|SLOT).*")


@collector_paused()
def exchange_records(exchange: Exchange, iris: FileIris) -> Records:
    """All the records in a file's ARM instances; none if the file has no ARM view."""
    if exchange.arm is None:
        return Records()
    reader = StepReader(exchange.arm, iris)
    assignments = Assignments(reader)
    times = TimeReader(reader, assignments)
    identities = Identities(reader, assignments, times)
    records = Records(Fittings(reader, assignments, identities, times).records())
    Activities(reader, assignments, identities, times).add_to(records)
    records.extend(Counters(reader, assignments, identities, times).records())
    records.extend(identities.records())
    records.extend(reader.remarks())
    origins = Origins(exchange, reader)
    records.extend(_remarks_on_lost_data(exchange, origins, iris, bool(records)))
    records.extend(_products(origins, reader, assignments, identities))
    return records


def _products(
    origins: Origins, reader: StepReader, assignments: Assignments, identities: Identities
) -> Iterator[object]:
    """The file's records of products, views, usages, references and properties."""
    naming = Naming(reader, assignments)
    units, catalogue = Units(reader, assignments), ProductReader(reader, naming, identities)
    references = References(reader, origins, catalogue)
    yield from Usages(reader, assignments, origins, naming, units).records(catalogue, references)
    yield from references.records()
    yield from catalogue.records()
    yield from Properties(reader, assignments, origins, naming, units).records(identities)


def unit_lines(model: Model, iris: FileIris) -> Iterator[str]:
    """N-Triples that link each unit to its IRI in QUDT, where that is known."""
    reader = StepReader(model, iris)
    units = Units(reader, Assignments(reader))
    for unit in reader.every("unit"):
        if qudt := units.of(unit)[1]:
            yield f"<{reader.iri(unit)}> <{SL}qudtUnit> <{qudt}> .\n"


def _remarks_on_lost_data(
    exchange: Exchange, origins: Origins, iris: FileIris, is_fleet: bool
) -> Iterator[Remark]:
    """Remarks on data that never reached the ARM: unparsed text and broken MIM references."""
    population = exchange.source.population
    source = Source(iris.file, population.file)
    if population.skipped:
        cause = (
            f"text with syntax errors is skipped, so answers may lack it: {population.skipped[0]}"
        )
        cause = cause.replace(f"{population.file}:", "line ")
        yield Remark(Place(iris.minted("record", "skipped"), source), "Record.skipped", cause)
    # Scanning a CAD file's geometry would be slow, and would find nothing about a fleet.
    if exchange.view and (is_fleet or origins.written(_OF_A_FLEET)):
        yield from _dangling(population, Place(iris.minted("record", "dangling"), source))


def _dangling(mim: Population, place: Place) -> Iterator[Remark]:
    """A remark on the first reference to a missing instance, since mapping stops at one."""
    for instance in mim.instances.values():
        for number in references(instance.values):
            if number not in mim.instances and number not in mim.external:
                cause = f"#{int(instance.number)} refers to {number!r}, which is not in the file"
                advice = "The history may be incomplete; `steplift validate` lists all such faults"
                place = place._replace(line=instance.line or None)
                yield Remark(place, "Record.unreadable", f"{cause}. {advice}")
                return
