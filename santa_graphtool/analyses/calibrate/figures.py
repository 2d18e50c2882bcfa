"""The p-values of noise against what true ones would be, and each test's power."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import betaincinv

from ...framework.result import Result
from ...report.cells import printable
from ...report.figures import (
    FURTHER,
    INK,
    MATCHED,
    OBSERVED,
    PAGE,
    PALE,
    UNIFORM,
    CaptionedFigure,
    PaperFigure,
    minus_log10,
    new_figure,
    shared_legend,
)
from ...report.words import LEVEL

_LOOKS = {
    "p_z": (OBSERVED, "^"),
    "p": (UNIFORM, "s"),
    "p_matched": (FURTHER, "D"),
    "p_module": (MATCHED, "o"),
}
_DRAW_TITLES = {
    "uniform": "Random sets",
    "degree-biased": "Sets biased to hubs",
    "loci": "Neighbours on the genome",
    "power": "Planted small modules",
    "power_wide": "Planted wide clusters",
}


def figures(result: Result) -> Iterator[CaptionedFigure]:
    if "draws" not in result.extras:
        return
    draws, rates = result.extras["draws"], result.table
    yield CaptionedFigure(
        "calibration",
        "P-values of sets that are not modules",
        "A true p-value follows the diagonal, mostly within the pointwise band. Points above "
        "the band are false positives in excess; points below it are conservative.",
        qq_figure(draws),
    )
    at_level = rates[rates["level"] == LEVEL].drop_duplicates("p_value").set_index("p_value")
    power = at_level.filter(["power", "power_wide"]).dropna(axis=1)
    noise = rates[rates["level"] == LEVEL].groupby("p_value")["rate"].max()
    if not power.empty:
        yield CaptionedFigure(
            "power",
            "Power",
            f"The share of sets with planted clustering that each p-value finds at {LEVEL}. It "
            f"counts only for a p-value that passes about {LEVEL:.0%} of noise at worst.",
            power_figure(power, noise),
        )


def qq_figure(draws: pd.DataFrame) -> PaperFigure:
    """The p-values of sets that are not modules, against what true p-values would be."""
    groups = list(draws.groupby("sets", sort=False))
    figure = new_figure(PAGE if len(groups) > 1 else 0.65 * PAGE, 2.8)
    panels = figure.subplots(1, len(groups), squeeze=False, sharey=True)[0]
    for panel, (kind, group) in zip(panels, groups, strict=True):
        _draw_qq(panel, group)
        panel.set_title(_DRAW_TITLES.get(kind, printable(kind)))
    panels[0].set_ylabel(minus_log10("p, observed"))
    shared_legend(figure, *panels, marks=1.8)
    return figure


def power_figure(power: pd.DataFrame, noise: pd.Series) -> PaperFigure:
    """A panel a column: how often each p-value, a row, finds that kind of planted set.

    `noise` is each one's highest false-positive rate.
    """
    figure = new_figure(PAGE if power.shape[1] > 1 else 0.65 * PAGE, 1.6)
    panels = figure.subplots(1, power.shape[1], squeeze=False, sharey=True)[0]
    names = [f"{p} (passes {noise[p]:.0%} of noise)" for p in power.index]
    for panel, (kind, found) in zip(panels, power.items(), strict=True):
        bars = panel.barh(names, found, 0.6, color=[_LOOKS[p][0] for p in power.index])
        panel.bar_label(bars, fmt="{:.0%}", padding=3, size=7.5)
        panel.set(xlim=(0, 1.1), xlabel="Sets found", title=_DRAW_TITLES[str(kind)])
        panel.xaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
        panel.tick_params(axis="y", length=0)
    return figure


def _draw_qq(panel: Axes, draws: pd.DataFrame) -> None:
    for name, (colour, marker) in _LOOKS.items():
        p = np.sort(draws[name].dropna().to_numpy()) if name in draws else np.empty(0)
        if len(p):
            ranks = _spread_ranks(len(p))
            observed = -np.log10(np.maximum(p[ranks - 1], np.finfo(float).tiny))
            expected = -np.log10(ranks / (len(p) + 1))
            panel.plot(expected, observed, marker, color=colour, ms=2.7, mew=0, label=name)
    n = len(draws)
    ranks = _spread_ranks(n)
    expected = -np.log10(ranks / (n + 1))
    low, high = (-np.log10(betaincinv(ranks, n + 1 - ranks, q)) for q in (0.975, 0.025))
    panel.plot(expected, expected, color=INK, lw=0.6, zorder=1.5, label="A true p-value")
    panel.fill_between(expected, low, high, color=PALE, lw=0, label="95% band of a true p-value")
    panel.set_xlabel(minus_log10("p, expected"))
    panel.locator_params(nbins=5, steps=[1, 2, 5, 10])


def _spread_ranks(n: int) -> Any:
    """Every rank in the tail, and fewer where the points would lie on top of each other."""
    return np.unique(np.geomspace(1, n, 150).round().astype(int))
