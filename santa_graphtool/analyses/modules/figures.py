"""The modules in one overview and in detail, and their scores against chance."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.sparse.csgraph import connected_components

from ..._types import Integers, Mask
from ...errors import SantaError, count, some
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
from ...report.subnetwork import (
    CANDIDATE,
    HIT,
    OTHER_HIT,
    Colouring,
    Frame,
    Part,
    Role,
    compact_height,
    draw_subnetwork,
    subnetwork_figure,
)
from ...report.words import LEVEL
from .names import overlap_words
from .overview_figures import overview_figures
from .tables import CORE, PROBABLE, all_genes, all_modules, all_parts, module_titles, term_titles
from .words import stated_fdr, stated_p

# What fits a journal's page: with suggested genes, and as cores alone. A part's title and
# margins take as much room as several genes.
_GENES_A_PAGE, _CORE_GENES_A_PAGE, _GENES_A_TITLE = 120, 230, 5
_MOST_GENES, _FEWEST_GENES = 45, 5
_TALLEST_INCHES = 10.5
_MOST_PAGES = 3
_MOST_PANELS = 6

_CORE = Role("Tested core", HIT)
_OTHER_HIT = Role("Suggested hit", OTHER_HIT)
_SUGGESTED = Role("Suggested: not a hit", CANDIDATE)
_HOW_TO_READ = (
    "Under a name stands how many of that gene set's genes the core holds. "
    "p_family and fdr are for a core as a whole, and allow for searching the whole network. "
    "Suggested genes and the division into parts were not tested. Edges between modules are not "
    "drawn."
)


def figures(result: Result) -> Iterator[CaptionedFigure]:
    yield from overview_figures(result)
    if len(table := all_modules(result)):
        yield overview(result)
        drawn = _Modules(result)
        if not drawn.fits_whole(table):
            for number, rows in enumerate(islice(drawn.pages(table), _MOST_PAGES), 2):
                caption = f"{_which(rows, table)}, with the suggested genes. {_HOW_TO_READ}"
                figure = subnetwork_figure(result.network, drawn.frames(rows), drawn.colours)
                yield CaptionedFigure(f"modules-{number}", "Modules in detail", caption, figure)
    yield _scores(result)


def overview(result: Result) -> CaptionedFigure:
    """All modules on one page: whole if they fit, or else as much of their cores as does."""
    table, drawn = all_modules(result), _Modules(result)
    if is_whole := drawn.fits_whole(table):
        frames, which = drawn.frames(table), "Each module, with the edges among its genes."
    else:
        rows, most = drawn.cores_that_fit(table)
        frames = drawn.frames(rows, most_of_core=most)
        which = (
            f"{_which(rows, table)}, as its core and the suggested genes that join it. Of a large "
            "core, the strongest genes are drawn."
        )
    figure = subnetwork_figure(result.network, frames, drawn.colours, compact=not is_whole)
    return CaptionedFigure("modules", "The modules", f"{which} {_HOW_TO_READ}", figure)


def chosen_modules(
    result: Result, module: int | None, name: str | None, panel: Axes | None
) -> Figure:
    """One module, or all of one list: on `panel`, or else as a figure of their own."""
    rows, drawn = all_modules(result), _Modules(result)
    names = [each.name for each in result.weights]
    if name is None and module is not None and len(names) > 1:
        raise SantaError(f"There are several lists. Say whose module with name=: {some(names)}.")
    if name is not None and name not in names:
        raise SantaError(f"There is no list {name!r}. Choose from: {some(names, 40)}.")
    rows = rows if name is None else rows[rows["name"] == name]
    if rows.empty:
        raise SantaError("There is no module to draw. Without arguments, plot() shows the scores.")
    if module is not None and module not in set(rows["module"]):
        raise SantaError(f"There is no module {module!r}. Choose from 1 to {rows['module'].max()}.")
    if module is not None:
        rows = rows[rows["module"] == module]
    is_whole = module is not None or drawn.fits_whole(rows)
    frames = drawn.frames(rows) if is_whole else drawn.frames(*drawn.cores_that_fit(rows))
    if panel is None:
        return subnetwork_figure(result.network, frames, drawn.colours, compact=not is_whole)
    draw_subnetwork(panel, result.network, frames, drawn.colours)
    return panel.figure.figure


def _which(rows: pd.DataFrame, table: pd.DataFrame) -> str:
    return (
        "Each module"
        if len(rows) == len(table)
        else f"Each of {len(rows)} of the {len(table)} modules"
    )


class _Modules:
    """Turns rows of a result's modules into frames to draw."""

    def __init__(self, result: Result) -> None:
        self._network, self._several = result.network, len(result.weights) > 1
        self._totals = all_modules(result)["name"].value_counts()
        genes, parts = all_genes(result), all_parts(result)
        # A result of an earlier release has no parts.
        genes = genes.assign(part=genes.get("part", 1))
        self._members = {
            key: [rows for _, rows in own.groupby("part")]
            for key, own in genes.groupby(["name", "module"])
        }
        self._parts = dict(list(parts.groupby(["name", "module"])))
        colours = {each.name: colouring(result, each) for each in result.weights}
        self.colours: Colouring = {n: c for n, c in colours.items() if c is not None} or None

    def _room(self, rows: pd.DataFrame, most_of_core: int | None = None) -> pd.Series:
        """What each module takes of a page, in genes."""

        def of_part(genes: pd.DataFrame) -> int:
            if most_of_core is None:
                return min(len(genes), _MOST_GENES) + _GENES_A_TITLE
            return min(int((genes["role"] == CORE).sum()), most_of_core) + _GENES_A_TITLE

        keys = zip(rows["name"], rows["module"], strict=True)
        return pd.Series([sum(map(of_part, self._members[key])) for key in keys], rows.index)

    def fits_whole(self, rows: pd.DataFrame) -> bool:
        return bool(self._room(rows).sum() <= _GENES_A_PAGE)

    def pages(self, table: pd.DataFrame) -> Iterator[pd.DataFrame]:
        while len(table):
            page = _first_that_fit(table, self._room(table), _GENES_A_PAGE)
            yield page
            table = table.drop(index=page.index)

    def cores_that_fit(self, table: pd.DataFrame) -> tuple[pd.DataFrame, int]:
        """The modules for one page, and how many genes of each part's core there is room for."""
        page = _CORE_GENES_A_PAGE
        while True:
            for most in (_MOST_GENES, 30, 20, 15, 12, 8, _FEWEST_GENES):
                if (room := self._room(table, most)).sum() <= page:
                    break
            rows = _first_that_fit(table, room, page)
            height = compact_height(self._network, self.frames(rows, most))
            if height <= _TALLEST_INCHES or (len(rows), most) == (1, _FEWEST_GENES):
                return rows, most
            page = int(0.95 * min(page, room[rows.index].sum()) * _TALLEST_INCHES / height)

    def frames(self, rows: pd.DataFrame, most_of_core: int | None = None) -> list[Frame]:
        """Whole modules, or with `most_of_core`, their cores."""
        frames = []
        # Saved alone, a figure must still show that there are more modules.
        totals = self._totals.to_dict() if len(rows) < self._totals.sum() else None
        titles = module_titles(rows, several=self._several, totals=totals)
        for row, title in zip(rows.to_dict("records"), titles, strict=True):
            key, is_firm = (row["name"], row["module"]), row["p_family"] <= LEVEL
            drawn = [_drawn(self._network, each, most_of_core) for each in self._members[key]]
            facts = [*_overlap(row), stated_p(row) if is_firm else stated_fdr(row)]
            of = "size" if most_of_core is None else "core_size"
            facts += _left_out(pd.concat(drawn), row, of) * (len(drawn) == 1)
            facts += ["one locus"] * (pd.notna(loci := row.get("loci")) and loci == 1)
            headings = [""] if len(drawn) == 1 else self._part_titles(key, drawn, of)
            parts = [
                Part(heading, self._roles(genes), row["name"])
                for heading, genes in zip(headings, drawn, strict=True)
            ]
            meaning = f"Frame: p_family ≤ {LEVEL}" if is_firm else f"Frame: {PROBABLE}"
            frames.append(Frame(f"{title}\n{_unbroken(facts)}", parts, not is_firm, meaning))
        return frames

    def _part_titles(self, key: tuple[str, int], drawn: list[pd.DataFrame], of: str) -> list[str]:
        parts = self._parts[key]
        return [
            f"{term or 'Part ' + str(row['part'])}\n"
            + _unbroken(_overlap(row) + _left_out(genes, row, of))
            for row, term, genes in zip(
                parts.to_dict("records"), term_titles(parts), drawn, strict=True
            )
        ]

    def _roles(self, genes: pd.DataFrame) -> dict[Role, Integers]:
        nodes = self._network.ids.get_indexer(genes["node"])
        in_core, hit = (genes["role"] == CORE).to_numpy(), genes["hit"].to_numpy(bool)
        return {
            _CORE: nodes[in_core],
            _OTHER_HIT: nodes[~in_core & hit],
            _SUGGESTED: nodes[~in_core & ~hit],
        }


def _first_that_fit(table: pd.DataFrame, room: pd.Series, page: int) -> pd.DataFrame:
    """At least one. Each list's first modules come before any list's later ones."""
    needed = room[table.sort_values("module", kind="stable").index].cumsum()
    return table[table.index.isin(needed.index[needed <= max(page, needed.iloc[0])])]


def _unbroken(facts: list[str]) -> str:
    """So that a line breaks between facts, and not within one."""
    return "; ".join(fact.replace(" ", "\N{NO-BREAK SPACE}") for fact in facts)


def _overlap(row: Mapping[Any, Any]) -> list[str]:
    is_named = pd.notna(row.get("term_genes"))
    return [overlap_words(int(row["term_genes"]), int(row["term_size"]))] if is_named else []


def _left_out(drawn: pd.DataFrame, row: Mapping[Any, Any], of: str) -> list[str]:
    shown, noun = (
        (len(drawn), "gene") if of == "size" else ((drawn["role"] == CORE).sum(), "core gene")
    )
    return [f"{shown} of {count(row[of], noun)} drawn"] if shown < row[of] else []


def _drawn(network: Network, genes: pd.DataFrame, most_of_core: int | None) -> pd.DataFrame:
    """As many of a part's genes as stay legible: its strongest core genes, and what joins them."""
    if most_of_core is None and len(genes) <= _MOST_GENES:
        return genes
    nodes = network.ids.get_indexer(genes["node"])
    joined = network._links(nodes, nodes).toarray() > 0
    in_core = (genes["role"] == CORE).to_numpy()
    strength = np.lexsort((-joined[:, in_core].sum(axis=1), -genes["weight"].fillna(0), ~in_core))
    chosen = np.zeros(len(nodes), dtype=bool)
    chosen[strength[: min(most_of_core, in_core.sum()) if most_of_core else _MOST_GENES]] = True
    while (link := _best_link(joined, chosen)) is not None:
        chosen[link] = True
    return genes[chosen]


def _best_link(joined: Mask, chosen: Mask) -> int | None:
    """The gene that joins most of the separate groups among the `chosen`, if one joins two."""
    number, groups = connected_components(joined[np.ix_(chosen, chosen)], directed=False)
    touched = (joined[:, chosen] @ (groups[:, None] == np.arange(number))).sum(axis=1)
    return int(touched.argmax()) if touched.max() > 1 else None


def _scores(result: Result) -> CaptionedFigure:
    best, table = result.side_table("best candidates"), all_modules(result)
    observed = {
        name: _labelled(table[table["name"] == name]) or {"Best": score}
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
        panel.axvline(score, ymax=0.85, color=OBSERVED, label="Observed")
        if labelled - score > 0.04 * right:
            panel.text(score, 0.88, label, transform=on_axes, ha="center", color=OBSERVED)
            labelled = score
    panel.set(xlim=(0, right), xlabel="Scan score", ylabel="Draws")
    panel.set_ylim(top=1.15 * panel.get_ylim()[1])
