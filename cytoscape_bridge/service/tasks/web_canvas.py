"""The verdict on Cytoscape Web's canvas, as annotations.

The client keeps no message on screen, and a browser blocks the report's tab once the user's click
is a few seconds old. So this is all of the verdict that is in view when a job ends.
"""

import re
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from santa_graphtool._types import Floats
from santa_graphtool.errors import WARNING_PREFIX

from ...annotation import Annotation
from ...canvas_labels import CX2_ATTRIBUTE, LABEL_NAME, java_colour
from ...cx2 import Cx2
from ...desktop.canvas import Patch, Text, panel
from ...desktop.views import Box
from ...style import is_dark

_TEXT = "org.cytoscape.view.presentation.annotations.TextAnnotation"
_RESULT, _CHECK = "SANTA: ", "SANTA check: "
# The client fits the nodes alone into its view, which is about this much wider than it is high.
_VIEW_SHAPE = 1.5
_FONTS_DOWN = 54
_PLACES_TRIED = 48


def captioned(
    network: Cx2,
    annotation: Annotation,
    nodes: Collection[str],
    form: Mapping[str, Any],
) -> Cx2:
    """With the verdict, its warnings and the legend in place of an earlier run's."""
    # A check leaves the result's colours, and so its legend, where they are.
    kind, outdated = (_RESULT, (_RESULT, _CHECK)) if annotation.is_drawn else (_CHECK, (_CHECK,))
    earlier = network.attributes.get(CX2_ATTRIBUTE)
    kept = [
        each
        for each in (earlier if isinstance(earlier, list) else ())
        # The groups' labels are already those of this result.
        if f"|name={LABEL_NAME}" in str(each)
        or not any(f"|name={name}" in f"|{each}" for name in outdated)
    ]
    if form.get("canvas") == "no":
        return network.having(CX2_ATTRIBUTE, kept) if earlier else network
    points = [(node.get("x", 0), node.get("y", 0)) for node in network.nodes]
    view = _fitted_view(Box.around(Box(x, y, x, y) for x, y in points))
    taken = np.array([*points, *_corners(kept)], dtype=float)
    paper = _defaults(network, "network").get("NETWORK_BACKGROUND_COLOR", "#FFFFFF")
    defaults = {**_defaults(network, "node"), "NETWORK_BACKGROUND_PAINT": paper}
    ink, font = "#FFFFFF" if is_dark(paper) else "#000000", view.height / _FONTS_DOWN
    for said, size in _ever_smaller(annotation, form, font):
        marks = panel(said, nodes, defaults, 0, 0, size, ink)
        lines = [line for mark in marks for line in _lines(mark, size)]
        x, y, is_free = _freest_place(Box.around(each.box for each in lines), view, taken, font)
        if is_free:
            break
    ours = [
        _encoded(replace(line, x=line.x + x, y=line.y + y), f"{kind}line {number}")
        for number, line in enumerate(lines, 1)
    ]
    return network.having(CX2_ATTRIBUTE, [*kept, *ours])


def _ever_smaller(
    annotation: Annotation, form: Mapping[str, Any], font: float
) -> Iterator[tuple[Annotation, int]]:
    """What to write and its font size: the whole verdict, and then only its first paragraph."""
    warnings = [note for note in annotation.notes if note.startswith(WARNING_PREFIX)]
    columns = {} if form.get("output") == "tables" else annotation.node_columns
    whole = annotation.verdict.splitlines()
    for verdict, scale in ((whole, 1), (whole[:1], 1), (whole[:1], 0.85), (whole[:1], 0.7)):
        more = ["the rest"] * (verdict != whole) + ["the report's link"] * ("report_url" in form)
        pointer = [f"See the NETWORK tab for {' and '.join(more)}."] * bool(more)
        news = [w for w in warnings if w.removeprefix(WARNING_PREFIX) not in " ".join(verdict)]
        text = "\n".join([*news, *verdict, *pointer])
        yield replace(annotation, verdict=text, notes=(), node_columns=columns), round(font * scale)


def _fitted_view(nodes: Box) -> Box:
    height = max(nodes.height, nodes.width / _VIEW_SHAPE, 4 * _FONTS_DOWN)
    x, y = (nodes.left + nodes.right) / 2, (nodes.top + nodes.bottom) / 2
    return Box(0, 0, _VIEW_SHAPE * height, height).moved(
        x - _VIEW_SHAPE * height / 2, y - height / 2
    )


def _freest_place(text: Box, view: Box, taken: Floats, margin: float) -> tuple[float, float, bool]:
    """The top left corner at which the text meets the fewest of those points, and if it is none."""
    room = view.grown(-margin)
    xs = np.linspace(room.left, max(room.right - text.width, room.left), _PLACES_TRIED)
    ys = np.linspace(room.top, max(room.bottom - text.height, room.top), _PLACES_TRIED)
    across, down = taken[:, :1] - xs, taken[:, 1:] - ys
    in_columns = (across > -margin) & (across < text.width)
    in_rows = (down > -margin) & (down < text.height + margin)
    met = in_columns.T.astype(int) @ in_rows
    column, row = divmod(int(met.argmin()), _PLACES_TRIED)
    return float(xs[column]), float(ys[row]), not met.min() and text.height <= room.height


def _corners(annotations: Iterable[object]) -> Iterator[tuple[float, float]]:
    """Where each begins, and about where each letter of its text stands."""
    for each in annotations:
        fields = dict(field.partition("=")[::2] for field in str(each).split("|"))
        with suppress(KeyError, ValueError):
            x, y, size = float(fields["x"]), float(fields["y"]), float(fields.get("fontSize", 0))
            yield from ((x + size * n / 2, y) for n in range(len(fields.get("text", "")) + 1))


def _defaults(network: Cx2, part: str) -> dict[str, Any]:
    return dict(network.other["visualProperties"][0].get("default", {}).get(part, {}))


def _lines(mark: Text | Patch, size: int) -> Iterator[Text]:
    """The client draws no line breaks."""
    if isinstance(mark, Patch):
        x, y = mark.box.left, mark.box.top - 0.4 * size
        yield Text("", ["●" if mark.fill else "○"], x, y, round(1.7 * size), mark.border)
        return
    for row, line in enumerate(mark.lines):
        yield replace(mark, lines=[line], y=mark.y + row * mark.box.height / len(mark.lines))


def _encoded(text: Text, name: str) -> str:
    """As Desktop stores an annotation, behind the nodes."""
    fields = {
        "type": _TEXT,
        "uuid": uuid.uuid5(uuid.NAMESPACE_OID, name),
        "name": name,
        "canvas": "background",
        "x": round(text.x, 1),
        "y": round(text.y, 1),
        "z": 0,
        "fontFamily": "SansSerif",
        "fontSize": text.size,
        "fontStyle": int(text.is_bold),
        "color": java_colour(text.colour),
        # The client takes other network attributes for HTML, and escapes would be drawn as such.
        "text": re.sub("<(?=[A-Za-z/!?])", "‹", text.lines[0]),
    }
    return "|".join(f"{key}={value}" for key, value in fields.items())
