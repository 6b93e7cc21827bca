import os
import re
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from posixpath import dirname, join, normpath

import httpx
import pytest
import rdflib
from pyoxigraph import RdfFormat, parse

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.views.web.site import Site
from steplift.vocabulary import ARM
from tests.support import EXAMPLES
from tests.web.helpers import AWKWARD, Parsed, awkward_file, links

BASE = "https://example.org/fleet/"


def contents(folder):
    paths = (os.path.join(top, name) for top, _, names in os.walk(folder) for name in names)
    return {os.path.relpath(path, folder): Path(path).read_bytes() for path in paths}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    return [steplift.example(), awkward_file(tmp_path_factory.mktemp("sources"))]


@pytest.fixture(scope="module")
def folder(sources, tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / "fleet"
    steplift.publish(sources, folder, base=BASE)
    return folder


@pytest.fixture(scope="module")
def site(folder):
    return contents(folder)


def test_no_link_is_dead_and_every_page_is_reached(site):
    assert unreached(site) == {".steplift-site", "w3id/.htaccess"}


def redirected(rules, path, accept):
    """Where Apache's mod_rewrite sends a request, for the few directives that we write."""
    holds = True
    for directive, *words in (line.split() for line in rules.splitlines() if "Rewrite" in line):
        if directive == "RewriteCond":
            holds = bool(re.search(words[1], accept))
        elif directive == "RewriteRule" and words[1] != "-":
            if holds and (match := re.search(words[0], path)):
                return match.expand(words[1].replace("$1", r"\1")).removeprefix("%{ENV:SITE}")
            holds = True


@pytest.mark.parametrize(
    ("path", "accept", "file"),
    [
        ("fact", "text/html,application/xml;q=0.9,*/*;q=0.8", "ontology/fact.html"),
        ("fact", "text/turtle", "ontology/fact.ttl"),
        (f"core/{steplift.__version__}", "application/rdf+xml", "ontology/core.rdf"),
        ("arm", "application/ld+json", "ontology/schema-steplift_arm.jsonld"),
        ("onto/set_theory_arm", "*/*", "ontology/schema-steplift_arm.html"),
        ("shapes/fact", "*/*", "shapes/fact.ttl"),
        ("", "text/turtle", "index.ttl"),
        ("terms", "text/html", "terms/index.html"),
        ("dumps/data.nq", "text/turtle", "dumps/data.nq"),
    ],
)
def test_the_w3id_rules_lead_to_files_of_the_site(site, path, accept, file):
    rules = site["w3id/.htaccess"].decode()
    assert f"[E=SITE:{BASE}]" in rules
    assert redirected(rules, path, accept) == file and file in site


def test_the_page_of_a_class_of_the_facts_has_its_inherited_properties(site):
    (stay,) = (page for page in site.values() if b"<h1>fact:Stay</h1>" in page)
    assert all(f"<small>fact:{name}</small>".encode() in stay for name in ("item", "start", "end"))
    assert b'id="Stay"' in site["ontology/fact.html"]


def test_only_terms_in_use_have_pages(site):
    assert any(path.startswith("resource/attachment_slot_on_product-") for path in site)
    assert not any(path.startswith("resource/class_of_containment") for path in site)


def test_facts_alone_name_the_rows_that_they_lack(tmp_path):
    steplift.facts(EXAMPLES / "fleet.xlsx", tmp_path / "facts.ttl")
    steplift.publish(tmp_path / "facts.ttl", tmp_path / "site", base=BASE)
    site = contents(tmp_path / "site")
    assert unreached(site) == {".steplift-site", "w3id/.htaccess"}
    assert not any(re.match("resource/(occupancy|usage|doubt)-", path) for path in site)
    (disk,) = (site[p].decode() for p in site if re.search("individual-.*dsk-0417.*html", p))
    assert re.search('<span title="[^"]*">file [0-9a-f]{8}, Installs, row\xa012</span>', disk)
    assert "5,037.50" in disk
    assert "<form" not in disk


def unreached(site):
    reached = ["index.html"]
    seen = set(reached)
    for path in reached:
        assert path in site
        html = site[path].decode() if path.endswith(".html") else ""
        for link in set(links(html)):
            if link.startswith("#"):
                assert f'id="{link[1:]}"' in html
            elif (target := normpath(join(dirname(path), link))) not in seen:
                seen.add(target)
                reached.append(target)
    return set(site) - seen


def test_iris_resolve_on_an_ordinary_host(folder, site):
    quads = list(parse(site["dumps/data.nq"], RdfFormat.N_QUADS))
    iris = {quad.subject.value for quad in quads if quad.subject.value.startswith(BASE)}
    assert len(iris) > 500
    assert all(f"{iri.removeprefix(BASE)}/index.html" in site for iri in iris)
    iri = next(q.subject.value for q in quads if q.predicate.value == ARM + "Product.id")
    handler = partial(SimpleHTTPRequestHandler, directory=folder.parent)
    with HTTPServer(("127.0.0.1", 0), handler) as host:
        threading.Thread(target=host.serve_forever, args=[0.05]).start()
        try:
            url = iri.replace("https://example.org", f"http://127.0.0.1:{host.server_port}")
            page = httpx.get(url, follow_redirects=True, trust_env=False, timeout=60)
        finally:
            host.shutdown()
    assert iri in Parsed(page.text).texts


def test_dumps_hold_what_lift_writes(site, sources):
    def summary(text, format):
        return sorted(re.sub(r"_:\w+", "_", str(quad.triple)) for quad in parse(text, format))

    lifted = summary(steplift.lift(sources, base=BASE, format="nt"), RdfFormat.N_TRIPLES)
    for ending in ("nt", "ttl", "nq"):
        assert summary(site[f"dumps/data.{ending}"], RdfFormat.from_extension(ending)) == lifted
    void = rdflib.Graph().parse(data=site["void.ttl"])
    dcat = rdflib.Graph().parse(data=site["dcat.ttl"])
    assert void.value(rdflib.URIRef(BASE + "#dataset"), rdflib.VOID.triples).value == len(lifted)
    dumps = {BASE + path for path in site if path.startswith("dumps/")}
    assert set(map(str, void.objects(None, rdflib.VOID.dataDump))) == dumps
    assert set(map(str, dcat.objects(None, rdflib.DCAT.downloadURL))) == dumps
    assert site["ontology/schema-steplift_arm.ttl"].decode() == steplift.onto()
    assert site["shapes/schema-steplift_arm.ttl"].decode() == steplift.shapes()


def test_ids_stay_text_and_never_become_file_names(site):
    assert all(re.fullmatch(r"(?:[a-z0-9_-]{1,100}/)*[a-z0-9_-]*\.[a-z-]+", path) for path in site)
    assert not any("/con/" in path for path in site)
    assert not any(b"<script" in data for path, data in site.items() if path.endswith(".html"))
    assert set(AWKWARD) <= Parsed(site["index.html"].decode()).texts


def test_the_same_input_gives_the_same_bytes(site, sources, tmp_path):
    command = [sys.executable, "-m", "steplift", "publish", *reversed(sources), "-o", tmp_path]
    subprocess.run(
        [*command, "--base", BASE],
        check=True,
        env=os.environ | {"PYTHONHASHSEED": "7"},
        timeout=300,
    )
    again = contents(tmp_path)
    assert [path for path in site.keys() | again.keys() if site.get(path) != again.get(path)] == []


def test_a_site_is_replaced_whole_or_not_at_all(tiny, tmp_path, monkeypatch):
    folder = tmp_path / "site"
    steplift.publish(tiny, folder, base=BASE)
    for mine in ("CNAME", "static/logo.txt"):
        (folder / mine).write_text("mine")
    before = contents(folder)
    other = tmp_path / "other.nt"
    other.write_text("<urn:x:valve> <urn:x:n> <urn:x:m> .")

    def fail(*_):
        raise OSError(28, "No space left on device")

    renames, rename = iter([None] * 14 + [fail]), os.rename
    for target, name, stand_in in [
        (Site, "content", fail),
        (os, "rename", lambda *paths: (next(renames, None) or rename)(*paths)),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(target, name, stand_in)
            with pytest.raises(StepliftError, match="No space left"):
                steplift.publish(other, folder, base=BASE)
        assert contents(folder) == before

    steplift.publish(other, folder, base=BASE)
    after = contents(folder)
    assert after["CNAME"] == after["static/logo.txt"] == b"mine"
    assert any("pump" in path for path in before)
    assert not any("pump" in path for path in after)
    assert b"valve" in after["dumps/data.nt"]


def test_a_site_among_its_sources_is_no_source(tiny, tmp_path):
    steplift.publish(tmp_path, tmp_path / "site", base=BASE)
    first = contents(tmp_path)
    steplift.publish(tmp_path, tmp_path / "site", base=BASE)
    assert contents(tmp_path) == first
    with pytest.raises(StepliftError, match="nothing but this site"):
        steplift.publish(tmp_path / "site", tmp_path / "site", base=BASE)


def test_unusable_calls_change_nothing(cli, tiny, tmp_path):
    mine, new = tmp_path / "mine", tmp_path / "new" / "site"
    mine.mkdir()
    (mine / "index.html").write_text("mine")
    (tmp_path / "cut.stp").write_text("ISO-10303-21;\nHEADER;")
    before = contents(tmp_path)
    for arguments, cause in [
        ([tiny, "-o", mine, "--base", BASE], "steplift did not publish it"),
        ([tiny, "-o", mine / "index.html", "--base", BASE], "cannot write"),
        ([tiny, "-o", tmp_path, "--base", BASE], "steplift did not publish it"),
        ([tiny, "-o", new, "--base", "https://example.org/a#"], "no user, query or fragment"),
        ([tiny, "-o", new, "--base", BASE, "--license", "MIT"], "is not an IRI"),
        ([tmp_path / "cut.stp", "-o", new, "--base", BASE], "cut.stp:2"),
    ]:
        outcome = cli("publish", *arguments)
        assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert contents(tmp_path) == before
    assert not new.parent.exists()


def test_iris_that_are_no_safe_paths_are_told_of(tmp_path):
    paths = ["things/pump", "a/%2E%2E/b", "index.html", "nul", "Same", "same", "static/x"]
    source = tmp_path / "own.nt"
    source.write_text("".join(f'<{BASE}{path}> <urn:p> "{path}" .\n' for path in paths))
    with pytest.warns(StepliftWarning, match="will not resolve: 6"):
        steplift.publish(source, tmp_path / "site", base=BASE, license="https://example.org/terms")
    site = contents(tmp_path / "site")
    assert b'"things/pump"' in site["things/pump/index.nt"]
    described = b"".join(data for path, data in site.items() if path.endswith("/index.nt"))
    assert all(f'"{path}"'.encode() in described for path in paths)
    assert b"<https://example.org/terms>" in site["dcat.ttl"]
