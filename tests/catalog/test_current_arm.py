"""A file of AP239's current ARM, with no --schema."""

import steplift
from tests.catalog.test_editions import CURRENT


def records(path):
    return [line for line in path.read_text().splitlines() if line.startswith("#")]


def test_it_conforms():
    report = steplift.validate(CURRENT)
    assert report.conforms
    assert not report.unchecked


def test_its_history_is_read():
    (stay,) = steplift.history(CURRENT)
    assert (stay.asset, stay.slot, stay.item) == ("MSN-1", "ENG-L", "ESN-1")


def test_it_lifts_by_name_and_lowers_back(tmp_path):
    steplift.lift(CURRENT, tmp_path / "a.ttl")
    assert 'Product_in_attachment_slot.name "fitted"' in (tmp_path / "a.ttl").read_text()
    steplift.lower(tmp_path / "a.ttl", tmp_path / "a.stp")
    assert records(tmp_path / "a.stp") == records(CURRENT)
