"""The structure of the facts in SHACL Core, derived from the declarations of their terms."""

from collections.abc import Iterator
from typing import NamedTuple

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.turtle import Blank, Prefixes, statement
from steplift.ontology.owl.core import declarations
from steplift.ontology.owl.declarations import Declarations, Pair
from steplift.ontology.shacl.terms import TOO_FEW, TOO_MANY, message, too_few, too_many

FACT_SHAPES = vocabulary.ROOT + "shapes/fact"
_PREFIXES = Prefixes({**vocabulary.PREFIXES, "fact-shape": FACT_SHAPES + "#"})
_WORDS = {
    "sh:datatype": ("be an", "is not an"),
    "sh:in": ("be one of", "is none of"),
    "sh:lessThan": ("be less than its", "is not less than its"),
    "sh:lessThanOrEquals": ("not be beyond its", "is beyond its"),
    "sh:minInclusive": ("be at least", "is less than"),
    "sh:maxInclusive": ("be at most", "is more than"),
}
"""What a value must do, and what one does that breaks the constraint."""


class ValueRule(NamedTuple):
    """A constraint that a property's declaration states in SHACL."""

    constraint: Pair
    requirement: str
    breach: str


def fact_shapes() -> str:
    """The shapes of the `fact:` classes, as Turtle. They need no ontology and no inference."""
    header = [
        ("a", "owl:Ontology"),
        ("dcterms:title", quoted("Shapes of the steplift facts")),
        ("rdfs:seeAlso", f"<{declarations('fact').iri}>"),
    ]
    shapes = (text for class_ in declarations("fact").classes for text in class_shapes(class_))
    return _PREFIXES.document([statement(f"<{FACT_SHAPES}>", header), *shapes])


def class_shapes(class_: str) -> list[str]:
    """The statements of a class's node shape, and of its own property shapes."""
    terms = declarations("fact")
    name = class_.replace("fact:", "fact-shape:")
    pairs: list[Pair] = [("a", "sh:NodeShape"), ("rdfs:label", quoted(class_))]
    pairs += [("sh:targetClass", one) for one in terms.family(class_)]
    if others := [one for other in terms.disjoint(class_) for one in terms.family(other)]:
        excluded = Blank(("sh:in", tuple(others)))
        why = message(f"The node is a {class_}, and also of a class that excludes that.")
        pairs.append(("sh:property", Blank(("sh:path", "rdf:type"), ("sh:not", excluded), why)))
    shapes = []
    for property_ in terms.properties(class_):
        for suffix, constraints in _checks(terms, class_, property_):
            shape = f"{name}.{property_.removeprefix('fact:')}{suffix}"
            pairs.append(("sh:property", shape))
            head = ("a", "sh:PropertyShape"), ("sh:path", property_)
            shapes.append(statement(shape, [*head, *constraints]))
    return [statement(name, pairs), *shapes]


def _checks(terms: Declarations, class_: str, property_: str) -> Iterator[tuple[str, list[Pair]]]:
    """The suffix and constraints of each shape for one property of a class.

    Each possible fault has its own shape, because a shape has only one message.
    """
    subject = f"The {property_} of this {terms.label(class_)}"
    ranges = [range_ for range_ in terms.ranges(property_) if range_ != "rdfs:Literal"]
    if "owl:DatatypeProperty" in terms.names(property_, "a"):
        wanted = " or ".join(ranges) or "literal"
        options = [("sh:datatype", range_) for range_ in ranges] or [("sh:nodeKind", "sh:Literal")]
    else:
        # A graph of facts does not give the classes of the records and instances that it names.
        classes = [one for range_ in ranges for one in terms.family(range_)]
        wanted = " or ".join(ranges) if classes else "IRI"
        options = [("sh:class", one) for one in classes] or [("sh:nodeKind", "sh:IRI")]
    fits: Pair = ("sh:or", tuple(map(Blank, options))) if options[1:] else options[0]
    article = "an" if wanted.startswith(("xsd:", "IRI")) else "a"
    yield "", [fits, message(f"{subject} is not {article} {wanted}.")]
    if terms.is_required(class_, property_):
        yield TOO_FEW, [("sh:minCount", "1"), too_few(subject, 1)]
    if terms.is_functional(property_):
        yield TOO_MANY, [("sh:maxCount", "1"), too_many(subject, 1)]
    for rule in value_rules(class_, property_):
        suffix = rule.constraint[0].replace("sh:", "-")
        yield suffix, [rule.constraint, message(f"{subject} {rule.breach}.")]


def value_rules(class_: str, property_: str) -> Iterator[ValueRule]:
    """The ``sh:`` constraints that are declared on a property and apply to this class.

    A comparison with another property applies only if the class has that property too.
    """
    terms = declarations("fact")
    having = [one for related in terms.lineage(class_) for one in terms.properties(related)]
    for parameter, value in terms.terms[property_]:
        if parameter.startswith("sh:") and (value not in terms.terms or value in having):
            shown = ", ".join(map(str, value)) if isinstance(value, tuple) else value
            must, does = _WORDS.get(parameter, (f"meet {parameter}", f"breaks {parameter}"))
            yield ValueRule((parameter, value), f"It must {must} {shown}.", f"{does} {shown}")
