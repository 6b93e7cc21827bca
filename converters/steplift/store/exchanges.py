"""Any SOURCE as exchange files, for work that needs populations and not triples."""

from collections.abc import Iterable, Iterator

from pyoxigraph import NamedNode

from steplift.base.errors import warn
from steplift.exchange import Exchange, Options, interpret, read_exchange
from steplift.sources.finding import Kind, Source, expand
from steplift.vocabulary import SL


def exchanges(names: Iterable[str], options: Options) -> Iterator[Exchange]:
    """One file at a time. RDF is lowered first, so its instances have no line numbers."""
    for source in expand(names):
        yield from exchanges_of(source, options)


def exchanges_of(source: Source, options: Options) -> Iterator[Exchange]:
    return (exchange for exchange, _ in based_exchanges_of(source, options))


def based_exchanges_of(
    source: Source, options: Options, *, tolerant: bool = False
) -> Iterator[tuple[Exchange, str | None]]:
    """Each with the base that it was lifted under, if any. `tolerant` is that of `populations`."""
    if source.kind is Kind.PART21:
        yield read_exchange(source.name, options), None
    elif source.kind is Kind.RDF:
        from steplift.rdf.lowering.populations import populations

        for lowered in populations(source.name, schema=options.schema, tolerant=tolerant):
            yield interpret(lowered.population, options), lowered.base
    else:
        yield from _held(source, options, tolerant)


def _held(
    source: Source, options: Options, tolerant: bool
) -> Iterator[tuple[Exchange, str | None]]:
    from steplift.rdf.lowering.populations import populations
    from steplift.store.opening import open_held
    from steplift.store.parcels import file_quads

    with open_held(source) as graph:
        if not (records := graph.files()):
            warn("the store holds no file", source.name)
        for record in records:
            quads = list(file_quads(graph, record))
            if not any(quad.object == NamedNode(SL + "File") for quad in quads):
                warn(f"<{record.graph}> is left out: steplift did not lift it", record.name)
                continue
            found = populations(quads, schema=options.schema, name=record.name, tolerant=tolerant)
            del quads
            for lowered in found:
                if record.kind == "part21":
                    lowered.population.file = record.name
                yield interpret(lowered.population, options), lowered.base
