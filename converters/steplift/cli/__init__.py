"""The command line: a thin file for each command, over the public functions."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from steplift.base.errors import StepliftError, StepliftWarning
from steplift.base.version import __version__

# Each is a module here, with a function `command` or a group `app`.
_COMMANDS = (
    "demo",
    "inspect",
    "lift",
    "lower",
    "facts",
    "export",
    "validate",
    "query",
    "history",
    "load",
    "store",
    "serve",
    "publish",
    "reason",
    "onto",
    "shapes",
    "schemas",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"steplift {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """ISO 10303 (STEP) product data as a knowledge graph.

    Exit status: 0 done or conforms, 1 violations, 2 unusable input or call.
    """


def _application(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        callback=_top,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        module = import_module(f"steplift.cli.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(module.command)
    return app


def _show_warning(shown: set[str], message: Warning | str, *_: object, **__: object) -> None:
    """What a reader warns of may come again as a doubt. It is shown once."""
    if str(message) not in shown:
        shown.add(str(message))
        print(f"warning: {message}", file=sys.stderr)


def _fail(message: object) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)


def main(arguments: Sequence[str]) -> None:
    """Run one command and exit with its status."""
    command = typer.main.get_command(_application(arguments))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", StepliftWarning)
        warnings.showwarning = partial(_show_warning, set())
        try:
            command.main(list(arguments), prog_name="steplift")
        except SystemExit as stop:
            # Typer answers a closed pipe with 1, which here means violations.
            if isinstance(stop.__context__, BrokenPipeError):
                sys.exit(141)
            raise
        except StepliftError as error:
            _fail(error)
        except MemoryError:
            _fail("out of memory")
        except OSError as error:
            _fail(StepliftError(error.strerror or str(error), error.filename))
