"""``--help`` lists every command by task, and each command's examples are valid."""

import re
import shlex

import pytest
import typer

from steplift.cli import _application
from steplift.queries.named import named_query

TOP = typer.main.get_command(_application([]))


def leaves(command, words=()):
    if not hasattr(command, "commands"):
        return {words: command}
    groups = (leaves(one, (*words, name)) for name, one in command.commands.items())
    return {path: leaf for group in groups for path, leaf in group.items()}


LEAVES = leaves(TOP)


def test_the_help_speaks_of_spreadsheets_and_lists_each_command_under_one_task(cli):
    introduction, _, listing = cli("--help").out.partition("Start here:\n")
    assert "Excel" in introduction
    assert sorted(re.findall(r"^  (\w+)  ", listing, re.MULTILINE)) == sorted(TOP.commands)
    assert "Convert files:\n  export " in listing
    assert "..." not in listing


@pytest.mark.parametrize("path", LEAVES, ids=" ".join)
def test_a_command_has_examples_that_parse(cli, path):
    shown = cli(*path, "--help").out.partition("Examples:\n")[2] + cli("--help").out
    examples = re.findall(rf"^    steplift {' '.join(path)}\b(.*?)(?:  .*)?$", shown, re.MULTILINE)
    assert shown.startswith(f"    steplift {' '.join(path)}") and examples
    for example in examples:
        try:
            given = LEAVES[path].make_context(path[-1], shlex.split(example)).params
        except typer.Exit as stop:
            assert (example, stop.exit_code) == (" --list", 0)
            continue
        if path == ("query",) and given["name"]:
            values = dict(pair.split("=") for pair in given["param"] or ())
            assert "SELECT" in named_query(given["name"]).bind(values)
