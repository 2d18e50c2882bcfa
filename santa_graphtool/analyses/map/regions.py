"""Dividing a network into regions, by its edges alone.

Regions are numbered from 1, the largest first. A node in none has 0.
"""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._graph_tool import has_graph_tool, repeatable, undirected_graph
from ..._types import Integers
from ...errors import SantaError, count, some
from ...io.inputs import match_sets
from ...messages import option
from ...model.aliases import Aliases
from ...model.gene_sets import MatchedSets
from ...model.network import Network

FEWEST, MOST = 10, 30
STRONGEST = 20
"""Where edges have scores or lengths, each node keeps this many of its strongest."""
_RESOLUTION = 1.5
_STARTS = 8
# A large network varies less between starts, and gets as many as this number of edges allows.
_EDGES_IN_ALL_STARTS = 2_000_000
_SMALLEST_REGION = 3
_MODEL = {"degree_dl_kind": "uniform"}
# igraph has one random generator for the whole process.
_IGRAPH_LOCK = threading.Lock()


class Division(NamedTuple):
    regions: Integers
    starts: int
    by_block_model: bool
    is_supported: bool = True
    """False if the block model describes the edges as briefly without any regions."""


def backbone(network: Network) -> Integers:
    """The edges that are among the strongest of either end. Ties are kept together."""
    if network.lengths is None:
        return network.edges
    ends, lengths = network.edges.ravel(), np.repeat(network.lengths, 2)
    ordered = lengths[np.lexsort((lengths, ends))]
    last = np.cumsum(network.degree) - np.maximum(network.degree - STRONGEST, 0) - 1
    return np.asarray(network.edges[network.lengths <= ordered[last][network.edges].max(axis=1)])


def divide(n_nodes: int, edges: Integers, wanted: int | None, seed: int) -> Division:
    """Leiden proposes partitions. The assortative block model refines each, and picks the best.

    Fitted from nothing, that model varies much from seed to seed, and is far slower.
    """
    linked = len(np.unique(edges))
    fewest, most = (wanted, wanted) if wanted else (min(FEWEST, linked // 20), MOST)
    # A region of a few genes could not be named, and would only take a colour.
    usual = linked // max(most, MOST)
    smallest = max(_SMALLEST_REGION, min(usual, 10) // (2 if wanted else 1), usual // 10)
    starts = int(np.clip(_EDGES_IN_ALL_STARTS // len(edges), 1, _STARTS))
    by_block_model = has_graph_tool()
    starts = starts if by_block_model else 1
    proposals = _proposals(n_nodes, edges, (fewest, most), smallest, starts, seed)
    proposals = [merged(each, edges, most, smallest) for each in proposals]
    if not by_block_model:
        return Division(proposals[0], starts, by_block_model)
    best, is_supported = _refined(proposals, edges, fewest, seed)
    return Division(merged(best, edges, most, _SMALLEST_REGION), starts, True, is_supported)


def _proposals(
    n_nodes: int, edges: Integers, limits: tuple[int, int], smallest: int, starts: int, seed: int
) -> list[Integers]:
    """At a resolution that gives a number of regions within the limits, or else the nearest."""
    import igraph

    graph = igraph.Graph(n_nodes, edges)

    def leiden(resolution: float) -> Integers:
        found = graph.community_leiden("modularity", resolution=resolution, n_iterations=3)
        return np.array(found.membership) + 1

    with _IGRAPH_LOCK:
        igraph.set_random_number_generator(random.Random(seed))
        try:
            low, high, tried = _RESOLUTION / 32, _RESOLUTION * 32, []
            for _ in range(8):
                resolution = (low * high) ** 0.5
                found = leiden(resolution)
                number = int((np.bincount(found) >= smallest).sum())
                # A few too many do no harm, as the smallest are then merged.
                lacking, excess = limits[0] - number, number - int(1.15 * limits[1])
                tried.append(((max(lacking, 0), max(excess, 0)), resolution, found))
                if lacking <= 0 and excess <= 0:
                    break
                # A high resolution shatters regions into pieces that are too small to count.
                is_coarse = lacking > 0 and np.bincount(found)[found].mean() > 2 * smallest
                low, high = (resolution, high) if is_coarse else (low, resolution)
            _, resolution, found = min(tried, key=lambda each: each[0])
            return [found, *(leiden(resolution) for _ in range(starts - 1))]
        finally:
            igraph.set_random_number_generator(random)


def _refined(
    proposals: list[Integers], edges: Integers, fewest: int, seed: int
) -> tuple[Integers, bool]:
    """The partition of the shortest description, and whether it is shorter than with one block."""
    graph = undirected_graph(len(proposals[0]), edges)
    with repeatable(seed % (2**31 - 1) + 1) as graph_tool, _without_table(graph_tool):

        def state_of(blocks: Integers) -> Any:
            labels = graph.new_vertex_property("int32_t")
            labels.a = np.unique(blocks, return_inverse=True)[1]
            return graph_tool.inference.PPBlockState(graph, labels, _MODEL)

        fits = []
        for proposal in proposals:
            state = state_of(proposal)
            state.mcmc_sweep(beta=np.inf, niter=10, d=0)
            moved = np.unique(proposal)[state.get_blocks().a]
            # Nodes that were in no region stay out, and none joins them.
            stays = (proposal == 0) | (moved == 0)
            # The model empties regions that it has no use for, but so many were asked for.
            survives = np.bincount(moved, minlength=proposal.max() + 1) >= _SMALLEST_REGION
            if survives[1:].sum() < fewest:
                stays |= ~survives[proposal]
            refined = np.where(stays, proposal, moved)
            fits.append((state_of(refined).entropy(), refined))
        length, best = min(fits, key=lambda fit: fit[0])
        return best, bool(length < state_of(np.minimum(best, 1)).entropy())


@contextmanager
def _without_table(graph_tool: Any) -> Iterator[None]:
    """Every state fills a table of 800 MB for a prior on degrees, which `_MODEL` does not use.

    graph-tool has no public way to limit it.
    """
    settings = vars(graph_tool.inference.blockmodel)
    usual, settings["_q_cache_max_n"] = settings.get("_q_cache_max_n"), 100
    try:
        yield
    finally:
        settings["_q_cache_max_n"] = usual


def merged(regions: Integers, edges: Integers, most: int, smallest: int) -> Integers:
    """The smallest region joins its closest neighbour, until the rest are few and large enough.

    One that has no neighbour is left out of the map.
    """
    regions = by_size(regions)
    sizes = np.bincount(regions).astype(float)
    k, (first, second) = len(sizes), regions[edges].T
    counts = sparse.coo_array((np.ones(len(edges)), (first, second)), shape=(k, k)).tocsr()
    counts = counts + counts.T
    ends, home = counts.sum(axis=1), np.arange(k)
    sizes[0] = np.inf
    for left in range(k - 1, 1, -1):
        one = int(sizes.argmin())
        if left <= most and sizes[one] >= smallest:
            break
        parts = np.flatnonzero(home == one)
        rows = counts[parts]
        # Links to each other region, over those that its number of edges would lead one to expect.
        closeness = np.bincount(home[rows.indices], rows.data, k) / np.maximum(ends, 1)
        closeness[[0, one]] = 0
        other = int(closeness.argmax())
        home[parts] = other
        sizes[other], ends[other] = sizes[other] + sizes[one], ends[other] + ends[one]
        sizes[one] = np.inf
    return by_size(home[regions])


def by_size(regions: Integers) -> Integers:
    """Numbered anew. Of two that are as large, the one with the earlier node comes first."""
    labels, firsts, places, sizes = np.unique(
        regions, return_index=True, return_inverse=True, return_counts=True
    )
    numbers = np.lexsort((firsts, -sizes, labels == 0)).argsort() + 1
    return np.asarray(np.where(labels == 0, 0, numbers)[places])


def given_regions(
    network: Network, partition: Any, aliases: Aliases | None
) -> tuple[Integers, MatchedSets]:
    """The user's own partition, as each node's place among its groups, from 1."""
    if isinstance(partition, str) and partition in network.node_table:
        partition = network.node_table[partition].dropna()
    if levels := getattr(partition, "levels", None):
        states = [partition.project_level(level) for level in range(len(levels))]
        several = [each for each in states if each.get_nonempty_B() > 1] or states[:1]
        partition = next((each for each in several if each.get_nonempty_B() <= MOST), several[-1])
    groups = match_sets(network, partition, min_size=1, max_size=network.n_nodes, aliases=aliases)
    regions, times = np.zeros((2, network.n_nodes), dtype=np.int64)
    for number, members in enumerate(groups.members.values(), 1):
        regions[members] = number
        times[members] += 1
    if (times > 1).any():
        raise SantaError(
            f"{option('partition')} puts {count(int((times > 1).sum()), 'node')} in several "
            f"regions: {some(network.ids[times > 1], 3)}. Give each node one region."
        )
    if 2 * len(groups.members) > np.count_nonzero(regions):
        raise SantaError(
            f"{option('partition')} gives most nodes a region of their own: "
            f"{some(groups.members, 3)}. Choose a column whose values are the regions."
        )
    return regions, groups
