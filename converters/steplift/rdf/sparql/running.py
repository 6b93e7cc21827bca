"""Running a query on a store in this process."""

from itertools import islice
from typing import Any

from pyoxigraph import QueryBoolean, QuerySolutions, Store, Triple

from steplift.rdf.results import Answer, Table, as_written
from steplift.rdf.sparql.checking import names_dataset
from steplift.rdf.sparql.rewriting import each_graph_once
from steplift.rdf.sparql.union import matching_once
from steplift.vocabulary import PREFIXES


def run(
    store: Store, text: str, *, one_file: bool = False, most: int | None = None, **dataset: Any
) -> Answer:
    """Answer a checked query on the union of the store's graphs, unless it or `dataset` names some.

    `most` limits the rows or the triples. With `one_file`, no triple can be in two graphs.
    """
    dataset = dataset or {"use_default_graph_as_union": not names_dataset(text)}
    query = each_graph_once(text if one_file else matching_once(text))
    result = store.query(query, prefixes=PREFIXES, **dataset)
    if isinstance(result, QueryBoolean):
        return bool(result)
    if isinstance(result, QuerySolutions):
        variables = tuple(variable.value for variable in result.variables)
        return as_written(Table(variables, [tuple(row) for row in islice(result, most)]), text)
    triples: dict[Triple, None] = {}
    for triple in result:
        triples[triple] = None
        if len(triples) == most:
            break
    return list(triples)
