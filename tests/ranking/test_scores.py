"""Each score against its formula, and what must leave it alone."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import rankdata

import santa_graphtool as santa
from tests.ranking.graphs import (
    LITERAL,
    by_id,
    distances_of,
    literal_two_step,
    network_of,
    random_network,
    scores,
    strength_matrix,
)

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")


def some_weights(kind, n, rng):
    p = {
        "set": 1.0 * (np.arange(n) < n // 5),
        "few": rng.exponential(size=n) * (np.arange(n) < n // 5),
        "graded": rng.exponential(size=n),
        "tenths": (1 + np.arange(n) % 3) / 10,
    }[kind]
    p[-n // 6 :] = np.nan
    return rng.permutation(p)


@pytest.mark.parametrize("lengths", [False, True])
@pytest.mark.parametrize("kind", ["set", "few", "graded"])
def test_scores_equal_their_formulas(kind, lengths):
    distances = distances_of(random_network(70, 90, seed=1, lengths=lengths), bins=40)
    p = some_weights(kind, 70, np.random.default_rng(2))
    for name, literal in LITERAL.items():
        ours = scores(distances, by_id(distances.network, p), name)
        tolerance = {"two-step": 1e-7, "walk": 1e-9, "symmetric-walk": 1e-9}.get(name, 1e-12)
        np.testing.assert_allclose(
            ours, literal(distances, p), rtol=0, atol=tolerance, err_msg=name
        )


def test_learned_fuses_two_step_with_the_penalised_regression():
    network = random_network(60, 150, seed=7)
    hits = np.arange(60) % 6 == 0
    links, sign = strength_matrix(network), np.where(hits, 1, -1)

    def loss(b):
        return np.logaddexp(0, -sign * (links @ b[1:] + b[0])).sum() + b[1:] @ b[1:] / 2

    fitted = links @ minimize(loss, np.zeros(61), tol=1e-9).x[1:]
    near = literal_two_step(distances_of(network), 1.0 * hits)
    expected = sum(1 / (60 + rankdata(-each[~hits].round(6))) for each in (fitted, near))
    found = scores(network, network.ids[hits], "learned")[~hits]
    # Two nodes that nearly tie in the regression may change places.
    np.testing.assert_allclose(found, expected, atol=1 / 61 - 1 / 62)
    assert np.isclose(found, expected).mean() > 0.9


def test_learned_has_the_p_values_of_two_step_and_needs_hits():
    network = random_network(60, 150, seed=7)
    p = [
        scores(network, network.ids[:8], name, "p_matched", permutations=100)
        for name in ("learned", "two-step")
    ]
    pd.testing.assert_series_equal(*p)
    table = pd.DataFrame({"gene": network.ids, "score": np.arange(60) / 7})
    with pytest.raises(santa.SantaError, match="both hits and other genes"):
        santa.knode(network, table, column="score", hits="score>99", rank_by="learned")


def test_knode_weighted_by_the_weights_is_the_hand_checked_auk():
    distances = distances_of(network_of("1-2 1-3 1-4 4-5"))
    for p, auk in (([1, 0, 0, 1, 0], 0.3), ([0.9, 0.1, 0.8, 0.05, 0.15], 0.220625)):
        knode = scores(distances, by_id(distances.network, p))
        assert np.average(knode, weights=p) == pytest.approx(auk, abs=1e-12)


def test_walk_is_graph_tools_personalised_pagerank():
    centrality = pytest.importorskip("graph_tool.centrality")
    network = random_network(50, 60, seed=3)
    p = np.random.default_rng(3).random(50)
    graph = network.to_graph_tool()
    start = graph.new_vertex_property("double", vals=p / p.sum())
    expected = centrality.pagerank(graph, damping=0.5, pers=start, epsilon=1e-13).a
    np.testing.assert_allclose(scores(network, by_id(network, p), "walk"), expected, atol=1e-9)


@settings(max_examples=15)
@given(
    seed=st.integers(0, 10**6),
    n=st.integers(12, 60),
    lengths=st.booleans(),
    kind=st.sampled_from(["set", "few", "graded", "tenths"]),
)
def test_names_row_order_and_threads_change_no_bit(seed, n, lengths, kind):
    rng = np.random.default_rng(seed)
    network = random_network(n, 2 * n, seed, lengths)
    p = by_id(network, some_weights(kind, n, rng))
    names = pd.Series([f"x{i}" for i in rng.permutation(n)], index=network.ids)
    rows = rng.permutation(network.n_edges)
    shuffled = network.lengths[rows] if lengths else None
    renamed = santa.Network.from_arrays(names, network.edges[rows, ::-1], shuffled)
    first, second = distances_of(network, threads=1), distances_of(renamed, threads=3)
    moved = p.rename(index=names).sample(frac=1, random_state=seed)
    for name in LITERAL:
        before = scores(first, p, name, threads=1)
        after = scores(second, moved, name, threads=3)
        assert before.tolist() == after[names].tolist(), name


@pytest.mark.parametrize("rank_by", LITERAL)
def test_mirror_images_tie_exactly_and_come_in_id_order(rank_by):
    rng = np.random.default_rng(4)
    half = random_network(40, 120, seed=4, lengths=True)
    twin = 40 + rng.permutation(40)
    edges = np.vstack([half.edges, twin[half.edges], [[0, twin[0]]]])
    ids = [f"n{i:02}" for i in range(80)]
    network = santa.Network.from_arrays(ids, edges, np.r_[half.lengths, half.lengths, 1])
    p = np.empty(80)
    p[:40] = p[twin] = rng.random(40)
    table = santa.knode(distances_of(network), by_id(network, p), rank_by=rank_by, permutations=0)
    score = table.set_index("node")["score"][ids].to_numpy()
    assert (score[:40] == score[twin]).all()
    assert table.equals(table.sort_values(["score", "node"], ascending=[False, True]))
    assert table["rank"].tolist() == list(range(1, 81))


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_scale_of_the_weights_does_not_matter(scale):
    distances = distances_of(random_network(30, 60, seed=5))
    p = by_id(distances.network, np.random.default_rng(5).random(30))
    for name in ("knode", "local", "walk", "two-step"):
        scaled = scores(distances, p * scale, name) / (scale if name == "two-step" else 1)
        np.testing.assert_allclose(scaled, scores(distances, p, name), atol=1e-12)


def test_no_square_matrix_of_floats_is_made():
    n = 4000
    distances = distances_of(random_network(n, 2 * n, seed=6), threads=1)
    p = by_id(distances.network, np.random.default_rng(6).random(n))
    for name in ("local", "two-step"):
        tracemalloc.start()
        santa.knode(distances, p, rank_by=name, permutations=0, threads=1, top=5)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 2 * n * n
