"""Reading an exchange file (ISO 10303-21, editions 1 to 3) into a Population."""

import hashlib
import os
import re

from steplift.base.errors import StepliftError, warn
from steplift.base.memory import collector_paused
from steplift.base.text import read_bytes
from steplift.step.p21 import tokens
from steplift.step.p21.bulk import BulkParser
from steplift.step.p21.encoding import decode_exchange
from steplift.step.p21.files import is_xml_name
from steplift.step.p21.header import header_faults, level_doubts
from steplift.step.p21.packing import unpacked
from steplift.step.p21.population import (
    AnchorEntry,
    Form,
    Instance,
    Population,
    Ref,
    Resource,
    Section,
    Value,
)
from steplift.step.p21.scanner import Scanner, Truncated
from steplift.step.p21.step_xml import is_step_xml

STRETCH = 1 << 16
"""How many characters the bulk parser takes at a time."""

_NEXT_RECORD = re.compile(
    tokens.wrappable(r"#(?:~[0-9]){1,99}\s*+=|\bE~N~D~S~E~C\s*+;"), re.IGNORECASE
)
_OCCURRENCE = re.compile(r"[#@]0*([1-9][0-9]{0,99})")


def read_population(
    path: str | os.PathLike[str], *, encoding: str | None = None, keep_going: bool = False
) -> Population:
    """Read a file, plain or packed. With `keep_going`, skip the instances that do not parse.

    A STEP XML file gives a population with `xml`, and as yet no instances.
    """
    file = os.fspath(path)
    data = read_bytes(file)
    population = Population(file, hashlib.sha256(data).hexdigest())
    data = unpacked(data, file)
    if is_step_xml(data) or (is_xml_name(file) and b"<" in data[:8]):
        from steplift.step.xml.reader import read_document

        with collector_paused():
            read_document(data, population, encoding, keep_going)
        return population
    text, doubts = decode_exchange(data, file, encoding)
    del data
    _Reader(text, population, keep_going).read(doubts)
    return population


class _Reader:
    def __init__(self, text: str, population: Population, keep_going: bool) -> None:
        if text.find("\n", 0, STRETCH) < 0:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.text = text
        self.population = population
        self.keep_going = keep_going
        self.scanner = Scanner(text, population.file)
        self.forms: dict[Form, Form] = {}
        self.bulk = BulkParser(self.forms, self.scanner.doubted)
        self.rescanned = 0
        self.declined = 0
        """The end of the last stretch that the bulk parser declined."""

    def read(self, doubts: list[tuple[int | None, str]]) -> None:
        """Parse the whole file into the population, and then give the warnings.

        `doubts` are the decoder's warnings, held back until the file proves to be STEP.
        """
        scanner, population = self.scanner, self.population
        self.header()
        if scanner.accept("ANCHOR"):
            self.anchors()
        if scanner.accept("REFERENCE"):
            self.references()
        try:
            with collector_paused():
                while scanner.accept("DATA"):
                    self.section()
            self.ending()
        except Truncated as error:
            if not self.keep_going:
                raise
            self.skip("the rest of the file", error)
        for number in sorted(population.external & population.instances.keys()):
            cause = f"#{number} is defined both here and in the REFERENCE section"
            raise StepliftError(cause, population.file, population.instances[number].line)
        doubts = doubts + header_faults(population, formal=False) + level_doubts(population)
        for line, cause in doubts:
            warn(cause, population.file, line)

    def header(self) -> None:
        scanner, population = self.scanner, self.population
        if not scanner.accept("ISO-10303-21"):
            raise StepliftError(_not_step(self.text), population.file, scanner.line())
        scanner.expect(";", "HEADER", ";")
        while not scanner.accept("ENDSEC"):
            scanner.begin("the header")
            population.header_lines.append(scanner.line())
            if scanner.token.upper() == "DATA":
                scanner.expected("'ENDSEC'")
            keyword = scanner.keyword("a header record or 'ENDSEC'")
            population.header.append((keyword, scanner.values()))
            scanner.expect(";")
        scanner.expect(";")
        scanner.begin("")

    def resource(self, what: str) -> str:
        """Parse a ``<...>`` token and return its content. `what` describes it in an error."""
        if len(self.scanner.token) < 2 or self.scanner.token[0] != "<":
            self.scanner.expected(what)
        value = self.scanner.value(resources=True)
        assert isinstance(value, Resource)
        return str(value)

    def anchors(self) -> None:
        """Parse the ANCHOR section into the population."""
        scanner = self.scanner
        scanner.begin("the ANCHOR section")
        scanner.expect(";")
        while not scanner.accept("ENDSEC"):
            name = self.resource("an anchor such as <name>, or 'ENDSEC'")
            scanner.expect("=")
            value = scanner.value(resources=True)
            tags = []
            while scanner.accept("{"):
                tag = scanner.token
                scanner.keyword("the name of a tag")
                scanner.expect(":")
                tags.append((tag, scanner.value(resources=True)))
                scanner.expect("}")
            scanner.expect(";")
            self.population.anchors.append(AnchorEntry(name, value, tuple(tags)))
        scanner.expect(";")
        scanner.begin("")

    def references(self) -> None:
        """Parse the REFERENCE section into the population."""
        scanner, references = self.scanner, self.population.references
        scanner.begin("the REFERENCE section")
        scanner.expect(";")
        while not scanner.accept("ENDSEC"):
            match = _OCCURRENCE.fullmatch(scanner.token)
            if not match:
                scanner.expected("a name such as #1 or @1, or 'ENDSEC'")
            name = scanner.token[0] + match[1]
            if name in references:
                scanner.fail(f"{name} is defined twice")
            scanner.take()
            scanner.expect("=")
            references[name] = self.resource("an IRI such as <part.stp#name>")
            scanner.expect(";")
        scanner.expect(";")
        scanner.begin("")

    def section(self) -> None:
        """Parse one DATA section, with its instances, into the population."""
        scanner, instances = self.scanner, self.population.instances
        self.population.section_lines.append(scanner.line())
        parameters = scanner.values() if scanner.token == "(" else None
        scanner.expect(";")
        before = len(instances)
        try:
            while not scanner.accept("ENDSEC"):
                self.stretch()
        finally:
            self.population.sections.append(Section(parameters, len(instances) - before))
        scanner.expect(";")

    def stretch(self) -> None:
        """Read at least one instance: in bulk if that works, else one by one."""
        scanner, text, instances = self.scanner, self.text, self.population.instances
        start = scanner.start
        if start < self.declined:
            self.instance_or_skip()
            return
        limit = text.find("ENDSEC", start, start + STRETCH)
        if limit < 0:
            end = text.rfind(";", start, start + STRETCH) + 1 or text.find(";", start) + 1
        else:
            end = text.rfind(";", start, limit) + 1
        found = self.bulk.parse(text[start:end], scanner.line()) if end else None
        if found and instances.keys().isdisjoint(found):
            instances.update(found)
            scanner.seek(end)
            return
        self.declined = end or (limit if limit >= 0 else len(text))
        self.instance_or_skip()

    def instance_or_skip(self) -> None:
        """Parse one instance. With `keep_going`, skip a bad one and resume at the next."""
        scanner = self.scanner
        start = scanner.start
        try:
            self.instance()
        except StepliftError as error:
            # A lost quote makes the scanner run past sound records, so it goes back for them;
            # but not without end, or a file of nothing but faults would take quadratic time.
            unclosed = scanner.token in ("'", "/*")
            self.rescanned += (len(self.text) if unclosed else scanner.end) - start
            if self.rescanned > 4 * len(self.text) + STRETCH:
                if unclosed:
                    raise
                start = max(start, scanner.start - 1)
            resume = _NEXT_RECORD.search(self.text, start + 1) if self.keep_going else None
            if not resume:
                raise
            self.skip(scanner.context or "text between instances", error)
            scanner.seek(resume.start())
        scanner.begin("")

    def skip(self, what: str, error: StepliftError) -> None:
        """Record in the population that `what` was skipped because of `error`, and warn."""
        cause = f"skipped {what}: {error.cause.removeprefix(f'in {what}: ')}"
        self.population.skipped.append(f"line {error.line}: {cause}")
        warn(cause, error.file, error.line)

    def instance(self) -> None:
        """Parse one instance with the scanner, and add it to the population."""
        scanner, instances = self.scanner, self.population.instances
        line = scanner.line()
        if scanner.token[:1] != "#" or not scanner.token[1:].isdigit():
            scanner.expected("an instance such as #1=..., or 'ENDSEC'")
        start, reference = scanner.start, scanner.value()
        assert isinstance(reference, Ref)
        number = int(reference)
        scanner.begin(f"#{number}")
        if not number or number in instances:
            scanner.seek(start)
            if not number:
                scanner.fail("instance numbers start at 1")
            scanner.fail(f"this number is repeated: line {instances[number].line} has it already")
        scanner.expect("=")
        complex_ = scanner.accept("(")
        parts = [self.part()]
        while complex_ and not scanner.accept(")"):
            parts.append(self.part())
        scanner.expect(";")
        keywords, lists = zip(*parts, strict=True)
        form = Form(keywords, tuple(map(len, lists)), complex_)
        values = tuple(value for part in lists for value in part)
        instances[number] = Instance(number, self.forms.setdefault(form, form), values, line)

    def part(self) -> tuple[str, tuple[Value, ...]]:
        """Parse an entity's keyword and its values in brackets."""
        return self.scanner.keyword("the name of an entity"), self.scanner.values()

    def ending(self) -> None:
        """Parse the end marker. Text after it is a warning; a second exchange file is an error."""
        scanner = self.scanner
        if not scanner.accept("END-ISO-10303-21"):
            scanner.expected("'DATA' or 'END-ISO-10303-21'")
        if scanner.token != ";":
            scanner.expected("';'")
        scanner.take()
        rest = re.sub(r"[\r\n]", "", self.text[scanner.start :]).strip(" \t\0\x1a")
        if re.search(r"ISO-10303-21\s*+;", rest, re.IGNORECASE):
            cause = (
                "a second exchange file follows the end of the first."
                " Save each as a file of its own"
            )
            raise StepliftError(cause, scanner.file, scanner.line())
        if rest[:9].upper() == "SIGNATURE":
            warn("the SIGNATURE section is neither checked nor kept", scanner.file, scanner.line())
        elif rest:
            cause = f"text after the end of the file is ignored: {tokens.shown(rest)}"
            warn(cause, scanner.file, scanner.line())


def _not_step(text: str) -> str:
    """The message for a text that is not Part 21, saying what it looks like instead."""
    start = text[:1000].lstrip()
    if not start:
        return "not a STEP file: it is empty"
    if start.startswith("<"):
        return "not a STEP file in Part 21 form: it starts like XML, HTML or RDF"
    if start.startswith("version https://git-lfs"):
        return "not a STEP file: it is a Git LFS pointer; fetch the file with 'git lfs pull'"
    return f"not a STEP file: expected 'ISO-10303-21;', found {tokens.shown(start.splitlines()[0])}"
