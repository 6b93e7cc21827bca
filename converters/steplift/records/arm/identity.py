"""Which thing a product is, in terms that all files share: number, part, owner and aliases."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from steplift import vocabulary
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.periods import Period, Periods
from steplift.records.arm.reader import Reader
from steplift.records.arm.times import Times
from steplift.records.model import Alias, Description, Thing
from steplift.step.p21.population import Instance

_ORGANIZATION = "organization_or_person_in_organization_assignment"
_SERIAL = frozenset({"serial", "serialnumber", "serialno", "sn", "esn", "msn", "individual"})
_PART = frozenset({"part", "partnumber", "pn", "model"})
_OWNER = frozenset({"owner", "owning", "owned", "ownership"})
_MAKER = frozenset({"manufacturer", "maker", "builder"})
_OWNS_THE_THING = 3


class Identities:
    def __init__(self, reader: Reader, assignments: Assignments, times: Times) -> None:
        self._reader, self._assignments = reader, assignments
        self._periods = Periods(reader, assignments, times)
        self._things: dict[Instance, Thing] = {}
        self._names: dict[Instance, str] = {}
        self._individuals = {
            reader.follow(version, "of_product")
            for version in reader.every("product_as_individual_version")
        }
        self._individuals.update(reader.every("product_as_individual"))
        self._designs: dict[Instance | None, set[Instance | None]] = defaultdict(set)
        for name in ("product_design", "product_design_version"):
            for link in reader.every(f"{name}_to_individual"):
                individual = self.product(reader.follow(link, "individual_product"))
                self._designs[individual].add(self.product(reader.follow(link, name)))

    def product(self, instance: Instance | None) -> Instance | None:
        """The product behind a view or a version."""
        reader = self._reader
        instance = reader.follow(instance, "defined_version") or instance
        instance = reader.follow(instance, "of_product") or instance
        return instance if "product" in reader.entities(instance) else None

    def individual(self, instance: Instance | None) -> Instance | None:
        """The same, if it is one physical thing."""
        product = self.product(instance) if self._individuals else None
        return product if product in self._individuals else None

    def name(self, thing: Instance | None) -> str:
        """The id of a product or the like; where that is a placeholder, an assigned one."""
        if thing is None:
            return ""
        if thing not in self._names:
            own = self._reader.text(thing, "id")
            self._names[thing] = own or self._reader.text(self._identifying(thing), "identifier")
        return self._names[thing]

    def of(self, product: Instance) -> Thing:
        """An asset or an item."""
        if product not in self._things:
            self._things[product] = self._thing(product)
        return self._things[product]

    def slot(self, product: Instance, version: Instance | None, asset: Thing | None) -> Thing:
        """A slot is identified within its asset."""
        shown = self.name(product)
        if not (name := shown.strip()):
            return Thing(self._local("slot", version or product, asset), shown, "")
        iri = vocabulary.slot_identity(
            name, asset and asset.iri, "" if asset else self.name(version)
        )
        return Thing(iri, shown, name)

    def records(self) -> Iterator[Description | Alias]:
        """Of every individual, and of each other product that has been asked for."""
        reader = self._reader
        for product in reader.every("product_as_individual"):
            self.of(product)
        for product, thing in self._things.items():
            yield Description(
                reader.place_of("thing", product), thing, reader.text(product, "name")
            )
            if not thing.individual:
                continue
            assigned = {thing.number}
            for assignment in self._identifications(product):
                alias = reader.text(assignment, "identifier").strip()
                assigned.add(alias)
                if alias == thing.number or self._is_part_number(assignment):
                    continue
                periods = self._periods.of(assignment)
                for period in [Period(assignment, None, None)] if periods is None else periods:
                    if not period.planned:
                        place = reader.place_of("alias", assignment, product, period.effectivity)
                        yield Alias(place, thing, alias, period.start, period.end)
            if (own := thing.id.strip()) and own not in assigned:
                yield Alias(reader.place_of("alias", product), thing, own, None, None)

    def _local(self, kind: str, instance: Instance, asset: Thing | None = None) -> str:
        key = self._reader.key(instance)
        return self._reader.iris.minted(kind, f"{asset.iri}-{key}" if asset else key)

    def _thing(self, product: Instance) -> Thing:
        individual, shown = product in self._individuals, self.name(product)
        number, identifying = shown.strip(), self._identifying(product)
        if identifying and individual and self._assignments.role(identifying) & _SERIAL:
            number = self._reader.text(identifying, "identifier").strip()
        part = self._part(product) if individual else ""
        if not number:
            return Thing(self._local("thing", product), shown, "", individual, part=part)
        rank, owner = self._owner(product, number)
        iri = vocabulary.identity(number, owner, individual=individual)
        return Thing(
            iri, shown, number, individual, owner, bool(owner) and rank != _OWNS_THE_THING, part
        )

    def _part(self, product: Instance) -> str:
        names = {self.name(design).strip() for design in self._designs.get(product, ())} - {""}
        names = names or {
            self._reader.text(assignment, "identifier").strip()
            for assignment in self._identifications(product)
            if self._is_part_number(assignment)
        }
        if len(names) > 1:
            cause = f"is an individual of {len(names)} parts; it is taken as one of {min(names)!r}"
            self._reader.doubt(product, cause, "Individual.two_parts")
        return min(names, default="")

    def _is_part_number(self, assignment: Instance) -> bool:
        role = self._assignments.role(assignment)
        return bool(role & _PART) and not role & _SERIAL

    def _identifications(self, thing: Instance) -> list[Instance]:
        found = self._assignments.on(thing, "identification_assignment")
        return [one for one in found if self._reader.text(one, "identifier")]

    def _identifying(self, thing: Instance) -> Instance | None:
        """A serial number first and an alias last. Order in the file never decides."""
        reader = self._reader

        def rank(assignment: Instance) -> tuple[bool, bool, str]:
            role = self._assignments.role(assignment)
            alias = "alias" in role or "alias_identification" in reader.entities(assignment)
            return alias, not role & _SERIAL, reader.text(assignment, "identifier")

        found = self._identifications(thing)
        if thing in self._individuals:
            found = [one for one in found if not self._is_part_number(one)]
        return min(found, key=rank, default=None)

    def _owner(self, product: Instance, number: str) -> tuple[int, str]:
        """Who gave the number: an organization on its identification, else on the product."""
        reader, assignments = self._reader, self._assignments
        candidates: list[tuple[int, Instance]] = []
        for identification in assignments.on(product, "identification_assignment"):
            if reader.text(identification, "identifier").strip() == number:
                for assignment in assignments.on(identification, _ORGANIZATION):
                    candidates.append(
                        (0 if assignments.role(assignment) & _OWNER else 1, assignment)
                    )
        for assignment in assignments.on(product, _ORGANIZATION):
            role = assignments.role(assignment)
            # Operators, custodians and the like come and go while the thing stays the same.
            if role & _OWNER:
                candidates.append(
                    (2 if role & {"id", "identifier"} else _OWNS_THE_THING, assignment)
                )
            elif role & _MAKER or not role:
                candidates.append((4, assignment))
        named = ((rank, self._organization(assignment)) for rank, assignment in candidates)
        return min((pair for pair in named if pair[1]), default=(0, ""))

    def _organization(self, assignment: Instance) -> str:
        party = self._reader.follow(assignment, "assigned_entity")
        party = self._reader.follow(party, "containing_organization") or party
        return (self.name(party) or self._reader.text(party, "name")).strip()
