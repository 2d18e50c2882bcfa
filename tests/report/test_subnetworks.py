"""The drawing of subnetworks: edges, looks, colours and letters."""

import colorsys
import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb

import santa_graphtool as santa
from santa_graphtool.report import figures as fonts
from santa_graphtool.report.figures import house_style
from santa_graphtool.report.subnetwork import HIT, Part, Role, subnetwork_figure


def draw(network, *spans, **options):
    parts = [Part("", {Role("Member", HIT): np.array(span)}) for span in spans]
    with house_style():
        return subnetwork_figure(network, parts, **options)


def boxes(figure):
    panel = figure.axes[0]
    return {text.get_text(): box for text, box in zip(panel.texts, panel.patches, strict=True)}


@pytest.mark.parametrize("density", [0.07, 0.3])
def test_an_edge_joins_its_two_genes_and_touches_no_other(density):
    random = np.random.default_rng(1)
    pairs = [pair for pair in itertools.combinations(range(40), 2) if random.random() < density]
    network = santa.Network.from_arrays([f"GENE{i:02}" for i in range(40)], pairs)
    figure = draw(network, range(40))
    areas = [box.get_path().get_extents() for box in boxes(figure).values()]
    paths = figure.axes[0].collections[0].get_paths()
    touched = []
    for path in paths:
        curves = [curve for curve, _ in path.iter_bezier() if curve.degree]
        x, y = np.concatenate([curve(np.linspace(0, 1, 200)) for curve in curves]).T
        inside = [(x > a.x0) & (x < a.x1) & (y > a.y0) & (y < a.y1) for a in areas]
        touched.append(tuple(np.flatnonzero(np.any(inside, axis=1))))
    assert sorted(touched) == pairs
    assert touched == list(map(tuple, figure.genes.edges))
    whole = sum(len(path) == 4 for path in paths)
    assert whole >= (1 if density < 0.1 else 0.7) * len(pairs)


def test_a_colour_scale_tells_up_from_down_from_zero_from_no_value():
    network = santa.Network.from_arrays(["down", "lost", "up", "zero"], [(0, 1), (1, 2), (2, 3)])
    change = pd.Series({"up": 2.0, "zero": 0.0, "down": -2.0}, name="logFC")
    figure = draw(network, range(4), color_by=change)
    fill = {name: to_rgb(box.get_facecolor()) for name, box in boxes(figure).items()}
    hue = {name: 360 * colorsys.rgb_to_hsv(*colour)[0] for name, colour in fill.items()}
    assert 10 < hue["up"] < 40
    assert 190 < hue["down"] < 220
    assert fill["lost"] == (1, 1, 1)
    assert np.ptp(fill["zero"]) < 0.02 < 1 - fill["zero"][0]
    assert figure.axes[1].get_xlim() == (-2, 2)
    assert {"logFC", "White: no value"} == {text.get_text() for text in figure.axes[1].texts}


def test_candidates_that_fail_their_test_do_not_look_like_those_that_pass():
    example = santa.simulate_example()
    ranking = santa.knode(example.network, example.genes, new_only=True, top=30, permutations=200)
    drawn = boxes(santa.Analysis.of(ranking, example.network, weights=example.genes).plot())
    solid = [drawn[label].get_linestyle() == "-" for label in ranking["label"]]
    assert solid == (ranking["q_matched"] <= 0.05).tolist()
    assert 0 < sum(solid) < 30


def test_names_in_other_scripts_keep_their_letters(tmp_path):
    if fonts.undrawable("网膜"):
        pytest.skip("needs a Chinese font")
    figure = draw(santa.Network.from_arrays(["网膜", "αβ"], [(0, 1)]), range(2))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure.savefig(tmp_path / "names.png")
        figure.savefig(tmp_path / "names.pdf")


def test_a_letter_that_no_font_has_is_owned_up_to(monkeypatch):
    monkeypatch.setattr(fonts, "_font_with", lambda letter: "")
    figure = draw(santa.Network.from_arrays(["网膜", "b"], [(0, 1)]), range(2))
    assert boxes(figure)["网膜"].get_width() > 14
    with pytest.warns(santa.SantaWarning, match="Save the figure as SVG"):
        figure.to_bytes("png")
