"""The Python function for ``steplift demo``."""

from pathlib import Path

from steplift.base.errors import StepliftError

_EXAMPLES = Path(__file__).parent.parent / "examples"
_DISK = {"item": "DSK-0417"}


def example(name: str = "fleet") -> Path:
    """A bundled example: ``workbook``, ``records``, ``fleet``, ``fleet_mim``, ``fleet_faulty`` or
    ``caster``. The first two are spreadsheets, and the others STEP files.
    """
    paths = {path.stem: path for path in sorted(_EXAMPLES.glob("*.stp"))}
    paths |= {"workbook": _EXAMPLES / "fleet.xlsx", "records": _EXAMPLES / "records.xlsx"}
    if name not in paths:
        raise StepliftError(f"there is no example {name!r}; the examples are {', '.join(paths)}")
    return paths[name]


def demo() -> str:
    """Run some commands on the bundled examples, and return each command with its output."""
    from steplift.api.history import history
    from steplift.api.validate import validate
    from steplift.views import history_formats

    def stays(name: str) -> str:
        path = example(name)
        return _transcript(f"history {path.name}", history_formats.render(history(path), "table"))

    steps = (
        "# A workbook of an invented airline. Which engine, module and disk was where, and when?\n",
        stays("workbook"),
        "# Where has the disk DSK-0417 been, and how much did it fly there?\n",
        _query_step("workbook", "trace", _DISK),
        "# How much has it flown on record, and since it was new?\n",
        _query_step("workbook", "flying-hours", _DISK),
        _query_step("workbook", "since-new", _DISK),
        "# Another airline keeps a change log and monthly totals. What comes due on MSN-201?\n",
        _query_step("records", "remaining", {"asset": "MSN-201"}),
        "# A STEP file is checked against the standard's rules, and then asked the same.\n",
        _transcript("validate fleet.stp", validate(example()).render()),
        stays("fleet"),
        "# What is a CAD assembly made of?\n",
        _query_step("caster", "bill-of-materials", {}),
    )
    return f"{''.join(steps)}These files are in {_EXAMPLES}\n"


def _query_step(name: str, query: str, params: dict[str, str]) -> str:
    from steplift.api.query import query as ask
    from steplift.queries import formats

    path = example(name)
    text = formats.render(ask(path, name=query, params=params), "table")
    given = "".join(f" --param {key}={value}" for key, value in params.items())
    return _transcript(f"query {path.name} --name {query}{given}", text)


def _transcript(command: str, text: str) -> str:
    return f"$ steplift {command}\n{text}\n"
