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
from steplift.cli.help import COMMANDS, GroupedByTask, add_examples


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
    """Turn maintenance spreadsheets and STEP (ISO 10303) files into answers and a knowledge graph.

    If you keep installations, removals and hours in Excel or CSV files, steplift is for you. It
    reads them as they are, and you need not know STEP or RDF:

    \b
      steplift inspect records.xlsx                 how the columns are read
      steplift history records.xlsx                 what was installed where
      steplift query records.xlsx --name remaining  what comes due next
    """


def _application(arguments: Sequence[str]) -> typer.Typer:
    """The command line, with only the command that `arguments` name if they name one."""
    app = typer.Typer(
        cls=GroupedByTask,
        callback=_top,
        epilog="`steplift COMMAND --help` gives a command's options and examples.\n\n"
        "Exit status: 0 success, 1 violations found, 2 bad input or a wrong command.",
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        module = import_module(f"steplift.cli.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(module.command)
    return app


def _show_warning(shown: set[str], message: Warning | str, *_: object, **__: object) -> None:
    """Print a warning, unless the same text has been printed already."""
    if str(message) not in shown:
        shown.add(str(message))
        print(f"warning: {message}", file=sys.stderr)


def _fail(message: object) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)


def main(arguments: Sequence[str]) -> None:
    """Run one command and exit with its status."""
    command = typer.main.get_command(_application(arguments))
    add_examples(command)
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
            _fail("out of memory. Try fewer files at a time, or --no-geometry for CAD files")
        except OSError as error:
            _fail(StepliftError(error.strerror or str(error), error.filename))
