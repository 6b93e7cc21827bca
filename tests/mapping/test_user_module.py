"""The module that docs/mappings.md shows, added with no Python."""

import re
import shlex

import pytest

from tests.support import ROOT, exchange_text

DOCS = (ROOT / "docs" / "mappings.md").read_text(encoding="utf-8")
PLANT = """#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');
#3=PRODUCT('JIG-7','',$,(#2));#4=PRODUCT('WING','',$,(#2));
#5=PRODUCT_RELATED_PRODUCT_CATEGORY('fixture',$,(#3));
#6=IDENTIFICATION_ROLE('shop',$);#7=APPLIED_IDENTIFICATION_ASSIGNMENT('Hall 2',#6,(#3,#4));"""
QUERY = ["-q", "SELECT ?id ?shop { ?f arm:Product.id ?id ; arm:Fixture.shops ?shop }"]
QUERY += ["--format", "csv"]
ANSWER = ["id,shop", "JIG-7,Hall 2"]


@pytest.fixture
def module(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    (tmp_path / "tooling").mkdir()
    for name, text in re.findall(r"`(tooling/\S+)`:\n\n```\n(.*?)```", DOCS, re.DOTALL):
        (tmp_path / name).write_text(text)
    (tmp_path / "plant.stp").write_text(exchange_text(PLANT, "AUTOMOTIVE_DESIGN"))
    return tmp_path / "tooling"


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_the_commands_in_the_docs(module, cli):
    commands = [shlex.split(line)[1:] for line in re.findall(r"^steplift .*", DOCS, re.MULTILINE)]
    outcomes = [cli(*command) for command in commands]
    assert [outcome.status for outcome in outcomes] == [0, 0, 0]
    assert "Hall 2" in outcomes[1].out
    assert cli("query", "plant.stp", *QUERY).out.splitlines() == ANSWER


def test_single_files_beside_a_long_form(module, cli, shared):
    paths = [shared / "schemas" / "long-forms" / "ap214e3.exp", *module.iterdir()]
    options = [word for path in paths for word in ("--schema", path)]
    assert cli("query", "plant.stp", *options, *QUERY).out.splitlines() == ANSWER


@pytest.mark.parametrize("declared", ["TOOLING_MIM", "AUTOMOTIVE_DESIGN"])
def test_a_module_with_a_mim_of_its_own(module, cli, declared):
    (module / "tooling_mim.exp").write_text(
        """SCHEMA Tooling_mim; USE FROM Product_identification_mim;
        ENTITY fixture SUBTYPE OF (product); shop : STRING; END_ENTITY; END_SCHEMA;"""
    )
    (module / "tooling.map").write_text("ENTITY Fixture: fixture; shops: fixture.shop; END_ENTITY;")
    data = "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');"
    data += "#3=FIXTURE('JIG-7','',$,(#2),'Hall 2');"
    (module.parent / "plant.stp").write_text(exchange_text(data, declared))
    assert cli("schemas", "check", module).status == 0
    assert cli("query", "plant.stp", "--schema", module, *QUERY).out.splitlines() == ANSWER


def test_check_names_the_place_of_a_faulty_path(module, cli):
    edit(module / "tooling.map", "assigned_id", "assigned")
    outcome = cli("schemas", "check", "tooling")
    assert outcome.status != 0
    assert (
        "tooling.map:9:5: identification_assignment has no attribute" in outcome.out + outcome.err
    )


def test_a_path_that_misses_the_mim_is_a_warning(module, cli):
    edit(module / "tooling.map", "assigned_id", "assigned")
    outcome = cli("query", "plant.stp", "--schema", "tooling", *QUERY)
    assert (outcome.status, outcome.out.splitlines()) == (0, ANSWER[:1])
    assert "tooling.map:9:5: identification_assignment has no attribute" in outcome.err


def test_a_name_that_misses_the_arm_is_an_error(module, cli):
    edit(module / "tooling.map", "shops:", "shop:")
    outcome = cli("query", "plant.stp", "--schema", "tooling", *QUERY)
    assert outcome.status == 2
    assert "tooling.map:5:3: Fixture has no attribute shop; did you mean shops?" in outcome.err
