"""The built-in mappings, against the built-in schemas."""

from steplift.catalog import builtin
from steplift.mapping import check_mapping
from steplift.mapping.engine import builtin_mappings


def test_every_path_suits_both_schemas():
    files = [mapping.source.file for mapping in builtin_mappings()]
    faults = [str(f) for file in files for f in check_mapping(file, builtin("mim"), builtin("arm"))]
    assert files
    assert not faults, "\n".join(faults)
