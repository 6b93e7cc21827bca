"""The process of one command."""

import atexit
import gc
import sys


def run() -> None:
    """Run the command line, with little garbage collection. Exit with 130 on Ctrl-C."""
    # A command builds millions of objects that all live to its end.
    gc.set_threshold(2_000_000, 50, 1000)
    atexit.register(gc.freeze)
    try:
        from steplift.base.memory import keep_until_exit
        from steplift.cli import main

        keep_until_exit()
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    run()
