import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist
from scipy.stats import spearmanr

import santa_graphtool as santa
from santa_graphtool.report.layout import _grid_repulsion


def network_of(pairs, alone=()):
    ids = sorted({*itertools.chain(*pairs), *alone})
    place = {name: index for index, name in enumerate(ids)}
    return santa.Network.from_arrays(ids, [(place[a], place[b]) for a, b in pairs])


def grid(side):
    steps = [((r, c), (r + 1, c)) for r in range(side - 1) for c in range(side)]
    pairs = [(a, b) for a, b in steps] + [(a[::-1], b[::-1]) for a, b in steps]
    return network_of([("{}-{}".format(*a), "{}-{}".format(*b)) for a, b in pairs])


@pytest.fixture(params=["graph-tool", "without graph-tool"])
def either_engine(request, monkeypatch):
    if request.param != "graph-tool":
        monkeypatch.setattr("santa_graphtool.report.layout.has_graph_tool", lambda: False)


def assert_unfolds(network):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        points = santa.layout(network)
    truth = np.array([name.split("-") for name in points.index], dtype=float)
    assert spearmanr(pdist(points), pdist(truth)).statistic > 0.95
    assert pdist(points).min() > 0.9


def test_a_grid_is_drawn_as_a_grid(either_engine):
    assert_unfolds(grid(7))


def test_so_is_one_too_large_for_sfdp():
    assert_unfolds(grid(26))


def test_the_seed_alone_decides_and_global_state_is_left_alone(either_engine):
    network = grid(5)
    before = np.random.get_state()[1].copy()
    first = santa.layout(network)
    assert not first.equals(santa.layout(network, seed=1))
    backwards = santa.layout(network, network.ids[::-1])
    assert backwards.index.tolist() == network.ids[::-1].tolist()
    pd.testing.assert_frame_equal(backwards.loc[first.index], first, check_exact=True)
    np.testing.assert_array_equal(np.random.get_state()[1], before)


def test_components_keep_apart_and_twins_do_not_overlap(either_engine):
    star = [("a", f"a{i}") for i in range(40)]
    clique = list(itertools.combinations([f"b{i}" for i in range(8)], 2))
    network = network_of([*star, *clique, ("c0", "c1"), ("c1", "c2"), ("d0", "d1")], "efgh")
    points = santa.layout(network)
    assert KDTree(points).query(points, k=2)[0][:, 1].min() > 0.9
    parts = [part for _, part in points.groupby(lambda name: name[0])]
    for one, other in itertools.combinations(parts, 2):
        assert ((one.max() < other.min()) | (other.max() < one.min())).any()


def test_grid_forces_agree_with_the_sum_over_all_pairs():
    points = np.random.default_rng(0).normal(size=(800, 2)) @ [1, 1j]
    apart = (points[:, None] - points)[~np.eye(800, dtype=bool)].reshape(800, -1)
    exact = (apart / np.abs(apart) ** 2).sum(axis=1)
    assert np.median(np.abs(_grid_repulsion(points) - exact) / np.abs(exact)) < 0.05


def test_few_or_unknown_nodes():
    network = grid(3)
    assert santa.layout(network, []).empty
    assert santa.layout(network, ["0-0", "0-0"]).shape == (1, 2)
    with pytest.raises(santa.SantaError, match="'TP53'"):
        santa.layout(network, ["0-0", "TP53"])
