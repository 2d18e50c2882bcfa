"""One reader for every table, however it was saved.

    table = read_table("results.csv", named=["padj"])
    genes = table.ids(0)                # text, '' where empty
    values = table.numbers("padj")      # floats, NaN where missing
    raise table.error("the weight is negative.", row=3)     # "results.csv, line 5: ..."

Below it lie `rows.read_rows` (rows of any length), `input_file.InputFile` (bytes and text) and
`cells` (numbers, missing values and ids).
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from .._files import StrPath
from .._types import Array, Floats, Integers
from ..errors import count, some, unknown
from .cells import clean_ids, decimal_mark, mostly_numbers, parse_numbers, trimmed
from .columns import Column, Columns
from .header import (
    commented_header,
    count_footnotes,
    count_titles,
    first_row_is_header,
    is_short_header,
    is_summary,
    summary_rows,
    usual_width,
)
from .input_file import InputFile
from .rows import Rows, read_rows, require_few_cells

MAX_COLUMNS = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class Table(Columns):
    """A rectangle of text."""

    name: str
    unit: str
    columns: list[str]
    """Distinct names. A column without one is 'column 3'; a repeated name gains ' (2)'."""
    cells: Array
    """Stripped `str` objects, rows by columns, '' where empty."""
    lines: Integers
    """Each row's line in the file, from 1."""
    header: list[str] | None
    places: Sequence[int] = ()
    """Each column's number in the file, from 1, blank columns counted."""
    header_is_guess: bool = False
    """Nothing showed whether the first row is a header, and it was taken as data."""
    comments: Sequence[str] = ()
    separator: str = "\t"
    notes: Sequence[str] = ()
    """What was skipped. The user is told once the table is chosen: see `Notes.repeat`."""

    def position(self, column: Column) -> int:
        """Where a column is. An unknown one raises an error that lists the real ones."""
        if isinstance(column, str):
            if (found := self.find(column)) is not None:
                if self.header and self.header.count(self.columns[found]) > 1:
                    raise self.error(
                        f"several columns are called {column!r}. Give the number of the one "
                        f"you mean, such as {self.places[found] if self.places else found + 1}."
                    )
                return found
            places = list(map(str, self.places or range(1, len(self.columns) + 1)))
            if column in places:
                return places.index(column)
        elif 0 <= column < len(self.columns):
            return column
        raise unknown("column", column, self.columns, self.name)

    def text(self, column: Column) -> Array:
        return self.cells[:, self.position(column)]

    def ids(self, column: Column) -> Array:
        """As `text`, with a spreadsheet's 7157.0 as 7157. 'NA' and '-' stay as they are."""
        return clean_ids(self.text(column))

    def numbers(self, column: Column) -> Floats:
        """Exact floats, NaN where missing; infinities pass. Other text raises, with its line."""
        index = self.position(column)
        return parse_numbers(
            self.cells[:, index],
            lambda row, cause: self.error(f"in column {self.columns[index]!r}, {cause}", row),
            lambda: self.decimal_mark(self.cells[:, index]),
        )

    def is_numeric(self, column: Column) -> bool:
        """Whether it is meant to hold numbers, going by a sample. `numbers` may yet refuse it."""
        return mostly_numbers(self.sample(column), share=0.6)

    def take(self, rows: Array) -> "Table":
        """Only these rows, given as a mask or as positions."""
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def decimal_mark(self, doubtful: Array) -> str | None:
        """The decimal mark of the file's other numbers, for cells such as 1,234 that fit either."""
        marks = {decimal_mark(each) for each in self.cells[:200, :200].T if mostly_numbers(each)}
        if marks := marks - {None}:
            return "." if "." in marks else ","
        # Semicolons go with decimal commas, but scripts also write them between 1.912 and 2.500.
        is_decimal = any("." in cell for cell in doubtful) and sum(map(str.isdecimal, doubtful)) < 2
        return "," if self.separator == ";" and not is_decimal else None

    def only(self, columns: Sequence[int]) -> "Table":
        return replace(
            self,
            columns=[self.columns[place] for place in columns],
            header=self.header and [self.header[place] for place in columns],
            places=[self.places[p] if p < len(self.places) else p + 1 for p in columns],
            cells=self.cells[:, list(columns)],
        )

    def without_total_column(self) -> "Table":
        """For a matrix, where a last column of sums is neither a node nor a set."""
        has_total = self.header and is_summary(self.header[-1])
        return self.only(range(len(self.columns) - 1)) if has_total else self


def read_table(
    path: StrPath | InputFile,
    *,
    sheet: str | int | None = None,
    header: bool | None = None,
    named: Collection[str | None] = (),
) -> Table:
    """Read delimited text or an .xlsx sheet, with every cell as text.

    Comments, blank rows and columns, titles and footnotes are skipped. The header may be
    absent, be the last comment line, or lack a name for R's row names. `header` overrides the
    guess; `named` are the columns that the user asked for, which show a row to be the header.
    `sheet` is as for `read_rows`. An empty file raises; a header alone gives no rows.
    """
    return table_from_rows(read_rows(path, sheet=sheet), header=header, named=named)


def table_from_rows(
    rows: Rows, *, header: bool | None = None, named: Collection[str | None] = ()
) -> Table:
    """`read_table`, for rows that have been read already."""
    if not rows.top:
        raise rows.file.error("it is empty" + (" but for comments." if rows.comments else "."))
    if max(map(len, rows.top)) > MAX_COLUMNS:
        raise rows.file.error(f"it has more than {MAX_COLUMNS:,} columns, the limit. Cut it down.")
    wanted = {name for name in named if isinstance(name, str)}
    header = rows.has_header if header is None else header
    start = 0
    if rows.has_header is None:
        start = _rows_above_commented_header(rows) or count_titles(rows.top, rows.separator)
    notes = list(rows.notes)
    if start:
        notes.append(skipped(rows.file, rows.top[:start], count(start, "title line")))
    body, lines = rows.top[start:], np.array(rows.lines[start:], dtype=np.int64)

    comments = [text for line, text in rows.comments.items() if line < lines[0]]
    first, width = body[0], usual_width(body)
    verdict: bool | None
    if header is not False and is_short_header(first, body[1:], width):
        first, verdict = ["", *first], True
    else:
        verdict = first_row_is_header(first, body[1:], wanted) if header is None else header
    names = None
    if verdict:
        names, body, lines = list(first), body[1:], lines[1:]
    elif header is None and comments:
        names = commented_header(comments[-1], body, rows.separator)
    cells = _rectangle(rows, body, lines, names)
    if verdict and cells.shape[1] == len(first):  # files that were joined with `cat`
        repeats = [row for row in np.flatnonzero(cells[:, 0] == first[0]) if [*cells[row]] == first]
        if repeats:
            cells, lines = np.delete(cells, repeats, axis=0), np.delete(lines, repeats)
            notes.append(f"{rows.file.name}: skipped repeats of the header.")
    if footnotes := count_footnotes(cells):
        notes.append(skipped(rows.file, cells[-footnotes:], count(footnotes, "footnote")))
        cells, lines = cells[:-footnotes], lines[:-footnotes]
    if totals := summary_rows(cells):
        notes.append(skipped(rows.file, cells[totals], f"{count(len(totals), 'row')} of totals"))
        cells, lines = np.delete(cells, totals, axis=0), np.delete(lines, totals)
    if names is not None:
        names = [" ".join(name.split()) for name in names] + [""] * cells.shape[1]
        names[0] = names[0].lstrip("#").strip() or names[0]
    used = [i for i in range(cells.shape[1]) if (names and names[i]) or any(cells[:, i])]
    names = names and [names[index] for index in used]
    titles = [(names and names[place]) or f"column {at + 1}" for place, at in enumerate(used)]
    return Table(
        name=rows.file.name + ("" if rows.sheet is None else f", sheet {rows.sheet!r}"),
        unit="line" if rows.sheet is None else "row",
        columns=distinct_names(titles),
        places=[index + 1 for index in used],
        cells=cells if len(used) == cells.shape[1] else cells[:, used],
        lines=lines,
        header=names,
        header_is_guess=verdict is None and names is None,
        comments=comments,
        separator=rows.separator,
        notes=notes,
    )


def _rows_above_commented_header(rows: Rows) -> int:
    """Sparse rows, such as names for groups of columns, can stand above a header that has a #."""
    for index, line in enumerate(rows.lines[1 : min(5, len(rows.top))], 1):
        if 2 * sum(map(bool, rows.top[index - 1])) > usual_width(rows.top):
            break
        comment = rows.comments.get(line - 1)
        if comment and commented_header(comment, rows.top[index:], rows.separator):
            return index
    return 0


def skipped(file: InputFile, rows: Iterable[Iterable[str]], what: str) -> str:
    """The note that these rows were not read."""
    return f"{file.name}: skipped {what}: {some((' '.join(filter(None, row)) for row in rows), 2)}."


def _rectangle(
    rows: Rows, body: list[list[str]], lines: Integers, names: list[str] | None
) -> Array:
    lengths = set(map(len, body))
    width = len(names) if names is not None else max(lengths)
    if rows.grid is not None and rows.grid.shape[1] != width:
        whole_body = body + rows.cells[len(rows.top) :]
        return _rectangle(replace(rows, grid=None), whole_body, lines, names)
    require_few_cells(rows.file, width * len(body))
    if lengths - {width}:
        if rows.sheet is not None:
            width = max(width, *lengths)
        # A row that is too long may have a comma or a space within a cell, but hardly a tab.
        expected = width if names is not None or rows.separator == "\t" else usual_width(body)
        for row, line in zip(body, lines.tolist(), strict=False):
            # DIP ends its rows with an empty cell and a dash that its header does not name.
            is_padding = row[-2:] == ["", "-"] and len(trimmed(row[:-1])) <= expected
            too_long = rows.sheet is None and len(trimmed(row)) > expected and not is_padding
            if too_long or (rows.separator == " " and 3 < width > len(row)):
                raise rows.file.error(
                    f"it has {count(len(trimmed(row)), 'cell')} where the table has "
                    f"{count(expected, 'column')}. Fill every cell, and put quotes around any "
                    "that holds the separator.",
                    line,
                )
        body = [(row + [""] * (width - len(row)))[:width] for row in body]
    flat = np.fromiter(chain.from_iterable(body), dtype=object, count=len(body) * width)
    cells = flat.reshape(len(body), width)
    if rows.grid is None:
        return cells
    whole = rows.grid[len(rows.top) - len(body) :]
    whole[: len(body)] = cells
    return whole


def distinct_names(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    result = []
    for name in names:
        seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return result
