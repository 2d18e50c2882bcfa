"""Held-out recovery of each score, on the sets that two-step was tuned on and on others.

Prints the tables of docs/ranking.md. FOLDER holds the files named in DATA.

    ./run python benchmarks/ranking_recovery.py FOLDER [--only menche] [--seed 0]
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import santa_graphtool as santa

DATA = {
    "orphanet-string": ("string11.5-700.tsv.gz", "orphanet-groups.gmt.gz"),
    "menche-string": ("string11.5-700.tsv.gz", "menche2015-diseases.gmt"),
    "menche": ("menche2015-interactome.tsv.gz", "menche2015-diseases.gmt"),
    "reactome": ("cheng2019-interactome.tsv.gz", "reactome.gmt"),
}
# Each row is compared with the first score.
ON_STRING = ("symmetric-walk", "learned", "two-step", "walk", "degree")
ELSEWHERE = ("walk", "two-step", "local", "knode", "degree")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=DATA)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    for name in [options.only] if options.only else DATA:
        network_file, sets_file = (options.folder / each for each in DATA[name])
        network = santa.read_network(network_file)
        scores = ON_STRING if name.endswith("string") else ELSEWHERE
        started = time.process_time()
        table = santa.validate(
            network,
            santa.read_gene_sets(sets_file),
            rank_by=scores,
            aliases=options.folder / "gene-ids.tsv" if name == "menche-string" else None,
            min_size=20,
            max_size=600 if name == "orphanet-string" else 300,
            per_set=True,
            seed=options.seed,
            threads=options.threads,
        )
        seconds = time.process_time() - started
        print(f"\n{name}: {network}, {table['name'].nunique()} sets, {seconds:.0f} CPU seconds")
        show(table, scores[0])


def show(table: pd.DataFrame, rival: str) -> None:
    recall = table.pivot(index="name", columns="rank_by", values="recall_100")
    auroc = table.groupby("rank_by")["auroc"].mean()
    resampled = np.random.default_rng(0).integers(len(recall), size=(2000, len(recall)))
    means = {name: recall[name].to_numpy()[resampled].mean(axis=1) for name in recall}
    print(f"| score | top 100 | times `{rival}` | AUROC |\n| --- | --- | --- | --- |")
    for name, mean in recall.mean().sort_values(ascending=False).items():
        low, high = stats.t.interval(0.95, len(recall) - 1, mean, recall[name].sem())
        ratio_low, ratio_high = np.quantile(means[name] / means[rival], [0.025, 0.975])
        print(
            f"| `{name}` | {mean:.1%} ({low:.1%} to {high:.1%}) "
            f"| {mean / recall[rival].mean():.2f} ({ratio_low:.2f} to {ratio_high:.2f}) "
            f"| {auroc[name]:.3f} |"
        )


if __name__ == "__main__":
    main()
