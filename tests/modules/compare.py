"""Compare the structure of our schemas with the published short forms.

The comparison is of parsed text with names unresolved, so a flaw in one published schema does not
spread to those that use it.
"""

from pathlib import Path

from steplift.base.errors import StepliftError
from steplift.step.express import syntax
from steplift.step.express.library import Library
from steplift.step.express.types import Aggregate, TypeName
from steplift.step.express.unparse import type_text


def differences(ours, published, whole=True):
    """How the schemas in the files `ours` depart from their namesakes in the files `published`.

    The result maps ``schema``, ``schema.declaration`` or ``schema.declaration: aspect``, all in
    lower case, to the pair (ours, published). With `whole`, what only the published schema
    declares is a difference too; without, ours may be a part of it.
    """
    library = Library(sorted(map(str, published)))
    found = {}
    for source in Library(sorted(map(str, ours))).sources():
        try:
            other = library.own(source.key)
        except StepliftError as error:
            found[source.key] = ("declared", f"unreadable: {error}")
            continue
        if other is None:
            found[source.key] = ("declared", None)
            continue
        mine, theirs = outline(source.syntax), outline(other.syntax)
        for name in mine | (theirs if whole else {}):
            if name not in mine or name not in theirs:
                found[f"{source.key}.{name}"] = (mine.get(name), theirs.get(name))
                continue
            for aspect in mine[name] | theirs[name]:
                pair = mine[name].get(aspect), theirs[name].get(aspect)
                if pair[0] != pair[1]:
                    found[f"{source.key}.{name}: {aspect}"] = pair
    return found


def undefined(schema):
    """What lacks a definition in a compiled schema, of all that should have one."""
    missing = [scope.name for scope in schema.scopes if not scope.docs.get("")]
    declarations = [*schema.entities.values(), *schema.types.values(), *schema.global_rules]
    missing += [declaration.name for declaration in declarations if not declaration.doc]
    missing += [rule.qualified for rule in schema.all_rules() if not rule.doc]
    for entity in schema.entities.values():
        missing += [a.qualified for a in entity.attributes if a.namer is a and not a.doc]
    for type_ in schema.types.values():
        items = [item for item in getattr(type_, "listed", ()) if isinstance(item, str)]
        names = [f"{type_.name}.{item}" for item in items]
        missing += [name for name in names if name.lower() not in type_.scope.docs]
    return missing


def schema_files(folder, pattern="*.exp"):
    return sorted(Path(folder).glob(pattern))


def outline(schema):
    """The aspects of each entity, type and global rule of a parsed schema, by name."""
    found = {}
    for declaration in schema.declarations:
        match declaration:
            case syntax.EntitySyntax():
                aspects = _entity(declaration, schema.constraints)
            case syntax.ChoiceSyntax():
                names = _names(declaration.listed)
                aspects = {
                    "members": sorted(names) if declaration.select else names,
                    "extensible": declaration.extensible,
                    "base": declaration.base and _name(declaration.base),
                }
            case syntax.DefinedSyntax():
                aspects = {"underlying": _type(declaration.underlying)}
            case syntax.AlgorithmSyntax() if declaration.entities:
                aspects = {"extents": _names(declaration.entities)}
            case _:
                continue
        aspects["rules"] = [clause.label.lower() for clause in declaration.rules]
        found[_name(declaration.name)] = aspects
    for constraint in schema.constraints:
        if _name(constraint.entity) not in found:
            aspects = found.setdefault(f"constraints on {_name(constraint.entity)}", {})
            aspects[str(_constraint(constraint))] = True
    return found


def _entity(entity, constraints):
    own = [entity.constraint, *(c for c in constraints if _name(c.entity) == _name(entity.name))]
    values = [a for a in entity.attributes if a.kind == "explicit" and not a.redeclares]
    aspects = {
        "supertypes": _names(entity.supertypes),
        "subtype constraints": sorted(part for c in own for part in _constraint(c)),
        "order": [_name(attribute.name) for attribute in values],
        "unique": [(label.lower(), [_name(a.name) for a in key]) for label, key in entity.unique],
    }
    for attribute in entity.attributes:
        text = f"{attribute.kind} {'optional ' * attribute.optional}{_type(attribute.type)}"
        if attribute.redeclares:
            text += f", redeclares {_name(attribute.redeclares.name)}"
        if attribute.inverts:
            text += f", for {_name(attribute.inverts.name)}"
        aspects[f"attribute {_name(attribute.name)}"] = text
    return aspects


def _constraint(constraint):
    parts = ["abstract"] * constraint.abstract
    if constraint.total_over:
        parts.append(f"total over {sorted(_names(constraint.total_over))}")
    if constraint.expression:
        parts.append(_combination(constraint.expression))
    return parts


def _combination(expression):
    if isinstance(expression, TypeName):
        return _name(expression)
    return f"{expression.operator}({', '.join(sorted(map(_combination, expression.operands)))})"


def _type(type_):
    if isinstance(type_, Aggregate) and type_.lower is None:
        type_ = type_._replace(lower=0)
    return type_text(type_).lower()


def _name(name):
    return name.name.lower()


def _names(names):
    return [_name(name) for name in names]
