"""Links and values as HTML."""

from datetime import datetime
from html import escape
from urllib.parse import quote

from markupsafe import Markup
from pyoxigraph import BlankNode, Literal, NamedNode

from steplift.base.display import natural
from steplift.base.moments import stamp
from steplift.rdf.results import Term
from steplift.views.web.addresses import Addresses
from steplift.views.web.blocks import Cell, Gauge, NodeLink, Numeral, PageLink, Sources, time_text
from steplift.views.web.facts import place
from steplift.views.web.names import Names, local
from steplift.views.web.reference.model import TermRef
from steplift.views.web.triples import NIL, TYPE, Triples
from steplift.vocabulary import RDF, SL, XSD

_DEEPEST, _SOURCES = 30, 3
_EVIDENT = {
    XSD + name for name in ("string", "integer", "decimal", "double", "boolean", "dateTime")
}
_EVIDENT |= {RDF + "langString", XSD + "nonNegativeInteger"}


class HtmlWriter:
    """Writes the HTML of one page. Links are relative, so a site works at any address."""

    def __init__(self, names: Names, addresses: Addresses, path: str) -> None:
        self.names, self.addresses = names, addresses
        self.root = "../" * path.partition("?")[0].count("/") or "./"
        self._shown: set[BlankNode] = set()

    def to(self, page: str, number: int = 1, format: str = "html") -> str:
        """The relative address of a page."""
        return self.root + self.addresses.of(page, number, format)

    def href(self, iri: str) -> str | None:
        """The address of an IRI's page on this site, or None. Outside IRIs are never linked."""
        return self.to(iri) if self.names.has_page(iri) else None

    def link(self, iri: str | None, text: str | None = None) -> Markup:
        """A link to a node. Without `text`, it shows the node's label and note."""
        if iri is None:
            return Markup(escape(text or ""))
        return self._noted(iri, text, "") if text else self._noted(iri, *self.names.of(iri))

    def _noted(self, iri: str, label: str, note: str) -> Markup:
        """A link to an IRI with this label, followed by the note if there is one."""
        link = self._anchor(iri, escape(label))
        return Markup(f'{link} <span class="note">{escape(note)}</span>' if note else link)

    def ref(self, ref: TermRef) -> Markup:
        """A link to an ontology term, or just its text if it has no IRI."""
        return self.link(ref.iri, ref.text)

    def thing_href(self, iri: str) -> str | None:
        """The address of the page that shows a thing's dossier, or None."""
        return self.href(self.names.page(iri))

    def cell(self, cell: Cell) -> Markup:
        """A table cell of any kind as HTML."""
        if isinstance(cell, NodeLink):
            label, note = (cell.text, "") if cell.text else self.names.of(cell.iri)
            return self._noted(self.names.page(cell.iri), label, cell.note or note)
        if isinstance(cell, PageLink):
            return self._page(cell)
        if isinstance(cell, Gauge):
            html = '<meter max="100" high="90" optimum="0" value="{0}"'
            html += ' aria-label="Share used"></meter> {0}%'
            return Markup(html).format(cell.percent)
        if isinstance(cell, Numeral) and cell.bounds is not None:
            html = '<span class="inexact" title="not exact">{}{} <small>{}</small></span>'
            return Markup(html).format("≈\xa0" * (cell.text != "unknown"), cell.text, cell.bounds)
        if isinstance(cell, Sources):
            return self._sources(cell)
        if isinstance(cell, datetime):
            return Markup(f'<time datetime="{stamp(cell)}" title="UTC">{time_text(cell)}</time>')
        if isinstance(cell, list):
            return Markup(" · ").join(self.cell(part) for part in cell if part)
        return Markup(escape(cell.text if isinstance(cell, Numeral) else cell or ""))

    def _page(self, link: PageLink) -> Markup:
        """A link to a page that has no IRI. In a static site, a search link is plain text."""
        address = self.to(link.page) if link.page != "search" else None
        if address is None and self.addresses.live:
            address = f"{self.root}search?q={quote(link.text, '')}"
        return Markup('<a href="{0}">{1}</a>' if address else "{1}").format(address, link.text)

    def _sources(self, sources: Sources) -> Markup:
        """Links to the source rows or lines of some records, naming each file or sheet once."""
        places = {place(record) or record.iri: record.iri for record in sources.records}
        links, last = [], None
        for text in sorted(places, key=natural):
            within, _, line = text.rpartition("\xa0")
            links.append(self._anchor(places[text], escape(line if within == last else text)))
            last = within or None
        html = ", ".join(links[:_SOURCES])
        if rest := links[_SOURCES:]:
            html += f" <details><summary>{len(rest):,} more</summary>{', '.join(rest)}</details>"
        return Markup(f'<div class="source">{html}</div>')

    def property(self, iri: str) -> Markup:
        """A link to a property, with the entity's name fainter than the attribute's."""
        owner, dot, name = escape(self.names.short(iri)).rpartition(".")
        if dot and "/" not in owner:
            return Markup(self._anchor(iri, f'<span class="note">{owner}.</span><wbr>{name}'))
        return Markup(self._anchor(iri, owner + dot + name))

    def _anchor(self, iri: str, html: str) -> str:
        """Wrap HTML in a link to an IRI's page, or in a span if the IRI has no page."""
        # Most of a site is links, and Markup.format would take a quarter of the time.
        if (address := self.href(iri)) is None:
            return f'<span title="{escape(iri)}">{html}</span>'
        return f'<a href="{escape(address)}">{html}</a>'

    def value(self, term: Term | None, triples: Triples | None = None, depth: int = 0) -> Markup:
        """An RDF term as HTML. Given `triples`, a blank node is expanded in place."""
        if isinstance(term, NamedNode):
            return Markup("( )") if term.value == NIL else self.link(term.value)
        if isinstance(term, Literal):
            return self._literal(term)
        if not isinstance(term, BlankNode) or triples is None:
            return Markup(escape("" if term is None else str(term)))
        if term in self._shown or depth > _DEEPEST:
            where = "shown above" if depth <= _DEEPEST else "nested deeper: see the Turtle"
            return Markup('<span class="note">[{}]</span>').format(where)
        self._shown.add(term)
        if (members := triples.members(term)) is not None:
            values = [self.value(member, triples, depth + 1) for member in members]
            if all(value.startswith("<dl>") for value in values):
                return Markup("<ol><li>{}</li></ol>").format(Markup("</li><li>").join(values))
            return Markup("( {} )").format(Markup(", ").join(values))
        about = triples.about(term)
        if set(about) == {TYPE, SL + "value"} and len(about[SL + "value"]) == 1:
            types = (self.link(type_, local(type_)) for type_ in self.names.leaves(about))
            value = self.value(about[SL + "value"][0], triples, depth + 1)
            return Markup("{}({})").format(Markup(" ").join(types), value)
        pairs = (
            Markup("<dt>{}</dt><dd>{}</dd>").format(
                self.property(property_),
                Markup(", ").join(self.value(value, triples, depth + 1) for value in values),
            )
            for property_, values in about.items()
        )
        return Markup("<dl>{}</dl>").format(Markup().join(pairs))

    def _literal(self, term: Literal) -> Markup:
        """A literal as HTML, followed by its language or by an unusual datatype."""
        if not term.value:
            return Markup('<span class="note">""</span>')
        text = escape(term.value)
        html = Markup(f"<pre>{text}</pre>" if "\n" in text else f'<span class="text">{text}</span>')
        datatype = term.datatype.value
        if term.language or datatype not in _EVIDENT:
            kind = f"@{term.language}" if term.language else self.names.short(datatype)
            html += Markup(' <span class="note">{}</span>').format(kind)
        return html
