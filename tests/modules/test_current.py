"""The five modules, with 1213 and 1400, against ISO's current library."""

import pytest

from steplift.ontology import owl
from steplift.step.catalog import builtin
from steplift.step.express.library import Library
from tests.modules.compare import differences
from tests.support import ROOT

FOLDER = ROOT / "converters" / "steplift" / "step" / "modules"
MODULES = """attachment_slot document_properties functional_data possession_of_property
    product_environment_definition product_environment_observed reference_data_library""".split()  # noqa: SIM905
DRAWINGS = {
    "drawing_revision_class_of_document",
    "drawing_sheet_revision_class_of_document",
    "schematic_element",
    "symbolization_by_schematic_element",
}
INTENDED = {
    "arm": {"externally_identified_library_class"},
    "mim": {"environment_definition_view: supertypes", "observed_environment_view: supertypes"},
}


def files(shared, family):
    ours = [FOLDER / family / f"{name}.exp" for name in MODULES]
    return ours, [shared / f"schemas/current/modules/{name}_{family}.exp" for name in MODULES]


@pytest.mark.parametrize("family", ["arm", "mim"])
def test_declarations_differ_only_as_the_docs_say(shared, family):
    found = {
        key.partition(".")[2]
        for key, (ours, published) in differences(*files(shared, family)).items()
        if not (key.endswith(": members") and ours == [n for n in published if n not in DRAWINGS])
    }
    symbols = {"library_symbolized_item_select", "library_symbolized_class_select"}
    assert found == INTENDED[family] | symbols


@pytest.mark.parametrize(
    ("family", "name"),
    [
        ("arm", "basic_data_representation"),
        ("mim", "basic_data_representation"),
        ("arm", "generic_material_aspects"),
    ],
)
def test_what_we_declare_of_other_modules_is_as_published(shared, family, name):
    published = shared / f"schemas/current/modules/{name}_{family}.exp"
    assert differences([FOLDER / family / f"{name}.exp"], [published], whole=False) == {}


@pytest.mark.parametrize("family", ["arm", "mim"])
def test_only_two_interfaces_are_left_out(shared, family):
    def interfaced(paths):
        return {
            (source.key, interface.schema.name.lower(), item)
            for source in Library(map(str, paths)).sources()
            for interface in source.syntax.interfaces
            for item in [alias for _, alias in interface.items] or [None]
        }

    ours, published = map(interfaced, files(shared, family))
    lacking = {name for _, name, _ in published - ours}
    assert lacking - {"interface_mim"} == {f"schematic_and_symbolization_{family}"}


def test_our_own_name_for_a_select_is_equivalent_to_the_published_one():
    from rdflib import OWL, RDFS, Graph, Namespace

    from steplift.vocabulary import ARM

    arm, graph = Namespace(ARM), Graph().parse(data=owl.ontology(builtin("arm")), format="turtle")
    ours = arm.externally_identified_library_class
    assert (ours, OWL.equivalentClass, arm.externally_identified_rdl_class_or_relationship) in graph
    assert (arm.Class, RDFS.subClassOf, ours) in graph
