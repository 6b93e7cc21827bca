import hashlib
import json
import re

import pyoxigraph
import pytest

import steplift
from steplift.rdf import terms
from steplift.step.exchange import Options, read_exchange
from steplift.vocabulary import PREFIXES, SL
from tests.rdf.helpers import THIRD_EDITION, holds, told
from tests.support import EXAMPLES, exchange_text, to_store


@pytest.mark.parametrize(
    ("data", "pattern"),
    [
        ("#1=TOOL('saw');", ":1 a s:tool, s:thing ; s:thing.name 'saw' ; s:tool.title 'saw'"),
        ("#1=(BOX(1.E-07)THING('b')TOOL());", ":1 a s:box, s:tool, s:thing ; s:box.width 1e-7"),
        ("#1=NAMELESS(*);", ":1 a s:thing FILTER NOT EXISTS { :1 ?p ?o FILTER(?p != rdf:type) }"),
        ("#1=NOTE(.U.,.RED.,$);", ":1 s:note.sure 'unknown' ; s:note.tint s:colour.red"),
        ("#1=NOTE(.T.,$,#2);#2=THING('');", ":1 s:note.sure true ; s:note.about :2"),
        ("#1=NOTE($,$,LONG_SIZE(2.));", ":1 s:note.about [ a s:long_size, s:size ; sl:value 2e0 ]"),
        ("#1=NOTE($,$,COLOUR(.RED.));", ":1 s:note.about [ a s:colour ; sl:content s:colour.red ]"),
        ("#1=NOTE($,$,SIZES((1.)));", ":1 s:note.about [ a s:sizes ; sl:content (1e0) ]"),
        (
            "#1=KIT((#2,#3),());#2=THING('');#3=THING('');",
            ":1 s:kit.parts :2, :3 ; sl:empty s:kit.spares",
        ),
        ("#1=KIT((),$);", ":1 a s:kit FILTER NOT EXISTS { :1 sl:empty|sl:misfit ?any }"),
        (
            '#1=GRID(((1.,$)),"0F");',
            ":1 s:grid.rows ((1e0 sl:unset)) ; s:grid.bits '0F'^^sl:binary",
        ),
    ],
)
def test_sound_values(lifted, data, pattern):
    text, warnings = lifted(data)
    assert warnings == []
    assert holds(text, pattern)


@pytest.mark.parametrize(
    ("data", "pattern", "warning"),
    [
        ("#1=NOTE($,$,#9);", ":1 s:note.about :9", ":8: #1 note.about: refers to #9, which is not"),
        ("#1=THING('a',2);", ":1 s:thing.name 'a' ; sl:misfit/sl:parameters (2)", "takes 1 value"),
        (
            "#1=BOX('a');",
            ":1 s:thing.name 'a' ; sl:misfit/sl:parameters ()",
            ":8: #1 box takes 2 values",
        ),
        ("#1=THING(.X.);", ":1 s:thing.name 'X'^^sl:enumeration", ".X. is not of the attribute's"),
        ("#1=THING($);", ":1 a s:thing", "mandatory value is missing"),
        ("#1=KIT((#1),$);", ":1 s:kit.parts :1", "#1 (KIT) is not of the attribute's type"),
        (
            "#1=THING(('a'));",
            ":1 sl:misfit [ sl:attribute s:thing.name ; sl:parameters (('a')) ]",
            "type",
        ),
        ("#1=NAMELESS($);", ":1 sl:misfit/sl:parameters (sl:unset)", "written as *"),
        (
            "#1=KIT((#2,#2),$);#2=THING('');",
            ":1 s:kit.parts :2 ; sl:misfit/sl:parameters ((:2 :2))",
            "repeats",
        ),
        (
            "#1=ODD(#1,*);#2=ODD();",
            ":1 a s:ODD ; sl:parameters (:1 sl:derived)",
            "2 of 2 instances",
        ),
        (
            "#1=(ODD(1)THING('a'));",
            ":1 a s:thing ; sl:part [ sl:entity s:ODD ; sl:parameters (1) ]",
            "--schema",
        ),
    ],
)
def test_a_fault_is_kept_with_one_warning(lifted, data, pattern, warning):
    text, (told_,) = lifted(data)
    assert warning in told_
    assert holds(text, pattern)


def test_many_faults_give_few_warnings(lifted):
    _, warnings = lifted("".join(f"#{n}=NOTE($,$,#999);" for n in range(1, 31)))
    assert len(warnings) == 11
    assert "20 more dangling references" in warnings[-1]


def test_no_digit_is_lost(lifted):
    assert '"7.450000000000000178e0"^^' in lifted("#1=BOX('',7.450000000000000178);")[0]


def test_the_file_is_described_and_its_folder_is_not(lifted, tmp_path):
    text, _ = lifted("#1=THING('a');")
    digest = hashlib.sha256((tmp_path / "a.stp").read_bytes()).hexdigest()
    assert holds(
        text,
        f"<urn:steplift:{digest[:24]}> a sl:File, prov:Entity ; sl:fileName 'a.stp' ;"
        f" sl:sha256 '{digest}' ; sl:schemaName 'SHOP' ;"
        " sl:header/rdf:first [ sl:name 'FILE_DESCRIPTION' ; sl:parameters (('') '2;1') ]",
    )
    assert tmp_path.name not in text


def test_outside_references_are_iris_and_do_not_dangle(lifted):
    text, warnings = lifted(THIRD_EDITION, schema=None)
    assert len(warnings) == 1
    assert holds(
        text,
        ":9 sl:resource <urn:steplift:resource:parts/b%201.stp#x> ."
        " ?v sl:name '@4' ; sl:resource <https://example.org/v#4> ."
        " ?a sl:name 'slot' ; sl:parameters (:1) ; sl:resource ?r FILTER STRENDS(STR(?r), '#slot')"
        " ?s sl:holds :1 ; sl:parameters ('two' ('S'))",
    )


def test_base(lifted):
    text, _ = lifted("#17=THING('a');", base="https://example.org/data")
    assert re.search(r"<https://example.org/data/\w{24}/17> <\S+#thing.name>", text)
    for base in ("no iri", "https://example.org:port/", "https://example.org/%zz"):
        with pytest.raises(steplift.StepliftError, match="IRI"):
            lifted("#17=THING('a');", base=base)


def test_derive(lifted):
    data = "#1=BOX('b',3.);#2=NAMELESS(*);"
    assert not holds(lifted(data)[0], ":1 s:box.area ?any")
    assert holds(
        lifted(data, derive=True)[0],
        ":1 s:box.area 9e0 ; s:box.lid [ a s:thing ; s:thing.name 'lid' ] . :2 s:thing.name 'none'",
    )


MIM = exchange_text(
    "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('P-1','pump',$,(#2));",
    "AUTOMOTIVE_DESIGN",
)


def test_a_mim_file_gets_its_arm_view(lifted):
    pattern = "?p arm:Product.id 'P-1' ; prov:wasDerivedFrom :3 . :3 mim:product.id 'P-1'"
    assert holds(lifted(MIM, schema=None)[0], pattern)
    assert not holds(lifted(MIM, schema=None, map=False)[0], "?p a arm:Product")


def test_each_term_is_declared():
    path = EXAMPLES.parent / "ontology" / "owl" / "terms" / "rdf.ttl"
    declared = {str(triple.subject) for triple in pyoxigraph.parse(path=path)}
    assert declared == {term for term in vars(terms).values() if str(term).startswith(f"<{SL}")}


def test_command_takes_folders_and_lifts_equal_files_once(cli, tmp_path, shop):
    for name, id_ in (("a.stp", "a"), ("b.stp", "b"), ("copy.stp", "a")):
        (tmp_path / name).write_text(exchange_text(f"#1=THING('{id_}');", "SHOP"))
    status, out, err = cli("lift", tmp_path, "--schema", shop, "--format", "nq")
    assert (status, out.count("#thing.name> ")) == (0, 2)
    assert (
        len({quad.graph_name for quad in pyoxigraph.parse(out, pyoxigraph.RdfFormat.N_QUADS)}) == 2
    )
    assert "copy.stp: has the same content" in err


def test_bad_input_leaves_the_output_alone(cli, tmp_path):
    good, bad, output = tmp_path / "a.stp", tmp_path / "b.stp", tmp_path / "out.ttl"
    good.write_text(exchange_text("#1=ATTACHMENT_SLOT('a',$,$);"))
    bad.write_text(exchange_text("#1=ATTACHMENT_SLOT('b',$,$);\n#2=ATTACHMENT_SLOT(,);"))
    output.write_text("old")
    status, _, err = cli("lift", good, bad, "-o", output)
    assert status == 2
    assert err.startswith(f"error: {bad}:9:20: in #2: expected a value, found ','\n")
    assert output.read_text() == "old"
    assert cli("lift", bad).out == ""
    assert cli("lift", good, "-o", good, "--format", "nt").status == 2
    assert "--format" in cli("lift", good, "-o", tmp_path / "out.txt").err

    status, _, err = cli("lift", bad, "--keep-going", "-o", output)
    assert (status, "b.stp:9: skipped #2" in err) == (0, True)
    assert "sl:skipped" in output.read_text()


def test_a_real_file_under_its_long_form(shared):
    folder, name = shared / "files" / "step", "catia_s1-c5-214/s1-c5-214.stp"
    facts = json.loads((folder / "expected.json").read_text("utf-8"))[name]
    options = Options((str(shared / "schemas" / "long-forms" / "ap214e3.exp"),))
    store, _ = told(lambda: to_store(read_exchange(folder / name, options)))
    typed = "SELECT DISTINCT ?i { ?i a ?c FILTER REGEX(STR(?i), '^urn:steplift:[^:]+:[0-9]+$') }"
    assert len(list(store.query(typed))) == facts["instances"]
    rows = store.query("SELECT ?id { [] mim:product.id ?id }", prefixes=PREFIXES)
    assert sorted(row[0].value for row in rows) == facts["product_ids"]
