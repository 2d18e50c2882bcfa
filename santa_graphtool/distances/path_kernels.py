"""Compiled shortest-path searches. Graphs arrive as the arrays of a CSR matrix.

`hop_rows` and `length_rows` search from many sources at once; each source's place in the batch is
its lane. `useful_edges` and `rows_through_hubs` save work on networks with edge lengths.
"""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from .._compute import kernel
from .._types import Array, Floats, Integers, Mask

HOP_SOURCES = 64  # the bits of a machine word
LENGTH_SOURCES = 32  # four AVX-512 or eight AVX2 registers

# To find useless edges, search from this many hubs, along the shortest 6 edges per node.
_PRUNING_HUBS, _SKELETON_DEGREE = 64, 6

Search = Callable[[Integers, Floats, Integers], Floats]
"""Given edges, their lengths and sources, returns each source's row of distances."""


@kernel
def hop_rows(starts: Array, neighbours: Array, sources: Array, no_path: float, out: Array) -> int:
    """Breadth-first search, with one bit for each source. Fills `out`; returns the most steps."""
    n = len(starts) - 1
    zero, one = np.uint64(0), np.uint64(1)
    seen = np.zeros(n, dtype=np.uint64)
    arriving, leaving = np.zeros_like(seen), np.zeros_like(seen)
    # Bit s of planes[p, v] is bit p of the distance from source s to v.
    planes = np.zeros((int(np.log2(n)) + 1, n), dtype=np.uint64)
    frontier, reached = np.empty(n, dtype=np.uint32), np.empty(n + 1, dtype=np.uint32)
    n_reached = 0
    for lane, source in enumerate(sources):
        reached[n_reached] = source
        n_reached += arriving[source] == zero
        arriving[source] |= one << np.uint64(lane)

    level = 0
    while True:
        n_frontier = 0
        for node in reached[:n_reached]:
            new = arriving[node] & ~seen[node]
            arriving[node] = zero
            if new:
                seen[node] |= new
                leaving[node] = new
                frontier[n_frontier] = node
                n_frontier += 1
                plane = 0
                while level >> plane:
                    if (level >> plane) & 1:
                        planes[plane, node] |= new
                    plane += 1
        if n_frontier == 0:
            break
        level += 1
        n_reached = 0
        for node in frontier[:n_frontier]:
            bits = leaving[node]
            for edge in range(starts[node], starts[node + 1]):
                other = neighbours[np.uint64(edge)]
                reached[np.uint64(n_reached)] = other
                n_reached += arriving[other] == zero
                arriving[other] |= bits

    # A stretch of nodes at a time, so that its bits stay in the fastest cache for all 64 rows.
    hops = np.empty(512, dtype=np.int32)
    for first in range(0, n, len(hops)):
        stretch = slice(first, first + len(hops))
        found = seen[stretch]
        for lane in range(len(sources)):
            shift, row = np.uint64(lane), out[lane][stretch]
            for i in range(len(found)):
                hops[i] = np.int32((found[i] >> shift) & one) - 1
            plane = 0
            while (level - 1) >> plane:
                bits_of = planes[plane][stretch]
                for i in range(len(found)):
                    hops[i] |= np.int32((bits_of[i] >> shift) & one) << plane
                plane += 1
            for i in range(len(found)):
                row[i] = hops[i] if hops[i] >= 0 else no_path
    return level - 1


def _define_relax(
    _typing: Any, distance: Any, neighbours: Any, lengths: Any, edges: Any, count: Any, node: Any
) -> Any:
    """Shorten a node's distance from each source, where one of edges[:count] gives a shorter path.

    Returns the smallest distance that changed (or infinity), and the largest of all. Written as
    LLVM vectors, because numba would not keep the lanes in registers or reduce them in parallel.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        distance, neighbours, lengths, edges = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[:4], arguments, strict=False)
        )
        count, node = arguments[4:]
        row, lane = ir.VectorType(ir.DoubleType(), LENGTH_SOURCES), ir.IntType(32)
        rows = builder.bitcast(distance, row.as_pointer())

        def pick(sign: str, one: Any, other: Any) -> Any:
            return builder.select(builder.fcmp_ordered(sign, one, other), one, other)

        def lanes(vector: Any, places: list[int]) -> Any:
            return builder.shuffle_vector(vector, vector, ir.VectorType(lane, len(places))(places))

        def extreme(sign: str, vector: Any) -> Any:
            while half := vector.type.count // 2:
                places = list(range(2 * half))
                vector = pick(sign, lanes(vector, places[:half]), lanes(vector, places[half:]))
            return builder.extract_element(vector, lane(0))

        own = builder.gep(rows, [node])
        lowest = cgutils.alloca_once_value(builder, builder.load(own, align=8))
        with cgutils.for_range(builder, count) as loop:
            edge = builder.load(builder.gep(edges, [loop.index]))
            other = builder.zext(builder.load(builder.gep(neighbours, [edge])), edge.type)
            length = builder.load(builder.gep(lengths, [edge]))
            step = lanes(builder.insert_element(row(None), length, lane(0)), [0] * LENGTH_SOURCES)
            offer = builder.fadd(builder.load(builder.gep(rows, [other]), align=8), step)
            builder.store(pick("<", offer, builder.load(lowest)), lowest)
        new = builder.load(lowest)
        is_lower = builder.fcmp_ordered("<", new, builder.load(own, align=8))
        builder.store(new, own, align=8)
        changed = builder.select(is_lower, new, row([np.inf] * LENGTH_SOURCES))
        ends = [extreme("<", changed), extreme(">", new)]
        return context.make_tuple(builder, signature.return_type, ends)

    arguments = (distance, neighbours, lengths, edges, count, node)
    return types.UniTuple(types.float64, 2)(*arguments), generate


_relax = intrinsic(_define_relax)


@kernel
def length_rows(
    starts: Array,
    neighbours: Array,
    lengths: Floats,
    from_hub: Floats,
    sources: Array,
    most_sweeps: int,
    out: Floats,
) -> bool:
    """Bellman-Ford sweeps on a vector of sources. Fills `out`, or returns False if unsettled.

    `from_hub` holds the distances from any one node (all infinite for none). Paths through it
    give the starting values. Each source's distance to that node is subtracted from its lane, so
    a node's lanes are nearly equal, and one comparison can rule an edge out for all of them.
    """
    n = len(starts) - 1
    memory = np.empty((n + 1) * LENGTH_SOURCES)
    to_cache_line = (-np.int64(memory.ctypes.data) % 64) // 8
    distance = memory[to_cache_line:][: n * LENGTH_SOURCES].reshape((n, LENGTH_SOURCES))
    for node in range(n):
        for lane in range(LENGTH_SOURCES):
            distance[node, lane] = from_hub[node]
    farthest = from_hub.copy()  # each node's largest distance
    # For each node, the smallest of its distances that changed when it was last visited.
    last_change = np.full(n, np.inf)
    for lane, source in enumerate(sources):
        last_change[source] = -from_hub[source] if from_hub[source] < np.inf else 0.0
        distance[source, lane] = last_change[source]

    promising = np.empty(n, dtype=np.int64)
    for sweep in range(most_sweeps):
        settled = True
        for node in range(n):
            count, bound = np.uint64(0), farthest[node]
            first, stop = np.uint64(starts[node]), np.uint64(starts[node + 1])
            while first < stop:
                # Promising edges are first marked as bits: storing each at once stalls the CPU.
                marks, width = np.uint64(0), min(stop - first, np.uint64(64))
                for i in range(width):
                    offer = last_change[neighbours[first + i]] + lengths[first + i]
                    marks |= np.uint64(offer < bound) << i
                while marks:
                    promising[count] = first + trailing_zeros(marks)
                    count += np.uint64(1)
                    marks &= marks - np.uint64(1)
                first += width
            # A source counts as changed until a whole sweep has passed it to its neighbours.
            lowest = last_change[node] if sweep == 0 else np.inf
            if count:
                changed, farthest[node] = _relax(
                    distance, neighbours, lengths, promising, np.int64(count), node
                )
                lowest = min(lowest, changed)
            last_change[node] = lowest
            settled &= lowest == np.inf
        if settled:
            break
    else:
        return False

    for start in range(0, n, 64):
        for lane, source in enumerate(sources):
            for node in range(start, min(start + 64, n)):
                shift = from_hub[source] if from_hub[node] < np.inf else 0.0
                out[lane, node] = distance[node, lane] + shift
    return True


def useful_edges(edges: Integers, lengths: Floats, n_nodes: int, search: Search) -> Mask:
    """False for edges found to be on no shortest path. Dropping them changes no distance.

    An edge (u, v) is useless if d(u, s) + d(s, v) < length for some hub s. Any shorter path will
    do, so the searches need only the short edges.
    Lengths are on a grid, so the comparison is exact.

    Examples
    --------
    >>> triangle, lengths = np.array([[0, 1], [0, 2], [1, 2]]), np.array([0.25, 1.0, 0.25])
    >>> useful_edges(triangle, lengths, 3, lambda *_: np.array([[0.25, 0, 0.25]])).tolist()
    [True, False, True]
    """
    last = min(_SKELETON_DEGREE * n_nodes, len(edges) - 1)
    short = lengths <= np.partition(lengths, last)[last]
    degree = np.bincount(edges[short].ravel(), minlength=n_nodes)
    hubs = np.argsort(-degree, kind="stable")[:_PRUNING_HUBS]
    to_hubs = np.ascontiguousarray(search(edges[short], lengths[short], hubs).T)
    useful = np.empty(len(edges), dtype=bool)
    _mark_useful(np.ascontiguousarray(edges, dtype=np.int32), lengths, to_hubs, useful)
    return useful


@kernel
def _mark_useful(edges: Array, lengths: Floats, to_hubs: Floats, useful: Mask) -> None:
    for edge in range(len(edges)):
        one, other, length = to_hubs[edges[edge, 0]], to_hubs[edges[edge, 1]], lengths[edge]
        shorter = 0
        for hub in range(len(one)):
            shorter += one[hub] + other[hub] < length
        useful[edge] = shorter == 0


def central_nodes(csr: tuple[Integers, Integers, Floats], rows: Floats, number: int) -> Integers:
    """The nodes that most of the shortest paths in some sample `rows` run through.

    Examples
    --------
    >>> chain = np.array([0, 1, 3, 4]), np.array([1, 0, 2, 1], dtype=np.uint32), np.ones(4)
    >>> central_nodes(chain, np.array([[0.0, 1, 2], [2, 1, 0]]), 1).tolist()
    [1]
    """
    total = np.zeros(rows.shape[1])
    for row in rows:
        beyond = np.zeros(len(row))
        _count_nodes_beyond(*csr, row, np.argsort(row)[:0:-1].copy(), beyond)
        beyond[row.argmin()] = 0
        total += np.sqrt(beyond)
    return np.argsort(-total, kind="stable")[:number]


@kernel
def _count_nodes_beyond(
    starts: Array, neighbours: Array, lengths: Floats, row: Floats, inwards: Array, beyond: Floats
) -> None:
    for node in inwards:
        for edge in range(starts[node], starts[node + 1]):
            if row[neighbours[edge]] + lengths[edge] == row[node] < np.inf:
                beyond[neighbours[edge]] += beyond[node] + 1
                break


@kernel
def rows_through_hubs(
    starts: Array,
    neighbours: Array,
    lengths: Floats,
    hub_of: Array,
    hub_rows: Floats,
    sources: Array,
    out: Floats,
) -> None:
    """Dijkstra's search from each source, stopping at hubs whose own rows are known.

    Where lengths vary widely, nearly every long path runs through a few central nodes. A search
    then covers only its source's surroundings, and takes the rest from the hubs that it meets.
    `hub_of` is a node's place in `hub_rows`, or -1.
    """
    for lane, source in enumerate(sources):
        row = out[lane]
        row[:] = np.inf
        row[source] = 0
        waiting = [(0.0, source)]
        while waiting:
            distance, node = heapq.heappop(waiting)
            if distance > row[node]:
                continue
            if hub_of[node] >= 0:
                onwards = hub_rows[hub_of[node]]
                for other in range(len(row)):
                    offer = distance + onwards[other]
                    row[other] = offer if offer < row[other] else row[other]
                continue
            for edge in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
                offer = distance + lengths[edge]
                if offer < row[neighbours[edge]]:
                    row[neighbours[edge]] = offer
                    heapq.heappush(waiting, (offer, np.int64(neighbours[edge])))
