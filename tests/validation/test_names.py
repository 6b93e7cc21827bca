"""Constants and short names in a file."""

import pytest

import steplift
from steplift.step.catalog import builtin
from steplift.step.catalog.shipped import MODULES
from steplift.step.evaluator import short_names
from steplift.step.p21.population import Form
from tests.rdf.helpers import told
from tests.support import exchange_text

SCHEMA = """SCHEMA s;
CONSTANT
  neg : REAL := -1.0; two : positive := 2; text : STRING := 'a'; origin : pt := pt(0.0);
  ones : LIST OF REAL := [1.0, 1.0]; other : e := e(1.0, ?, ?, ?);
END_CONSTANT;
TYPE positive = REAL; WHERE w : SELF > 0; END_TYPE;
TYPE either = SELECT (positive, pt); END_TYPE;
ENTITY pt; x : REAL; END_ENTITY;
ENTITY e; v : REAL; p : OPTIONAL pt; l : OPTIONAL LIST [2:2] OF positive; s : OPTIONAL either;
WHERE w : v > 0; x : p.x > 0;
END_ENTITY;
END_SCHEMA;"""


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
@pytest.mark.parametrize(
    ("values", "violations", "unchecked"),
    [
        ("@TWO,$,@ONES,@TWO", [], []),
        ("@NEG,#ORIGIN,(1.,@NEG),#ORIGIN", ["e.w", "e.x", "positive.w"], []),
        ("@TEXT,#OTHER,$,@NEG", ["e.p", "e.s", "e.v"], []),
        ("1.,$,$,POSITIVE(@NEG)", ["positive.w"], []),
        ("@NOSUCH,$,$,$", ["e.v"], ["e.w"]),
        ("@7,@ORIGIN,$,$", ["e.p", "e.v", "e.x"], ["e.w"]),
    ],
)
def test_a_constant_stands_for_its_value(tmp_path, engine, values, violations, unchecked):
    (tmp_path / "s.exp").write_text(SCHEMA)
    (tmp_path / "a.stp").write_text(exchange_text(f"#1=E({values});", "S"))
    report = steplift.validate(tmp_path / "a.stp", schema=tmp_path / "s.exp", engine=engine)
    assert sorted(f.rule for f in report.violations) == violations
    assert [entry.rule for entry in report.unchecked] == unchecked


def test_lifting_warns_of_a_name_that_stands_for_nothing(tmp_path):
    (tmp_path / "s.exp").write_text(SCHEMA)
    (tmp_path / "a.stp").write_text(exchange_text("#1=E(@NOSUCH,#ORIGIN,$,$);", "S"))
    _, (warning,) = told(steplift.lift, tmp_path / "a.stp", schema=tmp_path / "s.exp")
    assert "@NOSUCH is neither a constant" in warning


def test_every_short_name_that_we_know_would_be_taken_for_one():
    with open(f"{MODULES}/short_names.tsv") as table:
        pairs = [line.split()[:2] for line in table if line.strip() and line[0] != "#"]
    assert [short for short, name in pairs if not short_names._shortened(short, [name])] == []


@pytest.mark.parametrize(
    ("keyword", "count", "expected"),
    [("PRDCTX", 3, True), ("PRDCTX", 30, False), ("WIDGET", 1, False), ("PRODUKT", 4, False)],
)
def test_what_may_be_a_short_name(keyword, count, expected):
    assert short_names.may_be_entity(builtin("mim"), Form((keyword,), (count,))) == expected


def test_an_unknown_short_name_is_unchecked_and_no_violation(tmp_path):
    (tmp_path / "s.exp").write_text(
        """SCHEMA s_mim;
        TYPE length_measure = REAL; END_TYPE;
        TYPE amount = SELECT (length_measure); END_TYPE;
        ENTITY thing; v : amount; END_ENTITY;
        ENTITY heavy_thing SUBTYPE OF (thing); END_ENTITY;
        RULE some FOR (heavy_thing); WHERE w : SIZEOF(heavy_thing) > 3; END_RULE;
        END_SCHEMA;"""
    )
    data = "#1=HVYTHN($);#2=THING(LNGMSR(1.));#3=(HEAVY_THING()THNG($));#4=BOGUS(1);"
    (tmp_path / "a.stp").write_text(exchange_text(data, "S_MIM"))
    report = steplift.validate(tmp_path / "a.stp", schema=tmp_path / "s.exp", map=False)
    assert [(f.instance, f.rule) for f in report.violations] == [(4, "BOGUS")]
    assert {"HVYTHN", "THNG", "thing.v", "some.w"} == {entry.rule for entry in report.unchecked}
