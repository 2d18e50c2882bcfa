"""The known hits closest to each node, and the paths that lead to them."""

import numpy as np

from ..._compute import kernel, threaded
from ..._types import Array, Floats, Integers, Mask
from ...distances import Distances
from ...distances.graph import component_labels, scaled_lengths
from ...model.network import Network
from ...model.weights import NodeWeights
from ...stats.radial_scores import bins_are_steps
from ...stats.scores import row_blocks

_SHOWN = 3


def nearest_hits(
    distances: Distances, weights: NodeWeights, positions: Integers, threads: int | None
) -> Integers:
    """A row a node: its closest other hits, then -1 where no more can be reached.

    Among equally close hits the heavier comes first, then the one with fewer edges.
    """
    network = distances.network
    hits = _in_order(weights)
    # Real diffusion distances and passage times would take a whole decomposition again.
    real = distances.settings["distance"] == "shortest-path" and not bins_are_steps(distances)
    components = None
    if distances.unreachable_pairs and network.n_edges:
        # Importing graph-tool for this alone would take longer than the ranking.
        components = component_labels(network, by_scipy=True)

    def closest_of(block: Integers) -> tuple[Floats, Integers]:
        rows = distances.rows(block) if real else distances.bin_matrix[block]
        apart = rows.T[positions].astype(np.float64, order="C", copy=False)
        apart[positions[:, None] == block] = np.inf
        if components is not None:
            apart[components[positions, None] != components[block]] = np.inf
        elif distances.unreachable_pairs:
            apart[apart == distances.n_bins - 1] = np.inf
        return _closest(apart, np.broadcast_to(block, apart.shape))

    best = np.full((len(positions), _SHOWN), np.inf)
    found: Integers = np.full(best.shape, -1)
    for apart, which in threaded(closest_of, row_blocks(hits, network.n_nodes, 64), threads):
        best, found = _closest(np.hstack([best, apart]), np.hstack([found, which]))
    return np.where(np.isfinite(best), found, -1)


def nearest_along_edges(weights: NodeWeights, positions: Integers) -> Integers:
    """As `nearest_hits` by shortest paths, in one search from all the hits at once."""
    network, hits = weights.network, _in_order(weights)
    graph = network.adjacency(scaled_lengths(network))
    apart = np.full((network.n_nodes, _SHOWN + 1), np.inf)
    found = np.full(apart.shape, len(hits), dtype=np.int32)
    apart[hits, 0], found[hits, 0] = 0, np.arange(len(hits))
    changed = weights.hits.copy()
    while changed.any():
        changed = _pass_on(graph.indptr, graph.indices, graph.data, apart, found, changed)
    nodes = np.append(hits, -1)[found[positions]]
    others_first = np.argsort(nodes == positions[:, None], axis=1, kind="stable")
    return np.take_along_axis(nodes, others_first[:, :_SHOWN], axis=1)


def _in_order(weights: NodeWeights) -> Integers:
    hits = np.flatnonzero(weights.hits)
    return hits[np.lexsort((weights.network.degree[hits], -weights.values[hits]))]


def paths_to(network: Network, positions: Integers, targets: Integers) -> list[list[int]]:
    """A shortest path from each node to its target; empty if it has none."""
    from scipy.sparse.csgraph import dijkstra

    adjacency = network.adjacency(scaled_lengths(network))
    paths: list[list[int]] = [[] for _ in positions]
    for target in np.unique(targets[targets >= 0]):
        towards = dijkstra(adjacency, indices=target, return_predecessors=True)[1].tolist()
        for place in np.flatnonzero(targets == target):
            path = [int(positions[place])]
            while towards[path[-1]] >= 0:
                path.append(towards[path[-1]])
            paths[place] = path if path[-1] == target else []
    return paths


def _closest(apart: Floats, hits: Integers) -> tuple[Floats, Integers]:
    """The few smallest of each row of `apart`, which is used up; the leftmost wins a tie."""
    rows = np.arange(len(apart))
    best = np.empty((len(apart), _SHOWN))
    found = np.empty(best.shape, dtype=np.int64)
    for place in range(_SHOWN):
        columns = apart.argmin(axis=1)
        best[:, place], found[:, place] = apart[rows, columns], hits[rows, columns]
        apart[rows, columns] = np.inf
    return best, found


@kernel
def _pass_on(
    offsets: Array, neighbours: Array, lengths: Floats, apart: Floats, hits: Array, changed: Mask
) -> Mask:
    """Each changed node offers its nearest hits to its neighbours. Gives those that took one.

    A node's row of `hits` is in order of `apart`, and then of the hits' numbers.
    """
    took, last = np.zeros_like(changed), hits.shape[1] - 1
    for node in np.flatnonzero(changed):
        for edge in range(offsets[node], offsets[node + 1]):
            other = neighbours[edge]
            for place in range(last + 1):
                offer = (apart[node, place] + lengths[edge], hits[node, place])
                if offer[0] == np.inf or offer >= (apart[other, last], hits[other, last]):
                    break
                slot = 0
                while slot < last and hits[other, slot] != offer[1]:
                    slot += 1
                if offer >= (apart[other, slot], hits[other, slot]):
                    continue
                while slot and offer < (apart[other, slot - 1], hits[other, slot - 1]):
                    apart[other, slot] = apart[other, slot - 1]
                    hits[other, slot] = hits[other, slot - 1]
                    slot -= 1
                apart[other, slot], hits[other, slot] = offer
                took[other] = True
    return took
