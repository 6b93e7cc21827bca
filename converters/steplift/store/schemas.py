"""The schemas that a graph's files are read with. A store does not keep them."""

import warnings
from collections import defaultdict

from steplift.base.errors import StepliftWarning
from steplift.catalog import arm_schema, choose
from steplift.exchange import Options
from steplift.express.schema import Schema
from steplift.store.graph import Graph

_NAMES = "SELECT DISTINCT ?file ?name { ?file a sl:File ; sl:schemaName ?name }"


def schemas_in(graph: Graph, options: Options) -> list[Schema]:
    """Those that reading the files would choose, and the ARM if they are mapped to it."""
    names = defaultdict(list)
    for file, name in graph.texts(_NAMES):
        names[file].append(name or "")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StepliftWarning)  # Reading the files has told of them.
        declared = sorted({tuple(sorted(own)) for own in names.values()})
        found = [choose(list(own), options.schema, "").schema for own in declared]
        if options.map and any(schema.family == "mim" for schema in found):
            found.append(arm_schema(options.schema))
    return list(dict.fromkeys(found))
