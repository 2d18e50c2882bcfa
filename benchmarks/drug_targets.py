"""Drug targets in the top 20, by the protocol of Picart-Armada et al. (2019).

All nodes are cut into three folds, and complexes that share a gene stay in one. Each fold is ranked
from the targets in the other two. FOLDER holds the drug-targets-* files.

    ./run python benchmarks/drug_targets.py FOLDER [--repeats 2]
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import santa_graphtool as santa

SCORES = ("learned", "two-step", "symmetric-walk", "degree")


def blocks_of(network: santa.Network, complexes: Path) -> np.ndarray:
    """For each node, the number of its group of overlapping complexes."""
    members = santa.match_sets(network, complexes, min_size=1).members.values()
    pairs = np.array([(nodes[0], node) for nodes in members for node in nodes])
    joined = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(network.n_nodes,) * 2)
    return connected_components(joined, directed=False)[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    folder = options.folder
    network = santa.read_network(folder / "drug-targets-network.tsv.gz")
    blocks = blocks_of(network, folder / "drug-targets-complexes.gmt.gz")
    labels = pd.read_csv(folder / "drug-targets-labels.tsv.gz", sep="\t").query("drug == 1")
    rng, rows = np.random.default_rng(0), []
    for disease, targets in labels.groupby("disease")["STRING_id"]:
        is_target = network.ids.isin(targets)
        for _ in range(options.repeats):
            fold = (rng.permutation(blocks.max() + 1) % 3)[blocks]
            for hidden in (fold == number for number in range(3)):
                known = network.ids[is_target & ~hidden]
                for score in SCORES:
                    ranking = santa.knode(
                        network, known, rank_by=score, permutations=0, short_range=True
                    )["node"]
                    top = ranking[ranking.isin(network.ids[hidden])].head(20)
                    rows.append((disease, score, top.isin(targets).sum()))
    found = pd.DataFrame(rows, columns=["disease", "score", "found"])
    by_disease = found.pivot_table("found", "disease", "score")
    print("| score | targets in the top 20 |\n| --- | --- |")
    for score in SCORES:
        print(f"| `{score}` | {by_disease[score].mean():.1f} ± {by_disease[score].sem():.1f} |")


if __name__ == "__main__":
    main()
