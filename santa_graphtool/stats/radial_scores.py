"""Scores made from the weight within each distance of a node: Knode, and `local`."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from threadpoolctl import threadpool_limits

from .._compute import blocks
from .._types import Array, Floats, Integers, Mask
from ..distances import Distances
from .scores import Score, row_blocks

# Weights become whole numbers of this many bits, counted from the largest.
_WEIGHT_BITS = 72
# Rows and columns of bins that fit the processor's cache as floats.
_TILE = (32, 2048)

# Turns rows of the bin matrix into whole numbers below the number of bins.
_Cells = Callable[[Array], Array]


class Knode(Score):
    """2 / (p̄n) · Σj Wij (pj − p̄), where an unmeasured node counts as p̄."""

    def __init__(self, distances: Distances, measured: Mask) -> None:
        self._distances = distances
        self._n_measured = int(measured.sum())
        unmeasured = _column_sums(distances, np.asarray, np.flatnonzero(~measured))
        self._bin_sums = distances.row_sums - unmeasured

    def of(self, weights: Floats) -> Floats:
        excess = partial(_excess, self._distances, np.asarray, self._bin_sums, self._n_measured)
        scale = self._distances.network.n_nodes * self._distances.n_bins / 2
        return (0.0 - np.array([excess(row) for row in weights])) / scale

    def influence(self, positions: Integers) -> Array:
        return np.subtract(self._distances.n_bins - 1.0, self._distances.bin_matrix[positions])


class Local(Score):
    """The weight within a radius as a z-score over all shuffles, summed over three radii."""

    def __init__(self, distances: Distances, measured: Mask) -> None:
        self._distances = distances
        self._measured = measured
        self._n_measured = int(measured.sum())
        self._within: list[_Cells] = [partial(np.greater_equal, r) for r in _radii(distances)]
        self._sizes = [_column_sums(distances, c, np.flatnonzero(measured)) for c in self._within]

    @cached_property
    def _inverse_sds(self) -> list[Floats]:
        """For weights of variance 1. A ball that is empty or holds everything says nothing."""
        m = self._n_measured
        variances = [size * (m - size) / (m - 1) for size in self._sizes]
        return [1 / np.sqrt(np.where(each > 0, each, np.inf)) for each in variances]

    def of(self, weights: Floats) -> Floats:
        scores = np.zeros(weights.shape)
        for score, row in zip(scores, weights, strict=True):
            for cells, size, scale in zip(
                self._within, self._sizes, self._inverse_sds, strict=True
            ):
                score += scale * _excess(self._distances, cells, size, self._n_measured, row)
            score *= self._mean_over_sd(row)
        return scores

    def influence(self, positions: Integers) -> Array:
        bins = self._distances.bin_matrix[positions]
        rows = np.zeros(bins.shape)
        for cells, scale in zip(self._within, self._inverse_sds, strict=True):
            rows += cells(bins) * scale[positions, None]
        return rows

    def _mean_over_sd(self, weights: Floats) -> float:
        positive, m = weights[weights > 0] / weights.max(), self._n_measured
        mean = math.fsum(positive) / m
        squares = math.fsum((positive - mean) ** 2) + (m - len(positive)) * mean**2
        return mean / math.sqrt(squares / m)


def bins_are_steps(distances: Distances) -> bool:
    """Whether each bin is one number of steps along the edges."""
    edges = distances.bin_edges
    return bool(
        distances.counts_steps
        and np.array_equal(edges[:-1], np.arange(len(edges) - 1))
        and distances.n_bins < int(distances.settings["max_bins"])
    )


def _radii(distances: Distances) -> list[int]:
    """One to three steps; else the bins within which a node has n^¼, n^½ and n^¾ others."""
    if bins_are_steps(distances):
        return [1, 2, 3]
    n = distances.network.n_nodes
    pairs = sum(
        np.bincount(distances.bin_matrix[block].ravel(), minlength=distances.n_bins)
        for block in row_blocks(np.arange(n), n)
    )
    others = np.cumsum(pairs) / n - 1
    reached = np.searchsorted(others, n ** np.array([0.25, 0.5, 0.75]))
    return sorted(set(np.minimum(reached, max(distances.n_bins - 2, 0)).tolist()))


def _column_sums(distances: Distances, cells: _Cells, positions: Integers) -> Integers:
    sums = np.zeros(distances.network.n_nodes, dtype=np.int64)
    for block in row_blocks(positions, len(sums)):
        sums += cells(distances.bin_matrix[block]).sum(axis=0, dtype=np.int64)
    return sums


def _excess(
    distances: Distances, cells: _Cells, measured_sums: Integers, n_measured: int, weights: Floats
) -> Floats:
    """Σj Cij (pj − p̄) / p̄ over the measured nodes j, rounded only once."""
    support = np.flatnonzero(weights)
    if np.ptp(weights[support]) == 0:
        sums = _column_sums(distances, cells, support)
        return (n_measured * sums - len(support) * measured_sums) / len(support)
    # The weights are split into short digits, whose sums a float holds exactly, in any order.
    bits = 53 - (len(weights) * distances.n_bins).bit_length()
    digits = _digits(weights[support], bits)
    by_digit = np.zeros((len(digits), len(weights)))
    with threadpool_limits(1, user_api="blas"):
        for columns in blocks(len(weights), _TILE[1]):
            for rows in blocks(len(support), _TILE[0]):
                tile = cells(distances.bin_matrix[support[rows], columns])
                by_digit[:, columns] += digits[:, rows] @ tile.astype(np.float64)
    total = _joined(digits.sum(axis=1, keepdims=True), bits)
    exact = n_measured * _joined(by_digit, bits) - total * measured_sums.astype(object)
    return np.asarray(exact / total, dtype=np.float64)


def _digits(weights: Floats, bits: int) -> Floats:
    """The weights in base 2**bits, a row a digit, the most significant first."""
    rest = np.ldexp(weights, -math.frexp(weights.max())[1])
    digits = np.empty((math.ceil(_WEIGHT_BITS / bits), len(weights)))
    for digit in digits:
        rest, digit[:] = np.modf(np.ldexp(rest, bits))
    return digits


def _joined(digits: Floats, bits: int) -> Array:
    """Python's integers, which do not overflow, from rows of digits."""
    whole = np.zeros(digits.shape[1], dtype=object)
    for digit in digits.astype(np.int64).astype(object):
        whole = whole * 2**bits + digit
    return whole
