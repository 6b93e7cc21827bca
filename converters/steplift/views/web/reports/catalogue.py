"""The title and topic of each report, and which reports apply to the data."""

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import NamedNode

from steplift.views.web.triples import TYPE, Data
from steplift.vocabulary import PREFIXES


class ReportSpec(NamedTuple):
    name: str
    """The name of its named query."""
    topic: str
    title: str
    about: str
    needs: str

    @property
    def page(self) -> str:
        """The path of the report's page in the site."""
        return f"reports/{self.name}"

    def suits(self, data: Data) -> bool:
        """Whether the data has the kind of thing that the report is about."""
        terms = (term.partition(":") for term in self.needs.split())
        iris = (PREFIXES[prefix] + name for prefix, _, name in terms)
        return any(data.has(None, TYPE, NamedNode(i)) or data.has(None, i, None) for i in iris)


@cache
def catalogue() -> dict[str, ReportSpec]:
    """All the reports in catalogue.toml, by name."""
    topics = tomllib.loads(Path(__file__).with_name("catalogue.toml").read_text("utf-8"))
    return {
        name: ReportSpec(name, topic, **fields)
        for topic, reports in topics.items()
        for name, fields in reports.items()
    }
