"""What a value of each type must be, in SHACL Core."""

from __future__ import annotations

from collections.abc import Iterable

from steplift.base.literals import quoted
from steplift.base.turtle import Blank, Node, statement
from steplift.ontology.shacl.logic.core import Constraints, path_node, typed_as
from steplift.ontology.shacl.logic.paths import MEMBERS, REST, Path, repeated
from steplift.ontology.shacl.terms import Terms
from steplift.ontology.shacl.translation.encoding import element_type, is_whole_real, keeps_keyword
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.step import schema_iris
from steplift.step.express.model import (
    DefinedType,
    Entity,
    Enumeration,
    NamedType,
    Select,
    chain,
    underlying,
)
from steplift.step.express.types import Aggregate, Generic, Simple, Type

_DATATYPES = {
    "STRING": "xsd:string",
    "BINARY": "sl:binary",
    "INTEGER": "xsd:integer",
    "BOOLEAN": "xsd:boolean",
}


def size_limits(aggregate: Aggregate) -> tuple[int, int | None]:
    """The least and the greatest size, as far as literals give them."""
    lower, upper = (b if isinstance(b, int) else None for b in (aggregate.lower, aggregate.upper))
    if aggregate.kind != "ARRAY":
        return lower or 0, upper
    return (0, None) if lower is None or upper is None else (upper - lower + 1,) * 2


def counts(least: int, most: int | None, extra: int = 0) -> Constraints:
    """sh:minCount and sh:maxCount for these bounds, each raised by `extra`."""
    lower: Constraints = [("sh:minCount", str(least + extra))] if least > 0 else []
    return lower if most is None else [*lower, ("sh:maxCount", str(max(most + extra, 0)))]


class ValueShapes:
    def __init__(self, kinship: Kinship, terms: Terms) -> None:
        self._kinship, self._terms = kinship, terms
        self.used: dict[Select | Enumeration, None] = {}
        """The types whose shapes the constraints so far refer to."""

    def constraints(
        self, type_: Type, inside: tuple[Type, ...] = (), stored: Type | None = None
    ) -> Constraints:
        """Constraints that a node is a value of this type.

        `inside` are the types that it is a part of; `stored` is the one that was first declared.
        """
        base = underlying(type_)
        if stored and keeps_keyword(stored, type_):
            return [("sh:node", Blank(*self._akin(chain(type_)), *self._content(base, inside)))]
        if isinstance(base, Entity):
            return [("sh:class", self._terms.class_(base))]
        if isinstance(base, Simple):
            return _simple(Simple("NUMBER") if stored and is_whole_real(stored, base) else base)
        if isinstance(base, Aggregate):
            return (
                [] if base in inside else [("sh:node", self._list(base, (*inside, base), stored))]
            )
        if not isinstance(base, Select | Enumeration):
            return []
        # SHACL leaves a shape that refers to itself undefined.
        if any(isinstance(s, Select) and base in self._kinship.containing(s) for s in inside):
            assert isinstance(base, Select)
            return self._membership(base.leaves)
        self.used[base] = None
        return [("sh:node", self._terms.shape(base))]

    def _list(self, aggregate: Aggregate, inside: tuple[Type, ...], stored: Type | None) -> Blank:
        """A shape for an rdf:List that checks its length and the type of its members."""

        def path(path_: Path) -> tuple[str, Node]:
            return "sh:path", path_node(path_, self._terms.prefixes)

        # The cells are one more than the members: rdf:nil ends them.
        cells = [("sh:hasValue", "rdf:nil"), *counts(*size_limits(aggregate), extra=1)]
        member = self.constraints(aggregate.element, inside, stored and element_type(stored))
        if aggregate.optional and member:
            member = [("sh:or", (Blank(("sh:in", ("sl:unset",))), Blank(*member)))]
        members = [("sh:property", Blank(path(MEMBERS), *member))] if member else []
        return Blank(("sh:property", Blank(path(repeated(REST)), *cells)), *members)

    def _akin(self, types: list[NamedType]) -> Constraints:
        """Constraints that a typed value is of the first type in a chain of defined types.

        A value of a later type in the chain passes too, unless it is of a type outside the chain.
        """
        if len(types) < 2:
            return self._membership(types) if types else []
        named = self._kinship.schema.types.values()
        others = [other for other in named if types[-1] in chain(other) and other not in types]
        plain = [*self._membership(types[-1:]), ("sh:not", Blank(*self._membership(others)))]
        return [("sh:or", (Blank(*self._membership(types[:1])), Blank(*plain)))]

    def _content(self, base: Type, inside: tuple[Type, ...]) -> Constraints:
        """Constraints that a typed value holds exactly one value, of type `base`."""
        path = ("sh:path", "sl:value" if isinstance(base, Simple) else "sl:content")
        return [("sh:property", Blank(path, *counts(1, 1), *self.constraints(base, inside)))]

    def _membership(self, types: Iterable[NamedType]) -> Constraints:
        """Constraints that a node has the class of at least one of these types."""
        classes = [self._terms.class_(type_) for type_ in types]
        constraints: Constraints = typed_as(classes) if classes else [("sh:in", ())]
        if constraints[0][0] != "sh:path":
            return constraints
        # Under sh:node, npm's shacl-engine mishandles a qualified shape.
        others = ("sh:not", Blank(("sh:in", tuple(classes))))
        return [("sh:not", Blank(("sh:path", "rdf:type"), others))]

    def named(self, type_: Select | Enumeration) -> str:
        """The named shape that allows only a SELECT's members or an ENUMERATION's items."""
        if isinstance(type_, Select):
            constraints = self._select(type_)
        else:
            items = (self._terms.iri(schema_iris.item_term(type_, item)) for item in type_.items)
            constraints = [("sh:in", tuple(items))]
        pairs = [("a", "sh:NodeShape"), ("rdfs:label", quoted(type_.name)), *constraints]
        return statement(self._terms.shape(type_), pairs)

    def nested(self, type_: DefinedType) -> str:
        """The shape of a typed value that may hold others of its type. It targets each of them."""
        pairs = [("a", "sh:NodeShape"), ("rdfs:label", quoted(type_.name))]
        target = ("sh:targetClass", self._terms.class_(type_))
        content = self._content(underlying(type_), ())
        return statement(self._terms.shape(type_), [*pairs, target, *content])

    def _select(self, select: Select) -> Constraints:
        """Constraints that a node is a value of one of the SELECT's members."""
        groups: dict[Type | None, list[NamedType]] = {}
        for leaf in select.leaves:
            groups.setdefault(None if isinstance(leaf, Entity) else underlying(leaf), []).append(
                leaf
            )
        options = []
        for base, leaves in groups.items():
            option = self._membership(leaves)
            if base is not None and not isinstance(base, Generic):
                option += self._content(base, (select,))
            options.append(option)
        if len(options) == 1:
            return options[0]
        return (
            [("sh:or", tuple(Blank(*option) for option in options))] if options else [("sh:in", ())]
        )


def _simple(type_: Simple) -> Constraints:
    """Constraints on the datatype and length of a literal of this simple type."""
    if type_.kind == "LOGICAL":
        return [("sh:in", ("true", "false", '"unknown"'))]
    if type_.kind not in _DATATYPES:
        return [("sh:or", tuple(Blank(("sh:datatype", t)) for t in ("xsd:double", "xsd:integer")))]
    found: Constraints = [("sh:datatype", _DATATYPES[type_.kind])]
    if type_.kind == "STRING" and isinstance(type_.width, int):
        found += [("sh:minLength", str(type_.width))] if type_.fixed else []
        found.append(("sh:maxLength", str(type_.width)))
    return found
