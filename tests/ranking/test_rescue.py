"""`rescue`: its rate of false discoveries, its formulas, and what it says of doubtful p-values."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import santa_graphtool as santa
from santa_graphtool.analyses.rescue.weighting import Weighted
from tests.ranking.graphs import communities, normalised

NETWORK = communities()
N = NETWORK.n_nodes
CLUSTERED = np.arange(N) < 80


def screen(real, seed=0, spread=1.0):
    z = spread * np.random.default_rng(seed).normal(size=N) + 2.5 * real
    return pd.Series(stats.norm.sf(z), NETWORK.ids, name="pvalue")


def found_and_false(real, runs, coarse=lambda p: p):
    """Real genes found alone and with the network, and the latter's share of false ones."""
    rows = []
    for seed in range(runs):
        table = santa.rescue(NETWORK, coarse(screen(real, seed))).sort_values("node")
        alone, passes = (table[q].to_numpy() <= 0.1 for q in ("q_alone", "q_network"))
        false = (passes & ~real).sum() / max(passes.sum(), 1)
        rows.append([(alone & real).sum(), (passes & real).sum(), false])
    return np.mean(rows, axis=0)


def test_clustered_genes_are_found_at_the_stated_rate():
    alone, together, false = found_and_false(CLUSTERED, 25)
    assert together > 1.5 * alone
    assert false <= 0.12


def test_the_rate_holds_for_discrete_p_values():
    steps = np.array([1e-4, 1e-3, 0.004, 0.015, 0.04, 0.3, 1])
    coarse = lambda p: p * 0 + steps[np.searchsorted(steps, p)]  # noqa: E731
    alone, together, false = found_and_false(CLUSTERED, 15, coarse)
    assert together > alone
    assert false <= 0.12


@pytest.mark.parametrize("share", [0, 0.07])
def test_without_clustered_signal_it_points_to_the_plain_adjustment(share):
    table = santa.rescue(NETWORK, screen(np.random.default_rng(1).random(N) < share))
    assert not table["rescued"].any()
    assert (table["q_network"] >= table["q_alone"]).all()
    assert "does not help" in table.attrs["verdict"]
    assert "plain adjustment" in table.attrs["verdict"]


def test_the_columns_equal_their_formulas_without_a_gene_or_its_locus():
    p = screen(CLUSTERED).mask(np.arange(N) % 11 == 0)
    start = np.arange(N) * 400_000
    places = pd.DataFrame({"gene": NETWORK.ids, "chr": 1, "start": start})
    table = santa.rescue(NETWORK, p, positions=places).set_index("node").sort_index()
    seen, step = p.notna().to_numpy(), normalised(NETWORK)
    near = ((step + 4 * step @ step) * (abs(start[:, None] - start) > 1e6))[seen][:, seen]
    evidence = np.clip(-np.log10(p[seen].to_numpy()) - 1, 0, 3)
    support = (near @ evidence / evidence.mean() + 6) / (near.sum(axis=1) + 6)
    assert table["pvalue"].tolist() == p[seen].tolist()
    np.testing.assert_allclose(table["support"], support, atol=1e-8)
    np.testing.assert_allclose(table["q_alone"], stats.false_discovery_control(p[seen]))
    assert table["rescued"].equals((table["q_network"] <= 0.1) & (table["q_alone"] > 0.1))
    rescued = table["rescued"].to_numpy()
    loudest = table.index[(near * evidence).argmax(axis=1)][rescued]
    assert rescued.sum() > 10
    assert table["nearest_hits"][rescued].str.split(";").str[0].tolist() == loudest.tolist()


def test_q_values_equal_a_search_over_all_cuts():
    rng = np.random.default_rng(2)
    p, weights = rng.random(300) ** 3, rng.lognormal(0, 2, 300)
    passes_at = np.where(p <= 0.05, p / weights, np.inf)

    def rate(cut):
        limits, passing = np.minimum(cut * weights, 0.05), (passes_at <= cut).sum()
        false = min(limits.sum(), limits[p > 0.5].sum() / min(0.5, np.mean(p > 0.5)))
        return false * (passing + 1) / passing**2

    rates = {cut: rate(cut) for cut in passes_at[p <= 0.05]}
    expected = [min([1, *(r for cut, r in rates.items() if cut >= own)]) for own in passes_at]
    np.testing.assert_allclose(Weighted(p, weights, adapts=True).q_values(), expected)


def test_inflated_p_values_are_named_in_the_verdict():
    with pytest.warns(santa.SantaWarning, match="inflated"):
        table = santa.rescue(NETWORK, screen(CLUSTERED, spread=1.6))
    assert "inflated" in table.attrs["verdict"]


@pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")
def test_a_cut_table_is_refused_unless_the_other_genes_count_as_1():
    p = screen(CLUSTERED)
    with pytest.raises(santa.SantaError, match="cut down to its best rows"):
        santa.rescue(NETWORK, p[p < 0.1])
    assert "lack its weakest rows" in santa.rescue(NETWORK, p[p < 0.8]).attrs["verdict"]
    table = santa.rescue(NETWORK, p[p < 0.1], missing="zero")
    assert len(table) == N
    assert table["node"][table["rescued"]].isin(NETWORK.ids[CLUSTERED]).mean() > 0.8


def test_adjusted_p_values_and_the_best_of_several_rows_are_warned_of():
    p = screen(CLUSTERED)
    table = p.rename_axis("gene").reset_index().assign(padj=stats.false_discovery_control(p))
    with pytest.warns(santa.SantaWarning, match="adjusted already.*column='pvalue'"):
        santa.rescue(NETWORK, table, column="padj")
    with pytest.warns(santa.SantaWarning) as caught:
        santa.rescue(NETWORK, pd.concat([p, screen(CLUSTERED, 1)[::3]]))
    assert any("400 genes with several rows" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("scores", "options", "words"),
    [
        (screen(CLUSTERED), {"fdr": 10}, "at most 1"),
        (["g0001", "g0002"], {}, "not a plain list"),
        (screen(CLUSTERED) * 9, {}, "p-values"),
        (santa.make_weights(screen(0) * 9, transform="none"), {}, "not read as p-values"),
        (pd.DataFrame({"p_up": screen(CLUSTERED), "p_down": screen(0)}), {}, "'p_up', 'p_down'"),
    ],
)
def test_bad_input_is_named(scores, options, words):
    with pytest.raises(santa.SantaError, match=words):
        santa.rescue(NETWORK, scores, **options)


def test_the_command_finds_the_column_and_gives_the_same_rows(santa_cli, tmp_path):
    p = screen(CLUSTERED)
    network, scores = tmp_path / "network.tsv", tmp_path / "scores.tsv"
    pd.DataFrame(NETWORK.ids.to_numpy()[NETWORK.edges], columns=["source", "target"]).to_csv(
        network, sep="\t", index=False
    )
    pd.DataFrame({"log2fc": p - 0.5, "pvalue": p, "padj": p**0.5}).to_csv(
        scores, sep="\t", index_label="gene"
    )
    done = santa_cli("rescue", network, scores, "--fdr", 0.05, "--plot", tmp_path / "plot.svg")
    table = pd.read_csv(io.StringIO(done.stdout), sep="\t")
    expected = santa.rescue(santa.read_network(network), p, fdr=0.05)
    assert table["node"][table["rescued"]].tolist() == expected.query("rescued")["node"].tolist()
    assert f"Rescued ({table['rescued'].sum()})" in (tmp_path / "plot.svg").read_text()
