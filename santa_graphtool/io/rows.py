"""Delimited text or a worksheet as rows of cells, of any lengths."""

import array
import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._files import StrPath
from .._types import Array
from ..errors import unknown
from .cells import QUOTED, is_missing, is_number, split_line
from .grid import Grid, is_padded
from .header import is_column_name
from .input_file import BLOCK_BYTES, InputFile, open_input
from .parquet import is_parquet, read_parquet_rows
from .r_data import is_r_data, read_r_rows
from .workbook import read_sheet

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": " ", "pipe": "|", "none": ""}
MAX_CELLS = 150_000_000

_TOP_LINES = 2000
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 1 << 20
_ID = re.compile(r"[\w.:@-]+")


@dataclass(frozen=True, eq=False, repr=False)
class Rows:
    """Cells are text, unquoted and stripped. Blank rows and comments are left out."""

    file: InputFile
    top: list[list[str]]
    """The first rows: all of them, or else at least a thousand."""
    lines: Sequence[int]
    """The line, or the sheet's row, on which each row begins, counted from 1."""
    comments: dict[int, str]
    """The comments, as written, by line."""
    separator: str
    """One of `SEPARATORS`' values: ' ' is any run of blanks, '' a single column. Tab for sheets."""
    sheet: str | None = None
    has_header: bool | None = None
    """Given only by a format that records it, as R's data files do."""
    grid: Array | None = None
    """A long table's rows as an array, which is quicker and far smaller than lists.

    Its first rows are left empty for `top`, so that a table can be made without a copy.
    """
    notes: Sequence[str] = ()
    """Messages that the user has not been shown yet. A `Table` takes them over."""

    @cached_property
    def cells(self) -> list[list[str]]:
        return self.top if self.grid is None else self.top + self.grid[len(self.top) :].tolist()


def read_rows(
    path: StrPath | InputFile,
    *,
    sheet: str | int | None = None,
    separator: str | None = None,
    comment: str = "#",
) -> Rows:
    """Split a file into rows, for formats whose rows differ in length (GMT, SIF, GRP).

    `sheet` is a name or a number from 1, and is ignored for text. `separator` is a key or a value
    of `SEPARATORS`, and is found from the content by default. A line that begins with any
    character of `comment` is a comment.
    """
    file = open_input(path)
    marks = tuple(comment)
    if is_r_data(file):
        cells, has_header = read_r_rows(file, sheet)
        numbers = [number - has_header for number in range(1, len(cells) + 1)]
        return Rows(file, cells, numbers, {}, "\t", has_header=has_header)
    if is_parquet(file):
        cells = read_parquet_rows(file)
        return Rows(file, cells, list(range(len(cells))), {}, "\t", has_header=True)
    if file.is_workbook:
        title, grid, notes = read_sheet(file, sheet)
        comments = {n: "\t".join(row) for n, row in grid.items() if _is_comment(row[0], marks)}
        grid = {n: row for n, row in grid.items() if n not in comments}
        return Rows(file, list(grid.values()), list(grid), comments, "\t", title, notes=notes)
    return _read_text(file, separator, marks)


def _read_text(file: InputFile, separator: str | None, marks: tuple[str, ...]) -> Rows:
    """The top row by row, and the rest as an array for as long as it is a rectangle."""
    pieces = _pieces(file)
    lines = next(pieces, "").split("\n")
    if declared := re.fullmatch(r'"?sep=([\t;,| ])"?[\t;,]*', lines[0]):
        separator, lines[0] = separator or declared[1], ""
    given = None if separator is None else _separator_named(separator)
    rows = _from_lines(file, lines, given, marks, above=0)
    above, n_cells, numbers = len(lines), 0, array.array("q", rows.lines)
    rows = replace(rows, lines=numbers)
    grid = _grid_below(rows)
    for text in pieces:
        height = text.count("\n") + 1
        if grid.add_lines(text, height, rows.separator, marks):
            numbers.frombytes((above + 1 + np.arange(height, dtype=np.int64)).tobytes())
            n_cells += height * grid.width
        else:
            found = rows.separator if rows.top else given
            part = _from_lines(file, text.split("\n"), found, marks, above)
            numbers.extend(part.lines)
            rows.comments.update(part.comments)
            n_cells += sum(map(len, part.top))
            if {*map(len, part.top)} == {grid.width}:
                grid.add(np.array(part.top, dtype=object), is_padded=True)
            elif part.top:
                rows = replace(
                    rows, top=replace(rows, grid=grid.cells()).cells, separator=part.separator
                )
                rows.top.extend(part.top)
                grid = _grid_below(rows)
        require_few_cells(file, n_cells)
        above += height
    return replace(rows, grid=grid.cells())


def _grid_below(rows: Rows) -> Grid:
    return Grid(len(rows.top), len(rows.top[-1]) if len(rows.top) > _TOP_LINES // 2 else 0)


def require_few_cells(file: InputFile, n_cells: int) -> None:
    if n_cells > MAX_CELLS:
        raise file.error(f"it has more than {MAX_CELLS:,} cells, the limit. Cut it down.")


def _pieces(file: InputFile) -> Iterator[str]:
    """The top lines, then blocks of lines. A quoted cell of several lines is kept in one piece."""
    held, is_top = None, True
    for block in file.text_blocks():
        held = block if held is None else f"{held}\n{block}"
        if is_top and len(parts := held.split("\n", _TOP_LINES)) > _TOP_LINES:
            if not (top := "\n".join(parts[:-1])).count('"') % 2:
                yield top
                held = parts[-1]
            is_top = False
        if not is_top and (not held.count('"') % 2 or len(held) > 1.5 * BLOCK_BYTES):
            yield held
            held = None
    if held is not None:
        yield held


def _from_lines(
    file: InputFile,
    everything: list[str],
    separator: str | None,
    marks: tuple[str, ...],
    above: int,
) -> Rows:
    numbers, comments = [], {}
    for number, line in enumerate(everything, above + 1):
        if (text := line.lstrip()).startswith(marks) and _is_comment(text, marks):
            comments[number] = text.rstrip()
        elif text:
            numbers.append(number)
    lines = [everything[number - above - 1] for number in numbers]
    separator = _find_separator(lines) if separator is None else separator
    cells, numbers = _split(file, lines, numbers, separator)
    if not all(map(any, cells)):
        numbers = [number for number, row in zip(numbers, cells, strict=True) if any(row)]
        cells = list(filter(any, cells))
    return Rows(file, cells, numbers, comments, separator)


def _separator_named(name: str) -> str:
    separator = "\t" if name == r"\t" else SEPARATORS.get(name, name)
    if separator not in SEPARATORS.values():
        raise unknown("separator", name, SEPARATORS)
    return separator


def _is_comment(text: str, marks: tuple[str, ...]) -> bool:
    """A row that begins with Excel's #N/A or the like is data."""
    return text.startswith(marks) and not is_missing(re.split(r"[\s,;|]", text, maxsplit=1)[0])


def _split(
    file: InputFile, lines: list[str], numbers: list[int], separator: str
) -> tuple[list[list[str]], list[int]]:
    text = "\n".join(lines)
    require_few_cells(file, text.count(separator) if separator else 0)
    if separator in ("", " "):
        return [split_line(line, separator) for line in lines], numbers
    padded = is_padded(text, separator)
    if '"' in text:
        cells, numbers = _split_quoted(file, lines, numbers, separator)
    else:
        cells = [line.split(separator) for line in lines]
    return ([list(map(str.strip, row)) for row in cells] if padded else cells), numbers


def _split_quoted(
    file: InputFile, lines: list[str], numbers: list[int], separator: str
) -> tuple[list[list[str]], list[int]]:
    """By `csv`, which is started again after each line that has a stray quote."""
    cells, starts, at = [], [], 0
    while at < len(lines):
        first = at
        rest = (lines[index] + "\n" for index in range(first, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                end = first + reader.line_num
                if end - at > 1 and _swallows_rows(lines[at:end], separator):
                    break
                cells.append(row)
                starts.append(numbers[at])
                at = end
        except csv.Error:
            pass
        if at < len(lines):
            row = split_line(lines[at], separator)
            if separator != "\t" and any(cell[:1] == '"' and cell.count('"') == 1 for cell in row):
                raise file.error("a quote is opened and not closed. Remove it.", numbers[at])
            cells.append(row)
            starts.append(numbers[at])
            at += 1
    return cells, starts


def _swallows_rows(lines: list[str], separator: str) -> bool:
    """Whether what parses as one cell of several lines is whole rows between stray quotes."""
    counts = {line.count(separator) for line in lines}
    inside = lines[0].rpartition('"')[2] + "".join(lines[1:-1]) + lines[-1].partition('"')[0]
    # Prose puts a space after its commas, and has no tabs.
    divisions = inside.count(separator) - inside.count(f"{separator} ") * (len(counts) > 1)
    return divisions >= (1 if separator == "\t" else max(min(counts), 1))


def _find_separator(lines: list[str]) -> str:
    """The separator that splits these lines most evenly, or '' if they are one column.

    `csv.Sniffer` cannot do this: it knows nothing of titles, decimal commas or single columns.
    """
    sample, size = [], 0
    for line in lines[:_SAMPLE_LINES]:
        if size < _SAMPLE_CHARACTERS:
            sample.append(_masked(line[:_SAMPLE_CHARACTERS]))
            size += len(line)
    if any("\t" in line for line in sample) and _mixes_tabs_and_spaces(sample):
        return " "
    if sum("\t" in line.strip() for line in sample) * 2 >= max(len(sample), 1):
        return "\t"
    evenness = {mark: share for mark in "\t;, |" if (share := _evenness(sample, mark))}
    for mark in ", ;|":
        if mark in evenness and _is_within_cells(mark, sample, {*evenness} - {mark}):
            del evenness[mark]
    return max(evenness, key=lambda m: (evenness[m], _has_numbers(sample[-1], m)), default="")


def _is_within_cells(mark: str, sample: list[str], others: set[str]) -> bool:
    """Whether it is a decimal comma, padding beside another mark, or part of compound ids."""
    if mark == ",":
        return any(_has_decimal_commas(sample, other) for other in others)
    if mark == " ":
        words = (word for line in sample for word in line.split())
        return any(word[0] in others or word[-1] in others for word in words)
    return _joins_ids(sample, mark)


def _masked(line: str) -> str:
    """Without the separators that are part of a cell: in quotes, or in an id like TP53 (7157)."""
    line = re.sub(rf"(?<![^\t;,| ]){QUOTED}", "q", line)
    has_one_blank = "\t" not in line and line.count(" ") == 1
    return re.sub(r"(?<=\w) \(\w+\)(?!\S)", "", line) if has_one_blank else line


def _has_numbers(line: str, separator: str) -> bool:
    return any(map(is_number, split_line(line, separator)))


def _joins_ids(sample: list[str], separator: str) -> bool:
    """Whether it is a list of ids such as TP53|7157 or P04637;Q00987, and no table."""
    rows = [line.strip().split(separator) for line in sample]
    if len(rows) < 3 or not all(_ID.fullmatch(cell) for row in rows[1:] for cell in row):
        return False
    if any(map(is_column_name, rows[0])) and len(rows[0]) > 1:
        return False
    numbers = [row[-1] for row in rows[1:] if is_number(row[-1]) and not is_number(row[0])]
    if numbers:  # Entrez ids, unlike counts and scores, are large and never repeat
        is_entrez = all(map(str.isdecimal, numbers)) and len({*numbers}) == len(rows) - 1
        return (
            separator == "|" and is_entrez and 2 * sum(len(n) > 2 for n in numbers) > len(numbers)
        )
    widths = [len(row) for row in rows[1:]]
    return min(widths[:-1]) == 1 or (widths[-1] == 1 and max(widths) == 2)


def _has_decimal_commas(sample: list[str], separator: str) -> bool:
    """Whether, below any titles, this separator leaves every comma within a number."""
    rows = [split_line(line, separator) for line in sample[len(sample) // 2 :]]
    cells = [cell for row in rows for cell in row if "," in cell]
    return all(len(row) > 1 for row in rows) and all(map(is_number, cells))


def _evenness(sample: list[str], separator: str) -> float:
    """The share of lines that have the usual number of cells; 0 if most lines do not split."""
    widths = [len(line.split(None if separator == " " else separator)) for line in sample]
    split = [width for width in widths if width > 1]
    # In a short file, titles can outnumber the rows, and the last lines decide.
    if not split or (len(split) * 2 <= len(widths) and (len(widths) > 8 or min(widths[-2:]) < 2)):
        return 0
    return Counter(split).most_common(1)[0][1] / len(widths)


def _mixes_tabs_and_spaces(sample: list[str]) -> bool:
    """Whether spaces divide cells as tabs do, and are not within names such as 'Module 1'."""
    rows = [line.split() for line in sample]
    spaced = [[cell.strip() for cell in line.split("\t") if " " in cell.strip()] for line in sample]
    if len(rows) < 2 or len({*map(len, rows)}) > 1 or not any(spaced):
        return False
    if any(spaced[0]) and not any(spaced[1:]):
        lacks_tabs = sample[0].count("\t") < sample[1].count("\t")
        return lacks_tabs and all(map(is_column_name, rows[0]))
    cells = [cell for line in spaced[1:] for cell in line]
    words = [word for cell in cells for word in cell.split()]
    if any(map(is_number, cells)) or not all(map(_ID.fullmatch, words)):
        return False
    if len({line.strip().count("\t") for line in sample}) > 1:
        return not any("\t\t" in line or line.endswith("\t") for line in sample)
    are_ids = all(is_number(w) or w.isupper() or any(map(str.isdigit, w)) for w in words)
    return are_ids and len({*cells}) > 0.9 * len(cells) and len({c.split()[0] for c in cells}) > 1
