import io
import re
from urllib.parse import urljoin

import httpx
import pytest
import rdflib
from rdflib.compare import isomorphic
from rdflib.query import Result

import steplift
from steplift.vocabulary import ARM, ROOT, SL, identity
from tests.facts.building import files
from tests.support import exchange_text
from tests.web.helpers import AWKWARD, ESN, Parsed, awkward_file, client, column, links, page_of

RDF_TYPES = ["text/turtle", "application/ld+json", "application/n-triples", "application/rdf+xml"]


def graph_at(web, address, media_type="text/turtle"):
    response = web.get(address, headers={"Accept": media_type})
    assert response.headers["content-type"].startswith(media_type)
    return rdflib.Graph().parse(data=response.content, format=media_type)


def find(web, pattern):
    return column(web.get("sparql", params={"query": f"SELECT DISTINCT ?x {{ {pattern} }}"}))


def every_page(web, address, **options):
    while address:
        response = web.get(address, **options)
        yield response.text
        address = response.links.get("next", {}).get("url")
        address = address and urljoin(str(response.url), address)


def test_an_instance_dereferences_in_each_format(server, web):
    (iri,) = find(web, "?x arm:Product.id 'MSN-101'")
    assert iri.startswith(server.url)
    first, *others = (graph_at(web, iri, media_type) for media_type in RDF_TYPES)
    assert str(first.value(rdflib.URIRef(iri), rdflib.URIRef(ARM + "Product.id"))) == "MSN-101"
    assert (None, rdflib.URIRef(ARM + "Product_version.of_product"), rdflib.URIRef(iri)) in first
    assert all(isomorphic(first, other) for other in others)
    page = web.get(iri)
    assert {"MSN-101", "ENG-L", "ESN-7007"} <= Parsed(page.text).texts
    assert page.headers["vary"] == "Accept"
    assert page.headers["content-security-policy"].startswith("default-src 'none'")
    assert web.head(iri).headers["content-length"] == str(len(page.content))


def test_the_home_page_draws_every_stay_and_the_empty_slot(web):
    svg = re.search(r'<svg class="timeline".*?</svg>', web.get("").text, re.S)[0]
    stays = steplift.history(steplift.example())
    assert len(re.findall(r'fill="#\w+"', svg)) == len(stays)
    assert svg.count("url(#hatch)") == sum(stay.kind != "realized" for stay in stays) > 0
    assert {"ROOM-4", "nothing recorded"} <= Parsed(svg).texts


def test_terms_have_pages(web):
    entity = "Attachment_slot_design_to_planned"
    inherited = Parsed(web.get(page_of(ARM + "Attachment_slot")).text).texts
    assert {"arm:Product.id", "Inherited properties", "Instances"} <= inherited
    assert f"arm%23{entity}.WR1" in web.get(page_of(ARM + entity)).text
    assert "SELECT" in web.get(page_of(f"{ROOT}shapes/arm#{entity}.WR1")).text
    for term in (ARM + "Product.id", SL + "Occupancy", ARM + "offset_orientation.ahead"):
        assert graph_at(web, page_of(term)).value(rdflib.URIRef(term), rdflib.SKOS.definition)


def test_links_of_each_kind_of_page_lead_somewhere(server, web):
    (iri,) = find(web, "?x arm:Product.id 'MSN-101'")
    found = set()
    for address in (iri, page_of(ESN), "search?q=esn+7002", "no/such/page"):
        response = web.get(address, headers={"Accept": "text/html"})
        found |= {urljoin(str(response.url), link) for link in links(response.text)}
    found |= {urljoin(server.url, a) for a in links(web.get("terms").text) if a.endswith(".ttl")}
    assert len(found) > 40
    for address in found:
        assert address.startswith(server.url)
        assert web.get(address).status_code == 200, address


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("absent/1", 404),
        ("static/absent.css", 404),
        ("ontology/absent.ttl", 404),
        ("%FF%00", 404),
        ("resource", 400),
        ("resource?iri=no iri:", 404),
        ("?page=2", 404),
        ("?page=x", 404),
        ("?format=pdf", 400),
    ],
)
def test_what_is_not_there(web, address, status):
    assert web.get(address).status_code == status


def test_void(server, web):
    graph = graph_at(web, ".well-known/void")
    dataset = graph.value(None, rdflib.VOID.sparqlEndpoint, rdflib.URIRef(server.url + "sparql"))
    (count,) = column(web.get("sparql", params={"query": "SELECT (COUNT(*) AS ?n) {?s ?p ?o}"}))
    assert str(graph.value(dataset, rdflib.VOID.triples)) == count


def test_awkward_names_stay_text(tmp_path):
    serving = steplift.serve(awkward_file(tmp_path), port=0, title=AWKWARD[0])
    with serving as server, client(server) as web:
        names = "SELECT ?name ?p { ?p arm:Product.name ?name }"
        assert sorted(column(web.get("sparql", params={"query": names}))) == sorted(AWKWARD)
        for name in AWKWARD:
            (instance,) = find(web, f"?x arm:Product.name {rdflib.Literal(name).n3()}")
            node = page_of(identity(name))
            listing = str(httpx.URL("query", params={"query": names}))
            search = str(httpx.URL("search", params={"q": name}))
            for address in ("", instance, node, listing, search):
                page = Parsed(web.get(address).text)
                assert (name in page.texts, "script" in page.tags) == (True, False), address
            for media_type in RDF_TYPES:
                for address in (instance, node):
                    assert rdflib.Literal(name) in set(graph_at(web, address, media_type).objects())
        for media_type in (
            "application/sparql-results+xml",
            "text/csv",
            "text/tab-separated-values",
        ):
            body = web.get(
                "sparql", params={"query": names}, headers={"Accept": media_type}
            ).content
            rows = Result.parse(io.BytesIO(body), content_type=media_type)
            assert sorted(str(row[0]) for row in rows) == sorted(AWKWARD)
        for address in ("query", "absent"):
            text = f"</textarea>{AWKWARD[0]}"
            page = web.get(address, params={"query": text}, headers={"Accept": "text/html"})
            assert "script" not in Parsed(page.text).tags


def test_hubs_long_lists_and_many_assets_are_paged_whole(tmp_path):
    fleet = files(tmp_path, [(f"A-{n}", "L", f"E-{n}", 2020, None) for n in range(70)])
    hub = tmp_path / "hub.ttl"
    members = " ".join(f"<urn:x:{n}>" for n in range(450))
    spokes = "".join(f"<urn:x:{n}> <urn:x:to> <urn:x:hub> ." for n in range(450))
    hub.write_text(f"<urn:x:hub> a <urn:x:Hub> . <urn:x:list> <urn:x:has> ({members}) . {spokes}")
    with steplift.serve([*fleet, hub], port=0) as server, client(server) as web:
        for iri in ("urn:x:hub", "urn:x:list"):
            pages = list(every_page(web, page_of(iri)))
            assert len(pages) == 3
            assert "Page 2 of 3" in pages[1]
            assert "200 of 450 on this page" in pages[1]
            assert re.findall(r">urn:x:(\d+)<", "".join(pages)) == [*map(str, range(450))]
        parts = every_page(web, page_of("urn:x:hub"), headers={"Accept": "application/n-triples"})
        assert "".join(parts).count("<urn:x:to>") == 450
        assert ">urn:x:list<" in web.get(page_of("urn:x:449")).text
        home = list(every_page(web, "/timeline"))
        assert len(home) == 2
        wide = "".join(re.findall(r'<svg class="timeline".*?</svg>', "".join(home), re.S))
        assert re.findall(r'class="asset".*?>A-(\d+)<', wide) == [*map(str, range(70))]


def test_odd_rdf_has_pages_and_foreign_iris_are_no_links(tmp_path):
    path = tmp_path / "odd.ttl"
    chain = "".join(f"_:c{n} <urn:p> _:c{n + 1} ." for n in range(2000))
    path.write_text(
        '<urn:a> <urn:p> _:loop, _:c0, <https://other.example/>, <mailto:a@b.example>, "\\b"@en .'
        f"_:loop <urn:p> _:loop, <urn:a> . {chain}"
    )
    with steplift.serve(path, port=0) as server, client(server) as web:
        page = web.get(page_of("urn:a")).text
        assert {"https://other.example/", "[shown above]", "␈"} <= Parsed(page).texts
        assert "nested deeper" in page
        assert all(link.startswith("./") for link in links(page))
        assert len(graph_at(web, page_of("urn:a"))) == 2007


def test_a_store_keeps_its_iris_and_can_be_loaded_meanwhile(tmp_path):
    one, two = files(tmp_path, [("A", "L", "E-1", 2020, 2021)], [("A", "L", "E-2", 2021, None)])
    steplift.load(one, store=tmp_path / "store")
    with steplift.serve(tmp_path / "store", port=0) as server, client(server) as web:
        steplift.load(two, store=tmp_path / "store")
        assert find(web, "?o sl:itemId ?x") == ["E-1"]
        (iri,) = find(web, "?x arm:Product.id 'E-1'")
        assert iri.startswith("urn:steplift:")
        assert "Where it has been" in web.get(page_of(iri)).text


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_a_cad_file_shows_its_files_products_and_classes(tmp_path):
    path = tmp_path / "cad.stp"
    data = (
        "#1=APPLICATION_CONTEXT('design');#2=PRODUCT_CONTEXT('',#1,'mechanical');"
        "#3=PRODUCT('P-1','bracket','',(#2));#4=WIDGET('w',(#3,(1.5,2.)));"
    )
    path.write_text(exchange_text(data, "AUTOMOTIVE_DESIGN"))
    with steplift.serve(path, port=0) as server, client(server) as web:
        home = Parsed(web.get("").text)
        assert {"P-1", "bracket", "cad.stp"} <= home.texts
        assert "The sources have one part ('P-1') and no assembly" in " ".join(home.texts)
        assert "mim:widget" in Parsed(web.get("about-the-data").text).texts
        assert "svg" not in home.tags
        (widget,) = find(web, "?x a mim:widget")
        assert {"product #3", "1.5"} <= Parsed(web.get(widget).text).texts


def test_a_term_can_be_asked_for_by_its_prefixed_name(web):
    assert web.get(page_of("arm:Product.id")).text == web.get(page_of(ARM + "Product.id")).text
    assert web.get(page_of("arm:Nothing")).status_code == 404
