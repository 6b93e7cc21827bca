"""SHACL shapes from a compiled schema, and the engine that runs them on pySHACL."""

from __future__ import annotations

from typing import TypedDict

from steplift.ontology.shacl.fact_shapes import FACT_SHAPES, fact_shapes
from steplift.ontology.shacl.fleet_shapes import fleet_shapes
from steplift.ontology.shacl.generator import Generator
from steplift.step.catalog import builtin
from steplift.step.catalog.shipped import is_shipped
from steplift.step.evaluator.support import unsupported
from steplift.step.express.schema import Schema

__all__ = ["FACT_SHAPES", "Coverage", "coverage", "fact_shapes", "published", "shapes_text"]


class Coverage(TypedDict):
    """How the rules of a schema are checked. Each is counted in `rules` and in one other count."""

    rules: int
    core: int
    sparql: int
    evaluator_only: int
    unsupported: int
    evaluator_only_rules: list[str]
    unsupported_rules: list[str]
    reasons: dict[str, str]
    """For each rule in the two lists, why."""


def shapes_text(schema: Schema) -> str:
    """All the shapes of a schema, in one Turtle document that imports nothing."""
    return _merged(Generator(schema))


def _merged(generator: Generator) -> str:
    """All the shapes of the generator's schema, plus the fleet shapes for the built-in ARM."""
    top = generator.schema.top
    has_fleet = top.key == "steplift_arm" and is_shipped(top)
    return generator.merged() + (f"\n{fleet_shapes()}" if has_fleet else "")


def coverage(schema: Schema) -> Coverage:
    """Count the rules by what checks them: SHACL Core, SPARQL, the evaluator or nothing."""
    generator = Generator(schema)
    carriers = []
    names: dict[str, list[str]] = {"evaluator": [], "unsupported": []}
    reasons: dict[str, str] = {}
    for rule in schema.all_rules():
        shape = generator.rule(rule)
        carriers.append(shape.carrier)
        if shape.reason:
            flaw = unsupported(schema, rule)
            names["unsupported" if flaw else "evaluator"].append(rule.qualified)
            reasons[rule.qualified] = flaw or shape.reason
    return Coverage(
        rules=len(carriers),
        core=carriers.count("core"),
        sparql=carriers.count("sparql"),
        evaluator_only=len(names["evaluator"]),
        unsupported=len(names["unsupported"]),
        evaluator_only_rules=names["evaluator"],
        unsupported_rules=names["unsupported"],
        reasons=reasons,
    )


def published() -> dict[str, str]:
    """The content of shapes/, by file name."""
    files = {"fact.ttl": fact_shapes(), "fleet.ttl": fleet_shapes()}
    for family in ("arm", "mim"):
        generator = Generator(builtin(family))
        files[f"steplift_{family}.ttl"] = _merged(generator)
        for scope in generator.schema.scopes:
            files.setdefault(f"{scope.key}.ttl", generator.module(scope))
    return files | {"README.md": _readme()}


def _readme() -> str:
    """The README of shapes/."""
    from steplift.ontology.owl.contents import readme

    first = [
        (["fact.ttl"], "the structure of the facts: what each class must and may have"),
        (["steplift_arm.ttl"], "the structure and rules of all the modules, and the fleet shapes"),
        (["steplift_mim.ttl"], "the structure and rules of their MIMs"),
        (
            ["fleet.ttl"],
            "the fleet shapes alone, which report the doubts among the facts",
        ),
    ]
    purpose = "SHACL shapes that check the graphs that `steplift lift` writes."
    rest = (
        "Each of these imports the modules that it rests on, which are the other files here.\n"
        "[Shapes](../docs/shapes.md) says what each EXPRESS construct becomes."
    )
    return readme("Shapes", purpose, first, rest)
