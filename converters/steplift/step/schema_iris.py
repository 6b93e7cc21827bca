"""The IRIs of a schema's terms and shapes. docs/vocabulary.md explains them."""

from urllib.parse import quote

from steplift.step.express.model import Attribute, Declaration, Entity, Enumeration, Member
from steplift.step.express.scope import Scope
from steplift.vocabulary import ARM, MIM, PREFIXES, ROOT


def namespace(scope: Scope) -> str:
    """The namespace of a schema's terms."""
    return {"arm": ARM, "mim": MIM}.get(scope.family) or f"{ROOT}schema/{quote(scope.key, '')}#"


def prefix(scope: Scope) -> str:
    """The usual prefix for the namespace of a schema's terms."""
    if scope.family != "other":
        return scope.family
    return f"{scope.key}_schema" if scope.key in PREFIXES else scope.key


def local_name(declaration: Declaration) -> str:
    """A declaration's name in its IRI. ARM and MIM names have one case in all editions."""
    if declaration.scope.family == "other":
        return declaration.name
    if declaration.scope.family == "arm" and isinstance(declaration, Entity):
        return declaration.key.capitalize()
    return declaration.key


def term(declaration: Declaration) -> str:
    """The class of an entity or a type."""
    return namespace(declaration.scope) + local_name(declaration)


def unknown_term(scope: Scope, keyword: str, *, entity: bool = True) -> str:
    """The class of a Part 21 keyword that the schema in use does not declare."""
    if scope.family == "arm" and entity:
        keyword = keyword.capitalize()
    elif scope.family != "other":
        keyword = keyword.lower()
    return namespace(scope) + quote(keyword, "")


def property_term(attribute: Attribute) -> str:
    """``Entity.attribute``, after the entity that gave the attribute its name."""
    namer = attribute.namer
    name = namer.name if namer.entity.scope.family == "other" else namer.key
    return f"{term(namer.entity)}.{name}"


def item_term(enumeration: Enumeration, item: str) -> str:
    """The individual for one of `enumeration.items`, after the type that lists it."""
    lister = enumeration.items[item.lower()]
    if lister.scope.family == "other":
        item = next(listed for listed in lister.listed if listed.lower() == item.lower())
    else:
        item = item.lower()
    return f"{term(lister)}.{item}"


def shape_namespace(scope: Scope) -> str:
    """Shapes stand beside the terms that they check: ``.../shapes/arm#``."""
    return ROOT + "shapes/" + namespace(scope).removeprefix(ROOT)


def shape(checked: Declaration | Member) -> str:
    """The shape of an entity or type, or of one of its attributes or rules."""
    if isinstance(checked, Member):
        return f"{shape(checked.owner)}.{checked.label}"
    return shape_namespace(checked.scope) + local_name(checked)


def ontology(scope: Scope) -> str:
    """The ontology of one SCHEMA."""
    return f"{ROOT}onto/{quote(scope.key, '')}"


def shapes_graph(scope: Scope) -> str:
    """The shapes graph of one SCHEMA."""
    return f"{ROOT}shapes/module/{quote(scope.key, '')}"


def shape_prefixes(scope: Scope) -> str:
    """The node that declares the prefixes of the queries in a schema's shapes."""
    return f"{shapes_graph(scope)}#prefixes"


def unknown_shape(scope: Scope) -> str:
    """The shape against entities that a schema does not declare."""
    return f"{shapes_graph(scope)}#unknown-entity"
