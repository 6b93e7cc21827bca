"""Which thing a product is, in terms that every file shares: its number and that number's owner."""

from __future__ import annotations

from steplift import vocabulary
from steplift.p21.population import Instance
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.reader import Records
from steplift.records.model import Node

_ORGANIZATION = "organization_or_person_in_organization_assignment"
_SERIAL = frozenset({"serial", "serialnumber", "serialno", "sn", "esn", "msn"})
_OWNER = frozenset({"owner", "owning", "owned", "ownership"})
_MAKER = frozenset({"manufacturer", "maker", "builder"})


class Identities:
    def __init__(self, records: Records, assignments: Assignments) -> None:
        self._records = records
        self._assignments = assignments
        self.products: dict[Instance, tuple[str, Node]] = {}
        """Each product met so far, with the id that history shows and its node."""
        self._names: dict[Instance, str] = {}
        self._individuals = {
            records.follow(version, "of_product")
            for version in records.every("product_as_individual_version")
        }

    def name(self, thing: Instance | None) -> str:
        """The id of a product or the like; where that is a placeholder, an assigned one."""
        if thing is None:
            return ""
        if thing not in self._names:
            own = self._records.text(thing, "id")
            self._names[thing] = own or self._records.text(self._identifying(thing), "identifier")
        return self._names[thing]

    def of(self, product: Instance) -> tuple[str, Node]:
        """The id and the node of an asset or an item."""
        if product not in self.products:
            self.products[product] = self.name(product), self._node(product)
        return self.products[product]

    def slot(self, product: Instance, version: Instance | None, asset: Node | None) -> Node:
        """A slot is identified within its asset."""
        name = self.name(product).strip()
        if not name:
            return Node(self._local("slot", version or product, asset), "")
        if asset is None:
            return Node(vocabulary.slot_identity(name, None, self.name(version)), name)
        ownerless = asset.ownerless and vocabulary.slot_identity(name, asset.ownerless)
        return Node(vocabulary.slot_identity(name, asset.iri), name, ownerless=ownerless)

    def _local(self, kind: str, instance: Instance, asset: Node | None = None) -> str:
        key = self._records.key(instance)
        return self._records.iris.minted(kind, f"{asset.iri}-{key}" if asset else key)

    def _node(self, product: Instance) -> Node:
        records = self._records
        individual = product in self._individuals
        individual |= "product_as_individual" in records.entities(product)
        number = self.name(product).strip()
        identifying = self._identifying(product)
        assigned = records.text(identifying, "identifier").strip()
        if identifying and individual and self._assignments.role(identifying) & _SERIAL:
            number = assigned
        if not number:
            return Node(self._local("thing", product), "", individual)
        iri = vocabulary.identity(number, individual=individual)
        owner = self._owner(product, number)
        if not owner:
            return Node(iri, number, individual)
        owned = vocabulary.identity(number, owner, individual=individual)
        return Node(owned, number, individual, owner, iri)

    def _identifying(self, thing: Instance) -> Instance | None:
        """A serial number first and an alias last. Order in the file never decides."""
        records = self._records

        def rank(assignment: Instance) -> tuple[bool, bool, str]:
            role = self._assignments.role(assignment)
            alias = "alias" in role or "alias_identification" in records.entities(assignment)
            return alias, not role & _SERIAL, records.text(assignment, "identifier")

        found = self._assignments.on(thing, "identification_assignment")
        return min((a for a in found if records.text(a, "identifier")), key=rank, default=None)

    def _owner(self, product: Instance, number: str) -> str:
        """Who gave the number: an organization on its identification, else on the product."""
        records, assignments = self._records, self._assignments
        candidates: list[tuple[int, Instance]] = []
        for identification in assignments.on(product, "identification_assignment"):
            if records.text(identification, "identifier").strip() == number:
                for assignment in assignments.on(identification, _ORGANIZATION):
                    candidates.append(
                        (0 if assignments.role(assignment) & _OWNER else 1, assignment)
                    )
        for assignment in assignments.on(product, _ORGANIZATION):
            role = assignments.role(assignment)
            # Operators, custodians and the like come and go while the thing stays the same.
            if role & _OWNER:
                candidates.append((2 if role & {"id", "identifier"} else 3, assignment))
            elif role & _MAKER or not role:
                candidates.append((4, assignment))
        named = ((rank, self._organization(assignment)) for rank, assignment in candidates)
        return min((pair for pair in named if pair[1]), default=(0, ""))[1]

    def _organization(self, assignment: Instance) -> str:
        party = self._records.follow(assignment, "assigned_entity")
        party = self._records.follow(party, "containing_organization") or party
        return (self.name(party) or self._records.text(party, "name")).strip()
