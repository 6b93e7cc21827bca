"""Entity constructors and ``||`` (ISO 10303-11, 9.2.6 and 12.10)."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from steplift.base.memo import Memo
from steplift.step.evaluator.conforming import Conformer
from steplift.step.evaluator.values import Built, Datum, EntityValue, Unevaluable
from steplift.step.evaluator.world import Kind
from steplift.step.express.model import Attribute, Entity

if TYPE_CHECKING:
    from steplift.step.evaluator.evaluator import Evaluator


class Construction:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._world = evaluator.world
        self._explicit = evaluator.attributes.explicit
        self.count = 0
        """It grows with each instance made, and so shows whether some code has made any."""
        self._kinds = Memo[tuple[Kind, ...], Kind](
            lambda kinds: self._world.built_kind(e for kind in kinds for e in kind.entities)
        )
        self._conformers = Memo[Attribute, Conformer | None](
            lambda attribute: evaluator.conforming.conformer(attribute.type, None)
        )

    def _conformed(self, attribute: Attribute, value: Datum) -> Datum:
        """The value, converted to the attribute's declared type."""
        conform = self._conformers[attribute]
        return value if conform is None else conform(value, {})

    def constructor(self, entity: Entity, count: int) -> Callable[[list[Datum]], Built]:
        """A function that builds an instance of `entity` from `count` values.

        The values are for the entity's own explicit attributes or, as some schemas write it, for
        the inherited ones too. Any other count raises `Unevaluable`.
        """
        attributes = entity.own_values if count == len(entity.own_values) else entity.values()
        if count != len(attributes):
            raise Unevaluable(
                f"the schema constructs {entity.name} with the wrong number of values"
            )
        kind = self._world.built_kind([entity])
        typed = [(a, conform) for a in attributes if (conform := self._conformers[a])]

        def construct(values: list[Datum]) -> Built:
            fields = dict(zip(attributes, values, strict=True))
            for attribute, conform in typed:
                fields[attribute] = conform(fields[attribute], {})
            self.count += 1
            return Built(kind, fields)

        return construct

    def joined(self, things: list[EntityValue]) -> Built:
        """``||``: a new instance with the entities and attribute values of all of `things`."""
        kind = self._kinds[tuple([thing.kind for thing in things])]
        fields: dict[Attribute, Datum] = {}
        for thing in things:
            fields.update(self._explicit(thing))
        self.count += 1
        return Built(kind, fields)

    def partial(self, thing: EntityValue, entity: Entity) -> Built:
        """A new instance with only those values of `thing` that `entity` itself declares."""
        fields = {a: self._evaluator.attributes.read(thing, a) for a in entity.own_values}
        return Built(self._world.built_kind([entity]), fields)

    def changed(self, thing: EntityValue, attribute: Attribute, value: Datum) -> Built:
        """A copy with one value replaced: a function never alters the population."""
        if not thing.kind.built:
            thing = self.joined([thing])
        root = attribute.root
        self.count += 1
        return Built(thing.kind, {**self._explicit(thing), root: self._conformed(root, value)})
