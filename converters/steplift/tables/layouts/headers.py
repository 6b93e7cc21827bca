"""The known headers, which headers.txt lists, and the remarks that people add to them."""

import os
import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

_DATE_PATTERN = r"(?:dd?\W?mm?m?\W?yy(?:yy)?|mm?\W?dd?\W?yy(?:yy)?|yyyy\W?mm\W?dd)(?: hh:mm\S*)?"
_ZONE = r"utc|gmt|zulu|z|local time|local|lt"
_REMARK = re.compile(
    rf"[(\[] *(?:{_ZONE}|{_DATE_PATTERN}|h|hrs?|hours|fh|fc|cycles|h+:?mm(?::ss)?|dec|decimal"
    rf"|optional|required) *[)\]]|[ _](?:{_ZONE})$"
)


class Rank(NamedTuple):
    vague: bool
    tier: int


def plain(header: str) -> str:
    """The header's letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """As `plain`, without a remark such as ``(UTC)`` or ``[hh:mm]``."""
    return plain(_REMARK.sub("", header[:200].casefold()))


def _remarks(header: str) -> list[str]:
    return [plain(remark) for remark in _REMARK.findall(header.casefold())]


def says_utc(header: str) -> bool:
    return not {"utc", "gmt", "zulu", "z"}.isdisjoint(_remarks(header))


def says_local(header: str) -> bool:
    return not {"local", "localtime", "lt"}.isdisjoint(_remarks(header))


def says_day_first(header: str) -> bool | None:
    orders = (remark[0] == "d" for remark in _remarks(header) if re.match("[dm]+yy", remark))
    return next(orders, None)


@cache
def _lines() -> list[tuple[str, str, str]]:
    with open(os.path.join(os.path.dirname(__file__), "headers.txt"), encoding="utf-8") as stream:
        return re.findall(r"^([\w.]+) ([=?]) (.*)", stream.read(), re.MULTILINE)


@cache
def known(kind: str, field: str) -> dict[str, Rank]:
    """The keys of the headers that stand for a field in a kind of table."""
    ranks: dict[str, Rank] = {}
    for name, sign, listed in _lines():
        if name in (field, f"{kind}.{field}"):
            vague = sign == "?"
            for tier in listed.split("," if vague else "|"):
                rank = Rank(vague, len(ranks))
                if tier.startswith("@"):
                    keys = [k for k, its in known(kind, tier[1:]).items() if not its.vague]
                    ranks |= {k: Rank(True, rank.tier + n) for n, k in enumerate(keys)}
                else:
                    ranks |= dict.fromkeys(map(plain, tier.split(",")), rank)
    return ranks


def is_usual(header: str, kind: str, field: str) -> bool:
    rank = known(kind, field).get(key(header))
    return rank is not None and not rank.vague


@cache
def all_known() -> frozenset[str]:
    return frozenset(plain(name) for *_, listed in _lines() for name in re.split("[,|]", listed))
