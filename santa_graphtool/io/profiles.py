"""A matrix of genes by conditions, such as expression or genetic-interaction profiles."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from .._files import StrPath
from .._types import Array
from ..errors import Notes, SantaError, count, some
from ..messages import Advice, option, sentences
from .cells import is_number
from .gene_columns import starts_with_row_numbers
from .gene_rows import without_word_for_missing
from .input_file import open_input
from .table import Table, read_table


def read_profiles(
    path: StrPath,
    *,
    id_column: str | None = None,
    ignore_columns: Iterable[str] = (),
    sheet: str | None = None,
    missing_value: str | Sequence[str] = (),
) -> pd.DataFrame:
    r"""Read a table with a row for each gene and a column for each condition, for `correlate`.

    Parameters
    ----------
    path : str or path
        The file.
    id_column : str, optional
        The column of ids; by default the first.
    ignore_columns : list of str, optional
        Columns of numbers that are not conditions.
    sheet : str, optional
        The sheet of a workbook, or the object in an R data file.
    missing_value : str or list of str, optional
        The table's own words for a missing number, such as ``"Filtered"``.

    Returns
    -------
    DataFrame
        Indexed by gene. Blank cells and NA are NaN.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("profiles.csv").write_text("gene,heat,cold\nHSP104,3.1,0.2\nSSA1,2.4,NA\n")
    >>> santa.read_profiles("profiles.csv").shape
    (2, 2)
    """
    ignore_columns = [ignore_columns] if isinstance(ignore_columns, str) else list(ignore_columns)
    file = open_input(path)
    table = read_table(file, sheet=sheet, named=[id_column, *ignore_columns])
    notes = Notes()
    notes.repeat(table.notes)
    words = [missing_value] if isinstance(missing_value, str) else missing_value
    table = without_word_for_missing(table, words, notes)
    if not len(table):
        raise table.error("it has a header but no profiles. Give a row for each gene.")

    numbering = {0} if starts_with_row_numbers(table) else set()
    id_position = len(numbering) if id_column is None else table.position(id_column)
    ids = _ids(table, id_position, chosen=id_column is not None)
    skipped = {id_position, *numbering, *map(table.position, ignore_columns)}
    others = [index for index in range(len(table.columns)) if index not in skipped]
    try:
        conditions = {table.columns[i]: table.numbers(i) for i in others if table.is_numeric(i)}
    except SantaError as error:
        advice = Advice("If a word means no value, name it with {}.", option("missing_value"))
        raise SantaError(error, advice) from None
    if not conditions:
        raise table.error("no column holds numbers. Give a column for each condition.")

    notes.add(
        f"{table.name}: {count(len(ids), 'profile')} over {count(len(conditions), 'condition')} "
        f"({some(conditions)})."
    )
    if unused := [i for i in others if table.columns[i] not in conditions]:
        doubtful = any(is_number(cell) for index in unused for cell in table.text(index))
        say = notes.warn if doubtful else notes.add
        names = some(table.columns[index] for index in unused)
        say(f"{table.name}: left out columns that are empty or mostly text: {names}.")
    if table.header is None:
        notes.warn(
            f"{table.name} seems to have no header, so its first row, {ids[0]!r}, is read as a "
            "gene. If that row names the conditions, call its first cell 'gene'."
        )
    profiles = pd.DataFrame(conditions, index=pd.Index(ids, dtype=object, name="gene"))
    profiles.attrs.update(sources=(file.source("profiles", "table"),), notes=tuple(notes))
    return profiles


def _ids(table: Table, position: int, *, chosen: bool) -> Array:
    ids, name = table.ids(position), table.columns[position]
    if not chosen and table.is_numeric(position) and not all(map(str.isdecimal, filter(None, ids))):
        cause = f"its first column, {name!r}, holds measurements such as {some(ids, 3)}"
        advice = Advice("Name the column of ids with {}.", option("id_column"))
        raise table.error(sentences(f"{cause} and not gene ids.", advice))
    if (ids == "").any():
        cause = f"there is no id in column {name!r}. Name the gene, or delete the row."
        advice = Advice("Or choose another column with {}.", option("id_column"))
        raise table.error(sentences(cause, advice), int(np.argmax(ids == "")))
    return ids
