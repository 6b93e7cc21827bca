import tarfile
from pathlib import Path

import pytest


def unpacked(version, folder):
    """A copy of what a release stored."""
    with tarfile.open(Path(__file__).parent / str(version) / "stored.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # New in Python 3.11.4.
        archive.extractall(folder)
    return folder


@pytest.fixture
def format1(tmp_path):
    return unpacked(1, tmp_path / "format1")


@pytest.fixture
def format2(tmp_path):
    return unpacked(2, tmp_path / "format2")
