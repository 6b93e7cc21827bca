"""One exchange file as triples of pyoxigraph."""

from __future__ import annotations

from collections.abc import Iterator

import pyoxigraph

from steplift.rdf.formats import long_literals
from steplift.rdf.lifting.lifter import LiftOptions, ntriples
from steplift.step.exchange import Exchange

_FORMAT = pyoxigraph.RdfFormat.N_TRIPLES


def triples(exchange: Exchange, options: LiftOptions | None = None) -> Iterator[pyoxigraph.Quad]:
    """The triples, with each literal as lifting spells it."""
    for chunk in ntriples(exchange, options):
        yield from long_literals.parse(chunk.encode(), _FORMAT, lenient=True)
