"""Tests that take `user` but not `stand_in` meet a real Cytoscape if SANTA_CYREST_URL is set."""

import os
import socket

import pandas as pd
import pytest

import santa_graphtool as santa
from cytoscape_bridge import Cytoscape
from tests.desktop.stand_in import StandIn
from tests.desktop.user import EDGES, NAMES, User


@pytest.fixture(autouse=True)
def working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    assert not (tmp_path / "logs").exists()


@pytest.fixture
def stand_in():
    with StandIn() as server:
        yield server


@pytest.fixture
def user(request):
    real = os.environ.get("SANTA_CYREST_URL")
    if real == "":
        pytest.fail("SANTA_CYREST_URL is empty. Give Cytoscape's address, or unset it.")
    if real and "stand_in" not in request.fixturenames:
        person = User(real.rstrip("/"))
        yield person
        person.tidy_up()
    elif "stand_in" in request.fixturenames:
        yield User(request.getfixturevalue("stand_in").url)
    else:
        # These tests may meet someone's own session, so they must leave a bystander as it was.
        with StandIn() as server:
            owner, person = User(server.url), User(server.url)
            theirs = owner.open(nodes={"santa::knode": [1.5] * len(NAMES)})

            def state():
                drawn = owner.annotate("list", theirs), owner.mappings("default")
                about = {k: v for k, v in owner.about(theirs).items() if k != "selected"}
                return owner.get(f"networks/{theirs}")["elements"], about, drawn

            before = state()
            yield person
            person.tidy_up()
            assert state() == before
            assert (owner.get("networks"), owner.get("apply/styles")) == ([theirs], ["default"])


@pytest.fixture
def bridge(user):
    return Cytoscape(user.url)


@pytest.fixture
def command(user, santa_cli):
    """Runs `santa cytoscape NAME ...` against the user's Cytoscape."""

    def run(name, *arguments, status=0):
        return santa_cli("cytoscape", name, "--base-url", user.url, *arguments, status=status)

    return run


@pytest.fixture
def silent_url():
    """An address where nothing listens, held so that no other test's server can take it."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}/v1"


@pytest.fixture(scope="session")
def rings():
    """The network of `User.open`, built without the bridge."""
    edges = pd.DataFrame([(NAMES[a], NAMES[b]) for a, b in EDGES], columns=["source", "target"])
    return santa.compute_distances(santa.Network.from_pandas(edges, name="rings"))
