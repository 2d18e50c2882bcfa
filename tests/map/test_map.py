"""The functional map, on a network whose regions are planted."""

import itertools
import json
import math
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy.stats import false_discovery_control, hypergeom

import santa_graphtool as santa
from cytoscape_bridge import write_cx2
from santa_graphtool.analyses.map import regions
from santa_graphtool.report.figures import all_figures
from santa_graphtool.report.group_labels import togetherness

BLOCKS, SIZE, NAMED = 12, 30, 10
IDS = np.array([f"g{i:03}" for i in range(BLOCKS * SIZE)], dtype=object)
BLOCK = np.arange(len(IDS)) // SIZE
AWKWARD = "</script><b>a|b=c $x^{$"
NAMES = [AWKWARD, *(f"process {block}" for block in range(1, NAMED))]
SETS = {name: list(IDS[block == BLOCK][:20]) for block, name in enumerate(NAMES)}
SCREEN = [*IDS[BLOCK == 3][::2], *IDS[::45]]
TRUTH = pd.Series(BLOCK, IDS)


def planted(node_table=None, within=0.35):
    chance = np.where(BLOCK[:, None] == BLOCK, within, 0.004)
    edges = np.argwhere(np.triu(np.random.default_rng(0).random(chance.shape) < chance, 1))
    return santa.Network.from_arrays([*IDS, "loner"], edges, node_table=node_table)


NETWORK = planted()


@pytest.fixture(scope="module")
def found():
    return santa.functional_map(NETWORK, SETS, overlay=SCREEN)


def parts(result):
    return {frozenset(members.split(";")) for members in result.table["members"]}


PLANTED = {frozenset(IDS[block == BLOCK]) for block in range(BLOCKS)}


def test_planted_regions_are_found_and_named(found):
    assert list(found.table)[:6] == ["region", "size", "term", "term_q", "other_terms", "members"]
    assert parts(found) == PLANTED
    for row in found.table.itertuples():
        block = TRUTH[row.members.split(";")[0]]
        assert row.term == (NAMES[block] if block < NAMED else "")
    assert found.genes.set_index("node")["region"].isna().to_dict()["loner"]
    assert "name 10 of them" in found.verdict
    assert "1 gene is in no region" in found.verdict


def test_term_q_allows_for_every_set_and_region(found):
    p = [hypergeom.sf(19, len(IDS) + 1, 20, SIZE), *[1] * (NAMED - 1)]
    assert found.table["term_q"].min() == pytest.approx(BLOCKS * false_discovery_control(p)[0])


def test_a_set_that_repeats_the_name_is_not_listed_again():
    sets = SETS | {"nearly 1": SETS["process 1"][:18], "the rest": list(IDS[BLOCK == 1][20:])}
    table = santa.functional_map(NETWORK, sets, partition=TRUTH).table.set_index("term")
    assert table.loc["process 1", "other_terms"] == "the rest"


def test_the_same_seed_gives_the_same_map_on_any_threads():
    vague = planted(within=0.05)
    with warnings.catch_warnings(action="ignore"):
        one, two, other = (
            santa.functional_map(vague, SETS, seed=seed, threads=threads).genes
            for seed, threads in ((1, 1), (1, 2), (2, 1))
        )
    pd.testing.assert_frame_equal(one, two)
    assert not one["region"].equals(other["region"])


@pytest.mark.parametrize("number", [4, 20])
def test_coarser_and_finer(number):
    with warnings.catch_warnings(action="ignore"):
        table = santa.functional_map(NETWORK, SETS, regions=number).table
    assert len(table) == number
    assert table["size"].sum() == len(IDS)


def test_without_graph_tool_it_says_whose_partition_it_is(monkeypatch):
    monkeypatch.setattr(regions, "has_graph_tool", lambda: False)
    with pytest.warns(santa.SantaWarning, match="igraph's Leiden"):
        result = santa.functional_map(NETWORK, SETS)
    assert parts(result) == PLANTED
    assert "block model" not in santa.methods_text(result)


def test_a_random_network_is_said_to_have_no_real_regions():
    pytest.importorskip("graph_tool")
    edges = np.random.default_rng(0).integers(len(IDS), size=(3000, 2))
    with pytest.warns(santa.SantaWarning, match="borders may be arbitrary"):
        result = santa.functional_map(santa.Network.from_arrays(IDS, edges), SETS)
    assert "No gene set is enriched" in result.verdict


def test_each_node_keeps_its_strongest_edges():
    pairs = np.array(list(itertools.combinations(range(40), 2)))
    lengths = np.random.default_rng(0).random(len(pairs))
    network = santa.Network.from_arrays([*IDS[:40], "loner"], pairs, lengths)
    expected = set()
    for node in range(40):
        own = np.flatnonzero((pairs == node).any(axis=1))
        expected |= set(map(tuple, pairs[own[lengths[own].argsort()[: regions.STRONGEST]]]))
    assert set(map(tuple, regions.backbone(network))) == expected


def test_block_states_go_in_and_a_partition_map_comes_out(found):
    gt = pytest.importorskip("graph_tool.all")
    graph = NETWORK.to_graph_tool()
    partition = santa.to_partition(graph, found)
    assert partition.a.tolist() == found.genes["region"].fillna(0).tolist()
    assert santa.to_partition(graph, found.table).a.tolist() == partition.a.tolist()
    with_loner = PLANTED | {frozenset(["loner"])}
    thirds = np.append(np.arange(len(IDS)) // 10, 36)
    nested = gt.NestedBlockState(graph, bs=[thirds, np.arange(37) // 3, np.zeros(13)])
    for state in (gt.PPBlockState(graph, b=partition), nested):
        assert parts(santa.functional_map(graph, SETS, partition=state)) == with_loner


def test_an_option_that_would_do_nothing_is_refused():
    with pytest.raises(santa.SantaError, match="resolution"):
        santa.functional_map(NETWORK, SETS, resolution=2)


def test_a_partition_may_not_overlap():
    with pytest.raises(santa.SantaError, match="10 nodes in several regions"):
        santa.functional_map(NETWORK, SETS, partition={"a": IDS[:30], "b": IDS[20:60]})


def test_the_overlay_is_the_hypergeometric_test_where_nothing_is_matched():
    genes = [*IDS[BLOCK == 3][:6], *IDS[BLOCK != 3][::11]]
    with pytest.warns(santa.SantaWarning, match="the same for every node"):
        result = santa.functional_map(
            NETWORK,
            SETS,
            partition=TRUTH,
            overlay=genes,
            match_on=pd.Series(1, NETWORK.ids),
            permutations=10_000,
        )
    rows, n = result.overlay, NETWORK.n_nodes
    exact = hypergeom.sf(rows["hits"] - 1, n, SIZE, len(genes))
    np.testing.assert_allclose(rows["p_matched"], exact, rtol=0.25)
    np.testing.assert_allclose(rows["hits_expected"], SIZE * len(genes) / n)


def test_hubs_do_not_light_up_their_region():
    # Two regions hold all the hubs, and the list is half of the hubs, from both alike.
    hubs = list(itertools.combinations(range(2 * SIZE), 2))
    network = santa.Network.from_arrays(NETWORK.ids, np.vstack([NETWORK.edges, hubs]))
    result = santa.functional_map(network, SETS, partition=TRUTH, overlay=list(IDS[: 2 * SIZE : 2]))
    assert result.overlay["q_matched"].min() > 0.5


def test_a_screen_lights_up_its_region(found):
    assert found.overlay.query("q_matched <= 0.05")["region_name"].tolist() == ["process 3"]
    assert "in 1 region than" in found.verdict


def test_the_layout_keeps_regions_together_unless_the_network_has_its_own(found):
    genes = found.genes.dropna()
    assert togetherness(genes[["x", "y"]].to_numpy(), genes["region"].to_numpy(int)).mean() > 0.85
    own = pd.DataFrame(np.random.default_rng(0).random((len(IDS), 2)), IDS, ["x", "y"])
    with pytest.warns(santa.SantaWarning, match="scatters the regions"):
        kept = santa.functional_map(planted(own), SETS, partition=TRUTH).genes
    np.testing.assert_array_equal(kept.set_index("node").loc[IDS, ["x", "y"]], own)
    anew = santa.functional_map(planted(own), SETS, partition=TRUTH, new_layout=True).genes
    np.testing.assert_array_equal(anew[["x", "y"]], found.genes[["x", "y"]])


def test_labels_stay_on_the_page_and_off_each_other():
    long = {f"{'a very long name of a process ' * 3}{n}": IDS[12 * n :][:12] for n in range(30)}
    result = santa.functional_map(NETWORK, long, partition=long)
    figure = result.plot()
    figure.to_bytes("png", dpi=figure.dpi)
    labels = [each for each in figure.findobj(Text) if each.get_bbox_patch()]
    boxes = [each.get_bbox_patch().get_window_extent() for each in labels]
    assert len({each.get_bbox_patch().get_edgecolor() for each in labels}) == 30
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_the_command_reads_back_its_own_gene_table(santa_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(IDS[NETWORK.edges], columns=["source", "target"]).to_csv("n.csv", index=False)
    (tmp_path / "s.gmt").write_text("".join("\t".join([k, "", *v]) + "\n" for k, v in SETS.items()))
    screens = pd.DataFrame({"gene": IDS, "a": (BLOCK == 2) + 0.1, "b": np.arange(len(IDS)) % 7})
    screens.to_csv("w.csv", index=False)
    santa_cli("map", "n.csv", "s.gmt", "--gene-table", "genes.tsv", "-o", "first.tsv")
    santa_cli(
        *("map", "n.csv", "s.gmt", "--partition", "genes.tsv", "--partition-column", "region"),
        *("--overlay", "w.csv", "--column", "a", "--column", "b", "-o", "second.json"),
    )
    first, second = pd.read_csv("first.tsv", sep="\t"), santa.read_result("second.json")
    assert second["members"].tolist() == first["members"].tolist()
    assert second.set_index("term")["enriched_in"].loc[lambda s: s != ""].to_dict() == {
        "process 2": "a"
    }
    names = [each.name for each in all_figures(santa.Result.of(second))]
    assert names == ["overlay", "map", "overlay-regions"]
    assert "--overlay" in santa_cli("map", "n.csv", "s.gmt", "--transform", "abs", status=2).stderr


def aspects(path):
    return {name: value for each in json.loads(path.read_text()) for name, value in each.items()}


def test_cx2_has_regions_colours_a_legend_and_labels_that_the_next_result_removes(found, tmp_path):
    write_cx2(found, tmp_path / "map.cx2")
    cx2 = aspects(tmp_path / "map.cx2")
    nodes = pd.DataFrame([node["v"] | {"x": node["x"], "y": node["y"]} for node in cx2["nodes"]])
    assert nodes["santa::region"].fillna(0).tolist() == found.genes["region"].fillna(0).tolist()
    assert np.corrcoef(nodes["x"], found.genes["x"])[0, 1] > 0.999
    fills = cx2["visualProperties"][0]["nodeMapping"]["NODE_BACKGROUND_COLOR"]["definition"]["map"]
    assert len({each["vp"] for each in fills}) == NAMED
    [about] = cx2["networkAttributes"]
    assert "process 3 (30 nodes)" in about["description"]
    labels = [dict(f.split("=") for f in each.split("|")) for each in about["__Annotations"]]
    assert len(labels) == NAMED
    centres = nodes.groupby("santa::region")[["x", "y"]].mean()
    for label in labels:
        x, y = (float(label[a]) + float(label[b]) / 2 for a, b in (("x", "width"), ("y", "height")))
        nearest = min(centres.index, key=lambda region: math.dist(centres.loc[region], (x, y)))
        assert label["text"].startswith(f"{nearest:.0f}. ")

    again = santa.read_network(tmp_path / "map.cx2")
    write_cx2(santa.knet(again, SCREEN, permutations=0, short_range=True), tmp_path / "next.cx2")
    assert not aspects(tmp_path / "next.cx2")["networkAttributes"][0].get("__Annotations")


def test_the_report_is_searched_zoomed_and_clicked(found, browser, tmp_path):
    santa.write_report(found, tmp_path / "map.html")
    page, errors = browser.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((tmp_path / "map.html").as_uri())
    card, canvas = page.locator(".region-card"), page.locator(".map canvas")
    data = json.loads(page.locator("figure:has(.map) script").first.text_content())
    scale = canvas.bounding_box()["width"] / data["page"][0]
    x, y = data["regions"][1]["places"][0]
    canvas.click(position={"x": x * scale, "y": y * scale})
    assert f"{AWKWARD}: 20 of its 20 genes" in card.inner_text()
    assert ", ".join(IDS[:SIZE]) in card.inner_text()

    page.locator(".map input").fill("G095")
    assert "process 3 (30 genes)" in card.inner_text()
    page.locator(".map input").fill("process 7")
    assert "g210" in card.inner_text()
    page.locator(".map input").fill("nothing")
    assert page.locator(".map .count").inner_text() == "Not on the map"
    before = canvas.screenshot()
    page.locator(".map").get_by_label("Zoom in").click()
    assert canvas.screenshot() != before
    assert not errors


def test_compare_marks_the_set_that_changed_on_one_layout():
    lost = santa.Network.from_arrays(
        NETWORK.ids, NETWORK.edges[(NETWORK.edges // SIZE != 5).any(1)]
    )
    table = santa.compare(NETWORK, lost, SETS, permutations=0)
    [shared] = [each for each in all_figures(santa.Result.of(table)) if each.name == "map"]
    above, below = shared.figure.axes[0], shared.figure.axes[len(shared.figure.axes) // 2]
    assert above.get_title("center") == "process 5"
    assert "Tighter in A" in above.texts[0].get_text()
    marked = [panel.collections[-1].get_offsets() for panel in (above, below)]
    assert len(marked[0]) == 20
    np.testing.assert_array_equal(*marked)


def test_annotate_shows_effects_and_points_to_the_map_when_most_sets_pass():
    sets = {f"set {start}": IDS[start : start + 15] for start in range(0, len(IDS), 15)}
    table = santa.annotate(NETWORK, sets, short_range=True, permutations=200)
    assert "functional_map()" in table.attrs["verdict"]
    panel = table.plot().axes[0]
    assert panel.get_xlabel() == "Standard deviations above chance"
    shown = panel.collections[1].get_offsets()[:, 0]
    assert set(shown.tolist()) <= set(table["z_module"])
    assert "map" not in santa.annotate(NETWORK, SETS, short_range=True).attrs["verdict"]
