"""The typed reader of things, stays and use that `history`, notebooks, plots and pages share.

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


class ThingView(NamedTuple):
    """An individual, a part or a slot. ``Thing()`` means that there is no asset."""

    iri: str = ""
    id: str = ""
    node: str = ""
    """The IRI of the `sl:` node that represents it in the source files."""
    name: str = ""
    part: str = ""
    is_individual: bool = False
    holder: str = ""
    """For a slot, the IRI of its asset."""
    kinds: tuple[str, ...] = ()
    """For a slot, whether it is ``realized``, ``planned`` or ``design``."""


class Period(NamedTuple):
    """A stay of an item in a slot, or a presence: its time within an asset at any depth.

    The `slot` of a presence has no IRI. Its id is the path of slots, such as ``ENG-L/HPT``.
    """

    iri: str
    kind: str
    asset: ThingView
    slot: ThingView
    item: ThingView
    start: datetime | None
    end: datetime | None
    disputed: tuple[datetime, ...] = ()
    """The later ends that other records give."""
    hours: str = ""
    flights: str = ""
    """`flights` and `hours` are decimal text, which is empty if the figure is unknown."""
    depth: int = 1
    stay: str = ""
    """For a presence, the IRI of the item's own stay."""
    records: tuple[str, ...] = ()
    reason: str = ""
    """Why the item was removed."""
    unscheduled: bool = False

    def holds(self, at: datetime | None) -> bool:
        """Whether it includes `at`, or with None is open. A missing date excludes nothing."""
        return self.end is None if at is None else (self.start or at) <= at < (self.end or NEVER)

    @property
    def versions(self) -> list[Period]:
        """This period, and then a copy of it for each disputed end."""
        return [self, *(self._replace(end=end) for end in self.disputed)]

    @property
    def order(self) -> tuple[datetime, int, str]:
        """A sort key: by start, with an unknown start first, and then by depth."""
        return self.start or EVER, self.depth, self.iri


class Bounded(NamedTuple):
    """A figure with its lower and upper bounds. None means unknown, or unbounded."""

    value: Decimal | None
    least: Decimal | None = None
    most: Decimal | None = None

    @property
    def is_exact(self) -> bool:
        """Whether both bounds are known and equal."""
        return self.least is not None and self.least == self.most


class MeasuredUse(NamedTuple):
    """Use in one measure: since new, during a stay, or counted against a limit."""

    of: str
    """The IRI of the thing or the stay."""
    measure: str
    amount: Bounded
    records: tuple[str, ...]
    """The last reading of a life, or the record of a limit."""
    at_start: Decimal | None
    """For use during a stay, the item's counter when it was installed."""


class LimitStatus(NamedTuple):
    """A life limit or an overhaul interval, with what is used and what remains."""

    used: MeasuredUse
    since: str
    """``new`` or ``overhaul``."""
    allowed: Decimal
    remaining: Bounded
    due: datetime | None
    asset: str
    """The IRI of the outermost holder."""
    path: str


class Reader:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._things = {"": ThingView()}

    def _matching_facts(self, pattern: str) -> dict[str, Description]:
        """The properties of each fact that matches the pattern, by IRI."""
        found = self._graph.described(pattern)
        return {iri: found[iri] for iri in sorted(found) if iri.startswith(FACT_NODE)}

    def things(self, pattern: str) -> list[ThingView]:
        """The individuals, parts or slots that match the pattern. They are kept for `by_iri`."""
        found = [_thing(iri, about) for iri, about in self._matching_facts(pattern).items()]
        self._things |= {thing.iri: thing for thing in found}
        return found

    def by_iri(self, iris: Iterable[str]) -> dict[str, ThingView]:
        """All things read so far, by IRI, after reading any of `iris` that were missing."""
        unread = sorted({*iris} - self._things.keys())
        self._things |= {iri: ThingView(iri) for iri in unread}
        for at in range(0, len(unread), _BATCH):
            self.things(f"VALUES ?x {{ <{'> <'.join(unread[at : at + _BATCH])}> }}")
        return self._things

    def periods(self, pattern: str) -> list[Period]:
        """The stays or presences that match the pattern, earliest first."""
        found = self._matching_facts(pattern)
        roles = ("asset", "slot", "item")
        things = self.by_iri(
            _first_value(about, role) for about in found.values() for role in roles
        )
        periods = (_period(iri, about, things) for iri, about in found.items())
        return sorted(periods, key=lambda period: period.order)

    def uses(self, pattern: str) -> list[MeasuredUse]:
        """The `fact:Life` or `fact:Gain` nodes that match the pattern."""
        return [_use(about) for about in self._matching_facts(pattern).values()]

    def limits(self, pattern: str) -> list[LimitStatus]:
        """The `fact:Limit` nodes that match the pattern."""
        return [_limit(about) for about in self._matching_facts(pattern).values()]


def _first_value(about: Description, name: str) -> str:
    """The value of a property that sorts first, or "" if it has none."""
    return min(about.get(name, ()), default="")


def _thing(iri: str, about: Description) -> ThingView:
    """Build a `ThingView` from a fact's properties."""
    texts = (_first_value(about, name) for name in ("id", "node", "name", "partNumber"))
    id_, node, name, part = texts
    is_individual, kinds = FACT + "Individual" in about[_TYPE], tuple(sorted(about["kind"]))
    return ThingView(
        iri, id_, node, name, part, is_individual, _first_value(about, "slotOf"), kinds
    )


def _period(iri: str, about: Description, things: dict[str, ThingView]) -> Period:
    """Build a `Period` from the properties of a stay or a presence. `things` is keyed by IRI."""
    slot, depth = _first_value(about, "slot"), _first_value(about, "depth")
    return Period(
        iri=iri,
        kind=next((_KINDS[class_] for class_ in about[_TYPE] if class_ in _KINDS), "realized"),
        asset=things[_first_value(about, "asset")],
        slot=things[slot] if slot else ThingView(id=_first_value(about, "path")),
        item=things[_first_value(about, "item")],
        start=moment_of(_first_value(about, "start")),
        end=moment_of(_first_value(about, "end")),
        disputed=tuple(sorted(filter(None, map(moment_of, about.get("disputedEnd", ()))))),
        hours=_first_value(about, "hours"),
        flights=_first_value(about, "flights"),
        depth=int(depth) if depth.isdecimal() else 1,
        stay=_first_value(about, "stay"),
        records=tuple(sorted(about["record"])),
        reason=_first_value(about, "reason"),
        unscheduled=_first_value(about, "unscheduled") == "true",
    )


def _use(about: Description) -> MeasuredUse:
    """Build a `MeasuredUse` from the properties of a life, a gain or a limit."""
    return MeasuredUse(
        of=_first_value(about, "lifeOf")
        or _first_value(about, "gainOf")
        or _first_value(about, "limitOn"),
        measure=_first_value(about, "measure"),
        amount=Bounded(
            *(decimal(_first_value(about, name)) for name in ("estimate", "least", "most"))
        ),
        records=tuple(sorted(about["record"])),
        at_start=decimal(_first_value(about, "atStart")),
    )


def _limit(about: Description) -> LimitStatus:
    """Build a `LimitStatus` from a limit's properties, with bounds on what remains."""
    used, allowed = _use(about), decimal(_first_value(about, "allowed")) or Decimal(0)
    left, surely = (decimal(_first_value(about, name)) for name in ("remaining", "surelyRemaining"))
    at_most = left if used.amount.is_exact else allowed - (used.amount.least or 0)
    return LimitStatus(
        used=used,
        since=_first_value(about, "countsFrom"),
        allowed=allowed,
        remaining=Bounded(left, surely, at_most),
        due=moment_of(_first_value(about, "due")[:10]),
        asset=_first_value(about, "outermost"),
        path=_first_value(about, "installedAt"),
    )


def decimal(text: str) -> Decimal | None:
    """The text as a Decimal, or None if it is not a finite number."""
    try:
        value = Decimal(text)
    except InvalidOperation:
        return None
    return value if value.is_finite() else None


def moment_of(text: str | None) -> datetime | None:
    """An ISO 8601 date or time as a datetime in UTC, or None if it is missing or invalid."""
    try:
        return in_utc(datetime.fromisoformat(text)) if text else None
    except (ValueError, OverflowError):
        return None
