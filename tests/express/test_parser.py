import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steplift import StepliftError
from steplift.base.text import read_text
from steplift.step.express import compile_text, tree
from steplift.step.express.doubts import doubts
from steplift.step.express.expressions import PRECEDENCE
from steplift.step.express.parser import parse_algorithm, parse_expression, parse_schemas
from steplift.step.express.unparse import unparse

EVERY_CONSTRUCT = """
SCHEMA base 'version 1';
CONSTANT limit : INTEGER := 2 ** 3; origin : LIST [2:2] OF REAL := [0.0 : 2]; END_CONSTANT;
TYPE colour = EXTENSIBLE ENUMERATION OF (red, green); END_TYPE;
TYPE code = STRING(8) FIXED; WHERE SELF LIKE '@#*'; END_TYPE;
TYPE owned = EXTENSIBLE GENERIC_ENTITY SELECT; END_TYPE;
ENTITY thing ABSTRACT SUPERTYPE OF (ONEOF (tool, part) ANDOR spare);
  id, label : code; tint : OPTIONAL colour; grid : ARRAY [-1:limit] OF OPTIONAL UNIQUE BINARY;
DERIVE size : INTEGER := LENGTH(id) DIV 2;
INVERSE holders : SET [0:1] OF box FOR box.content;
UNIQUE UR1: id, label;
WHERE WR1: {0 < size <= limit}; (* a (* nested *) remark *) tint <> colour.red;
END_ENTITY;
ENTITY tool SUBTYPE OF (thing); SELF\\thing.label RENAMED title : code; END_ENTITY;
ENTITY part SUBTYPE OF (thing); END_ENTITY;
ENTITY spare SUBTYPE OF (thing); END_ENTITY;
ENTITY box; content : BAG OF thing; END_ENTITY;
SUBTYPE_CONSTRAINT all_things FOR thing; TOTAL_OVER (tool, part); END_SUBTYPE_CONSTRAINT;
FUNCTION total(items : AGGREGATE:a OF GENERIC:t; start : NUMBER) : NUMBER;
  PROCEDURE bump(VAR n : NUMBER); n := n + 1; END_PROCEDURE;
  CONSTANT step : INTEGER := 1; END_CONSTANT;
  LOCAL sum, other : NUMBER := start; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(items) BY step WHILE TRUE UNTIL sum > 1.E3;
    ALIAS x FOR items[i];
      CASE x.tint OF red, green : SKIP; ? : BEGIN ESCAPE; END; OTHERWISE : bump(sum); END_CASE;
    END_ALIAS;
    IF %01 = %01 THEN ; ELSE RETURN ("00000041"); END_IF;
  END_REPEAT;
  RETURN (sum);
END_FUNCTION;
RULE few FOR (box); WHERE WR1: SIZEOF(QUERY(b <* box | total(b.content, 0) > PI)) = 0; END_RULE;
END_SCHEMA;
SCHEMA top; USE FROM base (thing AS item, box); REFERENCE FROM base (colour);
TYPE paint = ENUMERATION BASED_ON colour WITH (blue); END_TYPE; -- the last line
END_SCHEMA;
"""


def test_every_construct_compiles_with_no_doubt():
    schema = compile_text(EVERY_CONSTRUCT)
    assert [rule.qualified for rule in schema.all_rules()] == [
        *("code.1", "thing.UR1", "thing.WR1", "thing.2", "few.WR1")
    ]
    assert schema.warnings == []
    assert [doubt for scope in schema.scopes for doubt in doubts(schema, scope)] == []


def test_an_algorithm_keeps_its_parts():
    start, end = EVERY_CONSTRUCT.index("FUNCTION total"), EVERY_CONSTRUCT.index("RULE few")
    total = parse_algorithm(EVERY_CONSTRUCT[start:end])
    assert [variable.name for variable in total.variables] == ["step", "sum", "other"]
    assert total.nested[0].parameters[0].by_reference
    alias, branch = total.body[0].body
    assert alias.body[0].branches[1] == ((tree.Indeterminate(),), (tree.Escape(),))
    assert branch.otherwise == (tree.Return(tree.String("A")),)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a + b * c", "a + (b * c)"),
        ("a - b - c", "(a - b) - c"),
        ("-a ** 2", "(-a) ** 2"),
        ("NOT a.b AND c OR d", "((NOT (a.b)) AND c) OR d"),
        ("a IN b + c", "a IN (b + c)"),
        ("a = b AND c", "a = (b AND c)"),
    ],
)
def test_precedence(text, meaning):
    assert parse_expression(text) == parse_expression(meaning)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("SCHEMA s;\nENTITY e;\n  a : STRING\nEND_ENTITY;", (4, 1), "expected ';'"),
        ("SCHEMA s;\n(* open", (2, 1), "has no closing"),
        ("SCHEMA s; TYPE t = STRING; WHERE 'open", (1, 34), "has no closing"),
        ("SCHEMA s; ENTITY é;", (1, 18), "unexpected character"),
        ("SCHEMA s; ENTITY e; END_ENTITY;", (1, 32), "the end of the text"),
        ('SCHEMA s; CONSTANT c : STRING := "41";', (1, 34), "eight hexadecimal digits"),
        ("", (1, 1), "expected SCHEMA"),
    ],
)
def test_errors_give_line_and_column(text, place, cause):
    with pytest.raises(StepliftError, match=cause) as raised:
        parse_schemas(text, "s.exp")
    assert (raised.value.line, raised.value.column) == place


@pytest.mark.parametrize(
    "opening",
    [
        *(f"CONSTANT c : REAL := {run * 5000}" for run in ("(", "[", "NOT ", "f(", "a[", "{")),
        "CONSTANT c : REAL := " + "QUERY(a <* " * 5000,
        "TYPE t = " + "LIST OF " * 5000,
        *(f"ENTITY e SUPERTYPE OF ({run * 5000}" for run in ("(", "ONEOF(")),
        *(f"PROCEDURE p; {run * 5000}" for run in ("IF a THEN ", "BEGIN ", "PROCEDURE p; ")),
    ],
    ids=lambda opening: opening[:30],
)
def test_deep_nesting_is_refused(opening):
    with pytest.raises(StepliftError, match="nested more than"):
        parse_schemas(f"SCHEMA s; {opening}", "s.exp")


def test_a_huge_token_is_refused():
    with pytest.raises(StepliftError, match="longer than"):
        parse_expression("9" * 20_000)


NAMES = st.sampled_from(["a", "b", "size"])
LEAVES = st.one_of(
    st.builds(tree.Name, NAMES),
    st.builds(tree.Number, st.integers(0, 99) | st.floats(0.5, 1e30)),
    st.builds(tree.String, st.text(max_size=3)),
    st.sampled_from(
        [tree.Self(), tree.Indeterminate(), tree.Logical(None), tree.BitsLiteral("01")]
    ),
)
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(tree.BinaryOperation, st.sampled_from(sorted(PRECEDENCE)), inner, inner),
        st.builds(tree.Unary, st.sampled_from(["NOT", "-"]), inner),
        st.builds(tree.Dot, inner, NAMES),
        st.builds(tree.Subscript, inner, inner, st.none() | inner),
        st.builds(tree.Query, NAMES, inner, inner),
        st.builds(tree.Interval, inner, st.just("<"), inner, st.just("<="), inner),
        st.builds(tree.Initializer, st.tuples(st.tuples(inner, st.none() | inner))),
    ),
    max_leaves=8,
)


@given(EXPRESSIONS)
def test_unparsed_text_parses_back(expression):
    assert parse_expression(unparse(expression)) == expression


WORDS = EVERY_CONSTRUCT.split(" ")
POSITIONS = st.integers(0, len(WORDS) - 1)


@settings(max_examples=300)
@given(st.lists(st.tuples(POSITIONS, st.sampled_from([*WORDS, ""])), min_size=1, max_size=3))
def test_a_damaged_schema_compiles_or_gives_a_located_error(changes):
    words = list(WORDS)
    for position, word in changes:
        words[position] = word
    try:
        schema = compile_text(" ".join(words))
    except StepliftError as error:
        assert error.line and error.column
    else:
        assert all(doubt.startswith("<text>:") for doubt in doubts(schema, schema.top))


def test_every_published_short_form_parses(shared):
    failures = {}
    paths = [*shared.glob("schemas/modules/*.exp"), *shared.glob("schemas/resources/*.exp")]
    for path in paths:
        try:
            parse_schemas(read_text(path), path.name)
        except StepliftError as error:
            failures[path.name] = (error.line, error.cause)
    assert len(paths) > 400
    assert failures == {
        # A role string in its WR1 opens with two apostrophes, so the last string is never closed.
        "10303-0439-mim-ap239_product_life_cycle_support.exp": (
            21,
            "this string has no closing quote",
        ),
    }
