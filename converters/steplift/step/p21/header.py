"""What the header and the DATA sections' parameters must hold (ISO 10303-21, clause 8, 11.1)."""

from collections.abc import Iterator
from typing import NamedTuple

from steplift.step.express.families import canonical
from steplift.step.p21.population import Population, Value

Faults = list[tuple[int | None, str]]


class _Field(NamedTuple):
    name: str
    depth: int = 0
    """0 for a string, 1 for a list of one or more strings, 2 for a list of lists."""
    width: int | None = None
    optional: bool = False
    unique: bool = False


_REQUIRED = {
    "FILE_DESCRIPTION": (_Field("description", 1, 256), _Field("implementation_level", 0, 256)),
    "FILE_NAME": (
        _Field("name", 0, 256),
        _Field("time_stamp", 0, 256),
        _Field("author", 1, 256),
        _Field("organization", 1, 256),
        _Field("preprocessor_version", 0, 256),
        _Field("originating_system", 0, 256),
        _Field("authorization", 0, 256),
    ),
    "FILE_SCHEMA": (_Field("schema_identifiers", 1, 1024, unique=True),),
}
_OPTIONAL = {
    "SCHEMA_POPULATION": (_Field("external_file_identifications", 2),),
    "FILE_POPULATION": (
        _Field("governing_schema", 0, 1024),
        _Field("determination_method"),
        _Field("governed_sections", 1, optional=True, unique=True),
    ),
    "SECTION_LANGUAGE": (_Field("section", optional=True), _Field("default_language")),
    "SECTION_CONTEXT": (_Field("section", optional=True), _Field("context_identifiers", 1)),
}
_SHAPES = ("a string", "a list of strings", "a list of lists of strings")


class FilePopulation(NamedTuple):
    """Instances that are to conform to a schema together."""

    schema: str
    method: str
    sections: tuple[str, ...] | None
    """None for all."""


def file_populations(population: Population) -> list[FilePopulation]:
    """The header's FILE_POPULATION records, less those with a fault."""
    return [
        FilePopulation(*values)  # type: ignore[arg-type]
        for keyword, values in population.header
        if keyword == "FILE_POPULATION" and not any(_record_faults(keyword, values, population))
    ]


def header_faults(population: Population, *, formal: bool = True) -> Faults:
    """Each way in which the header or a section's parameters break the standard, with its line.

    Without `formal`, those that cannot mislead a reader are left out: order, widths and keywords.
    """
    faults: Faults = []
    lines, ranks = population.header_lines, list(_REQUIRED)
    seen: set[object] = set()
    latest = (0, "")
    for index, (keyword, values) in enumerate(population.header):
        causes = list(_record_faults(keyword, values, population, formal))
        rank = ranks.index(keyword) if keyword in ranks else len(ranks) + (keyword[0] == "!")
        key = (keyword, values[:1]) if keyword.startswith("SECTION_") else keyword
        if key in seen and keyword != "FILE_POPULATION" and keyword in _REQUIRED | _OPTIONAL:
            causes.insert(0, f"the header repeats {keyword}")
        elif formal and rank < latest[0]:
            causes.insert(0, f"the header's {keyword} should come before {latest[1]}")
        faults += [(lines[index] if lines else None, cause) for cause in causes]
        seen.add(key)
        latest = (rank, keyword) if rank > latest[0] else latest
    missing = [keyword for keyword in _REQUIRED if keyword not in seen]
    faults += [(lines[0] if lines else None, f"the header lacks {k}") for k in missing]
    return faults + _section_faults(population)


def _record_faults(
    keyword: str, values: tuple[Value, ...], population: Population, formal: bool = False
) -> Iterator[str]:
    """A message for each way in which one header record breaks the standard."""
    fields = _REQUIRED.get(keyword) or _OPTIONAL.get(keyword)
    if fields is None:
        if formal and keyword[0] != "!":
            yield f"the header's {keyword} is not in the standard, so it should be !{keyword}"
        return
    if len(values) != len(fields):
        plural = "s" * (len(fields) > 1)
        yield f"the header's {keyword} takes {len(fields)} value{plural}, not {len(values)}"
        return
    for field, value in zip(fields, values, strict=True):
        if value is not None or not field.optional:
            for cause in _field_faults(field, value, population, formal):
                yield f"the header's {keyword}.{field.name} {cause}"


def _strings(value: Value, depth: int) -> list[str] | None:
    """The strings in a value of `depth` nested lists; None if it has another shape.

    At depth 2, unset and empty members of the inner lists are skipped.
    """
    if not depth:
        return [value] if type(value) is str else None
    if type(value) is not tuple or not value:
        return None
    if depth > 1:
        value = tuple(tuple(filter(None, row)) if type(row) is tuple else row for row in value)
    parts = [_strings(member, depth - 1) for member in value]
    return None if None in parts else [text for part in parts for text in part or ()]


def _field_faults(
    field: _Field, value: Value, population: Population, formal: bool
) -> Iterator[str]:
    """A message for each fault of a header value: its shape, length, repeats or names."""
    texts = _strings(value, field.depth)
    if texts is None:
        yield f"should be {_SHAPES[field.depth]}"
        return
    if formal and field.width and (longest := max(map(len, texts))) > field.width:
        yield f"has {longest:,} characters, but the limit is {field.width:,}"
    if field.unique and len(set(texts)) < len(texts):
        yield "repeats a name"
    if field.name == "governing_schema":
        yield from _undeclared(texts, population)
    elif field.name in ("section", "governed_sections"):
        names = {section.name for section in population.sections}
        yield from (f"names {t!r}, which is not a DATA section" for t in texts if t not in names)


def _undeclared(names: list[str], population: Population) -> Iterator[str]:
    """A message for each of these schema names that FILE_SCHEMA lacks."""
    declared = set(map(canonical, population.schema_names))
    for name in names:
        if canonical(name) not in declared:
            yield f"names the schema {name!r}, which FILE_SCHEMA lacks"


def _section_faults(population: Population) -> Faults:
    """The faults in the names and schemas of the DATA sections, each with its line."""
    faults: Faults = []
    lines, names = population.section_lines, set()
    for index, section in enumerate(population.sections):
        causes = list(_undeclared(section.schema_names, population))
        match section.parameters:
            case None if len(population.sections) > 1:
                causes.append("is one of several, so should have a name and a schema")
            case None:
                pass
            case (name, (schema,)) if type(name) is type(schema) is str:
                causes += [f"has the name {name!r}, as an earlier one does"] * (name in names)
                names.add(name)
            case _:
                causes.append("should have a name and one schema, as in DATA('A',('SCHEMA'))")
        line = lines[index] if lines else None
        faults += [(line, f"DATA section {index + 1} {cause}") for cause in causes]
    return faults


def level_doubts(population: Population) -> Faults:
    """Warnings for features that the file's declared implementation level does not allow."""
    keywords = [keyword for keyword, _ in population.header]
    if "FILE_DESCRIPTION" not in keywords:
        return []
    index = keywords.index("FILE_DESCRIPTION")
    level = next(iter(population.header[index][1][1:]), None)
    used = []
    if level in ("2;1", "2;2") and any(section.parameters for section in population.sections):
        used.append("named DATA sections")
    if level in ("2;1", "2;2", "3;1", "3;2") and (population.anchors or population.references):
        used.append("ANCHOR or REFERENCE section")
    line = population.header_lines[index] if population.header_lines else None
    return [(line, f"the implementation level {level!r} allows no {what}") for what in used]
