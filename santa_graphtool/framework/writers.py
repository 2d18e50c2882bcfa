"""One call for each way of delivering a result. Each takes whatever an analysis returned."""

import gzip
from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from .._files import StrPath, atomic_path
from ..io.result_table import delimited_text, table_format
from .result import Result
from .saving import json_text

if TYPE_CHECKING:
    from .._arguments import ResultLike


def table_text(
    table: "ResultLike",
    format: str = "tsv",
    *,
    extras: Mapping[str, pd.DataFrame] | None = None,
) -> str:
    """A table as text, with every digit that its numbers have.

    Parameters
    ----------
    table : result or DataFrame
        What an analysis returned. JSON holds the whole result, and the others its main table.
    format : {"tsv", "csv", "json"}
        The format.
    extras : mapping of DataFrame, optional
        Further tables by title, for JSON.

    Returns
    -------
    str
        What `write_table` saves.

    Examples
    --------
    >>> table = pd.DataFrame({"name": ["screen"], "p": [0.01]})
    >>> print(santa.table_text(table, "csv"))
    name,p
    screen,0.01
    """
    frame = table if isinstance(table, pd.DataFrame) else Result.of(table).table
    if table_format(None, format) == "json":
        return json_text(frame, extras)
    return delimited_text(frame, format)


def write_table(
    table: "ResultLike",
    path: StrPath,
    *,
    format: str | None = None,
    extras: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    """Save a table, whole or not at all.

    Parameters
    ----------
    table : result or DataFrame
        What an analysis returned. JSON holds the whole result, and the others its main table.
    path : str or path
        The file. A last suffix .gz compresses it.
    format : {"tsv", "csv", "json"}, optional
        By default the one that the suffix names, else TSV.
    extras : mapping of DataFrame, optional
        Further tables by title, for JSON.

    Examples
    --------
    >>> table = pd.DataFrame({"name": ["screen"], "p": [0.01]})
    >>> santa.write_table(table, "result.tsv")
    >>> pd.read_table("result.tsv").equals(table)
    True
    """
    text = table_text(table, table_format(path, format), extras=extras)
    content = text.encode("utf-8", "backslashreplace")
    if str(path).lower().endswith(".gz"):
        content = gzip.compress(content, mtime=0)
    with atomic_path(path) as draft:
        draft.write_bytes(content)


def report_html(analysis: "ResultLike") -> str:
    """The whole report as text: verdict, figures, tables, methods and provenance.

    Parameters
    ----------
    analysis : result
        What an analysis or `read_result` returned.

    Returns
    -------
    str
        A page that makes no request to any server.

    Examples
    --------
    >>> grid = santa.simulate_grid(8, 8)
    >>> santa.report_html(santa.knet(grid, grid.ids[:6]))[:15]
    '<!doctype html>'
    """
    from ..report.page import page_html

    return page_html(Result.of(analysis))


def write_report(analysis: "ResultLike", path: StrPath) -> None:
    """Save `report_html` as one file that opens offline. It appears whole or not at all.

    Parameters
    ----------
    analysis : result
        What an analysis or `read_result` returned.
    path : str or Path

    Examples
    --------
    >>> grid = santa.simulate_grid(8, 8)
    >>> santa.write_report(santa.knet(grid, grid.ids[:6]), "knet.html")
    """
    with atomic_path(path) as draft:
        draft.write_bytes(report_html(analysis).encode("utf-8", "backslashreplace"))


def methods_text(analysis: "ResultLike") -> str:
    """The methods paragraph, a blank line, and its references, one a line.

    Parameters
    ----------
    analysis : result
        What an analysis or `read_result` returned.

    Returns
    -------
    str
        It has the run's own numbers, and mentions only what the run used.

    Examples
    --------
    >>> grid = santa.simulate_grid(8, 8)
    >>> "had 64 nodes" in santa.methods_text(santa.knet(grid, grid.ids[:6]))
    True
    """
    from ..report.methods import methods_paragraph

    paragraph, references = methods_paragraph(Result.of(analysis))
    return "\n".join([paragraph, "", *references])
