"""TYPEOF (ISO 10303-11, 15.25), as tests on rdf:type."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    TRUE,
    Formula,
    any_of,
    constant,
    isa,
    one_of,
    opaque,
    some,
)
from steplift.ontology.shacl.logic.paths import TYPE, VALUE, Iri, Literal
from steplift.ontology.shacl.translation import instances, operands, sets
from steplift.ontology.shacl.translation.encoding import LITERAL, follow, is_a, is_instance, spread
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.values import (
    Atom,
    Carried,
    Case,
    Computed,
    EnumConstant,
    Known,
    Opaque,
    Record,
    Repeats,
    Size,
    SymbolicAggregate,
    Term,
    Truth,
    Value,
    defined,
    doubt,
    holds,
    just,
    obstacle,
    sole,
    under,
)
from steplift.step import schema_iris
from steplift.step.express.model import Entity, NamedType, Select, chain, leaves_of, underlying
from steplift.step.express.types import Aggregate, Generic, Simple

_KINDS = ("INTEGER", "REAL", "NUMBER", "STRING", "BINARY", "BOOLEAN", "LOGICAL")
_AGGREGATES = ("SET", "LIST", "BAG", "ARRAY")
_FEW = 3
_AS_STRINGS = "it works on the names of types as strings"


def names(value: Value, kinship: Kinship) -> SymbolicAggregate:
    """Translate TYPEOF: the set of the names of the value's types. It is empty for ``?``."""

    def members() -> Value:
        for _, atom in value:
            if isinstance(atom, Opaque | Carried):
                return sets.hidden(obstacle(atom)).members()
        candidates = dict.fromkeys(name for _, atom in value for name in _candidates(atom, kinship))
        return tuple(
            case
            for name in candidates
            for case in under((_is(value, name, kinship),), just(Known(name)))
        )

    return SymbolicAggregate("SET", members, Repeats.NONE, types_of=(value, kinship))


def _candidates(atom: Atom, kinship: Kinship) -> Iterator[str]:
    """Every name that TYPEOF could give for this atom."""
    schema = kinship.schema
    type_ = atom.type if isinstance(atom, Term) else None
    own: list[NamedType] = list(kinship.possible(type_)) if type_ else []
    if not isinstance(type_ and underlying(type_), Entity):
        own += schema.types.values()
        own += atom.entity.ancestors if isinstance(atom, Record) else ()
        yield from (*_KINDS, *_AGGREGATES)
    for named in (*own, *(select for type_ in own for select in schema.selects_over(type_))):
        yield f"{named.scope.name}.{named.name}".upper()


def includes(value: Value, kinship: Kinship, name: Value) -> Formula:
    """``name IN TYPEOF(value)``"""
    return holds(
        name,
        lambda atom: (
            _is(value, str(atom.value), kinship) if isinstance(atom, Known) else opaque(_AS_STRINGS)
        ),
    )


def among(value: Value, kinship: Kinship, wanted: SymbolicAggregate) -> SymbolicAggregate | None:
    """``[names] * TYPEOF(value)``, if the names are given: one pattern serves all the entities."""
    atoms = [sole(item) for item in wanted.items or ()]
    if not atoms or not all(isinstance(atom, Known) for atom in atoms):
        return None
    texts = [str(atom.value) for atom in atoms if isinstance(atom, Known)]
    named = {kinship.schema.type_named(text) or text.upper(): text for text in texts}
    entities = [type_ for type_ in named if isinstance(type_, Entity)]
    if len(entities) <= _FEW or not all(isinstance(atom, Term) for _, atom in value):
        entities = []
    others = [text for type_, text in named.items() if type_ not in entities]

    def members() -> Value:
        cases = [
            c for text in others for c in under((_is(value, text, kinship),), just(Known(text)))
        ]
        for guard, atom in value if entities else ():
            assert isinstance(atom, Term)
            step = spread(atom.variable, TYPE, "type")
            listed = one_of(step.object, (Iri(schema_iris.term(entity)) for entity in entities))
            cases.append(Case((*guard, step, listed), Opaque(_AS_STRINGS)))
        return tuple(cases)

    return SymbolicAggregate("SET", members, Repeats.NONE, most=len(named))


def same(left: Value, right: Value) -> Truth:
    """``TYPEOF(left) = TYPEOF(right)``"""
    for _, atom in (*left, *right):
        if not is_instance(atom):
            return doubt("it compares the types of values that have no rdf:type")

    def typed(atom: Atom) -> Formula:
        assert isinstance(atom, Term)
        return some((spread(atom.variable, TYPE, "type"),))

    def alike(a: Atom, b: Atom) -> Formula:
        assert isinstance(a, Term) and isinstance(b, Term)
        return instances.same_classes(a.variable, b.variable)

    both = holds(left, lambda a: holds(right, lambda b: alike(a, b)))
    known = holds(left, typed) & holds(right, typed)
    return Truth(known & both, known & ~both)


def _is(value: Value, text: str, kinship: Kinship) -> Formula:
    """The formula that TYPEOF(value) includes the name `text`."""
    named = kinship.schema.type_named(text)
    if named:
        return holds(value, lambda atom: _is_named(atom, named))
    if text.upper() in (*_KINDS, *_AGGREGATES):
        return holds(value, lambda atom: _is_kind(atom, text.upper()))
    return FALSE


def _is_named(atom: Atom, named: NamedType) -> Formula:
    """The formula that the atom is of this entity, SELECT or other named type."""
    wanted = leaves_of(named)
    if isinstance(atom, Record):
        return constant(any(entity in wanted for entity in atom.entity.ancestors))
    if isinstance(atom, Term) and isinstance(
        base := underlying(atom.type), Entity | Select | Generic
    ):
        return _has_class(atom, base, wanted)
    if all(isinstance(type_, Entity) for type_ in wanted):
        return FALSE
    if isinstance(atom, SymbolicAggregate) and atom.options:
        return holds(atom.options, lambda option: _is_named(option, named))
    declared = atom.type if isinstance(atom, Term | SymbolicAggregate) else None
    declared = atom.enumeration if isinstance(atom, EnumConstant) else declared
    if declared is None or declared == LITERAL:
        return opaque("it asks for the defined type of a computed value")
    return constant(any(type_ in wanted for type_ in chain(declared))) & defined(just(atom))


def _has_class(atom: Term, base: Entity | Select | Generic, wanted: Sequence[NamedType]) -> Formula:
    """Test by rdf:type whether a node, declared as `base`, is of one of the `wanted` types."""
    if isinstance(base, Entity) or (isinstance(base, Select) and not base.typed_leaves):
        wanted = tuple(type_ for type_ in wanted if isinstance(type_, Entity))
    entities = {type_ for type_ in wanted if isinstance(type_, Entity)}
    if any(is_a(atom.variable, entity) is TRUE for entity in entities):
        return TRUE
    broadest = (
        type_
        for type_ in wanted
        if not isinstance(type_, Entity) or entities.isdisjoint(type_.ancestors[:-1])
    )
    return isa(atom.variable, broadest)


def _is_kind(atom: Atom, kind: str) -> Formula:
    """The formula that the atom is of a built-in kind of type, such as INTEGER or SET."""
    if isinstance(atom, SymbolicAggregate):
        return holds(atom.options, lambda option: _is_kind(option, kind)) | (
            atom.defined & constant(atom.kind == kind and not atom.options)
        )
    if isinstance(atom, Truth):
        return {"BOOLEAN": atom.true | atom.false, "LOGICAL": atom.defined}.get(kind, FALSE)
    if isinstance(atom, Size):
        return atom.collection.defined & constant(kind in _KINDS[:3])
    if isinstance(atom, Known | Computed):
        if kind == "INTEGER" and isinstance(atom, Computed) and atom.kind == "NUMBER":
            return opaque("it asks whether a computed number is an integer")
        whole = atom.kind == "INTEGER" if isinstance(atom, Computed) else type(atom.value) is int
        number = operands.may_be(atom, "NUMBER")
        return constant(
            {"INTEGER": whole, "REAL": number, "NUMBER": number, "STRING": not number}.get(
                kind, False
            )
        )
    if not isinstance(atom, Term):
        return FALSE if isinstance(atom, EnumConstant | Record) else opaque(operands.POSITION)
    base = underlying(atom.type)
    if isinstance(base, Select):
        return _holds_kind(atom, base, kind)
    if isinstance(base, Generic):
        return opaque("it depends on a value whose type the schema does not give")
    return _literal_is(atom, base, kind) if isinstance(base, Simple) else FALSE


def _holds_kind(term: Term, select: Select, kind: str) -> Formula:
    """The formula that the term is a typed value whose content is of this built-in kind."""
    leaves = [(leaf, underlying(leaf)) for leaf in select.typed_leaves]
    if kind in _AGGREGATES:
        return isa(
            term.variable, (t for t, b in leaves if isinstance(b, Aggregate) and b.kind == kind)
        )
    literal = follow(term.variable, VALUE, "literal")
    if kind in ("REAL", "NUMBER"):
        content = Term(literal.object, LITERAL)
        return some((literal,), operands.is_number(content)) if leaves else FALSE
    groups: dict[str, list[NamedType]] = {}
    for leaf, base in leaves:
        if isinstance(base, Simple):
            groups.setdefault(base.kind, []).append(leaf)
    return any_of(
        isa(term.variable, group)
        & some((literal,), _literal_is(Term(literal.object, Simple(name)), Simple(name), kind))
        for name, group in groups.items()
    )


def _literal_is(term: Term, base: Simple, kind: str) -> Formula:
    """The formula that a literal, declared as `base`, is of this built-in kind of type."""
    if kind in ("REAL", "NUMBER"):
        return operands.is_number(term)
    if kind == base.kind == "INTEGER":
        return operands.is_whole(term)
    if kind == "INTEGER":
        # An integer that is written for a REAL is one only if no defined type says otherwise.
        named_real = base.kind == "REAL" and term.type is not base
        possible = operands.may_be(term, "NUMBER") and not named_real
        return operands.has_datatype(term, "integer") if possible else FALSE
    if kind == "STRING":
        return operands.is_string(term)
    if kind == "BOOLEAN" and base.kind == "LOGICAL":
        return one_of(term.variable, [Literal(True), Literal(False)])
    return constant(base.kind == kind or (kind, base.kind) == ("LOGICAL", "BOOLEAN"))
