import csv
import gzip
import io
import json

import pytest
import rdflib

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.collection import gathered
from steplift.collection.collection import Collection
from steplift.rdf.sparql.checking import check
from steplift.step.exchange import Options
from tests.store.helpers import IDS, ids, write
from tests.support import open_graph

ODD = '[bold]x[/bold] \\X\\1B[2J\\X\\0A, "q" дв'
DECODED = '[bold]x[/bold] \x1b[2J\n, "q" дв'


@pytest.fixture
def file(tmp_path):
    return write(tmp_path / "a.stp", "A")


def test_csv_and_json_are_the_w3c_formats(cli, file):
    text = 'SELECT ?id ?none (2 AS ?n) ("x"@en AS ?l) ?p { ?p arm:Product.id ?id }'
    for format in ("csv", "json"):
        out = cli("query", file, "-q", text, "--format", format).out
        (row,) = rdflib.query.Result.parse(io.BytesIO(out.encode()), format=format)
        assert (str(row.id), row.none, str(row.n)) == ("A", None, "2")
        assert row.p.startswith("urn:steplift:")
    assert (row.n, row.l) == (rdflib.Literal(2), rdflib.Literal("x", lang="en"))


def test_text_stays_text(cli, tmp_path):
    file = write(tmp_path / "odd.stp", ODD)
    table = cli("query", file, "-q", IDS).out
    assert table.splitlines()[2:] == ['[bold]x[/bold] \\x1b[2J\\n, "q" дв']
    out = cli("query", file, "-q", IDS, "--format", "csv").out
    assert list(csv.reader(io.StringIO(out))) == [["id"], [DECODED]]


def test_ask_construct_and_describe(cli, file):
    assert cli("query", file, "-q", "ASK { ?p a arm:Product }")[:2] == (0, "true\n")
    out = cli("query", file, "-q", "ASK { ?p a arm:Part }", "--format", "json").out
    assert json.loads(out) == {"head": {}, "boolean": False}
    for text in ("CONSTRUCT WHERE { ?p arm:Product.id ?id }", "DESCRIBE ?p { ?p a arm:Product }"):
        graph = rdflib.Graph().parse(data=cli("query", file, "-q", text).out, format="turtle")
        assert rdflib.Literal("A") in graph.objects()


def test_a_star_keeps_the_order_written(file):
    table = steplift.query(file, "SELECT * { ?z arm:Product.id ?a }")
    assert (table.variables, table.rows[0][1].value) == (("z", "a"), "A")


def test_from_chooses_graphs(tmp_path, file):
    both = [file, write(tmp_path / "b.stp", "B")]
    ((graph,),) = steplift.query(both, 'SELECT ?g { GRAPH ?g { ?p arm:Product.id "B" } }').rows
    rows = steplift.query(both, f"SELECT ?id FROM {graph} {{ ?p arm:Product.id ?id }}").rows
    assert [id.value for (id,) in rows] == ["B"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_query_files_as_people_save_them(tmp_path, file, encoding):
    path = tmp_path / "запрос.rq"
    path.write_bytes(f"# größe\r\n\t{IDS.replace('SELECT', 'select')}\r\n\r\n".encode(encoding))
    assert steplift.query(file, file=path).rows[0][0].value == "A"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the query is empty"),
        ("SELECT *\n{ ?s foo:x ?o }", "2:6: the prefix foo: is not declared"),
        ("SELECT *\n{\n ?s ?p ?o", "2:1: this { is not closed"),
        ("SELECT * {\n ?s ?p 'open }", "2:8: the string is not closed"),
        ("SELECT * {\n\n ?s ?p }", "query:3:"),
        ("SELECT ?o { ?s ?p ?o } GROUP BY ?s", "neither grouped nor aggregated"),
        ("PREFIX a: <urn:a>\ninsert data { a: a: a: }", "2:1: INSERT begins an update"),
        ("selct * {}", "1:1: not valid SPARQL: it has no SELECT"),
        pytest.param("ASK { FILTER(" + "1+" * 20_000 + "1) }", "in a row", id="chain"),
        ("ASK {\u00a0}", r"1:6: not valid SPARQL: a no-break space"),
        ("ASK { ?s ?p \u201cx\u201d }", "a left double quotation mark"),
        ("LOAD <urn:x>", "LOAD begins an update"),
        ("ASK { SERVICE ?where {} }", "1:7: SERVICE is not run"),
        ("ASK { FILTER(1<2)service?where#>\n{} }", "SERVICE is not run"),
        pytest.param("ASK { FILTER" + "(" * 5000, "nested more than 100", id="nesting"),
    ],
)
def test_bad_queries(text, message):
    with pytest.raises(StepliftError) as caught:
        check(text)
    assert message in str(caught.value)


def test_keywords_in_names_and_strings_are_no_keywords():
    assert (
        check("# insert\nSELECT ?service { ?service arm:in_service 'SERVICE <x> {' }") == "SELECT"
    )


def test_values_may_be_many():
    assert check("ASK { VALUES (?a ?b) { " + "(-1.5 UNDEF) " * 5000 + "} }") == "ASK"


def test_bad_calls(cli, file, tmp_path):
    (tmp_path / "empty").mkdir()
    for arguments, message in [
        ((file,), "give one query"),
        ((file, "-q", IDS, "--name", "products"), "give one query"),
        ((file, "--name", "prodcts"), "did you mean products?"),
        ((file, "--name", "products", "--param", "x"), "NAME=VALUE"),
        ((file, "-q", IDS, "--param", "x=1"), "only a named query"),
        ((file, "-q", "ASK { FILTER(<urn:f>(1)) }"), "the query failed"),
        ((tmp_path / "none.stp", "-q", IDS), "none.stp: cannot read"),
        ((tmp_path / "empty", "-q", IDS), "has no STEP file, table or RDF"),
    ]:
        status, out, err = cli("query", *arguments)
        assert (status, out) == (2, "") and message in err


def test_any_mix_of_sources_is_one_graph(tmp_path):
    folder = tmp_path / "in"
    write(folder / "a.STEP", "A")
    write(folder / "copy" / "of-a.stp", "A")
    write(folder / "deep" / "b.export", "B")
    (folder / "c.stp.gz").write_bytes(gzip.compress(write(tmp_path / "c", "C").read_bytes()))
    (folder / "notes.json").write_text("{")
    steplift.lift(write(tmp_path / "d.stp", "D"), folder / "d.ttl")
    steplift.lift([write(tmp_path / f"{id}.stp", id) for id in "EF"], tmp_path / "ef.trig")
    steplift.load(write(tmp_path / "g.stp", "G"), tmp_path / "store")
    sources = [folder, tmp_path / "ef.trig", tmp_path / "store", write(tmp_path / "h.xml", "H")]
    assert ids([*sources, tmp_path / "g.stp"]) == list("ABCDEFGH")
    assert len(steplift.validate(sources).files) == len("AABCDEFGH")


def test_a_file_and_its_own_rdf_share_a_graph(tmp_path, file):
    steplift.lift(file, tmp_path / "a.ttl")
    with pytest.warns(StepliftWarning, match="merged"):
        assert ids([file, tmp_path / "a.ttl"]) == ["A"]


def test_lowered_files_keep_their_base(tmp_path, file):
    steplift.lift(file, tmp_path / "a.nt", base="https://example.org/")
    steplift.load(tmp_path / "a.nt", tmp_path / "store")
    for name in ("a.nt", "store"):
        with Collection([str(tmp_path / name)]) as collection:
            (parcel,) = collection.visit(lambda content: content.iris.base)
        assert parcel.results == ["https://example.org/"]


def test_a_large_graph_goes_to_a_folder_that_does_not_stay(tmp_path, file, monkeypatch):
    monkeypatch.setattr(gathered, "IN_MEMORY", 1)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with open_graph([str(file)], Options(), "https://example.org") as graph:
        assert graph.files()[0].graph.startswith("https://example.org/")
        assert graph.ask("ASK { ?p a arm:Product }") and list(tmp_path.glob("steplift-*"))
    assert not list(tmp_path.glob("steplift-*"))


def test_the_format_follows_the_outputs_extension(cli, tmp_path):
    file, out = write(tmp_path / "a.stp", "A"), tmp_path / "answer.CSV"
    assert cli("query", file, "-q", IDS, "-o", out).status == 0
    assert out.read_bytes() == b"id\r\nA\r\n"


def test_an_answer_never_replaces_an_input(cli, tmp_path):
    file, query = write(tmp_path / "a.stp", "A"), tmp_path / "q.rq"
    query.write_text(IDS)
    for call in (("history", file, "-o", file), ("query", file, "-f", query, "-o", query)):
        status, _, err = cli(*call)
        assert status == 2 and "would replace this input" in err
    assert query.read_text() == IDS and ids(file) == ["A"]


def test_what_no_record_can_hold_is_a_finding_in_a_store_too(tmp_path):
    edited = tmp_path / "a.ttl"
    edited.write_text(steplift.lift(write(tmp_path / "a.stp", "A")).replace('"A"', '"A", "B"'))
    steplift.load(edited, tmp_path / "store")
    here, there = (steplift.validate(source).results for source in (edited, tmp_path / "store"))
    assert [r.kind for r in there] == [r.kind for r in here] == ["structure", "fleet"]


def test_a_repeated_from_counts_once(tmp_path):
    (tmp_path / "a.nq").write_text("<urn:s> <urn:p> <urn:o> <urn:g> .\n")
    for text in (
        "PREFIX u: <urn:> SELECT * FROM <urn:g> FROM u:g { ?s ?p ?o }",
        "SELECT * FROM NAMED <urn:g> from named <urn:g> { GRAPH ?g { ?s ?p ?o } }",
    ):
        assert len(steplift.query(tmp_path / "a.nq", text).rows) == 1


def test_csv_warns_of_a_text_that_would_run_as_a_formula(cli, tmp_path):
    text = "SELECT ?id (-1 AS ?n) { ?p arm:Product.id ?id }"
    plain = write(tmp_path / "a.stp", "A=1", "-", "-2.5")
    assert cli("query", plain, "-q", text, "--format", "csv").err == ""
    file = write(tmp_path / "b.stp", "=1+1", "@x")
    _, out, err = cli("query", file, "-q", text, "--format", "csv")
    assert "\n=1+1,-1" in out and "and 1 more as a formula" in err and "--format xlsx" in err
    assert cli("query", file, "-q", text).err == ""


@pytest.mark.parametrize(
    "arguments",
    [["lower"], ["query", "a.stp", "-f"], ["lift", "a.stp", "--schema"]],
    ids=" ".join,
)
def test_a_url_in_place_of_a_file_is_called_one(cli, arguments):
    status, _, err = cli(*arguments, "http://127.0.0.1/a.ttl")
    assert status == 2 and "a URL, which is never downloaded" in err


@pytest.mark.parametrize("name", ["a.xml", "a.stpx", "a.rdf"])
@pytest.mark.parametrize("command", ["lift", "lower", "validate", "history", "facts"])
def test_step_xml_is_refused_by_that_name(cli, tmp_path, command, name):
    (tmp_path / name).write_text('<?xml version="1.0"?>\n<n0:Uos xmlns:n0="urn:x"></n0:Uos>')
    status, _, err = cli(command, tmp_path / name)
    assert status == 2 and "STEP XML" in err
