import os
import shutil
import socket
import subprocess
import time
from contextlib import suppress
from itertools import islice

import pytest

from tests.support import need

_SETTINGS = """
[Database]
DatabaseFile = main.db
ErrorLogFile = main.log
LockFile = main.lck
TransactionFile = main.trx
xa_persistent_file = main.pxa
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
NumberOfBuffers = 10000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 8
[SPARQL]
; Low, so that the example is enough to need paging.
ResultSetMaxRows = 1000
"""


def _free_ports():
    """Below those that the system hands out, which another test could get while Virtuoso starts."""
    for port in range(10_000 + os.getpid() % 10_000 * 2, 32_000):
        with suppress(OSError):
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
            yield port


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("STEPLIFT_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def _virtuoso(tmp_path_factory):
    need(shutil.which("virtuoso-t"), "Virtuoso")
    folder = tmp_path_factory.mktemp("virtuoso")
    sql, http = islice(_free_ports(), 2)
    (folder / "virtuoso.ini").write_text(_SETTINGS.format(sql=sql, http=http))
    log = folder / "output"
    with log.open("wb") as output:
        server = subprocess.Popen(["virtuoso-t", "-f"], cwd=folder, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 180
        while b"Server online" not in log.read_bytes():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{http}/sparql"
    finally:
        server.kill()
        server.wait()


@pytest.fixture
def virtuoso(_virtuoso, monkeypatch):
    """The endpoint of a Virtuoso that holds no file, with its default account in force."""
    import steplift

    monkeypatch.setenv("STEPLIFT_USER", "dba")
    monkeypatch.setenv("STEPLIFT_PASSWORD", "dba")
    steplift.store_remove(_virtuoso, [record.graph for record in steplift.store_list(_virtuoso)])
    return _virtuoso


@pytest.fixture(params=["folder", "virtuoso"])
def store(request, tmp_path):
    """Each kind of store in turn."""
    return tmp_path / "store" if request.param == "folder" else request.getfixturevalue("virtuoso")
