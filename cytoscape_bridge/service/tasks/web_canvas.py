"""The verdict on Cytoscape Web's canvas, as annotations.

The client keeps no message on screen, and a browser blocks the report's tab once the user's click
is a few seconds old. So this is all of the verdict that is in view when a job ends.
"""

import uuid
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from santa_graphtool.errors import WARNING_PREFIX

from ...annotation import Annotation
from ...canvas_labels import LABEL_NAME
from ...cx2 import Cx2
from ...desktop.canvas import Patch, Text, panel
from ...desktop.views import Box
from ...style import is_dark

_ANNOTATIONS = "__Annotations"
_TEXT = "org.cytoscape.view.presentation.annotations.TextAnnotation"
_RESULT, _CHECK = "SANTA: ", "SANTA check: "
_TO_REPORT = "The NETWORK tab, below, links to the full report."
# The client fits the nodes alone into a wide, low view, which leaves room on either side of them.
_FONTS_DOWN = 40
_PANEL_FONTS = 30


def captioned(
    network: Cx2,
    annotation: Annotation,
    nodes: Iterable[str],
    *,
    coloured: bool = True,
    has_link: bool = False,
) -> Cx2:
    """With the verdict, its warnings and the legend in place of an earlier run's."""
    points = [(node.get("x", 0), node.get("y", 0)) for node in network.nodes]
    box = Box.around(Box(x, y, x, y) for x, y in points)
    size = max(round(max(box.height, box.width / 2) / _FONTS_DOWN), 5)
    paper = _defaults(network, "network").get("NETWORK_BACKGROUND_COLOR", "#FFFFFF")
    defaults = {**_defaults(network, "node"), "NETWORK_BACKGROUND_PAINT": paper}
    warnings = [note for note in annotation.notes if note.startswith(WARNING_PREFIX)]
    said = replace(
        annotation,
        verdict="\n".join([annotation.verdict, *warnings, *[_TO_REPORT] * has_link]),
        notes=(),
        node_columns=annotation.node_columns if coloured else {},
    )
    # A check leaves the result's colours, and so its legend, where they are.
    kind, outdated = (_RESULT, (_RESULT, _CHECK)) if annotation.is_drawn else (_CHECK, (_CHECK,))
    x = box.right + 3 * size if annotation.is_drawn else box.left - _PANEL_FONTS * size
    marks = panel(
        said, nodes, defaults, x, box.top, size, "#FFFFFF" if is_dark(paper) else "#000000"
    )
    lines = (line for mark in marks for line in _lines(mark, size))
    ours = [_encoded(line, f"{kind}line {number}") for number, line in enumerate(lines, 1)]
    earlier = network.attributes.get(_ANNOTATIONS)
    theirs = [
        each
        for each in (earlier if isinstance(earlier, list) else ())
        # The groups' labels are already those of this result.
        if f"|name={LABEL_NAME}" in str(each)
        or not any(f"|name={name}" in f"|{each}" for name in outdated)
    ]
    return network.having(_ANNOTATIONS, [*theirs, *ours])


def _defaults(network: Cx2, part: str) -> dict[str, Any]:
    return dict(network.other["visualProperties"][0].get("default", {}).get(part, {}))


def _lines(mark: Text | Patch, size: int) -> Iterator[Text]:
    """The client draws no line breaks."""
    if isinstance(mark, Patch):
        x, y = mark.box.left, mark.box.top - 0.1 * size
        yield Text("", ["●" if mark.fill else "○"], x, y, size, mark.border)
        return
    for row, line in enumerate(mark.lines):
        yield replace(mark, lines=[line], y=mark.y + row * mark.box.height / len(mark.lines))


def _encoded(text: Text, name: str) -> str:
    """As Desktop stores an annotation. Its colour is a signed 32-bit ARGB."""
    fields = {
        "type": _TEXT,
        "uuid": uuid.uuid5(uuid.NAMESPACE_OID, name),
        "name": name,
        "canvas": "foreground",
        "x": round(text.x, 1),
        "y": round(text.y, 1),
        "z": 0,
        "fontFamily": "SansSerif",
        "fontSize": text.size,
        "fontStyle": int(text.is_bold),
        "color": int(text.colour[1:], 16) - 2**24,
        "text": text.lines[0],
    }
    return "|".join(f"{key}={value}" for key, value in fields.items())
