"""Part 21 values as RDF terms. Each type gets one function, made once."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import count
from math import copysign
from typing import Any

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.rdf import terms
from steplift.rdf.layouts import TypeLayout, type_layout
from steplift.rdf.terms import DOUBLE, FIRST, INTEGER, NIL, REST
from steplift.step import schema_iris
from steplift.step.evaluator.constants import name_fault
from steplift.step.exchange import Model
from steplift.step.express.model import Entity, Enumeration, Select, underlying
from steplift.step.express.types import Aggregate, Generic, Simple, Type
from steplift.step.p21.population import (
    Binary,
    Derived,
    Enum,
    Form,
    Instance,
    Named,
    Real,
    Ref,
    Resource,
    Typed,
)
from steplift.step.xml.inferred import is_undeclared

Convert = Callable[[Any], str]
"""Gives a value's term, and adds the triples of any blank node in it to the output."""

_FIRST, _REST, _LAST = f" {FIRST} ", f" {REST} ", f" {REST} {NIL} .\n"
_TRUTHS = {"T": f'"true"^^{terms.BOOLEAN}', "F": f'"false"^^{terms.BOOLEAN}'}


# A double always has an exponent, so that Turtle can write the same literal bare.


def _double(value: float) -> str:
    digits = repr(value)
    if "n" in digits:
        return f'"{digits.upper().replace("NAN", "NaN")}"^^{DOUBLE}'
    return f'"{digits}"^^{DOUBLE}' if "e" in digits else f'"{digits}e0"^^{DOUBLE}'


_ZERO = _double(0.0)
_recent_double = lru_cache(maxsize=4096)(_double)
"""Coordinates recur, and finding a double's digits is slow. Not for 0.0, which equals -0.0."""


def _exact(value: Real) -> str:
    """An xsd:double literal with all the digits that the file wrote."""
    digits = value.text.lower()
    return f'"{digits}"^^{DOUBLE}' if "e" in digits else f'"{digits}e0"^^{DOUBLE}'


class ValueWriter:
    """Writes the values of one population into `out`, as N-Triples."""

    def __init__(
        self, model: Model, iris: vocabulary.FileIris, whole: ValueWriter | None = None
    ) -> None:
        """For a part of a file, `whole` is the writer whose output it joins."""
        self.model, self.iris = model, iris
        self.out: list[str] = whole.out if whole else []
        self.slips: list[tuple[str, object]] = []
        """The kind of each fault met, and the value at fault, for the caller to report."""
        self.types: dict[str, TypeLayout] = {}
        """The typed values met, by keyword."""
        self.integer_for_real = False
        population = model.population
        self.mapped = population.origins is not None
        self._external = population.external
        if whole:
            self._external |= whole.model.population.instances.keys() - population.instances.keys()
        self._mapped_prefix = iris.minted("arm", "")
        seed = f"{iris.key[:12]}{zlib.crc32(iris.file.encode()):08x}{'m' if self.mapped else 'n'}"
        self.blank: Callable[[], str] = (f"_:b{seed}{n}" for n in count(1)).__next__
        if whole:
            self.blank = whole.blank
        self._converters: dict[object, Convert] = {}
        self._typed: dict[str, Convert] = {}
        self.by_type: dict[type, Convert] = {
            type(None): lambda _: terms.UNSET,
            Derived: lambda _: terms.DERIVED,
            str: quoted,
            int: lambda value: f'"{value}"^^{INTEGER}',
            float: _double,
            Real: _exact,
            Ref: self._reference(None),
            Enum: lambda value: f"{quoted(value)}^^{terms.ENUMERATION}",
            Binary: lambda value: f"{quoted(value)}^^{terms.BINARY}",
            Named: lambda value: f"{quoted(value)}^^{terms.NAMED}",
            Resource: lambda value: self.node(*self.resource(value)),
            Typed: lambda value: (self._typed.get(value.keyword) or self._type(value))(value.value),
            tuple: lambda value: self.list_of([self.positional(member) for member in value]),
        }

    def close(self) -> None:
        """Break the cycles among the functions, so that the population is freed at once."""
        for table in (self._converters, self._typed, self.by_type):
            table.clear()

    def positional(self, value: object) -> str:
        """The term of a value for which no type is known."""
        return self.by_type[type(value)](value)

    def subject(self, number: int) -> str:
        """The IRI, in angle brackets, of the instance or mapped object with this number."""
        origins = self.model.population.origins
        if origins is None:
            return f"<{self.iris.instance(number)}>"
        if number in origins:
            return f"<{self.iris.mapped(number, origins[number])}>"
        return f"<{self._mapped_prefix}{+number}>"

    def node(self, *pairs: tuple[str, str]) -> str:
        """A new blank node with these properties and objects."""
        node = self.blank()
        self.state(node, pairs)
        return node

    def state(self, subject: str, pairs: Iterable[tuple[str, str]]) -> None:
        """Write a triple about `subject` for each pair of a property and an object."""
        self.out += [f"{subject} {property_} {object_} .\n" for property_, object_ in pairs]

    def resource(self, written: str) -> list[tuple[str, str]]:
        """The properties and objects for an external reference: its IRI and its text as written."""
        iri = vocabulary.resource(written, self.iris)
        return [(terms.RESOURCE, f"<{iri}>"), (terms.AS_WRITTEN, quoted(written))]

    def list_of(self, members: list[str]) -> str:
        """Write an RDF list of these terms, and return its head. Pops the last of `members`."""
        if not members:
            return NIL
        out, blank = self.out, self.blank
        last = members.pop()
        head = cell = blank()
        for member in members:
            rest = blank()
            out.append(f"{cell}{_FIRST}{member} .\n{cell}{_REST}{rest} .\n")
            cell = rest
        out.append(f"{cell}{_FIRST}{last} .\n{cell}{_LAST}")
        return head

    def converter(self, type_: Type) -> Convert:
        """The function for values of a type. One of another type is written by position."""
        type_ = underlying(type_)
        key = (type(type_), type_)
        if key not in self._converters:
            # A type may be an aggregate of itself.
            self._converters[key] = lambda value: self._converters[key](value)
            self._converters[key] = self._converter(type_)
        return self._converters[key]

    def _converter(self, type_: Type) -> Convert:
        """Build the function that turns values of this underlying type into RDF terms."""
        match type_:
            case Entity():
                return self._reference(frozenset([type_]))
            case Select():
                return self._select(type_)
            case Enumeration():
                items = {i.upper(): f"<{schema_iris.item_term(type_, i)}>" for i in type_.items}
                return self._choice(items)
            case Aggregate():
                return self._aggregate(type_)
            case Simple():
                return self._simple(type_.kind)
        return self.positional

    def _wrong(self, value: object) -> str:
        """The term for a value that is not of its declared type. Any fault is noted in `slips`."""
        if type(value) is Named:
            if not self.model.stand_in and name_fault(
                self.model.schema, self.model.population, value
            ):
                self.slips.append(("name", value))
        elif not (type(value) is Ref and value in self._external):
            self.slips.append(("type", value))
        return self._verbatim(value)

    def _verbatim(self, value: object) -> str:
        """A value's term, marked so that lowering will not convert it to the declared type."""
        if type(value) is tuple:
            return self.list_of([self._verbatim(member) for member in value])
        self.integer_for_real |= type(value) is int
        term = self.positional(value)
        return f"{term}^^{terms.STRING}" if term == terms.UNKNOWN else term

    def _reference(
        self, entities: frozenset[Entity] | None, typed: Convert | None = None
    ) -> Convert:
        """A converter of references, which notes dangling ones and targets not of `entities`.

        `typed` converts the typed values that a SELECT may have in place of a reference.
        """
        find = self.model.population.instances.get
        prefix, mapped, subject = self.iris.prefix, self.mapped, self.subject
        suitable: set[int] = set()

        def check(value: Ref, target: Instance | None) -> None:
            """Note a dangling or wrongly typed reference, or remember that its target fits."""
            if target is None:
                if value not in self._external:
                    self.slips.append(("dangling", value))
            elif entities is None or self._is_one_of(target.form, entities):
                suitable.add(id(target.form))
            else:
                self.slips.append(("type", value))

        def convert(value: Any) -> str:
            if type(value) is not Ref:
                return typed(value) if typed and type(value) is Typed else self._wrong(value)
            if mapped:
                return subject(value)
            target = find(value)
            if target is None or id(target.form) not in suitable:
                check(value, target)
            return f"<{prefix}{+value}>"

        return convert

    def _is_one_of(self, form: Form, entities: frozenset[Entity]) -> bool:
        """Whether instances of a form may be of one of the entities. Unknown ones always may."""
        layout = self.model.schema.layout(*form)
        return (
            bool(layout.unknown)
            or is_undeclared(layout)
            or not entities.isdisjoint(layout.entity_set)
        )

    def _select(self, select: Select) -> Convert:
        """A converter for the values of a SELECT: references and typed values."""
        if self.model.stand_in:
            return self.positional
        entities = frozenset(leaf for leaf in select.leaves if isinstance(leaf, Entity))
        return self._reference(entities, self.by_type[Typed])

    def _choice(self, items: dict[str, str]) -> Convert:
        """A converter that looks up an enumeration or logical value in `items`."""

        def convert(value: Any) -> str:
            return items[value] if type(value) is Enum and value in items else self._wrong(value)

        return convert

    def _aggregate(self, aggregate: Aggregate) -> Convert:
        """A converter that writes an aggregate as an RDF list."""
        strict, list_of = self.converter(aggregate.element), self.list_of
        member: Convert = strict
        if aggregate.optional:
            member = lambda value: terms.UNSET if value is None else strict(value)  # noqa: E731

        def convert(value: Any) -> str:
            if type(value) is not tuple:
                return self._wrong(value)
            return list_of(list(map(member, value)))

        return convert

    def _simple(self, kind: str) -> Convert:
        """A converter that writes values of a simple type, such as STRING, as literals."""
        if kind in ("BOOLEAN", "LOGICAL"):
            return self._choice(_TRUTHS if kind == "BOOLEAN" else {**_TRUTHS, "U": terms.UNKNOWN})
        wrong = self._wrong
        if kind == "STRING":
            text = lru_cache(maxsize=64)(quoted)  # Exporters repeat a few names without end.
            return lambda value: text(value) if type(value) is str else wrong(value)
        if kind in ("BINARY", "INTEGER"):
            due = Binary if kind == "BINARY" else int
            write = self.by_type[due]
            return lambda value: write(value) if type(value) is due else wrong(value)

        def number(value: Any) -> str:
            if type(value) is float:
                if value:
                    return _recent_double(value)
                return _ZERO if copysign(1.0, value) > 0 else _double(value)
            if type(value) is Real:
                return _exact(value)
            if type(value) is not int:
                return wrong(value)
            self.integer_for_real |= kind == "REAL"
            return f'"{value}"^^{INTEGER}'

        return number

    def _type(self, first: Typed) -> Convert:
        """Build and cache the converter that wraps this keyword's values in typed blank nodes."""
        keyword, schema = first.keyword, self.model.schema
        layout = self.types[keyword] = type_layout(schema, keyword)
        content = self.converter(schema.type_keywords.get(keyword.lower(), Generic()))
        typing = ["", *(f" {terms.TYPE} {class_} .\n" for class_ in layout.classes)]
        append, blank = self.out.append, self.blank

        def convert(value: Any) -> str:
            node, term = blank(), content(value)
            property_ = terms.VALUE if term[0] == '"' else terms.CONTENT
            append(f"{node.join(typing)}{node} {property_} {term} .\n")
            return node

        self._typed[keyword] = convert
        return convert
