"""Reading values out of the graph, as docs/vocabulary.md lays them out."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from steplift.ontology.shacl.logic.formulas import (
    TRUE,
    Formula,
    Guard,
    Step,
    isa,
    one_of,
    some,
    test,
)
from steplift.ontology.shacl.logic.paths import (
    ATTRIBUTE,
    CONTENT,
    EMPTY,
    FIRST,
    MISFIT,
    REST,
    UNSET,
    VALUE,
    Iri,
    Literal,
    Path,
    Var,
    repeated,
    sequence,
)
from steplift.ontology.shacl.translation.values import (
    Atom,
    Case,
    Opaque,
    Repeats,
    SymbolicAggregate,
    Term,
    Truth,
    Unset,
    Value,
    each,
    just,
    under,
    unknowable,
)
from steplift.step import schema_iris
from steplift.step.express.model import (
    Attribute,
    Entity,
    Enumeration,
    NamedType,
    Select,
    underlying,
)
from steplift.step.express.types import Aggregate, Generic, Simple, Type

LITERAL = Simple("literal")
"""The type of what stands under sl:value, when the typed value may be of several kinds."""


def follow(subject: Var, path: Path, hint: str) -> Step:
    """A step with at most one solution."""
    if path not in subject.successors:
        subject.successors[path] = Var(hint)
    return Step(subject, path, subject.successors[path], True)


def spread(subject: Var | Iri, path: Path, hint: str) -> Step:
    """A step with any number of solutions."""
    return Step(subject, path, Var(hint), False)


def leads_to(subject: Var, path: Path, target: Iri) -> Formula:
    """The formula that the path leads from `subject` to `target`."""
    step = spread(subject, path, "node")
    return some((step,), one_of(step.object, [target]))


def property_of(attribute: Attribute) -> Iri:
    return Iri(schema_iris.property_term(attribute))


def stored_type(attribute: Attribute) -> Type:
    """The type that decides how the attribute's values are written in the graph.

    A redeclaration narrows it only as far as the first declaration's encoding stays the same.
    """
    return _narrowed(attribute.root.type, attribute.type)


def _narrowed(first: Type, later: Type) -> Type:
    """The redeclared type `later`, but with the aggregate kinds and typed values of `first`."""
    wide, narrow = underlying(first), underlying(later)
    if first is later or isinstance(wide, Generic):
        return later
    if isinstance(wide, Aggregate) and isinstance(narrow, Aggregate):
        inner = _narrowed(wide.element, narrow.element)
        if wide.kind == narrow.kind and inner is narrow.element:
            return later
        return narrow._replace(kind=wide.kind, element=inner)
    if isinstance(wide, Select) and not isinstance(narrow, Select | Entity):
        return first
    return later


def keeps_keyword(stored: Type, declared: Type) -> bool:
    """Whether a SELECT is redeclared as one of its defined types, so values stay typed."""
    narrow = underlying(declared)
    return isinstance(underlying(stored), Select) and not isinstance(
        narrow, Select | Entity | Generic
    )


def is_whole_real(first: Type, declared: Type) -> bool:
    """Whether a NUMBER or REAL is redeclared as INTEGER, and so may be written as a real."""
    wide, narrow = underlying(first), underlying(declared)
    if isinstance(wide, Aggregate) and isinstance(narrow, Aggregate) and wide is not narrow:
        return is_whole_real(wide.element, narrow.element)
    kinds = [base.kind if isinstance(base, Simple) else None for base in (wide, narrow)]
    return kinds in (["NUMBER", "INTEGER"], ["REAL", "INTEGER"])


def element_type(type_: Type) -> Type:
    """An aggregate's element type. For any other type, its underlying type."""
    base = underlying(type_)
    return base.element if isinstance(base, Aggregate) else base


def is_set(type_: Type) -> bool:
    base = underlying(type_)
    return isinstance(base, Aggregate) and base.kind == "SET"


def explicit_value(subject: Var, attribute: Attribute) -> Value:
    """The symbolic value of an explicit attribute of `subject`, read from its triples."""
    root, type_ = attribute.root, stored_type(attribute)
    path, base = property_of(root), underlying(type_)
    if not (isinstance(base, Aggregate) and base.kind == "SET"):
        step = follow(subject, path, attribute.key)
        return under((step,), decoded(step.object, type_))

    def members() -> Value:
        step = spread(subject, path, attribute.key.removesuffix("s") or "member")
        return under((step,), decoded(step.object, base.element))

    if root.optional:
        present = some((spread(subject, path, "member"),)) | leads_to(subject, EMPTY, path)
    else:
        misfit = leads_to(subject, sequence(MISFIT, ATTRIBUTE), path)
        present = is_a(subject, root.entity) & ~misfit
    return just(SymbolicAggregate("SET", members, Repeats.NONE, present, type=type_))


def is_a(subject: Var, entity: Entity) -> Formula:
    """The formula that `subject` is an instance of the entity. It is TRUE if that is known."""
    return TRUE if subject.entity and entity in subject.entity.ancestors else isa(subject, [entity])


def decoded(node: Var, type_: Type) -> Value:
    """The symbolic value of a node of this type. An rdf:List becomes an aggregate."""
    base = underlying(type_)
    if not isinstance(base, Aggregate):
        return just(Term(node, type_))

    def read(member: Var) -> Value:
        if not base.optional:
            return decoded(member, base.element)
        unset = one_of(member, [UNSET])
        return (*under((~unset,), decoded(member, base.element)), Case((unset,), Unset()))

    def members() -> Value:
        cell = spread(node, repeated(REST), "cell")
        member = follow(cell.object, FIRST, "member")
        return under((cell, member), read(member.object))

    first = 1 if base.kind != "ARRAY" else base.lower if isinstance(base.lower, int) else None
    return just(
        SymbolicAggregate(
            base.kind,
            members,
            Repeats.KEPT,
            head=(node, read),
            type=type_,
            first=first,
            gaps=base.optional,
        )
    )


def unwrapped(value: Value) -> Value:
    """The value with typed values replaced by their content, and logical terms by `Truth`.

    An atom that may be ``?`` gets a guard that excludes that.
    """
    return each(value, _unwrapped)


def _unwrapped(atom: Atom) -> Value:
    """One atom as a plain value: a typed value's content, a logical's `Truth`, or itself."""
    if isinstance(atom, Truth) and atom.defined is not TRUE:
        return under((atom.defined,), just(replace(atom, defined=TRUE)))
    if isinstance(atom, SymbolicAggregate):
        return under((atom.defined,), just(atom))
    if not isinstance(atom, Term):
        return just(atom)
    node, base = atom.variable, underlying(atom.type)
    if isinstance(base, Simple) and base.kind in ("BOOLEAN", "LOGICAL"):
        return just(Truth(one_of(node, [Literal(True)]), one_of(node, [Literal(False)])))
    if isinstance(base, Generic):
        return unknowable("it depends on a value whose type the schema does not give")
    return _contents(node, base) if isinstance(base, Select) else just(atom)


def _contents(node: Var, select: Select) -> Value:
    """The cases of a SELECT value: an instance, or the content of each kind of typed value."""
    typed = select.typed_leaves
    if not typed:
        return just(Term(node, select))
    cases: list[Case] = []
    if len(typed) < len(select.leaves):
        cases.append(Case((test("isIRI(", node, ")"),), Term(node, select)))
    literal, content = follow(node, VALUE, "literal"), follow(node, CONTENT, "content")
    groups: dict[Type, list[NamedType]] = {}
    for leaf in typed:
        base = underlying(leaf)
        if isinstance(base, Simple):
            base = Simple("LOGICAL") if base.kind in ("BOOLEAN", "LOGICAL") else LITERAL
        groups.setdefault(base, []).append(leaf)
    for base, leaves in groups.items():
        which = isa(node, leaves) if len(groups) > 1 else TRUE
        if base == LITERAL:
            logical = isa(node, groups.get(Simple("LOGICAL"), ()))
            cases += under((~logical, literal), just(Term(literal.object, LITERAL)))
        elif isinstance(base, Enumeration | Aggregate):
            cases += under((which, content), decoded(content.object, base))
        else:
            cases += under((which, literal), _unwrapped(Term(literal.object, base)))
    return tuple(cases)


def is_instance(atom: Atom) -> bool:
    """Whether an unwrapped atom is a reference to an entity instance."""
    return isinstance(atom, Term) and isinstance(underlying(atom.type), Entity | Select)


def may_be_aggregate(atom: Atom) -> bool:
    base = underlying(atom.type) if isinstance(atom, Term) else None
    if isinstance(base, Select):
        return any(isinstance(underlying(leaf), Aggregate) for leaf in base.leaves)
    return isinstance(atom, SymbolicAggregate) or isinstance(base, Generic)


def aggregates(value: Value) -> tuple[tuple[Guard, SymbolicAggregate | Opaque], ...]:
    """The cases in which a value is an aggregate. They may still be ``?``."""

    def opened(atom: Atom) -> Value:
        if isinstance(atom, SymbolicAggregate):
            return just(atom)
        inner = _unwrapped(atom) if may_be_aggregate(atom) else ()
        return each(inner, lambda part: just(part) if isinstance(part, SymbolicAggregate) else ())

    return cast("tuple[tuple[Guard, SymbolicAggregate | Opaque], ...]", each(value, opened))


def may_be_typed(term: Term) -> bool:
    """Whether the term may be a typed value in a SELECT."""
    base = underlying(term.type)
    return isinstance(base, Select) and bool(base.typed_leaves)
