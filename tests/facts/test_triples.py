import pytest
import rdflib

import steplift
from steplift.ontology import owl
from steplift.vocabulary import PREFIXES, SL, UNIT
from tests.facts.building import Builder
from tests.support import EXAMPLES


def lines(path):
    lifted = steplift.lift(path, format="nt", facts=False).splitlines(True)
    ours = (SL, PREFIXES["time"], PREFIXES["prov"] + "wasDerivedFrom")
    return [line for line in lifted if any(f"<{iri}" in line for iri in ours) and "_:" not in line]


def ask(builder, tmp_path, query):
    graph = rdflib.Graph().parse(
        data="".join(lines(builder.write(tmp_path / "a.stp"))), format="nt"
    )
    return [tuple(map(str, row)) for row in graph.query(query, initNs=PREFIXES)]


def test_each_triple_comes_once_and_each_term_is_declared():
    found = lines(EXAMPLES / "fleet.stp")
    graph = rdflib.Graph().parse(data="".join(found), format="nt")
    assert len(graph) == len(found)
    core = rdflib.Graph().parse(data=owl.core_ontology())
    used = {term for triple in graph for term in triple if str(term).startswith(SL)}
    assert used <= set(core.subjects())


def test_a_stay_in_owl_time(tmp_path):
    query = """SELECT ?start ?stamp { ?o a sl:Occupancy ; sl:start ?start ;
        time:hasEnd/time:inXSDDateTimeStamp ?stamp }"""
    found = ask(Builder().stay("A", "L", "E", 2010, "2012-03-04T05:06"), tmp_path, query)
    assert found == [("2010-01-01T00:00:00+00:00", "2012-03-04T05:06:00Z")]


def test_a_flight_in_the_habit_of_plcs(tmp_path):
    b = Builder()
    method = b.add("ACTIVITY_METHOD('/IGNORE',$,$,'/IGNORE')")
    for name in ("Flight", "Flight_control_check"):
        activity = b.classify(b.add(f"ACTIVITY_ACTUAL('/IGNORE','/IGNORE',$,{method})", name), name)
        b.add(f"APPLIED_ACTIVITY_ASSIGNMENT({activity},({b.view('A')}),'/IGNORE')")
        for year, role in ((2019, "planned_start"), (2020, "actual_start"), (2021, "actual_end")):
            assignment = f"DATE_OR_DATE_TIME_ASSIGNMENT({b.moment(year)},'/IGNORE',({activity}))"
            b.classify(b.add(assignment), f"Date_{role}")
    query = "SELECT ?a (YEAR(?s) AS ?x) (YEAR(?e) AS ?y) { [] sl:asset ?a; sl:start ?s; sl:end ?e }"
    assert ask(b, tmp_path, query) == [("urn:steplift:serial:A", "2020", "2021")]


def test_a_flight_with_no_end_is_warned_of(tmp_path):
    with pytest.warns(steplift.StepliftWarning, match="flight without a start"):
        assert ask(Builder().flight("A", 2020, None), tmp_path, "SELECT * { ?f a sl:Flight }") == []


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        ("MASS_UNIT('Kilograms',.T.)", "KiloGM"),
        ("LENGTH_UNIT('millimeter',.T.)", "MilliM"),
        ("UNIT('MPa',.T.)", "MegaPA"),
        ("UNIT('mPa',.T.)", None),
        ("PLANE_ANGLE_UNIT('DEGREE',.F.)", "DEG"),
        ("UNIT('degree',.F.)", None),
        ("PLANE_ANGLE_UNIT('second',.F.)", None),
        ("MASS_UNIT('ton',.F.)", None),
        ("CONVERSION_BASED_UNIT('INCH',.F.,{inch})", "IN"),
        ("CONVERSION_BASED_UNIT('foot',.F.,{inch})", None),
    ],
)
def test_qudt_names_only_what_is_certain(tmp_path, record, expected):
    b = Builder()
    base = b.add("LENGTH_UNIT('mm',.T.)")
    unit = b.add(record.format(inch=b.add(f"VALUE_WITH_UNIT({base},ANY_NUMBER_VALUE(25.4))")))
    query = f"SELECT ?u {{ ?s sl:qudtUnit ?u FILTER(STRENDS(STR(?s), ':{unit[1:]}')) }}"
    assert ask(b, tmp_path, query) == ([(UNIT + expected,)] if expected else [])
