"""Where to write the names of groups of nodes, so that none overlaps and little is hidden."""

import textwrap
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats, Integers
from .cells import printable, shorten

_NEIGHBOURS = 10
_CELLS = 120
# Hiding a whole group is as bad as standing this many lines of text away from it.
_HIDING = 16


def wrapped(name: str, width: int = 22, lines: int = 3) -> list[str]:
    """A name on a few short lines. Underscores, as in MSigDB's names, count as spaces."""
    text = printable(name).replace("_", " ")
    found = textwrap.wrap(text, width, max_lines=lines, placeholder="…", break_long_words=False)
    return [shorten(line, width + 8) for line in found] or [shorten(text, width)]


def togetherness(points: Floats, groups: Integers) -> Floats:
    """For each node, the share of those drawn nearest to it that are in its own group."""
    near = KDTree(points).query(points, k=min(len(points), _NEIGHBOURS + 1))[1]
    return np.asarray((groups[near[:, 1:]] == groups[:, None]).mean(axis=1))


def hearts_of(points: Floats, groups: Integers, chosen: Sequence[int]) -> Floats:
    """Where each chosen group is densest and least mixed. Its mean could lie in another group."""
    together, hearts = togetherness(points, groups), []
    for group in chosen:
        own = np.flatnonzero(groups == group)
        core = points[own[together[own] >= 0.7 * together[own].max()]]
        core = core[:: len(core) // 500 + 1]
        distances, near = KDTree(core).query(core, k=range(1, 2 * len(core) // 3 + 2))
        hearts.append(np.median(core[near[distances[:, -1].argmin()]], axis=0))
    return np.array(hearts)


def place_labels(
    hearts: Floats, sizes: Floats, points: Floats, groups: Integers, worth: Floats, page: Floats
) -> Floats:
    """The centre of each label, on a page that runs from the origin to `page`.

    A label stays near its group's heart, off the other labels and hearts, and off the `points`
    that are `worth` most to their groups. Lengths are in units of a line of text.
    """
    xs, ys = (np.linspace(0, extent, _CELLS + 1) for extent in page)
    spots = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)
    shares = _HIDING * worth / np.maximum(np.bincount(groups, worth), 1e-9)[groups]
    hidden = np.histogram2d(points[:, 0], points[:, 1], bins=[xs, ys], weights=shares)[0]
    summed = np.pad(hidden.cumsum(axis=0).cumsum(axis=1), (1, 0))
    fixed = []
    for place, (own, size) in enumerate(zip(hearts, sizes, strict=True)):
        (left, top), (right, bottom) = (
            np.rint((spots + side * size / 2) / page * _CELLS).clip(0, _CELLS).astype(int).T
            for side in (-1, 1)
        )
        cost = summed[right, bottom] - summed[left, bottom] - summed[right, top] + summed[left, top]
        gap = np.hypot(*np.maximum(np.abs(spots - own) - size / 2, 0).T)
        cost += gap + 0.4 * np.hypot(*(spots - own).T)
        cost += 1e6 * ((spots < size / 2) | (spots > page - size / 2)).any(axis=1)
        others = np.delete(hearts, place, axis=0)
        fixed.append(cost + 30 * _covers(spots, others, size / 2 + 0.8))
    centres = np.full(hearts.shape, np.inf)
    # Later rounds let an early label make way.
    for place in list(range(len(hearts))) * 3:
        rest = np.isfinite(centres[:, 0]) & (np.arange(len(hearts)) != place)
        others, boxes, size = centres[rest], sizes[rest], sizes[place]
        cost = fixed[place] + 1e4 * _covers(spots, others, (boxes + size) / 2 + 0.25)
        best = np.argsort(cost, kind="stable")[:300]
        # Neither its own line to the heart nor another's should pass under a label.
        along = np.linspace(0, 1, 12)[:, None, None]
        line = (hearts[place] + along * (spots[best] - hearts[place])).reshape(-1, 2)
        crossed = _covers(line, others, boxes / 2).reshape(len(along), -1).any(axis=0)
        lines = (hearts[rest] + along * (others - hearts[rest])).reshape(-1, 2)
        crossing = _covers(spots[best], lines, size / 2) > 0
        centres[place] = spots[best[(cost[best] + 10 * crossed + 10 * crossing).argmin()]]
    return centres


def _covers(spots: Floats, others: Floats, reach: Floats) -> Integers:
    """For each spot, how many of `others` are within `reach` of it on both axes."""
    across, down = (np.abs(spots[:, [i]] - others[:, i]) < reach[..., i] for i in (0, 1))
    return np.asarray((across & down).sum(axis=1))
