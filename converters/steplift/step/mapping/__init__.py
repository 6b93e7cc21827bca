"""MIM to ARM: parse the modules' mappings, check them against both schemas, and run them."""

from steplift.step.mapping.engine import check_mapping, map_to_arm
from steplift.step.mapping.view import ArmView, MappingDoubt, doubts

__all__ = ["ArmView", "MappingDoubt", "check_mapping", "doubts", "map_to_arm"]
