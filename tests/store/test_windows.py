"""What a store does for Windows, whose rules for open files are played here."""

import os
import sys
from types import SimpleNamespace

import pytest

import steplift
from steplift.store.disk import catalogue, generations
from tests.store.helpers import broken, write
from tests.support import need


@pytest.fixture(autouse=True)
def _windows(monkeypatch):
    need(sys.platform == "linux", "Linux")
    for module in (catalogue, generations):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))


def test_table_files_are_synced_while_open_for_writing(tmp_path, monkeypatch):
    import fcntl

    synced = []

    def fsync(descriptor):
        assert fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY
        synced.append(os.readlink(f"/proc/self/fd/{descriptor}"))

    monkeypatch.setattr(os, "fsync", fsync)
    steplift.load(write(tmp_path / "a.stp", "A"), tmp_path / "store")
    assert set() < set(map(str, tmp_path.rglob("*.sst"))) <= set(synced)


def test_a_failed_first_load_closes_its_lock_before_it_deletes_that(tmp_path, monkeypatch):
    def unlink(path, real=os.unlink, **options):
        if str(path) in {os.path.realpath(entry) for entry in os.scandir("/proc/self/fd")}:
            raise PermissionError(path)
        real(path, **options)

    monkeypatch.setattr(os, "unlink", unlink)
    with pytest.raises(steplift.StepliftError):
        steplift.load(broken(tmp_path / "a.stp"), tmp_path / "store")
    assert not (tmp_path / "store").exists()
