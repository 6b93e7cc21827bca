"""The content of one STEP file or table: its records, and its triples when they are asked for."""

from __future__ import annotations

from collections.abc import Container, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from steplift import vocabulary
from steplift.base.memory import collector_paused
from steplift.records.exchanges import records_of
from steplift.records.model import Records
from steplift.sources.copies import Identity, description
from steplift.sources.finding import FrameSource, SourceKind, classify
from steplift.step.exchange import Exchange, Options, read_exchange
from steplift.tables.model import Book
from steplift.vocabulary import FileIris

if TYPE_CHECKING:
    from steplift.rdf.lifting.lifter import LiftOptions


class Content(NamedTuple):
    read: Exchange | Book
    digest: str
    iris: FileIris
    records: Records
    may_differ: bool = False
    """True for lifted RDF whose instances may have been edited after its records were written."""

    @property
    def kind(self) -> SourceKind:
        """Whether the file is a table, STEP XML or Part 21."""
        if isinstance(self.read, Book):
            return SourceKind.TABLE
        return SourceKind.XML if self.read.source.population.xml else SourceKind.PART21

    @property
    def name(self) -> str:
        """The file's path as it was given."""
        return self.read.file if isinstance(self.read, Book) else self.read.source.population.file

    @property
    def prefixes(self) -> dict[str, str]:
        """The Turtle prefixes that this file needs beyond the standard ones."""
        if isinstance(self.read, Book):
            return {"": self.iris.prefix, "column": vocabulary.COLUMN}
        from steplift.step import schema_iris

        schema = self.read.source.schema
        own = {"s": schema_iris.namespace(schema.top)} if schema.family == "other" else {}
        if self.kind is SourceKind.XML:
            own["dcterms"] = vocabulary.DCTERMS
        return {"": self.iris.prefix, **own}

    def ntriples(self, options: LiftOptions) -> Iterator[str]:
        """The file's triples as N-Triples, in chunks of whole lines."""
        if isinstance(self.read, Book):
            from steplift.records.tabular import table_lines
            from steplift.records.triples import record_lines

            lines: Iterator[str] = table_lines(self.read, self.iris)
            if options.wanted.records:
                lines = chain(lines, record_lines(self.records, self.iris, is_table=True))
            yield from iter(lambda: "".join(islice(lines, 2000)), "")
        else:
            from steplift.rdf.lifting.lifter import ntriples

            yield from ntriples(self.read, options, self.records)


@collector_paused()
def read_content(
    path: str,
    options: Options,
    base: str | None = None,
    twins: Container[Identity] = (),
    *,
    for_records: bool = False,
) -> Content:
    """Read a STEP file or a table. A table in `twins` gets its IRIs from `Identity.own_key`."""
    if classify(path).kind is not SourceKind.TABLE:
        return exchange_content(read_exchange(path, options, for_records=for_records), base)
    from steplift.records.tabular import table_records

    if isinstance(path, FrameSource):
        from steplift.tables.frames import book_of

        book = book_of(path.frame, str(path), keep_going=options.keep_going)
    else:
        from steplift.tables.reading import read_book

        book = read_book(path, encoding=options.encoding, keep_going=options.keep_going)
    identity = Identity(book.digest, description(path))
    iris = FileIris(identity.own_key if identity in twins else book.digest, base)
    return Content(book, book.digest, iris, table_records(book, iris))


def exchange_content(exchange: Exchange, base: str | None) -> Content:
    """The `Content` of a parsed STEP file, with its records read."""
    digest = exchange.source.population.digest
    iris = FileIris(digest, base)
    return Content(exchange, digest, iris, records_of(exchange, iris))
