"""Reading one SOURCE that is a file: a STEP file, a table or RDF."""

import gc
import os
from collections.abc import Callable, Container

from steplift.base.errors import warn
from steplift.base.memory import collector_paused
from steplift.base.version import __version__
from steplift.rdf.wanted import ALL, Wanted
from steplift.sources.content import Content, read_content
from steplift.sources.copies import Identity, description
from steplift.sources.files import FileRecord, printable
from steplift.sources.finding import FrameSource, SourceKind, classify
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Exchange, Options
from steplift.tables.files.names import SETTINGS

RULES = 4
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
        from steplift.sources.rdf_files import read_rdf

        parcels = read_rdf(path, options, base, wanted is not None or work is not None)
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
