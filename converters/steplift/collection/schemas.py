"""The schemas that a graph's files are read with. A store does not keep them."""

import warnings
from collections import defaultdict
from itertools import product

from steplift.base.errors import StepliftWarning
from steplift.step.catalog import arm_schema, choose
from steplift.step.exchange import Options
from steplift.step.express.schema import Schema
from steplift.store.graph import Graph

_NAMES = "SELECT DISTINCT ?file ?name { ?file a sl:File ; sl:schemaName ?name } ORDER BY ?name"


def declared_in(graph: Graph) -> dict[str, list[str]]:
    """The names in each file's FILE_SCHEMA, by the file's IRI."""
    names = defaultdict(list)
    for file, name in graph.texts(_NAMES):
        names[file or ""].append(name or "")
    return dict(names)


def schemas_in(graph: Graph, options: Options) -> list[Schema]:
    """The schemas that a graph's files are read with. The ARM is first if any is mapped to it."""
    declared = sorted(set(map(tuple, declared_in(graph).values())))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StepliftWarning)  # Reading the files has told of them.
        found = [choose(list(names), options.schema, "").schema for names in declared]
        # Each DATA section may have a schema of its own, given or not.
        several = sorted({name for names in declared if names[1:] for name in names})
        for name, given in product(several, dict.fromkeys([options.schema, ()])):
            found.append(choose([name], given, "").schema)
        if options.map and any(schema.family == "mim" for schema in found):
            found.insert(0, arm_schema(options.schema))
    return list(dict.fromkeys(found))
