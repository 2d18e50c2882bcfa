"""The one pair that a verdict, a figure and Cytoscape show, and its genes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import SantaError
from ...framework.result import NodeResults, Result
from ...model.gene_sets import MatchedSets
from ...model.weights import NodeWeights
from ...report.words import LEVEL

IN_BOTH, GO_BETWEEN = "in both", "bridge in neither"


def best_pair(table: pd.DataFrame) -> pd.Series:
    """The row to show: the closest pair, and a significant one if there is any."""
    ranked = table.assign(passes=table["q_between"] <= LEVEL)
    return ranked.sort_values(["passes", "z_between"], ascending=False, kind="stable").iloc[0]


def pair_genes(row: pd.Series, lists: Sequence[NodeWeights], sets: MatchedSets) -> pd.DataFrame:
    """By node position, the bridges first: a pair's genes, with their `side` and `bridge`."""
    network = sets.network
    own = next(each.hits for each in lists if each.name == row["name"])
    theirs = np.isin(np.arange(network.n_nodes), sets.members[row["other"]])
    bridges = network.ids.get_indexer(pd.Index(row["bridges"].split(";")))
    bridges = bridges[bridges >= 0]
    nodes = pd.unique(np.concatenate([bridges, np.flatnonzero(own | theirs)]))
    names = [row["name"], row["other"] + " (set)" * (row["other"] == row["name"])]
    side = np.select([own & theirs, own, theirs], [IN_BOTH, *names], GO_BETWEEN)
    return pd.DataFrame({"side": side[nodes], "bridge": np.isin(nodes, bridges)}, index=nodes)


def node_results(result: Result) -> NodeResults:
    if result.sets is None or not result.weights:
        raise SantaError("Give the lists and sets too: Result.of(..., weights=..., sets=...).")
    genes = pair_genes(best_pair(result.table), result.weights, result.sets)
    by_id, q = genes.set_axis(result.network.ids[genes.index]), result.table["q_between"]
    if (q <= LEVEL).any():
        return NodeResults(by_id, marked="bridge", group="side", marked_means="a bridge")
    nothing = "no evidence of lying together" if q.notna().any() else "not tested"
    return NodeResults(by_id, is_coloured=False, grey_means=nothing)
