"""Text on Desktop's canvas: the verdict, a legend and the names of groups, as annotations."""

import re
import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from santa_graphtool.errors import WARNING_PREFIX, Notes, count

from ..annotation import Annotation
from ..canvas_labels import LABEL_NAME, OURS, Label, labels_of
from ..description import legend
from ..names import column_name
from ..style import is_dark, outline_on
from .networks import OpenNetwork
from .views import Box, Drawing, fit

# Our annotations are known by their names, which are saved with the session.
_RESULT, _CHECK = OURS, "SANTA check: "
# Lengths are in font sizes. The network's longer side is so many, so text is legible in a fit view.
_FONTS_ACROSS = 38
_LINE, _LETTER = 1.25, 0.58
_LETTERS_A_LINE = 48
_MOST_LEGEND_LINES = 16
# Cytoscape's PDF export leaves out these signs, which would change what a legend says.
_IN_PDF = str.maketrans({"≤": "at most", "≥": "at least", "−": "-", "≈": "about"})


@dataclass(frozen=True)
class Text:
    """`x` and `y` are the top left corner, in the view's own units."""

    name: str
    lines: list[str]
    x: float
    y: float
    size: int
    colour: str
    is_bold: bool = False

    @property
    def box(self) -> Box:
        """An estimate, since only Cytoscape knows the font."""
        width = _LETTER * self.size * max(map(len, self.lines))
        return Box(self.x, self.y, self.x + width, self.y + _LINE * self.size * len(self.lines))

    def request(self) -> tuple[str, dict[str, object]]:
        look = {"fontSize": self.size, "fontStyle": "bold" if self.is_bold else "plain"}
        text = "\n".join(self.lines).translate(_IN_PDF)
        return "add text", {"text": text, "color": self.colour, **look}


@dataclass(frozen=True)
class Patch:
    """A legend's circle: a disc, or a ring if it has no `fill`."""

    name: str
    box: Box
    fill: str | None
    border: str
    border_width: float = 0.0

    def request(self) -> tuple[str, dict[str, object]]:
        size = {"type": "ELLIPSE", "width": self.box.width, "height": self.box.height}
        border = {"borderColor": self.border, "borderThickness": self.border_width}
        return "add shape", {**size, **border, **({"fillColor": self.fill} if self.fill else {})}


@dataclass(frozen=True)
class GroupName:
    label: Label

    @property
    def name(self) -> str:
        return LABEL_NAME + self.label.text

    @property
    def box(self) -> Box:
        return Box(0, 0, self.label.width, self.label.height).moved(self.label.left, self.label.top)

    def request(self) -> tuple[str, dict[str, object]]:
        label = self.label
        text = {"text": label.text, "fontSize": label.font_size, "color": "#000000"}
        frame = {"borderColor": label.colour, "borderThickness": label.font_size / 8}
        paper = {
            "width": label.width,
            "height": label.height,
            "fillColor": "#FFFFFF",
            "opacity": 88,
        }
        return "add bounded text", {**text, **frame, **paper}


Mark = Text | Patch | GroupName


def caption(
    network: OpenNetwork,
    drawing: Drawing,
    annotation: Annotation,
    keys: Mapping[str, int],
    defaults: Mapping[str, object],
) -> None:
    """Replace what an earlier run wrote on the canvas, and bring it all into view.

    `defaults` are those of the view's style.
    """
    outdated = (_RESULT, _CHECK) if annotation.is_drawn else (_CHECK,)
    kept = _remove(network, drawing.view, outdated)
    ink = "#FFFFFF" if is_dark(defaults.get("NETWORK_BACKGROUND_PAINT")) else "#000000"
    nodes = drawing.box
    size = max(round(max(nodes.width, nodes.height) / _FONTS_ACROSS), 10)
    taken = Box.around([nodes, *(each for name, each in kept if not name.startswith(_RESULT))])
    marks: list[Mark] = []
    if annotation.is_drawn:
        at = {node: drawing.points[key] for node, key in keys.items() if key in drawing.points}
        marks += map(GroupName, labels_of(annotation, at))
        right = Box.around([taken, *(each.box for each in marks)]).right
        # A long text gets a smaller font, or it would shrink the network in a fit view.
        *_, last = panel(annotation, keys, defaults, 0, 0, size, ink)
        room = max(nodes.height, 0.75 * nodes.width)
        size = max(round(size * min(room / last.box.bottom, 1)), 6)
        marks += panel(annotation, keys, defaults, right + 2 * size, taken.top, size, ink)
    else:
        lines = _wrapped(f"SANTA check: {annotation.verdict}", 60)
        marks.append(Text(f"{_CHECK}verdict", lines, nodes.left, taken.bottom + size, size, ink))
    if not all(_add(network, drawing.view, mark) for mark in marks):
        Notes().warn(
            f"Cytoscape did not draw the verdict and the legend on {network.name!r}. They are in "
            "the column 'description' of its network table."
        )
    corners = (Box(0, 0, 0, 0).moved(each.box.left, each.box.top) for each in marks)
    fit(network, drawing.view, Box.around(corners))


def panel(
    annotation: Annotation,
    nodes: Iterable[str],
    defaults: Mapping[str, object],
    x: float,
    y: float,
    size: int,
    ink: str,
) -> Iterator[Text | Patch]:
    def paragraph(name: str, text: str, indent: float = 0, is_bold: bool = False) -> Text:
        nonlocal y
        lines = _wrapped(text, _LETTERS_A_LINE - round(indent / _LETTER))
        made = Text(_RESULT + name, lines, x + indent * size, y, size, ink, is_bold)
        y = made.box.bottom + 0.2 * size
        return made

    title = f"SANTA ({annotation.label})" if annotation.label else "SANTA"
    yield paragraph("title", title, is_bold=True)
    for number, line in enumerate(annotation.verdict.splitlines(), 1):
        yield paragraph(f"verdict {number}", line)
        y += 0.3 * size
    if warnings := sum(note.startswith(WARNING_PREFIX) for note in annotation.notes):
        column = column_name("warnings", annotation.label)
        text = f"{count(warnings, 'warning')}: see {column} in the network table."
        yield paragraph("warnings", text, is_bold=True)
    if not annotation.is_drawn:
        return
    y += 0.6 * size
    entries = legend(annotation, nodes, defaults)
    fills = [each for each in entries if each.text.startswith(tuple(annotation.modules))]
    if len(left_out := fills[_MOST_LEGEND_LINES:]) < 2:
        left_out = []
    for number, entry in enumerate((each for each in entries if each not in left_out), 1):
        name, box = f"{_RESULT}sign {number}", Box(x, y + 0.1 * size, x + size, y + 1.1 * size)
        if entry.sign == "●":
            yield Patch(name, box, entry.colour, entry.colour)
        elif entry.sign == "○":
            ring = outline_on(defaults.get("NETWORK_BACKGROUND_PAINT"))
            yield Patch(name, box, None, ring, size / 6)
        text = entry.text if entry.colour else f"{entry.sign}: {entry.text}"
        yield paragraph(f"legend {number}", text, 1.6)
    if left_out:
        text = f"{len(left_out):,} more are named in {annotation.style.fill}."
        yield paragraph("legend, more", text, 1.6)


def _plain(text: str) -> str:
    """A saved session loses any text that has a = or a | in it."""
    text = text.replace("<=", "≤").replace(">=", "≥").replace("|", "¦")
    return re.sub(r" *=+ *", ": ", text)


def _wrapped(text: str, width: int) -> list[str]:
    paragraphs = _plain(text).splitlines()
    lines = [
        line for each in paragraphs for line in textwrap.wrap(each, width, break_on_hyphens=False)
    ]
    return lines or [" "]


def _add(network: OpenNetwork, view: int, mark: Mark) -> bool:
    """A view that is not yet on screen takes nothing, and answers with an empty success."""
    verb, arguments = mark.request()
    arguments |= {"view": f"SUID:{view}", "newName": mark.name}
    arguments |= {"x": mark.box.left, "y": mark.box.top}
    for pause in (0, 0.2, 0.5, 1, 2, 4):
        time.sleep(pause)
        if network.rest.command(f"annotation/{verb}", **{k: str(v) for k, v in arguments.items()}):
            return True
    return False


def _remove(network: OpenNetwork, view: int, names: tuple[str, ...]) -> list[tuple[str, Box]]:
    """Remove the annotations whose names begin so. Returns the name and place of each other one."""
    # A cloned network shares its annotations' ids, so a request may remove the twin first.
    for _ in range(5):
        found = network.rest.command("annotation/list", view=f"SUID:{view}") or []
        ours = [each for each in found if each.get("name", "").startswith(names)]
        if not ours:
            break
        for each in ours:
            network.rest.command("annotation/delete", uuidOrName=each["uuid"])
    return [
        (each.get("name", ""), _box(each)) for each in found if "x" in each and each not in ours
    ]


def _box(found: Mapping[str, str]) -> Box:
    x, y = float(found["x"]), float(found["y"])
    if "width" in found:
        return Box(x, y, x + float(found["width"]), y + float(found["height"]))
    lines = found.get("text", "").split("\\n")
    return Text("", lines, x, y, int(found.get("fontSize", 0)), "").box
