"""Identifying a product in terms that all files share: its number, part, owner and aliases."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from steplift import vocabulary
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.periods import Periods, Validity
from steplift.records.arm.reader import StepReader
from steplift.records.arm.times import TimeReader
from steplift.records.model import Alias, Description, Thing
from steplift.step.p21.population import Instance

_ORGANIZATION = "organization_or_person_in_organization_assignment"
_SERIAL = frozenset({"serial", "serialnumber", "serialno", "sn", "esn", "msn", "individual"})
_PART = frozenset({"part", "partnumber", "pn", "model"})
_OWNER = frozenset({"owner", "owning", "owned", "ownership"})
_MAKER = frozenset({"manufacturer", "maker", "builder"})
_OWNS_THE_THING = 3


class Identities:
    def __init__(self, reader: StepReader, assignments: Assignments, times: TimeReader) -> None:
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
        """The product of a view or a version. For a product, the product itself."""
        reader = self._reader
        instance = reader.follow(instance, "defined_version") or instance
        instance = reader.follow(instance, "of_product") or instance
        return instance if "product" in reader.entities(instance) else None

    def individual(self, instance: Instance | None) -> Instance | None:
        """The product of a view, version or product, but only if that is one physical thing."""
        product = self.product(instance) if self._individuals else None
        return product if product in self._individuals else None

    def name(self, thing: Instance | None) -> str:
        """An instance's id or, if that is missing or a placeholder, an assigned identifier."""
        if thing is None:
            return ""
        if thing not in self._names:
            own = self._reader.text(thing, "id")
            self._names[thing] = own or self._reader.text(self._identifying(thing), "identifier")
        return self._names[thing]

    def of(self, product: Instance) -> Thing:
        """The `Thing` (an asset or an item) that a product stands for."""
        if product not in self._things:
            self._things[product] = self._thing(product)
        return self._things[product]

    def slot(self, product: Instance, version: Instance | None, asset: Thing | None) -> Thing:
        """The `Thing` for a slot, which is identified by its id within its asset."""
        shown = self.name(product)
        if not (name := shown.strip()):
            return Thing(self._file_local_iri("slot", version or product, asset), shown, "")
        version_id = "" if asset else self.name(version)
        iri = vocabulary.slot_identity(name, asset and asset.iri, version_id)
        return Thing(iri, shown, name)

    def records(self) -> Iterator[Description | Alias]:
        """The names and aliases of all individuals, and the names of other products in use."""
        reader = self._reader
        for product in reader.every("product_as_individual"):
            self.of(product)
        for product, thing in self._things.items():
            name = reader.text(product, "name")
            yield Description(reader.place_of("thing", product), thing, name)
            if not thing.individual:
                continue
            assigned = {thing.number}
            for assignment in self._identifications(product):
                alias = reader.text(assignment, "identifier").strip()
                assigned.add(alias)
                if alias == thing.number or self._is_part_number(assignment):
                    continue
                periods = self._periods.of(assignment)
                for period in [Validity(assignment, None, None)] if periods is None else periods:
                    if not period.planned:
                        place = reader.place_of("alias", assignment, product, period.effectivity)
                        yield Alias(place, thing, alias, period.start, period.end)
            if (own := thing.id.strip()) and own not in assigned:
                yield Alias(reader.place_of("alias", product), thing, own, None, None)

    def _file_local_iri(self, kind: str, instance: Instance, asset: Thing | None = None) -> str:
        """An IRI within this file, for a thing or a slot that has no identifier."""
        key = self._reader.key(instance)
        return self._reader.iris.minted(kind, f"{asset.iri}-{key}" if asset else key)

    def _thing(self, product: Instance) -> Thing:
        """Build a product's `Thing` from its number, owner and part number."""
        individual, shown = product in self._individuals, self.name(product)
        number, identifying = shown.strip(), self._identifying(product)
        if identifying and individual and self._assignments.role(identifying) & _SERIAL:
            number = self._reader.text(identifying, "identifier").strip()
        part = self._part_number(product) if individual else ""
        if not number:
            return Thing(self._file_local_iri("thing", product), shown, "", individual, part=part)
        rank, owner = self._owner(product, number)
        iri = vocabulary.identity(number, owner, individual=individual)
        issued = bool(owner) and rank != _OWNS_THE_THING
        return Thing(iri, shown, number, individual, owner, issued, part)

    def _part_number(self, product: Instance) -> str:
        """An individual's part number, or empty. Of several, the first in order, with a doubt."""
        names = {self.name(design).strip() for design in self._designs.get(product, ())} - {""}
        names = names or {
            self._reader.text(assignment, "identifier").strip()
            for assignment in self._identifications(product)
            if self._is_part_number(assignment)
        }
        if len(names) > 1:
            cause = (
                f"has {len(names)} part numbers, and {min(names)!r} is used. Check which is right"
            )
            self._reader.doubt(product, cause, "Individual.two_parts")
        return min(names, default="")

    def _is_part_number(self, assignment: Instance) -> bool:
        role = self._assignments.role(assignment)
        return bool(role & _PART) and not role & _SERIAL

    def _identifications(self, thing: Instance) -> list[Instance]:
        """The identification assignments of a thing whose identifier is not empty."""
        found = self._assignments.on(thing, "identification_assignment")
        return [one for one in found if self._reader.text(one, "identifier")]

    def _identifying(self, thing: Instance) -> Instance | None:
        """A thing's best identification: a serial number first, an alias last, ties by text."""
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
        """The rank and name of the organization that best qualifies a number; lower ranks win."""
        reader, assignments = self._reader, self._assignments
        candidates: list[tuple[int, Instance]] = []
        for identification in assignments.on(product, "identification_assignment"):
            if reader.text(identification, "identifier").strip() == number:
                for assignment in assignments.on(identification, _ORGANIZATION):
                    rank = 0 if assignments.role(assignment) & _OWNER else 1
                    candidates.append((rank, assignment))
        for assignment in assignments.on(product, _ORGANIZATION):
            role = assignments.role(assignment)
            # Other roles, such as operator, change over time and so cannot identify a thing.
            if role & _OWNER:
                rank = 2 if role & {"id", "identifier"} else _OWNS_THE_THING
                candidates.append((rank, assignment))
            elif role & _MAKER or not role:
                candidates.append((4, assignment))
        named = ((rank, self._organization(assignment)) for rank, assignment in candidates)
        return min((pair for pair in named if pair[1]), default=(0, ""))

    def _organization(self, assignment: Instance) -> str:
        """The id or name of the organization in an assignment, or of the person's employer."""
        party = self._reader.follow(assignment, "assigned_entity")
        party = self._reader.follow(party, "containing_organization") or party
        return (self.name(party) or self._reader.text(party, "name")).strip()
