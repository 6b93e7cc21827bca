"""What no Part 21 file could hold is a violation on its instance, and the rest is still checked."""

import warnings

import pyoxigraph
import pytest
import rdflib

import steplift
from steplift.base.errors import StepliftError
from tests.rdf.helpers import store_of, told
from tests.support import exchange_text

SCHEMA = """SCHEMA shop;
ENTITY thing; name : STRING; INVERSE kits : SET [1:?] OF kit FOR main;
WHERE named: name <> ''; END_ENTITY;
ENTITY kit; main : thing; sizes : LIST OF REAL; WHERE sized: SIZEOF(sizes) = 2; END_ENTITY;
END_SCHEMA;"""
DATA = "#1=THING('a');#2=THING('');#3=KIT(#1,(1.,2.));#4=KIT(#2,(1.,2.));"
LINK = "DELETE DATA { :3 s:kit.main :1 } ; INSERT DATA { :3 s:kit.main <urn:x:y> }"
TAIL = "DELETE { ?c rdf:rest ?r } WHERE { :3 s:kit.sizes ?c . ?c rdf:rest ?r }"
CIRCLE = TAIL + "; INSERT { ?c rdf:rest ?c } WHERE { :3 s:kit.sizes ?c }"


@pytest.fixture
def edit(tmp_path):
    def edited(update, data=DATA, name="SHOP"):
        (tmp_path / "a.stp").write_text(exchange_text(data, name))
        (tmp_path / "shop.exp").write_text(SCHEMA)
        schema = tmp_path / "shop.exp" if name == "SHOP" else None
        store, prefixes = store_of(steplift.lift(tmp_path / "a.stp", format="nt", schema=schema))
        store.update(update, prefixes=prefixes)
        path = tmp_path / "a.ttl"
        store.dump(path, pyoxigraph.RdfFormat.TURTLE, from_graph=pyoxigraph.DefaultGraph())
        return path, schema

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield edited


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
@pytest.mark.parametrize(
    ("update", "expected", "words"),
    [
        ("INSERT DATA { :1 s:thing.name 'b' }", [(1, "thing.name")], "takes one value but has 2"),
        ("INSERT DATA { :3 s:kit.main :2 }", [(3, "kit.main")], "takes one value but has 2"),
        (LINK, [(1, "thing.kits"), (3, "kit.main")], "<urn:x:y> is neither"),
        (TAIL, [(3, "kit.sizes")], "a list is broken"),
        (CIRCLE, [(3, "kit.sizes")], "in a circle"),
        ("INSERT DATA { :3 a s:kitt }", [(3, "rdf:type")], "does not declare"),
    ],
)
def test_the_fault_is_on_its_instance(edit, engine, update, expected, words):
    path, schema = edit(update)
    report = steplift.validate(path, schema=schema, engine=engine)
    structure = [f for f in report.violations if f.kind == "structure"]
    assert [(f.instance, f.rule) for f in structure] == expected
    assert words in structure[-1].message
    assert [(f.instance, f.rule) for f in report.violations if f.kind == "where"] == [
        (2, "thing.named")
    ]
    with pytest.raises(StepliftError, match=words):
        steplift.lower(path, schema=schema)


def test_a_rule_that_reads_the_value_is_unchecked(edit):
    path, schema = edit(TAIL)
    unchecked = steplift.validate(path, schema=schema).unchecked
    assert (3, "kit.sized") in [(u.instance, u.rule) for u in unchecked]


def test_a_mim_file_has_the_fault_once(edit, cli):
    data = """#1=APPLICATION_CONTEXT('x');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('a','',$,(#2));
    #4=PRODUCT_DEFINITION_FORMATION('1',$,#3);"""
    path, _ = edit("INSERT DATA { :3 mim:product.id 'b' }", data, "STEPLIFT_MIM")
    assert [(f.instance, f.rule) for f in steplift.validate(path).results] == [(3, "product.id")]
    assert cli("validate", path).status == 1


def test_reals_that_rdflib_rounded_are_told(edit, tmp_path):
    path, _ = edit("INSERT DATA {}", DATA.replace("1.,", "0.123456789,"))
    assert told(steplift.lower, path)[1] == []
    rdflib.Graph().parse(path).serialize(tmp_path / "b.ttl")
    (warning,) = told(steplift.lower, tmp_path / "b.ttl")[1]
    assert "rounded to 7 digits" in warning
    assert "1.234568e-01" in warning
