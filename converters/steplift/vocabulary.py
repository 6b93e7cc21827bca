"""Namespaces, and the IRIs of files, records and facts. docs/vocabulary.md explains them."""

from __future__ import annotations

import re
from hashlib import blake2b, sha256
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from steplift.base.errors import StepliftError

if TYPE_CHECKING:
    from pyoxigraph import Quad, Triple

ROOT = "https://w3id.org/steplift/"
ARM = ROOT + "arm#"
MIM = ROOT + "mim#"
SL = ROOT + "core#"
FACT = ROOT + "fact#"
COLUMN = ROOT + "column#"

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
XSD = "http://www.w3.org/2001/XMLSchema#"
OWL = "http://www.w3.org/2002/07/owl#"
SH = "http://www.w3.org/ns/shacl#"
PROV = "http://www.w3.org/ns/prov#"
TIME = "http://www.w3.org/2006/time#"
DCTERMS = "http://purl.org/dc/terms/"
SKOS = "http://www.w3.org/2004/02/skos/core#"
VANN = "http://purl.org/vocab/vann/"
VOID = "http://rdfs.org/ns/void#"
DCAT = "http://www.w3.org/ns/dcat#"
SD = "http://www.w3.org/ns/sparql-service-description#"
FORMATS = "http://www.w3.org/ns/formats/"
QUDT = "http://qudt.org/schema/qudt/"
UNIT = "http://qudt.org/vocab/unit/"

PREFIXES = {
    "arm": ARM,
    "mim": MIM,
    "sl": SL,
    "fact": FACT,
    "column": COLUMN,
    "rdf": RDF,
    "rdfs": RDFS,
    "xsd": XSD,
    "owl": OWL,
    "sh": SH,
    "prov": PROV,
    "time": TIME,
    "dcterms": DCTERMS,
    "skos": SKOS,
    "vann": VANN,
    "void": VOID,
    "dcat": DCAT,
    "qudt": QUDT,
    "unit": UNIT,
}
"""Predeclared in every query."""


CORE_ONTOLOGY = ROOT + "core"
LICENCE = "https://spdx.org/licenses/MIT"


def checked_base(base: str) -> str:
    """The user's ``--base``, ending in a separator."""
    if not re.fullmatch(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|\\^`\x7f]+', base):
        raise StepliftError(f"the base {base!r} is no absolute IRI, such as https://example.org/")
    from pyoxigraph import NamedNode

    closed = base if base.endswith(("/", "#", ":")) else base + "/"
    try:
        NamedNode(f"{closed}a")
    except ValueError as error:
        raise StepliftError(f"the base {base!r} is no valid IRI: {error}") from None
    return closed


_SAFE = re.compile(r"[A-Za-z0-9.-]*").fullmatch


class FileIris:
    """The IRIs of one exchange file and of all that is in it."""

    def __init__(self, digest: str, base: str | None = None) -> None:
        self.key, self.base = digest[:24], base
        self.file = (checked_base(base) if base else "urn:steplift:") + self.key
        """The file, and its named graph."""
        self.separator = ":" if self.file.startswith("urn:") else "/"
        self.prefix = self.file + self.separator
        """An instance's IRI is this and its number."""

    def instance(self, number: int) -> str:
        return f"{self.prefix}{int(number)}"

    def mapped(self, number: int, origin: tuple[int, str] | None = None) -> str:
        """An object of the ARM view. `origin` is the number of its MIM instance, and its facet."""
        if origin is None:
            return self.minted("arm", number)
        number, facet = origin
        return self.minted(f"arm-{facet}", number) if facet else self.instance(number)

    def minted(self, kind: str, key: int | str) -> str:
        """A node that the lifter adds, such as an occupancy."""
        name = int(key) if not isinstance(key, str) else key if _SAFE(key) else quote(key, "")
        return f"{self.prefix}{kind}{self.separator}{name}"

    def rows(self, sheet: str | None) -> str:
        """A row's IRI is this and its number."""
        return self.minted("row", "" if sheet is None else sheet + "-")


FACTS_GRAPH = "urn:steplift:facts"
FACT_NODE = "urn:steplift:fact:"
"""What the IRI of every fact starts with, but for a flight in a table."""
RESOLUTION = FACT_NODE + "resolution"


def fact(kind: str, *names: str) -> str:
    """A fact's IRI, made from the names that identify it. A name may be another fact's IRI."""
    parts = [n[len(FACT_NODE) :] if isinstance(n, FactIri) else _segment(n) for n in names]
    key = ":".join(parts)
    return FactIri(f"{FACT_NODE}{kind}:{key if len(key) <= 400 else _segment(key)}")


def digested_fact(kind: str, *names: str) -> str:
    """A fact's IRI, made from a digest of the names that identify it."""
    key = blake2b("\0".join(names).encode("utf-8", "surrogatepass"), digest_size=12).hexdigest()
    return FactIri(f"{FACT_NODE}{kind}:{key}")


def is_fact(statement: Triple | Quad) -> bool:
    """Whether resolution wrote it. Nothing is lost where such are passed over."""
    subject = getattr(statement.subject, "value", "")
    of_fact = subject.startswith(FACT_NODE)
    # The node of a table's row stands for its flight too.
    if not of_fact and "row" not in subject:
        return False
    term = statement.predicate.value
    if term == RDF + "type":
        term = getattr(statement.object, "value", "")
    return term.startswith(FACT) or (of_fact and term == RDFS + "label")


class FactIri(str):
    """What `fact` makes, as against users' text."""

    __slots__ = ()


STORE_GRAPH = "urn:steplift:store"
"""On a server, the graph that says which files are loaded."""


def load_activity(graph: str, key: str | None = None) -> str:
    """The loading of a file's graph into a store. `key` tells one load of it from another."""
    return f"urn:steplift:load:{quote(graph, ':/')}" + (f":{key}" if key else "")


def staging_graph(graph: str) -> str:
    """On a server, where a file's new triples wait while readers use its own graph."""
    return f"urn:steplift:staging:{quote(graph, ':/')}"


def _segment(text: str) -> str:
    """Text as a part of a URN. Parsers and servers refuse long IRIs, so a long one is digested."""
    if len(text) <= 400 and len(quoted := text if _SAFE(text) else quote(text, "")) <= 400:
        return quoted
    return "sha256=" + sha256(text.encode("utf-8", "surrogatepass")).hexdigest()


def identity(identifier: str, owner: str | None = None, *, individual: bool = True) -> str:
    """A serial or part number. It is a URN whatever the base, so that all files join on it."""
    iri = f"urn:steplift:{'serial' if individual else 'type'}:{_segment(identifier)}"
    return f"{iri}:{_segment(owner)}" if owner else iri


def slot_identity(identifier: str, asset: str | None, version: str = "") -> str:
    """A slot within its asset's node. On no asset, it is told apart by its version."""
    within = asset.removeprefix("urn:steplift:") if asset else f"version:{_segment(version)}"
    return f"urn:steplift:slot:{_segment(identifier)}:{within.replace('#', '%23')}"


def instant(stamp: str) -> str:
    """A moment, given as ``2020-03-01T08:00:00Z``."""
    return f"urn:steplift:instant:{stamp}"


def fleet_shape(rule: str) -> str:
    """The shape of a doubt's rule, such as ``Occupancy.two_ends``."""
    return f"{ROOT}shapes/core#{rule}"


def anchor(name: str, iris: FileIris) -> str:
    """What other files refer to as ``<this.stp#name>``."""
    if "#" in iris.file:
        return iris.minted("anchor", name)
    return f"{iris.file}#{quote(name, _IN_IRI)}"


def resource(written: str, iris: FileIris) -> str:
    """What a Part 21 file refers to in angle brackets. It is a name here, and never fetched."""
    place, mark, fragment = written.partition("#")
    if mark and not place:
        return anchor(fragment, iris)
    iri = mark.join(quote(part, _IN_IRI + "%") for part in (place, fragment))
    iri = re.sub("%(?![0-9A-Fa-f]{2})", "%25", iri)
    authority = r"//(?:[^/?#@]*@)?[^/?#@:]*(?::[0-9]*)?(?:[/?#]|$)"
    if re.match(rf"[A-Za-z][A-Za-z0-9+.-]+:(?:{authority}|(?!//))", iri):
        return iri
    return f"urn:steplift:resource:{iri}"


_IN_IRI = "!$&'()*+,;=:@/?"

LIFTED_PREFIXES = {
    name: PREFIXES[name]
    for name in ("arm", "mim", "sl", "fact", "rdf", "rdfs", "xsd", "prov", "time", "unit")
}
"""Those that a lifted file uses."""


def skolem(number: int) -> str:
    """A blank node, where OWL tools need a name. It means nothing beyond one run."""
    return f"urn:steplift:node:{number}"


def list_term(name: str) -> str:
    """What stands for the terms of rdf:List in an owlready2 world, since OWL reserves those."""
    return f"urn:steplift:list#{name}"


WORLD_ONTOLOGY = "urn:steplift:world#"
"""The one ontology in an owlready2 world, with the terms and the data."""


def local(iri: str) -> str:
    """The last part of an IRI."""
    return unquote(re.split("[#/]", iri)[-1]) or iri


def short(iri: str) -> str:
    """An IRI with its usual prefix, if it has one."""
    for prefix, namespace in PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri.removeprefix(namespace)}"
    return local(iri) if iri.startswith(ROOT) else iri


def expanded(name: str) -> str:
    """The reverse of `short`, for the predeclared prefixes."""
    prefix, colon, rest = name.partition(":")
    return PREFIXES[prefix] + rest if colon and prefix in PREFIXES else name
