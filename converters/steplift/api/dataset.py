"""The Dataset that `steplift.open` returns."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Self

from pyoxigraph import RdfFormat, Triple, serialize

from steplift.api.arguments import PathLike, Paths
from steplift.api.history import history_filter, timeline_of
from steplift.api.query import question
from steplift.base.cards import CardSection, card
from steplift.base.display import counted
from steplift.base.errors import StepliftError
from steplift.collection.collection import Collection, Needs
from steplift.collection.schemas import declared_in
from steplift.queries.asking import ask
from steplift.rdf.results import Table
from steplift.resolution.doubts import tell
from steplift.step.exchange import Options
from steplift.views.history import history_of
from steplift.views.notebook.instance import Instance
from steplift.views.notebook.nodes import Nodes
from steplift.views.notebook.terms import SchemaTerms
from steplift.views.notebook.things import overview
from steplift.vocabulary import FACT, FACT_NODE, PREFIXES, ROOT, SL, short

if TYPE_CHECKING:
    import owlready2
    import pandas as pd
    import rdflib
    from matplotlib.figure import Figure

    from steplift.api.validate import Report
    from steplift.store.graph import Graph
    from steplift.views.notebook.entity import Entity

When = datetime | date | str | None
_CLASS_SIZES = "SELECT ?class (COUNT(DISTINCT ?x) AS ?n) { ?x a ?class } GROUP BY ?class"


class Dataset:
    """Files, a store or a server as one graph. Close it, or use ``with``, to release a store."""

    def __init__(self, sources: tuple[str, ...], options: Options, base: str | None) -> None:
        self._options = options._replace(schema=tuple(map(os.path.abspath, options.schema)))
        self._collection = Collection(sources, self._options, base)
        self._collection.graph(Needs(names_facts=False))  # A bad source is an error at once.
        # The working folder may change before `validate` reads them again.
        self._sources = {s: os.path.abspath(s) if os.path.exists(s) else s for s in sources}
        self._folder = os.getcwd()
        self._base = base
        self._terms = SchemaTerms(self._collection)
        self._nodes = Nodes(self._collection, self._terms)

    @property
    def _graph(self) -> Graph:
        return self._collection.graph()

    def query(
        self,
        query: str | None = None,
        *,
        file: PathLike | None = None,
        name: str | None = None,
        params: Mapping[str, object] | None = None,
    ) -> Any:
        """Ask a SPARQL query: its text, a file with it, or the name of a built-in one.

        A SELECT gives a DataFrame, an ASK a bool, a CONSTRUCT or DESCRIBE an rdflib graph.
        """
        answer = ask(self._collection, question(query, file, name, params))
        if isinstance(answer, Table):
            from steplift.views.notebook.frames import table_frame

            return table_frame(answer)
        return answer if isinstance(answer, bool) else _rdflib_graph(answer)

    def history(
        self,
        *,
        at: When = None,
        asset: str | None = None,
        slot: str | None = None,
        item: str | None = None,
    ) -> pd.DataFrame:
        """The stays of items in slots, with the columns and filters of `steplift history`."""
        from steplift.views.notebook.frames import stays_frame

        return stays_frame(history_of(self._collection, history_filter(at, asset, slot, item)))

    def validate(self, *, engine: str = "native", shapes: Paths | None = None) -> Report:
        """Run `steplift.validate` on the dataset's sources, which are read again."""
        from steplift.api.validate import validate

        moved = os.getcwd() != self._folder
        return validate(
            list(self._sources.values() if moved else self._sources),
            schema=self._options.schema,
            encoding=self._options.encoding,
            map=self._options.map,
            keep_going=self._options.keep_going,
            engine=engine,
            shapes=shapes,
            base=self._base,
        )

    def instance(self, key: int | str, *, file: PathLike | None = None) -> Instance:
        """Find an instance by its number (``17`` or ``"#17"``), IRI or id, in `file` if given.

        If no STEP instance has the id or alias, the result is the item of that name in the facts,
        with its hours.
        """
        iri = self._nodes.find(key, None if file is None else os.fspath(file))
        if iri.startswith(FACT_NODE) and (thing := self._nodes.thing(iri)):
            tell(thing.doubts())
        return Instance(self._nodes, iri)

    def entity(self, name: str) -> Entity:
        """A class, by a name such as ``Attachment_slot`` or ``mim:product``, or by its IRI."""
        from steplift.views.notebook.entity import Entity

        return Entity(self._nodes, self._terms.entity(name))

    def plot_timeline(
        self,
        *,
        at: When = None,
        asset: str | None = None,
        slot: str | None = None,
        item: str | None = None,
    ) -> Figure:
        """Draw the stays that `history` gives, and what was installed within their items."""
        wanted = history_filter(at, asset, slot, item)
        return timeline_of(self._collection, history_of(self._collection, wanted), wanted)

    def plot_assembly(self, product: str | None = None, *, depth: int = 8) -> Figure:
        """Draw the tree of each top assembly, or of the product with this id."""
        from steplift.views.plots.assembly import draw

        return draw(self._collection, product, _checked_depth(depth))

    def plot_neighbourhood(self, instance: Instance | int | str, *, depth: int = 1) -> Figure:
        """Draw an instance, between what refers to it (left) and what it refers to (right)."""
        from steplift.views.plots.neighbourhood import draw

        centre = instance if isinstance(instance, Instance) else self.instance(instance)
        return draw(centre, _checked_depth(depth))

    def plot_classes(self, module: str) -> Figure:
        """Draw the classes of a module, such as ``Attachment_slot`` or ``Attachment_slot_mim``."""
        from steplift.views.plots.classes import draw

        return draw(self._terms.module(module))

    def to_rdflib(self) -> rdflib.Graph:
        """A copy of all the triples, with the usual prefixes bound."""
        return _rdflib_graph(quad.triple for quad in self._graph.quads())

    def to_owlready(self, *, facts: bool = True) -> owlready2.World:
        """A new owlready2 World with the ontology, a copy of the data and, if `facts`, the facts.

        In Python ``arm:Product.id`` is ``Product_id``, and ``fact:hours`` is ``fact_hours``.
        """
        from steplift.ontology.reasoning.world import world

        return world(self._graph.quads(), self._terms.schemas, facts)

    def close(self) -> None:
        self._collection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _summary(self) -> str:
        files = self._collection.files()
        what = os.path.basename(files[0].name) if len(files) == 1 else counted(len(files), "file")
        triples = sum(file.triples for file in files)  # An endpoint may not say.
        return f"Dataset of {what}" + (f": {counted(triples, 'triple')}" if triples else "")

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def _repr_html_(self) -> str:
        declared = declared_in(self._graph)
        files = [
            (
                os.path.basename(file.name),
                "table" if file.kind == "table" else ", ".join(declared.get(file.graph, ["RDF"])),
                f"{file.triples:,}" if file.triples else "",
            )
            for file in self._graph.files()
        ]
        sizes = {str(iri): int(size or 0) for iri, size in self._graph.texts(_CLASS_SIZES)}
        notes, doubts = overview(self._collection)
        listed = [iri for iri in sizes if iri.startswith(ROOT) and not iri.startswith((SL, FACT))]
        listed = listed or ([] if any(notes) else list(sizes))
        listed.sort(key=lambda iri: (-sizes[iri], iri))
        sections = [
            doubts,
            CardSection(("file", "read as", "triples"), files, 10),
            CardSection(
                ("class", "instances"), [(short(iri), f"{sizes[iri]:,}") for iri in listed], 8
            ),
        ]
        return card(self._summary(), notes, sections)


def _checked_depth(depth: int) -> int:
    if not 1 <= depth <= 50:
        raise StepliftError(f"the depth must be from 1 to 50, not {depth}")
    return depth


def _rdflib_graph(triples: Iterable[Triple]) -> rdflib.Graph:
    import rdflib

    graph = rdflib.Graph()
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    return graph.parse(data=serialize(triples, format=RdfFormat.N_TRIPLES) or b"", format="nt")
