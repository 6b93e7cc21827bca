"""Adding a whole library, of which some files have errors."""

import warnings

import pytest

import steplift
from steplift.step.catalog import arm_schema, builtin, choose
from steplift.step.p21.reader import read_population
from tests.support import exchange_text

FILES = {
    "good": "SCHEMA good; ENTITY e; END_ENTITY; END_SCHEMA;",
    "bad": "SCHEMA bad; ENTITY e; END_ENTITY; ENTITY f SUBTYPE OF (gone); END_ENTITY; END_SCHEMA;",
    "garbled": "SCHEMA garbled; ENTITY",
    "needy": "SCHEMA needy; USE FROM bad (e); END_SCHEMA;",
    "needier": "SCHEMA needier; USE FROM needy; END_SCHEMA;",
    "twin": "SCHEMA good; END_SCHEMA;",
}


@pytest.fixture
def library(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    (folder := tmp_path / "library").mkdir()

    def write(**texts):
        for name, text in texts.items():
            (folder / f"{name}.exp").write_text(text)
        return folder

    return write


def added():
    return [info.name for info in steplift.schemas_list() if info.path]


def test_keep_going_adds_what_works_and_names_the_rest(library):
    folder = library(**FILES)
    with pytest.raises(steplift.StepliftError, match="--keep-going adds the rest"):
        steplift.schemas_add(folder)
    assert added() == []
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        infos = steplift.schemas_add(folder, keep_going=True)
    left_out = sorted(str(folder / f"{name}.exp") for name in FILES if name != "good")
    assert sorted(info.path for info in infos if info.error) == left_out
    assert sorted(str(w.message).partition(": left out: ")[0] for w in told) == left_out
    assert added() == ["good"]


def test_keep_going_fails_if_nothing_is_left(library):
    with pytest.raises(steplift.StepliftError, match="nothing was added"):
        steplift.schemas_add(library(bad=FILES["bad"]), keep_going=True)


def test_what_is_remembered_of_the_added_schemas_follows_their_changes(library):
    steplift.schemas_add(library(a="SCHEMA a; END_SCHEMA;", b="SCHEMA b; END_SCHEMA;"))
    assert added() == ["a", "b"]
    steplift.schemas_add(library(c="SCHEMA c; ENTITY e; END_ENTITY; END_SCHEMA;"))
    assert list(choose(["C"], (), "a.stp").schema.entities) == ["e"]
    steplift.schemas_remove("B")
    assert added() == ["a", "c"]


def test_a_mapping_sees_only_the_added_modules_that_it_names(library):
    text = "SCHEMA {0}_arm; USE FROM Product_identification_arm; ENTITY {0} SUBTYPE OF (Product);"
    text += " END_ENTITY; END_SCHEMA;"
    folder = library(tender=text.format("Tender"), dinghy=text.format("Dinghy"))
    (folder / "tender.map").write_text("ENTITY Tender: product {product.name = 'a'}; END_ENTITY;")
    steplift.schemas_add(folder)
    assert arm_schema(()).entities.keys() - builtin("arm").entities.keys() == {"tender"}


def test_an_added_mim_gives_way_only_if_ours_reads_more_records(library, tmp_path):
    steplift.schemas_add(library(a="SCHEMA ap999_mim; ENTITY face; END_ENTITY; END_SCHEMA;"))

    def chosen(data):
        (path := tmp_path / "a.stp").write_text(exchange_text(data, "AP999_MIM"))
        return choose(["AP999_MIM"], (), "a.stp", read_population(path).instances).schema.name

    assert chosen("#1=FACE();#2=FACE();#3=GROUP('',$);") == "ap999_mim"
    with pytest.warns(steplift.StepliftWarning, match="another edition"):
        assert chosen("#1=FACE();#2=GROUP('',$);#3=GROUP('',$);") == "steplift_mim"
