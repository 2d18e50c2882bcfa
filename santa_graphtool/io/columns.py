"""Named columns: what a file's table and an object's attributes have in common."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd

from .._types import Array, Floats
from ..errors import SantaError, unknown
from ..model.network import as_id
from .cells import is_missing, mostly_numbers, parse_numbers

Column = str | int
"""A name, or a position from 0. A user's '3' is the column of that name, or else the third."""
Pair = tuple[int, int]
"""The positions of two columns, one for each end of an edge."""

_SAMPLE = 200
MAX_ATTRIBUTE_CELLS = 50_000_000


class Columns(Protocol):
    """Named columns of one length: a `Table` of text, or the `Attributes` of nodes or edges."""

    name: str
    unit: str
    """What a row is called in messages: 'line 12' or 'edge 12'."""
    lines: Any
    """The number that messages give each row: an array or a range."""
    columns: list[str]
    header: list[str] | None
    """The names as written, '' above R's row names; None if no row of names was read."""

    def position(self, column: Column) -> int: ...
    def text(self, column: Column) -> Array: ...
    def ids(self, column: Column) -> Array: ...
    def numbers(self, column: Column) -> Floats: ...
    def is_numeric(self, column: Column) -> bool: ...
    def take(self, rows: Array) -> Self: ...

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, cause: str, row: int | None = None) -> SantaError:
        """An error that names the source and, given a position among the rows, that row."""
        place = "" if row is None else f", {self.unit} {self.lines[row]}"
        return SantaError(f"{self.name}{place}: {cause}")

    def find(self, *names: str) -> int | None:
        """The position of the first of these names that is a column, in any letter case."""
        return find_column(self.columns, names)

    def head(self, rows: int) -> Self:
        return self.take(np.arange(min(len(self), rows)))

    def sample(self, column: Column) -> list[str]:
        """Cells from all along the column, without the missing ones."""
        cells = self.text(column)
        spread = cells[:: len(cells) // (100 * _SAMPLE) + 1]
        if len(filled := spread[spread != ""]) < _SAMPLE:
            filled = cells[cells != ""]
        return [cell for cell in filled[:: len(filled) // _SAMPLE + 1] if not is_missing(cell)]


def find_column(columns: Sequence[str], names: Sequence[str]) -> int | None:
    folded = [column.lstrip("#").strip().lower() for column in columns]
    for name in names:
        if name in columns:
            return columns.index(name)
        if (plain := name.lstrip("#").strip().lower()) in folded:
            return folded.index(plain)
    return None


def without_abs(name: str, columns: Sequence[str] = ()) -> str:
    """The column inside a rule's abs(cor) or |cor|, unless a column is called just that."""
    found = re.fullmatch(r"(?i)abs\s*\((.+)\)|\|(.+)\|", name)
    if found is None or find_column(columns, [name]) is not None:
        return name
    return (found[1] or found[2]).strip()


@dataclass(frozen=True, eq=False, repr=False)
class Attributes(Columns):
    """Columns that did not come from a text table, with the same methods as a `Table`."""

    name: str
    unit: str
    arrays: Mapping[str, Array]
    lines: Any
    header: list[str] | None = None
    """Given for a DataFrame of genes, which is read the way a file's table is."""

    @classmethod
    def of(cls, name: str, unit: str, arrays: Mapping[Any, Any], size: int) -> "Attributes":
        columns = {str(key): as_array(values) for key, values in arrays.items()}
        for key, values in columns.items():
            if len(values) != size:
                raise SantaError(
                    f"{name}: {key!r} has {len(values):,} values for {size:,} {unit}s."
                )
        return cls(name, unit, columns, range(1, size + 1))

    @classmethod
    def of_records(cls, name: str, unit: str, records: Sequence[Mapping[Any, Any]]) -> "Attributes":
        keys = dict.fromkeys(key for record in records for key in record)
        require_few_attributes(name, len(keys) * len(records))
        arrays = {key: [record.get(key) for record in records] for key in keys}
        return cls.of(name, unit, arrays, len(records))

    @cached_property
    def columns(self) -> list[str]:  # type: ignore[override]
        return list(self.arrays)

    def position(self, column: Column) -> int:
        found = self.find(column) if isinstance(column, str) else column
        if found is None:
            raise unknown("column", column, self.columns, self.name)
        if isinstance(column, str) and (self.header or []).count(column) > 1:
            raise self.error(f"several columns are called {column!r}. Rename them.")
        return found

    def values(self, column: Column) -> Array:
        return self.arrays[self.columns[self.position(column)]]

    def text(self, column: Column) -> Array:
        texts = vars(self).setdefault("_texts", {})
        if (place := self.position(column)) not in texts:
            values, codes = self.values(place), slice(None)
            if values.dtype.kind != "O":
                values, codes = np.unique(values, return_inverse=True)  # type: ignore[assignment]
            texts[place] = as_array([as_text(value) for value in values.tolist()])[codes]
        return np.asarray(texts[place])

    ids = text

    def numbers(self, column: Column) -> Floats:
        if (values := self.values(column)).dtype.kind in "biuf":
            return values.astype(np.float64)
        name = self.columns[self.position(column)]
        return parse_numbers(
            self.text(column), lambda row, cause: self.error(f"in column {name!r}, {cause}", row)
        )

    def is_numeric(self, column: Column) -> bool:
        if (values := self.values(column)).dtype.kind != "O":
            return values.dtype.kind in "iuf"
        return mostly_numbers(map(as_text, values[:: len(values) // 1000 + 1]), share=0.6)

    def take(self, rows: Array) -> Self:
        lines = self.lines
        if isinstance(lines, range):
            lines = np.arange(lines.start, lines.stop, dtype=np.int32)
        return replace(self, arrays={k: v[rows] for k, v in self.arrays.items()}, lines=lines[rows])


def require_few_attributes(name: str, cells: int) -> None:
    if cells > MAX_ATTRIBUTE_CELLS:
        raise SantaError(
            f"{name}: its attributes fill more than {MAX_ATTRIBUTE_CELLS:,} cells, the limit. "
            "Export fewer columns."
        )


def as_array(values: Any) -> Array:
    """One dimension: of numbers if NumPy holds them as such already, else of objects."""
    if isinstance(getattr(values, "dtype", None), np.dtype) and values.ndim == 1:  # noqa: SIM102
        if values.dtype.kind in "biufO":
            return np.asarray(values)
    return np.fromiter(values, dtype=object)


def as_text(value: object) -> str:
    """'' for a missing value; a list's items joined by '|'. Floats read back exactly."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | np.ndarray):
        return "|".join(as_text(item) for item in value if not isinstance(item, list | dict))
    is_nan = isinstance(value, float | np.floating) and value != value
    if value is None or value is pd.NA or is_nan:
        return ""
    return str(value).lower() if isinstance(value, bool | np.bool_) else as_id(value)


def text_frame(columns: Columns) -> pd.DataFrame:
    texts = {name: columns.text(index) for index, name in enumerate(columns.columns)}
    return pd.DataFrame(texts, index=range(len(columns)), dtype=object)


def typed(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    """A column of text as floats or booleans where it is that throughout, with blanks missing."""
    distinct = [cell for cell in cells.unique() if not is_missing(cell)]
    if distinct and all(cell.lower() in ("true", "false") for cell in distinct):
        flags = cells.str.lower().map({"true": True, "false": False})
        return flags.astype(bool if flags.notna().all() else object)
    has_padded_ids = any(cell[0] == "0" and cell[1:2].isdigit() for cell in distinct)
    if mostly_numbers(distinct[:20], share=1) and not has_padded_ids:
        with suppress(SantaError):
            return pd.Series(parse_numbers(cells, lambda *_: SantaError()), index=cells.index)
    return cells.where(cells != "")
