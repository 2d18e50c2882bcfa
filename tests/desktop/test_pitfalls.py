"""The ways in which py4cytoscape and CyREST lose data without a word, numbered P1 to P13.

Where it is cheap, a test first shows that the stand-in really has the trap.
"""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from cytoscape_bridge import Cytoscape, CytoscapeError
from cytoscape_bridge.desktop import guarded_py4cytoscape
from santa_graphtool import SantaError, SantaWarning
from tests.desktop.stand_in import StandIn
from tests.desktop.test_run import assert_ranking
from tests.desktop.user import EDGES, HITS, NAMES, hit_column


@pytest.fixture
def only(monkeypatch):
    """Lets Python reach one URL's address alone, and lists every address that it wanted."""
    wanted, look_up = [], socket.getaddrinfo

    def allow(url):
        def guarded(host, port, *rest, **options):
            wanted.append(f"http://{host}:{port}/v1")
            assert wanted[-1] == url
            return look_up(host, port, *rest, **options)

        monkeypatch.setattr(socket, "getaddrinfo", guarded)
        return wanted

    return allow


def test_p1_no_relay_is_tried_when_cytoscape_fails(stand_in, user, bridge, only):
    wanted = only(stand_in.url)
    stand_in.fail("starting", at="GET (?!/version)")
    with pytest.raises(CytoscapeError, match="still starting"):
        bridge.status()
    assert wanted == [stand_in.url] * 2


def test_p2_another_port_sets_up_no_sandbox(stand_in, user, bridge, only):
    user.open(nodes=hit_column())
    wanted = only(stand_in.url)
    bridge.run(column="hit", top=3, subnetwork=True, image="view.png")
    assert set(wanted) == {stand_in.url}
    assert not [request for request in stand_in.requests if "filetransfer" in request.path]


def test_p3_no_proxy_redirect_or_second_attempt(stand_in, bridge, monkeypatch):
    with StandIn() as elsewhere:
        for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
            monkeypatch.setenv(name, elsewhere.url.removesuffix("/v1"))
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        assert bridge.status().version == "3.10.3"
        moved = (307, None, {"Location": f"{elsewhere.url}/networks.names"})
        stand_in.fail(lambda request: moved, at="GET /networks.names")
        with pytest.raises(CytoscapeError, match="307"):
            bridge.status()
        assert elsewhere.requests == []


def test_p3_a_dropped_request_is_not_sent_again(stand_in, bridge, rings):
    stand_in.fail("quit", at="POST /networks")
    with pytest.raises(CytoscapeError, match="was lost"):
        bridge.push(rings.network)
    assert [str(request) for request in stand_in.requests].count("POST /networks") == 1


def test_p4_a_fresh_process_leaves_no_log_and_no_trace(stand_in, user):
    user.open(title="-secret")
    script = (
        "import logging, os, sys; logging.basicConfig(level=logging.DEBUG)\n"
        "from cytoscape_bridge import Cytoscape\n"
        "before = {name for name in os.environ if 'CYTOSCAPE' in name}\n"
        "assert 'py4cytoscape' not in sys.modules\n"
        "assert Cytoscape(sys.argv[1]).status().networks\n"
        "assert 'py4cytoscape' in sys.modules\n"
        "assert before == {name for name in os.environ if 'CYTOSCAPE' in name}\n"
    )
    Path("temporary").mkdir()
    environment = {**os.environ, "TMPDIR": str(Path("temporary").resolve())}
    done = subprocess.run(
        [sys.executable, "-c", script, stand_in.url],
        capture_output=True,
        text=True,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    assert "secret" not in done.stderr
    assert list(Path().rglob("*")) == [Path("temporary")]


def test_our_calls_go_through_py4cytoscape_and_leave_it_as_it_was(stand_in, bridge, monkeypatch):
    commands, calls = guarded_py4cytoscape.load().commands, []
    real = commands.cyrest_get
    monkeypatch.setattr(commands, "cyrest_get", lambda *a, **k: calls.append(a) or real(*a, **k))
    bridge.status()
    assert "networks.names" in [call[0] for call in calls]

    # Its own way of sending begins here; stop it before it looks for any server.
    monkeypatch.setattr(commands, "_get_requester", lambda url: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        real("version", base_url=stand_in.url)


def test_p5_nothing_sleeps_if_cytoscape_is_prompt(stand_in, user, bridge, monkeypatch):
    stand_in.session.view_lag = 0
    user.open(nodes=hit_column())
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    for _ in range(2):
        bridge.run(column="hit", top=3, subnetwork=True)
    assert sum(pauses) == 0


def test_p6_a_missing_first_score_still_makes_a_numeric_column(user, bridge, rings):
    scores = [None, *(float(row % 5) for row in range(1, 24))]
    network = user.open(nodes={"score": scores})
    suids = [row["SUID"] for row in user.nodes(network).values()]
    naive = [{"SUID": suids[0], "naive": None}, {"SUID": suids[1], "naive": 0.5}]
    user.ask("PUT", f"networks/{network}/tables/defaultnode", {"data": naive})
    assert user.types(network)["naive"] == "String"

    bridge.run(network, column="score", permutations=0)
    types, nodes = user.types(network), user.nodes(network)
    assert types["santa::weight"] == types["santa::p_matched"] == "Double"
    assert "santa::weight" not in nodes["G00"]
    weights = pd.Series(scores, index=NAMES, dtype=float)
    assert_ranking(nodes, santa.knode(rings, weights, permutations=0))


def test_p6_nan_in_cytoscape_is_unmeasured_and_infinity_is_refused(user, bridge):
    network = user.open(nodes={"score": [float(row % 5) for row in range(24)]})
    path, suid = f"networks/{network}/tables/defaultnode", user.nodes(network)["G03"]["SUID"]
    user.ask("PUT", path, {"data": [{"SUID": suid, "score": "NaN"}]})
    bridge.run(network, column="score")
    assert "santa::weight" not in user.nodes(network)["G03"]
    user.ask("PUT", path, {"data": [{"SUID": suid, "score": "Infinity"}]})
    with pytest.raises(SantaError, match=r"infinite.*G03"):
        bridge.run(network, column="score")


@pytest.mark.parametrize(("seed", "stored"), [(2**40, 2**40), (2**70, str(2**70))])
def test_p7_types_are_ours_and_no_value_is_coerced(user, bridge, rings, seed, stored):
    network = user.open()
    columns = [
        {"name": "SANTA::Knode", "type": "Integer"},
        {"name": "santa::rank", "type": "String"},
    ]
    user.ask("POST", f"networks/{network}/tables/defaultnode/columns", columns)
    bridge.run(network, weights=HITS, seed=seed)
    types = user.types(network)
    wanted = {"knode": "Double", "rank": "Integer", "hit": "Boolean", "weight": "Double"}
    assert {name: types[f"santa::{name}"] for name in wanted} == wanted
    assert_ranking(user.nodes(network), santa.knode(rings, HITS, seed=seed))
    assert user.about(network)["santa::seed"] == stored


def run_renamed(user, bridge, rings, names):
    """Whatever its nodes are called, the network must get the same scores."""
    network = user.open(names, nodes=hit_column())
    bridge.run(network, column="hit", top=2, subnetwork=True)
    expected = santa.knode(rings, HITS).set_index("node")
    nodes = user.nodes(network, by="id")
    scores = [nodes[f"n{row}"]["santa::knode"] for row in range(24)]
    assert scores == pytest.approx(expected["knode"][NAMES].tolist(), rel=1e-12)
    assert [nodes[f"n{row}"].get("name", "") for row in range(24)] == names
    assert sorted(row["santa::rank"] for row in nodes.values() if row["selected"]) == [1, 2]
    return network


def test_p8_numeric_names_stay_distinct_text(user, bridge, rings):
    names = ["7157", "0042", "42", "42.0", "1e3", "NA", *map(str, range(100, 118))]
    network = run_renamed(user, bridge, rings, names)
    bridge.run(network, weights=[7157, "0042", 100])
    hits = {name for name, row in user.nodes(network).items() if row["santa::hit"]}
    assert hits == {"7157", "0042", "100"}

    bridge.push(santa.Network.from_arrays(names, EDGES, name=f"{user.tag}-pushed"))
    assert set(user.nodes(max(user.networks()))) == set(names)


def test_p8_nodes_of_one_name_stay_apart(user, bridge, rings):
    names = ["TP53", "", *NAMES[2:20], "TP53", "tp53", "", "TP53"]
    with pytest.warns(SantaWarning, match="5 of 24 nodes is blank or repeated"):
        network = run_renamed(user, bridge, rings, names)
    with pytest.warns(SantaWarning):
        shown = bridge.run(network, weights=["G02", "G03", "G04", "tp53"])
    assert shown.analysis.weights[0].hits.sum() == 4
    assert "blank or repeated" in user.about(network)["santa::warnings"]


def test_p9_two_networks_of_one_collection_keep_their_own_results(user, bridge, rings):
    parent = user.open(nodes=hit_column())
    part = user.subnetwork(parent, NAMES[:12])
    sibling = user.open(title="-b", collection="one"), user.open(title="-c", collection="one")
    bridge.run(parent, column="hit")
    assert "santa::knode" not in user.types(part)
    later = user.subnetwork(parent, NAMES[:12], "-later")
    for network in (part, later):
        bridge.run(network, column="hit")
    bridge.run(sibling[0], weights=HITS)

    assert_ranking(user.nodes(parent), santa.knode(rings, HITS))
    ring = santa.Network.from_arrays(NAMES[:12], EDGES[:24])
    assert_ranking(user.nodes(part), santa.knode(ring, HITS))
    assert_ranking(user.nodes(later), santa.knode(ring, HITS))
    assert "santa::knode" not in user.types(sibling[1])
    assert len(user.styles()) == 4


def test_p9_results_that_came_in_a_file_survive_a_run_on_a_subnetwork(user, bridge):
    imported = [row / 7 for row in range(24)]
    parent = user.open(nodes={**hit_column(), "santa::knode": imported})
    part = user.subnetwork(parent, NAMES[:12])
    bridge.run(part, column="hit")
    assert [user.nodes(parent)[name]["santa::knode"] for name in NAMES] == imported
    assert user.nodes(part)["G05"]["santa::knode"] != imported[5]


def test_p10_commas_quotes_and_slashes_are_only_text(user, bridge, rings):
    awkward = ["2,3-dioxygenase", 'say "hi"', "name:G05", "a p=1", "it's\\", "β/γ <b>", "selected"]
    run_renamed(user, bridge, rings, [*awkward, *NAMES[7:]])

    title = '-a/b "c", d=1;?#%20'
    network = user.open(title=title, nodes={'p/q "x"': hit_column()["hit"]})
    for _ in range(2):
        shown = bridge.run(user.tag + title, column='p/q "x"', top=3, subnetwork=True)
    assert shown.subnetwork.name == f"{user.tag}{title} top 3 (2)"
    assert user.mappings(shown.style)
    assert_ranking(user.nodes(network), santa.knode(rings, HITS))


def test_p11_the_wrong_network_is_never_guessed(user, bridge):
    first, twin = user.open(title="-twin"), user.open(title="-twin")
    current = user.open(title="-current")
    with pytest.raises(SantaError, match=f"SUID:{first}' or network='SUID:{twin}"):
        bridge.run(f"{user.tag}-twin", weights=HITS)
    for unknown in (f"{user.tag}-CURRENT", "SUID:1", 1):
        with pytest.raises(SantaError, match="There is no network"):
            bridge.run(unknown, weights=HITS)
    for spelling in (np.int64(first), str(first), f"SUID:{first}"):
        assert bridge.run(spelling, weights=HITS).suid == first
    assert "santa::knode" not in {**user.types(current), **user.types(twin)}


def test_p11_without_a_current_network_none_is_chosen(stand_in, user, command):
    assert "No network is open" in command("run", "--selected", status=2).stderr
    user.open()
    stand_in.session.current = None
    assert "no current network" in command("run", "--selected", status=2).stderr


def test_p12_a_network_without_a_view_gets_its_columns(stand_in, user, bridge, rings):
    stand_in.session.view_threshold = 50
    network = user.open(nodes=hit_column())
    with pytest.raises(SantaError, match="no view"):
        bridge.run(column="hit", image="view.png")
    with pytest.warns(SantaWarning, match="no view"):
        shown = bridge.run(column="hit", top=5, subnetwork=True, image="view.png")
    assert_ranking(user.nodes(network), santa.knode(rings, HITS))
    assert f"network={shown.subnetwork.suid} ".encode() in Path("view.png").read_bytes()
    updates = [r.body for r in stand_in.requests if r.method == "PUT" and "/tables/" in r.path]
    assert {body["key"] for body in updates} == {"SUID"}


def test_p13_reading_loses_nothing_and_trusts_no_edge_name(user, bridge, rings):
    nodes = {"a list": [["x", "y"], *[None] * 23], "zero": [0.0] * 24, **hit_column()}
    network = user.open(nodes=nodes, links={"name": ["G00 (pp) G23"] * len(EDGES)})
    shown = bridge.run(network, column="hit")
    assert shown.analysis.network.checksum == rings.network.checksum
    graph = bridge.pull(network)
    assert list(graph.vp["zero"]) == [0.0] * 24
    assert sorted(graph.vp["hit"]) == [0] * 20 + [1] * 4
    assert sorted(graph.vp["a list"])[-2:] == ["", "x|y"]


def test_the_default_address_is_cytoscapes_own(santa_cli):
    assert Cytoscape().base_url == "http://127.0.0.1:1234/v1"
    assert "http://127.0.0.1:1234/v1" in santa_cli("cytoscape", "status", "--help").stdout
