"""Simulated networks, and hits that cluster on them by a known amount.

graph-tool's generators are not used: a seed must give the same network on every install.
"""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._compute import require_memory
from .._types import Floats, Integers
from ..distances.graph import component_labels, scaled_lengths
from ..errors import SantaError, count, require_choice, require_integer
from ..model.network import Network, as_network

if TYPE_CHECKING:
    from graph_tool import Graph

_BYTES_PER_EDGE = 250


def simulate_network(
    nodes: int, *, edges: int | None = None, lengths: str = "unit", seed: int = 0
) -> Network:
    """Grow a connected network by preferential attachment (Barabási and Albert 1999).

    Each new node links to earlier ones with a chance proportional to their degree.

    Parameters
    ----------
    nodes : int
        How many nodes.
    edges : int, optional
        Exactly how many edges: by default two a node. ``nodes - 1`` gives a tree.
    lengths : {"unit", "uniform"}, default "unit"
        Every edge is one step, or has a length drawn from (0, 1].
    seed : int, default 0
        Fixes the result.

    Returns
    -------
    Network
        A node's id says nothing of its degree.

    Examples
    --------
    >>> santa.simulate_network(100, edges=250)
    <Network 'simulated network': 100 nodes, 250 edges>
    """
    nodes = require_integer("nodes", nodes, 2)
    most = nodes * (nodes - 1) // 2
    edges = min(2 * nodes, most) if edges is None else require_integer("edges", edges, 1)
    if not nodes - 1 <= edges <= most:
        raise SantaError(
            f"A connected network of {nodes:,} nodes has {nodes - 1:,} to {most:,} edges, "
            f"not {edges:,}. Change the number of nodes or of edges."
        )
    _require_room(edges)
    rng = generator(seed, "network")
    pairs = preferential_edges(nodes, edges, rng)
    return _network(rng.permutation(numbered_ids(nodes)), pairs, lengths, rng, "simulated network")


def simulate_grid(rows: int, columns: int, *, lengths: str = "unit", seed: int = 0) -> Network:
    """Make a grid, in which each node touches the nodes above, below and beside it.

    Parameters
    ----------
    rows, columns : int
        The grid's size.
    lengths : {"unit", "uniform"}, default "unit"
        Every edge is one step, or has a length drawn from (0, 1].
    seed : int, default 0
        Fixes the result.

    Returns
    -------
    Network
        Node ``R2C3`` is in row 2 and column 3.

    Examples
    --------
    >>> santa.simulate_grid(2, 3)
    <Network 'grid': 6 nodes, 7 edges>
    """
    rows, columns = require_integer("rows", rows, 1), require_integer("columns", columns, 1)
    if rows * columns == 1:
        raise SantaError("A grid of one node has no edges. Give more rows or columns.")
    _require_room(2 * rows * columns)
    place = np.arange(rows * columns).reshape(rows, columns)
    across = np.column_stack([place[:, :-1].ravel(), place[:, 1:].ravel()])
    down = np.column_stack([place[:-1].ravel(), place[1:].ravel()])
    ids = [f"R{row + 1}C{column + 1}" for row in range(rows) for column in range(columns)]
    return _network(ids, np.vstack([across, down]), lengths, generator(seed, "grid"), "grid")


def simulate_hits(
    network: "Network | Graph", *, size: int = 5, nearest: int = 20, seed: int = 0
) -> list[str]:
    """Draw hits from the nodes nearest to a random centre.

    Distance is the shortest path, and nodes at the same distance are taken in random order.

    Parameters
    ----------
    network : Network or graph-tool Graph
        Where the genes are drawn from.
    size : int, default 5
        How many hits.
    nearest : int, default 20
        How many nodes they are drawn from, the centre included. The fewer, the tighter the
        cluster; all the nodes give a uniformly random set.
    seed : int, default 0
        Fixes the result.

    Returns
    -------
    list of str
        Sorted node ids.

    Examples
    --------
    >>> grid = santa.simulate_grid(10, 10)
    >>> hits = santa.simulate_hits(grid, size=6, nearest=9)
    >>> bool(santa.knet(grid, hits, permutations=0).z > 3)
    True
    """
    network = as_network(network)
    size, nearest = require_integer("size", size, 1), require_integer("nearest", nearest, 1)
    if not size <= nearest <= network.n_nodes:
        raise SantaError(
            f"nearest must lie between the number of hits ({size:,}) and the number of nodes "
            f"({network.n_nodes:,}), not {nearest:,}."
        )
    rng = generator(seed, "hits")
    centres: Integers = np.arange(network.n_nodes)
    if nearest < network.n_nodes:
        centres = _largest_component(network, nearest)
    distance = _distances_from(network, int(rng.choice(centres)))
    closest = np.lexsort((rng.random(network.n_nodes), distance))[:nearest]
    return sorted(network.ids[rng.choice(closest, size, replace=False)])


def simulate_clusters(
    network: "Network | Graph",
    *,
    clusters: int = 3,
    size: int = 10,
    decay: float = 10.0,
    seed: int = 0,
) -> dict[str, list[str]]:
    """Draw disjoint clusters around centres that lie far apart.

    The first centre is random, and each further one is as far as can be from those before it.

    Parameters
    ----------
    network : Network or graph-tool Graph
        Where the genes are drawn from.
    clusters : int, default 3
        How many clusters.
    size : int, default 10
        How many nodes in each.
    decay : float, default 10
        A node joins a cluster with a chance proportional to ``decay ** -d``, where ``d`` is its
        shortest-path distance from the centre and the longest edge has length 1.
    seed : int, default 0
        Fixes the result.

    Returns
    -------
    dict of list of str
        Node ids by the cluster's name.

    Examples
    --------
    >>> clusters = santa.simulate_clusters(santa.simulate_grid(10, 10), clusters=2, size=4)
    >>> {name: len(ids) for name, ids in clusters.items()}
    {'cluster_1': 4, 'cluster_2': 4}
    """
    network = as_network(network)
    clusters, size = require_integer("clusters", clusters, 1), require_integer("size", size, 1)
    if not 1 <= decay < math.inf:
        raise SantaError(f"decay must be a finite number of at least 1, not {decay!r}.")
    rng = generator(seed, "clusters")
    reachable = _largest_component(network, clusters * size)
    from_centres = np.full(len(reachable), np.inf)
    free = np.ones(len(reachable), dtype=bool)
    found = {}
    for number in range(1, clusters + 1):
        centre = rng.choice(reachable[from_centres == from_centres.max()])
        distance = _distances_from(network, centre)[reachable]
        from_centres = np.minimum(from_centres, distance)
        # The top of log chance plus Gumbel noise is a draw without replacement that cannot
        # underflow.
        keys = rng.gumbel(size=len(reachable)) - distance * math.log(decay)
        chosen = np.argsort(np.where(free, -keys, np.inf))[:size]
        free[chosen] = False
        found[f"cluster_{number}"] = sorted(network.ids[reachable[chosen]])
    return found


def generator(seed: int, purpose: str) -> np.random.Generator:
    """A stream for each purpose, so that one seed can serve a network and the hits on it."""
    return np.random.default_rng([require_integer("seed", seed, 0), *purpose.encode()])


def numbered_ids(nodes: int) -> list[str]:
    width = len(str(nodes))
    return [f"G{number:0{width}}" for number in range(1, nodes + 1)]


def preferential_edges(nodes: int, edges: int, rng: np.random.Generator) -> Integers:
    """Rows of (new node, earlier node), in the order of growth."""
    # A node stands here once for each of its edges, so a uniform pick is a pick by degree.
    ends: list[int] = []
    for node in range(1, nodes):
        owed = edges - len(ends) // 2
        links = min(node, -(-owed // (nodes - node)))
        partners = dict.fromkeys(range(node) if links == node else ())
        while len(partners) < links:
            for pick in rng.integers(len(ends), size=links - len(partners)).tolist():
                partners[ends[pick]] = None
        for partner in partners:
            ends += (node, partner)
    return np.array(ends).reshape(-1, 2)


def _network(
    ids: Any, pairs: Integers, lengths: str, rng: np.random.Generator, name: str
) -> Network:
    require_choice("kind of lengths", lengths, ("unit", "uniform"))
    values = 1 - rng.random(len(pairs)) if lengths == "uniform" else None
    return Network.from_arrays(ids, pairs, values, name=name)


def _require_room(edges: int) -> None:
    require_memory(edges * _BYTES_PER_EDGE, f"A network of {edges:,} edges", "Make it smaller.")


def _largest_component(network: Network, needed: int) -> Integers:
    labels = component_labels(network)
    members = np.flatnonzero(labels == labels[np.bincount(labels)[labels].argmax()])
    if len(members) < needed:
        raise SantaError(
            f"This needs {needed:,} connected nodes, and the largest component of {network.name} "
            f"has {count(len(members), 'node')}. Ask for fewer, or use a larger network."
        )
    return members


def _distances_from(network: Network, centre: int) -> Floats:
    from scipy.sparse.csgraph import dijkstra

    return np.asarray(dijkstra(network.adjacency(scaled_lengths(network)), indices=centre))
