import pytest

import steplift
from tests.support import exchange_text


@pytest.fixture(scope="session")
def fleet():
    with steplift.open(steplift.example()) as dataset:
        yield dataset


@pytest.fixture
def arm_file(tmp_path):
    def write(data, name="a.stp"):
        (tmp_path / name).write_text(exchange_text(data), "utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def renamed(tmp_path):
    """The example, in which an engine and a part both have this id."""

    def open_(name):
        spelled = "'\\X2\\" + name.encode("utf-16-be").hex().upper() + "\\X0\\'"
        text = steplift.example().read_text("utf-8")
        path = tmp_path / "renamed.stp"
        path.write_text(text.replace("'ESN-7005'", spelled).replace("'beam'", spelled), "utf-8")
        return steplift.open(path)

    return open_
