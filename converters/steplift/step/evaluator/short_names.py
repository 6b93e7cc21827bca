"""Whether a keyword that a MIM lacks may be one of its short names (ISO 10303-21, 12.2.11).

Those are listed outside EXPRESS, and we know only some. Each is at most six letters, picked from
the name in their order, of which the last may give way to digits.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from steplift.step.express.schema import Schema
from steplift.step.p21.population import Form

REASON = "it may be a short name that steplift does not know; export the file with the long names"


def _shortened(keyword: str, names: Iterable[str]) -> list[str]:
    """The names of which `keyword` could be a short name."""
    if not re.fullmatch(r"[A-Z][A-Z0-9]{1,5}", keyword):
        return []
    picked = re.compile(".*?".join(keyword.lower().rstrip("0123456789")))
    return [name for name in names if picked.match(name)]


def may_be_entity(schema: Schema, form: Form) -> bool:
    """Whether each unknown keyword may be the short name of a MIM entity with as many values."""

    def fits(keyword: str, count: int) -> bool:
        """Whether the keyword may be the short name of an entity with `count` values."""
        entities = map(schema.entities.__getitem__, _shortened(keyword, schema.entities))
        return any(count == len(one.values(form.complex)) for one in entities)

    unknown = schema.layout(*form).unknown
    pairs = zip(form.keywords, form.counts, strict=True)
    return schema.family == "mim" and all(fits(*pair) for pair in pairs if pair[0] in unknown)


def may_be_type(schema: Schema, keyword: str) -> bool:
    """Whether the keyword may be the short name of a type in a MIM schema."""
    return schema.family == "mim" and bool(_shortened(keyword, schema.types))
