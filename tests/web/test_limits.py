import os
import re
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

import steplift
from steplift import StepliftError
from steplift.base.extras import require
from tests.support import need
from tests.web.helpers import RUNAWAY, client, column, eventually, is_alive

DIGITS = " ".join(f"VALUES ?{name} {{ 0 1 2 3 4 5 6 7 8 9 }}" for name in "abcdefghijkl")
ENDLESS = f"SELECT (COUNT(*) AS ?n) {{ {DIGITS} }}"


def ask(web, query, **options):
    return web.post("sparql", data={"query": query}, **options)


def workers(server):
    return {process.pid for process in list(server._editions.current.pool._all)}


def test_twenty_clients_are_answered_while_one_query_runs_away():
    query = "SELECT ?id { ?slot a sl:Slot ; sl:identifier ?id FILTER(?id = 'PYLON') }"
    with steplift.serve(steplift.example(), port=0, timeout=600, workers=3) as server:
        with client(server) as web, ThreadPoolExecutor(21) as threads:
            runaway = threads.submit(ask, web, RUNAWAY)
            (busy,) = eventually(lambda: workers(server))
            answers = threads.map(lambda _: column(ask(web, query)), range(100))
            assert list(answers) == [["PYLON"]] * 100
            assert not runaway.done()
            started = workers(server)
            server.close()
            assert runaway.result().status_code == 503
        assert busy in started
        assert not any(map(is_alive, started))


def test_a_runaway_is_stopped_and_its_worker_replaced(tiny):
    with steplift.serve(tiny, port=0, timeout=1.5, workers=1) as server, client(server) as web:
        assert ask(web, "ASK {}").json()["boolean"]
        (first,) = workers(server)
        stopped = ask(web, ENDLESS)
        assert (stopped.status_code, "time limit of 1.5 s" in stopped.text) == (504, True)
        assert not is_alive(first)
        assert ask(web, "ASK {}").json()["boolean"]


def test_a_client_that_leaves_takes_its_query_along(tiny):
    with steplift.serve(tiny, port=0, timeout=600) as server, client(server) as web:
        ask(web, "ASK {}")
        (worker,) = workers(server)
        with pytest.raises(httpx.ReadTimeout):
            ask(web, ENDLESS, timeout=0.5)
        eventually(lambda: not is_alive(worker))


def test_memory_is_capped(tiny):
    need(sys.platform == "linux", "Linux")
    doubled = " ".join(f"BIND(CONCAT(?v{n}, ?v{n}) AS ?v{n + 1})" for n in range(28))
    with steplift.serve(tiny, port=0, max_memory=200, timeout=100) as server, client(server) as web:
        stopped = ask(web, f"SELECT (STRLEN(?v28) AS ?n) {{ BIND('ab' AS ?v0) {doubled} }}")
        assert (stopped.status_code, "memory limit of 200 MiB" in stopped.text) == (500, True)
        assert ask(web, "ASK {}").json()["boolean"]


def test_rows_and_size(tiny):
    serving = steplift.serve(tiny, port=0, max_rows=3, max_query_size=1000)
    with serving as server, client(server) as web:
        cut = ask(web, f"SELECT ?a {{ {DIGITS} }}")
        assert (len(column(cut)), cut.headers["x-sparql-maxrows"]) == (3, "3")
        assert cut.json()["warning"] == "The result is cut at 3 rows."
        whole = ask(web, "SELECT ?s { ?s ?p ?o } LIMIT 3")
        assert "x-sparql-maxrows" not in whole.headers
        assert "warning" not in whole.json()
        graph = ask(web, "CONSTRUCT WHERE { ?s ?p ?o }", headers={"Accept": "text/plain"})
        assert graph.text.splitlines()[3:] == ["# The result is cut at 3 rows."]
        assert "is cut at 3 rows" in web.get("query", params={"query": "SELECT * {?s ?p ?o}"}).text
        assert ask(web, "ASK {}".ljust(1000)).status_code == 200
        assert web.get("sparql", params={"query": "ASK {}".ljust(1001)}).status_code == 413
        assert ask(web, "ASK {}".ljust(100_000)).status_code == 413


def test_only_our_own_host_names_are_answered(tiny):
    with (
        steplift.serve(tiny, port=0, base="https://fleet.example/a/") as server,
        client(server) as web,
    ):
        assert server.url.startswith("http://127.0.0.1:")
        for host, status in [
            ("localhost:80", 200),
            ("[::1]:80", 200),
            ("Fleet.example", 200),
            ("other.example", 403),
            ("127.0.0.1.example", 403),
            ("[", 403),
        ]:
            assert web.get("sparql", headers={"Host": host}).status_code == status, host


def test_unusable_calls(cli, tiny, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    (tmp_path / "cut.stp").write_text("ISO-10303-21;\nHEADER;")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for arguments, cause in [
            ([tiny, "--port", port], f"port {port} of 127.0.0.1 is in use"),
            ([tiny, "--port", 70000], "from 0 to 65535"),
            ([tiny, "--timeout", "nan"], "--timeout is nan"),
            ([tiny, "--workers", 0], "--workers is 0"),
            ([tiny, "--port", 0, "--base", "urn:x:"], "http or https"),
            ([tmp_path / "cut.stp", "--port", 0], "cut.stp:2"),
        ]:
            outcome = cli("serve", *arguments)
            assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert os.listdir(scratch) == []
    with pytest.raises(
        StepliftError, match=r'lacks steplift_absent: run pip install "\.\[serve\]"'
    ):
        require("serve", "serve", "jinja2", "steplift_absent")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["ctrl-c", "term"])
def test_a_signal_is_quiet_and_leaves_nothing(tiny, tmp_path, number):
    need(os.path.isdir("/proc/self/task"), "/proc")
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    with subprocess.Popen(
        [sys.executable, "-m", "steplift", "serve", tiny, "--port", "0"],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
        # A shell starts its background jobs deaf to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            url = re.search(r"http://\S+", process.stderr.readline())[0]
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as web:
                assert ask(web, "ASK {}").json()["boolean"]
                lists = Path(f"/proc/{process.pid}/task").glob("*/children")
                (worker,) = (int(pid) for path in lists for pid in path.read_text().split())
                assert os.listdir(scratch)
                process.send_signal(number)
                assert process.wait(60) == 128 + number
        finally:
            process.kill()
        assert process.stderr.read().strip() == ""
    assert not is_alive(worker)
    assert os.listdir(scratch) == []
