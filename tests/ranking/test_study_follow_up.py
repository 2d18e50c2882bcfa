"""What `study` adds to its ranking: the short list, what to expect, and rescued genes."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import santa_graphtool as santa
from santa_graphtool.analyses.study.expectation import Expectation
from santa_graphtool.analyses.study.quick_regression import QuicklyLearned
from santa_graphtool.report.figures import all_figures
from santa_graphtool.stats.scores import Learned
from tests.ranking.graphs import communities

FEW = {"permutations": 200, "short_range": True}
NETWORK = communities(30, 40)
# Half of the first community, and less of the next two.
GENES = NETWORK.ids[[*range(20), *range(40, 54), *range(80, 92)]]


@pytest.fixture(scope="module")
def found():
    return santa.study(NETWORK, GENES, **FEW)


@pytest.fixture(scope="module")
def screen():
    z = np.random.default_rng(0).normal(size=1200) + 2.5 * (np.arange(1200) < 80)
    p = stats.norm.sf(z)
    return pd.DataFrame(
        {"gene": NETWORK.ids, "pvalue": p, "padj": stats.false_discovery_control(p)}
    )


def test_the_short_list_is_spread_over_the_modules_and_its_reasons_are_true(found):
    short, others = found.extras["short list"], found.extras["poorly studied"]
    assert len(found.parts) == 3
    assert len(short) == 20
    assert {*short["node"], *others["node"]} <= set(found.table.query("recommended")["node"])
    assert set(NETWORK.ids.get_indexer(short["node"]) // 40) == {0, 1, 2}
    assert len(others) > 0
    assert not others["node"].isin(short["node"]).any()
    assert (others["degree"] <= np.median(NETWORK.degree)).all()
    adjacency = pd.DataFrame(NETWORK.adjacency().toarray() > 0, NETWORK.ids, NETWORK.ids)
    for row in short.itertuples():
        linked = GENES[adjacency.loc[row.node, GENES]]
        assert f"Of its {adjacency[row.node].sum()} links, {len(linked)} go" in row.reason
        assert set(re.findall(r"g\d{4}", row.reason)) <= set(linked)
        assert row.node in found.verdict


def test_what_to_expect_is_what_ranking_without_each_fold_gives(found):
    table = santa.validate(NETWORK, list(GENES), rank_by=["two-step", "degree"])
    ours = found.extras["left out"].set_index("rank_by")
    # `validate` averages over folds, which differ in size by one gene.
    np.testing.assert_allclose(ours["recall_100"][:2], table["recall_100"], atol=0.02)
    near, hubs = (round(ours["found"][name]) for name in ("two-step", "degree"))
    assert f"{near} of your 46 genes would have come in the top 100" in found.verdict
    assert f"guessing hubs finds {hubs}." in found.verdict
    assert "Another score" not in found.verdict


def test_scattered_genes_promise_nothing_and_a_few_are_not_tested():
    scattered = Expectation.of(santa.align_weights(NETWORK, NETWORK.ids[::40]), 0)
    assert "does not show that the ranking beats guessing hubs" in scattered.verdict
    assert "too few" in Expectation.of(santa.align_weights(NETWORK, GENES[:4]), 0).verdict


def test_a_score_that_does_clearly_better_is_named():
    """The hits share two partners, and each also has private ones, which two-step prefers."""
    hits = np.arange(2, 42)
    shared = [(hub, hit) for hub in (0, 1) for hit in hits]
    private = [(hit, 42 + 5 * place + k) for place, hit in enumerate(hits) for k in range(5)]
    others = [(0, node) for node in range(242, 700)] + [(1, node) for node in range(700, 1200)]
    network = santa.Network.from_arrays(NETWORK.ids, [*shared, *private, *others])
    expected = Expectation.of(santa.align_weights(network, network.ids[hits]), 0)
    recall = santa.validate(network, list(network.ids[hits]), rank_by=["two-step", "learned"])
    assert recall["recall_100"][1] > recall["recall_100"][0] + 0.5
    assert "does clearly better here" in expected.verdict
    assert "rank_by='learned'" in expected.verdict


def test_p_values_are_rescued_as_by_rescue_and_survive_saving(screen, tmp_path):
    found = santa.study(NETWORK, screen, column="pvalue", transform="neglog10", **FEW)
    alone = santa.rescue(NETWORK, screen)
    rescued = alone.query("rescued")["node"].tolist()
    assert found.extras["rescued genes"]["node"].tolist() == rescued != []
    assert alone.attrs["verdict"] in found.parts["What to study next?"].verdict
    santa.write_table(found, tmp_path / "study.json")
    opened = santa.Result.of(santa.read_result(tmp_path / "study.json"))
    assert [each.name for each in all_figures(opened)][-2:] == ["candidates", "rescue"]
    assert "Genovese" in santa.methods_text(opened)


@pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")
def test_unused_p_values_are_named_and_a_cut_table_is_not_rescued(screen):
    found = santa.study(NETWORK, screen, hits="padj<0.2", **FEW)
    assert "give column='pvalue' and transform='neglog10'" in found.verdict
    cut = santa.study(NETWORK, screen.query("pvalue < 0.2"), transform="neglog10", **FEW)
    assert "No weak hits can be rescued" in cut.verdict
    assert "rescue" not in cut.extras


def test_the_quick_regression_ranks_as_learned_does():
    measured = np.arange(NETWORK.n_nodes) % 7 > 0
    for hits in (NETWORK.ids.isin(GENES), np.arange(NETWORK.n_nodes) % 13 == 0):
        known = 1.0 * (hits & measured)[None]
        quick, whole = (
            np.argsort(-score(NETWORK, measured).of(known)[0][~hits])[:100]
            for score in (QuicklyLearned, Learned)
        )
        assert len(np.intersect1d(quick, whole)) >= 95


def test_one_thread_gives_the_same_study(found):
    alone = santa.study(NETWORK, GENES, threads=1, **FEW)
    assert alone.verdict == santa.study(NETWORK, GENES, threads=3, **FEW).verdict == found.verdict
    pd.testing.assert_frame_equal(alone.extras["left out"], found.extras["left out"])
