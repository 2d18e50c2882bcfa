"""Every analysis takes its genes in the same ways, and its result goes to every writer."""

import gc
import json
import weakref

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from cytoscape_bridge import write_cx2
from santa_graphtool.distances.two_step import TwoStepKernel
from santa_graphtool.framework.declaration import declared
from santa_graphtool.report.figures import all_figures
from santa_graphtool.stats import nulls

FEW = {"permutations": 100}
GRID = santa.simulate_grid(10, 10)
OTHER = santa.Network(GRID.ids, GRID.edges[30:], None, GRID.node_table, name="other")
NEAR = list(santa.simulate_hits(GRID, size=10, nearest=14, seed=1))
LISTS = {"near": NEAR, "far": list(GRID.ids[::9])}

OF_LISTS = {
    "study": lambda genes, **more: santa.study(GRID, genes, sets=LISTS, **FEW, **more),
    "knet": lambda genes, **more: santa.knet(GRID, genes, **FEW, **more),
    "modules": lambda genes, **more: santa.modules(GRID, genes, sets=LISTS, **FEW, **more),
    "knode": lambda genes, **more: santa.knode(GRID, genes, **FEW, **more),
    "between": lambda genes, **more: santa.between(GRID, genes, GRID.ids[:12], **FEW, **more),
    "networks": lambda genes, **more: santa.networks([GRID, OTHER], genes, **FEW, **more),
    "compactness": lambda genes, **more: santa.compactness(GRID, genes, **FEW, **more),
}
OF_SETS = {
    "annotate": lambda sets, **more: santa.annotate(GRID, sets, **FEW, **more),
    "compare": lambda sets, **more: santa.compare(GRID, OTHER, sets, **FEW, **more),
    "map": lambda sets, **more: santa.functional_map(GRID, sets, overlay=NEAR, **more),
    "validate": lambda sets, **more: santa.validate(GRID, sets, **more),
}
P_VALUES = {
    gene: 1e-4 if gene in NEAR else (1 + place) / 100 for place, gene in enumerate(GRID.ids)
}
RUNS = OF_LISTS | OF_SETS | {"calibrate": lambda _: santa.calibrate(GRID, size=8, trials=10, **FEW)}
RUNS["rescue"] = lambda _: santa.rescue(GRID, P_VALUES)


def table_of(returned):
    return santa.Result.of(returned).table


def drawn(result):
    return [(each.name, each.caption) for each in all_figures(result)]


def refuse_sampling(patch):
    for null in (nulls.Shuffle, nulls.Rotation):
        patch.setattr(null, "destinations", lambda *_: pytest.fail("a figure sampled"))
    patch.setattr(nulls.Nulls, "of", lambda *_, **__: pytest.fail("a figure built a null"))


@pytest.mark.parametrize("name", declared())
def test_a_result_is_saved_opened_and_reported_without_sampling(name, tmp_path, monkeypatch):
    returned = RUNS[name](NEAR if name in ("knet", "modules") else LISTS)
    result = santa.Result.of(returned)
    santa.write_table(returned, tmp_path / "result.json")
    opened = santa.read_result(tmp_path / "result.json")
    again = santa.Result.of(opened)

    pd.testing.assert_frame_equal(opened, result.table, check_dtype=False)
    assert (again.verdict, list(again.extras)) == (result.verdict, list(result.extras))
    assert again.network.checksum == result.network.checksum
    assert santa.methods_text(opened) == santa.methods_text(returned)
    assert result.verdict in repr(opened)
    with monkeypatch.context() as patch:
        refuse_sampling(patch)
        assert drawn(again) == drawn(result) != []
        assert "<svg" in santa.report_html(opened)
        assert returned.plot().axes
    write_cx2(opened, tmp_path / "result.cx2")
    assert json.loads((tmp_path / "result.cx2").read_text())[0]["CXVersion"] == "2.0"


@pytest.mark.parametrize("name", [*OF_LISTS, *OF_SETS])
def test_a_dict_a_table_and_aliases_give_the_same_result(name):
    run = RUNS[name]
    long = pd.DataFrame(
        [(k, g) for k, genes in LISTS.items() for g in genes], columns=["set", "gene"]
    )
    renamed = {key: [f"old {gene}" for gene in genes] for key, genes in LISTS.items()}
    aliases = {gene: f"old {gene}" for gene in GRID.ids}
    expected = table_of(run(LISTS)).select_dtypes("number")
    for returned in (run(long), run(renamed, aliases=aliases)):
        pd.testing.assert_frame_equal(table_of(returned).select_dtypes("number"), expected)


def test_each_row_of_several_lists_is_that_list_alone():
    together = santa.knet(GRID, LISTS, **FEW).set_index("name")
    for name, genes in LISTS.items():
        assert santa.knet(GRID, genes, **FEW).p_module == together.loc[name, "p_module"]


@pytest.mark.parametrize("first", ["network", "networks", "distances"])
def test_the_first_argument_has_any_of_its_names(first):
    assert santa.knet(**{first: GRID}, weights=NEAR, permutations=0).size == len(NEAR)


def test_a_slice_keeps_its_verdict_and_pandas_own_plots():
    html = santa.knode(GRID, NEAR, **FEW).head(3)._repr_html_()
    assert "ranked by knode" in html
    ranking = santa.knode(GRID, NEAR, **FEW)
    assert ranking.plot(x="rank", y="knode").get_xlabel() == "rank"
    assert "ranked by" not in repr(ranking[["node"]])


def test_a_table_does_not_keep_the_distances_in_memory():
    distances = santa.compute_distances(GRID)
    ranking, alive = santa.knode(distances, NEAR, permutations=0), weakref.ref(distances)
    del distances
    gc.collect()
    assert alive() is None
    assert np.isfinite(santa.Result.of(ranking).knet[0].auk)


def test_a_study_builds_its_strata_and_its_kernel_once(monkeypatch):
    built = []

    def counting(what, real):
        return lambda *given, **more: built.append(what) or real(*given, **more)

    monkeypatch.setattr(nulls, "matched_strata", counting("strata", nulls.matched_strata))
    monkeypatch.setattr(TwoStepKernel, "__init__", counting("kernel", TwoStepKernel.__init__))
    santa.report_html(santa.study(santa.simulate_grid(10, 10), NEAR, sets=LISTS, **FEW))
    assert sorted(built) == ["kernel", "strata"]


def test_help_lists_the_common_options_first(santa_cli):
    text = santa_cli("study", "--help").stdout.partition("Common options:")[2]
    assert text.index("--hits RULE") < text.index("Reading the network:") < text.index("--seed")
    text = santa_cli("--help").stdout
    assert text.index("Start here:") < text.index("  study") < text.index("Data and tools:")
