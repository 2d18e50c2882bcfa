"""Compiled passes over blocks of distance rows, whose first column is on the diagonal.

The leading bits of a positive float rise with its value. They serve as the number of a narrow
range of distances, called a cell.
"""

import numpy as np

from .._compute import kernel
from .._types import Array, Floats, Mask
from .graph import GRID

# Each doubling of the distance has 2¹⁴ cells, and there is room for 64 doublings.
CELLS, CELL_SHIFT = 2**20, 52 - 14
_PACKED_INFINITY = 2**48 - 1


@kernel
def cell_of(bits: int, first_cell: int) -> int:
    return min(max((bits >> CELL_SHIFT) - first_cell, 0), CELLS - 1)


@kernel
def tally(block: Floats, first_cell: int, cells: Floats) -> int:
    """Add each pair above the diagonal to its cell's (count, lowest, highest).

    Returns the number of unreachable pairs, which are left out.
    """
    unreachable = 0
    for i in range(len(block)):
        values = block[i][i + 1 :]
        bits = values.view(np.int64)
        for j in range(len(values)):
            value = values[j]
            if value == np.inf:
                unreachable += 1
                continue
            cell = np.uint64(cell_of(bits[j], first_cell))
            cells[cell, 1] = min(cells[cell, 1], value) if cells[cell, 0] else value
            cells[cell, 2] = max(cells[cell, 2], value)
            cells[cell, 0] += 1
    return unreachable


@kernel
def collect(block: Floats, first_cell: int, wanted: Mask, out: Floats) -> int:
    """Copy the finite values above the diagonal that lie in wanted cells. Returns how many."""
    found = 0
    for i in range(len(block)):
        values = block[i][i + 1 :]
        bits = values.view(np.int64)
        for j in range(len(values)):
            out[found] = values[j]
            found += wanted[np.uint64(cell_of(bits[j], first_cell))] & (values[j] < np.inf)
    return found


@kernel
def assign(block: Floats, first_cell: int, lowest_bin: Array, tops: Floats, out: Array) -> None:
    """Write each value's bin.

    `lowest_bin` is the first bin that reaches a cell; `tops` ends in infinity.
    """
    for i in range(len(block)):
        values, row = block[i], out[i]
        bits = values.view(np.int64)
        for j in range(len(values)):
            found = np.uint64(lowest_bin[np.uint64(cell_of(bits[j], first_cell))])
            while values[j] > tops[found]:
                found += np.uint64(1)
            row[j] = found


@kernel
def row_sums(rows: Array, sums: Array) -> None:
    """Each row's sum of bins, and of their squares."""
    for i in range(len(rows)):
        row = rows[i]
        total = squares = np.int64(0)
        for j in range(len(row)):
            total += np.int64(row[j])
            squares += np.int64(row[j]) * np.int64(row[j])
        sums[i, 0], sums[i, 1] = total, squares


@kernel
def mirror(matrix: Array, first: int, stop: int) -> None:
    """Fill these rows, left of `first`, from the columns above them, a tile at a time."""
    for start in range(0, first, 32):
        above = matrix[start : min(start + 32, first)]
        for i in range(first, stop):
            row = matrix[i][start:]
            for j in range(len(above)):
                row[j] = above[j, np.uint64(i)]


@kernel
def pack(lengths: Floats, low: Array, high: Array) -> bool:
    """Path lengths as 48-bit whole numbers. False if any is too long for that."""
    too_long = 0
    for i in range(len(lengths)):
        scaled = lengths[i] * GRID
        too_long += (scaled >= _PACKED_INFINITY) & (scaled < np.inf)
        whole = np.int64(scaled if scaled < _PACKED_INFINITY else _PACKED_INFINITY)
        low[i], high[i] = whole & 0xFFFFFFFF, whole >> 32
    return too_long == 0


@kernel
def unpack(low: Array, high: Array, lengths: Floats) -> None:
    for i in range(len(lengths)):
        whole = np.int64(high[i]) << 32 | np.int64(low[i])
        lengths[i] = np.inf if whole == _PACKED_INFINITY else whole * (1 / GRID)
