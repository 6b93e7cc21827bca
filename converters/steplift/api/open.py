"""`steplift.open`: any sources as a dataset to explore."""

from steplift.api.arguments import Paths, as_names, reading_options
from steplift.api.dataset import Dataset


def open(
    sources: Paths,
    *,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    base: str | None = None,
) -> Dataset:
    """Files, folders, a store or an endpoint's URL as one graph to query, display and plot."""
    return Dataset(as_names(sources), reading_options(schema, encoding, map), base)
