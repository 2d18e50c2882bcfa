"""The measured figures of docs/statistics.md: are the p-values and their errors true?

    ./run python benchmarks/calibration.py DATA [sets|weights|tilted|change|change_power|deep ...]

DATA holds the paper's networks in paper/, and yeast-go/yeast-go.gmt.gz.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import santa_graphtool as santa
from santa_graphtool.errors import Notes
from santa_graphtool.stats.nulls import Nulls
from santa_graphtool.stats.placement import Placement
from santa_graphtool.stats.two_step_sum import TwoStepSum, placed_scores

NETWORKS = {
    "MMS": "bandyopadhyay-treated",
    "UV": "srivas-high",
    "Costanzo, raw": "costanzo-raw",
    "Costanzo, correlation": "costanzo-cor",
}
Rows = Iterator[dict[str, object]]


def read(data: Path, name: str) -> santa.Network:
    stem = data / "paper" / NETWORKS[name]
    nodes = f"{stem}.nodes.tsv"
    return santa.read_network(f"{stem}.edges.tsv", nodes=nodes, edge_length="distance")


def go_terms(data: Path, network: santa.Network) -> santa.MatchedSets:
    go = santa.read_gene_sets(data / "yeast-go/yeast-go.gmt.gz")
    return santa.match_sets(network, go, min_size=20, max_size=100)


def sets(data: Path) -> Rows:
    """Shares of 2,000 random 20-gene sets that pass each level."""
    for name in NETWORKS:
        table = santa.calibrate(read(data, name))
        rates = table.set_index(["sets", "level", "p_value"])["rate"].sort_index()
        for kind, level in ("uniform", 0.05), ("uniform", 0.001), ("degree-biased", 0.05):
            yield {"network": name, "sets": kind, "level": level, **rates[kind, level]}


def weights(data: Path) -> Rows:
    """Shares of shuffles of exponential weights that pass 0.05, by knet's own sampling."""
    for name, trials in ("MMS", 1000), ("UV", 1000):
        distances, rng = santa.compute_distances(read(data, name)), np.random.default_rng(0)
        ids = distances.network.ids
        values = rng.exponential(size=len(ids))
        results = [
            santa.knet(distances, pd.Series(rng.permutation(values), ids), permutations=99)
            for _ in range(trials)
        ]
        table = pd.concat([each.to_frame() for each in results])
        yield {"network": name, **(table[["p", "p_matched", "p_module"]] <= 0.05).mean()}


def tilted(data: Path) -> Rows:
    """log10 of p_module over the truth, for the most clustered of 10 million matched draws."""
    network, total = read(data, "MMS"), 10_000_000
    null = Nulls.of(network, np.ones(network.n_nodes, bool), 0, "degree", 0, Notes()).shuffle
    statistic, rng = TwoStepSum(network), np.random.default_rng(0)
    graded = rng.exponential(size=40)
    kinds = {"set": np.ones(20), "graded": graded, "one huge": np.r_[1000, graded[1:]]}
    for kind, values in kinds.items():
        weights = np.zeros(network.n_nodes)
        weights[rng.choice(network.n_nodes, len(values), replace=False)] = values
        placement, state, best = Placement.of(null, weights), np.ones(1, np.uint64), []
        items, linear = placement.items, -2 * statistic.pull(null.means(weights))
        for _ in range(total // 50_000):
            drawn = placement.draw(state, 50_000)
            scores = placed_scores(statistic.steps, items, linear, drawn)
            best += [(scores[i], items.order[drawn[i]]) for i in np.argsort(-scores)[:30]]
        best.sort(key=lambda each: -each[0])
        for first in 10, 100, 1000:
            off = []
            for rank in range(first, first + 10):
                placed = pd.Series(items.values, network.ids[best[rank - 1][1]])
                result = santa.knet(network, placed, missing="zero", short_range=True, seed=rank)
                off.append(np.log10(result.p_module * total / rank))
            yield {"weights": kind, "true": first / total, "least": min(off), "most": max(off)}


def change(data: Path) -> Rows:
    """Mean share of GO terms that pass 0.05 between two 70% edge samples, over 10 pairs."""
    for name in NETWORKS:
        whole, rng = read(data, name), np.random.default_rng(0)
        terms, rates = go_terms(data, whole), []
        for _ in range(10):
            kept = rng.random((2, whole.n_edges)) < 0.7
            pair = [
                santa.Network.from_arrays(whole.ids, whole.edges[k], whole.lengths[k]) for k in kept
            ]
            distances = [santa.compute_distances(each, cache=False) for each in pair]
            table = santa.compare(*distances, terms, permutations=0)
            rates.append((table[["p_change", "p_change_module"]] <= 0.05).mean())
        yield {"network": name, "terms": len(terms.members), **pd.DataFrame(rates).mean()}


def change_power(data: Path) -> Rows:
    """Share of 40 GO terms on MMS that pass 0.05 when one 70% sample loses the term's own edges."""
    whole, rng, found = read(data, "MMS"), np.random.default_rng(0), []
    for members in list(go_terms(data, whole).members.values())[:120:3]:
        kept = rng.random((2, whole.n_edges)) < 0.7
        kept[1] &= ~np.isin(whole.edges, members).all(axis=1)
        pair = [
            santa.Network.from_arrays(whole.ids, whole.edges[k], whole.lengths[k]) for k in kept
        ]
        distances = [santa.compute_distances(each, cache=False) for each in pair]
        found.append(santa.compare(*distances, {"term": whole.ids[members]}, permutations=0))
    yield dict((pd.concat(found)[["p_change", "p_change_module"]] <= 0.05).mean())


def deep(data: Path) -> Rows:
    """The default effort against six times as much, on GO terms with p from 1e-12 to 1e-6."""
    distances = santa.compute_distances(read(data, "Costanzo, correlation"))
    terms = go_terms(data, distances.network)
    leading = santa.annotate(distances, terms, permutations=0)["name"][60:300:5]
    chosen = {name: distances.network.ids[terms.members[name]] for name in leading}
    usual, careful = (
        santa.annotate(distances, chosen, permutations=number).set_index("name").loc[leading]
        for number in (1000, 6000)
    )
    for column in "p", "p_matched":
        off = np.log10(usual[column] / careful[column])
        for low, high in (1e-9, 1e-6), (1e-12, 1e-9):
            inside = (
                careful[column].between(low, high, "neither") & usual[f"{column}_error"].notna()
            )
            yield {
                "of": column,
                "from": low,
                "terms": inside.sum(),
                "mean log10 ratio": off[inside].mean(),
                "worst": off[inside].abs().max(),
                "within 2 errors": (off.abs() <= 2 * usual[f"{column}_error"])[inside].mean(),
            }


if __name__ == "__main__":
    warnings.simplefilter("ignore", santa.SantaWarning)
    for study in sets, weights, tilted, change, change_power, deep:
        if study.__name__ in sys.argv[2:] or not sys.argv[2:]:
            table = pd.DataFrame(study(Path(sys.argv[1])))
            print(study.__doc__, table.to_string(index=False), "", sep="\n", flush=True)
