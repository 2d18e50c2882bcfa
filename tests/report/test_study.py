"""`study`: three analyses, one result and one report."""

import io

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from cytoscape_bridge.annotation import Annotation
from santa_graphtool.report.figures import all_figures

FEW = {"permutations": 200, "seed": 3}


@pytest.fixture(scope="module")
def example():
    return santa.simulate_example()


@pytest.fixture(scope="module")
def found(example):
    return santa.study(example.network, example.genes, sets=example.sets, **FEW)


def test_each_answer_is_that_of_its_own_analysis(example, found):
    inputs = example.network, example.genes
    test, modules = santa.knet(*inputs, **FEW), santa.modules(*inputs, sets=example.sets, **FEW)
    ranking = santa.knode(*inputs, rank_by="two-step", new_only=True, short_range=True, **FEW)
    alone = [test.verdict, modules.verdict, ranking.attrs["verdict"]]
    assert all(map(str.startswith, [part.verdict for part in found.parts.values()], alone))
    pd.testing.assert_frame_equal(found.clustering.to_frame(), test.to_frame())
    pd.testing.assert_frame_equal(found.modules.table, modules.table)
    same = ranking.drop(columns="knode")
    pd.testing.assert_frame_equal(
        found.table.sort_values("rank", ignore_index=True)[same.columns], same
    )


def test_the_genes_that_pass_come_first_and_are_the_missed_members(example, found):
    table = found.table
    assert table["recommended"].tolist() == sorted(table["q_matched"] <= 0.05, reverse=True)
    assert table["recommended"].equals(table["q_matched"] <= 0.05)
    missed = set(example.sets["module_a"]) - set(example.genes)
    assert len(missed & set(table["node"][table["recommended"]])) >= 8
    suggested = found.modules.genes.query("not hit")["node"]
    assert set(table["node"][table["module"].notna()]) == set(suggested)


def test_noise_gets_no_module_no_recommendation_and_no_figure_of_either(example):
    found = santa.study(example.network, example.sets["hubs"], **FEW)
    assert all(words in found.verdict for words in ("no evidence", "No module", "none is recomm"))
    assert [figure.name for figure in all_figures(found)] == ["hits", "knet"]


def test_a_large_network_gets_no_all_pairs_distances(monkeypatch):
    monkeypatch.setattr(santa.Distances, "bin_matrix", property(lambda _: pytest.fail("built")))
    grid = santa.simulate_grid(56, 56)
    found = santa.study(grid, grid.ids[np.unique(grid.edges[:12])], permutations=50)
    assert np.isnan(found.clustering.p_matched)
    assert found.clustering.p_module < 0.05
    assert "Do they cluster?" in santa.report_html(found)


def test_the_command_saves_a_report_unless_told_where_to_write(
    santa_cli, example, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    example.write("example")
    command = ["study", "example/network.tsv", "example/scores.tsv", "--hits", "padj<0.05"]
    command += ["--transform", "signed", "--color-by", "log2fc", "--permutations", 100]
    table = pd.read_csv(io.StringIO(santa_cli(*command).stdout), sep="\t")
    assert table["name"].unique().tolist() == ["padj<0.05 (up)", "padj<0.05 (down)"]
    change = example.scores["log2fc"].reindex(table["node"])
    np.testing.assert_allclose(table["log2fc"], change)
    report = tmp_path / "scores-study.html"
    assert "“log2fc” below 0" in report.read_text()
    report.unlink()
    santa_cli(*command, "-o", "next.tsv", "--module-table", "modules.tsv")
    assert not report.exists()
    assert "p_family" in pd.read_csv("modules.tsv", sep="\t")


def test_cytoscape_gets_the_modules_and_the_candidates(found):
    nodes = found.node_results.table
    core = found.modules.genes.query("role == 'core'")["node"]
    assert nodes.loc[core, "module_name"].str.startswith("Module 1").all()
    assert nodes["module_name"][nodes["recommended"]].notna().all()
    assert Annotation.of(found).node_columns is not None


def test_a_warning_is_given_once_and_not_by_each_part(example):
    unrelated = pd.Series(np.arange(example.network.n_nodes), example.network.ids, name="order")
    with pytest.warns(santa.SantaWarning) as caught:
        santa.study(example.network, example.sets["hubs"], match_on=unrelated, permutations=50)
    assert sum("better connected" in str(each.message) for each in caught) == 1
    assert {each.filename for each in caught} == {__file__}
