import pytest

from steplift.step.p21.memory import SharedRows
from steplift.step.p21.population import Form, Instance, Ref


def test_equal_rows_of_integers_are_held_once():
    rows = SharedRows()
    first = rows.share((6, 14, None, Ref(3)))
    assert rows.share((6, 14, None, Ref(3))) is first


@pytest.mark.parametrize(("one", "other"), [(3, Ref(3)), (3, 3.0), (0.0, -0.0), ((3,), (Ref(3),))])
def test_rows_that_only_compare_equal_stay_apart(one, other):
    rows = SharedRows()
    rows.share((1, one))
    assert repr(rows.share((1, other))) == repr((1, other))


@pytest.mark.parametrize(("number", "line"), [(1, 8), (5000, 8), (8, 8), (1, None)])
def test_an_instance_keeps_its_line(number, line):
    assert Instance(number, Form(("A",), (0,)), (), line).line == line
