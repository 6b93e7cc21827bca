"""The content of an exchange file, with no schema applied.

Each instance is a flat tuple of values and a shared `Form`. The lifter, the mapping engine and the
evaluator plan their work once for each form, not for each instance.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from steplift.step.xml.nodes import Document


class Ref(int):
    """``#17``"""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"#{int(self)}"


class Real(float):
    """A real written with more digits than a double holds; `text` keeps them."""

    __slots__ = ("text",)
    text: str


class Enum(str):
    """``.AHEAD.``, in upper case and without the dots. Booleans are T and F, UNKNOWN is U."""

    __slots__ = ()


class Binary(str):
    """``"0FF"``, without the quotes."""

    __slots__ = ()


class Named(str):
    """``@20``, ``#INCH`` or ``@PI``: a value held in another file, or a schema's constant."""

    __slots__ = ()


class Resource(str):
    """``<other.stp#axis>`` in an anchor, without the brackets."""

    __slots__ = ()


class Derived:
    """The type of ``*``."""

    def __repr__(self) -> str:
        return "*"

    def __reduce__(self) -> str:
        return "DERIVED"


DERIVED = Derived()


class Typed:
    """``LENGTH_MEASURE(2.5)``, with the keyword in upper case."""

    __slots__ = ("keyword", "value")

    def __init__(self, keyword: str, value: Value) -> None:
        self.keyword = keyword
        self.value = value

    def __eq__(self, other: object) -> bool:
        return type(other) is Typed and (self.keyword, self.value) == (other.keyword, other.value)

    def __hash__(self) -> int:
        return hash((self.keyword, self.value))

    def __repr__(self) -> str:
        return f"{self.keyword}({self.value!r})"


Value: TypeAlias = "int | float | str | Typed | Derived | tuple[Value, ...] | None"
"""None is ``$``. Ref, Real, Enum and Binary equal their plain twins: tell them by `type`."""


def references(value: Value) -> list[int]:
    """The numbers that a Part 21 value mentions, at any depth."""
    if type(value) is Ref:
        return [value]
    if type(value) is Typed:
        return references(value.value)
    found: list[int] = []
    if type(value) is tuple:
        for element in value:
            if type(element) is Ref:
                found.append(element)
            elif type(element) is tuple or type(element) is Typed:
                found += references(element)
    return found


class Form(NamedTuple):
    """What records have in common; ``schema.layout(*form)`` says what it means."""

    keywords: tuple[str, ...]
    """In upper case: one, or those of a complex instance in the order written."""
    counts: tuple[int, ...]
    """How many values follow each keyword."""
    complex: bool = False


class Instance:
    __slots__ = ("_lag", "form", "number", "values")

    def __init__(
        self, number: int, form: Form, values: tuple[Value, ...], line: int | None = None
    ) -> None:
        self.number = number
        self.form = form
        """Instances of one form share one object."""
        self.values = values
        """Those of all the parts, one after another."""
        # Lines tend to keep pace with numbers, and a small integer takes no memory of its own.
        self._lag = None if line is None else line - number

    @property
    def line(self) -> int | None:
        return None if self._lag is None else self.number + self._lag

    def __repr__(self) -> str:
        return f"<#{self.number} {'+'.join(self.form.keywords)}{self.values!r}>"


class Origin(NamedTuple):
    """The MIM instance of a mapped ARM object that has another number than it."""

    number: int
    facet: str
    """A lower-case name that tells apart the ARM objects of one MIM instance. It is empty for an
    instance that the file has in ARM form, beside sections that are mapped."""


class Section(NamedTuple):
    """One DATA section."""

    parameters: tuple[Value, ...] | None
    """Its name and its schema, where it has them."""
    size: int
    """How many of the population's instances, taken in order, are in it."""

    @property
    def name(self) -> str | None:
        first = self.parameters[0] if self.parameters else None
        return first if type(first) is str else None

    @property
    def schema_names(self) -> list[str]:
        """The schema names in the section's parameters, as written. The standard asks for one."""
        named = self.parameters[1] if self.parameters and len(self.parameters) > 1 else None
        return [n for n in (named if type(named) is tuple else (named,)) if type(n) is str]


class AnchorEntry(NamedTuple):
    """A name by which other files can refer to something in this one."""

    name: str
    value: Value
    tags: tuple[tuple[str, Value], ...] = ()


class Unreadable(NamedTuple):
    """Part of an edited graph that no record can hold."""

    number: int
    property: str | None
    """The IRI of the attribute, whose value is then `NO_VALUE`."""
    cause: str
    component: str
    """The SHACL constraint component that it offends, such as ``MaxCount``."""
    mentions: tuple[int, ...]
    """The instances that it may be meant to refer to."""


NO_VALUE = Named("@0")
"""No file can hold it, since names count from 1."""
NO_ENTITY = Form(("!UNREADABLE",), (0,))
"""The form of a node whose classes give no record."""


class Population:
    def __init__(self, file: str, digest: str) -> None:
        self.file = file
        """The path as the user gave it, for messages."""
        self.digest = digest
        """The SHA-256 of the file's content, in hexadecimal."""
        self.header: list[tuple[str, tuple[Value, ...]]] = []
        """Each header record's keyword and values."""
        self.header_lines: list[int] = []
        self.instances: dict[int, Instance] = {}
        self.sections: list[Section] = []
        self.section_lines: list[int] = []
        self.anchors: list[AnchorEntry] = []
        self.references: dict[str, str] = {}
        """The REFERENCE section: ``#10`` or ``@20``, and the IRI that it stands for."""
        self.skipped: list[str] = []
        """What was passed over to keep going, each with its line and cause."""
        self.unreadable: list[Unreadable] = []
        """Only where RDF is read to be validated."""
        self.origins: dict[int, Origin] | None = None
        """Set only in a mapped ARM view. An object not in it has its MIM instance's number."""
        self.schema_paths: tuple[str, ...] = ()
        """What ``--schema`` gave when its schema was chosen."""
        self.governors: list[str] | None = None
        """Set only in a part of a file: the schema that its sections name."""
        self.guests: dict[int, Instance | None] = {}
        """In such a part, what it refers to in the rest; None for what it cannot read."""
        self.xml: Document | None = None
        """Set only for a STEP XML file. Its instances are made from this once it has a schema."""

    @property
    def schema_names(self) -> list[str]:
        """The strings of FILE_SCHEMA, as written."""
        for keyword, values in self.header:
            if keyword == "FILE_SCHEMA" and values:
                names = values[0] if isinstance(values[0], tuple) else values
                return [name for name in names if isinstance(name, str)]
        return []

    @property
    def external(self) -> set[int]:
        """The numbers of the instances that the REFERENCE section places in other files."""
        return {int(name[1:]) for name in self.references if name[0] == "#"}

    def source_number(self, number: int) -> int:
        """The number that the user finds in the file, for an instance or a mapped object."""
        origin = self.origins.get(number) if self.origins else None
        return origin.number if origin else number

    def label(self, number: int) -> str:
        """How a message names an instance: ``#17``, or in XML ``uid 'view-1'``."""
        number = int(self.source_number(number))
        node = self.xml.nodes.get(number) if self.xml else None
        return f"uid {node.uid!r}" if node and node.uid else f"#{number}"
