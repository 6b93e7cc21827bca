import warnings
from html import escape
from xml.etree import ElementTree

import pytest

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.step.catalog import builtin
from steplift.views.plots import timeline
from steplift.views.plots.sheet import rendered


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def svg_text(figure):
    return "\n".join(ElementTree.fromstring(rendered(figure, "svg")).itertext())


def assembly(uses):
    """Parts named by single letters; "AB" is one use of B in A."""
    lines = ["#1=VIEW_DEFINITION_CONTEXT('design','design',$);"]
    for letter in sorted(set("".join(uses))):
        n = ord(letter) * 10
        lines.append(
            f"#{n}=PART('{letter}',$,$);#{n + 1}=PART_VERSION('1',$,#{n});"
            f"#{n + 2}=PART_VIEW_DEFINITION('v',$,$,#1,(),#{n + 1});"
        )
    lines += [
        f"#{n}=NEXT_ASSEMBLY_USAGE('{n}',$,$,#{ord(a) * 10 + 2},#{ord(b) * 10 + 2},$,$);"
        for n, (a, b) in enumerate(uses, 5000)
    ]
    return "\n".join(lines)


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", '"> . }', "$x^2$ $\\frac{$ дым"])
def test_a_name_stays_text_everywhere(renamed, name):
    data = renamed(name)
    engine = data.instance(name)
    assert name in repr(engine)
    for html in (engine._repr_html_(), engine.used_by[0][0]._repr_html_()):
        assert escape(name) in html and "<script>" not in html and "mathjax_ignore" in html
    table = data.history(item=name).head()._repr_html_()
    assert escape(name, quote=False) in table
    assert "$" not in name or "mathjax_ignore" in table
    figures = data.plot_timeline(item=name), data.plot_assembly(), data.plot_neighbourhood(engine)
    for figure in figures:
        assert name in svg_text(figure)


def test_missing_glyphs_give_at_most_one_warning(renamed):
    data = renamed("发动机\x01\n\ue123")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = data.plot_timeline(asset="MSN-103")
        assert figure._repr_png_().startswith(b"\x89PNG")
        assert rendered(figure, "pdf").startswith(b"%PDF")
        assert "发动机" in svg_text(figure)
    assert [warning.category for warning in caught] in ([], [StepliftWarning])


def test_the_timeline_has_a_colour_for_an_item_hatched_plans_and_gaps(fleet):
    def bars(**filters):
        return [c for c in fleet.plot_timeline(**filters).axes[0].collections if c.zorder == 2]

    fact, plan, *_legend = bars(item="ESN-7002")
    assert (len(fact.get_paths()), fact.get_hatch()) == (2, None)
    assert plan.get_hatch() and (plan.get_edgecolor() == fact.get_facecolor()).all()
    # The slot stood empty for two days.
    before, after, *_legend = bars(asset="MSN-101", slot="ENG-L")
    assert (before.get_facecolor() != after.get_facecolor()).any()
    assert after.get_paths()[0].get_extents().x0 - before.get_paths()[0].get_extents().x1 > 1
    assert "empty" not in texts(fleet.plot_timeline(item="POD-31"))
    assert texts(fleet.plot_timeline(item="none")) == ["No item is in any slot."]


def test_a_large_fleet_is_set_in_columns_and_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr(timeline, "_MOST_LANES", 8)
    monkeypatch.setattr(timeline, "_LANES_IN_COLUMN", 4)
    with pytest.warns(StepliftWarning, match="leaves out the last 2 slots"):
        figure = steplift.open(steplift.example()).plot_timeline()
    at = {text.get_text(): text.get_position()[0] for text in figure.axes[0].texts}
    assert at["HULL-40"] == at["MSN-101"] < at["MSN-102"]


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_history_saves_a_plot_whose_bytes_repeat(cli, tmp_path, ending, start):
    paths = [tmp_path / f"{name}.{ending}" for name in "ab"]
    for path in paths:
        done = cli("history", steplift.example(), "--slot", "PYLON", "--plot", path)
        assert (done.status, done.err) == (0, "") and "POD-31" in done.out
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_a_failure_leaves_an_earlier_plot(cli, tmp_path):
    (path := tmp_path / "a.png").write_text("earlier")
    assert cli("history", tmp_path / "absent.stp", "--plot", path).status == 2
    refused = cli("history", steplift.example(), "--plot", tmp_path / "a.gif")
    assert refused.status == 2 and ".png, .svg or .pdf" in refused.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_the_assembly_tree_adds_up_uses(arm_file):
    data = steplift.open(arm_file(assembly(["AB", "AB", "BC", "BC", "BC", "AD"])))
    assert texts(data.plot_assembly()) == ["A", "× 2", "B", "× 3", "C", "D"]
    assert texts(data.plot_assembly("B")) == ["B", "× 3", "C"]
    assert "1 component not shown" in texts(data.plot_assembly(depth=1))
    with pytest.raises(StepliftError, match="no product"):
        data.plot_assembly("Z")


def test_a_cycle_is_drawn_and_named(arm_file):
    data = steplift.open(arm_file(assembly(["AB", "BA", "XY"])))
    assert texts(data.plot_assembly()) == ["A", "B", "A", "contains itself", "X", "Y"]


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_the_tree_of_a_real_assembly(shared):
    drawn = texts(steplift.open(shared / "files/step/theorem_as1-tu-203.stp").plot_assembly())
    assert drawn[:5] == ["as1", "× 2", "l-bracket-assembly", "× 3", "nut-bolt-assembly"]


def test_the_neighbourhood_shows_both_directions_and_counts_the_rest(fleet):
    fitting = fleet.entity("Product_in_attachment_slot").instances[0]
    assert {"items", "product", "attachment_slot"} <= set(texts(fleet.plot_neighbourhood(fitting)))
    assert "defined_version" in texts(fleet.plot_neighbourhood(fitting, depth=2))
    assert f"{len(fleet.instance(1).used_by) - 12} more" in texts(fleet.plot_neighbourhood(1))


@pytest.mark.parametrize("module", ["Attachment_slot_arm", "attachment_slot_mim", "measure_schema"])
def test_a_class_diagram_has_each_entity_of_its_module(fleet, module):
    entities = builtin("arm" if module.endswith("arm") else "mim").entities.values()
    names = {entity.name for entity in entities if entity.scope.key == module.lower()}
    drawn = {text.removesuffix(" (abstract)") for text in texts(fleet.plot_classes(module))}
    assert names and names <= drawn


def test_an_unknown_module(fleet):
    with pytest.raises(StepliftError, match="did you mean Attachment_slot_arm"):
        fleet.plot_classes("Atachment_slot_arm")
