"""Work is counted in the budget's steps, which do not depend on the machine."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steplift.step.evaluator.budget import Budget
from steplift.step.evaluator.idioms import idiom
from tests.evaluator.small import check, faults, model

GRAPH = """
ENTITY node; name : STRING; next : SET OF node; END_ENTITY;
ENTITY sheet; frame : frame; roots : SET OF node; END_ENTITY;
ENTITY frame; INVERSE sheets : SET OF sheet FOR frame; END_ENTITY;
FUNCTION loop_free(n : node; passed : SET OF node) : BOOLEAN;
  LOCAL longer : SET OF node; END_LOCAL;
  IF n IN passed THEN RETURN (FALSE); END_IF;
  longer := passed + n;
  REPEAT i := 1 TO SIZEOF(n.next);
    IF NOT loop_free(n.next[i], longer) THEN RETURN (FALSE); END_IF;
  END_REPEAT;
  RETURN (TRUE);
END_FUNCTION;
FUNCTION paths(n : node; passed : SET OF node) : INTEGER;
  LOCAL total : INTEGER := 1; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(n.next);
    IF NOT (n.next[i] IN passed + n) THEN total := total + paths(n.next[i], passed + n); END_IF;
  END_REPEAT;
  RETURN (total);
END_FUNCTION;
FUNCTION framed(n : node; f : frame) : BOOLEAN;
  RETURN ((SIZEOF(USEDIN(n, 'S.SHEET.ROOTS') * f.sheets) > 0)
    OR (SIZEOF(QUERY(above <* USEDIN(n, 'S.NODE.NEXT') | framed(above, f))) > 0));
END_FUNCTION;
"""


def each(entity, condition):
    return f"""RULE r FOR (node, sheet, frame);
    WHERE wr1 : SIZEOF(QUERY(x <* {entity} | NOT ({condition}))) = 0; END_RULE;"""


def refs(numbers):
    return "(" + ",".join(f"#{number}" for number in numbers) + ")"


def chain(size):
    return "".join(f"#{i}=NODE('{i}',{refs([i + 1] * (i < size))});" for i in range(1, size + 1))


def ladder(size):
    """Each node refers to the next two, so the paths outnumber any budget."""
    return "".join(
        f"#{i}=NODE('{i}',{refs(range(i + 1, min(i + 3, size + 1)))});" for i in range(1, size + 1)
    )


def star(size):
    leaves = "".join(f"#{i}=NODE('{i}',());" for i in range(2, size + 1))
    return f"#1=NODE('1',{refs(range(2, size + 1))});{leaves}"


def sheets(size):
    return "".join(
        f"#{i}=NODE('{i}',(#{i + 1}));#{i + 1}=NODE('{i + 1}',());"
        f"#{i + 2}=FRAME();#{i + 3}=SHEET(#{i + 2},(#{i}));"
        for i in range(1, size + 1, 4)
    )


LENGTH = """FUNCTION reach(n : node) : INTEGER;
IF SIZEOF(n.next) = 0 THEN RETURN (0); END_IF; RETURN (1 + reach(n.next[1])); END_FUNCTION;"""
GATHER = """FUNCTION names(n : node) : SET OF STRING;
LOCAL s : SET OF STRING := []; a : ARRAY [1 : SIZEOF(n.next)] OF node; END_LOCAL;
REPEAT i := 1 TO SIZEOF(n.next);
  IF NOT (n.next[i].name IN s) THEN s := s + n.next[i].name; END_IF; a[i] := n.next[i];
END_REPEAT; RETURN (s); END_FUNCTION;"""


def steps(declarations, data, monkeypatch):
    spent, run = [0], Budget.run

    def metered(budget, closure, frame):
        budget.left = budget.full
        try:
            return run(budget, closure, frame)
        finally:
            spent[0] += budget.full - budget.left

    with monkeypatch.context() as patched:
        patched.setattr(Budget, "run", metered)
        report = check(GRAPH + declarations, data)
    assert (report.results, report.unchecked) == ([], [])
    return spent[0]


@pytest.mark.parametrize(
    ("declarations", "shape"),
    [
        (each("node", "loop_free(x, [])"), chain),
        (each("node", "loop_free(x, [])"), ladder),
        (LENGTH + each("node", "reach(x) >= 0"), chain),
        (GATHER + each("node", "SIZEOF(names(x)) = SIZEOF(x.next)"), star),
        (each("node", "VALUE_UNIQUE(x.next)"), star),
        (each("node", "SIZEOF(QUERY(y <* node | y.name = x.name)) = 1"), chain),
        (each("node", "SIZEOF(QUERY(y <* node | x IN y.next)) <= 1"), star),
        (each("frame", "SIZEOF(QUERY(y <* sheet | y.frame :=: x)) = 1"), sheets),
        (each("node", "SIZEOF(QUERY(y <* frame | framed(x, y))) = 1"), sheets),
        (each("node", "SIZEOF(QUERY(y <* node[1].next | y.name <> '')) > 0"), star),
    ],
    ids=lambda value: getattr(value, "__name__", "rule"),
)
def test_work_grows_with_the_population(declarations, shape, monkeypatch):
    small, large = (steps(declarations, shape(size), monkeypatch) for size in (1200, 3600))
    assert 0 < large <= 4 * small


def test_a_derived_attribute_and_value_equality_follow_a_long_chain():
    size = 5000
    data = "".join(
        f"#{start + i}=E({f'#{start + i + 1}' if i < size else '$'});"
        for start in (0, size)
        for i in range(1, size + 1)
    )
    report = check(
        f"""ENTITY e; up : OPTIONAL e; DERIVE depth : INTEGER := NVL(up.depth, 0) + 1;
        WHERE wr1 : depth < {size}; END_ENTITY;
        RULE twins FOR (e); WHERE wr1 : e[1] <> e[{size + 1}]; END_RULE;""",
        data,
    )
    assert faults(report) == [(0, "twins.wr1"), (1, "e.wr1"), (size + 1, "e.wr1")]
    assert not report.unchecked


def test_an_idiom_needs_every_use_of_the_parameter_to_fit():
    def found(text):
        scope = model(text).schema.top
        return [type(idiom(scope.lookup(n).algorithm)).__name__ for n in ("loop_free", "framed")]

    assert found(GRAPH) == ["Trail", "Goal"]
    spoiled = GRAPH.replace("RETURN (TRUE)", "RETURN (SIZEOF(longer) < 3)")
    assert (
        found(spoiled.replace("f.sheets) > 0)", "f.sheets) > 0) OR EXISTS(f)")) == ["NoneType"] * 2
    )


NODES = st.sets(st.integers(1, 5), max_size=3)


@settings(max_examples=60)
@given(
    st.lists(NODES, min_size=5, max_size=5), st.lists(NODES, min_size=3, max_size=3), st.booleans()
)
def test_shortcuts_change_no_verdict(edges, roots, acyclic):
    data = "".join(
        f"#{i}=NODE('{len(targets)}',{refs(t for t in sorted(targets) if t > i or not acyclic)});"
        for i, targets in enumerate(edges, 1)
    )
    data += "".join(
        f"#{10 + i}=FRAME();#{20 + i}=SHEET(#{10 + i},{refs(sorted(held))});"
        for i, held in enumerate(roots)
    )
    conditions = [
        "loop_free(x, [])",
        "ODD(paths(x, []))",
        "paths(x, [node[2]]) > 2",
        "ODD(SIZEOF(QUERY(y <* node | (x IN y.next) AND (y.name = x.name))))",
        *["ODD(SIZEOF(QUERY(y <* frame | framed(x, y))))"] * acyclic,
    ]
    clauses = (f"wr{i} : SIZEOF(QUERY(x <* node | {c})) = 0;" for i, c in enumerate(conditions))
    declarations = f"{GRAPH} RULE r FOR (node, frame); WHERE {''.join(clauses)} END_RULE;"
    with patch("steplift.step.evaluator.queries._SHORT", 0):
        quick = check(declarations, data)
    with patch("steplift.step.evaluator.searches.idiom", return_value=None):
        plain = check(declarations, data)
    assert (faults(quick), quick.unchecked) == (faults(plain), [])
