"""All the records of one STEP XML file."""

from __future__ import annotations

from collections.abc import Iterator

from steplift.base.memory import collector_paused
from steplift.records.arm.extraction import exchange_records
from steplift.records.arm.reader import StepReader
from steplift.records.model import Place, Records, Remark, Source
from steplift.records.xml.reading import holder
from steplift.records.xml.restating import is_negative, restated
from steplift.records.xml.use import UseReader, stated_kind
from steplift.step.catalog.shipped import builtin
from steplift.step.exchange import Exchange, Model
from steplift.step.p21.population import Population
from steplift.step.xml.nodes import Node
from steplift.vocabulary import FileIris

_OF_STAYS = ("ItemInSlot", "IndividualAssemblyRelationship")


@collector_paused()
def xml_records(population: Population, iris: FileIris) -> Records:
    """All the records of a STEP XML file, with remarks on what could not be used."""
    assert population.xml
    model = Model(restated(population), builtin("arm"))
    records = exchange_records(Exchange(model), iris)
    nodes = (n for n in population.xml.nodes.values() if n.entity == "PropertyValueAssignment")
    if kinds := {node: kind for node in nodes if (kind := stated_kind(node))}:
        use = UseReader(StepReader(model, iris))
        for node, kind in kinds.items():
            records.extend([use.record(node, kind, _place(population, iris, node, "use"))])
    records.extend(_remarks(population, iris))
    return records


def _place(population: Population, iris: FileIris, node: Node, kind: str) -> Place:
    """The place of a record that an XML node states. `kind` goes into its IRI."""
    iri, source = iris.minted("record", f"{kind}-{node.number}"), Source(iris.file, population.file)
    return Place(iri, source, node.line, None, iris.instance(node.number), node.number)


def _remarks(population: Population, iris: FileIris) -> Iterator[Remark]:
    """Remarks on references to missing uids, and on negative effectivities of stays."""
    assert population.xml
    for count, (node, uid, line) in enumerate(population.xml.dangling, 1):
        cause = f"{population.label(node.number)} refers to uid {uid!r}, which is not in the file"
        place = _place(population, iris, node, f"dangling{count}")._replace(line=line)
        yield Remark(
            place, "Record.skipped", f"{cause}. Answers may be incomplete; correct the uid"
        )
    for node in population.xml.nodes.values():
        if node.entity == "EffectivityAssignment" and is_negative(node):
            subject = holder(node, "AssignedTo")
            if subject and subject.entity in _OF_STAYS:
                cause = "gives a period in which the item was not installed, which is not used"
                cause += ". State the periods in which it was installed instead"
                place = _place(population, iris, node, "negative")
                yield Remark(place, "Record.unreadable", f"{population.label(node.number)} {cause}")
