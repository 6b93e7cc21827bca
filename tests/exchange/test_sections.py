"""Files whose DATA sections have several schemas, or form several populations."""

import re

import pytest

import steplift
from steplift.step.exchange import Options, read_exchange
from steplift.step.p21.reader import read_population
from tests.rdf.helpers import differences, holds, told
from tests.support import EXAMPLES, make_fleet, parse_population

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

ONE = """SCHEMA one;
TYPE size = REAL; END_TYPE;
TYPE amount = SELECT (size); END_TYPE;
ENTITY a; n : INTEGER; v : OPTIONAL amount; DERIVE twice : INTEGER := 2 * n; END_ENTITY;
ENTITY place; street : STRING; UNIQUE u : street; WHERE w : street <> ''; END_ENTITY;
END_SCHEMA;
"""
TWO = """SCHEMA two;
REFERENCE FROM one (place);
TYPE size = STRING; END_TYPE;
TYPE amount = SELECT (size); END_TYPE;
ENTITY a; s : STRING; v : OPTIONAL amount; DERIVE twice : STRING := s + s; END_ENTITY;
ENTITY b; n : INTEGER; WHERE w : n > 0; END_ENTITY;
ENTITY home; at : place; WHERE w : at.street <> 'nowhere'; END_ENTITY;
RULE few FOR (place); WHERE w : SIZEOF(place) < 2; END_RULE;
END_SCHEMA;
"""
ROOT = "https://w3id.org/steplift/schema/"
NAMESAKES = [("ONE", "#1=A(1,SIZE(2.));"), ("TWO", "#2=A('x',SIZE('big'));#3=B(-1);")]


def write(folder, sections, header="", name="test.stp"):
    """The sections are named A, B and so on."""
    names = ",".join(f"'{schema}'" for schema in dict(sections))
    data = "".join(
        f"DATA('{chr(65 + i)}',('{schema}'));\n{text}\nENDSEC;\n"
        for i, (schema, text) in enumerate(sections)
    )
    (folder / name).write_text(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'3;1');\n"
        f"FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(({names}));\n{header}ENDSEC;\n"
        f"{data}END-ISO-10303-21;\n"
    )
    return folder / name


@pytest.fixture
def both(tmp_path):
    (tmp_path / "both.exp").write_text(ONE + TWO)
    return tmp_path / "both.exp"


def verdict(path, schema=None):
    """The violations and what is unchecked: the same by either engine, and from lifted RDF."""
    rdf = path.with_suffix(".ttl")
    steplift.lift(path, rdf, schema=schema)
    first, *others = (
        (sorted((f.instance or 0, f.rule) for f in r.violations), {u.rule for u in r.unchecked})
        for source, engine in ((path, "native"), (path, "pyshacl"), (rdf, "native"))
        for r in [steplift.validate(source, schema=schema, engine=engine)]
    )
    assert others == [first, first]
    return first


def test_namesakes_keep_their_own_attributes(tmp_path, both):
    path = write(tmp_path, NAMESAKES)
    text, warnings = told(steplift.lift, path, schema=both, format="nt", derive=True)
    one, two = f"<{ROOT}one#", f"<{ROOT}two#"
    assert holds(text, f":1 {one}a.n> 1; {one}a.twice> 2; {one}a.v> [ a {one}size> ]")
    assert holds(text, f":2 {two}a.s> 'x'; {two}a.twice> 'xx'; {two}a.v> [ a {two}size> ]")
    assert warnings == []
    assert verdict(path, both) == ([(3, "b.w")], set())


@pytest.mark.parametrize("known", [True, False])
def test_lowering_gives_the_sections_back(tmp_path, both, known):
    path = write(tmp_path, [*NAMESAKES, ("ONE", "#4=PLACE('x');"), ("TWO", "#5=HOME(#4);")])
    steplift.lift(path, tmp_path / "a.ttl", schema=both if known else None)
    back, warnings = told(steplift.lower, tmp_path / "a.ttl")
    assert (differences(read_population(path), parse_population(back)), warnings) == ([], [])


def test_a_new_instance_joins_a_section_of_its_schema(tmp_path, both):
    text = steplift.lift(write(tmp_path, NAMESAKES), schema=both, format="nt")
    (tmp_path / "a.ttl").write_text(f"{text}[] a <{ROOT}two#a> ; <{ROOT}two#a.s> 'new' .")
    assert "#3=B(-1);\n#4=A('new',$);\nENDSEC;\nEND" in steplift.lower(tmp_path / "a.ttl")


@pytest.mark.parametrize("present", ["", "#2=B(1);"])
def test_a_new_instance_may_be_of_an_entity_that_the_file_lacked(tmp_path, both, present):
    path = write(tmp_path, [("ONE", "#1=A(1,$);"), ("TWO", present)])
    new = f"[] a <{ROOT}two#a> ; <{ROOT}two#a.s> 'new' ."
    (tmp_path / "a.ttl").write_text(steplift.lift(path, schema=both, format="nt") + new)
    assert "=A('new',$);\nENDSEC;\nEND" in steplift.lower(tmp_path / "a.ttl", schema=both)


def test_the_one_schema_given_does_not_serve_for_another_section(tmp_path):
    (tmp_path / "one.exp").write_text(ONE)
    path = write(tmp_path, NAMESAKES)
    text, (warning,) = told(steplift.lift, path, schema=tmp_path / "one.exp", format="nt")
    assert holds(text, f":2 a <{ROOT}two#A> ; sl:parameters []")
    assert "by position" in warning
    assert verdict(path, tmp_path / "one.exp") == ([], {"TWO"})


def test_a_lone_section_has_the_schema_that_it_names(tmp_path, both):
    path = write(tmp_path, NAMESAKES[1:])
    path.write_text(path.read_text().replace("(('TWO'))", "(('ONE','TWO'))"))
    assert verdict(path, both) == ([(3, "b.w")], set())


def test_references_across_sections_are_checked_and_read(tmp_path, both):
    (tmp_path / "three.exp").write_text("SCHEMA three; ENTITY c; END_ENTITY; END_SCHEMA;")
    path = write(
        tmp_path,
        [
            ("ONE", "#1=PLACE('here');#2=PLACE('nowhere');#3=A(1,$);"),
            ("TWO", "#11=HOME(#1);#12=HOME(#2);#13=HOME(#21);#14=HOME(#99);"),
            ("THREE", "#21=C();"),
        ],
    )
    expected = [(12, "home.w"), (13, "home.at"), (14, "home.at")]
    assert verdict(path, [both, tmp_path / "three.exp"]) == (expected, set())


TWINS = [("ONE", "#1=PLACE('x');"), ("ONE", "#2=PLACE('x');"), ("ONE", "#3=PLACE('');")]
HOMES = [("ONE", "#1=PLACE('nowhere');#2=PLACE('y');"), ("TWO", "#3=HOME(#1);")]
CLASH = [(1, "place.u"), (2, "place.u"), (3, "place.w")]


@pytest.mark.parametrize(
    ("sections", "declared", "violations", "unchecked"),
    [
        (TWINS, [], CLASH, []),
        (TWINS, ["'ONE','SECTION_BOUNDARY',('A')"], [(3, "place.w")], []),
        (TWINS, ["'ONE','SECTION_BOUNDARY',$", "'ONE','SECTION_BOUNDARY',('A','B')"], CLASH, []),
        (TWINS, ["'ONE','INCLUDE_ALL_COMPATIBLE',('A')"], CLASH, []),
        (TWINS, ["'ONE','OUR_OWN',('A')"], CLASH, ["FILE_POPULATION"]),
        (HOMES, ["'TWO','SECTION_BOUNDARY',('B')"], [], ["home.at", "home.w"]),
        (HOMES, ["'TWO','INCLUDE_REFERENCED',('B')"], [(3, "home.w")], []),
        (HOMES, ["'TWO','INCLUDE_ALL_COMPATIBLE',('B')"], [(0, "few.w"), (3, "home.w")], []),
    ],
)
def test_populations(tmp_path, both, sections, declared, violations, unchecked):
    path = write(tmp_path, sections, "".join(f"FILE_POPULATION({text});\n" for text in declared))
    assert verdict(path, both) == (violations, set(unchecked))


def data_of(name, shift=0):
    text = re.sub(r"/\*.*?\*/", "", (EXAMPLES / name).read_text("utf-8"), flags=re.DOTALL)
    data = text.split("DATA;")[1].split("ENDSEC;")[0]
    return re.sub(r"#(\d+)", lambda number: f"#{int(number[1]) + shift}", data)


def stays(*paths):
    return sorted(
        (s.slot, s.item, s.kind, str(s.start), str(s.end)) for s in steplift.history(list(paths))
    )


def test_sections_in_arm_and_mim_form_give_the_history_of_separate_files(tmp_path, shared):
    fleet = make_fleet(tmp_path / "mim.stp", "--assets", 2, "--form", "mim")
    mim = (read_population(fleet).schema_names[0], data_of(fleet, 100_000))
    path = write(
        tmp_path, [("OTHER", "#900000=PART(1);"), mim, ("STEPLIFT_ARM", data_of("fleet.stp"))]
    )
    assert stays(path) == stays(fleet, EXAMPLES / "fleet.stp")
    assert verdict(path) == ([], {"OTHER"})
    text = steplift.lift(path, format="nt")
    assert not holds(text, "?s prov:wasDerivedFrom ?o FILTER NOT EXISTS { ?o ?p ?x }")
    steplift.lift(path, tmp_path / "a.nt")
    back = parse_population(steplift.lower(tmp_path / "a.nt"))
    assert back.sections == read_population(path).sections


def test_a_mapping_leads_through_the_sections_of_another_mim(tmp_path, shared):
    fleet = make_fleet(tmp_path / "mim.stp", "--assets", 2, "--form", "mim")
    records = re.findall(r"#\d+ ?=.*?;\n", data_of(fleet), re.DOTALL)
    halves = [("STEPLIFT_MIM", "".join(records[::2])), ("AP239", "".join(records[1::2]))]
    path = write(tmp_path, halves)
    assert stays(path) == stays(fleet) != []
    views = [read_exchange(name, Options()).view.population for name in (path, fleet)]
    assert len(views[0].instances) == len(views[1].instances)
    assert steplift.validate(path).violations == []
