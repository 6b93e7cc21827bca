import os
import re
import time
from html import unescape
from html.parser import HTMLParser
from urllib.parse import quote

import httpx

from tests.facts.building import files, text

ESN = "urn:steplift:serial:ESN-7002:EEW"
RUNAWAY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"
AWKWARD = [
    "<script>alert(1)</script>",
    '"> . }',
    "../../up",
    "CON",
    "con",
    "é/%2F?#&amp;",
    "x" * 300,
]


def client(server):
    return httpx.Client(base_url=server.url, trust_env=False, timeout=120)


def page_of(iri):
    return "resource?iri=" + quote(iri, "")


def column(response):
    assert response.status_code == 200, response.text
    rows = response.json()["results"]["bindings"]
    return [next(iter(row.values()))["value"] for row in rows]


def links(html):
    return [unescape(link) for link in re.findall(r' (?:href|src)="([^"]*)"', html)]


def awkward_file(folder):
    """Each awkward text is an asset's, a slot's and an item's id, and the products' name."""
    turned = AWKWARD[1:] + AWKWARD[:1]
    stays = [(a, a, b, 2020, None) for a, b in zip(AWKWARD, turned, strict=True)]
    (path,) = files(folder, stays)
    content = path.read_text()
    for name in map(text, AWKWARD):
        content = content.replace(f"INDIVIDUAL({name},$", f"INDIVIDUAL({name},{name}")
    path.write_text(content)
    return path


class Parsed(HTMLParser):
    """The elements and the pieces of text of a page."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), set()
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.add(data.strip())


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def plain(html):
    return " ".join(unescape(re.sub("<.*?>", " ", html, flags=re.S)).split())


def table(html, name, *heads):
    """Some columns of all the tables of one name."""
    found = "".join(re.findall(f'<table class="rows {name}">.*?</table>', html, re.S))
    rows = (re.findall('<td data-head="(.*?)".*?>(.*?)</td>', r, re.S) for r in found.split("<tr"))
    return [tuple(plain(dict(row).get(head, "")) for head in heads) for row in rows if row]
