import pytest

from tests.evaluator.small import check, faults, unchecked

TYPES = """
TYPE code = STRING(3) FIXED; END_TYPE;
TYPE positive = REAL; WHERE wr1 : SELF > 0; END_TYPE;
TYPE ratio = positive; WHERE wr1 : SELF <= 1; END_TYPE;
TYPE pair = LIST [2:2] OF positive; WHERE wr1 : SELF[1] <= SELF[2]; END_TYPE;
TYPE tree = LIST OF branch; END_TYPE;
TYPE branch = SELECT (tree, positive); END_TYPE;
TYPE size = ENUMERATION OF (small, large); END_TYPE;
TYPE either = SELECT (a, b); END_TYPE;
TYPE not_b = either; WHERE wr1 : NOT ('S.B' IN TYPEOF(SELF)); END_TYPE;
TYPE choice = SELECT (not_b, positive, pair, size); END_TYPE;
ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY c; END_ENTITY;
"""
VALUE = "e.v"


@pytest.mark.parametrize(
    ("type_", "value", "expected"),
    [
        ("INTEGER", "1", []), ("INTEGER", "1.", [VALUE]), ("INTEGER", "#1", [VALUE]),
        ("REAL", "1", []), ("NUMBER", "'1'", [VALUE]), ("STRING", ".A.", [VALUE]),
        ("STRING", "$", [VALUE]), ("OPTIONAL STRING", "$", []), ("STRING", "*", [VALUE]),
        ("STRING", "('a')", [VALUE]), ("STRING(2)", "'abc'", [VALUE]), ("STRING(2)", "'a'", []),
        ("code", "'ab'", [VALUE]), ("code", "'abc'", []), ("code", "CODE('abc')", [VALUE]),
        ("BINARY(3)", '"17"', []), ("BINARY(3)", '"0F"', [VALUE]),
        ("BOOLEAN", ".U.", [VALUE]), ("LOGICAL", ".U.", []),
        ("size", ".LARGE.", []), ("size", ".HUGE.", [VALUE]),
        ("a", "#1", []), ("a", "#2", [VALUE]), ("a", "#99", [VALUE]), ("a", "1", [VALUE]),
        ("either", "#2", []), ("either", "#3", [VALUE]), ("either", "#99", [VALUE]),
        ("choice", "1.", [VALUE]), ("choice", "CODE('abc')", [VALUE]), ("choice", "NO(1)", [VALUE]),
        ("choice", "SIZE(.SMALL.)", []), ("choice", "POSITIVE('1')", [VALUE]),
        ("choice", "RATIO(2.)", ["ratio.wr1"]), ("choice", "#1", []),
        ("choice", "#2", ["not_b.wr1"]),
        ("choice", "PAIR((2.,-1.))", ["pair.wr1", "positive.wr1"]),
        ("ratio", "-1.", ["positive.wr1"]), ("OPTIONAL ratio", "$", []),
        ("LIST OF LIST OF ratio", "((0.5),(0.5,2.))", ["ratio.wr1"]),
        ("tree", "(TREE((POSITIVE(1.),TREE((POSITIVE(0.))))))", ["positive.wr1"]),
        ("LIST [1:2] OF a", "()", [VALUE]), ("LIST [1:2] OF a", "(#1,#1,#1)", [VALUE]),
        ("LIST [1:?] OF a", "(#1,#1)", []), ("LIST OF a", "#1", [VALUE]),
        ("LIST OF UNIQUE a", "(#1,#1)", [VALUE]), ("SET OF a", "(#1,#1)", [VALUE]),
        ("BAG OF a", "(#1,#1)", []), ("SET OF SET OF either", "((#1,#2),(#2,#1))", [VALUE]),
        ("SET OF choice", "(POSITIVE(1.),RATIO(1.))", []), ("LIST OF a", "($)", [VALUE]),
        ("ARRAY [0:1] OF OPTIONAL UNIQUE a", "($,$)", []), ("ARRAY [0:1] OF a", "(#1)", [VALUE]),
        ("LIST [n:n] OF a", "(#1,#1)", []), ("LIST [1:n - 1] OF a", "(#1,#1)", [VALUE]),
        ("ARRAY [0:n] OF a", "(#1,#1)", [VALUE]), ("STRING(n)", "'abc'", [VALUE]),
    ],
)  # fmt: skip
def test_a_value_against_its_type(type_, value, expected):
    report = check(
        f"{TYPES} ENTITY e; n : INTEGER; v : {type_}; END_ENTITY;",
        f"#1=A(); #2=B(); #3=C(); #4=E(2,{value});",
    )
    assert faults(report) == [(4, rule) for rule in expected]
    assert not report.unchecked


def test_a_message_names_the_element():
    report = check(f"{TYPES} ENTITY e; v : LIST OF pair; END_ENTITY;", "#1=E(((1.,2.),(0.,2.)));")
    assert [(f.line, f.message) for f in report.results] == [
        (8, "v[2][1] is 0.0, against the rule: SELF > 0")
    ]


FAMILY = """
ENTITY top ABSTRACT SUPERTYPE OF (ONEOF (a, b) ANDOR (c AND d)); END_ENTITY;
ENTITY a SUBTYPE OF (top); END_ENTITY; ENTITY b SUBTYPE OF (top); END_ENTITY;
ENTITY c SUBTYPE OF (top); END_ENTITY; ENTITY d SUBTYPE OF (top); END_ENTITY;
ENTITY aa SUBTYPE OF (a); END_ENTITY;
ENTITY other; END_ENTITY; ENTITY x SUBTYPE OF (other); END_ENTITY;
ENTITY y SUBTYPE OF (other); END_ENTITY;
SUBTYPE_CONSTRAINT covered FOR other; TOTAL_OVER (x); END_SUBTYPE_CONSTRAINT;
"""


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ("AA()", None),
        ("(A()C()D()TOP())", None),
        ("(OTHER()X()Y())", None),
        ("TOP()", "is abstract"),
        ("(A()AA()B()TOP())", "exclude each other"),
        ("C()", "lacks another subtype"),
        ("Y()", "must be x"),
        ("(A()C()D())", "lacks the part top"),
        ("(A()OTHER()TOP()X())", "not related by inheritance"),
        ("A(1)", "takes 0 values, not 1"),
        ("NOVEL()", "has no entity NOVEL"),
    ],
)
def test_combinations_of_entities(record, words):
    report = check(FAMILY, f"#1={record};")
    assert [words in finding.message for finding in report.results] == ([True] if words else [])


def test_redeclarations():
    report = check(
        """ENTITY a; END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;
        ENTITY e; v : OPTIONAL a; END_ENTITY;
        ENTITY narrow SUBTYPE OF (e); SELF\\e.v RENAMED w : b; WHERE wr1 : v :=: w; END_ENTITY;
        ENTITY computed SUBTYPE OF (e); DERIVE SELF\\e.v : a := a(); END_ENTITY;""",
        """#1=A(); #2=B(); #3=NARROW(#2); #4=NARROW(#1); #5=NARROW($); #6=NARROW(#99);
        #7=COMPUTED(*); #8=COMPUTED(#1);""",
    )
    assert faults(report) == [(4, "narrow.w"), (5, "narrow.w"), (6, "narrow.w"), (8, "computed.v")]


OWNED = """
ENTITY part; id : OPTIONAL STRING; INVERSE owner : whole FOR parts; UNIQUE ur1 : id; END_ENTITY;
ENTITY whole; parts : SET OF part; END_ENTITY;
"""


def test_inverse_and_unique():
    report = check(
        OWNED,
        """#1=PART('a'); #2=PART('a'); #3=PART($); #4=PART($);
        #5=WHOLE((#1,#2,#3)); #6=WHOLE((#3));""",
    )
    assert faults(report) == [
        (1, "part.ur1"),
        (2, "part.ur1"),
        (3, "part.owner"),
        (4, "part.owner"),
    ]
    assert report.results[0].facts == "id is 'a', as in #2"


def test_global_rules_name_the_instances_where_they_can():
    report = check(
        """ENTITY e; n : INTEGER; END_ENTITY;
        RULE r FOR (e);
          LOCAL total : INTEGER := 0; END_LOCAL;
          REPEAT i := 1 TO SIZEOF(e); total := total + e[i].n; END_REPEAT;
        WHERE wr1 : SIZEOF(QUERY(x <* e | 2 * x.n > total)) = 0; wr2 : total < 5;
          wr3 : SIZEOF(e) < 2;
        END_RULE;""",
        "#1=E(1); #2=E(7);",
    )
    assert [(f.kind, f.rule, f.instance, f.facts) for f in report.results] == [
        ("global", "r.wr2", None, "total is 8"),
        ("global", "r.wr3", None, "e has 2 elements: e (#1), e (#2)"),
        ("global", "r.wr1", 2, "#2.n is 7; total is 8"),
    ]


PARTIAL = f"""{OWNED}
TYPE size = ENUMERATION OF (small); END_TYPE;
TYPE subject = SELECT (part); END_TYPE;
ENTITY note; about : subject; grade : size;
WHERE wr1 : 'S.PART' IN TYPEOF(about); END_ENTITY;
ENTITY tool; WHERE wr1 : SIZEOF(USEDIN(SELF, 'S.KIT.TOOL')) = 1; END_ENTITY;
ENTITY kit; tool : tool; END_ENTITY;
RULE some_kit FOR (kit); WHERE wr1 : SIZEOF(kit) > 0; END_RULE;
"""


@pytest.mark.parametrize(
    ("data", "doubts"),
    [
        ("#1=NOVEL();", ["NOVEL", "some_kit.wr1"]),
        ("#1=NOVEL(); #2=NOTE(#1,.SMALL.);", ["NOVEL", "note.about", "note.wr1", "some_kit.wr1"]),
        ("#1=PART($); #2=NOVEL((#1));", ["NOVEL", "part.owner", "some_kit.wr1"]),
        ("#1=TOOL(); #2=NOVEL(#1);", ["NOVEL", "some_kit.wr1", "tool.wr1"]),
        ("#1=TOOL(); #2=KIT('new',#1);", ["kit", "tool.wr1"]),
        ("#1=TOOL(); #2=KIT(#1); #3=PART($); #4=WHOLE((#3)); #5=NOTE(#3,.HUGE.);", ["note.grade"]),
    ],
)
def test_what_a_stand_in_cannot_know_is_unchecked(data, doubts):
    report = check(PARTIAL, data, stand_in=True)
    assert (faults(report), unchecked(report)) == ([], doubts)
    assert not check(PARTIAL, data).conforms


def test_what_a_stand_in_can_know_is_still_a_violation():
    report = check(PARTIAL, "#1=NOVEL(#99); #2=PART(5); #3=TOOL(); #4=KIT($);", stand_in=True)
    assert faults(report) == [
        (1, "NOVEL"),
        (2, "part.id"),
        (2, "part.owner"),
        (3, "tool.wr1"),
        (4, "kit.tool"),
    ]


def test_typed_values_of_different_types_are_different_members():
    declarations = """TYPE slant = REAL; END_TYPE; TYPE turn = REAL; END_TYPE;
    TYPE angle = SELECT (slant, turn); END_TYPE;
    ENTITY e; v : LIST OF angle; WHERE
      same_value : v[1] = v[2];
      other_member : NOT (v[1] IN [v[2]]);
      one_each : SIZEOF(QUERY(a <* v | SIZEOF(QUERY(b <* v - a | TYPEOF(a) = TYPEOF(b))) > 0)) = 0;
    END_ENTITY;"""
    report = check(declarations, "#1=E((SLANT(0.),TURN(0.))); #2=E((TURN(0.),TURN(0.)));")
    assert faults(report) == [(2, "e.one_each"), (2, "e.other_member")]


def test_a_global_rules_entity_hides_an_enumeration_item():
    report = check(
        """TYPE sort = ENUMERATION OF (point, curve); END_TYPE; ENTITY point; END_ENTITY;
        RULE r FOR (point); WHERE wr1 : SIZEOF(point) < 2; END_RULE;""",
        "#1=POINT(); #2=POINT();",
    )
    assert faults(report) == [(0, "r.wr1")]
