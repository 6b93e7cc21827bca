"""An exchange file as N-Triples. Every other format is made from these."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import chain, islice
from typing import NamedTuple

from steplift.base.errors import warn
from steplift.rdf import terms
from steplift.rdf.checksum import Checksum
from steplift.rdf.layouts import instance_layout
from steplift.rdf.lifting.instances import InstanceWriter
from steplift.rdf.lifting.metadata import write_file, write_layouts, xml_lines
from steplift.rdf.wanted import ALL, Wanted
from steplift.records.exchanges import records_of
from steplift.records.model import Records
from steplift.step import schema_iris
from steplift.step.exchange import Exchange, Model, Sectioned
from steplift.step.p21.population import Form, Instance, references
from steplift.vocabulary import FileIris

_APPLIED = ("applied_independent_property", "applied_independent_activity_property")


class LiftOptions(NamedTuple):
    """What to lift, and under which IRIs. It can be sent to another process."""

    base: str | None = None
    geometry: bool = True
    derive: bool = False
    consume: bool = False
    """Nobody needs the exchange afterwards, so its instances may go once they are written."""
    wanted: Wanted = ALL
    quiet: bool = False
    """Shape data is left out with no warning."""


def ntriples(
    exchange: Exchange, options: LiftOptions | None = None, records: Records | None = None
) -> Iterator[str]:
    """The graph in chunks of whole lines. All that is said of a blank node is in one chunk."""
    options = options or LiftOptions()
    source, view = exchange
    iris = FileIris(source.population.digest, options.base)
    records = records_of(exchange, iris) if records is None else records
    file, checksum = f"<{iris.file}>", Checksum()
    writer = InstanceWriter(source, iris)
    write_file(writer.values)
    writer.values.slips.clear()
    yield writer.flush()

    omitted: set[int] = set()
    if not options.geometry:
        from steplift.rdf.lifting.geometry import shape_data

        omitted = shape_data(source)
    kept = _kept(source, omitted, options.wanted)
    yield from writer.chunks(kept)
    writer.faults.sum_up()
    yield from xml_lines(writer.values, kept)
    if not options.geometry:
        yield _omissions(writer, kept, omitted, options.quiet)
    derived = _derived if options.derive else _property_names
    yield from map(checksum.add, derived(writer, kept))

    if view:
        if options.consume:
            source.population.instances.clear()
        mapped, kept = InstanceWriter(view, iris), _kept(view, omitted, options.wanted)
        yield from map(checksum.add, mapped.chunks(kept))
        if omitted:
            yield checksum.add(_stubs(mapped, kept))
        yield from map(checksum.add, derived(mapped, kept))
        mapped.values.close()
    if (exchange.arm or source.population.xml) and options.wanted.records:
        yield from _records(exchange.arm, records, iris, checksum)

    if checksum.own:
        writer.values.state(file, [(terms.CHECKSUM, f'"{checksum}"')])
    write_layouts(writer)
    writer.values.close()
    yield writer.flush()


def model_ntriples(model: Model, base: str | None = None) -> Iterator[str]:
    """The instances of one population, a file's or a view's, with no warning and nothing added."""
    writer = InstanceWriter(model, FileIris(model.population.digest, base), quiet=True)
    return writer.chunks(model.population.instances.values())


def _kept(model: Model, omitted: set[int], wanted: Wanted) -> Collection[Instance]:
    """The instances to lift: those of the wanted classes that are not omitted."""
    population = model.population
    kept: Collection[Instance] = population.instances.values()
    if wanted.entities is not None and (forms := _forms_of(model, wanted.entities)) is not None:
        kept = [instance for instance in kept if instance.form in forms]
    if omitted:
        kept = [item for item in kept if population.source_number(item.number) not in omitted]
    return kept


def _forms_of(model: Model, classes: frozenset[str]) -> set[Form] | None:
    """The forms whose instances have one of these classes; None if all must be kept.

    That is so for a file of several schemas, or if a class may be a type and not an entity.
    """
    schema = model.schema
    own = {iri for iri in classes if iri.startswith(schema_iris.namespace(schema.top))}
    if isinstance(model, Sectioned) or not own <= set(
        map(schema_iris.term, schema.entities.values())
    ):
        return None
    forms = {instance.form for instance in model.population.instances.values()} if classes else ()
    terms = {f"<{iri}>" for iri in classes}
    return {form for form in forms if terms.intersection(instance_layout(schema, form).classes)}


def _left_behind(model: Model, kept: Collection[Instance]) -> list[int]:
    """The omitted instances that kept ones refer to."""
    wanted = {number for instance in kept for number in references(instance.values)}
    wanted -= {instance.number for instance in kept}
    return sorted(wanted & model.population.instances.keys())


def _stubs(writer: InstanceWriter, kept: Collection[Instance]) -> str:
    """N-Triples that type as ``sl:Omitted`` each omitted instance that a kept one refers to."""
    for number in _left_behind(writer.model, kept):
        writer.values.state(writer.values.subject(number), [(terms.TYPE, terms.OMITTED)])
    return writer.flush()


def _omissions(
    writer: InstanceWriter, kept: Collection[Instance], omitted: set[int], quiet: bool
) -> str:
    """Warn of the shape data left out, and return the N-Triples of its stubs and its count."""
    population, values = writer.model.population, writer.values
    stubs = _stubs(writer, kept)
    total, referred = len(population.instances), stubs.count("\n")
    share = f"{len(omitted):,} of {total:,} instances ({len(omitted) / (total or 1):.0%})"
    cause = f"left out {share} as shape data"
    if referred:
        cause += f"; the rest refer to {referred:,} of them, which stay as sl:Omitted nodes"
    if not quiet:
        warn(cause, population.file)
    values.state(f"<{values.iris.file}>", [(terms.OMITTED_COUNT, values.positional(len(omitted)))])
    return stubs + writer.flush()


def _derived(writer: InstanceWriter, instances: Collection[Instance]) -> Iterator[str]:
    """Evaluate the instances' DERIVE attributes, and yield them as chunks of N-Triples."""
    from steplift.step.evaluator.derive import Deriver

    deriver, pending = Deriver(writer.model), iter(instances)
    while batch := list(islice(pending, 500)):
        for instance in batch:
            writer.derived(instance, deriver.values(instance))
        yield writer.flush()


def _property_names(writer: InstanceWriter, instances: Collection[Instance]) -> Iterator[str]:
    """The DERIVE values of applied properties only, as N-Triples: queries need their names."""
    plans = writer.all_plans()
    forms = {p.form for p in plans if any(e.key in _APPLIED for e in p.meaning.entities)}
    if forms:
        yield from _derived(writer, [instance for instance in instances if instance.form in forms])


def _records(
    model: Model | None, records: Records, iris: FileIris, checksum: Checksum
) -> Iterator[str]:
    """The N-Triples of the records and units, in chunks that are also added to `checksum`."""
    from steplift.records.arm.extraction import unit_lines
    from steplift.records.triples import record_lines

    lines = chain(record_lines(records, iris), unit_lines(model, iris) if model else ())
    own = f"<{iris.prefix}"
    while batch := list(islice(lines, 1000)):
        yield checksum.add("".join([line for line in batch if line.startswith(own)]))
        yield checksum.add_shared("".join([line for line in batch if not line.startswith(own)]))
