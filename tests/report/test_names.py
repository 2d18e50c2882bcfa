"""Results speak the user's names, and recommend only what passes."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.analyses.knode.words import ranking_verdict
from santa_graphtool.io.inputs import as_aliases
from santa_graphtool.model.labels import with_symbols
from santa_graphtool.report.inputs import coverage


def chain(*ids, **options):
    return santa.Network.from_arrays(ids, [(i, i + 1) for i in range(len(ids) - 1)], **options)


def labels(network, aliases):
    labelled = with_symbols(network, as_aliases(aliases))
    return dict(zip(labelled.ids, labelled.labels, strict=True))


@pytest.mark.parametrize(
    "ids",
    [
        ("7157", "1956", "3"),
        ("P04637", "P00533", "Q9Y6K9"),
        ("ENSG00000141510", "ENSG00000146648", "ENSG00000000003"),
    ],
)
def test_the_symbol_is_chosen_from_a_genes_names(tmp_path, ids):
    (tmp_path / "ids.tsv").write_text(
        "synonyms\tuniprot\tensembl\tsymbol\tentrez\n"
        "LFS1|p53\tP04637\tENSG00000141510\tTP53\t7157\n"
        "ERBB1\tP00533\tENSG00000146648\tEGFR\t1956\n"
    )
    assert labels(chain(*ids), tmp_path / "ids.tsv") == dict(
        zip(ids, ("TP53", "EGFR", ids[2]), strict=True)
    )


def test_readable_ids_and_given_labels_stay():
    assert labels(chain("TP53", "EGFR"), {"TP53": "p53"}) == {"TP53": "TP53", "EGFR": "EGFR"}
    mine = chain("1", "2", node_table=pd.DataFrame({"label": ["one", "two"]}, index=["1", "2"]))
    assert labels(mine, {"1": "A1BG"}) == {"1": "one", "2": "two"}
    assert labels(chain("YKR026C", "YAL002W"), {"GCN3": "YKR026C"})["YKR026C"] == "GCN3"


def ranking(q):
    names = ["HIT", "UBC", "ABITRAM", "IL12RB1", "STAT1"]
    table = pd.DataFrame({"node": range(5), "label": names, "hit": np.arange(5) == 0})
    return ranking_verdict(table.assign(p_matched=q, q_matched=q), "crohn", "two-step", "degree")


def test_a_verdict_names_only_candidates_that_pass():
    text = ranking([0.001, 1, 0.42, 0.01, 0.05])
    assert "2 new candidates lie closer" in text
    assert text.endswith(": IL12RB1 and STAT1. IL12RB1 ranks below 2 new genes that do not pass.")
    assert "UBC" not in text
    nothing = ranking([0.001, 1, 0.42, 0.06, 0.051])
    assert "none is recommended" in nothing
    assert "IL12RB1" not in nothing
    assert "None was tested" in ranking(np.nan)


@pytest.fixture(scope="module")
def screen(tmp_path_factory):
    """A network of numbers, their symbols, and a table by symbol whose hits are in a clique."""
    folder = tmp_path_factory.mktemp("screen")
    pairs = [(i, (i + 1) % 120) for i in range(120)] + [(a, b) for a in range(9) for b in range(a)]
    (folder / "net.tsv").write_text("a\tb\n" + "".join(f"{a + 500}\t{b + 500}\n" for a, b in pairs))
    genes = pd.DataFrame({"symbol": [f"SYM{i}" for i in range(120)], "entrez": range(500, 620)})
    genes.to_csv(folder / "ids.csv", index=False)
    table = genes[["symbol"]].assign(
        padj=np.where(genes.index < 7, 0.001, 0.5), logFC=genes.index % 5 - 2.0, score=genes.index
    )
    table.to_csv(folder / "screen.csv", index=False)
    return folder


def run(santa_cli, screen, command, *options, **how):
    files = (screen / "net.tsv", screen / "screen.csv", "--aliases", screen / "ids.csv")
    return santa_cli(command, *files, "--hits", "padj<0.05", "--permutations", 200, *options, **how)


def test_symbols_given_through_aliases_come_out_as_symbols(santa_cli, screen):
    done = run(santa_cli, screen, "knode", "--new-only", "--plot", screen / "a.svg")
    first = pd.read_csv(io.StringIO(done.stdout), sep="\t").iloc[0]
    assert first["label"] == f"SYM{first['node'] - 500}"
    assert first["nearest_labels"].startswith("SYM")
    assert re.search("led by SYM7, SYM8", done.stderr)
    drawn = re.findall(r">([^<]*)</text>", (screen / "a.svg").read_text())
    assert "SYM0" in drawn
    assert not any(text.isdigit() for text in drawn)


@pytest.mark.parametrize(
    ("options", "added"),
    [
        (["--keep-columns", "score,logFC"], ["your_score", "logFC"]),
        (["--keep-columns"], ["padj", "logFC", "your_score"]),
        (["--color-by", "logFC"], ["logFC"]),
    ],
)
def test_the_users_columns_follow_their_genes(santa_cli, screen, options, added):
    table = pd.read_csv(io.StringIO(run(santa_cli, screen, "knode", *options).stdout), sep="\t")
    assert table.columns[-len(added) :].tolist() == added
    assert table["logFC"].tolist() == ((table["node"] - 500) % 5 - 2).tolist()


def test_a_column_that_is_not_there_is_refused(santa_cli, screen):
    done = run(santa_cli, screen, "knode", "--color-by", "logfc", status=2)
    assert "Did you mean 'logFC'?" in done.output
    with pytest.raises(santa.SantaError, match="Give them as a table"):
        santa.knode(chain("a", "b", "c"), ["a"], keep_columns="logFC")


def test_aliases_give_symbols_in_python_too(screen):
    network, genes = santa.read_network(screen / "net.tsv"), [f"SYM{i}" for i in range(7)]
    options = {"aliases": screen / "ids.csv", "permutations": 100}
    assert "SYM7" in santa.knode(network, genes, **options).attrs["verdict"]
    found = santa.study(network, genes, **options)
    assert "SYM7" in found.verdict
    assert found.modules.genes["label"].str.startswith("SYM").all()
    assert found.table["label"].str.startswith("SYM").all()


def test_a_table_says_how_many_of_its_hits_were_lost(screen):
    table = pd.DataFrame({"padj": [0.01] * 4 + [0.5] * 3}, [500, 501, 502, 9, 503, 504, 8])
    weights = santa.make_weights(table, hits="padj<0.05")
    result = santa.knet(santa.read_network(screen / "net.tsv"), weights, permutations=0)
    assert coverage(result.provenance) == [
        "5 of 7 genes of your table matched the network.",
        "Among the hits of “padj<0.05”, 1 did not.",
    ]
