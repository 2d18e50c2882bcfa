"""The overview of several lists, and the shared network of two, on studies with known answers.

Prints the figures of docs/several-lists.md and of the shared network in docs/between.md. DATA holds
studies/, human/, yeast-go/ and string-12/. With --figures, each study's figures are saved there.

    ./run python benchmarks/several_lists.py DATA [--only pbmc|dna|preys|shuffled|shared]
"""

import argparse
import functools
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import santa_graphtool as santa
from santa_graphtool.analyses.modules.overview import overview_table
from santa_graphtool.report.figures import all_figures

MARKERS = {"hits": ["p_val_adj<0.01", "avg_log2FC>1"], "threads": 1}
# A gene of each cell type, and Seurat's clusters for that type.
CELL_TYPES = {"B": ("CD79A", "3"), "T": ("CD3D", "024"), "monocyte": ("NCF2", "15")}
CELL_TYPES["platelet"] = "ITGA2B", "8"
DRUGS = [f"{name} (down)" for name in ("cisplatin", "4NQO", "psoralen", "CPT", "CPT20")]


@functools.cache
def human(data: Path) -> santa.Network:
    return santa.read_network(data / "human/string11.5-700.tsv.gz")


def reactome(data: Path) -> dict:
    return {"sets": data / "human/reactome.gmt", "aliases": data / "human/gene-ids.tsv"}


@functools.cache
def yeast(data: Path) -> santa.Network:
    links = data / "string-12/4932.protein.physical.links.v12.0.txt.gz"
    names = data / "string-12/4932.protein.info.v12.0.txt.gz"
    return santa.read_network(links, min_edge_score=700, labels=names)


def holding(result: santa.Result, *genes: str) -> pd.DataFrame:
    """The rows of the groups that have any of these genes."""
    table = result.extras["overview"]
    labels = table.get("gene_labels", table["genes"]).str.split(";")
    return table[labels.map(lambda own: bool(set(own) & set(genes)))]


def pbmc(data: Path) -> santa.Result:
    markers = data / "studies/pbmc-markers.rda"
    result = santa.modules(human(data), markers, color_by="avg_log2FC", **MARKERS, **reactome(data))
    start = time.process_time()
    overview_table(result)
    print(f"The overview takes {time.process_time() - start:.2f} s of CPU time.")
    for kind, (gene, clusters) in CELL_TYPES.items():
        for _, rows in holding(result, gene).query("q_matched <= 0.05").groupby("group"):
            passing = "".join(rows["name"].str.extract(r"(\d+)")[0])
            print(f"{kind} cells are {clusters}; a group with {gene} passes in {passing}")
    return result


def dna(data: Path) -> santa.Result:
    result = santa.modules(
        yeast(data),
        data / "studies/dna-damage-profiles.tsv.gz",
        all_columns=True,
        transform="down",
        sets=data / "yeast-go/yeast-go.gmt.gz",
        threads=1,
    )
    for _, rows in holding(result, "RAD4", "RAD10", "RAD14").groupby("group"):
        print(*rows[["term_description", "gene_labels"]].iloc[0])
        shown = rows.set_index("name").loc[DRUGS, ["hits", "p_matched", "q_matched", "found"]]
        print(shown.to_string())
    return result


def preys(data: Path) -> santa.Result:
    table = data / "studies/sars-cov-2-preys.csv"
    result = santa.modules(human(data), table, split_by="SARS", threads=1, **reactome(data))
    print(holding(result, "PRIM1").query("hits > 0")[["genes", "name", "q_matched"]].to_string())
    return result


def shuffled(data: Path) -> None:
    """Real lists give the groups. Beside them stand copies, shuffled among genes of like degree."""
    rng = np.random.default_rng(0)
    profiles = {"all_columns": True, "transform": "down"}
    for title, network, file, options, copies in (
        ("PBMC", human(data), "pbmc-markers.rda", MARKERS, 4),
        ("DNA damage", yeast(data), "dna-damage-profiles.tsv.gz", profiles, 3),
    ):
        real = santa.Result.of(
            santa.knet(
                network, data / "studies" / file, permutations=0, short_range=True, **options
            )
        ).weights
        lists = list(real)
        for number, given in enumerate(real * copies):
            values = given.to_series().dropna()
            degree = pd.Series(network.degree[given.measured]).rank(method="first")
            bins = pd.qcut(degree, 40, labels=False).to_numpy()
            mixed = values.groupby(bins).transform(lambda own: rng.permutation(own.to_numpy()))
            lists.append(santa.align_weights(network, mixed, name=f"shuffled {number}"))
        table = santa.modules(network, lists, permutations=100, threads=1).overview
        cells = table[table["name"].str.startswith("shuffled")]
        print(
            f"{title}: {len(cells):,} cells of {len(real) * copies} shuffled lists; "
            f"{(cells['p_matched'] <= 0.05).mean():.1%} pass p_matched, "
            f"{(cells['q_matched'] <= 0.05).mean():.1%} q_matched",
            flush=True,
        )


def shared(data: Path) -> santa.Result:
    network = santa.read_network(data / "human/cheng2019-interactome.tsv.gz")
    lists = (data / f"studies/{name}.txt" for name in ("autism", "heart-defects"))
    options = {"aliases": data / "human/gene-ids.tsv", "threads": 1}
    table = santa.between(
        network, *lists, sets_for_names=data / "human/go-bp-direct.gmt.gz", **options
    )
    return santa.Result.of(table)


def main() -> None:
    studies = {each.__name__: each for each in (dna, shared, pbmc, preys, shuffled)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=studies, nargs="+", default=list(studies))
    parser.add_argument("--figures", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", santa.SantaWarning)
    for name in options.only:
        print(f"\n{name}", flush=True)
        if result := studies[name](options.data):
            print(result.verdict, flush=True)
            for each in all_figures(result)[:3] if options.figures else ():
                each.figure.savefig(options.figures / f"{name}-{each.name}.png", dpi=160)


if __name__ == "__main__":
    main()
