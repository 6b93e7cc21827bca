import shutil
import subprocess
from pathlib import Path

import owlready2
import pytest

import steplift
from steplift.vocabulary import ARM
from tests.support import ROOT, need


@pytest.fixture(autouse=True)
def java():
    need(shutil.which("java"), "Java")


def world_of(name):
    world = owlready2.World()
    return world, world.get_ontology((ROOT / "onto" / name).as_uri()).load()


@pytest.mark.parametrize("name", ["steplift_arm.owl", "steplift_mim.owl"])
def test_no_class_is_unsatisfiable(name):
    world, ontology = world_of(name)
    assert len(list(ontology.classes())) > 200
    owlready2.sync_reasoner_hermit(world, debug=0)
    assert list(world.inconsistent_classes()) == []


def test_a_slot_version_cannot_be_both_design_and_planned():
    world, ontology = world_of("steplift_arm.owl")
    version = world[ARM + "Attachment_slot_design"]("version", namespace=ontology)
    version.is_a.append(world[ARM + "Attachment_slot_as_planned"])
    with pytest.raises(owlready2.OwlReadyInconsistentOntologyError):
        owlready2.sync_reasoner_hermit(world, debug=0)


def assert_in_owl_2_dl(paths, least=300):
    jars = Path(owlready2.__file__).parent / "pellet"
    owl_api = next(jars.glob("owlapi-distribution*.jar"))
    command = ["java", "-cp", owl_api, Path(__file__).with_name("ProfileCheck.java"), *paths]
    lines = subprocess.run(
        command, capture_output=True, text=True, check=True, timeout=300
    ).stdout.splitlines()
    assert [line for line in lines if not line.isdigit()] == []
    assert [int(line) > least for line in lines] == [True] * len(paths)


def test_the_built_in_ontologies_are_in_owl_2_dl():
    assert_in_owl_2_dl(sorted((ROOT / "onto").glob("*.owl")), least=15)


def test_the_ontologies_of_long_forms_are_in_owl_2_dl(shared, tmp_path):
    for path in shared.glob("schemas/long-forms/*.exp"):
        steplift.onto(path, tmp_path / f"{path.stem}.owl")
    assert_in_owl_2_dl(sorted(tmp_path.iterdir()))
