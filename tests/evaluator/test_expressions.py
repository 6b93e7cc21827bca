import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steplift.step.evaluator.budget import Budget
from steplift.step.evaluator.strings import like
from steplift.step.evaluator.values import UNKNOWN
from tests.evaluator.small import evaluate, model

T, F, U = True, False, UNKNOWN

SCHEMA = """
CONSTANT origin : point := item('o') || point([0.0, 0.0]); dozen : INTEGER := 3 * 4; END_CONSTANT;
TYPE extent = REAL; END_TYPE;
TYPE positive = extent; END_TYPE;
TYPE flag = BOOLEAN; END_TYPE;
TYPE size = ENUMERATION OF (small, medium, large); END_TYPE;
TYPE measure = SELECT (positive, flag, point); END_TYPE;
TYPE anything = SELECT (measure); END_TYPE;
ENTITY item; name : STRING; END_ENTITY;
ENTITY point SUBTYPE OF (item);
  xy : LIST [2:3] OF REAL;
DERIVE dim : INTEGER := SIZEOF(xy);
INVERSE lines : SET OF line FOR ends; mentions : BAG OF line FOR ends; END_ENTITY;
ENTITY line SUBTYPE OF (item); ends : LIST OF point; END_ENTITY;
ENTITY ring; next : ring; END_ENTITY;
ENTITY probe;
  a, b, c : point; unset : OPTIONAL point; width : positive; value1, value2 : measure;
  grade : size; grid : ARRAY [0:2] OF OPTIONAL INTEGER; tags : SET [1:4] OF STRING;
  votes : BAG OF INTEGER; mask : BINARY; maybe : LOGICAL; r1, r2 : ring;
END_ENTITY;
"""
DATA = """
#1=POINT('p',(1.,2.)); #2=POINT('p',(1.,2.)); #3=POINT('q',(1.,2.,3.)); #4=LINE('l',(#1,#3,#1));
#5=RING(#5); #6=RING(#7); #7=RING(#6);
#9=PROBE(#1,#2,#3,$,2.5,POSITIVE(4.),FLAG(.T.),.MEDIUM.,(7,$,9),('x','y'),(1,1,2),"15",.U.,#5,#6);
"""

CASES = [
    # Three-valued logic
    ("UNKNOWN AND FALSE", F), ("UNKNOWN AND TRUE", U), ("UNKNOWN OR TRUE", T), ("? OR FALSE", U),
    ("NOT ?", U), ("TRUE XOR TRUE", F), ("TRUE XOR maybe", U), ("FALSE < UNKNOWN", T),
    ("maybe = UNKNOWN", T), ("EXISTS(maybe)", T), ("value2 AND TRUE", T), ("value2 = TRUE", T),
    ("unset = a", U), ("unset :<>: a", U), ("unset.name <> 'p'", U), ("{1 < ? < 0}", U),
    ("{1 <= 1 < 2}", T), ("{1 < 1 < 2}", F), ("TRUE = 1", F), ("'1' = 1", F), ("'1' < 2", U),
    # Numbers
    ("7 / 2", 3.5), ("7 DIV 2", 3), ("-7 DIV 2", -4), ("-7 MOD 2", 1), ("2 ** 10", 1024),
    ("2 ** (-1)", 0.5), ("1 / 0", None), ("1 MOD 0", None), ("SQRT(-1)", None), ("LOG(0)", None),
    ("9 ** (9 ** 9)", None), ("1.0E308 * 10", None), ("1 + ?", None), ("ABS(-dozen)", 12),
    ("width * value1", 10.0), ("ATAN(1, 0)", math.pi / 2), ("ATAN(-1, -1)", math.pi / 4),
    ("COS(0) + SIN(0) + TAN(0) + ACOS(1) + ASIN(0)", 1.0), ("LOG2(8) + LOG10(100) + EXP(0)", 6.0),
    ("ODD(3)", T), ("ODD(?)", U), ("NVL(unset.dim, 5)", 5), ("1 = 1.0", T),
    ("VALUE('12')", 12), ("VALUE('-1.5E2')", -150.0), ("VALUE('twelve')", None),
    # Strings and binaries
    ("'ab' + 'c'", "abc"), ("a.name[1]", "p"), ("a.name[2]", None), ("LENGTH('abc')", 3),
    ("'ab' < 'b'", T), ("mask = %101", T), ("BLENGTH(mask + %01)", 5), ("mask[2:3] = %01", T),
    ("'A1b' LIKE '^#@'", T), ("'a1b' LIKE '^#@'", F), ("'a*' LIKE 'a\\*'", T),
    ("'ab' LIKE 'a\\*'", F), ("'ab' LIKE 'a!#'", T), ("'one two' LIKE '$ t&'", T),
    ("'one two' LIKE '$'", F), ("unset.name LIKE '*'", U),
    ("FORMAT(10, '+7I')", "    +10"), ("FORMAT(10, '+07I')", "+000010"),
    ("FORMAT(10, '10.3E')", " 1.000E+01"), ("FORMAT(123.456789, '8.2F')", "  123.46"),
    ("FORMAT(123.456789, '08.2E')", "0.12E+03"), ("FORMAT(32.777, '6I')", "    33"),
    ("FORMAT(7123.456, '###,###.##')", "  7,123.46"),
    ("FORMAT(7123.456, '###.###,##')", "  7.123,46"),
    ("FORMAT(-10, '(###)')", "( 10)"), ("FORMAT(10, '(###)')", "  10 "),
    ("FORMAT(5, '')", "      5"),
    # Enumerations
    ("grade = medium", T), ("grade = size.large", F), ("grade < large", T), ("grade = 'medium'", F),
    ("grade IN [small, medium]", T),
    # Instances
    ("a = b", T), ("a :=: b", F), ("a = c", F), ("r1 = r2", T), ("a IN [b, c]", F),
    ("VALUE_IN([b, c], a)", T), ("VALUE_UNIQUE([a, b])", F), ("VALUE_UNIQUE([a, c])", T),
    ("VALUE_UNIQUE([a, unset])", U), ("a\\line.name", None), ("a\\item.name", "p"), ("c.dim", 3),
    ("a.ends", None), ("origin.dim", 2), ("a = item('p') || point([1.0, 2.0])", T),
    ("a\\item || point([0.0, 0.0, 0.0]) = item('p') || point([0, 0, 0])", T),
    # Aggregates
    ("[1, 2 : 3]", [1, 2, 2, 2]), ("tags + 'x'", ["x", "y"]), ("votes + 1", [1, 1, 2, 1]),
    ("votes - 1", [1, 2]), ("votes * [1, 1, 1]", [1, 1]), ("tags * ['y', 'y']", ["y"]),
    ("0.5 + a.xy", [0.5, 1.0, 2.0]), ("tags + ?", None), ("tags = ['y', 'x']", T),
    ("a.xy = [2.0, 1.0]", F), ("['x'] <= tags", T), ("votes >= [1, 1, 1]", F),
    ("grid[0]", 7), ("grid[1]", None), ("grid[3]", None), ("8 IN grid", U), ("9 IN grid", T),
    ("[LOINDEX(grid), HIINDEX(grid), SIZEOF(grid)]", [0, 2, 3]), ("a.xy[0]", None),
    ("[LOBOUND(tags), HIBOUND(tags), HIBOUND(votes)]", [1, 4, None]), ("SIZEOF(unset.xy)", None),
    ("QUERY(v <* grid | v > 0)", [7, 9]), ("QUERY(v <* unset.xy | TRUE)", None),
    ("QUERY(v <* votes | v > ?)", []),
    ("QUERY(v <* votes | SIZEOF(QUERY(v <* [v] | v = 2)) = v - 1)", [1, 1, 2]),
    # TYPEOF, USEDIN, ROLESOF and INVERSE
    ("TYPEOF(a)", ["S.ITEM", "S.POINT", "S.MEASURE", "S.ANYTHING"]), ("TYPEOF(unset)", []),
    ("TYPEOF(width)", ["S.POSITIVE", "S.EXTENT", "S.MEASURE", "S.ANYTHING", "REAL", "NUMBER"]),
    ("TYPEOF(1)", ["INTEGER", "REAL", "NUMBER"]), ("'S.FLAG' IN TYPEOF(value2)", T),
    ("'S.SIZE' IN TYPEOF(grade)", T), ("'SET' IN TYPEOF(tags)", T),
    ("'S.POINT' IN TYPEOF(unset)", F),
    ("'old_schema.' + 'point' IN TYPEOF(a)", T), ("'POINT' IN TYPEOF(a)", F),
    ("SIZEOF(['OLD.POINT', 'S.LINE'] * TYPEOF(a))", 1), ("TYPEOF(a) = TYPEOF(c)", T),
    ("['X.ITEM', 'X.POINT'] <= TYPEOF(a)", T), ("SIZEOF(TYPEOF(a) - 'x.item')", 3),
    ("SIZEOF(USEDIN(a, 'S.LINE.ENDS'))", 1), ("SIZEOF(USEDIN(a, ''))", 2),
    ("USEDIN(a, 'S.NO.SUCH')", []), ("USEDIN(unset, '')", []), ("USEDIN(origin, '')", []),
    ("ROLESOF(a) = ['S.PROBE.A', 'S.LINE.ENDS']", T),
    ("[SIZEOF(a.lines), SIZEOF(a.mentions)]", [1, 2]),
    ("SIZEOF(item)", 4), ("TYPEOF(a) <> TYPEOF(unset)", U),
]  # fmt: skip


@pytest.fixture(scope="module")
def loaded():
    return model(SCHEMA, DATA)


@pytest.mark.parametrize(("expression", "expected"), CASES, ids=[case[0] for case in CASES])
def test_value(loaded, expression, expected):
    value = evaluate(expression, loaded, 9)
    assert value == expected
    assert isinstance(value, bool) == isinstance(expected, bool)


REGEX = {"@": "[A-Za-z]", "#": "[0-9]", "?": ".", "*": ".*", "&": ".*$", "$": "[^ ]*(?= |$)"}


@settings(max_examples=300)
@given(st.text("a1 ", max_size=6), st.text("a1 @#?*&$", max_size=5))
def test_like_agrees_with_a_regular_expression(text, pattern):
    parts = (
        "[^ ]*(?: |$)" if c == "$" and after != " " else REGEX.get(c, c)
        for c, after in zip(pattern, pattern[1:] + " ", strict=False)
    )
    expected = re.fullmatch("".join(parts), text) is not None
    assert like(text, pattern, Budget(0)) is expected


def test_like_does_not_backtrack():
    assert like("a" * 100_000, "*a" * 30 + "b", Budget(0)) is False
