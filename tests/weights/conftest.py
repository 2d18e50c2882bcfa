import warnings

import pytest

from santa_graphtool import SantaWarning
from santa_graphtool.messages import COMMAND_LINE, spelled_for


@pytest.fixture(autouse=True)
def quiet():
    """Tiny fixtures trip the checks for doubtful input; tests of those use `pytest.warns`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SantaWarning)
        yield


@pytest.fixture
def write(tmp_path):
    def save(content, name="genes.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(autouse=True)
def flags():
    """Messages name flags here. test_remedies.py tests their keywords and labels."""
    with spelled_for(COMMAND_LINE):
        yield
