"""Which ARM objects a MIM instance gives, and which paths give their values."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from steplift.base.memo import Memo
from steplift.step.express.layout import Layout
from steplift.step.express.model import Attribute, Entity, leaves_of, underlying
from steplift.step.express.schema import Schema
from steplift.step.express.types import Generic, Type
from steplift.step.mapping.index import MimIndex
from steplift.step.mapping.paths import Compiler, Walk, arrive, nowhere
from steplift.step.mapping.tree import AttributeClause, EntityClause, Mapping, Path, heads
from steplift.step.p21.population import Form, Instance


class ArmKind:
    """A kind of ARM object: what MIM instances of one form give if they meet the same clauses."""

    def __init__(self, source: Form, clauses: list[EntityClause], arm: Schema) -> None:
        self.source = source
        self.clauses = clauses
        """Those that the instances meet."""
        entities = {a for clause in clauses for a in arm.entities[clause.name].ancestors}
        leaves = entities - {s for entity in entities for s in entity.supertypes}
        complex_ = len(leaves) > 1
        parts = sorted(entities if complex_ else leaves, key=lambda entity: entity.name.upper())
        keywords = tuple(part.name.upper() for part in parts)
        self.layout: Layout = arm.layout(keywords, None, complex_)
        counts = [len(p.own_values) for p in parts] if complex_ else [len(self.layout.slots)]
        self.form = Form(keywords, tuple(counts), complex_)
        self.name = min(leaf.key for leaf in leaves)
        self.facet = clauses[0].facet
        """Empty for the main object."""
        self.when_used = all(clause.when_used for clause in clauses)


class Candidates(NamedTuple):
    """The clauses that can apply to a form."""

    certain: tuple[EntityClause, ...]
    tested: tuple[tuple[EntityClause, Walk], ...]


def admitted(type_: Type) -> frozenset[Entity] | None:
    """The entities whose instances are values of a type; None if all are."""
    base = underlying(type_)
    if isinstance(base, Generic):
        return None
    return frozenset(leaf for leaf in leaves_of(base) if isinstance(leaf, Entity))


class Classifier:
    def __init__(self, index: MimIndex, arm: Schema, mappings: Iterable[Mapping]) -> None:
        self.index = index
        self.arm = arm
        self.by_entity: dict[str, list[EntityClause]] = {}
        self.starts: list[tuple[EntityClause, set[Form]]] = []
        """The clauses that can apply to this file, each with the forms that it starts from."""
        derived: dict[str, list[Path]] = {}
        for mapping in mappings:
            for attribute in mapping.derived:
                derived.setdefault(attribute.name, []).append(attribute.path)
            for clause in mapping.entities:
                self.by_entity.setdefault(clause.name, []).append(clause)
                forms = {form for head in heads(clause.path) for form in index.forms.get(head, ())}
                if forms and clause.name in arm.entities:
                    self.starts.append((clause, forms))
        self.compiler = Compiler(index, derived, Memo(self._mapping_of).__getitem__)
        self.candidates = Memo(self._candidates)
        self.kinds = Memo(self._classifier)
        """For each form, the function from an instance to its kinds, the main one first."""
        self._nested = False
        self._asking: set[EntityClause] = set()

    def makes_objects(self, form: Form) -> bool:
        """Whether instances of the form can give an object even if nothing refers to it."""
        return any(form in forms and not clause.when_used for clause, forms in self.starts)

    def _candidates(self, form: Form) -> Candidates:
        """The clauses that a form's instances always meet, and those to test on each one."""
        tests = [
            (clause, self.compiler.compile(clause.path, form, first=True))
            for clause, forms in self.starts
            if form in forms
        ]
        return Candidates(
            tuple(clause for clause, test in tests if test is arrive),
            tuple((clause, test) for clause, test in tests if test not in (arrive, nowhere)),
        )

    def _mapping_of(self, name: str) -> Callable[[Instance], bool]:
        """The test for ``/MAPPING_OF(name)/``: whether an instance maps to that ARM type."""
        type_ = self.arm.entities.get(name) or self.arm.types.get(name)
        wanted = (admitted(type_) if type_ else None) or frozenset()

        def suits(clause: EntityClause) -> bool:
            """Whether a clause's ARM entity is of the wanted type."""
            return not wanted.isdisjoint(self.arm.entities[clause.name].ancestors)

        def narrowed(form: Form) -> Candidates:
            """A form's candidate clauses whose ARM entity is of the wanted type."""
            certain, tested = self.candidates[form]
            return Candidates(
                tuple(filter(suits, certain)), tuple(t for t in tested if suits(t[0]))
            )

        table = Memo(narrowed)

        verdicts: Memo[tuple[ArmKind, ...], bool]
        verdicts = Memo(lambda kinds: any(suits(c) for kind in kinds for c in kind.clauses))

        def test(instance: Instance) -> bool:
            """Whether the instance meets a clause of the wanted ARM type."""
            certain, tested = table[instance.form]
            if certain or not tested:
                return bool(certain)
            if self._nested:
                return any(self._meets(instance, *candidate) for candidate in tested)
            # The first question classifies the instance, which answers all later ones too.
            self._nested = True
            kinds = self.kinds[instance.form](instance)
            self._nested = False
            return verdicts[kinds]

        return test

    def _meets(self, instance: Instance, clause: EntityClause, path: Walk) -> bool:
        """Whether an instance satisfies a clause's path; False within a test of that clause."""
        # A clause is never asked within itself, so the data cannot drive a recursion.
        if clause in self._asking:
            return False
        self._asking.add(clause)
        met = bool(path(instance))
        self._asking.remove(clause)
        return met

    def _classifier(self, form: Form) -> Callable[[Instance], tuple[ArmKind, ...]]:
        """The function that gives the ARM kinds of an instance of this form, with caching."""
        certain, tested = self.candidates[form]
        table: Memo[tuple[EntityClause, ...], tuple[ArmKind, ...]]
        table = Memo(lambda met: self._kinds(form, {*certain, *met}))
        if not tested:
            kinds = table[()]
            return lambda instance: kinds
        known: dict[int, tuple[ArmKind, ...]] = {}

        def classify(instance: Instance) -> tuple[ArmKind, ...]:
            """An instance's ARM kinds, from the clauses that it meets."""
            found = known.get(instance.number)
            if found is None:
                met = tuple([clause for clause, meets in tested if meets(instance)])
                found = known[instance.number] = table[met]
            return found

        return classify

    def _groups(self, met: set[EntityClause]) -> list[list[EntityClause]]:
        """Group the clauses that are related, directly or through other clauses."""
        ordered = [clause for clause, _ in self.starts if clause in met]
        groups: list[list[EntityClause]] = []
        for clause in ordered:
            related = [g for g in groups if any(self._related(clause, other) for other in g)]
            merged = {clause, *(other for group in related for other in group)}
            groups = [g for g in groups if g not in related] + [[c for c in ordered if c in merged]]
        return groups

    def _kinds(self, form: Form, met: set[EntityClause]) -> tuple[ArmKind, ...]:
        """The kinds of ARM object that these clauses give, main first, each with a unique name."""
        kinds = [ArmKind(form, group, self.arm) for group in self._groups(met)]
        starts = {kind: self._start_entities(kind) for kind in kinds}
        rivals = [kind for kind in kinds if not kind.facet and not kind.when_used]
        for kind in rivals:
            if any(starts[kind] < starts[other] for other in rivals):
                kind.when_used = True
        kinds.sort(key=lambda k: (bool(k.facet), k.when_used, -len(starts[k]), k.name))
        taken: set[str] = set()
        for kind in kinds:
            while kind.facet in taken:
                kind.facet = f"{kind.facet}_{kind.name}".lstrip("_")
            taken.add(kind.facet)
        return tuple(kinds)

    def _related(self, one: EntityClause, other: EntityClause) -> bool:
        """Whether two clauses have the same facet, and entities with a common ancestor."""
        first, second = self.arm.entities[one.name], self.arm.entities[other.name]
        return one.facet == other.facet and not set(first.ancestors).isdisjoint(second.ancestors)

    def _start_entities(self, kind: ArmKind) -> set[Entity]:
        """The MIM entities, with their supertypes, that the kind's paths start from."""
        present = self.index.layouts[kind.source].entities
        names = {head for clause in kind.clauses for head in heads(clause.path)}
        return {a for entity in present if entity.key in names for a in entity.ancestors}

    def attribute_clauses(self, kind: ArmKind, attribute: Attribute) -> list[AttributeClause]:
        """An attribute's clauses, from the most specific of the kind's entities that has any."""
        for entity in sorted(kind.layout.entities, key=lambda e: (-len(e.ancestors), e.key)):
            clauses = self.by_entity.get(entity.key, [])
            # An entity's paths hold for its subtypes even where its own conditions are not met.
            met = [clause for clause in clauses if clause in kind.clauses]
            found = [
                given
                for clause in clauses
                if clause in met or not met or not clause.path
                for given in clause.attributes
                if (named := entity.visible.get(given.name))
                and (named.mirrors or named).root is attribute
                and self._can_start(given.path, kind.source)
            ]
            if found:
                return found
        return []

    def _can_start(self, path: Path, form: Form) -> bool:
        """Whether a path may start from an instance of this form."""
        names = heads(path)
        types = self.index.schema.types
        return not names or any(n in types or form in self.index.forms.get(n, ()) for n in names)
