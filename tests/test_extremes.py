"""Extreme schemas, queries and graphs give a result or a located error."""

import json

import pytest

import steplift
from steplift.rdf.sparql.checking import check
from tests.support import exchange_text


def schema_file(folder, rule, declarations="", type_="e"):
    path = folder / "t.exp"
    entity = f"ENTITY e; a : INTEGER; n : OPTIONAL {type_}; WHERE wr1: {rule}; END_ENTITY;"
    path.write_text(f"SCHEMA t; {declarations} {entity} END_SCHEMA;")
    return path


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
@pytest.mark.parametrize("qualifier", [".n", "\\e"])
def test_a_long_chain_of_qualifiers_is_checked(tmp_path, engine, qualifier):
    schema = schema_file(tmp_path, f"SELF{qualifier * 2000}.a = 2")
    (file := tmp_path / "a.stp").write_text(exchange_text("#1=E(1,#1);", "T"))
    report = steplift.validate(file, schema=schema, engine=engine)
    assert [result.rule for result in report.violations] == ["e.wr1"]


def test_a_text_that_doubles_with_each_call_is_left_to_the_evaluator(tmp_path):
    functions = "".join(
        f"FUNCTION f{i}(x : INTEGER) : INTEGER; RETURN({f'f{i + 1}(x + x)' if i < 40 else 'x'});"
        " END_FUNCTION;"
        for i in range(41)
    )
    coverage = steplift.shapes_coverage(schema_file(tmp_path, "f0(a) > 0", functions))
    assert coverage["reasons"] == {"e.wr1": "its query would be too large"}


def test_a_long_circle_of_selects_has_shapes(tmp_path):
    types = "".join(f"TYPE s{i} = SELECT (s{(i + 1) % 500}, e); END_TYPE;" for i in range(500))
    assert "t-shape:s499" in steplift.shapes(schema_file(tmp_path, "a > 0", types, "s0"))


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("ASK { ?a ?b " + "1, " * 4000 + "1 }", id="objects"),
        pytest.param("ASK { ?a ?b (" + "1 " * 4000 + ") }", id="list"),
        pytest.param("ASK { ?a ?b (" + "[] " * 4000 + ") }", id="blanks"),
        pytest.param("ASK { ?a ?b " + ("(" + "1 " * 900 + "), ") * 9 + "1 }", id="lists"),
        pytest.param("DESCRIBE " + "<a:a> " * 4000, id="describe"),
        pytest.param("ASK { FILTER(1<" + "(" * 200 + "1>2" + ")" * 200 + ") }", id="no-iri"),
    ],
)
def test_a_query_that_would_overflow_the_engine_is_refused(text):
    with pytest.raises(steplift.StepliftError, match=r"query:1:\d+: more than 3,000"):
        check(text)


def test_long_lists_of_values_are_no_chains():
    iris = [f"<https://example.org/a/{i}>" for i in range(4000)]
    assert check(f"ASK {{ ?s ?p ?o FILTER(?o IN ({', '.join(iris)})) }}") == "ASK"
    assert check(f"ASK {{ VALUES (?a ?b) {{ {' '.join(f'({i} 1)' for i in iris)} }} }}") == "ASK"


def test_a_huge_word_in_a_query_is_refused():
    with pytest.raises(steplift.StepliftError, match="longer than the limit of 10,000"):
        check("ASK { ?a ?b " + "x" * 10_001)


@pytest.mark.parametrize("key", ["@context", "\\u0040conte\\u0078t"])
def test_a_chain_of_terms_is_refused_however_its_context_is_spelled(tmp_path, key):
    terms = json.dumps({f"t{i}": f"t{i + 1}:x/" for i in range(101)})
    (file := tmp_path / "a.jsonld").write_text(f'{{"{key}": {terms}, "t0": 1}}')
    with pytest.raises(steplift.StepliftError, match="chains over 100 terms"):
        steplift.lower(file)
