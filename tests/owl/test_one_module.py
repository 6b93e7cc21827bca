"""`onto` and `shapes` on one file find the schemas that it uses."""

import warnings

import pytest

import steplift

SCHEMAS = {
    "bay_arm": "USE FROM hull_arm; ENTITY Bay SUBTYPE OF (Hull); END_ENTITY;",
    "hull_arm": "USE FROM bay_arm; USE FROM steel_schema; ENTITY Hull; x : Steel; END_ENTITY;",
    "steel_schema": "ENTITY Steel; END_ENTITY;",
    "broken_arm": "ENTITY",
}
LAYOUTS = {
    "one folder": lambda name: f"{name}.exp",
    "two folders": lambda name: f"{'modules' if '_arm' in name else 'resources'}/{name}.exp",
    "a folder each": lambda name: (
        f"modules/{name[:-4]}/arm.exp" if "_arm" in name else f"resources/{name}/{name}.exp"
    ),
}


def write(folder, layout):
    for name, body in SCHEMAS.items():
        path = folder / layout(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"SCHEMA {name}; {body} END_SCHEMA;")
    return folder / layout("bay_arm")


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_the_used_schemas_are_found_nearby(tmp_path, monkeypatch, layout):
    path = write(tmp_path, layout)
    assert "arm-shape:Steel a" in steplift.shapes(path)
    monkeypatch.chdir(path.parent)
    text = steplift.onto(path.name)
    assert "onto/bay_arm> a owl:Ontology" in text and "arm:Steel a" in text


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_a_file_is_read_with_the_same_nearby_schemas(tmp_path, layout):
    path, file = write(tmp_path, layout), tmp_path / "steel.stp"
    header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','2024-01-01T00:00:00',(''),(''),'','','');"
    file.write_text(
        f"ISO-10303-21;HEADER;{header}FILE_SCHEMA(('BAY_ARM'));ENDSEC;"
        "DATA;#1=STEEL();ENDSEC;END-ISO-10303-21;"
    )
    assert "a arm:Steel" in steplift.lift(file, schema=path)
    report = steplift.validate(file, schema=path)
    assert report.conforms and not report.unchecked


def test_a_second_file_of_one_schema_is_reported_and_a_used_one_is_not_overwritten(tmp_path):
    path = write(tmp_path, LAYOUTS["one folder"])
    with pytest.raises(steplift.StepliftError):
        steplift.onto(path, tmp_path / "hull_arm.exp", format="ttl")
    (tmp_path / "z.exp").write_text("SCHEMA steel_schema; END_SCHEMA;")
    with pytest.warns(steplift.StepliftWarning, match="steel_schema is also declared in .*z.exp"):
        assert "arm:Steel a" in steplift.onto(path)


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_a_module_of_the_current_library(shared):
    text = steplift.onto(shared / "schemas/current/modules/attachment_slot_arm.exp")
    assert "arm:Product_view_definition.shape_type a" in text
    assert 'skos:definition "A product that is a position on another product' in text


def test_a_module_of_isos_that_gets_built_in_modules_warns(tmp_path):
    text = "SCHEMA Bay_arm; USE FROM Attachment_slot_arm; END_SCHEMA;"
    (tmp_path / "own.exp").write_text(text)
    (tmp_path / "iso.exp").write_text(f"(* ISO TC184/SC4 *) {text}")
    with warnings.catch_warnings():
        warnings.simplefilter("error", steplift.StepliftWarning)
        steplift.onto(tmp_path / "own.exp")
    with pytest.warns(steplift.StepliftWarning, match="Bay_arm uses .* the built-in module"):
        steplift.onto(tmp_path / "iso.exp")


def test_a_mim_file_with_an_arm_schema_warns(tmp_path):
    (tmp_path / "bay.exp").write_text("SCHEMA Bay_arm; END_SCHEMA;")
    with pytest.warns(steplift.StepliftWarning) as caught:
        steplift.validate(steplift.example("fleet_mim"), schema=tmp_path / "bay.exp")
    assert any("is in MIM form, but Bay_arm is not" in str(one.message) for one in caught)
