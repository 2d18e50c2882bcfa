"""Significant gene sets: on the nodes that they hold, and as the nodes of their own network."""

import numpy as np
import pandas as pd

from ...errors import SantaError
from ...framework.result import NodeResults, Result
from ...report.words import LEVEL, titled
from ..knet.words import LONG_RANGE_LEVEL, clustering
from .words import best_first

MOST_TERMS = 500
_LONG_RANGE = "only at longer range, by q_matched"
_MAIN = ("term", "size", "edges", "edges_expected", "q_module", "q_matched")
_LISTS = (
    *("name", "description", "size", "p_module", "q_module", "auk", "null_mean", "null_sd", "z"),
    *("p_z", "p", "p_method", "p_error", "q", "p_matched", "p_matched_method", "p_matched_error"),
    *("q_matched", "peak_distance", "drivers", "note", "folded"),
)


def node_results(result: Result) -> NodeResults:
    """The sets as lists on the network, and on each node those that it belongs to."""
    if result.sets is None:
        raise SantaError("Give the gene sets that were tested too: Result.of(..., sets=...).")
    terms, ids = _significant(result.table), result.network.ids
    sets: dict[str, list[str]] = {}
    for name in terms.index:
        for node in ids[result.sets.members[name]]:
            sets.setdefault(node, []).append(name)
    drivers = {node for text in terms["drivers"].dropna() for node in text.split(";")}
    place = {name: number for number, name in enumerate(terms.index)}
    nodes = sorted(sets, key=lambda node: (place[sets[node][0]], node not in drivers, node))
    best = terms.loc[[sets[node][0] for node in nodes]].set_axis(nodes)
    columns = {
        "best_term": best["term"],
        "sets": pd.Series(sets, nodes, object),
        "best_set": best["name"],
    }
    return NodeResults(
        pd.DataFrame(columns).join(best[["q_module", "q", "q_matched", "score"]]),
        significance="q_module",
        score="score",
        marked="driver",
        marked_means="drives the clustering of a set",
        grey_means="in no set that clusters",
        other_evidence=_LONG_RANGE,
        all_nodes={"driver": pd.Series(ids.isin(drivers), ids)},
        about={
            "sets_tested": len(result.table),
            "sets_significant": len(terms),
            "significant_if": f"q_module ≤ {LEVEL}, or q_matched ≤ {LONG_RANGE_LEVEL}",
            **{name: terms[name].tolist() for name in _LISTS if name in terms},
        },
        leaders=terms[list(_MAIN)],
        sets=_as_nodes(terms, result.verdict) if len(terms) else None,
    )


def _significant(table: pd.DataFrame) -> pd.DataFrame:
    """By name, as the verdict chooses and ranks them, with `term` and `score`."""
    if "network" in table:
        raise SantaError("This table covers several networks. Annotate the one to show by itself.")
    if "q_module" not in table:
        raise SantaError("This table is from before q_module. Run annotate again to show it.")
    if len(table) and table[["q_module", "q_matched"]].isna().all(axis=None):
        raise SantaError(
            "Without permutations no set can be called significant, so there is nothing to show "
            "in Cytoscape. Run it again with permutations above 0."
        )
    rows = []
    for row in titled(table).loc[best_first(table)].to_dict("records"):
        if reach := clustering(row, q=True):
            q, term = row["q_module" if reach == "short" else "q_matched"], row["title"]
            if term != row["name"]:
                term += f" ({row['name']})"  # DNA repair (GO:0006281)
            rows.append(row | {"term": term, "score": -np.log10(q)})
    terms = pd.DataFrame(rows, columns=["term", *table.columns, "score"])
    return terms.set_axis(terms["name"].tolist())


def _as_nodes(terms: pd.DataFrame, verdict: str) -> NodeResults:
    """For a network of their own, whose node table is then the table of results."""
    table = terms.head(MOST_TERMS)
    if len(table) < len(terms):
        verdict += f"\nThe best {len(table):,} of them are shown."
    table = table[list(dict.fromkeys([*_MAIN, *table]))].drop(columns="score")
    table = table.rename(columns={"term": "label"}).astype({"size": float})
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return NodeResults(
        table,
        significance="q_module",
        score="size",
        other_evidence=_LONG_RANGE,
        about={"verdict": verdict},
        verdict=f"{verdict}\nEach node is a gene set, linked to those with which it overlaps most.",
        leaders=terms[list(_MAIN)],
    )
