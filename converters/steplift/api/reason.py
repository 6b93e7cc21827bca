"""The twin of ``steplift reason``."""

from steplift.api.arguments import Paths, as_names, reading_options
from steplift.base.errors import StepliftError
from steplift.base.progress import progress
from steplift.notebook.terms import Terms
from steplift.reasoning.hermit import find_java
from steplift.reasoning.run import verdict
from steplift.reasoning.verdict import Verdict
from steplift.store.opening import open_graph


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
        raise StepliftError(f"the timeout is above 0 and at most 1000000 seconds, not {timeout:g}")
    java, options = find_java(), reading_options(schema, encoding, map, keep_going)
    with (
        open_graph(as_names(sources), options) as graph,
        progress(label="reasoning"),
    ):
        return verdict(graph, Terms(graph, options), java, timeout)
