"""Draws small subnetworks, each node as its name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_hex
from matplotlib.legend_handler import HandlerPatch
from matplotlib.patches import FancyBboxPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from .._types import Floats, Integers
from ..model.network import Network
from .cells import shorten
from .figures import INK, MATCHED, OBSERVED, PAGE, UNIFORM, DrawnGenes, PaperFigure, text_width
from .layout import edges_among, shelve
from .placement import CLEARANCE, arrange, route

# All lengths are in points.
_FONT_SIZE = 7
_NODE_HEIGHT = 12
_TITLE_SIZE = 8
_TITLE_LINE = 10
_LEGEND_ROW = 14
_SCALE_HEIGHT = 26
_PART_GAP = 22
_ROOM = 72 * PAGE - 2 * CLEARANCE
# Parts of up to this many nodes fit two abreast.
_HALF_PAGE_NODES = 32


@dataclass(frozen=True)
class Look:
    """Shape and outline alone tell the looks apart, since a colour scale may take the fill."""

    fill: str
    outline: str
    line_width: float
    rounded: bool = True
    dashed: bool = False
    ink: str = INK


HIT = Look("#F6C39C", OBSERVED, 1.3)
OTHER_HIT = Look("#FDEFE3", OBSERVED, 0.5)
CANDIDATE = Look("#CFE6F5", MATCHED, 0.7, rounded=False)
OUTSIDER = Look("white", UNIFORM, 0.6, rounded=False, dashed=True, ink="#4A5057")


@dataclass(frozen=True)
class Role:
    """Why a node is drawn, in the legend's words."""

    name: str
    look: Look


@dataclass(frozen=True)
class Part:
    """Nodes that are drawn together: their positions in the network, by role."""

    title: str
    """Bold above the part, or nothing. Lines after the first are plain."""
    nodes: Mapping[Role, Integers]
    of_list: str = ""
    """The `name` of its genes' rows, in a table that holds several lists."""


def subnetwork_figure(
    network: Network, parts: Sequence[Part], color_by: pd.Series | None = None
) -> PaperFigure:
    """The parts side by side, each with the edges among its nodes, and one legend.

    `color_by` holds numbers by node id, and its name labels their scale.
    """
    roles = [role for part in parts for role, nodes in part.nodes.items() for _ in nodes]
    members = np.concatenate([nodes for part in parts for nodes in part.nodes.values()])
    names = [shorten(label, 18) for label in network.labels[members]]
    sizes = np.array([(text_width(name, _FONT_SIZE) + 8, _NODE_HEIGHT) for name in names])
    centres, edges, titles = _place(network, parts, members, sizes)

    scale, fills = None, [role.look.fill for role in roles]
    if color_by is not None:
        values = color_by.reindex(network.ids[members]).to_numpy(dtype=float, na_value=np.nan)
        scale = ColourScale(str(color_by.name), values)
        fills = [scale.fill(value) for value in values]
    keys = list(dict.fromkeys(roles))
    across = _keys_across(keys)
    below = _LEGEND_ROW * -(-len(keys) // across) + 10
    depth = (centres + sizes / 2)[:, 1].max() + below + (_SCALE_HEIGHT if scale else 0)
    figure = PaperFigure(figsize=(PAGE, (depth + 2 * CLEARANCE) / 72))
    panel = figure.add_axes((0, 0, 1, 1))
    panel.set(xlim=(-CLEARANCE, _ROOM + CLEARANCE), ylim=(depth + CLEARANCE, -CLEARANCE))
    panel.set_axis_off()

    _draw_edges(panel, centres, sizes, edges)
    for index, (name, role, fill) in enumerate(zip(names, roles, fills, strict=True)):
        box = _box(centres[index] - sizes[index] / 2, sizes[index], role.look, fill, bool(scale))
        box.set(zorder=3, gid=f"gene-{index}")
        panel.add_artist(box)
        x, y = centres[index]
        style: dict[str, Any] = {"size": _FONT_SIZE, "color": INK if scale else role.look.ink}
        panel.text(x, y + 2.5, name, ha="center", zorder=4, gid=f"name-{index}", **style)
    for (x, y), lines in titles:
        for row, line in enumerate(lines):
            style = {"size": _TITLE_SIZE, "weight": "normal" if row else "bold"}
            panel.text(x, y + _TITLE_LINE * row + _TITLE_SIZE, line, ha="center", **style)
    _draw_legend(figure, keys, across, bool(scale))
    if scale:
        _draw_scale(figure, scale, below, NO_VALUE in fills)
    lists = [part.of_list for part in parts for nodes in part.nodes.values() for _ in nodes]
    figure.genes = DrawnGenes(network, members, [r.name for r in roles], lists, edges, color_by)
    return figure


def _place(
    network: Network, parts: Sequence[Part], members: Integers, sizes: Floats
) -> tuple[Floats, Integers, list[tuple[Floats, list[str]]]]:
    """Each node's centre, the edges as pairs of places in `members`, and where titles go."""
    counts = [sum(map(len, part.nodes.values())) for part in parts]
    spans = np.split(np.arange(len(members)), np.cumsum(counts)[:-1])
    drawn = [(part, span) for part, span in zip(parts, spans, strict=True) if len(span)]
    centres, extents = np.empty(sizes.shape), np.empty((len(drawn), 2))
    adjacency, edges, headings = network.adjacency(), [], []
    for index, (part, span) in enumerate(drawn):
        narrow = len(drawn) > 1 and len(span) <= _HALF_PAGE_NODES
        room = (_ROOM - _PART_GAP) / 2 if narrow else _ROOM
        lines = [_fitted(line, room) for line in part.title.splitlines()]
        placed = arrange(network, members[span], sizes[span], room)
        wide, tall = (placed + sizes[span] / 2).max(axis=0)
        width = max([wide, *map(_title_width, lines)])
        top = _TITLE_LINE * len(lines) + 6 if lines else 0
        centres[span] = placed + np.array([(width - wide) / 2, top])
        extents[index] = width + _PART_GAP, top + tall + _PART_GAP
        edges.append(span[edges_among(adjacency[members[span]][:, members[span]])])
        headings.append(lines)
    corners = shelve(extents, _ROOM + _PART_GAP, level_tops=True)
    for (_, span), corner in zip(drawn, corners, strict=True):
        centres[span] += corner
    middles = corners + (extents - _PART_GAP) * (0.5, 0)
    return centres, np.concatenate(edges), list(zip(middles, headings, strict=True))


def _title_width(line: str) -> float:
    return 1.1 * text_width(line, _TITLE_SIZE)  # Bold is wider.


def _fitted(line: str, room: float) -> str:
    shown = shorten(line, 120)
    while _title_width(shown) > room:
        shown = shorten(shown, len(shown) - 1)
    return shown


def _draw_edges(panel: Axes, centres: Floats, sizes: Floats, edges: Integers) -> None:
    """One path an edge, in order: the report's script lights them up by their place."""
    codes = [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]
    paths = [
        Path(np.concatenate(pieces), codes * len(pieces))
        for pieces in route(centres, sizes, edges, margin=CLEARANCE / 3)
    ]
    ink = float(np.clip(1.8 * len(centres) / max(len(edges), 1), 0.22, 0.8))
    lines = PathCollection(paths, fc="none", ec=UNIFORM, lw=0.6, alpha=ink, gid="edges")
    panel.add_collection(lines, autolim=False)


def _box(corner: Floats, size: Floats, look: Look, fill: str, scaled: bool) -> FancyBboxPatch:
    return FancyBboxPatch(
        (corner[0], corner[1]),
        size[0],
        size[1],
        f"round,pad=0,rounding_size={size[1] / 2 if look.rounded else 1}",
        fc=fill,
        # An orange outline would read as a sign.
        ec=INK if scaled and not look.dashed else look.outline,
        lw=look.line_width,
        ls=(0, (3, 1.5)) if look.dashed else "-",
    )


def _keys_across(roles: Sequence[Role]) -> int:
    widths = [text_width(role.name, 7.5) + 34 for role in roles]
    return len(roles) if sum(widths) <= _ROOM else max(1, int(_ROOM // max(widths)))


def _draw_legend(figure: PaperFigure, roles: Sequence[Role], across: int, scaled: bool) -> None:
    def key(orig_handle: FancyBboxPatch, width: float, height: float, **_: Any) -> FancyBboxPatch:
        return FancyBboxPatch((0, -1.5), width, 8, orig_handle.get_boxstyle())

    keys = [
        _box(np.zeros(2), np.full(2, 8.0), look, NO_VALUE if scaled else look.fill, scaled)
        for look in (role.look for role in roles)
    ]
    figure.legend(
        keys,
        [role.name for role in roles],
        handler_map={FancyBboxPatch: HandlerPatch(key)},
        handlelength=2.2,
        loc="lower center",
        ncols=across,
    )


def _draw_scale(figure: PaperFigure, scale: "ColourScale", bottom: float, gaps: bool) -> None:
    height = 72 * figure.get_figheight()
    panel = figure.add_axes((0.39, (bottom + 12) / height, 0.22, 6 / height))
    scale.draw_key(panel)
    if gaps:
        panel.text(1.1, 0.5, "White: no value", size=7.5, va="center", transform=panel.transAxes)


NO_VALUE = "white"
# These fills are light enough for black names. Zero is grey, so that it differs from no value.
_DOWN, _ZERO, _UP = ("#4A9BD4", "#A5CCE8"), "#E3E3E3", ("#F7BC93", "#EE7B35")
# One extreme gene must not wash out the others.
_COVERED = 0.95


class ColourScale:
    """Blue below zero and orange above it, equally far each way if both signs occur."""

    def __init__(self, name: str, values: Floats) -> None:
        self.name = name
        known = values[~np.isnan(values)]
        sizes = np.abs(known[np.isfinite(known) & (known != 0)])
        reach = float(np.quantile(sizes, _COVERED, method="higher")) if len(sizes) else 1.0
        down = _DOWN if (known < 0).any() else ()
        up = _UP if (known > 0).any() or not down else ()
        self._scale = ScalarMappable(
            Normalize(-reach if down else 0, reach if up else 0),
            LinearSegmentedColormap.from_list(name, [*down, _ZERO, *up]),
        )
        beyond = (known < -reach).any() + 2 * (known > reach).any()
        self._extend = ("neither", "min", "max", "both")[int(beyond)]

    def fill(self, value: float) -> str:
        if np.isnan(value):
            return NO_VALUE
        return to_hex(self._scale.to_rgba(np.array([value]))[0])

    def draw_key(self, panel: Axes) -> None:
        key = Colorbar(
            panel,
            self._scale,
            orientation="horizontal",
            extend=self._extend,  # type: ignore[arg-type]
            ticks=MaxNLocator(4, steps=[1, 2, 5, 10]),
        )
        key.outline.set_linewidth(0.4)
        name = shorten(self.name, 30)
        panel.text(-0.1, 0.5, name, size=7.5, ha="right", va="center", transform=panel.transAxes)
