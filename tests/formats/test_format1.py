"""What the first release stored opens whole."""

import pytest

import steplift
from steplift.p21.reader import read_population

NESTED = [
    ("E1", "HPT", "DISK-9", "2019-06-01T00:00:00Z", "", "realized"),
    ("MSN-1", "ENG-1", "E1", "2020-01-01T00:00:00Z", "2021-01-01T00:00:00Z", "realized"),
    ("MSN-2", "ENG-1", "E1", "2021-02-01T00:00:00Z", "", "realized"),
]


def test_a_store_keeps_its_files_and_its_history(format1):
    store = format1 / "store"
    files = steplift.store_list(store)
    assert [(file.name, file.triples) for file in files] == [
        ("nested.stp", 433),
        ("caster.stp", 774),
    ]
    assert [stay.row for stay in steplift.history(store)] == NESTED
    assert steplift.validate(store).conforms


def test_a_store_takes_and_gives_up_files(format1):
    store = format1 / "store"
    steplift.load(format1 / "fleet_mim.stp", store)
    assert len(steplift.history(store)) > len(NESTED)
    steplift.store_remove(store, "fleet_mim.stp")
    assert [stay.row for stay in steplift.history(store)] == NESTED


@pytest.mark.filterwarnings("error::steplift.StepliftWarning")
@pytest.mark.parametrize("lifted", ["planned-removal.ttl", "fleet_mim.nq"])
def test_lifted_rdf_lowers_to_its_file(format1, lifted):
    steplift.lower(format1 / lifted, format1 / "back.stp")
    back = read_population(format1 / "back.stp")
    original = read_population((format1 / lifted).with_suffix(".stp"))
    assert {n: i.form for n, i in back.instances.items()} == {
        n: i.form for n, i in original.instances.items()
    }


def test_added_schemas_are_found(format1, monkeypatch):
    (format1 / "data").rename(format1 / "steplift")
    monkeypatch.setenv("XDG_DATA_HOME", str(format1))
    assert "pumps" in str(steplift.schemas_list())
