import csv

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.io.gene_file import GeneFile
from santa_graphtool.io.input_file import InputFile
from santa_graphtool.io.inspection import describe_genes


def test_counts_of_real_files(shared):
    folder = shared / "data" / "formats"
    with (folder / "expected.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["distinct_ids"]]
    assert len(rows) == 15
    for row in rows:
        found = describe_genes(
            GeneFile(InputFile(folder / row["file"]), sheet="Global net. cluster gene list")
        )
        expected = {"sets": row["sets"], "ids": row["distinct_ids"], "rows": row["rows"]}
        assert {key: str(found.get(key, "")) for key in expected} == expected, row["file"]


@pytest.mark.parametrize(
    ("name", "ids", "column", "separator"),
    [
        ("deseq2_results.csv", "X", "padj", ","),
        ("edgeR_human_calls.tsv", "gene_id", "PValue", "\t"),
        ("limma_GDS289.tsv", "Symbol", "P.Value", "\t"),
        ("rra.gene_summary.txt", "id", "neg|p-value", "\t"),
        ("ieu-a-298.genes.out", "GENE", "P", r"\s+"),
    ],
)
def test_result_tables_agree_with_pandas(shared, name, ids, column, separator):
    path = shared / "data" / "formats" / name
    expected = pd.read_csv(path, sep=separator, dtype={ids: str}, float_precision="round_trip")
    found = santa.read_weights(path, column=column, transform="neglog10").to_series()
    assert found.index.tolist() == expected[ids].tolist()
    np.testing.assert_array_equal(found, -np.log10(expected[column]))


def test_the_gaf_with_the_obo_gives_the_sets_of_the_gmt(shared):
    go, paper = shared / "data" / "yeast-go", shared / "data" / "paper"
    gmt = santa.read_gene_sets(go / "yeast-go.gmt.gz")
    gaf = santa.read_gene_sets(go / "gene_association.sgd.gz", ontology=go / "gene_ontology.obo.gz")
    for name in ("bandyopadhyay-treated", "srivas-high", "costanzo-raw"):
        network = santa.read_network(paper / f"{name}.edges.tsv", nodes=paper / f"{name}.nodes.tsv")
        expected, found = (
            santa.match_sets(network, sets, min_size=1, max_size=10_000) for sets in (gmt, gaf)
        )
        assert len(expected.members) > 2000
        assert found.descriptions == expected.descriptions
        assert all(np.array_equal(found.members[k], v) for k, v in expected.members.items())


def test_lists_packed_into_cells(shared):
    human = shared / "data" / "human"
    table = santa.read_gene_sets(human / "menche2015-disease-genes.tsv")
    gmt = santa.read_gene_sets(human / "menche2015-diseases.gmt")
    assert {k: set(v) for k, v in table.items()} == {k: set(v) for k, v in gmt.items()}
