"""Held-out Menche disease genes in the top 100, on several networks together.

Prints the table of docs/between.md. DATA holds the folders human/ and paper/ with the files named
below: four networks, Reactome, GO, and gene-ids.tsv, which joins Entrez and Ensembl ids.

    ./run python benchmarks/several_networks.py DATA [--every 1] [--seed 0]
"""

import argparse
import time
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import santa_graphtool as santa
from santa_graphtool.analyses.validate.recovery import Recovery, on_one_network, on_several
from santa_graphtool.model.union import NetworkUnion

NETWORKS = {
    "Menche": "human/menche2015-interactome.tsv.gz",
    "Cheng": "human/cheng2019-interactome.tsv.gz",
    "HumanNet": "paper/humannet.edges.tsv",
    "IntAct": "paper/intact.edges.tsv",
}
COLLECTIONS = {"Reactome": "human/reactome.gmt", "GO": "human/go-bp-direct.gmt.gz"}


def shuffled(network: santa.Network, rng: np.random.Generator) -> santa.Network:
    """The same shape, with no biology."""
    return santa.Network.from_arrays(rng.permutation(network.ids), network.edges)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--every", type=int, default=1, help="use every so-manyth disease")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", santa.SantaWarning)
    aliases = santa.read_aliases(options.data / "human/gene-ids.tsv")
    four = {name: santa.read_network(options.data / file) for name, file in NETWORKS.items()}
    sets = {name: santa.read_gene_sets(options.data / file) for name, file in COLLECTIONS.items()}
    rng = np.random.default_rng(options.seed)
    noise = {f"shuffled {name}": shuffled(four[name], rng) for name in ("Menche", "Cheng")}
    diseases = santa.read_gene_sets(options.data / "human/menche2015-diseases.gmt")
    print("| networks | diseases | combined | best alone | walk, merged | times the walk |")
    print("| --- | --- | --- | --- | --- | --- |")
    # The collections bring genes of their own, which changes the diseases too.
    same_genes = santa.combine_networks(four, aliases=aliases).ids
    for title, networks, background in (
        ("The four", four, None),
        ("With two shuffled", four | noise, None),
        ("With Reactome and GO, on the same genes", four | sets, same_genes),
        ("With Reactome and GO, and their genes", four | sets, None),
    ):
        started = time.process_time()
        union = NetworkUnion.of(networks, aliases)
        matched = santa.match_sets(
            union.network, diseases, min_size=20, max_size=300, background=background
        )
        members = dict(list(matched.members.items())[:: options.every])
        measure = partial(recalls, replace(matched, members=members), seed=options.seed)
        # As validate does, but without a walk on each network alone, which takes far longer.
        combined, *alone = measure(on_several(union, matched.measured, ["two-step"]))
        [walk] = measure(on_one_network(union.network, None, matched.measured, ["walk"]))
        best = f"{max(alone):.1%} ({list(networks)[np.argmax(alone)]})"
        cells = [
            title,
            len(members),
            f"{combined:.1%}",
            best,
            f"{walk:.1%}",
            f"{combined / walk:.2f}",
        ]
        print("|", " | ".join(map(str, cells)), f"| {time.process_time() - started:.0f} CPU s")


def recalls(sets: santa.MatchedSets, ranker, seed: int) -> np.ndarray:
    """For each score, the mean over sets of the mean over folds."""
    recovery = Recovery(sets.network, ranker, sets.measured, 5, seed)
    by_set = []
    for row in map(recovery, sets.members.values()):
        sizes = np.bincount(row["fold"])
        by_set.append([np.mean(np.bincount(row["fold"], r) / sizes) for r in row["recall_100"]])
    return np.mean(by_set, axis=0)


if __name__ == "__main__":
    main()
