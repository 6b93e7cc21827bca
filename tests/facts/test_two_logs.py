"""Two logs that disagree about the same day or flight are never merged without a warning."""

import warnings

import pytest

import steplift

STAYS = "Aircraft,Position,Serial,Installed,Removed\nA,ENG-1,E1,2020-01-01,\n"
TIMES = "A,2020-01-05T10:00Z,2020-01-05T12:00Z"
FLIGHT = f"Aircraft,Departure,Arrival\n{TIMES}\n"


def day(column, *values):
    return f"Aircraft,Date,{column}\n" + "".join(f"A,2020-01-05,{value}\n" for value in values)


def stated(hours, cycles):
    return f"Aircraft,Departure,Arrival,Hours,Cycles\n{TIMES},{hours},{cycles}\n"


def life(folder, logs, measure):
    """The engine's use in one measure, and the warnings about two totals."""
    (folder / "steplift.toml").write_text('measures = ["km"]\n')
    paths = [folder / name for name in ("stays.csv", "x.csv", "y.csv")]
    for path, text in zip(paths, (STAYS, *logs), strict=True):
        path.write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = steplift.query(paths, name="life").rows
    (value,) = (float(r[3].value) for r in rows if (r[0].value, r[2].value) == ("E1", measure))
    return value, [str(one.message) for one in caught if "is given as" in str(one.message)]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("logs", "measure", "counted"),
    [
        ((day("Cycles", 3), day("Cycles", 5)), "cycles", {5}),
        ((day("Cycles", 1, 1), day("Cycles", 5)), "cycles", {5}),
        ((FLIGHT, day("Cycles", 5)), "cycles", {1}),
        ((day("km", 100), day("km", 150)), "km", {150}),
        ((stated(1, 1), stated(2, 1)), "hours", {1, 2}),
        ((stated(2, 1), stated(2, 4)), "cycles", {1, 4}),
    ],
)
def test_a_disagreement_names_both_logs(tmp_path, logs, measure, counted, order):
    value, (warning,) = life(tmp_path, logs[::order], measure)
    assert value in counted
    assert "x.csv" in warning and "y.csv" in warning


@pytest.mark.parametrize(
    ("logs", "measure", "counted"),
    [
        ((day("Cycles", 1, 2), day("Cycles", 3)), "cycles", 3),
        ((FLIGHT, day("Cycles", 1)), "cycles", 1),
        ((day("km", 100, 50), day("km", 150)), "km", 150),
        ((FLIGHT, stated(2, 1)), "hours", 2),
    ],
)
def test_logs_that_agree_count_once(tmp_path, logs, measure, counted):
    assert life(tmp_path, logs, measure) == (counted, [])
