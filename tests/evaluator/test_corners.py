"""Corners of ISO 10303-11 that the published protocols seldom use."""

import warnings

import pytest

import steplift
from tests.evaluator.small import check, evaluate, faults, model, unchecked
from tests.support import exchange_text

NARROWED = """
TYPE whole = INTEGER; WHERE wr1 : SELF > 0; END_TYPE;
TYPE big = whole; WHERE wr1 : SELF > 9; END_TYPE;
TYPE age = INTEGER; END_TYPE;
TYPE words = STRING; END_TYPE;
TYPE row = LIST [1:?] OF INTEGER; END_TYPE;
TYPE tint = ENUMERATION OF (red); END_TYPE;
TYPE choice = SELECT (whole, age, words, row, tint); END_TYPE;
ENTITY e; v : {}; END_ENTITY;
ENTITY f SUBTYPE OF (e); SELF\\e.v : {}; END_ENTITY;
"""


@pytest.mark.parametrize(
    ("wide", "narrow", "value", "expected"),
    [
        ("choice", "whole", "WHOLE(2)", []), ("choice", "whole", "BIG(10)", []),
        ("choice", "whole", "WHOLE(0)", ["whole.wr1"]), ("choice", "whole", "AGE(2)", ["f.v"]),
        ("choice", "whole", "2", ["e.v"]), ("choice", "big", "WHOLE(5)", ["big.wr1"]),
        ("choice", "INTEGER", "AGE(2)", []), ("choice", "INTEGER", "WORDS('a')", ["f.v"]),
        ("choice", "row", "ROW((1))", []), ("choice", "tint", "TINT(.RED.)", []),
        ("LIST OF choice", "LIST OF whole", "(WHOLE(1),BIG(10))", []),
        ("LIST OF choice", "LIST OF whole", "(WORDS('a'))", ["f.v"]),
        ("INTEGER", "whole", "WHOLE(1)", ["e.v"]),
        ("NUMBER", "INTEGER", "3.", []), ("NUMBER", "INTEGER", "3.5", ["f.v"]),
        ("REAL", "whole", "0.", ["whole.wr1"]), ("INTEGER", "whole", "3.", ["e.v"]),
        ("GENERIC", "REAL", "1.", []), ("GENERIC", "REAL", "'a'", ["f.v"]),
        ("AGGREGATE OF GENERIC", "SET [1:1] OF REAL", "(1.,2.)", ["f.v"]),
    ],
)  # fmt: skip
def test_a_narrowed_attribute_keeps_its_first_encoding(wide, narrow, value, expected):
    report = check(NARROWED.format(wide, narrow), f"#1=F({value});")
    assert [rule for _, rule in faults(report)] == expected
    assert unchecked(report) == []


def test_a_type_is_written_under_the_name_that_an_interface_gives_it(tmp_path):
    schema, path = tmp_path / "two.exp", tmp_path / "a.stp"
    schema.write_text("""
    SCHEMA base; TYPE whole = INTEGER; WHERE wr1 : SELF > 0; END_TYPE; END_SCHEMA;
    SCHEMA top; USE FROM base (whole AS tally); TYPE choice = SELECT (tally); END_TYPE;
    ENTITY e ABSTRACT; v : choice; w : AGGREGATE OF GENERIC; END_ENTITY;
    ENTITY f SUBTYPE OF (e); SELF\\e.w : SET OF REAL; END_ENTITY; END_SCHEMA;""")
    path.write_text(exchange_text("#1=F(TALLY(1),());\n#2=F(TALLY(0),());", "TOP"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        steplift.schemas_check(schema)
    assert faults(steplift.validate(path, schema=schema)) == [(2, "whole.wr1")]
    steplift.lift(path, tmp_path / "a.nt", schema=schema)
    assert "/base#whole> ." in (tmp_path / "a.nt").read_text()
    assert "#1=F(TALLY(1),());" in steplift.lower(tmp_path / "a.nt")


def test_the_rules_of_a_type_are_not_run_on_a_derived_value():
    schema = """TYPE whole = INTEGER; WHERE wr1 : SELF > 0; END_TYPE;
    ENTITY e; v : whole; DERIVE less : whole := v - 1; END_ENTITY;"""
    assert faults(check(schema, "#1=E(1);#2=E(0);")) == [(2, "whole.wr1")]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("'one two three' LIKE '$$$'", True), ("'one two three' LIKE '$$'", False),
        ("'one two' LIKE '$two'", True), ("'one two' LIKE '$ two'", True),
        ("'one' LIKE '$*'", True), ("text('abcd')", "aXY"), ("bits(%0000)", "0110"),
    ],
)  # fmt: skip
def test_words_and_substrings(expression, expected):
    loaded = model("""
    FUNCTION text(s : STRING) : STRING; s[2] := 'X'; s[3:4] := 'Y'; RETURN (s); END_FUNCTION;
    FUNCTION bits(b : BINARY) : BINARY; b[2:3] := %11; RETURN (b); END_FUNCTION;""")
    assert evaluate(expression, loaded) == expected


MEMBERS = """
TYPE whole = INTEGER; END_TYPE; TYPE flag = BOOLEAN; END_TYPE;
TYPE heap = SET OF INTEGER; END_TYPE; TYPE row = LIST OF INTEGER; END_TYPE;
TYPE choice = SELECT (whole, flag, heap, row); END_TYPE;
"""


@pytest.mark.parametrize(
    ("type_", "value", "repeats"),
    [
        ("BAG OF INTEGER", "((1,2),(2,1))", True), ("BAG OF INTEGER", "((1,1,2),(1,2,2))", False),
        ("choice", "(HEAP((1,2)),HEAP((2,1)))", True), ("choice", "(ROW((1,2)),ROW((2,1)))", False),
        ("LIST OF heap", "(((1,2)),((2,1)))", True), ("choice", "(WHOLE(1),FLAG(.T.))", False),
    ],
)  # fmt: skip
def test_order_in_a_set_or_bag_makes_no_new_member(type_, value, repeats):
    report = check(
        f"{MEMBERS} ENTITY e; v : LIST OF UNIQUE {type_}; END_ENTITY;", f"#1=E({value});"
    )
    assert faults(report) == [(1, "e.v")] * repeats


def test_true_is_not_one():
    schema = f"{MEMBERS} ENTITY e; v : choice; UNIQUE ur1 : v; END_ENTITY;"
    report = check(schema, "#1=E(WHOLE(1));#2=E(FLAG(.T.));#3=E(FLAG(.T.));")
    assert faults(report) == [(2, "e.ur1"), (3, "e.ur1")]


def test_a_number_narrowed_to_an_integer_is_one():
    schema = """ENTITY e; v : NUMBER; END_ENTITY;
    ENTITY f SUBTYPE OF (e); SELF\\e.v : INTEGER; WHERE wr1 : 'INTEGER' IN TYPEOF(v); END_ENTITY;"""
    assert faults(check(schema, "#1=F(3.);#2=F(3.5);")) == [(2, "f.v"), (2, "f.wr1")]
