"""References to views in other files, and the anchors by which other files refer to this one."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from urllib.parse import unquote

from steplift.records.arm.catalogue import ProductReader
from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import StepReader
from steplift.records.model import Link, Place, Source
from steplift.records.products import Anchor, Product, Reference, View
from steplift.step.p21.population import Instance, Ref, Value

_STEP = re.compile(r"\.(?:stp|step|p21|stpnc|stpz|stpxz?|210)(?:\.gz|\.zip)?\s*$", re.IGNORECASE)
_STEP_OR_XML = re.compile(rf"{_STEP.pattern}|\.xml\s*$", re.IGNORECASE)
"""In an XML assembly, the names of the other files may also end in .xml."""
_UPWARD = ("definition", "formation", "defined_version", "of_product")


class References:
    def __init__(self, reader: StepReader, origins: Origins, catalogue: ProductReader) -> None:
        self._reader, self._origins, self._catalogue = reader, origins, catalogue
        self._source = Source(reader.iris.file, reader.population.file)
        self._outside: dict[int, str] = {}

    def outside(self, value: Value) -> Link | None:
        """A placeholder for a view that the REFERENCE section puts in another file, if it does."""
        population = self._origins.population
        if not population.references or type(value) is not Ref:
            return None
        number, reader = value, self._origins.reader
        for _ in _UPWARD:
            if written := population.references.get(f"#{int(value)}"):
                self._outside[number] = written
                return Link(self._place("view", number).iri)
            steps = (reader.value(population.instances.get(value), name) for name in _UPWARD)
            if not (value := next((step for step in steps if type(step) is Ref), None)):
                break
        return None

    def records(self) -> Iterator[Anchor | Product | Reference | View]:
        """The file's anchors and references, and placeholders for views in other files."""
        yield from self._anchors()
        documents = list(self._documents())
        known = {reference.view for reference in documents}
        yield from documents
        yield from (one for one in self._plain_documents() if one.view not in known)
        yield from self._definitions()
        for number, written in self._outside.items():
            file, _, anchor = written.partition("#")
            product, view = self._place("product", number), self._place("view", number)
            yield Product(product, unquote(anchor or file), "", "", "product", (), (), ())
            yield View(view, "", Link(product.iri), None, "")
            place = self._place("reference", number)
            yield Reference(place, Link(view.iri), file, unquote(anchor), False)

    def _place(self, kind: str, number: int) -> Place:
        """The place of a record made for an instance that stands for a view in another file."""
        iris, instance = self._reader.iris, self._origins.population.instances.get(number)
        iri = iris.minted("record", f"outside-{kind}-{int(number)}")
        line = instance.line if instance else None
        return Place(iri, self._source, line, None, iris.instance(number), int(number))

    def _anchors(self) -> Iterator[Anchor]:
        """A record for each entry of the ANCHOR section that leads to a product's views."""
        instances = self._reader.population.instances
        for name, value, _ in self._origins.population.anchors:
            target = instances.get(value) if type(value) is Ref else None
            views = map(self._catalogue.view, self._catalogue.views(target) if target else [])
            if links := sorted(filter(None, views)) or list(filter(None, [self.outside(value)])):
                place = Place(self._reader.iris.minted("record", f"anchor-{name}"), self._source)
                yield Anchor(place, unquote(name), tuple(links))

    def _documents(self) -> Iterator[Reference]:
        """References to STEP files that are assigned as documents. Other documents are ignored."""
        reader = self._reader
        is_step = (_STEP_OR_XML if reader.population.xml else _STEP).search
        located: dict[Instance | None, list[str]] = defaultdict(list)
        for location in reader.every("external_source_identification"):
            source, name = (reader.text(location, key) for key in ("source_id", "external_id"))
            in_folder = source and is_step(name) and not is_step(source)
            names = [f"{source}/{name}"] if in_folder else [name, source]
            located[reader.follow(location, "item")] += names
        for assignment in reader.every("document_assignment"):
            document = reader.follow(assignment, "assigned_document")
            for file in self._files(document) if document else ():
                names = [*sorted(located[file], key=len, reverse=True), reader.text(file, "id")]
                if name := next(filter(is_step, names), ""):
                    for item in reader.members(assignment, "is_assigned_to"):
                        yield from self._references(assignment, file, item, name)
        for view in reader.every("product_view_definition"):
            if self._origins.is_a(view, "product_definition_with_associated_documents"):
                mim, origin = self._origins.reader, self._origins.of(view)
                for file in mim.members(origin, "documentation_ids") if origin else ():
                    if name := next(filter(_STEP.search, map(str, file.values[:3])), ""):
                        yield from self._references(view, file, view, name)

    def _plain_documents(self) -> Iterator[Reference]:
        """References to STEP files that a MIM gives only as the id or name of a `document`."""
        if not self._origins.has("document_reference"):
            return
        mim, instances = self._origins.reader, self._reader.population.instances
        for link in mim.every("document_reference"):
            document = mim.follow(link, "assigned_document")
            names = (mim.text(document, key) for key in ("id", "name"))
            if document and (name := next(filter(_STEP.search, names), "")):
                for item in mim.members(link, "items"):
                    if own := instances.get(item.number):
                        yield from self._references(link, document, own, name)

    def _files(self, document: Instance) -> list[Instance]:
        """The files in a document's views. For a file, the file itself."""
        if "file" in self._reader.entities(document):
            return [document]
        views = self._catalogue.views(document)
        return [file for view in views for file in self._reader.members(view, "files")]

    def _references(
        self, holder: Instance, file: Instance, item: Instance, name: str
    ) -> Iterator[Reference]:
        """A reference to the file `name` from each view of `item`, unless that is a document."""
        documents = ("document", "document_version", "document_definition")
        is_design = self._reader.entities(item).isdisjoint(documents)
        for view in self._catalogue.views(item) if is_design else ():
            if link := self._catalogue.view(view):
                place = self._reader.place_of("reference", holder, file, view)
                yield Reference(place, link, name.strip(), "", False)

    def _definitions(self) -> Iterator[Reference]:
        """The references to other files that generic_product_definition_references make."""
        origins = self._origins
        for view in self._reader.every("product_view_definition") if origins.is_mapped else ():
            if origins.is_a(view, "generic_product_definition_reference") and (
                link := self._catalogue.view(view)
            ):
                file = origins.source_id(origins.of(view)).strip()
                yield Reference(self._reader.place_of("reference", view), link, file, "", True)
