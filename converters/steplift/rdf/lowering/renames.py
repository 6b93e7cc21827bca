"""Edits to an attribute that has two names, made under only one of them.

The graph does not say which of the two values is the newer. So lifting keeps a sum over each such
attribute's values: the name whose values still give that sum is the one that was left alone.
"""

from collections import Counter
from collections.abc import Iterable
from zlib import crc32

from steplift.rdf.formats.chunks import Node
from steplift.rdf.layouts import InstanceLayout

_Conflict = tuple[str, Node, tuple[str, ...], frozenset[str], frozenset[str]]


def weight(subject: str, object_: str) -> int:
    """The CRC that one value of a subject adds to a renamed attribute's checksum."""
    return crc32((subject + ("_" if object_[0] == "_" else object_)).encode())


def _total(subject: str, objects: Iterable[str]) -> int:
    """The sum of the checksum weights of a subject's values."""
    return sum(weight(subject, object_) for object_ in objects)


def settle(instances: Iterable[tuple[str, Node, InstanceLayout]], sums: dict[str, str]) -> None:
    """Give all of an attribute's names the edited value, wherever `sums` tell which that is."""
    agreed: Counter[str] = Counter()
    conflicts: dict[str, list[_Conflict]] = {}
    for subject, node, layout in instances:
        for shape, _, names in (field for part in layout.parts for field in part.fields):
            if len(names) < 2 or shape == "*":
                continue
            first, *others = dict.fromkeys(frozenset(node.get(name, ())) for name in names)
            if len(others) == 1:
                conflicts.setdefault(names[0], []).append((subject, node, names, first, others[0]))
            else:
                agreed[names[0]] += _total(subject, first)
    for property_, found in conflicts.items():
        with_first = sum(_total(subject, first) for subject, _, _, first, _ in found)
        with_other = sum(_total(subject, other) for subject, _, _, _, other in found)
        as_lifted = [
            f"{agreed[property_] + n:x}" == sums.get(property_) for n in (with_first, with_other)
        ]
        if as_lifted.count(True) == 1:
            for _, node, names, first, other in found:
                edited = sorted(other if as_lifted[0] else first)
                for name in names:
                    node.pop(name, None)
                    if edited:
                        node[name] = edited
