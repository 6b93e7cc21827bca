import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress

import pytest

import steplift
from steplift import StepliftError
from steplift.sources.jobs import _awaited, run_each
from tests.facts.building import files as fleet_files
from tests.store.helpers import broken, ids, process, write
from tests.support import exchange_text, need

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX processes")


def heed_ctrl_c():
    """A suite that runs in the background hands down that it ignores the signal."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """Its worker is in another folder, so that it cannot find our files by their paths."""
    try:
        from distributed import LocalCluster
    except ImportError:
        need(False, "Dask")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("worker"))
        cluster = LocalCluster(
            host="127.0.0.1",
            n_workers=1,
            threads_per_worker=2,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )
    with cluster:
        yield cluster.scheduler_address


@pytest.fixture(params=["jobs", "scheduler"])
def flags(request):
    if request.param == "jobs":
        return "--jobs", 2
    return "--scheduler", request.getfixturevalue("scheduler")


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "in" / "a.stp", "A")
    broken(tmp_path / "in" / "bad.stp")
    (tmp_path / "in" / "doubt.stp").write_text(exchange_text("#1=PRODUCT('D',$);"))
    return "in/a.stp", "in/bad.stp", "in/doubt.stp"


def test_load(cli, files, flags):
    status, _, err = cli("load", *files, "--store", "store", *flags)
    assert status == 2 and "error: in/bad.stp:8:" in err and "warning: in/doubt.stp:8:" in err
    assert ids("store") == ["A", "D"]
    assert [record.name for record in steplift.store_list("store")] == [files[0], files[2]]


@pytest.mark.parametrize("command", ["lift", "validate"])
def test_workers_give_what_one_process_does(cli, files, flags, command):
    alone = cli(command, *files)
    assert alone.status == 2 and "doubt.stp" in alone.out and "in/bad.stp:8:" in alone.err
    assert cli(command, *files, *flags) == alone


def test_history_from_workers(cli, tmp_path, scheduler):
    paths = fleet_files(tmp_path, [("A", "L", "E", 2010)], [("A", "L", "E", 2010, 2012)])
    status, out, err = cli("history", *paths, "--format", "csv", "--scheduler", scheduler)
    row = "A,L,E,2010-01-01T00:00:00Z,2012-01-01T00:00:00Z,realized"
    assert (status, out.splitlines()[1:], err) == (0, [row], "")


def test_validate_finds_a_clash_between_a_server_and_workers(cli, virtuoso, tmp_path, scheduler):
    item = '=E"> . } \\u0041\n' + "x" * 3000
    held, *paths = fleet_files(
        tmp_path, [("A", "L", item, 2010)], [("B", "L", item, 2011)], [("B", "APU", "F", 2011)]
    )
    steplift.load(held, virtuoso)
    assert [stay.item for stay in steplift.history(virtuoso, item=item)] == [item]
    status, out, _ = cli("validate", virtuoso, *paths, "--format", "json", "--scheduler", scheduler)
    (found,) = json.loads(out)["results"]
    assert (status, found["rule"]) == (1, "Occupancy.item_in_two_slots")
    assert "a.stp" in found["message"] and "b.stp" in found["message"]


def test_a_partial_lift_replaces_no_file_unless_asked(cli, files, tmp_path):
    (tmp_path / "in" / "bad.stp").write_text("no STEP")
    out = tmp_path / "out.ttl"
    out.write_text("earlier")
    assert cli("lift", *files, "-o", out).status == 2 and out.read_text() == "earlier"
    assert cli("lift", *files, "-o", out, "--keep-going").status == 2 and ids(out) == ["A", "D"]


def test_schemas_travel_to_the_cluster(cli, scheduler, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    (tmp_path / "exp").mkdir()
    (tmp_path / "exp" / "s.exp").write_text("SCHEMA s; ENTITY e; n : REAL; END_ENTITY; END_SCHEMA;")
    (tmp_path / "s.stp").write_text(exchange_text("#1=E(1.);", "S"))
    lift = "lift", "s.stp", "--format", "nt", "--scheduler", scheduler
    assert "#e.n>" not in cli(*lift).out
    assert "#e.n>" in cli(*lift, "--schema", "exp").out
    assert cli("schemas", "add", "exp").status == 0
    assert "#e.n>" in cli(*lift).out


def test_a_worker_that_dies_fails_only_its_own_file():
    # Each "path" is an expression for the worker to evaluate.
    results = [result for _, result in run_each(eval, ["1", "__import__('os')._exit(9)", "3"], 2)]
    assert (results[0], results[2]) == (1, 3)
    assert isinstance(results[1], StepliftError) and "died" in str(results[1])


@posix
def test_ctrl_c_is_quiet_and_progress_shows_on_a_terminal(tmp_path):
    import pty

    # Reading a pipe that nobody writes to is long work.
    pipes = [tmp_path / "slow-1.stp", tmp_path / "slow-2.stp"]
    for pipe in pipes:
        os.mkfifo(pipe)
    ours, theirs = pty.openpty()
    options = {"stderr": theirs, "start_new_session": True, "env": os.environ | {"TERM": "xterm"}}
    load = process(
        "load",
        *pipes,
        "--store",
        tmp_path / "store",
        "--jobs",
        2,
        preexec_fn=heed_ctrl_c,
        **options,
    )
    os.close(theirs)
    shown = b""
    while b"slow-1.stp" not in shown:
        shown += os.read(ours, 4096)
    os.killpg(load.pid, signal.SIGINT)
    with suppress(OSError):
        while more := os.read(ours, 4096):
            shown += more
    os.close(ours)
    assert load.wait(timeout=300) == 130 and b"0/2" in shown and b"Traceback" not in shown
    assert not (tmp_path / "store").exists()


@posix
def test_ctrl_c_that_goes_to_another_thread_ends_the_wait():
    future = Future()
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupt = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    rescue = threading.Timer(60, future.set_result, [None])
    try:
        rescue.start()
        with pytest.raises(KeyboardInterrupt):
            interrupt.start()
            _awaited(future)
        assert not future.done()
    finally:
        rescue.cancel()
        signal.signal(signal.SIGINT, handler)


@posix
def test_ctrl_c_that_is_heard_leaves_time_to_tidy_up(tmp_path):
    script = """
import signal, time
from steplift.base import interrupt
signal.signal(signal.SIGINT, signal.default_int_handler)
with interrupt.interruptible():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        time.sleep(interrupt._GRACE + 0.5)
print("tidied")
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout) == (0, "tidied\n")


@posix
def test_ctrl_c_stops_a_query_that_runs_away(tmp_path):
    pipe = tmp_path / "a.stp"
    os.mkfifo(pipe)
    patterns = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(9))
    query = process(
        "query", pipe, "-q", f"SELECT (COUNT(*) AS ?n) {{ {patterns} }}", preexec_fn=heed_ctrl_c
    )
    write(pipe, "A")  # This returns once the process has got as far as reading.
    time.sleep(0.5)
    query.send_signal(signal.SIGINT)
    try:
        assert query.communicate(timeout=60)[1].strip() == "" and query.returncode == 130
    finally:
        query.kill()
