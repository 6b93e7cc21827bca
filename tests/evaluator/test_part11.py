"""Clauses of ISO 10303-11 on which an evaluator easily goes its own way."""

import pytest

from tests.evaluator.small import evaluate, model

DECLARATIONS = """
CONSTANT origin : pt := pt(0.0); ray : line := line(pt(1.0), origin); END_CONSTANT;
TYPE row = LIST OF INTEGER; END_TYPE;
ENTITY pt; x : REAL; END_ENTITY;
ENTITY line; a, b : pt; END_ENTITY;
ENTITY e; r : OPTIONAL pt; some, none : row; rows, blank : LIST OF row;
DERIVE own : pt := mk(2.0);
END_ENTITY;
FUNCTION mk(x : REAL) : pt; RETURN (pt(x)); END_FUNCTION;
FUNCTION from_origin(x : REAL) : line; RETURN (line(origin, pt(x))); END_FUNCTION;
FUNCTION dot(x : REAL) : line; LOCAL p : pt := pt(x); END_LOCAL; RETURN (line(p, p)); END_FUNCTION;
FUNCTION pair(x : REAL) : LIST OF pt; RETURN ([pt(x), origin]); END_FUNCTION;
FUNCTION own_of(x : e) : pt; RETURN (x.own); END_FUNCTION;
FUNCTION closed(l : line) : LOGICAL; RETURN (l.a :=: l.b); END_FUNCTION;
FUNCTION points(n : INTEGER) : INTEGER;
  LOCAL s : SET OF pt := []; END_LOCAL;
  REPEAT i := 1 TO n; s := s + pt(0.0) + mk(0.0) + origin; END_REPEAT;
  RETURN (SIZEOF(s));
END_FUNCTION;
FUNCTION stacked(a, b : row) : LIST OF row;
  LOCAL l : LIST OF row := []; END_LOCAL;
  l := l + a; l := l + b; RETURN (l);
END_FUNCTION;
FUNCTION without(s : SET OF row; r : row) : SET OF row; RETURN (s - r); END_FUNCTION;
FUNCTION cube(m : LIST OF row) : LIST OF LIST OF row;
  LOCAL l : LIST OF LIST OF row := []; END_LOCAL; RETURN (l + m + m);
END_FUNCTION;
PROCEDURE move(VAR i, cell : INTEGER); i := 2; cell := 9; END_PROCEDURE;
PROCEDURE both(VAR a, b : INTEGER); a := a + 1; b := b * 10; END_PROCEDURE;
PROCEDURE fill(VAR l : row; n : INTEGER);
  IF n > 0 THEN INSERT(l, n, SIZEOF(l)); fill(l, n - 1); END_IF;
END_PROCEDURE;
FUNCTION run(which : INTEGER) : row;
  LOCAL l : row := [1, 2]; kept : row; i : INTEGER := 1; END_LOCAL;
  PROCEDURE_CALLS
  RETURN (l);
END_FUNCTION;
FUNCTION inside(x : INTEGER) : INTEGER;
  PROCEDURE twice(VAR a : INTEGER); a := a + 1; x := x * 10; once(a); END_PROCEDURE;
  PROCEDURE once(VAR b : INTEGER); b := b + x; END_PROCEDURE;
  twice(x); RETURN (x);
END_FUNCTION;
""".replace(
    "PROCEDURE_CALLS",
    """CASE which OF
      1 : move(i, l[i]);
      2 : both(l[2], l[2]);
      3 : fill(l, 2);
      4 : ALIAS cell FOR l[i]; i := 2; cell := 7; END_ALIAS;
      5 : BEGIN kept := l; both(l[1], l[2]); l := l + kept; END;
    END_CASE;""",
)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("USEDIN(r, '')", []), ("USEDIN(SELF, ?)", []), ("ROLESOF(r)", []),
        ("[7 DIV (-3), 7 MOD (-3), (-7) DIV (-3), (-7) MOD (-3)]", [-2, -1, 3, -2]),
        ("[(-7) DIV 3, (-7) MOD 3, 6 DIV (-3), 6 MOD (-3), 7 DIV (-0.5)]", [-3, 2, -2, 0, None]),
        ("stacked(some, some)", [[1, 2], [1, 2]]), ("stacked(none, [3])", [[], [3]]),
        ("stacked([], [])", [[], []]), ("blank + some", [[1, 2]]), ("rows + none", [[3], []]),
        ("some + rows", [[1, 2], [3]]), ("rows + rows", [[3], [3]]), ("rows + blank", [[3]]),
        ("blank + rows", [[3]]), ("rows + []", [[3]]), ("some + none", [1, 2]),
        ("QUERY(w <* rows | FALSE) + some", [[1, 2]]), ("cube(rows)", [[[3]], [[3]]]),
        ("without([some, none], none)", [[1, 2]]),
        ("mk(1.0) :=: mk(1.0)", False), ("mk(1.0) = mk(1.0)", True), ("points(3)", 7),
        ("origin :=: origin", True), ("ray.a :=: ray.a", True), ("own :=: own", True),
        ("from_origin(1.0).a :=: from_origin(1.0).a", True),
        ("from_origin(1.0).b :=: from_origin(1.0).b", False),
        ("[closed(dot(1.0)), closed(dot(1.0))]", [True, True]),
        ("SIZEOF(pair(1.0) * pair(1.0))", 1), ("own_of(SELF) :=: own_of(SELF)", True),
        ("run(1)", [9, 2]), ("run(2)", [1, 30]), ("run(3)", [1, 2, 2, 1]), ("run(4)", [7, 2]),
        ("run(5)", [2, 20, 1, 2]), ("inside(1)", 40),
    ],
)  # fmt: skip
def test_value(expression, expected):
    assert evaluate(expression, model(DECLARATIONS, "#1=E($,(1,2),(),((3)),());"), 1) == expected
