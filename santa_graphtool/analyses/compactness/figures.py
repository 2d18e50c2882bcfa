"""Each set's compactness against shuffled sets, and the tightest set's curve and genes."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...framework.result import Result
from ...report.cells import shorten
from ...report.figures import CaptionedFigure, PaperFigure, shared_legend, two_abreast
from ...report.gene_figures import set_network
from ...report.words import quoted
from ..knet.curves import curve_of
from ..knet.figures import CURVE, curves_figure, draw_null, nulls_caption
from ..knet.views import CompactnessResult
from .analysis import tightest


def figures(result: Result) -> Iterator[CaptionedFigure]:
    tests = [test for test in result.tests if isinstance(test, CompactnessResult)]
    if not tests:
        return
    yield CaptionedFigure(
        "compactness",
        "Compactness against shuffled sets",
        "The line is the mean distance between the members. The further it lies to the left, the "
        f"more tightly they cluster. {nulls_caption(tests[0])}",
        _compactness_figure(tests),
    )
    best = tests[tightest(result.table)]
    members = np.flatnonzero(best.weights.values > 0)
    figure = curves_figure([(best.name, curve_of(result, best.weights), best.distances)])
    yield CaptionedFigure("knet", f"The Knet curve of {quoted(best.name)}", CURVE, figure)
    yield set_network(result, 0, best.name, members, "")


def _compactness_figure(results: Sequence[CompactnessResult]) -> PaperFigure:
    figure, panels = two_abreast(len(results), 2.5)
    for panel, result in zip(panels, results, strict=True):
        draw_null(panel, result, result.compactness)
        panel.set_title(shorten(result.name, 48), pad=30)
        panel.set_xlabel("Compactness (mean distance between members)")
    shared_legend(figure, panels[0])
    return figure
