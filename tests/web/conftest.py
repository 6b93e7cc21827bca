import pytest

import steplift
from tests.web.helpers import client


@pytest.fixture(scope="session")
def server():
    with steplift.serve(steplift.example(), port=0) as running:
        yield running


@pytest.fixture(scope="session")
def web(server):
    with client(server) as connection:
        yield connection


@pytest.fixture
def tiny(tmp_path):
    """RDF of no STEP schema, so that there are few terms to document."""
    path = tmp_path / "tiny.ttl"
    path.write_text('<urn:x:pump> a <urn:x:Pump> ; <urn:x:parts> ( "seal" [ <urn:x:n> 2 ] ) .')
    return path
