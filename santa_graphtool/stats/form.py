"""Knet's AUK and Compactness as one quadratic form, and its exact moments under shuffling.

For weights p with mean p̄, F = p̄ · Σ pi Ri − pᵀMp grows with clustering. For Knet, M is the matrix
of bins and R its row sums. For Compactness, M is the distances and R is 0. M holds whole numbers,
and a set's *score* is F scaled to a whole number. So ties are exact, and order changes no sum.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._compute import blocks, kernel, require_memory, threaded
from .._types import Array, Floats, Integers, Mask
from ..distances import Distances
from ..errors import count
from ..messages import Advice, command, sentences


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    matrix: Array
    linear: Integers
    """R."""
    pair_weight: int
    """A set of k scores k · Σ Ri − pair_weight · Σ(i<j) Mij."""
    unit: float
    """What 1 in `matrix` stands for: 1 / (the number of bins) for Knet, or a distance."""
    rounded: bool = False
    """Whether `matrix` holds real distances, rounded to whole units."""
    row_totals: tuple[Integers, Floats] | None = None
    """Each row's sum and sum of squares, where already known."""

    def set_scores(self, sets: Integers) -> Integers:
        """The score of each row of nodes."""
        return _set_scores(self.matrix, self.linear, self.pair_weight, sets)

    def tie_margin(self, size: int) -> int:
        """How much the scores of two sets of this size can differ by rounding alone."""
        return self.pair_weight * size * (size - 1) // 2 if self.rounded else 0

    def of_score(self, score: Array | float) -> Floats:
        """F, from set scores."""
        return np.asarray(score) * (2.0 / self.pair_weight)

    def of_weights(self, weights: Floats) -> float:
        """F for any weights."""
        support = np.flatnonzero(weights)
        sums = weighted_pair_sums(self.matrix, support[None, :], weights[support])
        return float(weights.mean() * (weights @ self.linear) - sums[0])


def knet_form(distances: Distances) -> QuadraticForm:
    return QuadraticForm(
        distances.bin_matrix,
        distances.row_sums,
        pair_weight=2 * distances.network.n_nodes,
        unit=1 / distances.n_bins,
        row_totals=(distances.row_sums, distances.row_square_sums.astype(np.float64)),
    )


def compactness_form(distances: Distances, threads: int | None) -> QuadraticForm:
    n, edges = distances.network.n_nodes, distances.bin_edges
    no_linear_term = np.zeros(n, dtype=np.int64)
    if distances.counts_steps and np.array_equal(edges, np.arange(len(edges))):
        return QuadraticForm(distances.bin_matrix, no_linear_term, 1, 1.0)
    require_memory(
        4.0 * n * n,
        f"Compactness with real distances between {count(n, 'node')}",
        sentences(
            "Leave edge lengths out.",
            Advice("Or use {}, which needs only the bins.", command("knet")),
        ),
    )
    largest = np.iinfo(np.uint32).max
    unit = edges[-1] / largest
    matrix = np.empty((n, n), dtype=np.uint32)

    def fill(rows: slice) -> None:
        matrix[rows] = np.round(distances.rows(rows) / unit)

    list(threaded(fill, blocks(n, 64), threads))
    matrix.flags.writeable = False
    return QuadraticForm(matrix, no_linear_term, 1, float(unit), rounded=True)


# Sums of squares below this share of the terms that they came from are rounding, not variance.
_ROUNDING = 1e-13


class Moments:
    """The mean and variance of F over all shuffles of the measured nodes (Mantel 1967).

    Off the diagonal, Mij = level + ai + aj + Eij, where a and every row of E sum to 0. The part
    of F that is linear in the nodes and the part in E are then uncorrelated, so their variances
    add, and no large terms have to cancel.
    """

    def __init__(self, form: QuadraticForm, measured: Mask, threads: int | None) -> None:
        nodes = np.flatnonzero(measured)
        if form.row_totals is not None and measured.all():
            sums, squares = form.row_totals
        else:
            parts = threaded(
                lambda rows: row_totals(form.matrix, nodes[rows], nodes),
                blocks(len(nodes), 256),
                threads,
            )
            sums, squares = map(np.concatenate, zip(*parts, strict=True))
        self._n, self._m = len(measured), len(nodes)
        self._total = float(sums.sum(dtype=np.float64))
        self._linear_total = float(form.linear[nodes].sum())
        self._sums = sums - self._total / self._m
        self._linear = form.linear[nodes] - self._linear_total / self._m
        self._residual = _residual_squares(math.fsum(squares), sums.astype(np.float64))
        self._by_size: dict[int, tuple[float, float]] = {}

    def of_set(self, size: int) -> tuple[float, float]:
        if size not in self._by_size:
            self._by_size[size] = self.of_weights((np.arange(self._m) < size).astype(np.float64))
        return self._by_size[size]

    def of_weights(self, weights: Floats) -> tuple[float, float]:
        """Mean and standard deviation, given the measured nodes' weights in any order."""
        m, weights = self._m, np.sort(weights)
        mean_measured, mean_all = weights.sum() / m, weights.sum() / self._n
        centred = weights - mean_measured
        squared = centred**2
        spread = squared.sum()
        mean = (
            mean_all * mean_measured * self._linear_total
            - mean_measured**2 * self._total
            + self._total / (m * (m - 1)) * spread
        )
        # The linear part is Σ gi·y(i) + hi·y(i)², with y the centred weights.
        g = mean_all * self._linear - 2 * mean_measured * self._sums
        h = 2 * self._sums / max(m - 2, 1)
        excess = squared - spread / m
        pure = (g * g).sum() * spread + (h * h).sum() * (excess * excess).sum()
        linear = pure + 2 * (g * h).sum() * (centred * excess).sum()
        variance = linear / (m - 1) if linear > _ROUNDING * pure else 0.0
        if m > 3:
            products = _residual_squares(spread**2 - (squared**2).sum(), -squared)
            variance += 2 * self._residual * products / (m * (m - 3))
        return float(mean), math.sqrt(variance)


def _residual_squares(squares: float, row_sums: Floats) -> float:
    """Σ Eij² of a symmetric matrix, from its off-diagonal sum of squares and row sums."""
    m = len(row_sums)
    if m <= 3:
        return 0.0
    level_part = row_sums.sum() ** 2 / (m * (m - 1))
    row_part = 2 * ((row_sums - row_sums.mean()) ** 2).sum() / (m - 2)
    residual = float(squares - level_part - row_part)
    return residual if residual > _ROUNDING * max(squares, (row_sums**2).sum() / m) else 0.0


@kernel
def _set_scores(matrix: Array, linear: Integers, pair_weight: int, sets: Integers) -> Integers:
    """Node by node, so that each row of the matrix is read from memory once for all the sets."""
    number, size = sets.shape
    ends = np.zeros(len(matrix) + 1, dtype=np.int64)
    for member in sets.flat:
        ends[member + 1] += 1
    for node in range(len(matrix)):
        ends[node + 1] += ends[node]
    holders = np.empty(sets.size, dtype=np.uint32)
    for index in range(number):
        for node in sets[index]:
            holders[ends[node]] = index
            ends[node] += 1

    earlier, n_earlier = np.empty(sets.shape, dtype=np.uint32), np.zeros(number, dtype=np.uint64)
    scores = np.zeros(number, dtype=np.int64)
    for node in range(len(matrix)):
        row = matrix[node]
        for index in holders[ends[node - 1] if node else 0 : ends[node]]:
            pairs = np.int64(0)
            for other in range(n_earlier[index]):
                pairs += np.int64(row[earlier[index, other]])
            scores[index] += size * linear[node] - pair_weight * pairs
            earlier[index, n_earlier[index]] = node
            n_earlier[index] += 1
    return scores


@kernel
def weighted_pair_sums(matrix: Array, placements: Integers, weights: Floats) -> Floats:
    """pᵀMp, for each row of nodes that the weights are placed on."""
    sums = np.zeros(len(placements))
    for draw, nodes in enumerate(placements):
        for i in range(len(nodes)):
            row, total = matrix[nodes[i]], 0.0
            for j in range(i):
                total += weights[j] * row[np.uint64(nodes[j])]
            sums[draw] += 2 * weights[i] * total
    return sums


@kernel
def row_totals(matrix: Array, rows: Integers, columns: Integers) -> tuple[Integers, Floats]:
    """Each row's sum and sum of squares over the given columns."""
    sums, squares = np.zeros(len(rows), dtype=np.int64), np.zeros(len(rows))
    for i in range(len(rows)):
        row, total, square = matrix[rows[i]], np.int64(0), 0.0
        for column in columns:
            value = np.int64(row[np.uint64(column)])
            total += value
            square += float(value) * float(value)
        sums[i], squares[i] = total, square
    return sums, squares


@kernel
def row_histograms(matrix: Array, rows: Integers, n_bins: int) -> Integers:
    """How many nodes lie in each bin, from each of `rows`."""
    counts = np.zeros((len(rows), n_bins), dtype=np.int32)
    for i in range(len(rows)):
        row_counts = counts[i]
        for value in matrix[rows[i]]:
            row_counts[value] += 1
    return counts


@kernel
def pair_histogram(matrix: Array, nodes: Integers, weights: Floats, n_bins: int) -> Floats:
    """Σ pi·pj by bin, over ordered pairs of different nodes."""
    # With one tally, each addition to a common bin would have to wait for the one before it.
    tallies = np.zeros((n_bins, 4))
    for i in range(len(nodes)):
        row, weight = matrix[nodes[i]], 2 * weights[i]
        for j in range(i):
            tallies[row[np.uint64(nodes[j])], j & 3] += weight * weights[j]
    return tallies[:, 0] + tallies[:, 1] + tallies[:, 2] + tallies[:, 3]
