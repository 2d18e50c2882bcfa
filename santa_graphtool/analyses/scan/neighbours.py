"""Each gene's strongest neighbours under the two-step kernel."""

from dataclasses import dataclass

import numpy as np

from ..._compute import blocks, threaded
from ..._progress import step
from ..._types import Array, Integers, Mask
from ...distances.two_step import TwoStepKernel

WIDTH = 100
_DAMPING = 0.6
# N divides by √degree, which ranks the well-connected members of a pathway too low. Multiplying
# by this power of the degree makes up for some of that.
_DEGREE_POWER = 0.2
_ROWS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Neighbours:
    """A row a node, strongest first. A row that is short, or was not asked for, ends in zeros."""

    nodes: Integers
    closeness: Array
    """Each row sums to 1, so that the scan's constants suit sparse and dense networks alike."""

    @classmethod
    def of(
        cls,
        kernel: TwoStepKernel,
        measured: Mask,
        rows: Integers,
        threads: int | None = 1,
    ) -> "Neighbours":
        """Only measured nodes are neighbours; the others still carry paths."""
        lift = np.diff(kernel.step.indptr) ** _DEGREE_POWER
        nodes = np.zeros((len(measured), WIDTH), dtype=np.int32)
        closeness = np.zeros(nodes.shape, dtype=np.float32)

        def fill(block: slice) -> int:
            some = rows[block]
            nodes[some], paths = kernel.strongest(some, measured, WIDTH)
            raw = (paths * lift[nodes[some]]) ** _DAMPING
            closeness[some] = raw / np.maximum(raw.sum(axis=1, keepdims=True), 1)
            return int(block.stop)

        with step("Finding each gene's neighbours") as progress:
            for done in threaded(fill, blocks(len(rows), _ROWS_AT_ONCE), threads):
                progress(done, len(rows))
        return cls(nodes, closeness)
