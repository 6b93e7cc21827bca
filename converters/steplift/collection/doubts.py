"""Reading doubts back from a graph that holds the facts."""

from collections import defaultdict
from typing import NamedTuple

from steplift.records.model import Place
from steplift.resolution.doubts import EVERY_ANSWER, Doubt, order, unworded
from steplift.store.graph import Graph


class _Named(NamedTuple):
    iri: str
    id: str


def stored_doubts(graph: Graph, topics: list[str]) -> list[Doubt]:
    """The doubts of some topics, and those that could affect every answer."""
    listed = " ".join(f'"{topic}"' for topic in (*topics, EVERY_ANSWER))
    pattern = f"VALUES ?topic {{ {listed} }} ?x fact:topic ?topic ."
    described, ids = graph.described(pattern), defaultdict[str, str](str)
    if described:
        text = f"""SELECT DISTINCT ?thing ?id ?number {{ {pattern} ?x fact:about|fact:affects ?thing
          OPTIONAL {{ ?thing fact:id ?id }} OPTIONAL {{ ?thing fact:number ?number }} }}"""
        ids.update({thing or "": id_ or number or "" for thing, id_, number in graph.texts(text)})
    found = []
    for iri, said in described.items():
        rule, text, record, source, file, line = (
            min(said[name], default="")
            for name in ("rule", "message", "record", "source", "file", "line")
        )
        sheet, message = unworded(text)
        number = int(line) if line.isdecimal() and len(line) < 19 else None
        about, affects = (
            [_Named(thing, ids[thing]) for thing in sorted(said[name])]
            for name in ("about", "affects")
        )
        place = Place(record, graph.source(source, file), number, sheet)
        found.append(Doubt(rule, message, place, about, affects, iri))
    return sorted(found, key=order)
