"""Real CAD files, invented fleets and the modules' cases."""

import json
import re

import pytest

from steplift.step.exchange import Options, interpret, read_exchange
from steplift.step.mapping import doubts
from steplift.step.p21.reader import read_population
from steplift.step.validation.check import check_exchange
from tests.support import SHARED, case_files, check_model, make_fleet, shared_files

pytestmark = pytest.mark.filterwarnings("ignore::steplift.base.errors.StepliftWarning")

STEP = SHARED / "files" / "step"
LONG_FORMS = {
    "CONFIG_CONTROL": "ap203",
    "CONFIGURATION_CONTROL": "ap203e2",
    "AP203": "ap203e2",
    "AP242": "ap242",
}


def long_form(shared, name):
    return str(shared / "schemas" / "long-forms" / f"{name}.exp")


def objects(model, entity):
    wanted = model.schema.entities[entity]
    instances = model.population.instances.values()
    return [i for i in instances if wanted in model.schema.layout(*i.form).entity_set]


@pytest.mark.parametrize("path", shared_files("files/step/**/*.st*p"))
def test_a_cad_file_with_its_long_form_and_without(shared, path):
    expected = json.loads((STEP / "expected.json").read_text(encoding="utf-8"))
    expected = expected[path.relative_to(STEP).as_posix()]
    population = read_population(path, encoding=expected["encoding"])
    declared = population.schema_names[0].upper()
    name = next((name for word, name in LONG_FORMS.items() if word in declared), "ap214e3")
    for schema in ((), (long_form(shared, name),)):
        view = interpret(population, Options(schema)).view
        layouts = view.schema.layout
        id_ = view.schema.entities["product"].visible["id"]
        ids = [p.values[layouts(*p.form).positions[id_]] for p in objects(view, "product")]
        assert sorted(ids) == expected["product_ids"]
        assert len(objects(view, "next_assembly_usage")) == expected["assembly_usages"]
        assert len(objects(view, "assigned_document_property")) == expected["document_properties"]
        assert not objects(view, "representation_relationship")
        assert doubts(view.population) == []
        assert check_model(view).violations == []


@pytest.mark.parametrize("name", ["ap203", "ap203e2", "ap214e3", "ap239_mim", "ap242", "pdm"])
def test_the_same_paths_run_on_every_long_form(shared, name):
    path = STEP / "catia_s1-c5-214" / "s1-c5-214.stp"
    view = read_exchange(path, Options((long_form(shared, name),))).view
    assert len(objects(view, "part")) == len(objects(view, "next_assembly_usage")) == 5
    # AP203 has no document_file.
    assert len(objects(view, "digital_file")) == (0 if name == "ap203" else 4)


@pytest.mark.parametrize("schema", [None, "ap239_mim"])
@pytest.mark.parametrize("options", [("--seed", 1), ("--seed", 2, "--shuffle")])
def test_a_fleet_in_mim_form_has_its_true_history(shared, cli, tmp_path, schema, options):
    path = make_fleet(tmp_path / "fleet.stp", "--assets", 10, "--form", "mim", *options)
    given = ("--schema", long_form(shared, schema)) if schema else ()
    outcome = cli("history", path, "--format", "csv", *given)
    assert outcome.out.splitlines() == path.with_suffix(".csv").read_text().splitlines()
    assert outcome.err == ""


@pytest.mark.parametrize("path", case_files("modules/*-mim-*.stp"))
def test_a_mim_case(shared, path):
    expected = set(re.findall(r"expect: #(\d+) (\S+)", path.read_text()))
    report = check_exchange(read_exchange(path, Options()))
    assert {(str(found.instance), found.rule) for found in report.violations} == expected
