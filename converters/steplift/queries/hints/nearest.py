"""Suggesting the names that a user may have meant."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches

MOST = 3
_LONGEST = 100


def plain(name: str) -> str:
    """A name without letter case, accents, punctuation and leading zeros."""
    text = unicodedata.normalize("NFKD", name[:_LONGEST]).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"(?<!\d)0+(?=\d)", "", text))


def nearest(name: str, known: Iterable[str], likeness: float = 0.7) -> list[str]:
    """Up to three known names: other spellings of `name`, or else the most similar ones."""
    spellings = defaultdict(list)
    for one in sorted(known):
        spellings[plain(one)].append(one)
    key = plain(name)
    if key in spellings:
        return sorted(spellings[key], key=lambda one: one.casefold() != name.casefold())[:MOST]

    def score(other: str) -> float:
        is_end = min(len(key), len(other)) > 2 and (other.endswith(key) or key.endswith(other))
        # A typo often swaps two letters, which a ratio counts as two mistakes.
        is_swap = len(key) == len(other) > 2 and _is_swap(key, other)
        return max(SequenceMatcher(None, key, other).ratio(), 0.8 * is_end, 0.9 * is_swap)

    close = {
        *get_close_matches(key, spellings, 50, 0.5),
        *(k for k in spellings if k.endswith(key)),
    }
    scores = {other: score(other) for other in close} if key else {}
    least = max(likeness, max(scores.values(), default=0) - 0.05)
    best = sorted((k for k in scores if scores[k] >= least), key=lambda k: (-scores[k], k))
    return [one for other in best for one in spellings[other]][:MOST]


def _is_swap(one: str, other: str) -> bool:
    """Whether two different texts differ only by a swap of two adjacent letters."""
    at = next(n for n, (a, b) in enumerate(zip(one, other, strict=True)) if a != b)
    return one[at : at + 2] == other[at : at + 2][::-1] and one[at + 2 :] == other[at + 2 :]


def either(names: list[str]) -> str:
    """The names joined as ``a, b or c``."""
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def did_you_mean(names: list[str]) -> str:
    """The end of a message that suggests these names, or '' if there are none."""
    return f"; did you mean {either(names)}?" if names else ""
