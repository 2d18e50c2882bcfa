"""From gene sets, or a partition of the nodes, to the sets that can be tested on a network."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._graph_tool import is_graph_tool
from .._types import Integers, Mask
from ..errors import Notes, SantaError, count, require_integer, some
from ..messages import Advice, option
from .gene_sets import GeneSets, MatchedSets, either_way_round, match_named
from .matching import Matcher, Matches
from .network import Network, as_id
from .property_maps import base_graph, by_node_id, marked_ids, property_series
from .unaligned import id_list
from .weights import choose_background

_FITTED_HERE = "fitted_to_network"


def place_sets(
    matcher: Matcher,
    given: GeneSets,
    lists: Mapping[str, object],
    min_size: int,
    max_size: int,
    drop_ancestors: bool,
    among: pd.Index | None,
) -> MatchedSets:
    """`match_sets`, once every file has been read. `lists` are as for `choose_background`."""
    network = matcher.network
    min_size = require_integer(option("min_size"), min_size, 1)
    max_size = require_integer(option("max_size"), max_size, min_size)
    notes = Notes([*given.notes, *matcher.notes])
    theirs, ours = given.settings.get("species"), network.settings.get("species")
    if theirs and ours and theirs != ours:
        notes.warn(
            f"{given.origin} holds {theirs} genes and {network.name} {ours} ones, so any that "
            "match only share a name. Give both for the same species."
        )
    given = given.settled(matcher, notes)
    allowed = choose_background(matcher, lists, notes)
    measured = allowed.nodes if among is None else allowed.nodes & network.ids.isin(among)
    members, matches, naming = _place(given, matcher, measured, notes)
    _check_descriptions(given, matcher, notes)
    kept, dropped = _within_limits(members, min_size, max_size, given.origin, notes)
    if drop_ancestors:
        ancestors = _ancestors(given, list(kept), notes)
        kept = {name: nodes for name, nodes in kept.items() if name not in ancestors}
        dropped["ancestors"] = len(ancestors)
    settings = {
        "matching": matches.counts,
        **({"id_column": naming} if naming else {}),
        "min_size": min_size,
        "max_size": max_size,
        "read": len(given),
        "dropped": dropped,
        **allowed.settings,
    }
    return MatchedSets(
        network,
        kept,
        {name: given.descriptions.get(name, "") for name in kept},
        measured,
        {**given.settings, **settings},
        (*given.sources, *allowed.sources, *matcher.sources),
        tuple(notes),
        matches.report(),
    )


def _place(
    sets: GeneSets, matcher: Matcher, measured: Mask, notes: Notes
) -> tuple[dict[str, Integers], Matches, str | None]:
    """Each set's measured nodes. Every distinct gene is matched once."""
    sizes = [len(genes) for genes in sets.genes.values()]
    genes: dict[str, int] = defaultdict(itertools.count().__next__)
    flat = itertools.chain.from_iterable(sets.genes.values())
    codes: Integers = np.fromiter(map(genes.__getitem__, flat), dtype=np.int64, count=sum(sizes))
    naming = None
    if sets.namings:
        naming, matches, places = match_named(sets, genes, matcher, notes)
        codes = places[codes]
    else:
        matches = matcher.match(genes)
    matches.say(notes, sets.origin, genome_wide=True)
    nodes = matches.positions[codes]
    usable = (nodes >= 0) & measured[nodes]
    owners = np.repeat(np.arange(len(sizes)), sizes)
    pairs = np.sort(owners[usable] * len(measured) + nodes[usable])
    owners, nodes = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(measured))
    ends = np.searchsorted(owners, np.arange(len(sizes) + 1)).tolist()
    members = {name: nodes[ends[i] : ends[i + 1]] for i, name in enumerate(sets.genes)}
    return members, matches, naming


def _check_descriptions(sets: GeneSets, matcher: Matcher, notes: Notes) -> None:
    if sets.settings.get("format") not in ("gmt", "gmx"):
        return
    nodes = [
        text
        for name, text in sets.descriptions.items()
        if matcher.is_node(text) and text not in name and text not in sets.genes.get(name, [text])
    ]
    if nodes:
        notes.warn(
            f"In {sets.origin}, what follows each set's name was read as its description, but "
            f"these are genes: {some(nodes, 3)}. If they are members, add descriptions.",
            Advice(
                "With {} they count as members, if each row is a set.",
                option("input_format", "set-rows"),
            ),
        )


def _within_limits(
    members: dict[str, Integers], min_size: int, max_size: int, origin: str, notes: Notes
) -> tuple[dict[str, Integers], dict[str, int]]:
    kept = {name: nodes for name, nodes in members.items() if min_size <= len(nodes) <= max_size}
    sizes = np.array([len(nodes) for nodes in members.values()])
    small, large = sizes[sizes < min_size], sizes[sizes > max_size]
    if not kept:
        reasons, remedies = [], []
        if len(small):
            reasons.append(f"{len(small):,} with fewer (the largest has {small.max():,})")
            remedies.append(Advice("To test smaller sets, lower {}.", option("min_size")))
        if len(large):
            reasons.append(f"{len(large):,} with more (the smallest has {large.min():,})")
            remedies.append(Advice("To test larger sets, raise {}.", option("max_size")))
        raise SantaError(
            f"No set of {origin} has {min_size:,} to {max_size:,} genes in the network: there are "
            f"{' and '.join(reasons)}. Check that the ids match.",
            *remedies,
        )
    if len(kept) < len(members):
        notes.add(
            f"Kept {len(kept):,} of {count(len(members), 'set')}: dropped {len(small):,} with "
            f"fewer than {min_size:,} genes in the network and {len(large):,} with more than "
            f"{max_size:,}.",
            Advice("{} and {} set these limits.", option("min_size"), option("max_size")),
        )
    return kept, {"too_small": len(small), "too_large": len(large)}


def _ancestors(sets: GeneSets, tested: list[str], notes: Notes) -> set[str]:
    if sets.ontology is not None:
        terms = {name: term for name in tested if (term := sets.ontology.term(name))}
        above = set().union(*map(sets.ontology.ancestors, terms.values()))
        found = {name for name, term in terms.items() if term in above}
        if len(found) == len(tested):
            raise SantaError("The ontology's links form a loop: every term is an ancestor.")
        notes.add(f"Dropped {count(len(found), 'ancestor')} of other tested terms.")
        return found
    holders: dict[str, set[str]] = {}
    for name in tested:
        for gene in sets.genes[name]:
            holders.setdefault(gene, set()).add(name)
    sizes = {name: len(set(sets.genes[name])) for name in tested}
    found = {
        other
        for name in tested
        for other in set.intersection(*sorted((holders[g] for g in sets.genes[name]), key=len))
        if (sizes[other], other) > (sizes[name], name)
    }
    notes.add(
        f"With no ontology to name ancestors, dropped {count(len(found), 'set')} for containing "
        "every gene of another tested set."
    )
    return found


def grouped(sets: Any, network: Network) -> Any:
    """`GeneSets` from a partition, or a mapping with ids for its vertices; else `sets` itself."""
    if isinstance(sets, GeneSets | MatchedSets | pd.DataFrame | str):
        return sets
    if _is_state(sets):
        return _of_block_model(sets, network)
    if is_graph_tool(sets, "PropertyMap"):
        return _of_labels(property_series(sets, network), network)
    if _is_igraph_clustering(sets):
        return _of_igraph_clustering(sets, network)
    if isinstance(sets, Mapping | pd.Series):
        if _holds_labels(sets):
            labels = by_node_id(sets, network)
            return _of_labels(
                labels if isinstance(labels, pd.Series) else pd.Series(labels), network
            )
        named = {name: marked_ids(ids, network, f"The set {name!r}") for name, ids in sets.items()}
        return named if len(named) == len(sets) else sets
    if isinstance(sets, Iterable) and not is_graph_tool(sets, "Graph"):
        communities = [marked_ids(each, network, "Each community") for each in sets]
        if communities and all(map(pd.api.types.is_list_like, communities)):
            return _of_communities(communities)
    return sets


def is_partition(value: Any) -> bool:
    """Where either one gene list or many sets may be given: whether this is many."""
    if is_graph_tool(value, "PropertyMap"):
        return bool(value.value_type() != "bool" and (value.a is None or value.a.max() > 1))
    if isinstance(value, pd.Series):
        return value.index.dtype.kind == "O" and _holds_labels(value)
    if isinstance(value, list | tuple):
        are_pairs = all(_is_id_and_weight(each) for each in value)
        return not are_pairs and all(map(pd.api.types.is_list_like, value))
    return _is_state(value) or _is_igraph_clustering(value)


def _is_id_and_weight(value: object) -> bool:
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    return is_pair and isinstance(value[0], str) and isinstance(value[1], Real)  # type: ignore[index]


def _is_state(value: object) -> bool:
    # graph-tool's states share no base class, and importing them takes a second.
    return any(kind.__module__.startswith("graph_tool.inference") for kind in type(value).__mro__)


def _is_igraph_clustering(value: object) -> bool:
    return type(value).__name__ == "VertexClustering"


def warn_if_fitted_here(sets: MatchedSets, notes: Notes) -> None:
    """For an analysis that tests the sets themselves."""
    if sets.settings.get(_FITTED_HERE):
        notes.warn(
            "These blocks were fitted to this network's own edges, so their p-values are not "
            "evidence. Test them on another network, or use them to name the modules of a screen."
        )


def _of_block_model(state: Any, network: Network) -> GeneSets:
    # A reconstruction holds a block model of its own.
    if not hasattr(state, "b") and hasattr(state, "get_block_state"):
        state = state.get_block_state()
    is_nested = hasattr(state, "levels")
    lowest = state.levels[0] if is_nested else state
    if not is_graph_tool(getattr(lowest, "b", None), "PropertyMap"):
        raise SantaError(f"This {type(state).__name__} has no blocks. Give a map of vertex labels.")
    levels = [state.project_level(n) for n in range(len(state.levels))] if is_nested else [state]
    genes: dict[str, tuple[str, ...]] = {}
    descriptions: dict[str, str] = {}
    seen = set()
    for number, level in enumerate(levels):
        # An overlapping model labels the ends of edges, so a vertex can be in several blocks.
        overlaps = getattr(level, "overlap", False)
        blocks = level.get_overlap_blocks()[0] if overlaps else level.g.own_property(level.b)
        groups = _groups(property_series(blocks, network))
        for label, ids in groups.items():
            # Higher levels repeat blocks, and end in one that holds every vertex.
            if not number or (len(groups) > 1 and ids not in seen):
                name = f"{number}.{label}" if is_nested else label
                genes[name] = ids
                descriptions[name] = f"block {label}" + f" of level {number}" * is_nested
                seen.add(ids)
    graph, origin = getattr(lowest, "base_g", lowest.g), network.origin
    fitted_here = origin is not None and base_graph(graph) is origin.base
    settings = {"format": "block model", _FITTED_HERE: fitted_here}
    return GeneSets(genes, descriptions, origin="the block model", settings=settings)


def _of_igraph_clustering(clustering: Any, network: Network) -> GeneSets:
    """It lists vertex indices, which could pass for numeric ids."""
    vertices = clustering.graph.vs
    ids = vertices["name"] if "name" in vertices.attributes() else range(len(vertices))
    return _of_labels(pd.Series(clustering.membership, index=ids), network)


def _of_communities(communities: list[Any]) -> GeneSets:
    genes = {str(n): tuple(id_list(ids, f"Community {n}")) for n, ids in enumerate(communities)}
    descriptions = {name: f"community {name}" for name in genes}
    return GeneSets(genes, descriptions, origin="the communities")


def _holds_labels(given: "Mapping[Any, Any] | pd.Series") -> bool:
    """Single values that make at least one group. Others are more likely mistyped sets."""
    values = [value for _, value in given.items()]
    if not all(map(pd.api.types.is_scalar, values)):
        return False
    keys = [key for key, _ in given.items()]
    return bool(pd.Series(values, dtype=object).duplicated().any()) or len(set(keys)) < len(keys)


def _of_labels(labels: "pd.Series[Any]", network: Network) -> GeneSets:
    ids = labels.index.map(as_id)
    counts_rows = isinstance(labels.index, pd.RangeIndex) and labels.index.name is None
    if counts_rows and not network.ids.isin(ids).all():
        raise SantaError(
            "These labels are indexed by row number, and the network's ids are "
            f"{some(network.ids, 3)}. Index them by id: pandas.Series(labels, index=ids)."
        )
    values = labels.explode().dropna().infer_objects()
    if values.dtype.kind == "f" and (values % 1 != 0).any():
        raise SantaError(
            f"Gene sets need a label for each gene, and these are measurements: {some(values, 3)}. "
            "Test them as weights, with knet."
        )
    notes = Notes()
    # Clustering programs mark the nodes that they leave out with -1.
    if values.dtype.kind in "if" and (outside := values < 0).any() and values.min() == -1:
        notes.add(f"Left out {count(int(outside.sum()), 'gene')} with the label -1, as in no set.")
        values = values[~outside]
    genes = _groups(values)
    title = "" if labels.name is None else as_id(labels.name)
    descriptions = {label: f"{title} {label}" for label in genes if title and label.isdecimal()}
    # As for a two-column table, the network decides which side holds the genes.
    settings = {"format": "set-table"}
    sets = GeneSets(genes, descriptions, origin="the labels", settings=settings, notes=tuple(notes))
    return either_way_round(sets, sets.origin)


def _groups(labels: "pd.Series[Any]") -> dict[str, tuple[str, ...]]:
    values = labels.explode().dropna().infer_objects()
    if values.dtype.kind not in "biuf":
        values = values.map(as_id)
        values = values[values != ""]
    groups = values.index.groupby(values.to_numpy())
    return {as_id(label): tuple(map(as_id, groups[label])) for label in sorted(groups)}
