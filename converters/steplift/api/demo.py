"""The twin of ``steplift demo``."""

from pathlib import Path

from steplift.base.errors import StepliftError

_EXAMPLES = Path(__file__).parent.parent / "examples"
_QUESTIONS = ("empty-slots", "flying-hours", "possessions")


def example(name: str = "fleet") -> Path:
    """A bundled example: ``fleet``, ``fleet_mim``, ``fleet_faulty``, ``caster`` or ``workbook``."""
    paths = {path.stem: path for path in sorted(_EXAMPLES.glob("*.stp"))}
    paths["workbook"] = _EXAMPLES / "fleet.xlsx"
    if name not in paths:
        raise StepliftError(f"the examples are {', '.join(paths)}, not {name!r}")
    return paths[name]


def demo() -> str:
    """Lift, validate and question the bundled example, and give what the commands print."""
    from steplift.api.history import history
    from steplift.api.validate import validate
    from steplift.exchange import Options
    from steplift.facts import formats
    from steplift.queries.named import named_query
    from steplift.store import answers
    from steplift.store.opening import open_graph

    path = example()
    with open_graph([str(path)], Options()) as graph:
        steps = {
            "lift fleet.stp -o fleet.ttl": f"{graph.files()[0].triples} triples\n",
            "validate fleet.stp": validate(path).render(),
            "history fleet.stp": formats.render(history(path), "table"),
        }
        for name in _QUESTIONS:
            answer = graph.run(named_query(name).bind(None), name)
            steps[f"query fleet.stp --name {name}"] = answers.render(answer, "table")
    shown = "".join(f"$ steplift {command}\n{text}\n" for command, text in steps.items())
    return f"{shown}fleet.stp, its MIM form and a faulty copy are in {_EXAMPLES}\n"
