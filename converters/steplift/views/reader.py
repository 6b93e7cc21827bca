"""The one typed reader of things, stays and use, behind `history`, notebooks, plots and pages.

Doubts are read by `Collection.doubts`. Each method takes a SPARQL pattern that binds ``?x``.
"""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from steplift.base.moments import in_utc
from steplift.store.graph import Description, Graph
from steplift.vocabulary import FACT, FACT_NODE, RDF

EVER, NEVER = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
"""Where a stay with no start begins and where an open stay ends, for comparisons."""

_TYPE = RDF + "type"
_KINDS = {FACT + "PlannedStay": "planned", FACT + "DesignedStay": "design"}
_BATCH = 500


class Thing(NamedTuple):
    """An individual, a part or a slot. The default stands for no asset."""

    iri: str = ""
    id: str = ""
    node: str = ""
    """The `sl:` node that stands for it best."""
    name: str = ""
    part: str = ""
    is_individual: bool = False
    holder: str = ""
    """For a slot, the IRI of its asset."""
    kinds: tuple[str, ...] = ()
    """For a slot, whether it is ``realized``, ``planned`` or ``design``."""


class Period(NamedTuple):
    """A stay of an item in a slot, or its presence somewhere within an asset.

    A presence has its path for a slot, as a thing with no IRI.
    """

    iri: str
    kind: str
    asset: Thing
    slot: Thing
    item: Thing
    start: datetime | None
    end: datetime | None
    disputed: tuple[datetime, ...] = ()
    """The later ends that other records give."""
    hours: str = ""
    flights: str = ""
    """This and the hours are decimal text, which is empty if the figure is unknown."""
    depth: int = 1
    stay: str = ""
    """For a presence, the IRI of the item's own stay."""
    records: tuple[str, ...] = ()
    reason: str = ""
    """Why the item was removed."""
    unscheduled: bool = False

    def holds(self, at: datetime | None) -> bool:
        """Whether it includes a moment, or else is open. An unknown bound rules out no moment."""
        return self.end is None if at is None else (self.start or at) <= at < (self.end or NEVER)

    @property
    def versions(self) -> list[Period]:
        """Itself with the end that counts, and then with each disputed end."""
        return [self, *(self._replace(end=end) for end in self.disputed)]

    @property
    def order(self) -> tuple[datetime, int, str]:
        return self.start or EVER, self.depth, self.iri


class Estimate(NamedTuple):
    """A figure with the least and the most that it can be. None is unknown, or has no bound."""

    value: Decimal | None
    least: Decimal | None = None
    most: Decimal | None = None

    @property
    def is_exact(self) -> bool:
        return self.least is not None and self.least == self.most


class Use(NamedTuple):
    """A thing's life, what a stay gained, or what counts against a limit, in one measure."""

    of: str
    """The IRI of the thing or the stay."""
    measure: str
    amount: Estimate
    records: tuple[str, ...]
    """The last reading of a life, or the record of a limit."""
    at_start: Decimal | None
    """For a gain, the item's counter when the stay began."""


class Limit(NamedTuple):
    used: Use
    since: str
    """``new`` or ``overhaul``."""
    allowed: Decimal
    remaining: Estimate
    due: datetime | None
    asset: str
    """The IRI of the outermost holder."""
    path: str


class Reader:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._things = {"": Thing()}

    def _described(self, pattern: str) -> dict[str, Description]:
        found = self._graph.described(pattern)
        return {iri: found[iri] for iri in sorted(found) if iri.startswith(FACT_NODE)}

    def things(self, pattern: str) -> list[Thing]:
        found = [_thing(iri, said) for iri, said in self._described(pattern).items()]
        self._things |= {thing.iri: thing for thing in found}
        return found

    def by_iri(self, iris: Iterable[str]) -> dict[str, Thing]:
        """At least these things."""
        unread = sorted({*iris} - self._things.keys())
        self._things |= {iri: Thing(iri) for iri in unread}
        for at in range(0, len(unread), _BATCH):
            self.things(f"VALUES ?x {{ <{'> <'.join(unread[at : at + _BATCH])}> }}")
        return self._things

    def periods(self, pattern: str) -> list[Period]:
        """Stays or presences, in the order of time."""
        found = self._described(pattern)
        roles = ("asset", "slot", "item")
        things = self.by_iri(_one(said, role) for said in found.values() for role in roles)
        periods = (_period(iri, said, things) for iri, said in found.items())
        return sorted(periods, key=lambda period: period.order)

    def uses(self, pattern: str) -> list[Use]:
        """Lives or gains."""
        return [_use(said) for said in self._described(pattern).values()]

    def limits(self, pattern: str) -> list[Limit]:
        return [_limit(said) for said in self._described(pattern).values()]


def _one(said: Description, name: str) -> str:
    return min(said.get(name, ()), default="")


def _thing(iri: str, said: Description) -> Thing:
    texts = (_one(said, name) for name in ("id", "node", "name", "partNumber"))
    id_, node, name, part = texts
    is_individual, kinds = FACT + "Individual" in said[_TYPE], tuple(sorted(said["kind"]))
    return Thing(iri, id_, node, name, part, is_individual, _one(said, "slotOf"), kinds)


def _period(iri: str, said: Description, things: dict[str, Thing]) -> Period:
    slot, depth = _one(said, "slot"), _one(said, "depth")
    return Period(
        iri=iri,
        kind=next((_KINDS[class_] for class_ in said[_TYPE] if class_ in _KINDS), "realized"),
        asset=things[_one(said, "asset")],
        slot=things[slot] if slot else Thing(id=_one(said, "path")),
        item=things[_one(said, "item")],
        start=moment_of(_one(said, "start")),
        end=moment_of(_one(said, "end")),
        disputed=tuple(sorted(filter(None, map(moment_of, said.get("disputedEnd", ()))))),
        hours=_one(said, "hours"),
        flights=_one(said, "flights"),
        depth=int(depth) if depth.isdecimal() else 1,
        stay=_one(said, "stay"),
        records=tuple(sorted(said["record"])),
        reason=_one(said, "reason"),
        unscheduled=_one(said, "unscheduled") == "true",
    )


def _use(said: Description) -> Use:
    return Use(
        of=_one(said, "lifeOf") or _one(said, "gainOf") or _one(said, "limitOn"),
        measure=_one(said, "measure"),
        amount=Estimate(*(decimal(_one(said, name)) for name in ("estimate", "least", "most"))),
        records=tuple(sorted(said["record"])),
        at_start=decimal(_one(said, "atStart")),
    )


def _limit(said: Description) -> Limit:
    used, allowed = _use(said), decimal(_one(said, "allowed")) or Decimal(0)
    left, surely = (decimal(_one(said, name)) for name in ("remaining", "surelyRemaining"))
    at_most = left if used.amount.is_exact else allowed - (used.amount.least or 0)
    return Limit(
        used=used,
        since=_one(said, "countsFrom"),
        allowed=allowed,
        remaining=Estimate(left, surely, at_most),
        due=moment_of(_one(said, "due")[:10]),
        asset=_one(said, "outermost"),
        path=_one(said, "installedAt"),
    )


def decimal(text: str) -> Decimal | None:
    try:
        value = Decimal(text)
    except InvalidOperation:
        return None
    return value if value.is_finite() else None


def moment_of(text: str | None) -> datetime | None:
    try:
        return in_utc(datetime.fromisoformat(text)) if text else None
    except (ValueError, OverflowError):
        return None
