"""What the sources contradict or leave open."""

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
"""Topics of doubts that are no fault of the data: what is an engine, what is not added up."""
EVERY_ANSWER = "sources"
"""The topic of doubts that bear on any question."""


class Named(Protocol):
    """A fact that people know by an id."""

    @property
    def iri(self) -> str: ...
    @property
    def id(self) -> str: ...


class Rule(NamedTuple):
    severity: str
    """``violation`` where the sources cannot all be true, else ``warning``."""
    topic: str
    """The answers that it bears on."""


class Doubt(NamedTuple):
    rule: str
    message: str
    place: Place
    about: Sequence[Named] = ()
    affects: Iterable[Named] = ()
    """All whose answers may be wrong for it. If there is none, that may be anything."""
    iri: str = ""
    """That of its fact, if it was read from a graph."""


@cache
def rules() -> dict[str, Rule]:
    lines = _RULES.read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {name: Rule(severity, topic) for name, severity, topic in rows}


def rule(name: str) -> Rule:
    return rules().get(name, Rule("warning", EVERY_ANSWER))


class Places:
    """Places as facts name them: a file by the shortest end of its path that no other has."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._sources = sources

    @cached_property
    def _labels(self) -> dict[str, str]:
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
        name = self._labels.get(source.name) or os.path.basename(source.name) or source.name
        return os.fsencode(name).decode("utf-8", "backslashreplace")

    def __call__(self, *places: Place) -> str:
        """``(a.stp:17 #9, b.xlsx:4 in 'Installs')``"""
        texts = [
            self.file(place.source)
            + (f":{place.line}" if place.line else "")
            + ("" if place.instance is None else f" #{place.instance}")
            + ("" if place.sheet is None else f" in {place.sheet!r}")
            for place in places[:5]
        ]
        return f"({', '.join(dict.fromkeys(texts))}{', and more' if places[5:] else ''})"


def listed(names: Iterable[str], most: int = 5) -> str:
    """``'A', 'B' and 3 more``"""
    texts = [repr(name) for name in dict.fromkeys(names)]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def order(doubt: Doubt) -> tuple[str, str, str, int, str, str]:
    """By file and line. A file's name comes before its folder, which lifted RDF does not keep."""
    place, path = doubt.place, doubt.place.source.name
    within = place.sheet or "", place.line or 0
    return os.path.basename(path), path, *within, doubt.message, place.iri


def worded(doubt: Doubt) -> str:
    """The message, for whoever shows the file and the line beside it."""
    sheet = doubt.place.sheet
    return doubt.message if sheet is None else f"in the sheet {sheet!r}, {doubt.message}"


def unworded(text: str) -> tuple[str | None, str]:
    """The sheet and the message that `worded` put together."""
    match = re.fullmatch(r"""(?s)in the sheet ('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"), (.*)""", text)
    with suppress(ValueError, SyntaxError):
        return (literal_eval(match[1]), match[2]) if match else (None, text)
    return None, text


def touching(
    doubts: Iterable[Doubt], topics: Collection[str], ids: Collection[str] | None = None
) -> list[Doubt]:
    """Those that bear on an answer. `ids` are those in it, if it is about a few things only."""
    return [
        doubt
        for doubt in doubts
        if rule(doubt.rule).topic in (*topics, EVERY_ANSWER)
        and (ids is None or not doubt.affects or any(one.id in ids for one in doubt.affects))
    ]


def tell(doubts: Iterable[Doubt]) -> None:
    """Warn of them. Many of one kind are summed up in one warning."""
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
        cause = f"{worded(first)}; {more}: `query --name doubts` lists them all"
        warn(cause, first.place.source.name, first.place.line)


def tell_of_all(doubts: Iterable[Doubt]) -> None:
    """For a command that keeps all the facts. Some doubts matter only to one question."""
    tell(doubt for doubt in doubts if rule(doubt.rule).topic not in OF_ONE_QUESTION)
