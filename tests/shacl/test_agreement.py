"""Two engines, one verdict. STEPLIFT_SEEDS=500 makes these tests run that many seeds."""

import os
import random
import re

import pytest

from steplift.ontology.shacl import coverage
from steplift.step.catalog import builtin
from steplift.step.exchange import Model
from tests.shacl import inventing
from tests.shacl.engines import model_of, on_evaluator, on_oxigraph, on_rdflib, schema_of
from tests.support import EXAMPLES, parse_population


def seeds(usual):
    return range(int(os.environ.get("STEPLIFT_SEEDS", usual)))


def agree_on_invented_rules(seed, count, engine, forms=("%logical",)):
    chance = random.Random(seed)
    rules = inventing.rules(chance, count, forms)
    clauses = "\n".join(f"r{number}: {rule};" for number, rule in enumerate(rules))
    schema = schema_of(inventing.DECLARATIONS.replace("{rules}", clauses))
    model = model_of(schema, inventing.population(chance))
    expected, unchecked = on_evaluator(model)
    left = unchecked | set(coverage(schema)["reasons"])
    assert {fault for fault in engine(model) ^ expected if fault[0] not in left} == set(), clauses
    return len(rules) - len(left)


@pytest.mark.parametrize("seed", seeds(6))
def test_invented_rules_on_oxigraph(seed):
    assert agree_on_invented_rules(seed, 10, on_oxigraph) >= 12


CORNERS = (
    "%tag %same %tag",
    "%tag %equal %tag",
    "SIZEOF(as_set([%tag, %tag])) = %small",
    "SIZEOF(%rows) %order %small",
    "(%integer DIV %node.n) %order (%integer MOD (-%small))",
    "SIZEOF(USEDIN(%node.next, %role)) %order %small",
)


@pytest.mark.parametrize("seed", seeds(3))
def test_invented_rules_on_constants_constructors_nested_lists_and_signs(seed):
    assert agree_on_invented_rules(seed, 12, on_oxigraph, CORNERS) >= 8


@pytest.mark.parametrize("seed", seeds(2))
def test_invented_rules_on_rdflib(seed):
    agree_on_invented_rules(1000 + seed, 2, on_rdflib)


def mutated(text, chance):
    """Some references turned to others of the same keyword or to any, and some values changed."""
    head, data = text.split("DATA;")
    keywords = dict(re.findall(r"(#\d+)\s*=\s*(\w*)", data))
    strings = re.findall(r"'[^']*'", data)

    def change(match):
        token = match[0]
        if chance.random() > 0.08:
            return token
        if token[0] == "'":
            return chance.choice([*chance.sample(strings, 5), "$"])
        if token[0] != "#":
            return chance.choice(["0", "-1", "13", "61"])
        alike = [number for number, keyword in keywords.items() if keyword == keywords[token]]
        return chance.choice(chance.choice([alike, alike, [*keywords, "#99999"]]))

    values = r"'[^']*'(?=[,)])|#\d+(?=[,)])|(?<=[,(])\d+(?=[,)])"
    return f"{head}DATA;{re.sub(values, change, data)}"


@pytest.mark.parametrize("seed", seeds(2))
def test_the_example_with_mutations(seed):
    text = re.sub(r"/\*.*?\*/", "", (EXAMPLES / "fleet.stp").read_text("utf-8"), flags=re.DOTALL)
    schema = builtin("arm")
    model = Model(parse_population(mutated(text, random.Random(seed)), "fleet.stp"), schema)
    expected, found = on_evaluator(model)[0], on_oxigraph(model)
    rules = {rule.qualified for rule in schema.all_rules()}
    assert {fault for fault in found ^ expected if fault[0] in rules} == set()
    assert {number for _, number in found} == {number for _, number in expected} != set()
