"""Quantities, versions, effectivities, loops and names."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import steplift
from steplift.records.packing import packed
from steplift.resolution.products import resolving
from steplift.sources.content import read_content
from steplift.step.exchange import Options
from tests.queries.designs import METRE, Design, asked, bill
from tests.support import ROOT


def test_every_kind_of_usage_counts_once(tmp_path):
    design = Design()
    upper, lower = design.use("T", "A"), design.use("A", "B")
    design.use("T", "C", kind="ASSEMBLY_COMPONENT_USAGE")
    for promised in "BD":
        design.use("T", promised, kind="PROMISSORY_USAGE_OCCURRENCE")
    ends = f"{design.view('T')},{design.view('B')}"
    design.add(f"SPECIFIED_HIGHER_USAGE_OCCURRENCE('s','',$,{ends},$,{upper},{lower})")
    design.use("T", "E", kind="NOVEL_USAGE_OCCURRENCE")
    design.use("T", "#999")
    rows, told = bill(design.save(tmp_path / "t.stp"))
    assert rows == ["T|A|1", "T|B|1", "T|C|1", "T|D|1"]
    assert all(text in told for text in ("'B' by a promissory", "NOVEL_USAGE", "product's view"))


def test_words_and_units_are_kept_apart(tmp_path):
    design = Design()
    design.use("T", "A", 3)
    design.use("A", "WIRE", "LENGTH_MEASURE(0.1)", METRE)
    design.use("A", "WIRE", 2)
    design.use("A", "KIT", "DESCRIPTIVE_MEASURE('as required')")
    design.use("KIT", "SHIM", 4)
    design.use("T", "GLUE", 1, unit="#999")
    design.add(
        f"QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('q','',$,{design.view('T')},{design.view('OIL')},$,#998)"
    )
    rows, told = bill(design.save(tmp_path / "t.stp"), "id quantity unit")
    assert rows == [
        "A|3|each",
        "GLUE|1|",
        "KIT|as required|each",
        "OIL|unknown|",
        "SHIM|as required|each",
        "WIRE|6|each",
        "WIRE|0.3|metre",
    ]
    assert "a quantity that cannot be read" in told


def test_effectivities_reach_down_and_are_not_added(tmp_path):
    design = Design().uses("T>BOLT A>BOLT A>BOLT")
    design.serials(design.use("T", "A", 2), 1, 9)
    design.serials(design.use("T", "A", 3), 10, 20)
    lot = design.add("MEASURE_WITH_UNIT(COUNT_MEASURE(5),#5)")
    lot = design.add(f"LOT_EFFECTIVITY('','L7',{lot})")
    day = design.add("CALENDAR_DATE(2024,2,3)")
    dated = design.add(f"DATED_EFFECTIVITY('',$,{day})")
    nut = design.use("T", "NUT")
    for effectivity in (lot, dated):
        design.add(f"APPLIED_EFFECTIVITY_ASSIGNMENT({effectivity},({nut}))")
    path = design.save(tmp_path / "t.stp")
    rows, told = bill(path, "id quantity")
    assert rows == ["A|2", "A|3", "BOLT|1", "BOLT|4", "BOLT|6", "NUT|1"] and "separate rows" in told
    rows, told = asked(path, "parts-list", "id effectivity")
    assert (rows[-1], told) == ("NUT|dates from 2024-03-02 or lot L7", "")
    assert asked(path, "where-used", "assembly quantity", id="BOLT")[0] == [
        "A|2",
        "T|1",
        "T|4",
        "T|6",
    ]


def test_a_substitute_is_not_added_to_what_it_replaces(tmp_path):
    design = Design()
    base, other = design.use("T", "BOLT", 4), design.use("T", "BOLT", 6)
    design.add(f"ASSEMBLY_COMPONENT_USAGE_SUBSTITUTE('',$,{base},{other})")
    rows, told = bill(design.save(tmp_path / "t.stp"))
    assert rows == ["T|BOLT|4", "T|BOLT|6"] and "in place of" in told


def test_versions_are_doubted_only_where_rows_look_alike(tmp_path):
    assert bill(Design().uses("T>X/A U>X/B").save(tmp_path / "a.stp")) == (["T|X|1", "U|X|1"], "")
    rows, told = bill(Design().uses("T>X/A T>S S>X/B S>X/B").save(tmp_path / "b.stp"))
    assert rows == ["T|S|1", "T|X|1", "T|X|2"] and "versions 'A' and 'B'" in told


def test_a_loop_is_named_and_the_rest_answered(tmp_path):
    design = Design().uses("X>Y Y>X Y>B A>B B>A S>S S>C")
    rows, told = bill(design.save(tmp_path / "t.stp"))
    assert rows == ["S|C|1", "X|A|1", "X|B|1", "X|Y|1"]
    assert "'S' contains itself;" in told and "'X' contains itself through 'Y'" in told


def test_totals_are_exact_where_the_tree_is_refused(tmp_path, cli):
    design = Design().uses(" ".join(f"P{n}>P{n + 1}" for n in range(70) for _ in "ab"))
    path = design.save(tmp_path / "t.stp")
    rows, told = bill(path)
    assert f"P0|P70|{2**70}" in rows and not told
    with pytest.warns(steplift.StepliftWarning, match="too large"):
        steplift.load(path, tmp_path / "store")
    for source in (path, tmp_path / "store"):
        status, out, err = cli("query", source, "--name", "assembly-tree")
        assert (status, out) == (2, "") and "bill-of-materials" in err


def test_too_many_totals_are_refused_but_one_part_is_answered(tmp_path, monkeypatch):
    monkeypatch.setattr(resolving, "MOST_ROWS", 0)
    design = Design().uses(" ".join(f"P{n}>P{n + 1}" for n in range(1200)))
    path = design.save(tmp_path / "t.stp")
    with pytest.raises(steplift.StepliftError, match="for one id"):
        steplift.query(path, name="where-used")
    rows, told = asked(path, "where-used", "quantity", id="P1200")
    assert (rows, told) == (["1"] * 1200, "")


def test_too_many_effectivities_are_refused(tmp_path):
    design = Design()
    for n in range(40):
        for first in (2 * n, 2 * n + 1):
            design.serials(design.use(f"P{n}", f"P{n + 1}"), first, 99)
    with pytest.raises(steplift.StepliftError, match="too many"):
        bill(design.save(tmp_path / "t.stp"))


@settings(max_examples=10)
@given(
    st.lists(
        st.tuples(st.integers(0, 5), st.integers(1, 3), st.integers(1, 4)), min_size=3, max_size=12
    )
)
def test_where_used_agrees_with_a_recursive_count(tmp_path_factory, usages):
    design = Design()
    for parent, step, count in usages:
        design.use(f"P{parent}", f"P{parent + step}", count)

    def within(part):
        found = Counter()
        for _, step, count in (usage for usage in usages if usage[0] == part):
            found[part + step] += count
            found.update({inner: count * n for inner, n in within(part + step).items()})
        return found

    expected = sorted(f"P{part}|P{a}|{n}" for a in range(6) for part, n in within(a).items())
    path, columns = design.save(tmp_path_factory.mktemp("in") / "t.stp"), "id assembly quantity"
    assert asked(path, "where-used", columns)[0] == expected
    one = [row for row in expected if row.startswith("P4|")]
    assert asked(path, "where-used", columns, id="P4")[0] == one


def test_assigned_identifiers_and_names(tmp_path):
    design = Design()
    usage = design.use("T", "x7Q")
    for role, text, item in (
        ("part number", "4711", design.products["x7Q"]),
        ("supplier part number", "S-1", design.products["x7Q"]),
        ("version identification", "C", design.versions["x7Q"]),
    ):
        role = design.add(f"IDENTIFICATION_ROLE('{role}',$)")
        design.add(f"APPLIED_IDENTIFICATION_ASSIGNMENT('{text}',{role},({item}))")
    design.add(f"APPLIED_NAME_ASSIGNMENT('boom',{design.products['x7Q']})")
    design.add(f"APPLIED_NAME_ASSIGNMENT('left boom',{usage})")
    path = design.save(tmp_path / "t.stp")
    assert asked(path, "parts-list", "id version name usage") == (["4711|C|boom|left boom"], "")
    for alias in ("4711", "x7Q", "S-1"):
        assert asked(path, "where-used", "id assembly", id=alias)[0] == ["4711|T"]


def test_a_cad_file_states_nothing_of_a_fleet(tmp_path):
    design = Design()
    dated = design.add(f"DATED_EFFECTIVITY('',$,{design.add('CALENDAR_DATE(2024,2,3)')})")
    design.add(f"APPLIED_EFFECTIVITY_ASSIGNMENT({dated},({design.use('T', 'A')}))")
    records = read_content(str(design.save(tmp_path / "t.stp")), Options()).records
    assert packed(records, "products") and not packed(records, "fleet")


def test_the_current_arm():
    path = ROOT / "tests" / "catalog" / "cases" / "current_arm.stp"
    rows, _ = asked(path, "assembly-tree", "assembly id location total unit")
    assert rows == ["PUMP|BOLT|flange|4|each"]
