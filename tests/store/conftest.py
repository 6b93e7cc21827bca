import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from itertools import islice

import pytest

from tests.store.helpers import ask, change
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


@contextmanager
def _running(command, folder, ready):
    log = folder / "output"
    with log.open("wb") as output:
        server = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 180
        while ready not in log.read_bytes():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield
    finally:
        server.kill()
        server.wait(timeout=300)


@pytest.fixture(scope="session")
def _virtuoso(tmp_path_factory):
    need(shutil.which("virtuoso-t"), "Virtuoso")
    folder = tmp_path_factory.mktemp("virtuoso")
    sql, http = islice(_free_ports(), 2)
    (folder / "virtuoso.ini").write_text(_SETTINGS.format(sql=sql, http=http))
    with _running(["virtuoso-t", "-f"], folder, b"Server online"):
        yield f"http://127.0.0.1:{http}/sparql"


@pytest.fixture
def virtuoso(_virtuoso, monkeypatch):
    """The endpoint of a Virtuoso that holds nothing of ours, with its default account in force."""
    monkeypatch.setenv("STEPLIFT_USER", "dba")
    monkeypatch.setenv("STEPLIFT_PASSWORD", "dba")
    text = "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } FILTER(REGEX(STR(?g), '^(urn|https):')) }"
    while graphs := ask(_virtuoso, text):
        for (graph,) in graphs:
            change(_virtuoso, "DELETE", graph)
    return _virtuoso


@pytest.fixture
def oxigraph(tmp_path_factory):
    """The endpoint of a new Oxigraph server, which keeps its data in memory."""
    program = shutil.which("oxigraph", path=os.path.dirname(sys.executable))
    need(program, "Oxigraph's server")
    address = f"127.0.0.1:{next(_free_ports())}"
    command = [program, "serve", "--bind", address]
    with _running(command, tmp_path_factory.mktemp("oxigraph"), b"Listening"):
        while True:
            with suppress(ConnectionError), socket.create_connection(address.split(":")):
                break
        yield f"http://{address}/query"


@pytest.fixture(params=["virtuoso", "oxigraph"])
def endpoint(request):
    """Each server in turn."""
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["folder", "virtuoso", "oxigraph"])
def store(request, tmp_path):
    """Each kind of store in turn."""
    return (
        tmp_path / "store" if request.param == "folder" else request.getfixturevalue(request.param)
    )
