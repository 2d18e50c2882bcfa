"""p_module: its statistic, its tails and its verdicts, against the formula and brute force."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma

import santa_graphtool as santa
from santa_graphtool.analyses.knet.words import clustering
from tests.core import literal
from tests.core.literal import numbered, random_network
from tests.core.test_tails import _scores_of_unions

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")


def near(network, weights, **options):
    return santa.knet(network, weights, short_range=True, threads=1, **options)


def graded(network, values):
    return santa.make_weights(pd.Series(values, network.ids), transform="none")


@pytest.mark.parametrize("lengths", ["unit", "real", "some zero"])
@pytest.mark.parametrize("share", [0.2, 1.0])
def test_the_statistic_and_its_draws_follow_the_formula(lengths, share):
    network, rng = random_network(1, 90, 200, lengths), np.random.default_rng(0)
    values = rng.exponential(size=90) * (rng.random(90) < share)
    measured = np.arange(90) % 9 > 0
    result = near(network, graded(network, np.where(measured, values, np.nan)))
    strata, values = literal.degree_strata(network, measured), values * measured
    shuffles = np.tile(values / values.max(), (4001, 1))
    for stratum in range(strata.max() + 1):
        shuffles[1:, strata == stratum] = rng.permuted(shuffles[1:, strata == stratum], axis=1)
    observed, *null = literal.two_step_sums(network, strata, shuffles)
    assert result.module == pytest.approx(observed, abs=1e-9)
    assert result.null_module.mean() == pytest.approx(np.mean(null), abs=0.15 * np.std(null))
    assert result.z_module == pytest.approx((observed - np.mean(null)) / np.std(null), abs=0.3)
    assert result.p_module == pytest.approx(np.mean(null >= observed), abs=0.1)


def test_few_sets_are_all_counted_and_so_are_their_links():
    network = random_network(2, 44, 90)
    strata = literal.degree_strata(network)
    first, second = (np.flatnonzero(strata == stratum) for stratum in (0, 1))
    sets = [[*pair, other] for pair in itertools.combinations(first, 2) for other in second]
    rows = np.array([np.bincount(each, minlength=44) for each in sets])
    sums, links = literal.two_step_sums(network, strata, rows), rows[:, network.edges].prod(axis=2)
    for place in np.argsort(-sums)[[0, 40, 900]]:
        result = near(network, network.ids[sets[place]])
        assert result.p_module_method == "exact"
        assert result.p_module == pytest.approx(np.mean(sums >= sums[place] - 1e-9))
        assert result.edges == links[place].sum()
        assert result.edges_expected == pytest.approx(links.sum(axis=1).mean())


@pytest.mark.parametrize("lengths", ["unit", "real"])
def test_far_tails_match_enumeration_to_below_1e_7(lengths):
    network = random_network(7, 48, 110, lengths)
    strata, kernel = literal.degree_strata(network), literal.two_step_matrix(network)
    halves = [np.flatnonzero(strata == stratum) for stratum in (0, 1)]
    left, right = (np.array(list(itertools.combinations(half, 4))) for half in halves)
    # For 0/1 weights, the centring is a term on the diagonal.
    scores = _scores_of_unions(
        kernel - 2 * np.diag(kernel @ (4 / np.bincount(strata))[strata]), left, right
    )
    best = np.argwhere(scores >= np.quantile(scores.ravel()[::97], 0.998))
    values = scores[*best.T]
    misses = []
    for rank, seed in itertools.product([1, 30, 700, 20_000, 100_000], range(4)):
        place = np.argsort(-values)[rank]
        truth = np.count_nonzero(values >= values[place] - 1e-6) / scores.size
        assert truth < 1e-7 or rank > 1
        genes = network.ids[np.r_[left[best[place, 0]], right[best[place, 1]]]]
        result = near(network, genes, seed=seed)
        misses.append((math.log10(result.p_module / truth), result.p_module_error))
    off, stated = np.array(misses).T
    assert np.abs(off).max() < math.log10(2)
    assert np.mean(np.abs(off) <= 2.5 * stated) >= 0.8


@pytest.mark.parametrize("outlier", [1, 1000])
def test_graded_tails_are_never_3_times_too_small_down_to_1e_6(outlier):
    network, rng = random_network(3, 45, 90), np.random.default_rng(0)
    distances, strata = santa.compute_distances(network), literal.degree_strata(network)
    values = rng.exponential(size=45)
    values[0] = values.mean() * outlier
    columns = {"p_module": [], "p_matched": []}
    for _ in range(20):
        shuffles = np.tile(values, (100_000, 1))
        for stratum in range(strata.max() + 1):
            shuffles[:, strata == stratum] = rng.permuted(shuffles[:, strata == stratum], axis=1)
        found = literal.two_step_sums(network, strata, shuffles)
        for kept, scores in zip(
            columns.values(), (found, literal.auks(distances.bin_matrix, shuffles)), strict=True
        ):
            kept += [(scores[i], shuffles[i].copy()) for i in np.argsort(-scores)[:40]]
    for column, kept in columns.items():
        kept.sort(key=lambda each: -each[0])
        for rank in 3, 20, 200:
            result = santa.knet(distances, graded(network, kept[rank - 1][1]))
            # So few draws reach it that brute force itself gives only an interval.
            low, high = gamma.ppf([0.05, 0.95], [rank, rank + 1]) / 2e6
            assert low / 3 < getattr(result, column) < 3 * high, (column, rank)


def test_a_huge_weight_on_the_one_best_node_is_not_called_rarer_than_that():
    """It lies beside the other heavy weight, as about 4 of its 899 places do."""
    grid, values = santa.simulate_grid(30, 30), np.random.default_rng(0).random(900) / 1000
    values[grid.edges[800]] = 1000, 1
    result = near(grid, graded(grid, values), match_on=dict.fromkeys(grid.ids, 1))
    assert result.p_module > 4 / 899 / 3


def test_beyond_1e_12_it_is_a_bound_and_no_distances_are_built(monkeypatch):
    example = santa.simulate_example()
    monkeypatch.setattr(santa.Distances, "bin_matrix", None)
    result = near(example.network, example.sets["module_a"])
    assert (result.p_module, result.p_module_method) == (1e-12, "bound")
    assert np.isnan([result.auk, result.p, result.p_matched]).all()
    table = santa.annotate(example.network, example.sets, short_range=True).set_index("name")
    assert table.loc["module_a", "z_module"] == result.z_module
    assert set(table.index[:3]) == {"module_a", "module_b", "module_c"}


def test_threads_change_nothing():
    example = santa.simulate_example()
    genes = [*example.sets["module_b"][:9], *example.sets["random_03"]]
    one, four = (santa.knet(example.network, genes, short_range=True, threads=n) for n in (1, 4))
    assert one.p_module_method == "tilted"
    assert one.to_frame().equals(four.to_frame())


def test_genes_with_no_path_between_them_never_cluster():
    pairs = [(100 + 2 * i, 101 + 2 * i) for i in range(30)]
    network = numbered([*((i, (i * 7 + 1) % 60) for i in range(60)), *pairs, (0, 2), (1, 3)])
    apart = [one for one, _ in pairs[:10]]
    result = santa.knet(network, apart)
    assert "No two of the 10 genes" in result.verdict
    assert (result.p_module, result.connected) == (1, 0)
    table = santa.annotate(network, {"apart": apart, "nearly": [*apart, 101]}, min_size=2)
    assert not any(clustering(row, q=True) for row in table.to_dict("records"))


def test_clustering_beyond_two_steps_is_called_so():
    ring = numbered([(i, (i + 1) % 600) for i in range(600)])
    verdict = santa.knet(ring, range(0, 40, 4)).verdict
    assert "cluster only at longer range" in verdict
    assert "no evidence" in santa.knet(ring, range(0, 600, 60)).verdict


def test_the_papers_trees_still_cluster():
    passed = []
    for seed in range(10):
        tree = santa.simulate_network(500, edges=499, seed=seed)
        hits = santa.simulate_hits(tree, size=5, nearest=50, seed=seed)
        passed.append("no evidence" not in santa.knet(tree, hits).verdict)
    assert sum(passed) >= 9


def test_a_significant_set_is_never_folded_under_one_that_is_not():
    example = santa.simulate_example()
    sets = {"hubs": example.sets["hubs"], "module": example.sets["module_c"][:8]}
    sets["both"] = [*sets["hubs"], *sets["module"]]
    whole = santa.annotate(example.network, sets, min_size=2).set_index("name")
    shown = santa.annotate(example.network, sets, min_size=2, fold=0.1).set_index("name")
    for leader, under in shown["folded"].items():
        for name in filter(None, under.split(";")):
            assert whole.loc[leader, "p_module"] <= whole.loc[name, "p_module"]
    assert "module" in shown.index and len(shown) == 2


def test_compare_tests_the_change_within_two_steps_by_its_formula():
    example = santa.simulate_example()
    pair, genes = (example.treated, example.network), example.sets["treated_only"]
    row = santa.compare(*pair, {"set": genes}, permutations=0).iloc[0]
    excess = []
    for network in pair:
        lengths = network.lengths / network.lengths.max() if network.lengths is not None else None
        strength = None if lengths is None else 1 - lengths + lengths.min()
        d, members = network.adjacency(strength).sum(axis=1), network.ids.get_indexer(genes)
        h = literal.two_step_matrix(network, second=1) - 2 * np.sqrt(np.outer(d, d)) / d.sum()
        excess.append(h[np.ix_(members, members)] * (1 - np.eye(len(genes))))
    change, k = excess[0] - excess[1], len(genes)
    left_out = (change.sum() - 2 * change.sum(axis=1)) / ((k - 1) * (k - 2))
    assert row["effect_module"] == pytest.approx(change.sum() / (k * (k - 1)))
    of_pairs = 2 * change[np.triu_indices(k, 1)].var() / ((k - 1) * (k - 2))
    variance = max((k - 1) * left_out.var() - of_pairs, of_pairs)
    assert row["effect_module_se"] == pytest.approx(math.sqrt(variance))
    assert row["p_change_module"] < 0.001


def test_a_set_without_links_does_not_change_because_the_rest_of_the_network_does():
    ring = [(i, (i + 1) % 240) for i in range(240)]
    clique = list(itertools.combinations(range(0, 240, 20), 2))
    sets = {"clique": range(0, 240, 20), "apart": range(10, 240, 20)}
    table = santa.compare(numbered(ring + clique), numbered(ring), sets, permutations=0)
    p = table.set_index("name")["p_change_module"]
    assert p["clique"] < 0.01 < 0.2 < p["apart"]


def test_compare_says_when_the_two_sides_were_read_differently():
    weighted = random_network(0, 60, 150)
    plain = santa.Network.from_arrays(weighted.ids, weighted.edges)
    sets = {"set": weighted.ids[:12]}
    with pytest.warns(santa.SantaWarning, match="read differently"):
        table = santa.compare(weighted, plain, sets, permutations=0)
    assert "edge lengths: used in A, none in B" in table.attrs["verdict"]
    assert "differently" not in santa.compare(plain, plain, sets, permutations=0).attrs["verdict"]


def test_calibrate_gives_power_and_names_the_p_value_to_quote():
    network = santa.simulate_network(600, edges=2400, seed=1)
    table = santa.calibrate(network, trials=450, permutations=99)
    at_5 = table.query("level == 0.05 and sets == 'degree-biased'").set_index("p_value")
    assert at_5.loc["p_module", "rate"] < 0.1 < at_5.loc["p", "rate"]
    assert at_5.loc["p_module", "power"] > at_5.loc["p_matched", "power"]
    assert table.attrs["verdict"].startswith("Quote p_")
    assert "p (" in table.attrs["verdict"].partition("Do not rely on")[2]


def test_known_biology_passes(shared):
    paper, human = shared / "data/paper", shared / "data/human"
    humannet = santa.read_network(paper / "humannet.edges.tsv", edge_length="distance")
    for cancer in "colon", "ovarian":
        screen = santa.read_weights(paper / "rnai-cheung.tsv", column=cancer, transform="neglog10")
        assert near(humannet, screen, permutations=99).p_module <= 0.05
    repair = santa.read_gene_sets(shared / "data/yeast-go/yeast-go.gmt.gz")["GO:0006281"]
    treated, untreated = (
        near(santa.read_network(path, edge_length="distance"), repair)
        for path in (paper / f"bandyopadhyay-{name}.edges.tsv" for name in ("treated", "untreated"))
    )
    assert treated.p_module < min(0.001, untreated.p_module)
    cheng = santa.read_network(human / "cheng2019-interactome.tsv.gz")
    diseases = santa.read_gene_sets(human / "menche2015-diseases.gmt")
    eye = [name for name in diseases if name.lower().startswith(("retinal d", "macular"))]
    assert len(eye) >= 2
    assert all(near(cheng, diseases[name]).p_module < 1e-4 for name in eye)
