"""The fleet's rules, across files. modules/fleet_shapes.ttl states the same in SHACL."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from steplift.base.moments import stamp
from steplift.facts.merging import merged, namesakes
from steplift.p21.memory import collector_paused
from steplift.records.model import NEVER, Statement, Stay
from steplift.validation.report import Finding, Severity
from steplift.vocabulary import fleet_shape

SEVERITIES: dict[str, Severity] = {
    "end_before_start": "violation",
    "two_ends": "violation",
    "item_in_two_slots": "violation",
    "two_items_in_slot": "warning",
    "two_starts": "warning",
    "owner_unknown": "warning",
}


class Fault(NamedTuple):
    label: str
    statement: Statement
    """Where it is reported."""
    message: str
    stays: tuple[Stay, ...]


@collector_paused()
def findings(statements: Iterable[Statement]) -> list[Finding]:
    """What is wrong in all these statements, taken together."""
    found = []
    for label, where, message, _ in faults(merged(list(statements))):
        rule = f"Occupancy.{label}"
        place = (where.file, where.instance, where.line)
        names = (where.iri, fleet_shape(rule), None, "SPARQLConstraintComponent")
        found.append(Finding(SEVERITIES[label], "fleet", rule, *place, message, *names))
    return found


def faults(stays: list[Stay]) -> list[Fault]:
    """The faults among merged stays, in the order of the files."""
    found = [*_reversed_bounds(stays), *_unknown_owners(stays)]
    earliest: dict[tuple[object, ...], Stay] = {}
    for stay in stays:
        if stay.start:
            first = earliest.setdefault((stay.slot_iri, stay.item_iri, stay.kind, stay.start), stay)
            if first is not stay:
                found.append(_two_ends(first, stay))
    # A disputed stay counts to its earliest end, so that one fault is reported once.
    lasting = [s for s in earliest.values() if s.kind != "design" and _start(s) < _end(s)]
    lasting.sort(key=attrgetter("start", "slot_iri", "item_iri"))
    found += _overlaps(lasting)
    return sorted(found, key=lambda f: (f.statement.file, f.statement.instance or 0, f.message))


def _start(stay: Stay) -> datetime:
    return stay.start or NEVER


def _end(stay: Stay) -> datetime:
    return stay.end or NEVER


def _reversed_bounds(stays: list[Stay]) -> Iterator[Fault]:
    for stay in stays:
        if stay.start and stay.end and stay.end < stay.start:
            message = (
                f"{_item(stay)} leaves {_slot(stay)} at {stamp(stay.end)},"
                f" before its start at {stamp(stay.start)}"
            )
            for statement in stay.statements:
                if statement.end:
                    yield Fault("end_before_start", statement, message, (stay,))


def _two_ends(first: Stay, later: Stay) -> Fault:
    message = (
        f"the stay of {_item(later)} in {_slot(later)} from {stamp(later.start)} has two ends:"
        f" {stamp(later.end)} {_source(later)} and {stamp(first.end)} {_source(first)}"
    )
    return Fault("two_ends", later.statements[0], message, (first, later))


def _unknown_owners(stays: list[Stay]) -> Iterator[Fault]:
    statements = [statement for stay in stays for statement in stay.statements]
    contested = {bare: nodes for bare, nodes in namesakes(statements).items() if len(nodes) > 1}
    if not contested:
        return
    files = {
        node: statement.file
        for statement in sorted(statements, key=attrgetter("file"), reverse=True)
        for node in (statement.asset_node, statement.item_node)
    }
    for stay in stays:
        for statement in stay.statements:
            for node in (statement.asset_node, statement.item_node):
                if node and node.iri in contested:
                    owners = sorted(contested[node.iri])
                    named = " or ".join(f"{n.owner!r} ({files[n]})" for n in owners[:5])
                    message = (
                        f"{node.identifier!r} has no owner here, and may be that of {named};"
                        " it is kept apart from them"
                    )
                    yield Fault("owner_unknown", statement, message, (stay,))


def _overlaps(stays: list[Stay]) -> Iterator[Fault]:
    by_slot, by_item = attrgetter("slot_iri"), attrgetter("item_iri")
    physical = [s for s in stays if s.kind == "realized" and s.statements[0].item_node.individual]
    shared = _slots_on_several_assets(stays)
    for stay, other in _clashes(physical, by_item, lambda s: shared.get(s.slot_iri, s.slot_iri)):
        message = (
            f"{_item(stay)} is in two slots at once: {_slot(stay)} {_period(stay)},"
            f" and {_slot(other)} {_period(other)}"
        )
        yield Fault("item_in_two_slots", _dated(stay), message, (stay, other))
    for stay, other in _clashes(stays, attrgetter("slot_iri", "kind"), by_item):
        message = (
            f"{_slot(stay)} holds two items at once: {_item(stay)} {_period(stay)},"
            f" and {_item(other)} {_period(other)}"
        )
        yield Fault("two_items_in_slot", _dated(stay), message, (stay, other))
    for stay, other in _clashes(stays, lambda s: (by_slot(s), by_item(s), s.kind), _start):
        message = (
            f"{_item(stay)} is put in {_slot(stay)} while it is there already: {_period(stay)},"
            f" and {_period(other)}"
        )
        yield Fault("two_starts", _dated(stay), message, (stay, other))


def _slots_on_several_assets(stays: list[Stay]) -> dict[str, str]:
    """One fitting in a slot that is on a wing and on its aircraft is in one place, not two."""
    slots: dict[str, str] = {}
    same: dict[str, str] = {}
    for stay in stays:
        for statement in stay.statements:
            first = slots.setdefault(statement.fitting, stay.slot_iri)
            if first != stay.slot_iri:
                same[stay.slot_iri] = same.get(first, first)
    return same


def _clashes(
    stays: list[Stay], alike: Callable[[Stay], object], unlike: Callable[[Stay], object]
) -> Iterator[tuple[Stay, Stay]]:
    """Each stay that starts during another that is `alike` and `unlike` it, with one such other.

    `stays` are in the order of their starts. Of those so far, it is enough to remember the one that
    ends last, and the one that ends last among those unlike it.
    """
    running: dict[object, list[Stay]] = defaultdict(list)
    for stay in stays:
        longest = running[alike(stay)]
        if not longest:
            longest.append(stay)
            continue
        key = unlike(stay)
        others = [other for other in longest if unlike(other) != key]
        if others and _start(stay) < _end(others[0]):
            yield stay, others[0]
        best = max((s for s in (*longest, stay) if unlike(s) == key), key=_end)
        longest[:] = sorted((*others, best), key=_end, reverse=True)[:2]


def _dated(stay: Stay) -> Statement:
    return next(statement for statement in stay.statements if statement.start)


def _item(stay: Stay) -> str:
    owner = stay.statements[0].item_node.owner
    return f"{stay.item!r} of {owner!r}" if owner else repr(stay.item)


def _slot(stay: Stay) -> str:
    return f"slot {stay.slot!r} of {stay.asset!r}" if stay.asset else f"slot {stay.slot!r}"


def _period(stay: Stay) -> str:
    end = f"to {stamp(stay.end)}" if stay.end else "with no end"
    return f"from {stamp(stay.start)} {end} {_source(stay)}"


def _source(stay: Stay) -> str:
    places = (
        f"{s.file}{f':{s.line}' if s.line else ''}{'' if s.instance is None else f' #{s.instance}'}"
        for s in stay.statements[:5]
    )
    return f"({', '.join(places)}{', and more' if stay.statements[5:] else ''})"
