"""The names of a result's groups, as boxes of text beside their nodes on Cytoscape's canvas."""

import uuid
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from santa_graphtool.report.cells import shorten
from santa_graphtool.report.group_labels import hearts_of, place_labels, togetherness

from .annotation import Annotation

CX2_ATTRIBUTE = "__Annotations"
# On Desktop too, all that a result writes on the canvas has a name that begins so.
OURS = "SANTA: "
LABEL_NAME = f"{OURS}name of "
_MOST_LABELS = 40
# The network is this many lines of text across, so labels can be read when it fills the window.
_LINES_ACROSS = 70
_MARGIN = 6


class Label(NamedTuple):
    text: str
    colour: str
    left: float
    top: float
    width: float
    height: float
    font_size: int


def labels_of(annotation: Annotation, positions: Mapping[str, Sequence[float]]) -> list[Label]:
    """For the nodes where they are drawn, by id. A label has one line, since Web draws no more."""
    if not annotation.labels_groups or len(positions) < 2:
        return []
    style, points = annotation.style, np.array(list(positions.values()), dtype=float)
    shown, names = annotation.node_columns[style.fill].values, ["", *annotation.modules]
    numbers = {name: number for number, name in enumerate(names)}
    groups = np.array([numbers.get(shown.get(node, ""), 0) for node in positions])
    chosen = np.unique(groups[groups > 0])[:_MOST_LABELS].tolist()
    if not chosen:
        return []
    # Cytoscape stores an annotation as key=value|key=value, and has no way to escape those signs.
    texts = [shorten(names[n], 34).replace("|", "¦").replace("=", "＝") for n in chosen]
    size = max(round(np.ptp(points, axis=0).max() / _LINES_ACROSS), 12)
    corner = points.min(axis=0) - 2 * _MARGIN * size
    points = (points - corner) / size
    boxes = np.array([(0.56 * len(text) + 1, 1.5) for text in texts])
    worth = togetherness(points, groups) * (groups > 0)
    hearts, page = hearts_of(points, groups, chosen), points.max(axis=0) + 2 * _MARGIN
    centres = place_labels(hearts, boxes, points, groups, worth, page)
    places = np.hstack([(centres - boxes / 2) * size + corner, boxes * size]).round(1).tolist()
    return [
        Label(text, style.colours[names[n]], left, top, width, height, size)
        for text, n, (left, top, width, height) in zip(texts, chosen, places, strict=True)
    ]


def with_labels(earlier: object, labels: Sequence[Label]) -> list[str]:
    """CX2's list of annotations: the user's own, and these in place of an earlier result's."""
    theirs = earlier if isinstance(earlier, list) else []
    kept = [each for each in theirs if f"|name={OURS}" not in f"|{each}"]
    return [*kept, *map(_as_cx2, labels)]


def _as_cx2(label: Label) -> str:
    fields = {
        "type": "org.cytoscape.view.presentation.annotations.BoundedTextAnnotation",
        "name": LABEL_NAME + label.text,
        "uuid": uuid.uuid5(uuid.NAMESPACE_OID, str(label)),
        "canvas": "foreground",
        "x": label.left,
        "y": label.top,
        "z": 0,
        "width": label.width,
        "height": label.height,
        "shapeType": "RECTANGLE",
        "fillColor": java_colour("#FFFFFF"),
        "fillOpacity": 88.0,
        "edgeColor": java_colour(label.colour),
        "edgeOpacity": 100.0,
        "edgeThickness": label.font_size / 8,
        "text": label.text,
        "color": java_colour("#000000"),
        "fontFamily": "SansSerif",
        "fontSize": label.font_size,
    }
    return "|".join(f"{key}={value}" for key, value in fields.items())


def java_colour(code: str) -> int:
    """An opaque colour as a signed 32-bit number, the one form that both clients read."""
    return int(code[1:], 16) - 2**24
