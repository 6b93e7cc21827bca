import re
from itertools import pairwise

import pytest

from tests.web.helpers import page_of


@pytest.mark.parametrize(
    "address", [page_of("fact:Stay"), page_of("arm:Attachment_slot"), "ontology/fact.html"]
)
def test_the_headings_of_a_term_skip_no_level(web, address):
    html = web.get(address, headers={"Accept": "text/html"}).text
    levels = [int(level) for level in re.findall(r"<h([1-6])\b", html)]
    assert re.search(r"(Own|Inherited) properties</h", html)
    assert all(level <= above + 1 for above, level in pairwise([0, *levels]))
