"""The figures of a study: the pick of its parts' own."""

from collections.abc import Iterator
from dataclasses import replace

from ...framework.result import Result
from ...report.figures import CaptionedFigure
from ...report.gene_figures import hits_network
from ..knet.figures import against_chance
from ..modules import OVERVIEW
from ..modules.figures import overview
from ..modules.overview_figures import overview_figures
from ..modules.tables import all_modules
from .follow_up import follow_up_figures
from .parts import WHAT_NEXT, WHERE, WHETHER


def figures(result: Result) -> Iterator[CaptionedFigure]:
    """The modules come first or, with none, the hits' own network."""
    whether, where, what_next = (result.parts[each] for each in (WHETHER, WHERE, WHAT_NEXT))
    yield from (replace(each, part=where.kind) for each in overview_figures(where))
    if len(all_modules(where)):
        # The groups' figure stands for the modules', unless those are to show the user's values.
        if OVERVIEW.title not in where.extras or where.provenance["parameters"].get("color_by"):
            yield replace(overview(where), part=where.kind)
    elif where.weights and where.weights[0].hits.any():
        yield replace(hits_network(where, where.weights[0]), name="hits", part=where.kind)
    for test in against_chance(whether):
        yield replace(test, part=whether.kind)
    yield from (replace(each, part=what_next.kind) for each in follow_up_figures(what_next))
