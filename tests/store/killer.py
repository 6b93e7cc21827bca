"""Kill a load at many points: `killer.py STORE FILE FOLDER` leaves copies of STORE in FOLDER.

Each load is a fork, so that it need not start Python and read the schema again. This process
never opens a database itself, since a fork would lack that database's threads.
"""

import os
import shutil
import signal
import sys
import time

from steplift.api.load import load
from steplift.sources.reading import read
from steplift.step.exchange import Options
from steplift.store.disk import catalogue, generations

store, file, folder = sys.argv[1:]
read(file, options=Options())


def die_at_step(step):
    """Steps are the distinct lines that run in the code which writes to the disk."""
    seen = set()

    def trace(frame, event, _):
        if frame.f_code.co_filename not in (generations.__file__, catalogue.__file__):
            return None
        seen.add((frame.f_code.co_filename, frame.f_lineno))
        if len(seen) == step:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    sys.settrace(trace)


def was_killed(name, step=None, seconds=None):
    copy = shutil.copytree(store, os.path.join(folder, name))
    if not (child := os.fork()):
        if step:
            die_at_step(step)
        load(file, copy, replace=True)
        os._exit(0)
    if seconds:
        time.sleep(seconds)
        os.kill(child, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0


step = 40
while was_killed(f"step-{step}", step):
    step += 5

# The clock finds the moments inside the database's own code.
start = time.perf_counter()
was_killed("whole")
whole = time.perf_counter() - start
for share in range(1, 6):
    was_killed(f"time-{share}", seconds=whole * share / 6)
