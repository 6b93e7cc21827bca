import os
import signal
import tempfile
import threading
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED, need

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    # A background shell ignores Ctrl-C, and the processes that tests start would inherit that.
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.default_int_handler)
    # Tests never see the user's own schemas. The schema cache is by content, so they share one.
    home = tempfile.TemporaryDirectory(prefix="steplift-tests-")
    config.add_cleanup(home.cleanup)
    os.environ["XDG_DATA_HOME"] = home.name
    os.environ["XDG_CACHE_HOME"] = str(config.rootpath / ".pytest_cache" / "xdg")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside material."""
    need(SHARED.is_dir(), "../shared")
    return SHARED


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd):
    """Run a command in this process."""
    from steplift.cli import main

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capfd.readouterr())

    return run
