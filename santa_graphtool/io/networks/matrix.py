"""Adjacency matrices: a cell that is neither 0 nor blank is an edge."""

import re

import numpy as np
import pandas as pd

from ..._types import Array
from ...errors import Notes, some
from ...messages import Advice, option, sentences
from ..cells import clean_ids, counts_up, is_missing, is_number, parse_numbers
from ..columns import Attributes, as_array
from ..registry import NETWORKS, Document, Evidence
from ..table import Table
from .raw import RawNetwork

VALUE = "value"
_AS_MATRIX = option("input_format", "matrix")
_FLAGS = {"TRUE": "1", "True": "1", "true": "1", "FALSE": "0", "False": "0", "false": "0"}


def _is_matrix(document: Document) -> bool:
    """Whether the columns are named as the rows are, or the table is a square of numbers."""
    table = document.table.without_total_column()
    height, width = table.cells.shape
    if any(document.ends) or height < 2 or width < 3:
        return False
    corner = table.cells[1:30, 1:30].ravel()
    if sum(is_number(c) or is_missing(c) or c in _FLAGS for c in corner) < 0.9 * len(corner):
        return False
    if _names_on_one_side(table) is not None:
        return True
    names = table.header or table.cells[0]
    rows = {_mangled(name) for name in clean_ids(table.text(0)[table.header is None :])}
    columns = {_mangled(name) for name in clean_ids(as_array(names[1:]))}
    if len(rows & columns) > max(len(columns) / 2, 1) and len(columns) == width - 1:
        return table.header is not None or width == height
    if height != width or not table.is_numeric(0):
        return False
    return width > 5 or bool((table.cells == table.cells.T).all())


@NETWORKS.register(
    "matrix", detect=_is_matrix, evidence=Evidence.CELLS, synonyms=["adjacency", "adjacency-matrix"]
)
def read_matrix(document: Document, notes: Notes) -> RawNetwork:
    """Naming the format lets rows and columns be different nodes, or have no names."""
    asked = document.input_format is not None
    rows, columns, table, first = _names(document.table.without_total_column(), notes, asked)
    for names, what in ((rows, "rows"), (columns, "columns")):
        if (twice := pd.Index(names).duplicated() | (names == "")).any():
            raise table.error(f"the {what} need distinct names, unlike {some(names[twice], 3)}.")
    by_mangled = {_mangled(name): name for name in rows}
    if len(by_mangled) == len(rows):  # undo R's X7157 and HLA.A in the header
        columns = as_array([by_mangled.get(_mangled(name), name) for name in columns])
    if set(rows) != set(columns) and not asked:
        cause = f"the matrix's rows and columns differ ({some(sorted({*rows} ^ {*columns}), 3)})."
        advice = Advice("Or give {} to read it as it is.", _AS_MATRIX)
        raise table.error(sentences(cause, "Correct them.", advice))
    cells = table.cells[:, first:]
    at_row, at_column = np.nonzero((cells != "0") & (cells != ""))
    values = parse_numbers(
        [_FLAGS.get(cell, cell) for cell in cells[at_row, at_column]],
        lambda at, cause: table.error(f"under {columns[at_column[at]]!r}, {cause}", at_row[at]),
        lambda: table.decimal_mark(cells[at_row, at_column]),
    )
    keep = ~np.isnan(values) & (values != 0)
    codes, ids = pd.factorize(np.concatenate([rows, columns]))
    ends = np.column_stack([codes[at_row], codes[len(rows) + at_column]])[keep]
    if len(ids) > 10 and len(ends) > 0.9 * len(ids) * (len(ids) - 1):
        advice = Advice("To keep only the strong edges, give {}.", option("min_edge_score"))
        notes.add(f"{table.name}: nearly every pair is joined.", advice)
    edges = Attributes(table.name, "line", {VALUE: values[keep]}, table.lines[at_row[keep]])
    return RawNetwork("matrix", ids, ends, edges, rows=len(table), score_column=VALUE)


def _names(table: Table, notes: Notes, asked: bool) -> tuple[Array, Array, Table, int]:
    """Row names, column names, the rows of values, and the first column of values."""
    height, width = table.cells.shape
    if (names := _names_on_one_side(table)) is not None:
        return names, names, table, 1
    if table.header is not None:
        names = clean_ids(as_array(table.header))
        row_names = table.ids(0)
        named_alike = {*map(_mangled, row_names)} == {*map(_mangled, names[1:])}
        if height == width and names[0] and table.is_numeric(0) and not named_alike:
            return names, names, table, 0
        return row_names, names[1:], table, 1
    top, side = clean_ids(table.cells[0, 1:]), table.ids(0)[1:]
    is_named = len({*top}) == len(top) and {*top} == {*side} and "0" not in top[1:]
    if is_named or not table.is_numeric(0):
        return side, top, table.take(np.arange(1, height)), 1
    if not asked or height != width:
        raise table.error(
            sentences(
                "it looks like a matrix without names. Add them as the first row and column.",
                Advice("Or give {} to number a square matrix's nodes from 1.", _AS_MATRIX),
                Advice("If it lists edges, give {}.", option("input_format", "edge-list")),
            )
        )
    notes.add(f"{table.name}: the matrix has no names, so its nodes are numbered from 1.")
    numbers = as_array([str(number) for number in range(1, width + 1)])
    return numbers, numbers, table, 0


def _names_on_one_side(table: Table) -> Array | None:
    """The names of a symmetric matrix that has row numbers, or no header, on its other side."""
    values = table.cells[:, 1:]
    if len(values) < 3 or values.shape[0] != values.shape[1] or (values != values.T).any():
        return None
    if table.header is None:
        return table.ids(0)
    names, side = clean_ids(as_array(table.header[1:])), table.text(0).tolist()
    return names if counts_up(side) and {*map(_mangled, side)} != {*map(_mangled, names)} else None


def _mangled(name: str) -> str:
    """The name as R's make.names writes it."""
    return re.sub(r"[^\w.]", ".", re.sub(r"^(?=[\d_])", "X", name))
