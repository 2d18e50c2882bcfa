"""Which nodes a ranking lists: candidates, new ones, and the best of each group."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Integers, Mask
from ...errors import Notes, SantaError, count, unknown
from ...io.cells import is_missing
from ...io.gene_lists import read_gene_list
from ...messages import Advice, option
from ...model.matching import Matcher
from ...model.network import as_id
from ...model.property_maps import by_node_id, marked_ids
from ...model.provenance import Source
from ...model.unaligned import ListedIds, Weights, id_list
from ...model.weights import NodeWeights


@dataclass(frozen=True)
class Selection:
    nodes: Mask
    groups: pd.Series | None
    """Group names by node position. A node in several groups appears once for each."""
    settings: dict[str, Any]
    sources: tuple[Source, ...]


def select(
    weights: NodeWeights,
    matcher: Matcher,
    notes: Notes,
    *,
    new_only: bool,
    candidates: Any,
    group_by: Any,
) -> Selection:
    nodes = np.ones(weights.network.n_nodes, dtype=bool)
    settings: dict[str, Any] = {"new_only": bool(new_only)}
    sources: tuple[Source, ...] = ()
    groups = None
    if candidates is not None:
        listed = _candidate_list(marked_ids(candidates, weights.network, "The candidates"), notes)
        matches = listed.match(matcher, notes)[1]
        matches.say(notes, listed.origin or "the candidates", genome_wide=True)
        nodes &= np.isin(np.arange(len(nodes)), matches.positions)
        settings["candidates"], sources = matches.n_nodes, listed.sources
    if new_only:
        nodes &= ~weights.hits
        if not nodes.any():
            raise SantaError(
                "Every candidate is a known hit.",
                Advice("Leave out {} to rank them.", option("new_only", True)),
            )
    if group_by is not None:
        groups = _groups(weights, matcher, group_by, notes)
        groups = groups[nodes[groups.index]]
        if groups.empty:
            raise SantaError(
                f"None of the nodes to be ranked has a group. Check {option('group_by')}."
            )
        if lacking := int(nodes.sum()) - groups.index.nunique():
            notes.add(f"Left out {count(lacking, 'node')} without a group.")
        nodes = np.isin(np.arange(len(nodes)), groups.index)
        settings["group_by"] = str(groups.name or "group")
    return Selection(nodes, groups, settings, sources)


def best_of_groups(groups: pd.Series, order: Integers, scores: Any) -> pd.DataFrame:
    """A row a group, indexed by the position of its first node in `order`, in that order."""
    places = pd.Index(order).get_indexer(groups.index)
    members = pd.DataFrame({"group": groups.to_numpy(), "place": places}, index=groups.index)
    members = members.assign(score=scores[groups.index]).sort_values(["place", "group"])
    by_group = members.groupby("group")["score"]
    members["group_size"] = by_group.transform("size")
    members["is_best"] = members["score"] == by_group.transform("max")
    members["group_ties"] = members.groupby("group")["is_best"].transform("sum") - 1
    return members.drop_duplicates("group")[["group", "group_size", "group_ties"]]


def _candidate_list(candidates: Any, notes: Notes) -> Weights:
    if isinstance(candidates, str | os.PathLike):
        candidates = read_gene_list(candidates, role="candidates")
    if isinstance(candidates, ListedIds):
        candidates = candidates.as_list()
    if isinstance(candidates, Weights):
        notes.extend(candidates.notes)
        return candidates
    if isinstance(candidates, pd.Series) and candidates.dtype == bool:
        candidates = candidates.index[candidates]
    ids = id_list(candidates, "The candidates")
    return Weights.listing("candidates", ids, origin="the candidates")


def _groups(weights: NodeWeights, matcher: Matcher, group_by: Any, notes: Notes) -> pd.Series:
    if isinstance(group_by, str):
        tables = [t for t in (weights.network.node_table, weights.covariates) if t is not None]
        found = [table[group_by] for table in tables if group_by in table]
        if not found:
            raise unknown("node attribute", group_by, [name for table in tables for name in table])
        group_by = found[0]
    group_by = by_node_id(group_by, weights.network)
    if not isinstance(group_by, Mapping | pd.Series):
        raise SantaError("group_by must be a node attribute, or a mapping of ids to group names.")
    names = pd.Series(group_by, dtype=object).explode().dropna().map(as_id).astype(object)
    names = names[~names.map(is_missing).astype(bool)]
    if names.empty:
        raise SantaError(
            f"No node has a group. Give {option('group_by')} a column that is filled in."
        )
    codes, ids = pd.factorize(names.index.map(as_id))
    matches = matcher.match(ids)
    matches.say(notes, "the groups", genome_wide=True)
    pairs = pd.DataFrame({"node": matches.positions[codes], "group": names.to_numpy()})
    pairs = pairs[pairs["node"] >= 0].drop_duplicates()
    if lost := names.nunique() - pairs["group"].nunique():
        notes.add(f"Left out {count(lost, 'group')} with no gene in the network.")
    return pairs.set_index("node")["group"].rename(names.name)
