"""Several lists in one overview, against planted complexes and enumeration."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import santa_graphtool as santa
from cytoscape_bridge import write_cx2
from cytoscape_bridge.annotation import Annotation
from santa_graphtool.analyses.modules.groups import joined, measured_in
from santa_graphtool.analyses.modules.overview import short_names
from santa_graphtool.model.genome import Genome
from santa_graphtool.report.figures import all_figures
from santa_graphtool.stats.nulls import Nulls
from tests.ranking.graphs import random_network

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")
FEW = {"permutations": 200, "threads": 1}
A, B, C = range(10), range(10, 20), range(20, 30)


@pytest.fixture(scope="module")
def network():
    """Three complexes, among genes that are about as well connected."""
    base = random_network(600, 3600, seed=0)
    edges = [edge for edge in base.edges.tolist() if min(edge) >= 30 or max(edge) % 7 == 0]
    edges += [pair for genes in (A, B, C) for pair in combinations(genes, 2)]
    return santa.Network.from_arrays(base.ids, edges)


@pytest.fixture(scope="module")
def lists(network):
    members = {
        "early": [*A, *B, *range(100, 110)],
        "other": [*C, *range(200, 210)],
        "late": [*A[1:], *range(300, 310)],
        "noise": range(400, 420),
    }
    return {name: list(network.ids[list(genes)]) for name, genes in members.items()}


@pytest.fixture(scope="module")
def sets(network):
    return {
        f"complex {name}": network.ids[genes] for name, genes in zip("ABC", (A, B, C), strict=True)
    }


@pytest.fixture(scope="module")
def result(network, lists, sets):
    return santa.modules(network, lists, sets=sets, **FEW)


def nulls_of(strata, **more):
    strata = np.array(strata)
    return Nulls(strata >= 0, strata, ("degree",), 4000, 0, **more)


def test_a_core_that_spans_two_complexes_does_not_chain_them():
    cores = [np.arange(6), np.arange(12), np.arange(12), np.arange(6, 12), np.arange(1, 6)]
    for group in joined(cores):
        assert not {0, 3} <= set(group.cores)
        assert not {3, 4} <= set(group.cores)
    cores = [np.arange(12)] * 3 + [np.arange(8), np.arange(8, 12)]
    assert [each.genes.tolist() for each in joined(cores)] == [[*range(8)], [*range(8, 12)]]


def test_a_group_has_the_genes_of_half_its_cores():
    [group] = joined([np.array(each) for each in ([1, 2, 3, 4], [1, 2, 3, 9], [2, 3, 4, 7])])
    assert group.genes.tolist() == [2, 3, 1, 4]


def test_p_is_that_of_every_placing_of_the_hits_within_their_strata():
    strata = [0] * 6 + [1] * 5 + [2] * 2 + [-1]
    hits = np.isin(range(14), [0, 1, 6, 7, 8, 11, 12])
    groups = [[0, 1, 2, 6, 7], [0, 9, 10, 11, 13], [3, 4], [6, 7, 8, 9], [13]]
    found = measured_in(list(map(np.array, groups)), hits, nulls_of(strata))
    placings = product(combinations(range(6), 2), combinations(range(6, 11), 3), [(11, 12)])
    placings = [{gene for part in each for gene in part} for each in placings]
    for genes, cell in zip(groups[:-1], found, strict=False):
        counts = np.array([len(each & set(genes)) for each in placings])
        assert cell.p_matched == pytest.approx(np.mean(counts >= hits[genes].sum()))
        assert cell.hits_expected == pytest.approx(counts.mean())
    assert (found[1].measured, found[-1].measured) == (4, 0)
    assert np.isnan(found[-1].p_matched)


def test_a_group_in_one_locus_is_no_surprise_to_rotation_or_to_one_vote():
    starts = np.arange(100) // 5 * 1e7 + np.arange(100) % 5
    genome = Genome.of(pd.Series(["1"] * 100), pd.Series(starts), "test")
    hits, groups = np.arange(100) < 5, [np.arange(5)]

    def p(**more):
        return measured_in(groups, hits, nulls_of([0] * 100, genome=genome, **more))[0].p_matched

    assert p() == pytest.approx(stats.hypergeom.sf(4, 100, 5, 5))
    assert p(kind="rotate") == pytest.approx(1 / 100, rel=0.4)
    assert p(one_per_locus=True) == pytest.approx(5 / 100)


def test_every_group_is_measured_in_every_list(result, lists):
    table = result.overview
    columns = "group term genes name hits share p_matched q_matched found"
    assert list(table)[:9] == columns.split()
    assert len(table) == table["group"].nunique() * len(lists)
    passing = table[table["q_matched"] <= 0.05].groupby("term")["name"].agg(set).to_dict()
    assert passing == {
        "complex A": {"early", "late"},
        "complex B": {"early"},
        "complex C": {"other"},
    }
    for row in table.itertuples():
        genes = row.genes.split(";")
        assert row.hits == len(set(genes) & set(lists[row.name]))
        assert row.share == row.hits / len(genes)


def test_a_list_that_gave_a_group_keeps_the_p_of_its_search(result):
    table = result.overview
    own = table[table["found"]].merge(pd.DataFrame(result.all_modules), on=["name", "module"])
    assert len(own) == table["found"].sum() >= 4
    assert (own["p_matched"] == own["p_family"]).all()
    tested = table[~table["found"]]
    np.testing.assert_allclose(
        tested["q_matched"], stats.false_discovery_control(tested["p_matched"])
    )


def test_a_module_that_just_misses_is_seen_as_a_group(network, lists):
    thin = [*network.ids[:4], *network.ids[400:430]]
    table = santa.modules(
        network, {"late": lists["late"], "thin": thin}, fdr=0.003, permutations=500
    ).overview
    cell = table[table["name"] == "thin"].iloc[0]
    assert not cell["found"]
    assert cell["q_matched"] < 0.05


def test_shuffled_lists_rarely_pass(network):
    rng, weights = np.random.default_rng(0), network.degree / network.degree.sum()
    nulls = Nulls.of(network, np.ones(600, dtype=bool), 100, "degree", 0, santa.errors.Notes())
    groups = list(np.argsort(-network.degree, kind="stable")[:300].reshape(10, 30))
    lists = (np.isin(range(600), rng.choice(600, 90, replace=False, p=weights)) for _ in range(150))
    p = [cell.p_matched for hits in lists for cell in measured_in(groups, hits, nulls)]
    assert 0.005 < np.mean(np.array(p) <= 0.05) <= 0.06


def test_one_verdict_says_what_is_shared_and_what_is_strongest_where(result):
    shared, strongest = result.verdict.split("Strongest in one list")
    assert "\n" not in result.verdict
    assert "'complex A'" in shared
    assert "in 'early' and 'late'" in shared
    assert "'complex A'" not in strongest
    assert "'complex C'" in strongest
    assert "No group passes in 'noise'. A group may still be present" in strongest
    assert "specific" not in result.verdict


def test_each_list_keeps_its_own_rows_and_verdict(result, network, lists, sets):
    alone = santa.modules(network, lists["late"], name="late", sets=sets, **FEW)
    assert result.extras["verdicts"].set_index("name")["verdict"]["late"] == alone.verdict
    assert result.table.query("name == 'late'")["core"].tolist() == alone.table["core"].tolist()
    with pytest.raises(santa.SantaError, match="several lists"):
        _ = alone.overview


def test_lists_without_modules_have_an_empty_overview(network, tmp_path):
    found = santa.study(network, {"a": network.ids[400:410], "b": network.ids[500:510]}, **FEW)
    assert found.modules.overview.empty
    assert "No module stands out in any of the 2 lists" in found.verdict
    assert "<svg" in santa.report_html(found)
    write_cx2(found, tmp_path / "none.cx2")


def test_like_lists_stand_together_and_each_gene_shows_its_lists(result, network):
    heat_map, genes, *_ = all_figures(result)
    order = [label.get_text() for label in heat_map.figure.axes[0].get_xticklabels()]
    assert abs(order.index("early") - order.index("late")) == 1
    assert order[-1] == "noise"
    roles = dict(zip(genes.figure.genes.positions, genes.figure.genes.roles, strict=True))
    assert (roles[0], roles[25]) == ("A hit in early", "A hit in other")
    assert set(roles[5].removeprefix("A hit in ").split(", ")) == {"early", "late"}
    annotation = Annotation.of(result)
    assert annotation.node_columns["santa::lists"].values[network.ids[5]] == "early; late"
    assert annotation.node_columns["santa::shown_as"].values[network.ids[25]] == "A hit in other"
    assert network.ids[25] in annotation.groups()["other, module 1: complex C"]


def test_only_an_ending_that_all_names_share_is_dropped():
    assert list(short_names(["a1: p<0.01", "b1: p<0.01"]).values()) == ["a1", "b1"]
    for names in (["x (up)", "x (down)"], ["T cells", "B cells"], ["a (1 h)", "a (2 h)"]):
        assert list(short_names(names).values()) == names


def test_a_study_has_one_short_verdict_for_each_part(network, lists, sets, result, tmp_path):
    found = santa.study(network, lists, sets=sets, short_range=True, **FEW)
    whether, where, what_next = (part.verdict.split("\n")[0] for part in found.parts.values())
    assert "In 3 of the 4 lists" in whether
    assert "no evidence for 'noise'" in whether
    assert where == result.verdict
    assert f"{network.ids[0]}" in what_next.partition("for 'late'")[0]
    assert [each.name in each.verdict for each in found.knet] == [True] * 4
    santa.write_table(found, tmp_path / "study.json")
    opened = santa.Result.of(santa.read_result(tmp_path / "study.json"))
    assert [each.name for each in all_figures(opened)][:2] == ["overview", "groups"]
    pd.testing.assert_frame_equal(found.modules.overview, result.overview)


def test_the_command_saves_the_overview_of_a_long_table(
    network, lists, result, tmp_path, santa_cli
):
    edges, genes, saved = (tmp_path / name for name in ("edges.csv", "genes.csv", "overview.tsv"))
    pd.DataFrame(network.ids.to_numpy()[network.edges]).to_csv(edges, index=False, header=False)
    rows = [(name, gene) for name, own in lists.items() for gene in own]
    pd.DataFrame(rows, columns=["bait", "gene"]).to_csv(genes, index=False)
    options = "--split-by", "bait", "--permutations", 200, "--overview-table", saved
    santa_cli("modules", edges, genes, *options)
    assert set(pd.read_csv(saved, sep="\t")["genes"]) == set(result.overview["genes"])


def test_several_columns_of_p_values_get_one_line_on_rescued_genes(network):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((600, 2)), network.ids, ["first", "second"])
    table.iloc[:30, 0] *= 0.004
    options = {"all_columns": True, "transform": "neglog10", "short_range": True}
    found = santa.study(network, table, **options, **FEW)
    ranking, rescue = found.parts["What to study next?"].verdict.split("\n")
    own = found.extras["verdicts"].query("analysis == 'rescue'").set_index("name")["verdict"]
    assert "Left out in turn" in ranking
    assert "does not help" in own["second"]
    assert ("in 'first'" in rescue) == ("does not help" not in own["first"])
