"""A store trusts what it holds for as long as the versions of the rules stay the same."""

import hashlib

import pytest

import steplift
from steplift.resolution.version import VERSION
from steplift.sources.reading import RULES
from tests.support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
FILES = [EXAMPLES / n for n in ("fleet.xlsx", "fleet_faulty.stp", "fleet_mim.stp", "caster.stp")]


def digest(text):
    return hashlib.sha256("\n".join(sorted(text.splitlines())).encode()).hexdigest()[:16]


def test_other_facts_need_another_version():
    found = VERSION, digest(steplift.facts(FILES, format="nt"))
    assert found == (4, "e1fe5f69fff0ad5d"), "unless only an example has changed, raise VERSION"


def test_other_triples_need_other_reading_rules():
    found = RULES, digest(steplift.lift(FILES, format="nt", facts=False))
    assert found == (4, "abed14db3e946ded"), "unless only an example has changed, raise RULES"
