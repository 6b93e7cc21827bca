"""The records in RDF: as its `sl:` triples state them, or from the instances of format 1."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Callable, Iterable
from itertools import chain
from typing import TYPE_CHECKING

from steplift.base.display import counted
from steplift.base.errors import StepliftError, StepliftWarning, warn
from steplift.records.kinds import PRODUCTS
from steplift.records.model import Records, Source
from steplift.records.stated import Stated
from steplift.sources.content import exchange_content
from steplift.step.exchange import Options, interpret
from steplift.step.p21.population import Population
from steplift.vocabulary import FileIris

if TYPE_CHECKING:
    from pyoxigraph import Quad


def rdf_records(stated: Stated, quads: Callable[[], Iterable[Quad]], options: Options) -> Records:
    """`stated` has seen the graph. `quads` gives all of it again, if that is needed."""
    if stated.has_arm and not stated.files():
        found = stated.records()
        if not any(map(found.of, PRODUCTS)):
            found.extend(_products_of_no_file(stated.source(None), quads(), options))
        return found
    if not (early := stated.early_files()):
        return stated.records()
    from steplift.rdf.lowering.populations import populations

    found, read = Records(), set()
    try:
        with warnings.catch_warnings():
            # They are about writing a file, which this is not.
            warnings.simplefilter("ignore", StepliftWarning)
            for population, base, edited, _ in populations(
                quads(), schema=options.schema, tolerant=True
            ):
                file = FileIris(population.digest, base).file
                # Where someone has changed the `sl:` triples, those are what the file now states.
                if file in early:
                    population.file = stated.source(file).name
                    content = exchange_content(
                        interpret(population, options._replace(map=True)), base
                    )
                    if edited:
                        # Format 1 has no `sl:` triples of products.
                        for kind in PRODUCTS:
                            found.extend(content.records.of(kind))
                    elif content.records:
                        found.update(content.records)
                        read.add(file)
    except StepliftError as error:
        cause = f"only its sl: triples are read, which tell no plans or parts, since {error.cause}"
        warn(f"{cause}; lift the file again", stated.source(None).name)
        return stated.records()
    found.update(stated.records(but=read))
    return found


class _OwnIris(FileIris):
    """Instances keep the IRIs that their graph gives them."""

    def __init__(self, digest: str, file: str, nodes: dict[int, str]) -> None:
        super().__init__(digest)
        self.file, self._nodes = file, nodes

    def instance(self, number: int) -> str:
        return self._nodes.get(number) or super().instance(number)


def _products_of_no_file(source: Source, quads: Iterable[Quad], options: Options) -> list[object]:
    """`arm:` triples that someone wrote or cut out are read as additions to an empty file."""
    from steplift.rdf.lifting.graphs import triples
    from steplift.rdf.lowering.populations import populations
    from steplift.records.arm.extraction import exchange_records

    empty = Population(source.name, hashlib.sha256(source.iri.encode()).hexdigest())
    empty.header = [("FILE_SCHEMA", (("STEPLIFT_ARM",),))]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", StepliftWarning)
            graph = chain(triples(interpret(empty, options)), quads)
            (lowered,) = populations(graph, schema=options.schema, tolerant=True)
            lowered.population.file = source.name
            iris = _OwnIris(empty.digest, source.iri, lowered.nodes)
            records = exchange_records(interpret(lowered.population, options), iris)
    except StepliftError as error:
        warn(f"its arm: triples give no products, usages or properties: {error.cause}", source.name)
        return []
    if faults := lowered.population.unreadable:
        cause = f"{counted(len(faults), 'value')} of its arm: triples cannot be read"
        warn(f"{cause}, so answers about products may lack them: {faults[0].cause}", source.name)
    return [record for kind in PRODUCTS for record in records.lists.get(kind, ())]
