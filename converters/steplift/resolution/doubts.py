"""Doubts: warnings that the sources contradict each other or leave something unknown."""

from __future__ import annotations

import os
import re
from ast import literal_eval
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple, Protocol

from steplift.base.errors import warn
from steplift.records.model import Place, Source

_RULES = Path(__file__).with_name("doubts.tsv")
_TOLD_SINGLY = 3
OF_ONE_QUESTION = ("engines", "variants", "units")
"""The topics of doubts that explain one query's answer, and show no fault in the data."""
EVERY_ANSWER = "sources"
"""The topic of doubts that could affect any answer."""


class Identified(Protocol):
    """A fact that people know by an id."""

    @property
    def iri(self) -> str: ...
    @property
    def id(self) -> str: ...


class DoubtRule(NamedTuple):
    severity: str
    """``violation`` where the sources cannot all be true, else ``warning``."""
    topic: str
    """The kind of answer that such a doubt could affect."""


class Doubt(NamedTuple):
    rule: str
    message: str
    place: Place
    about: Sequence[Identified] = ()
    affects: Iterable[Identified] = ()
    """The things whose answers may be wrong. If it is empty, any answer may be."""
    iri: str = ""
    """The IRI of the doubt's fact, if it was read from a graph."""


@cache
def rules() -> dict[str, DoubtRule]:
    """The severity and topic of each rule for doubts, by the rule's name."""
    lines = _RULES.read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {name: DoubtRule(severity, topic) for name, severity, topic in rows}


def rule(name: str) -> DoubtRule:
    """A rule's severity and topic. An unknown rule is a warning that affects every answer."""
    return rules().get(name, DoubtRule("warning", EVERY_ANSWER))


class PlaceNames:
    """Formats places for messages. A file is named by as much of its path as makes it unique."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._sources = sources

    @cached_property
    def _labels(self) -> dict[str, str]:
        """For files of the same name, each path without the folders that they all share."""
        namesakes: dict[str, set[str]] = defaultdict(set)
        for source in set(self._sources):
            namesakes[os.path.basename(source.name)].add(source.name)
        labels: dict[str, str] = {}
        for names in namesakes.values():
            if len(names) > 1:
                paths = [name.split(os.sep) for name in names]
                steps = enumerate(zip(*paths, strict=False))
                shared = next((n for n, folders in steps if len(set(folders)) > 1), 0)
                labels |= {os.sep.join(path): os.sep.join(path[shared:]) for path in paths}
        return labels

    def file(self, source: Source) -> str:
        """The name of a source's file, as messages show it."""
        name = self._labels.get(source.name) or os.path.basename(source.name) or source.name
        return os.fsencode(name).decode("utf-8", "backslashreplace")

    def __call__(self, *places: Place) -> str:
        """Some places as text, such as ``(a.stp:17 #9, b.xlsx:4 in 'Installs')``."""
        texts = [
            self.file(place.source)
            + (f":{place.line}" if place.line else "")
            + ("" if place.instance is None else f" #{place.instance}")
            + ("" if place.sheet is None else f" in {place.sheet!r}")
            for place in places[:5]
        ]
        return f"({', '.join(dict.fromkeys(texts))}{', and more' if places[5:] else ''})"


def listed(names: Iterable[str], most: int = 5) -> str:
    """Some names as text, such as ``'A', 'B' and 3 more``."""
    texts = [repr(name) for name in dict.fromkeys(names)]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def order(doubt: Doubt) -> tuple[str, str, str, int, str, str]:
    """The key that sorts doubts by file name and line. Lifted RDF does not keep the folder."""
    place, path = doubt.place, doubt.place.source.name
    within = place.sheet or "", place.line or 0
    return os.path.basename(path), path, *within, doubt.message, place.iri


def worded(doubt: Doubt) -> str:
    """A doubt's message, preceded by the name of its sheet if it has one."""
    sheet = doubt.place.sheet
    return doubt.message if sheet is None else f"in the sheet {sheet!r}, {doubt.message}"


def unworded(text: str) -> tuple[str | None, str]:
    """Split a text that `worded` made into the sheet's name and the message."""
    match = re.fullmatch(r"""(?s)in the sheet ('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"), (.*)""", text)
    with suppress(ValueError, SyntaxError):
        return (literal_eval(match[1]), match[2]) if match else (None, text)
    return None, text


def touching(
    doubts: Iterable[Doubt], topics: Collection[str], ids: Collection[str] | None = None
) -> list[Doubt]:
    """The doubts that could affect an answer on these topics, about these `ids` if given."""
    return [
        doubt
        for doubt in doubts
        if rule(doubt.rule).topic in (*topics, EVERY_ANSWER)
        and (ids is None or not doubt.affects or any(one.id in ids for one in doubt.affects))
    ]


def tell(doubts: Iterable[Doubt]) -> None:
    """Give a warning for each doubt. Many doubts of one rule are summed up in one warning."""
    kinds: dict[str, list[Doubt]] = defaultdict(list)
    for doubt in sorted(doubts, key=order):
        kinds[doubt.rule].append(doubt)
    for name, alike in kinds.items():
        if len(alike) <= _TOLD_SINGLY:
            for doubt in alike:
                warn(worded(doubt), doubt.place.source.name, doubt.place.line)
            continue
        first, *others = alike
        about = listed(id_ for doubt in others for id_ in sorted(one.id for one in doubt.about))
        more = f"{len(others):,} more of this kind ({name}){about and f' concern {about}'}"
        cause = f"{worded(first)}. {more}: `query --name doubts` lists them all"
        warn(cause, first.place.source.name, first.place.line)


def tell_of_all(doubts: Iterable[Doubt]) -> None:
    """Warn of the doubts that concern the data as a whole, and not just one question."""
    tell(doubt for doubt in doubts if rule(doubt.rule).topic not in OF_ONE_QUESTION)
