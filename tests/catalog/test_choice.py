import pytest

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.step.catalog import builtin, choose
from steplift.step.express import compile_schema
from tests.support import shared_files


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))

    def schema(name, body="ENTITY e; END_ENTITY;", file=None):
        path = tmp_path / "given" / (file or f"{name}.exp")
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"SCHEMA {name};\n{body}\nEND_SCHEMA;")
        return str(path)

    return schema


def chosen(declared, *paths):
    schema, stand_in = choose([declared], paths, "a.stp")
    return schema.name, stand_in


@pytest.mark.parametrize(
    ("declared", "expected"),
    [
        ("ATTACHMENT_SLOT_ARM", ("steplift_arm", False)),
        ("AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF", ("steplift_arm", True)),
        ("DOCUMENT_PROPERTIES_MIM", ("steplift_mim", False)),
        ("AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }", ("steplift_mim", True)),
        ("IFC4", ("ifc4", True)),
    ],
)
def test_with_no_schema_of_the_users(write, declared, expected):
    assert chosen(declared) == expected


def test_a_single_given_schema_is_used_whatever_the_file_declares(write):
    steplift.schemas_add(write("automotive_design"))
    assert chosen("AUTOMOTIVE_DESIGN", write("mine")) == ("mine", False)


def test_an_added_schema_is_matched_under_an_alias_and_can_be_removed(write):
    steplift.schemas_add(write("Automotive_Design"))
    assert chosen("AUTOMOTIVE_DESIGN_CC2 { 1 2 }") == ("Automotive_Design", False)
    assert [info.name for info in steplift.schemas_list()][2:] == ["Automotive_Design"]
    steplift.schemas_remove("ap214")
    assert chosen("AUTOMOTIVE_DESIGN") == ("steplift_mim", True)


def test_in_a_folder_the_declared_schema_wins_and_a_broken_neighbour_is_spared(write, tmp_path):
    write("one"), write("two", "USE FROM one;"), write("broken", "ENTITY")
    assert chosen("TWO", str(tmp_path / "given")) == ("two", False)


def test_several_given_schemas_that_all_miss_are_told(write):
    with pytest.warns(StepliftWarning, match="none of the 2 schemas"):
        assert chosen("PDM_SCHEMA", write("one"), write("two")) == ("steplift_mim", True)


def test_a_users_module_can_use_a_built_in_one(write):
    path = write(
        "bay_arm",
        "USE FROM Attachment_slot_arm; ENTITY Bay SUBTYPE OF (Attachment_slot); END_ENTITY;",
    )
    assert len(choose(["BAY_ARM"], (path,), "a.stp").schema.layout(("BAY",)).slots) == 3


def test_a_missing_schema_file_is_an_error(write):
    with pytest.raises(StepliftError, match=r"absent\.exp: no such schema file"):
        chosen("X", "absent.exp")


def test_nothing_is_added_if_one_schema_is_broken(write):
    with pytest.raises(StepliftError, match=r"bad\.exp:3:1: .*nothing was added"):
        steplift.schemas_add([write("good"), write("bad", "ENTITY")])
    assert len(steplift.schemas_list()) == 2


def test_check_goes_on_to_the_next_file(write, cli):
    status, out, err = cli("schemas", "check", write("bad", "ENTITY"), write("good"))
    assert status == 2
    assert "good: 1 entities" in out
    assert "bad.exp:3:1: expected a name" in err


def test_the_longer_form_of_part_1400_is_read():
    layout = builtin("arm").layout(("ENVIRONMENT_DEFINITION_VERSION",), (4,))
    assert layout.faults == []
    assert [slot.attribute.name for slot in layout.slots][2:] == ["of_product", "of_environment"]
    assert builtin("arm").layout(("OBSERVED_ENVIRONMENT_VERSION",), (4,)).faults


def test_short_names_stand_for_entities():
    assert builtin("mim").layout(("PIAS",)).parts[0].key == "product_in_attachment_slot"


@pytest.mark.parametrize("path", shared_files("schemas/long-forms/[ap]*.exp"))
def test_the_stand_in_reads_each_record_as_its_protocol_does(shared, path):
    protocol = compile_schema([path])
    ours = choose([protocol.name], (), "a.stp").schema

    def order(schema, key):
        return [slot.attribute.key for slot in schema.layout((key,)).slots]

    common = [key for key in ours.entities if key in protocol.entities]
    assert len(common) > 50
    assert [key for key in common if order(ours, key) != order(protocol, key)] == []


def test_removing_one_schema_of_a_file_names_the_others(tmp_path):
    (tmp_path / "two.exp").write_text("SCHEMA one; END_SCHEMA; SCHEMA two; END_SCHEMA;")
    steplift.schemas_add(tmp_path / "two.exp")
    with pytest.warns(steplift.StepliftWarning, match="with all its schemas: one, two"):
        steplift.schemas_remove("one")
