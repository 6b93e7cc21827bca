"""Reference paths, compiled to functions over one population.

Each step is a closure that hands what it reaches to the rest of the path. A path through
an entity of which the file has no instance compiles to `nowhere` and costs nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias

from steplift.base.memo import Memo
from steplift.step.catalog.shipped import mim_types
from steplift.step.express.model import (
    Attribute,
    DefinedType,
    Entity,
    NamedType,
    Select,
    chain,
    underlying,
)
from steplift.step.express.types import Aggregate, Type, innermost
from steplift.step.mapping.index import MimIndex, members
from steplift.step.mapping.tree import (
    Back,
    Branches,
    Constant,
    Constraint,
    Equals,
    Is,
    Mapped,
    Path,
    PathLiteral,
    Read,
    RepeatedPath,
    Step,
)
from steplift.step.p21.population import DERIVED, Enum, Form, Instance, Real, Ref, Typed, Value

Node: TypeAlias = "Instance | Value"
"""Where a path stands. A `Ref` there is a dangling one."""
Walk: TypeAlias = Callable[[Node], Sequence[Node]]

_HUB = 8
"""Where a step leads to more nodes than this, what lies beyond them is remembered."""


def nowhere(node: Node) -> Sequence[Node]:
    """The walk that reaches nothing from any node."""
    return ()


def arrive(node: Node) -> Sequence[Node]:
    """The walk that ends a path: it returns the node that it is given."""
    return (node,)


def plain(node: Node) -> Node:
    """A value without the types that a SELECT wrapped it in."""
    while type(node) is Typed:
        node = node.value
    return node


def as_text(node: Node) -> str | None:
    """A string, an enumeration item or a number as text."""
    node = plain(node)
    if type(node) is Enum:
        return node.lower().replace("_", " ")
    return str(node) if type(node) in (str, int, float, Real) else None


class Compiler:
    def __init__(
        self,
        index: MimIndex,
        derived: dict[str, list[Path]],
        mapped: Callable[[str], Callable[[Instance], bool]],
    ) -> None:
        self.index = index
        self.derived = derived
        """The paths of the DERIVE clauses, by attribute."""
        self.mapped = mapped
        """Gives the test that ``/MAPPING_OF(name)/`` stands for."""

    def compile(self, path: Path, form: Form | None = None, *, first: bool = False) -> Walk:
        """The function from a node, of `form` if known, to all the path's ends or the `first`."""
        if form is not None:
            path = self._settle(path, form)
        if any(self._impossible(step) for step in path):
            return nowhere
        walk: Walk = arrive
        for step in reversed(self._pruned(path)):
            walk = self._step(step, walk, first)
            if walk is nowhere:
                break
        return walk

    def position(self, path: Path, form: Form) -> int | None:
        """Which value of a record of this form the path merely copies, if that is all it does."""
        path = self._pruned(self._settle(path, form))
        if len(path) != 1 or not isinstance(path[0], Read) or path[0].member:
            return None
        if form not in self.index.forms.get(path[0].name, ()):
            return None
        attribute = self._attribute(path[0])
        layout = self.index.layouts[form]
        position = layout.positions.get(attribute.root) if attribute else None
        slot = None if position is None else layout.slots[position]
        return position if slot and not slot.derived else None

    def _settle(self, path: Path, form: Form) -> Path:
        """The path without the leading names that every instance of the form satisfies."""
        while path and isinstance(path[0], Is) and form in self.index.forms.get(path[0].name, ()):
            path = path[1:]
        return path

    def _pruned(self, path: Path) -> Path:
        """The path without the names that only restate a declared type."""
        kept: list[Step] = []
        declared: Type | None = None
        for step in path:
            if isinstance(step, Is):
                implied = declared.ancestors if isinstance(declared, Entity) else (declared,)
                if type_ := self._type(step.name):
                    if type_ in implied or isinstance(underlying(type_), Select):
                        continue
                elif mim_types().get(step.name):
                    # A long form merges and renames the modules' SELECTs, which only say where
                    # we are.
                    continue
            attribute = self._attribute(step) if isinstance(step, Read) else None
            declared = innermost(attribute.type) if attribute else None
            kept.append(step)
        return tuple(kept)

    def _type(self, name: str) -> NamedType | None:
        """The MIM entity or type of this name, if any."""
        return self.index.entities.get(name) or self.index.schema.types.get(name)

    def _impossible(self, step: Step) -> bool:
        """Whether a step needs an entity of which the file has no instance."""
        if isinstance(step, Back) or (isinstance(step, Read) and step.attribute):
            return step.name not in self.index.forms
        if isinstance(step, Is) and step.name not in self.index.forms:
            return step.operator in ("<=", "=>") or step.name in self.index.entities
        return False

    def _attribute(self, step: Read | Back) -> Attribute | None:
        """The attribute that a step names or, if it only renames another, that other."""
        entity = self.index.entities.get(step.name)
        attribute = entity.visible.get(step.attribute) if entity else None
        return (attribute.mirrors or attribute) if attribute else None

    def _step(self, step: Step, rest: Walk, first: bool) -> Walk:
        """Compile one step into a walk that passes what it reaches on to `rest`."""
        match step:
            case Is():
                return self._is(step, rest)
            case Read():
                return self._read(step, rest, first)
            case Back():
                entity = self.index.entities[step.name]
                return self._back(entity, self._attribute(step), step.member, rest, first)
            case Equals():
                equal = _comparison(step.value, step.loose)
                return lambda node: rest(node) if equal(node) else ()
            case PathLiteral():
                return lambda node: rest(step.value)
            case Mapped():
                mapped = self.mapped(step.name)
                return lambda node: rest(node) if type(node) is Instance and mapped(node) else ()
            case Constraint():
                test = self.compile(step.path, first=True)
                if test is nowhere:
                    return rest if step.negated else nowhere
                if step.negated:
                    return lambda node: () if test(node) else rest(node)
                return lambda node: rest(node) if test(node) else ()
            case RepeatedPath():
                return _then(_closure(self.compile(step.path)), rest, first)
            case Branches():
                enough = first and rest is arrive
                walks = [self.compile(path, first=enough) for path in step.paths]
                return _then(combine(walks, step.kind), rest, first)

    def _is(self, step: Is, rest: Walk) -> Walk:
        """A walk that continues with `rest` only from nodes that may be of the named type."""
        forms = self.index.forms.get(step.name)
        if forms:
            return lambda node: rest(node) if type(node) is Instance and node.form in forms else ()
        if self._type(step.name) is None and step.name not in mim_types():
            return nowhere
        suits: Memo[str, bool] = Memo(lambda keyword: step.name in self.lineage(keyword))
        return lambda node: (
            ()
            if type(node) is Instance or (type(node) is Typed and not suits[node.keyword])
            else rest(node)
        )

    def lineage(self, keyword: str) -> list[str]:
        """The lower-case names of a defined type and of those that it specializes."""
        under = chain(self.index.schema.type_keywords.get(keyword.lower()))[1:]
        return [keyword.lower(), *(type_.key for type_ in under if isinstance(type_, DefinedType))]

    def _read(self, step: Read, rest: Walk, first: bool) -> Walk:
        """A walk that reads an attribute, or an aggregate's members, and continues with `rest`."""
        onward = self._onward(step.member, rest, first)
        if not step.attribute:
            return self._is(Is(step.name, "", step.at), lambda node: onward(node, None))
        attribute = self._attribute(step)
        forms = self.index.forms[step.name]
        if attribute and attribute.inverts:
            user = attribute.type.element if isinstance(attribute.type, Aggregate) else None
            entity = user if isinstance(user, Entity) else attribute.inverts.entity
            otherwise = self._back(entity, attribute.inverts, None, rest, first)
        else:
            otherwise = self._derived(step.attribute, rest, first)
        root = attribute.root if attribute else None
        positions = {
            form: self.index.layouts[form].positions.get(root, -1) if root else -1 for form in forms
        }
        instances = self.index.instances

        def read(node: Node) -> Sequence[Node]:
            if type(node) is not Instance or (position := positions.get(node.form)) is None:
                return ()
            value = node.values[position] if position >= 0 else DERIVED
            if type(value) is Ref:
                return rest(instances.get(value, value))
            if type(value) is str:
                return rest(value)
            return otherwise(node) if value is DERIVED else onward(value, node.number)

        return read

    def _onward(
        self, index: int | None, rest: Walk, first: bool
    ) -> Callable[[Node, int | None], Sequence[Node]]:
        """A function that follows `rest` from each member of a value, or from member `index`."""
        instances = self.index.instances
        spread = _spreader(rest, first)

        def resolved(values: Sequence[Value]) -> Iterable[Node]:
            """The values without ``$`` and ``*``, with references replaced by their instances."""
            for value in values:
                if value is not None and value is not DERIVED:
                    yield instances.get(value, value) if type(value) is Ref else value

        def onward(value: Node, holder: int | None) -> Sequence[Node]:
            if isinstance(value, Instance):
                return ()
            if index is None and type(value) is Typed:
                return rest(value)
            values = members(value)[index - 1 : index] if index else members(value)
            return spread(resolved(values), holder if len(values) > _HUB else None)

        return onward

    def _derived(self, name: str, rest: Walk, first: bool) -> Walk:
        """A walk through the DERIVE clauses of an attribute, and then through `rest`."""
        # A DERIVE clause cannot use another, so none of them can go round in a circle.
        inner = Compiler(self.index, {}, self.mapped)
        walks = [inner.compile(path) for path in self.derived.get(name, ())]
        return _then(combine(walks, "("), rest, first)

    def _back(
        self,
        entity: Entity,
        attribute: Attribute | None,
        index: int | None,
        rest: Walk,
        first: bool,
    ) -> Walk:
        """A walk to the instances whose `attribute` refers to a node, and then through `rest`."""
        if attribute is None or not (users := self.index.users(entity, attribute, index)):
            return nowhere
        spread = _spreader(rest, first)

        def back(node: Node) -> Sequence[Node]:
            if type(node) is not Instance or (found := users.get(node.number)) is None:
                return ()
            if isinstance(found, Instance):
                return rest(found)
            return spread(found, node.number if len(found) > _HUB else None)

        return back


def _spreader(rest: Walk, first: bool) -> Callable[[Iterable[Node], int | None], Sequence[Node]]:
    """A function that follows `rest` from many nodes, caching the result by any hub number."""
    known: dict[int, Sequence[Node]] = {}

    def spread(nodes: Iterable[Node], hub: int | None) -> Sequence[Node]:
        if hub is not None and hub in known:
            return known[hub]
        found: list[Node] = []
        for node in nodes:
            found += rest(node)
            if first and found:
                break
        if hub is not None:
            known[hub] = found
        return found

    return spread


def _then(walk: Walk, rest: Walk, first: bool) -> Walk:
    """A walk that follows `walk`, and then `rest` from each node reached."""
    if walk is nowhere or rest is arrive:
        return walk
    spread = _spreader(rest, first)
    return lambda node: spread(walk(node), None)


def combine(walks: list[Walk], kind: str) -> Walk:
    """One function for several paths from the same node; see `Branches`."""
    possible = [walk for walk in walks if walk is not nowhere]
    if not possible or (kind in ("[", "+") and len(possible) < len(walks)):
        return nowhere
    if len(possible) == 1:
        return possible[0]

    def either(node: Node) -> Sequence[Node]:
        """The results of the first branch that reaches anything."""
        for walk in possible:
            if found := walk(node):
                return found
        return ()

    def union(node: Node) -> Sequence[Node]:
        """The results of all branches. For ``[ ]``, nothing unless every branch has some."""
        ends = [found for walk in possible if (found := walk(node))]
        if not ends or (kind == "[" and len(ends) < len(possible)):
            return ()
        return ends[0] if len(ends) == 1 else list(dict.fromkeys(n for end in ends for n in end))

    def joined(node: Node) -> Sequence[Node]:
        """The branches' texts concatenated; at most two of the possible combinations."""
        texts = [""]
        for walk in possible:
            parts = [text for text in map(as_text, walk(node)) if text is not None]
            # Two results are enough to show that the value is in doubt.
            texts = [text + part for text in texts for part in dict.fromkeys(parts)][:2]
        return texts

    return {"else": either, "+": joined}.get(kind, union)


def _closure(walk: Walk) -> Walk:
    """A walk that repeats `walk` zero or more times, and returns every node reached."""

    def repeat(node: Node) -> Sequence[Node]:
        reached = [node]
        seen = {node}
        for current in reached:
            for further in walk(current):
                # Only instances lead on: a path that makes up values would never run out.
                if further not in seen and type(current) is Instance:
                    seen.add(further)
                    reached.append(further)
        return reached

    return arrive if walk is nowhere else repeat


@lru_cache(maxsize=256)
def _loosely(text: str) -> str:
    """Text normalized for loose comparison: case folded, underscores and blanks as one space."""
    return " ".join(text.replace("_", " ").casefold().split())


def _comparison(wanted: Constant, loose: bool) -> Callable[[Node], bool]:
    """A test of whether a node equals `wanted`.

    Case, underscores and spacing do not matter if `loose`, or if the node is an enumeration item.
    """
    if not isinstance(wanted, str):
        return lambda node: type(node) is not Ref and plain(node) == wanted
    folded = _loosely(wanted)

    def equal(node: Node) -> bool:
        value = node if type(node) is str else plain(node)
        if not isinstance(value, str):
            return False
        return value == wanted or ((loose or type(value) is Enum) and _loosely(value) == folded)

    return equal
