"""What ``--help`` adds to the commands' own docstrings: groups by task, and examples."""

from typing import Any

from typer.core import TyperGroup

# Each command is a module of this package, with a function `command` or a group `app`.
_TASKS = {
    "Start here": ("demo", "inspect"),
    "Ask questions and check records": ("history", "query", "validate"),
    "Keep and share data": ("load", "store", "serve", "publish"),
    "Convert files": ("export", "lift", "facts", "lower"),
    "Work with schemas and ontologies": ("schemas", "onto", "shapes", "reason"),
}
COMMANDS = tuple(name for names in _TASKS.values() for name in names)

_EXAMPLES = (
    "demo",
    "inspect records.xlsx",
    "inspect records.xlsx --write",
    "history records.xlsx",
    'history records.xlsx --asset MSN-201 --at "1 Mar 2024" -o installed.xlsx',
    "query --list",
    "query records.xlsx --name remaining --param asset=MSN-201",
    "query caster.stp --name bill-of-materials -o parts.xlsx",
    'query fleet.stp -q "SELECT ?id { ?slot a fact:Slot ; fact:id ?id }"',
    "validate records.xlsx",
    "validate fleet.stp -o report.html",
    "load records.xlsx fleet.stp --store my-store",
    "load records.xlsx --store my-store --replace",
    "store list my-store",
    "store remove my-store fleet.stp",
    "serve records.xlsx --port 8080",
    "publish records.xlsx -o site --base https://example.org/fleet/",
    "export records.xlsx -o records.stp",
    "lift fleet.stp -o fleet.ttl",
    "facts records.xlsx -o facts.ttl",
    "lower fleet.ttl -o edited.stp",
    "schemas add my_schema.exp",
    "schemas list",
    "schemas check my_schema.exp",
    "schemas remove my_schema",
    "onto my_schema.exp -o my_schema.ttl",
    "onto fact -o terms.html",
    "shapes my_schema.exp -o shapes.ttl",
    "reason fleet.stp",
)


class GroupedByTask(TyperGroup):
    """The top command, whose help lists the others under a heading for each task."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for task, names in _TASKS.items():
            rows = [(n.ljust(width), self.commands[n].get_short_help_str(200)) for n in names]
            with formatter.section(task):
                formatter.write_dl(rows)


def add_examples(group: Any, words: tuple[str, ...] = ()) -> None:
    """End the help of each command in `group` with its examples. `words` lead to the group."""
    for name, command in getattr(group, "commands", {}).items():
        path = (*words, name)
        lines = [line for line in _EXAMPLES if tuple(line.split()[: len(path)]) == path]
        # The mark \b stops the paragraph from being wrapped.
        command.epilog = "\b\nExamples:" + "".join(f"\n  steplift {line}" for line in lines)
        add_examples(command, path)
