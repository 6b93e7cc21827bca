import pytest

import steplift
from steplift.rdf.lifting.geometry import shape_data
from steplift.step.exchange import Options, interpret
from steplift.step.p21.reader import read_population
from tests.rdf.helpers import holds, long_form, told
from tests.support import exchange_text, shared_files

STEP = """#1=CARTESIAN_POINT('',(0.,0.,0.));#2=RARE_KNOT('',(#1));#3=RARER_KNOT(#2,#1);
#4=REPRESENTATION_CONTEXT('','');#5=REPRESENTATION('centroid',(#1),#4);#6=RARE_LINK(#5,#3);"""
IFC = """#1=IFCCARTESIANPOINT((0.,0.));#2=IFCAXIS2PLACEMENT2D(#1,$);#3=IFCLOCALPLACEMENT($,#2);
#4=IFCWALL('0123456789abcdefghijkl',$,'wall',$,$,#3,$,$);#5=IFCMATERIAL('brick');"""


def test_what_kept_instances_refer_to_is_marked_and_counted(lifted, tmp_path):
    text, warnings = lifted(exchange_text(STEP, "AUTOMOTIVE_DESIGN"), schema=None, geometry=False)
    assert "left out 3 of 6 instances (50%) as shape data; the rest refer to 2" in warnings[-1]
    assert holds(text, ":5 mim:representation.items :1 . :1 a sl:Omitted . :6 a mim:rare_link")
    assert holds(text, "?file sl:omittedInstances 3 FILTER NOT EXISTS { :2 ?p ?o }")
    (tmp_path / "a.nt").write_text(text)
    back, warnings = told(steplift.lower, tmp_path / "a.nt")
    assert "CARTESIAN_POINT" not in back
    assert len(warnings) == 2
    assert "--no-geometry" in warnings[0]


def test_an_ifc_element_stays_though_it_refers_only_to_its_placement(lifted):
    text, warnings = lifted(exchange_text(IFC, "IFC4"), schema=None, geometry=False)
    assert "left out 3 of 5" in warnings[-1]
    assert holds(text, ":3 a sl:Omitted . :4 sl:parameters ?a . :5 sl:parameters ('brick')")


@pytest.mark.parametrize(
    "path", shared_files("files/step/nist*242*") + shared_files("files/ifc/revit*")
)
def test_the_long_form_makes_no_difference(shared, path):
    population = read_population(path)
    without, with_ = (
        shape_data(interpret(population, Options(schema, map=False)).source)
        for schema in ((), (str(long_form(shared, population)),))
    )
    assert without == with_
    assert len(without) > len(population.instances) / 2
    keywords = {keyword for n in without for keyword in population.instances[n].form.keywords}
    assert keywords.isdisjoint({"PRODUCT", "DATUM", "SI_UNIT", "IFCSLAB", "IFCPROPERTYSET"})
