"""The verdict and the legend, at the top of a network's description. The user's text follows."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from html import escape
from typing import NamedTuple

from santa_graphtool.errors import WARNING_PREFIX, count

from .annotation import Annotation
from .style import COLOUR_NAMES, grey_under, outline_on

_ASIDE = r'<div class="santa-aside">(?s:.*?)</div>|^SANTA check: .*\n*'
_DRAWN = r'<div class="santa">(?s:.*?)</div>|^SANTA: .* Legend: .*\n*'
_SIGN = "font-size:1.8em;line-height:0.5"
_CELL = 'style="padding:0 1.2em 0 0;text-align:left"'


def as_html(
    annotation: Annotation,
    earlier: object,
    nodes: Iterable[str],
    report: str | None,
    is_coloured: bool,
) -> str:
    """For CX2. The legend counts only `nodes`, and `report` is the report's address."""
    verdict = "<br>".join(map(escape, annotation.verdict.splitlines()))
    link = f' <a href="{escape(report)}" target="_blank">Open the full report</a>' if report else ""
    parts = [f"<p><b>SANTA:</b> {verdict}{link}</p>"]
    # The client's panel is a few lines high, and a warning below the legend is out of view.
    warnings = [note for note in annotation.notes if note.startswith(WARNING_PREFIX)]
    parts += [f"<p><b>{escape(each)}</b></p>" for each in warnings]
    if is_coloured:
        entries = (
            f'<span style="color:{colour};{_SIGN}">{sign}</span>&nbsp;{escape(text)}'
            if colour
            else escape(f"{sign}: {text}")
            for sign, colour, text in legend(annotation, nodes)
        )
        parts.append(f"<p>{' &emsp;'.join(entries)}</p>")
    if annotation.leaders:
        header, *rows = annotation.leaders
        lines = [_row("th", header), *(_row("td", row) for row in rows)]
        parts.append(f"<table><tbody>{''.join(lines)}</tbody></table>")
    if notes := [note for note in annotation.notes if note not in warnings]:
        parts.append(f"<p><small>{'<br>'.join(map(escape, notes))}</small></p>")
    kind = "santa" if annotation.is_drawn else "santa-aside"
    return f'<div class="{kind}">{"".join(parts)}</div>{cleared(annotation, earlier)}'


def as_text(annotation: Annotation, earlier: object, nodes: Iterable[str]) -> str:
    """For Desktop, whose tables show no markup."""
    verdict, kept = " ".join(annotation.verdict.split()), cleared(annotation, earlier)
    if not annotation.is_drawn:
        return f"SANTA check: {verdict}\n\n{kept}".strip()
    words = {"○": "an outline", "larger": "larger"}
    meanings = "; ".join(
        f"{words.get(sign) or COLOUR_NAMES.get(colour, colour)} for {text}"
        for sign, colour, text in legend(annotation, nodes)
    )
    return f"SANTA: {verdict} Legend: {' '.join(meanings.split())}.\n\n{kept}".strip()


class Entry(NamedTuple):
    sign: str
    colour: str
    text: str


def legend(
    annotation: Annotation,
    nodes: Iterable[str],
    defaults: Mapping[str, object] | None = None,
) -> list[Entry]:
    """It counts only `nodes`. `defaults` are the style's."""
    style, fills = annotation.style, annotation.node_columns[annotation.style.fill].values
    nodes = list(nodes)
    counts = Counter(map(fills.get, nodes))
    entries = [
        Entry("●", colour, f"{value} ({count(counts[value], 'node')})")
        for value, colour in style.colours.items()
        if counts[value]
    ]
    if style.grey_means:
        entries.append(Entry("●", grey_under(defaults or {}), style.grey_means))
    marks = annotation.node_columns[style.outline].values if style.outline else {}
    if any(map(marks.get, nodes)) and style.outline_means not in style.colours:
        entries.append(Entry("○", outline_on(None), style.outline_means))
    if style.has_sizes:
        entries.append(Entry("larger", "", f"a higher {style.score}"))
    return entries


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag} {_CELL}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def cleared(annotation: Annotation, earlier: object) -> str:
    """A description without what `annotation` outdates. One that is not drawn leaves the legend."""
    outdated = f"{_DRAWN}|{_ASIDE}" if annotation.is_drawn else _ASIDE
    return re.sub(outdated, "", earlier, flags=re.MULTILINE) if isinstance(earlier, str) else ""
