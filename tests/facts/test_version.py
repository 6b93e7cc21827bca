"""A store trusts the facts that it holds for as long as their version stays the same."""

import hashlib

import pytest

import steplift
from steplift.resolution.version import VERSION
from tests.support import EXAMPLES

DIGESTS = {1: "28be0e86db076776"}


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_other_facts_need_another_version():
    names = ("fleet.xlsx", "fleet_faulty.stp", "fleet_mim.stp", "caster.stp")
    lines = sorted(steplift.facts([EXAMPLES / name for name in names], format="nt").splitlines())
    digest = hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]
    assert digest == DIGESTS[VERSION], "unless only an example has changed, raise VERSION"
