"""The overview as a heat map of groups by lists, and as a network that shows each gene's lists."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.patches import FancyBboxPatch, Patch

from ..._types import Mask
from ...errors import count
from ...framework.result import Result
from ...report.cells import shorten
from ...report.figures import (
    INK,
    PAGE,
    PALE,
    UNIFORM,
    CaptionedFigure,
    PaperFigure,
    draw_heat_map,
    text_width,
)
from ...report.subnetwork import Frame, Look, Part, Role, subnetwork_figure
from ...report.words import LEVEL
from . import OVERVIEW
from .overview import by_list, group_rows, is_shown, list_order, short_names

_MOST_ROWS, _MOST_COLUMNS = 36, 30
_MOST_FRAMES, _MOST_OF_A_GROUP = 12, 14
# In points.
_ROW, _TEXT, _LEGEND_ROW = 12.5, 7, 12
_GENE = Role("Gene of the group", Look("none", UNIFORM, 0.5, rounded=False))
# Light enough for black names. Neighbours differ most, since like lists share genes.
_FILLS = [
    to_hex(tuple(np.array(colormaps["tab20"](place)[:3]) * (1 - white) + white))
    for start, white in ((0, 0.4), (1, 0.35))
    for place in range(start, 20, 2)
    if place // 2 != 7
]
_OTHER_FILL = "#D0D0D0"


def overview_figures(result: Result) -> Iterator[CaptionedFigure]:
    if len(table := result.extras.get(OVERVIEW.title, pd.DataFrame())):
        yield _heat_map(table)
        yield from _network(result, table)


def _leading_groups(table: pd.DataFrame, most: int) -> list[int]:
    """Each list's first before any list's second. Those that pass somewhere come first."""
    own = table[table["found"]].sort_values(["module", "hits"], ascending=[True, False])
    passes = own["group"].isin(table["group"][table["q_matched"] <= LEVEL])
    turns = own.assign(fails=~passes, turn=own.groupby("name").cumcount())
    ranked = turns.sort_values(["fails", "turn", "q_matched"], kind="stable")["group"]
    return sorted(ranked.unique()[:most])


def _heat_map(whole: pd.DataFrame) -> CaptionedFigure:
    table = whole[whole["group"].isin(_leading_groups(whole, _MOST_ROWS))]
    busiest = is_shown(table).groupby(table["name"], sort=False).sum().nlargest(_MOST_COLUMNS)
    lists = [name for name in list_order(whole) if name in busiest]
    groups, names = group_rows(table), short_names(whole["name"].unique())
    caption = (
        "A row is a group of modules that overlap, with its number and leading genes, and a column "
        "is a list. Darker cells have more of the group's genes among that list's hits. A circle "
        "marks a list that gave the module itself: its cell is dark by choice of the genes, and "
        "is judged by p_family. The other lists were tested on the group as it stands. A cell "
        "without a mark lacks evidence, which does not show that the group is absent."
    )
    caption += " A grey cell has no measured gene." * bool(table["share"].isna().any())
    if len(groups) < whole["group"].max() or len(lists) < len(names):
        caption += (
            f" Shown are {len(groups)} of {count(whole['group'].max(), 'group')}, each list's "
            f"strongest first, in {len(lists)} of {len(names):,} lists."
        )
    room = 84 if len(lists) <= 12 else 72
    groups["leading"] = groups["leading"].map(_whole_names)
    rows = [
        f"{shorten(row['title'], room - len(row['leading']))}: {row['leading']}"
        if row["title"]
        else row["leading"]
        for row in groups.to_dict("records")
    ]
    cells = {name: by_list(table, name)[lists] for name in ("share", "q_matched", "found")}
    figure = _grid(cells, rows, [shorten(names[name], 30) for name in lists])
    return CaptionedFigure("overview", "Groups of modules across the lists", caption, figure)


def _whole_names(leading: str) -> str:
    return shorten(leading if len(leading) <= 26 else leading.rsplit(", ", 1)[0], 32)


def _grid(
    cells: Mapping[str, pd.DataFrame], rows: Sequence[str], columns: Sequence[str]
) -> PaperFigure:
    share, found = cells["share"].to_numpy(dtype=float), cells["found"].to_numpy(dtype=bool)
    passes = cells["q_matched"].to_numpy(dtype=float) <= LEVEL
    # Hinting makes text a little wider at a low resolution.
    left = 1.04 * max(text_width(row, _TEXT) for row in rows) + 10
    across = len(columns) * min(26, (72 * PAGE - left - 24) / len(columns))
    top, down, bottom = max(text_width(c, _TEXT) for c in columns) + 10, _ROW * len(rows), 58
    width, height = max(left + across + 24, 330), top + down + bottom
    figure = PaperFigure(figsize=(width / 72, height / 72))
    panel = figure.add_axes(
        (1 - (across + 24) / width, bottom / height, across / width, down / height)
    )
    mesh = draw_heat_map(panel, share, np.full(share.shape, ""), passes, 1, _TEXT)
    for text in list(panel.texts):
        text.remove()
    marks = {
        f"Gave the module, q_matched ≤ {LEVEL}": (found & passes, "o", True),
        f"Enriched in the group, q_matched ≤ {LEVEL}": (~found & passes, "D", True),
        f"Gave the module, q_matched > {LEVEL}": (found & ~passes, "o", False),
    }
    keys = []
    for label, (chosen, marker, is_filled) in marks.items():
        if chosen.any():
            ink = np.where(share[chosen] > 0.6, "white", INK)
            size = 18 if marker == "o" else 10
            y, x = np.nonzero(chosen)
            panel.scatter(
                x, y, size, marker=marker, fc=ink if is_filled else "none", ec=ink, lw=0.7
            )
            fill = INK if is_filled else "none"
            keys.append(panel.scatter([], [], size, marker=marker, fc=fill, ec=INK, label=label))
    panel.set_yticks(range(len(rows)), rows, size=_TEXT)
    panel.set_xticks(range(len(columns)), columns, size=_TEXT, rotation=90)
    panel.xaxis.tick_top()
    panel.set(facecolor=PALE, xlim=(-0.5, len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5))
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)
    for place, number in enumerate(cells["share"].index):
        panel.text(len(columns) - 0.5, place, f"  {number}", size=6, color=UNIFORM, va="center")
    figure.legend(handles=keys, loc="lower left", fontsize=_TEXT)
    scale = figure.add_axes((1 - 134 / width, 32 / height, 110 / width, 6 / height))
    key = figure.colorbar(
        mesh, scale, orientation="horizontal", ticks=[0, 0.5, 1], format="{x:.0%}"
    )
    key.set_label("Group's genes that are hits", size=_TEXT)
    return figure


def _network(result: Result, table: pd.DataFrame) -> Iterator[CaptionedFigure]:
    network, groups = result.network, group_rows(table)
    frames = []
    for number in _leading_groups(table, _MOST_FRAMES):
        row = groups.loc[number]
        nodes = network.ids.get_indexer(row["genes"].split(";"))
        nodes = nodes[nodes >= 0]
        links = network._links(nodes, nodes).sum(axis=1)
        nodes = nodes[np.argsort(-links, kind="stable")[:_MOST_OF_A_GROUP]]
        title = f"Group {number}" + f": {row['title']}" * bool(row["title"])
        title += f"\n{len(nodes)} of {row['size']:,} genes drawn" * bool(len(nodes) < row["size"])
        frames += [Frame(title, [Part("", {_GENE: nodes})])] * bool(len(nodes))
    # Ids that hold a semicolon cannot be read back from the table.
    if not frames:
        return
    figure = subnetwork_figure(network, frames, compact=True)
    assert figure.genes is not None
    names, given = short_names(table["name"].unique()), {w.name: w for w in result.weights}
    order = list_order(table)
    hits = np.array([given[name].hits[figure.genes.positions] for name in order]).T
    labels = np.array([names[name] for name in order], dtype=object)
    _stripe(figure, hits, labels.tolist())
    roles = [f"A hit in {', '.join(labels[row]) or 'no list'}" for row in hits]
    figure.genes = replace(figure.genes, roles=roles)
    which = "Each group" if len(frames) == len(groups) else f"{len(frames)} of {len(groups)} groups"
    caption = (
        f"{which}, with the edges among its genes. A gene has a stripe for each list in which it "
        "is a hit, in the order of the legend. Edges between groups are not drawn."
    )
    yield CaptionedFigure("groups", "Each gene's lists", caption, figure)


def _stripe(figure: PaperFigure, hits: Mask, lists: Sequence[str]) -> None:
    """Fills each gene's box with its lists' colours, and puts the lists in the legend."""
    totals = hits.sum(axis=0)
    coloured = np.sort(
        np.argsort(-totals, kind="stable")[: min(len(_FILLS), int((totals > 0).sum()))]
    )
    colours = [*_FILLS[: len(coloured)], _OTHER_FILL]
    others = np.delete(hits, coloured, axis=1).any(axis=1)
    names = [shorten(lists[place], 30) for place in coloured] + ["Other lists"] * bool(others.any())
    [panel], stripes, painted = figure.axes, [], []
    boxes = {each.get_gid(): each for each in panel.findobj(FancyBboxPatch)}
    for gene, row in enumerate(np.column_stack([hits[:, coloured], others])):
        box, own = boxes[f"gene-{gene}"], [colours[i] for i in np.flatnonzero(row)] or ["white"]
        ends = box.get_x() + np.linspace(0, box.get_width(), len(own) + 1)
        low, high = box.get_y(), box.get_y() + box.get_height()
        stripes += [[(a, low), (b, low), (b, high), (a, high)] for a, b in pairwise(ends)]
        painted += own
    panel.add_collection(PolyCollection(stripes, fc=painted, ec="none", zorder=2.5), autolim=False)

    widest = max((text_width(name, 7.5) for name in names), default=0) + 34
    down = max(math.ceil(len(names) / max(72 * PAGE // widest, 1)), 1)
    across, more = max(math.ceil(len(names) / down), 1), _LEGEND_ROW * (down - 1)
    figure.set_figheight(figure.get_figheight() + more / 72)
    panel.set_ylim(bottom=panel.get_ylim()[0] + more)
    figure.legends.clear()
    keys = [Patch(fc=fill, ec=UNIFORM, lw=0.5) for fill in colours[: len(names)]]
    figure.legend(keys, names, loc="lower center", ncols=across, fontsize=7.5)
