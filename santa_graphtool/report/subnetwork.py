"""Draws small subnetworks, each node as its name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerPatch
from matplotlib.patches import FancyBboxPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from .._types import Floats, Integers
from ..model.network import Network
from .cells import shorten
from .figures import INK, MATCHED, OBSERVED, PAGE, UNIFORM, DrawnGenes, PaperFigure, text_width
from .layout import edges_among, shelve
from .placement import CLEARANCE, arrange, pack
from .routing import route

# All lengths are in points.
_FONT_SIZE = 7
_NODE_HEIGHT = 12
_TITLE_SIZE = 8
_LINE_SPACING = 1.2
_LEGEND_ROW = 14
_SCALE_HEIGHT = 26
_PART_GAP = 22
_ROOM = 72 * PAGE - 2 * CLEARANCE
# Parts of up to this many nodes fit two abreast.
_HALF_PAGE_NODES = 32
_MOST_TITLE_LINES = 4
_BOLD = 1.1  # times as wide as plain text
# Frames stand on a grid of this many columns.
_COLUMNS = 4
_FRAME_GAP, _PADDING = 6, 6
_TINT = "#F1F3F5"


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


@dataclass(frozen=True)
class Frame:
    """Parts that stand in one outline. Of several, each gets a tinted ground and its own title."""

    title: str
    parts: Sequence[Part]
    dashed: bool = False
    meaning: str = ""
    """What the outline says, in the legend's words."""


Colouring: TypeAlias = pd.Series | Mapping[str, pd.Series] | None
"""Numbers by node id, whose name labels their scale; or such numbers for each `Part.of_list`."""


def subnetwork_figure(
    network: Network,
    parts: Sequence[Part] | Sequence[Frame],
    color_by: Colouring = None,
    *,
    compact: bool = False,
) -> PaperFigure:
    """The parts side by side, each with the edges among its nodes, and one legend."""
    drawing = _Drawing(network, parts, color_by, _ROOM, compact)
    height = drawing.depth + 2 * CLEARANCE
    figure = PaperFigure(figsize=(PAGE, height / 72))
    panel = figure.add_axes((0, 0, 1, 1))
    panel.set(xlim=(-CLEARANCE, _ROOM + CLEARANCE), ylim=(drawing.depth + CLEARANCE, -CLEARANCE))
    drawing.draw(panel, figure)
    if drawing.scale:
        drawing.draw_scale(
            figure.add_axes((0.39, (drawing.legend_depth + 12) / height, 0.22, 6 / height))
        )
    figure.genes = drawing.genes
    return figure


def compact_height(network: Network, frames: Sequence[Frame]) -> float:
    """In inches, that of a compact `subnetwork_figure`. Finding it routes no edges."""
    return float(_Drawing(network, frames, None, _ROOM, compact=True).depth / 72)


def draw_subnetwork(
    panel: Axes, network: Network, parts: Sequence[Part] | Sequence[Frame], color_by: Colouring
) -> None:
    """The same on axes that exist already. It is made smaller, names too, if it would not fit."""
    available = np.array(panel.bbox.size) * 72 / panel.figure.dpi
    room = float(np.clip(available[0] - 2 * CLEARANCE, _ROOM / 3, _ROOM))
    drawing = _Drawing(network, parts, color_by, room, compact=True)
    needed = np.array([room, drawing.depth]) + 2 * CLEARANCE
    zoom = min(1.0, float((available / needed).min()))
    across, down = CLEARANCE + (available / zoom - needed) / 2
    panel.set(xlim=(-across, room + across), ylim=(drawing.depth + down, -down))
    drawing.draw(panel, panel, zoom)
    if drawing.scale:
        place = (0.39 * room, drawing.depth - drawing.legend_depth - 12, 0.22 * room, 6)
        drawing.draw_scale(panel.inset_axes(place, transform=panel.transData), zoom)


class _Line(NamedTuple):
    """Of a title."""

    top_centre: Floats
    text: str
    size: float
    bold: bool


class _Ground(NamedTuple):
    corner: Floats
    size: Floats
    style: Mapping[str, Any]


@dataclass(frozen=True)
class _Block:
    """Nodes, titles and grounds, placed within a box that starts at the origin."""

    extent: Floats
    centres: Floats
    lines: Sequence[_Line] = ()
    grounds: Sequence[_Ground] = ()

    @classmethod
    def of(cls, blocks: Sequence["_Block"], corners: Floats, extent: Floats) -> "_Block":
        placed = list(zip(blocks, corners, strict=True))
        return cls(
            extent,
            np.concatenate([block.centres + at for block, at in placed]),
            [
                each._replace(top_centre=each.top_centre + at)
                for b, at in placed
                for each in b.lines
            ],
            [each._replace(corner=each.corner + at) for b, at in placed for each in b.grounds],
        )

    def titled(self, title: str, width: float, size: float = _TITLE_SIZE) -> "_Block":
        """Centred in `width`, under a title whose first paragraph is bold."""
        lines, top = [], 0.0
        for place, paragraph in enumerate(title.splitlines()):
            own = _FONT_SIZE if place else size
            for text in _wrapped(paragraph, width, own, bold=not place):
                lines.append(_Line(np.array([width / 2, top]), text, own, not place))
                top += _LINE_SPACING * own
        top += 5 * bool(lines)
        corner = np.array([[(width - self.extent[0]) / 2, top]])
        moved = _Block.of([self], corner, np.array([width, top + self.extent[1]]))
        return replace(moved, lines=[*lines, *moved.lines])

    def on_ground(self, style: Mapping[str, Any]) -> "_Block":
        moved = _Block.of([self], np.full((1, 2), _PADDING), self.extent + 2 * _PADDING)
        return replace(moved, grounds=[_Ground(np.zeros(2), moved.extent, style), *moved.grounds])


class _Drawing:
    """Where everything goes, within `room` across, and how to draw it."""

    def __init__(
        self,
        network: Network,
        given: Sequence[Part] | Sequence[Frame],
        color_by: Colouring,
        room: float,
        compact: bool,
    ) -> None:
        self._network, self._room, self._compact = network, room, compact
        frames = [each for each in given if isinstance(each, Frame)]
        plain = [each for each in given if isinstance(each, Part) and len(_nodes(each))]
        parts = [*plain, *(part for frame in frames for part in frame.parts)]
        self._block = self._of_frames(frames, room) if frames else self._of_parts(plain, room)
        self._roles = [role for part in parts for role, nodes in part.nodes.items() for _ in nodes]
        members = np.concatenate([_nodes(part) for part in parts])
        self._names, self._sizes = self._boxes(members)
        owners = np.repeat(np.arange(len(parts)), [len(_nodes(part)) for part in parts])
        edges = self._edges(members, [[part] for part in plain] + [f.parts for f in frames])
        self._between_parts = owners[edges[:, 0]] != owners[edges[:, 1]]

        self.scale, self._fills = None, [role.look.fill for role in self._roles]
        if color_by is not None:
            columns = [
                color_by if isinstance(color_by, pd.Series) else color_by[p.of_list] for p in parts
            ]
            own = [c.reindex(network.ids[_nodes(p)]) for c, p in zip(columns, parts, strict=True)]
            drawn = pd.concat(own)
            values = drawn.to_numpy(dtype=float, na_value=np.nan)
            self.scale = ColourScale(str(drawn.name), values)
            self._fills = [self.scale.fill(value) for value in values]
            color_by = drawn[~drawn.index.duplicated()]
        lists = [parts[owner].of_list for owner in owners]
        roles = [role.name for role in self._roles]
        self.genes = DrawnGenes(network, members, roles, lists, edges, color_by)

        scaled = bool(self.scale)
        self._keys = {
            role.name: _box(
                np.zeros(2),
                np.full(2, 8.0),
                role.look,
                NO_VALUE if scaled else role.look.fill,
                scaled,
            )
            for role in self._roles
        } | {
            frame.meaning: _ground(_Ground(np.zeros(2), np.full(2, 8.0), _outline(frame)))
            for frame in frames
            if frame.meaning
        }
        self._across = _keys_across(list(self._keys), room)
        self.legend_depth = _LEGEND_ROW * -(-len(self._keys) // self._across) + 10
        self.depth = self._block.extent[1] + self.legend_depth + _SCALE_HEIGHT * scaled

    def _boxes(self, members: Integers) -> tuple[list[str], Floats]:
        names = [shorten(label, 18) for label in self._network.labels[members]]
        return names, np.array([(text_width(name, _FONT_SIZE) + 8, _NODE_HEIGHT) for name in names])

    def _edges(self, members: Integers, groups: Sequence[Sequence[Part]]) -> Integers:
        """Those within each group of parts, as pairs of places in `members`."""
        counts = [sum(len(_nodes(part)) for part in group) for group in groups]
        spans = np.split(np.arange(len(members)), np.cumsum(counts)[:-1])
        links = self._network._links
        return np.concatenate([s[edges_among(links(members[s], members[s]))] for s in spans])

    def _arranged(self, part: Part, room: float) -> _Block:
        members = _nodes(part)
        sizes = self._boxes(members)[1]
        centres = arrange(self._network, members, sizes, room, compact=self._compact)
        return _Block((centres + sizes / 2).max(axis=0), centres)

    def _of_parts(self, parts: Sequence[Part], room: float) -> _Block:
        blocks = []
        for part in parts:
            narrow = len(parts) > 1 and len(_nodes(part)) <= _HALF_PAGE_NODES
            block = self._arranged(part, own := (room - _PART_GAP) / 2 if narrow else room)
            titles = (_title_width(line, _TITLE_SIZE) for line in part.title.splitlines())
            blocks.append(
                block.titled(part.title, max(block.extent[0], min(max(titles, default=0), own)))
            )
        extents = np.array([block.extent for block in blocks])
        corners = shelve(extents + _PART_GAP, room + _PART_GAP, level_tops=True)
        return _Block.of(blocks, corners, (corners + extents).max(axis=0))

    def _of_frames(self, frames: Sequence[Frame], room: float) -> _Block:
        columns = max(1, int(_COLUMNS * room / _ROOM + 0.1))
        blocks = [self._framed(frame, room, columns, len(frames) == 1) for frame in frames]
        return _packed(blocks, room).titled("", room)

    def _framed(self, frame: Frame, room: float, columns: int, is_alone: bool) -> _Block:
        spans = [min(self._columns_for(part), columns) for part in frame.parts]
        if is_alone and len(spans) == 1:
            spans = [min(2 * spans[0], columns)]
        across = min(sum(spans), columns)
        width = _width_of(across, columns, room) - 2 * _PADDING
        if len(frame.parts) == 1:
            block = self._arranged(frame.parts[0], width)
        else:
            blocks = []
            for part, span in zip(frame.parts, spans, strict=True):
                own = _width_of(span, across, width) - 2 * _PADDING
                titled = self._arranged(part, own).titled(part.title, own, _FONT_SIZE)
                blocks.append(titled.on_ground({"fc": _TINT, "ec": "none"}))
            block = _packed(blocks, width)
        return block.titled(
            frame.title, width, _FONT_SIZE if self._compact else _TITLE_SIZE
        ).on_ground(_outline(frame))

    def _columns_for(self, part: Part) -> int:
        area = self._boxes(_nodes(part))[1][:, 0].sum() * (1 if self._compact else 1.6)
        return 1 if area <= 300 else 2 if area <= 1300 else _COLUMNS

    def draw(self, panel: Axes, legend_on: Axes | Figure, zoom: float = 1) -> None:
        panel.set_axis_off()
        centres, sizes, scaled = self._block.centres, self._sizes, bool(self.scale)
        for each in self._block.grounds:
            panel.add_artist(_ground(each))
        self._draw_edges(panel)
        plain: dict[str, Any] = {"ha": "center", "zorder": 4, "parse_math": False}
        for index, (name, role) in enumerate(zip(self._names, self._roles, strict=True)):
            corner = centres[index] - sizes[index] / 2
            box = _box(corner, sizes[index], role.look, self._fills[index], scaled)
            box.set(zorder=3, gid=f"gene-{index}", lw=zoom * role.look.line_width)
            panel.add_artist(box)
            (x, y), ink = centres[index], INK if scaled else role.look.ink
            panel.text(
                x, y + 2.5, name, size=zoom * _FONT_SIZE, color=ink, gid=f"name-{index}", **plain
            )
        for (x, y), text, size, bold in self._block.lines:
            panel.text(
                x, y + size, text, size=zoom * size, weight="bold" if bold else "normal", **plain
            )
        legend_on.legend(
            list(self._keys.values()),
            list(self._keys),
            handler_map={FancyBboxPatch: HandlerPatch(_legend_key)},
            handlelength=2.2,
            loc="lower center",
            bbox_to_anchor=(self._room / 2, self.depth + CLEARANCE),
            bbox_transform=panel.transData,
            ncols=self._across,
            fontsize=zoom * 7.5,
            frameon=False,
        )

    def _draw_edges(self, panel: Axes) -> None:
        """One path an edge, in order: the report's script lights them up by their place."""
        centres, edges, between = self._block.centres, self.genes.edges, self._between_parts
        codes = [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]
        routed = iter(route(centres, self._sizes, edges[~between], margin=CLEARANCE / 3))
        paths = []
        for ends, is_between in zip(edges, between, strict=True):
            points = centres[:0] if is_between else next(routed)
            pieces = len(points) // len(codes)
            paths.append(Path(points, codes * pieces) if pieces else Path(centres[ends]))
        ink = float(np.clip(1.8 * len(centres) / max(int((~between).sum()), 1), 0.22, 0.8))
        colours = [(UNIFORM, 0.1 if is_between else ink) for is_between in between]
        lines = PathCollection(paths, fc="none", ec=colours, lw=0.6, gid="edges", zorder=2)
        panel.add_collection(lines, autolim=False)

    def draw_scale(self, panel: Axes, zoom: float = 1) -> None:
        assert self.scale is not None
        self.scale.draw_key(panel)
        if NO_VALUE in self._fills:
            panel.text(1.1, 0.5, "White: no value", va="center", transform=panel.transAxes)
        panel.tick_params(labelsize=zoom * 7.5)
        for text in panel.texts:
            text.set(size=zoom * 7.5, parse_math=False)


def _nodes(part: Part) -> Integers:
    return np.concatenate(list(part.nodes.values()))


def _width_of(span: int, columns: int, room: float) -> float:
    return span * (room + _FRAME_GAP) / columns - _FRAME_GAP


def _packed(blocks: Sequence[_Block], room: float) -> _Block:
    extents = np.array([block.extent for block in blocks])
    corners = pack(extents + _FRAME_GAP, room + _FRAME_GAP)
    return _Block.of(blocks, corners, (corners + extents).max(axis=0))


def _title_width(line: str, size: float) -> float:
    return _BOLD * text_width(line, size)


def _wrapped(text: str, room: float, size: float, *, bold: bool) -> list[str]:
    """A title is broken between words, and cut only if it is still far too long."""
    lines: list[str] = []
    room *= 1 if bold else _BOLD
    for word in shorten(text, 200).split(" "):
        is_last = len(lines) == _MOST_TITLE_LINES
        if lines and (is_last or _title_width(f"{lines[-1]} {word}", size) <= room):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    for place in range(len(lines)):
        while _title_width(lines[place], size) > room:
            lines[place] = shorten(lines[place], len(lines[place]) - 1)
    return lines


def _outline(frame: Frame) -> dict[str, Any]:
    return {"fc": "none", "ec": UNIFORM, "lw": 0.7, "ls": (0, (2, 2.5)) if frame.dashed else "-"}


def _ground(ground: _Ground) -> FancyBboxPatch:
    (x, y), (width, height), style = ground
    return FancyBboxPatch((x, y), width, height, "round,pad=0,rounding_size=3", zorder=1, **style)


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


def _keys_across(names: Sequence[str], room: float) -> int:
    widths = [text_width(name, 7.5) + 34 for name in names]
    return len(names) if sum(widths) <= room else max(1, int(room // max(widths)))


def _legend_key(
    orig_handle: FancyBboxPatch, width: float, height: float, **_: Any
) -> FancyBboxPatch:
    return FancyBboxPatch((0, -0.28 * height), width, 1.52 * height, orig_handle.get_boxstyle())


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
