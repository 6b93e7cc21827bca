"""The Python function for ``steplift reason``."""

from functools import partial

from steplift.api.arguments import Paths, as_names, reading_options
from steplift.base.errors import StepliftError
from steplift.base.progress import progress
from steplift.collection.collection import Collection
from steplift.ontology.reasoning.hermit import find_java
from steplift.ontology.reasoning.profile import knowledge
from steplift.ontology.reasoning.run import verdict
from steplift.ontology.reasoning.verdict import Verdict
from steplift.resolution.doubts import tell_of_all
from steplift.views.notebook.instance import node_name
from steplift.views.notebook.nodes import Nodes
from steplift.views.notebook.terms import SchemaTerms


def reason(
    sources: Paths,
    *,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    keep_going: bool = False,
    timeout: float = 300,
) -> Verdict:
    """Run HermiT on the data and its ontology, for at most `timeout` seconds. It needs Java.

    OWL axioms in a source that is an RDF file take part too. The facts take part if a source
    uses a ``fact:`` term, as an alignment does.
    """
    if not 0 < timeout <= 1e6:
        raise StepliftError(f"the timeout must be above 0 and at most 1000000 s, not {timeout:g}")
    java, options = find_java(), reading_options(schema, encoding, map, keep_going)
    with Collection(as_names(sources), options) as collection:
        graph, terms = collection.graph(), SchemaTerms(collection)
        with progress(label="reasoning"):
            known = knowledge(graph.quads(), terms.schemas, lists=False)
            if known.resolved:
                tell_of_all(collection.doubts())
            return verdict(known, partial(node_name, Nodes(collection, terms)), java, timeout)
