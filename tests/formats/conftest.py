import tarfile
from pathlib import Path

import pytest


@pytest.fixture
def format1(tmp_path):
    """A copy of what the first release stored."""
    with tarfile.open(Path(__file__).parent / "1" / "stored.tar.xz") as archive:
        archive.extractall(tmp_path / "format1", filter="data")
    return tmp_path / "format1"
