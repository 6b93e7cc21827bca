"""The command line as a whole process."""

import os
import signal
import subprocess
import sys

import pytest

import steplift
from tests.support import exchange_text

STEPLIFT = [sys.executable, "-m", "steplift"]


def test_the_demo_shows_the_examples_history(cli):
    status, out, err = cli("demo")
    assert (status, err) == (0, "")
    assert cli("history", steplift.example()).out in out
    assert "conforms" in out


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_quiet_and_is_no_violation(unbuffered):
    process = subprocess.Popen(
        [*STEPLIFT, "onto"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
    )
    process.stdout.readline()
    process.stdout.close()
    assert (process.stderr.read(), process.wait(timeout=300)) == (b"", 141)


def test_ctrl_c_is_quiet_and_spares_the_output(tmp_path):
    pipe, output = tmp_path / "slow.stp", tmp_path / "out.ttl"
    os.mkfifo(pipe)
    output.write_text("before")
    process = subprocess.Popen([*STEPLIFT, "lift", pipe, "-o", output], stderr=subprocess.PIPE)
    with pipe.open("w") as feed:
        feed.write(exchange_text("")[:40])
        feed.flush()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait(timeout=300)) == (b"", 130)
    assert sorted(tmp_path.iterdir()) == [output, pipe]
    assert output.read_text() == "before"


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "steplift", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    assert loaded.isdisjoint({"rdflib", "pyoxigraph", "pyshacl", "pandas", "rich", "pydantic"})


def test_every_public_name_loads_and_is_documented():
    assert [name for name in steplift.__all__ if not getattr(steplift, name).__doc__] == []
