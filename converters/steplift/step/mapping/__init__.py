"""MIM to ARM: parse the modules' mappings, check them against both schemas, and run them."""

from steplift.step.mapping.engine import check_mapping, map_to_arm
from steplift.step.mapping.view import Doubt, View, doubts

__all__ = ["Doubt", "View", "check_mapping", "doubts", "map_to_arm"]
