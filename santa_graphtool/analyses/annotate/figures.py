"""The leading sets with their evidence, every set by two tests, and the best sets' genes."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...errors import count
from ...framework.result import Result
from ...report.cells import column_text, shorten
from ...report.figures import (
    COLUMN,
    FURTHER,
    INK,
    MATCHED,
    OBSERVED,
    PAGE,
    UNIFORM,
    CaptionedFigure,
    PaperFigure,
    draw_heat_map,
    evidence,
    explain,
    is_bound,
    minus_log10,
    name_rows,
    new_figure,
    scatter,
    shared_legend,
)
from ...report.gene_figures import set_network
from ...report.glossary import under_null
from ...report.words import LEVEL, titled
from ..knet.curves import curve_of
from ..knet.figures import CURVE, curves_figure
from ..knet.words import LONG_RANGE_LEVEL
from .analysis import TOP_SETS, drawn_sets
from .set_tables import scatter_caveats
from .words import best_first, clusterings

_P_VALUES = ("p_module", "p_matched", "p_z")
# In the order in which verdicts go by them.
_TESTS = (
    ("p_module", "Within two steps (p_module)"),
    ("p_matched", "Over all distances (p_matched)"),
    ("p", "Against random sets (p)"),
    ("p_z", "Z-test (p_z)"),
)


def figures(result: Result) -> Iterator[CaptionedFigure]:
    table = titled(result.table).dropna(subset=["z", "edges"], how="all")
    if table.empty:
        return
    ranked = table.loc[best_first(table)]
    tests = [name for name in _P_VALUES if table[name].notna().any()]
    if "network" in table and table["network"].nunique() > 1:
        if tests:
            yield _across_networks(result.table, ranked, tests[0])
        return
    top = ranked.head(TOP_SETS)
    caption = "Sets are in the verdict's order, with their number of genes in brackets."
    if table["edges"].notna().any():
        expected = {"links": " Expected links are those of {compared}, and × is the ratio."}
        caption += under_null(expected, result.provenance["parameters"])["links"]
    if tests == ["p_z"]:
        caption += " No shuffles were drawn, so these are the Z-test's approximate p-values."
    if _shows_effects(top):
        caption += (
            " Several p-values are only bounds, which cannot tell the sets apart, so the figure "
            "shows how far each set stands above chance."
        )
    elif (top.filter(like="_method") == "bound").any(axis=None):
        caption += " An arrowhead is a bound: the true p-value is smaller."
    title = f"The {count(len(top), 'most clustered set')}"
    yield CaptionedFigure("sets", title, caption, top_sets_figure(top))
    if table["p_matched"].notna().any():
        yield CaptionedFigure(
            "nulls",
            "Every set, by two tests",
            "Each point is a set, marked as the verdict counts it. Triangles pass only against "
            "random sets, as any set of hubs does." + scatter_caveats(table),
            ranges_figure(table),
        )
    if sets := result.sets:
        best = top[top["name"].isin(drawn_sets(table, sets))]
        titles, members = (
            [shorten(each, 80) for each in best["title"]],
            [sets.members[name] for name in best["name"]],
        )
        if table["z"].notna().any():
            panels = [
                (title, curve_of(result, each), result.distances[0])
                for title, each in zip(titles, members, strict=True)
            ]
            yield CaptionedFigure(
                "knet", "Knet curves of leading sets", CURVE, curves_figure(panels)
            )
        yield set_network(result, 0, titles[0], members[0], best["drivers"].iloc[0])


def _across_networks(table: pd.DataFrame, ranked: pd.DataFrame, test: str) -> CaptionedFigure:
    top = ranked.drop_duplicates("name").head(TOP_SETS)
    marks = f"Bold marks q{test[1:]} ≤ {LEVEL}, and > a bound."
    return CaptionedFigure(
        "networks",
        f"The {count(len(top), 'set')} most clustered on any network",
        f"{'Z-tests only.' if test == 'p_z' else marks} A blank cell is a set that was not tested "
        "on that network.",
        networks_figure(table, top, test),
    )


def top_sets_figure(top: pd.DataFrame) -> PaperFigure:
    """A row a set: its evidence at each range, and its links. A filled mark passes."""
    figure = new_figure(PAGE, 1.05 + 0.185 * len(top))
    tests = [test for test in _TESTS if top[test[0]].notna().any()][:2]
    has_links = bool(top["edges"].notna().any())
    shown = np.array([bool(tests), has_links])
    panels = figure.subplots(
        1, int(shown.sum()), sharey=True, squeeze=False, width_ratios=np.array([1.5, 1])[shown]
    )[0]
    names = [f"{shorten(t, 50)} ({k})" for t, k in zip(top["title"], top["size"], strict=True)]
    for panel in panels:
        name_rows(panel, names)
    if _shows_effects(top):
        _draw_effects(panels[0], top, tests[0])
    elif tests:
        _draw_evidence(panels[0], top, tests)
    if has_links:
        _draw_links(panels[-1], top)
    shared_legend(figure, *panels, across=3)
    return figure


def _shows_effects(top: pd.DataFrame) -> bool:
    """Whether several sets' first p-values are bounds, which would be a row of identical arrows."""
    test = next((name for name, _ in _TESTS if top[name].notna().any()), "p_z")
    return bool(is_bound(top, test).sum() > 1 and top[f"z{test[1:]}"].notna().any())


def _draw_effects(panel: Axes, top: pd.DataFrame, test: tuple[str, str]) -> None:
    name, label = test
    rows, z = np.arange(len(top)), top[f"z{name[1:]}"].to_numpy()
    fails = (top[f"q{name[1:]}"] > LEVEL).to_numpy()
    panel.hlines(rows, 0, z, color=MATCHED, lw=0.8)
    panel.scatter(z, rows, 20, np.where(fails, "white", MATCHED).tolist(), ec=MATCHED, zorder=3)
    explain(panel, label.replace("(p", "(z"), "o", color=MATCHED)
    explain(panel, "A bound: the true p is smaller", "$<$", mew=0)
    if fails.any():
        explain(panel, "Open: does not pass", "o", mfc="white")
    panel.set_xlim(left=min(0, 1.1 * np.nanmin(z)))
    panel.set_xlabel("Standard deviations above chance")
    p_values = panel.secondary_yaxis("right")
    p_values.set_yticks(rows, column_text(top, name), size=7)
    p_values.set_ylabel(name)
    p_values.tick_params(length=0)
    p_values.spines["right"].set_visible(False)


def _draw_evidence(panel: Axes, top: pd.DataFrame, tests: Sequence[tuple[str, str]]) -> None:
    rows, some_fail = np.arange(len(top)), False
    for (name, label), colour, marker in zip(tests, (MATCHED, UNIFORM), "os", strict=False):
        second_chance = name == "p_matched" and tests[0][0] == "p_module"
        q = top.get(f"q{name[1:]}", pd.Series(np.nan, top.index)).to_numpy()
        fails = q > (LONG_RANGE_LEVEL if second_chance else LEVEL)
        x, bound, some_fail = evidence(top[name]), is_bound(top, name), some_fail or fails.any()
        for chosen, shape in ((~bound, marker), (bound, ">")):
            fill = np.where(fails[chosen], "white", colour).tolist()
            layer = 4 if colour == MATCHED else 3
            panel.scatter(x[chosen], rows[chosen], 20, fill, marker=shape, ec=colour, zorder=layer)
        explain(panel, label, marker, color=colour)
    if some_fail:
        explain(panel, "Open: does not pass", "o", mfc="white")
    if any(is_bound(top, name).any() for name, _ in tests):
        explain(panel, "A bound: the true p is smaller", ">")
    panel.set_xlim(left=-0.03 * panel.get_xlim()[1])
    panel.set_xlabel(minus_log10("p"))


def _draw_links(panel: Axes, top: pd.DataFrame) -> None:
    rows = np.arange(len(top))
    panel.barh(rows, top["edges"], 0.55, color=OBSERVED, alpha=0.55, label="Links in the set")
    panel.plot(top["edges_expected"], rows, "|", color=INK, ms=7, label="Links expected")
    for row, (links, expected) in enumerate(zip(top["edges"], top["edges_expected"], strict=True)):
        if expected > 0:
            fold = f" {links / expected:,.{int(links < 10 * expected)}f}×"
            panel.text(max(links, expected), row, fold, size=6.5, va="center_baseline")
    panel.set_xlim(0, 1.3 * max(top[["edges", "edges_expected"]].max(axis=None), 1))
    panel.locator_params(axis="x", nbins=4, integer=True)
    panel.set_xlabel("Links")


def networks_figure(table: pd.DataFrame, top: pd.DataFrame, column: str) -> PaperFigure:
    """A heat map of the sets in `top` across the networks of `table`."""
    networks = table["network"].unique()
    cells = pd.MultiIndex.from_product([top["name"], networks])
    grid = table.set_index(["name", "network"]).reindex(cells)
    heights = evidence(grid[column]).reshape(len(top), -1)
    passing = (grid.get(f"q{column[1:]}", grid["q"]) <= LEVEL).to_numpy().reshape(heights.shape)
    bound = is_bound(grid, column).reshape(heights.shape)
    figure = new_figure(max(4.2 + 0.38 * len(networks), 5.2), 1.5 + 0.185 * len(top))
    panel = figure.subplots()
    darkest = max(np.nanmax(heights), 3)
    texts = np.char.add(np.where(bound, ">", ""), np.char.mod("%.1f", heights))
    mesh = draw_heat_map(panel, heights, texts, passing, darkest, 7)
    name_rows(panel, [shorten(each, 52) for each in top["title"]])
    names = [shorten(name, 28) for name in networks]
    panel.set_xticks(range(len(names)), names, rotation=35, ha="right", rotation_mode="anchor")
    panel.set_xlim(-0.5, len(names) - 0.5)
    panel.grid(visible=False)
    panel.spines["bottom"].set_visible(False)
    figure.colorbar(mesh, label=minus_log10(column), shrink=0.6, aspect=16)
    if passing.any():
        explain(panel, f"Bold: q ≤ {LEVEL}")
    if bound.any():
        explain(panel, "> marks a bound")
    if np.isnan(heights).any():
        explain(panel, "Blank: not tested")
    shared_legend(figure, panel)
    return figure


def ranges_figure(table: pd.DataFrame) -> PaperFigure:
    """Every set by its two first tests, coloured as the verdict counts it."""
    figure = new_figure(1.3 * COLUMN, 3.7)
    panel = figure.subplots()
    (up, up_label), (along, along_label) = [t for t in _TESTS if table[t[0]].notna().any()][:2]
    x, y = evidence(table[along]), evidence(table[up])
    kinds = clusterings(table)
    explained = (table["q"] <= LEVEL).to_numpy() & (kinds == "")
    further = "Only at longer range" if up == "p_module" else "Clusters"
    scatter(panel, x, y, kinds == "short", MATCHED, "o", "Module")
    scatter(panel, x, y, kinds == "long", FURTHER, "s", further)
    scatter(panel, x, y, explained, OBSERVED, "^", "Only beats random sets")
    scatter(panel, x, y, (kinds == "") & ~explained, UNIFORM, ".", "No evidence")
    panel.set(xlabel=f"{along_label}, {minus_log10('')}", ylabel=f"{up_label}, {minus_log10('')}")
    shared_legend(figure, panel, across=2)
    return figure
