"""The known headers, which headers.txt lists, and the remarks that people add to them."""

import os
import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from steplift.tables.layouts.fields import BUILT_IN, Measures, all_fields, measured

_DATE_PATTERN = r"(?:dd?\W?mm?m?\W?yy(?:yy)?|mm?\W?dd?\W?yy(?:yy)?|yyyy\W?mm\W?dd)(?: hh:mm\S*)?"
_ZONE = r"utc|gmt|zulu|z|local time|local|lt"
_MINUTES, _SECONDS = "minutes|mins?", "seconds|secs?"
_REMARK = re.compile(
    rf"[(\[] *(?:{_ZONE}|{_DATE_PATTERN}|h|hrs?|hours|fh|fc|cycles|h+:?mm(?::ss)?|dec|decimal"
    rf"|{_MINUTES}|{_SECONDS}|optional|required) *[)\]]|(?<!\w)[(\[]s[)\]]|[ _](?:{_ZONE})$"
    rf"|(?<!hours)(?<!hrs)(?<!\bh)[ _](?:{_MINUTES}|{_SECONDS})$"
)
_AIRCRAFT = re.compile(
    r"(?<![a-z])(?:a\W?[cf]\W*(?:t[oas]|cs|f[hc]|h|cy|l)|acft|air(?:craft|frame)|ttaf|aftt)"
    r"|(?<![a-z])(?:a\W?[cf]|ta[hc](?:on|off)?)(?![a-z])"
)


class Rank(NamedTuple):
    """How well a header names a field. The lowest rank is the best."""

    vague: bool
    tier: int


def plain(header: str) -> str:
    """The header's letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """A header as it is compared: `plain`, and without a remark such as ``(UTC)``.

    The remark stays if it is part of a known header, as in ``Life limit (cycles)``.
    """
    whole, bare = plain(header[:200]), plain(_REMARK.sub("", header[:200].casefold()))
    return whole if bare != whole and whole in all_known() else bare


def is_remark(text: str) -> bool:
    """Whether the text is a known remark that people add to a header, such as a unit."""
    return bool(_REMARK.fullmatch(f"({text.casefold()})"))


def _remarks(header: str) -> list[str]:
    """The remarks in a header, such as a unit or a time zone, in their plain form."""
    return [plain(remark) for remark in _REMARK.findall(header.casefold())]


def says_utc(header: str) -> bool:
    """Whether a remark in the header says that its times are in UTC."""
    return not {"utc", "gmt", "zulu", "z"}.isdisjoint(_remarks(header))


def says_local(header: str) -> bool:
    """Whether a remark in the header says that its times are local."""
    return not {"local", "localtime", "lt"}.isdisjoint(_remarks(header))


def says_unit(header: str) -> str:
    """The unit that a header gives for its durations: minutes, seconds or, by default, hours."""
    for remark in _remarks(header):
        if re.fullmatch(_MINUTES, remark):
            return "minutes"
        if re.fullmatch(f"{_SECONDS}|s", remark):
            return "seconds"
    return "hours"


def says_aircraft(header: str) -> bool:
    """Whether a counter's header says that it is an aircraft's, as A/C TAH and TTAF do."""
    return bool(_AIRCRAFT.search(spaced(header)))


def spaced(header: str) -> str:
    """A header in lower case, with camel case and underscores turned into spaces."""
    return re.sub("(?<=[a-z])(?=[A-Z])|_", " ", header[:200]).lower()


def says_day_first(header: str) -> bool | None:
    """Whether a remark such as ``(dd/mm/yyyy)`` has the day first. None with no such remark."""
    orders = (remark[0] == "d" for remark in _remarks(header) if re.match("[dm]+yy", remark))
    return next(orders, None)


@cache
def _lines() -> dict[str, list[tuple[int, str, str]]]:
    """The number, the sign and the headers of each line, by the name at its start."""
    with open(os.path.join(os.path.dirname(__file__), "headers.txt"), encoding="utf-8") as stream:
        lines = re.findall(r"^([\w.]+) ([=?~]) (.*)", stream.read(), re.MULTILINE)
    found: dict[str, list[tuple[int, str, str]]] = {}
    for number, (name, sign, listed) in enumerate(lines):
        found.setdefault(name, []).append((number, sign, listed))
    return found


@cache
def listed(name: str, signs: str = "=") -> list[str]:
    """The words that headers.txt lists for a name, on the lines with one of these signs."""
    lines = (text for _, sign, text in _lines().get(name, ()) if sign in signs)
    return [plain(word) for text in lines for word in re.split("[,|]", text)]


@cache
def known(kind: str, field: str, measures: Measures = BUILT_IN) -> dict[str, Rank]:
    """The keys of the headers that stand for a field in a kind of table."""
    stem, _, side = field.rpartition("_")
    if side in ("on", "off"):
        return _sided(stem, side, measures)
    ranks: dict[str, Rank] = {}
    lines = [*_lines().get(field, ()), *_lines().get(f"{kind}.{field}", ())]
    for _, sign, headers in sorted(line for line in lines if line[1] != "~"):
        vague = sign == "?"
        for tier in headers.split("," if vague else "|"):
            rank = Rank(vague, len(ranks))
            if tier.startswith("@"):
                keys = [k for k, its in known(kind, tier[1:]).items() if not its.vague]
                ranks |= {k: Rank(True, rank.tier + n) for n, k in enumerate(keys)}
            else:
                ranks |= dict.fromkeys(map(plain, tier.split(",")), rank)
    return _of_measure(kind, field, measures) | ranks


def _of_measure(kind: str, field: str, measures: Measures) -> dict[str, Rank]:
    """The headers of a field of numbers that are built from its measure's name."""
    if not (what := measured(measures).get(field)):
        return {}
    spellings = listed(f"spellings.{what.measure}") or [what.measure]
    if what.role == "amount":
        own = what.counter or what.measure not in ("hours", "cycles")
        return {plain(what.counter + spelling): Rank(False, 0) for spelling in spellings if own}
    name = "asset_M" if what.role == "asset" else f"M_{what.role}"
    lines = [*_lines()[name], *_lines().get(f"{kind}.{name}", ())]
    return {
        plain(header.replace("{M}", spelling)): Rank(sign == "?", 0)
        for _, sign, text in lines
        for header in text.split(",")
        for spelling in spellings
    }


@cache
def _sided(stem: str, side: str, measures: Measures) -> dict[str, Rank]:
    """The headers of a field at an installation or a removal, such as S/N Off or TSN at install."""
    return {
        header: rank
        for base, rank in known("sided", stem, measures).items()
        for word in listed(side)
        for header in (base + word, word + base)
    }


def is_usual(header: str, kind: str, field: str) -> bool:
    """Whether a header is a usual one for the field, and not a vague one."""
    rank = known(kind, field).get(key(header))
    return rank is not None and not rank.vague


@cache
def all_known(measures: Measures = BUILT_IN) -> frozenset[str]:
    """The keys of all known headers, for any field of any kind."""
    fields, lines = all_fields(measures), [name.split(".") for name in _lines() if "." in name]
    pairs = [("", field) for field in fields]
    pairs += [(kind, field) for kind, field in lines if field in fields]
    # A line such as limits.M_limit is about a field of each measure.
    kinds = {kind for kind, field in lines if "M" in field and kind != "sided"}
    pairs += [(kind, field) for kind in kinds for field in measured(measures)]
    return frozenset().union(*(known(kind, field, measures) for kind, field in pairs))
