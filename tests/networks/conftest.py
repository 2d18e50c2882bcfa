import pytest

from santa_graphtool.messages import COMMAND_LINE, spelled_for
from tests.networks import samples


@pytest.fixture(scope="session")
def graph_files(tmp_path_factory):
    for library in ("graph_tool", "igraph", "networkx"):
        pytest.importorskip(library)
    return samples.graph_files(tmp_path_factory.mktemp("graphs"))


@pytest.fixture(autouse=True)
def flags():
    """Messages name flags here. test_remedies.py checks keywords and labels."""
    with spelled_for(COMMAND_LINE):
        yield
