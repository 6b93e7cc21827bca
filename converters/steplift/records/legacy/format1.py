"""RDF of format 1, whose `sl:` triples have no plans, parts, aliases, bare dates or products."""

from collections.abc import Iterable

from steplift.records.kinds import PRODUCTS
from steplift.records.model import Records
from steplift.records.stated import Stated, file_of


def format1_files(stated: Stated) -> set[str]:
    """The IRIs of the files in a graph that were lifted in format 1."""
    current = set(map(file_of, stated.files("Records")))
    return stated.files() - current if stated.has_arm else set()


def upgraded(stated: Stated, reread: Iterable[tuple[str, Records, bool]]) -> Records:
    """The records of a graph that contains files lifted in format 1.

    `reread` gives each such file's IRI, the records read from its instances, and whether its `sl:`
    triples were edited. If they were, the edits win, and only products come from the instances.
    """
    found, whole, replaced = Records(), [], set()
    for file, records, is_edited in reread:
        if is_edited:
            found.extend(record for kind in PRODUCTS for record in records.lists.get(kind, ()))
        elif records:
            whole.append(records)
            replaced.add(file)
    found.update(*whole)
    stated.mark_unwritten(found).update(stated.records(but=replaced))
    return found
