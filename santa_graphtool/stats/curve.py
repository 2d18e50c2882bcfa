"""The Knet curve, with its exact null mean and the band that shuffles give."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._compute import blocks, threaded
from .._types import Floats, Integers, Mask
from ..distances import Distances
from ..model.weights import NodeWeights
from .form import pair_histogram, row_histograms
from .nulls import Nulls, Shuffle
from .tail import stream

# A shuffled curve costs a look-up for each pair of positive weights. A band gets this many
# look-ups, but at least 39 shuffles, whose extremes are a 95% band.
_BAND_LOOKUPS = 1e9
_FEWEST_SHUFFLES = 39
_MOST_SHUFFLES = 199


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


def shuffled_places(weights: NodeWeights, nulls: Nulls) -> dict[str, Integers]:
    """For the uniform and the matched null, a row a shuffle: where the positive weights land."""
    if not nulls.permutations:
        return {}
    nodes = np.flatnonzero(weights.values)
    affordable = min(2 * _BAND_LOOKUPS / len(nodes) ** 2, nulls.permutations, _MOST_SHUFFLES)
    number = max(int(affordable), _FEWEST_SHUFFLES)
    rng = np.random.default_rng(int(stream(nulls.seed, "envelope", weights.values)[0]))
    shuffles = {"null": Shuffle(nulls.all_strata[0])}
    if nulls.matched is not None:
        shuffles["matched"] = nulls.shuffle
    return {name: null.destinations(number, rng)[:, nodes] for name, null in shuffles.items()}


def knet_curve(
    distances: Distances, weights: NodeWeights, places: Mapping[str, Integers], threads: int | None
) -> pd.DataFrame:
    """A row a bin. `places` are those of `shuffled_places`; a band is blank without its own."""
    curves = Curves(distances, weights.measured, threads)
    nodes = np.flatnonzero(weights.values)
    values = weights.values[nodes] / weights.values.max()

    def shuffled_curve(landing: Integers) -> Floats:
        in_memory_order = np.argsort(landing)
        return curves.of(landing[in_memory_order].astype(np.int64), values[in_memory_order])

    columns = {"distance": distances.bin_edges, "knet": curves.of(nodes, values)}
    for name in ("null", "matched"):
        band = np.full((3, distances.n_bins), np.nan)
        if name in places:
            drawn = np.sort(list(threaded(shuffled_curve, places[name], threads)), axis=0)
            outside = (len(drawn) + 1) // 40
            band[:] = drawn.mean(axis=0), drawn[outside - 1], drawn[-outside]
        columns |= {
            f"{name}_{end}": row for end, row in zip(("mean", "low", "high"), band, strict=True)
        }
    return pd.DataFrame(columns | {"null_mean": curves.null_mean(values)})
