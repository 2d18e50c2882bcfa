"""Other libraries' graphs in, and graph-tool's property maps in and out."""

import pickle

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool import Network, SantaError
from santa_graphtool.model.property_maps import property_series
from tests.networks import samples
from tests.networks.samples import LENGTHS, NODES, lengths, pairs

gt = pytest.importorskip("graph_tool")


def test_every_library_gives_the_same_network():
    first = Network.from_graph_tool(samples.as_graph_tool(), edge_length="len")
    assert (list(first.ids), lengths(first)) == (NODES, LENGTHS)
    matrix = first.adjacency(first.lengths)
    others = [
        Network.from_networkx(samples.as_networkx(), edge_length="len"),
        Network.from_igraph(samples.as_igraph(), edge_length="len"),
        Network.from_pandas(samples.edge_frame(), nodes=["lone"], edge_length="len"),
        Network.from_scipy(matrix, ids=NODES, edge_length=True),
        Network.from_scipy(pd.DataFrame(matrix.toarray(), NODES, NODES)[::-1], edge_length=True),
        Network.from_graph_tool(first.to_graph_tool(), edge_length="length"),
    ]
    assert [other.checksum for other in others] == [first.checksum] * len(others)
    assert santa.as_network(samples.as_graph_tool()).lengths is None


def test_pandas_columns_of_any_type():
    frame = pd.DataFrame({0: [7157.0, 672.0, np.nan], 1: [672, 580, 1], 2: [1, 2, 3]})
    with pytest.warns(santa.SantaWarning, match="row 3: a node is missing"):
        network = Network.from_pandas(frame, source_column=0, target_column=1, edge_length="2")
    assert lengths(network) == {frozenset(["7157", "672"]): 1, frozenset(["580", "672"]): 2}


def test_a_view_and_a_graph_with_removed_edges_keep_lengths_with_their_edges():
    graph = samples.as_graph_tool()
    graph.remove_edge(graph.edge(NODES.index("007"), NODES.index("NA")))
    view = gt.GraphView(graph, vfilt=lambda v: graph.vp["name"][v] != "007", reversed=True)
    view = gt.GraphView(view, efilt=lambda e: graph.ep["len"][e] > 1)
    network = Network.from_graph_tool(view, edge_length=graph.ep["len"])
    assert (list(network.ids), lengths(network)) == (NODES[1:], {frozenset(["NA", "1e5"]): 2})
    assert network.settings["edge_length"] == "len"
    assert network.node_table["fc"].tolist() == [0.5, 1, 1.5, 2, 2.5]


@pytest.fixture
def path():
    """Twelve vertices without names, so that index order and id order differ."""
    return gt.Graph([(i, i + 1) for i in range(11)], directed=False)


@pytest.mark.parametrize("given", ["none", "list", "map", "name of a map", "index"])
def test_property_maps_follow_ids_in_and_out_of_a_view(path, given):
    letters = list("lkjihgfedcba")
    path.vp["symbol"] = path.new_vertex_property("string", vals=letters)
    choices = {"list": letters, "map": path.vp["symbol"], "name of a map": "symbol"}
    ids = (choices | {"index": path.vertex_index}).get(given)
    names = letters if given in choices else list(map(str, range(12)))
    view = gt.GraphView(path, vfilt=np.arange(12) >= 2)
    network = Network.from_graph_tool(view, ids=ids)
    values = path.new_vertex_property("double", vals=np.arange(12.0))
    for given_map in (values, view.own_property(values)):
        series = property_series(given_map, network)
        assert series.to_dict() == {names[i]: i for i in range(2, 12)}

    table = pd.DataFrame({"node": series.index, "x": series.to_numpy()}).sample(
        frac=1, random_state=0
    )
    back = santa.to_vertex_property(view, table, "x", ids=ids)
    assert [back[v] for v in view.vertices()] == list(range(2, 12))
    whole = santa.to_vertex_property(path, table, "x", ids=ids)
    np.testing.assert_array_equal(whole.a, [np.nan, np.nan, *range(2, 12)])


def test_a_map_of_another_graph_is_matched_by_name_or_refused(path):
    other = path.copy()
    values = other.new_vertex_property("int", vals=range(12))
    with pytest.raises(SantaError, match="another Graph"):
        property_series(values, santa.as_network(path))
    with pytest.raises(SantaError, match="another Graph"):
        Network.from_graph_tool(path, edge_length=other.new_edge_property("double"))
    other.vp["name"] = other.new_vertex_property("string", vals=map(str, range(11, -1, -1)))
    assert property_series(values, santa.as_network(path))["11"] == 0


def test_a_graph_whose_vertices_changed_is_refused(path):
    network = santa.as_network(path)
    path.remove_vertex(0)
    with pytest.raises(SantaError, match="have changed"):
        property_series(path.new_vertex_property("double"), network)


def test_results_come_back_with_their_types_and_never_by_row_number(path):
    table = pd.DataFrame({"node": ["10", "2"], "hit": [True, False], "label": ["x", None]})
    assert santa.to_vertex_property(path, table, "hit").a.nonzero()[0].tolist() == [10]
    assert list(santa.to_vertex_property(path, table, "label")) == [""] * 10 + ["x", ""]
    with pytest.raises(SantaError, match="indexed by node id"):
        santa.to_vertex_property(path, table["hit"])
    with pytest.raises(SantaError, match="same ids="):
        santa.to_vertex_property(path, {"TP53": 1.0})


def test_a_network_is_sent_to_other_processes_without_its_graph(path):
    copy = pickle.loads(pickle.dumps(network := santa.as_network(path)))
    assert copy.origin is None and pairs(copy) == pairs(network)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda g: Network.from_graph_tool(g, ids=["a"]), "1 id for 12 vertices"),
        (lambda g: Network.from_graph_tool(g, ids=["a"] * 12), "must be distinct"),
        (lambda g: Network.from_graph_tool(g, ids="symbol"), "no vertex property"),
        (lambda g: Network.from_graph_tool(g, edge_score="w"), "no edge property"),
        (lambda g: Network.from_graph_tool(g, edge_score=g.new_vp("int")), "an edge property"),
        (lambda g: Network.from_graph_tool(gt.Graph()), "no edges"),
        (lambda g: Network.from_scipy(np.ones((2, 3))), "square"),
        (lambda g: Network.from_pandas([1]), "Expected a DataFrame"),
        (lambda g: santa.as_network("net.tsv"), "read_network"),
    ],
)
def test_bad_objects(path, make, message):
    with pytest.raises(SantaError, match=message):
        make(path)


def test_a_caller_cannot_change_the_adjacency_that_others_get():
    network = santa.Network.from_arrays("abc", [(0, 1), (1, 2)])
    changed = network.adjacency()
    changed.data[:] = 0
    changed.eliminate_zeros()
    assert network.adjacency().toarray().tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    assert network.adjacency(np.array([0.0, 2.5])).data.tolist() == [0, 0, 2.5, 2.5]
