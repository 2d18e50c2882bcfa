"""Places nodes that are drawn as their names so that none overlaps."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from .._compute import kernel, lean_kernel
from .._types import Floats, Integers
from ..model.network import Network
from .layout import components_of, edges_among, place_component, shelve

# All lengths are in points.
CLEARANCE = 6
_COMPONENT_GAP = 12
_ROW_HEIGHT = 26
_TALLEST = 320
_COMPACT_SPREAD, _COMPACT_GAP, _COMPACT_ROW = 0.7, 3.5, 20
# With more edges a node than this, forces leave a tight core and far-flung tails.
_TANGLED = 1.5


def arrange(
    network: Network, members: Integers, sizes: Floats, room: float, *, compact: bool = False
) -> Floats:
    """Centres of boxes that do not overlap, from the origin to at most `room` across.

    Each component gets a scale that suits its names, and the components stand in rows. In a
    `compact` drawing, dense components get no room to show their single edges.
    """
    kept, key = _kept.setdefault(network, {}), (members.tobytes(), sizes.tobytes(), room, compact)
    if key not in kept:
        kept[key] = _arranged(network, members, sizes, room, compact)
    return kept[key].copy()


# Fitting a page tries the same nodes several times.
_kept: WeakKeyDictionary[Network, dict[object, Floats]] = WeakKeyDictionary()


def _arranged(
    network: Network, members: Integers, sizes: Floats, room: float, compact: bool
) -> Floats:
    adjacency = network._links(members, members)
    parts = components_of(adjacency)
    centres, extents = np.empty(sizes.shape), np.empty((len(parts), 2))
    for index, part in enumerate(parts):
        # Once boxes are parted, sfdp leaves no fewer crossings, and it is slow to import.
        points = place_component(adjacency, part, 0, with_sfdp=False)
        boxes, start = sizes[part], points - points.min(axis=0)
        edges = edges_among(adjacency[part][:, part])
        if len(edges) > _TANGLED * len(part):
            start = _evened(start)
        # A dense component gets more room, so that its edges can be told apart.
        spread = np.sqrt(max(1, len(edges) / len(part) / 1.5)) * (1 if len(part) > 4 else 0.7)
        spread = min(spread, _COMPACT_SPREAD) if compact else spread
        unit = spread * np.array([boxes[:, 0].mean() + 4, _ROW_HEIGHT])
        most = (room - boxes[:, 0].max(), _TALLEST) / np.maximum(np.ptp(start, axis=0), 1)
        start = start * np.minimum(unit, most) + boxes.max(axis=0) / 2
        placed = _declutter(start, boxes, edges, room, _COMPACT_GAP if compact else CLEARANCE)
        placed = _closed_up(placed) if compact else placed
        centres[part] = placed - (placed - boxes / 2).min(axis=0)
        extents[index] = (centres[part] + boxes / 2).max(axis=0) + _COMPONENT_GAP
    for part, corner in zip(parts, shelve(extents, room + _COMPONENT_GAP), strict=True):
        centres[part] += corner
    return np.asarray(centres - (centres - sizes / 2).min(axis=0))


def pack(extents: Floats, width: float) -> Floats:
    """The top left corner of each box: in turn, as high as it fits, and then as far left."""
    corners = np.zeros(extents.shape)
    for index, extent in enumerate(extents):
        low, high = corners[:index], (corners + extents)[:index]
        lefts = np.unique(np.append(0, high[high[:, 0] + extent[0] <= width + 1e-6, 0]))
        tops = np.unique(np.append(0, high[:, 1]))
        places = np.stack(np.meshgrid(lefts, tops), axis=-1).reshape(-1, 1, 2)
        overlaps = ((places < high - 1e-6) & (places + extent > low + 1e-6)).all(axis=2)
        corners[index] = places[overlaps.any(axis=1).argmin(), 0]
    return corners


def _closed_up(centres: Floats) -> Floats:
    """Without the empty bands that parting boxes in a narrow room leaves."""
    order = np.argsort(centres[:, 1], kind="stable")
    steps = np.minimum(np.diff(centres[order, 1]), _COMPACT_ROW)
    closed = centres.copy()
    closed[order, 1] = np.append(0, steps.cumsum())
    return closed


def _evened(points: Floats) -> Floats:
    """Most of the way to even spacing on each axis, which keeps the nodes' order on both."""
    even = points.argsort(axis=0).argsort(axis=0) / (len(points) - 1) * np.ptp(points, axis=0)
    return np.asarray(0.35 * points + 0.65 * even)


_ROUNDS = 400
# After this many rounds boxes only move up or down, where there is always room.
_FREE_ROUNDS = 150
# With more edges a node than this, no arrangement keeps them clear of the boxes.
_SPARSE = 2.5
# With more than this, single edges cannot be followed, so neighbours need no room to show one.
_DENSE = 8


def _declutter(start: Floats, sizes: Floats, edges: Integers, width: float, gap: float) -> Floats:
    """Centres near `start` for boxes that lie within `width`, at least `gap` apart.

    In a sparse network boxes also step off the edges of others, which would seem to end in them.
    """
    centres, n = np.array(start, order="C"), len(start)
    needed = (sizes[:, None] + sizes) / 2 + gap
    if len(edges) <= _DENSE * n:
        needed[edges, edges[:, ::-1]] += gap
    avoided = np.array(edges if len(edges) <= _SPARSE * n else edges[:0], np.int64, order="C")
    _settle(centres, sizes, needed, avoided, float(width), float(gap))
    return centres


@kernel
def _settle(
    centres: Floats,
    sizes: Floats,
    needed: Floats,
    avoided: Integers,
    width: float,
    gap: float,
) -> None:
    steps = np.empty_like(centres)
    for round_ in range(_ROUNDS):
        is_free = round_ < _FREE_ROUNDS
        steps.fill(0)
        has_moved = is_free and _off_edges(centres, sizes, gap / 2, avoided, steps)
        for box in range(len(centres)):
            half = sizes[box, 0] / 2
            centres[box, 0] = min(max(centres[box, 0] + steps[box, 0], half), width - half)
            centres[box, 1] += steps[box, 1]
        steps.fill(0)
        if not (_off_boxes(centres, needed, 0.1 * gap, is_free, steps) or has_moved):
            break
        for box in range(len(centres)):
            centres[box, 0] += steps[box, 0]
            centres[box, 1] = (centres[box, 1] + steps[box, 1]) * (1 if is_free else 1.002)


@lean_kernel
def _off_boxes(centres: Floats, needed: Floats, slack: float, is_free: bool, steps: Floats) -> bool:
    """Add a step for each box, half of the shortest way out of any other. Says if there was one."""
    found = False
    for box in range(len(centres)):
        for other in range(box):
            # Of two boxes on one spot, the later one goes right or down.
            x = centres[box, 0] - centres[other, 0] + 1e-6
            y = centres[box, 1] - centres[other, 1] + 1e-6
            across, down = needed[box, other, 0] - abs(x), needed[box, other, 1] - abs(y)
            if min(across, down) > slack:
                axis, found = int(down < across or not is_free), True
                step = (math.copysign(down, y) if axis else math.copysign(across, x)) / 2
                steps[box, axis] += step
                steps[other, axis] -= step
    return found


@lean_kernel
def _off_edges(centres: Floats, sizes: Floats, gap: float, edges: Integers, steps: Floats) -> bool:
    """Add a step for each box, square to any edge that passes under it. Says if there was one."""
    found = False
    for one, other in edges:
        dx, dy = centres[other, 0] - centres[one, 0], centres[other, 1] - centres[one, 1]
        length = max(math.hypot(dx, dy), 1e-9)
        dx, dy = dx / length, dy / length
        for box in range(len(centres)):
            x, y = centres[box, 0] - centres[one, 0], centres[box, 1] - centres[one, 1]
            side = y * dx - x * dy + 1e-6
            reach = ((sizes[box, 0] + gap) * abs(dy) + (sizes[box, 1] + gap) * abs(dx)) / 2
            if box not in (one, other) and 0 < x * dx + y * dy < length and reach - abs(side) > 0.5:
                push, found = math.copysign(0.3 * (reach - abs(side)), side), True
                steps[box, 0] -= push * dy
                steps[box, 1] += push * dx
    return found
