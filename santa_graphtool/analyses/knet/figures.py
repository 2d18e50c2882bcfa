"""A list against its null: the Knet curve, and the histograms of the statistics."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._types import Floats
from ...distances import Distances
from ...errors import count
from ...framework.result import Result
from ...report.cells import number, shorten
from ...report.figures import (
    COLUMN,
    MATCHED,
    OBSERVED,
    PAGE,
    PALE,
    UNIFORM,
    CaptionedFigure,
    PaperFigure,
    explain,
    new_figure,
    p_math,
    shared_legend,
)
from ...report.gene_figures import hits_network
from ...report.words import matched_on
from .curves import curve_of, strongest
from .views import CompactnessResult, KnetResult

CURVE = (
    "Knet measures how much more weight lies within a given distance of weighted genes than an "
    "even spread would put there. Each band holds 95% of shuffles at one distance at a time: grey "
    "at random, blue among like genes. Every curve ends at 0, where all pairs count."
)

_MARKED_BINS = 25
_HISTOGRAM_BARS = 70
_DISTANCES = {
    "shortest-path": "Shortest-path distance",
    "diffusion": "Diffusion distance",
    "mfpt": "Mean first-passage time",
}
_RANDOM = "Shuffled at random"
_MATCHED_LOOK: dict[str, Any] = {
    "fc": (MATCHED, 0.2),
    "ec": MATCHED,
    "lw": 0.6,
    "label": "Matched null",
}


def figures(result: Result) -> Iterator[CaptionedFigure]:
    if tests := result.knet:
        yield from against_chance(result)
        weights = tests[strongest(result.table)[0]].weights
        if weights.hits.any():
            yield hits_network(result, weights)


def against_chance(result: Result) -> Iterator[CaptionedFigure]:
    """Nothing, if neither range was tested."""
    if not (tests := result.knet):
        return
    drawn = [tests[place] for place in sorted(strongest(result.table))]
    draws = max(len(each.null_module) for each in drawn)
    far = not result.provenance["parameters"].get("short_range")
    said = []
    if draws:
        some_have_fewer = any(len(each.null_module) < draws for each in drawn)
        said.append(
            f"{'Left: t' if far else 'T'}he line is how closely the genes are joined by links and "
            "shared neighbours, the score behind p_module. The histogram shows that score for "
            f"{'up to ' * some_have_fewer}{_matched_draws(drawn[0], draws)}."
        )
    if far:
        said.append(f"{'Middle' if draws else 'Left'}: {CURVE}")
        said.append(f"Right: the line is AUK, that curve's mean. {nulls_caption(drawn[0])}")
    if len(drawn) < len(tests):
        said.append(f"The strongest {len(drawn)} of {len(tests):,} lists are shown.")
    if draws or far:
        figure = _knet_figure(drawn, [curve_of(result, each.weights) for each in drawn if far])
        yield CaptionedFigure("knet", "Clustering against chance", " ".join(said), figure)


def _matched_draws(result: KnetResult | CompactnessResult, number: int, kind: str = "") -> str:
    kind = kind or result.provenance["parameters"].get("null", "shuffle")
    if kind == "rewire":
        return f"{count(number, 'rewired network')}, in which each gene keeps its degree"
    if kind == "rotate":
        return f"{count(number, 'shift')} of the weights along the genome"
    return f"{count(number, 'shuffle')} among genes of like {matched_on(result.provenance)}"


def nulls_caption(result: KnetResult | CompactnessResult) -> str:
    if not len(result.null):
        return (
            "No shuffles were drawn: the null is a normal curve with the exact mean and variance."
        )
    text = f"Grey is {count(len(result.null), 'shuffle')} at random"
    # Rewiring is for p_module alone.
    rotates = result.provenance["parameters"].get("null") == "rotate"
    matched = _matched_draws(result, len(result.null_matched), "rotate" if rotates else "shuffle")
    return f"{text}, and blue {matched}." if len(result.null_matched) else f"{text}."


def _knet_figure(results: Sequence[KnetResult], curves: Sequence[pd.DataFrame]) -> PaperFigure:
    """A row a result: its short-range score among the matched draws, its curve, and its AUK.

    A test that was not made has no panel.
    """
    near = any(len(result.null_module) for result in results)
    far = bool(curves)
    across = near + 2 * far
    figure = new_figure(PAGE if far else 1.3 * COLUMN, 0.3 + 2.4 * len(results))
    rows = figure.subplots(
        len(results), across, squeeze=False, gridspec_kw={"hspace": 0.08, "wspace": 0.04}
    )
    for place, (row, result) in enumerate(zip(rows, results, strict=True)):
        # Without `y`, matplotlib would measure every tick at each drawing to place the title.
        row[0].set_title(shorten(result.name, 48), y=1, pad=30 if near else 6)
        if near:
            _draw_short_range(row[0], result)
        if far:
            _draw_curve(row[-2], curves[place], result.distances)
            draw_null(row[-1], result, result.auk)
            row[-1].set_xlabel("Area under the Knet curve (AUK)")
    figure.align_ylabels()
    shared_legend(figure, *rows.ravel())
    return figure


def curves_figure(panels: Sequence[tuple[str, pd.DataFrame, Distances]]) -> PaperFigure:
    """Curves side by side on one scale. Each has a title, a `KnetResult.curve` and distances."""
    figure = new_figure(PAGE if len(panels) > 1 else 1.3 * COLUMN, 2.65)
    row = figure.subplots(1, len(panels), squeeze=False, sharey=True)[0]
    for panel, (title, curve, distances) in zip(row, panels, strict=True):
        _draw_curve(panel, curve, distances)
        panel.set_title(shorten(title, 80))
        panel.label_outer()
    shared_legend(figure, row[0])
    return figure


def _draw_curve(panel: Axes, curve: pd.DataFrame, distances: Distances) -> None:
    x = curve["distance"].to_numpy()
    marker = "o" if len(x) <= _MARKED_BINS else ""
    panel.plot(x, curve["knet"], color=OBSERVED, marker=marker, ms=3, label="Observed", zorder=3)
    if curve["null_low"].notna().any():
        low, high = curve["null_low"], curve["null_high"]
        panel.fill_between(x, low, high, color=PALE, lw=0, label=_RANDOM)
        explain(panel, "Bands hold 95% of shuffles")
    else:
        panel.plot(x, curve["null_mean"], color=UNIFORM, lw=0.8, ls="--", label="Mean of shuffles")
    if curve["matched_low"].notna().any():
        panel.fill_between(x, curve["matched_low"], curve["matched_high"], **_MATCHED_LOOK)
    in_steps = bool((x == np.round(x)).all())
    panel.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=in_steps))
    name = _DISTANCES.get(str(distances.settings.get("distance")), "Distance")
    panel.set_xlabel(name + (" (edges)" if in_steps else ""))
    panel.set_ylabel("Knet")


def _draw_short_range(panel: Axes, result: KnetResult) -> None:
    if len(result.null_module):
        edges = _bar_edges(result.null_module, result.module)
        _draw_bars(panel, result.null_module, edges, _MATCHED_LOOK)
        panel.axvline(result.module, color=OBSERVED, label="Observed")
    panel.set(ylim=(0, None), xlabel="Closeness within two steps", ylabel="Density")
    panel.locator_params(nbins=4)
    links = f"{count(int(result.edges), 'link')}, {result.edges_expected:z,.1f} expected"
    links *= result.weights.is_set
    _write_above(panel, [p_math("p_module", result.p_module, result.p_module_method), links])


def draw_null(panel: Axes, result: KnetResult | CompactnessResult, observed: float) -> None:
    if len(result.null):
        edges = _bar_edges(np.concatenate([result.null, result.null_matched]), observed)
        _draw_bars(panel, result.null, edges, {"fc": PALE, "lw": 0, "label": _RANDOM})
        if len(result.null_matched):
            _draw_bars(panel, result.null_matched, edges, _MATCHED_LOOK)
    elif result.null_sd > 0:
        z = np.linspace(-4, 4, 161)
        height = np.exp(-z * z / 2) / (result.null_sd * np.sqrt(2 * np.pi))
        x = result.null_mean + z * result.null_sd
        panel.fill_between(x, height, color=PALE, ec=UNIFORM, lw=0.5, label="Normal approximation")
    panel.axvline(observed, color=OBSERVED, label="Observed")
    panel.set_ylim(bottom=0)
    panel.set_ylabel("Density")
    panel.locator_params(nbins=4)
    z_text = f"$\\mathit{{z}}$ = {number(result.z)}".replace("-", "−") if result.null_sd > 0 else ""
    uniform = p_math("p", result.p, result.p_method) or p_math("p_z", result.p_z)
    matched = p_math("p_matched", result.p_matched, result.p_matched_method)
    _write_above(panel, [matched, ",  ".join(filter(None, [uniform, z_text]))])


def _write_above(panel: Axes, lines: Sequence[str]) -> None:
    """Each line apart, since one with a formula is taller. None holds a user's text."""
    for row, line in enumerate(filter(None, reversed(lines))):
        panel.annotate(
            line,
            (0, 1),
            xytext=(0, 5 + 11.5 * row),
            xycoords="axes fraction",
            textcoords="offset points",
            parse_math=True,
        )


def _draw_bars(panel: Axes, draws: Floats, edges: Floats, look: dict[str, Any]) -> None:
    heights = np.histogram(draws, edges, density=True)[0]
    first, last = np.flatnonzero(heights)[[0, -1]]
    panel.stairs(heights[first : last + 1], edges[first : last + 2], fill=True, **look)


def _bar_edges(values: Any, observed: float) -> Any:
    """Bars that can be seen beside a far observation, and that a lattice of values fills evenly."""
    span = float(np.ptp(np.append(values, observed))) or 1.0
    width = max(span / _HISTOGRAM_BARS / 2, np.ptp(values) / min(45, 1.5 * np.sqrt(len(values))))
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > 1e-9 * span]
    step = gaps.min() if len(gaps) else width
    width = step * np.ceil(width / step)
    return values.min() - step / 2 + width * np.arange(np.ptp(values) // width + 3)
