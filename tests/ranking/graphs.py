"""Small networks, and each score written out as its formula with dense matrices."""

import numpy as np
import pandas as pd

import santa_graphtool as santa


def random_network(n, edges, seed, lengths=False):
    """Usually with several components and a node without edges."""
    rng = np.random.default_rng(seed)
    pairs = np.vstack([[0, 1], rng.integers(n - 1, size=(edges, 2))])
    values = rng.integers(1, 20, len(pairs)) / 10 if lengths else None
    return santa.Network.from_arrays([f"g{i:03}" for i in range(n)], pairs, values)


def network_of(edges, lengths=None):
    pairs = [edge.split("-") for edge in edges.split()]
    ids = sorted({node for pair in pairs for node in pair})
    return santa.Network.from_arrays(ids, [[ids.index(v) for v in p] for p in pairs], lengths)


def distances_of(network, distance="shortest-path", **options):
    return santa.compute_distances(network, distance, cache=False, **options)


def scores(distances, weights, rank_by="knode", column="score", **options):
    table = santa.knode(distances, weights, rank_by=rank_by, **{"permutations": 0, **options})
    return table.set_index("node")[column].sort_index()


def by_id(network, values):
    return pd.Series(values, index=network.ids, dtype=float)


def strength_matrix(network):
    lengths = np.ones(network.n_edges) if network.lengths is None else network.lengths
    matrix = np.zeros((network.n_nodes,) * 2)
    matrix[tuple(network.edges.T)] = lengths.max() - lengths + lengths.min()
    return matrix + matrix.T


def literal_knode(distances, p):
    """The mean over bins of each node's curve."""
    mean, n = np.nanmean(p), len(p)
    p = np.where(np.isnan(p), mean, p)
    curves = [
        2 / (mean * n) * ((distances.bin_matrix <= s) * (p - mean)).sum(axis=1)
        for s in range(distances.n_bins)
    ]
    return np.mean(curves, axis=0)


def literal_local(distances, p):
    seen = ~np.isnan(p)
    m, bins = seen.sum(), distances.bin_matrix
    radii = [1, 2, 3]
    if distances.network.lengths is not None:
        others = np.array([(bins <= s).sum() / len(p) - 1 for s in range(distances.n_bins)])
        radii = {np.argmax(others >= len(p) ** power) for power in (0.25, 0.5, 0.75)}
    total = np.zeros(len(p))
    for radius in radii:
        for node, inside in enumerate((bins <= radius)[:, seen]):
            if 0 < (k := inside.sum()) < m:
                variance = p[seen].var() * k * (m - k) / (m - 1)
                total[node] += (p[seen][inside].sum() - k * p[seen].mean()) / np.sqrt(variance)
    return total


def literal_two_step(distances, p):
    step = normalised(distances.network)
    links = (step + 4 * step @ step) ** 0.8
    np.fill_diagonal(links, 0)
    baseline = np.nanmean(p) if (p > 0).sum() > (~np.isnan(p)).sum() / 2 else 0
    return links @ np.nan_to_num(p - baseline)


def literal_walk(distances, p):
    adjacency = strength_matrix(distances.network)
    start = np.nan_to_num(p) / np.nansum(p)
    stuck = ~adjacency.any(axis=0)
    adjacency[:, stuck] = start[:, None]
    return np.linalg.solve(np.eye(len(p)) - adjacency / adjacency.sum(axis=0) / 2, start / 2)


def normalised(network):
    adjacency = strength_matrix(network)
    strength = np.where(adjacency.any(axis=0), adjacency.sum(axis=0), 1)
    return adjacency / np.sqrt(np.outer(strength, strength))


def literal_symmetric_walk(distances, p):
    start = np.nan_to_num(p) / np.nansum(p)
    return np.linalg.solve(np.eye(len(p)) - 0.7 * normalised(distances.network), 0.3 * start)


def communities(number=60, size=20, seed=0):
    """Nodes size · k and onwards form the kth community. A fifth of all links are random."""
    rng, n = np.random.default_rng(seed), number * size
    within = rng.integers(size, size=(4 * n, 2)) + size * rng.integers(number, size=(4 * n, 1))
    pairs = np.vstack([within, rng.integers(n, size=(n, 2))])
    return santa.Network.from_arrays([f"g{i:04}" for i in range(n)], pairs)


LITERAL = {
    "knode": literal_knode,
    "local": literal_local,
    "two-step": literal_two_step,
    "walk": literal_walk,
    "degree": lambda distances, p: (strength_matrix(distances.network) > 0).sum(axis=0),
    "symmetric-walk": literal_symmetric_walk,
}
