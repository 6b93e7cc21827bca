"""From the triples about one node back to its record."""

from __future__ import annotations

from steplift.rdf import terms
from steplift.rdf.formats.chunks import Node
from steplift.rdf.layouts import Field, InstanceLayout
from steplift.rdf.lowering.decoding import ValueReader
from steplift.rdf.lowering.index import Unwritable, brief, distinct, only
from steplift.step.p21.population import DERIVED, NO_VALUE, Form, Instance, Ref, Unreadable, Value
from steplift.step.p21.writer import spelled


class RecordReader:
    def __init__(self, values: ValueReader, unreadable: list[Unreadable] | None = None) -> None:
        self.values = values
        self._unreadable = unreadable
        """If given, a value that has no Part 21 form is noted here instead of refused."""
        self.one_name: list[str] = []
        """Values that the graph states under only some of their attribute's names."""
        self._forms: dict[Form, Form] = {}

    def instance(self, number: int, node: Node, layout: InstanceLayout) -> Instance:
        """Build an instance from a node's triples, removing those used from `node`."""
        misfits = self._by_position(node, terms.MISFIT, terms.ATTRIBUTE)
        unknown = self._by_position(node, terms.PART, terms.ENTITY)
        surplus = list(reversed(misfits.pop(None, ())))
        empty = set(node.pop(terms.EMPTY, ()))
        values: list[Value] = []
        counts = []
        for _, fields, class_ in layout.parts:
            start = len(values)
            if class_ and layout.complex:
                values += unknown.pop(class_, ())
            elif class_:
                listed = only(node.pop(terms.PARAMETERS, []), terms.PARAMETERS)
                values += self.values.values(listed)
            for field in fields:
                if field.shape != "surplus":
                    values.append(self._field(number, node, field, misfits, empty))
                elif surplus:
                    values.append(surplus.pop())
            counts.append(len(values) - start)
        if surplus or misfits or unknown or empty:
            raise Unwritable(
                "its record has no place for one of its sl:misfit, sl:part or sl:empty"
            )
        self.values.classes[number] = layout.leaves[0] if layout.leaves else ""
        form = Form(tuple([part[0] for part in layout.parts]), tuple(counts), layout.complex)
        return Instance(number, self._forms.setdefault(form, form), tuple(values))

    def refuse(
        self, number: int, property_: str | None, error: Unwritable, objects: list[str]
    ) -> None:
        """Raise the error, or note it with the instances that `objects` lead to."""
        if self._unreadable is None:
            raise error
        numbers = map(self.values.number, self.values.index.reachable(objects))
        iri = property_[1:-1] if property_ else None
        mentions = tuple(filter(None, numbers))
        self._unreadable.append(Unreadable(number, iri, str(error), error.component, mentions))

    def _field(
        self,
        number: int,
        node: Node,
        field: Field,
        misfits: dict[str | None, tuple[Value, ...]],
        empty: set[str],
    ) -> Value:
        """Read a field's value. In tolerant mode, an unwritable one is noted and is `NO_VALUE`."""
        if self._unreadable is None:
            return self._value(number, node, field, misfits, empty)
        objects = [term for name in field.properties for term in node.get(name, ())]
        try:
            return self._value(number, node, field, misfits, empty)
        except Unwritable as error:
            self.refuse(number, field.properties[0], error, objects)
        for name in field.properties:
            node.pop(name, None)
            misfits.pop(name, None)
            empty.discard(name)
        return NO_VALUE

    def _by_position(
        self, node: Node, property_: str, key: str
    ) -> dict[str | None, tuple[Value, ...]]:
        """Remove a node's ``sl:misfit`` or ``sl:part`` links; return their values by `key`."""
        found: dict[str | None, tuple[Value, ...]] = {}
        for term in distinct(node.pop(property_, [])):
            holder = self.values.index.visit(term)
            name = only(holder.get(key, []), key)
            listed = self.values.values(only(holder.get(terms.PARAMETERS, []), terms.PARAMETERS))
            if found.setdefault(name, listed) != listed:
                raise Unwritable(f"it has two {brief(property_)} nodes for one place")
        return found

    def _value(
        self,
        number: int,
        node: Node,
        field: Field,
        misfits: dict[str | None, tuple[Value, ...]],
        empty: set[str],
    ) -> Value:
        """Take one field's value from its triples, its ``sl:misfit`` or its ``sl:empty`` mark."""
        shape, _, properties = field
        stated = None if shape == "*" else self._stated(number, node, field)
        is_empty = bool(empty) and not empty.isdisjoint(properties)
        if is_empty:
            empty.difference_update(properties)
        if misfits and properties[0] in misfits:
            listed = misfits.pop(properties[0])
            if len(listed) != 1:
                raise Unwritable(f"the sl:misfit of {brief(properties[0])} should list one value")
            # A SET that repeats a member stands both ways; an edit to its property prevails.
            (misfit,) = listed
            if shape.startswith("set") and type(misfit) is tuple:
                if set(misfit) == set(stated or ()):
                    return misfit
            elif stated is None:
                return misfit
        if shape == "*":
            return DERIVED
        if shape == "one":
            return stated[0] if stated else () if is_empty else None
        return tuple(stated) if stated else () if is_empty or shape == "set" else None

    def _stated(self, number: int, node: Node, field: Field) -> list[Value] | None:
        """The values of a property, which must be the same under each of its names."""
        found: list[Value] | None = None
        first, lacking = "", ""
        for property_ in field.properties:
            objects = node.pop(property_, None)
            if objects is None:
                lacking = property_
                continue
            if field.shape == "one":
                only(objects, property_)
            try:
                depth = 1 if field.shape == "one" else 2
                values = [self.values.value(term, field.kind, depth) for term in distinct(objects)]
            except Unwritable as error:
                raise Unwritable(f"{brief(property_)}: {error}", error.component) from None
            if len(values) > 1:
                values.sort(key=_order)
            if found is None:
                found, first = values, property_
            elif spelled(tuple(found)) != spelled(tuple(values)):
                raise Unwritable(
                    f"{brief(first)} and {brief(property_)} are two names of one attribute but"
                    " have different values: change both, or delete one"
                )
        if found and lacking:
            self.one_name.append(f"#{number} has {brief(first)} but not {brief(lacking)}")
        return found


def _order(value: Value) -> tuple[int, str]:
    """The sort key for a SET's members, so that the order of the triples does not matter."""
    return (value, "") if type(value) is Ref else (0, spelled(value))
