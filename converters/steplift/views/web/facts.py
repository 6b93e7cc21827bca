"""Reading single facts from the store, and finding the facts that a page is about."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from pyoxigraph import Literal, NamedNode

from steplift.base.display import natural
from steplift.records.stated import file_of, row_of
from steplift.views.reader import moment_of
from steplift.views.web.triples import TYPE, Data, texts
from steplift.vocabulary import ARM, FACT, SL


def _term(name: str) -> str:
    """The IRI of a name in `fact:`. A whole IRI is returned unchanged."""
    return name if ":" in name else FACT + name


@dataclass(frozen=True)
class Fact:
    """A fact or any other node. Methods take a term as a name in `fact:` or as a whole IRI."""

    data: Data = field(compare=False, repr=False)
    iri: str

    def texts(self, name: str) -> list[str]:
        """The values of the property `name`, as text."""
        return texts(self.data.about(NamedNode(self.iri)), _term(name))

    def text(self, name: str) -> str:
        """The first value of the property `name` as text, or "" if it has none."""
        return next(iter(self.texts(name)), "")

    def moment(self, name: str) -> datetime | None:
        """The value of the property `name` as a datetime in UTC, or None."""
        return moment_of(self.text(name))

    def is_a(self, *classes: str) -> bool:
        """Whether the node has any of these classes as a type."""
        return not set(map(_term, classes)).isdisjoint(self.texts(TYPE))

    def all(self, name: str) -> list[Fact]:
        """The nodes that the property `name` links to. `one` gives the first."""
        values = self.data.about(NamedNode(self.iri)).get(_term(name), ())
        return [Fact(self.data, value.value) for value in values if isinstance(value, NamedNode)]

    def one(self, name: str) -> Fact | None:
        """The first node that the property `name` links to, or None."""
        return next(iter(self.all(name)), None)

    def having(self, name: str) -> list[Fact]:
        """The nodes whose property `name` has this node as its value."""
        return [Fact(self.data, iri) for iri in self.data.having(_term(name), self.iri)]

    @property
    def id(self) -> str:
        """The text that identifies the node on a page: its id, else its number, else its name."""
        return self.text("id") or self.text("number") or self.text("name") or "(no id)"

    @property
    def order(self) -> tuple[object, ...]:
        """A sort key: by id in natural order, and then by IRI."""
        return natural(self.id), self.iri


def of_class(data: Data, class_: str) -> list[Fact]:
    """The nodes that have this class as a type."""
    return Fact(data, _term(class_)).having(TYPE)


def with_text(data: Data, name: str, text: str) -> list[Fact]:
    """The nodes whose property `name` is exactly this text, sorted by id."""
    subjects = (quad.subject for quad in data.match(None, _term(name), Literal(text)))
    found = {Fact(data, node.value) for node in subjects if isinstance(node, NamedNode)}
    return sorted(found, key=lambda fact: fact.order)


def pointing_at(facts: Iterable[Fact], *names: str) -> list[Fact]:
    """The nodes that link to any of these facts by any of these properties."""
    return list(dict.fromkeys(f for fact in facts for name in names for f in fact.having(name)))


def products_of(thing: Fact) -> list[Fact]:
    """The `fact:Product` nodes of a thing, one for each file that describes it."""
    return [thing] if thing.is_a("Product") else pointing_at(thing.all("instance"), "standsFor")


def _things(instances: Iterable[Fact]) -> list[Fact]:
    """The fleet's things and slots that these instances of files describe."""
    return [fact for fact in pointing_at(instances, "instance") if fact.text("node")]


def subjects(node: Fact) -> list[Fact]:
    """The facts whose dossiers are on a node's page. A shared node may stand for several."""
    if node.is_a("Product"):
        things = _things(node.all("standsFor"))
        return things if len(things) == 1 else [node]
    if node.text("node") or node.is_a("Flight", "Activity"):
        return [node]
    found = pointing_at([node], "node", "otherNode")
    found = found or pointing_at(node.having(SL + "ownerless"), "node", "otherNode")
    if node.text(SL + "identity"):
        found = _things([node]) or pointing_at(node.all(SL + "identity"), "node", "otherNode")
    if not found and node.is_a(ARM + "Product"):
        found = [fact for product in node.having("standsFor") for fact in subjects(product)]
    if not found and node.is_a(SL + "Flight", ARM + "Activity_actual"):
        events = pointing_at([node], "record", "instance")
        found = [fact for fact in events if fact.is_a("Flight", "Activity")]
    return sorted(found, key=lambda fact: (fact.order[0], fact.text("partNumber"), fact.iri))


def page_of(fact: Fact) -> str:
    """The IRI that links to a fact lead to: its `sl:` node, unless other things share that."""
    if fact.is_a("Product"):
        (fact,) = subjects(fact)
    node = fact.one("node")
    is_own = node and node.text(TYPE) and subjects(node) == [fact]
    return node.iri if node and is_own else fact.iri


def file_name(file: Fact) -> str:
    """A file's name. Without the file's own triples, the name comes from a doubt or the IRI."""
    name = file.text(SL + "fileName") or file.text(SL + "tableName")
    doubts = () if name else file.data.match(None, FACT + "source", NamedNode(file.iri))
    if (quad := next(iter(doubts), None)) and isinstance(quad.subject, NamedNode):
        name = Fact(file.data, quad.subject.value).text("file")
    return name or f"file {file.iri[-24:][:8]}"


def place(record: Fact) -> str:
    """Where a record is stated, as in ``fleet.xlsx, Installs, row 4``."""
    own = file_of(record.iri)
    file = record.one(SL + "inFile") or record.one(SL + "statedIn")
    file = file or (Fact(record.data, own) if own else None)
    if not file:
        return ""
    key = record.iri[len(own) + 1 :] if own else ""
    line, sheet = record.text(SL + "line"), record.text(SL + "sheet")
    unit = "row" if file.is_a(SL + "TableFile") else "line"
    if row := row_of(record.iri):
        line, sheet, unit = line or row[1], sheet or row[0] or "", "row"
    elif not line and (number := re.search("[0-9]+", key)):
        line, unit = f"#{number[0]}", "instance"
    steps = file_name(file), sheet, line and f"{unit}\xa0{line}"
    return ", ".join(filter(None, steps))
