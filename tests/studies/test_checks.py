"""A study checks gene length, annotation and loci, and says how its parts fit together."""

import itertools

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.io.positions import as_genome

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")
FEW = {"permutations": 199, "short_range": True}
N, SPECIAL = 1000, 100


@pytest.fixture(scope="module")
def world():
    """Every gene has 4 links. The first 100 link among themselves, and are long and famous."""
    rng = np.random.default_rng(0)

    def rings(nodes):
        orders = [rng.permutation(nodes) for _ in range(2)]
        return [edge for order in orders for edge in zip(order, np.roll(order, 1), strict=True)]

    edges = [*rings(np.arange(SPECIAL)), *rings(np.arange(SPECIAL, N))]
    edges += itertools.combinations(range(500, 506), 2)
    network = santa.Network.from_arrays([f"g{i:03}" for i in range(N)], edges)
    length = rng.uniform(1e3, 2e3, N) + 1e5 * (np.arange(N) < SPECIAL)
    return network, length, list(network.ids[rng.choice(SPECIAL, 25, replace=False)])


def positions(network, length, start=None):
    start = np.random.default_rng(1).permutation(N) * 3e6 if start is None else start
    return pd.DataFrame({"chr": 1, "start": start, "end": start + length}, network.ids)


def outcomes(study):
    return study.extras["checks"].set_index("check")["outcome"].to_dict()


def test_length_is_enough_to_explain_a_list_of_long_genes(world):
    network, length, long_genes = world
    study = santa.study(network, long_genes, positions=positions(network, length), **FEW)
    assert study.clustering.p_module < 0.01
    assert outcomes(study) == {
        "gene length": "enough to explain",
        "annotation": "no data",
        "loci": "not unusual",
    }
    assert "unusually long genes, which is enough to explain their clustering" in study.verdict
    assert "no data to check how well studied the genes are" in study.verdict
    assert "a large collection with sets=FILE" in study.verdict
    assert "gene length (from" in santa.methods_text(study)
    row = study.extras["checks"].iloc[0]
    assert row["in_hits"] == pytest.approx(length[network.ids.isin(long_genes)].mean() + 1)


def test_a_real_module_of_long_genes_holds(world):
    network, length, _ = world
    longer = length + 5e4 * (np.arange(N) % 500 < 100)
    hits = network.ids.isin(network.ids[500:506])
    table = pd.DataFrame({"gene": network.ids, "hit": hits * 1, "Gene length": longer})
    study = santa.study(network, table, hits="hit>0", **FEW)
    row = study.extras["checks"].iloc[0]
    assert (row["outcome"], row["source"]) == ("holds", "the column 'Gene length'")
    assert "The findings hold after allowing for gene length." in study.verdict


def test_fame_is_counted_from_a_large_collection_only(world):
    network, _, famous = world
    rng, chances = np.random.default_rng(0), 1 + 30.0 * (np.arange(N) < SPECIAL)
    sets = {
        f"s{i}": rng.choice(network.ids, 20, False, chances / chances.sum()) for i in range(150)
    }
    study = santa.study(network, famous, sets=sets, **FEW)
    assert "unusually well annotated, which is enough to explain their clustering" in study.verdict
    few = santa.study(network, famous, sets=dict(list(sets.items())[:5]), **FEW)
    assert outcomes(few)["annotation"] == "no data"


def test_a_locus_explains_its_module_unless_it_had_one_vote(world, tmp_path):
    network, _, _ = world
    start = np.arange(N) * 3e6
    start[500:506] = start[500] + np.arange(6) * 1e5
    how = {"positions": positions(network, 1e3, start), **FEW}
    study = santa.study(network, network.ids[500:506], **how)
    assert "crowd into few loci, which is enough to explain their clustering" in study.verdict
    assert "and module 1." in study.verdict
    santa.write_table(study, tmp_path / "study.json")
    assert "enough to explain" in santa.report_html(santa.read_result(tmp_path / "study.json"))
    once = santa.study(network, network.ids[500:506], one_per_locus=True, **how)
    assert once.modules.table.empty and outcomes(once)["loci"] == "already allowed for"


def test_a_module_in_a_list_that_does_not_cluster_is_reconciled():
    grid = santa.simulate_grid(40, 40)
    clique = list(itertools.combinations(range(0, 12, 2), 2))
    network = santa.Network.from_arrays(grid.ids, [*grid.edges.tolist(), *clique])
    # Every third row and column, so that the other genes are further apart than chance has them.
    apart = [40 * row + column for row in range(3, 40, 3) for column in range(0, 40, 3)]
    study = santa.study(network, network.ids[[*range(0, 12, 2), *apart]], **FEW)
    assert study.clustering.p_module > 0.05 and len(study.modules.all_modules)
    assert "Claim the module, and not that the list clusters." in study.verdict


def test_a_column_of_counts_is_never_taken_for_the_genes():
    network = santa.Network.from_arrays(range(50), [(i, i + 1) for i in range(49)])
    genes = [f"ENSG{i:011}" for i in range(300)]
    table = pd.DataFrame(
        {"gene": genes, "chr": 1, "start": range(300), "snps": np.arange(300) % 50}
    )
    with pytest.raises(santa.SantaError, match="No gene of the given positions"):
        as_genome(table.set_index("gene"), network)


@pytest.mark.parametrize(
    "line",
    [
        "chr1\t{start}\t{end}\t{gene}",
        "{gene}\t1\t{start}\t{end}\t+",
        'chr1\tx\tgene\t{start}\t{end}\t.\t+\t.\tgene_id "{gene}";',
    ],
)
def test_each_file_of_positions_gives_lengths(world, tmp_path, line):
    network = world[0]
    rows = [
        line.format(gene=g, start=1000 * i + 1, end=1001 * i + 9) for i, g in enumerate(network.ids)
    ]
    (tmp_path / "places.txt").write_text("\n".join(rows))
    assert as_genome(tmp_path / "places.txt", network).lengths.tolist() == list(range(9, N + 9))
