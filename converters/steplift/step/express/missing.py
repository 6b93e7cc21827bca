"""Leaving unchecked whatever depends on an undeclared type, so that it is not called wrong."""

import re

from steplift.step.express.model import (
    Declaration,
    DefinedType,
    Entity,
    Function,
    Select,
    underlying,
)
from steplift.step.express.schema import Schema
from steplift.step.express.types import Aggregate, Code, Generic, Type

_TYPE_STRING = re.compile(r"'(?:\w*\.)?([A-Z][A-Z0-9_]*)(?:\.\w+)?'")


def loosen(schema: Schema, missing: dict[Declaration, list[str]]) -> None:
    """Change a schema so that the types and rules that need undeclared types go unchecked.

    `missing` has the undeclared types that each declaration names, in lower case.
    """
    gaps = _open_selects(schema, missing)
    schema.open_selects = frozenset(gaps)
    names = {select.key: name for select, name in gaps.items()}
    declared = schema.entities.keys() | schema.types.keys()
    names |= {name: name for some in missing.values() for name in some if name not in declared}
    for declaration in (d for scope in schema.scopes for d in scope.declared.values()):
        for rule in declaration.rules:
            rule.code = _code(rule.code, names)
        if isinstance(declaration, Function):
            declaration.text = _unquoted(declaration.text, names)
        elif isinstance(declaration, DefinedType):
            if isinstance(declaration.underlying, Aggregate):
                declaration.underlying = _widened(declaration.underlying, gaps)
        elif isinstance(declaration, Entity):
            for attribute in declaration.attributes:
                attribute.type = _widened(attribute.type, gaps)
                attribute.code = attribute.code and _code(attribute.code, names)


def _open_selects(schema: Schema, missing: dict[Declaration, list[str]]) -> dict[Select, str]:
    """The SELECTs that admit an undeclared type at any depth, each with the name of one."""
    gaps: dict[Select, str] = {}
    selects = [type_ for type_ in schema.types.values() if isinstance(type_, Select)]
    for select in selects:
        for relative in select.lineage:
            if relative in missing:
                gaps[select] = missing[relative][0]
    for select, name in list(gaps.items()):
        gaps |= {outer: name for outer in schema.selects_over(select) if isinstance(outer, Select)}
    return gaps


def _widened(type_: Type, gaps: dict[Select, str]) -> Type:
    """The type with any SELECT that admits an undeclared type replaced by GENERIC."""
    if isinstance(type_, Aggregate):
        return type_._replace(element=_widened(type_.element, gaps))
    plain = underlying(type_)
    return Generic() if isinstance(plain, Select) and plain in gaps else type_


def _code(code: Code, names: dict[str, str]) -> Code:
    """The code, parsed again with the type strings in `names` unquoted. Its text is kept."""
    from steplift.step.express.parser import parse_expression

    text = _unquoted(code.text, names)
    return code if text == code.text else Code(code.text, parse_expression(text))


def _unquoted(text: str, names: dict[str, str]) -> str:
    """Replace each quoted type name that is in `names` with an undeclared bare name.

    A TYPEOF test against the string would just be false. With the bare name, it cannot run.
    """
    return _TYPE_STRING.sub(lambda match: names.get(match[1].lower(), match[0]), text)
