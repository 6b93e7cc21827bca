"""What tests share: outside material, exchange files and the command line."""

import hashlib
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pyoxigraph
import pytest
import rdflib

from steplift.collection.collection import Collection
from steplift.rdf.lifting.graphs import triples
from steplift.rdf.lifting.lifter import ntriples
from steplift.step.p21 import reader
from steplift.step.p21.population import Population
from steplift.step.validation import check
from steplift.vocabulary import PREFIXES

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
CASES = ROOT / "tests" / "cases"
GENERATORS = ROOT / "tests" / "generators"
EXAMPLES = ROOT / "converters" / "steplift" / "examples"


def need(present, what):
    """Skip the test if something outside the project is absent; in CI, fail it.

    CI can install everything but ../shared, so a test that needs that always skips without it.
    """
    if not present:
        if os.environ.get("CI") == "true" and (what != "../shared" or SHARED.is_dir()):
            pytest.fail(f"{what} is needed in CI")
        pytest.skip(f"{what} is absent")


def shared_files(pattern):
    """Test parameters for files in ../shared. With no such file, one that the `shared` fixture
    skips."""
    paths = sorted(SHARED.glob(pattern)) or [SHARED / "absent"]
    return [pytest.param(path, id=path.name) for path in paths]


def case_files(pattern):
    """Test parameters for files in tests/cases."""
    return [pytest.param(path, id=path.name) for path in sorted(CASES.glob(pattern))]


def exchange_text(data, schema="STEPLIFT_ARM"):
    """A whole Part 21 file around some instances, the first of them on line 8."""
    return (
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
        "FILE_NAME('test.stp','2025-01-01T00:00:00',(''),(''),'','','');\n"
        f"FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )


def make_fleet(path, *options):
    """Write an invented fleet; its true history goes beside it, as CSV."""
    script = GENERATORS / "make_fleet.py"
    subprocess.run([sys.executable, script, path, *map(str, options)], check=True, timeout=300)
    return path


@contextmanager
def open_graph(paths, options=None, base=None):
    """All the triples of some sources."""
    with Collection(map(str, paths), options, base) as collection:
        yield collection.graph()


def parse_population(text, file="<text>", *, keep_going=False):
    """Read the text of a Part 21 file."""
    digest = hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()
    population = Population(file, digest)
    reader._Reader(text.removeprefix("\ufeff"), population, keep_going).read([])
    return population


def to_store(exchange, options=None):
    store = pyoxigraph.Store()
    store.extend(triples(exchange, options))
    return store


def to_graph(exchange, options=None):
    graph = rdflib.Graph()
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    return graph.parse(data="".join(ntriples(exchange, options)), format="nt")


def check_model(model, base=None):
    """Check one population: its structure and every rule."""
    with check.evaluating():
        return check._check(check.Evaluator(model), base)
