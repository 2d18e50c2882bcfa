"""The compiled loops behind the two-step kernel. They are apart so that numba is imported late."""

import numpy as np

from .._compute import kernel, lean_kernel
from .._types import Array, Floats, Integers, Mask
from .two_step import GRID, SECOND_STEP

# N in compressed rows (offsets, columns, values), and the number of short paths from each node.
Paths = tuple[Array, ...]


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
    """Fill `columns` and `values` with these rows, the diagonal as 0. Returns the rows' offsets."""
    sums, offsets = np.zeros(len(paths[3]), dtype=np.int64), np.zeros(len(rows) + 1, dtype=np.int64)
    for place, node in enumerate(rows):
        start = offsets[place]
        offsets[place + 1] = start + _sum_paths(paths, node, sums, columns[start:])
        sums[node] = 0
        for entry in range(start, offsets[place + 1]):
            values[entry], sums[columns[entry]] = sums[columns[entry]], 0
    return offsets


@kernel
def largest_in_rows(
    paths: Paths, rows: Integers, allowed: Mask, width: int
) -> tuple[Integers, Integers]:
    """See `TwoStepKernel.strongest`."""
    columns = np.zeros((len(rows), width), dtype=np.int32)
    values = np.zeros((len(rows), width), dtype=np.int64)
    sums, reached = np.zeros(len(allowed), dtype=np.int64), np.empty(len(allowed) + 1, np.int32)
    for place, node in enumerate(rows):
        best, at = values[place], columns[place]
        for end in reached[: _sum_paths(paths, node, sums, reached)]:
            value, sums[end] = sums[end], 0
            if value < best[-1] or end == node or not allowed[end]:
                continue
            slot = width
            while slot and (value, -end) > (best[slot - 1], -at[slot - 1]):
                slot -= 1
                if slot + 1 < width:
                    best[slot + 1], at[slot + 1] = best[slot], at[slot]
            if slot < width:
                best[slot], at[slot] = value, end
    return columns, values
