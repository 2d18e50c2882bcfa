"""Excel workbooks (.xlsx and .xls), a sheet at a time, with every cell as text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..errors import WARNING_PREFIX, SantaError, count, unknown
from ..messages import Advice, option, sentences
from ..model.network import as_id
from .header import is_column_name
from .input_file import MEGABYTE, OLD_OFFICE, InputFile, several_parts

MAX_ROWS = 1 << 20
MAX_SHEET_CELLS = 30_000_000
_ROW = re.compile(rb"<(?:\w+:)?row\b[^>]*")
_HIDDEN = re.compile(rb"""\bhidden=["'](?:1|true)""")
_ROW_NUMBER = re.compile(rb"""\br=["'](\d+)""")


@dataclass(frozen=True)
class _Sheet:
    title: str
    is_visible: bool
    values: Callable[[], Iterable[Iterable[object]]]
    hidden_rows: set[int]


def sheet_names(file: InputFile) -> list[str]:
    """The visible sheets that hold anything."""
    with _open(file) as sheets:
        return [each.title for each in _filled(file, sheets)]


def has_sheet(file: InputFile, sheet: str) -> bool:
    """Whether any sheet, hidden or empty ones too, has this name."""
    with _open(file) as sheets:
        return any(each.title.strip().lower() == sheet.strip().lower() for each in sheets)


def read_sheet(
    file: InputFile, sheet: str | int | None
) -> tuple[str, dict[int, list[str]], list[str]]:
    """The sheet's name, its filled rows by their numbers, and any note about hidden rows."""
    with _open(file) as sheets:
        chosen = _choose(file, sheets, sheet)
        rows = dict(_rows(file, chosen))
    if not (hidden := chosen.hidden_rows.intersection(rows)):
        return chosen.title, rows, []
    has_header = any(map(is_column_name, next(iter(rows.values()))))
    share = f"{len(hidden):,} of {count(len(rows) - has_header, 'row')}"
    if file.visible_rows:
        visible = {number: row for number, row in rows.items() if number not in hidden}
        return chosen.title, visible, [f"{file.name}: skipped {share}, which are hidden."]
    doubt = sentences(
        f"{file.name}: {share} are hidden, as by a filter, and are read all the same.",
        Advice("To read only those that you see, give {}.", option("visible_rows", True)),
    )
    return chosen.title, rows, [WARNING_PREFIX + doubt]


@contextmanager
def _open(file: InputFile) -> Iterator[list[_Sheet]]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it skips
            yield _xls_sheets(file) if file.head.startswith(OLD_OFFICE) else _xlsx_sheets(file)
    except (SantaError, MemoryError):
        raise
    except Exception as error:  # the libraries raise whatever a damaged part leads to
        raise file.error(
            f"it cannot be read as an Excel workbook ({str(error)[:200]}). "
            "Save it again, without a password, as .xlsx or as text."
        ) from None


def _xlsx_sheets(file: InputFile) -> list[_Sheet]:
    import openpyxl

    archive = file.open_archive()
    parts = (name for name in archive.namelist() if name.endswith(".xml"))
    hidden = {name: _scan(file, archive, name) for name in parts}
    book = openpyxl.load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the recorded size is often wrong
    return [
        _Sheet(
            sheet.title,
            sheet.sheet_state == "visible",
            partial(sheet.iter_rows, values_only=True),
            hidden.get(sheet._worksheet_path, set()),
        )
        for sheet in book.worksheets
    ]


def _scan(file: InputFile, archive: zipfile.ZipFile, name: str) -> set[int]:
    """A part's hidden rows, which openpyxl does not stream. Limits are checked on the way.

    Parsing a sheet is a hundred times slower than this, so an oversized one is refused here.
    """
    hidden, n_rows, n_cells, rest = set(), 0, 0, b""
    with archive.open(name) as part:
        # openpyxl's own guard (defusedxml or lxml) fails obscurely or drops the text.
        if b"<!DOCTYPE" in part.peek(4096).replace(b"\0", b""):  # type: ignore[attr-defined]
            raise file.error("it declares XML entities, which are never expanded.")
        while block := part.read(MEGABYTE):
            text, _, rest = (rest[-4096:] + block).rpartition(b">")
            tags = _ROW.findall(text)
            for number, tag in enumerate(tags if b"hidden" in text else (), n_rows + 1):
                if _HIDDEN.search(tag):
                    hidden.add(int(given[1]) if (given := _ROW_NUMBER.search(tag)) else number)
            n_rows += len(tags)
            n_cells += text.count(b"<c ") + text.count(b"<c>") + text.count(b"<si>")
            _require_small(file, n_rows, n_cells)
    return hidden


def _xls_sheets(file: InputFile) -> list[_Sheet]:
    try:
        import xlrd
    except ImportError:
        raise file.error(
            "it is an old Excel workbook (.xls), which needs xlrd: "
            "pip install 'santa-graphtool[xls]'. Or save it as .xlsx."
        ) from None
    book = xlrd.open_workbook(
        file_contents=file.read_bytes(),
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    converters: dict[int, Callable[[Any], object]] = {
        xlrd.XL_CELL_DATE: partial(xlrd.xldate_as_datetime, datemode=book.datemode),
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
    }

    def values(sheet: Any) -> Iterator[list[object]]:
        for row in sheet.get_rows():
            cells = [converters.get(cell.ctype, as_id)(cell.value) for cell in row]
            yield cells + [""] * (sheet.ncols - len(cells))

    return [
        _Sheet(
            sheet.name,
            not sheet.visibility,
            partial(values, sheet),
            {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden},
        )
        for sheet in book.sheets()
    ]


def _filled(file: InputFile, sheets: list[_Sheet]) -> list[_Sheet]:
    return [each for each in sheets if each.is_visible and next(_rows(file, each), None)]


def _choose(file: InputFile, sheets: list[_Sheet], sheet: str | int | None) -> _Sheet:
    if sheet is None:
        filled = _filled(file, sheets) or sheets[:1]
        if len(filled) > 1:
            others = Advice(
                "For a file that is given to an option, such as {}, save its sheet as a file of "
                "its own.",
                option("background"),
            )
            raise several_parts(file, "sheets", (each.title for each in filled), str(others))
        return filled[0]
    for each in sorted(sheets, key=lambda each: each.title != sheet):
        if isinstance(sheet, str) and each.title.strip().lower() == sheet.strip().lower():
            return each
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(sheets):
        return sheets[int(sheet) - 1]
    raise unknown("sheet", sheet, [each.title for each in sheets], file.name)


def _rows(file: InputFile, sheet: _Sheet) -> Iterator[tuple[int, list[str]]]:
    n_cells = 0
    for number, values in enumerate(sheet.values(), 1):
        row = [_text(value) for value in values]
        _require_small(file, number, n_cells := n_cells + len(row))
        if any(row):
            yield number, row


def _require_small(file: InputFile, n_rows: int, n_cells: int) -> None:
    if n_rows > MAX_ROWS or n_cells > MAX_SHEET_CELLS:
        raise file.error(
            f"a sheet has more than {MAX_ROWS:,} rows or {MAX_SHEET_CELLS:,} cells, the limit. "
            "Save it as text."
        )


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else as_id(value).strip()
