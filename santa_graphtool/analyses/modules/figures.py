"""Modules side by side, and their scores against the best that chance gives."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...errors import count
from ...framework.result import Result
from ...model.network import Network
from ...report.cells import shorten
from ...report.figures import (
    OBSERVED,
    PALE,
    UNIFORM,
    CaptionedFigure,
    PaperFigure,
    shared_legend,
    two_abreast,
)
from ...report.gene_figures import colouring
from ...report.subnetwork import CANDIDATE, HIT, OTHER_HIT, Part, Role, subnetwork_figure
from ...report.words import LEVEL
from .tables import CORE, SUGGESTED, module_titles
from .words import stated_p

# What fits a journal's page.
_GENES_A_PAGE, _SMALLEST_PART = 110, 18
_MOST_PAGES = 4
_MOST_PANELS = 6

_MOST_GENES = 45
_CORE = Role("Tested core", HIT)
_OTHER_HIT = Role("Suggested: a hit nearby", OTHER_HIT)
_SUGGESTED = Role("Suggested: not a hit", CANDIDATE)


def figures(result: Result) -> Iterator[CaptionedFigure]:
    yield from module_pages(result)
    yield _scores(result)


def module_pages(result: Result) -> Iterator[CaptionedFigure]:
    for number, rows in enumerate(islice(_pages(result.table), _MOST_PAGES), 1):
        yield _modules(result, rows, number)


def _pages(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Each list's first modules come before any list's later ones."""
    left = table.sort_values("module", kind="stable")
    while len(left):
        fits = left["size"].clip(_SMALLEST_PART, _MOST_GENES).cumsum() <= _GENES_A_PAGE
        yield left[fits].sort_index()
        left = left[~fits]


def _modules(result: Result, drawn: pd.DataFrame, page: int) -> CaptionedFigure:
    table, permutations = result.table, result.provenance["parameters"]["permutations"]
    # Saved alone, the figure must still show that there are more.
    totals = table["name"].value_counts().to_dict() if len(drawn) < len(table) else None
    names = module_titles(drawn, several=len(result.weights) > 1, totals=totals)
    titles = [
        f"{name}\n{stated_p(p, permutations)}"
        for name, p in zip(names, drawn["p_family"], strict=True)
    ]
    which = "Each module" if len(drawn) == len(table) else f"{len(drawn)} of {len(table)} modules"
    caption = (
        f"{which}, with the edges among its genes. p_family is for the core as a whole, and "
        "allows for searching the whole network. Suggested genes lie close to the core or join "
        "its parts, and were not tested. Edges between modules are not drawn."
    )
    genes = result.side_table("genes")
    figure = _modules_figure(result.network, drawn, genes, titles, colouring(result))
    if page > 1:
        return CaptionedFigure(f"modules-{page}", "The modules, continued", caption, figure)
    return CaptionedFigure("modules", "The modules", caption, figure)


def _scores(result: Result) -> CaptionedFigure:
    best = result.side_table("best candidates")
    observed = {
        name: _labelled(result.table[result.table["name"] == name]) or {"Best": score}
        for name, score in best[["name", "scan_score"]].head(_MOST_PANELS).to_numpy()
    }
    caption = (
        "The same search was run on each draw of the null, and the histogram shows its best "
        "score. Lines mark the modules by number or, where there is none, the best candidate."
    )
    if len(best) > len(observed):
        caption += f" The first {len(observed)} of {len(best)} lists are shown."
    figure = _scores_figure(result.side_table("null"), observed, LEVEL)
    return CaptionedFigure("module-scores", "Scores against chance", caption, figure)


def _labelled(rows: pd.DataFrame) -> dict[str, float]:
    return dict(zip(map(str, rows["module"]), rows["scan_score"], strict=True))


def _modules_figure(
    network: Network,
    table: pd.DataFrame,
    genes: pd.DataFrame,
    titles: list[str],
    color_by: pd.Series | None,
) -> PaperFigure:
    """A part for each row of `table`, under its title."""
    parts = []
    for row, title in zip(table.to_dict("records"), titles, strict=True):
        members = genes[(genes["name"] == row["name"]) & (genes["module"] == row["module"])]
        drawn = members.iloc[_drawn(network, members)]
        nodes = network.ids.get_indexer(drawn["node"])
        suggested, hit = (drawn["role"] == SUGGESTED).to_numpy(), drawn["hit"].to_numpy(bool)
        roles = {
            _CORE: nodes[(drawn["role"] == CORE).to_numpy()],
            _OTHER_HIT: nodes[suggested & hit],
            _SUGGESTED: nodes[suggested & ~hit],
        }
        share = "" if len(drawn) == len(members) else f"{len(drawn)} of "
        size = share + count(len(members), "gene")
        parts.append(Part(f"{title}; {size}", roles, of_list=row["name"]))
    return subnetwork_figure(network, parts, color_by)


def _drawn(network: Network, members: pd.DataFrame) -> list[int]:
    """As many rows as stay legible: each time, the first that touches those already chosen."""
    nodes = network.ids.get_indexer(members["node"])
    if len(nodes) <= _MOST_GENES:
        return list(range(len(nodes)))
    joined = network.adjacency()[nodes][:, nodes].toarray() > 0
    chosen = np.arange(len(nodes)) == 0
    for _ in range(_MOST_GENES - 1):
        chosen[np.argmax(joined[chosen].any(axis=0) & ~chosen)] = True
    return list(np.flatnonzero(chosen).tolist())


def _scores_figure(
    null: pd.DataFrame, observed: Mapping[str, Mapping[str, float]], level: float
) -> PaperFigure:
    """A panel a list. `observed` holds its candidates' scores by their labels."""
    figure, panels = two_abreast(len(observed), 1.9)
    for panel, (name, scores) in zip(panels, observed.items(), strict=True):
        _draw_scores(panel, null["scan_score"][null["name"] == name], scores, level)
        panel.set_title(shorten(name, 50))
    shared_legend(figure, panel)
    return figure


def _draw_scores(panel: Axes, null: pd.Series, scores: Mapping[str, float], level: float) -> None:
    right = 1.08 * max(null.max(), *scores.values(), 1)
    bins = np.linspace(0, max(null.max(), 1), 25).tolist()
    panel.hist(null, bins=bins, color=PALE, label="Best score in each draw of the null")
    needed = float(null.quantile(1 - level))
    panel.axvline(needed, ymax=0.85, color=UNIFORM, ls=":", label=f"Reached by {level:.0%} of them")
    on_axes = panel.get_xaxis_transform()
    labelled = np.inf
    for label, score in scores.items():
        panel.axvline(score, ymax=0.85, color=OBSERVED)
        if labelled - score > 0.04 * right:
            panel.text(score, 0.88, label, transform=on_axes, ha="center", color=OBSERVED)
            labelled = score
    panel.set(xlim=(0, right), xlabel="Scan score", ylabel="Draws")
    panel.set_ylim(top=1.15 * panel.get_ylim()[1])
