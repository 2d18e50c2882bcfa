"""The scan against its documented formula, worked out on dense matrices one gene at a time."""

import itertools
import math
import sys

import numpy as np
import pytest
from scipy.stats import hypergeom

import santa_graphtool as santa
from santa_graphtool.analyses.modules.scan import Expectation, Neighbours, Scan, by_rank
from santa_graphtool.distances.two_step import TwoStepKernel
from santa_graphtool.stats.textbook import fisher_greater


def scored_network(seed, n=160, edges=900):
    rng = np.random.default_rng(seed)
    pairs = [*rng.integers(n, size=(edges, 2)), *itertools.combinations(range(10), 2)]
    ids = [f"g{number:03}" for number in range(n)]
    return santa.Network.from_arrays(ids, pairs, rng.uniform(0.2, 1, len(pairs)))


def literal_shares(network, measured):
    lengths = network.lengths / network.lengths.max()
    strength = network.adjacency(lengths.max() + lengths.min() - lengths).toarray()
    normalised = strength / np.sqrt(np.outer(strength.sum(0), strength.sum(0)))
    paths = (normalised + 4 * normalised @ normalised) * measured
    np.fill_diagonal(paths, 0)
    paths[paths < np.sort(paths)[:, [-100]]] = 0
    shares = (paths * network.degree**0.2) ** 0.6
    return shares / shares.sum(axis=1, keepdims=True)


def literal_growth(shares, x, mu, seed):
    accepted, revealed, level, peak, core = [seed], {seed}, 0.0, 0.0, []
    while level >= peak - 4 and len(revealed) <= 200:
        voices = x[accepted] ** 0.25
        pull = voices @ shares[accepted]
        pull[list(revealed)] = 0
        if not pull[x > 0].any():
            break
        gene = pull.argmax()
        q = 0.5 * pull[gene] / (pull[gene] + 0.04 * voices.sum() / math.sqrt(len(accepted)))
        level += math.log(1 - q + q * x[gene] / mu[gene])
        revealed.add(gene)
        accepted += [gene] * bool(x[gene])
        if level > peak:
            peak, core = level, list(accepted)
    return peak, core


@pytest.mark.parametrize("graded", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_seed_scores_what_the_formula_gives(seed, graded):
    network, rng = scored_network(seed), np.random.default_rng(seed)
    measured = rng.random(network.n_nodes) < 0.9
    values = rng.random(network.n_nodes) + 0.4 * (np.arange(network.n_nodes) < 10)
    x = by_rank(values if graded else 1.0 * (values > 0.88), measured)
    log_degree = np.round(np.log(network.degree), 1)
    near = np.exp(-0.5 * ((log_degree[:, None] - log_degree) / 0.5) ** 2) * measured
    shares, mu = literal_shares(network, measured), near @ x / near.sum(axis=1)
    score, core = max(literal_growth(shares, x, mu, each) for each in np.flatnonzero(x))
    neighbours = Neighbours.of(TwoStepKernel(network), measured, np.flatnonzero(x))
    found = Scan(neighbours, Expectation(network.degree, measured)).best(x)
    assert score > 1
    assert found.score == pytest.approx(score, rel=1e-5)
    assert found.core.tolist() == core


def test_graded_weights_count_by_rank_and_ties_share_theirs():
    values = np.arange(100.0, 0, -1)
    values[6:8] = values[6]
    weights = by_rank(values, np.ones(100, dtype=bool))
    tied = (7**-0.7 + 8**-0.7) / 2
    expected = np.array([*[5**-0.7] * 5, 6**-0.7, tied, tied, 9**-0.7, 10**-0.7, *[0] * 90])
    assert weights == pytest.approx(expected / expected[0])


@pytest.mark.parametrize("members", [2, 30, 90])
def test_a_set_of_any_size_keeps_all_its_members(members):
    values = 3.0 * (np.arange(100) < members)
    assert by_rank(values, np.ones(100, dtype=bool)).tolist() == (values / 3).tolist()


@pytest.mark.parametrize("counts", [(3, 10, 5, 100), (20, 30, 20, 800), (9, 95, 10, 100)])
def test_the_enrichment_tail_is_the_hypergeometric_sum(counts):
    overlap, size, drawn, pool = counts
    shared = range(overlap, min(size, drawn) + 1)
    ways = sum(math.comb(size, k) * math.comb(pool - size, drawn - k) for k in shared)
    assert fisher_greater(*counts) == pytest.approx(ways / math.comb(pool, drawn), rel=1e-9, abs=0)


@pytest.mark.parametrize(("drawn", "pool"), [(0, 30), (12, 30), (30, 30), (900, 20_000)])
def test_enrichment_tails_are_scipys(drawn, pool):
    rng = np.random.default_rng(0)
    sizes = rng.integers(min(pool, 2000), size=300, endpoint=True)
    overlaps = rng.integers(np.maximum(sizes + drawn - pool, 0), np.minimum(sizes, drawn) + 1)
    expected = np.maximum(hypergeom.sf(overlaps - 1, pool, sizes, drawn), sys.float_info.min)
    np.testing.assert_allclose(fisher_greater(overlaps, sizes, drawn, pool), expected, rtol=1e-9)
    assert fisher_greater(overlaps[:0], sizes[:0], drawn, pool).shape == (0,)


def test_the_strongest_neighbours_are_those_of_a_full_sort():
    """Many leaves of one hub tie."""
    rng = np.random.default_rng(0)
    edges = [*((0, leaf) for leaf in range(1, 200)), *rng.integers(150, 300, size=(500, 2))]
    kernel = TwoStepKernel(santa.Network.from_arrays([f"g{i:03}" for i in range(310)], edges))
    nodes, allowed = np.arange(310), rng.random(310) < 0.8
    whole = kernel.path_sums(nodes).toarray() * allowed
    for width in (1, 12, 100):
        columns, values = kernel.strongest(nodes, allowed, width)
        order = np.argsort(-whole, axis=1, kind="stable")[:, :width]
        np.testing.assert_array_equal(values / 2**60, np.take_along_axis(whole, order, axis=1))
        np.testing.assert_array_equal(columns, order * (values > 0))
