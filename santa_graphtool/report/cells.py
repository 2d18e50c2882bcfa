"""Values rounded for reading, the same way on a terminal, in a figure and on a page."""

import math
import re
from numbers import Integral, Real
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

# Control codes, which a terminal obeys and XML forbids, and marks that reorder text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_PROBABILITY = re.compile(r"[pq](_(?!.*(error|method|value)).+)?|term_[pq]|fdr")
_SHARE = re.compile(r"(rate|recall_100|gain)(_low|_high)?|level|power(_wide)?")


def printable(text: object) -> str:
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def shorten(text: object, width: int) -> str:
    shown = printable(text)
    return shown if len(shown) <= width else shown[: width - 1].rstrip() + "…"


def number(value: float) -> str:
    """Three significant digits, and all those before the point."""
    if math.isnan(value):
        return ""
    if value == 0:
        return "0"
    if 100 <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return _short_exponent(f"{value:#.3g}".rstrip("."))


def probability(value: float) -> str:
    if math.isnan(value):
        return ""
    if value in (0, 1):
        return f"{value:g}"
    if value < 0.001:
        return _short_exponent(f"{value:.1e}")
    # 0.0504 must not read as 0.05.
    return f"{value:#.3g}" if f"{value:.2g}" in ("0.05", "1") else f"{value:#.2g}"


def is_probability(name: str) -> bool:
    return bool(_PROBABILITY.fullmatch(str(name)))


def column_text(table: "pd.DataFrame", name: str) -> list[str]:
    """A column for display. A p-value that is only a bound, and its q-value, are marked '<'."""
    column = table[name]
    if column.dtype.kind == "f" and _SHARE.fullmatch(str(name)):
        digits = 2 if name.startswith("rate") else 1
        return ["" if math.isnan(value) else f"{value:.{digits}%}" for value in column]
    is_p = column.dtype.kind == "f" and is_probability(name)
    # Counts become floats where some are missing.
    if column.dtype.kind == "f" and not is_p and column.dropna().mod(1).eq(0).all():
        column = column.astype("Int64") if column.abs().max() < 1e7 else column
    cells = [
        "" if missing else probability(value) if is_p else _cell(value)
        for value, missing in zip(column.tolist(), column.isna(), strict=True)
    ]
    if is_p and (method := f"p{name[1:]}_method") in table:
        bounds = table[method] == "bound"
        return [f"<{cell}" if bound else cell for cell, bound in zip(cells, bounds, strict=True)]
    return cells


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}"
    return number(float(value)) if isinstance(value, Real) else printable(value)


def _short_exponent(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(\d)", r"e\1\2", text)
