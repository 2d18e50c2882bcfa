"""Closeness by paths of one and two steps, on the sparse network."""

import threading
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from .._types import Array, Floats, Integers, Mask
from ..model.network import Network
from .graph import strengths

# Chosen by held-out recovery of disease genes: see docs/ranking.md.
SECOND_STEP = 4
DAMPING = 0.8

# N is rounded to multiples of 1 / GRID, so that sums are of whole numbers and do not depend on
# their order. Entries of N and N² are at most 1, so GRID² · (N + 4N²) fits in 64 bits.
GRID = 2**30


class TwoStepKernel:
    """T = (N + 4N²)^0.8, entry by entry, with N = D^−½ A D^−½ of the edge strengths.

    Get one from `two_step_kernel`. Its matrices are shared, so do not change them.
    """

    def __init__(self, network: Network) -> None:
        self.adjacency = network.adjacency(np.rint(strengths(network) * 2.0**40))
        """A, in whole numbers."""
        self.adjacency.eliminate_zeros()
        self.strength: Floats = self.adjacency.astype(np.int64).sum(axis=1).astype(np.float64)
        """The row sums of A, which are the diagonal of D."""

    @cached_property
    def normalised(self) -> Any:
        """N."""
        adjacency, strength = self.adjacency, self.strength
        ends = np.repeat(strength, np.diff(adjacency.indptr)) * strength[adjacency.indices]
        return with_values(adjacency, adjacency.data / np.sqrt(ends))

    @cached_property
    def step(self) -> Any:
        """N times GRID, in whole numbers. An entry that rounds to 0 is left out."""
        step = with_values(self.adjacency, np.rint(self.normalised.data * GRID).astype(np.int64))
        if not step.data.all():
            step = step.copy()
            step.eliminate_zeros()
        return step

    @cached_property
    def step_and_lengths(self) -> tuple[Any, Floats]:
        """N as it was rounded, and the length of each of its rows, which is never 0."""
        step = with_values(self.step, self.step.data / GRID)
        return step, np.maximum(np.sqrt((step * step).sum(axis=1)), 1 / GRID)

    def rows(self, positions: Integers) -> Any:
        """These rows of T, as a sparse matrix without the diagonal."""
        rows = self.path_sums(positions)
        rows.data **= DAMPING
        return rows

    def path_sums(self, positions: Integers) -> Any:
        """These rows of N + 4N², as a sparse matrix without the diagonal."""
        from .two_step_paths import whole_rows

        n, rows = len(self.strength), np.array(positions, dtype=np.int64)
        room = int(np.minimum(self._paths[-1][rows], n).sum()) + 1
        columns, sums = np.empty(room, dtype=np.int32), np.empty(room)
        ends = whole_rows(self._paths, rows, columns.view(np.uint32), sums)
        offsets = ends.astype(np.int32 if room < 2**31 else np.int64)
        entries = sums[: ends[-1]], columns[: ends[-1]], offsets
        return sparse.csr_array(entries, shape=(len(rows), n))

    def strongest(
        self, positions: Integers, allowed: Mask, width: int
    ) -> tuple[Integers, Integers]:
        """In each of these rows of GRID² · (N + 4N²): the `width` largest entries' columns, and
        their values, largest first. Ties go to the lower column, and a short row ends in zeros.
        """
        from .two_step_paths import largest_in_rows

        rows = np.array(positions, dtype=np.int64)
        return largest_in_rows(self._paths, rows, np.array(allowed), width)

    @cached_property
    def _paths(self) -> tuple[Array, ...]:
        """`step` for the compiled loops, and how many paths of one or two steps leave each node."""
        step = self.step
        degree = np.diff(step.indptr).astype(np.int64)
        n_paths = degree + with_values(step, degree[step.indices]).sum(axis=1)
        narrow = (each.astype(np.uint32) for each in (step.indices, step.data))
        return step.indptr.astype(np.uint64), *narrow, n_paths


_kernels: WeakKeyDictionary[Network, TwoStepKernel] = WeakKeyDictionary()
_building = threading.Lock()


def two_step_kernel(network: Network) -> TwoStepKernel:
    """The kernel of this network. It is built once, and kept for as long as the network is."""
    with _building:
        if network not in _kernels:
            _kernels[network] = TwoStepKernel(network)
        return _kernels[network]


def strength_matrix(network: Network) -> tuple[Any, Floats]:
    """The edge strengths as a sparse matrix, and its row sums."""
    kernel = two_step_kernel(network)
    return kernel.adjacency, kernel.strength


def compressed(matrix: Any) -> tuple[Array, Array, Array]:
    """A CSR matrix's offsets, columns and values. Unsigned, so a kernel need not check signs."""
    columns = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    return matrix.indptr.astype(np.uint64), columns, matrix.data


def with_values(matrix: Any, values: Array) -> Any:
    """A sparse matrix with the same pattern and other values."""
    return sparse.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)
