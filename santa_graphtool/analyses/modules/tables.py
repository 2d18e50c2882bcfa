"""The modules that were found as tables, with the gene set that best describes each."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..._types import Integers, Mask
from ...framework.result import NodeResults, Result
from ...model.gene_sets import MatchedSets
from ...model.network import Network
from ...report.words import LEVEL, named_nodes, set_titles
from ...stats.textbook import benjamini_hochberg, fisher_greater
from .lists import Searched

CORE, SUGGESTED, OUTSIDE = "core", "suggested", "outside"

# Two neighbours share some set too often for that to name a module.
_FEWEST_SHARED = 3


def module_table(
    network: Network, searched: Sequence[Searched], sets: MatchedSets | None
) -> pd.DataFrame:
    rows = [
        (each.weights, number, module)
        for each in searched
        for number, module in enumerate(each.found, 1)
    ]
    found = [module for _, _, module in rows]
    cores = named_nodes(network, [m.core.tolist() for m in found], "core", "core_labels")
    members = named_nodes(network, [m.members.tolist() for m in found], "members", "member_labels")
    columns = {
        "name": pd.Series([given.name for given, _, _ in rows], dtype=str),
        "module": pd.Series([number for _, number, _ in rows], dtype=int),
        "size": pd.Series([len(m.members) for m in found], dtype=int),
        "hits": pd.Series([given.hits[m.members].sum() for given, _, m in rows], dtype=int),
        "p_family": pd.Series([m.p for m in found], dtype=float),
        "core": pd.Series(cores.pop("core"), dtype=str),
        "members": pd.Series(members.pop("members"), dtype=str),
    }
    if sets is not None:
        terms = [
            term
            for each in searched
            for term in _best_terms(sets, each.weights.measured, [m.core for m in each.found])
        ]
        columns["term"] = pd.Series([name for name, _, _ in terms], dtype=str)
        columns["term_q"] = pd.Series([q for _, q, _ in terms], dtype=float)
        columns["term_description"] = pd.Series([text for _, _, text in terms], dtype=str)
    columns["core_size"] = pd.Series([len(m.core) for m in found], dtype=int)
    columns["scan_score"] = pd.Series([m.score for m in found], dtype=float)
    columns |= {name: pd.Series(labels, dtype=str) for name, labels in (cores | members).items()}
    return pd.DataFrame(columns)


def gene_table(network: Network, searched: Searched) -> pd.DataFrame:
    """The members of each module, and then the hits that are in none, as module 0."""
    given, found = searched.weights, searched.found
    number, role = np.zeros(network.n_nodes, dtype=int), np.full(network.n_nodes, OUTSIDE, "O")
    for place, module in enumerate(found, 1):
        number[module.members] = place
        role[module.members], role[module.core] = SUGGESTED, CORE
    left = np.flatnonzero(given.hits & (number == 0))
    nodes = np.concatenate([*(module.members for module in found), left])
    columns = {
        "name": given.name,
        "node": network.ids.to_numpy()[nodes],
        "label": network.labels.to_numpy()[nodes],
        "module": number[nodes],
        "role": role[nodes],
        "hit": given.hits[nodes],
        "weight": np.where(given.measured, given.values, np.nan)[nodes],
        "degree": network.degree[nodes],
        "p_family": np.array([np.nan, *(module.p for module in found)])[number[nodes]],
    }
    table = pd.DataFrame(columns)
    # The p-value belongs to the core alone.
    table["p_family"] = table["p_family"].where(table["role"] == CORE)
    return table


def chance_tables(searched: Sequence[Searched]) -> dict[str, pd.DataFrame]:
    """Each list's best candidate, whether or not it passed, and the best score of each draw."""
    best = [(each.weights.name, each.best_score, each.best_p) for each in searched]
    null = [(each.weights.name, score) for each in searched for score in each.chance.maxima]
    return {
        "best candidates": pd.DataFrame(best, columns=["name", "scan_score", "p_family"]),
        "null": pd.DataFrame(null, columns=["name", "scan_score"]),
    }


def _best_terms(
    sets: MatchedSets, measured: Mask, cores: Sequence[Integers]
) -> list[tuple[str, float, str]]:
    """For each core, the name, q and description of its best set; no name unless it passes.

    Fisher's one-sided test among the measured genes. Suggested genes are left out: they were
    chosen for their edges, which often come from the same literature as the sets.
    """
    pool = measured & sets.measured
    names = list(sets.members)
    listed = np.concatenate(list(sets.members.values()))
    owner = np.repeat(np.arange(len(names)), [len(each) for each in sets.members.values()])
    sizes = np.bincount(owner[pool[listed]], minlength=len(names))
    terms = []
    for core in cores:
        drawn = core[pool[core]]
        overlaps = np.bincount(owner[np.isin(listed, drawn)], minlength=len(names))
        p, enough = np.ones(len(names)), overlaps >= _FEWEST_SHARED
        p[enough] = fisher_greater(overlaps[enough], sizes[enough], len(drawn), int(pool.sum()))
        best = min(range(len(names)), key=lambda place: (p[place], names[place]))
        q = float(benjamini_hochberg(p)[best])
        name = names[best] if q <= LEVEL else ""
        terms.append((name, q, sets.descriptions[name] if name else ""))
    return terms


def node_results(result: Result) -> NodeResults:
    """A gene in modules of several lists goes with the first of them."""
    table, genes = result.table, result.side_table("genes")
    several = len(result.weights) > 1
    groups = table[["name", "module"]].assign(group=module_titles(table, several=several))
    genes = genes.merge(groups, "left", ["name", "module"])
    genes = genes.sort_values("group", key=pd.isna, kind="stable").drop_duplicates("node")
    columns = {
        "module": genes["module"].astype("Int64").mask(genes["module"] == 0),
        "module_name": genes["group"],
        "core": genes["role"] == CORE,
    }
    nodes = genes.assign(**columns).set_index("node")
    shown = ["module", "module_name", "role", "core", "p_family", "hit", "weight"]
    return NodeResults(
        nodes[shown], marked="core", group="module_name", marked_means="in a tested core"
    )


def module_titles(
    table: pd.DataFrame, *, several: bool, totals: Mapping[str, int] | None = None
) -> list[str]:
    """'Module 1: DNA repair', after the list's name if there are `several`."""
    return [
        (f"{row['name']}, module" if several else "Module")
        + f" {row['module']}"
        + (f" of {totals[row['name']]}" if totals else "")
        + (f": {term}" if term else "")
        for row, term in zip(table.to_dict("records"), term_titles(table), strict=True)
    ]


def term_titles(table: pd.DataFrame) -> list[str]:
    """What each module is named after; blank if it has no name."""
    if "term" not in table:
        return [""] * len(table)
    return set_titles(table["term"].fillna(""), table["term_description"])
