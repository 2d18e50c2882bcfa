"""The power and false positives of each test under the matched null, for docs/statistics.md.

    ./run python benchmarks/power.py DATA [LISTS [NOISE_LISTS]]

A list is a few genes of a real set, among noise genes drawn in proportion to √degree. DATA holds
human/ with the interactomes of Menche et al. 2015 and Cheng et al. 2019, Menche's diseases and
Reactome; the paper's Costanzo networks in paper/; and yeast-go/yeast-go.gmt.gz.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import santa_graphtool as santa
from santa_graphtool.analyses.knet.words import clustering
from santa_graphtool.errors import Notes
from santa_graphtool.report.words import LEVEL
from santa_graphtool.stats.form import knet_form
from santa_graphtool.stats.nulls import Nulls
from santa_graphtool.stats.permutation_test import PermutationTest
from santa_graphtool.stats.placement import Placement
from santa_graphtool.stats.short_range import ShortRangeTest

GO = "yeast-go/yeast-go.gmt.gz"
# The network, its sets and their sizes, and how many of a list's 30 genes are real.
ROWS = {
    "Diseases on Menche": ("menche2015", "human/menche2015-diseases.gmt", (20, 2000), 15),
    "Reactome on Cheng": ("cheng2019", "human/reactome.gmt", (20, 100), 5),
    "The paper's GO terms on Costanzo, correlation": ("costanzo-cor", GO, (20, 100), 10),
    "The paper's GO terms on Costanzo, raw": ("costanzo-raw", GO, (20, 100), 10),
    "GO at default sizes on Costanzo, correlation": ("costanzo-cor", GO, (10, 500), 10),
    "GO at default sizes on Costanzo, raw": ("costanzo-raw", GO, (10, 500), 10),
}
SIZE, RIVAL_DRAWS = 30, 199


def read(data: Path, name: str) -> santa.Network:
    if not name.startswith("costanzo"):
        return santa.read_network(data / f"human/{name}-interactome.tsv.gz")
    stem = data / "paper" / name
    nodes = f"{stem}.nodes.tsv"
    return santa.read_network(f"{stem}.edges.tsv", nodes=nodes, edge_length="distance")


class Tests:
    def __init__(self, network: santa.Network) -> None:
        self.nulls = Nulls.of(network, np.ones(network.n_nodes, bool), 1000, "degree", 0, Notes())
        self.near = ShortRangeTest(network, self.nulls)
        self.far = PermutationTest(knet_form(santa.compute_distances(network)), self.nulls, 1)
        self.linked = network.adjacency().astype(bool).toarray()
        self.state = np.array([1], dtype=np.uint64)

    def passes(self, members: np.ndarray) -> dict[str, bool]:
        p_matched = self.far.test_set(members).matched.tail.p
        row = self.near.of_set(members) | {"p_matched": p_matched, "size": SIZE}
        return {
            "p_module": row["p_module"] <= LEVEL,
            "AUK": row["p_matched"] <= LEVEL,
            **self.rivals(members),
            "verdict": bool(clustering(row)),
        }

    def rivals(self, members: np.ndarray) -> dict[str, bool]:
        held = np.bincount(members, minlength=len(self.linked)).astype(float)
        placement = Placement.of(self.nulls.shuffle, held)
        sets = np.vstack([members, placement.items.order[placement.draw(self.state, RIVAL_DRAWS)]])
        links = self.linked[sets[:, :, None], sets[:, None, :]]
        reach = (links | np.eye(SIZE, dtype=bool)).astype(np.float32)
        for _ in range(SIZE.bit_length()):
            reach = np.minimum(reach @ reach, 1)
        values = {"edges": links.sum(axis=(1, 2)), "component": reach.sum(axis=2).max(axis=1)}
        return {name: np.mean(each >= each[0]) <= LEVEL for name, each in values.items()}


def main(data: Path, lists: int = 1000, noise_lists: int = 3000) -> None:
    with_noise = set()
    for name, (network_name, path, (smallest, largest), real) in ROWS.items():
        network, rng = read(data, network_name), np.random.default_rng(0)
        sets = santa.match_sets(
            network, santa.read_gene_sets(data / path), min_size=smallest, max_size=largest
        )
        members, tests = list(sets.members.values()), Tests(network)
        chances = np.sqrt(network.degree) / np.sqrt(network.degree).sum()
        rates = {}
        for kind, number, kept in ("power", lists, real), ("noise", noise_lists, 0):
            if kind == "noise" and network_name in with_noise:
                continue
            outcomes = []
            for _ in range(number):
                genes = rng.choice(members[rng.integers(len(members))], kept, replace=False)
                noise = rng.choice(network.n_nodes, SIZE, replace=False, p=chances)
                outcomes.append(tests.passes(np.sort(pd.unique(np.r_[genes, noise])[:SIZE])))
            rates[kind] = pd.DataFrame(outcomes).mean()
        with_noise.add(network_name)
        print(f"{name}, {real} + {SIZE - real}")
        print(pd.DataFrame(rates).T.to_string(float_format="{:.1%}".format), "\n", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
