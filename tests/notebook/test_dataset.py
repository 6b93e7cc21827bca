import subprocess
import sys
from datetime import UTC, datetime

import pandas as pd
import pytest
import rdflib

import steplift
from steplift import StepliftError
from steplift.vocabulary import ARM


def test_history_has_the_rows_of_the_command_and_real_datetimes(fleet):
    frame = fleet.history()
    stays = steplift.history(steplift.example())
    assert list(frame.item) == [stay.item for stay in stays]
    assert [None if pd.isna(end) else end for end in frame.end] == [stay.end for stay in stays]
    assert list(fleet.history(asset="MSN-103", slot="PYLON", at="2022-06-01").item) == ["TANK-12"]
    assert fleet.history(item="none").start.dtype == frame.start.dtype == "datetime64[us, UTC]"


def test_history_at_a_moment_from_a_frame(fleet):
    moment = pd.Timestamp("2022-06-01")
    for at in (moment, moment.to_datetime64()):
        assert list(fleet.history(slot="PYLON", at=at).item) == ["TANK-12"]
    for at in (pd.NaT, 2022):
        with pytest.raises(StepliftError, match="is not a date or time"):
            fleet.history(at=at)


def test_an_instance_tells_which_attributes_are_set(fleet):
    engine = fleet.instance("ESN-7001")
    assert [name in engine for name in ("name", "description", "colour")] == [True, False, False]
    with pytest.raises(TypeError, match="not iterable"):
        list(engine)


@pytest.mark.parametrize(
    ("values", "dtype", "first"),
    [
        ("1 UNDEF", "Int64", 1),
        ("1 2.5 1e3", "float64", 1.0),
        ("true UNDEF", "boolean", True),
        ("'2020-01-01T03:00:00+03:00'^^xsd:dateTime", "datetime64[us, UTC]", datetime(2020, 1, 1)),
        ("'9999-01-01'^^xsd:date UNDEF", "datetime64[us, UTC]", datetime(9999, 1, 1)),
        ("'P1DT12H'^^xsd:dayTimeDuration", "timedelta64[us]", pd.Timedelta(hours=36)),
        ("1 'one'", "object", 1),
        ("123456789012345678901234567890", "object", 123456789012345678901234567890),
        ("'many'^^xsd:integer", None, "many"),
        ("'007'", None, "007"),
        ("arm:Product", None, ARM + "Product"),
    ],
)
def test_a_column_takes_the_type_of_its_values(fleet, values, dtype, first):
    column = fleet.query(f"SELECT ?v {{ VALUES ?v {{ {values} }} }}").v
    assert column[0] == (first.replace(tzinfo=UTC) if isinstance(first, datetime) else first)
    assert dtype is None or column.dtype == dtype


def test_named_queries_and_the_other_forms(fleet):
    fitted = fleet.query(name="fitted-on", params={"at": datetime(2019, 4, 1)})
    assert set(fitted.item) == {"DSL-51", "DSL-52", "DSL-53", "ESN-7001", "ESN-7002"}
    assert fleet.query("ASK { ?x a arm:Part }") is True
    assert len(fleet.query("CONSTRUCT WHERE { ?x arm:Product.id 'PY-100' }")) == 1
    assert list(fleet.query("SELECT ?a ?b { ?a a arm:Nothing }").columns) == ["a", "b"]
    with pytest.raises(StepliftError, match="give one query"):
        fleet.query()


def test_an_instance_by_id_number_or_iri(fleet):
    engine = fleet.instance("ESN-7001")
    number = int(engine.iri.rpartition(":")[2])
    assert engine == fleet.instance(number) == fleet.instance(f"#{number}")
    assert engine == fleet.instance(engine.iri)
    assert repr(engine) == f"<Instance #{number} Product_as_individual: ESN-7001, turbofan>"
    assert (engine["name"], engine["description"]) == ("turbofan", None)
    version = next(user for user, name in engine.used_by if name == "of_product")
    assert version["of_product"] == engine
    with pytest.raises(KeyError, match="it has id, name"):
        engine["colour"]
    for key in (999_999, "ESN-0", "not an <iri>"):
        with pytest.raises(StepliftError, match="no instance"):
            fleet.instance(key)


def test_values_are_python_objects(arm_file):
    data = steplift.open(
        arm_file(
            "#1=PERSON('Example',$,('A','B','A'),$,$);#2=TIME_OFFSET(4,$,.AHEAD.);"
            "#3=MASS_UNIT('kilogram',.T.);#4=VALUE_WITH_UNIT(#3,ANY_NUMBER_VALUE(2.5));"
            "#5=ORGANIZATION($,'Works');#6=IDENTIFICATION_ASSIGNMENT('W','code',$,(#5));"
        )
    )
    assert data.instance(1)["middle_names"] == ["A", "B", "A"]
    assert data.instance(2).attributes == {"hour_offset": 4, "sense": "ahead"}
    assert data.instance(4).attributes == {"unit": data.instance(3), "value_component": 2.5}
    assert data.instance(6)["items"] == [data.instance(5)]


def test_a_renamed_attribute_is_shown_once(fleet):
    fitting = fleet.entity("product_in_attachment_slot").instances[0]
    assert "product" in fitting.attributes and "related_view" not in fitting.attributes
    assert fitting["related_view"] in (fitting["product"], fitting["attachment_slot"])


@pytest.mark.parametrize("base", [None, "https://example.org/"])
def test_several_files(arm_file, base):
    paths = [arm_file(f"#1=PRODUCT_AS_INDIVIDUAL('E-1','{n}',$);", f"{n}.stp") for n in "ab"]
    data = steplift.open(paths, base=base)
    with pytest.raises(StepliftError, match=r"2 instances match 1, .*#1 in a\.stp"):
        data.instance(1)
    assert data.instance(1, file="b.stp")["name"] == data.instance("E-1", file=paths[1])["name"]
    assert data.instance("E-1").iri == "urn:steplift:serial:E-1"


def test_a_class_shows_its_definition_attributes_and_rules(fleet):
    html = fleet.entity("Attachment_slot_design_to_planned")._repr_html_()
    for text in ("OPTIONAL STRING", "arm:Attachment_slot_design_to_planned.design", "WR1"):
        assert text in html
    assert fleet.entity("mim:product").iri.endswith("mim#product")
    assert fleet.entity("Product").iri == ARM + "Product"
    with pytest.raises(StepliftError, match="did you mean Attachment_slot"):
        fleet.entity("Atachment_slot")


def test_a_store_and_a_url_give_what_the_file_gives(fleet, tmp_path):
    steplift.load(steplift.example(), store=tmp_path / "store")
    with steplift.serve(tmp_path / "store", port=0, workers=1) as server:
        for source in (tmp_path / "store", server.url + "sparql"):
            with steplift.open(source) as data:
                assert data.history().equals(fleet.history())
                assert data.instance("ESN-7001")["name"] == "turbofan"
                assert "arm:Product" in data._repr_html_()


def test_validation_survives_a_change_of_folder(arm_file, monkeypatch, tmp_path):
    monkeypatch.chdir(arm_file("#1=TIME_OFFSET(99,$,.AHEAD.);").parent)
    data = steplift.open("a.stp")
    monkeypatch.chdir(tmp_path.parent)
    assert [finding.instance for finding in data.validate().violations] == [1]


def test_the_rdflib_graph_has_every_triple(fleet):
    graph = fleet.to_rdflib()
    assert len(graph) == fleet.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").n[0]
    assert (None, rdflib.URIRef(ARM + "Product.id"), rdflib.Literal("PY-100")) in graph


def test_without_the_extra_only_frames_and_plots_are_refused():
    script = """
import sys
sys.modules.update(pandas=None, matplotlib=None)
import steplift
data = steplift.open(steplift.example())
print(data.instance("ESN-7001")["name"], bool(data._repr_html_()), data.query("ASK {}"))
for ask in (data.history, data.plot_timeline, lambda: steplift.history("x.stp", plot="a.png")):
    try:
        ask()
    except steplift.StepliftError as error:
        print(error)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300
    )
    first, *refusals = done.stdout.splitlines()
    assert first == "turbofan True True"
    assert ['pip install ".[notebook]"' in line for line in refusals] == [True] * 3
