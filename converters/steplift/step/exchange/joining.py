"""One ARM view, and one body of ARM facts, from sections of several schemas."""

from __future__ import annotations

from copy import copy

from steplift.step.exchange import Model
from steplift.step.exchange.sections import part_of, reads_alike
from steplift.step.express.layout import Layout
from steplift.step.express.schema import Schema
from steplift.step.mapping import map_to_arm
from steplift.step.mapping.view import ArmView
from steplift.step.p21.population import Form, Instance, Origin, Population, Ref, Typed, Value


def joint_view(population: Population, mims: list[Model]) -> Model:
    """Map each MIM part under its own schema, and merge the results into one ARM view.

    A part's mapping paths may lead through the other parts.
    """
    joint, last = ArmView(population), max(population.instances, default=0)
    numbers: dict[Origin, int] = {}
    for own, schema, _ in mims:
        reach = {
            number
            for other in mims
            for number, instance in other.population.instances.items()
            if reads_alike(other.schema, schema, instance.form)
        }
        view, arm = map_to_arm(part_of(population, reach), schema, population.schema_paths)
        new = {n: numbers.setdefault(o, last + 1 + len(numbers)) for n, o in view.origins.items()}
        for old, item in view.instances.items():
            number = new.get(old, old)
            if view.source_number(old) in own.instances or number not in joint.instances:
                values = tuple(_renumbered(value, new) for value in item.values)
                joint.instances[number] = Instance(number, item.form, values, item.line)
        joint.doubts += (
            doubt._replace(number=new.get(doubt.number, doubt.number))
            for doubt in view.doubts
            if view.source_number(doubt.number) in own.instances
        )
    joint.origins = {number: origin for origin, number in numbers.items()}
    return Model(joint, arm, any(model.stand_in for model in mims))


def _renumbered(value: Value, new: dict[int, int]) -> Value:
    """A value with its references, at any depth, renumbered according to `new`."""
    if type(value) is Ref:
        return Ref(new.get(value, value))
    if type(value) is Typed:
        return Typed(value.keyword, _renumbered(value.value, new))
    return tuple(_renumbered(member, new) for member in value) if type(value) is tuple else value


class _JointSchema(Schema):
    """A schema that also lays out some records of others."""

    def __init__(self, first: Schema) -> None:
        vars(self).update(vars(first))
        self.adopted: dict[tuple[object, ...], Layout] = {}

    def adopt(self, form: Form, schema: Schema) -> Form:
        """A form under which the records of another schema keep their meaning here."""
        keywords = tuple(f"{schema.name}.{keyword}".upper() for keyword in form.keywords)
        renamed = form._replace(keywords=keywords)
        self.adopted[renamed] = schema.layout(*form)
        return renamed

    def layout(
        self,
        keywords: tuple[str, ...],
        counts: tuple[int, ...] | None = None,
        complex_: bool = False,
    ) -> Layout:
        adopted = self.adopted.get((keywords, counts, complex_))
        return adopted or super().layout(keywords, counts, complex_)


def joint_arm(arms: list[Model], view: Model | None) -> Model | None:
    """The sections in ARM form together with the view of the others."""
    models = [view, *arms] if view else arms
    if len(models) < 2:
        return models[0] if models else None
    first = models[0]
    joint, schema = copy(first.population), _JointSchema(first.schema)
    joint.instances = dict(joint.instances)
    for own, its_schema, _ in models[1:]:
        forms = {instance.form for instance in own.instances.values()}
        renamed = {form: schema.adopt(form, its_schema) for form in forms}
        for number, item in own.instances.items():
            joint.instances[number] = Instance(number, renamed[item.form], item.values, item.line)
        if joint.origins is not None:
            joint.origins = joint.origins | {n: Origin(n, "") for n in own.instances}
    return Model(joint, schema, any(model.stand_in for model in models))
