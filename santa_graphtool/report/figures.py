"""The look that all figures share, and the tools to draw them without pyplot's global state."""

import functools
import io
import math
import textwrap
import threading
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from .._files import StrPath, atomic_path
from .._types import Array, Floats, Integers, Mask
from ..errors import Notes, SantaError, some
from ..io.result_table import figure_format
from ..model.network import Network
from .cells import probability

if TYPE_CHECKING:
    from ..framework.result import Result


# From the Okabe-Ito palette, which stays distinct with colour blindness.
OBSERVED = "#D55E00"
MATCHED = "#0072B2"
FURTHER = "#009E73"
UNIFORM = "#6B7178"
PALE = "#D5D9DD"
INK = "#1B1F23"

# A scatter of more points than this is drawn as an image, which keeps SVG and PDF files small.
_VECTOR_POINTS = 3000

# Points between a title and its neighbour or the figure's edge, and the fewest letters of a line.
_TEXT_GAP = 3
_SHORTEST_LINE = 10
_WRAPPING_ROUNDS = 4

# Inches: a journal's page and column.
PAGE = 7.0
COLUMN = 3.5

_SETTINGS: dict[Any, Any] = {
    **{key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"},
    "font.family": ["sans-serif", "DejaVu Sans"],
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,
    "mathtext.default": "regular",
    "mathtext.fontset": "custom",
    "mathtext.cal": "sans",
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "grid.color": "#E8EAED",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 1.5,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.6,
    "lines.linewidth": 1.3,
    "savefig.dpi": 300,
    # Text stays text, for Illustrator and Inkscape; a fixed salt makes files repeatable.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "santa",
}
_NO_DATES: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    "pdf": {"CreationDate": None},
}
# matplotlib reads some settings only from its global table, so threads take turns.
_LOCK = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    with _LOCK, matplotlib.rc_context(_SETTINGS):
        yield


@dataclass(frozen=True, eq=False)
class DrawnGenes:
    """The nodes of a figure in the order drawn, from which a report makes it explorable."""

    network: Network
    positions: Integers
    roles: list[str]
    lists: list[str]
    """The list that each is drawn for, or blank."""
    edges: Integers
    """Pairs of places in `positions`."""
    color_by: pd.Series | None


class PaperFigure(Figure):
    """Keeps its text editable whoever saves it, and shows in Jupyter without pyplot."""

    genes: DrawnGenes | None = None

    def savefig(self, fname: Any, **options: Any) -> None:
        with house_style():
            for text in self.findobj(Text):
                add_fallback_fonts(text)
            super().savefig(fname, **options)

    def to_bytes(self, format: str, dpi: int = 300) -> bytes:
        content = io.BytesIO()
        with _LOCK, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(content, format=format, dpi=dpi, metadata=_NO_DATES.get(format))
        # An SVG's viewer draws the letters, with its own fonts.
        texts = () if format == "svg" else self.findobj(Text)
        if lost := undrawable("".join(text.get_text() for text in texts)):
            Notes().warn(
                f"No installed font has {some(sorted(lost))}, so PDF and PNG figures show boxes "
                "for them. Save the figure as SVG, or install a font such as Noto Sans."
            )
        return content.getvalue()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return self.to_bytes("png", dpi=220), {"width": round(110 * self.get_figwidth())}


class _WrappingLayout(ConstrainedLayoutEngine):
    """matplotlib's layout makes room for a title's or an axis label's height, but not its length.

    Its own `wrap` stops only at the figure's edge, and so runs into the next panel's title.
    """

    def execute(self, fig: Figure) -> Any:
        grids = super().execute(fig)
        headings = [(text, text.get_text(), others) for text, others in _headings(fig)]
        # A new line moves the panels, which can take room from another heading.
        for _ in range(_WRAPPING_ROUNDS):
            if not sum(_wrap(text, whole, fig, others) for text, whole, others in headings):
                break
            grids = super().execute(fig)
        return grids


def _headings(figure: Figure) -> Iterator[tuple[Text, list[Text]]]:
    """Each title and axis label, with those that could stand in its way."""
    titles = [
        child
        for panel in figure.axes
        for child in panel.get_children()
        if isinstance(child, Text) and child not in panel.texts
    ]
    along = [panel.xaxis.label for panel in figure.axes]
    up = [panel.yaxis.label for panel in figure.axes]
    for kind in (titles, along, up):
        shown = [text for text in kind if text.get_visible() and text.get_text()]
        yield from ((text, [each for each in shown if each is not text]) for text in shown)


def _wrap(text: Text, whole: str, figure: Figure, others: Sequence[Text]) -> bool:
    """Break its lines until it fits between its neighbours and the edges. Says if it had to."""
    axis = int(text.get_rotation() % 180 == 90)
    box = text.get_window_extent().get_points()
    share = {"left": 0.0, "center": 0.5, "right": 1.0}[text.get_horizontalalignment()]
    anchor = box[0, axis] + share * np.ptp(box[:, axis])
    gap = _TEXT_GAP * figure.dpi / 72
    low, high = gap, figure.bbox.size[axis] - gap
    for other in others:
        theirs = other.get_window_extent().get_points()
        if theirs[0, 1 - axis] < box[1, 1 - axis] and box[0, 1 - axis] < theirs[1, 1 - axis]:
            start = theirs[0, axis] + share * np.ptp(theirs[:, axis])
            # Two centred texts share the space between them.
            border = start if share != 0.5 else (start + anchor) / 2
            if start > anchor and share < 1:
                high = min(high, border - gap)
            elif start < anchor and share > 0:
                low = max(low, border + gap)
    sides = ((anchor - low, share), (high - anchor, 1 - share))
    room = min(space / part for space, part in sides if part)
    letters = longest = max(map(len, text.get_text().splitlines()))
    while letters > _SHORTEST_LINE and (length := text.get_window_extent().size[axis]) > room:
        letters = max(min(int(letters * room / length), letters - 1), _SHORTEST_LINE)
        text.set_text("\n".join(textwrap.fill(line, letters) for line in whole.splitlines()))
    return letters < longest


def new_figure(width: float, height: float) -> PaperFigure:
    return PaperFigure(figsize=(width, height), layout=_WrappingLayout())


def two_abreast(panels: int, row_height: float) -> tuple[PaperFigure, list[Axes]]:
    across = min(panels, 2)
    down = math.ceil(panels / across)
    figure = new_figure(PAGE if across > 1 else 1.3 * COLUMN, 0.3 + row_height * down)
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(panels)]


def shared_legend(figure: Figure, *panels: Axes, marks: float = 1, across: int = 6) -> None:
    """One legend below the panels, where it can hide no data."""
    entries = {
        label: handle
        for panel in panels
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if not entries:
        return
    # Remarks without a mark come last.
    entries = dict(sorted(entries.items(), key=lambda entry: _is_blank(entry[1])))
    # Each entry has its mark, and a space on either side of its text.
    widths = np.array([text_width(label, 7.5) + 27 for label in entries])
    room = 72 * figure.get_figwidth()
    while across > 1 and sum(c.max(initial=0) for c in np.array_split(widths, across)) > room:
        across -= 1
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside lower center",
        ncols=across,
        markerscale=marks,
    )


def _is_blank(handle: object) -> bool:
    return isinstance(handle, Line2D) and (handle.get_marker(), handle.get_linestyle()) == (
        "",
        "None",
    )


def explain(panel: Axes, label: str, marker: str = "", line: str = "", **look: Any) -> None:
    """An entry for `shared_legend`: a saved figure has no caption to say what its marks mean."""
    look = {"color": INK, "ms": 4.5, "lw": 0.9, **look}
    panel.plot([], [], marker=marker, ls=line, label=label, scalex=False, scaley=False, **look)


def draw_heat_map(
    panel: Axes, values: Floats, texts: Array, bold: Mask, darkest: float, size: float
) -> QuadMesh:
    """Blue cells centred on whole numbers, each with its text. NaN leaves a cell empty."""
    corners = (np.arange(length + 1) - 0.5 for length in values.shape[::-1])
    mesh = panel.pcolormesh(*corners, values, cmap="Blues", vmin=0, vmax=darkest, ec="w", lw=0.5)
    for row, place in zip(*np.nonzero(np.isfinite(values)), strict=True):
        panel.text(
            place,
            row,
            texts[row, place],
            ha="center",
            va="center_baseline",
            size=size,
            weight="bold" if bold[row, place] else "normal",
            color="white" if values[row, place] > 0.6 * darkest else INK,
        )
    return mesh


def minus_log10(name: str) -> str:
    """An axis label. DejaVu Sans, which matplotlib ships, has the subscript digits."""
    return f"−log₁₀ {name}"


def p_math(name: str, value: float, method: str = "") -> str:
    """'p = 3.2 × 10⁻⁹' as mathtext. It never holds a user's text."""
    if math.isnan(value):
        return ""
    letter, _, subscript = name.partition("_")
    digits, _, exponent = probability(value).partition("e")
    shown = rf"{digits} × $10^{{{exponent}}}$" if exponent else digits
    sign = "<" if method == "bound" else "="
    return rf"$\mathit{{{letter}}}_{{{subscript}}}$ {sign} {shown}"


@dataclass(frozen=True)
class CaptionedFigure:
    name: str
    """The stem of its file's name."""
    title: str
    caption: str
    figure: PaperFigure
    part: str = ""
    """In an analysis that is made of several, the kind of the one that it shows."""


def plot(result: "Result", path: StrPath | None = None) -> PaperFigure:
    """The analysis's main figure, also saved as SVG, PDF or PNG if given a path."""
    if path is not None:
        figure_format(path)
    main = main_figure(result)
    if main is None:
        raise SantaError("There is nothing to draw: the table is empty, or has lost its draws.")
    if path is not None:
        save(main.figure, path)
    return main.figure


def save(figure: Figure, path: StrPath) -> None:
    """A figure of ours or of the user's own, as SVG, PDF or PNG."""
    format = figure_format(path)
    with atomic_path(path) as draft:
        if isinstance(figure, PaperFigure):
            draft.write_bytes(figure.to_bytes(format))
        else:
            figure.savefig(draft, format=format)


def main_figure(result: "Result") -> CaptionedFigure | None:
    with house_style():
        return next(iter(result.declaration.derive("figures", result) or ()), None)


def all_figures(result: "Result") -> list[CaptionedFigure]:
    with house_style():
        return list(result.declaration.derive("figures", result) or ())


def evidence(p: pd.Series) -> Floats:
    """−log10 p."""
    return np.asarray(0.0 - np.log10(np.maximum(p.to_numpy(dtype=float), np.finfo(float).tiny)))


def is_bound(table: pd.DataFrame, column: str) -> np.ndarray:
    return np.asarray(table.get(f"{column}_method", pd.Series("", table.index)) == "bound")


def name_rows(panel: Axes, names: Sequence[str]) -> None:
    panel.set_yticks(range(len(names)), names, parse_math=False)
    panel.set_ylim(max(len(names), 1) - 0.4, -0.6)
    panel.tick_params(axis="y", length=0)
    panel.spines["left"].set_visible(False)
    panel.grid(axis="y")


def scatter(
    panel: Axes, x: Floats, y: Floats, chosen: np.ndarray, colour: str, marker: str, label: str
) -> None:
    chosen = chosen & np.isfinite(x + y)
    if chosen.any():
        panel.scatter(
            x[chosen],
            y[chosen],
            34 if marker == "." else 16,
            colour,
            marker=marker,
            alpha=0.6 if marker == "." else 0.85,
            lw=0,
            label=f"{label} ({chosen.sum():,})",
            rasterized=chosen.sum() > _VECTOR_POINTS,
        )


# matplotlib ships it, and it has Latin, Greek and Cyrillic.
_BUNDLED = "DejaVu Sans"


def add_fallback_fonts(text: Text) -> None:
    """Add to the text's fonts installed ones that have its other letters."""
    families = list(text.get_fontfamily())
    fallbacks = {_font_with(letter) for letter in _foreign(text.get_text())} - {"", *families}
    if fallbacks:
        text.set_fontfamily([*families, *sorted(fallbacks)])


def undrawable(text: str) -> set[str]:
    """The letters that no installed font has."""
    return {letter for letter in _foreign(text) if not _font_with(letter)}


@functools.lru_cache(4096)
def text_width(text: str, size: float) -> float:
    """In points. A foreign letter counts as a square, whichever font will draw it."""
    foreign = _foreign(text)
    rest = "".join(letter for letter in text if letter not in foreign)
    width = text_to_path.get_text_width_height_descent(rest, FontProperties(size=size), False)[0]
    return float(width + size * (len(text) - len(rest)))


def _foreign(text: str) -> set[str]:
    if text.isascii():
        return set()
    known = _letters(font_manager.findfont(_BUNDLED))
    return {c for c in text if ord(c) not in known and unicodedata.category(c)[0] != "C"}


@functools.cache
def _font_with(letter: str) -> str:
    regular = [
        font
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
    ]
    for font in sorted(regular, key=lambda font: ("Sans" not in font.name, font.name)):
        if ord(letter) in _letters(font.fname):
            return font.name
    return ""


@functools.cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # matplotlib's list of fonts can outlive a font.
        return frozenset()
