"""Any SOURCE as exchange files, for work that needs populations and not triples."""

from collections.abc import Iterable, Iterator

from pyoxigraph import Quad

from steplift.exchange import Exchange, Options, interpret, read_exchange
from steplift.store.sources import Kind, Source, expand


def exchanges(names: Iterable[str], options: Options) -> Iterator[Exchange]:
    """One file at a time. RDF is lowered first, so its instances have no line numbers."""
    for source in expand(names):
        yield from exchanges_of(source, options)


def exchanges_of(source: Source, options: Options) -> Iterator[Exchange]:
    if source.kind is Kind.PART21:
        yield read_exchange(source.name, options)
    elif source.kind is Kind.RDF:
        yield from _lowered(source.name, None, options)
    else:
        from steplift.store.opening import open_held
        from steplift.store.parcels import file_quads

        with open_held(source) as graph:
            for record in graph.files():
                name = record.name if record.kind == "part21" else None
                yield from _lowered(file_quads(graph, record), name, options)


def _lowered(rdf: str | Iterable[Quad], name: str | None, options: Options) -> Iterator[Exchange]:
    from steplift.rdf.lowering import populations

    for lowered in populations(rdf):
        lowered.population.file = name or lowered.population.file
        yield interpret(lowered.population, options)
