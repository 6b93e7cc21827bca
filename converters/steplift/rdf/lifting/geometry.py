"""Which instances are shape data. shape_data.txt holds the criterion."""

import fnmatch
import re
from functools import cache
from pathlib import Path

from steplift.step.exchange import Model, Sectioned
from steplift.step.express.layout import Layout
from steplift.step.p21.population import Instance, references

_GLOBAL_ID = re.compile(r"[0-9A-Za-z_$]{22}")


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    """One regular expression for each section of shape_data.txt, by the section's name."""
    text = Path(__file__).with_name("shape_data.txt").read_text("utf-8")
    _, *parts = re.split(r"\[(\w+)\]", re.sub("#.*", "", text))
    return {
        name: re.compile("|".join(map(fnmatch.translate, words.split())))
        for name, words in zip(parts[::2], parts[1::2], strict=True)
    }


def is_shape(layout: Layout) -> bool | None:
    """Whether such instances are shape data; None if only their references can tell."""
    patterns = _patterns()
    unknown = [keyword.lower() for keyword in layout.unknown]
    names = [entity.key for entity in layout.entities] + unknown
    if any(map(patterns["kept"].match, names)):
        return False
    if any(map(patterns["kinds"].match, names)) or any(map(patterns["names"].match, unknown)):
        return True
    return None if not layout.entities else False


def _is_identified(instance: Instance) -> bool:
    """Whether this is an IFC instance whose first value is a GlobalId."""
    first = instance.values[0] if instance.values else None
    is_ifc = instance.form.keywords[0].startswith("IFC")
    return is_ifc and type(first) is str and bool(_GLOBAL_ID.fullmatch(first))


def shape_data(model: Model) -> set[int]:
    """The numbers of the shape instances, and of unknown ones that refer only to shape data."""
    if isinstance(model, Sectioned):
        return {number for part in model.parts for number in shape_data(part)}
    instances = model.population.instances
    layouts = {form: model.schema.layout(*form) for form in {i.form for i in instances.values()}}
    verdicts = {form: is_shape(layout) for form, layout in layouts.items()}
    found: list[int] = []
    waiting: dict[int, int] = {}
    users: dict[int, list[int]] = {}
    for number, instance in instances.items():
        verdict = verdicts[instance.form]
        if verdict is False or (layouts[instance.form].unknown and _is_identified(instance)):
            continue
        if verdict:
            found.append(number)
        else:
            targets = set(references(instance.values))
            waiting[number] = len(targets)
            for target in targets:
                users.setdefault(target, []).append(number)
    for number in found:
        for user in users.get(number, ()):
            waiting[user] -= 1
            if not waiting[user]:
                found.append(user)
    return set(found)
