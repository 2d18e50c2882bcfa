"""Places nodes that are drawn as their names so that none overlaps, and routes edges round them."""

from weakref import WeakKeyDictionary

import numpy as np

from .._types import Floats, Integers
from ..model.network import Network
from .layout import components_of, edges_among, layout, shelve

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
    points = layout(network, network.ids[members]).loc[network.ids[members]].to_numpy()
    adjacency = network.adjacency()[members][:, members]
    parts = components_of(adjacency)
    centres, extents = np.empty(sizes.shape), np.empty((len(parts), 2))
    for index, part in enumerate(parts):
        boxes, start = sizes[part], points[part] - points[part].min(axis=0)
        edges = edges_among(adjacency[part][:, part])
        if len(edges) > _TANGLED * len(part):
            start = _evened(start)
        # A dense component gets more room, so that its edges can be told apart.
        spread = np.sqrt(max(1, len(edges) / len(part) / 1.5)) * (1 if len(part) > 4 else 0.7)
        spread = min(spread, _COMPACT_SPREAD) if compact else spread
        unit = spread * np.array([boxes[:, 0].mean() + 4, _ROW_HEIGHT])
        most = (room - boxes[:, 0].max(), _TALLEST) / np.maximum(np.ptp(start, axis=0), 1)
        start = start * np.minimum(unit, most) + boxes.max(axis=0) / 2
        placed = declutter(start, boxes, edges, room, _COMPACT_GAP if compact else CLEARANCE)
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


def declutter(start: Floats, sizes: Floats, edges: Integers, width: float, gap: float) -> Floats:
    """Centres near `start` for boxes that lie within `width`, at least `gap` apart.

    In a sparse network boxes also step off the edges of others, which would seem to end in them.
    """
    centres, n = start.copy(), len(start)
    needed = (sizes[:, None] + sizes) / 2 + gap
    is_sparse = len(edges) <= _SPARSE * n
    if len(edges) <= _DENSE * n:
        needed[edges, edges[:, ::-1]] += gap
    # Decides which of two boxes on one spot goes which way.
    order = np.sign(np.subtract.outer(np.arange(n), np.arange(n)))[..., None]
    for round_ in range(_ROUNDS):
        free = round_ < _FREE_ROUNDS
        steps = np.zeros((n, 2))
        if free and is_sparse:
            steps = _off_edges(centres, sizes + gap / 2, edges)
        centres += steps
        centres[:, 0] = centres[:, 0].clip(sizes[:, 0] / 2, width - sizes[:, 0] / 2)
        apart = centres[:, None] - centres + 1e-6 * order
        overlap = needed - np.abs(apart)
        touching = (overlap > 0.1 * gap).all(axis=2, keepdims=True) & (order != 0)
        if not (touching.any() or steps.any()):
            break
        way_out = (overlap.argmin(axis=2)[..., None] if free else np.array(1)) == (0, 1)
        centres += 0.5 * (np.sign(apart) * overlap * (touching & way_out)).sum(axis=1)
        if not free:
            centres[:, 1] *= 1.002
    return centres


def _off_edges(centres: Floats, sizes: Floats, edges: Integers) -> Floats:
    """A step for each box, square to any edge that passes under it."""
    along = centres[edges[:, 1]] - centres[edges[:, 0]]
    length = np.maximum(np.hypot(*along.T), 1e-9)
    normal = along[:, ::-1] * (-1, 1) / length[:, None]
    offsets = centres[:, None] - centres[edges[:, 0]]
    share = (offsets * along).sum(axis=2) / length**2
    side = (offsets * normal).sum(axis=2) + 1e-6
    depth = (sizes[:, None] / 2 * np.abs(normal)).sum(axis=2) - np.abs(side)
    own = (np.arange(len(centres))[:, None, None] == edges).any(axis=2)
    crossed = ~own & (share > 0) & (share < 1) & (depth > 0.5)
    push = 0.3 * np.sign(side) * depth * crossed
    return np.asarray((push[..., None] * normal).sum(axis=1))


# How far each of a curve's two control points may step aside, in the boxes' units.
_STEPS = np.array([0, 5, 10, 16, 23, 32, 44, 60, 80])
_SAMPLE_GAP = 1.5
_FREE = -1


def route(centres: Floats, sizes: Floats, edges: Integers, margin: float) -> list[list[Floats]]:
    """For each edge, its visible pieces: the four points of a cubic Bézier curve each.

    An edge takes the gentlest curve that stays `margin` clear of the boxes of other nodes. Where
    there is none, it stops short of the box in its way and goes on behind it.
    """
    boxes = _BoxMap(centres, sizes, margin)
    steps = np.concatenate([-_STEPS[:0:-1], _STEPS])
    bends = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    # An arc is easier to follow than an S.
    effort = np.abs(bends).sum(axis=1) + np.abs(bends[:, 0] - bends[:, 1])
    bends = bends[np.argsort(effort, kind="stable")]
    return [_route(boxes, centres[ends], ends, bends) for ends in edges]


class _BoxMap:
    """Which box covers each unit square of the page."""

    def __init__(self, centres: Floats, sizes: Floats, margin: float) -> None:
        low, high = centres - sizes / 2 - margin, centres + sizes / 2 + margin
        self._origin = low.min(axis=0)
        self._far = high.max(axis=0)
        self._owner = np.full(np.ceil(self._far - self._origin).astype(int) + 1, _FREE, np.int32)
        corners = np.hstack([low - self._origin, high - self._origin]).round().astype(int)
        for box, (left, top, right, bottom) in enumerate(corners):
            self._owner[left:right, top:bottom] = box

    def blocked(self, points: Floats, ends: Integers) -> np.ndarray:
        """Whether each point is off the page or in a box that is neither of `ends`."""
        inside = points.clip(self._origin, self._far)
        cells = (inside - self._origin).astype(int)
        owner = self._owner[cells[..., 0], cells[..., 1]]
        taken = (owner != _FREE) & (owner != ends[0]) & (owner != ends[1])
        return np.asarray(taken | (np.abs(inside - points) > 3).any(axis=-1))


def _route(boxes: _BoxMap, places: Floats, ends: Integers, bends: Integers) -> list[Floats]:
    along = places[1] - places[0]
    length = max(float(np.hypot(*along)), 1e-9)
    straight = places[0] + np.outer(np.linspace(0, 1, 4), along)
    times = np.linspace(0, 1, int(length / _SAMPLE_GAP) + 12)
    basis = _bernstein(times)
    if not boxes.blocked(basis @ straight, ends).any():
        return [straight]
    aside = np.pad(bends[np.abs(bends).max(axis=1) <= 0.6 * length + 10], ((0, 0), (1, 1)))
    curves = straight + aside[..., None] * (along[::-1] * (-1, 1) / length)
    blocked = boxes.blocked(basis @ curves, ends)
    crossings = np.count_nonzero(blocked[:, 1:] > blocked[:, :-1], axis=1)
    # A wide detour is worth it only if it leaves the edge whole.
    best = int(np.argmin(np.where(crossings, crossings + np.abs(aside).sum(axis=1) / 30, 0)))
    changes = np.flatnonzero(np.diff(blocked[best], prepend=True, append=True)).reshape(-1, 2)
    return [_piece(curves[best], times[a], times[b - 1]) for a, b in changes if b - a > 1]


def _bernstein(times: Floats) -> Floats:
    t = times[:, None]
    return np.asarray(np.array([1, 3, 3, 1]) * t ** np.arange(4) * (1 - t) ** np.arange(3, -1, -1))


def _piece(curve: Floats, start: float, stop: float) -> Floats:
    """The control points of the part of a curve between two times."""
    on_curve = _bernstein(np.linspace(start, stop, 4)) @ curve
    return np.asarray(np.linalg.solve(_bernstein(np.linspace(0, 1, 4)), on_curve), np.float64)
