"""Routes edges round the boxes of other nodes. Lengths are in points, and points are complex."""

from typing import NamedTuple

import numpy as np

from .._compute import kernel, lean_kernel
from .._types import Array, Floats, Integers

# How far each of a curve's two control points may step aside.
_STEPS = np.array([0, 5, 10, 16, 23, 32, 44, 60, 80])
_SAMPLE_GAP = 1.5
_FREE = -1
_OFF_THE_PAGE = 3

_Curve = tuple[complex, complex, complex, complex]
"""The four points of a cubic Bézier curve."""


class _Page(NamedTuple):
    owner: Integers
    """Which box covers each unit square."""
    width: float
    height: float


def route(centres: Floats, sizes: Floats, edges: Integers, margin: float) -> list[Floats]:
    """For each edge, its visible pieces: four rows for each, the points of a cubic Bézier curve.

    An edge takes the gentlest curve that stays `margin` clear of the boxes of other nodes. Where
    there is none, it stops short of the box in its way and goes on behind it.
    """
    low, high = centres - sizes / 2 - margin, centres + sizes / 2 + margin
    origin = low.min(axis=0)
    extent = high.max(axis=0) - origin
    page = _Page(np.full(np.ceil(extent).astype(int) + 1, _FREE, np.int32), *extent)
    corners = np.hstack([low - origin, high - origin]).round().astype(int)
    for box, (left, top, right, bottom) in enumerate(corners):
        page.owner[left:right, top:bottom] = box
    steps = np.concatenate([-_STEPS[:0:-1], _STEPS])
    bends = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    # An arc is easier to follow than an S.
    effort = np.abs(bends).sum(axis=1) + np.abs(bends[:, 0] - bends[:, 1])
    bends, places = bends[np.argsort(effort, kind="stable")], (centres - origin) @ (1, 1j)
    routes = (_route(page, places, one, other, bends) for one, other in edges.tolist())
    return [each.view(np.float64).reshape(-1, 2) + origin for each in routes]


@kernel
def _route(page: _Page, places: Array, one: int, other: int, bends: Integers) -> Array:
    start, along = places[one], places[other] - places[one]
    length = max(abs(along), 1e-9)
    samples, aside = int(length / _SAMPLE_GAP) + 12, along * 1j / length
    best, least = (start, start, start, start), np.inf
    for first, second in bends:
        if max(abs(first), abs(second)) > 0.6 * length + 10:
            continue
        inner = start + along / 3 + first * aside, start + 2 * along / 3 + second * aside
        curve = start, inner[0], inner[1], start + along
        # A wide detour is worth it only if it leaves the edge whole.
        detour, crossings, was_blocked = (abs(first) + abs(second)) / 30, 0, True
        for sample in range(samples):
            is_blocked = _is_blocked(page, curve, sample / (samples - 1), one, other)
            crossings, was_blocked = crossings + (is_blocked and not was_blocked), is_blocked
            if crossings and crossings + detour >= least:
                break
        else:
            best, least = curve, crossings + detour if crossings else 0.0
        if least == 0:
            break
    pieces, used, since = np.empty(2 * samples, dtype=np.complex128), 0, 0
    for sample in range(samples + 1):
        if sample == samples or _is_blocked(page, best, sample / (samples - 1), one, other):
            if sample - since > 1:
                a, b = since / (samples - 1), (sample - 1) / (samples - 1)
                for times in ((a, a, a), (a, a, b), (a, b, b), (b, b, b)):
                    pieces[used], used = _blossom(best, *times), used + 1
            since = sample + 1
    return pieces[:used]


@lean_kernel
def _is_blocked(page: _Page, curve: _Curve, time: float, one: int, other: int) -> bool:
    """Whether this point of the curve is off the page, or in a box that is neither of its ends."""
    point = _blossom(curve, time, time, time)
    x, y = min(max(point.real, 0.0), page.width), min(max(point.imag, 0.0), page.height)
    owner = page.owner[int(x), int(y)]
    is_off = max(abs(x - point.real), abs(y - point.imag)) > _OFF_THE_PAGE
    return bool(is_off or owner not in (_FREE, one, other))


@lean_kernel
def _blossom(curve: _Curve, r: float, s: float, t: float) -> complex:
    """De Casteljau's steps, each at its own time. Two times give the points of the part between."""
    a, b, c, d = curve
    a, b, c = a + (b - a) * r, b + (c - b) * r, c + (d - c) * r
    a, b = a + (b - a) * s, b + (c - b) * s
    return a + (b - a) * t
