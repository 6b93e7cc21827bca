"""Writing a Population as an exchange file, in plain ASCII."""

import re
from collections.abc import Iterator
from itertools import islice

from steplift.step.p21.population import (
    Binary,
    Enum,
    Instance,
    Named,
    Population,
    Real,
    Resource,
    Section,
    Typed,
    Value,
)

_NEEDS_DIRECTIVE = re.compile(r"[^ -~\U00010000-\U0010ffff]+|[\U00010000-\U0010ffff]+")


def _directive(match: re.Match[str]) -> str:
    """A run of characters as a Part 21 X2 or X4 hexadecimal escape sequence."""
    width, codec = (4, "utf-32-be") if match[0][0] > "\uffff" else (2, "utf-16-be")
    return f"\\X{width}\\{match[0].encode(codec, 'surrogatepass').hex().upper()}\\X0\\"


def spelled(value: Value) -> str:
    """A value as Part 21 writes it."""
    match value:
        case None:
            return "$"
        case int():
            return repr(value)
        case Real():
            return value.text.upper()
        case float():
            digits, e, exponent = repr(value).upper().partition("E")
            return (digits.removesuffix("0") if "." in digits else f"{digits}.") + e + exponent
        case tuple():
            return f"({','.join(map(spelled, value))})"
        case Enum():
            return f".{value}."
        case Binary():
            return f'"{value}"'
        case Named():
            return str(value)
        case Resource():
            return f"<{value}>"
        case str():
            text = value.replace("\\", "\\\\").replace("'", "''")
            return f"'{_NEEDS_DIRECTIVE.sub(_directive, text)}'"
        case Typed():
            return f"{value.keyword}({spelled(value.value)})"
    return "*"


def record(instance: Instance) -> str:
    """An instance as Part 21 writes it."""
    form, values = instance.form, iter(instance.values)
    text = "".join(
        keyword + spelled(tuple(islice(values, count)))
        for keyword, count in zip(form.keywords, form.counts, strict=True)
    )
    return f"#{instance.number}=({text});" if form.complex else f"#{instance.number}={text};"


def part21(population: Population) -> Iterator[str]:
    """The text of the file, in pieces."""
    yield "ISO-10303-21;\nHEADER;\n"
    for keyword, values in population.header:
        yield f"{keyword}{spelled(values)};\n"
    yield "ENDSEC;\n"
    if population.anchors:
        yield "ANCHOR;\n"
        for name, value, tags in population.anchors:
            tagged = "".join(f"{{{tag}:{spelled(item)}}}" for tag, item in tags)
            yield f"<{name}>={spelled(value)}{tagged};\n"
        yield "ENDSEC;\n"
    if population.references:
        yield "REFERENCE;\n"
        yield from (f"{name}=<{iri}>;\n" for name, iri in population.references.items())
        yield "ENDSEC;\n"
    instances = iter(population.instances.values())
    sections = population.sections or [Section(None, 0)] * bool(population.instances)
    for index, (parameters, size) in enumerate(sections, 1):
        yield f"DATA{'' if parameters is None else spelled(parameters)};\n"
        for instance in islice(instances, size if index < len(sections) else None):
            yield record(instance) + "\n"
        yield "ENDSEC;\n"
    yield "END-ISO-10303-21;\n"
