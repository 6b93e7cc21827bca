import gzip
import json
import os
import subprocess
import sys

import pyoxigraph
import pytest
import rdflib
from rdflib.compare import isomorphic

import steplift
from steplift.base.errors import StepliftError
from steplift.rdf.formats.documents import FORMATS
from steplift.rdf.formats.reading import read_quads
from tests.rdf.helpers import THIRD_EDITION, told
from tests.support import EXAMPLES, exchange_text

DATA = r"""#1=TOOL('"> . } <script>&amp; '' \\u0041 \X2\000D000A0009008520280416\X0\ ');
#2=BIG_KIT((#1),(LABEL(' '),SIZES((1.5,-1.E-07)),MAYBE(.U.),#1,SIZES(())));
#3=GRID(((1.,$),(),(0.100000000000000005551,1.E999)),"0F");
#4=(ODD(.X.,*,-5,'"a"')!MINE()THING(''));#5=NOTE(.F.,.RED.,LABEL(' .\X\0A'));"""
RDFLIB = {"ttl": "turtle", "nq": "nquads", "jsonld": "json-ld"}


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "in"
    path.mkdir()
    (path / "a.stp").write_text(exchange_text(DATA, "SHOP"))
    (path / "b.stp").write_text(THIRD_EDITION)
    return path


def canonical(path):
    dataset = pyoxigraph.Dataset(pyoxigraph.Quad(*quad.triple) for quad in read_quads(path))
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def by_rdflib(path, format):
    dataset, graph = rdflib.Dataset(), rdflib.Graph()
    dataset.parse(path, format=RDFLIB.get(format, format))
    graph += (quad[:3] for quad in dataset.quads())
    return graph


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("base", [None, "https://example.org/a&b#"])
@pytest.mark.parametrize("format", [name for name in FORMATS if name != "nt"])
def test_each_format_parses_back_to_the_same_graph(folder, shop, tmp_path, format, base):
    plain, other = tmp_path / "plain.nt", tmp_path / f"other.{format}"
    for path in (plain, other):
        told(steplift.lift, folder, path, schema=shop, base=base)
    assert canonical(other) == canonical(plain)
    if not base:
        assert isomorphic(by_rdflib(other, format), by_rdflib(plain, "nt"))


def test_turtle_is_readable(lifted):
    text, _ = lifted("#1=GRID(((1.5,$)),$);#2=NOTE(.T.,$,LABEL('x'));", "ttl")
    assert "\n:1 a s:grid ;\n    s:grid.rows ( ( 1.5e0 sl:unset ) ) .\n" in text
    assert 's:note.sure true ;\n    s:note.about [ a s:label ; sl:value "x" ] .' in text


def test_the_same_input_gives_the_same_bytes():
    command = [sys.executable, "-m", "steplift", "lift", EXAMPLES, "--derive"]
    outputs = {
        subprocess.run(
            command,
            env={**os.environ, "PYTHONHASHSEED": seed},
            capture_output=True,
            check=True,
            timeout=300,
        ).stdout
        for seed in ("1", "2")
    }
    assert len(outputs) == 1


def test_xml_refuses_a_character_that_it_cannot_hold(lifted):
    with pytest.raises(StepliftError, match=r"U\+0001.*another format"):
        lifted("#1=THING('a\\X\\01');", "xml")


@pytest.mark.parametrize("format", FORMATS)
def test_rdf_as_people_save_it(lifted, tmp_path, format):
    text, _ = lifted("#1=THING('Größe');", format, encoding="utf-8")
    saved = {
        f"bom.{format}": text.replace("\n", "\r\n").encode("utf-8-sig"),
        f"wide.{format}": text.encode("utf-16"),
        f"packed.{format}.gz": gzip.compress(text.encode()),
        "unnamed.txt": text.encode(),
    }
    for name, data in saved.items():
        (tmp_path / name).write_bytes(data)
        assert pyoxigraph.Literal("Größe") in {quad.object for quad in read_quads(tmp_path / name)}


@pytest.mark.parametrize("format", ["ttl", "nq", "jsonld"])
def test_a_string_longer_than_the_parsers_buffer(lifted, tmp_path, format):
    text = '"Ж" <' + "x" * 17 * 2**20
    path = tmp_path / f"a.{format}"
    path.write_text(lifted(f"#1=THING('{text}');", format)[0], "utf-8")
    assert any(quad.object.value == text for quad in read_quads(path))


def xml(entities, text):
    return (
        f'<?xml version="1.0"?>\n<!DOCTYPE rdf:RDF [{entities}]>\n'
        f'<rdf:RDF xmlns:rdf="{rdflib.RDF}"><rdf:Description rdf:about="urn:a">'
        f"<rdf:value>{text}</rdf:value></rdf:Description></rdf:RDF>"
    )


def test_an_entity_may_abbreviate(tmp_path):
    (tmp_path / "a.rdf").write_text(xml('<!ENTITY a "long">', "&a;"))
    assert [quad.object.value for quad in read_quads(tmp_path / "a.rdf")] == ["long"]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.rdf", xml('<!ENTITY a "x"><!ENTITY b "&a;&a;">', "&b;"), ":2: an XML entity"),
        ("a.rdf", xml('<!ENTITY a SYSTEM "other.txt">', "&a;"), "never expanded"),
        ("a.rdf", xml(f'<!ENTITY a "{"x" * 5000}">', "&a;" * 5000), "could expand"),
        ("a.jsonld", '{"@context": "other.jsonld", "@id": "urn:a"}', "never fetched"),
        ("a.jsonld", '{"@context": {"@import": "other.jsonld"}, "@id": "urn:a"}', "never fetched"),
        ("a.jsonld", '{"urn:p":' * 50_000 + "1" + "}" * 50_000, "nested deeper"),
        (
            "a.jsonld",
            json.dumps({"@context": {f"a{n}": f"a{n + 1}:x/" for n in range(200)}}),
            "chains",
        ),
        ("a.nt", "<urn:a> <urn:b> <<( " * 400 + "1" + " )>>" * 400, "nested deeper"),
        ("a.rdf", xml("", "<rdf:Description><rdf:value>" * 200), "nested deeper"),
        ("a.ttl", "<urn:a> <urn:b> 1 .\n<urn:a> <urn:b> .", ":2: not valid ttl"),
        ("a.ttl", exchange_text(""), "Part 21 file, not RDF"),
    ],
    ids=lambda value: value[:20],
)
def test_unsafe_or_faulty_rdf_is_refused(tmp_path, name, text, cause):
    (tmp_path / "other.jsonld").write_text('{"@context": {}}')
    (tmp_path / name).write_text(text)
    with pytest.raises(StepliftError, match=cause):
        list(read_quads(tmp_path / name))
