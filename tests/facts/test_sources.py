"""Tables as sources of every command, workbooks as answers, and the facts on their own."""

import inspect
import re
import shutil
from datetime import datetime

import openpyxl
import pandas as pd
import pyoxigraph
import pytest
import rdflib
from rdflib.namespace import OWL, RDF, RDFS, SKOS

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.ontology import owl
from steplift.vocabulary import FACT
from tests.facts.inventing import table
from tests.facts.test_resolution import hours, rows
from tests.support import CASES, EXAMPLES

LOGBOOK = {"E1": (5, 10), "D1": (5, 10), "E2": (9, 26.25)}


def test_dataframes_are_sources():
    stays = pd.DataFrame(
        {"Tail": ["A"], "Pos": ["ENG"], "ESN": [731.0], "Installed": [pd.Timestamp("2020-01-01")]}
    )
    daily = pd.DataFrame({"Tail": ["A"], "Date": ["2020-02-03"], "FH": [2.5], "FC": [2]})
    with steplift.open([stays, daily]) as fleet:
        stays.loc[0, "ESN"] = 1
        assert fleet.query(name="flying-hours")[["item", "hours"]].values.tolist() == [["731", 2.5]]
        assert fleet.validate().conforms
        assert [stay.item for stay in steplift.history(fleet.history())] == ["731"]
    with pytest.raises(StepliftError, match="not int"):
        steplift.open([3])


@pytest.mark.usefixtures("shared")
def test_tables_beside_step_files_are_read_only_if_named(tmp_path):
    shutil.copy(CASES / "fleet" / "nested.stp", tmp_path)
    table(tmp_path / "more.csv", "asset,slot,item,start", [("B", "ENG", "E9", "2020-01-13")])
    with pytest.warns(StepliftWarning, match="more.csv: this table .* will not be read"):
        assert len(steplift.history(tmp_path)) == 3
    (tmp_path / "steplift.toml").write_text('[[table]]\nfiles = "more.csv"\n')
    assert len(steplift.history(tmp_path)) == 4


@pytest.mark.usefixtures("shared")
def test_lift_passes_over_its_own_output(tmp_path):
    shutil.copytree(CASES / "tables" / "logbook", tmp_path / "in")
    for _ in range(2):
        steplift.lift(tmp_path / "in", tmp_path / "in" / "out.ttl")
    assert hours(tmp_path / "in" / "out.ttl") == LOGBOOK
    assert steplift.validate(tmp_path / "in" / "out.ttl").conforms
    with pytest.raises(StepliftError, match="steplift export"):
        steplift.lower(tmp_path / "in" / "out.ttl")


@pytest.mark.usefixtures("shared")
def test_other_columns_stay_on_the_record_of_a_stay():
    query = (
        "SELECT ?why ?line { ?s a fact:Stay ; fact:record [ column:Reason ?why ; sl:line ?line ] }"
    )
    ((why, line),) = steplift.query(CASES / "tables" / "plain.csv", query).rows
    assert (why.value, line.value) == ("overhaul", "2")


def test_a_finding_names_the_sheet_and_the_row(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Installs 2020"
    for row in (
        ["Engines"],
        ["Tail", "Pos", "ESN", "Installed", "Removed"],
        ["A", "ENG", "E1", datetime(2020, 5, 1), datetime(2020, 1, 1)],
    ):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(StepliftWarning):
        steplift.load(tmp_path / "a.xlsx", tmp_path / "store")
    for source in ("a.xlsx", "store"):
        (found,) = steplift.validate(tmp_path / source).violations
        assert (found.file, found.line) == (str(tmp_path / "a.xlsx"), 3)
        assert "'Installs 2020'" in found.message


@pytest.mark.parametrize(
    "command", ["lift", "facts", "export", "validate", "history", "query", "load", "publish"]
)
@pytest.mark.usefixtures("shared")
def test_keep_going_skips_and_lists_a_bad_row(cli, tmp_path, command):
    more = {
        "query": ["--name", "fitted-on"],
        "load": ["--store", tmp_path / "store"],
        "publish": ["-o", tmp_path / "site", "--base", "https://example.org/"],
    }
    call = [command, CASES / "tables" / "bad-date.csv", *more.get(command, ())]
    status, _, err = cli(*call)
    assert status == 2 and "bad-date.csv:3" in err
    if command != "publish":
        status, _, err = cli(*call, "--keep-going")
        assert status == 0 and "bad-date.csv:3" in err
    if command == "load":
        assert "a row is skipped" in cli("history", tmp_path / "store").err


@pytest.mark.usefixtures("shared")
def test_a_changed_description_is_told_of_and_read_again_on_request(tmp_path):
    folder, store = (
        shutil.copytree(CASES / "tables" / "local", tmp_path / "in"),
        tmp_path / "store",
    )
    steplift.load(folder, store)
    settings = folder / "steplift.toml"
    settings.write_text(settings.read_text().replace("Europe/Berlin", "Europe/London"))
    with pytest.warns(StepliftWarning, match="--replace reads it again"):
        steplift.load(folder, store)
    steplift.load(folder, store, replace=True)
    assert [stay.row[3] for stay in steplift.history(store)] == ["2020-02-01T10:00:00Z"]


@pytest.mark.usefixtures("shared")
def test_steplift_toml_says_which_activities_are_flights(tmp_path):
    shutil.copy(CASES / "fleet" / "pre-flight.stp", tmp_path)
    with pytest.warns(StepliftWarning, match="not counted as a flight"):
        assert hours(tmp_path) == {"E1": (1, 4)}
    settings = '[flights]\nactivities = ["Pre-flight"]\nother_activities = ["inspection"]\n'
    (tmp_path / "steplift.toml").write_text(settings)
    assert hours(tmp_path) == {"E1": (2, 4.5)}
    (tmp_path / "steplift.toml").write_text(settings + 'roles = ["vessel"]\n')
    with pytest.warns(StepliftWarning, match="without an aircraft"):
        assert hours(tmp_path) == {}


def cells(path, sheet=0):
    body = list(openpyxl.load_workbook(path).worksheets[sheet].iter_rows(min_row=2))
    assert not [cell for row in body for cell in row if cell.data_type == "f"]
    return [[cell.value for cell in row] for row in body]


@pytest.mark.usefixtures("shared")
def test_answers_as_workbooks(cli, tmp_path):
    stays = [("=1+1", "ENG", "007", "2020-01-13 08:30", "2019-01-01")]
    path, out = table(tmp_path / "a.csv", "asset,slot,item,start,end", stays), tmp_path / "out.xlsx"
    assert cli("history", path, "-o", out).status == 0
    assert cells(out) == [
        ["=1+1", "ENG", "007", datetime(2020, 1, 13, 8, 30), datetime(2019, 1, 1), "realized"]
    ]
    assert cli("history", out, "--format", "csv").out == cli("history", path, "--format", "csv").out
    assert cli("validate", path, "--format", "xlsx", "-o", out).status == 1
    assert cells(out)[0][:6] == [
        "violation",
        "fleet",
        "Occupancy.end_before_start",
        str(path),
        None,
        2,
    ]
    assert (
        cli("query", CASES / "tables" / "logbook", "--name", "flying-hours", "-o", out).status == 0
    )
    assert cells(out)[2] == ["E2", None, 9, 26.25]


@pytest.mark.usefixtures("shared")
def test_facts_alone_can_be_asked_but_not_joined(tmp_path):
    logbook, alone = CASES / "tables" / "logbook", tmp_path / "facts.ttl"
    steplift.facts(logbook, alone)
    assert "sl:Occupancy" not in alone.read_text()
    assert hours(alone) == hours([alone, logbook]) == LOGBOOK
    assert [s.row for s in steplift.history(alone)] == [s.row for s in steplift.history(logbook)]
    for call in (
        lambda: hours([alone, EXAMPLES / "fleet.stp"]),
        lambda: steplift.load(alone, tmp_path / "s"),
    ):
        with pytest.raises(StepliftError, match="facts without the records"):
            call()
    assert "keep_going" in inspect.signature(steplift.facts).parameters


@pytest.mark.usefixtures("shared")
def test_facts_that_were_put_together_are_resolved_anew(tmp_path):
    files = sorted((CASES / "fleet" / "closed-later").iterdir())
    (tmp_path / "both.nt").write_text("".join(steplift.lift(file, format="nt") for file in files))
    query = "SELECT ?id { ?s a fact:Stay ; fact:item/fact:id ?id MINUS { ?s fact:end [] } }"
    assert [row[0].value for row in steplift.query(tmp_path / "both.nt", query).rows] == ["E2"]


@pytest.mark.usefixtures("shared")
def test_the_history_of_a_store_is_that_of_its_files_in_every_field(tmp_path):
    sources = [EXAMPLES / "fleet.xlsx", CASES / "fleet" / "corr-start"]
    steplift.load(sources, tmp_path / "store")

    def whole(source):
        return [
            (
                *stay[:9],
                [(s.iri, s.file, s.line, s.instance, s.start, s.end) for s in stay.statements],
            )
            for stay in steplift.history(source)
        ]

    assert whole(tmp_path / "store") == whole(sources)


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.usefixtures("shared")
def test_each_term_is_defined_and_each_functional_one_has_one_value():
    ontology = rdflib.Graph().parse(data=owl.fact_ontology())
    terms = {term for term in ontology.subjects() if term.startswith(FACT)}
    for term in terms:
        assert ontology.value(term, RDFS.label).language == "en" and ontology.value(
            term, SKOS.definition
        )
        if (term, RDF.type, OWL.ObjectProperty) in ontology:
            assert (term, OWL.inverseOf, None) in ontology or (
                None,
                OWL.inverseOf,
                term,
            ) in ontology
    sources = [EXAMPLES, EXAMPLES / "fleet.xlsx", *(CASES / "fleet").glob("*.stp")]
    facts = rdflib.Graph().parse(data=steplift.facts(sources))
    assert {term for triple in facts for term in triple if term.startswith(FACT)} <= terms
    asked = "".join(path.read_text() for path in (EXAMPLES.parent / "queries").rglob("*.rq"))
    assert {rdflib.URIRef(FACT + name) for name in re.findall(r"\bfact:(\w+)", asked)} <= terms
    for term in ontology.subjects(RDF.type, OWL.FunctionalProperty):
        subjects = [subject for subject, _ in facts.subject_objects(term)]
        assert len(subjects) == len(set(subjects)), term


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_arm_triples_with_no_file_still_answer_about_products(tmp_path):
    sources = [EXAMPLES / "fleet.stp", EXAMPLES / "caster.stp"]
    lines = steplift.lift(sources, format="nt", facts=False).splitlines(True)
    wanted = ("steplift/arm#", "core#value>", "22-rdf-syntax-ns#first>", "22-rdf-syntax-ns#rest>")
    kept = [
        line for line in lines if any(term in line for term in wanted) and "core#rec" not in line
    ]
    (tmp_path / "arm.nt").write_text("".join(kept))
    for name in ("products", "bill-of-materials", "possessions"):
        found, expected = (sorted(rows(s, name), key=str) for s in (tmp_path / "arm.nt", sources))
        assert found == expected != [], name


def test_a_users_own_triple_about_a_fact_is_kept(tmp_path):
    lifted = steplift.lift(EXAMPLES / "fleet.xlsx", format="nt")
    stay = re.search(r"(<urn:\S+>) \S+ \S+fact#Stay>", lifted)[1]
    (tmp_path / "noted.nt").write_text(f'{lifted}{stay} <{RDFS.comment}> "checked" .\n', "utf-8")
    steplift.load(tmp_path / "noted.nt", tmp_path / "store")
    query = "SELECT ?note { ?stay a fact:Stay ; rdfs:comment ?note }"
    for source in ("noted.nt", "store"):
        assert [row[0].value for row in steplift.query(tmp_path / source, query).rows] == [
            "checked"
        ]


def test_turtle_and_ntriples_give_the_same_facts():
    sources = [EXAMPLES / name for name in ("fleet.stp", "caster.stp")]
    turtle, plain = (
        set(pyoxigraph.parse(steplift.facts(sources, format=name), pyoxigraph.RdfFormat.TURTLE))
        for name in ("ttl", "nt")
    )
    assert turtle == plain
