"""Networks that go to Cytoscape, and come back."""

import re
import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

import santa_graphtool as santa
from cytoscape_bridge import CytoscapeError
from cytoscape_bridge.annotated import AnnotatedNetwork
from santa_graphtool import SantaError
from tests.desktop.test_run import assert_ranking
from tests.desktop.user import EDGES, HITS, NAMES

EXAMPLE = Path(__file__).parents[2] / "examples" / "cytoscape_desktop.py"


def edges_of(user, network):
    elements = user.get(f"networks/{network}")["elements"]
    names = {node["data"]["id"]: node["data"]["name"] for node in elements["nodes"]}
    edges = (edge["data"] for edge in elements["edges"])
    return {frozenset((names[e["source"]], names[e["target"]])): e.get("length") for e in edges}


def test_a_file_is_pushed_with_its_results(user, command):
    lengths = {frozenset((NAMES[a], NAMES[b])): 1 + (a + b) % 3 / 7 for a, b in EDGES}
    rows = "".join("\t".join([*pair, repr(length)]) + "\n" for pair, length in lengths.items())
    Path("network.tsv").write_text("source\ttarget\tdistance\n" + rows)
    Path("genes.txt").write_text("\n".join(HITS))
    arguments = ["network.tsv", "genes.txt", "--edge-length", "distance", "--network", user.tag]
    command("push", *arguments, "--top", 3)

    (network,) = user.networks()
    expected = santa.knode(santa.read_network("network.tsv", edge_length="distance"), HITS)
    assert_ranking(user.nodes(network), expected)
    assert edges_of(user, network) == lengths
    assert user.selection(network) == set(expected["node"][:3])

    command("push", "network.tsv", "--network", user.tag)
    assert sorted(user.networks().values()) == [user.tag, f"{user.tag} (2)"]
    assert "santa::knode" not in user.types(max(user.networks()))
    assert "no result to save" in command("push", "network.tsv", "-o", "a.tsv", status=2).stderr
    assert "no top nodes" in command("push", "network.tsv", "--top", 3, status=2).stderr


def test_the_layout_goes_along(stand_in, bridge, rings):
    network = stand_in.session.networks[bridge.push(rings.network).suid]
    places = {row["name"]: network.positions[row["SUID"]] for row in network.rows()}
    sent, drawn = pd.DataFrame(places).T.loc[NAMES], santa.layout(rings.network).loc[NAMES]
    assert sent.corrwith(drawn).tolist() == pytest.approx([1, 1], abs=1e-5)


def test_a_graph_goes_there_and_back(user, bridge, rings):
    graph = rings.network.to_graph_tool()
    graph.vp["score"] = graph.new_vertex_property("double", vals=[row / 3 for row in range(24)])
    graph.vp["selected"] = graph.new_vertex_property("string", val="by hand")
    shown = bridge.push(graph, title=user.tag)
    nodes = user.nodes(shown.suid)
    assert [nodes[name]["score"] for name in NAMES] == [row / 3 for row in range(24)]
    assert nodes["G01"]["selected_original"] == "by hand"

    pulled = bridge.pull(user.tag)
    assert santa.as_network(pulled).checksum == rings.network.checksum
    bridge.show(santa.knet(pulled, pulled.vp["score"]), shown.suid)
    assert_ranking(user.nodes(shown.suid), santa.knode(graph, graph.vp["score"]))


def test_pulled_edges_keep_their_own_values(user, bridge):
    edges = [(b, a) for a, b in EDGES[::-1]]
    values = [float(100 * a + b) for a, b in edges]
    flags = [True, False, *[None] * 22]
    graph = bridge.pull(
        user.open(
            NAMES, edges, nodes={"flag": flags}, links={"x": values, "text": list(map(str, values))}
        )
    )
    names = graph.vp["name"]
    found = {graph.ep["x"][e]: {names[e.source()], names[e.target()]} for e in graph.edges()}
    assert found == {x: {NAMES[a], NAMES[b]} for x, (a, b) in zip(values, edges, strict=True)}
    assert all(graph.ep["text"][e] == str(graph.ep["x"][e]) for e in graph.edges())
    measured = pd.Series(graph.vp["flag"].a, index=list(names)).dropna()
    assert measured.to_dict() == {"G00": 1, "G01": 0}


def test_a_stored_result_is_pushed_later(user, bridge, rings):
    AnnotatedNetwork.of(santa.Analysis.of(santa.knet(rings, HITS))).save("result.json")
    shown = bridge.push(AnnotatedNetwork.load("result.json"), title=user.tag)
    assert_ranking(user.nodes(shown.suid), santa.knode(rings, HITS))
    Path("result.json").write_text('{"format": "santa-annotated-network/0"}')
    with pytest.raises(SantaError, match="another version"):
        AnnotatedNetwork.load("result.json")


def test_a_network_that_arrives_incomplete_is_reported(stand_in, bridge, rings):
    stand_in.fail(lambda request: request.body["elements"]["edges"].clear(), at="POST /networks$")
    with pytest.raises(CytoscapeError, match="did not create"):
        bridge.push(rings.network)


def test_a_view_that_arrives_late_is_styled(stand_in, bridge, rings):
    answers = [(404, b"", {})] * 2
    stand_in.fail(lambda request: answers and answers.pop(), at="GET .*/views$")
    shown = bridge.push(santa.knet(rings, HITS))
    assert stand_in.session.networks[shown.suid].style == shown.style


def test_costanzo_round_trip_in_as_many_requests_as_a_toy(
    shared, stand_in, user, command, santa_cli
):
    paper = shared / "data" / "paper"
    edges, nodes = paper / "costanzo-cor.edges.tsv", paper / "costanzo-cor.nodes.tsv"
    Path("genes.txt").write_text("\n".join(pd.read_csv(nodes)["name"][5::100]))
    files = [edges, "genes.txt", "--nodes", nodes, "--edge-length", "distance"]
    sampling = ["--permutations", 200, "--seed", 3]
    santa_cli("knode", *files, *sampling, "-o", "knode.tsv")
    santa_cli("knet", *files, *sampling, "-o", "knet.tsv")

    def round_trip(*pushed):
        """The network as it ends, and the kinds of request that were made."""
        stand_in.requests.clear()
        command("push", *pushed, "--network", user.tag)
        command("run", "--weights", "genes.txt", "--edge-length", "length", *sampling, "--top", 9)
        asked = [re.sub(r"\d+", "n", str(request)) for request in stand_in.requests]
        # The legend has a line for each colour that is used.
        asked = [request for request in asked if "annotation/add" not in request]
        (network,) = user.networks()
        ended = user.nodes(network), user.about(network)
        user.tidy_up()
        return *ended, asked

    rows, about, asked = round_trip(edges, *files[2:])
    expected = pd.read_csv("knode.tsv", sep="\t")
    assert len(rows) == len(expected) == 4326
    for name in expected.columns:
        found = [rows[node].get(f"santa::{name}", float("nan")) for node in expected["node"]]
        assert found == pytest.approx(expected[name].tolist(), rel=1e-11, nan_ok=True), name
    knet = pd.read_csv("knet.tsv", sep="\t").iloc[0].dropna()
    assert {k: about[f"santa::{k}"] for k in knet.index} == pytest.approx(knet.to_dict(), rel=1e-11)

    rings = "".join(f"{NAMES[a]}\t{NAMES[b]}\t1\n" for a, b in EDGES)
    Path("toy.tsv").write_text("source\ttarget\tdistance\n" + rings)
    Path("genes.txt").write_text("\n".join(HITS))
    assert round_trip("toy.tsv", "--edge-length", "distance")[2] == asked


def test_the_example_runs(stand_in, user, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [EXAMPLE.name, "--base-url", stand_in.url])
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    whole, part, terms = stand_in.session.networks
    assert user.about(whole)["santa::p_matched"] < 0.01
    assert "module_a" in user.about(whole)["santa::name (sets)"]
    assert len(user.nodes(part)) == 30 and "module_a" in user.nodes(terms)
    assert "Cytoscape 3.10.3" in capsys.readouterr().out
