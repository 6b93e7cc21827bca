import pytest

import steplift
from tests.rdf.helpers import SHOP, told
from tests.support import exchange_text


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    """A small schema with an attribute of each kind."""
    path = tmp_path_factory.mktemp("schema") / "shop.exp"
    path.write_text(SHOP)
    return path


@pytest.fixture
def lifted(tmp_path, shop):
    """Lift some instances of `shop`: the text and the warnings."""

    def lift(data, format="nt", **options):
        path = tmp_path / "a.stp"
        path.write_text(data if data.startswith("ISO") else exchange_text(data, "SHOP"), "utf-8")
        return told(steplift.lift, path, format=format, **{"schema": shop, **options})

    return lift
