"""The one pair that a verdict, a figure and Cytoscape show, and its genes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._types import Mask
from ...errors import SantaError
from ...framework.result import NodeResults, Result
from ...model.gene_sets import MatchedSets
from ...model.weights import NodeWeights
from ...report.words import LEVEL
from . import SHARED_GENES

IN_BOTH, GO_BETWEEN = "in both", "bridge in neither"


def best_pair(table: pd.DataFrame) -> pd.Series:
    """The row to show: the closest pair, and a significant one if there is any."""
    ranked = table.assign(passes=table["q_between"] <= LEVEL)
    return ranked.sort_values(["passes", "z_between"], ascending=False, kind="stable").iloc[0]


def pair_sides(
    row: pd.Series, lists: Sequence[NodeWeights], sets: MatchedSets
) -> tuple[Mask, Mask]:
    """The list's genes, and the set's."""
    own = next(each.hits for each in lists if each.name == row["name"])
    return own, np.isin(np.arange(sets.network.n_nodes), sets.members[row["other"]])


def shared_genes(result: Result, row: pd.Series) -> pd.DataFrame | None:
    """The shared network, if it has genes and is this pair's. The table may have been filtered."""
    genes = result.extras.get(SHARED_GENES)
    if genes is None or genes.empty:
        return None
    return genes if (genes["name"][0], genes["other"][0]) == (row["name"], row["other"]) else None


def pair_genes(row: pd.Series, lists: Sequence[NodeWeights], sets: MatchedSets) -> pd.DataFrame:
    """By node position, the bridges first: a pair's genes, with their `side` and `bridge`."""
    network, (own, theirs) = sets.network, pair_sides(row, lists, sets)
    bridges = network.ids.get_indexer(pd.Index(row["bridges"].split(";")))
    bridges = bridges[bridges >= 0]
    nodes = pd.unique(np.concatenate([bridges, np.flatnonzero(own | theirs)]))
    names = [row["name"], row["other"] + " (set)" * (row["other"] == row["name"])]
    side = np.select([own & theirs, own, theirs], [IN_BOTH, *names], GO_BETWEEN)
    return pd.DataFrame({"side": side[nodes], "bridge": np.isin(nodes, bridges)}, index=nodes)


def node_results(result: Result) -> NodeResults:
    if result.sets is None or not result.weights:
        raise SantaError("Give the lists and sets too: Result.of(..., weights=..., sets=...).")
    genes = pair_genes(row := best_pair(result.table), result.weights, result.sets)
    by_id, q = genes.set_axis(result.network.ids[genes.index]), result.table["q_between"]
    if (q <= LEVEL).any() and (shared := shared_genes(result, row)) is not None:
        return _with_shared_network(by_id, shared.set_index("node"))
    if (q <= LEVEL).any():
        return NodeResults(by_id, marked="bridge", group="side", marked_means="a bridge")
    nothing = "no evidence of lying together" if q.notna().any() else "not tested"
    return NodeResults(by_id, is_coloured=False, grey_means=nothing)


def _with_shared_network(pair: pd.DataFrame, shared: pd.DataFrame) -> NodeResults:
    """Its parts come first, as modules. The genes of the two lists keep their sides' colours."""
    table = pair.reindex(shared.index.append(pair.index).unique())
    names = "Close to both, part " + shared["part"].astype(str) + ": " + shared["part_name"]
    table = table.assign(
        bridge=table["bridge"].eq(True),
        p_shared=shared["p_shared"],
        q_shared=shared["q_shared"],
        module=shared["part"].astype("Int64"),
        module_name=names,
        group=table["side"].mask(table["side"] == GO_BETWEEN).fillna(names).fillna(GO_BETWEEN),
    )
    return NodeResults(table, marked="bridge", group="group", marked_means="a bridge")
