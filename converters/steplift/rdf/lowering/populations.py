"""From lifted RDF, edited or not, back to populations. What is not written is reported."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from steplift import vocabulary
from steplift.base.errors import StepliftError, warn
from steplift.base.memory import collector_paused
from steplift.rdf import terms
from steplift.rdf.checksum import Checksum
from steplift.rdf.formats.chunks import Node
from steplift.rdf.layouts import InstanceLayout
from steplift.rdf.lowering import renames, sections
from steplift.rdf.lowering.decoding import ValueReader, keyword_of, text_of
from steplift.rdf.lowering.index import TripleIndex, Unwritable, brief, distinct
from steplift.rdf.lowering.matching import Layouts, namespace_of
from steplift.rdf.lowering.records import RecordReader
from steplift.rdf.lowering.xml import Unbinder
from steplift.step import schema_iris
from steplift.step.p21.population import NO_ENTITY, Instance, Population
from steplift.step.xml.nodes import HEADER_KEYWORD
from steplift.vocabulary import ROOT, SL, is_fact

if TYPE_CHECKING:
    from pyoxigraph import Quad, Triple

    from steplift.step.express.schema import Schema

_VALUE_PROPERTIES = {
    *(terms.FIRST, terms.REST, terms.TYPE, terms.VALUE, terms.CONTENT, terms.PARAMETERS),
    *(terms.ATTRIBUTE, terms.ENTITY, terms.RESOURCE, terms.AS_WRITTEN, terms.NAME),
}
_COMPUTED_PROPERTIES = (f"<{SL}identity>", f"<{SL}qudtUnit>")
_COMPUTED_NODE = re.compile(r"(?:arm(?:-[^:/]*)?|occupancy|flight|record)[:/]")
_SHARED_NODE = re.compile(r"<urn:steplift:(?:serial|type|slot|instant):")


class Lowered(NamedTuple):
    population: Population
    """Its `file` is the name that the source had, and its `digest` that of the source."""
    base: str | None
    edited: bool
    """The triples that lifting computes have been changed since."""
    nodes: dict[int, str]
    """The IRIs of the instances that were added, by the numbers that they got."""


def populations(
    source: str | os.PathLike[str] | Iterable[Triple | Quad],
    *,
    schema: tuple[str, ...] = (),
    name: str | None = None,
    tolerant: bool = False,
) -> list[Lowered]:
    """The content of each file in a graph. `name` is what messages call the graph.

    `schema` is read only for instances of entities that the files did not have. If `tolerant`,
    what no record can hold is listed in `Population.unreadable` instead of refused.
    """
    if isinstance(source, str | os.PathLike):
        from steplift.rdf.formats.reading import read_quads

        name, source = name or os.fspath(source), read_quads(source)
    with collector_paused():
        index = TripleIndex(quad for quad in source if not is_fact(quad))
        nodes = sorted(
            s for s, node in index.nodes.items() if terms.FILE in node.get(terms.TYPE, ())
        )
        if not nodes and any(
            f"<{SL}TableFile>" in n.get(terms.TYPE, ()) for n in index.nodes.values()
        ):
            raise StepliftError(
                "the graph was lifted from tables: use `steplift export` to write it as STEP", name
            )
        if not nodes:
            raise StepliftError(
                "the graph has no sl:File: `lower` needs RDF that `steplift lift` wrote", name
            )
        files = [_File(index, node, schema, name) for node in nodes]
        _assign(index, files)
        shared = _shared_checksum(index)
        lowered = [file.lowered(shared if len(files) == 1 else None, tolerant) for file in files]
        _report_leftovers(index, name)
    return sorted(lowered, key=lambda found: found.population.file)


def _summary(items: list[str]) -> str:
    """The first three items joined for a message, with a count of the rest."""
    return "; ".join(items[:3]) + (f"; and {len(items) - 3:,} more" if len(items) > 3 else "")


class _File:
    def __init__(
        self, index: TripleIndex, node: str, schema: tuple[str, ...], graph: str | None
    ) -> None:
        self.index, self.node, self.graph, self._schema_paths = index, node, graph, schema
        self.checksum = Checksum()
        self.subjects: list[str] = []
        """The nodes that become instances."""
        self.computed: list[str] = []
        with self.blaming(node):
            digest = text_of(index.take_one(node, terms.SHA256), terms.SHA256)
            names = sorted(text_of(t, terms.FILE_NAME) for t in index.take(node, terms.FILE_NAME))
            base = node[1:-25]
            self.base = None if base == "urn:steplift:" else base
            if not re.fullmatch("[0-9a-f]{64}", digest) or node[-25:-1] != digest[:24]:
                raise Unwritable("its IRI does not match its sl:sha256. Undo any edit to either")
            self.population = Population(names[0] if names else f"{digest[:24]}.stp", digest)
            self.values = ValueReader(index, vocabulary.FileIris(digest, self.base))
            self.layouts = Layouts(index, node, self._schemas)
            self.values.types, self.values.find_type = self.layouts.types, self.layouts.type_of
            sections.read_header(self.values, node, self.population)
            sections.read_references(self.values, node, self.population)
        has_sections = terms.SECTIONS in index.nodes[node]
        self._has_several_schemas = has_sections and len(self.population.schema_names) > 1

    @contextmanager
    def blaming(self, subject: str) -> Iterator[None]:
        """Turn an `Unwritable` raised in the block into a user's error that names `subject`."""
        try:
            yield
        except Unwritable as error:
            raise StepliftError(f"cannot write {brief(subject)}: {error}", self.graph) from None

    def _schemas(self) -> list[Schema]:
        """The file's schema; with several sections, also the schema of each FILE_SCHEMA name."""
        from steplift.step.catalog import choose

        population, blanks = self.population, self.layouts.blanks()
        names = population.schema_names
        lists = [names, *([name] for name in names if self._has_several_schemas)]
        return [choose(own, self._schema_paths, population.file, blanks).schema for own in lists]

    def admits(self, classes: list[str]) -> bool:
        """Whether a new node of these classes can be an instance in this file."""
        own = self.layouts.namespaces
        if self._has_several_schemas or not own:
            own = own | {schema_iris.namespace(schema.top) for schema in self.layouts.schemas}
        return any(namespace_of(class_) in own for class_ in classes)

    def warn(self, cause: str) -> None:
        warn(cause, self.graph or self.population.file)

    def lowered(self, shared: int | None, tolerant: bool) -> Lowered:
        """Rebuild this file's population from the graph, and warn of what cannot be written."""
        values, population = self.values, self.population
        is_xml = any(keyword == HEADER_KEYWORD for keyword, _ in population.header)
        unbinder = Unbinder(values) if is_xml else None
        self._number_new_nodes()
        reader = RecordReader(values, population.unreadable if tolerant else None)
        instances, layouts = [], {}
        subject = self.node
        try:
            for subject in self.subjects:
                try:
                    layouts[subject] = self._layout(subject)
                except Unwritable as error:
                    instances.append(self._unreadable(reader, subject, error, "Class"))
            self._settle_renames(layouts)
            for subject, layout in layouts.items():
                instances.append(self._instance(reader, subject, layout))
        except Unwritable:
            with self.blaming(subject):
                raise
        with self.blaming(self.node):
            sections.read_anchors(values, self.node, population)
            sections.fill_sections(values, self.node, population, instances)
            edited = self._check_computed(shared)
            self._report(reader)
        if unbinder:
            numbered = {values.number(subject) or 0: one for subject, one in layouts.items()}
            population.xml = unbinder.document(population, numbered)
        nodes = {number: node[1:-1] for node, number in values.numbers.items() if node[0] == "<"}
        return Lowered(population, self.base, edited, nodes)

    def _number_new_nodes(self) -> None:
        """Give each added node an instance number above all those in the graph."""
        number = self.values.number
        new = [subject for subject in self.subjects if number(subject) is None]
        if new:
            nodes = self.index.nodes
            objects = (o for node in nodes.values() for terms_ in node.values() for o in terms_)
            last = max((number(term) or 0 for term in (*nodes, *objects)), default=0)
            new.sort(key=lambda subject: subject if subject[0] == "<" else "_")
            self.values.numbers = {subject: n for n, subject in enumerate(new, last + 1)}

    def _layout(self, subject: str) -> InstanceLayout:
        """Remove a node's schema classes from the index, and return the layout that they imply."""
        node = self.index.nodes[subject]
        stated = node.pop(terms.TYPE)
        classes = frozenset(filter(keyword_of, stated))
        if len(classes) < len(stated):
            node[terms.TYPE] = [class_ for class_ in stated if class_ not in classes]
        return self.layouts.of(subject, classes, terms.PARAMETERS in node)

    def _settle_renames(self, layouts: dict[str, InstanceLayout]) -> None:
        """Copy an edit made under one name of a renamed attribute to its other names."""
        stored = self.index.take(self.node, terms.RENAMED_CHECKSUM)
        sums = {f"<{iri}>": total for iri, _, total in (t[1:-1].partition(" ") for t in stored)}
        if sums:
            nodes, new = self.index.nodes, self.values.numbers
            renames.settle(((s, nodes[s], of) for s, of in layouts.items() if s not in new), sums)

    def _instance(self, reader: RecordReader, subject: str, layout: InstanceLayout) -> Instance:
        """Rebuild a node's instance, and add its computed triples to the checksum."""
        node, number = self.index.nodes[subject], self.values.number(subject)
        if not number or f"#{number}" in self.population.references:
            raise Unwritable("its number is 0, or belongs to the REFERENCE section")
        whole = dict(node)
        try:
            instance = reader.instance(number, node, layout)
        except Unwritable as error:
            node.update(whole)
            return self._unreadable(reader, subject, error, "Node")
        if node:
            keys = (*layout.computed, *_COMPUTED_PROPERTIES)
            self._count(subject, {key: node.pop(key) for key in keys if key in node})
        return instance

    def _unreadable(
        self, reader: RecordReader, subject: str, error: Unwritable, component: str
    ) -> Instance:
        """Raise `error` or, in tolerant mode, note it and return a placeholder instance."""
        node, number = self.index.nodes[subject], self.values.number(subject)
        if not number:
            raise error
        error.component = component
        reader.refuse(number, None, error, [term for terms_ in node.values() for term in terms_])
        self._count(subject, {key: node[key] for key in _COMPUTED_PROPERTIES if key in node})
        node.clear()
        return Instance(number, NO_ENTITY, ())

    def _count(self, subject: str, node: Node) -> None:
        """Add a node's triples, and those of its blank nodes, to the checksum."""
        self.checksum.add("".join(self.index.closure(subject, node)))

    def _check_computed(self, shared: int | None) -> bool:
        """Whether the triples that lifting computed were edited. If so, warn."""
        for subject in self.computed:
            self._count(subject, self.index.nodes.pop(subject))
        stored = [text_of(t, terms.CHECKSUM) for t in self.index.take(self.node, terms.CHECKSUM)]
        own, _, rest = (stored[0] if stored else "0 0").partition(" ")
        # Dropping all of them is no edit: they can be computed again.
        if (self.checksum.own and f"{self.checksum.own:x}" != own) or (
            shared and f"{shared:x}" != rest
        ):
            self.warn(
                "triples that lifting computes (the ARM view of a MIM file, occupancies,"
                " identities or DERIVE values) were edited, and such edits are not written:"
                " make them on the instances that these come from"
            )
            return True
        return False

    def _report(self, reader: RecordReader) -> None:
        """Warn of what the written file will lack or change, such as dangling references."""
        index, population, values = self.index, self.population, self.values
        index.take(self.node, terms.TYPE)
        names = {text_of(t, terms.SCHEMA_NAME) for t in index.take(self.node, terms.SCHEMA_NAME)}
        if names and names != set(population.schema_names):
            self.warn("sl:schemaName differs from FILE_SCHEMA in sl:header; the header is written")
        if skipped := index.take(self.node, terms.SKIPPED):
            self.warn(
                f"`lift` skipped {len(skipped):,} bad parts of the file, so the result lacks them"
            )
        if index.take(self.node, terms.OMITTED_COUNT):
            self.warn("the graph was lifted with --no-geometry, so the result has no shape data")
        if missing := values.referred - population.instances.keys() - population.external:
            listed = _summary([f"#{number}" for number in sorted(missing)])
            self.warn(f"references to instances that are not in the graph stay dangling: {listed}")
        if values.simplified:
            listed = _summary([*map(brief, values.simplified)])
            self.warn(f"literals are written as plain strings, with no language or type: {listed}")
        if values.rounded:
            self.warn(
                "reals seem rounded to 7 digits, as rdflib's Turtle writer does. Save the graph as"
                f" N-Triples to keep every digit: {_summary(values.rounded)}"
            )
        new = {f"#{number} " for number in values.numbers.values()}
        if halves := [text for text in reader.one_name if text[: text.index(" ") + 1] not in new]:
            self.warn(
                "a value was deleted under only some of its"
                " attribute's names, so it is still written."
                f" Delete it under all of them: {_summary(halves)}"
            )


def _assign(index: TripleIndex, files: list[_File]) -> None:
    """Give each node to its file."""
    by_key = {file.node[:-1]: file for file in files}
    lengths = {len(key) for key in by_key}
    owners: dict[str, _File] = {}
    strays: list[str] = []
    for subject, node in index.nodes.items():
        classes = node.get(terms.TYPE, [])
        file = next((by_key[subject[:n]] for n in lengths if subject[:n] in by_key), None)
        is_instance = _is_instance(node)
        if file and subject != file.node:
            rest = subject[len(file.values.prefix) : -1]
            if file.values.number(subject) is not None:
                if is_instance:
                    file.subjects.append(subject)
                    owners[subject] = file
                elif classes == [terms.OMITTED]:
                    del node[terms.TYPE]
                continue
            if _COMPUTED_NODE.match(rest) or (not is_instance and _is_identity(classes)):
                file.computed.append(subject)
                continue
        # An ontology's enumeration items have classes of the schema too.
        if is_instance and terms.CONSTRUCTED not in classes and not subject.startswith(ROOT, 1):
            strays.append(subject)
            if file := file or by_key.get(index.graphs.get(subject, "")[:-1]):
                owners[subject] = file
    _assign_strays(index, files, strays, owners)


def _is_instance(node: dict[str, list[str]]) -> bool:
    """Whether a node has a class of a schema and does not just wrap a value."""
    is_value = terms.VALUE in node or terms.CONTENT in node
    return not is_value and any(map(keyword_of, node.get(terms.TYPE, [])))


def _assign_strays(
    index: TripleIndex, files: list[_File], strays: list[str], owners: dict[str, _File]
) -> None:
    """Find a file for each instance whose IRI gives no instance number."""
    if len(files) > 1 and any(subject not in owners for subject in strays):
        _spread(index, owners, set(strays))
    for subject in strays:
        file = owners.get(subject) or (files[0] if len(files) == 1 else None)
        if file and file.admits(index.nodes[subject][terms.TYPE]):
            file.subjects.append(subject)


def _is_identity(classes: list[str]) -> bool:
    """Whether any of the classes is in the ``sl:`` namespace, as an identity node's are."""
    return any(class_.startswith(f"<{SL}") for class_ in classes)


def _spread(index: TripleIndex, owners: dict[str, _File], strays: set[str]) -> None:
    """Add each new node to `owners`, under the file that it is linked to in either direction."""
    links: dict[str, list[str]] = {}
    for subject, node in index.nodes.items():
        for object_ in (term for objects in node.values() for term in objects):
            if any(term in strays or term[0] == "_" for term in (subject, object_)) and (
                object_ in index.nodes and not _SHARED_NODE.match(object_)
            ):
                links.setdefault(subject, []).append(object_)
                links.setdefault(object_, []).append(subject)
    pending = list(owners)
    for subject in pending:
        for other in links.get(subject, ()):
            if other not in owners:
                owners[other] = owners[subject]
                pending.append(other)


def _shared_checksum(index: TripleIndex) -> int:
    """Remove steplift's triples about shared nodes from the index; return their checksum."""
    checksum = Checksum()
    for subject in [subject for subject in index.nodes if _SHARED_NODE.match(subject)]:
        node = index.nodes[subject]
        ours = [key for key in node if key == terms.TYPE or key.startswith(_OUR_NAMESPACES)]
        checksum.add_shared("".join(index.closure(subject, {key: node.pop(key) for key in ours})))
    return checksum.shared


_OUR_NAMESPACES = (f"<{SL}", f"<{vocabulary.TIME}")


def _report_leftovers(index: TripleIndex, name: str | None) -> None:
    """Warn of the triples left in the index, which Part 21 has no place for."""
    counts: Counter[str] = Counter()
    examples: dict[str, str] = {}
    for subject, node in index.nodes.items():
        # A value's nodes remain when the triple that led to them is deleted.
        is_value = subject in index.used or (
            subject[0] == "_" and (terms.TYPE not in node or len(node.keys() & _HOLDERS) > 0)
        )
        for property_, objects in node.items():
            if objects and not (is_value and property_ in _VALUE_PROPERTIES):
                counts[property_] += len(distinct(objects))
                examples.setdefault(property_, subject)
    if counts:
        listed = [
            f"{brief(p)} ({n:,}, as on {brief(examples[p])})" for p, n in counts.most_common()
        ]
        total = counts.total()
        subject = f"{total:,} triples have" if total > 1 else "1 triple has"
        warn(f"{subject} no place in Part 21 and will be missing: {_summary(listed)}", name)


_HOLDERS = {terms.VALUE, terms.CONTENT}
