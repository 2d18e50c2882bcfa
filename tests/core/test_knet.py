import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import santa_graphtool as santa
from santa_graphtool.stats import permutation_test
from santa_graphtool.stats.form import knet_form
from santa_graphtool.stats.nulls import Shuffle
from santa_graphtool.stats.textbook import benjamini_hochberg
from tests.core import literal
from tests.core.literal import numbered, random_network

LENGTHS = st.sampled_from(["unit", "real", "two decimals"])


def some_weights(network, seed, kind, unmeasured=0):
    rng, n = np.random.default_rng(seed), network.n_nodes
    values = rng.exponential(size=n) if kind == "graded" else np.arange(n) < max(n // 3, 1)
    weights = pd.Series(values, rng.permutation(network.ids), dtype=float)
    weights.iloc[n - unmeasured :] = np.nan
    return weights.reindex(network.ids)


@pytest.mark.filterwarnings("ignore:One gene")
@given(st.integers(0, 999), LENGTHS, st.sampled_from(["set", "graded"]), st.integers(0, 5))
def test_curve_and_auk_follow_the_formula(seed, lengths, kind, unmeasured):
    network = random_network(seed, nodes=20, edges=25, lengths=lengths)
    weights = some_weights(network, seed, kind, unmeasured)
    result = santa.knet(santa.compute_distances(network, bins=30), weights, permutations=0)
    bins = literal.bins(literal.distances(network), 30)
    expected = literal.curve(bins, weights.fillna(0).to_numpy())
    np.testing.assert_allclose(result.curve["knet"], expected, atol=1e-12)
    assert result.auk == pytest.approx(expected.mean(), abs=1e-12)
    assert np.isnan([result.p, result.p_matched, *result.curve["null_low"]]).all()


@pytest.mark.parametrize("kind", ["set", "graded"])
@pytest.mark.parametrize(
    ("nodes", "unmeasured"), [(3, 0), (4, 0), (7, 0), (4, 2), (5, 2), (6, 2), (9, 3)]
)
def test_exact_moments_equal_full_enumeration(kind, nodes, unmeasured):
    for seed in range(4):
        network = random_network(seed, nodes, nodes + 1)
        weights = some_weights(network, seed, kind, unmeasured)
        distances = santa.compute_distances(network, bins=6)
        result = santa.knet(distances, weights, permutations=0)
        shuffles = literal.all_shuffles(weights.fillna(0).to_numpy(), weights.notna().to_numpy())
        auks = literal.auks(distances.bin_matrix, shuffles)
        assert result.null_mean == pytest.approx(auks.mean(), abs=1e-12)
        assert result.null_sd == pytest.approx(auks.std(), abs=1e-12)
        if nodes <= 6:
            curves = [literal.curve(distances.bin_matrix, each) for each in shuffles]
            np.testing.assert_allclose(result.curve["null_mean"], np.mean(curves, 0), atol=1e-12)


@pytest.mark.parametrize("lengths", ["unit", "real", "two decimals"])
def test_compactness_equals_full_enumeration(lengths):
    network = random_network(5, nodes=14, edges=22, lengths=lengths)
    real = literal.distances(network)
    means = np.array([real[np.ix_(s, s)].sum() / 12 for s in itertools.combinations(range(12), 4)])
    result = santa.compactness(network, network.ids[:4], background=network.ids[:12])
    assert result.compactness == pytest.approx(means[0], rel=1e-10)
    assert result.z == pytest.approx((means[0] - means.mean()) / means.std(), rel=1e-7)
    assert (result.p, result.p_method) == (np.mean(means <= means[0] + 1e-9), "exact")


@given(
    st.integers(0, 999),
    LENGTHS,
    st.sampled_from(["shortest-path", "diffusion", "mfpt"]),
    st.sampled_from(["set", "graded"]),
)
def test_names_row_order_and_threads_change_nothing(seed, lengths, distance, kind):
    network, rng = random_network(seed, 140, 350, lengths), np.random.default_rng(seed)
    new_ids, rows = rng.permutation(network.ids), rng.permutation(network.n_edges)
    shuffled_lengths = None if network.lengths is None else network.lengths[rows]
    renamed = santa.Network.from_arrays(new_ids, network.edges[rows, ::-1], shuffled_lengths)
    weights = some_weights(network, seed, kind, 9)

    before = santa.compute_distances(network, distance, threads=1, cache=False)
    after = santa.compute_distances(renamed, distance, threads=3, cache=False)
    first = santa.knet(before, weights, permutations=0, threads=1)
    second = santa.knet(after, weights.set_axis(new_ids), permutations=0, threads=3)
    moved = renamed.ids.get_indexer(new_ids)
    if distance == "shortest-path":
        np.testing.assert_array_equal(after.rows(moved)[:, moved], before.rows(slice(None)))
        np.testing.assert_array_equal(after.bin_matrix[np.ix_(moved, moved)], before.bin_matrix)
    tolerance = 1e-13 if distance == "shortest-path" else 1e-5
    assert second.auk == pytest.approx(first.auk, abs=tolerance)
    assert second.z == pytest.approx(first.z, abs=tolerance / first.null_sd)


@pytest.mark.parametrize("kind", ["set", "graded"])
def test_sampling_depends_on_the_seed_and_not_on_threads_or_order(kind):
    distances = santa.compute_distances(random_network(0, 700, 2000))
    weights = some_weights(distances.network, 0, kind, 50)
    first = santa.knet(distances, weights, threads=1, permutations=300)
    again = santa.knet(distances, weights[::-1], threads=3, permutations=300)
    assert first.to_frame().equals(again.to_frame())
    np.testing.assert_array_equal(first.null_matched, again.null_matched)
    assert first.curve.equals(again.curve)
    assert len(first.null) == 300
    assert first.null.mean() == pytest.approx(first.null_mean, abs=4 * first.null_sd / 300**0.5)
    assert first.null.std() == pytest.approx(first.null_sd, rel=0.2)
    assert not np.array_equal(first.null, santa.knet(distances, weights, seed=1).null[:300])


@pytest.mark.parametrize("by_lookup", [True, False])
def test_shuffled_weights_are_scored_as_the_formula_says(by_lookup):
    distances = santa.compute_distances(random_network(1, 1100, 3000))
    weights = some_weights(distances.network, 1, "graded", 100).to_numpy()
    strata = np.where(np.isnan(weights), -1, np.arange(1100) % 3)
    weights = np.nan_to_num(weights)
    destinations = Shuffle(strata).destinations(20, np.random.default_rng(0))
    assert (strata[destinations] == strata).all()
    assert (destinations[:, strata < 0] == np.flatnonzero(strata < 0)).all()
    form, moved = knet_form(distances), weights[np.argsort(destinations, axis=1)]
    expected = literal.auks(distances.bin_matrix, moved)
    if by_lookup:
        found = permutation_test._by_lookup(form, weights, destinations, 2)
    else:
        found = permutation_test._by_product(form, moved, 2)
    scale = 2 / distances.n_bins / weights.sum() ** 2
    np.testing.assert_allclose(found * scale, expected, atol=1e-5 * expected.std())


def test_envelope_holds_95_percent_of_shuffled_curves():
    distances = santa.compute_distances(random_network(2, 80, 200), bins=20)
    weights = some_weights(distances.network, 2, "graded")
    curve, rng = santa.knet(distances, weights).curve[1:-1], np.random.default_rng(0)
    shuffles = [rng.permutation(weights) for _ in range(200)]
    drawn = np.array([literal.curve(distances.bin_matrix, each)[1:-1] for each in shuffles])
    inside = (drawn >= curve["null_low"].to_numpy()) & (drawn <= curve["null_high"].to_numpy())
    assert inside.mean() == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_the_scale_of_the_weights_does_not_matter(factor):
    network = random_network(3)
    weights = some_weights(network, 3, "graded")
    plain, scaled = (santa.knet(network, w, permutations=0) for w in (weights, weights * factor))
    assert (scaled.auk, scaled.z) == pytest.approx((plain.auk, plain.z))


@pytest.mark.parametrize("weights", [[0, 1, 2], {i: i + 0.5 for i in range(8)}])
def test_a_network_with_no_structure_gives_no_z_and_says_so(weights):
    result = santa.knet(numbered(list(itertools.combinations(range(8), 2))), weights)
    assert (result.null_sd, result.p) == (0, 1)
    assert np.isnan([result.z, result.p_z]).all()
    assert "cannot be tested" in result.verdict


def test_verdict_tells_hubs_from_modules():
    example = santa.simulate_example()
    distances = santa.compute_distances(example.network)
    module, hubs = (santa.knet(distances, example.sets[name]) for name in ("module_a", "hubs"))
    assert "cluster: links and shared neighbours join them" in module.verdict
    assert "They share 113 links, where those have 14" in module.verdict
    assert hubs.p < 0.001
    assert "being well connected is enough to explain that" in hubs.verdict


def test_one_gene_is_not_said_to_cluster():
    network = random_network(0)
    assert "nothing can cluster" in santa.knet(network, network.ids[:1]).verdict


def test_matching_on_a_covariate_that_explains_the_set():
    grid = santa.simulate_grid(20, 20)
    from_corner = pd.Series(santa.compute_distances(grid).rows([0])[0], grid.ids, name="position")
    genes = from_corner[from_corner <= 5].sample(12, random_state=0).index
    assert santa.knet(grid, genes).p_matched < 1e-4
    result = santa.knet(grid, genes, match_on=from_corner)
    assert result.p_matched > 0.05
    assert "position is enough to explain that" in result.verdict
    with pytest.raises(santa.SantaError, match="no node covariate 'lenght'"):
        santa.knet(grid, genes, match_on="lenght")


@given(st.integers(0, 999), st.integers(10, 400))
def test_strata_are_runs_of_twenty_or_more_that_keep_equal_degrees_together(seed, nodes):
    network = random_network(seed, nodes, 3 * nodes)
    measured = np.arange(nodes) % 7 > 0
    strata = literal.degree_strata(network, measured)
    assert ((strata == -1) == ~measured).all()
    degrees = pd.Series(network.degree[measured]).groupby(strata[measured])
    assert degrees.size().min() >= min(20, measured.sum())
    assert (degrees.min().to_numpy()[:-1] > degrees.max().to_numpy()[1:]).all()


def test_q_values_are_scipys():
    from scipy.stats import false_discovery_control

    p = np.random.default_rng(0).random(50).round(2) ** 3
    q = benjamini_hochberg(np.append(p, np.nan))
    np.testing.assert_allclose(q, np.append(false_discovery_control(p), np.nan))


@pytest.mark.parametrize(
    ("test", "weights", "options", "message"),
    [
        (santa.compactness, {1: 0.5, 2: 1.5, 3: 0}, {}, "needs a gene set.*hits="),
        (santa.compactness, [1], {}, "needs two genes"),
        (santa.knet, [1, 2], {"permutations": -1}, "permutations.* must be a whole number"),
        (santa.knet, [1, 2], {"seed": 1.5}, "seed must be a whole number"),
    ],
)
def test_bad_arguments(test, weights, options, message):
    with pytest.raises(santa.SantaError, match=message):
        test(numbered([(1, 2), (2, 3), (3, 4)]), weights, **options)
