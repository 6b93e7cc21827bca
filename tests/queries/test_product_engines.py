"""The product and module queries give the same rows in Oxigraph, rdflib and Virtuoso."""

import pytest
import rdflib

import steplift
from steplift.queries.named import named_query
from tests.facts.test_engines import plain, rows
from tests.queries import test_variants as variants
from tests.queries.designs import Design
from tests.queries.test_properties import untidy
from tests.store.conftest import _virtuoso, virtuoso  # noqa: F401
from tests.support import CASES, exchange_text

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

NAMES = """assembly-tree bill-of-materials environments involvement part-properties parts-list
    possessions products structure where-used""".split()  # noqa: SIM905
CALLS = [
    *((name, {}) for name in NAMES),
    ("where-used", {"id": "WHEEL"}),
    ("part-properties", {"id": "PLATE"}),
    ("involvement", {"activity_id": "A-2"}),
]


@pytest.fixture(scope="module")
def asked(tmp_path_factory):
    """The sources, and Oxigraph's answer to each call."""
    folder = tmp_path_factory.mktemp("in")
    links = "", variants.RECORDS, variants.RECORDS + variants.VERSIONS, variants.VIEWS_BY_NAME
    texts = [variants.environment(k, 3).replace("OBS'", f"OBS{n}'") for n, k in enumerate(links)]
    texts += [
        variants.INVOLVED,
        variants.valued(["VALUE_WITH_TOLERANCES('',#21,-0.5,0.25)", variants.number(3)]),
        variants.environment(variants.VERSIONS, 3, "#5") + "#70=OBSERVED_ENVIRONMENT('BARE','',$);",
    ]
    for number, text in enumerate(texts):
        (folder / f"{number}.stp").write_text(exchange_text(text))
    untidy().save(folder / "untidy.stp")
    design = Design()
    design.use("K", "GLUE", "DESCRIPTIVE_MEASURE('as required')")
    design.use("K", "GLUE", 0.125)
    design.use("K", "PIN", 3 * 10**9)
    design.save(folder / "kit.stp")
    sources = [folder, CASES / "products"]
    return sources, [rows(steplift.query(sources, name=n, params=p)) for n, p in CALLS]


def test_rdflib(asked):
    sources, answers = asked
    graph = rdflib.Graph().parse(data=steplift.lift(sources, format="nt"), format="nt")
    for (name, params), expected in zip(CALLS, answers, strict=True):
        found = graph.query(named_query(name).bound(params).complete)
        assert expected and [tuple(map(plain, row)) for row in found] == expected, (name, params)


def test_virtuoso(asked, virtuoso):  # noqa: F811
    sources, answers = asked
    steplift.load(sources, virtuoso)
    for (name, params), expected in zip(CALLS, answers, strict=True):
        assert rows(steplift.query(virtuoso, name=name, params=params)) == expected, (name, params)
