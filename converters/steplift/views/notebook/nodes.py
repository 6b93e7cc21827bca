"""Looking up the nodes of a graph and their properties."""

import os
import re
from collections import defaultdict
from functools import cached_property
from urllib.parse import unquote

from pyoxigraph import BlankNode, Literal, NamedNode, Store

from steplift.base.display import natural
from steplift.base.errors import StepliftError
from steplift.collection.collection import Collection
from steplift.rdf.results import Term
from steplift.step.schema_iris import property_term
from steplift.store.graph import Graph
from steplift.views.notebook.terms import SchemaTerms
from steplift.views.notebook.things import ThingCard, named
from steplift.vocabulary import ARM, FACT, FACT_NODE, RDF, SL, expanded, is_fact, local, short

TYPE = RDF + "type"


class Nodes:
    def __init__(self, collection: Collection, terms: SchemaTerms) -> None:
        self._collection, self.terms = collection, terms

    @property
    def _graph(self) -> Graph:
        return self._collection.graph()

    @property
    def _store(self) -> Store:
        return self._graph.local()

    def thing(self, iri: str) -> ThingCard | None:
        """The card of the individual, slot or part that a node stands for, if there is one."""
        return ThingCard.of_node(self._collection, iri)

    def about(self, node: NamedNode | BlankNode) -> dict[str, list[Term]]:
        """The values of each property of a node, sorted."""
        found: dict[str, set[Term]] = defaultdict(set)
        for quad in self._store.quads_for_pattern(node, None, None):
            found[quad.predicate.value].add(quad.object)
        return {key: sorted(found[key], key=lambda o: natural(str(o))) for key in sorted(found)}

    def users(self, node: NamedNode | Literal) -> list[tuple[str, str]]:
        """The IRI and property of everything that refers to a node, directly or through a list.

        Facts are listed only for another fact, and records are not listed for an instance.
        """
        of_fact = node.value.startswith(FACT_NODE)
        found: set[tuple[str, str]] = set()
        pending: list[Term] = [node]
        seen: set[Term] = set()
        for target in pending:
            for quad in self._store.quads_for_pattern(None, None, target):
                if is_fact(quad) and not of_fact:
                    continue
                if isinstance(quad.subject, NamedNode):
                    found.add((quad.subject.value, quad.predicate.value))
                elif quad.subject not in seen:
                    seen.add(quad.subject)
                    pending.append(quad.subject)
        hidden = {(user, self.renamed(key)) for user, key in found}
        if self.place(node.value)[1].startswith("#"):
            hidden |= {pair for pair in found if self.place(pair[0])[1].startswith("record ")}
        return sorted(found - hidden, key=lambda pair: (natural(pair[0]), pair[1]))

    def renamed(self, key: str) -> str | None:
        """The property that `key` redeclares or mirrors under another name, if any."""
        attribute = self.terms.attributes.get(key)
        wider = attribute and (attribute.redeclares or attribute.mirrors)
        return property_term(wider) if wider else None

    def members(self, class_: str) -> list[str]:
        """The IRIs of the instances of a class."""
        quads = self._store.quads_for_pattern(None, NamedNode(TYPE), NamedNode(class_))
        found = {quad.subject.value for quad in quads if isinstance(quad.subject, NamedNode)}
        return sorted(found, key=natural)

    def classes(self, iri: str) -> list[str]:
        """The IRIs of a node's most specific classes."""
        stated = [term.value for term in self._objects(iri, TYPE) if isinstance(term, NamedNode)]
        known = self.terms.entities
        wider = {e for key in stated if key in known for e in known[key].ancestors[:-1]}
        return sorted({key for key in stated if known.get(key) not in wider})

    def _objects(self, iri: str, key: str) -> list[Term]:
        """The values that a node has for the property `key`."""
        quads = self._store.quads_for_pattern(NamedNode(iri), NamedNode(key), None)
        return [quad.object for quad in quads]

    def texts(self, iri: str, key: str) -> list[str]:
        """The literals and IRIs that a node has for the property `key`."""
        terms = self._objects(iri, key)
        return sorted({term.value for term in terms if isinstance(term, NamedNode | Literal)})

    @cached_property
    def files(self) -> dict[str, str]:
        """The name of each file, by its IRI."""
        names = {record.graph: os.path.basename(record.name) for record in self._graph.files()}
        files = self.members(SL + "File")
        found = {f: next(iter(self.texts(f, SL + "fileName")), names.get(f, f)) for f in files}
        tables = self.members(SL + "TableFile")
        return found | {t: next(iter(self.texts(t, SL + "tableName")), t) for t in tables}

    def place(self, iri: str) -> tuple[str | None, str]:
        """The IRI of a node's file, and a short name such as ``#17`` or ``#17 (arm)``."""
        match = re.fullmatch(r"(.*[0-9a-f]{24})[:/](?:([^:/]+)[:/])?([^:/]+)", iri)
        if not match or match[1] not in self.files:
            if iri.startswith(FACT_NODE):
                return None, iri
            own = iri.startswith("urn:steplift:")
            return None, unquote(iri.removeprefix("urn:steplift:")) if own else short(iri)
        file, kind, key = match.groups()
        if kind and not kind.startswith("arm"):
            return file, f"{kind} {unquote(key)}"
        return file, f"#{key} ({kind})" if kind else f"#{key}"

    def find(self, key: int | str, file: str | None) -> str:
        """The IRI of the one node with this number, IRI or id."""
        text = key if isinstance(key, str) and not re.fullmatch("#[0-9]+", key) else None
        if text is not None and self._exists(expanded(text)):
            return expanded(text)
        if not (found := self._best_matches(key, text, file)):
            raise StepliftError(f"no instance has the number, IRI or id {key!r}", file)
        if len(found) == 1:
            return found[0]
        identities = {tuple(self.texts(iri, SL + "identity")) for iri in found}
        if isinstance(key, str) and len(identities) == 1 and len(same := identities.pop()) == 1:
            return same[0]
        if text and file is None and len(things := named(self._graph, text)[0]) == 1:
            return things[0]
        places = [self.place(iri) for iri in found[:5]]
        listed = ", ".join(f"{name} in {self.files[f]}" if f else name for f, name in places)
        raise StepliftError(
            f"{len(found)} instances match {key!r}, such as {listed}: give file= or an IRI"
        )

    def _best_matches(self, key: int | str, text: str | None, file: str | None) -> list[str]:
        """The nodes with the id `text`, or if that is None, with the instance number `key`."""
        if text is not None:
            tiers = self._with_id(text)
            if file is not None or not any(tiers):
                tiers += named(self._graph, text)
        else:
            number = int(key[1:] if isinstance(key, str) else key)
            marks = {f: ":" if f.startswith("urn:") else "/" for f in self.files}
            tiers = [[iri for f in marks if self._exists(iri := f"{f}{marks[f]}{number}")]]
        if file is not None:
            files = self._files_named(file)
            tiers = [[iri for iri in tier if files & self._files_of(iri)] for tier in tiers]
        return next(filter(None, tiers), [])

    def _files_of(self, iri: str) -> set[str | None]:
        """The file that holds a node. For a fact, the files that state it or refer to it."""
        if not iri.startswith(FACT_NODE):
            return {self.place(iri)[0]}
        facts = [iri, *(user for user, _ in self.users(NamedNode(iri)))]
        return {self.place(r)[0] for fact in facts for r in self.texts(fact, FACT + "record")}

    def _files_named(self, name: str) -> set[str]:
        """The IRIs of the files with this name, path or IRI. It is an error if there are none."""
        given = {r.graph for r in self._graph.files() if name in (r.name, r.path)}
        found = given & self.files.keys() or {
            iri for iri, base in self.files.items() if name == iri or os.path.basename(name) == base
        }
        if not found:
            raise StepliftError(
                "the dataset holds no such file; give the name of one that was read", name
            )
        return found

    def _exists(self, iri: str) -> bool:
        """Whether the text is an IRI that is the subject of some triple."""
        try:
            node = NamedNode(iri)
        except ValueError:
            return False
        return next(self._store.quads_for_pattern(node, None, None), None) is not None

    def _with_id(self, text: str) -> list[list[str]]:
        """The instances with this id, in three lists: products, ARM objects, and all."""
        users = self.users(Literal(text))
        products = [iri for iri, key in users if key == ARM + "Product.id"]
        for node in (iri for iri, key in users if key == SL + "identifier"):
            owners = (iri for iri, key in self.users(NamedNode(node)) if key == SL + "identity")
            products += [iri for iri in owners if ARM + "Product" in self.texts(iri, TYPE)]
        others = [(i, key) for i, key in users if local(key).lower().endswith((".id", ".globalid"))]
        in_arm = [iri for iri, key in others if key.startswith(ARM)]
        return [list(dict.fromkeys(tier)) for tier in (products, in_arm, [i for i, _ in others])]
