"""Which files are read as STEP XML, and what is said of bad ones."""

import gzip
import shutil
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import steplift
from tests.support import CASES, EXAMPLES
from tests.xml.writing import document, node, plain, save, told, wrap

SLOTS = CASES / "xml" / "slots.stpx"
TEXT = SLOTS.read_text("utf-8")


def items(source):
    return [stay.row[2] for stay in steplift.history(source)]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("Shift_JIS", "発動機"),
        ("windows-1251", "Д2"),
        ("UTF-32", "Д😀"),
        ("UTF-16BE", "Д"),
        ("ISO-8859-1", "é"),
    ],
)
def test_any_encoding(tmp_path, encoding, name):
    text = TEXT.replace("UTF-8", encoding).replace('id="E2"', f'id="{name}"')
    (tmp_path / "a.stpx").write_bytes(text.encode(encoding))
    assert items(tmp_path / "a.stpx") == ["E1", name]


@pytest.mark.parametrize("name", ["a.xml", "a.txt", "a.stp", "a"])
def test_any_name_prefix_and_edition(tmp_path, name):
    text = TEXT.replace("n0:", "").replace("xmlns:n0", "xmlns").replace("xsi", "i")
    (tmp_path / name).write_text(text.replace("ed-2", "ed-9"))
    assert items(tmp_path / name) == ["E1", "E2"]


def test_a_zip_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.stpxZ", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("shape.jt", "x")
        archive.writestr("a.stpx", TEXT)
    found, said = told(lambda: items(tmp_path / "a.stpxZ"))
    assert found == ["E1", "E2"] and "only 'a.stpx' is read" in said


def test_a_folder_keeps_its_tables_and_skips_other_xml(tmp_path):
    (tmp_path / "a.csv").write_text("asset,slot,item,start\nMSN-1,ENG-R,E3,2020-01-01\n")
    (tmp_path / "old.xml").write_text(TEXT.replace('id="E2"', 'id="E9"'))
    assert items(tmp_path) == ["E3"]
    shutil.copy(SLOTS, tmp_path)
    assert items(tmp_path) == ["E1", "E2", "E3"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            TEXT.replace('uid="view-E2"', 'uid="view-E1"'),
            ":15: the uid 'view-E1' is used twice, first on line 11",
        ),
        ('<!DOCTYPE Uos SYSTEM "absent.dtd">' + document(), ":1: a DOCTYPE is refused"),
        (
            document(wrap("/".join("a" * 200))),
            ":3: elements are nested deeper than the limit of 100",
        ),
        (document("<Part>&e;</Part>"), ":3:7: not well-formed XML: undefined entity"),
        (TEXT.replace("UTF-8", "klingon"), ":1: unknown encoding 'klingon'"),
        (TEXT.encode().replace(b'"E2"', b'"\xe9"'), ":13: the byte 0xE9 is not valid utf-8"),
        (TEXT.replace("DataContainer", "Data"), "has no DataContainer"),
        ('<ex:uos xmlns:ex="urn:iso.org:standard:10303:part(28)"/>', "other ISO 10303-28 files"),
        (gzip.compress(b" " * 2**26), "unpacks to more than the limit"),
        ("", "it is empty"),
    ],
    ids=range(10),
)
def test_bad_input_is_refused_with_its_place(cli, tmp_path, data, message):
    (tmp_path / "a.stpx").write_bytes(data.encode() if isinstance(data, str) else data)
    status, _, err = cli("history", tmp_path / "a.stpx")
    assert status == 2 and message in err


def test_a_reference_to_nothing_is_told_with_its_line(cli, tmp_path):
    (tmp_path / "a.stpx").write_text(TEXT.replace('Item uidRef="view-E2', 'Item uidRef="gone'))
    for command in (["history"], ["lift"], ["query", "--name", "parts-list"]):
        status, _, err = cli(*command, tmp_path / "a.stpx")
        assert status == 0 and "a.stpx:26: uid 'fitting-2' refers to uid 'gone'" in err


def test_with_no_schema_everything_is_lifted_by_its_names(tmp_path):
    note = '<LocalizedString uid="n" lang="de">"Rad"</LocalizedString>'
    content = plain("W"), wrap("Name", note), wrap("Size", "1"), wrap("Size", "1"), "loose"
    path = save(tmp_path / "a.stpx", node("Part a&gt;b", "p", *content), "<Odd-one>x</Odd-one>")
    text = steplift.lift(path, facts=False)
    for expected in (
        *('s:a_x003E_b.Size ( "1" "1" )', 's:a_x003E_b.Text "loose"', "a s:Odd_x002D_one"),
        *('s:LocalizedString.Language "de"', "Rad", 'dcterms:identifier "n"'),
        "dcterms:isPartOf :1",
    ):
        assert expected in text


def test_lower_says_that_it_writes_part_21_only(cli, tmp_path):
    steplift.lift(SLOTS, tmp_path / "xml.ttl")
    steplift.lift(EXAMPLES / "caster.stp", tmp_path / "p21.ttl")
    for source, name in ((SLOTS, "a.stp"), ("xml.ttl", "a.stp"), ("p21.ttl", "a.stpx")):
        status, _, err = cli("lower", tmp_path / source, "-o", tmp_path / name)
        assert status == 2 and "writes Part 21 only" in err and not (tmp_path / name).exists()


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@settings(max_examples=40)
@given(st.data())
def test_no_mix_of_names_and_references_raises_anything_but_our_error(tmp_path_factory, data):
    words = TEXT.split('"')
    for _ in range(6):
        target, source = (data.draw(st.integers(5, len(words) // 2 - 1)) * 2 + 1 for _ in "ts")
        if not words[target - 1].endswith("uid="):
            words[target] = words[source]
    path = tmp_path_factory.mktemp("mixed") / "a.stpx"
    path.write_text('"'.join(words))
    assert "sl:File" in steplift.lift(path)
    assert steplift.validate(path).unchecked
