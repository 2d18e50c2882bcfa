"""The Knet curve, its exact null mean and its sampled envelopes."""

from typing import Any

import numpy as np
import pandas as pd

from .._compute import blocks, threaded
from .._types import Floats, Integers, Mask
from ..distances import Distances
from ..errors import Unsaid
from ..model.weights import NodeWeights
from ..stats.form import pair_histogram, row_histograms
from ..stats.nulls import Nulls, Shuffle
from ..stats.strata import uniform_strata
from ..stats.tail import stream

# A shuffled curve costs a look-up for each pair of positive weights. The envelope gets this many
# look-ups, but at least 39 shuffles, whose extremes are a 95% envelope.
_ENVELOPE_LOOKUPS = 1e9
_FEWEST_SHUFFLES = 39
_MOST_SHUFFLES = 999


class Curves:
    """Knet curves on one network, for weights on its measured nodes."""

    def __init__(self, distances: Distances, measured: Mask, threads: int | None) -> None:
        self._matrix, self._n_bins = distances.bin_matrix, distances.n_bins
        self._n, self._m = len(measured), int(measured.sum())
        parts = threaded(
            lambda rows: row_histograms(self._matrix, rows, self._n_bins),
            np.array_split(np.arange(self._n), 8),
            threads,
        )
        self.histograms: Integers = np.concatenate(list(parts))
        """For each node, how many nodes lie in each bin."""
        self._mean_histogram = self.histograms.mean(axis=0, where=measured[:, None])
        if measured.all():
            pairs = self.histograms.sum(axis=0, dtype=np.float64)
            pairs[0] -= self._n
        else:
            pairs = self._pairs(np.flatnonzero(measured), np.ones(self._m))
        self._pair_shares = pairs / (self._m * (self._m - 1))

    def of(self, nodes: Integers, weights: Floats) -> Floats:
        around = sum(
            np.einsum("i,ij", weights[part], self.histograms[nodes[part]])
            for part in blocks(len(nodes), 1024)
        )
        return self._curve(self._pairs(nodes, weights), np.asarray(around), weights)

    def null_mean(self, weights: Floats) -> Floats:
        total = weights.sum()
        pairs = (total**2 - (weights**2).sum()) * self._pair_shares
        return self._curve(pairs, total * self._mean_histogram, weights)

    def _pairs(self, nodes: Integers, weights: Floats) -> Floats:
        return pair_histogram(self._matrix, nodes, weights, self._n_bins)

    def _curve(self, pairs: Floats, around: Floats, weights: Floats) -> Floats:
        total = weights.sum()
        within = np.cumsum(pairs - total / self._n * around) + (weights**2).sum()
        within[-1] = 0  # every node is within the last bin, so only rounding is left there
        return np.asarray(2 * within / total**2)


def knet_curve(
    distances: Distances,
    weights: NodeWeights,
    permutations: int,
    seed: int,
    match_on: Any = "degree",
    threads: int | None = None,
) -> pd.DataFrame:
    network, measured = distances.network, weights.measured
    curves = Curves(distances, measured, threads)
    nodes = np.flatnonzero(weights.values)
    values = weights.values[nodes] / weights.values.max()
    affordable = min(2 * _ENVELOPE_LOOKUPS / len(nodes) ** 2, permutations, _MOST_SHUFFLES)
    number = max(int(affordable), _FEWEST_SHUFFLES)
    rng = np.random.default_rng(int(stream(seed, "envelope", weights.values)[0]))

    def shuffled_curve(placement: Integers) -> Floats:
        in_memory_order = np.argsort(placement)
        return curves.of(placement[in_memory_order], values[in_memory_order])

    def envelope(strata: Integers | None) -> tuple[Floats, Floats, Floats]:
        """The mean, and the two ends."""
        if strata is None or not permutations:
            return (np.full(distances.n_bins, np.nan),) * 3
        null = Shuffle(strata)
        placements = (null.destinations(1, rng)[0, nodes].astype(np.int64) for _ in range(number))
        drawn = np.sort(list(threaded(shuffled_curve, placements, threads)), axis=0)
        outside = (number + 1) // 40
        return drawn.mean(axis=0), drawn[outside - 1], drawn[-outside]

    # The analysis has said what there is to say of these strata.
    nulls = Nulls.of(network, measured, 0, match_on, seed, Unsaid(), weights)
    uniform, matched = envelope(uniform_strata(measured)), envelope(nulls.matched)
    return pd.DataFrame(
        {
            "distance": distances.bin_edges,
            "knet": curves.of(nodes, values),
            "null_mean": curves.null_mean(values),
            "null_low": uniform[1],
            "null_high": uniform[2],
            **dict(zip(("matched_mean", "matched_low", "matched_high"), matched, strict=True)),
        }
    )
