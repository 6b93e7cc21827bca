"""`steplift history`: what was in which slot, and when."""

from __future__ import annotations

from datetime import date, datetime
from typing import TYPE_CHECKING

from steplift.api.arguments import PathLike, Paths, as_names, reading_options
from steplift.base.errors import StepliftError
from steplift.base.memory import collector_paused
from steplift.base.moments import EXAMPLES
from steplift.collection.collection import Collection
from steplift.sources.batch import Batch
from steplift.tables.asked import typed_moment
from steplift.views.history import Filter, Stay, history_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@collector_paused()
def history(
    sources: Paths,
    *,
    at: datetime | date | str | None = None,
    asset: str | None = None,
    slot: str | None = None,
    item: str | None = None,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    keep_going: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    plot: PathLike | None = None,
) -> list[Stay]:
    """The stays of items in slots, merged across all sources and sorted by their six columns.

    `at` keeps those that include a moment, which is in UTC unless it has a zone. `asset`, `slot`
    and `item` keep those with that id or alias. Each doubt about the stays returned is a warning.
    `plot` is a .png, .svg or .pdf file in which to save their timeline.
    """
    wanted = history_filter(at, asset, slot, item)
    options = reading_options(schema, encoding, map, keep_going)
    if plot is not None:
        from steplift.views.plots import sheet

        sheet.image_format(plot)  # Before the sources are read, which may take long.
    with Collection(as_names(sources), options, batch=Batch(jobs, scheduler)) as collection:
        found = history_of(collection, wanted)
        if plot is not None:
            sheet.save(timeline_of(collection, found, wanted), plot)
    return found


def timeline_of(collection: Collection, found: list[Stay], wanted: Filter) -> Figure:
    """Draw the stays in `found`, and what was installed within their items."""
    from steplift.views.plots.timeline import draw
    from steplift.views.whereabouts import NEEDS, Whereabouts

    where = Whereabouts(collection.graph(NEEDS), collection.resolved())
    filtered = bool(wanted.at or wanted.item)
    return draw(where.drawn(found, wanted), filtered=filtered, ends=where.ends)


def history_filter(
    at: datetime | date | str | None, asset: str | None, slot: str | None, item: str | None
) -> Filter:
    """The filter that these arguments of `history` ask for. A bad date is an error."""
    try:
        moment = None if at is None else typed_moment(at)
    except ValueError:
        raise StepliftError(f"{at!r} is not a date or time. Write it like {EXAMPLES}") from None
    return Filter(moment, *(None if name is None else str(name) for name in (asset, slot, item)))
