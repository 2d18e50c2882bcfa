"""What a gene's neighbours say about it. Its own p-value, and those of its locus, take no part."""

import numpy as np
from scipy import sparse

from ..._compute import blocks
from ..._types import Floats, Integers, Mask
from ...distances.two_step import SECOND_STEP, two_step_kernel
from ...model.genome import Genome
from ...model.network import Network

SILENT_P, LOUDEST_P = 0.1, 1e-4
"""A gene's evidence grows with −log10 p between these, so that no one gene dwarfs the others."""

# Support is shrunk towards the average, as if by neighbours of this total closeness. A gene of
# ordinary degree has about 5.
_SHRINKAGE = 6
_NAMED, _CONSIDERED = 3, 12
_PAIRS_AT_ONCE = 20_000


class Neighbours:
    """Closeness is N + 4N², which is applied step by step and never built."""

    def __init__(self, network: Network, genome: Genome | None) -> None:
        self._kernel, self._genome = two_step_kernel(network), genome
        step = self._kernel.normalised
        self._left_out = sparse.diags_array(SECOND_STEP * (step * step).sum(axis=1))
        if genome is not None and genome.close_pairs.size:
            pairs = genome.close_pairs
            closeness = [
                step[one, other] + SECOND_STEP * (step[one] * step[other]).sum(axis=1)
                for one, other in (
                    pairs[:, part] for part in blocks(pairs.shape[1], _PAIRS_AT_ONCE)
                )
            ]
            linked = sparse.csr_array((np.concatenate(closeness), tuple(pairs)), shape=step.shape)
            self._left_out = self._left_out + linked + linked.T

    def support(self, p: Floats, measured: Mask) -> Floats:
        """For each node, its neighbours' mean evidence over that of all measured genes."""
        evidence = _evidence(p, measured)
        if not evidence.any():
            return np.ones(len(p))
        relative = self._summed(evidence / evidence[measured].mean())
        support = (relative + _SHRINKAGE) / (self._summed(measured.astype(float)) + _SHRINKAGE)
        # Taking a gene's own term off again leaves rounding noise, which must not break ties.
        return np.asarray(support.round(9))

    def speakers(self, p: Floats, measured: Mask, positions: Integers) -> Integers:
        """A row a node: the genes that add most to its support, then -1 where there are no more."""
        evidence = _evidence(p, measured)
        nodes, closeness = self._kernel.strongest(positions, evidence > 0, _CONSIDERED)
        added = closeness * evidence[nodes]
        if self._genome is not None:
            added[self._genome.are_close(positions[:, None], nodes)] = 0
        best = np.argsort(-added, axis=1, kind="stable")[:, :_NAMED]
        return np.take_along_axis(np.where(added > 0, nodes, -1), best, axis=1)

    def _summed(self, values: Floats) -> Floats:
        step = self._kernel.normalised
        once = step @ values
        return np.asarray(once + SECOND_STEP * (step @ once) - self._left_out @ values)


def _evidence(p: Floats, measured: Mask) -> Floats:
    return np.where(measured, np.log10(SILENT_P / np.clip(p, LOUDEST_P, SILENT_P)), 0.0)
