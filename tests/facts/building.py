"""Small ARM files for tests. A name such as ``ESN-1@ACME`` is a serial number with its owner."""

import random
from datetime import datetime

from tests.support import exchange_text


def text(value):
    escaped = value.replace("\\", "\\\\").replace("'", "''")
    plain = (c if " " <= c <= "~" else f"\\X2\\{ord(c):04X}\\X0\\" for c in escaped)
    return f"'{''.join(plain)}'"


class Builder:
    def __init__(self):
        self.records = {}
        self.context = self.add("VIEW_DEFINITION_CONTEXT('support','use',$)")

    def add(self, record, key=None):
        """The reference to a record, which is written once for each key."""
        return self.records.setdefault((record, key), f"#{len(self.records) + 1}")

    def product(self, name):
        number, _, owner = name.partition("@") if name[:1] != "@" else (name, "", "")
        product = self.add(f"PRODUCT_AS_INDIVIDUAL({text(number)},$,$)", name)
        if owner:
            self.organization(owner, "owner", product)
        return product

    def organization(self, name, role, item):
        party = self.add(f"ORGANIZATION($,{text(name)})")
        entity = "ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT"
        return self.add(f"{entity}({party},'{role}',({item}))")

    def classify(self, item, name):
        library = self.add("EXTERNAL_CLASS_LIBRARY('urn:plcs:rdl:std',$)")
        class_ = self.add(f"EXTERNAL_CLASS('/NULL','{name}','/IGNORE',{library})")
        self.add(f"CLASSIFICATION_ASSIGNMENT({class_},({item}),'/IGNORE')")
        return item

    def view(self, name, kind="realized"):
        if name.startswith("PN-"):
            part = self.add(f"PART('{name}',$,$)")
            category = self.add("PRODUCT_CATEGORY($,'part',$)")
            self.add(f"PRODUCT_CATEGORY_ASSIGNMENT({category},({part}))")
            version = self.add(f"PART_VERSION('A',$,{part})")
            return self.add(f"PART_VIEW_DEFINITION('1',$,$,{self.context},(),{version})")
        product = name if name.startswith("#") else self.product(name)
        version = self.add(f"PRODUCT_AS_{kind.upper()}('1',$,{product})")
        return self.add(f"PRODUCT_AS_INDIVIDUAL_VIEW('1',$,$,{self.context},(),{version})")

    def slot(self, asset, slot, kind="realized"):
        product = self.add(f"ATTACHMENT_SLOT({text(slot)},$,$)")
        entity = "ATTACHMENT_SLOT_" + ("DESIGN" if kind == "design" else f"AS_{kind.upper()}")
        version = self.add(f"{entity}('1',$,{product})", asset)
        view = self.add(f"ATTACHMENT_SLOT_DEFINITION('1',$,$,{self.context},(),{version})")
        if asset:
            self.mount(asset, view)
        return view

    def mount(self, asset, slot):
        return self.add(f"ATTACHMENT_SLOT_ON_PRODUCT('','',$,{self.view(asset)},{slot})")

    def moment(self, when):
        """A year, ISO text in UTC, a reference, or None."""
        if when is None or str(when).startswith("#"):
            return when or "$"
        at = datetime(when, 1, 1) if isinstance(when, int) else datetime.fromisoformat(when)
        date = self.add(f"CALENDAR_DATE({at.year},{at.month},{at.day})")
        if "T" not in str(when):
            return date
        zone = self.add("TIME_OFFSET(0,$,.EXACT.)")
        time = self.add(f"LOCAL_TIME({at.hour},{at.minute},{at.second}.,{zone})")
        return self.add(f"DATE_TIME({date},{time})")

    def fitting(self, slot, item):
        return self.add(f"PRODUCT_IN_ATTACHMENT_SLOT($,$,$,{item},{slot},'in')", len(self.records))

    def period(self, item, start, end=None, duration="$"):
        bounds = f"{self.moment(start)},{self.moment(end)}"
        if start and duration == "$":
            effectivity = self.add(f"DATED_EFFECTIVITY('','',$,{bounds})")
        else:
            interval = self.add(f"TIME_INTERVAL_WITH_BOUNDS('','',$,{bounds},{duration})")
            effectivity = self.add(f"TIME_INTERVAL_EFFECTIVITY('','',$,{interval})")
        self.add(f"EFFECTIVITY_ASSIGNMENT({effectivity},'actual',({item}))")

    def stay(self, asset, slot, item, start=None, end=None, kind="realized", duration="$"):
        view = self.view(item, "planned" if kind == "planned" else "realized")
        fitting = self.fitting(self.slot(asset, slot, kind), view)
        if start or end:
            self.period(fitting, start, end, duration)
        return self

    def flight(self, asset, start, end):
        method = self.add("ACTIVITY_METHOD('flight',$,$,'')")
        flight = self.add(f"ACTIVITY_ACTUAL('F','',$,{method})", len(self.records))
        self.add(f"APPLIED_ACTIVITY_ASSIGNMENT({flight},({self.product(asset)}),'aircraft')")
        for role, when in (("start", start), ("end", end)):
            if when:
                self.add(f"DATE_OR_DATE_TIME_ASSIGNMENT({self.moment(when)},'{role}',({flight}))")
        return self

    def write(self, path):
        lines = (f"{number}={record};" for (record, _), number in self.records.items())
        path.write_text(exchange_text("\n".join(lines)))
        return path


def files(folder, *contents):
    """A file for each list of stays: a.stp, b.stp and so on."""
    paths = []
    for letter, stays in zip("abcdefgh", contents, strict=False):
        builder = Builder()
        for stay in stays:
            builder.stay(*stay)
        paths.append(builder.write(folder / f"{letter}.stp"))
    return paths


def muddle(seed, count=14):
    """Stays for three files that repeat, close and contradict one another."""
    rng = random.Random(seed)
    contents = [[], [], []]
    for _ in range(count):
        asset, slot = rng.choice(["A", "B", "C@AIR"]), rng.choice(["ENG-L", "ENG-R"])
        item = rng.choice(["E1", "E2@X", "E3@X", "E3@Y", "E4", "PN-5"])
        start = rng.randrange(2010, 2022)
        kind = rng.choice(["realized"] * 6 + ["planned", "planned", "design"])
        for stays in rng.sample(contents, rng.choice([1, 1, 2, 3])):
            end = rng.choice([None, None, start + 2, start + 2, start + 2, start + 3, start - 1])
            owners = rng.random() < 0.5
            named = (asset, item) if owners else (asset[0], item.replace("E2@X", "E2"))
            stays.append((named[0], slot, named[1], start, end, kind))
    return contents
