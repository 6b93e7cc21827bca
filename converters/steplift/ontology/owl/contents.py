"""The READMEs of onto/ and shapes/, which say where to start among their files."""

from collections.abc import Iterable, Sequence

_FIVE = (
    ("1250 Attachment slot", "attachment_slot"),
    ("1126 Document properties", "document_properties"),
    ("1199 Possession of property", "possession_of_property"),
    ("1401 Product environment observed", "product_environment_observed"),
    ("1151 Functional data", "functional_data"),
)

Entry = tuple[Sequence[str], str]
"""The names of some files, and what they hold."""


def readme(title: str, purpose: str, first: Sequence[Entry], rest: str) -> str:
    """A README in Markdown: the files in `first`, then the five modules, then `rest`."""
    modules = (((f"{key}_arm.ttl", f"{key}_mim.ttl"), name) for name, key in _FIVE)
    parts = (
        f"# {title}",
        f"{purpose}\n[The guide](../docs/guide-ontology.md) shows them at work."
        " `make generate` writes this folder.",
        "## Start here",
        "The ARM is STEP's model in its users' terms, such as slots and documents. The MIM says the"
        " same in the\ngeneric entities that CAD systems write. These files import nothing.",
        table(first),
        "## The five modules",
        table(modules),
        rest,
    )
    return "\n\n".join(parts) + "\n"


def table(entries: Iterable[Entry]) -> str:
    """A Markdown table that links to files and says what they hold."""
    rows = (f"| {', '.join(map(_link, names))} | {about} |" for names, about in entries)
    return "\n".join(("| file | holds |", "| --- | --- |", *rows))


def _link(name: str) -> str:
    return f"[{name}]({name})"
