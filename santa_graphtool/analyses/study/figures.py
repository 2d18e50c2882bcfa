"""The figures of a study: the pick of its parts' own."""

from collections.abc import Iterator
from dataclasses import replace

from ...framework.result import Result
from ...report.figures import CaptionedFigure
from ...report.gene_figures import hits_network, ranked_network
from ..knet.figures import against_chance
from ..knode.figures import MOST_LISTS
from ..modules.figures import overview
from ..modules.tables import all_modules
from .parts import WHAT_NEXT, WHERE, WHETHER

_MOST_CANDIDATES = 25


def figures(result: Result) -> Iterator[CaptionedFigure]:
    """The modules come first or, with none, the hits' own network."""
    whether, where, what_next = (result.parts[each] for each in (WHETHER, WHERE, WHAT_NEXT))
    if len(all_modules(where)):
        yield replace(overview(where), part=where.kind)
    elif where.weights and where.weights[0].hits.any():
        yield replace(hits_network(where, where.weights[0]), name="hits", part=where.kind)
    for test in against_chance(whether):
        yield replace(test, part=whether.kind)
    for weights, ranking in what_next._by_list()[:MOST_LISTS]:
        passing = ranking[ranking["recommended"]]
        if len(passing):
            which = "that are recommended"
            if len(passing) > _MOST_CANDIDATES:
                which = f"ranked highest of the {len(passing):,} that are recommended"
            drawn = ranked_network(what_next, passing.head(_MOST_CANDIDATES), weights, which)
            yield replace(drawn, name="candidates", part=what_next.kind)
