"""Several covariates, rotation along the genome, and rewired networks."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.errors import Notes
from santa_graphtool.io.positions import as_genome
from santa_graphtool.stats.nulls import Nulls, rewired
from tests.core import literal

N = 900


@pytest.fixture(scope="module")
def network():
    """Each run of six genes along the genome is a family that interacts."""
    rng = np.random.default_rng(0)
    families = [pair for i in range(0, N, 6) for pair in itertools.combinations(range(i, i + 6), 2)]
    chances = rng.lognormal(size=N)
    others = rng.choice(N, (2500, 2), p=chances / chances.sum())
    return santa.Network.from_arrays([f"G{i:03}" for i in range(N)], np.vstack([families, others]))


@pytest.fixture(scope="module")
def places(network):
    gene = np.arange(N)
    start = gene % 300 // 6 * 3_000_000 + gene % 6 * 50_000 + 1
    return pd.DataFrame(
        {"CHR": np.array(["2", "10", "X"])[gene // 300], "START": start}, network.ids
    )


def strata_of(network, match_on):
    return Nulls.of(network, np.ones(N, bool), 0, match_on, 0, Notes()).matched


def near(network, weights, **options):
    return santa.knet(network, weights, short_range=True, threads=1, **options)


def test_strata_hold_every_covariate(network):
    rng = np.random.default_rng(0)
    length = pd.Series(rng.lognormal(size=N), network.ids, name="length")
    tissue = pd.Series(rng.choice(["liver", "brain"], N), network.ids, name="tissue")
    strata = strata_of(network, ["degree", length, tissue])
    assert np.bincount(strata).min() >= 20
    assert (tissue.groupby(strata).nunique() == 1).all()
    for values in np.log(length), pd.Series(np.log(network.degree)):
        assert values.groupby(strata).var().mean() < 0.3 * values.var()


def test_matching_on_both_removes_what_neither_does_alone(network):
    rng = np.random.default_rng(0)
    family = pd.Series(np.repeat(rng.normal(size=N // 6), 6), network.ids, name="family")
    chances = np.sqrt(network.degree) * np.exp(1.5 * family.to_numpy())
    lists = {
        str(i): rng.choice(network.ids, 60, False, chances / chances.sum()) for i in range(150)
    }
    alone, both = (
        santa.annotate(network, lists, match_on=m, permutations=99, short_range=True)["p_module"]
        for m in ("degree", ["degree", family])
    )
    assert (both <= 0.05).mean() < 0.11 < 0.5 < (alone <= 0.05).mean()


def test_one_covariate_warns_of_better_connected_hits(network):
    noise = pd.Series(np.random.default_rng(0).random(N), network.ids, name="NSNPS")
    hubs = network.ids[np.argsort(-network.degree)[:30]]
    with pytest.warns(santa.SantaWarning, match="better connected"):
        assert "degree,NSNPS" in near(network, hubs, match_on=noise).verdict
    result = near(network, hubs, match_on=["degree", noise])
    assert "better connected" not in result.verdict
    assert any(note.startswith("Balance") for note in result.provenance["notes"])


@pytest.mark.parametrize(
    ("values", "message"),
    [([1.0] * N, "the same for every node"), ([1, 2] + [None] * (N - 2), "missing for 898 of")],
)
def test_a_useless_covariate_is_named_with_a_remedy(network, values, message):
    with pytest.warns(santa.SantaWarning, match=message):
        near(network, network.ids[::50], match_on=["degree", pd.Series(values, network.ids)])


def test_rotation_is_the_share_of_all_shifts_that_score_as_high(network, places):
    rng = np.random.default_rng(1)
    values, strata = np.repeat(rng.exponential(size=N // 4), 4), literal.degree_strata(network)
    centred = values - pd.Series(values).groupby(strata).transform("mean").to_numpy()
    sums = literal.two_step_sums(network, strata, [np.roll(centred, shift) for shift in range(N)])
    weights = pd.Series(values, network.ids)
    result = near(network, weights, null="rotate", positions=places.sample(frac=1, random_state=0))
    drawn = result.null_module * values.max() ** 2
    assert np.abs(drawn[:, None] - sums).min(axis=1).max() < 1e-6
    assert result.p_module == pytest.approx(np.mean(sums >= sums[0]), abs=0.07)


def test_loci_fool_the_shuffle_which_says_so_and_not_the_rotation(network, places):
    runs = network.ids[(np.array([[33], [212], [400], [641], [800]]) + np.arange(6)).ravel()]
    with pytest.warns(santa.SantaWarning, match="crowd into 10 loci.*one_per_locus"):
        shuffled = near(network, runs, positions=places)
    rotated = santa.knet(network, runs, positions=places, null="rotate")
    assert shuffled.p_module < 1e-4
    assert min(rotated.p_module, rotated.p_matched) > 0.05
    assert (rotated.loci, rotated.edges_in_loci) == (10, 6 + 7 + 7 + 10 + 7)
    assert "genome order" in santa.methods_text(santa.Analysis.of(rotated))


FILES = {
    "genes.bed": "track name=genes\n" + "chr{c}\t{s}\t{e}\t{g}\t0\t+\n",
    "NCBI37.gene.loc": "9{s}{n}\t{c}\t{s}\t{e}\t+\t{g}\n",
    "plain.loc": "{g} {c} {s} {e}\n",
    "genes.gtf": "#!genome-build x\n{c}\tx\tgene\t{s}\t{e}\t.\t+\t.\t"
    'gene_id "E{n}"; gene_name "{g}";\n',
    "exons.gtf": '\nchr{c}\tx\texon\t{s}\t{e}\t.\t-\t.\tgene_id "{g}"; transcript_id "T{n}";\n',
    "genes.gff3": "##gff-version 3\n{c}\tx\tgene\t{s}\t{e}\t.\t+\t.\tID=gene:E{n};Name={g}\n",
    "mart.csv": "Gene name,Chromosome/scaffold name,Gene start (bp)\n{g},{c},{s}\n",
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file_gives_the_same_order(network, places, tmp_path, name):
    *head, line = FILES[name].splitlines(keepends=True)
    rows = enumerate(places.sample(frac=1, random_state=0).itertuples())
    lines = [line.format(g=g, c=c, s=s, e=s + 900, n=n) for n, (g, c, s) in rows]
    (tmp_path / name).write_text("".join(head + lines))
    assert list(as_genome(tmp_path / name, network).order) == list(range(N))


def test_the_command_takes_positions_from_the_table_and_repeated_covariates(
    network, places, tmp_path, santa_cli
):
    rng = np.random.default_rng(0)
    table = places.assign(NSNPS=rng.integers(1, 99, N), P=rng.random(N)).rename_axis("GENE")
    table.to_csv(tmp_path / "t.genes.out", sep=" ")
    edges = pd.DataFrame(network.ids.to_numpy()[network.edges], columns=["source", "target"])
    edges.to_csv(tmp_path / "net.tsv", sep="\t", index=False)
    command = ["knet", tmp_path / "net.tsv", tmp_path / "t.genes.out", "--short-range"]
    command += ["--column", "P", "--transform", "neglog10", "--null", "rotate"]
    repeated = santa_cli(*command, "--match-on", "degree", "--match-on", "NSNPS")
    assert repeated.stdout == santa_cli(*command, "--match-on", "degree,NSNPS").stdout
    assert repeated.stdout != santa_cli(*command, "--match-on", "NSNPS").stdout
    assert pd.read_csv(io.StringIO(repeated.stdout), sep="\t").loc[0, "loci"] <= 45


def test_missing_or_few_positions_are_refused_with_a_remedy(network, places):
    with pytest.raises(santa.SantaError, match=r"needs each gene's position.*BED"):
        near(network, network.ids[:9], null="rotate")
    with pytest.raises(santa.SantaError, match=r"Only 100 of 900.*aliases"):
        near(network, network.ids[:9], null="rotate", positions=places[:100])


def test_rewired_networks_keep_degrees_and_little_else(network):
    pytest.importorskip("graph_tool")
    first, second = rewired(network, 2, 0)
    pairs = [set(map(frozenset, each.edges.tolist())) for each in (network, first, second)]
    assert (second.degree == network.degree).all()
    assert len(pairs[2]) == network.n_edges
    assert len(pairs[0] & pairs[1]) < 0.1 * network.n_edges
    sets = {"family": network.ids[:12], "scattered": network.ids[::70]}
    options = {"null": "rewire", "permutations": 39}
    table = santa.annotate(network, sets, short_range=True, **options).set_index("name")
    assert table.loc["family", "p_module"] == 1 / 40 < 0.05 < table.loc["scattered", "p_module"]
    result = near(network, sets["family"], **options)
    assert result.z_module == pytest.approx(table.loc["family", "z_module"])
    by_degree = (network.degree[:12].sum() ** 2 - (network.degree[:12] ** 2).sum()) / 4
    assert result.edges_expected == pytest.approx(by_degree / network.n_edges, rel=0.4)
    assert "rewired" in santa.methods_text(santa.Analysis.of(result))


def test_signed_data_give_two_rows_with_q_values(network, tmp_path, santa_cli):
    change = np.random.default_rng(0).normal(size=N)
    change[:18] = -6
    pd.DataFrame({"gene": network.ids, "logFC": change}).to_csv(tmp_path / "de.csv", index=False)
    edges = pd.DataFrame(network.ids.to_numpy()[network.edges], columns=["source", "target"])
    edges.to_csv(tmp_path / "net.csv", index=False)
    options = "--column", "logFC", "--transform", "signed", "--short-range"
    result = santa_cli("knet", tmp_path / "net.csv", tmp_path / "de.csv", *options)
    table = pd.read_csv(io.StringIO(result.stdout), sep="\t", index_col="name")
    assert table.loc["logFC (down)", "q_module"] < 0.01 < table.loc["logFC (up)", "q_module"]
    assert "The lowest negative values of 'logFC (down)' cluster" in result.stderr
