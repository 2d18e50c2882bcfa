"""Scores made from walks along the edges. They need no all-pairs distances."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ..._compute import blocks
from ..._types import Array, Floats, Integers, Mask
from ...distances.two_step import (
    DAMPING,
    GRID,
    SECOND_STEP,
    TwoStepKernel,
    strength_matrix,
    with_values,
)
from ...model.network import Network
from ...model.union import is_set_network
from .score import Score, row_blocks

# A walker is still on its way after this many steps with chance 2e-10, and 2e-4.
_SCORE_STEPS = 32
_INFLUENCE_STEPS = 12


def is_centred(positive: int, measured: int) -> bool:
    """Where most nodes have some weight, only the excess is evidence: else hubs would win."""
    return 2 * positive > measured


class TwoStep(Score):
    """Σ_{j≠i} (N + 4N²)ij^0.8 · (pj − baseline), with N = D^−½ A D^−½ of the edge strengths.

    Paths through or to hubs count less, and the power below 1 favours links to several hits
    over many links to one. Sets join all their genes already, so a collection takes (5N)^0.8.
    """

    def __init__(self, network: Network, measured: Mask) -> None:
        self._measured = measured
        self._kernel = TwoStepKernel(network)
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

    def __init__(self, network: Network) -> None:
        adjacency, strength = strength_matrix(network)
        self._inflow = with_values(adjacency, adjacency.data / strength[adjacency.indices])
        # A walker with nowhere to go restarts, which halves the time that it spends there.
        self._lasts = np.where(strength > 0, 1.0, 0.5)

    def of(self, weights: Floats) -> Floats:
        from .walk_kernel import WIDTH, visits

        starts = weights / weights.max(axis=1, keepdims=True)
        starts /= _row_sums(starts)
        matrix = (self._inflow.indptr, self._inflow.indices, self._inflow.data)
        found = np.empty(starts.shape)
        for part in blocks(len(starts), WIDTH):
            used = part.stop - part.start
            padded = np.pad(starts[part], ((0, WIDTH - used), (0, 0))).T.ravel()
            found[part] = visits(*matrix, padded, _SCORE_STEPS).reshape(-1, WIDTH).T[:used]
        return found / _row_sums(starts * self._lasts)

    def influence(self, positions: Integers) -> Array:
        own = (positions, np.arange(len(positions)))
        reach = np.zeros((len(self._lasts), len(positions)), dtype=np.float32)
        reach[own] = 1
        for _ in range(_INFLUENCE_STEPS):
            reach = self._half_step_back @ reach
            reach[own] += 1
        return reach.T.copy()

    @cached_property
    def _half_step_back(self) -> Any:
        return (self._inflow.T / 2).astype(np.float32).tocsr()


def _row_sums(values: Floats) -> Floats:
    return np.array([[math.fsum(row[row > 0])] for row in values])
