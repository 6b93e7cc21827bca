"""The doubts as SHACL. The shapes resolve nothing: they report what the facts in the data say."""

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.turtle import Blank, Prefixes, long_string, statement
from steplift.resolution.doubts import OF_ONE_QUESTION, rules

_HEAD = """\
# The doubts about a fleet and its products, beyond the rules of ISO 10303. The data graph must hold
# the facts of all its files, as `steplift lift` writes them. `make generate` writes this file.

"""
_DOUBT = """
SELECT $this ?message WHERE {
  ?doubt fact:doubted $this ; fact:rule %s ; fact:message ?message .
}"""
_STALE = """
SELECT $this WHERE {
  FILTER(NOT EXISTS { ?resolution fact:resolvedFrom $this }
    || EXISTS { ?any fact:signature ?one, ?other FILTER(?one != ?other) })
}"""


def fleet_shapes() -> str:
    """Shapes, as Turtle, that report the doubts in a graph and warn of missing or stale facts."""
    own = {"fleet": vocabulary.fleet_shape("")}
    prefixes = Prefixes(
        {name: vocabulary.PREFIXES[name] for name in ("fact", "sh", "sl", "rdfs", "xsd")} | own
    )
    namespace = f"{quoted(vocabulary.FACT)}^^xsd:anyURI"
    declared = Blank(("sh:prefix", '"fact"'), ("sh:namespace", namespace))
    shapes = [statement("fleet:prefixes", [("sh:declare", declared)])]

    def add(name: str, severity: str, message: str, select: str, *targets: tuple[str, str]) -> None:
        said = ("sh:message", quoted(message)), ("sh:select", long_string(select))
        pairs = [("a", "sh:NodeShape"), ("rdfs:label", quoted(name)), *targets]
        pairs.append(("sh:severity", f"sh:{severity.capitalize()}"))
        sparql = Blank(("sh:prefixes", "fleet:prefixes"), *said)
        shapes.append(statement(f"fleet:{name}", [*pairs, ("sh:sparql", sparql)]))

    stale = "the graph lacks the facts of all its files together: lift them in one call, or add"
    stale += " what `steplift facts` writes to RDF that has none"
    add("Facts.stale", "warning", stale, _STALE, ("sh:targetObjectsOf", "sl:statedIn"))
    for name, rule in ((n, r) for n, r in rules().items() if r.topic not in OF_ONE_QUESTION):
        add(
            name,
            rule.severity,
            "{?message}",
            _DOUBT % quoted(name),
            ("sh:targetObjectsOf", "fact:doubted"),
        )
    return _HEAD + prefixes.document(shapes)
