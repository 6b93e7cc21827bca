"""Whole and exact answers from a SPARQL 1.1 endpoint, or an error.

A result may be capped if Virtuoso sends ``X-SPARQL-MaxRows``, or if any server gives a round number
of rows. The rows are then counted on the server and fetched in pages. Blank nodes in a paged result
are an error, except from Virtuoso, because other servers' labels hold for one page only.
"""

from collections.abc import Sequence
from urllib.parse import urlencode

from pyoxigraph import BlankNode, Literal, RdfFormat, Triple, parse

from steplift.base.errors import StepliftError
from steplift.rdf.results import Table, Term
from steplift.rdf.sparql.rewriting import Parts, parts, with_dataset
from steplift.store.remote.connection import Connection, HttpReply, parse_url, shown
from steplift.store.remote.construct import Construct
from steplift.store.remote.results import canonical, parse_results
from steplift.vocabulary import XSD

Graphs = Sequence[str]
"""The dataset of a query: these as named graphs and, merged, as the default. If none, the
server's own."""

_RESULTS = "application/sparql-results+json"
_ROUND = 50
"""A count of rows that is a multiple of this may be a cap that the server does not report."""
_FORM = 190_000
"""Servers limit the bytes of a form, Jetty to 200,000. A longer query is the body itself."""
_EXACT = "steplift_exact_"


class SparqlClient:
    def __init__(self, address: str) -> None:
        url = parse_url(address)
        path, crud, _ = url.path.partition("-graph-crud")
        self.url = url.copy_with(path=path) if crud else url
        self.name = shown(self.url)
        self.connection = Connection(url)
        self.product = ""
        """The server's software, in lower case, as far as its answers have told."""

    def ask(self, text: str, graphs: Graphs = ()) -> bool:
        """The server's answer to an ASK query."""
        answer = self._results(self._send(text, graphs))
        if not isinstance(answer, bool):
            raise StepliftError("the server gave rows for an ASK", self.name)
        return answer

    def select(self, text: str, graphs: Graphs = ()) -> Table:
        """All rows of a SELECT. If the server caps its rows, they are fetched in pages."""
        table, capped = self._page(text, graphs)
        query = parts(text)
        size = total = len(table.rows)
        if capped or (size and size % _ROUND == 0):
            total = self.count(query.around("(COUNT(*) AS ?steplift_count)"), graphs)
        if total > size:
            table = self._paged(query, graphs, table.variables, size, total)
        elif self._is_rounded(table):
            table = self._exact_page(query, graphs, table.variables)
        return canonical(table)

    def count(self, text: str, graphs: Graphs = ()) -> int:
        """The answer to a query for one number."""
        match self._page(text, graphs)[0].rows:
            case [(Literal() as number,)] if number.value.isdecimal():
                return int(number.value)
        raise StepliftError("the server's result may be truncated: it gave no count", self.name)

    def construct(self, text: str, graphs: Graphs = ()) -> list[Triple]:
        """All the triples of a CONSTRUCT query, which is run on the server as a SELECT."""
        construct = Construct(text)
        return construct.triples(self.select(construct.select, graphs))

    def describe(self, text: str, graphs: Graphs = ()) -> list[Triple]:
        """Run a DESCRIBE. The server chooses the triples, so they cannot be fetched in pages."""
        reply = self._send(text, graphs, "application/n-triples, text/turtle;q=0.9")
        try:
            quads = parse(reply.body, RdfFormat.TURTLE, base_iri=self.name)
            triples = list(dict.fromkeys(quad.triple for quad in quads))
        except SyntaxError as error:
            raise StepliftError(f"the answer is not Turtle: {error.msg}", self.name) from None
        if triples and self.product == "virtuoso":
            _, capped = self._page(f"SELECT ?s {{ ?s ?p ?o }} LIMIT {len(triples)}", ())
            if capped:
                raise self._truncated(len(triples), "a DESCRIBE cannot be paged: use CONSTRUCT")
        return triples

    def _send(self, text: str, graphs: Graphs, accept: str = _RESULTS) -> HttpReply:
        """POST a query, and return the reply. One that is marked incomplete raises an error."""
        # The graphs go in the text, since servers drop a form's parameters beyond some number.
        text = with_dataset(text, graphs)
        body, kind = urlencode({"query": text}), "application/x-www-form-urlencoded"
        if len(body) > _FORM:
            body, kind = text, "application/sparql-query"
        headers = {"accept": accept, "content-type": kind}
        reply = self.connection.send("POST", self.url, headers, body.encode())
        self.product = self.product or reply.headers.get("server", "").lower().partition("/")[0]
        if reply.status == 206 or reply.headers.get("x-sql-state") == "S1TAT":
            cause = "the server ran out of time and gave an incomplete result"
            raise StepliftError(f"{cause}; raise its limit, or ask for less", self.name)
        return reply

    def _results(self, reply: HttpReply) -> Table | bool:
        """Parse a reply as SPARQL JSON results, and note if the server is Virtuoso."""
        try:
            answer, is_virtuoso = parse_results(reply.body)
        except ValueError:
            cause = f"the answer ({reply.media_type or 'of no type'}) is not whole SPARQL results"
            raise StepliftError(
                f"{cause} in JSON; is this the query endpoint?", self.name
            ) from None
        if is_virtuoso:
            self.product = "virtuoso"
        return answer

    def _page(self, text: str, graphs: Graphs) -> tuple[Table, bool]:
        """The rows of one request, and whether the server says that they reached its cap."""
        reply = self._send(text, graphs)
        answer = self._results(reply)
        if not isinstance(answer, Table):
            raise StepliftError("the server gave no rows for a SELECT", self.name)
        return answer, "x-sparql-maxrows" in reply.headers

    def _is_rounded(self, table: Table) -> bool:
        """Whether the table has doubles from Virtuoso, which rounds them to six digits."""
        return self.product == "virtuoso" and any(map(_is_double, _terms(table)))

    def _exact_page(
        self,
        query: Parts,
        graphs: Graphs,
        variables: tuple[str, ...],
        body: str | None = None,
        tail: str = "",
    ) -> Table:
        """One page of rows with exact doubles, which Virtuoso would round to six digits."""
        projection = " ".join(f"?{name}" for name in variables)
        if self.product != "virtuoso":
            return self._page(query.around(projection, body, tail), graphs)[0]
        for name in variables:
            digits = f'IF(DATATYPE(?{name}) = <{XSD}double>, bif:sprintf("%.17g", ?{name}), "")'
            projection += f" ({digits} AS ?{_EXACT}{name})"
        table, _ = self._page(query.around(projection, body, tail), graphs)
        width = len(variables)
        rows = [tuple(map(_exact, row[:width], row[width:])) for row in table.rows]
        return Table(variables, rows)

    def _paged(
        self, query: Parts, graphs: Graphs, variables: tuple[str, ...], size: int, total: int
    ) -> Table:
        """Fetch `total` rows in pages of `size`, or raise if the pages do not add up."""

        def pages(body: str, is_sorted: bool) -> Table:
            rows: list[tuple[Term | None, ...]] = []
            while size and len(rows) < total:
                tail = f"LIMIT {size} OFFSET {len(rows)}"
                page = self._exact_page(query, graphs, variables, body, tail).rows
                # Around a DISTINCT or a GROUP BY with no order, Virtuoso ignores the OFFSET.
                if not page or (not is_sorted and page == rows[:size]):
                    break
                rows += page
            return Table(variables, rows)

        # Sorting for each page is slow. Rows that all differ prove that none is missing.
        table = None if query.is_ordered else pages(query.body, False)
        if table is None or not len(set(table.rows)) == len(table.rows) == total:
            table = pages(query.totally_ordered(variables), True)
            if len(table.rows) != total:
                raise self._truncated(size, f"its pages gave {len(table.rows):,} of the {total:,}")
            if table.rows[:size] == table.rows[size : 2 * size] and len(set(table.rows)) > 1:
                raise self._truncated(size, "it gives the same rows for every page")
        if self.product != "virtuoso" and any(type(t) is BlankNode for t in _terms(table)):
            raise self._truncated(size, "blank nodes cannot be told apart across pages")
        return table

    def _truncated(self, size: int, why: str) -> StepliftError:
        """The error for a result that the server cut off at `size` rows."""
        cause = f"the server truncated the result at {size:,} rows, and {why}. Raise its row limit"
        return StepliftError(cause, self.name)


def _terms(table: Table) -> list[Term | None]:
    """All the cells of a table, row by row."""
    return [term for row in table.rows for term in row]


def _is_double(term: Term | None) -> bool:
    return isinstance(term, Literal) and term.datatype.value == XSD + "double"


def _exact(term: Term | None, digits: Term | None) -> Term | None:
    """A rounded double replaced by its full `digits`. Any other term is unchanged."""
    if _is_double(term) and isinstance(digits, Literal) and digits.value:
        return Literal(float(digits.value))
    return term
