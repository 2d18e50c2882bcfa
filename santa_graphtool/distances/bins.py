"""Choosing the bins, and filling the matrix that holds each pair's bin.

The bins end at exact quantiles, found without sorting all pairs or holding them at once. One
sweep counts the pairs in a million narrow cells. A second, where needed, reads the exact values
in the few cells in which a bin ends. Neither depends on the order of the rows.
"""

import mmap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._compute import blocks, threaded
from .._progress import counted, step
from .._types import Array, Floats, Integers, Mask
from ..errors import SantaError
from . import bin_kernels
from .bin_kernels import CELL_SHIFT, CELLS
from .cache import Binned
from .graph import TIE_TOLERANCE
from .shortest_paths import NO_PATH, ShortestPaths

Rows = Callable[[Integers], Floats]
_Result = TypeVar("_Result")

_BLOCK_ROWS = 64
_PACKED_BYTES = 6
# Exact values are merged whenever this many have been collected.
_MOST_WAITING = 2_000_000
_BINNING = "Binning the distances"


class Sweep:
    """Gives blocks of rows from the diagonal onwards; the rest follows by symmetry.

    Exact bins take three passes. Path lengths are whole numbers on a grid, so between passes
    they are kept without loss in six bytes a pair, as far as `keep_bytes` goes.

    Examples
    --------
    >>> sweep = Sweep(lambda rows: np.abs(rows[:, None] - np.arange(100.0)), 100, threads=1)
    >>> list(sweep("Measuring", np.shape))
    [(64, 100), (36, 36)]
    """

    def __init__(
        self, rows: Rows, n_nodes: int, threads: int | None, keep_bytes: float = 0
    ) -> None:
        self._rows, self._n, self._threads = rows, n_nodes, threads
        self._parts = blocks(n_nodes, _BLOCK_ROWS)
        sizes = [_PACKED_BYTES * (p.stop - p.start) * (n_nodes - p.start) for p in self._parts]
        # The first blocks are kept. They are the largest, and are freed first as the matrix fills.
        self._keep_before = _BLOCK_ROWS * int(
            np.searchsorted(np.cumsum(sizes), keep_bytes, "right")
        )
        self._kept: dict[int, tuple[Array, Array]] = {}

    def __call__(
        self, description: str, visit: Callable[[Floats], _Result], *, is_last: bool = False
    ) -> Iterator[_Result]:
        """`visit` of each block, on threads; the results come in order."""
        results = threaded(
            lambda part: visit(self._block(part, is_last)), self._parts, self._threads
        )
        return counted(description, results, len(self._parts))

    def forget(self) -> None:
        self._keep_before, self._kept = 0, {}

    def _block(self, part: slice, is_last: bool) -> Floats:
        if kept := (self._kept.pop if is_last else self._kept.get)(part.start, None):
            block = np.empty((part.stop - part.start, self._n - part.start))
            bin_kernels.unpack(*kept, block.reshape(-1))
            return block
        block = np.ascontiguousarray(self._rows(np.arange(part.start, part.stop))[:, part.start :])
        if part.start < self._keep_before and not is_last:
            # Unlike the heap, a memory map goes back to the system as soon as it is freed.
            memory = mmap.mmap(-1, _PACKED_BYTES * block.size, access=mmap.ACCESS_COPY)
            low = np.frombuffer(memory, np.uint32, block.size)
            high = np.frombuffer(memory, np.uint16, block.size, low.nbytes)
            if bin_kernels.pack(block.reshape(-1), low, high):
                self._kept[part.start] = low, high
        return block


class _Runs(NamedTuple):
    """Disjoint stretches of distance, ascending, and the number of pairs in each."""

    pairs: Floats
    low: Floats
    high: Floats

    def where(self, index: Any) -> "_Runs":
        return _Runs(*(column[index] for column in self))


@dataclass(frozen=True, eq=False)
class Bins:
    edges: Floats
    """The largest distance in each bin."""
    unreachable_pairs: int
    _first_cell: int

    @property
    def dtype(self) -> type[np.unsignedinteger[Any]]:
        return np.uint8 if len(self.edges) <= 256 else np.uint16

    def assign(self, block: Floats) -> Array:
        """The bin of each distance."""
        out, tops = np.empty(block.shape, self.dtype), np.append(self.edges[:-1], np.inf)
        bin_kernels.assign(block, self._first_cell, self._lowest_bin, tops, out)
        return out

    @cached_property
    def _lowest_bin(self) -> Integers:
        ending = np.bincount(_cells_of(self.edges[:-1], self._first_cell), minlength=CELLS)
        return np.asarray(np.cumsum(ending) - ending, dtype=np.uint16)


def choose_bins(
    sweep: Sweep, upper_bound: float, most: int, binning: str, unreachable_factor: float
) -> Bins:
    """Bins for the distances that `sweep` gives, none of them finite and above `upper_bound`."""
    first_cell = (int(np.float64(upper_bound).view(np.int64)) >> CELL_SHIFT) - CELLS + 2
    cells = np.zeros((CELLS, 3))
    unreachable = sum(
        bin_kernels.tally(block, first_cell, cells)
        for block in sweep("Finding the distances", lambda block: block)
    )
    runs = _Runs(*cells[np.flatnonzero(cells[:, 0] > 0)].T)
    if not len(runs.high) or runs.high[-1] == 0:
        raise SantaError(
            "Every distance in the network is zero or infinite, so nothing can cluster. "
            "Check the edge lengths, or leave them out to count steps."
        )
    tolerance = TIE_TOLERANCE * runs.high[-1]
    # The diagonal is at zero; unreachable pairs are at or beyond the largest finite distance.
    extremes = np.array([0.0, runs.high[-1] * (unreachable_factor if unreachable else 1)])
    runs = _merged(runs, _Runs(np.array([0.0, unreachable]), extremes, extremes))

    def last_runs(runs: _Runs, may_tie: Mask) -> Integers:
        tied = (runs.low[1:] - runs.high[:-1] <= tolerance) & may_tie[1:] & may_tie[:-1]
        return _last_runs(runs, tied, most, binning, tolerance)

    single_valued = runs.high - runs.low <= tolerance
    unsure = np.zeros(len(runs.high), dtype=bool)
    unsure[last_runs(runs, single_valued)] = True
    unsure &= ~single_valued
    if unsure.any():
        runs = _merged(runs.where(~unsure), _exact_values(sweep, first_cell, runs.high[unsure]))
    return Bins(runs.high[last_runs(runs, np.ones(len(runs.high), bool))], unreachable, first_cell)


def _last_runs(runs: _Runs, tied: Mask, most: int, binning: str, tolerance: float) -> Integers:
    """The index of the run that ends each bin. `tied` joins a run to the next."""
    ends = np.flatnonzero(np.append(~tied, True))
    if len(ends) <= most:
        return ends
    if binning == "equal-width":
        lows = runs.low[np.append(0, ends[:-1] + 1)]
        limits = np.linspace(0, runs.high[-1], most) + tolerance
        return ends[np.unique(np.searchsorted(lows, limits, side="right") - 1)]
    filled = np.cumsum(runs.pairs.astype(np.int64))[ends]
    between, shares = filled[-2] - filled[0], most - 2
    quotas = filled[0] - (-between * np.arange(1, shares + 1) // max(shares, 1))
    last: Integers = np.r_[0, np.searchsorted(filled, quotas), len(ends) - 1]
    return ends[np.unique(last)]


def _exact_values(sweep: Sweep, first_cell: int, representatives: Floats) -> _Runs:
    wanted = np.zeros(CELLS, dtype=bool)
    wanted[_cells_of(representatives, first_cell)] = True

    def in_wanted_cells(block: Floats) -> Floats:
        found = np.empty(block.size + 1)
        return found[: bin_kernels.collect(block, first_cell, wanted, found)]

    # Values are merged as they come. Real lengths repeat, so few distinct ones are ever held.
    runs, waiting, size = _Runs(*np.empty((3, 0))), [], 0
    for found in sweep("Choosing the bins", lambda block: in_wanted_cells(block).copy()):
        waiting.append(found)
        if (size := size + len(found)) > max(_MOST_WAITING, len(runs.high)):
            runs, waiting, size = _with_values(runs, waiting), [], 0
    return _with_values(runs, waiting)


def _with_values(runs: _Runs, more: list[Floats]) -> _Runs:
    values, counts = np.unique(np.concatenate([np.empty(0), *more]), return_counts=True)
    values, pairs = np.append(runs.high, values), np.append(runs.pairs, counts)
    order = np.argsort(values, kind="stable")
    values = values[order]
    firsts = np.flatnonzero(np.diff(values, prepend=-1))
    values = values[firsts]
    return _Runs(np.add.reduceat(pairs[order], firsts), values, values)


def _merged(*parts: _Runs) -> _Runs:
    """All the runs, in order of their largest values. Equal runs are ties, and stay together."""
    order = np.argsort(np.concatenate([part.high for part in parts]), kind="stable")
    return _Runs(*(np.concatenate(column)[order] for column in zip(*parts, strict=True)))


def _cells_of(values: Floats, first_cell: int) -> Integers:
    bits = np.ascontiguousarray(values).view(np.int64)
    return np.asarray(np.clip((bits >> CELL_SHIFT) - first_cell, 0, CELLS - 1))


def filled_in_memory(sweep: Sweep, bins: Bins, n: int) -> tuple[Array, Integers]:
    """The matrix and its sums. Left of the diagonal it is copied from the rows above."""
    matrix, sums = np.empty((n, n), dtype=bins.dtype), np.empty((n, 2), dtype=np.int64)
    for block in sweep(_BINNING, bins.assign, is_last=True):
        first = n - block.shape[1]
        part = slice(first, first + len(block))
        matrix[part, first:] = block
        bin_kernels.mirror(matrix, first, part.stop)
        bin_kernels.row_sums(matrix[part], sums[part])
    return matrix, sums


def streamed(rows: Rows, bins: Bins, n: int, threads: int | None) -> Iterator[Array]:
    """Blocks of whole rows and then the sums, for a matrix that is written straight to disk."""
    sums, parts = np.empty((n, 2), dtype=np.int64), blocks(n, _BLOCK_ROWS)

    def binned(part: slice) -> Array:
        block = bins.assign(rows(np.arange(part.start, part.stop)))
        bin_kernels.row_sums(block, sums[part])
        return block

    yield from counted(_BINNING, threaded(binned, parts, threads), len(parts))
    yield sums


def by_steps(paths: ShortestPaths, n: int, most_bins: int, threads: int | None) -> Binned | None:
    """Fill the matrix in one search, with a bin for each number of steps. None if too many."""
    matrix, sums = np.empty((n, n), dtype=np.uint8), np.empty((n, 2), dtype=np.int64)
    parts, deepest = blocks(n, _BLOCK_ROWS), 0

    def search(part: slice) -> int:
        return paths.fill_steps(np.arange(part.start, part.stop), matrix[part])

    with step("Finding shortest paths") as progress:
        for done, depth in enumerate(threaded(search, parts, threads), 1):
            if (deepest := max(deepest, depth)) >= min(most_bins, NO_PATH):
                return None
            progress(done, len(parts))

    def finish(part: slice) -> int:
        block = matrix[part]
        if unreachable := int(np.count_nonzero(block == NO_PATH)):
            np.minimum(block, deepest, out=block)
        bin_kernels.row_sums(block, sums[part])
        return unreachable

    unreachable = sum(counted(_BINNING, threaded(finish, parts, threads), len(parts))) // 2
    return Binned(matrix, sums, np.arange(deepest + 1.0), unreachable, paths.engine, ())
