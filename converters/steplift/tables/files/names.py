"""Which files are tables, by their names."""

import os

SETTINGS = "steplift.toml"
SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def is_owner_file(path: str | os.PathLike[str]) -> bool:
    """Whether this is the stub that Excel or LibreOffice keeps beside an open file."""
    return os.path.basename(path).startswith(("~$", ".~lock."))


def is_table_name(path: str | os.PathLike[str]) -> bool:
    """Whether a path has a table's suffix, and is not an office program's lock file."""
    return os.fspath(path).lower().endswith(SUFFIXES) and not is_owner_file(path)
