"""A `Style` laid over the `visualProperties` of a CX2 network, and lifted off again."""

import contextlib
import copy
import json
from collections.abc import Sequence
from typing import Any

from .cx2_reader import Element
from .names import NAMESPACE
from .style import (
    BORDER_COLOUR,
    BORDER_WIDTH,
    FILL,
    PLAIN_DEFAULTS,
    Continuous,
    Discrete,
    Style,
    grey_under,
    is_our_grey,
)

_SIZES = ("NODE_WIDTH", "NODE_HEIGHT")
_OURS = (FILL, BORDER_COLOUR, BORDER_WIDTH, *_SIZES)


def plain_style(label: str) -> Element:
    """For a network that has none. `label` is a node column of text."""
    defaults: dict[str, Element] = {"network": {}, "node": {}, "edge": {}}
    for name, value in PLAIN_DEFAULTS.items():
        defaults[name.partition("_")[0].lower()][name] = value
    labels = {"type": "PASSTHROUGH", "definition": {"attribute": label, "type": "string"}}
    return {"default": defaults, "nodeMapping": {"NODE_LABEL": labels}, "edgeMapping": {}}


def own_style(aspect: Sequence[Any], covered: object, label: str) -> Element:
    """The user's style: that of `aspect`, with what an earlier result `covered` in its place."""
    style = copy.deepcopy(aspect[0]) if aspect and isinstance(aspect[0], dict) else None
    if not style:
        return plain_style(label)
    defaults = _part(_part(style, "default"), "node")
    for name in ("network", "edge"):
        _part(style["default"], name)
    mappings, _ = _part(style, "nodeMapping"), _part(style, "edgeMapping")
    earlier: Element = {}
    with contextlib.suppress(TypeError, ValueError, RecursionError):
        earlier = dict(json.loads(covered))  # type: ignore[arg-type]
    for name in _OURS:
        if _column(mappings.get(name)).startswith(NAMESPACE):
            del mappings[name]
        if name not in mappings and _column(earlier.get(name)):
            mappings[name] = earlier[name]
    if is_our_grey(defaults.get(FILL)) and isinstance(earlier.get("fill"), str):
        defaults[FILL] = earlier["fill"]
    return style


def overlaid(own: Element, style: Style) -> tuple[Element, str]:
    """`own` with `style` on top, and what that covers, as text for `own_style`."""
    defaults, theirs = own["default"]["node"], own["nodeMapping"]
    background = own["default"]["network"].get("NETWORK_BACKGROUND_COLOR")
    ours = {k: _as_cx2(each) for k, each in style.mappings(defaults, _SIZES, background).items()}
    # Even where nothing is coloured, the user's own colours would pass for a result.
    covered = {name: theirs[name] for name in theirs if name in ours or name == FILL}
    result = own | {
        "default": own["default"] | {"node": defaults | {FILL: grey_under(defaults)}},
        "nodeMapping": {k: v for k, v in theirs.items() if k not in covered} | ours,
    }
    return result, json.dumps(covered | {"fill": defaults.get(FILL)})


def label_column(aspect: Sequence[Any]) -> str | None:
    """The node column that a style shows as labels."""
    try:
        mapping = aspect[0]["nodeMapping"]["NODE_LABEL"]
        return _column(mapping) if mapping["type"] == "PASSTHROUGH" else None
    except (LookupError, TypeError):
        return None


def _part(parent: Element, name: str) -> Element:
    """Cytoscape Web wants every part of a style, even if empty."""
    if not isinstance(parent.get(name), dict):
        parent[name] = {}
    part: Element = parent[name]
    return part


def _column(mapping: Any) -> str:
    try:
        return str(mapping["definition"]["attribute"])
    except (LookupError, TypeError):
        return ""


def _as_cx2(mapping: Discrete | Continuous) -> Element:
    if isinstance(mapping, Discrete):
        entries = [{"v": value, "vp": look} for value, look in mapping.looks.items()]
        definition = {"attribute": mapping.column, "type": mapping.type, "map": entries}
        return {"type": "DISCRETE", "definition": definition}
    # Cytoscape Web needs the two open ranges, and Desktop both flags on every range.
    (low, small), (high, large) = mapping.low, mapping.high
    excluded, included = (dict.fromkeys(("includeMin", "includeMax"), f) for f in (False, True))
    ranges = [
        {"max": low, "maxVPValue": small, **excluded},
        {"min": low, "minVPValue": small, "max": high, "maxVPValue": large, **included},
        {"min": high, "minVPValue": large, **excluded},
    ]
    definition = {"attribute": mapping.column, "type": "double", "map": ranges}
    return {"type": "CONTINUOUS", "definition": definition}
