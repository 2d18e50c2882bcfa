"""A heat map of lists against sets, and the genes that join the closest pair."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._types import Floats, Mask
from ...errors import count
from ...framework.result import Result
from ...report.cells import shorten
from ...report.figures import (
    PAGE,
    PALE,
    CaptionedFigure,
    PaperFigure,
    draw_heat_map,
    explain,
    new_figure,
    shared_legend,
)
from ...report.subnetwork import (
    CANDIDATE,
    HIT,
    OUTSIDER,
    Frame,
    Look,
    Part,
    Role,
    subnetwork_figure,
)
from ...report.words import LEVEL, quoted, titled
from . import SHARED_LEVEL, SHARED_PARTS
from .best_pair import GO_BETWEEN, IN_BOTH, best_pair, pair_genes, pair_sides, shared_genes

_MOST_SETS, _MOST_LISTS = 25, 12
_MOST_DRAWN, _MOST_SHARED = 50, 6
_SHARED = Look("#CDEBDD", "#009E73", 1.3, rounded=False)
_CLOSE_TO_BOTH = Look("#E6D3F0", "#7B3294", 1.3)
_MOST_PARTS, _MOST_OF_A_PART, _MOST_SHARED_DRAWN = 6, 20, 60


def figures(result: Result) -> Iterator[CaptionedFigure]:
    table = result.table.reset_index(drop=True)
    if table.empty:
        return
    table = titled(table, "other")
    if len(table) > 1:
        yield _heat_map(table)
    if result.sets and result.weights:
        row = best_pair(table)
        if row["q_between"] <= LEVEL and (genes := shared_genes(result, row)) is not None:
            yield _shared_network(result, row, genes)
        yield _pair(result, row)


def _heat_map(table: pd.DataFrame) -> CaptionedFigure:
    ranked = table.sort_values("z_between", ascending=False, kind="stable")
    lists = ranked["name"].unique()[:_MOST_LISTS]
    sets = ranked[ranked["name"].isin(lists)].drop_duplicates("other").head(_MOST_SETS)
    cells = table.set_index(["other", "name"]).reindex(
        pd.MultiIndex.from_product([sets["other"], lists])
    )
    z = cells["z_between"].to_numpy().reshape(len(sets), -1)
    passing = (cells["q_between"] <= LEVEL).to_numpy().reshape(z.shape)
    shared = "with shared genes counted" if "shared_expected" in table else None
    caption = f"Darker is closer, {shared or 'once shared genes are set aside'}."
    caption += f" A star marks q_between ≤ {LEVEL}." * bool(table["q_between"].notna().any())
    caption += " A grey cell could not be tested." * bool(np.isnan(z).any())
    if z.size < len(table):
        caption += f" Of {count(len(table), 'pair')}, the lists and sets of the closest are shown."
    figure = _pairs_figure(z, passing, sets["title"].tolist(), list(lists))
    return CaptionedFigure("pairs", "How close each pair lies", caption, figure)


def _shared_network(result: Result, row: pd.Series, genes: pd.DataFrame) -> CaptionedFigure:
    assert result.sets is not None
    network, (own, theirs) = result.network, pair_sides(row, result.weights, result.sets)
    names = shorten(row["name"], 30), shorten(row["title"], 30)
    sides = {
        Role(f"In {names[0]}", HIT): own & ~theirs,
        Role(f"In {names[1]}" + " (set)" * (names[0] == names[1]), CANDIDATE): theirs & ~own,
        Role("In both lists", _SHARED): own & theirs,
    }
    parts = list(genes.groupby("part"))[:_MOST_PARTS]
    most = min(_MOST_OF_A_PART, _MOST_SHARED_DRAWN // len(parts))
    middles = [network.ids.get_indexer(rows["node"])[:most] for _, rows in parts]
    hung_on = result.side_table(SHARED_PARTS).set_index("part")["around"].fillna("")
    frames = []
    for (number, rows), nodes in zip(parts, middles, strict=True):
        around = np.flatnonzero(network.ids.isin(hung_on[number].split(";")))
        drawn = {Role("Close to both", _CLOSE_TO_BOTH): nodes[~(own | theirs)[nodes]]}
        for role, side in sides.items():
            member = Role(f"{role.name}, and close to both", _outlined(role.look))
            drawn |= {member: nodes[side[nodes]], role: around[side[around]]}
        size = count(len(rows), "gene") + " close to both"
        size += f", {len(nodes)} drawn" * (len(nodes) < len(rows))
        title = f"Part {number}: {rows['part_name'].iloc[0]}\n{size}"
        frames.append(Frame(title, [Part("", drawn)]))
    caption = (
        f"Genes that lie close to both lists (p_shared ≤ {SHARED_LEVEL}, not adjusted for the "
        "number of genes tested), with the genes of each list that are closest to them. A gene "
        "without an edge is close through genes that are not drawn. The division into parts was "
        "not tested, and edges between parts are not drawn."
    )
    if len(parts) < genes["part"].max():
        caption += f" The first {len(parts)} of {genes['part'].max()} parts are shown."
    title = f"The shared network of {quoted(row['name'])} and {quoted(row['title'])}"
    return CaptionedFigure("shared-network", title, caption, subnetwork_figure(network, frames))


def _outlined(look: Look) -> Look:
    return replace(look, outline=_CLOSE_TO_BOTH.outline, line_width=2)


def _pair(result: Result, row: pd.Series) -> CaptionedFigure:
    assert result.sets is not None
    genes = pair_genes(row, result.weights, result.sets)
    side, bridge = genes["side"].to_numpy(), genes["bridge"].to_numpy()
    own, shared, neither = (side == name for name in (row["name"], IN_BOTH, GO_BETWEEN))
    theirs = ~(own | shared | neither)
    positions = genes.index.to_numpy()
    joined = result.network._links(positions, positions)
    across = np.where(own, joined @ theirs, joined @ own) * ~shared
    relevance = 2 * across + joined @ bridge * ~shared
    # Unless all fit, a gene is drawn only if it helps to join the two.
    wanted = bridge | (relevance > 0) | (len(genes) <= _MOST_DRAWN) | (not bridge.any())
    ranked = np.lexsort((pd.Series(side).groupby(side).cumcount(), -relevance, ~bridge))
    drawn = np.zeros(len(genes), dtype=bool)
    drawn[ranked[(wanted & ~shared)[ranked]][:_MOST_DRAWN]] = True
    drawn[np.flatnonzero(shared)[: _MOST_SHARED if drawn.any() else _MOST_DRAWN]] = True
    groups = {
        Role(f"In {shorten(row['name'], 30)}", HIT): own,
        Role(f"In {shorten(row['title'], 30)}", CANDIDATE): theirs,
        Role("In both" + ": set aside" * ("shared_expected" not in row), _SHARED): shared,
        Role("Bridge in neither", OUTSIDER): neither,
    }
    nodes = {role: genes.index[chosen & drawn].to_numpy() for role, chosen in groups.items()}
    members, shown = int((~neither).sum()), int((drawn & ~neither).sum())
    which = f"Of their {members:,} genes, {shown} that join them or that they share"
    caption = (
        f"{which if shown < members else 'The genes of both'}, and the main bridges between them, "
        "with the edges among those drawn."
    )
    if row["q_between"] > LEVEL:
        caption += " The test does not show more links than chance would give."
    return CaptionedFigure(
        "bridges",
        f"{quoted(row['name'])} and {quoted(row['title'])}",
        caption,
        subnetwork_figure(result.network, [Part("", nodes)]),
    )


def _pairs_figure(
    z: Floats, passing: Mask, sets: Sequence[str], lists: Sequence[str]
) -> PaperFigure:
    """A row a set and a column a list. A pair that was not tested is grey."""
    names = [shorten(name, 30) for name in lists]
    slant = 0.035 * max(map(len, names)) if len(lists) > 1 else 0
    width = min(4.0 + 0.3 * len(lists), PAGE)
    figure = new_figure(width, max(0.8 + slant + 0.185 * len(sets), 1.8))
    panel = figure.subplots()
    darkest = max(float(np.nanmax(z, initial=0)), 5)
    texts = [f"{value:z.{int(abs(value) < 9.95)}f}".replace("-", "−") for value in z.ravel()]
    starred = np.char.add(np.reshape(texts, z.shape), np.where(passing, "*", ""))
    mesh = draw_heat_map(panel, z, starred, passing, darkest, 6.5)
    panel.set_yticks(range(len(sets)), [shorten(name, 44) for name in sets])
    if slant:
        panel.set_xticks(range(len(names)), names, rotation=40, ha="right", rotation_mode="anchor")
    else:
        panel.set_xticks([0], names)
    panel.set(facecolor=PALE, ylim=(len(sets) - 0.5, -0.5))
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)
    figure.colorbar(mesh, label="z_between", shrink=0.6, aspect=16)
    if passing.any():
        explain(panel, f"* q_between ≤ {LEVEL}")
    if np.isnan(z).any():
        explain(panel, "Not tested", "s", color=PALE, ms=7)
    shared_legend(figure, panel)
    return figure
