"""The scores that rank nodes.

Sums run over whole numbers or on a fixed grid, so they are exact: nodes that tie do so to the
last bit, whatever their names, the order of the input or the number of threads.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from .._compute import blocks, kernel
from .._types import Array, Floats, Integers, Mask
from ..distances.two_step import (
    DAMPING,
    GRID,
    SECOND_STEP,
    strength_matrix,
    two_step_kernel,
    with_values,
)
from ..errors import SantaError
from ..messages import Advice, option
from ..model.network import Network
from ..model.union import NetworkUnion, is_set_network

_BLOCK_CELLS = 2**20

# Walks are followed until the chance that they have not restarted is this small.
_SCORE_ERROR, _INFLUENCE_ERROR = 2.0**-32, 2.0**-12

# A fixed number lets the compiler use vector instructions.
_WALKS_AT_ONCE = 8

# Reciprocal rank fusion's usual constant.
_RANK_OFFSET = 60

# A network supports a node if it adds at least this share of the most that any network adds.
_SUPPORT = 0.25


class Score(ABC):
    """Up to a constant for each node, a score is `influence @ weights`."""

    @abstractmethod
    def of(self, weights: Floats) -> Floats:
        """Every node's score for each row of weights, which are 0 where unmeasured."""

    @abstractmethod
    def influence(self, positions: Integers) -> Any:
        """A new row for each of these nodes: how much each node's weight counts, never below 0.

        The rows may be sparse if a node's own weight does not count.
        """

    def out_of_range(self, weights: Floats) -> Mask:
        """Nodes that are known to have no weight among those that count for them."""
        return np.zeros(len(weights), dtype=bool)


class Degree(Score):
    def __init__(self, network: Network) -> None:
        self._degree = network.degree.astype(np.float64)

    def of(self, weights: Floats) -> Floats:
        return np.broadcast_to(self._degree, weights.shape)

    def influence(self, positions: Integers) -> Array:
        return np.zeros((len(positions), len(self._degree)))


def row_blocks(positions: Integers, n_nodes: int, fewest: int = 1) -> list[Integers]:
    """The positions in runs whose rows of floats take a few megabytes."""
    size = max(fewest, _BLOCK_CELLS // n_nodes)
    return [positions[part] for part in blocks(len(positions), size)]


def is_centred(positive: int, measured: int) -> bool:
    """Whether to subtract the mean weight. If most nodes have one, hubs would win otherwise."""
    return 2 * positive > measured


class TwoStep(Score):
    """Σ_{j≠i} (N + 4N²)ij^0.8 · (pj − baseline), with N = D^−½ A D^−½ of the edge strengths.

    Paths through or to hubs count less, and the power below 1 favours links to several hits
    over many links to one. A collection of gene sets is scored by (5N)^0.8 instead,
    since a set joins all its genes in one step.
    """

    def __init__(self, network: Network, measured: Mask) -> None:
        self._measured = measured
        self._kernel = two_step_kernel(network)
        self._step_factor = (1 + SECOND_STEP) / GRID if is_set_network(network) else None

    def of(self, weights: Floats) -> Floats:
        centred = np.array([self.centred(row) for row in weights])
        largest = np.abs(centred).max(axis=1, keepdims=True)
        units = 2.0**60 / np.count_nonzero(centred, axis=1, keepdims=True)
        scaled = centred / largest * units
        sums = np.zeros(weights.shape, dtype=np.int64)
        for block in row_blocks(np.flatnonzero(centred.any(axis=0)), weights.shape[1], 64):
            links = self._rows(block)
            for total, row in zip(sums, scaled, strict=True):
                terms = links.data * np.repeat(row[block], np.diff(links.indptr))
                total += with_values(links, np.rint(terms).astype(np.int64)).sum(axis=0)
        return np.asarray(sums / units * largest)

    def influence(self, positions: Integers) -> Any:
        return self._rows(positions)

    def out_of_range(self, weights: Floats) -> Mask:
        within = weights > 0
        for _ in range(2):
            within = within | (self._kernel.step @ within > 0)
        return ~within

    def _rows(self, positions: Integers) -> Any:
        if self._step_factor is None:
            return self._kernel.rows(positions)
        step = self._kernel.step[positions]
        return with_values(step, (step.data * self._step_factor) ** DAMPING)

    def centred(self, weights: Floats) -> Floats:
        seen = weights[self._measured]
        if not is_centred(int(np.count_nonzero(seen)), len(seen)):
            return weights
        return np.where(self._measured, weights - math.fsum(seen / len(seen)), 0.0)


class Walk(Score):
    """Where a walker is found that restarts half the time, at a node drawn by weight."""

    restart, error = 0.5, _SCORE_ERROR

    def __init__(self, network: Network) -> None:
        adjacency, strength = strength_matrix(network)
        self._inflow = with_values(adjacency, adjacency.data / strength[adjacency.indices])
        # A walker with nowhere to go restarts, which halves the time that it spends there.
        self._lasts = np.where(strength > 0, 1.0, 0.5)

    def of(self, weights: Floats) -> Floats:
        starts = weights / weights.max(axis=1, keepdims=True)
        starts /= _row_sums(starts)
        matrix = (self._inflow.indptr, self._inflow.indices, self._inflow.data)
        found = np.empty(starts.shape)
        for part in blocks(len(starts), _WALKS_AT_ONCE):
            used = part.stop - part.start
            padded = np.pad(starts[part], ((0, _WALKS_AT_ONCE - used), (0, 0))).T.ravel()
            visits = _visits(*matrix, padded, self.restart, self._steps(self.error))
            found[part] = visits.reshape(-1, _WALKS_AT_ONCE).T[:used]
        return found / _row_sums(starts * self._lasts)

    def influence(self, positions: Integers) -> Array:
        own = (positions, np.arange(len(positions)))
        reach = np.zeros((len(self._lasts), len(positions)), dtype=np.float32)
        reach[own] = 1
        for _ in range(self._steps(_INFLUENCE_ERROR)):
            reach = self._step_back @ reach
            reach[own] += 1
        return reach.T.copy()

    @cached_property
    def _step_back(self) -> Any:
        return (self._inflow.T * (1 - self.restart)).astype(np.float32).tocsr()

    def _steps(self, error: float) -> int:
        return round(math.log(error, 1 - self.restart))


class SymmetricWalk(Walk):
    """The same sum over walks with N = D^−½ A D^−½ as the step, which favours hubs less."""

    restart = 0.3

    def __init__(self, network: Network, error: float = _SCORE_ERROR) -> None:
        self._inflow, self.error = two_step_kernel(network).normalised, error
        self._lasts = np.ones(network.n_nodes)


class Learned(Score):
    """Σ 1 / (60 + rank) over two-step and a logistic regression of the hits on adjacency rows.

    The regression learns which neighbours mark a hit, so it also finds genes that are like the hits
    without lying near them. It is no sum of weights, so nodes are tested by two-step alone.
    """

    def __init__(self, network: Network, measured: Mask, hits: Mask | None = None) -> None:
        """Without `hits`, each row's positive weights are hits."""
        self._near, self._measured, self._hits = TwoStep(network, measured), measured, hits
        adjacency = strength_matrix(network)[0]
        self._links = with_values(adjacency, adjacency.data / adjacency.data.max())

    def of(self, weights: Floats) -> Floats:
        fused = []
        for row, near in zip(weights, self._near.of(weights), strict=True):
            hits = row > 0 if self._hits is None else self._hits
            ranks = [_rank_among(each, ~hits) for each in (near, self._fitted(hits))]
            fused.append(sum(1 / (_RANK_OFFSET + rank) for rank in ranks))
        return np.array(fused)

    def influence(self, positions: Integers) -> Any:
        return self._near.influence(positions)

    def out_of_range(self, weights: Floats) -> Mask:
        return self._near.out_of_range(weights)

    def _fitted(self, hits: Mask) -> Floats:
        labels = hits[self._measured]
        if labels.all() or not labels.any():
            raise SantaError(
                "Ranking by learned needs both hits and other genes to learn from.",
                Advice("Change {}, or use {}.", option("hits"), option("rank_by", "two-step")),
            )
        # Rounded, so that nodes with like links tie.
        return self._log_odds(hits).round(9)

    def _log_odds(self, hits: Mask) -> Floats:
        from sklearn.linear_model import LogisticRegression
        from threadpoolctl import threadpool_limits

        # The default tolerance stops when a quarter of the top 100 is still to change.
        model = LogisticRegression(tol=1e-5, max_iter=1000)
        with threadpool_limits(1, user_api="blas"):
            model.fit(self._links[self._measured], hits[self._measured])
        return np.asarray(model.decision_function(self._links))


def _rank_among(scores: Floats, pool: Mask) -> Floats:
    """The place that each node has, or would have, in the pool. Ties share their mean place."""
    levels, level_of = np.unique(-scores, return_inverse=True)
    tied = np.bincount(level_of[pool], minlength=len(levels))
    return np.asarray((np.cumsum(tied) - (tied - 1) / 2)[level_of])


def _row_sums(values: Floats) -> Floats:
    return np.array([[math.fsum(row[row > 0])] for row in values])


@kernel
def _visits(
    offsets: Integers,
    neighbours: Integers,
    inflow: Floats,
    starts: Floats,
    restart: float,
    steps: int,
) -> Floats:
    """Σt r (1 − r)ᵗ Pᵗ x for the restart r. The last step stands for all later ones. P is CSR.

    `starts` is flat: _WALKS_AT_ONCE values a node, one for each x. Each x sums to 1 or 0.
    """
    here, there, found, share = starts.copy(), np.empty_like(starts), starts * restart, restart
    totals = np.empty(_WALKS_AT_ONCE)
    for step in range(steps):
        share *= 1 - restart if step < steps - 1 else (1 - restart) / restart
        for node in range(len(offsets) - 1):
            totals[:] = 0.0
            for edge in range(np.uint64(offsets[node]), np.uint64(offsets[node + 1])):
                part, first = inflow[edge], np.uint64(neighbours[edge] * _WALKS_AT_ONCE)
                for walk in range(_WALKS_AT_ONCE):
                    # Terms on a grid of 2⁻⁵² add up exactly, so their order cannot matter.
                    totals[walk] += (part * here[first + np.uint64(walk)] + 1.0) - 1.0
            for walk in range(_WALKS_AT_ONCE):
                there[node * _WALKS_AT_ONCE + walk] = totals[walk]
                found[node * _WALKS_AT_ONCE + walk] += share * totals[walk]
        here, there = there, here
    return found


class Combined(Score):
    """Σk wk sk / Σk wk, where sk is the two-step score on network k and wk = max(zk, 0)^½.

    zk is the hits' mean √sk less that of all measured nodes, in standard deviations of the latter.
    A score leaves a node's own weight out, so a hit scores only by its links to other hits.
    """

    def __init__(self, union: NetworkUnion, measured: Mask, hits: Mask | None = None) -> None:
        self.names, self.measured, self.hits = list(union.layers), measured, hits
        self.parts = [TwoStep(layer, measured) for layer in union.layers.values()]

    def of(self, weights: Floats) -> Floats:
        return self.joined(self.by_network(weights), weights)

    def by_network(self, weights: Floats) -> Floats:
        """Scores, by network, row of weights and node."""
        return np.array([part.of(weights) for part in self.parts])

    def joined(self, scores: Floats, weights: Floats) -> Floats:
        terms = shares(self.network_weights(scores, weights))[:, :, None] * scores
        # Sorted, so that the order of the networks cannot matter even in the last bit.
        return np.asarray(np.sort(terms, axis=0).sum(axis=0))

    def network_weights(self, scores: Floats, weights: Floats) -> Floats:
        """By network and row of weights. Without `hits`, each row's positive weights are hits."""
        hits = weights > 0 if self.hits is None else self.hits[None]
        sums = root_sums(scores[..., self.measured], hits[:, self.measured])
        return learnt_weights(sums, int(self.measured.sum()), hits.sum(axis=1))

    def influence(self, positions: Integers) -> Any:
        """Of the plain sum, in which nothing is learnt."""
        first, *others = (part.influence(positions) for part in self.parts)
        return sum(others, first)

    def explained(self, weights: Floats) -> tuple[Floats, Array, dict[str, float]]:
        """Each node's score, and the networks that give most of it; and each network's weight."""
        scores = self.by_network(weights[None])
        learnt = self.network_weights(scores, weights[None])
        given = shares(learnt) * scores[:, 0]
        counts = ((given > 0) & (given >= _SUPPORT * given.max(axis=0))).sum(axis=0)
        orders = zip(np.argsort(-given, axis=0, kind="stable").T.tolist(), counts, strict=True)
        support = [";".join(self.names[k] for k in order[:number]) for order, number in orders]
        by_name = dict(zip(self.names, learnt[:, 0].tolist(), strict=True))
        return self.joined(scores, weights[None])[0], np.array(support, dtype=object), by_name


def root_sums(scores: Floats, hits: Array) -> Floats:
    """Over the last axis: Σ √s, Σ |s|, and Σ √s of the hits. A root keeps its score's sign."""
    sizes = np.abs(scores)
    roots = np.copysign(np.sqrt(sizes), scores)
    return np.array([roots.sum(axis=-1), sizes.sum(axis=-1), (roots * hits).sum(axis=-1)])


def learnt_weights(sums: Floats, n_nodes: int, n_hits: Array | int) -> Floats:
    mean = sums[0] / n_nodes
    sd = np.sqrt(np.maximum(sums[1] / n_nodes - mean**2, 0))
    z = (sums[2] / np.maximum(n_hits, 1) - mean) / np.where(sd > 0, sd, np.inf)
    return np.asarray(np.sqrt(np.maximum(z, 0)) * (np.asarray(n_hits) > 0))


def shares(learnt: Floats) -> Floats:
    """Weights that sum to 1 over the first axis. Where no network earns any, all count alike."""
    usable = np.where(learnt.any(axis=0), learnt, 1.0)
    return np.asarray(usable / np.sort(usable, axis=0).sum(axis=0))
