"""Running the HermiT that comes with owlready2."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import time
from collections.abc import Container, Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, serialize

from steplift.base.errors import StepliftError
from steplift.ontology.reasoning.profile import (
    ANNOTATION,
    CLASS,
    LABELS,
    TYPE,
    Knowledge,
    by_subject,
)
from steplift.vocabulary import OWL, WORLD_ONTOLOGY

_DISJOINT = NamedNode(OWL + "disjointWith")
_EQUIVALENT = NamedNode(OWL + "equivalentClass")
_ANSWER = re.compile(r"^(\w+)\( <(.*)> \)\r?$", re.MULTILINE)
_REJECTED = re.compile("[^\x20-\x7e\xa0-\ud7ff\ue001-\ufffd]")


def _spelled(triple: Triple) -> Triple:
    """The triple, with the control and astral characters that HermiT rejects escaped.

    Unequal strings stay unequal.
    """
    value = triple.object
    if not isinstance(value, Literal) or not _REJECTED.search(value.value):
        return triple
    text = _REJECTED.sub(lambda match: f"\ue000{ord(match[0]):06x}", value.value)
    datatype = None if value.language else value.datatype
    spelled = Literal(text, language=value.language, datatype=datatype)
    return Triple(triple.subject, triple.predicate, spelled)


class OutOfTime(Exception):
    pass


def find_java() -> str:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java") or (home and shutil.which("java", path=os.path.join(home, "bin")))
    if not java:
        raise StepliftError(
            "reasoning needs Java, and no `java` is on the PATH or under JAVA_HOME: install a Java"
            " runtime, such as OpenJDK 17. No other command needs it"
        )
    return java


class Hermit:
    """Runs HermiT on given facts with the ontology. All runs share one deadline."""

    def __init__(self, java: str, known: Knowledge, seconds: float) -> None:
        self._java, self._deadline = java, time.monotonic() + seconds
        every = (*known.ontology, *known.axioms)
        self._notes = notes = LABELS | {t.subject for t in every if t.object == ANNOTATION}
        self._axioms = [t for t in known.axioms if t.predicate not in notes]
        self._about = by_subject(t for t in known.ontology if t.predicate not in notes)
        used = {t.object for t in known.ontology}
        self._general = [s for s in self._about if isinstance(s, BlankNode) and s not in used]

    def consistent(self, facts: Sequence[Triple]) -> bool:
        output = self._run(facts, "--consistency")
        return output is not None and "is satisfiable" in output

    def classify(self, facts: Sequence[Triple]) -> list[tuple[str, list[str]]]:
        """What HermiT infers: statements such as ``Type`` or ``SubClassOf``, with their IRIs."""
        output = self._run(facts, "--classify", "--classifyIs") or ""
        return [(kind, iris.split("> <")) for kind, iris in _ANSWER.findall(output)]

    def _module(self, seeds: Iterable[Triple], *, enumerations: bool) -> list[Triple]:
        """The axioms on the terms that are used, and on those that these axioms use in turn.

        A class that nothing leads to may as well be empty, so the answers are those of the whole
        ontology, several times as fast.
        """
        pending: list[object] = [term for t in seeds for term in (t.subject, t.predicate, t.object)]
        found: dict[object, list[Triple]] = {}
        for term in pending:
            if term not in found:
                about = self._about.get(term, [])
                found[term] = [t for t in about if enumerations or t.predicate != _EQUIVALENT]
                pending += [t.object for t in found[term] if t.predicate != _DISJOINT]
        kept = [t for triples in found.values() for t in triples]
        kept = [t for t in kept if t.predicate != _DISJOINT or t.object in found]
        return kept + self._general_axioms(found)

    def _general_axioms(self, found: Container[object]) -> list[Triple]:
        """The axioms with no named subject, and declarations of their classes not yet `found`."""
        kept = []
        general: list[object] = list(self._general)
        for node in general:
            for triple in self._about.get(node, []):
                kept.append(triple)
                if isinstance(triple.object, BlankNode):
                    general.append(triple.object)
                elif triple.object not in found:
                    about = self._about.get(triple.object, [])
                    kept += [t for t in about if t.object == CLASS]
        return kept

    def _run(self, facts: Sequence[Triple], *actions: str) -> str | None:
        """Run HermiT on the facts and return its output, or None if they are inconsistent."""
        stated = [*self._axioms, *(t for t in facts if t.predicate not in self._notes)]
        header = Triple(NamedNode(WORLD_ONTOLOGY), TYPE, NamedNode(OWL + "Ontology"))
        # With an enumeration's closed list of items, HermiT loads every fact anew for each class.
        module = self._module(stated, enumerations="--consistency" in actions)
        triples = [header, *module, *stated]
        spec = find_spec("owlready2")
        assert spec and spec.origin
        home = Path(spec.origin).parent / "hermit"
        with TemporaryDirectory(prefix="steplift-") as folder:
            path = Path(folder) / "facts.nt"
            serialize(map(_spelled, triples), path, RdfFormat.N_TRIPLES)
            command = [
                *(self._java, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xss64m"),
                *("-Dfile.encoding=UTF-8", "-cp", f"{home}{os.pathsep}{home / 'HermiT.jar'}"),
                *("org.semanticweb.HermiT.cli.CommandLine", "--ignoreUnsupportedDatatypes"),
                *(*actions, path.as_uri()),
            ]
            left = self._deadline - time.monotonic()
            try:
                done = subprocess.run(command, capture_output=True, timeout=max(left, 0.01))
            except subprocess.TimeoutExpired:
                raise OutOfTime from None
            except OSError as error:
                raise StepliftError(f"Java did not start: {error.strerror}", self._java) from None
        output, errors = (part.decode("utf-8", "replace") for part in (done.stdout, done.stderr))
        if "InconsistentOntologyException" in errors:
            return None
        if done.returncode or ("--consistency" in actions and "satisfiable" not in output):
            lines = [line for line in (errors or output).splitlines() if line[:1].strip()]
            cause = " ".join(lines[:3]).removeprefix('Exception in thread "main" ')[:500]
            raise StepliftError(f"Java could not run HermiT: {cause or 'it gave no reason'}")
        return output
