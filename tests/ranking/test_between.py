"""Two gene sets, against literal formulas and enumeration."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.sparse.csgraph import shortest_path

import santa_graphtool as santa
from santa_graphtool.analyses.between.closeness import Closeness
from santa_graphtool.framework.declaration import find
from tests.ranking.graphs import network_of, random_network, strength_matrix

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")


def literal_kernel(network):
    adjacency = strength_matrix(network)
    strength = np.where(adjacency.any(axis=0), adjacency.sum(axis=0), 1)
    step = adjacency / np.sqrt(np.outer(strength, strength))
    return (step + 4 * step @ step) ** 0.8


def pair(network, a, b, **options):
    return santa.between(network, network.ids[a], network.ids[b], **options).iloc[0]


@pytest.fixture(scope="module")
def planted():
    """Nodes 0 to 29 are a community."""
    rng = np.random.default_rng(0)
    base = random_network(400, 1200, seed=0)
    edges = np.vstack([base.edges, rng.integers(30, size=(120, 2))])
    return santa.Network.from_arrays(base.ids, edges)


@pytest.mark.parametrize("lengths", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_z_p_and_edges_follow_from_every_redraw_of_either_side(lengths, seed):
    network = random_network(18, 30, seed, lengths)  # One stratum.
    a, b = [0, 1, 2, 3], [3, 4, 5]
    kernel, joined = literal_kernel(network), network.adjacency().toarray()
    z, p, expected = [], [], []
    for fixed, drawn in ((a, b), (b, a)):
        stays, moves = np.setdiff1d(fixed, drawn), np.setdiff1d(drawn, fixed)
        draws = np.array(list(combinations(np.setdiff1d(range(18), fixed), len(moves))))
        null, real = kernel[stays].sum(axis=0)[draws].sum(axis=1), kernel[stays][:, moves].sum()
        z.append((real - null.mean()) / null.std())
        p.append(np.mean(null >= real - 1e-7))
        expected.append(joined[stays].sum(axis=0)[draws].sum(axis=1).mean())
    row = pair(network, a, b, permutations=100_000)
    assert (row["size"], row["other_size"], row["shared"], row["shared_genes"]) == (4, 3, 1, "g003")
    assert row["edges"] == joined[:3, 4:6].sum()
    assert row["edges_expected"] == pytest.approx(max(expected))
    assert row["z_between"] == pytest.approx(min(z), abs=1e-6)
    assert row["p_between"] == pytest.approx(max(p), rel=0.05)


@pytest.fixture(scope="module")
def cliques():
    edges = [(10 * c + i, 10 * c + j) for c in range(30) for i, j in combinations(range(10), 2)]
    return santa.Network.from_arrays([f"{i:03}" for i in range(300)], edges)


def test_the_far_tail_is_hypergeometric_on_cliques(cliques):
    row = pair(cliques, range(5), range(5, 10))
    assert row["p_between_method"] == "tilted"
    assert row["p_between"] == pytest.approx(stats.hypergeom.sf(4, 295, 5, 5), rel=0.3)


def test_exchanging_the_sets_or_adding_others_changes_nothing(planted):
    sets = {f"s{i}": planted.ids[8 * i : 8 * i + 12] for i in range(5)}
    few = {name: sets[name] for name in ("s0", "s2")}
    one = santa.between(planted, few, sets, separation=True, threads=1).set_index(["name", "other"])
    two = santa.between(planted, sets, few, separation=True, threads=3).set_index(["other", "name"])
    columns = ["z_between", "p_between", "q_between", "edges_expected", "bridges", "separation"]
    two = two.rename_axis(one.index.names).loc[one.index]
    pd.testing.assert_frame_equal(one[columns], two[columns], check_exact=True)
    alone = santa.between(planted, sets["s0"], sets["s2"]).iloc[0]
    assert alone["p_between"] == one.loc[("s0", "s2"), "p_between"] < 1e-4
    tested = one["p_between"].dropna()
    np.testing.assert_allclose(one["q_between"].dropna(), stats.false_discovery_control(tested))


def test_shared_genes_and_hubs_do_not_make_pairs_pass():
    network, rng = santa.simulate_network(600, edges=3000, seed=0), np.random.default_rng(1)
    bias, p = np.sqrt(network.degree) / np.sqrt(network.degree).sum(), []
    options = {"permutations": 200, "threads": 1, "shared_network": False}
    for _ in range(150):
        genes = rng.permutation(rng.choice(600, 35, replace=False, p=bias))
        p.append(pair(network, genes[:20], genes[15:], **options)["p_between"])
    assert np.mean(np.array(p) <= 0.05) <= 0.08
    assert 0.45 < np.mean(p) < 0.65


def test_bridges_are_go_betweens_and_linked_members_but_never_shared_genes():
    network = network_of("a-x x-b a-s s-b c-d a-y b-z e-z")
    row = santa.between(network, ["a", "c", "s"], ["b", "d", "s"]).iloc[0]
    assert sorted(row["bridges"].split(";")) == ["c", "d", "x"]
    assert "bridges" in find("between").glossary().main_columns(row.to_frame().T)


def test_a_list_within_a_set_is_reported_and_not_tested(planted):
    sets = {"all": planted.ids[:30], "far": planted.ids[100:120]}
    table = santa.between(planted, planted.ids[:10], sets)
    assert table["other"].tolist() == ["far", "all"]
    assert table["note"][1] == "not tested: the list lies within the set"
    assert table[["p_between", "q_between", "z_between"]].iloc[1].isna().all()
    assert table.attrs["verdict"].startswith("There is no evidence that")


def test_sets_with_no_path_between_them_never_lie_together():
    network = network_of("a-b b-c d-e e-f")
    row = santa.between(network, ["a", "b"], ["e", "f"], separation=True, proximity=True).iloc[0]
    assert (row["p_between"], row["bridges"]) == (1, "")
    assert row[["separation", "proximity"]].isna().all()


@pytest.mark.parametrize("seed", range(4))
def test_separation_and_proximity_are_the_published_formulas(seed):
    network, rng = random_network(300, 380, seed, lengths=True), np.random.default_rng(seed)
    steps = shortest_path(network.adjacency(), unweighted=True)
    a, b = rng.choice(300, 70, replace=False), rng.choice(300, 15, replace=False)

    def mean(nearest):
        return np.mean([d for d in nearest if np.isfinite(d)])

    def within(genes):
        return mean([min(steps[i, j] for j in genes if j != i) for i in genes])

    def closest(genes, others):
        return [steps[i, others].min() for i in genes]

    row = pair(network, a, b, separation=True, proximity=True, permutations=10)
    across = mean(closest(a, b) + closest(b, a))
    assert row["separation"] == pytest.approx(across - (within(a) + within(b)) / 2, abs=1e-12)
    assert row["proximity"] == pytest.approx(mean(closest(a, b)), abs=1e-12)


def test_z_proximity_is_against_redraws_of_both_sets():
    network, rng = santa.simulate_network(90, seed=0), np.random.default_rng(0)  # One bin.
    steps = shortest_path(network.adjacency(), unweighted=True)
    null = [
        steps[rng.permutation(90)[:6]][:, rng.permutation(90)[:9]].min(axis=1).mean()
        for _ in range(4000)
    ]
    row = pair(network, range(6), range(3, 12), proximity=True, permutations=4000)
    expected = (row["proximity"] - np.mean(null)) / np.std(null)
    assert row["z_proximity"] == pytest.approx(expected, rel=0.05, abs=0.06)


def test_each_side_is_redrawn_within_its_own_background(cliques):
    # Of the 3 + 7 genes that could have been in the list, the 3 that are lie in the set's clique.
    measured = pd.Series([1, 1, 1, *[0] * 7], cliques.ids[[0, 1, 2, *range(50, 57)]])
    row = santa.between(cliques, measured, cliques.ids[5:10], permutations=20_000).iloc[0]
    assert row["p_between"] == pytest.approx(1 / 120, rel=0.25)


def test_graded_weights_are_refused(planted):
    with pytest.raises(santa.SantaError, match="graded weights"):
        santa.between(planted, pd.Series(np.arange(400.0), planted.ids), planted.ids[:10])


def test_many_lists_resume_and_run_on_a_cluster(planted, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    lists = {f"s{i}": planted.ids[8 * i : 8 * i + 12] for i in range(6)}
    arguments = planted, lists, planted.ids[5:25]
    whole = santa.between(*arguments, resume=tmp_path / "kept")
    local = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, n_workers=1, **local) as client:
        pd.testing.assert_frame_equal(santa.between(*arguments, client=client), whole)
    monkeypatch.setattr(Closeness, "test", None)
    pd.testing.assert_frame_equal(santa.between(*arguments, resume=tmp_path / "kept"), whole)


def test_the_command_gives_every_output_without_distances(
    planted, tmp_path, santa_cli, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(santa.Distances, "_built", None)
    pd.DataFrame(planted.ids.to_numpy()[planted.edges]).to_csv("net.csv", index=False, header=False)
    ids = planted.ids.tolist()
    (tmp_path / "a.txt").write_text("\n".join(ids[:12]))
    (tmp_path / "b.txt").write_text("\n".join(ids[10:18]))
    rows = [["near", "na", *ids[12:30]], ["far", "na", *ids[100:130]]]
    (tmp_path / "sets.gmt").write_text("\n".join(map("\t".join, rows)))
    saving = "--plot", "pair.svg", "--shared-table", "both.tsv", "--sets-for-names", "sets.gmt"
    said = santa_cli("between", "net.csv", "a.txt", "b.txt", *saving).stderr
    assert "'a' and 'b' lie together" in said
    assert "apart from the 2 genes that they share" in said
    assert "In both" in (tmp_path / "pair.svg").read_text()
    assert pd.read_csv("both.tsv", sep="\t")["p_shared"].max() <= 0.01
    options = "--separation", "--proximity", "--report", "r.html", "-o", "t.json"
    santa_cli("between", "net.csv", "a.txt", "sets.gmt", *options)
    assert santa.read_result("t.json")["other"].tolist() == ["near", "far"]
    report = (tmp_path / "r.html").read_text()
    assert "How close each pair lies" in report
    assert "Guney E" in report


@pytest.mark.parametrize("b", [[3, 4, 5], [3]])
def test_counting_shared_genes_follows_from_every_redraw_of_either_side(b):
    network, a = random_network(18, 30, 1), [0, 1, 2, 3]
    kernel = literal_kernel(network)
    np.fill_diagonal(kernel, 1)
    real, z, p = kernel[a][:, b].sum(), [], []
    for fixed, drawn in ((a, b), (b, a)):
        draws = np.array(list(combinations(range(18), len(drawn))))
        null = kernel[fixed].sum(axis=0)[draws].sum(axis=1)
        z.append((real - null.mean()) / null.std())
        p.append(np.mean(null >= real - 1e-7))
    row = pair(network, a, b, count_shared=True, permutations=100_000, shared_network=False)
    assert row["z_between"] == pytest.approx(min(z), abs=1e-6)
    assert row["p_between"] == pytest.approx(max(p), rel=0.05)
    assert row["shared_expected"] == pytest.approx(4 * len(b) / 18)
    assert row["note"] == ""


def test_a_drug_with_one_target_is_tested_when_shared_genes_count(cliques):
    disease = cliques.ids[:5]
    drugs = {"far": cliques.ids[[200]], "beside": cliques.ids[[7]], "on target": cliques.ids[[3]]}
    table = santa.between(cliques, disease, drugs, count_shared=True, permutations=5000)
    assert table["other"].tolist() == ["on target", "beside", "far"]
    assert table["p_between"][0] == pytest.approx(5 / 300, rel=0.3)
    alone = santa.between(cliques, disease, drugs["on target"], count_shared=True)
    assert "they share 1 gene (003), where chance gives 0.017" in alone.attrs["verdict"]
    assert "number of shared genes plus" in santa.methods_text(table)
    said = santa.between(cliques, disease, drugs, min_size=1).attrs["verdict"]
    assert "'weights' holds the one gene of 'on target'" in said


def test_the_verdict_says_when_a_set_holds_most_of_the_list(planted):
    sets = {"most": [*planted.ids[100:120], *planted.ids[300:320]], "far": planted.ids[200:220]}
    said = santa.between(planted, planted.ids[100:125], sets, name="mine").attrs["verdict"]
    assert "'most' holds 20 of the 25 genes of 'mine'" in said
    assert "count_shared=True" in said
    assert "holds" not in santa.between(planted, planted.ids[115:140], sets).attrs["verdict"]


def test_proximity_from_the_set_is_that_of_the_exchanged_pair(planted):
    a, b = range(0, 200, 10), [5, 310]
    turned = pair(planted, a, b, proximity_from="set", permutations=50)
    columns = ["proximity", "z_proximity"]
    assert turned[columns].equals(pair(planted, b, a, proximity=True, permutations=50)[columns])
    assert turned["proximity"] != pair(planted, a, b, proximity=True, permutations=0)["proximity"]


def test_the_shared_network_has_the_larger_of_two_ranking_p_values(cliques):
    a, b = cliques.ids[[0, 1, 2, 50, 51, 52]], cliques.ids[[4, 5, 6, 7, 60, 61]]
    names = {"community": cliques.ids[:10], "far": cliques.ids[100:130]}
    result = santa.Result.of(santa.between(cliques, a, b, sets_for_names=names))
    rankings = (santa.knode(cliques, each, rank_by="two-step", short_range=True) for each in (a, b))
    larger = np.maximum(*(r.set_index("node")["p_matched"].sort_index() for r in rankings))
    genes = result.extras["shared network"].set_index("node").sort_index()
    assert len(genes) >= 3
    assert genes["p_shared"].to_dict() == pytest.approx(larger[larger <= 0.01].to_dict())
    assert set(genes["part_name"]) == {"community"}
    assert f"{len(genes)} genes lie close to both" in result.verdict
    assert set(genes.index) <= set(cliques.ids[result.plot().genes.positions])
    nodes = result.node_results.table
    assert set(nodes.index[nodes["p_shared"].notna()]) == set(genes.index)


def test_a_shared_network_is_empty_or_refused_where_there_can_be_none():
    network = network_of("a-b b-c d-e e-f")
    result = santa.Result.of(
        santa.between(network, ["a", "b"], ["e", "f"], sets_for_names={"s": [*"abc"]})
    )
    assert result.extras["shared network"].empty
    assert "No single gene" in result.verdict
    with pytest.raises(santa.SantaError, match="at least 100"):
        santa.between(network, ["a"], ["e"], shared_network=True, permutations=10)
