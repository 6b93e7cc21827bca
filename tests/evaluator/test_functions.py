import pytest

from steplift.step.evaluator.support import unsupported
from tests.evaluator.small import check, evaluate, faults, model, unchecked

HELPERS = """
ENTITY point; xy : LIST OF REAL; END_ENTITY;
ENTITY segment; tip : point; END_ENTITY;
TYPE size = ENUMERATION OF (small, large); END_TYPE;
PROCEDURE swap(VAR a, b : GENERIC); LOCAL t : GENERIC := a; END_LOCAL; a := b; b := t;
END_PROCEDURE;
PROCEDURE spoil(l : LIST OF INTEGER); l[1] := 0; END_PROCEDURE;
FUNCTION factorial(n : INTEGER) : INTEGER;
  IF n <= 1 THEN RETURN (1); END_IF; RETURN (n * factorial(n - 1));
END_FUNCTION;
FUNCTION count(s : SET OF GENERIC) : INTEGER; RETURN (SIZEOF(s)); END_FUNCTION;
"""
LOCALS = """LOCAL n : INTEGER := 0; l, m : LIST OF INTEGER := []; s : SET OF INTEGER := [];
a : ARRAY [-1:1] OF INTEGER; p : point; g : segment; rows : LIST OF LIST OF INTEGER := [];
END_LOCAL;"""


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("RETURN (factorial(10));", 3628800),
        ("REPEAT i := 5 TO 1 BY -2; l := l + i; END_REPEAT; RETURN (l);", [5, 3, 1]),
        ("REPEAT i := 1 TO ?; n := 1; END_REPEAT; RETURN (n);", 0),
        ("REPEAT WHILE n < 3; n := n + 1; END_REPEAT; RETURN (n);", 3),
        ("REPEAT UNTIL TRUE; n := n + 1; END_REPEAT; RETURN (n);", 1),
        ("REPEAT i := 1 TO 9 UNTIL i = 2; n := i; SKIP; END_REPEAT; RETURN (n);", 2),
        (
            "REPEAT i := 1 TO 9; IF i = 2 THEN SKIP; END_IF; IF i = 4 THEN ESCAPE; END_IF;"
            "l := l + i; END_REPEAT; RETURN (l);",
            [1, 3],
        ),
        ("IF UNKNOWN THEN RETURN (1); ELSE RETURN (2); END_IF;", 2),
        ("CASE large OF small : RETURN (1); large : RETURN (2); END_CASE;", 2),
        ("CASE ? OF 1, 2 : RETURN (1); OTHERWISE : RETURN (3); END_CASE;", 3),
        ("n := 1;", None),
        ("s := [1, 1, 2]; s := s + 2 + [3, 1]; RETURN (s);", [1, 2, 3]),
        ("RETURN (count([1, 1]));", 1),
        ("l := l + 1; m := l; l := l + 2; m[1] := 9; RETURN ([l, m]);", [[1, 2], [9]]),
        ("l := l + 1; l := l + 2 + SIZEOF(l) + l; RETURN (l);", [1, 2, 1, 1]),
        ("l := l + 1; spoil(l); RETURN (l);", [1]),
        ("l := l + ?; RETURN (l);", None),
        ("a := [0 : 3]; a[-1] := 5; RETURN ([a[-1], LOINDEX(a)]);", [5, -1]),
        ("a := [1 : 0]; a[0] := 5; RETURN (a);", [None, 5, None]),
        ("a[1] := 5; RETURN (a);", [None, None, 5]),
        (
            "rows := [[1], [2]]; rows[2][1] := 7; rows := rows + [3]; RETURN (rows);",
            [[1], [7], [3]],
        ),
        ("l := [1, 2]; INSERT(l, 0, 0); INSERT(l, 3, 3); REMOVE(l, 2); RETURN (l);", [0, 2, 3]),
        ("l := [1, 2]; swap(l[1], l[2]); RETURN (l);", [2, 1]),
        ("l := [1, 2]; ALIAS x FOR l[2]; x := x * 5; n := l[2]; END_ALIAS; RETURN (n);", 10),
        ("p := given; p.xy[1] := 9.0; RETURN ([p.xy[1], given.xy[1]]);", [9.0, 1.0]),
        ("g.tip.xy := [4.0]; RETURN (g.tip.xy);", [4.0]),
        ("bump(3); bump(4); RETURN (twice);", 14),
    ],
)
def test_statements(body, expected):
    function = f"""FUNCTION f(given : point) : GENERIC;
      PROCEDURE bump(k : INTEGER); n := n + k; END_PROCEDURE;
      FUNCTION twice : INTEGER; RETURN (2 * n); END_FUNCTION;
      {LOCALS} {body} END_FUNCTION;"""
    assert evaluate("f(SELF)", model(HELPERS + function, "#1=POINT((1.,2.));"), 1) == expected


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr("steplift.step.evaluator.budget.BASE_STEPS", 20_000)


@pytest.mark.parametrize(
    "body",
    [
        "REPEAT WHILE TRUE; ; END_REPEAT;",
        "RETURN (f(n));",
        "RETURN (f(n + 1));",
        "RETURN (g([n]));",
        "REPEAT i := 1 TO 200; t := t + t; END_REPEAT;",
        "REPEAT i := 1 TO 200; l := l + l; END_REPEAT;",
        "REPEAT i := 1 TO 200; l := [l, l]; END_REPEAT;",
        "l := [0 : 1000000000000];",
        "l[1000000000000] := 1;",
        "REPEAT i := 1 TO 2 BY 0; ; END_REPEAT;",
        "REMOVE(l, 5);",
        "RETURN (missing(n));",
    ],
)
def test_a_rule_that_cannot_finish_is_unchecked_and_the_others_run(small_budget, body):
    report = check(
        f"""ENTITY e; n : INTEGER; WHERE wr1 : f(n); wr2 : n > 1; END_ENTITY;
        FUNCTION g(l : LIST OF INTEGER) : BOOLEAN; RETURN (g([l[1]])); END_FUNCTION;
        FUNCTION f(n : INTEGER) : BOOLEAN;
          LOCAL t : STRING := 'x'; l : LIST OF GENERIC := [1]; END_LOCAL;
          {body} RETURN (FALSE);
        END_FUNCTION;""",
        "#1=E(1); #2=E(2);",
    )
    assert faults(report) == [(1, "e.wr2")]
    assert unchecked(report) == ["e.wr1"]
    assert sum(entry.instances for entry in report.unchecked) == 2


def test_one_endless_instance_leaves_the_others_checked(small_budget):
    report = check(
        """ENTITY e; n : INTEGER; WHERE wr1 : f(n); END_ENTITY;
        FUNCTION f(n : INTEGER) : BOOLEAN; REPEAT WHILE n = 1; ; END_REPEAT; RETURN (FALSE);
        END_FUNCTION;""",
        "#1=E(1); #2=E(2);",
    )
    assert faults(report) == [(2, "e.wr1")]
    assert [(entry.instance, entry.instances) for entry in report.unchecked] == [(1, 1)]


def test_a_decisive_operand_outweighs_one_that_fails():
    report = check(
        "ENTITY e; n : INTEGER; WHERE wr1 : missing(n) AND (n > 1); END_ENTITY;",
        "#1=E(1); #2=E(2);",
    )
    assert faults(report) == [(1, "e.wr1")]
    assert [entry.instance for entry in report.unchecked] == [2]


def test_python_names_in_a_schema_are_only_names():
    report = check(
        """ENTITY e; n : INTEGER;
        WHERE wr1 : eval('1');
          wr2 : NOT EXISTS(SELF.kind); wr3 : NOT EXISTS(n.imag); END_ENTITY;""",
        "#1=E(1);",
    )
    assert (faults(report), unchecked(report)) == ([], ["e.wr1"])


def test_support_looks_into_all_that_a_rule_calls():
    schema = model(
        """ENTITY e; n : INTEGER; WHERE sound : f(n); flawed : g(n); END_ENTITY;
        FUNCTION f(n : INTEGER) : BOOLEAN; RETURN (f(n - 1)); END_FUNCTION;
        FUNCTION g(n : INTEGER) : BOOLEAN; RETURN (h(n)); END_FUNCTION;
        FUNCTION h(n : INTEGER) : BOOLEAN; RETURN (missing(n)); END_FUNCTION;"""
    ).schema
    sound, flawed = schema.entities["e"].rules
    assert unsupported(schema, sound) is None
    assert "missing" in unsupported(schema, flawed)
