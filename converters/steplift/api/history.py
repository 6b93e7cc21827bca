"""`steplift history`: what was in which slot, and when."""

from __future__ import annotations

from datetime import date, datetime
from typing import TYPE_CHECKING

from steplift.api.arguments import PathLike, Paths, as_names, reading_options
from steplift.base.errors import StepliftError
from steplift.base.memory import collector_paused
from steplift.base.moments import EXAMPLES, asked_moment
from steplift.collection.opening import open_graph
from steplift.queries.asking import history_in
from steplift.queries.sight import Sight
from steplift.sources.reading import Reading
from steplift.views.history import Filter, Stay

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from steplift.store.graph import Graph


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
    sight, reading = Sight(files=False, parts=()), Reading(jobs, scheduler)
    if plot is not None:
        from steplift.views.plots import sheet
        from steplift.views.whereabouts import PARTS

        sheet.image_format(plot)  # Before the sources are read, which may take long.
        sight = Sight(files=False, parts=PARTS)
    with open_graph(as_names(sources), options, None, sight, reading) as graph:
        found = history_in(graph, wanted)
        if plot is not None:
            sheet.save(timeline_of(graph, found, wanted), plot)
    return found


def timeline_of(graph: Graph, found: list[Stay], wanted: Filter) -> Figure:
    from steplift.views.plots.timeline import draw
    from steplift.views.whereabouts import Whereabouts

    where = Whereabouts(graph.texts, graph.resolved())
    filtered = bool(wanted.at or wanted.item)
    return draw(where.drawn(found, wanted), filtered=filtered, ends=where.ends)


def history_filter(
    at: datetime | date | str | None, asset: str | None, slot: str | None, item: str | None
) -> Filter:
    try:
        moment = None if at is None else asked_moment(at)
    except ValueError:
        raise StepliftError(f"{at!r} is no date or time, such as {EXAMPLES}") from None
    return Filter(moment, *(None if name is None else str(name) for name in (asset, slot, item)))
