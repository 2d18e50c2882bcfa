"""A whole network on a panel: its edges, its nodes, and labels that do not overlap."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter

from ..._types import Floats, Integers
from ...report.figures import INK, UNIFORM, text_width
from ...report.group_labels import hearts_of, place_labels
from ...report.layout import spacing

GREY = "#9BA1A8"
MOST_EDGES = 40_000
"""More would only be a fog, and slow to draw."""
# With more than this, they are drawn as an image, which keeps SVG and PDF small.
VECTOR_NODES, _VECTOR_EDGES = 5000, 1000
_EDGE_DPI, _SHADES, _SHADE = 150, 8, 7
_MARGIN = 0.03
_LINE_SPACING = 1.1


def height_for(points: Floats, width: float) -> float:
    """The height of a panel that the points fill."""
    across, down = np.maximum(np.ptp(points, axis=0), 1e-9)
    return float(width * np.clip(down / across, 0.5, 1.1))


def thinned(edges: Integers) -> Integers:
    """An even sample of the edges, if there are too many."""
    return edges.take(np.linspace(0, len(edges) - 1, min(MOST_EDGES, len(edges))).astype(int), 0)


def tint(colours: Any, strength: Any) -> Floats:
    """The colours mixed with white."""
    return np.asarray(1 - (1 - to_rgba_array(colours)[:, :3]) * np.reshape(strength, (-1, 1)))


class Picture:
    """A panel whose unit is the typographic point, with y growing downwards.

    `box` is its left, top, width and height, in inches from the figure's top left corner.
    """

    def __init__(self, figure: Figure, box: Sequence[float], points: Floats) -> None:
        (left, top, width, height), (whole_width, whole_height) = box, figure.get_size_inches()
        bottom = 1 - (top + height) / whole_height
        place = (left / whole_width, bottom, width / whole_width, height / whole_height)
        self.page = 72 * np.array([width, height])
        self.panel = figure.add_axes(place, xlim=(0, self.page[0]), ylim=(self.page[1], 0))
        self.panel.set_axis_off()
        extent = np.maximum(np.ptp(points, axis=0), 1e-9)
        scale = (self.page * (1 - 2 * _MARGIN) / extent).min()
        self.points = (points - points.min(axis=0) - extent / 2) * scale + self.page / 2
        even = np.sqrt(self.page.prod() / len(points))
        self.dot = float(np.clip((0.4 * even * spacing(self.points) + 0.8) ** 0.5, 0.7, 6))
        """The diameter of a node."""

    def edges(self, edges: Integers) -> None:
        """In grey, and the fainter the more they are."""
        if len(edges) <= _VECTOR_EDGES:
            self.links(edges, "#7C848C", lw=0.3, alpha=min(250 / (len(edges) + 1), 0.5), zorder=1)
            return
        # Drawn as lines, they would take seconds and megabytes in each format. A few shades of
        # grey on a coarser grid are drawn once, and compress well.
        across, down = np.rint(self.page * _EDGE_DPI / 72).astype(int)
        starts, ends = (self.points * (across, down) / self.page)[edges].transpose(1, 0, 2)
        steps, ink = np.ceil(np.hypot(*(ends - starts).T)).astype(int) + 1, np.zeros(across * down)
        for part in np.array_split(np.arange(len(edges)), len(edges) // 5000 + 1):
            edge = np.repeat(part, steps[part])
            along = (np.arange(len(edge)) - np.searchsorted(edge, edge)) / steps[edge]
            x, y = (starts[edge] + along[:, None] * (ends - starts)[edge]).astype(int).T
            ink += np.bincount(y * across + x, minlength=len(ink))
        ink = gaussian_filter(ink.reshape(down, across), 0.6)
        darkness = 1 - np.exp(-ink / max(3 * ink.mean() + 1.5, 3))
        shades = (255 - _SHADE * np.rint(darkness * _SHADES)).astype(np.uint8)
        extent = (0, self.page[0], self.page[1], 0)
        self.panel.imshow(
            np.dstack([shades] * 3), extent=extent, interpolation="none", aspect="auto"
        )

    def links(self, edges: Integers, colours: Any, **look: Any) -> None:
        lines = LineCollection(list(self.points[edges]), colors=colours, **look)
        lines.set_rasterized(len(edges) > _VECTOR_EDGES)
        self.panel.add_collection(lines, autolim=False)

    def nodes(self, nodes: Any, colours: Any, scale: Any = 1.0, **look: Any) -> None:
        x, y = self.points[nodes].T
        look = {"linewidths": 0, "zorder": 2, "rasterized": len(x) > VECTOR_NODES} | look
        self.panel.scatter(x, y, (self.dot * scale) ** 2, colours, **look)

    def labels(
        self,
        texts: Mapping[int, Sequence[str]],
        groups: Integers,
        colours: Mapping[int, str],
        worth: Floats,
        size: float,
    ) -> dict[int, Floats]:
        """Write the lines of each group's label. Gives its centre, and then the group's heart.

        `worth` says of each node how much it matters that it stays in view.
        """
        if not texts:
            return {}
        hearts = hearts_of(self.points, groups, list(texts))
        boxes = np.array(
            [
                (max(text_width(line, size) for line in lines), _LINE_SPACING * size * len(lines))
                for lines in texts.values()
            ]
        )
        boxes += 0.6 * size
        centres = size * place_labels(
            hearts / size, boxes / size, self.points / size, groups, worth, self.page / size
        )
        for (group, lines), own, centre, box in zip(
            texts.items(), hearts, centres, boxes, strict=True
        ):
            colour = colours.get(group, GREY)
            nearest = own.clip(centre - box / 2 + 1, centre + box / 2 - 1)
            if np.hypot(*(nearest - own)) > 0.6 * size:
                self.panel.plot(*np.transpose([own, nearest]), color=INK, lw=0.45, zorder=5)
            self.panel.text(
                centre[0],
                centre[1],
                "\n".join(lines),
                ha="center",
                va="center",
                size=size,
                linespacing=_LINE_SPACING,
                color=INK if group in colours else UNIFORM,
                zorder=6,
                bbox={"boxstyle": "round,pad=0.22", "fc": "#FFFFFFE6", "ec": colour, "lw": 0.8},
            )
        return dict(zip(texts, np.stack([centres, hearts], axis=1), strict=True))
