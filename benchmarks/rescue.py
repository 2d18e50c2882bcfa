"""How many genes rescue finds, and how many of them are false, at a stated rate of 0.1.

The genes of one set get z + 2.5, and all others noise. FOLDER holds the files named below.

    ./run python benchmarks/rescue.py FOLDER [--runs 50] [--only string]
"""

import argparse
import warnings
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import poisson

import santa_graphtool as santa
from santa_graphtool.analyses.rescue.assumptions import inflation
from santa_graphtool.analyses.rescue.neighbours import Neighbours
from santa_graphtool.analyses.rescue.weighting import adjusted

NETWORKS = {"string": "string11.5-700.tsv.gz", "cheng": "cheng2019-interactome.tsv.gz"}
COLLECTIONS = {
    "Orphanet": "orphanet-groups.gmt.gz",
    "Reactome": "reactome.gmt",
    "Menche": "menche2015-diseases.gmt",
}
SHIFT, FDR = 2.5, 0.1


def experiments(
    network: santa.Network, folder: Path, runs: int, is_main: bool
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each one's kind, real genes and p-values. Each kind has its own stream of noise."""
    n, sets = network.n_nodes, {}
    for name, file in COLLECTIONS.items():
        limits = {"min_size": 50, "max_size": 600, "aliases": folder / "gene-ids.tsv"}
        sets[name] = list(santa.match_sets(network, folder / file, **limits).members.values())
    faults = ["two-sided", "discrete", "inflated"] if is_main else []
    for number, kind in enumerate([*COLLECTIONS, "random genes", "no signal", *faults]):
        rng, groups = np.random.default_rng(number), sets.get(kind, sets["Orphanet"])
        for group in np.resize(rng.permutation(len(groups)), runs):
            real = np.isin(np.arange(n), groups[group]) & (kind != "no signal")
            real = rng.permutation(real) if kind == "random genes" else real
            z = rng.normal(size=n) * (1.15 if kind == "inflated" else 1) + SHIFT * real
            p = 2 * ndtr(-abs(z)) if kind in ("two-sided", "inflated") else ndtr(-z)
            if kind == "discrete":
                expected = rng.uniform(0.2, 3, n)
                p = poisson.sf(poisson.isf(p, expected) - 1, expected)
            yield kind, real, p


def outcome(network: santa.Network, real: np.ndarray, p: np.ndarray) -> dict[str, float]:
    """By rescue's own steps. Its table, which names each gene's neighbours, takes much longer."""
    support = Neighbours(network, None).support(p, np.ones(len(p), dtype=bool))
    alone, weighted = (q <= FDR for q in adjusted(p, support, network.degree * 1.0)[1:])
    row = {"warned": inflation(p) > 1}
    for name, passes in {"alone": alone, "network": weighted, "rescued": weighted & ~alone}.items():
        row[f"found {name}"] = (passes & real).sum() / max(real.sum(), 1)
        row[f"false {name}"] = (passes & ~real).sum() / max(passes.sum(), 1)
    return row


def linked_loci(network: santa.Network, folder: Path, runs: int) -> None:
    """Real GWAS scores, shifted along the genome, keep their loci and lose their biology."""
    scores = santa.align_weights(
        network,
        folder / "schizophrenia.genes.out.gz",
        column="P",
        transform="neglog10",
        aliases=folder / "gene-ids.tsv",
    )
    genes = scores.columns[["CHR", "START", "P"]].dropna().sort_values(["CHR", "START"])
    shifts = np.random.default_rng(0).integers(500, len(genes) - 500, runs)
    for name, positions in (("with positions", genes), ("without", None)):
        rescued = np.array(
            [
                santa.rescue(
                    network, pd.Series(np.roll(genes["P"], shift), genes.index), positions=positions
                )["rescued"].sum()
                for shift in (0, *shifts)
            ]
        )
        print(
            f"Schizophrenia, {name}: {rescued[0]} rescued; shifted, some are rescued in "
            f"{np.count_nonzero(rescued[1:])} of {runs} runs."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--only", choices=[*NETWORKS, "loci"])
    options = parser.parse_args()
    warnings.simplefilter("ignore", santa.SantaWarning)
    if options.only in (None, "loci"):
        linked_loci(santa.read_network(options.folder / NETWORKS["string"]), options.folder, 20)
    for name in (each for each in NETWORKS if options.only in (None, each)):
        network = santa.read_network(options.folder / NETWORKS[name])
        made = experiments(network, options.folder, options.runs, name == "string")
        print(f"\n{name}\n| signal | alone | with neighbours | times | rescued only | warned |")
        for kind, group in groupby(made, key=lambda each: each[0]):
            runs = pd.DataFrame(outcome(network, real, p) for _, real, p in group)
            mean = runs.mean(numeric_only=True)
            print(
                f"| {kind} | {mean['found alone']:.0%} ({mean['false alone']:.2f}) "
                f"| {mean['found network']:.0%} ({mean['false network']:.3f} ± "
                f"{runs['false network'].sem():.3f}) "
                f"| {mean['found network'] / (mean['found alone'] or np.nan):.2f} "
                f"| {mean['false rescued']:.2f} | {mean['warned']:.0%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
