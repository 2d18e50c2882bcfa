"""The map, and the screens that are laid over it."""

import math
from collections.abc import Iterator
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from ..._types import Floats
from ...errors import count
from ...framework.result import Result
from ...model.weights import NodeWeights
from ...report.cells import printable, probability, shorten
from ...report.figures import (
    INK,
    PAGE,
    CaptionedFigure,
    PaperFigure,
    draw_heat_map,
    name_rows,
    new_figure,
)
from ...report.group_labels import togetherness, wrapped
from ...report.interactive import InteractiveFigure
from ...report.words import LEVEL, quoted
from .naming import with_titles
from .nodes import Regions
from .overlay import passing
from .picture import GREY, MOST_EDGES, VECTOR_NODES, Picture, height_for, thinned, tint
from .regions import backbone

_MOST_LABELS = 40
_STRENGTHS = np.array([0.45, 0.6, 0.8, 1])
_MOST_PANELS = 16
_MOST_COLUMNS = 24
_LIT_UNNAMED, _HIT, _FAINT = "#A08060", "#70777E", 0.33


def figures(result: Result) -> Iterator[CaptionedFigure]:
    regions, overlay = Regions(result), result.extras.get("overlay")
    if overlay is not None and len(result.weights) == 1:
        yield _one_screen(regions, result, overlay)
    elif overlay is not None:
        yield _several_screens(regions, result, overlay)
    yield _map(regions, result)
    if overlay is not None and len(result.weights) > 1 and len(passing(overlay)):
        yield _heat_map(regions, result, overlay)


def _whole_page(regions: Regions, footing: float = 0) -> tuple[InteractiveFigure, Picture]:
    height = height_for(regions.points, PAGE)
    figure = InteractiveFigure(figsize=(PAGE, height + footing))
    return figure, Picture(figure, (0, 0, PAGE, height), regions.points)


def _map(regions: Regions, result: Result) -> CaptionedFigure:
    figure, picture = _whole_page(regions)
    numbers, network = regions.of_nodes, result.network
    colours = np.array([regions.colours.get(n, GREY) for n in range(len(regions.numbers) + 1)])
    edges = thinned(backbone(network))
    picture.edges(edges)
    # Where a layout mixes the regions, full colour would be confetti that hides their cores.
    together = togetherness(regions.points, numbers)
    strength = _STRENGTHS[np.digitize(together, (0.25, 0.45, 0.65))]
    for level in _STRENGTHS:
        chosen, is_large = strength == level, len(numbers) > VECTOR_NODES
        fills = tint(colours[numbers[chosen]], level)
        picture.nodes(chosen, fills, 0.5 + 0.5 * level, rasterized=is_large)
    labelled = [*regions.names, *(n for n in _compact(regions, together) if n not in regions.names)]
    texts = {
        n: wrapped(regions.title(n), lines=4) if n in regions.names else [str(n)]
        for n in labelled[:_MOST_LABELS]
    }
    centres = picture.labels(texts, numbers, regions.colours, together**2, 6.5)
    figure.script = resources.files(__package__).joinpath("map.js").read_text("utf-8")
    figure.data = {
        "page": picture.page.tolist(),
        "dot": picture.dot,
        "ids": list(map(printable, network.ids)),
        "labels": None if network.labels.equals(network.ids) else [*map(printable, network.labels)],
        "points": picture.points.round(2).ravel().tolist(),
        "region": numbers.tolist(),
        "degree": network.degree.tolist(),
        "strength": strength.tolist(),
        "edges": edges.ravel().tolist(),
        "hasAllEdges": len(edges) == network.n_edges,
        "regions": _cards(regions, result, texts, centres),
    }
    caption = "Each dot is a gene, in the colour of its region."
    if regions.names:
        caption += " A region is named by its most enriched set, which need not hold most of it."
    if len(regions.names) < len(regions.numbers):
        caption += " A region is grey if no gene set is enriched in it."
    if not numbers.all():
        caption += " Genes that are in no region are grey."
    if result.provenance["parameters"]["layout"] == "by region":
        caption += " The layout draws each region together, so its gaps are no evidence."
    else:
        caption += " The layout is the network's own, and pale dots lie among other regions."
    if len(edges) < network.n_edges:
        which = "strongest " * (network.lengths is not None)
        sample = (
            f"An even sample of the {which}" if len(edges) == MOST_EDGES else f"Only the {which}"
        )
        caption += f" {sample}edges is drawn: {len(edges):,} of {network.n_edges:,}."
    if len(labelled) > len(texts):
        caption += f" Only {len(texts)} regions are labelled."
    title = f"The {count(len(regions.numbers), 'region')} of {quoted(network.name)}"
    return CaptionedFigure("map", title, caption, figure)


def _compact(regions: Regions, together: Floats) -> list[int]:
    """The regions that have a place of their own, so that a number there would mean something."""
    core = np.bincount(regions.of_nodes, together >= 0.5)
    return [n for n in regions.numbers if core[n] >= 3]


def _cards(
    regions: Regions, result: Result, texts: dict[int, list[str]], centres: dict[int, Floats]
) -> list[dict[str, Any]]:
    """What the report shows of each region, after an entry for the genes in none."""
    terms, overlay = with_titles(result.side_table("terms")), result.extras.get("overlay")
    lit = [] if overlay is None else list(passing(overlay).itertuples())
    return [
        {
            "title": printable(regions.title(n)) if n else "In no region",
            "colour": regions.colours.get(n, GREY),
            "label": texts.get(n),
            "places": centres[n].round(1).tolist() if n in centres else None,
            "terms": [
                f"{printable(row.title)}: {row.term_genes:,} of its {row.term_size:,} genes "
                f"(term_q = {probability(row.term_q)})"
                for row in terms[terms["region"] == n].itertuples()
            ],
            "names": [printable(title) for title in terms.loc[terms["region"] == n, "title"]],
            "lists": [printable(row.name) for row in lit if row.region == n],
        }
        for n in (0, *regions.numbers)
    ]


def _draw_screen(
    picture: Picture, regions: Regions, given: NodeWeights, lit: list[int], scale: float
) -> dict[int, str]:
    """The regions that pass in colour, and the hits on top. Gives those regions' colours."""
    colours = {n: regions.colours.get(n, _LIT_UNNAMED) for n in lit}
    numbers = regions.of_nodes
    own = np.array([colours.get(n, GREY) for n in range(len(regions.numbers) + 1)])[numbers]
    is_lit = np.isin(numbers, lit)
    order = is_lit.argsort(kind="stable")
    picture.nodes(order, tint(own, np.where(is_lit, 0.42, _FAINT))[order], rasterized=True)
    picture.nodes(given.hits & ~is_lit, _HIT, 0.75 * scale, zorder=3)
    found = given.hits & is_lit
    picture.nodes(found, own[found].tolist(), scale, zorder=4, edgecolors=INK, linewidths=0.25)
    return colours


def _hits_are(given: NodeWeights) -> str:
    return "the hits" if given.is_set or "hits" in given.settings else "the top 5% by weight"


def _explain_dots(figure: PaperFigure, given: NodeWeights) -> None:
    keys = [
        Line2D([], [], ls="", marker="o", ms=4, color=_HIT),
        Line2D([], [], ls="", marker="o", ms=4, color=tint(GREY, _FAINT)[0]),
        Line2D([], [], ls=""),
    ]
    texts = [_hits_are(given).capitalize(), "Other genes", f"In colour: q_matched ≤ {LEVEL}"]
    figure.legend(keys, texts, loc="lower center", ncols=3, fontsize=6.5)


def _one_screen(regions: Regions, result: Result, overlay: pd.DataFrame) -> CaptionedFigure:
    (figure, picture), [given] = _whole_page(regions, 0.3), result.weights
    found = passing(overlay).head(_MOST_LABELS // 2)
    colours = _draw_screen(
        picture, regions, given, passing(overlay)["region"].tolist(), max(1.15, 4 / picture.dot)
    )
    texts = {
        row.region: [
            *wrapped(regions.title(row.region), 26),
            f"{row.fold:.1f}-fold, q_matched = {probability(row.q_matched)}",
        ]
        for row in found.itertuples()
    }
    together = togetherness(regions.points, regions.of_nodes)
    others = [n for n in regions.names if n not in texts][: _MOST_LABELS - len(texts)]
    texts |= {n: wrapped(regions.title(n)) for n in others}
    worth = np.where(given.hits, 10, 1) * together
    picture.labels(texts, regions.of_nodes, colours, worth, 6.5)
    _explain_dots(figure, given)
    caption = f"Dark dots are {_hits_are(given)}. {_lit_means(overlay)}"
    return CaptionedFigure("overlay", f"Where {quoted(given.name)} falls", caption, figure)


def _lit_means(overlay: pd.DataFrame) -> str:
    if overlay["q_matched"].isna().all():
        return "No shuffles were drawn, so no region was tested."
    return (
        f"A region is coloured if it has more weight than the matched null allows (q_matched ≤ "
        f"{LEVEL}){'' if len(passing(overlay)) else ', and none has'}."
    )


def _leading_lists(result: Result, overlay: pd.DataFrame, most: int) -> list[NodeWeights]:
    """In the user's order: all, or those with the strongest enrichment."""
    best = overlay.sort_values(["q_matched", "z_matched"], ascending=[True, False])["name"]
    chosen = set(best.drop_duplicates().head(most))
    return [each for each in result.weights if each.name in chosen]


def _several_screens(regions: Regions, result: Result, overlay: pd.DataFrame) -> CaptionedFigure:
    lists, found = _leading_lists(result, overlay, _MOST_PANELS), passing(overlay)
    across = math.ceil(math.sqrt(len(lists)))
    width = PAGE / across
    height, heading = height_for(regions.points, width), 0.2
    keyed = sorted(set(found.loc[found["name"].isin([w.name for w in lists]), "region"]))
    panels_height = math.ceil(len(lists) / across) * (height + heading)
    figure = PaperFigure(figsize=(PAGE, panels_height + 0.4 + 0.15 * math.ceil(len(keyed) / 3)))
    together = togetherness(regions.points, regions.of_nodes)
    for place, given in enumerate(lists):
        row, column = divmod(place, across)
        box = (column * width, row * (height + heading) + heading, width, height)
        picture = Picture(figure, box, regions.points)
        picture.panel.set_title(shorten(given.name, 90 // across), loc="center", pad=1)
        lit = found.loc[found["name"] == given.name, "region"].tolist()
        colours = _draw_screen(picture, regions, given, lit, max(1.15, 2.4 / picture.dot))
        texts = {n: [str(n)] for n in lit[:_MOST_LABELS]}
        picture.labels(
            texts, regions.of_nodes, colours, together * np.isin(regions.of_nodes, lit), 6
        )
    panel = figure.axes[0]
    keys = [panel.plot([], [], "o", color=regions.colours.get(n, _LIT_UNNAMED))[0] for n in keyed]
    if keys:
        titles = [shorten(regions.title(n), 40) for n in keyed]
        look = {"fontsize": 6.5, "markerscale": 0.8, "columnspacing": 0.8, "handlelength": 1}
        above = (0.5, 0.22 / figure.get_figheight())
        figure.legend(keys, titles, loc="lower center", bbox_to_anchor=above, ncols=3, **look)
    _explain_dots(figure, lists[0])
    caption = f"Dark dots are {_hits_are(lists[0])}. {_lit_means(overlay)}"
    if len(lists) < len(result.weights):
        caption += f" These are the {len(lists)} most enriched of {len(result.weights)} lists."
    return CaptionedFigure("overlay", "Where each list falls", caption, figure)


def _heat_map(regions: Regions, result: Result, overlay: pd.DataFrame) -> CaptionedFigure:
    names = [each.name for each in _leading_lists(result, overlay, _MOST_COLUMNS)]
    rows = passing(overlay)["region"].value_counts().index[:_MOST_LABELS]
    fold, q = (
        overlay.pivot(index="region", columns="name", values=values).loc[rows, names].to_numpy()
        for values in ("fold", "q_matched")
    )
    figure = new_figure(min(max(4 + 0.3 * len(names), 5.2), 11), 1.4 + 0.2 * len(rows))
    panel = figure.subplots()
    passes = q <= LEVEL
    shown = np.where(passes, fold, np.nan)
    texts = np.char.mod("%.1f", fold)
    mesh = draw_heat_map(panel, shown, texts, ~passes, float(np.nanmax(shown)), 6.5)
    name_rows(panel, [shorten(regions.title(n), 44) for n in rows])
    short = [shorten(name, 20) for name in names]
    panel.set_xticks(range(len(names)), short, rotation=45, ha="right", rotation_mode="anchor")
    panel.set_xlim(-0.5, len(names) - 0.5)
    panel.grid(visible=False)
    figure.colorbar(mesh, label="Fold", aspect=14)
    caption = (
        "The region's weight in each list, over that expected of like genes. A cell is blank "
        f"unless q_matched ≤ {LEVEL}."
    )
    return CaptionedFigure(
        "overlay-regions", "The regions that any list is enriched in", caption, figure
    )
