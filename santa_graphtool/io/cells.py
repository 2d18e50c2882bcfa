"""What the text of a cell means: a number, a missing value or an id."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._types import Array, Floats
from ..errors import SantaError

# In lower case. These are missing only where a number is expected: a gene may be called NA.
MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "nil", "missing", "<na>"}
    | {"nd", "n.d.", "n/d", "-", "--", "---", "–", "—", ".", "?", "\\n", "(blank)", "#na", "#nv"}
    | {"#n/a", "#value!", "#div/0!", "#num!", "#null!", "#ref!", "#name?", "na_real_"}
)

_MANY_CELLS = 20_000
BOUND_SIGNS = "<>≤≥= "
_AS_WRITTEN = MISSING | {spelling.upper() for spelling in MISSING}

QUOTED = r'"((?:[^"\\]|""|\\"(?![\t;,| ]|$)|\\)*+)"'
_WORD = re.compile(rf"{QUOTED}(?=\s|$)|(\S+)")
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_POINT = re.compile(rf"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+){_EXPONENT}|(?i:inf|infinity))", re.ASCII)
_COMMA = re.compile(rf"[+-]?\d*,\d+{_EXPONENT}", re.ASCII)
_GROUPED_POINT = re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?", re.ASCII)
_GROUPED_COMMA = re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?", re.ASCII)
_GROUP_SPACE = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
_WHOLE = re.compile(r"(0|[1-9]\d*)[.,]0+", re.ASCII)
_FRACTION = re.compile(r"\d+[.,]\d+", re.ASCII)
_CYTOSCAPE_FORMULA = re.compile(r"=.*\$[{\w]")
_GUARDED = re.compile(r"""="(.*)"|'([=+\-@].*)""")


def split_line(line: str, separator: str) -> list[str]:
    """One line's cells. A quote that does not enclose a whole cell is ordinary text."""
    if '"' not in line:
        if separator == " ":
            return line.split()
        return [cell.strip() for cell in (line.split(separator) if separator else [line])]
    if separator == " ":
        found = _WORD.findall(line)
    else:
        end = re.escape(separator or "\n")
        found = re.findall(rf" *+{QUOTED} *+{end}|([^{end}]*+){end}", line + (separator or "\n"))
    return [
        (quoted.replace('""', '"').replace('\\"', '"') or bare).strip() for quoted, bare in found
    ]


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def trimmed(cells: list[str], padding: Collection[str] = ("",)) -> list[str]:
    """Without the cells that pad its end."""
    end = len(cells)
    while end and cells[end - 1] in padding:
        end -= 1
    return cells[:end]


def counts_up(cells: Sequence[str] | Array, starts: Iterable[int] = (0, 1)) -> bool:
    """Whether the cells are 1, 2, 3, ... as R numbers its rows, or 0, 1, 2, ... as pandas does."""
    return any(all(c == str(n) for n, c in enumerate(cells, start)) for start in starts)


def id_pattern(cell: str) -> str:
    """What ids of one kind share: YAL002W and YAL013W both give YAL0W."""
    return re.sub(r"\d+", "0", cell)


def is_number(cell: str) -> bool:
    """Whether the text is a number, with a decimal point or a decimal comma."""
    return bool(_POINT.fullmatch(cell) or _marks(_plain(cell)))


def mostly_numbers(cells: Iterable[str], share: float = 0.9) -> bool:
    """Whether there are numbers, and they make up this share of what is not missing.

    Bounds such as <0.001 and Cytoscape's formulas count too, so that their column is not
    taken for text.
    """
    filled = (cell for cell in cells if not is_missing(cell))
    found = [is_number(c) or is_bound(c) or bool(_CYTOSCAPE_FORMULA.match(c)) for c in filled]
    return bool(found) and sum(found) >= share * len(found)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """'.' or ',', from the first of these cells that can be read in only one way."""
    return next((marks for cell in cells if len(marks := _marks(_plain(cell))) == 1), None)


def distinct_cells(cells: Array) -> tuple[Array, Array]:
    """As `pandas.factorize`, and quicker where equal cells are one object, as in a large table.

    Examples
    --------
    >>> codes, distinct = distinct_cells(np.array(["b", "a", "b"], dtype=object))
    >>> codes.tolist(), distinct.tolist()
    ([0, 1, 0], ['b', 'a'])
    """
    objects, one_of_each = distinct_objects(cells)
    codes, distinct = pd.factorize(one_of_each)
    return codes[objects], distinct


def distinct_objects(cells: Array) -> tuple[Array, Array]:
    """Codes and values by address, which is quicker to compare than text."""
    codes, addresses = pd.factorize(np.frombuffer(cells.tobytes(), dtype=np.intp))
    places = np.empty(len(addresses), dtype=np.intp)
    places[codes] = np.arange(cells.size)
    return codes, cells.flat[places]


def parse_numbers(
    cells: Any,
    error: Callable[[int, str], SantaError],
    mark_elsewhere: Callable[[], str | None] = lambda: None,
) -> Floats:
    """Exact floats, NaN where missing. `error(position, cause)` makes the error for a bad cell.

    The decimal mark is found from the cells. If they fit either mark, as 1,234 does,
    `mark_elsewhere` is asked.
    """
    cells = np.asarray(cells, dtype=object)
    if len(cells) > _MANY_CELLS and 2 * len({*map(id, cells[-_MANY_CELLS:])}) < _MANY_CELLS:
        rows, repeated = distinct_cells(cells)
        if len(repeated) < len(cells) / 2:
            return parse_numbers(
                repeated, lambda at, cause: error(int(np.argmax(rows == at)), cause), mark_elsewhere
            )[rows]
    # float() also takes 1_000, which is not a number in a data file.
    if "_" not in (joined := "".join(cells)) and not (
        "." in joined and _are_thousands(cells, mark_elsewhere)
    ):
        with suppress(ValueError):
            return np.asarray(cells, dtype=np.float64)
        with suppress(ValueError):
            return np.array([np.nan if c in _AS_WRITTEN else float(c) for c in cells.tolist()])
    codes, distinct = pd.factorize(cells)
    texts = ["nan" if is_missing(cell) else _plain(cell) for cell in distinct]
    mark = decimal_mark(texts) or mark_elsewhere()
    values = np.empty(len(texts))
    for index, text in enumerate(texts):
        marks = ".," if text == "nan" else _marks(text)
        if not marks:
            cause = _why_no_number(distinct[index])
        elif mark is None and "," in text:
            cause = "may have a decimal comma or a thousands separator. Save it with neither."
        elif mark is not None and mark not in marks:
            cause = f"does not fit the other numbers, whose decimal mark is {mark!r}. Use one mark."
        else:
            point = text.replace(".", "").replace(",", ".") if mark == "," else text
            values[index] = float(point.replace(",", ""))
            continue
        raise error(int(np.argmax(codes == index)), f"{distinct[index][:60]!r} {cause}")
    return np.asarray(values[codes])


def _why_no_number(cell: str) -> str:
    if cell.startswith("="):
        return (
            "is a formula, and the file does not hold its result. In Cytoscape or the "
            "spreadsheet, export the table as values."
        )
    if is_bound(cell):
        # An empty cell would drop the very rows that are most significant.
        bound = cell.lstrip(BOUND_SIGNS)
        return (
            "is a bound, not a number. Use the exact values if you have them. Otherwise remove "
            f"the sign from all such cells, so that this one counts as {bound[:60]}."
        )
    return "is not a number. Correct it, or leave it empty."


def is_bound(cell: str) -> bool:
    """Whether it is such as <0.001."""
    return cell.startswith(tuple("<>≤≥")) and is_number(cell.lstrip(BOUND_SIGNS))


def _are_thousands(cells: Array, mark_elsewhere: Callable[[], str | None]) -> bool:
    """Whether the point in 1.912 groups digits: only where the file's decimal mark is a comma."""
    return (
        all(_GROUPED_COMMA.fullmatch(cell) for cell in cells if "." in cell)
        and mark_elsewhere() == ","
    )


def clean_ids(cells: Any) -> Array:
    """Ids as written (007, NA, 1e5), but for what a spreadsheet adds: 7157.0 and ="007".

    Among ids such as 1.0 and 1.1, the '.0' is part of the name and stays.
    """
    cells = np.asarray(cells, dtype=object)
    joined = "\n".join(cells.ravel())
    if not any(sign in joined for sign in (".0", ",0", '="', "'")):
        return np.asarray(cells)
    codes, distinct = pd.factorize(cells.ravel())
    names = [(m[1] or m[2] or "") if (m := _GUARDED.fullmatch(c)) else c for c in distinct]
    if all(_WHOLE.fullmatch(name) for name in names if _FRACTION.fullmatch(name)):
        names = [m[1] if (m := _WHOLE.fullmatch(name)) else name for name in names]
    return np.asarray(np.array(names, dtype=object)[codes].reshape(cells.shape))


def _plain(cell: str) -> str:
    return _GROUP_SPACE.sub("", cell.replace("−", "-").replace("–", "-"))


def _marks(text: str) -> str:
    """The decimal marks under which the text is a number."""
    if _POINT.fullmatch(text):
        return ".," if "." not in text or _GROUPED_COMMA.fullmatch(text) else "."
    point = "." if _GROUPED_POINT.fullmatch(text) else ""
    return point + ("," if _COMMA.fullmatch(text) or _GROUPED_COMMA.fullmatch(text) else "")
