"""Small inputs, and what a store holds."""

import subprocess
import sys
from itertools import groupby

import httpx
from pyoxigraph import RdfFormat, parse, serialize

import steplift
from tests.support import exchange_text

IDS = "SELECT ?id { ?product arm:Product.id ?id } ORDER BY ?id"


def write(path, *ids):
    """A file with a product for each id."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = (f"#{number}=PRODUCT('{id}',$,$);" for number, id in enumerate(ids, 1))
    path.write_text(exchange_text("\n".join(lines)), "utf-8")
    return path


def broken(path):
    path.write_text(exchange_text("#1=PRODUCT('x',;"))
    return path


def ids(sources):
    return [id.value for (id,) in steplift.query(sources, IDS).rows]


def names(store):
    return [record.name.rpartition("/")[2] for record in steplift.store_list(store)]


_CLIENT = httpx.Client(trust_env=False, timeout=60)


def ask(endpoint, text):
    """Rows of text from a server, not by way of steplift."""
    headers = {"accept": "application/sparql-results+json"}
    found = _CLIENT.post(endpoint, data={"query": text}, headers=headers).json()
    names = found["head"]["vars"]
    return [[row[name]["value"] for name in names] for row in found["results"]["bindings"]]


def change(endpoint, method, graph, turtle=""):
    """Change a graph as another client of the server would. None is the default graph."""
    is_virtuoso = endpoint.endswith("/sparql")
    _CLIENT.request(
        method,
        endpoint + "-graph-crud-auth" if is_virtuoso else endpoint.replace("/query", "/store"),
        params={"graph": graph} if graph else {"default": ""},
        headers={"content-type": "text/turtle"},
        content=turtle,
        auth=httpx.DigestAuth("dba", "dba") if is_virtuoso else None,
    ).raise_for_status()


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def process(*arguments, **options):
    command = [sys.executable, "-m", "steplift", *map(str, arguments)]
    return subprocess.Popen(command, text=True, **{"stderr": subprocess.PIPE, **options})


def restore(endpoint, dump):
    """Put the graphs of an N-Quads file on a server, as they are."""
    quads = sorted(parse(path=dump), key=lambda quad: quad.graph_name.value)
    for graph, own in groupby(quads, lambda quad: quad.graph_name.value):
        triples = serialize((quad.triple for quad in own), format=RdfFormat.N_TRIPLES)
        change(endpoint, "PUT", graph, triples)
