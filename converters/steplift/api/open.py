"""`steplift.open`: any sources as a dataset to explore."""

from steplift.api.arguments import Paths, as_names, reading_options
from steplift.api.dataset import Dataset


def open(
    sources: Paths,
    *,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    geometry: bool = True,
    keep_going: bool = False,
    base: str | None = None,
) -> Dataset:
    """Open files, tables, DataFrames, folders, a store or a URL as one graph to explore."""
    return Dataset(
        as_names(sources), reading_options(schema, encoding, map, keep_going, geometry), base
    )
