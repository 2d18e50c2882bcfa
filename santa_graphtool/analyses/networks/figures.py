"""Networks side by side, for each gene list."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._types import Mask
from ...framework.result import Result
from ...report.cells import shorten
from ...report.figures import (
    MATCHED,
    OBSERVED,
    PAGE,
    UNIFORM,
    CaptionedFigure,
    PaperFigure,
    explain,
    new_figure,
    shared_legend,
)
from ...report.words import LEVEL, quoted

_MOST_LISTS = 4


def figures(result: Result) -> Iterator[CaptionedFigure]:
    for place, (name, table) in enumerate(result.table.groupby("name", sort=False), 1):
        yield CaptionedFigure(
            f"networks-{place}",
            f"What each network knows about {quoted(name)}",
            "Each part of the genes was hidden in turn, and all other genes were ranked from the "
            "rest. A gene that a network lacks counts as missed. Lines are 95% intervals, and a "
            f"filled point has q_module ≤ {LEVEL}. The weight is how much a network counts when "
            "they are combined.",
            _choice_figure(table, (table["q_module"] <= LEVEL).to_numpy()),
        )
        if place == _MOST_LISTS:
            return


def _choice_figure(table: pd.DataFrame, passing: Mask) -> PaperFigure:
    """Each network's recall with its interval, its coverage and its weight."""
    figure = new_figure(PAGE, 1.0 + 0.27 * len(table))
    recall, coverage, weight = figure.subplots(1, 3, sharey=True, width_ratios=(2, 1, 1))
    rows, found = np.arange(len(table)), table["recall_100"].to_numpy()
    colours = np.where(passing, MATCHED, UNIFORM).tolist()
    recall.hlines(rows, table["recall_100_low"], table["recall_100_high"], colors=colours, lw=1.1)
    failing = "No evidence of clustering" if table["q_module"].notna().any() else "Not tested"
    looks = (passing, MATCHED, MATCHED, "The genes cluster"), (~passing, "white", UNIFORM, failing)
    for chosen, fill, outline, label in looks:
        if chosen.any():
            recall.scatter(found[chosen], rows[chosen], 24, fill, ec=outline, zorder=3, label=label)
    if len(table) > 1:
        together = table["recall_100_combined"].iloc[0]
        recall.axvline(together, color=OBSERVED, lw=0.9, ls="--", label="All networks together")
    for panel, column, form in ((coverage, "coverage", "{:.0%}"), (weight, "weight", "{:.2f}")):
        bars = panel.barh(rows, table[column], 0.55, color=colours)
        panel.bar_label(bars, fmt=form, padding=3, size=7.5)
        panel.set(xticks=[], xlim=(0, 1.3 * max(table[column].max(), 1)))
        panel.spines["bottom"].set_visible(False)
    for panel, title in zip(
        figure.axes, ("Hidden genes found in the top 100", "Genes it has", "Weight"), strict=True
    ):
        panel.set_title(title)
        panel.tick_params(axis="y", length=0)
    recall.set_yticks(rows, [shorten(name, 32) for name in table["network"]])
    recall.set(ylim=(len(table) - 0.4, -0.6), xlim=(-0.03 * recall.get_xlim()[1], None))
    recall.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    explain(recall, "95% interval", line="-", color=UNIFORM)
    shared_legend(figure, recall)
    return figure
