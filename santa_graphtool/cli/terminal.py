"""Tables for a person at a terminal."""

from typing import TYPE_CHECKING

from ..report.cells import column_text, printable
from ..report.glossary import Glossary, names_first

if TYPE_CHECKING:
    import pandas as pd

    from ..framework.result import Result

_ROWS, _SIDE_ROWS = 30, 10
_GAP = 2
# Prose may be cut short to fit. Names and numbers never are.
_PROSE = {
    "driver_labels",
    "core",
    "core_labels",
    "member_labels",
    "term_description",
    "description",
    "nearest_hits",
    "nearest_labels",
    "drivers",
    "members",
    "note",
}
_PROSE_WIDTH = 22
_NAME_WIDTH = 30


def show_result(result: "Result") -> None:
    """Its tables, and then its verdict. One that is made of several shows each in turn."""
    from ..report.inputs import coverage

    rows = None if result.provenance["parameters"].get("top") else _ROWS
    for question, part, tables in result.sections():
        if question:
            show_verdict(question)
        for title, _, table, glossary in tables:
            is_brief = not title or result.declaration.side_table(title).is_summary
            if not question or (len(table) and is_brief):
                most = _SIDE_ROWS if question or title else rows
                show_table(table, glossary=glossary, rows=most, title=title)
        show_verdict(part.verdict, bold=not question)
    if lines := coverage(result.provenance, result.weights):
        show_verdict("\n".join(lines), bold=False)


def show_table(
    table: "pd.DataFrame",
    *,
    glossary: Glossary | None = None,
    rows: int | None = None,
    title: str = "",
) -> None:
    """Print the first `rows` rows, with as many of an analysis's main columns as fit."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(markup=False, emoji=False, highlight=False)
    shown = table if rows is None else table.head(rows)
    cells = {
        name: column_text(shown, name) for name in (glossary or Glossary()).main_columns(table)
    }
    natural = {name: max(map(cell_len, [printable(name), *cells[name]])) for name in cells}
    widths = _fit(natural, console.width, may_drop=glossary is not None)
    names = names_first(table, list(widths))

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, _GAP - 1, 0, 0))
    for name in names:
        grid.add_column(
            Text(printable(name)),
            justify="right" if table[name].dtype.kind in "iuf" else "left",
            max_width=widths[name],
            no_wrap=name in _PROSE or table[name].dtype.kind in "iuf",
            overflow="ellipsis" if name in _PROSE else "fold",
        )
    for row in zip(*(cells[name] for name in names), strict=True):
        grid.add_row(*map(Text, row))
    if title:
        console.print(Text(f"\n{printable(title)}", style="bold"))
    console.print(grid)
    parts = [(len(shown), len(table), "rows"), (len(names), table.shape[1], "columns")]
    if cut := [f"{some:,} of {total:,} {what}" for some, total, what in parts if some < total]:
        console.print(Text(f"Showing {' and '.join(cut)}; -o FILE saves all.", style="dim"))


def show_verdict(verdict: str, *, bold: bool = True) -> None:
    from rich.console import Console
    from rich.text import Text

    lines = ["", *map(printable, verdict.split("\n"))]
    Console().print(Text("\n".join(lines), style="bold" if bold else ""))


def _fit(natural: dict[str, int], available: int, *, may_drop: bool) -> dict[str, int]:
    """Widths for the columns that fit, taken in order; text shares out the room that is left."""
    widths: dict[str, int] = {}
    room = available + _GAP
    for name, width in natural.items():
        least = min(width, _PROSE_WIDTH if name in _PROSE else _NAME_WIDTH)
        if least + _GAP <= room or not may_drop or len(widths) < 2:
            widths[name] = least
            room -= least + _GAP
    for name in widths:
        more = max(0, min(room, natural[name] - widths[name]))
        widths[name] += more
        room -= more
    return widths
