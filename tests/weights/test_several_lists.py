"""One table that gives several weights: both directions, and the markers of each cluster."""

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from tests.weights.helpers import SYMBOLS, measured, path_network, positive

GENES = SYMBOLS[:6]
CHANGES = pd.DataFrame(
    {
        "gene": GENES,
        "logFC": [2.0, -1.5, 0.5, -0.25, 3.0, -4.0],
        "padj": [0.01, 0.01, 0.5, 0.5, 0.02, 0.03],
        "CHR": ["17", "17", "7", "8", "X", "10"],
    }
)
SEURAT = (
    '"","p_val","avg_log2FC","p_val_adj","cluster","gene"\n'
    '"TP53",1e-9,2,1e-6,"0","TP53"\n"MYC",1e-8,1,1e-5,"0","MYC"\n"ATM",0.01,-1,1,"0","ATM"\n'
    '"KRAS",1e-9,3,1e-6,"1","KRAS"\n"MYC.1",1e-7,-0.5,1e-4,"1","MYC"\n'
)


def aligned(source, **options):
    found = santa.read_weight_lists(source, **options)
    return {each.name: santa.align_weights(path_network(), each) for each in found}


def positives(source, **options):
    return {name: positive(each) for name, each in aligned(source, **options).items()}


def test_signed_is_up_and_down():
    assert positives(CHANGES, columns="logFC", transform="signed") == {
        "logFC (up)": {"TP53": 2.0, "EGFR": 0.5, "KRAS": 3.0},
        "logFC (down)": {"BRCA1": 1.5, "MYC": 0.25, "PTEN": 4.0},
    }
    assert santa.make_weights(CHANGES, column="logFC", transform="down").name == "logFC (down)"


def test_signed_divides_the_hits():
    sets = aligned(CHANGES, hits="padj<0.05", transform="signed")
    assert {*positive(sets["padj<0.05 (down)"])} == {"BRCA1", "PTEN"}
    assert len(measured(sets["padj<0.05 (up)"])) == 6
    up = aligned(CHANGES, columns="logFC", hits="padj<0.05", transform="signed")["logFC (up)"]
    assert {*up.network.ids[up.hits]} == {"TP53", "KRAS"}


def test_signed_needs_signs_and_a_function_that_returns_several():
    with pytest.raises(santa.SantaError, match="both sides of 0"):
        aligned(CHANGES, columns="padj", transform="signed")
    with pytest.raises(santa.SantaError, match=r"--transform down.*read_weight_lists"):
        santa.make_weights(CHANGES, column="logFC", transform="signed")


def test_other_columns_come_from_the_row_that_gave_the_weight():
    again = pd.DataFrame([["TP53", -5.0, 0.9, "Y"]], columns=CHANGES.columns)
    table = pd.concat([CHANGES, again], ignore_index=True)
    columns = aligned(table, columns="logFC", transform="abs")["logFC"].columns
    assert columns.loc["TP53", ["logFC", "padj", "CHR"]].tolist() == [-5.0, 0.9, "Y"]
    assert columns.loc["KRAS", "CHR"] == "X"
    assert columns.loc["ATM"].isna().all()


def test_seurat_gives_a_list_or_a_column_a_cluster(write):
    path = write(SEURAT, "markers.csv")
    assert positives(path) == {
        "cluster 0": {"TP53": 1, "MYC": 1, "ATM": 1},
        "cluster 1": {"KRAS": 1, "MYC": 1},
    }
    hits = aligned(path, hits="p_val_adj<0.05")["cluster 0: p_val_adj<0.05"]
    assert {*positive(hits)} == {"TP53", "MYC"}
    assert hits.measured.all()
    assert positives(path, columns="avg_log2FC", transform="abs", hits="cluster=1") == {
        "cluster 1: avg_log2FC": {"KRAS": 3, "MYC": 0.5}
    }
    assert santa.read_gene_sets(path)["1"] == ("KRAS", "MYC")
    with pytest.raises(santa.SantaError, match="--where cluster=0"):
        santa.read_weights(path)


@pytest.mark.parametrize("form", ["long", "wide", "short names"])
def test_scanpy(write, form):
    parts = {
        "T cell": pd.DataFrame({"names": GENES, "pvals": np.geomspace(1e-6, 0.1, 6)}),
        "B": pd.DataFrame({"names": GENES[::-1], "pvals": np.geomspace(1e-6, 0.1, 6)}),
    }
    if form == "long":
        table = pd.concat(parts, names=["group"]).reset_index(0).reset_index(drop=True)
    else:
        end = None if form == "wide" else 1
        table = pd.DataFrame(
            {f"{g}_{key[:end]}": part[key] for g, part in parts.items() for key in part}
        )
    path = write(table.to_csv(), "markers.csv")
    found = positives(path, columns="pvals", transform="neglog10")
    assert (
        found["group T cell: pvals"]["TP53"] == found["group B: pvals"]["PTEN"] == pytest.approx(6)
    )
    hits = aligned(path, hits="pvals<2e-5")["group B: pvals<2e-5"]
    assert measured(hits) == dict(zip(GENES, [0, 0, 0, 0, 1, 1], strict=True))
