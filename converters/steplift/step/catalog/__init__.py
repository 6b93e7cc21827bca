"""The built-in schemas, the user's own, and the order in which one is chosen for a file."""

from steplift.step.catalog.added import WHERE_TO_GET, mapping_files
from steplift.step.catalog.choice import arm_schema, choose, named
from steplift.step.catalog.shipped import builtin

__all__ = ["WHERE_TO_GET", "arm_schema", "builtin", "choose", "mapping_files", "named"]
