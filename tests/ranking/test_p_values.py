"""Node p-values against enumeration, exact tails and shuffled weights."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import santa_graphtool as santa
from santa_graphtool.stats import node_p
from santa_graphtool.stats.linear import fitted_tail, tilted_tail
from tests.ranking.graphs import LITERAL, by_id, distances_of, network_of, random_network, scores

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")

WEIGHTED = ["knode", "local", "two-step", "walk", "symmetric-walk"]


@pytest.mark.parametrize("rank_by", WEIGHTED)
@pytest.mark.parametrize("p", [[1, 1, 0, np.nan, 0, 0], [0.1, 0.2, 0.3, np.nan, 0.7, 0.4]])
def test_p_is_the_share_of_all_shuffles_of_the_other_weights(rank_by, p):
    distances, p = distances_of(network_of("a-b b-c c-d d-e b-d e-f")), np.array(p)
    measured = np.flatnonzero(~np.isnan(p))
    orders = np.tile(np.arange(6), (120, 1))
    orders[:, measured] = list(permutations(measured))
    null = np.array([LITERAL[rank_by](distances, p[order]) for order in orders])
    keeps_own = orders == np.arange(6)
    exact = ((null >= null[0] - 1e-9) & keeps_own).sum(axis=0) / keeps_own.sum(axis=0)
    ours = scores(distances, by_id(distances.network, p), rank_by, "p_matched", permutations=20_000)
    np.testing.assert_allclose(ours, exact, atol=0.015)


@pytest.mark.parametrize("members", [4, 40])
def test_sampled_and_tilted_p_follow_the_hypergeometric_law(members):
    # Stars: two-step links a leaf to its centre, in another stratum, and equally to its siblings.
    ids = [f"{star:02}.{leaf}" for star in range(30) for leaf in range(11)]
    edges = [(11 * star, 11 * star + leaf) for star in range(30) for leaf in range(1, 11)]
    network = santa.Network.from_arrays(ids, edges)
    rng = np.random.default_rng(0)
    leaves = np.array([name for name in ids if not name.endswith(".0")])
    near = min(members - 1, 9)
    hits = [*leaves[:near], *rng.choice(leaves[10:], members - near, replace=False)]
    table = santa.knode(distances_of(network), hits, rank_by="two-step").set_index("node")
    table = table.loc[leaves]
    siblings = table.groupby(table.index.str[:2])["hit"].transform("sum") - table["hit"]
    exact = stats.hypergeom.sf(siblings - 1, 299, members - table["hit"], 9)
    error = np.abs(np.log10(table["p_matched"] / exact))
    assert (error <= 4 * table["p_matched_error"] + 1e-9).all()
    assert (table["p_matched_method"][exact < 1e-4] == "tilted").all()
    assert exact.min() < 1e-4


@pytest.mark.parametrize("huge", [0, 10**6])
def test_tilted_tail_in_two_strata_against_convolution(huge, monkeypatch):
    monkeypatch.setattr("santa_graphtool.stats.linear.LARGE_NETWORK", huge)
    monkeypatch.setattr("santa_graphtool.stats.linear._DRAWS_ON_LARGE", 400)
    monkeypatch.setattr("santa_graphtool.stats.linear.SMALLEST_P", 1e-300)
    row = np.r_[np.ones(12), np.zeros(388), np.full(5, 2), np.zeros(55)]
    strata = np.repeat([0, 2], [400, 60])
    members = np.isin(np.arange(460), [*range(20), *range(400, 406)])
    second = np.zeros(11)
    second[::2] = stats.hypergeom.pmf(np.arange(6), 60, 5, 6)
    law = np.convolve(stats.hypergeom.pmf(np.arange(13), 400, 12, 20), second)
    for total in (7, 12, 18, 22):
        p, method, error = tilted_tail(row, members, strata, total - 1e-9, np.random.default_rng(0))
        assert method == "tilted"
        assert error < 0.1
        assert abs(np.log10(p / law[total:].sum())) <= 4 * error + 1e-3


@pytest.mark.parametrize("shape", ["smooth", "sparse", "single"])
@pytest.mark.parametrize("skew", [0.3, 1.5])
def test_fitted_tail_is_close_to_brute_force_or_above_it(shape, skew):
    rng = np.random.default_rng(1)
    row = {
        "smooth": rng.integers(6, size=120).astype(float),
        "sparse": rng.random(120) ** 30,
        "single": 1.0 * (np.arange(120) == 50),
    }[shape]
    weights, strata = rng.lognormal(0, skew, 120), np.repeat([0, 1], [20, 100])
    null = sum(
        rng.permuted(np.tile(weights[strata == s], (50_000, 1)), axis=1) @ row[strata == s]
        for s in (0, 1)
    )
    threshold = np.sort(null)[-50] * (1 - 1e-11)
    assert 0.5 < fitted_tail(row, weights, strata, threshold)[0] / np.mean(null >= threshold) < 5


GRADED = {
    "even": lambda rng: rng.random(160),
    "skewed": lambda rng: rng.lognormal(0, 1.5, 160),
    "mostly zero": lambda rng: rng.exponential(size=160) * (rng.random(160) < 0.2),
}


@pytest.mark.parametrize("shape", GRADED)
@pytest.mark.parametrize("outlier", [None, 0, 159])
@pytest.mark.parametrize("times", [1e3, 1e6])
def test_fitted_tail_is_never_3_times_too_small_down_to_1e_6(shape, outlier, times):
    weights, strata = GRADED[shape](np.random.default_rng(0)), np.repeat([0, 1], [140, 20])
    if outlier is not None:
        weights[outlier] = times * weights.max()
    row = np.r_[1, 0.6, 0.3, np.zeros(157)]
    # Every way in which the three nodes that count can get their weights: 2.7 million.
    a, b, c = np.ix_(*[np.arange(140)] * 3)
    null = (weights[a] + 0.6 * weights[b] + 0.3 * weights[c])[(a != b) & (b != c) & (a != c)]
    top = np.sort(np.partition(null, -10_000)[-10_000:])[::-1]
    for threshold in top[[3000, 300, 30, 10, 1]] * (1 - 1e-11):
        assert fitted_tail(row, weights, strata, threshold).p > np.mean(null >= threshold) / 3


def test_sparse_draws_give_the_same_p_as_dense_ones_in_any_rounds(monkeypatch):
    networks = [random_network(200, 500, seed) for seed in (0, 1)]
    monkeypatch.setattr(node_p, "_SHUFFLE_CELLS", 200 * 70)
    for network in (networks[0], networks):
        options = {"rank_by": "two-step", "short_range": True, "permutations": 300}
        with monkeypatch.context() as patch:
            patch.setattr(node_p._NodeTest, "batches_at_once", 3)
            few = santa.knode(network, networks[0].ids[:5], **options)
        with monkeypatch.context() as patch:
            patch.setattr(node_p, "_SPARSE_SHARE", 0)
            pd.testing.assert_frame_equal(santa.knode(network, networks[0].ids[:5], **options), few)


@pytest.fixture(scope="module")
def hubby():
    return distances_of(santa.simulate_network(200, seed=0))


@pytest.mark.parametrize("rank_by", ["knode", "two-step"])
@pytest.mark.parametrize("graded", [False, True])
def test_shuffled_weights_give_uniform_or_larger_p_in_every_degree_decile(hubby, rank_by, graded):
    rng, network = np.random.default_rng(2), hubby.network
    values = rng.exponential(size=200) ** 1.5 if graded else np.arange(200) < 15
    p = np.array(
        [
            scores(hubby, shuffled, rank_by, "p_matched", permutations=200, seed=seed, threads=1)
            for seed in range(30)
            for shuffled in [by_id(network, rng.permutation(values))]
        ]
    )
    for decile in np.split(np.argsort(network.degree, kind="stable"), 10):
        for level in (0.01, 0.1, 0.5):
            # Nodes share their weights, so only whole shuffles are independent.
            rates = (p[:, decile] <= level).mean(axis=1)
            assert rates.mean() <= level + 3.5 * stats.sem(rates)
    assert (p <= 1e-3).mean() <= 3e-3
    assert 0.4 < p.mean() < 0.7


def test_weights_that_only_follow_degree_mean_nothing(hubby):
    network = hubby.network
    hubs = network.ids[network.degree >= np.sort(network.degree)[-20]]
    assert (santa.knode(hubby, hubs)["p_matched"] == 1).all()
    unmatched = santa.knode(hubby, hubs, match_on=dict.fromkeys(network.ids, 0), top=1)
    assert unmatched["q_matched"][0] < 1e-3


@pytest.mark.parametrize("rank_by", WEIGHTED)
def test_a_nodes_own_weight_is_left_out(hubby, rank_by):
    p = by_id(hubby.network, np.random.default_rng(3).random(200))
    node = p.index[7]
    found = [
        santa.knode(hubby, p.mask(p.index == node, own), rank_by=rank_by, candidates=[node])
        for own in (0.5, 1e6)
    ]
    assert found[0]["p_matched"][0] == found[1]["p_matched"][0] > 0.005


@pytest.mark.parametrize("graded", [False, True])
def test_a_planted_module_passes_the_floor_on_any_number_of_threads(graded, monkeypatch):
    monkeypatch.setattr("santa_graphtool.stats.scores._BLOCK_CELLS", 1)
    monkeypatch.setattr(node_p, "_SHUFFLE_CELLS", 300 * 400)
    rng = np.random.default_rng(4)
    clique = [(a, b) for a in range(12) for b in range(a) if (a + b) % 3]
    base = random_network(300, 1200, seed=4)
    distances = distances_of(santa.Network.from_arrays(base.ids, np.vstack([base.edges, clique])))
    p = by_id(base, (np.arange(300) < 11) * 5 + graded * rng.random(300))
    one, three = (santa.knode(distances, p, rank_by="two-step", threads=t) for t in (1, 3))
    pd.testing.assert_frame_equal(one, three, check_exact=True)
    missed = one.set_index("node").loc["g011"]
    assert 0 < missed["p_matched"] < 1e-4
    assert missed["q_matched"] < 0.01
    assert missed["p_matched_method"] == ("fitted" if graded else "tilted")
    np.testing.assert_allclose(one["q_matched"], stats.false_discovery_control(one["p_matched"]))


def test_degree_cannot_be_moved_by_a_shuffle_and_no_shuffles_give_no_p(hubby):
    hits = hubby.network.ids[:10]
    assert (santa.knode(hubby, hits, rank_by="degree")["p_matched"] == 1).all()
    assert (
        santa.knode(hubby, hits, permutations=0)[["p_matched", "q_matched"]].isna().all(axis=None)
    )


def test_progress_runs_to_its_end_and_can_cancel(hubby):
    seen = []
    santa.knode(hubby, hubby.network.ids[:10], progress=lambda *step: seen.append(step))
    assert seen == sorted(seen)
    assert seen[-1][0] == seen[-1][1]
    with pytest.raises(ZeroDivisionError):
        santa.knode(hubby, hubby.network.ids[:10], progress=lambda done, total: 1 / 0)
