"""Each kind of rule finds the instances that it should, on all three engines."""

import pytest

from steplift.ontology.shacl import coverage, shapes_text
from tests.shacl.engines import model_of, on_evaluator, on_oxigraph, on_rdflib, schema_of

ITEMS = """
ENTITY item; name : OPTIONAL STRING; size : OPTIONAL INTEGER; END_ENTITY;
ENTITY box; items : OPTIONAL SET OF item; row : LIST OF item; WHERE r : {rule}; END_ENTITY;
FUNCTION names(x : SET OF item) : SET OF STRING;
  LOCAL found : SET OF STRING := []; END_LOCAL;
  REPEAT i := 1 TO HIINDEX(x); found := found + x[i].name; END_REPEAT;
  RETURN (found);
END_FUNCTION;
FUNCTION rising(x : LIST OF item) : BOOLEAN;
  REPEAT i := 1 TO SIZEOF(x) - 1;
    IF x[i].size > x[i + 1].size THEN RETURN (FALSE); END_IF;
  END_REPEAT;
  RETURN (TRUE);
END_FUNCTION;
FUNCTION depth(n : INTEGER) : INTEGER;
  IF n <= 0 THEN RETURN (0); END_IF;
  RETURN (1 + depth(n - 1));
END_FUNCTION;
"""
BOXES = """
#1=ITEM('a',1); #2=ITEM('a',2); #3=ITEM('in service ',$); #4=ITEM($,4);
#11=BOX($,()); #12=BOX((),(#1,#1)); #13=BOX((#1,#2),(#2,#1));
#14=BOX((#1,#3),(#3)); #15=BOX((#1,#2,#3,#4),(#1,#2,#3,#1,#4));
"""


def all_find(declarations, data, expected):
    model = model_of(schema_of(declarations), data)
    assert on_evaluator(model) == (expected, set())
    assert on_oxigraph(model) == expected
    assert on_rdflib(model) == expected


@pytest.mark.parametrize(
    ("rule", "broken"),
    [
        ("EXISTS(items)", [11]),
        ("SIZEOF(items) > 0", [12]),
        ("NOT (SIZEOF(items) > 0)", [13, 14, 15]),
        ("SIZEOF(row) = 2", [11, 14, 15]),
        ("SIZEOF(row) = SIZEOF(items)", [12, 14, 15]),
        ("SIZEOF(QUERY(i <* items | i.size > 1)) = 1", [12, 14, 15]),
        ("SIZEOF(QUERY(i <* items | NOT (i.size > 1))) = 0", [13, 14, 15]),
        ("SIZEOF(QUERY(i <* row | SIZEOF(QUERY(j <* items | j :<>: i)) = i.size)) = 0", [13]),
        ("SIZEOF(names(items)) = SIZEOF(items)", [13]),
        ("row[1].name <> 'in service '", [14]),
        ("row[1].name LIKE '@'", [14]),
        ("row[SIZEOF(row)] IN items", [12]),
        ("{1 < row[1].size * 1.5 <= 2}", [13]),
        ("(row[1].size = 1) XOR (SIZEOF(items) = 0)", [12, 13]),
        ("(row[1].size > 0) AND (SIZEOF(row) > 1)", [11, 14]),
        ("rising(row)", [13]),
        ("VALUE_UNIQUE(row)", [12, 15]),
        ("SIZEOF(USEDIN(row[1], 'S.BOX.ROW')) = 3", [11, 13, 14]),
        ("SIZEOF(USEDIN(row[1], '')) = 4", [11, 12, 15]),
    ],
)
def test_where_rules(rule, broken):
    all_find(ITEMS.replace("{rule}", rule), BOXES, {("box.r", number) for number in broken})


def test_a_rule_that_spares_subtypes():
    declarations = r"""
    ENTITY top; END_ENTITY;
    ENTITY aside SUBTYPE OF (top); END_ENTITY;
    ENTITY view SUBTYPE OF (top); id : OPTIONAL STRING;
      WHERE r : EXISTS(id) OR (TYPEOF(SELF\view) <> TYPEOF(SELF)); END_ENTITY;
    ENTITY part_view SUBTYPE OF (view); END_ENTITY;
    ENTITY lone; WHERE r : TYPEOF(SELF) = TYPEOF(SELF\lone); END_ENTITY;
    """
    data = "#1=VIEW($); #2=VIEW('a'); #3=PART_VIEW($); #4=(ASIDE()TOP()VIEW($)); #5=LONE();"
    all_find(declarations, data, {("view.r", 1)})


def test_a_derivation_that_a_subtype_redeclares():
    declarations = """
    ENTITY shape; sides : INTEGER; DERIVE corners : INTEGER := sides;
      WHERE r : corners > 2; END_ENTITY;
    ENTITY disc SUBTYPE OF (shape); DERIVE SELF\\shape.corners : INTEGER := 0; END_ENTITY;
    ENTITY copy SUBTYPE OF (shape); original : shape;
      DERIVE SELF\\shape.sides : INTEGER := original.sides; END_ENTITY;
    """
    data = "#1=SHAPE(3); #2=SHAPE(2); #3=DISC(9); #4=COPY(*,#5); #5=COPY(*,#2); #6=COPY(*,#3);"
    all_find(declarations, data, {("shape.r", number) for number in (2, 3, 4, 5)})


def test_the_rule_of_a_type_is_broken_by_the_instance_that_holds_the_value():
    declarations = """
    TYPE positive = REAL; WHERE r : SELF > 0; END_TYPE;
    TYPE radius = positive; END_TYPE;
    TYPE size = SELECT (radius, part); END_TYPE;
    TYPE plain = size; WHERE r : NOT ('S.PART' IN TYPEOF(SELF)); END_TYPE;
    ENTITY part; a : OPTIONAL positive; b : LIST OF LIST OF radius; c : OPTIONAL plain; END_ENTITY;
    """
    data = """#1=PART($,((1.)),RADIUS(1.)); #2=PART(0.,(),$); #3=PART(1.,((1.),(2.,-1.)),$);
    #4=PART(1.,(),RADIUS(-1.)); #5=PART(1.,(),#1);"""
    all_find(declarations, data, {*(("positive.r", n) for n in (2, 3, 4)), ("plain.r", 5)})


def test_unique_and_global_rules():
    declarations = """
    ENTITY part; id : STRING; issue : OPTIONAL INTEGER; UNIQUE u : id, issue; END_ENTITY;
    RULE stock FOR (part); WHERE
      named : SIZEOF(QUERY(p <* part | p.id = '')) = 0;
      few : SIZEOF(part) < 5;
      some : SIZEOF(part) > 0;
    END_RULE;
    """
    data = "#1=PART('a',1); #2=PART('a',1); #3=PART('a',2); #4=PART('',$); #5=PART('',$);"
    expected = {("part.u", 1), ("part.u", 2), ("stock.named", 4), ("stock.named", 5)}
    all_find(declarations, data, {*expected, ("stock.few", None)})
    all_find(declarations, "", {("stock.some", None)})


def test_names_that_pyshacl_takes_for_keywords():
    declarations = """
    ENTITY plus_minus; values : LIST OF INTEGER; service : INTEGER; minus : STRING;
    WHERE r : (values[1] < service) OR (minus = 'minus {?this} values ($PATH) "\\u0022');
    END_ENTITY;
    """
    data = """#1=PLUS_MINUS((1),2,''); #2=PLUS_MINUS((3),2,'');
    #3=PLUS_MINUS((3),2,'minus {?this} values ($PATH) "\\\\u0022');"""
    all_find(declarations, data, {("plus_minus.r", 2)})


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ("depth(SIZEOF(row)) < 3", "the function depth is recursive"),
        ("items[1].size = 1", "it depends on the order in a set or a bag, which RDF does not keep"),
        ("SQRT(row[1].size) < 2", "SPARQL has nothing for SQRT"),
    ],
)
def test_a_rule_that_sparql_cannot_express_is_listed_with_the_reason(rule, reason):
    schema = schema_of(ITEMS.replace("{rule}", rule))
    counts = coverage(schema)
    assert (counts["evaluator_only_rules"], counts["reasons"]) == (["box.r"], {"box.r": reason})
    assert f'sl:evaluatorOnly "{reason}"' in shapes_text(schema)


@pytest.mark.parametrize(
    ("rule", "carrier"),
    [
        ("row[1].size > 0", "core"),
        ("SIZEOF(QUERY(i <* items | i.name IN ['a', 'b'])) = 0", "core"),
        ("(SIZEOF(items) <> 1) OR (items[1].size = 1)", "sparql"),
        ("TRUE OR (depth(1) = 0)", "core"),
        ("row[1] :=: row[2]", "sparql"),
        ("missing(row)", "unsupported"),
    ],
)
def test_each_rule_is_counted_once(rule, carrier):
    counts = coverage(schema_of(ITEMS.replace("{rule}", rule)))
    assert {key: n for key, n in counts.items() if type(n) is int and n} == {"rules": 1, carrier: 1}


def test_a_rule_that_would_take_for_ever_to_translate_is_given_up():
    functions = "".join(
        f"FUNCTION f{n}(x : INTEGER) : INTEGER; "
        f"RETURN (f{n + 1}(x * 2) + f{n + 1}(x + 1)); END_FUNCTION;"
        for n in range(30)
    )
    last = "FUNCTION f30(x : INTEGER) : INTEGER; RETURN (1); END_FUNCTION;"
    schema = schema_of(f"{functions}{last}ENTITY e; n : INTEGER; WHERE r : f0(n) > n; END_ENTITY;")
    assert coverage(schema)["reasons"] == {"e.r": "its query would be too large"}
