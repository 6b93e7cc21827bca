"""Finds the view that each external reference leads to. Equal ids alone are not a reference."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from steplift.records.model import Records
from steplift.records.products import Anchor, Product, Reference, Usage, View
from steplift.resolution.doubts import Doubt, listed
from steplift.resolution.products.files import Files


class _ReferencedFile(NamedTuple):
    """A file as the subject of a doubt, so that a summary of many doubts can name it."""

    iri: str
    id: str


class Targets:
    def __init__(self, records: Records, products: dict[str, Product], views: dict[str, View]):
        self._products, self._views = products, views
        self._references = sorted(r for r in records.of(Reference) if r.view in views)
        self._files = Files(record.place.source for record in products.values())
        self._in_file: dict[str, list[View]] = defaultdict(list)
        self._by_id: dict[tuple[str, str], list[View]] = defaultdict(list)
        for view in views.values() if self._references else ():
            if products[view.product].category != "document":
                self._in_file[view.place.source.iri].append(view)
                self._by_id[view.place.source.iri, self.id(view)].append(view)
        self._anchors: dict[tuple[str, str], list[View]] = defaultdict(list)
        for anchor in records.of(Anchor):
            for file in (anchor.place.source.iri, ""):
                self._anchors[file, anchor.name] += (views[v] for v in anchor.views if v in views)
        self._used = {usage.component for usage in records.of(Usage)}
        self._assemblies = {usage.assembly for usage in records.of(Usage)}
        self.doubts: list[Doubt] = []

    def id(self, view: View) -> str:
        """The id of a view's product, or "" if the view is only known by an anchor's name."""
        return self._products[view.product].id.strip() if view.version else ""

    def pairs(self) -> Iterator[tuple[View, View]]:
        """Each view that refers to another, paired with that other view."""
        lost: dict[tuple[str, ...], View] = {}
        told: set[tuple[str, ...]] = set()
        for reference in self._references:
            view, source = self._views[reference.view], reference.place.source
            files = self._files.meant(reference.file, source) if reference.file else [""]
            if files == [source.iri] and not (reference.anchor or reference.exact):
                continue
            found = self._choices(reference, view, files[0]) if len(files) == 1 else []
            if len(found) == 1:
                self._compare(reference, view, found[0])
                yield view, found[0]
                continue
            key = source.iri, reference.file, reference.anchor, self.id(view), view.version_id
            # Two references to one thing that is not given are still one thing.
            if (first := lost.setdefault((*key, view.id), view)) is not view:
                yield view, first
            elif not files and view.place.iri in self._assemblies:
                continue  # It lists its components here, so nothing is missing.
            elif (about := key if files else key[:2]) not in told:
                told.add(about)
                self._doubt(reference, view, len(files), len(found))

    def _choices(self, reference: Reference, view: View, file: str) -> list[View]:
        """The views in a file that a reference may mean: by anchor, by id, or else the top ones."""
        if reference.anchor:
            found = self._anchors.get((file, reference.anchor), [])
        elif reference.exact:
            found = self._by_id.get((file, self.id(view)), [])
            wanted = view.version_id.strip()
            found = [one for one in found if not wanted or one.version_id.strip() in ("", wanted)]
        else:
            found = self._by_id.get((file, self.id(view))) or [
                one for one in self._in_file[file] if one.place.iri not in self._used
            ]
        return self._narrow([one for one in found if one is not view], view)

    def _narrow(self, found: list[View], view: View) -> list[View]:
        """Among several matches, prefer the same version and view, and then a top assembly."""
        if len(found) > 1 and view.version:
            found = [one for one in found if one.version_id == view.version_id] or found
            found = [one for one in found if one.id == view.id] or found
        if len(found) > 1:
            found = [one for one in found if one.place.iri not in self._used] or found
        if len(found) > 1 and len({one.version for one in found}) == 1:
            found = [one for one in found if one.place.iri in self._assemblies] or found[:1]
        return found

    def _compare(self, reference: Reference, view: View, target: View) -> None:
        """Add a doubt if a reference leads to another version of the same product."""
        ours, theirs = view.version_id.strip(), target.version_id.strip()
        if ours and theirs and ours != theirs and self.id(view) == self.id(target):
            message = (
                f"{self.id(view)!r} has the version {ours!r} here but {theirs!r} in"
                f" {reference.file}, to which it refers. That file is used; check that it is the"
                " right revision"
            )
            self.doubts.append(Doubt("Reference.other_version", message, reference.place))

    def _doubt(self, reference: Reference, view: View, files: int, choices: int) -> None:
        """Add a doubt that a reference leads to no view or to several, and say why."""
        name = listed([self._products[view.product].id or self._products[view.product].name])
        file = reference.file or "another file"
        rule, cause = "Reference.ambiguous", f"{choices} views in that file match it"
        if not files:
            rule, cause = "Reference.not_given", "that file is not among the sources or has no part"
        elif files > 1:
            cause = f"{files} of the sources have that name"
        elif not choices:
            wanted = "anchor" if reference.anchor else "part in that version"
            rule, cause = "Reference.not_found", f"there is no such {wanted} in the file"
        message = f"{name} is defined in {file}, but {cause}, so any components of it are missing."
        message += " Check the reference and the files given" if files else " Add that file"
        self.doubts.append(Doubt(rule, message, reference.place, [_ReferencedFile("", file)]))
