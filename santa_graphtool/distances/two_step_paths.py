"""The compiled loops behind the two-step kernel. They are apart so that numba is imported late."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from .._compute import kernel, lean_kernel
from .._types import Array, Floats, Integers, Mask
from .two_step import GRID, SECOND_STEP

# N in compressed rows (offsets, columns, values), and the number of short paths from each node.
Paths = tuple[Array, ...]
_GRADES = 256


@lean_kernel
def _sum_paths(paths: Paths, node: int, sums: Integers, reached: Array) -> int:
    """Add one row of GRID² · (N + 4N²) to `sums`, which is all 0 before.

    Lists the columns that are not 0 in `reached`, which needs one spare place, and counts them.
    """
    offsets, ends, steps, n_paths = paths
    # Where paths outnumber nodes, one pass over all nodes is quicker than noting each arrival.
    is_dense, count = n_paths[node] > len(sums), 0
    for edge in range(offsets[node], offsets[node + 1]):
        middle, first = np.int64(ends[edge]), np.int64(steps[edge])
        reached[count] = middle
        count += not is_dense and sums[middle] == 0
        sums[middle] += GRID * first
        if is_dense:
            for second in range(offsets[middle], offsets[middle + 1]):
                sums[ends[second]] += SECOND_STEP * first * np.int64(steps[second])
        else:
            for second in range(offsets[middle], offsets[middle + 1]):
                reached[np.uint64(count)] = ends[second]
                count += sums[ends[second]] == 0
                sums[ends[second]] += SECOND_STEP * first * np.int64(steps[second])
    if is_dense:
        for end in range(len(sums)):
            reached[np.uint64(count)] = end
            count += sums[end] != 0
    return count


@kernel
def whole_rows(paths: Paths, rows: Integers, columns: Array, values: Floats) -> Integers:
    """Fill `columns` and `values` with rows of N + 4N², the diagonal as 0. Returns the offsets."""
    sums, offsets = np.zeros(len(paths[3]), dtype=np.int64), np.zeros(len(rows) + 1, dtype=np.int64)
    for place, node in enumerate(rows):
        start = offsets[place]
        offsets[place + 1] = start + _sum_paths(paths, node, sums, columns[start:])
        sums[node] = 0
        for entry in range(np.uint64(start), np.uint64(offsets[place + 1])):
            values[entry], sums[columns[entry]] = sums[columns[entry]] / GRID**2, 0
    return offsets


@kernel
def largest_in_rows(
    paths: Paths, rows: Integers, allowed: Mask, width: int
) -> tuple[Integers, Integers]:
    """See `TwoStepKernel.strongest`."""
    columns = np.zeros((len(rows), width), dtype=np.int32)
    values = np.zeros((len(rows), width), dtype=np.int64)
    sums, reached = np.zeros(len(allowed), dtype=np.int64), np.empty(len(allowed) + 1, np.uint32)
    tally = np.zeros(_GRADES, dtype=np.int64)
    for place, node in enumerate(rows):
        found = reached[: _sum_paths(paths, node, sums, reached)]
        sums[node] = tally[:] = 0
        for end in found:
            sums[end] *= allowed[end]
            tally[_grade(sums[end])] += 1
        # Only the grades that hold the largest few need sorting.
        lowest, above = _GRADES, 0
        while lowest and above < width:
            lowest -= 1
            above += tally[lowest]
        best, at, filled = values[place], columns[place], 0
        for end in found:
            value, sums[end] = sums[end], 0
            if _grade(value) < lowest or not value:
                continue
            slot, filled = filled, min(filled + 1, width)
            while slot and (value, -np.int64(end)) > (best[slot - 1], -at[slot - 1]):
                slot -= 1
                if slot + 1 < width:
                    best[slot + 1], at[slot + 1] = best[slot], at[slot]
            if slot < width:
                best[slot], at[slot] = value, end
    return columns, values


@lean_kernel
def _grade(value: int) -> int:
    """Four grades to each doubling."""
    dropped = 61 - leading_zeros(value | 4)
    return int(np.uint64(4 * dropped + (value >> dropped)))
