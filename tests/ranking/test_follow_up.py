"""Nearest hits, paths, filters, groups and modules."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.sparse.csgraph import floyd_warshall

import santa_graphtool as santa
from tests.ranking.graphs import distances_of, network_of, random_network

HITS = ["g000", "g003", "g010", "g020", "g031", "g059"]


@pytest.fixture(scope="module")
def distances():
    return distances_of(random_network(60, 70, seed=0))


@pytest.fixture(scope="module")
def whole(distances):
    return santa.knode(distances, HITS)


@pytest.mark.parametrize(("lengths", "bins"), [(False, 1000), (False, 3), (True, 3)])
def test_nearest_hits_and_paths_are_the_shortest(lengths, bins):
    network = random_network(60, 70, seed=0, lengths=lengths)
    steps = pd.DataFrame(network.adjacency(network.lengths).toarray(), network.ids, network.ids)
    apart = pd.DataFrame(floyd_warshall(steps.to_numpy().copy("C")), network.ids, network.ids)
    table = santa.knode(distances_of(network, bins=bins), HITS, paths=True, permutations=0)
    for row in table.itertuples():
        others = apart.loc[row.node, HITS].drop(row.node, errors="ignore")
        expected = np.sort(others[np.isfinite(others)])[:3]
        named = row.nearest_hits.split(";") if row.nearest_hits else []
        np.testing.assert_allclose(others[named], expected)
        if named:
            path = row.path.split(";")
            assert (path[0], path[-1]) == (row.node, named[0])
            assert sum(steps.loc[a, b] for a, b in pairwise(path)) == pytest.approx(expected[0])
        else:
            assert row.path == ""
    assert (table["nearest_hits"] == "").any()


def test_paths_cross_edges_of_length_zero_and_labels_come_too():
    network = network_of("a-b b-c a-c c-d", [0, 0, 1, 1])
    labels = pd.DataFrame({"label": list("ABCD")}, index=network.ids)
    table = santa.knode(replace(network, node_table=labels), ["d"], paths=True, permutations=0)
    row = table.set_index("node").loc["a"]
    assert (row["path"], row["path_labels"], row["nearest_labels"]) == ("a;b;c;d", "A;B;C;D", "D")


def test_a_matrix_without_edges_ranks_by_knode_only():
    far = np.inf
    cells = [[0, 1, 2, far], [1, 0, 3, far], [2, 3, 0, far], [far, far, far, 0]]
    matrix = pd.DataFrame(cells, list("abcd"), list("abcd"))
    distances = santa.Distances.from_matrix(matrix)
    table = santa.knode(distances, ["b", "c"]).set_index("node")
    assert table["nearest_hits"][["a", "d"]].tolist() == ["b;c", ""]
    with pytest.raises(santa.SantaError, match="needs edges"):
        santa.knode(distances, ["b"], rank_by="walk")


def test_top_cuts_the_table_and_changes_nothing_in_it(distances, whole):
    pd.testing.assert_frame_equal(santa.knode(distances, HITS, top=7), whole.head(7))


def test_filters_keep_scores_and_p_and_correct_for_what_is_left(distances, whole):
    candidates = [f"g{i:03}" for i in range(25)]
    table = santa.knode(distances, HITS, candidates=[*candidates, "absent"], new_only=True)
    kept = whole[whole["node"].isin(candidates) & ~whole["node"].isin(HITS)]
    same = ["node", "score", "p_matched", "nearest_hits"]
    pd.testing.assert_frame_equal(table[same], kept[same].reset_index(drop=True))
    assert table["rank"].tolist() == list(range(1, 22))
    np.testing.assert_allclose(table["q_matched"], stats.false_discovery_control(kept["p_matched"]))
    assert any("absent" in note for note in table.attrs["provenance"]["notes"])


def test_each_group_gives_its_best_node_corrected_for_all_its_members(distances, whole):
    loci = {f"g{i:03}": f"locus{i % 7}" for i in range(40)}
    table = santa.knode(distances, HITS, group_by=loci)
    members = whole[whole["node"].isin(loci)].assign(group=lambda t: t["node"].map(loci))
    members["q"] = stats.false_discovery_control(members["p_matched"])
    best = members.drop_duplicates("group")
    assert (
        table[["node", "group"]].to_numpy().tolist() == best[["node", "group"]].to_numpy().tolist()
    )
    np.testing.assert_allclose(table["q_matched"], best["q"])
    assert table["group_size"].tolist() == members["group"].value_counts()[table["group"]].tolist()


def test_a_missing_value_is_not_a_group():
    loci = {"a": "x", "b": "NA", "c": "", "d": None}
    table = santa.knode(network_of("hit-a hit-b hit-c c-d"), ["hit"], group_by=loci, permutations=0)
    assert table["group"].tolist() == ["x"]


def test_a_modules_members_are_also_given_by_label(tmp_path):
    (tmp_path / "edges.tsv").write_text("source\ttarget\n1\t2\n2\t3\n3\t4\n")
    network = santa.read_network(tmp_path / "edges.tsv", labels={"1": "TP53", "2": "MDM2"})
    found = santa.module(network, pd.DataFrame({"node": ["2", "4", "1"]}))
    assert found.components["members"].tolist() == ["2;1", "4"]
    assert found.components["member_labels"].tolist() == ["MDM2;TP53", "4"]


def test_a_gene_can_lead_two_groups_and_ties_are_owned_up_to():
    network = network_of("hit-a hit-b hit-c c-e e-d")  # a and b are twins; d is far
    loci = pd.Series(["x", "x", "y", "y"], index=["b", "a", "a", "d"])
    table = santa.knode(network, ["hit"], group_by=loci, rank_by="two-step", permutations=0)
    found = table[["node", "group", "group_ties"]].to_numpy().tolist()
    assert found == [["a", "x", 1], ["a", "y", 0]]
    assert len(santa.module(network, table).nodes) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rank_by": "twostep"}, "Did you mean 'two-step'"),
        ({"top": 0}, "top=` must be"),
        ({"permutations": -1}, "permutations.* must be"),
        ({"seed": 1.5}, "seed must be"),
        ({"candidates": ["x", "y"]}, "no ids in common"),
        ({"candidates": []}, "empty"),
        ({"candidates": HITS, "new_only": True}, "Every candidate is a known hit"),
        ({"group_by": "locus"}, "no node attribute 'locus'"),
        ({"group_by": [1, 2]}, "mapping of ids"),
        ({"group_by": {"g001": None}}, "No node has a group"),
        ({"group_by": {"g000": "x"}, "new_only": True}, "None of the nodes"),
        ({"match_on": "length"}, "no node covariate 'length'"),
    ],
)
def test_bad_options_are_named(distances, options, message):
    with pytest.raises(santa.SantaError, match=message):
        santa.knode(distances, HITS, **options)


def test_a_module_is_the_induced_subnetwork_with_its_largest_component_first():
    network = network_of("a-b b-c a-c c-x x-d d-e x-f", [1, 2, 3, 4, 5, 6, 7])
    found = santa.module(network, pd.DataFrame({"node": list("fedcbax")}), top=6)
    assert found.nodes["component"].tolist() == [3, 2, 2, 1, 1, 1]
    assert found.components.to_numpy().tolist() == [
        [1, 3, 3, "c;b;a"],
        [2, 2, 1, "e;d"],
        [3, 1, 0, "f"],
    ]
    assert found.edges.to_numpy().tolist() == [
        ["a", "b", 1, 1],
        ["a", "c", 1, 3],
        ["b", "c", 1, 2],
        ["d", "e", 2, 6],
    ]
    assert santa.module(network, pd.DataFrame({"node": ["a", "f"]})).edges.empty
    with pytest.raises(santa.SantaError, match="lacks nodes of the ranking: 'z'"):
        santa.module(network, pd.DataFrame({"node": ["a", "z"]}))


@pytest.mark.parametrize("new_only", [False, True])
def test_enrichment_is_fishers_test_among_the_nodes_that_were_ranked(distances, new_only):
    ranking = santa.knode(distances, HITS, new_only=new_only, permutations=0)
    nodes = ranking["node"]
    sets = {"far": [*nodes[8:30], *HITS], "near": [*nodes[:6], *nodes[-6:]]}
    table = santa.module(distances, ranking, top=10).enrichment(sets).set_index("name")
    assert table.index[0] == "near"
    for name, genes in sets.items():
        counts = pd.crosstab(nodes.isin(genes), ranking["rank"] <= 10)
        expected = stats.fisher_exact(counts, alternative="greater").pvalue
        assert table["p_fisher"][name] == pytest.approx(expected, rel=1e-9)


def test_enrichment_does_not_guess_what_a_cut_ranking_was_chosen_from(distances):
    ranking = santa.knode(distances, HITS, new_only=True, top=10, permutations=0)
    with pytest.raises(santa.SantaError, match="give background"):
        santa.module(distances, ranking).enrichment({"set": distances.network.ids[:20]})
