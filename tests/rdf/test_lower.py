import pyoxigraph
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import steplift
from steplift.base.errors import StepliftError
from steplift.rdf.lifting.graphs import triples
from steplift.rdf.lowering.populations import populations
from steplift.step.exchange import Options, interpret
from steplift.step.p21.reader import read_population
from steplift.step.p21.writer import part21, record, spelled
from tests.p21.strategies import values
from tests.rdf.helpers import THIRD_EDITION, differences, long_form, store_of, told
from tests.support import EXAMPLES, exchange_text, parse_population, shared_files


def assert_round_trip(population, *schema, map=True):
    exchange, _ = told(interpret, population, Options(tuple(str(path) for path in schema), map=map))
    statements, _ = told(list, triples(exchange))
    (lowered,), warnings = told(populations, statements)
    back, _ = told(parse_population, "".join(part21(lowered.population)))
    assert not differences(population, back, exchange.source.schema)
    assert lowered.population.digest == population.digest
    assert [text for text in warnings if "dangling" not in text] == []


ENTITIES = ["THING", "TOOL", "NAMELESS", "BOX", "KIT", "BIG_KIT", "NOTE", "GRID", "ODD"]
parts = st.builds(
    lambda keyword, record: keyword + spelled(tuple(record)),
    st.sampled_from(ENTITIES),
    st.lists(values, max_size=3),
)
records = parts | st.lists(parts, min_size=1, max_size=3).map(lambda some: f"({''.join(some)})")


@settings(max_examples=150)
@given(st.lists(records, max_size=4))
def test_any_population_comes_back(shop, some):
    data = "".join(f"#{number}={text};" for number, text in enumerate(some, 1))
    assert_round_trip(parse_population(exchange_text(data, "SHOP")), shop)


def test_third_edition_comes_back():
    assert_round_trip(parse_population(THIRD_EDITION))


def test_large_shapes_come_back(shop):
    size = 3000
    chain = "".join(f"#{n}=ODD(#{n + 1},#1);" for n in range(2, size))
    deep = "(" * 99 + ")" * 99
    data = f"#1=GRID(({'(1.,2.),' * size}()),$);{chain}#{size}=ODD('{'x' * 10**6}',{deep});"
    assert_round_trip(parse_population(exchange_text(data, "SHOP")), shop)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.stp")), ids=lambda path: path.name)
def test_examples_come_back_through_a_store(path):
    text, _ = told(steplift.lift, path, format="nt", derive=True)
    (lowered,), warnings = told(populations, store_of(text)[0])
    population = read_population(path)
    schema = interpret(population, Options(map=False)).source.schema
    assert not differences(population, lowered.population, schema)
    assert [text for text in warnings if "dangling" not in text] == []


# One of each protocol, and the exporters' slips: `*` and `$` out of place, untyped measures.
@pytest.mark.parametrize(
    "path",
    [
        *shared_files("files/step/catia*/s1-*.stp"),
        *shared_files("files/step/creo*"),
        *shared_files("files/step/fusion*"),
        *shared_files("files/step/inventor*"),
        *shared_files("files/step/unknown*"),
        *shared_files("cases/ifc-structure/pass-complex*"),
    ],
)
def test_real_files_come_back(shared, path):
    population, _ = told(read_population, path)
    assert_round_trip(population)
    assert_round_trip(population, long_form(shared, population))


DATA = """#1=THING('a');#2=TOOL('saw');#3=BOX('b',1.5);#4=KIT((#1,#2),());
#5=NOTE($,$,LONG_SIZE(2.));#6=GRID(((1.,2.)),$);#7=ODD(1);"""


@pytest.fixture
def edited(lifted):
    """Lift, update and lower: the records that changed, and the warnings."""

    def edit(update, data=DATA, schema=(), lift_options=None):
        store, prefixes = store_of(lifted(data, **(lift_options or {}))[0])
        (before,), _ = told(populations, store)
        store.update(update, prefixes=prefixes)
        (after,), warnings = told(populations, store, schema=schema)
        old, new = ({*map(record, p.population.instances.values())} for p in (before, after))
        gone = before.population.instances.keys() - after.population.instances.keys()
        return sorted(new - old) + [f"no #{number}" for number in gone], warnings

    return edit


def change(subject, property_, value):
    place = f"{subject} {property_}"
    return f"DELETE WHERE {{ {place} ?o }} ; INSERT DATA {{ {place} {value} }}"


@pytest.mark.parametrize(
    ("update", "changes"),
    [
        (change(":1", "s:thing.name", '"Ж\'s"'), ["#1=THING('\\X2\\0416\\X0\\''s');"]),
        (change(":2", "s:tool.title", "'axe'"), ["#2=TOOL('axe');"]),
        (change(":2", "s:thing.name", "'axe'"), ["#2=TOOL('axe');"]),
        ("DELETE WHERE { :2 s:tool.title ?o }", ["#2=TOOL($);"]),
        (change(":3", "s:box.width", "3"), ["#3=BOX('b',3.);"]),
        (change(":3", "s:box.width", "0.25"), ["#3=BOX('b',0.25);"]),
        ("DELETE WHERE { :1 s:thing.name ?o }", ["#1=THING($);"]),
        ("DELETE DATA { :4 s:kit.parts :1 }", ["#4=KIT((#2),());"]),
        ("INSERT DATA { :4 s:kit.spares :3 }", ["#4=KIT((#1,#2),(#3));"]),
        ("DELETE WHERE { :4 sl:empty ?o }", ["#4=KIT((#1,#2),$);"]),
        ("DELETE WHERE { :5 ?p ?o } ; DELETE WHERE { :6 ?p ?o }", ["no #5", "no #6"]),
        (change(":6", "s:grid.rows", "((3 sl:unset) ())"), ["#6=GRID(((3.,$),()),$);"]),
        (change(":7", "sl:parameters", "(:1 true)"), ["#7=ODD(#1,.T.);"]),
        (
            change(":5", "s:note.about", "[ a s:label ; sl:value 'x' ]"),
            ["#5=NOTE($,$,LABEL('x'));"],
        ),
        (
            "INSERT DATA { :5 s:note.sure 'unknown' ; s:note.tint s:colour.green }",
            ["#5=NOTE(.U.,.GREEN.,LONG_SIZE(2.));"],
        ),
        ("INSERT DATA { :1 a s:box ; s:box.width 1e0 }", ["#1=BOX('a',1.);"]),
        ("INSERT DATA { :20 a s:box ; s:thing.name 'n' }", ["#20=BOX('n',$);"]),
        ("INSERT DATA { [] a s:NEW ; sl:parameters (1) }", ["#8=NEW(1);"]),
        (
            "INSERT DATA { <urn:new> a s:tool ; s:tool.title 'n' ."
            " :4 s:kit.parts <urn:new>, [ a s:thing ] }",
            ["#4=KIT((#1,#2,#8,#9),());", "#8=TOOL('n');", "#9=THING($);"],
        ),
    ],
)
def test_an_edit_comes_through(edited, update, changes):
    assert edited(update) == (changes, [])


def test_new_entities_need_the_schema(edited, shop):
    update = (
        "INSERT DATA { :8 a s:nameless . :9 a s:box, s:tool ; s:thing.name 'n' ; s:tool.title 'n' }"
    )
    with pytest.raises(StepliftError, match="--schema"):
        edited(update)
    expected = ["#8=NAMELESS(*);", "#9=(BOX($)THING('n')TOOL());"]
    assert edited(update, schema=(str(shop),)) == (expected, [])


def test_an_edit_prevails_over_a_misfit(edited):
    data = "#1=THING(('a'));#2=KIT((#1,#1),$);#3=THING('');"
    update = "INSERT DATA { :1 s:thing.name 'a' . :2 s:kit.parts :3 }"
    assert edited(update, data) == (["#1=THING('a');", "#2=KIT((#1,#3),$);"], [])


@pytest.mark.parametrize(
    ("update", "warning"),
    [
        ("INSERT DATA { :1 rdfs:comment 'x' }", "1 triple has no place in Part 21"),
        ("INSERT DATA { :1 s:box.width 1e0 }", "box.width"),
        ("INSERT DATA { :1 a owl:Thing }", "rdf:type"),
        ("INSERT DATA { [] a arm:Product }", "no place"),
        ("INSERT { ?v rdfs:comment 'x' } WHERE { :5 s:note.about ?v }", "rdfs:comment"),
        ("DELETE WHERE { :3 a ?class }", "2 triples have no place"),
        ("DELETE WHERE { :1 ?p ?o }", "stay dangling: #1"),
        (
            "DELETE WHERE { :2 ?p ?o } ; INSERT DATA { :9 a s:tool ; s:thing.name 'n' } ;"
            " DELETE DATA { :4 s:kit.parts :2 }",
            "only some of its",
        ),
        ("INSERT DATA { s:colour.red a s:colour }", "no place"),
        (change(":1", "s:thing.name", "'a'@en"), "no language"),
        ("INSERT { ?f sl:schemaName 'X' } WHERE { ?f a sl:File }", "sl:schemaName"),
    ],
)
def test_what_is_not_written_is_told(edited, update, warning):
    (text,) = edited(update)[1]
    assert warning in text


@pytest.mark.parametrize(
    ("update", "cause"),
    [
        ("INSERT DATA { :1 s:thing.name 'b' }", "takes one value but has 2"),
        (
            change(":2", "s:tool.title", "'a'") + ";" + change(":2", "s:thing.name", "'b'"),
            "two names of one attribute",
        ),
        ("INSERT DATA { :4 s:kit.parts <urn:elsewhere> }", "neither a value nor an instance"),
        (change(":3", "s:box.width", "'INF'^^xsd:double"), "no Part 21 form"),
        (change(":1", "s:thing.name", "'A.);#9=X(.B'^^sl:enumeration"), "no Part 21 form"),
        (change(":6", "s:grid.rows", "_:a . _:a rdf:first 1 ; rdf:rest _:a"), "circle"),
        (change(":6", "s:grid.rows", "_:a . _:a rdf:first _:a ; rdf:rest ()"), "nested deeper"),
        (change(":6", "s:grid.rows", "[ rdf:first 1 ]"), "list is broken"),
        (change(":5", "s:note.about", "[ sl:value 1 ]"), "should have one type"),
        (
            "DELETE { ?l sl:record ?r } INSERT { ?l sl:record '[]' } WHERE { ?l sl:record ?r }",
            "damaged",
        ),
        ("DELETE WHERE { ?f a sl:File }", "no sl:File"),
    ],
)
def test_what_cannot_be_written_is_refused(edited, update, cause):
    with pytest.raises(StepliftError, match=cause):
        edited(update)


def test_edits_to_what_was_computed_are_told(edited):
    def rename(property_):
        old = f"{{ ?s {property_} ?o }}"
        return f"DELETE {old} INSERT {{ ?s {property_} 'X' }} WHERE {old}"

    data = "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('P','',$,(#2));"
    mim, built_in = exchange_text(data, "AUTOMOTIVE_DESIGN"), {"schema": None}
    fleet = (EXAMPLES / "fleet.stp").read_text("utf-8")
    assert edited(rename("mim:product.id"), mim, (), built_in) == (
        ["#3=PRODUCT('X','',$,(#2));"],
        [],
    )
    for property_, text, options in [
        ("arm:Product.id", mim, built_in),
        ("sl:end", fleet, built_in),
        ("sl:identifier", fleet, built_in),
        ("s:box.area", "#1=BOX('b',2.);", {"derive": True}),
    ]:
        changes, (warning,) = edited(rename(property_), text, (), options)
        assert changes == []
        assert "such edits are not written" in warning


def test_several_files(cli, tmp_path, shop):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "x.stp").write_text(
            exchange_text(f"#1=KIT((),(LABEL('{folder}')));", "SHOP")
        )
    graph, out = tmp_path / "all.trig", tmp_path / "out"
    assert (
        cli("lift", tmp_path, "--schema", shop, "-o", graph, "--base", "http://example.org/").status
        == 0
    )
    status, _, err = cli("lower", graph, "-o", tmp_path / "one.stp")
    assert (status, "holds 2 files" in err) == (2, True)
    assert cli("lower", graph, "-o", f"{out}/") == (0, "", "")
    assert sorted(path.read_text() for path in out.iterdir()) == [
        (tmp_path / folder / "x.stp").read_text() for folder in "ab"
    ]
    assert {lowered.base for lowered in populations(graph)} == {"http://example.org/"}


def test_a_new_node_joins_the_file_that_it_is_linked_with(lifted):
    text = "".join(lifted(f"#1=THING('{name}');#2=KIT((),$);")[0] for name in "ab")
    store, prefixes = store_of(text)
    store.update(
        "INSERT { [] a s:kit ; s:kit.parts ?t } WHERE { ?t s:thing.name 'b' }", prefixes=prefixes
    )
    found = [lowered.population.instances for lowered in populations(store)]
    assert {instances[1].values[0]: len(instances) for instances in found} == {"a": 2, "b": 3}


def test_a_name_in_the_graph_cannot_leave_the_folder(lifted, tmp_path):
    (tmp_path / "a.nt").write_text(lifted("#1=THING('a');")[0].replace('"a.stp"', '"../../.b.sh"'))
    steplift.lower(tmp_path / "a.nt", f"{tmp_path}/out/")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["b.stp"]


def test_statements_may_be_triples(lifted):
    quads = pyoxigraph.parse(lifted("#1=THING('a');")[0], pyoxigraph.RdfFormat.N_TRIPLES)
    ((population, base, *_),) = populations(quad.triple for quad in quads)
    assert (population.file, base, population.instances[1].values) == ("a.stp", None, ("a",))
