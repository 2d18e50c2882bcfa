"""The method written out slowly, formula by formula, as the oracle for the fast code."""

import itertools

import numpy as np
import pandas as pd
from scipy.linalg import expm
from scipy.sparse.csgraph import connected_components

import santa_graphtool as santa
from santa_graphtool.stats.strata import matched_strata


def random_network(seed, nodes=30, edges=60, lengths="real"):
    rng = np.random.default_rng(seed)
    pairs = np.vstack([[0, 1], rng.integers(nodes, size=(edges, 2))])
    values = {
        "unit": None,
        "real": rng.uniform(0.1, 3, len(pairs)),
        "two decimals": rng.integers(1, 100, len(pairs)) / 100,
        "some zero": rng.integers(0, 4, len(pairs)) + np.eye(1, len(pairs))[0],
    }[lengths]
    return santa.Network.from_arrays([f"n{i:04}" for i in range(nodes)], pairs, values)


def numbered(edges, lengths=None, nodes=None):
    """A network from pairs of numbers, which are its ids."""
    ids = nodes or sorted({end for edge in edges for end in edge})
    return santa.Network.from_arrays(ids, [[ids.index(e) for e in edge] for edge in edges], lengths)


def distances(network, kind="shortest-path", beta=1.0):
    n, (i, j) = network.n_nodes, network.edges.T
    given = network.lengths
    lengths = np.ones(len(i)) if given is None or not given.any() else given / given.max()
    d = np.full((n, n), np.inf)
    if kind == "shortest-path":
        d[i, j] = d[j, i] = lengths
        np.fill_diagonal(d, 0)
        for via in range(n):
            d = np.minimum(d, d[:, [via]] + d[[via]])
    else:
        strength = np.zeros((n, n))
        strength[i, j] = strength[j, i] = lengths.max() - lengths + lengths.min()
        labels = connected_components(strength)[1]
        for label in set(labels):
            part = np.ix_(labels == label, labels == label)
            d[part] = _walk_distances(strength[part], kind, beta)
    return np.where(np.isfinite(d), d, d[np.isfinite(d)].max())


def _walk_distances(strength, kind, beta):
    n = len(strength)
    if n == 1:
        return 0
    if kind == "diffusion":
        k = expm(-beta * (np.diag(strength.sum(axis=1)) - strength))
        return np.sqrt(np.abs(np.diag(k)[:, None] + np.diag(k) - k - k.T))
    step = strength / strength.sum(axis=1, keepdims=True)
    times = np.zeros((n, n))
    for goal in range(n):
        rest = np.arange(n) != goal
        times[rest, goal] = np.linalg.solve(np.eye(n - 1) - step[rest][:, rest], np.ones(n - 1))
    return (times + times.T) / 2


def bins(d, most=1000):
    """Sorts every pair."""
    values = np.sort(np.append(d[np.triu_indices(len(d), 1)], 0))
    tops = values[np.append(np.diff(values) > 1e-10 * values[-1], True)]
    if len(tops) > most:
        between = values[(values > tops[0]) & (values <= tops[-2])]
        ranks = [-(-len(between) * share // (most - 2)) - 1 for share in range(1, most - 1)]
        tops = np.unique([tops[0], *tops[np.searchsorted(tops, between[ranks])], tops[-1]])
    return np.searchsorted(tops + 1e-12 * values[-1], d)


def curve(b, p):
    n, mean = len(p), np.mean(p)
    return np.array(
        [
            2 / (mean * n) ** 2 * sum(p[i] * ((p - mean) * (b[i] <= s)).sum() for i in range(n))
            for s in range(int(b.max()) + 1)
        ]
    )


def auks(b, weights):
    """AUK of each row of weights."""
    n_bins = int(b.max()) + 1
    w, p = (n_bins - b.astype(float)) / n_bins, np.atleast_2d(weights).astype(float)
    return 2 / p.sum(axis=1) ** 2 * ((p @ w) * (p - p.mean(axis=1, keepdims=True))).sum(axis=1)


def all_shuffles(weights, measured):
    orders = np.array(list(itertools.permutations(weights[measured])))
    shuffled = np.tile(weights, (len(orders), 1))
    shuffled[:, measured] = orders
    return shuffled


def degree_strata(network, measured=None):
    measured = np.ones(network.n_nodes, bool) if measured is None else measured
    return matched_strata(pd.DataFrame({"degree": network.degree.astype(float)}), measured)


def two_step_matrix(network, second=4):
    """N + 4N², with a zero diagonal."""
    n, (i, j), given = network.n_nodes, network.edges.T, network.lengths
    lengths = np.ones(len(i)) if given is None or not given.any() else given / given.max()
    a = np.zeros((n, n))
    a[i, j] = a[j, i] = lengths.max() - lengths + lengths.min()
    root = np.sqrt(np.where(a.any(axis=1), a.sum(axis=1), 1))
    step = a / root / root[:, None]
    return (step + second * step @ step) * (1 - np.eye(n))


def two_step_sums(network, strata, weights):
    """S of each row of weights."""
    x = np.atleast_2d(weights).astype(float) * (strata >= 0)
    for stratum in range(strata.max() + 1):
        x[:, strata == stratum] -= x[:, strata == stratum].mean(axis=1, keepdims=True)
    return ((x @ two_step_matrix(network)) * x).sum(axis=1)
