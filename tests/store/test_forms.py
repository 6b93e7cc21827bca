"""Every command gives the same answer and the same doubts on every form of the same sources."""

import os
import re
import subprocess
import sys
import warnings

import httpx
import pytest

import steplift
from steplift.queries.named import named_queries
from tests.formats.conftest import unpacked
from tests.store.helpers import restore
from tests.support import CASES

NOT_OF_DATA = re.compile(
    r"the export leaves out|triples that lifting computes|instances are of entities"
)
PARAMETERS = {"fitted-on": {"at": "2020-06-01"}}
OWN = "SELECT ?id (COUNT(*) AS ?n) { ?s fact:item/fact:id ?id ; fact:slot [] } GROUP BY ?id"
OWN += " ORDER BY ?id"


def told(work):
    """The result and the warnings, in which a file goes by its name alone."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", steplift.StepliftWarning)
        result = work()
    texts = (str(w.message) for w in caught if w.category is steplift.StepliftWarning)
    return result, sorted(re.sub(r"^\S*/", "", t) for t in texts if not NOT_OF_DATA.search(t))


def history(source):
    """Without the statements' lines, which format 1 did not keep."""
    return [
        (*stay[:-1], [s._replace(file=os.path.basename(s.file), line=0) for s in stay.statements])
        for stay in steplift.history(source)
    ]


def pages(source):
    with steplift.serve(source, port=0, workers=1) as server:
        home = httpx.get(server.url, trust_env=False, timeout=60).text
    return re.findall(r"<title>([^<]*, from [^<]*)</title>", home), home.count('class="warning"')


def answers(source, folder):
    def notebook():
        with steplift.open(source) as data:
            labels = [text.get_text() for text in data.plot_timeline().axes[0].texts]
            return data.history().to_csv(), labels

    def report():
        results = steplift.validate(source).results
        return sorted((one.severity, one.rule, one.line or 0, one.message) for one in results)

    def facts():
        lines = steplift.facts(source, format="nt").splitlines()
        return sorted(line for line in lines if ":resolution>" not in line)

    def published():
        steplift.publish(source, folder / "site", base="https://example.org/")
        return (folder / "site" / "index.html").read_text().count("<polygon")

    commands = {
        "history": lambda: history(source),
        "own query": lambda: steplift.query(source, OWN),
        "export": lambda: steplift.export(source),
        "facts": facts,
        "validate": report,
        "open": notebook,
    }
    for name in named_queries():
        commands[name] = lambda name=name: steplift.query(
            source, name=name, params=PARAMETERS.get(name)
        )
    found = {name: told(command) for name, command in commands.items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", steplift.StepliftWarning)
        return found | {"serve": pages(source), "publish": folder and published()}


@pytest.fixture(scope="module")
def frozen(tmp_path_factory):
    """For each older format: what it stored, its files, and the answers of those files."""
    one, two = (unpacked(n, tmp_path_factory.mktemp(f"format{n}")) for n in (1, 2))
    names = ("nested.stp", "caster.stp", "fleet.xlsx", "logs")
    files = {1: [one / name for name in names[:2]], 2: [two / "sources" / name for name in names]}
    files[3] = [CASES / "fleet" / name for name in ("sold", "plan-twice.stp")]
    files[3] += [CASES / "sources" / "overlap"]
    files[3].append(disputed := one / "disputed.csv")
    disputed.write_text(
        "asset,slot,item,start,end\n" + "Z,L,Z1,2020-01-01,2020-0%d-01\n" * 2 % (2, 3)
    )
    folders = {1: one, 2: two, 3: None}
    return {n: (folders[n], files[n], answers(files[n], None)) for n in files}


def without(column, table):
    kept = [index for index, name in enumerate(table.variables) if name != column]
    return [[row[index] for index in kept] for row in table.rows]


def as_far_as_stored(answers, version):
    """Format 1 kept no lines, and format 2 read no reasons for removal."""
    lacking, query = ("line", "doubts") if version == 1 else ("reason", "movements")
    results = {name: found[0] for name, found in answers.items() if name != "publish"}
    results["facts"] = [line for line in results["facts"] if f"#{lacking}>" not in line]
    results[query] = without(lacking, results[query])
    if version == 2:
        del results["export"]
        return {name: (result, answers[name][1]) for name, result in results.items()}
    results["validate"] = [row[:2] + row[3:] for row in results["validate"]]
    return {
        name: (result, re.sub(r"(?<=\.stp):\d+", "", str(answers[name][1])))
        for name, result in results.items()
    }


def assert_same(found, wanted, version=None):
    del found["publish"]
    if version:
        found, wanted = (as_far_as_stored(answers, version) for answers in (found, wanted))
    for name in found:
        assert found[name] == wanted[name], name


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize("form", ["lifted.ttl", "lifted.nq", "store", "server", "store of RDF"])
def test_the_forms_of_today(frozen, request, tmp_path, form):
    _, files, wanted = frozen[3]
    assert wanted["doubts"][0].rows and wanted["history"][1]
    source = request.getfixturevalue("oxigraph") if form == "server" else tmp_path / form
    if form.startswith("lifted"):
        steplift.lift(files, source)
    elif form == "store of RDF":
        steplift.lift(files, tmp_path / "lifted.nq")
        steplift.load(tmp_path / "lifted.nq", source)
    else:
        steplift.load(files, source)
    found = answers(source, tmp_path if form == "store" else None)
    assert found["publish"] is None or found["publish"] >= len(wanted["history"][0])
    assert_same(found, wanted)


@pytest.mark.parametrize(
    ("version", "form"),
    [(1, "store"), (2, "store"), (2, "server.nq"), (2, "lifted.ttl"), (2, "lifted.nq")],
)
def test_what_older_releases_stored(frozen, request, version, form):
    folder, _, wanted = frozen[version]
    source = folder / form
    if form == "server.nq":
        restore(source := request.getfixturevalue("oxigraph"), folder / form)
    assert_same(answers(source, None), wanted, version)


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize("version", [1, 2])
def test_an_older_store_is_whole_after_its_next_load(frozen, tmp_path, version):
    store = unpacked(version, tmp_path) / "store"
    steplift.load(store, store)
    assert_same(answers(store, None), frozen[version][2], version)
    loose = "ASK { ?x fact:record ?record FILTER NOT EXISTS { ?record a ?class } }"
    assert not steplift.query(store, loose)


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_replace_reads_again_what_older_rules_read(tmp_path):
    store = unpacked(1, tmp_path) / "store"
    for actions in (["removed", "loaded"], ["unchanged"]):
        changes = steplift.load(tmp_path / "nested.stp", store, replace=True)
        assert [change.action for change in changes] == actions


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_edited_rdf_answers_alike_from_a_file_and_a_store(tmp_path):
    text = steplift.lift(unpacked(1, tmp_path) / "nested.stp", facts=False)
    edited = tmp_path / "edited.ttl"
    edited.write_text(text.replace('sl:end "2021-01-01', 'sl:end "2019-01-01'))
    steplift.load(edited, tmp_path / "db")
    found = answers(edited, None)
    assert [row[:2] for row in found["validate"][0] if row[0] == "violation"] == [
        ("violation", "Occupancy.end_before_start")
    ]
    assert "end_before_start" in str(found["doubts"][0].rows)
    assert_same(answers(tmp_path / "db", None), found)


def test_edited_instances_are_noticed(tmp_path):
    text = steplift.lift(unpacked(1, tmp_path) / "nested.stp", facts=False)
    edited = tmp_path / "edited.ttl"
    edited.write_text(re.sub(r"(year_component )2021\b", r"\g<1>2018", text))
    with pytest.warns(steplift.StepliftWarning, match="instances give other stays"):
        assert not steplift.validate(edited).conforms


def test_a_users_own_facts_count_everywhere(store, tmp_path):
    own = tmp_path / "own.ttl"
    own.write_text("<urn:mine> <https://w3id.org/steplift/fact#hours> 5 .")
    sources = [own, CASES / "fleet" / "nested.stp"]
    steplift.load(sources, store)
    text = "SELECT ?h { <urn:mine> fact:hours ?h }"
    assert len(steplift.query(store, text).rows) == len(steplift.query(sources, text).rows) == 1


def test_hours_do_not_depend_on_assertions():
    command = ["-m", "steplift", "query", steplift.example("workbook"), "--name", "trace"]
    plain, optimised = (
        subprocess.check_output([sys.executable, *flags, *command], timeout=120)
        for flags in ([], ["-O"])
    )
    assert plain == optimised
