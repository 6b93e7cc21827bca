"""The words for an action, and for whether and why a removal was unscheduled."""

from collections.abc import Mapping

from steplift.tables.files.grid import Cell, is_nothing, text_of
from steplift.tables.values import texts
from steplift.tables.values.faults import BadCell

UNSCHEDULED = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "u", "unscheduled", "unsched"), "yes"),
    **dict.fromkeys(("no", "n", "false", "0", "s", "scheduled", "sched", "planned"), "no"),
    "unplanned": "yes",
    "unknown": "",
}
NO_ITEM = ("none", "nil", "empty")
"""In a change log, these say that nothing came off, or that nothing went on."""


def action(cell: Cell, own: Mapping[str, str]) -> str:
    """The action that a cell names. `own` has the user's words, which override the usual ones."""
    word = text_of(cell).casefold()
    try:
        return own.get(word) or (word if word == "replace" else texts.action(cell))
    except BadCell as fault:
        raise BadCell(f"{fault}; list your own words under `actions` in steplift.toml") from None


def unscheduled(cell: Cell) -> str:
    """Whether a cell says that a removal was unscheduled: 'yes', 'no', or '' if it is empty."""
    word = text_of(cell).lower()
    if not is_nothing(word) and word not in UNSCHEDULED:
        raise BadCell("is neither yes nor no")
    return UNSCHEDULED.get(word, "")


def reason(cell: Cell) -> str:
    """The reason for a removal that a cell gives, or '' if it gives none."""
    return "" if is_nothing(text := texts.kept_text(cell)) else text
