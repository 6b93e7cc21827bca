"""TYPEOF and ROLESOF (ISO 10303-11, 15.25 and 15.20): the names of types, as sets of strings."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache

from steplift.step.evaluator.values import (
    UNKNOWN,
    AggregateValue,
    Datum,
    EntityValue,
    Unevaluable,
    family,
    kept,
    named_type,
)
from steplift.step.evaluator.world import Kind
from steplift.step.express import tree
from steplift.step.express.model import Attribute, Declaration, Entity, NamedType, chain, underlying
from steplift.step.express.schema import Schema
from steplift.step.express.types import Simple

_GENERAL = {
    "INTEGER": ("INTEGER", "REAL", "NUMBER"),
    "REAL": ("REAL", "NUMBER"),
    "BOOLEAN": ("BOOLEAN", "LOGICAL"),
}


def _qualified(declaration: Declaration) -> str:
    """``SCHEMA.NAME`` in upper case, as TYPEOF gives it."""
    return f"{declaration.scope.name}.{declaration.name}".upper()


def as_exact_test(
    node: tree.BinaryOperation, named: Callable[[str], Entity | None]
) -> tree.BinaryOperation:
    r"""Rewrite ``TYPEOF(SELF\e) = TYPEOF(SELF)`` to test that SELF is an `e` and no more.

    ``<>`` is rewritten likewise, and any other node is returned unchanged. Elsewhere a group
    reference has the types of its whole instance.
    """
    whole = tree.Call("typeof", (tree.Self(),))
    if node.operator not in ("=", "<>") or whole not in (node.left, node.right):
        return node
    match node.left if node.right == whole else node.right:
        case tree.Call("typeof", (tree.Group(tree.Self(), name),)) if entity := named(name):
            own = entity.ancestors
            more = dict.fromkeys(s for above in own for s in above.subtypes if s not in own)
            listed = tree.Initializer(tuple((tree.String(_qualified(s)), None) for s in more))
            count = tree.Call("sizeof", (tree.BinaryOperation("*", listed, whole),))
            return tree.BinaryOperation(node.operator, count, tree.Number(0))
    return node


def _plain(value: Datum) -> str | None:
    """The name of a value's built-in type, such as INTEGER or SET; None if it has none."""
    sort = family(value)
    if sort == "number":
        return "INTEGER" if isinstance(value, int) else "REAL"
    if sort == "logical":
        return "LOGICAL" if value == UNKNOWN else "BOOLEAN"
    if sort == "aggregate":
        return None if value.kind == "AGGREGATE" else str(value.kind)
    return sort.upper() if sort in ("string", "binary") else None


class TypeNames:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self.spelling = cache(self._spelling)
        self._sets: dict[object, AggregateValue] = {}

    def _spelling(self, text: str) -> str:
        """The canonical spelling of a type's or a role's name, whatever its case and prefix."""
        named, role = self._schema.type_named(text), self._schema.role_named(text)
        return _qualified(named) if named else self.role(role[1]) if role else text.upper()

    def role(self, attribute: Attribute) -> str:
        """``SCHEMA.ENTITY.ATTRIBUTE`` for the attribute's first declaration, as in ROLESOF."""
        return f"{_qualified(attribute.root.entity)}.{attribute.root.name.upper()}"

    def names(self, names: Iterable[str]) -> AggregateValue:
        """A SET of type or role names, which other spellings of those names also match."""
        result = AggregateValue("SET", list(dict.fromkeys(names)))
        result.namer = self.spelling
        return result

    def of(self, value: Datum) -> AggregateValue:
        """``TYPEOF(value)``: the SET of the names of all the value's types."""
        if isinstance(value, EntityValue):
            if value.kind.doubt:
                raise Unevaluable(value.kind.doubt)
            if value.kind not in self._sets:
                self._sets[value.kind] = self._with_selects(value.kind.layout.entities, None)
            return self._sets[value.kind]
        named = named_type(value)
        key = (named, _plain(value))
        if key not in self._sets:
            base = named and underlying(named)
            declared = base.kind if isinstance(base, Simple) else None
            plain = "REAL" if declared == "REAL" and key[1] == "INTEGER" else key[1]
            self._sets[key] = self._with_selects(chain(named), plain)
        return self._sets[key]

    def _with_selects(self, types: Iterable[NamedType], plain: str | None) -> AggregateValue:
        """The names of `types`, of the SELECTs over them, and of `plain` and its supertypes."""
        own = list(types)
        selects = [select for type_ in own for select in self._schema.selects_over(type_)]
        general = _GENERAL.get(plain, (plain,)) if plain else ()
        result: AggregateValue = kept(self.names((*map(_qualified, (*own, *selects)), *general)))
        return result

    def test(self, text: str) -> Callable[[Datum], bool]:
        """A function for ``text IN TYPEOF(value)``, which caches its answer by kind of instance."""
        named, name = self._schema.type_named(text), self.spelling(text)
        answers: dict[Kind, bool] = {}

        def holds(value: Datum) -> bool:
            if not isinstance(value, EntityValue):
                return name in self.of(value).members()
            answer = answers.get(value.kind)
            if answer is None:
                answer = answers[value.kind] = (
                    value.kind.is_a(named)
                    if isinstance(named, Entity)
                    else name in self.of(value).members()
                )
            return answer

        return holds
