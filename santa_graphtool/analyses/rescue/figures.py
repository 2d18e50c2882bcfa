"""Each gene's own evidence against that of its neighbours."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from ..._types import Floats
from ...framework.result import Result
from ...report.cells import shorten
from ...report.figures import (
    FURTHER,
    INK,
    MATCHED,
    OBSERVED,
    PAGE,
    UNIFORM,
    CaptionedFigure,
    evidence,
    minus_log10,
    new_figure,
    scatter,
    shared_legend,
    text_width,
)
from ...report.words import quoted
from ..knode.figures import MOST_LISTS
from .weighting import LARGEST_P

_MOST_NAMES, _NAME_SIZE = 14, 6.5
_HEIGHT = 3.9
# Stronger evidence is drawn at the edge, or it would squeeze the weak hits into a sliver.
_WIDEST = 6


def figures(result: Result) -> Iterator[CaptionedFigure]:
    for weights, table in result._by_list()[:MOST_LISTS]:
        yield evidence_figure(table, weights.name, result.provenance["parameters"]["fdr"])


def evidence_figure(table: pd.DataFrame, name: str, fdr: float) -> CaptionedFigure:
    table = table[(table["pvalue"] <= LARGEST_P) | (table["q_alone"] <= fdr)]
    own, support = np.minimum(evidence(table["pvalue"]), _WIDEST), table["support"].to_numpy()
    alone, together = (table[column].to_numpy() <= fdr for column in ("q_alone", "q_network"))
    figure = new_figure(PAGE, _HEIGHT)
    panel = figure.subplots()
    scatter(panel, own, support, ~alone & ~together, "#B4BAC1", ".", "Does not pass")
    scatter(panel, own, support, alone & together, MATCHED, "o", "Passes either way")
    scatter(panel, own, support, alone & ~together, FURTHER, "s", "Passes only alone")
    scatter(panel, own, support, ~alone & together, OBSERVED, "D", "Rescued")
    panel.axhline(1, color=UNIFORM, lw=0.6)
    if alone.any():
        panel.axvline(own[alone].min(), color=UNIFORM, lw=0.6, ls="--", label="Limit alone")
    panel.set(
        yscale="log",
        xlabel=f"Own evidence ({minus_log10('p')})",
        ylabel="Neighbours' evidence (times the average)",
    )
    panel.yaxis.set_major_locator(LogLocator(2))
    panel.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    panel.yaxis.set_minor_formatter(NullFormatter())
    if len(table):
        shared_legend(figure, panel)
    named = np.flatnonzero(~alone & together)
    _name(panel, np.column_stack([own, support])[named], table["label"].iloc[named])
    caption = (
        f"Each mark is a gene with p ≤ {LARGEST_P}. The more its neighbours speak for it, the less "
        f"evidence of its own it needs to pass at a false discovery rate of {fdr:g}. Its number "
        "of links counts too."
    )
    caption += " Genes from the dashed line rightwards pass alone." * bool(alone.any())
    caption += f" P-values below 1e-{_WIDEST} are drawn at {_WIDEST}." * (_WIDEST in own)
    return CaptionedFigure(
        "rescue", f"Own evidence against the neighbours', for {quoted(name)}", caption, figure
    )


def _name(panel: Axes, points: Floats, labels: pd.Series) -> None:
    """The first genes whose names do not run into each other."""
    panel.autoscale_view()
    shares = (panel.transScale + panel.transLimits).transform(points)
    taken: list[tuple[float, float, float]] = []
    for point, (x, y), label in zip(points, shares * (PAGE, _HEIGHT) * 60, labels, strict=True):
        text = shorten(label, 16)
        half = text_width(text, _NAME_SIZE) / 2 + 2
        if all(abs(x - a) > half + reach or abs(y - b) > 2 * _NAME_SIZE for a, b, reach in taken):
            taken.append((x, y, half))
            panel.plot(*point, "D", ms=4.5, mfc="none", mec=INK, mew=0.7)
            name = panel.annotate(
                text, point, (0, 4.5), textcoords="offset points", size=_NAME_SIZE, ha="center"
            )
            name.set_bbox({"fc": "white", "ec": "none", "alpha": 0.75, "pad": 0.3})
        if len(taken) == _MOST_NAMES:
            break
