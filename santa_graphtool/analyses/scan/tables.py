"""The modules that were found, as tables and as a sentence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import count
from ...model.gene_sets import MatchedSets
from ...model.module_tables import CORE, OUTSIDE, SUGGESTED, stated_p, term_title
from ...model.network import Network
from ...model.weights import NodeWeights
from ...stats.nulls import Nulls
from ..ranking.nearest import named_nodes
from .naming import best_terms
from .significance import Chance, Found

_MODULES_SAID = 3


class Searched(NamedTuple):
    weights: NodeWeights
    nulls: Nulls
    found: list[Found]
    best_score: float
    chance: Chance

    @property
    def best_p(self) -> float:
        return self.chance.p_of(self.best_score)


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
            for term in best_terms(sets, each.weights.measured, [m.core for m in each.found])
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


def verdict(searched: Searched, rows: pd.DataFrame) -> str:
    given, nulls, found = searched.weights, searched.nulls, searched.found
    if given.is_set:
        subject = f"the {count(int((given.values > 0).sum()), 'gene')} in {given.name!r}"
    else:
        subject = f"the high weights in {given.name!r}"
    allowing, cautions = _allowing(nulls), "".join(f" {each}" for each in nulls.cautions)
    if not found:
        return (
            f"No module stands out among {subject}: the best candidate has p_family = "
            f"{searched.best_p:.2g}, {allowing}. A small or thinly sampled module can be missed."
        )
    said = [
        f"{_title(given.network, row, module)} (a core of {count(row['core_size'], 'gene')}, "
        f"{stated_p(row['p_family'], nulls.permutations)})"
        for row, module in zip(rows.to_dict("records")[:_MODULES_SAID], found, strict=False)
    ]
    more = f"; and {len(found) - len(said)} more" if len(found) > len(said) else ""
    return (
        f"{count(len(found), 'module stands', 'modules stand')} out among {subject}, {allowing}: "
        f"{'; '.join(said)}{more}.{cautions}"
    )


def _allowing(nulls: Nulls) -> str:
    if nulls.kind == "rewire":
        return "against rewired networks and allowing for searching the whole network"
    held = [*["loci"] * (nulls.kind == "rotate"), *[nulls.match_on] * nulls.is_matched]
    return (
        f"allowing for {', for '.join(held)}{' and for ' * bool(held)}searching the whole network"
    )


def _title(network: Network, row: dict[str, str], module: Found) -> str:
    if row.get("term"):
        return repr(term_title(row["term"], row["term_description"]))
    return "one around " + ", ".join(map(str, network.labels[module.core[:3]]))
