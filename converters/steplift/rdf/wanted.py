"""Which of a file's triples someone wants."""

from typing import NamedTuple


class Wanted(NamedTuple):
    entities: frozenset[str] | None = None
    """Only the instances of these classes; None for all, with all that lowering needs."""
    records: bool = True


ALL = Wanted()
