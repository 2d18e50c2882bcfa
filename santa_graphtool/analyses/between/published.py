"""Menche's separation and Guney's proximity. As published, both count steps and keep shared genes.

A gene with no path to the genes that it is measured against is left out of that mean.
"""

import math

import numpy as np

from ..._compute import blocks, kernel
from ..._types import Array, Floats, Integers
from ...model.network import Network
from ...stats.tail import stream

# Guney et al. draw from bins of at least this many nodes.
_SMALLEST_BIN = 100
_SEARCHES_AT_ONCE = 64


class StepMeasures:
    def __init__(self, network: Network) -> None:
        self._adjacency = network.adjacency()
        self._bins = _degree_bins(network.degree)

    def separation(self, a: Integers, b: Integers) -> float:
        """d_AB − (d_AA + d_BB) / 2, each the mean distance to the nearest gene (Menche 2015)."""
        across = np.append(self._steps(a[None], b[None]), self._steps(b[None], a[None]))
        return float(_mean(across) - (self._diameter(a) + self._diameter(b)) / 2)

    def proximity(self, a: Integers, b: Integers, draws: int, seed: int) -> tuple[float, float]:
        """The mean distance from a gene of `a` to the nearest of `b`, and its z among pairs of
        sets that are both drawn again by degree (Guney 2016).
        """
        observed = float(_mean(self._steps(b[None], a[None])[0]))
        if draws < 2:
            return observed, math.nan
        rng = np.random.default_rng(int(stream(seed, "proximity", a, np.array([-1]), b)[0]))
        null = _mean(self._steps(self._redrawn(b, draws, rng), self._redrawn(a, draws, rng)))
        null = null[~np.isnan(null)]
        varies = len(null) > 1 and np.ptp(null) > 0
        return observed, float((observed - null.mean()) / null.std()) if varies else math.nan

    def _diameter(self, members: Integers) -> float:
        nearest = []
        for part in blocks(len(members), _SEARCHES_AT_ONCE):
            own = np.arange(part.start, part.stop)[:, None]
            others = members[(own + np.arange(1, len(members))) % len(members)]
            nearest.append(self._steps(others, members[own])[:, 0])
        return float(_mean(np.concatenate(nearest)))

    def _redrawn(self, members: Integers, draws: int, rng: np.random.Generator) -> Integers:
        drawn = []
        for number, size in zip(*np.unique(self._bins[members], return_counts=True), strict=True):
            pool = np.flatnonzero(self._bins == number)
            picks = np.empty((draws, size), dtype=np.int64)
            # Floyd's sampling without replacement, for all draws at once.
            for slot, last in enumerate(range(len(pool) - size, len(pool))):
                pick = rng.integers(last + 1, size=draws)
                picks[:, slot] = np.where((pick == picks[:, :slot].T).any(axis=0), last, pick)
            drawn.append(pool[picks])
        return np.hstack(drawn)

    def _steps(self, sources: Integers, targets: Integers) -> Floats:
        """Row by row: from each target to the nearest source, or NaN."""
        graph = self._adjacency.indptr, self._adjacency.indices
        ends = [np.ascontiguousarray(each, dtype=np.int64) for each in (sources, targets)]
        parts = blocks(len(sources), _SEARCHES_AT_ONCE)
        return np.vstack([_search(*graph, ends[0][part], ends[1][part]) for part in parts])


def _mean(steps: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(steps, axis=-1) / np.isfinite(steps).sum(axis=-1))


def _degree_bins(degree: Integers) -> Integers:
    """From the lowest degree up, equal degrees together; a short last bin joins the one before."""
    bin_of, number, filled = np.zeros(degree.max() + 1, dtype=np.int64), 0, 0
    for value, nodes in enumerate(np.bincount(degree).tolist()):
        bin_of[value], filled = number, filled + nodes
        if filled >= _SMALLEST_BIN:
            number, filled = number + 1, 0
    return np.minimum(bin_of, max(number - 1, 0))[degree]


@kernel
def _search(offsets: Array, neighbours: Array, sources: Integers, targets: Integers) -> Floats:
    """Up to 64 breadth-first searches, a bit each. The last step is taken from the targets only."""
    steps = np.full(targets.shape, np.nan)
    reached = np.zeros(len(offsets) - 1, dtype=np.uint64)
    for search in range(len(sources)):
        for node in sources[search]:
            reached[node] |= np.uint64(1) << np.uint64(search)
    front, step = reached.copy(), 0
    while front.any():
        waiting = 0
        for search in range(len(targets)):
            bit = np.uint64(1) << np.uint64(search)
            for place, node in enumerate(targets[search]):
                if not np.isnan(steps[search, place]):
                    continue
                if reached[node] & bit:
                    steps[search, place] = step
                    continue
                waiting += 1
                for edge in range(offsets[node], offsets[node + 1]):
                    if reached[neighbours[edge]] & bit:
                        steps[search, place] = step + 1
                        waiting -= 1
                        break
        if not waiting:
            break
        arriving = np.zeros_like(reached)
        for node in np.flatnonzero(front):
            for edge in range(offsets[node], offsets[node + 1]):
                arriving[neighbours[edge]] |= front[node]
        front = arriving & ~reached
        reached |= front
        step += 1
    return steps
