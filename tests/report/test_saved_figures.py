"""A saved figure stands alone: all its text is inside it, and its legend explains its marks."""

import io
from dataclasses import replace
from functools import cache
from itertools import combinations

import pytest
from matplotlib.text import Text

import santa_graphtool as santa
from santa_graphtool.framework.declaration import declared
from santa_graphtool.report.figures import all_figures, house_style, new_figure
from tests.declarations.test_every_result import LISTS, NEAR, RUNS

LONG = "Homologous DNA Pairing and Strand Exchange at DAMAGED REPLICATION FORKS (R-HSA-{})"
NAMED = {LONG.format(n): genes for n, genes in enumerate([*LISTS.values(), NEAR[::-1]])}


@cache
def result_of(name):
    return santa.Result.of(RUNS[name](NAMED))


def drawn_texts(figure, format):
    """Each text with its box, as that format's renderer drew it, in fractions of the figure."""
    boxes, draw = {}, Text.draw

    def measure(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            box = Text.get_window_extent(text, renderer)
            boxes[text] = box.transformed(figure.transFigure.inverted())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", measure)
        figure.savefig(io.BytesIO(), format=format, dpi=150)
    return boxes


def outside(boxes):
    return [t.get_text() for t, box in boxes.items() if min(box.min) < 0 or max(box.max) > 1]


@pytest.mark.parametrize("name", declared())
def test_no_text_leaves_a_saved_figure(name):
    for each in all_figures(result_of(name)):
        assert (boxes := drawn_texts(each.figure, "pdf"))
        assert outside(boxes) == [], each.name


@pytest.mark.parametrize("format", ["svg", "pdf", "png"])
def test_long_titles_and_labels_wrap_whole_and_apart(format):
    with house_style():
        figure = new_figure(7, 2.6)
        panels = figure.subplots(1, 3)
        headings = [each.set_title(LONG) for each in panels]
        headings += [*(each.set_xlabel(LONG) for each in panels), panels[0].set_ylabel(LONG)]
    boxes = drawn_texts(figure, format)
    assert outside(boxes) == []
    assert not any(boxes[a].overlaps(boxes[b]) for a, b in combinations(headings, 2))
    assert {"".join(each.get_text().split()) for each in headings} == {"".join(LONG.split())}


@pytest.mark.parametrize(
    ("name", "changes", "entry"),
    [
        ("annotate", {"p_module_method": "bound"}, "A bound: the true p is smaller"),
        ("between", {"q_between": 0.01}, "* q_between ≤ 0.05"),
        ("compare", {}, "95% interval"),
        ("networks", {}, "95% interval"),
        ("validate", {}, "95% interval"),
        ("knet", {}, "Bands hold 95% of shuffles"),
    ],
)
def test_a_legend_explains_its_marks(name, changes, entry):
    result = result_of(name)
    (legend,) = replace(result, table=result.table.assign(**changes)).plot().legends
    assert entry in [text.get_text() for text in legend.get_texts()]


@pytest.mark.parametrize("name", declared())
def test_a_legend_explains_every_line_that_marks_a_value(name):
    """Lines at 0, 0.5 and 1 are those of no effect, which the axis explains."""
    for each in all_figures(result_of(name)):
        entries = {text.get_text() for legend in each.figure.legends for text in legend.get_texts()}
        for panel in each.figure.axes:
            for line in panel.lines:
                if line.get_transform() == panel.get_xaxis_transform():
                    assert line.get_xdata()[0] in (0, 0.5, 1) or line.get_label() in entries
