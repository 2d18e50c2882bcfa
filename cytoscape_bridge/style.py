"""The look of a result: a fill, a size and a border, to be laid over the user's own style.

Visual properties have their CX2 names here. `cx2_style` and `desktop.styles` spell them out.
"""

import math
import re
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import Any

from santa_graphtool.report.palette import COLOURS

FILL = "NODE_BACKGROUND_COLOR"
BORDER_COLOUR, BORDER_WIDTH = "NODE_BORDER_COLOR", "NODE_BORDER_WIDTH"
_OUTLINE, _OUTLINE_ON_DARK = "#08306B", "#1E90FF"
_MARKED, _MARKED_AMONG_BLUES = "#3C86E8", "#555555"

# Oranges that darken steadily read in any colour vision, and none looks like the selection.
_ORANGES = {
    "#E0490B": "red-orange",
    "#F77F2F": "deep orange",
    "#FDAE6B": "light orange",
    "#FDD7AE": "pale orange",
}
_LEVELS = dict(zip((1e-6, 0.001, 0.01, 0.05), _ORANGES, strict=True))
_GROUP_COLOURS = {
    "#E69F00": "amber",
    "#56B4E9": "sky blue",
    "#2DB58C": "green",
    "#CC79A7": "mauve",
    "#E8703A": "rust",
    "#9D8FDB": "violet",
    "#A9C23F": "lime",
    "#F4A6B8": "pink",
    "#7FD6D0": "turquoise",
    "#B8916A": "brown",
    "#4F8FD0": "steel blue",
    "#D9C98A": "sand",
}
OTHER_EVIDENCE = "#BCBDDC"
_GREY, _GREY_UNDER_LIGHT_LABELS = "#E0E0E0", "#969696"
COLOUR_NAMES = {
    **COLOURS,
    **_ORANGES,
    **_GROUP_COLOURS,
    OTHER_EVIDENCE: "lilac",
    _MARKED: "blue",
    _MARKED_AMONG_BLUES: "dark grey",
    _GREY: "grey",
}
_LARGEST = 1.8
"""The best node's size, as a multiple of the style's own."""

PLAIN_DEFAULTS: Mapping[str, object] = {
    "NETWORK_BACKGROUND_COLOR": "#FFFFFF",
    FILL: _GREY,
    BORDER_COLOUR: "#969696",
    BORDER_WIDTH: 1.0,
    "NODE_SHAPE": "ellipse",
    "NODE_WIDTH": 36.0,
    "NODE_HEIGHT": 36.0,
    "NODE_LABEL_COLOR": "#000000",
    "NODE_LABEL_FONT_SIZE": 14,
    "EDGE_LINE_COLOR": "#787878",
    "EDGE_WIDTH": 2.5,
}
"""What lies underneath when the network has no style of its own."""


@dataclass(frozen=True)
class Discrete:
    column: str
    type: str
    looks: Mapping[Any, object]


@dataclass(frozen=True)
class Continuous:
    column: str
    low: tuple[float, float]
    """A value, and the look that it gets."""
    high: tuple[float, float]


@dataclass(frozen=True)
class Style:
    """`label`, `fill`, `outline` and `score` name node columns."""

    label: str
    """Shown only where the network has no style of its own."""
    fill: str
    colours: Mapping[str, str]
    """By the value of `fill`, in the legend's order. Any other node is grey."""
    grey_means: str
    outline: str | None = None
    outline_means: str = ""
    score: str | None = None
    low: float = 0.0
    high: float = 0.0
    fixed_sizes: Mapping[str, float] = field(default_factory=dict)
    """By the value of `fill`: the least size of its nodes, if size shows no score."""

    def scaled_to(self, scores: Iterable[float]) -> "Style":
        """Only the better half grows, so that nodes do not crowd a layout made for smaller ones."""
        values = sorted(scores) or [0.0]
        middle = statistics.median(values)
        return replace(self, low=middle if middle < values[-1] else values[0], high=values[-1])

    @property
    def has_sizes(self) -> bool:
        return self.score is not None and self.low < self.high

    def mappings(
        self, defaults: Mapping[str, object], sizes: Sequence[str], background: object
    ) -> dict[str, Discrete | Continuous]:
        """By visual property, for a style with these `defaults` whose size is set by `sizes`."""
        mappings: dict[str, Discrete | Continuous] = {}
        if self.colours:
            mappings[FILL] = Discrete(self.fill, "string", self.colours)
        if self.outline is not None:
            smallest = min(_number(defaults.get(name), 35.0) for name in sizes)
            width = _number(defaults.get(BORDER_WIDTH), 0.0) + max(3, round(smallest / 5))
            colour = outline_on(background)
            mappings[BORDER_COLOUR] = Discrete(self.outline, "boolean", {True: colour})
            mappings[BORDER_WIDTH] = Discrete(self.outline, "boolean", {True: width})
        for name in sizes:
            own = _number(defaults.get(name), 35.0)
            grown = round(own * _LARGEST, 1)
            if self.has_sizes:
                mappings[name] = Continuous(str(self.score), (self.low, own), (self.high, grown))
            elif self.fixed_sizes:
                looks = {value: max(own, size) for value, size in self.fixed_sizes.items()}
                mappings[name] = Discrete(self.fill, "string", looks)
        return mappings


def is_dark(colour: object) -> bool:
    if not re.fullmatch("#[0-9A-F]{6}", text := str(colour).upper()):
        return False
    red, green, blue = bytes.fromhex(text[1:])
    return 0.3 * red + 0.59 * green + 0.11 * blue < 128


def outline_on(background: object) -> str:
    return _OUTLINE_ON_DARK if is_dark(background) else _OUTLINE


def marked_fill(beside: Iterable[str]) -> str:
    """A fill for marked nodes that none of these colours can be taken for."""
    blue, *others = (bytes.fromhex(each[1:]) for each in (_MARKED, *beside))
    return _MARKED_AMONG_BLUES if any(math.dist(blue, each) < 100 for each in others) else _MARKED


def grey_under(defaults: Mapping[str, object]) -> str:
    """The fill of nodes with nothing to show, on which the style's labels can still be read."""
    colour = str(defaults.get("NODE_LABEL_COLOR"))
    is_light = re.fullmatch("#([C-F][0-9A-F]){3}", colour.upper())
    return _GREY_UNDER_LIGHT_LABELS if is_light else _GREY


def is_our_grey(colour: object) -> bool:
    return str(colour).upper() in (_GREY, _GREY_UNDER_LIGHT_LABELS)


def level_of(name: str, value: float) -> str | None:
    """'q_matched ≤ 0.01', or None for a value that is not significant."""
    return next((f"{name} ≤ {level:g}" for level in _LEVELS if value <= level), None)


def level_colours(name: str) -> dict[str, str]:
    return {str(level_of(name, level)): colour for level, colour in _LEVELS.items()}


def group_colours(groups: Iterable[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(groups), cycle(_GROUP_COLOURS), strict=False))


def _number(value: object, otherwise: float) -> float:
    is_usable = isinstance(value, int | float) and 0 <= value < 1e6
    return float(value) if is_usable else otherwise  # type: ignore[arg-type]
