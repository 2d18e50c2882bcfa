"""A table as a report shows it: rounded cells, and what its script needs to sort and find them."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..io.result_table import delimited_text
from .cells import column_text, is_probability
from .glossary import TitledTable, names_first, naming_columns
from .html import data_link

# Rows beyond these are drawn by the page's script, on request.
PAGE_ROWS = 200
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
    table, title = source.table, source.title or "Results"
    main = [name for name in source.glossary.main_columns(table) if name not in own]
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
    return ShownTable(
        title=title[:1].upper() + title[1:],
        file_name=source.stem.replace(" ", "-") + ".csv",
        link=data_link(delimited_text(table, "csv").encode("utf-8", "backslashreplace"), "csv"),
        columns=columns,
        rows=len(table),
        gene_rows=_gene_rows(table, own),
    )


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
    if column.dtype.kind not in "biuf":
        column = column.astype(str).str.casefold().where(column.notna() & (column != ""))
    places = np.asarray(pd.factorize(column, sort=True)[0])
    return [place if place >= 0 else None for place in places.tolist()]
