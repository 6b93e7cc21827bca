"""What the graph says of the file itself: its provenance, its sections and its layouts."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.rdf import terms
from steplift.rdf.layouts import to_json
from steplift.rdf.lifting.instances import InstanceWriter
from steplift.rdf.lifting.values import ValueWriter
from steplift.step.exchange import Sectioned
from steplift.step.p21.population import Instance, Value


def write_file(values: ValueWriter) -> None:
    """Write the triples about the file: its name, hash, header, anchors, references, sections."""
    population = values.model.population
    name = os.path.basename(population.file).encode("utf-8", "replace").decode()
    header = [_named(values, keyword, record) for keyword, record in population.header]
    pairs = [
        (terms.TYPE, terms.FILE),
        (terms.TYPE, terms.PROV_ENTITY),
        (terms.FILE_NAME, quoted(name)),
        (terms.SHA256, quoted(population.digest)),
        *((terms.SCHEMA_NAME, quoted(name)) for name in dict.fromkeys(population.schema_names)),
        (terms.HEADER, values.list_of(header)),
        *((terms.SKIPPED, quoted(cause)) for cause in dict.fromkeys(population.skipped)),
    ]
    for property_, members in (
        (terms.ANCHORS, _anchors(values)),
        (terms.REFERENCES, _references(values)),
        (terms.SECTIONS, _sections(values)),
    ):
        if members:
            pairs.append((property_, values.list_of(members)))
    values.state(f"<{values.iris.file}>", pairs)


def xml_lines(values: ValueWriter, instances: Iterable[Instance]) -> Iterator[str]:
    """The uid of each instance of an XML file, and the instance that it is nested in."""
    if not (document := values.model.population.xml):
        return
    undefined = (node for node in document.nodes.values() if not node.entity)
    nodes = chain((document.nodes[instance.number] for instance in instances), undefined)
    while batch := list(islice(nodes, 1000)):
        lines = []
        for node in batch:
            subject = values.subject(node.number)
            if node.uid:
                lines.append(f"{subject} {terms.UID} {quoted(node.uid)} .\n")
            if node.parent:
                lines.append(
                    f"{subject} {terms.NESTED_IN} {values.subject(node.parent.number)} .\n"
                )
        yield "".join(lines)


def _named(values: ValueWriter, name: str, parameters: tuple[Value, ...]) -> str:
    """Write a blank node with an ``sl:name`` and ``sl:parameters``, and return it."""
    listed = values.positional(parameters)
    return values.node((terms.NAME, quoted(name)), (terms.PARAMETERS, listed))


def _anchors(values: ValueWriter) -> list[str]:
    """Write a node for each entry of the ANCHOR section, and return the nodes."""
    nodes = []
    for name, value, tags in values.model.population.anchors:
        node = _named(values, name, (value,))
        values.state(node, [(terms.RESOURCE, f"<{vocabulary.anchor(name, values.iris)}>")])
        if tags:
            listed = values.list_of([_named(values, tag, (item,)) for tag, item in tags])
            values.state(node, [(terms.TAGS, listed)])
        nodes.append(node)
    return nodes


def _references(values: ValueWriter) -> list[str]:
    """Write a node for each entry of the REFERENCE section, and return the nodes."""
    nodes = []
    for name, written in values.model.population.references.items():
        key = int(name[1:])
        iri = values.iris.instance(key) if name[0] == "#" else values.iris.minted("value", key)
        values.state(f"<{iri}>", [(terms.NAME, quoted(name)), *values.resource(written)])
        nodes.append(f"<{iri}>")
    return nodes


def _sections(values: ValueWriter) -> list[str]:
    """Write and return a node for each DATA section; return none for a single unnamed one.

    The first section lists its instances only if the sections have several schemas.
    """
    population = values.model.population
    numbers = iter(population.instances)
    nodes: list[str] = []
    for parameters, size in population.sections:
        node = values.iris.minted("section", len(nodes) + 1)
        held = islice(numbers, size) if len(population.sections) > 1 else iter(())
        if nodes or isinstance(values.model, Sectioned):
            values.state(f"<{node}>", ((terms.HOLDS, values.subject(number)) for number in held))
        else:
            next(islice(held, size, None), None)
        if parameters is not None:
            values.state(f"<{node}>", [(terms.PARAMETERS, values.positional(parameters))])
        nodes.append(f"<{node}>")
    plain = len(nodes) == 1 and population.sections[0].parameters is None
    return [] if plain else nodes


def write_layouts(writer: InstanceWriter) -> None:
    """Write the layouts, and the checksums of renamed attributes, that lowering needs."""
    values, writers = writer.values, [writer, *writer.parts]
    reals = not any(each.values.integer_for_real for each in writers)
    records: dict[str, list[int]] = {}
    for plan in sorted(writer.all_plans(), key=lambda plan: plan.described is not None):
        layout = plan.layout._replace(computed=tuple(plan.computed))
        if plan.described is not None or plan.default:
            record = to_json(layout, reals=reals)
            # Values by position carry their own count, so two forms may have one record.
            if record not in records:
                records[record] = list(plan.described or ())
            elif records[record]:
                records[record] += plan.described or ()
    types = (layout for each in writers for layout in each.values.types.values())
    records |= {to_json(layout, reals=reals): [] for layout in types}
    renamed: Counter[str] = Counter()
    for each in writers:
        renamed.update(each.renamed)
    sums = (f'"{property_[1:-1]} {total:x}"' for property_, total in renamed.items())
    values.state(f"<{values.iris.file}>", ((terms.RENAMED_CHECKSUM, text) for text in sums))
    nodes = [f"<{values.iris.minted('layout', n + 1)}>" for n in range(len(records))]
    values.state(f"<{values.iris.file}>", ((terms.LAYOUT, node) for node in nodes))
    for node, (record, numbers) in zip(nodes, records.items(), strict=True):
        values.state(node, [(terms.RECORD, quoted(record))])
        values.state(node, ((terms.DESCRIBES, values.subject(number)) for number in numbers))
