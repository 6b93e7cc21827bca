"""A yes-or-no field of a record that a person wrote as triples."""

import pytest

from steplift.records.model import Source
from steplift.records.products import Reference
from steplift.records.stated import Stated
from steplift.vocabulary import RDF, SL


@pytest.mark.parametrize(
    ("text", "expected"), [("true", True), ("1", True), ("false", False), ("0", False)]
)
def test_a_boolean_is_read_by_its_value(text, expected):
    stated = Stated(Source("urn:example:graph", "edited.ttl"))
    stated.add("urn:example:reference", RDF + "type", SL + "Reference")
    stated.add("urn:example:reference", SL + "Reference.view", "urn:example:view")
    stated.add("urn:example:reference", SL + "Reference.exact", text)
    assert [one.exact for one in stated.records().of(Reference)] == [expected]
