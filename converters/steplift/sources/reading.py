"""Reading one SOURCE that is a file: a STEP file, a table or RDF."""

import gc
import os
from collections import defaultdict
from collections.abc import Callable, Container
from functools import partial
from itertools import groupby

from pyoxigraph import NamedNode, Quad

from steplift.base.errors import warn
from steplift.base.memory import collector_paused
from steplift.base.text import file_digest
from steplift.base.version import __version__
from steplift.rdf.wanted import ALL, Wanted
from steplift.records.model import Source
from steplift.sources.content import Content, read_content
from steplift.sources.copies import Identity, description
from steplift.sources.files import FileRecord, printable
from steplift.sources.finding import FrameSource, SourceKind, classify
from steplift.sources.parcels import Parcel, StatedFacts, as_ntriples
from steplift.step.exchange import Exchange, Options
from steplift.tables.files.names import SETTINGS
from steplift.vocabulary import FACTS_GRAPH, FileIris, is_fact

RULES = 3
"""The version of the reading rules. Raise it when the same file would give other triples or
records: `load --replace` then reads stored files again."""

_LARGE = 1_000_000


def read(
    path: str,
    *,
    options: Options,
    base: str | None = None,
    twins: Container[Identity] = (),
    wanted: Wanted | None = ALL,
    work: Callable[[Content], object] | None = None,
) -> list[Parcel]:
    """Read a file's records and its `wanted` triples, and run `work` on its content.

    The result has one parcel for each graph. Only an RDF file can have more than one.
    """
    if classify(path).kind is SourceKind.RDF:
        parcels = _read_rdf(path, options, base, wanted is not None or work is not None)
        if work:
            visit_lifted(parcels, work, options, keep=wanted is not None)
        return parcels
    with collector_paused():
        for_records = wanted is None and work is None
        content = read_content(path, options, base, twins, for_records=for_records)
        parcel = Parcel(FileRecord(content.iris.file, path, "", content.digest, content.kind.value))
        parcel.records = content.records
        if not isinstance(content.read, Exchange):
            parcel.other_columns = [name for table in content.read.tables for name in table.others]
        elif for_records and content.kind is SourceKind.PART21:
            _warn_if_no_records(content.read)
        if wanted is not None:
            from steplift.rdf.lifting.lifter import LiftOptions

            lifting = LiftOptions(base, options.geometry, wanted=wanted, quiet=True)
            for chunk in content.ntriples(lifting):
                parcel.write(chunk.encode())
    parcel.results = [work(content)] if work else []
    if parcel.record.triples > _LARGE:
        # Free the parsed file's memory before the database starts to load the triples.
        del content
        gc.collect()
    return [parcel]


def visit_lifted(
    parcels: list[Parcel], work: Callable[[Content], object], options: Options, *, keep: bool
) -> None:
    """Run `work` on each STEP file in one source's graphs, then drop the triples unless `keep`."""
    if parcels[0].record.kind != "table":
        from steplift.sources.lifted import lifted_contents

        parcels[0].results = [work(content) for content in lifted_contents(parcels, options)]
    for parcel in () if keep else parcels:
        parcel.drop_triples()


def as_read(record: FileRecord, path: str, options: Options, base: str | None) -> FileRecord:
    """A copy of a file's record, with its path and the versions and options used to read it."""
    words = [f"steplift {__version__}", f"rules {RULES}"]
    words += [f"--schema {printable(os.path.abspath(schema))}" for schema in options.schema]
    words += [f"--encoding {options.encoding}"] if options.encoding else []
    words += [] if options.map else ["--no-map"]
    words += [] if options.geometry else ["--no-geometry"]
    words += ["--keep-going"] if options.keep_going else []
    words += [f"--base {base}"] if base else []
    words += [f"{SETTINGS} {own}"] if (own := description(path)) else []
    whole = str(path) if isinstance(path, FrameSource) else printable(os.path.abspath(path))
    return record._replace(name=printable(path), path=whole, settings=" ".join(words))


def is_read_alike(one: FileRecord, other: FileRecord) -> bool:
    """Whether two files were read with the same rules and options, ignoring the release."""
    return one.settings.split(" ")[2:] == other.settings.split(" ")[2:]


def _warn_if_no_records(exchange: Exchange) -> None:
    """Warn if a STEP file has no ARM view, and so gives no records."""
    if exchange.arm is None:
        cause = "its schema is neither an ARM nor a MIM"
        if exchange.source.schema.family == "mim":
            cause = "it is in MIM form and is not mapped to the ARM"
        effect = "so it adds nothing to the history or to other facts"
        warn(f"{cause}, {effect}", exchange.source.population.file)


@collector_paused()
def _read_rdf(path: str, options: Options, base: str | None, triples: bool) -> list[Parcel]:
    """Read an RDF file as one parcel for each graph. Without `triples`, most are dropped."""
    from steplift.rdf.formats.reading import read_quads
    from steplift.records.stated import Stated
    from steplift.sources.lifted import rdf_records

    digest = file_digest(path) if os.path.isfile(path) else os.urandom(32).hex()
    own = FileRecord(FileIris(digest, base).file, path, digest=digest, kind="rdf")
    parcels: dict[str, Parcel] = defaultdict(lambda: Parcel(own))
    seen: dict[str, Stated] = {}
    facts = StatedFacts()

    def graph_of(quad: Quad) -> str:
        if is_fact(quad):
            return FACTS_GRAPH
        named = isinstance(quad.graph_name, NamedNode) and quad.graph_name.value != FACTS_GRAPH
        return getattr(quad.graph_name, "value", "") if named else own.graph

    for name, quads in groupby(read_quads(path), graph_of):
        if name == FACTS_GRAPH:
            for text in as_ntriples(facts.noting(quads)):
                facts.blocks.write(text)
            continue
        stated = seen.setdefault(name, Stated(Source(name, path)))
        parcels[name].write_quads(stated.noting(quads))
    for name, parcel in parcels.items():
        parcel.records = rdf_records(seen[name], partial(parcel.quads, NamedNode(name)), options)
        parcel.files = seen[name].files() | seen[name].files("TableFile")
        parcel.record = parcel.record._replace(graph=name)
        if not triples and not parcel.speaks_of_facts():
            parcel.drop_triples()
    found = list(parcels.values()) or [Parcel(own)]
    if list(parcels) == [own.graph] and len(found[0].files) == 1:
        # RDF that holds just one lifted file uses the graph that the original file would use.
        found[0].record = found[0].record._replace(graph=min(found[0].files))
    found[0].stated_facts = facts if facts.files else None
    return found
