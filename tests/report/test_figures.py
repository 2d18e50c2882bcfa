import itertools
import pickle
import sys
import warnings
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.analyses.annotate.figures import networks_figure
from santa_graphtool.analyses.calibrate.figures import qq_figure
from santa_graphtool.analyses.compare.figures import comparison_figure
from santa_graphtool.report.figures import all_figures, house_style
from santa_graphtool.report.subnetwork import HIT, Part, Role, subnetwork_figure
from santa_graphtool.report.words import titled
from tests.ranking.graphs import literal_knode, network_of


@pytest.fixture(scope="module")
def distances(study):
    return santa.compute_distances(santa.read_network(study / "my network.tsv"))


@pytest.fixture(scope="module")
def genes(study):
    return (study / "genes.txt").read_text().split()


@pytest.fixture(scope="module")
def result(distances, genes):
    return santa.knet(distances, genes, name=r"<i>$\nope{$", permutations=200)


def labelled(panel, label):
    (artist,) = [each for each in panel.get_children() if each.get_label() == label]
    return artist


def test_the_knet_figure_draws_the_results_own_numbers(result):
    near, curve, null = result.plot().axes
    np.testing.assert_array_equal(
        labelled(curve, "Observed").get_xydata(), result.curve[["distance", "knet"]]
    )
    for label, prefix in (("Shuffled at random", "null"), ("Matched null", "matched")):
        band = labelled(curve, label).get_paths()[0].vertices[:, 1]
        assert set(band) == {*result.curve[f"{prefix}_low"], *result.curve[f"{prefix}_high"]}
    for panel, label, observed, draws in (
        (null, "Shuffled at random", result.auk, result.null),
        (null, "Matched null", result.auk, result.null_matched),
        (near, "Matched null", result.module, result.null_module),
    ):
        assert labelled(panel, "Observed").get_xdata()[0] == observed
        heights, edges, _ = labelled(panel, label).get_data()
        counts = np.histogram(draws, edges)[0]
        assert counts.sum() == len(draws)
        np.testing.assert_allclose(heights * np.diff(edges) * len(draws), counts)
    assert f"45 links, {result.edges_expected:.1f} expected" in [t.get_text() for t in near.texts]


def test_a_bound_is_never_printed_as_exact(result):
    (near, *_) = replace(result, p_module=1e-12, p_module_method="bound").plot().axes
    assert any("$ < 1.0 × $10^{-12}$" in text.get_text() for text in near.texts)
    table = pd.DataFrame({"name": "a", "description": "a", "network": ["x", "y"], "q": 0.0})
    table = table.assign(p_module=[1e-12, 1e-3], p_module_method=["bound", "sampled"])
    heat_map = networks_figure(table, titled(table).head(1), "p_module").axes[0]
    assert [text.get_text() for text in heat_map.texts] == [">12.0", "3.0"]


def test_text_stays_editable_and_a_name_is_not_a_formula(result, tmp_path):
    figure = result.plot(tmp_path / "a.svg")
    figure.savefig(tmp_path / "by hand.svg")
    for name in ("a.svg", "by hand.svg"):
        texts = {element.text for element in ElementTree.parse(tmp_path / name).iter()}
        assert {result.name, "Knet"} <= texts
    result.plot(tmp_path / "a.PDF")
    content = (tmp_path / "a.PDF").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content


def test_figures_neither_read_nor_change_global_settings(result, tmp_path):
    before, had_pyplot = matplotlib.rcParams.copy(), "matplotlib.pyplot" in sys.modules
    result.plot(tmp_path / "a.svg")
    assert dict.__eq__(matplotlib.rcParams, before)
    assert ("matplotlib.pyplot" in sys.modules) == had_pyplot
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        result.plot(tmp_path / "b.svg")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_an_unknown_suffix_is_refused(result, tmp_path):
    with pytest.raises(santa.SantaError, match=r"\.svg, \.pdf or \.png"):
        result.plot(tmp_path / "a.bmp")


def test_results_without_shuffles_are_drawn_and_claim_none(distances, genes, study):
    other = santa.compute_distances(santa.read_network(study / "other.tsv"))
    sets = santa.read_gene_sets(study / "sets.gmt")
    none = {"permutations": 0}
    analyses = [
        santa.Analysis.of(santa.knet(distances, genes, **none)),
        santa.Analysis.of(santa.compactness(distances, genes, **none)),
        santa.Analysis.of(santa.knode(distances, genes, **none), distances),
        santa.Analysis.of(santa.annotate(distances, sets, **none), distances),
        santa.Analysis.of(santa.compare(distances, other, sets, **none), [distances, other]),
    ]
    for analysis in analyses:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            drawn = analysis.plot().to_bytes("svg").decode()
        assert ">nan" not in drawn
        assert "Shuffled at random" not in drawn
        assert "p_matched" not in santa.methods_text(analysis)


def test_new_candidates_are_drawn_with_the_hits_that_they_touch(distances, genes):
    covariate = pd.Series(np.arange(240.0), distances.network.ids)
    ranking = santa.knode(
        distances, genes, new_only=True, top=2, match_on=covariate, permutations=50
    )
    [module] = all_figures(santa.Analysis.of(ranking, distances, weights=genes))
    formula = literal_knode(distances, 1.0 * distances.network.ids.isin(genes))
    best = pd.Series(formula, distances.network.ids).drop(genes).nlargest(2).index
    assert "G010" in best  # It touches every hit.
    assert {text.get_text() for text in module.figure.axes[0].texts} == {*genes, *best}


def test_a_gene_that_leads_two_groups_is_drawn_once_and_beside_its_only_hit():
    busy = [f"h{i:02}" for i in range(25)]
    network = network_of(" ".join(f"{h}-a {h}-b" for h in busy) + " lone-c lone-h00")
    loci = pd.Series(["w", "x", "y", "z"], index=["a", "a", "b", "c"])
    ranking = santa.knode(network, [*busy, "lone"], group_by=loci, permutations=0)
    figure = santa.Analysis.of(ranking, network, weights=[*busy, "lone"]).plot()
    drawn = [text.get_text() for text in figure.axes[0].texts]
    assert [drawn.count(name) for name in ("a", "b", "c", "lone")] == [1] * 4


def test_a_set_without_edges_is_drawn_with_the_neighbours_that_it_shares():
    network = network_of("a-x b-x c-x a-far far-e e-f f-g")
    module = all_figures(santa.Analysis.of(santa.compactness(network, ["a", "b", "c"])))[-1]
    assert {text.get_text() for text in module.figure.axes[0].texts} == {"a", "b", "c", "x"}
    assert "1 neighbour that they share" in module.caption


def test_figures_refuse_inputs_that_are_not_the_tables(distances, genes):
    some = distances.network.ids[:150]
    ranking = santa.knode(distances, genes, background=[*genes, *some], permutations=0)
    with pytest.raises(santa.SantaError, match="align_weights"):
        santa.Analysis.of(ranking, distances, weights=genes).plot()
    table = santa.annotate(distances, {"set": genes}, background=[*genes, *some], permutations=0)
    with pytest.raises(santa.SantaError, match="match_sets"):
        santa.Analysis.of(table, distances, sets={"set": genes}).plot()
    diffusion = santa.compute_distances(distances.network, "diffusion")
    with pytest.raises(santa.SantaError, match="diffusion"):
        santa.Analysis.of(santa.knode(diffusion, genes, permutations=0), distances).plot()


def test_long_names_in_a_dense_module_do_not_overlap():
    ids = [f"A_RATHER_LONG_{i}" for i in range(80)]
    network = santa.Network.from_arrays(ids, list(itertools.combinations(range(60), 2)))
    with house_style():
        figure = subnetwork_figure(network, [Part("", {Role("Member", HIT): np.arange(80)})])
    boxes = [patch.get_window_extent() for patch in figure.axes[0].patches]
    assert len(boxes) == 80
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert figure.get_figheight() < 9


def test_a_qq_plot_puts_true_p_values_on_the_diagonal():
    true = np.arange(999, 0, -1) / 1000
    draws = pd.DataFrame({"sets": "uniform", "p_z": true**2, "p": true, "p_matched": np.nan})
    (panel,) = qq_figure(draws).axes
    x, y = labelled(panel, "p").get_data()
    np.testing.assert_allclose(y, x)
    assert x.max() == pytest.approx(3)
    np.testing.assert_allclose(labelled(panel, "p_z").get_ydata(), 2 * x)


def test_a_comparison_puts_each_network_on_its_own_axis():
    row = {"name": "repair", "description": "", "size": 11, "p_a": 1e-8, "p_b": 0.1}
    table = pd.DataFrame([row | {"effect": 0.3, "effect_se": 0.1, "q_change": 0.01}])
    scatter, forest = comparison_figure(table, titled(table), ["treated", "untreated"]).axes
    np.testing.assert_allclose(labelled(scatter, "Tighter in A (1)").get_offsets(), [[1, 8]])
    assert scatter.get_ylabel().endswith("A: treated")
    # 2.228 is the tabled 97.5% point of Student's t on 10 degrees of freedom.
    interval = forest.collections[0].get_segments()[0][:, 0]
    np.testing.assert_allclose(interval, [0.3 - 0.2228, 0.3 + 0.2228], atol=1e-4)


def test_a_description_that_sets_share_names_none_of_them():
    descriptions = ["repair", "random", "random", "https://example.org/d", None, "-"]
    table = titled(pd.DataFrame({"name": list("abcdef"), "description": descriptions}))
    assert table["title"].drop(index=2).tolist() == ["repair", "b", "d", "e", "f"]


def test_a_notebook_shows_the_verdict_the_row_and_the_figure(browser, result):
    page = browser.new_page(offline=True, java_script_enabled=False)
    page.set_content(result._repr_html_())
    assert page.inner_text("p") == result.verdict
    assert page.inner_text("td") == result.name
    assert page.locator("img").bounding_box()["height"] > 200
    page.close()
    assert result.plot()._repr_png_()[0].startswith(b"\x89PNG")


def test_a_result_table_shows_its_verdict_and_stays_a_data_frame(distances, genes):
    ranking = santa.knode(distances, genes, permutations=0)
    ranking["mine"] = "added later"
    shown = ranking._repr_html_()
    assert all(text in shown for text in ("ranked by knode", "added later", "15 of 240 rows"))
    assert "<script>" not in shown
    assert isinstance(ranking, pd.DataFrame)
    assert type(pickle.loads(pickle.dumps(ranking))) is pd.DataFrame
    assert "ranked by knode" not in ranking.describe()._repr_html_()
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(ranking)), ranking)


def test_several_networks_give_a_heat_map_with_a_column_each(distances, study):
    pair = {"z first": distances, "a second": santa.read_network(study / "other.tsv")}
    table = santa.annotate(pair, santa.read_gene_sets(study / "sets.gmt"), permutations=0)
    analysis = santa.Analysis.of(table, list(pair.values()))
    panel = analysis.plot().axes[0]
    names = [label.get_text() for label in panel.get_yticklabels()]
    assert [label.get_text() for label in panel.get_xticklabels()] == list(pair)
    wanted = table.pivot(index="name", columns="network", values="p_z").loc[names, list(pair)]
    np.testing.assert_allclose(panel.collections[0].get_array(), -np.log10(wanted))
    assert "my network, the first network" in santa.report_html(analysis)


def test_a_test_is_repeated_only_on_the_inputs_of_the_table():
    """Cytoscape shows `Analysis.knet` beside a ranking, without drawing any figure."""
    example = santa.simulate_example()
    network, genes = example.network, example.genes
    fewer_edges = santa.Network.from_arrays(network.ids, network.edges[1:], network.lengths[1:])
    coarse = santa.compute_distances(network, bins=5)
    background = [*genes, *network.ids[::2]]
    for used, options in ((fewer_edges, {}), (coarse, {}), (network, {"background": background})):
        ranking = santa.knode(used, genes, permutations=0, **options)
        with pytest.raises(santa.SantaError, match="The table was made with"):
            _ = santa.Analysis.of(ranking, network, weights=genes).knet
