"""A file or DataFrame of genes, and the layout that its content suggests.

This is the layout in which it is read without a network, as `inspect` does. The readers in
`genes/` attach any other possible readings, and the network chooses (`model.readings`).
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._types import Array
from ..errors import SantaError, require_choice
from ..model.provenance import Source
from .cells import counts_up, id_pattern, is_missing, is_number, mostly_numbers, trimmed
from .columns import as_array, as_text
from .gene_columns import (
    find_set_column,
    flag,
    holds_values,
    id_columns,
    id_kind,
    is_flag,
    is_id_title,
    mostly_flags,
    numbers_rows,
    usual_kind,
)
from .header import first_row_is_header, is_column_name, numbers_its_columns
from .input_file import InputFile
from .registry import GENE_SETS, Document
from .rows import Rows, read_rows
from .table import Table, distinct_names, table_from_rows

_MARKUP = re.compile(r'((#|//).*\n)*+\s*(<\?xml|<graph|\{\s*["{\[]|\[\s*[{\[])')
_LOOKED_AT = 200

# scanpy's tutorials flatten its results to columns such as 0_names and 0_pvals, or 0_n and 0_p.
_SCANPY = {"n": "names", "p": "pvals", "s": "scores", "l": "logfoldchanges"}
_FLATTENED = re.compile(r"(.+?)_(names|scores|pvals_adj|pvals|logfoldchanges|[npsl])")


@dataclass(eq=False, repr=False, kw_only=True)
class GeneFile(Document):
    """A file of genes, and the format that its rows and columns suggest.

    `wants_sets` settles files that could be either, such as genes beside a category.
    """

    id_column: str | None = None
    set_column: str | None = None
    evidence: Sequence[str] = ()
    exclude_evidence: Sequence[str] = ()
    wants_sets: bool = False
    n_rows: int | None = None
    """Set by a reader for which a row is a gene."""
    namespaces: dict[str, str] = field(default_factory=dict)
    """Set by a reader that knows each term's part of the ontology."""

    def __post_init__(self) -> None:
        if self.input_format is not None:
            require_choice("format", self.input_format, tuple(GENE_SETS))
        self.named = (*self.named, self.id_column, self.set_column)

    @property
    def stem(self) -> str | None:
        """The file's name without suffixes, for a list that has no other; None for a DataFrame."""
        return self.file.stem

    def sources(self, role: str, format: str) -> tuple[Source, ...]:
        return (self.file.source(role, format),)

    @cached_property
    def evident_format(self) -> str | None:
        """The format of a file that can hold nothing but genes, by its start or its suffix."""
        found = GENE_SETS.detect(self)
        return found.name if found else None

    @cached_property
    def table(self) -> Table:
        if (rows := _with_one_header_row(self.rows)) is not self.rows:
            return table_from_rows(rows, header=True)
        first = self.rows.top[0] if self.rows.top else []
        # A first row with this many words is a matrix's header, and testing it would be slow.
        wide = sum(bool(cell) and not is_number(cell) for cell in first) > _LOOKED_AT
        table = table_from_rows(self.rows, header=wide or None, named=self.named)
        if table.header_is_guess and len(table.columns) > 1 and _starts_with_names(table):
            table = table_from_rows(self.rows, header=True)
        return with_genes_as_rows(table, self.named, may_turn=not self.wants_sets)

    def headed_table(self) -> Table:
        """The table, where the format says that the first row holds names."""
        return self.table if self.table.header else table_from_rows(self.rows, header=True)

    def ragged_rows(self) -> Rows:
        """Rows of any length, split at the first separator that most lines have."""
        if self.file.is_workbook:
            return self.rows
        text = re.sub(r'"[^"\n]*"', "q", re.sub(r"(?m)^#.*", "", self.file.head_text))
        lines = [line.strip() for line in text.split("\n") if line.strip()]
        for separator in ("\t", *sorted(";,|", key=text.count, reverse=True), " "):
            if 2 * sum(separator in line for line in lines) >= len(lines):
                break
        if "rows" in self.__dict__ and self.rows.separator == separator:
            return self.rows
        return read_rows(self.file, sheet=self.sheet, separator=separator)

    @cached_property
    def format(self) -> str:
        if self.input_format is not None:
            return self.input_format
        if self.evident_format:
            return self.evident_format
        if _MARKUP.match(self.start):
            raise self.file.error("it is XML or JSON. Give a gene list, a table or a GMT file.")
        if not self.rows.top:
            raise self.file.error(f"it is empty{' but for comments' * bool(self.rows.comments)}.")
        if not self._is_one_line_of_genes() and self._has_a_set_a_row():
            return "gmt"
        if self.is_running_text:
            return "gene-list"
        return self._format_of_table()

    @cached_property
    def is_running_text(self) -> bool:
        """Whether it is a list written several ids to a line, as pasted from a paper or a form."""
        top = self.rows.top[:_LOOKED_AT]
        rows = [[cell for cell in row[:_LOOKED_AT] if cell] for row in top]
        cells = [cell for row in rows for cell in row]
        if not cells or any(self.named) or any(map(_is_title_word, rows[0])):
            return False
        if any(" " in cell or (is_number(cell) and not cell.isdecimal()) for cell in set(cells)):
            return False
        if len(rows) == 1:
            return len(cells) > 1
        one_kind = len({cell.isdecimal() for cell in cells}) == 1
        uneven = len({len(row) for row in rows}) > 1
        return (
            not self.wants_sets
            and self.rows.separator != "\t"
            and one_kind
            and len(rows[0]) > 2
            and (uneven or not cells[0].isdecimal())
            and len(set(cells)) > 0.9 * len(cells)
            and first_row_is_header(rows[0], rows[1:]) is not True
        )

    def _is_one_line_of_genes(self) -> bool:
        """A lone set is known by its description, or by a name such as MY_SET."""
        (first, *below) = self.rows.top[:2]
        if below or not self.is_running_text:
            return False
        is_named = "_" in first[0].removeprefix(first[-1][:3])
        return not (is_named or any(map(is_description, first[1:2])))

    def _has_a_set_a_row(self) -> bool:
        top = self.rows.top[:_LOOKED_AT]
        if any(name in row[1:] for row in top[:5] for name in self.named):
            return False
        if self.rows.separator != "\t" and max(map(len, top)) > 1:
            top = self.ragged_rows().top[:_LOOKED_AT]
        top = top[1:] if numbers_its_columns(top) else top
        rows = [row for row in map(trimmed, top) if len(row) > 2]
        members = [cell for row in rows for cell in row[2:50]]
        names = {row[0] for row in rows}
        if not rows or 2 * len(rows) <= len(top) - 3 or len(names) <= 0.9 * len(rows):
            return False
        odd = sum(_is_no_id(cell) for cell in members)
        repeats = sum(len(row[2:50]) - len(set(row[2:50])) for row in rows)
        if 20 * odd > len(members) or 5 * repeats > len(members):
            return False
        if any(map(_is_title_word, rows[0][:3])) and first_row_is_header(rows[0], rows[1:]):
            return False
        lengths = [len(row) for row in rows]
        described = sum(is_description(row[1]) for row in rows) >= 0.8 * len(rows) or (
            len(rows) > 1 and len({row[1] for row in rows}) == 1
        )
        if described:
            return self.wants_sets or max(lengths) > (3 if is_missing(rows[0][1]) else 4)
        # Lists side by side are padded with empty cells. Sets that fill a row each are not.
        is_bare = (
            all(map(all, top)) and self.rows.sheet is None and not any(map(is_description, rows[0]))
        )
        is_flat = len(set(lengths)) > 1 or (len(rows) <= lengths[0] and self.table.header is None)
        if (
            is_bare
            and is_flat
            and min(lengths) > 2
            and max(lengths) > 3
            and usual_kind(rows[0][2:]) == usual_kind(members) != "text"
            and not any(map(_is_title_word, rows[0]))
        ):
            return self.wants_sets or self.rows.separator == "\t"
        # Lists side by side have rows that only get shorter.
        if lengths != sorted(lengths, reverse=True):
            return self.wants_sets or (max(lengths) > 4 and self.rows.separator == "\t")
        if not self.wants_sets or max(lengths) < 4:
            return False
        if min(lengths) > max(4, len(rows)) and len(set(lengths)) > 1:
            return True
        return self.table.header is None and not self._has_a_set_a_column()

    def _format_of_table(self) -> str:
        table = self.table
        if len(table.columns) == 1:
            return "gene-list"
        ids = id_columns(table)
        others = [column for column in range(len(table.columns)) if column not in ids]
        if not len(table):
            raise table.error("it has a header and no rows: it is empty.")
        # If sets are wanted, a 0/1 matrix with a bad cell counts too. Its reader names the cell.
        binary = mostly_flags if self.wants_sets else is_flag
        flagged = [c for c in others[:_LOOKED_AT] if binary(table, c) and any(table.text(c))]
        if len(flagged) > 1 and len(flagged) >= min(len(others), _LOOKED_AT) - self.wants_sets:
            return "set-matrix"
        if self._has_a_set_a_column():
            return "gmx"
        has_values = any(holds_values(table, column) for column in others)
        found = find_set_column(table, sure=not self.wants_sets)
        if found is not None and (self.wants_sets or not has_values or found.is_certain):
            return "set-table"
        if has_values and self.wants_sets and len(others) == 1 and is_flag(table, others[0]):
            return "set-matrix"
        return "weight-table" if has_values else "gene-list"

    def _has_a_set_a_column(self) -> bool:
        table = without_row_numbers(self.table)
        if len(table.columns) < 2:
            return False
        names = table.header or table.cells[0].tolist()
        body = table.cells if table.header else table.cells[1:]
        if len(body) < 2 or not all(names) or any(map(is_id_title, names)):
            return False
        described = describes_columns(body[0].tolist())
        columns = side_by_side(body[int(described) :, :_LOOKED_AT])
        cells = [cell for column in columns for cell in column[:: len(column) // 1000 + 1]]
        if not all(columns) or 10 * sum(map(_is_no_id, cells)) > len(cells):
            return False
        if any(len(set(column)) < 0.8 * len(column) for column in columns):
            return False
        if len({column[-1].isdecimal() for column in columns}) > 1:
            return False
        uneven = len({len(column) for column in columns}) > 1
        if cells[0].isdecimal():
            are_ids = not any(map(_is_title_word, names)) and max(map(len, cells)) > 2
            has_evidence = described or uneven or (self.wants_sets and are_ids)
            return table.header is not None and has_evidence
        shapes = set(map(id_pattern, cells))
        unlike = not any(id_pattern(name) in shapes for name in names)
        worded = all(not name.isupper() or "_" in name for name in names)
        return described or (
            unlike and (worded or table is not self.table or (self.wants_sets and uneven))
        )


class GeneFrame(GeneFile):
    """A DataFrame, read by the rules for the same table in a file."""

    stem = None
    evident_format = None
    is_running_text = False

    def __init__(self, frame: pd.DataFrame, name: str, **options: Any) -> None:
        super().__init__(InputFile(name, content=b""), **options)
        table = frame_table(frame, name)
        if not len(table) or not table.columns:
            raise table.error("there are no rows: it is empty.")
        self._whole = table
        self.table = with_genes_as_rows(table, self.named, may_turn=not self.wants_sets)

    @cached_property
    def rows(self) -> Rows:
        cells = [self._whole.columns, *self._whole.cells.tolist()]
        return Rows(self.file, cells, list(range(len(cells))), {}, "\t", has_header=True)

    @cached_property
    def format(self) -> str:
        top = [self._whole.columns, *self._whole.cells[:_LOOKED_AT].tolist()]
        is_gmt = numbers_its_columns(top) and self._has_a_set_a_row()
        return self.input_format or ("gmt" if is_gmt else self._format_of_table())

    def ragged_rows(self) -> Rows:
        return self.rows

    def sources(self, role: str, format: str) -> tuple[Source, ...]:
        return ()


def frame_table(frame: pd.DataFrame, name: str, *, ids_in_index: bool = False) -> Table:
    """Every cell as text, from which numbers read back exactly. The index is the first column."""
    if frame.index.nlevels > 1:
        raise SantaError(f"The index of {name} has several levels. Keep only the gene ids.")
    header, columns = list(map(str, frame.columns)), [each for _, each in frame.items()]
    names = distinct_names(header)
    if ids_in_index or not isinstance(frame.index, pd.RangeIndex) or frame.index.name:
        written = "" if frame.index.name is None else str(frame.index.name)
        names.insert(0, written if written not in ("", *names) else "(index)")
        header, columns = [written, *header], [frame.index, *columns]
    cells = np.empty((len(frame), len(columns)), dtype=object)
    for place, column in enumerate(columns):
        cells[:, place] = [as_text(value) for value in as_array(column).tolist()]
    return Table(name, "row", names, cells, np.arange(1, len(frame) + 1), header)


def _with_one_header_row(rows: Rows) -> Rows:
    """pandas writes each level of its columns as a row, and then a row that names the index."""
    top = rows.top[:5]
    for place, row in enumerate(top[2:-1], 2):
        n_index = len(trimmed(row))
        levels = top[:place]
        is_level = all(
            len(each) == len(row) and all(each[n_index:]) and not any(each[1:n_index])
            for each in levels
        )
        if not (0 < n_index < len(row) and all(row[:n_index]) and is_level):
            continue
        cells = [cell for each in levels for cell in each[n_index:]]
        if any(map(is_number, cells)) or (n_index == 1 and any(each[0] for each in levels)):
            continue
        last = levels[-1][n_index:]
        names = (
            last
            if len({*last}) == len(last)
            else [" ".join(each) for each in zip(*levels, strict=True)][n_index:]
        )
        cells_below = rows.cells[place + 1 :]
        return replace(
            rows,
            top=[row[:n_index] + names, *cells_below],
            lines=rows.lines[place:],
            grid=None,
            has_header=True,
        )
    return rows


def without_row_numbers(table: Table) -> Table:
    if table.header is None or len(table.columns) < 2:
        return table
    counts = len(table) > 2 and counts_up(table.text(0), starts=[1])
    is_rank = counts and len(table.columns) > 2 and not is_id_title(table.columns[0])
    return table.only(range(1, len(table.columns))) if is_rank or numbers_rows(table) else table


def could_be_members(rows: list[list[str]], place: int, start: int) -> bool:
    """Whether the cell at `place`, a set's name or description, may be a gene on every row.

    Numbers that count the sets or their genes would pass for Entrez ids.
    """
    cells = [row[place] for row in rows]
    is_constant = len(cells) > 2 and len(set(cells)) == 1
    if not cells or is_constant or 2 * sum(map(is_description, cells)) > len(cells):
        return False
    if place and 2 * sum(row[1] in row[0] for row in rows) > len(rows):
        return False
    if not all(map(is_number, cells)):
        return usual_kind(cells) != "text" or usual_kind(row[-1] for row in rows) == "text"
    if all(row[place] == str(len(row) - start) for row in rows):
        return False
    return all(map(str.isdecimal, cells)) and max(int(cell[:9]) for cell in cells) > 2 * len(rows)


def _starts_with_names(table: Table) -> bool:
    """'gene' above ids, or any other word above TRUE and FALSE."""
    first, below = table.cells[0], table.cells[1:_LOOKED_AT].T
    return len(table) > 1 and any(
        (is_id_title(cell) and not is_id_title(column[0]))
        or (flag(cell) is None and any(column) and None not in map(flag, column))
        for cell, column in zip(first, below, strict=True)
    )


def side_by_side(body: Array) -> list[list[str]]:
    """Each column as a list. R pads the shorter ones with NA, which elsewhere is a name."""
    is_padded = (body[-2:] == "NA").all(axis=0).any()
    return [trimmed(column, ("", "NA") if is_padded else ("",)) for column in body.T.tolist()]


def heads_rows_of_sets(row: list[str]) -> bool:
    """Whether a GMT file's first row names its columns."""
    return len(row) > 2 and all(_is_title_word(cell) and not cell.isupper() for cell in row[1:3])


def is_placeholder(description: str) -> bool:
    """The Connectivity Map writes -666 for a missing value."""
    return is_missing(description) or description == "-666"


def is_description(cell: str) -> bool:
    return is_placeholder(cell) or " " in cell or "://" in cell


def describes_columns(row: list[str]) -> bool:
    """Whether a row is a GMX file's descriptions, and not the first gene of each list."""
    return any(map(is_description, row)) and all(
        is_description(cell) or cell.islower() for cell in row
    )


def _is_no_id(cell: str) -> bool:
    is_fraction = bool(re.search(r"[.,]\d*[1-9]|[eE]-|^-", cell)) and is_number(cell)
    return not cell or " " in cell or cell.count(";") > 1 or is_fraction


def _is_title_word(cell: str) -> bool:
    return is_column_name(cell) and not re.search(r"\d", cell)


def with_genes_as_rows(table: Table, named: Collection[str | None], *, may_turn: bool) -> Table:
    """`named` are the columns that the user asked for."""
    if table.header is None or not len(table) or len(table.columns) < 3:
        return table
    asked = [name for name in named if name]
    genes = _genes_on_top(table, asked) if may_turn else []
    return _turned(table, genes, asked) if genes else _stacked(table) or table


def _stacked(table: Table) -> Table | None:
    places: dict[str, dict[str, int]] = {}
    for place, name in enumerate(table.header or ()):
        if found := _FLATTENED.fullmatch(name):
            places.setdefault(found[1], {})[_SCANPY.get(found[2], found[2])] = place
    keys = list(first := next(iter(places.values()), {}))
    are_alike = all({*each} == {"names", *keys} for each in places.values())
    if len(places) < 2 or len(keys) < 2 or not are_alike:
        return None
    if table.is_numeric(first["names"]) and "_names" not in "".join(table.columns):
        return None
    groups = np.repeat(np.array([*places], dtype=object), len(table))
    values = np.vstack([table.cells[:, [each[key] for key in keys]] for each in places.values()])
    cells = np.column_stack([groups, values])
    names, lines = ["group", *keys], np.tile(table.lines, len(places))
    return replace(table, columns=names, header=names, places=(), cells=cells, lines=lines)


def _genes_on_top(table: Table, asked: list[str]) -> list[int]:
    """The columns that are named for a gene each, as DepMap's are; none in an ordinary table."""
    names = table.columns
    if any(table.find(name) is not None for name in asked):
        return []
    sure = [place for place, name in enumerate(names) if id_kind(name) in ("compound", "ensembl")]
    if len(sure) > max(len(names) / 2, 2):
        genes = [] if id_kind(table.text(0)[0]) in ("compound", "ensembl") else sure
    else:
        # Samples' names can look like genes, so there must be one row, or the user names rows.
        unlike = [name for name in names[1:200] if id_kind(name) == "text" or is_column_name(name)]
        side = table.text(0).tolist()
        is_meant = all(name in side for name in asked) if asked else len(side) == 1
        is_meant &= len(names) > 5 and 5 * len(unlike) < len(names[1:200])
        genes = list(range(int(not table.is_numeric(0) or len(side) > 1), len(names))) * is_meant
    return genes if genes and mostly_numbers(table.cells[:20, genes[:200]].ravel()) else []


def _turned(table: Table, genes: list[int], asked: list[str]) -> Table:
    """The rows' names come from the column that has those asked for, or else tells them apart."""

    def fitness(cells: list[str]) -> tuple[bool, int, bool]:
        return all(name in cells for name in asked), len({*cells}), not mostly_numbers(cells)

    sides = np.delete(table.cells, genes, axis=1).T.tolist()
    side = max(sides, key=fitness, default=[""] * len(table))
    ids = np.array(table.columns, dtype=object)[genes]
    return replace(
        table,
        columns=distinct_names(["gene", *(name or "value" for name in side)]),
        header=["gene", *side],
        places=(),
        cells=np.column_stack([ids, table.cells[:, genes].T]),
        lines=np.full(len(genes), table.lines[0] - 1),
        notes=[*table.notes, f"In {table.name}, each column is read as a gene."],
    )
