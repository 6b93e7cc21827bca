"""Adding to a server's facts, where new files leave the fleet's as they are.

The protocol deletes whole graphs only. So this is for facts that lose no triple, and it adds a
resolution of its own beside the earlier ones.
"""

from collections.abc import Mapping
from typing import NamedTuple

from steplift.records.kinds import FLEET, GROUPS
from steplift.records.model import Records
from steplift.resolution import terms
from steplift.resolution.changes import changes
from steplift.resolution.doubts import Doubt
from steplift.resolution.facts import Facts
from steplift.resolution.parts import TOPICS
from steplift.resolution.version import VERSION, signature
from steplift.sources.files import FileRecord
from steplift.step.exchange import Options
from steplift.store.held import held_records
from steplift.store.remote.graph import ServerStore
from steplift.store.remote.ledger import signed_on_server
from steplift.vocabulary import fact

_MOST_RESOLUTIONS = 40
"""The limit on added resolutions, since each slows the check that follows every query."""


class Extension(NamedTuple):
    lines: list[str]
    """The triples to add. The first name the new files, which marks the earlier facts as stale."""
    signature: str
    doubts: list[Doubt]


def is_of_fleet(records: Records) -> bool:
    """Whether any of the records is about the fleet, such as a stay or a flight."""
    return bool(records.flights) or any(map(records.of, FLEET))


def extension(
    held: ServerStore, fresh: Mapping[FileRecord, Records], options: Options
) -> Extension | None:
    """The facts to add for new files without fleet records. None if all facts must be rewritten."""
    files, state = held.files(), held.state
    if not (files and held.has_facts() and state.any_facts):
        return None
    graphs = {file.graph for file in fresh}
    if len(state.signatures) >= _MOST_RESOLUTIONS or any(file.graph in graphs for file in files):
        return None
    sought = [file for file in files if file.kind != "table"] if any(fresh.values()) else []
    kept = [held_records(held, file, options) for file in sought]
    old, new = Facts(kept), Facts([*kept, *fresh.values()])
    signed_as = signature(signed_on_server([*files, *fresh]))
    node = fact("resolution", signed_as)
    pairs = [("resolvedFrom", terms.node(graph)) for graph in sorted(graphs)]
    lines = [terms.described(node, "Resolution", [*pairs, ("rules", terms.integer(VERSION))])]
    for group in GROUPS.keys() - {"fleet"}:
        for gone, come in changes(old, new, group):
            if any(gone):
                return None
            lines += come
    doubts = new.doubts([topic for topic, group in TOPICS.items() if group != "fleet"])
    last = terms.described(node, "Resolution", [("signature", terms.text(signed_as))])
    return Extension(lines, last, doubts)
