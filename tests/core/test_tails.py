"""Exact, sampled and tilted p-values against the truth."""

import itertools
import math

import numba
import numpy as np
import pandas as pd
import pytest
from scipy.stats import hypergeom

import santa_graphtool as santa
from santa_graphtool.stats.form import QuadraticForm
from santa_graphtool.stats.nulls import Shuffle
from santa_graphtool.stats.placement import Placement, count_up_to
from tests.core import literal
from tests.core.literal import numbered, random_network


@numba.njit(cache=True)
def _scores_of_unions(weight, left, right):
    """The quadratic form of every union of a row of `left` and a row of `right`."""
    scores = np.empty((len(left), len(right)), dtype=np.float32)
    alone = np.array([weight[b][:, b].sum() for b in right])
    for i, a in enumerate(left):
        pull, own = 2 * weight[a].sum(axis=0), weight[a][:, a].sum()
        for j in range(len(right)):
            total = own + alone[j]
            for node in right[j]:
                total += pull[node]
            scores[i, j] = total
    return scores


def all_sets(distances, first, second, splits):
    """Each set's AUK, from the formula, for each way of splitting it between two halves."""
    n, size = distances.network.n_nodes, sum(splits[0])
    w = distances.n_bins - distances.bin_matrix.astype(float)
    # n·pᵀW(p − p̄) is a whole number, so float32 keeps ties and order.
    whole = n * w - size * np.diag(w.sum(axis=1))
    for counts in splits:
        left, right = (
            np.array(list(itertools.combinations(half, count)), dtype=np.int64)
            for half, count in zip((first, second), counts, strict=True)
        )
        yield left, right, _scores_of_unions(whole, left, right)


def sets_with_known_tails(distances, matched, ranks):
    if matched:
        strata = literal.degree_strata(distances.network)
        assert strata.max() == 1
        halves, splits = [np.flatnonzero(strata == s) for s in (0, 1)], [(4, 4)]
    else:
        halves, splits = np.split(np.arange(48), 2), [(i, 7 - i) for i in range(8)]
    parts = list(all_sets(distances, *halves, splits))
    total = sum(scores.size for *_, scores in parts)
    cut = np.quantile(np.concatenate([scores.ravel()[::97] for *_, scores in parts]), 0.997)
    best = [(scores[i, j], [*left[i], *right[j]]) for left, right, scores in parts
            for i, j in np.argwhere(scores >= cut)]  # fmt: skip
    best.sort(key=lambda each: -each[0])
    values = np.array([score for score, _ in best])
    return [(best[rank][1], (values >= best[rank][0]).sum() / total) for rank in ranks]


@pytest.mark.parametrize("lengths", ["unit", "real"])
@pytest.mark.parametrize("column", ["p", "p_matched"])
def test_tails_and_their_errors_match_enumeration_to_below_1e_7(column, lengths):
    distances = santa.compute_distances(random_network(7, 48, 110, lengths), bins=200)
    ids, misses = distances.network.ids, []
    cases = sets_with_known_tails(distances, column == "p_matched", [1, 30, 700, 20_000, 100_000])
    assert cases[0][1] < 1e-7
    for (members, truth), seed in itertools.product(cases, range(10)):
        result = santa.knet(distances, ids[members], seed=seed).to_frame().iloc[0]
        assert result[f"{column}_method"] == "tilted"
        misses.append((math.log10(result[column] / truth), result[f"{column}_error"]))
    off, stated = np.array(misses).T
    assert np.mean(np.abs(off) < math.log10(2)) >= 0.95
    assert abs(off.mean()) < 0.06
    assert 0.5 <= np.mean(np.abs(off) <= stated) <= 0.86
    assert np.mean(np.abs(off) <= 2 * stated) >= 0.86


def test_plateaus_and_deep_tails_match_the_hypergeometric():
    """With one clique among isolated nodes, AUK depends only on how many genes are in it."""
    network = numbered(list(itertools.combinations(range(60), 2)), nodes=list(range(2000)))
    distances = santa.compute_distances(network, unreachable_factor=2)
    for inside in (4, 8, 11, 12, 13, 15, 24):
        result = santa.knet(distances, [*range(inside), *range(100, 130 - inside)])
        truth = hypergeom.sf(inside - 1, 2000, 60, 30)
        if result.p_method == "bound" or inside >= 15:
            assert truth < result.p == 1e-12 and result.p_method == "bound"
        else:
            assert abs(math.log10(result.p / truth)) <= 3 * result.p_error, (inside, result.p)
        assert result.p_matched == 1
    assert truth < 1e-30
    deepest = santa.knet(distances, range(40))
    assert (deepest.p, deepest.p_method) == (1e-12, "bound")
    assert deepest.z > result.z


def formula_scores(distances, sets):
    """pᵀW(p − p̄) for each row of `sets`."""
    w = 1 - distances.bin_matrix / distances.n_bins
    pull = w.sum(axis=1) * sets.shape[1] / len(w)
    return w[sets[:, :, None], sets[:, None, :]].sum(axis=(1, 2)) - pull[sets].sum(axis=1)


def tail_through_module(distances, genes, module, strata, rng):
    """The true tail, by drawing more often from a known module and weighing each draw back."""
    draws, chosen, weights = 20_000, [], 1.0
    for stratum, size in zip(*np.unique(strata[genes], return_counts=True), strict=True):
        nodes = np.flatnonzero(strata == stratum)
        inside, outside = np.intersect1d(nodes, module), np.setdiff1d(nodes, module)
        true = hypergeom.pmf(np.arange(size + 1), len(nodes), len(inside), size)
        seen = np.isin(genes, inside).sum()
        leaning = (true > 0) * 0.15 ** np.abs(np.arange(size + 1) - seen)
        counts = rng.choice(size + 1, draws, p=leaning / leaning.sum())
        weights = weights * true[counts] / leaning[counts] * leaning.sum()
        chosen.append(
            [[*rng.choice(inside, j, False), *rng.choice(outside, size - j, False)] for j in counts]
        )
    sets = np.vstack([genes, np.hstack(chosen).astype(int)])
    scores = formula_scores(distances, sets)
    return np.mean(weights * (scores[1:] >= scores[0] - 1e-9))


@pytest.mark.parametrize("column", ["p", "p_matched"])
def test_a_module_that_random_swaps_cannot_find_still_counts(column):
    """Random sets climb by the hubs, while nearly all of this tail lies in a peripheral module."""
    example = santa.simulate_example()
    distances, network = santa.compute_distances(example.network), example.network
    strata = literal.degree_strata(network) * (column == "p_matched")
    genes, module = map(network.ids.get_indexer, (example.genes, example.sets["module_a"]))
    assert tail_through_module(distances, genes, module, strata, np.random.default_rng(0)) < 1e-15
    for seed in range(3):
        row = santa.knet(distances, example.genes, seed=seed).to_frame().iloc[0]
        assert (row[column], row[f"{column}_method"]) == (1e-12, "bound")
    # Part of the list has a tail above the bound, and much of that lies in the module too.
    truth = tail_through_module(distances, genes[:8], module, strata, np.random.default_rng(0))
    if column == "p":
        # Those draws miss the half that lies among hubs. Of 4e9 plain sets, 256 scored as high.
        truth = 256 / 4e9
    for seed in range(3):
        found = getattr(santa.knet(distances, example.genes[:8], seed=seed), column)
        assert truth / 2 < found < truth * 2


def test_a_tail_that_lies_in_another_module_still_counts():
    """There are far more ways to score this high within the larger module than within its own."""
    example = santa.simulate_example()
    distances, ids = santa.compute_distances(example.network), example.network.ids
    genes, larger = map(ids.get_indexer, (example.sets["module_c"][:8], example.sets["module_a"]))
    rng = np.random.default_rng(0)
    sets = np.array([genes, *(rng.choice(larger, len(genes), False) for _ in range(5000))])
    scores = formula_scores(distances, sets)
    within = hypergeom.pmf(len(genes), len(ids), len(larger), len(genes))
    at_least = within * np.mean(scores[1:] >= scores[0])
    assert 1e-10 > santa.knet(distances, ids[genes]).p > at_least > 1e-12


@pytest.mark.parametrize(
    ("dtype", "largest"), [("u1", 255), ("u2", 999), ("u2", 65_535), ("u4", 2**32 - 1)]
)
def test_scores_are_exact_where_narrow_sums_would_overflow(dtype, largest):
    rng = np.random.default_rng(0)
    upper = np.triu(rng.integers(0.9 * largest, largest, (700, 700), endpoint=True), 1)
    matrix, sets = upper + upper.T, np.array([rng.permutation(700)[:350] for _ in range(4)])
    form = QuadraticForm(matrix.astype(dtype), matrix.sum(axis=1), 1400, 1.0)
    by_formula = [350 * matrix[s].sum() - 700 * matrix[np.ix_(s, s)].sum() for s in sets]
    assert form.set_scores(sets).tolist() == by_formula


def test_enumeration_lists_each_set_once():
    strata, weights = np.array([1, 0, -1, 1, 0, 2, 0, 1, 0, 3, 3]), np.zeros(11)
    weights[[0, 1, 3, 4, 9, 10]] = 1
    placement = Placement.of(Shuffle(strata), weights)
    choices = (itertools.combinations(np.flatnonzero(strata == s), 2) for s in (0, 1, 3))
    expected = [[*itertools.chain(*each)] for each in itertools.product(*choices)]
    assert placement.items.order[placement.every_set(100)].tolist() == expected
    assert placement.every_set(len(expected) - 1) is None


def test_bisection_counts_as_numpy_does():
    rng = np.random.default_rng(0)
    for size in range(70):
        ascending, limits = np.sort(rng.integers(20, size=size) / 2), np.arange(-1, 11, 0.25)
        expected = np.searchsorted(ascending, limits, side="right")
        assert [count_up_to(ascending, limit) for limit in limits] == expected.tolist()


def test_a_collection_gives_knets_numbers():
    example = santa.simulate_example()
    distances = santa.compute_distances(example.network)
    table = santa.annotate(distances, example.sets).set_index("name")
    assert table["p"].min() < 1e-6 and table["p"].max() > 0.1
    for name, row in table.iterrows():
        alone = santa.knet(distances, example.sets[name])
        assert (alone.p, alone.p_method, alone.edges) == (row["p"], row["p_method"], row["edges"])


def test_small_problems_are_counted_exactly_with_ties():
    core = list(itertools.combinations(range(1, 5), 2))
    arms = [(1, 5), (5, 6), (2, 7), (7, 8), (4, 9), (9, 10), (3, 11), (11, 12)]
    network = numbered(core + arms)
    assert santa.knet(network, [5, 6]).p == 4 / 66
    assert santa.knet(network, [1, 2]).p == 18 / 66
    assert santa.compactness(network, [5, 6]).p == 14 / 66


def test_sampled_p_uses_the_add_one_rule_and_stops_early():
    distances = santa.compute_distances(random_network(0, 300, 900, "unit"))
    rng, seen = np.random.default_rng(0), set()
    for _ in range(60):
        result = santa.knet(distances, rng.choice(distances.network.ids, 15, replace=False))
        reached = np.flatnonzero(result.null >= result.auk - 1e-12)
        if result.p_method == "sampled":
            early = len(reached) >= 100
            assert result.p == (100 / (reached[99] + 1) if early else (len(reached) + 1) / 1001)
            seen.add(early)
    assert seen == {True, False}


def test_a_graded_tail_is_near_a_long_simulation():
    distances = santa.compute_distances(santa.simulate_network(150, edges=400, seed=1))
    rng = np.random.default_rng(0)
    shuffles = rng.permuted(np.tile(rng.exponential(size=150), (100_000, 1)), axis=1)
    ranked = np.argsort(-literal.auks(distances.bin_matrix, shuffles))
    for rank in (20, 100):
        result = santa.knet(distances, pd.Series(shuffles[ranked[rank]], distances.network.ids))
        assert result.p_method == "tilted"
        assert abs(math.log10(result.p / (rank / 100_000))) <= math.log10(2)


def test_a_far_graded_tail_is_a_bound():
    """Almost equal weights on a set have the set's tail, which is below 1e-15 (see above)."""
    example = santa.simulate_example()
    weights = pd.Series(np.linspace(1, 1.001, len(example.genes)), example.genes)
    result = santa.knet(example.network, weights, missing="zero")
    assert (result.p, result.p_method) == (1e-12, "bound")


def test_graded_weights_are_never_given_less_than_one_arrangements_chance():
    grid = santa.simulate_grid(15, 15)
    weights = pd.Series(0.0, grid.ids)
    weights.iloc[grid.edges[0]] = [1, 0.9]
    assert santa.knet(grid, weights).p >= 1 / (225 * 224)


def cliques(*sizes):
    ends = np.cumsum([0, *sizes])
    parts = (itertools.combinations(range(*part), 2) for part in itertools.pairwise(ends))
    ids = [f"n{i:04}" for i in range(ends[-1])]
    network = santa.Network.from_arrays(ids, list(itertools.chain(*parts)))
    return santa.compute_distances(network, unreachable_factor=2)


@pytest.mark.parametrize(("sizes", "column"), [((200,), "p"), ((60, 100, 140), "p_matched")])
def test_shuffles_that_change_nothing_all_tie(sizes, column):
    """Moving weights within a clique is a symmetry of the network."""
    distances, rng = cliques(*sizes), np.random.default_rng(0)
    for _ in range(6):
        weights = rng.exponential(size=sum(sizes)) + 3 * (np.arange(sum(sizes)) < 60)
        result = santa.knet(distances, pd.Series(weights, distances.network.ids))
        assert getattr(result, column) == 1


def test_a_null_with_no_upper_tail():
    """On a ring the null has no upper tail: neighbours are as close as two weights can be."""
    ring = numbered([(i, (i + 1) % 900) for i in range(900)])
    weights, truth = pd.Series({0: 1, 1: 0.5}), 2 / 899
    for seed in range(5):
        result = santa.knet(ring, weights, missing="zero", seed=seed)
        assert truth / 3 < result.p < truth * 3


def test_a_null_that_is_almost_all_ties_says_no_less_than_the_shuffles():
    distances = cliques(5, *[1] * 1995)
    result = santa.knet(distances, distances.network.ids[:5])
    assert 1 / math.comb(2000, 5) <= result.p <= 3 / 1000


def test_a_large_set_has_the_hypergeometric_tail():
    distances = cliques(100, *[1] * 1400)
    for inside in (58, 66):
        result = santa.knet(distances, distances.network.ids[np.r_[:inside, 100 : 750 - inside]])
        held = np.arange(101)
        scores = held * (held - 1) - 650 / 1500 * held * 99
        truth = hypergeom.pmf(held, 1500, 100, 650)[scores >= scores[inside]].sum()
        assert result.p_method == "tilted"
        assert truth / 3 < result.p < truth * 10
