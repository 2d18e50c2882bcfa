"""Each way of ranking against ranking by degree alone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...framework.result import Result
from ...report.cells import shorten
from ...report.figures import (
    MATCHED,
    PAGE,
    UNIFORM,
    CaptionedFigure,
    PaperFigure,
    explain,
    new_figure,
    shared_legend,
)


def figures(result: Result) -> Iterator[CaptionedFigure]:
    yield CaptionedFigure(
        "recovery",
        "Recovery of held-out genes",
        "Part of each set was hidden, and the other nodes were ranked from the rest. Lines are "
        "95% intervals. A ranking is worth following only if it beats degree alone.",
        _recovery_figure(result.extras.get("summary", result.table)),
    )


def _recovery_figure(table: pd.DataFrame) -> PaperFigure:
    """Each way of ranking, with its interval, against ranking by degree alone."""
    table = table.sort_values(["recall_100", "auroc"], ascending=False, kind="stable")
    figure = new_figure(PAGE, 0.95 + 0.27 * len(table))
    recall, auroc = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.06})
    rows = np.arange(len(table))
    is_degree = (table["rank_by"] == "degree").to_numpy()
    colours = np.where(is_degree, UNIFORM, MATCHED).tolist()
    for panel, name, form in ((recall, "recall_100", "{:.1%}"), (auroc, "auroc", "{:.3f}")):
        values = table[name]
        low, high = (table.get(f"{name}_{end}", values).fillna(values) for end in ("low", "high"))
        panel.hlines(rows, low, high, colors=colours, lw=1.1)
        panel.scatter(values, rows, 22, colours, zorder=3)
        for row, value, end in zip(rows, values, high, strict=True):
            panel.annotate(
                form.format(value), (end, row), (6, -2.5), textcoords="offset points", size=7.5
            )
        panel.margins(x=0.2)
        panel.tick_params(axis="y", length=0)
    names = table["rank_by"] + (", " + table["network"] if "network" in table else "")
    recall.set_yticks(rows, [shorten(name, 48) for name in names], parse_math=False)
    recall.set_ylim(len(table) - 0.4, -0.6)
    recall.set_xlim(left=0)
    recall.set_xticks([tick for tick in recall.get_xticks()[:-1] if 0 <= tick <= 1])
    recall.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    recall.set_xlabel("Held-out genes found in the top 100")
    auroc.axvline(0.5, color=UNIFORM, lw=0.6, ls="--")
    limits = auroc.get_xlim()
    auroc.set_xticks([tick for tick in auroc.get_xticks() if 0 <= tick <= 1.001])
    auroc.set(xlim=limits, xlabel="AUROC (0.5 is chance)")
    if "auroc_low" in table and table["auroc_low"].notna().any():
        explain(auroc, "95% interval", line="-", color=MATCHED)
    explain(auroc, "Chance", line="--", color=UNIFORM)
    shared_legend(figure, auroc)
    return figure
