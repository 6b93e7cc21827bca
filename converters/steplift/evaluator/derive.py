"""The values of DERIVE attributes, as Part 21 values."""

from __future__ import annotations

from functools import partial
from typing import Any

from steplift.base.errors import warn
from steplift.evaluator.budget import deep_stack
from steplift.evaluator.evaluator import Evaluator
from steplift.evaluator.values import (
    Bits,
    Built,
    Collection,
    Datum,
    Frame,
    Item,
    Thing,
    Unevaluable,
    family,
    named_type,
    truth,
)
from steplift.exchange import Model
from steplift.express.model import Attribute, Select, underlying
from steplift.express.types import Aggregate, Generic, Simple, Type
from steplift.p21.population import DERIVED, Binary, Enum, Instance, Ref, Typed, Value


class Deriver:
    def __init__(self, model: Model) -> None:
        self._evaluator = Evaluator(model)
        self._file = model.population.file
        self._warned: set[Attribute] = set()
        self._budgets: dict[Attribute, tuple[int, int]] = {}

    def values(self, instance: Instance) -> list[tuple[Attribute, Value]]:
        """Each derived attribute that has a value and is more than another's second name.

        An entity that the expression constructs stands in place, as an `Instance` numbered 0.
        """
        thing, budget = self._evaluator.world.things[instance.number], self._evaluator.budget
        found: list[tuple[Attribute, Value]] = []
        for attribute in thing.kind.layout.effective.values():
            if attribute.kind != "derived" or attribute.mirrors:
                continue
            budget.renew()
            budget.left, budget.allowance = self._budgets.get(
                attribute, (budget.left, budget.allowance)
            )
            try:
                with deep_stack():
                    value = budget.run(partial(self._derived, thing, attribute), {})
                if value is not None:
                    found.append((attribute, value))
            except Unevaluable as reason:
                if attribute not in self._warned:
                    self._warned.add(attribute)
                    cause = f"#{instance.number} {attribute.qualified} is left out: {reason}"
                    warn(cause, self._file, instance.line)
            self._budgets[attribute] = budget.left, budget.allowance
        return found

    def _derived(self, thing: Thing, attribute: Attribute, _: Frame) -> Any:
        return self._encoded(self._evaluator.attributes.read(thing, attribute), attribute.type)

    def _encoded(self, value: Datum, type_: Type) -> Any:
        self._evaluator.budget.spend(1)
        if value is None:
            return None
        if isinstance(value, Thing):
            return self._constructed(value) if type(value) is Built else Ref(value.number)
        base = underlying(type_)
        if isinstance(base, Select):
            named = named_type(value)
            if named is not None and not isinstance(underlying(named), Select):
                return Typed(named.key.upper(), self._encoded(value, named))
        if type(value) is Collection:
            element = base.element if isinstance(base, Aggregate) else Generic()
            return tuple([self._encoded(item, element) for item in value.items])
        if isinstance(value, Item):
            return Enum(value.name.upper())
        if family(value) == "logical":
            return Enum({True: "T", False: "F"}.get(truth(value), "U"))
        if isinstance(value, Bits):
            digits = -(-len(value) // 4)
            return Binary(f"{-len(value) % 4}{f'{int(value, 2):0{digits}X}' if value else ''}")
        if isinstance(value, str):
            return str(value)
        real = isinstance(value, float) or (isinstance(base, Simple) and base.kind == "REAL")
        return float(value) if real else int(value)

    def _constructed(self, built: Built) -> Instance:
        values = [
            DERIVED if slot.derived else self._encoded(built.fields.get(slot.attribute), slot.type)
            for slot in built.kind.layout.slots
            if slot
        ]
        return Instance(0, built.kind.form, tuple(values))
