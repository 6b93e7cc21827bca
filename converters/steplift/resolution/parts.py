"""The parts of the facts. A query is given only those that it can see.

Each part is declared here once. Which parts a query needs, and which doubts could affect its
answer, are derived from these declarations. A test checks them against what the writers write.
"""

from collections.abc import Mapping
from typing import NamedTuple


class FactPart(NamedTuple):
    group: str
    """The group of records that it follows from: ``fleet`` or ``products``."""
    writer: str
    """The function that writes it, as ``module.function`` in its group's package."""
    terms: str
    """Its classes and properties in `fact:`, and ``label``. ``name>part`` is a link to a part."""
    topics: str = ""
    """The topics of the doubts that could affect it."""
    term_topics: Mapping[str, str] = {}
    """Further topics, each with the only terms that it affects."""
    is_large: bool = False
    """It may have far more triples than the records have things."""
    is_selective: bool = False
    """Its writer also takes the names of the properties that a query asks for, and writes those."""

    @property
    def names(self) -> set[str]:
        """The names of the terms that this part declares."""
        return {term.partition(">")[0] for term in self.terms.split()}

    @property
    def links(self) -> dict[str, str]:
        """The part that each link leads to."""
        return dict(term.split(">") for term in self.terms.split() if ">" in term)

    def topics_of(self, name: str) -> set[str]:
        """The topics of the doubts that could affect one of this part's terms."""
        own = (topic for topic, names in self.term_topics.items() if name in names.split())
        return {*self.topics.split(), *own}


_NAMED = "id label name node otherNode record instance"
_FLOWN = "hours flights"
_LIFE = "hoursSinceNew cyclesSinceNew basis totals"
_FIGURE = "measure estimate least most"
_ENDS = "assembly>products assemblyVersion view component>products version componentView"
_TOTAL = f"Total {_ENDS} componentKind quantity unit effectivity"
_DOUBT = "Doubt rule severity topic message subject file line source doubted record instance"
_DOUBT += " about affects"

PARTS = {
    "things": FactPart(
        "fleet",
        "triples.thing_lines",
        f"Individual Part {_NAMED} partNumber owner alias stays namesakes {_FLOWN} {_LIFE}",
        "stays",
        {"hours": f"{_FLOWN} {_LIFE}", "movements": _FLOWN, "totals": _LIFE},
        is_selective=True,
    ),
    "slots": FactPart(
        "fleet",
        "triples.slot_lines",
        f"Slot EngineSlot {_NAMED} slotOf>things kind",
        "stays",
        {"engines": "EngineSlot"},
        is_selective=True,
    ),
    "stays": FactPart(
        "fleet",
        "triples.stay_lines",
        "Stay PlannedStay DesignedStay asset>things slot>slots item>things start end startSecond"
        f" endSecond disputedEnd {_FLOWN} record instance outcome>stays"
        " fulfilledBy>stays openAtSecond reason unscheduled lastStayOf>things",
        "stays",
        {"hours": _FLOWN, "movements": _FLOWN, "removals": "reason unscheduled lastStayOf"},
        is_selective=True,
    ),
    "presences": FactPart(
        "fleet",
        "triples.presence_lines",
        f"Presence asset>things item>things path depth start end {_FLOWN} stay>stays",
        "stays",
        {"hours": _FLOWN, "movements": _FLOWN},
        is_large=True,
        is_selective=True,
    ),
    "runs": FactPart(
        "fleet",
        "use.triples.run_lines",
        "Run flownBy>things during>stays carrier flightsBefore flightsAfter hoursBefore hoursAfter"
        " UsePeriod usedBy fromSecond toSecond hoursUsed cyclesUsed",
        "stays hours movements",
        is_large=True,
    ),
    "lives": FactPart(
        "fleet",
        "use.triples.life_lines",
        f"Life lifeOf>things {_FIGURE} record instance",
        "stays hours totals",
    ),
    "gains": FactPart(
        "fleet",
        "use.triples.gain_lines",
        f"Gain gainOf>stays {_FIGURE} atStart",
        "stays hours movements totals",
        is_large=True,
    ),
    "limits": FactPart(
        "fleet",
        "use.triples.limit_lines",
        f"Limit limitOn>things {_FIGURE} countsFrom allowed remaining surelyRemaining due"
        " installedIn>things outermost>things installedAt record instance",
        "stays hours totals limits",
    ),
    "activities": FactPart(
        "fleet",
        "triples.activity_lines",
        "Activity asset>things number start end record instance",
        "stays",
    ),
    "flights": FactPart(
        "fleet",
        "triples.flight_lines",
        f"Flight asset>things number start {_FLOWN} record instance",
        "stays hours",
        is_large=True,
    ),
    "fleet-doubts": FactPart("fleet", "triples.doubt_lines", _DOUBT),
    "products": FactPart(
        "products",
        "triples.product_lines",
        "Product Part number name description category versions standsFor id label alias"
        " record instance",
        term_topics={"references": "Part"},
    ),
    "usages": FactPart(
        "products",
        "triples.usage_lines",
        f"Usage {_ENDS} number name location quantity unit qudtUnit effectivity record instance",
        "references structure",
    ),
    "bills": FactPart(
        "products",
        "triples.bill_lines",
        f"TopTotal {_TOTAL}",
        "references structure variants bill",
    ),
    "inner-totals": FactPart(
        "products",
        "triples.inner_total_lines",
        _TOTAL,
        "references structure variants uses units",
        is_large=True,
    ),
    "occurrences": FactPart(
        "products",
        "triples.occurrence_lines",
        "Occurrence top>products view usage>usages depth position quantity",
        "references structure variants tree",
        is_large=True,
    ),
    "properties": FactPart(
        "products",
        "properties.property_lines",
        "Property name label group entry position value lower upper range unit qudtUnit"
        " product>products version usage>usages usageName describes record instance",
        "properties",
    ),
    "product-doubts": FactPart("products", "triples.doubt_lines", _DOUBT),
}

Properties = frozenset[tuple[str, str]]
"""Some properties, each as the name of a part and its own name there. ``a`` is rdf:type."""

RECORDS = "records"
"""One more part: the `sl:` triples of records that their own file's graph lacks."""

EXTRACTS = {
    "totals-of": ("products", "triples.use_lines"),
    "presences-of": ("fleet", "triples.presences_of"),
    "open-starts": ("fleet", "triples.open_starts"),
    "flights-before": ("fleet", "use.triples.lines_before"),
}
"""Stand-ins for a large part that hold only what a named query needs, as for one parameter.

Each has its group and its writer.
"""

EVERY_PART = (*PARTS, RECORDS)

TOPICS = {
    topic: part.group
    for part in PARTS.values()
    for topic in (*part.topics.split(), *part.term_topics)
}
"""The topics of doubts, each with the group of records that it follows from."""


def is_large(name: str) -> bool:
    """Whether a part, or an extract of one, may have far more triples than there are things."""
    return name not in PARTS or PARTS[name].is_large
