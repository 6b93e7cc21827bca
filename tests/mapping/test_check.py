"""Paths that do not suit the schemas are found, with their place."""

import pytest

from steplift.step.mapping import check_mapping
from tests.mapping.views import toy_schemas


def check(tmp_path, text, others=()):
    path = tmp_path / "m.map"
    path.write_text(text)
    found = check_mapping(path, *toy_schemas(), others)
    return [f"{error.line}:{error.column}: {error.cause}" for error in found]


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        ("thng", "2:1: toy_mim has no entity or type thng; did you mean thing?"),
        ("thing.nam", "2:1: thing has no attribute nam; did you mean name?"),
        ("thing <= special", "2:10: thing is not a subtype of special"),
        ("special => thing", "2:12: special is not a supertype of thing"),
        ("thing tag", "2:7: thing can never be tag"),
        ("thing tag.word", "2:7: thing can never be tag"),
        ("link.source -> tag", "2:16: thing can never be tag"),
        ("tag <- link.source", "2:8: link.source cannot refer to tag"),
        ("thing <- tag.word", "2:10: tag.word cannot refer to thing"),
        ("thing <- thing.tags", "2:10: thing.tags is inverse: '<-' cannot follow it"),
        ("link.source[i]", "2:1: link.source is not an aggregate, so it takes no index"),
        ("tag.items[i] -> tagged = row", "2:26: tagged can never be row"),
        ("tag.items[i] -> tagged <* more_tagged", "2:27: tagged does not extend more_tagged"),
        ("tag.items[i] -> more_tagged *> tagged", "2:32: more_tagged is not extended by tagged"),
        ("special.colour = .GREEN.", "2:18: shade is never 'GREEN'"),
        ("thing.name = 3", "2:14: STRING is never 3"),
        ("thing !{(thing) (tag)}", "2:18: thing can never be tag"),
        ("thing.nick", "2:1: thing.nick is derived, and no DERIVE clause gives its path"),
        ("thing /MAPPING_OF(Cat)/", "2:19: toy_arm has no entity or SELECT cat"),
        ("tagged", "2:1: the path must start with a MIM entity"),
        ("'text'", "2:1: the path must start with a MIM entity"),
    ],
)
def test_a_faulty_path(tmp_path, path, fault):
    assert check(tmp_path, f"ENTITY Item:\n{path}; END_ENTITY;") == [fault]


@pytest.mark.parametrize(
    ("clause", "fault"),
    [
        ("Itme: thing;", "toy_arm has no entity itme"),
        ("Item: thing; lable: thing.name;", "Item has no attribute lable; did you mean label?"),
        ("Preset: thing; label: thing.name;", "Preset.label is derived, so it takes no path"),
        ("Item: thing; label: tag.word;", "thing can never be tag"),
        ("Item: link; label: link.source;", "the path ends on thing, but label holds STRING"),
        ("Note: thing; about: thing.name;", "the path ends on STRING, but about holds Item"),
        ("Toned: thing; colour: .BLUE.;", "colour holds tone, not 'BLUE'"),
        ("Item: thing; label: 'a'; label: 'b';", "label has a path already"),
        ("Crowd: tag; EACH people: tag.items[i];", "EACH is for one attribute"),
    ],
)
def test_a_faulty_clause(tmp_path, clause, fault):
    (found,) = check(tmp_path, f"ENTITY {clause} END_ENTITY;")
    assert fault in found


def test_the_notation_as_the_standard_prints_it(tmp_path):
    text = """ENTITY Note: special <= {special.colour = 'blue'} thing
      {thing = tagged tagged *> more_tagged more_tagged <* tagged
       tagged <- tag
       tag tag.items[i] (tag.word = 'a') (tag.word = 'b')};
      about: thing <- (link.source) (link.target) link
        (link.source ->) (link.target ->) thing => [special];
    END_ENTITY;"""
    assert check(tmp_path, text) == []


def test_every_fault_is_listed_and_a_bad_file_is_one(tmp_path):
    text = "ENTITY Item: thing;\nlabel: x.y;\nEND_ENTITY;\nDERIVE a: tag.y;\nENTITY B; END_ENTITY;"
    assert sorted(fault[0] for fault in check(tmp_path, text)) == ["2", "4", "5"]
    assert check(tmp_path, "?") == ["1:1: unexpected character '?'"]
    assert "cannot read" in str(check_mapping(tmp_path / "absent.map", *toy_schemas())[0])


def test_a_derive_clause_of_another_file_counts(tmp_path):
    other = tmp_path / "other.map"
    other.write_text("DERIVE nick: thing.name;")
    assert check(tmp_path, "ENTITY Item: thing; label: thing.nick; END_ENTITY;", [other]) == []


def test_a_flood_of_faults_is_cut_short(tmp_path):
    found = check(tmp_path, "ENTITY Item: thing;" + " label: y;" * 5000 + " END_ENTITY;")
    assert len(found) == 101
    assert "the rest of the file is not checked" in found[-1]
