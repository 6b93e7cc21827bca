"""Slot history: what was fitted where and when, across all the files of a fleet.

A file yields statements, one for each `sl:Occupancy`. Statements are merged into stays when they
are asked for and never before, so the order of loading cannot matter.
"""

from steplift.fleet.checks import findings
from steplift.fleet.extraction import statements_of
from steplift.fleet.merging import stays
from steplift.fleet.model import Statement, Stay
from steplift.fleet.sparql import statements_in
from steplift.fleet.triples import lifted_triples

__all__ = [
    "Statement",
    "Stay",
    "findings",
    "lifted_triples",
    "statements_in",
    "statements_of",
    "stays",
]
