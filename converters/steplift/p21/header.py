"""What the header section must hold (ISO 10303-21, 8.2)."""

from steplift.p21.population import Population, Value

# A name in brackets is a list of one or more strings; the others are strings.
_REQUIRED = {
    "FILE_DESCRIPTION": ("(description)", "implementation_level"),
    "FILE_NAME": (
        "name",
        "time_stamp",
        "(author)",
        "(organization)",
        "preprocessor_version",
        "originating_system",
        "authorization",
    ),
    "FILE_SCHEMA": ("(schema_identifiers)",),
}


def header_faults(population: Population) -> list[tuple[int | None, str]]:
    """Each way in which the header breaks the standard, with its line."""
    faults: list[tuple[int | None, str]] = []
    lines = population.header_lines
    seen: set[str] = set()
    for index, (keyword, values) in enumerate(population.header):
        if keyword in _REQUIRED:
            causes = [f"the header repeats {keyword}"] if keyword in seen else []
            causes += _record_faults(keyword, values)
            faults += [(lines[index] if lines else None, cause) for cause in causes]
            seen.add(keyword)
    missing = [keyword for keyword in _REQUIRED if keyword not in seen]
    return faults + [(lines[0] if lines else None, f"the header lacks {k}") for k in missing]


def _record_faults(keyword: str, values: tuple[Value, ...]) -> list[str]:
    names = _REQUIRED[keyword]
    if len(values) != len(names):
        plural = "s" * (len(names) > 1)
        return [f"the header's {keyword} takes {len(names)} value{plural}, not {len(values)}"]
    faults = []
    for name, value in zip(names, values, strict=True):
        if name[0] != "(":
            if type(value) is not str:
                faults.append(f"the header's {keyword}.{name} should be a string")
        elif type(value) is not tuple or {type(member) for member in value} != {str}:
            faults.append(f"the header's {keyword}.{name[1:-1]} should be a list of strings")
    return faults
