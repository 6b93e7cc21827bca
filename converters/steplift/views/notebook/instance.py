"""One node of the graph, with its values as Python objects."""

from __future__ import annotations

from datetime import datetime
from functools import cached_property
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode

from steplift.base.cards import CardSection, card, one_line
from steplift.base.limits import MAX_NESTING
from steplift.base.moments import stamp
from steplift.rdf.literals import python_value
from steplift.rdf.results import Term
from steplift.step.express.model import underlying
from steplift.step.express.types import Aggregate
from steplift.step.schema_iris import property_term
from steplift.views.notebook.nodes import TYPE, Nodes
from steplift.vocabulary import ARM, FACT_NODE, RDF, ROOT, SL, local, short

_NAMING = (
    *("id", "name", "sl:identifier", "sl:itemid", "sl:slotid", "sl:filename"),
    *("fact:id", "fact:number", "fact:name", "fact:partnumber", "fact:path"),
)
_NAMED_AFTER = (ARM + "Product_view_definition.defined_version", ARM + "Product_version.of_product")
_USERS_SHOWN = 15
_SHOWN_OF_THING = ("fact:alias", "fact:name", "fact:owner", "fact:partNumber", "fact:slotOf")


def attribute_name(iri: str) -> str:
    """``id`` for ``arm:Product.id``. A property that is no attribute keeps its prefix."""
    return (
        local(iri).partition(".")[2] if iri.startswith(ROOT) and "." in local(iri) else short(iri)
    )


def value_text(value: object, most: int = 12) -> str:
    """An attribute's value as display text. A list is cut after `most` members; None is ``$``."""
    if isinstance(value, Instance):
        return str(value)
    if isinstance(value, list):
        more = [f"and {len(value) - most:,} more"] if len(value) > most else []
        return f"({', '.join([*map(value_text, value[:most]), *more])})"
    if isinstance(value, dict):
        return "; ".join(f"{name} {value_text(inner)}" for name, inner in value.items())
    return stamp(value) if isinstance(value, datetime) else "$" if value is None else str(value)


class Instance:
    """A node of the graph. ``instance["name"]`` gives a value, or another Instance."""

    def __init__(self, nodes: Nodes, iri: str) -> None:
        self._nodes = nodes
        self.iri = iri

    @cached_property
    def classes(self) -> list[str]:
        """The names of its most specific classes."""
        iris = self._nodes.classes(self.iri)
        own = [local(iri) for iri in iris if iri.startswith(ROOT)]
        return own or [short(iri) for iri in iris]

    @cached_property
    def attributes(self) -> dict[str, Any]:
        """The values that are set, in the schema's order. An aggregate is a list."""
        about = self._nodes.about(NamedNode(self.iri))
        for empty in about.pop(SL + "empty", []):
            about[str(python_value(empty))] = []
        for key in (TYPE, *filter(None, map(self._nodes.renamed, list(about)))):
            about.pop(key, None)
        keys = [key for key in self._declared_properties if key in about]
        keys += [key for key in about if key not in keys]
        names = [attribute_name(key) for key in keys]
        return {
            name if names.count(name) == 1 else local(key): self._attribute_value(key, about[key])
            for key, name in zip(keys, names, strict=True)
        }

    @property
    def used_by(self) -> list[tuple[Instance, str]]:
        """Each instance that refers to this one, with the attribute by which it does."""
        users = self._nodes.users(NamedNode(self.iri))
        return [(Instance(self._nodes, iri), attribute_name(key)) for iri, key in users]

    def __getitem__(self, name: str) -> Any:
        """The value of an attribute, or None if it is not set."""
        if name in self.attributes:
            return self.attributes[name]
        about = self._nodes.about(NamedNode(self.iri))
        for key in (*about, *self._declared_properties):
            if name.lower() in (attribute_name(key).lower(), local(key).lower()):
                return self._attribute_value(key, about[key]) if key in about else None
        raise KeyError(f"{self} has no {name!r}; it has {', '.join(self.attributes)}")

    def __contains__(self, name: str) -> bool:
        """Whether the attribute is set."""
        try:
            return self[name] is not None
        except KeyError:
            return False

    __iter__ = None
    """Python would otherwise loop over ``instance[0]``, ``instance[1]`` and so on."""

    @cached_property
    def _declared_properties(self) -> list[str]:
        """The property IRIs of its entities' explicit attributes, inherited ones first."""
        known = self._nodes.terms.entities
        leaves = (known[iri] for iri in self._nodes.classes(self.iri) if iri in known)
        every = (a for leaf in leaves for entity in leaf.ancestors for a in entity.attributes)
        return list(dict.fromkeys(property_term(a) for a in every if a.kind == "explicit"))

    def _attribute_value(self, key: str, terms: list[Term]) -> Any:
        """The Python value of the property `key`. A SET is a list even if it has one member."""
        attribute = self._nodes.terms.attributes.get(key)
        type_ = underlying((attribute.root.mirrors or attribute).root.type) if attribute else None
        values = [self._value(term, 0) for term in terms]
        is_set = isinstance(type_, Aggregate) and type_.kind == "SET"
        return values if is_set or len(values) != 1 else values[0]

    def _value(self, term: Term, depth: int) -> Any:
        """An RDF term as a Python value, or as an Instance if it refers to another node."""
        if isinstance(term, BlankNode) and depth < 2 * MAX_NESTING:
            return self._blank_node_value(term, depth + 1)
        if not isinstance(term, NamedNode):
            return python_value(term)
        constants: dict[str, Any] = {RDF + "nil": [], SL + "unset": None, SL + "derived": "*"}
        if term.value in constants:
            return constants[term.value]
        if term.value.startswith(ROOT):
            return attribute_name(term.value)
        return Instance(self._nodes, term.value)

    def _blank_node_value(self, node: BlankNode, depth: int) -> Any:
        """A blank node as a list, as the value that it wraps, or as a dict of its properties."""
        about, items, seen = self._nodes.about(node), [], {node}
        while RDF + "first" in about:
            items.append(self._value(about[RDF + "first"][0], depth))
            rest = about.get(RDF + "rest", [node])[0]
            if not isinstance(rest, BlankNode) or rest in seen:
                return items
            seen.add(rest)
            about = self._nodes.about(rest)
        if carried := about.get(SL + "value") or about.get(SL + "content"):
            return self._value(carried[0], depth)
        return {short(key): self._value(terms[0], depth) for key, terms in about.items()}

    @cached_property
    def _label(self) -> str:
        """The instance's id and name. A version or a view uses those of its product."""
        iri = self.iri
        for key in _NAMED_AFTER:
            targets = self._nodes.about(NamedNode(iri)).get(key, [])
            iri = next((term.value for term in targets if isinstance(term, NamedNode)), iri)
        about = self._nodes.about(NamedNode(iri))
        texts = [
            term.value
            for wanted in _NAMING
            for key, terms in about.items()
            if attribute_name(key).lower() == wanted
            for term in terms
            if isinstance(term, Literal) and term.value.strip() not in ("", "/IGNORE", "/NULL")
        ]
        return one_line(", ".join(list(dict.fromkeys(texts))[:2]), 100)

    @property
    def _title(self) -> str:
        """The node's short name and its classes, such as ``#17 Product``."""
        name, classes = self._nodes.place(self.iri)[1], " & ".join(self.classes)
        if self.iri.startswith(FACT_NODE):
            return classes
        if name.lower().startswith(f"{classes.lower()} "):
            return classes + name[len(classes) :]
        is_identity = self.iri.startswith("urn:steplift:") and not name.startswith("#")
        return (f"{classes} {name}" if is_identity else f"{name} {classes}").strip()

    def __str__(self) -> str:
        return f"{self._title}: {self._label}" if self._label else self._title

    def __repr__(self) -> str:
        return f"<Instance {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and other.iri == self.iri

    def __hash__(self) -> int:
        return hash(self.iri)

    def _repr_html_(self) -> str:
        file = self._nodes.place(self.iri)[0]
        where = f"{self.iri} in {self._nodes.files[file]}" if file else self.iri
        values = [(name, value_text(value)) for name, value in self.attributes.items()]
        users = self.used_by
        rows = [(str(user), name) for user, name in users[:_USERS_SHOWN]]
        if len(users) > len(rows):
            rows.append((f"and {len(users) - len(rows):,} more", ""))
        sections = [
            CardSection(("attribute", "value"), values),
            CardSection(("used by", "as"), rows),
        ]
        if not (thing := self._nodes.thing(self.iri)):
            return card(str(self), [where], sections)
        if self.iri.startswith(FACT_NODE):
            # The thing's own tables already show its totals and what refers to it.
            kept = [row for row in values if row[0] in _SHOWN_OF_THING]
            sections = [CardSection(("attribute", "value"), kept)]
        return card(str(self), [where, *thing.totals()], [*thing.sections(), *sections])


def node_name(nodes: Nodes, node: object) -> str:
    """A node or a value as a message names it, such as ``#17 'ENG-L' in fleet.stp``."""
    if not isinstance(node, NamedNode):
        return repr(getattr(node, "value", node))
    class_, _, label = str(Instance(nodes, node.value)).partition(": ")
    if node.value.startswith(FACT_NODE):
        return f"{class_} {label!r}" if label else f"<{node.value}>"
    file, name = nodes.place(node.value)
    where = f" in {nodes.files[file]}" if file and len(nodes.files) > 1 else ""
    return f"{name}{f' {label!r}' if label else ''}{where}"
