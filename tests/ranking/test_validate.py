"""Held-out recovery against a slow count."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import santa_graphtool as santa
from santa_graphtool.analyses.validate.recovery import fold_of, standing
from tests.ranking.graphs import LITERAL, distances_of


@pytest.fixture(scope="module")
def distances():
    return distances_of(santa.simulate_network(450, seed=1))


@pytest.fixture(scope="module")
def sets(distances):
    ids = distances.network.ids
    near = {
        f"near{i}": ids[np.argsort(distances.rows([i])[0], kind="stable")[:23]] for i in (5, 90)
    }
    return {**near, "scattered": ids[::30]}


def test_ties_share_the_last_places_and_count_half():
    pool = np.r_[np.full(90, 9.0), np.full(40, 5.0), np.zeros(70)]
    recall, auroc = standing(np.array([9.0, 5.0, 0.0]), pool)
    assert recall.tolist() == [1, 10 / 40, 0]
    np.testing.assert_allclose(auroc * 197, [108 + 89 / 2, 69 + 39 / 2, 69 / 2])


@pytest.mark.parametrize("background", [slice(None), slice(0, 400)])
def test_recovery_equals_ranking_each_fold_by_the_formula(distances, sets, background):
    network = distances.network
    measured = network.ids.isin(network.ids[background])
    members = np.flatnonzero(network.ids.isin(sets["near5"]) & measured)
    fold = fold_of(network, members, 4, 7)
    assert np.ptp(np.bincount(fold)) <= 1
    table = santa.validate(
        distances, sets["near5"], folds=4, seed=7, background=network.ids[background]
    )
    for row in table.itertuples():
        recalls, aurocs = [], []
        for hidden in (members[fold == number] for number in range(4)):
            p = np.where(measured, 0.0, np.nan)
            p[np.setdiff1d(members, hidden)] = 1
            score = LITERAL[row.rank_by](distances, p).round(11)
            negatives = np.delete(score, np.union1d(members, np.flatnonzero(~measured)))
            u = stats.mannwhitneyu(score[hidden], negatives).statistic
            aurocs.append(u / len(hidden) / len(negatives))
            first, last = (
                stats.rankdata(-np.where(p == 0, score, -9e9), m) for m in ("min", "max")
            )
            recalls += [np.mean([np.mean(np.arange(first[h], last[h] + 1) <= 100) for h in hidden])]
        assert row.auroc == pytest.approx(np.mean(aurocs), abs=2e-4), row.rank_by
        assert row.recall_100 == pytest.approx(np.mean(recalls)), row.rank_by


def test_the_summary_is_the_mean_over_sets_with_its_t_interval(distances, sets):
    summary = santa.validate(distances, sets).set_index("rank_by")
    by_set = santa.validate(distances, sets, per_set=True).set_index(["rank_by", "name"])
    gains = by_set.loc["walk", "recall_100"] - by_set.loc["degree", "recall_100"]
    for measure, values in (("auroc", by_set.loc["walk", "auroc"]), ("gain", gains)):
        ends = np.clip(stats.t.interval(0.95, 2, values.mean(), values.sem()), -1, 1)
        ends = ends.clip(0) if measure == "auroc" else ends
        found = summary.loc["walk", [measure, f"{measure}_low", f"{measure}_high"]]
        np.testing.assert_allclose(found, [values.mean(), *ends])
    assert list(summary.index) == ["knode", "local", "two-step", "walk", "degree"]
    assert (summary["sets"] == 3).all()


def test_one_list_gets_an_interval_over_its_genes(distances, sets):
    row = santa.validate(distances, list(sets["near5"]), rank_by="two-step", folds=30).iloc[0]
    expected = stats.binomtest(round(row["recall_100"] * 23), 23).proportion_ci(method="wilson")
    assert (row["recall_100_low"], row["recall_100_high"]) == pytest.approx(tuple(expected))


def test_the_verdict_warns_where_the_top_100_is_most_of_the_pool(distances, sets):
    def verdict(pool):
        background = distances.network.ids[:pool]
        found = santa.validate(distances, sets, rank_by="two-step", background=background)
        return found.attrs["verdict"]

    assert verdict(399).endswith("Among only 399 nodes the top 100 says little: go by auroc.")
    assert "says little" not in verdict(400)


def test_a_sets_result_depends_on_nothing_but_the_set_and_the_seed(distances, sets):
    def result(collection, name, **options):
        table = santa.validate(distances, collection, per_set=True, **options)
        return table.loc[table["name"] == name, ["auroc", "recall_100"]].to_numpy().tolist()

    among_others = result(sets, "near90", threads=3)
    assert result({"x": list(sets["near90"])[::-1]}, "x", threads=1) == among_others
    assert result(sets, "near90", seed=1) != among_others


def test_walks_need_no_distances(distances, sets, monkeypatch):
    monkeypatch.setattr(
        "santa_graphtool.distances.builder.DistanceBuilder.binned", lambda *_: 1 / 0
    )
    table = santa.validate(distances.network, sets, rank_by=["two-step", "walk"])
    assert table["rank_by"].tolist() == ["two-step", "walk"]
    assert "distance" not in table.attrs["provenance"]["networks"][0]


def test_a_run_resumes_and_runs_on_a_cluster(distances, sets, tmp_path):
    distributed = pytest.importorskip("distributed")
    here = santa.validate(distances, sets, resume=tmp_path / "run")
    steps = []
    again = santa.validate(
        distances, sets, resume=tmp_path / "run", progress=lambda *s: steps.append(s)
    )
    assert steps == [(3, 3)]
    with distributed.Client(
        processes=False, n_workers=1, dashboard_address=None, host="127.0.0.1", protocol="tcp://"
    ) as client:
        there = santa.validate(distances, sets, client=client)
    for other in (again, there):
        pd.testing.assert_frame_equal(here, other, check_exact=True)


@pytest.mark.parametrize(
    ("genes", "options", "message"),
    [
        (20, {"folds": 1}, "folds=` must be"),
        (20, {"rank_by": []}, "way of ranking"),
        (20, {"rank_by": "pagerank"}, "Choose from: 'knode'"),
        (1, {"min_size": 1}, "one gene"),
        (450, {}, "holds every node"),
    ],
)
def test_bad_input_is_named(distances, genes, options, message):
    with pytest.raises(santa.SantaError, match=message):
        santa.validate(distances, distances.network.ids[:genes], **options)
