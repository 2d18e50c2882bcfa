import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

import santa_graphtool as santa
from tests.core import literal
from tests.core.literal import numbered


@pytest.fixture(scope="module")
def example():
    return santa.simulate_example()


@pytest.fixture(scope="module")
def table(example):
    return santa.annotate(example.network, example.sets, threads=1)


def test_modules_lead_and_hubs_fail_the_matched_null(table):
    assert set(table.query("q_matched <= 0.01")["name"]) == {"module_a", "module_b", "module_c"}
    assert table.set_index("name").loc["hubs", "q"] < 0.01
    assert table["p"].is_monotonic_increasing
    np.testing.assert_allclose(table["q"], false_discovery_control(table["p"]))
    np.testing.assert_allclose(table["q_matched"], false_discovery_control(table["p_matched"]))
    np.testing.assert_allclose(table["q_module"], false_discovery_control(table["p_module"]))
    assert table.set_index("name").loc["hubs", "q_module"] > 0.05
    assert "led by 'module_a', 'module_c' and 'module_b'" in table.attrs["verdict"]


@pytest.mark.parametrize("name", ["module_b", "random_03"])
def test_a_row_is_knets_result(example, table, name):
    result, row = santa.knet(example.network, example.sets[name]), table.set_index("name").loc[name]
    expected = result.to_frame().iloc[0].drop(["name", "fold_module"])
    assert row[expected.index].equals(expected)
    lead = result.curve["knet"] - result.curve["null_mean"]
    assert row["peak_distance"] == result.curve["distance"][lead.idxmax()]


def test_a_row_ignores_the_other_sets_and_the_threads(example, table):
    few = {name: example.sets[name] for name in list(example.sets)[::-2]}
    part = santa.annotate(example.network, few, threads=4).set_index("name")
    own = part.columns.drop(["q", "q_matched", "q_module"])
    pd.testing.assert_frame_equal(
        part[own], table.set_index("name").loc[part.index, own], check_exact=True
    )


def test_drivers_are_the_members_that_sit_together(example):
    core, strays = list(example.sets["module_a"])[:10], list(example.sets["random_01"])[:6]
    [drivers] = santa.annotate(example.network, {"mixed": core + strays}, permutations=0)["drivers"]
    assert set(drivers.split(";")[:6]) <= set(core)


def test_a_bad_set_spoils_only_its_row(example):
    sets = {"all": example.network.ids, "one": ["G001"], "good": example.sets["module_a"]}
    rows = santa.annotate(example.network, sets, min_size=1, max_size=9999).set_index("name")
    assert "every gene" in rows.loc["all", "note"]
    assert np.isnan(rows.loc["all", ["z", "p", "q"]].astype(float)).all()
    assert rows.loc["one", "p_method"] == "exact"
    assert rows.loc["good", "q"] == pytest.approx(2 * rows.loc["good", "p"])


def test_no_surviving_set_gives_a_reason(example):
    with pytest.raises(santa.SantaError, match="lower `min_size=`"):
        santa.annotate(example.network, example.sets, min_size=400)


def test_overlapping_sets_fold_under_the_best(example):
    module, other = list(example.sets["module_a"]), list(example.sets["random_01"])
    sets = {"diluted": module[:24] + other[:6], "whole": module, "apart": other}
    rows = santa.annotate(example.network, sets, fold=0.5, permutations=0)
    assert rows[["name", "folded"]].to_numpy().tolist() == [["whole", "diluted"], ["apart", ""]]
    assert len(santa.annotate(example.network, sets, fold=0.9, permutations=0)) == 3


def test_several_networks_give_each_ones_rows(example):
    networks = {"plain": example.network, "treated": example.treated}
    both = santa.annotate(networks, example.sets, permutations=0)
    for name, network in networks.items():
        rows = both[both["network"] == name].drop(columns="network").reset_index(drop=True)
        pd.testing.assert_frame_equal(rows, santa.annotate(network, example.sets, permutations=0))


def test_calibrate_counts_what_it_says():
    network = santa.simulate_network(150, edges=450, seed=0)
    rates = santa.calibrate(network, size=10, trials=300).query("level == 0.05")
    rates = rates.set_index(["sets", "p_value"])
    assert rates.loc[("uniform", "p"), "rate_low"] < 0.05 < rates.loc[("uniform", "p"), "rate_high"]
    assert rates.loc[("degree-biased", "p"), "rate_low"] > 0.05
    assert rates.loc[("degree-biased", "p_matched"), "rate_low"] < 0.08
    with pytest.raises(santa.SantaError, match="smaller `size=`"):
        santa.calibrate(numbered([(1, 2), (2, 3)]))


@pytest.mark.parametrize("name", ["bandyopadhyay-treated", "srivas-high"])
def test_p_values_are_calibrated_on_the_papers_networks(shared, name):
    """The Costanzo networks and dense weights take minutes: see benchmarks/calibration.py."""
    stem = shared / "data/paper" / name
    network = santa.read_network(
        f"{stem}.edges.tsv", nodes=f"{stem}.nodes.tsv", edge_length="distance"
    )
    table = santa.calibrate(network, trials=500).query("level == 0.05")
    rates = table.set_index(["sets", "p_value"])["rate"]
    chance = 3 * (0.05 * 0.95 / 500) ** 0.5
    for case in ("uniform", "p"), ("degree-biased", "p_matched"), ("degree-biased", "p_module"):
        assert rates[case] == pytest.approx(0.05, abs=chance)


def test_shuffled_dense_weights_are_calibrated():
    distances = santa.compute_distances(literal.random_network(0, 60, 120))
    rng = np.random.default_rng(0)
    values, ids = rng.exponential(size=60), distances.network.ids
    results = [
        santa.knet(distances, pd.Series(rng.permutation(values), ids), permutations=99, threads=1)
        for _ in range(600)
    ]
    for rate in np.mean(
        np.less_equal([[r.p, r.p_matched, r.p_module] for r in results], 0.05), axis=0
    ):
        assert rate == pytest.approx(0.05, abs=3 * (0.05 * 0.95 / 600) ** 0.5)
