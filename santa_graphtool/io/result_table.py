"""Tables as TSV, CSV and JSON, and the formats that a file's name asks for."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._files import StrPath
from ..errors import SantaError, require_choice
from ..messages import Advice, option

if TYPE_CHECKING:
    import pandas as pd

TABLE_FORMATS = ("tsv", "csv", "json")
# Text under one of these names would not open in the program that the name calls up.
_OTHER_SUFFIXES = {"xlsx", "xls", "ods", "parquet", "html", "pdf", "png", "svg", "cx2", "zip"}
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")
_BREAKERS = "\0\t\n\v\f\r\x1c\x1d\x1e\x85\u2028\u2029"
_ROW_BREAKERS = str.maketrans({c: ascii(c)[1:-1] for c in _BREAKERS})
# All that `_cell` could change, in cells that each follow a semicolon.
_NEEDS_CARE = re.compile(f'[",{_BREAKERS}]|;(?:{_FORMULA.pattern})')
_TYPES = {"b": "boolean", "i": "integer", "u": "integer", "f": "number"}


def table_format(path: StrPath | None, format: str | None = None) -> str:
    """The format asked for, else the one that the file's suffix names, else TSV."""
    if format is not None:
        require_choice("table format", format, TABLE_FORMATS)
        return format
    suffix = Path(str(path or "").lower().removesuffix(".gz")).suffix[1:]
    if suffix in _OTHER_SUFFIXES:
        raise SantaError(
            f"Cannot write a table as .{suffix}. End {path} in .tsv, .csv (for spreadsheets) or "
            ".json.",
            Advice("Figures come from {}, and pages from {}.", option("plot"), option("report")),
        )
    return suffix if suffix in TABLE_FORMATS else "tsv"


def figure_format(path: StrPath) -> str:
    suffix = Path(path).suffix.lower()[1:]
    if suffix not in ("svg", "pdf", "png"):
        raise SantaError(f"Cannot tell how to draw {path}. End its name in .svg, .pdf or .png.")
    return suffix


def delimited_text(table: "pd.DataFrame", format: str) -> str:
    """TSV or CSV, with every digit that the numbers have.

    Long tables repeat most of their values, so each distinct one is written out only once. `csv`
    would look at every letter of every cell again, and double the time.
    """
    separator = "," if format == "csv" else "\t"
    columns = ([_cell(str(name), separator), *_cells(c, separator)] for name, c in table.items())
    rows = map(separator.join, zip(*columns, strict=True))
    # A row of one empty cell must not be a blank line.
    return "\n".join(row or '""' for row in rows) + "\n"


def _cells(column: "pd.Series", separator: str) -> list[str]:
    if column.dtype == object and not all(isinstance(each, str) for each in column.tolist()):
        return ["" if v is None else _cell(v, separator) for [v] in _rows(column.to_frame())]
    codes, distinct = column.factorize()
    texts = list(map(str, values := distinct.tolist()))
    if distinct.dtype.kind not in "biuf" and _NEEDS_CARE.search(";".join(["", *texts])):
        texts = [_cell(each, separator) for each in values]
    return list(map([*texts, ""].__getitem__, codes.tolist()))


def _cell(value: object, separator: str) -> str:
    text = str(value)
    if isinstance(value, str):
        is_formula = (
            separator == "," and _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text)
        )
        text = "'" * bool(is_formula) + text
    # Escaped, not quoted, so that a line is a row for cut, awk and sort as well.
    text = text.translate(_ROW_BREAKERS)
    return '"{}"'.format(text.replace('"', '""')) if separator in text or '"' in text else text


def _rows(table: "pd.DataFrame") -> list[list[Any]]:
    """Plain Python values, None where missing. Python prints a float so that it reads back."""
    rows: list[list[Any]] = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return rows


def json_table(table: "pd.DataFrame") -> dict[str, Any]:
    columns = {str(name): _TYPES.get(kind.kind, "text") for name, kind in table.dtypes.items()}
    rows = [dict(zip(columns, map(json_value, row), strict=True)) for row in _rows(table)]
    return {"columns": columns, "rows": rows}


def json_value(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null, and text that float() reads."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(key): json_value(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(each) for each in value]
    if hasattr(value, "tolist"):
        return json_value(value.tolist())
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def from_json_table(stored: Mapping[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    def column(name: str, kind: str) -> "pd.Series":
        values = [row[name] for row in stored["rows"]]
        if kind == "number":
            return pd.Series([math.nan if v is None else float(v) for v in values], dtype=float)
        plain, with_gaps = {"integer": ("int64", "Int64"), "boolean": ("bool", "boolean")}.get(
            kind, (None, None)
        )
        return pd.Series(values, dtype=with_gaps if None in values else plain)

    return pd.DataFrame({name: column(name, kind) for name, kind in stored["columns"].items()})
