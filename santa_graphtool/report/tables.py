"""A table as a report shows it: rounded cells, and what its script needs to sort and find them."""

import gzip
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..io.result_table import delimited_text
from .cells import column_text, is_probability
from .glossary import TitledTable, names_first, naming_columns
from .html import data_link

# Rows beyond these are drawn by the page's script, on request.
PAGE_ROWS = 200
# A longer table is embedded only as its compressed CSV, which the script unpacks when it is
# searched or sorted. Half as many rows are ready at once, shared among its lists.
_LONG_TABLE = 2000
# With a space after it, a list can wrap between its names.
_LIST_BREAK = re.compile("; ?")


@dataclass(frozen=True)
class ShownColumn:
    name: str
    meaning: str
    classes: list[str]
    """Its CSS classes. Each column is `number` or `text`. A `minor` one is hidden until it is asked
    for, and a phone shows only the `key` ones, of which `evidence` stays in view. `naming` columns
    say what a row is, and `title` is the first of them. `prose` is long text.
    """
    cells: list[str]
    order: list[int | None]
    """Each cell's place among the column's unrounded values; None where it is blank."""


@dataclass(frozen=True)
class ShownTable:
    title: str
    file_name: str
    link: str
    columns: list[ShownColumn]
    rows: int
    places: list[int] | None
    """For a long table: which rows of the CSV `columns` hold."""
    gene_rows: dict[str, dict[str, int]]
    """If the rows are genes: by node and then by list's name, which may be blank, the first row."""

    def row_of(self, node: str, of_list: str) -> int | None:
        rows = self.gene_rows.get(node, {})
        return rows.get(of_list, rows.get("")) if of_list else next(iter(rows.values()), None)

    @property
    def has_minor_columns(self) -> bool:
        return any("minor" in each.classes for each in self.columns)

    @property
    def data(self) -> list[dict[str, object]]:
        return [{"cells": each.cells, "order": each.order} for each in self.columns]


def shown_table(source: TitledTable, own: Collection[str]) -> ShownTable:
    """`own` columns are the user's."""
    # A plain frame, since pandas would copy a result's provenance for every column.
    whole, title = pd.DataFrame(source.table), source.title or "Results"
    main = [name for name in source.glossary.main_columns(source.table) if name not in own]
    places = _first_rows(whole, own) if len(whole) > _LONG_TABLE else None
    table = whole if places is None else whole.iloc[places]
    naming = naming_columns(main)
    # Among many rows, the adjusted value is the one to go by.
    evidence = sorted(filter(is_probability, main), key=lambda name: name[0] != "q")[:1]
    # Without the others, rows that share a title could not be told apart.
    titles = naming if naming and table[naming[0]].duplicated().any() else naming[:1]
    key = list(dict.fromkeys([*titles, *evidence, *(n for n in main if n not in naming)]))
    members = {"key": key[: len(titles) + 3 - len(evidence)], "naming": naming, "title": naming[:1]}
    members["evidence"] = evidence
    members["minor"] = [name for name in table if name not in main and name not in own]
    members["prose"] = [name for name in table if _is_prose(table[name])]
    order = [*names_first(table, main), *(name for name in own if name in table), *members["minor"]]
    columns = [
        ShownColumn(
            name=str(name),
            meaning="From your own table."
            if name in own
            else source.glossary.meanings.get(name, ""),
            classes=[
                "number" if table[name].dtype.kind in "iuf" else "text",
                *(each for each, names in members.items() if name in names),
            ],
            cells=[_LIST_BREAK.sub("; ", cell) for cell in column_text(table, name)],
            order=_order(table[name]),
        )
        for name in order
    ]
    content, format = delimited_text(whole, "csv").encode("utf-8", "backslashreplace"), "csv"
    if places is not None:
        content, format = gzip.compress(content, compresslevel=2, mtime=0), "gz"
    return ShownTable(
        title=title[:1].upper() + title[1:],
        file_name=source.stem.replace(" ", "-") + ".csv" + ".gz" * (places is not None),
        link=data_link(content, format),
        columns=columns,
        rows=len(whole),
        places=places,
        gene_rows=_gene_rows(table, own),
    )


def _first_rows(table: pd.DataFrame, own: Collection[str]) -> list[int]:
    """The table's first page, and the first rows of each list of genes that it holds."""
    is_by_list = "node" in table and "name" in table and "name" not in own
    lists = table["name"] if is_by_list else pd.Series(0, table.index)
    is_early = lists.groupby(lists.to_numpy()).cumcount() < _LONG_TABLE / 2 / lists.nunique()
    return [int(row) for row in np.flatnonzero(is_early | (np.arange(len(table)) < PAGE_ROWS))]


def _is_prose(column: pd.Series) -> bool:
    return (
        column.dtype.kind not in "biuf" and column.head(PAGE_ROWS).astype(str).str.len().max() > 24
    )


def _gene_rows(table: pd.DataFrame, own: Collection[str]) -> dict[str, dict[str, int]]:
    found: dict[str, dict[str, int]] = {}
    if "node" in table:
        lists = table["name"] if "name" in table and "name" not in own else [""] * len(table)
        for row, (node, name) in enumerate(zip(table["node"], lists, strict=True)):
            found.setdefault(node, {}).setdefault(name, row)
    return found


def _order(column: pd.Series) -> list[int | None]:
    values: Any = column
    if column.dtype.kind not in "biuf":
        texts = np.where(column.isna(), "", column.to_numpy(object))
        values = np.array([str(each).casefold() or None for each in texts], dtype=object)
    places = np.asarray(pd.factorize(values, sort=True)[0])
    return [place if place >= 0 else None for place in places.tolist()]
