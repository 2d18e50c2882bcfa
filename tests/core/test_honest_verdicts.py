"""A verdict says what was tested and what was assumed. One vote for a locus."""

import itertools

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.analyses.knode.words import ranking_verdict
from santa_graphtool.report.figures import all_figures
from tests.core import literal

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")
FEW = {"permutations": 200, "short_range": True}


@pytest.fixture(scope="module")
def example():
    return santa.simulate_example()


def in_loci(network, size, gap=300_000):
    """Runs of `size` genes, `gap` apart, with 10 Mb between the runs."""
    places = np.arange(network.n_nodes)
    return pd.DataFrame(
        {"chr": 1, "start": places // size * 10**7 + places % size * gap}, network.ids
    )


def literal_sums(network, positions, sets):
    """S of each set without the pairs within 1 Mb, for a network that is one stratum."""
    starts = positions["start"].to_numpy()
    kernel = literal.two_step_matrix(network) * (np.abs(starts - starts[:, None]) > 1e6)
    x = np.zeros((len(sets), network.n_nodes))
    np.put_along_axis(x, np.array(sets), 1, axis=1)
    x -= x.mean(axis=1, keepdims=True)
    return np.einsum("ki,ij,kj->k", x, kernel, x)


def test_one_vote_for_a_locus_agrees_with_enumeration():
    network = literal.random_network(1, nodes=24, edges=50)
    positions, chosen = in_loci(network, 6), (2, 3, 9, 17)
    sums = literal_sums(network, positions, [chosen, *itertools.combinations(range(24), 4)])
    found = santa.knet(network, network.ids[list(chosen)], positions=positions, one_per_locus=True)
    assert found.module == pytest.approx(sums[0])
    assert found.p_module == pytest.approx(np.mean(sums[1:] >= sums[0] - 1e-12))


def test_the_far_tail_leaves_out_the_pairs_of_a_locus_too(monkeypatch):
    monkeypatch.setattr("santa_graphtool.stats.short_range._FEW_SETS", 1)
    network = literal.random_network(2, nodes=30, edges=60)
    positions, sets = in_loci(network, 10), list(itertools.combinations(range(30), 5))
    sums = literal_sums(network, positions, sets)
    chosen = sets[np.argsort(-sums)[19]]
    found = santa.knet(network, network.ids[list(chosen)], positions=positions, one_per_locus=True)
    assert found.p_module_method == "tilted"
    assert abs(np.log10(found.p_module * len(sets) / 20)) < 0.3


def test_a_family_in_one_locus_clusters_only_while_each_gene_votes():
    base = santa.simulate_network(300, seed=1)
    family = list(itertools.combinations(range(200, 205), 2))
    network = santa.Network.from_arrays(base.ids, [*base.edges.tolist(), *family])
    how = {"positions": in_loci(network, 5, gap=100_000), **FEW}
    plain = santa.knet(network, network.ids[200:205], **how)
    assert plain.p_module < 0.01 and "one_per_locus=True" in plain.verdict
    once = santa.knet(network, network.ids[200:205], one_per_locus=True, **how)
    assert (once.edges, once.p_module) == (0, 1)
    assert "within 1 Mb" in santa.methods_text(once)
    ranking = santa.knode(network, network.ids[200:205], **how)
    assert "null='rotate'" in ranking.attrs["verdict"]


def test_one_vote_for_a_locus_asks_for_positions(example):
    with pytest.raises(santa.SantaError, match="positions=FILE"):
        santa.knet(example.network, example.genes, one_per_locus=True)


def test_a_set_is_quoted_by_the_closeness_that_was_tested(example):
    network, found = example.network, santa.knet(example.network, example.genes, **FEW)
    kernel, strata = literal.two_step_matrix(network), literal.degree_strata(network)
    x, rng = network.ids.isin(example.genes) * 1.0, np.random.default_rng(0)
    shuffled = np.tile(x, (2000, 1))
    for stratum in np.unique(strata):
        shuffled[:, strata == stratum] = rng.permuted(shuffled[:, strata == stratum], axis=1)
    fold = x @ kernel @ x / np.mean((shuffled @ kernel * shuffled).sum(axis=1))
    assert found.fold_module == pytest.approx(fold, rel=0.1)
    assert f"join them {found.fold_module:.1f} times as closely as genes as well" in found.verdict


def test_graded_weights_are_not_quoted_by_hits_that_nobody_chose(example):
    rng = np.random.default_rng(0)
    scores = pd.Series(rng.random(example.network.n_nodes), example.network.ids)
    scores[list(example.genes)] += 2
    found = santa.knet(example.network, scores, **FEW)
    assert f"z_module = {found.z_module:.1f}" in found.verdict
    assert not {"hits", "share"} & set(found.verdict.split())
    assert not any("link" in text.get_text() for text in found.plot().axes[0].texts)


def test_only_a_positive_verdict_on_a_bare_list_mentions_the_background(example):
    network, assumed = example.network, "had its chance of being listed"
    assert assumed in (said := santa.knet(network, example.genes, **FEW).verdict)
    assert "background=FILE" in said
    assert assumed not in santa.knet(network, example.sets["hubs"], **FEW).verdict
    panel = [*example.genes, *network.ids[::2]]
    assert assumed not in santa.knet(network, example.genes, background=panel, **FEW).verdict


def test_rewiring_claims_nothing_that_the_matched_shuffle_denies():
    pytest.importorskip("graph_tool")
    # Triangles lend every list some closeness that rewiring takes away.
    cliques = [
        (8 * c + i, 8 * c + j) for c in range(15) for i, j in itertools.combinations(range(8), 2)
    ]
    network, rng = santa.Network.from_arrays(range(120), cliques), np.random.default_rng(0)
    lists = {str(n): rng.choice(120, 25, replace=False).tolist() for n in range(40)}
    how = {"null": "rewire", "permutations": 39, "short_range": True}
    table = santa.knet(network, lists, **how)
    said = table.attrs["verdict"].split("\n")
    denied = table.index[(table["p_module"] <= 0.05) & (table["p_shuffled"] > 0.05)]
    assert len(denied) and all(said[row].startswith("There is no evidence") for row in denied)
    real = santa.knet(network, range(16), **how)
    assert "cluster: " in real.verdict and "The matched shuffle agrees" in real.verdict
    assert "rewired networks" in santa.report_html(real).partition('title="How often ')[2][:60]


def test_a_clique_that_is_its_own_stratum_is_said_to_be_hard_to_test():
    base = santa.simulate_network(600, seed=1)
    clique = list(itertools.combinations(range(500, 580), 2))
    network = santa.Network.from_arrays(base.ids, [*base.edges.tolist(), *clique])
    said = santa.knet(network, network.ids[500:510], permutations=200).verdict
    assert "largely their own neighbours" in said and "enough to explain" not in said


def test_a_single_hit_reads_as_english(example):
    scores = dict(zip(example.network.ids[:12], range(1, 13), strict=True))
    said = santa.knet(example.network, scores, **FEW).verdict
    assert "1 hits" not in said and "-0.0" not in said


def test_methods_and_glossary_describe_the_null_that_was_used(example):
    network = example.network
    how = {"null": "rotate", "positions": in_loci(network, 4), "permutations": 100}
    study = santa.study(network, example.genes, **how)
    methods, page = santa.methods_text(study), santa.report_html(study)
    assert methods.count("ring of the genes") == 1 and "permuted the weights within" not in methods
    assert "How often genes as well connected and in loci like theirs" in page
    assert " {matched}" not in page and "candidates=" not in study.verdict


def test_a_comparison_names_its_matched_null_and_no_drivers_of_no_change():
    grid = santa.simulate_grid(8, 8)
    other = santa.Network(grid.ids, grid.edges[2:], None, grid.node_table, name="other")
    table = santa.compare(grid, other, {"corner": grid.ids[:12]}, permutations=50)
    assert table["q_change"][0] > 0.05 and table["drivers"][0]
    assert "The matched null permuted the weights" in santa.methods_text(table)
    drawn = [each.figure.genes for each in all_figures(santa.Result.of(table))]
    assert "Drives the result" not in next(each for each in drawn if each).roles


def test_genes_that_rank_higher_are_counted_from_the_first_one_named():
    table = pd.DataFrame({"node": list("abcde"), "q_matched": [1, 1, 0.01, 1, 0.01]})
    table = table.assign(label=table["node"], hit=False, p_matched=table["q_matched"])
    said = ranking_verdict(table, "list", "two-step", "degree")
    assert said.endswith("c and e. c ranks below 2 new genes that do not pass.")
