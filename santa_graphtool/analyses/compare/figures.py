"""One network against the other, and the curves and genes of the set that changed most."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import stdtrit

from ..._types import Floats
from ...framework.result import Result
from ...report.cells import shorten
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
from ...report.words import LEVEL, network_names, quoted, titled
from ..annotate.set_tables import scatter_caveats
from ..knet.curves import curve_of
from ..knet.figures import CURVE, curves_figure
from .words import most_changed

_NUMBERED_SETS = 12
_FEWEST_NUMBERED = 5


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
        drivers = first["drivers"] if first["effect"] * first[f"effect{test}"] > 0 else ""
        yield set_network(result, int(first[f"effect{test}"] < 0), title, members, drivers)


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
