"""The records in RDF: as its `sl:` triples state them, or from the instances of format 1."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from steplift.base.errors import StepliftError, StepliftWarning, warn
from steplift.exchange import Options, interpret
from steplift.records.model import Records
from steplift.records.stated import Stated
from steplift.sources.content import exchange_content
from steplift.vocabulary import FileIris

if TYPE_CHECKING:
    from pyoxigraph import Quad


def rdf_records(stated: Stated, quads: Callable[[], Iterable[Quad]], options: Options) -> Records:
    """`stated` has seen the graph. `quads` gives all of it again, if that is needed."""
    if not (early := stated.early_files()):
        return stated.records()
    from steplift.rdf.lowering.populations import populations

    found, read = Records(), set()
    try:
        with warnings.catch_warnings():
            # They are about writing a file, which this is not.
            warnings.simplefilter("ignore", StepliftWarning)
            for population, base, edited in populations(
                quads(), schema=options.schema, tolerant=True
            ):
                file = FileIris(population.digest, base).file
                # Where someone has changed the `sl:` triples, those are what the file now states.
                if file in early and not edited:
                    population.file = stated.source(file).name
                    content = exchange_content(
                        interpret(population, options._replace(map=True)), base
                    )
                    if content.records:
                        found.update(content.records)
                        read.add(file)
    except StepliftError as error:
        cause = f"only its sl: triples are read, which tell no plans or parts, since {error.cause}"
        warn(f"{cause}; lift the file again", stated.source(None).name)
        return stated.records()
    found.update(stated.records(but=read))
    return found
