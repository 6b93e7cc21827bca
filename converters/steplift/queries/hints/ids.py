"""Hints about an id that matches nothing."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping

from steplift.base.literals import sparql_match
from steplift.queries.hints.nearest import did_you_mean, nearest
from steplift.queries.reading import ValueTest
from steplift.store.graph import Graph
from steplift.vocabulary import FACT, ROOT, XSD

_ID_LIKE = re.compile(r"(?i:[#._](?:id|identifier|alias|number))$|[a-z](?:Id|Number)$")
NAMES = (FACT + "id", FACT + "alias")
_MOST_IDS = 100_000
"""How many ids are searched for similar ones."""


def is_id_like(property_: str) -> bool:
    """Whether a property is one of steplift's, and its name suggests that it holds an id."""
    return property_.startswith(ROOT) and _ID_LIKE.search(property_) is not None


def _path(properties: Collection[str]) -> str:
    """A SPARQL path that matches any of these properties."""
    return "|".join(f"<{property_}>" for property_ in sorted(properties))


def _has(graph: Graph, pattern: str, name: str) -> bool:
    """Whether the graph has a match for `pattern` in which ?name is this name."""
    return graph.ask(f"ASK {{ {sparql_match(pattern, name, '?name')} }}")


def _near(graph: Graph, pattern: str, name: str) -> str:
    """The end of a message, which suggests ids that are similar to `name`."""
    rows = graph.texts(f"SELECT DISTINCT ?name {{ {pattern} ?name }} LIMIT {_MOST_IDS}")
    others = (id_ for (id_,) in rows if id_ and id_ != name)
    return did_you_mean([repr(one) for one in nearest(name, others)])


def unknown_id(graph: Graph, properties: Collection[str], what: str, name: str) -> Iterator[str]:
    """A hint if none of the `properties` has the value `name`. `what` names them in the hint."""
    pattern = f"?thing {_path(properties)}"
    if properties and not _has(graph, pattern, name):
        yield f"nothing has the {what} {name!r}{_near(graph, pattern, name)}"


def unknown_in_filter(graph: Graph, names: Mapping[str, str | None]) -> Iterator[str]:
    """Hints on the asset, slot and item ids that nothing has. An empty id is not checked."""
    slots = "?thing a fact:Slot ; fact:id"
    things = f"{{ ?thing a fact:Individual }} UNION {{ ?thing a fact:Part }} ?thing {_path(NAMES)}"
    for role, name in names.items():
        own, other = (slots, things) if role == "slot" else (things, slots)
        if not name or _has(graph, own, name):
            continue
        cause = f"no {role} has the id{'' if role == 'slot' else ' or alias'} {name!r}"
        if _has(graph, other, name):
            yield f"{cause}; {'an asset or an item' if role == 'slot' else 'a slot'} has it"
        else:
            yield cause + _near(graph, own, name)


def unknown_in_query(graph: Graph, compared: ValueTest, spelt: Callable[[str], str]) -> str | None:
    """A hint if a query compares an id with a constant that nothing has."""
    properties, operator, constant, as_text = compared
    if operator != "=" or not constant.is_needed or not all(map(is_id_like, properties)):
        return None
    name, pattern = constant.value, f"?thing {_path(properties)}"
    what = " or ".join(sorted(map(spelt, properties)))
    is_there = _has(graph, pattern, name)
    if constant.datatype != XSD + "string":
        return f'{what} is plain text: write "{name}"' if is_there and not as_text else None
    if is_there:
        return None
    cause = f"nothing has the {what} {name!r}"
    if properties < {*NAMES} and _has(graph, f"?thing {_path(NAMES)}", name):
        has = "an alias" if FACT + "id" in properties else "an id"
        return f"{cause}; it is {has}, and {'|'.join(map(spelt, NAMES))} matches both"
    return cause + _near(
        graph, f"?thing {_path(NAMES)}" if properties < {*NAMES} else pattern, name
    )
