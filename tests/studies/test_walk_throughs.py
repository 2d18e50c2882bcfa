"""The examples that use graph-tool, Cytoscape Desktop and the service."""

import io
from pathlib import Path

import pandas as pd
import pytest

import santa_graphtool as santa
from tests.desktop.stand_in import StandIn
from tests.desktop.user import User
from tests.service.running import RunningService


@pytest.fixture(scope="module")
def planted():
    return santa.simulate_example()


@pytest.mark.filterwarnings("ignore:Error importing Gtk")
def test_a_block_model_goes_in_and_a_drawn_module_comes_out(example, planted):
    graph_tool = pytest.importorskip("graph_tool")
    text, table = example("graph_tool_analysis")
    new = set(table.loc[table["hit"] == 0, "ids"])
    assert len(new & set(planted.sets["module_a"])) >= 8
    assert "belong to the planted module" in text

    graph = graph_tool.load_graph("results/graph_tool_analysis.gt")
    ranks = pd.Series(list(graph.vp["rank"]), index=list(graph.vp["ids"]))
    assert list(ranks.nsmallest(30).index) == list(table["ids"])
    module = set(ranks.index[graph.vp["module"].a == 1])
    assert len(module) >= 20 and module <= set(planted.sets["module_a"])
    assert " block " in text
    confident = planted.edges.query("score >= 0.45")
    hidden = set(ranks.index) - {*confident["source"], *confident["target"]}
    assert hidden
    assert ranks[list(hidden)].isna().all()


def test_the_desktop_walk_through_leaves_the_module_in_cytoscape(example, planted):
    pytest.importorskip("graph_tool")
    with StandIn() as cytoscape:
        text, _ = example("cytoscape_desktop", "--base-url", cytoscape.url)
        user = User(cytoscape.url)
        terms, module, whole = sorted(map(user.nodes, user.get("networks")), key=len)
        styles = set(user.get("apply/styles")) - {"default"}
    assert "module_a" in terms
    assert (len(module), len(whole)) == (30, planted.network.n_nodes)
    assert len(set(module) & set(planted.sets["module_a"])) >= 25
    assert {name for name, row in whole.items() if row["santa::rank"] <= 30} == set(module)
    assert sum(repr(style) in text for style in styles) == 2


def test_the_service_client_prints_what_python_gives_and_saves_the_report(
    example, santa_cli, tmp_path, monkeypatch
):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    santa_cli("simulate", "example")
    network, genes = "example/network.tsv", "example/genes.txt"
    Path("strangers.txt").write_text("TP53\nBRCA1\n")
    with RunningService(tmp_path / "service") as service:
        text, _ = example("service_client", service.url, network, genes)
        with pytest.raises(SystemExit, match="no ids in common"):
            example("service_client", service.url, network, "strangers.txt")

    verdict, rows = text.split("\n", 1)
    [row] = pd.read_csv(io.StringIO(rows), sep="\t").itertuples()
    expected = santa.knet(santa.read_network(network), santa.read_weights(genes))
    assert (row.auk, row.p) == pytest.approx((expected.auk, expected.p), rel=1e-9, abs=0)
    assert verdict == expected.verdict.replace("background=FILE", "“background”")
    assert "<html" in Path("report.html").read_text()

    with pytest.raises(SystemExit, match="santa serve"):
        example("service_client", service.url, network, genes)
