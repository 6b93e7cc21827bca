"""Named queries' rows as text, for comparing with what a test expects."""

from pyoxigraph import Literal

from steplift.queries.named import named_query
from steplift.step.exchange import Options
from tests.support import exchange_text, open_graph


def graph_of(*paths, encoding=None):
    return open_graph([str(path) for path in paths], Options(encoding=encoding))


def rows(graph, name, columns=None, **parameters):
    """Each row as its cells joined by bars; `columns` picks some by name."""
    table = graph.select(named_query(name).bind(parameters))
    wanted = [table.variables.index(c) for c in columns.split()] if columns else None
    found = []
    for row in table.rows:
        assert all(cell is None or isinstance(cell, Literal) for cell in row)
        cells = [row[index] for index in wanted] if wanted else row
        found.append("|".join("" if cell is None else cell.value for cell in cells))
    return found


def ask(folder, data, name, columns=None):
    """The rows for a file of these ARM instances."""
    path = folder / "test.stp"
    path.write_text(exchange_text(data))
    with graph_of(path) as graph:
        return rows(graph, name, columns)
