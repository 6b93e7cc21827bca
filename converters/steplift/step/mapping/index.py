"""A MIM population, indexed for following paths in both directions."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from steplift.step.catalog.shipped import MODULES
from steplift.step.express import compile_schema
from steplift.step.express.model import Attribute, Entity
from steplift.step.express.schema import Schema
from steplift.step.p21.population import Form, Instance, Population, Ref, Typed, Value, references

_POINT = Form(("CARTESIAN_POINT",), (2,))


@cache
def points() -> Schema:
    """A schema that declares cartesian_point, since the built-in MIM has no geometry."""
    return compile_schema([os.path.join(MODULES, "variants", "points.exp")])


def members(value: Value) -> Sequence[Value]:
    """The members of an aggregate, typed or not. Anything else is its own only member."""
    if type(value) is Typed and type(value.value) is tuple:
        return value.value
    return value if type(value) is tuple else (value,)


class MimIndex:
    def __init__(self, population: Population, schema: Schema) -> None:
        self.schema = schema
        self.instances = population.instances
        by_form: dict[Form, list[Instance]] = defaultdict(list)
        for instance in self.instances.values():
            by_form[instance.form].append(instance)
        self.by_form = by_form
        self.layouts = {form: schema.layout(*form) for form in by_form}
        self.entities = schema.entities
        # Only a property can have a point for its value, and most CAD files have none.
        has_values = any(f.keywords == ("PROPERTY_DEFINITION_REPRESENTATION",) for f in by_form)
        if has_values and _POINT in by_form and "cartesian_point" not in schema.entities:
            self.layouts[_POINT] = points().layout(*_POINT)
            self.entities = self.entities | points().entities
        self.forms: dict[str, set[Form]] = {}
        """For each entity that has instances, by lower-case name, their forms."""
        for form, layout in self.layouts.items():
            for entity in layout.entities:
                self.forms.setdefault(entity.key, set()).add(form)
        self._users: dict[object, dict[int, Instance | list[Instance]]] = {}

    def close(self) -> None:
        """Let go of the instances. Compiled paths hold the index in cycles, so it lingers."""
        self.by_form.clear()
        for found in self._users.values():
            found.clear()

    def users(
        self, entity: Entity, attribute: Attribute, index: int | None
    ) -> dict[int, Instance | list[Instance]]:
        """By instance number, the one or several `entity` whose `attribute` refers to it."""
        key = entity, attribute.root, index or None
        if key not in self._users:
            found: dict[int, Instance | list[Instance]] = {}
            for number, user in self._uses(*key):
                earlier = found.setdefault(number, user)
                if isinstance(earlier, list):
                    if earlier[-1] is not user:
                        earlier.append(user)
                elif earlier is not user:
                    found[number] = [earlier, user]
            # The order of instances in a file means nothing, so it must not show in the view.
            for several in found.values():
                if isinstance(several, list):
                    several.sort(key=lambda user: user.number)
            self._users[key] = found
        return self._users[key]

    def _uses(
        self, entity: Entity, attribute: Attribute, index: int | None
    ) -> Iterator[tuple[int, Instance]]:
        """Each number that the attribute (or its member `index`) refers to, with the referrer."""
        for form in self.forms.get(entity.key, ()):
            position = self.layouts[form].positions.get(attribute)
            if position is None:
                continue
            for user in self.by_form[form]:
                value = user.values[position]
                if index:
                    value = tuple(members(value)[index - 1 : index])
                if type(value) is Ref:
                    yield value, user
                else:
                    for number in references(value):
                        yield number, user
