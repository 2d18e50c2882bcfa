"""Colours for many groups of nodes, chosen so that groups which lie side by side differ most."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats, Integers

# None is near grey, which means "no group". The names serve legends that can only be text.
COLOURS = {
    "#D62728": "red",
    "#1F6FC4": "cobalt",
    "#2CA02C": "leaf green",
    "#FF8C1A": "orange",
    "#8E44AD": "purple",
    "#14B8C8": "cyan",
    "#E8399B": "magenta",
    "#E3BE00": "yellow",
    "#8C5229": "chestnut",
    "#1B2F80": "navy",
    "#8FCB2B": "apple green",
    "#00796B": "teal",
    "#FF8FB8": "rose",
    "#8E0F3E": "wine",
    "#74B4FF": "light blue",
    "#7C7C00": "olive",
    "#B891F5": "lavender",
    "#3FD6A0": "mint",
    "#FF7062": "coral",
    "#14591D": "dark green",
    "#5B4BEB": "indigo",
    "#C9975B": "tan",
    "#D85CF0": "orchid",
    "#C25100": "burnt orange",
    "#4F1670": "dark purple",
    "#2A87A3": "petrol",
    "#B5647F": "dusky pink",
    "#6FA878": "sage",
    "#5A3A12": "dark brown",
    "#7F86C9": "slate blue",
}
# How red, green and blue look without the green-sensitive cones (Viénot et al. 1999).
_DEUTERANOPIA = np.array([[0.293, 0.707, 0], [0.293, 0.707, 0], [-0.022, 0.022, 1]])


def group_colours(points: Floats, groups: Integers, coloured: Sequence[int]) -> dict[int, str]:
    """For each of `coloured`, the unused colour that is least like those of its neighbours."""
    differences, codes = _differences(), list(COLOURS)
    # A few groups take only the first colours, which are the plainest.
    offered = min(max(len(coloured) + 2, 8), len(codes))
    near = KDTree(points).query(points, k=min(len(points), 12))[1].reshape(len(points), -1)
    k = int(groups.max()) + 1
    contact = np.zeros((k, k))
    np.add.at(contact, (groups[:, None], groups[near]), 1)
    sizes = np.maximum(np.bincount(groups), 1)
    centres = np.column_stack([np.bincount(groups, axis) / sizes for axis in points.T])
    apart = np.linalg.norm(centres[:, None] - centres, axis=2) / (points.std() + 1e-9)
    nearness = np.sqrt((contact + contact.T) / np.minimum.outer(sizes, sizes)) + np.exp(-2 * apart)
    chosen: dict[int, int] = {}
    for group in coloured:
        taken = np.array(list(chosen.values()), dtype=int)
        likeness = np.exp(-differences[:offered, taken] / 0.08) @ nearness[group, list(chosen)]
        uses = np.bincount(taken, minlength=offered)
        chosen[group] = int(np.lexsort((likeness, uses))[0])
    return {group: codes[place] for group, place in chosen.items()}


def _differences() -> Floats:
    """Between each two colours: the mean of their distances with and without colour blindness."""
    linear = (np.array([list(bytes.fromhex(code[1:])) for code in COLOURS]) / 255) ** 2.2
    seen = [np.sqrt(each.clip(0)) * (0.6, 0.8, 0.4) for each in (linear, linear @ _DEUTERANOPIA.T)]
    return np.asarray(np.mean([np.linalg.norm(s[:, None] - s, axis=2) for s in seen], axis=0))
