"""Who refers to an instance: USEDIN, ROLESOF and INVERSE, on indexes made when first needed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from steplift.base.memo import Memo
from steplift.step.evaluator.values import AggregateValue, Datum, EntityValue, Unevaluable, kept
from steplift.step.express.model import Attribute, Entity
from steplift.step.express.types import Aggregate
from steplift.step.p21.population import Ref, Typed, references

if TYPE_CHECKING:
    from steplift.step.evaluator.evaluator import Evaluator

Index = dict[int, list[EntityValue]]
"""The users of each instance, by its number."""

OPEN = "an instance that the schema in use cannot read refers to it"


def _instances(value: Datum) -> Iterator[int]:
    """The numbers of the file's instances in a value, through aggregates at any depth."""
    if type(value) is EntityValue:
        yield value.number
    elif type(value) is AggregateValue:
        for item in value.items:
            yield from _instances(item)


def inverted(attribute: Attribute) -> tuple[Entity, Attribute] | None:
    """The entity and attribute through which an INVERSE attribute's users refer."""
    type_ = attribute.type
    user = type_.element if isinstance(type_, Aggregate) else type_
    return (user, attribute.inverts) if isinstance(user, Entity) and attribute.inverts else None


class UsageIndex:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._world = evaluator.world
        self._indexes: dict[tuple[Entity, Attribute, bool], Index] = {}
        self.used_in = Memo(self._used_in)
        """USEDIN (ISO 10303-11, 15.26) for each role."""
        self.none: AggregateValue = kept(AggregateValue("BAG", []))
        self.none.declared = 1

    @cached_property
    def open(self) -> set[int]:
        """The numbers of the instances that unreadable or outside instances may refer to."""
        found = {number for part in self._world.population.unreadable for number in part.mentions}
        for number, guest in self._world.population.guests.items():
            found.update((number, *(references(guest.values) if guest else ())))
        for kind in filter(self._world.opaque, self._world.kinds):
            slots = kind.layout.slots
            blind = [i for i, slot in enumerate(slots) if slot is None or kind.miscounted]
            for thing in kind.things:
                found.update(references(tuple(thing.values[i] for i in blind)))
        return found

    def _used_in(self, role: str) -> Callable[[Datum], Datum]:
        """Make the function ``USEDIN(x, role)`` for one role."""
        bags: dict[EntityValue, AggregateValue] = {}
        index: Index | None = None

        def users(thing: Datum) -> Datum:
            """The BAG of instances that refer to `thing` in this role."""
            nonlocal index
            if type(thing) is not EntityValue:
                if type(thing) is AggregateValue:
                    raise Unevaluable("it asks for the users of an aggregate")
                return self.none
            bag = bags.get(thing)
            if bag is None:
                if index is None:
                    index = self._role(role)
                if thing.number in self.open:
                    raise Unevaluable(OPEN)
                if thing.number not in index:
                    return self.none
                bag = bags[thing] = AggregateValue("BAG", index[thing.number])
                bag.stable = True
            return bag

        return users

    def inverse(self, thing: EntityValue, attribute: Attribute) -> list[EntityValue]:
        """The instances that make up an INVERSE attribute of `thing`."""
        return self._users(thing, self.inverse_index(attribute))

    def inverse_index(self, attribute: Attribute) -> Index:
        """The members of an INVERSE attribute for every instance, by instance number."""
        role = inverted(attribute)
        if role is None:
            raise Unevaluable(f"the schema does not say what {attribute.qualified} inverts")
        bag = isinstance(attribute.type, Aggregate) and attribute.type.kind == "BAG"
        return self.index(*role, repeats=bag)

    def roles(self, thing: EntityValue) -> list[Attribute]:
        """The first declarations of the attributes that refer to an instance."""
        users = self._users(thing, self._everything)
        self._evaluator.budget.spend(len(users))
        found: dict[Attribute, None] = {}
        for kind in dict.fromkeys(user.kind for user in users):
            for slot in filter(None, kind.layout.slots):
                root = slot.attribute.root
                if thing.number in self.index(root.entity, root):
                    found[root] = None
        return list(found)

    def _users(self, thing: EntityValue, index: Index) -> list[EntityValue]:
        """The instances in `index` that refer to `thing`. Raises if there may be unknown ones."""
        if thing.kind.built:
            return []
        if thing.number in self.open:
            raise Unevaluable(OPEN)
        return index.get(thing.number) or []

    def _role(self, text: str) -> Index:
        """The index for a USEDIN role: of all references for ``''``, empty for an unknown role."""
        if not text:
            return self._everything
        role = self._evaluator.schema.role_named(text)
        return self.index(*role) if role else {}

    def index(self, entity: Entity, attribute: Attribute, repeats: bool = False) -> Index:
        """The instances of `entity` that refer to each instance through `attribute`."""
        root = (attribute.root.mirrors or attribute).root
        key = (entity, root, repeats)
        if key not in self._indexes:
            self._indexes[key] = self._index(*key) if root.kind == "explicit" else {}
        return self._indexes[key]

    def _index(self, entity: Entity, root: Attribute, repeats: bool) -> Index:
        """Build what `index` gives. With `repeats`, a user is listed once for each reference."""
        index: Index = {}
        kinds = self._world.kinds_of(entity)
        for kind in kinds:
            position = kind.layout.positions.get(root)
            if position is None or (kind.miscounted and self._world.stand_in):
                continue
            derived = kind.layout.effective[root].kind == "derived"
            for thing in kind.things:
                value = thing.values[position]
                if derived:
                    numbers = list(_instances(self._evaluator.attributes.read(thing, root)))
                elif type(value) is Ref:
                    index.setdefault(value, []).append(thing)
                    continue
                else:
                    numbers = references(value)
                for number in numbers if repeats else dict.fromkeys(numbers):
                    index.setdefault(number, []).append(thing)
        return index

    @cached_property
    def _everything(self) -> Index:
        """The instances that refer to each instance, listed once for each referring attribute."""
        index: Index = {}
        for kind in self._world.kinds:
            for thing in kind.things:
                for value in thing.values:
                    if type(value) is Ref:
                        index.setdefault(value, []).append(thing)
                    elif type(value) is tuple or type(value) is Typed:
                        for number in dict.fromkeys(references(value)):
                            index.setdefault(number, []).append(thing)
        return index
