"""Plain MIM values, as the types of ARM attributes want them."""

from __future__ import annotations

from collections.abc import Callable

from steplift.step.express.model import DefinedType, Entity, Enumeration, Select, underlying
from steplift.step.express.types import Aggregate, Simple, Type
from steplift.step.mapping.paths import Node, as_text, plain
from steplift.step.p21.population import Binary, Enum, Instance, Ref, Typed, Value

_LOGICALS = {"BOOLEAN": ("T", "F"), "LOGICAL": ("T", "F", "U")}
_WORDS = {"true": "T", "false": "F", "unknown": "U"}


def convert(node: Node, type_: Type, lineage: Callable[[str], list[str]]) -> Value:
    """The value of `type_` that says the same as a MIM value, or None if there is none.

    `lineage` gives the names of a MIM defined type and of those that it specializes.
    """
    type_ = underlying(type_)
    value = plain(node)
    if isinstance(value, Instance | Ref) or isinstance(type_, Entity):
        return None
    if isinstance(type_, Select):
        return _typed(node, type_, lineage)
    if isinstance(type_, Aggregate):
        if type(value) is not tuple:
            return None
        converted = tuple(convert(member, type_.element, lineage) for member in value)
        return None if None in converted else converted
    if isinstance(type_, Enumeration):
        item = (as_text(value) or "").strip().lower().replace(" ", "_")
        return Enum(item.upper()) if item in type_.items else None
    return _simple(value, type_.kind) if isinstance(type_, Simple) else value


def _simple(value: Value, kind: str) -> Value:
    """Convert a value to a simple type, such as STRING or REAL; None if it cannot be."""
    if kind == "STRING":
        return as_text(value)
    if kind == "BINARY":
        return value if type(value) is Binary else None
    if kind in _LOGICALS:
        item = value if type(value) is Enum else _WORDS.get(as_text(value) or "")
        return Enum(item) if item in _LOGICALS[kind] else None
    if isinstance(value, float):
        return value if kind != "INTEGER" else int(value) if value.is_integer() else None
    if type(value) is int:
        return float(value) if kind == "REAL" and abs(value) <= 2**53 else value
    return None


def _typed(node: Node, select: Select, lineage: Callable[[str], list[str]]) -> Value:
    """Convert a value to a typed member of a SELECT; None if no member can hold it.

    A member named like the value's own type is tried first, then those that suit its kind.
    """
    leaves = {leaf.key: leaf for leaf in select.typed_leaves}
    named = [leaves[n] for n in lineage(node.keyword) if n in leaves] if type(node) is Typed else []
    others = [leaf for kind in _kinds(plain(node)) for leaf in leaves.values() if _is(leaf, kind)]
    for leaf in named + others:
        value = convert(node, leaf, lineage)
        if value is not None:
            return Typed(leaf.name.upper(), value)
    return None


def _kinds(value: Node) -> tuple[str, ...]:
    """The kinds of type that could hold a value, in order of preference."""
    if type(value) is Enum:
        return ("ENUMERATION", "BOOLEAN", "LOGICAL", "STRING")
    if isinstance(value, str):
        return ("BINARY",) if type(value) is Binary else ("STRING", "ENUMERATION")
    if isinstance(value, tuple):
        return ("AGGREGATE",)
    return ("NUMBER", "REAL") if isinstance(value, float) else ("NUMBER", "INTEGER", "REAL")


def _is(leaf: DefinedType | Enumeration, kind: str) -> bool:
    """Whether a type's underlying kind is `kind`, such as REAL, AGGREGATE or ENUMERATION."""
    type_ = underlying(leaf)
    if isinstance(type_, Simple):
        return type_.kind == kind
    return kind == ("AGGREGATE" if isinstance(type_, Aggregate) else "ENUMERATION")
