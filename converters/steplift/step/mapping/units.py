"""Names for derived units, which the ARM asks for and the MIM seldom has."""

from steplift.base.units import derived_name
from steplift.step.express.schema import Schema
from steplift.step.p21.population import Instance, Population, Ref, Value


def name_derived_units(view: Population, arm: Schema) -> None:
    """Give each unnamed derived unit in the view a name from its base units and exponents."""
    derived = arm.entities.get("derived_unit")
    forms = {instance.form for instance in view.instances.values()}
    forms = {form for form in forms if derived in arm.layout(*form).entity_set}

    def position(instance: Instance, name: str) -> int | None:
        """The index of the named attribute among an instance's values, if it has one."""
        slots = enumerate(arm.layout(*instance.form).slots)
        return next((n for n, slot in slots if slot and slot.attribute.key == name), None)

    def value(holder: Value, name: str) -> Value:
        """The named attribute's value in the instance that `holder` refers to, or None."""
        instance = view.instances.get(holder) if type(holder) is Ref else None
        at = position(instance, name) if instance else None
        return instance.values[at] if instance and at is not None else None

    for unit in view.instances.values() if forms else ():
        if unit.form not in forms or str(value(Ref(unit.number), "name") or "").strip():
            continue
        elements = value(Ref(unit.number), "elements")
        stated = [
            (value(value(element, "base_unit"), "name"), value(element, "exponent"))
            for element in (elements if isinstance(elements, tuple) else ())
        ]
        known = [(n, e) for n, e in stated if n and isinstance(n, str) and isinstance(e, float)]
        if known and len(known) == len(stated) and (at := position(unit, "name")) is not None:
            values = (*unit.values[:at], derived_name(known), *unit.values[at + 1 :])
            view.instances[unit.number] = Instance(unit.number, unit.form, values, unit.line)
