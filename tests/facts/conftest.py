import pytest

import steplift


@pytest.fixture
def history(tmp_path):
    """The stays of one built file."""
    return lambda builder: steplift.history(builder.write(tmp_path / "built.stp"))
