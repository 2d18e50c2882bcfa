"""What distances are computed from: edge lengths, edge strengths and connected components."""

from typing import TYPE_CHECKING

import numpy as np

from .._graph_tool import has_graph_tool, undirected_graph
from .._types import Floats, Integers, Mask

if TYPE_CHECKING:
    from ..model.network import Network

# Lengths are rounded to multiples of 1 / GRID. Their sums are then exact, so d(i, j) = d(j, i)
# and every engine gives identical distances.
GRID = 2.0**40
# Distances that differ by less than this share of the largest one count as equal.
TIE_TOLERANCE = 1e-10


def scaled_lengths(network: "Network") -> Floats:
    """Lengths divided by their maximum; all 1 if there are none, or all are zero."""
    if network.lengths is None or not network.lengths.any():
        return np.ones(network.n_edges)
    scaled: Floats = np.round(network.lengths / network.lengths.max() * GRID) / GRID
    return scaled


def strengths(network: "Network") -> Floats:
    """max − length + min: the shortest edge is the strongest."""
    lengths = scaled_lengths(network)
    mirrored: Floats = lengths.max() - lengths + lengths.min()
    return mirrored


def largest_finite(distances: Floats) -> float:
    """The largest finite distance, or 0 if there is none."""
    top = distances.max(initial=0)
    return float(top if top < np.inf else distances.max(where=np.isfinite(distances), initial=0))


def component_labels(
    network: "Network", usable: Mask | None = None, *, by_scipy: bool = False
) -> Integers:
    """A number from 0 for each node's component, through the usable edges (default all)."""
    edges = network.edges if usable is None else network.edges[usable]
    if not by_scipy and has_graph_tool():
        from graph_tool.topology import label_components

        # The labels' memory belongs to the graph, so it is kept until they are copied.
        graph = undirected_graph(network.n_nodes, edges)
        return np.array(label_components(graph)[0].a)

    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    adjacency = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(network.n_nodes,) * 2)
    return np.asarray(connected_components(adjacency, directed=False)[1])
