import itertools
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.stats import binom

import santa_graphtool as santa
from santa_graphtool.report.figures import all_figures

PLANTED = ("module_a", "module_b", "module_c")


@pytest.fixture(scope="module")
def example():
    return santa.simulate_example()


def most_of_each(example):
    return [gene for name in PLANTED for i, gene in enumerate(example.sets[name]) if i % 3]


@pytest.fixture(scope="module")
def three(example):
    genes = most_of_each(example) + example.sets["random_01"]
    return santa.modules(example.network, genes, sets=example.sets, name="screen")


def is_connected(network, ids):
    nodes = network.ids.get_indexer(ids)
    return connected_components(network.adjacency()[nodes][:, nodes])[0] == 1


def ring_with(*extra_edges, n=400, lengths=None):
    edges = [*((i, (i + 1) % n) for i in range(n)), *extra_edges]
    return santa.Network.from_arrays([f"g{i}" for i in range(n)], edges, lengths)


@pytest.mark.parametrize("seed", range(4))
def test_planted_modules_come_out_apart_connected_and_named(seed):
    example = santa.simulate_example(seed=seed)
    table = santa.modules(
        example.network, most_of_each(example), sets=example.sets, permutations=99
    ).table
    assert sorted(table["term"]) == list(PLANTED)
    assert table["module"].tolist() == [1, 2, 3]
    assert table["scan_score"].is_monotonic_decreasing
    members = [text.split(";") for text in table["members"]]
    assert len({*itertools.chain(*members)}) == table["size"].sum()
    for genes, core, term in zip(members, table["core"], table["term"], strict=True):
        assert is_connected(example.network, genes)
        assert set(core.split(";")) <= set(genes)
        assert np.isin(genes, example.sets[term]).mean() > 0.85


def test_the_gene_table_agrees_with_the_modules_and_keeps_every_hit(three):
    genes = three.genes
    assert genes["node"].is_unique
    assert genes["hit"].sum() == three.weights[0].hits.sum()
    for row in three.table.itertuples():
        own = genes[genes["module"] == row.module]
        assert ";".join(own["node"]) == row.members
        assert ";".join(own["node"][own["role"] == "core"]) == row.core
        assert own["hit"].sum() == row.hits
    assert genes["hit"][genes["role"] == "core"].all()
    assert (genes["p_family"].notna() == (genes["role"] == "core")).all()
    assert ((genes["module"] == 0) == (genes["role"] == "outside")).all()


def test_p_family_is_the_share_of_shuffles_that_score_as_high(example):
    genes = example.sets["module_b"][:5] + example.sets["random_02"]
    result = santa.modules(example.network, genes, permutations=99)
    extras = santa.Analysis.of(result).extras
    reached = (extras["null"]["scan_score"] >= extras["best candidates"]["scan_score"][0]).sum()
    assert 0 < reached < 99
    assert result.best_p == {"weights": (1 + reached) / 100}


@pytest.mark.parametrize("graded", [False, True])
def test_degree_biased_noise_gives_a_module_at_the_stated_rate(example, graded):
    network, rng, runs = example.network, np.random.default_rng(1), 100
    lists = []
    for number in range(runs):
        clock = pd.Series(rng.exponential(size=800) / np.sqrt(network.degree), network.ids)
        noise = 1 / clock**0.2 if graded else list(clock.nsmallest(40).index)
        lists.append(santa.align_weights(network, noise, name=str(number)))
    p = np.array([*santa.modules(network, lists, permutations=19, threads=1).best_p.values()])
    assert (p <= 0.05).sum() <= binom.ppf(0.99, runs, 0.05)
    assert 0.4 < p.mean() < 0.65


def test_no_module_is_an_answer_with_the_same_columns(example, three):
    result = santa.modules(example.network, example.sets["hubs"], sets=example.sets, name="hubs")
    assert result.table.empty
    assert result.table.dtypes.equals(three.table.dtypes)
    assert "No module stands out" in result.verdict
    assert f"p_family = {result.best_p['hubs']:.2g}" in result.verdict
    assert result.plot().axes[0].get_xlabel() == "Scan score"


def test_threads_and_other_lists_change_nothing(example):
    genes = example.sets["module_b"][:8] + example.sets["random_02"]
    lists = [
        santa.align_weights(example.network, -np.log10(example.scores["pvalue"])),
        santa.align_weights(example.network, genes, name="second"),
    ]
    both = santa.modules(example.network, lists, permutations=200, threads=3).to_analysis()
    for weights in lists:
        alone = santa.modules(example.network, weights, permutations=200, threads=1).to_analysis()
        for title, table in alone.extras.items():
            rows = both.extras[title].query("name == @weights.name").reset_index(drop=True)
            pd.testing.assert_frame_equal(rows, table)


def test_graded_scores_find_the_module_behind_them(example):
    result = santa.modules(example.network, -np.log10(example.scores["pvalue"]), permutations=99)
    (core,) = result.table["core"]
    assert set(example.genes) & set(example.sets["module_a"]) <= set(core.split(";"))


def test_only_strong_edges_make_a_module():
    rng = np.random.default_rng(0)
    clique = list(itertools.combinations(range(0, 160, 20), 2))
    others = rng.integers(400, size=(4000, 2)).tolist()
    hits = [f"g{i}" for i in range(0, 400, 20)]

    def found(length):
        lengths = [0.01] * 4400 + [length] * len(clique) + [1]
        network = ring_with(*others, *clique, (1, 203), lengths=lengths)
        return santa.modules(network, hits, permutations=99).table

    assert set(found(0.01)["core"][0].split(";")) >= set(hits[:8])
    assert found(1).empty


def test_a_background_that_explains_the_hits_leaves_no_module(example):
    module = example.sets["module_a"]
    result = santa.modules(example.network, module[:20], background=module, permutations=99)
    assert result.table.empty


def test_an_unmeasured_gene_can_join_a_core_but_is_never_in_it():
    spokes = range(20, 200, 20)
    network = ring_with(*((0, spoke) for spoke in spokes))
    hits, screened = [f"g{i}" for i in spokes], [f"g{i}" for i in range(1, 400)]
    result = santa.modules(network, hits, background=screened, permutations=99)
    centre = result.genes.set_index("node").loc["g0"]
    assert (centre["module"], centre["role"]) == (1, "suggested")
    assert np.isnan(centre["weight"])
    assert is_connected(network, result.table["members"][0].split(";"))


def test_a_hub_that_touches_everything_is_not_suggested():
    clique = range(0, 160, 20)
    network = ring_with(*itertools.combinations(clique, 2), *((399, i) for i in range(399)))
    result = santa.modules(network, [f"g{i}" for i in clique], permutations=99)
    assert len(result.table) == 1
    assert "g399" not in set(result.genes["node"])


def test_a_core_that_no_set_describes_has_no_name(example):
    sets = {name: genes for name, genes in example.sets.items() if name != "module_a"}
    result = santa.modules(example.network, example.genes, sets=sets, permutations=99)
    assert result.table["term"].tolist() == [""]
    assert "one around G" in result.verdict


def test_nodes_without_edges_and_a_lone_hit_give_no_module(example):
    network = example.network.with_nodes(["lone 1", "lone 2"])
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        for genes in (["lone 1", "lone 2"], example.genes[:1]):
            assert santa.modules(network, genes, permutations=19).best_p == {"weights": 1}
        assert len(santa.modules(network, [*example.genes, "lone 1"], permutations=19).table) == 1


def test_progress_reaches_its_total_and_can_stop_the_search(example):
    seen = []
    santa.modules(example.network, example.sets["hubs"], progress=lambda *at: seen.append(at))
    assert seen == sorted(seen)
    assert seen[-1] == (1000, 1000)

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        santa.modules(example.network, example.genes, permutations=10**7, progress=interrupt)


def test_bad_options_are_refused_with_the_remedy(example):
    with pytest.raises(santa.SantaError, match="at least 19"):
        santa.modules(example.network, example.genes, permutations=18)
    twice = [santa.align_weights(example.network, example.genes)] * 2
    with pytest.raises(santa.SantaError, match="its own name"):
        santa.modules(example.network, twice)
    with pytest.raises(santa.SantaError, match="no column 'log2fc'"):
        santa.modules(example.network, example.genes, color_by="log2fc")


def test_the_figure_draws_every_member_in_its_role(three):
    drawn = three.plot().genes
    roles = dict(zip(three.network.ids[drawn.positions], drawn.roles, strict=True))
    members = three.genes[three.genes["module"] > 0]
    assert set(roles) == set(members["node"])
    for gene in members.itertuples():
        assert (roles[gene.node] == "Tested core") == (gene.role == "core")
        assert (roles[gene.node] == "Suggested: not a hit") == (not gene.hit)


def test_a_large_module_is_drawn_in_part_and_says_so():
    cliques = [itertools.combinations(range(start, 1400, 20), 2) for start in range(20)]
    network = ring_with(*itertools.chain(*cliques), n=1400)
    result = santa.modules(network, [f"g{i}" for i in range(0, 1400, 20)], permutations=19)
    figure = result.plot()
    assert len(figure.genes.positions) == 45
    assert any(
        "45 of 70 genes" in " ".join(text.get_text().split()) for text in figure.axes[0].texts
    )


def test_each_module_is_a_group_of_nodes_for_cytoscape(three):
    nodes = santa.Analysis.of(three).node_results
    groups = nodes.table.groupby(nodes.group).size().to_dict()
    assert groups == {f"Module {r.module}: {r.term}": r.size for r in three.table.itertuples()}


def test_the_command_writes_every_output_without_distances(
    santa_cli, example, tmp_path, monkeypatch
):
    def refuse(self):
        raise AssertionError("modules built all-pairs distances")

    example.write(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(santa.Distances, "_built", refuse)
    santa_cli(
        *("modules", "network.tsv", "scores.tsv", "--edge-score", "score", "--hits", "padj<0.05"),
        *("--sets", "sets.gmt", "--color-by", "log2fc", "--gene-table", "genes.tsv"),
        *("-o", "modules.json", "--plot", "modules.svg", "--report", "modules.html"),
    )
    saved = json.loads((tmp_path / "modules.json").read_text())
    assert "distance" not in saved["provenance"]["networks"][0]
    table = santa.read_result("modules.json")
    assert list(table)[:9] == [
        "name",
        "module",
        "size",
        "hits",
        "p_family",
        "core",
        "members",
        "term",
        "term_q",
    ]
    assert table["term"].tolist() == ["module_a"]
    genes = pd.read_csv("genes.tsv", sep="\t", index_col="node")
    assert genes["log2fc"].dropna().equals(example.scores["log2fc"].reindex(genes.index).dropna())
    assert "log2fc" in (tmp_path / "modules.svg").read_text()
    assert "family-wise p-value" in (tmp_path / "modules.html").read_text()
    refused = santa_cli("modules", "network.tsv", "genes.txt", "--min-size", 5, status=2)
    assert "Add --sets FILE" in refused.output


def test_rotation_allows_for_a_locus_of_genes_that_interact():
    loci = [range(start, start + 8) for start in range(0, 400, 8)]
    scattered = range(3, 400, 50)
    cliques = [pair for genes in (*loci, scattered) for pair in itertools.combinations(genes, 2)]
    network = ring_with(*cliques)
    positions = pd.DataFrame(
        {"CHR": 1, "START": np.arange(400) // 8 * 10**7 + np.arange(400)},
        [f"g{i}" for i in range(400)],
    )

    def search(genes, null):
        hits = [f"g{i}" for i in genes]
        return santa.modules(network, hits, null=null, positions=positions, permutations=99)

    with pytest.warns(santa.SantaWarning, match="one_per_locus"):
        fooled = search(loci[5], "shuffle")
    assert len(fooled.table) == 1
    assert "one_per_locus" in fooled.verdict
    assert search(loci[5], "rotate").table.empty
    assert len(search([*scattered], "rotate").table) == 1


def test_rewired_networks_pass_a_module_but_not_hubs(example):
    pytest.importorskip("graph_tool")
    lists = [
        santa.align_weights(example.network, example.sets[name], name=name)
        for name in ("module_b", "hubs")
    ]
    result = santa.modules(example.network, lists, null="rewire", permutations=19)
    assert result.table["name"].tolist() == ["module_b"]
    assert "rewired" in santa.methods_text(result.to_analysis())


def test_a_covariate_that_explains_the_hits_lowers_their_score(example):
    ids, genes = example.network.ids, example.sets["module_a"][:20]
    kind = pd.Series(
        np.where(ids.isin(example.sets["module_a"]), "long", "short"), ids, name="kind"
    )
    matched = santa.modules(example.network, genes, match_on=["degree", kind], permutations=99)
    assert matched.table.empty
    assert matched.to_analysis().extras["best candidates"]["scan_score"][0] < 5
    assert "allowing for degree and kind" in matched.verdict


def test_the_overview_holds_every_core_and_later_pages_the_details():
    starts = range(0, 3200, 8)
    cliques = [pair for s in starts for pair in itertools.combinations(range(s, s + 8), 2)]
    hits = [f"g{start + i}" for start in starts[::40] for i in range(8)]
    result = santa.modules(ring_with(*cliques, n=3200), hits, permutations=19)
    overview, first, second, _ = all_figures(santa.Analysis.of(result.table, result.network))
    assert set(result.network.ids[overview.figure.genes.positions]) == set(hits)
    assert overview.figure.get_figheight() < 9
    assert [len(each.figure.genes.positions) for each in (first, second)] == [72, 8]
    assert "Module 10 of 10" in [text.get_text() for text in second.figure.axes[0].texts]
