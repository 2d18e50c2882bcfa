"""One network against the other, both on one layout, and the set that changed most."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.special import stdtrit

from ..._types import Floats, Integers
from ...errors import count
from ...framework.result import Result
from ...model.network import Network
from ...report.cells import probability, shorten
from ...report.figures import (
    INK,
    MATCHED,
    OBSERVED,
    PAGE,
    UNIFORM,
    CaptionedFigure,
    PaperFigure,
    evidence,
    minus_log10,
    name_rows,
    new_figure,
    scatter,
    shared_legend,
)
from ...report.gene_figures import set_network
from ...report.group_labels import wrapped
from ...report.layout import own_layout, region_layout, spacing, with_the_rest_below
from ...report.words import LEVEL, network_names, quoted, titled
from ..annotate.set_tables import scatter_caveats
from ..knet.curves import curve_of
from ..knet.figures import CURVE, curves_figure
from ..map.picture import GREY, Picture, height_for, thinned
from ..map.regions import backbone, divide
from .words import most_changed

_NUMBERED_SETS = 12
_FEWEST_NUMBERED = 5
_MARKED_SETS = 3


def figures(result: Result) -> Iterator[CaptionedFigure]:
    table = titled(result.table.reset_index(drop=True))
    names = network_names(result.provenance)
    if table.empty:
        return
    first = table.loc[most_changed(table)[0]]
    # The first figure is that of the test which puts the table's first row there.
    near_leads = (
        first["q_change_module"] <= LEVEL and not first["q_change"] < first["q_change_module"]
    )
    tests = ("_module", "") if near_leads else ("", "_module")
    numbered = {test: top for test in tests if len(top := _numbered(table, test))}
    for place, (test, top) in enumerate(numbered.items()):
        which = "the most significant changes" + ("" if test else " or the largest absolute D")
        yield CaptionedFigure(
            "comparison" + (f"-{'short' if test else 'long'}-range" if place else ""),
            f"Network A, {quoted(names[0])}, against B, {quoted(names[1])}, "
            + ("within two steps" if test else "over all distances"),
            "Each point is a set; above the diagonal it clusters more significantly in A. Numbered "
            f"sets have {which}. On the right are their effects, with 95% jackknife intervals: a "
            "positive effect means that the genes lie closer together in A."
            + scatter_caveats(table),
            comparison_figure(table, top, names, test),
        )
    has_links = all(each.network.n_edges for each in result.contexts)
    if result.sets and has_links and table["edges_a"].notna().any():
        yield _shared_map(result, table.loc[most_changed(table)], result.sets.members)
    if numbered and (sets := result.sets):
        test, title = tests[0], shorten(first["title"], 80)
        members = sets.members[first["name"]]
        panels = [
            (f"{'AB'[side]}: {names[side]}", curve_of(result, members, side), each)
            for side, each in enumerate(result.distances)
        ]
        yield CaptionedFigure(
            "knet", f"Knet curves of {quoted(title)}", CURVE, curves_figure(panels)
        )
        # The drivers are those of the change over all distances.
        is_driven = first["q_change"] <= LEVEL and first["effect"] * first[f"effect{test}"] > 0
        drivers = first["drivers"] if is_driven else ""
        yield set_network(result, int(first[f"effect{test}"] < 0), title, members, drivers)


def _shared_map(
    result: Result, ranked: pd.DataFrame, members: Mapping[str, Integers]
) -> CaptionedFigure:
    """A row for each network and a column for each leading set, all on one layout."""
    networks, marked = [each.network for each in result.contexts], _marked(ranked, members)
    points = _shared_layout(networks, result.provenance["parameters"].get("seed", 0))
    margin, heading, footing = 0.25, 0.6, 0.3
    width = (PAGE - margin) / max(len(marked), 2)
    height = height_for(points, width)
    figure = PaperFigure(figsize=(margin + width * len(marked), heading + 2 * height + footing))
    pairs = [each.edges.astype(np.int64) @ (len(points), 1) for each in networks]
    for side, (network, colour) in enumerate(zip(networks, (OBSERVED, MATCHED), strict=True)):
        is_shared, drawn = np.isin(pairs[side], pairs[1 - side]), thinned(backbone(network))
        for place, row in enumerate(marked):
            box = (margin + place * width, heading + side * height, width, height)
            picture, genes = Picture(figure, box, points), members[row["name"]]
            picture.edges(drawn)
            picture.nodes(slice(None), GREY, 0.6, rasterized=True)
            inside = np.isin(network.edges, genes).all(axis=1)
            # The same for both networks, so that more ink means more links.
            alpha = np.clip(8 / np.sqrt(max(row["edges_a"], row["edges_b"], 1)), 0.1, 0.9)
            for chosen, ink in ((is_shared, UNIFORM), (~is_shared, colour)):
                picture.links(network.edges[inside & chosen], ink, lw=0.45, alpha=alpha, zorder=3)
            picture.nodes(genes, INK, max(0.7, 1.8 / picture.dot), zorder=4)
            if not side:
                title = "\n".join(wrapped(row["title"], int(15 * width), 2))
                picture.panel.set_title(title, loc="center", size=7.5, pad=21)
                look: dict[str, Any] = {"size": 6.5, "ha": "center", "va": "bottom"}
                picture.panel.text(picture.page[0] / 2, 0, _change_in(row), **look)
            if not place:
                name = f"{'AB'[side]}: {shorten(network.name, int(17 * height))}"
                look = {"size": 7, "ha": "right", "va": "center", "rotation": 90}
                picture.panel.text(-2, picture.page[1] / 2, name, color=colour, **look)
    keys = [Line2D([], [], color=each) for each in (OBSERVED, MATCHED, UNIFORM)]
    figure.legend(keys, ["Link only in A", "Only in B", "In both"], loc="lower center", ncols=3)
    which = (
        f"a set that changed (q ≤ {LEVEL})"
        if marked[0]["q"] <= LEVEL
        else "a set with a large absolute D, though no set changed significantly"
    )
    caption = (
        f"Each gene has the same place in every panel. A column marks the genes of {which}, and "
        "the links among them in A, above, and in B, below. A set that mostly repeats an earlier "
        "one is left out. Any rows of dots hold genes that have no place in the layout."
    )
    return CaptionedFigure("map", "Both networks on one layout", caption, figure)


def _marked(ranked: pd.DataFrame, members: Mapping[str, Integers]) -> list[dict[Any, Any]]:
    """The leading sets that do not repeat each other, with one of each direction if there is."""
    ranked = ranked.dropna(subset=["edges_a", "edges_b"])
    q = ranked[["q_change_module", "q_change"]].min(axis=1)
    is_near = ranked["q_change_module"] == q
    effect = ranked["effect_module"].where(is_near, ranked["effect"]).where(q <= LEVEL, ranked["d"])
    ranked = ranked.assign(q=q, test=np.where(is_near, "_module", ""), in_a=effect > 0)
    ranked = ranked[q <= LEVEL] if (q <= LEVEL).any() else ranked
    marked: list[dict[Any, Any]] = []
    for row in ranked.sort_values("in_a", key=pd.Series.duplicated, kind="stable").to_dict(
        "records"
    ):
        genes = members[row["name"]]
        earlier = (members[each["name"]] for each in marked if each["in_a"] == row["in_a"])
        if all(2 * np.isin(genes, its).sum() < min(len(genes), len(its)) for its in earlier):
            marked.append(row)
        if len(marked) == _MARKED_SETS:
            break
    return marked


def _shared_layout(networks: Sequence[Network], seed: int) -> Floats:
    """That of either file, or else one by the regions of the two networks together."""
    for own in map(own_layout, networks):
        if own is not None:
            return with_the_rest_below(own, 2 * spacing(own))
    edges = np.unique(np.vstack([backbone(each) for each in networks]), axis=0)
    return region_layout(edges, divide(networks[0].n_nodes, edges, None, seed).regions, seed)


def _change_in(row: Mapping[Any, Any]) -> str:
    change = f"D = {row['d']:.1f}, not significant".replace("-", "−")
    if row["q"] <= LEVEL:
        q = f"q_change{row['test']} = {probability(row['q'])}"
        change = f"Tighter in {'A' if row['in_a'] else 'B'}, {q}"
    return f"{change}\n{count(int(row['edges_a']), 'link')} in A, {row['edges_b']:,.0f} in B"


def _numbered(table: pd.DataFrame, test: str) -> pd.DataFrame:
    """The sets to number in the figure, the most significant change first."""
    by_p = table[f"p_change{test}"].dropna().nsmallest(_NUMBERED_SETS).index
    changed = by_p[table.loc[by_p, f"q_change{test}"] <= LEVEL]
    if test:
        return table.loc[by_p[: max(_FEWEST_NUMBERED, len(changed))]]
    largest = table["d"].abs().dropna().nlargest(_NUMBERED_SETS)
    # Numbers on sets that hardly differ would only crowd the origin.
    largest = largest.head(max(_FEWEST_NUMBERED, int((largest >= 1).sum())))
    return table.loc[changed[: _NUMBERED_SETS // 2].append(largest.index).unique()[:_NUMBERED_SETS]]


def comparison_figure(
    table: pd.DataFrame, top: pd.DataFrame, names: Sequence[str], test: str = ""
) -> PaperFigure:
    """One network against the other, and the effects of the numbered sets in `top`.

    `test` is "_module" for the short-range columns.
    """
    figure = new_figure(PAGE, 3.45)
    panel, forest = figure.subplots(1, 2, width_ratios=(2.3, 1), gridspec_kw={"wspace": 0.05})
    a, b = (shorten(name, 30) for name in names)
    sampled = table[f"p{test}_a"].notna().any()
    x, y = (
        evidence(table[f"p{test}_{s}"]) if sampled else table[f"z{test}_{s}"].to_numpy()
        for s in "ba"
    )
    changed = (table[f"q_change{test}"] <= LEVEL).to_numpy()
    in_a, effect = (table[f"effect{test}"] > 0).to_numpy(), top[f"effect{test}"]
    scatter(panel, x, y, ~changed, UNIFORM, ".", f"No change at q ≤ {LEVEL}")
    scatter(panel, x, y, changed & in_a, OBSERVED, "^", "Tighter in A")
    scatter(panel, x, y, changed & ~in_a, MATCHED, "v", "Tighter in B")
    _diagonal(panel, x, y)
    measure = minus_log10(f"p{test}") if sampled else f"z{test}"
    panel.set(xlabel=f"{measure} in B: {b}", ylabel=f"{measure} in A: {a}")
    panel.set_title(f"Clustering {'within two steps' if test else 'over all distances'}")
    chosen = table.index.get_indexer(top.index)
    _number_points(panel, np.column_stack([x, y]), chosen)

    rows = np.arange(len(top))
    half = top[f"effect{test}_se"] * stdtrit(top["size"] - 1, 0.975)
    forest.hlines(rows, effect - half, effect + half, color=UNIFORM, lw=0.9, label="95% interval")
    for group, colour, marker in (
        (~changed, UNIFORM, "o"),
        (changed & in_a, OBSERVED, "^"),
        (changed & ~in_a, MATCHED, "v"),
    ):
        among = group[chosen]
        forest.plot(effect[among], rows[among], marker, color=colour, ms=3.8)
    forest.axvline(0, color=INK, lw=0.6)
    name_rows(forest, [f"{i}. {shorten(title, 46)}" for i, title in enumerate(top["title"], 1)])
    forest.yaxis.tick_right()
    forest.locator_params(axis="x", nbins=3)
    forest.set(xlabel="Effect, A − B", title="Change")
    shared_legend(figure, panel, forest)
    return figure


def _diagonal(panel: Axes, x: Floats, y: Floats) -> None:
    values = np.concatenate([x, y, [0, 1]])
    values = values[np.isfinite(values)]
    limits = (values.min() - 0.03 * np.ptp(values), values.max() + 0.08 * np.ptp(values))
    panel.plot(limits, limits, color=UNIFORM, lw=0.6, ls="--", zorder=0, label="Equal in both")
    panel.set(xlim=limits, ylim=limits)
    panel.locator_params(nbins=6, steps=[1, 2, 5, 10])


def _clearance(places: Floats, others: Floats) -> Floats:
    """How far each place is from the nearest of `others`."""
    apart = np.linalg.norm(places[..., None, :] - others, axis=-1)
    return np.asarray(apart.min(axis=-1, initial=np.inf))


def _number_points(panel: Axes, points: Floats, chosen: np.ndarray) -> None:
    """Put each number in the nearest free spot, with a line to its point."""
    low, high = panel.get_xlim()
    scaled = (points - low) / (high - low)
    diagonal = np.linspace((0, 0), (1, 1), 60)
    taken = np.vstack([scaled[np.isfinite(scaled).all(axis=1)], diagonal])
    turns = np.exp(2j * np.pi * (np.arange(16) + 2) / 16)
    ring = np.outer([0.05, 0.08, 0.11, 0.15, 0.2], turns).ravel()
    offsets = np.column_stack([ring.real, ring.imag])
    along, numbers = np.linspace(0, 1, 9), np.empty((0, 2))
    for label, index in enumerate(chosen, 1):
        if not np.isfinite(scaled[index]).all():
            continue
        spots = (scaled[index] + offsets).clip(0.03, 0.97)
        lines = scaled[index] + along[:, None, None] * (spots - scaled[index])
        clear = np.minimum(_clearance(spots, taken), 2 * _clearance(lines, numbers).min(axis=0))
        best = np.minimum(clear, 0.045).argmax()
        spot = spots[best]
        taken, numbers = np.vstack([taken, lines[:, best]]), np.vstack([numbers, spot])
        panel.annotate(
            str(label),
            tuple(points[index]),
            tuple(low + spot * (high - low)),
            ha="center",
            va="center",
            size=7,
            bbox={"pad": 0, "fc": "none", "lw": 0},
            arrowprops={"arrowstyle": "-", "lw": 0.4, "color": INK, "shrinkA": 1, "shrinkB": 1.5},
        )
