import re

import pytest

from steplift.ontology import owl, shacl
from tests.support import ROOT


@pytest.mark.parametrize(("folder", "generator"), [("onto", owl), ("shapes", shacl)])
def test_the_committed_files_are_fresh(folder, generator):
    committed = {path.name: path.read_text("utf-8") for path in (ROOT / folder).iterdir()}
    fresh = generator.published()
    stale = [name for name in committed | fresh if committed.get(name) != fresh.get(name)]
    assert stale == [], "run `make generate`"


def test_every_core_term_in_a_query_or_a_shape_is_declared():
    declared = set(re.findall(r"^sl:(\w+) a ", owl.core_ontology(), re.MULTILINE))
    paths = [*ROOT.glob("converters/steplift/queries/**/*.rq"), *ROOT.glob("shapes/steplift_*")]
    used = {name for path in paths for name in re.findall(r"\bsl:(\w+)", path.read_text("utf-8"))}
    assert "content" in used
    assert used - declared == set()
