import pytest

from steplift.base.errors import StepliftWarning
from steplift.step.evaluator.derive import Deriver
from steplift.step.p21.writer import record, spelled
from tests.evaluator.small import model


def derived(declarations, data):
    loaded = model(declarations, data)
    return {a.name: value for a, value in Deriver(loaded).values(loaded.population.instances[1])}


def test_derived_values_come_as_part_21_values():
    values = derived(
        """TYPE mass = REAL; END_TYPE; TYPE measure = SELECT (mass); END_TYPE;
        TYPE size = ENUMERATION OF (small, large); END_TYPE;
        ENTITY point; x : REAL; END_ENTITY;
        ENTITY e; m : mass; other : OPTIONAL e;
        DERIVE
          alias_of_m : mass := m; absent : REAL := other.m; whole : REAL := 1 + 1;
          chosen : measure := NVL(m, 0.0); grade : size := large; known : LOGICAL := other.m > 0;
          all_of : LIST OF e := [SELF]; mask : BINARY := %101; text : STRING := 'a' + 'b';
          centre : point := point(m / 2);
        END_ENTITY;""",
        "#1=E(3.,$);",
    )
    assert record(values.pop("centre")) == "#0=POINT(1.5);"
    assert {name: spelled(value) for name, value in values.items()} == {
        "whole": "2.",
        "chosen": "MASS(3.)",
        "grade": ".LARGE.",
        "known": ".U.",
        "all_of": "(#1)",
        "mask": '"15"',
        "text": "'ab'",
    }


def test_a_value_that_cannot_be_derived_is_a_warning():
    with pytest.warns(StepliftWarning, match="#1 e.depth is left out: its recursion never ends"):
        values = derived(
            "ENTITY e; up : e; DERIVE depth : INTEGER := up.depth + 1; END_ENTITY;", "#1=E(#1);"
        )
    assert values == {}
