"""santa inspect"""

import json
import sys
from typing import Any

import click

from .._files import atomic_path
from ..framework.options import ID_COLUMN, INPUT_FORMAT, NETWORK_READING, SHEET, VISIBLE_ROWS
from ..io.result_table import table_format
from ..report.cells import printable
from .options import FILE, options
from .output import emit_table, table_options

_MOST_SHOWN = 40


@click.command()
@click.argument("file", type=FILE)
@options(INPUT_FORMAT, SHEET, VISIBLE_ROWS, ID_COLUMN, *NETWORK_READING)
@table_options
def inspect(
    file: str, input_format: tuple[str, ...], output: dict[str, Any], **reading: Any
) -> None:
    """Show what is understood of a network, weight or gene-set FILE."""
    import pandas as pd

    from ..data.readers import inspect_file
    from ..framework.reading import formats_by_role

    format = next(filter(None, formats_by_role(input_format).values()), None)
    found = inspect_file(file, input_format=format, **reading)
    path, output_format = output["output_path"], output["output_format"]
    if table_format(path, output_format) == "json":
        text = json.dumps(found, indent=2)
        if path is None:
            click.echo(text)
        else:
            with atomic_path(path) as draft:
                draft.write_text(text + "\n", encoding="utf-8")
        return
    # The notes have been said already, on standard error.
    shown = {key: value for key, value in found.items() if key != "notes"}
    if path or output_format or not sys.stdout.isatty():
        emit_table(pd.DataFrame([{k: _cell(v) for k, v in shown.items()}]), output)
        return
    width = max(map(len, shown))
    for key, value in shown.items():
        for index, line in enumerate(_lines(value)):
            title = "" if index else key.replace("_", " ")
            click.echo(f"{click.style(title.ljust(width), bold=True)}  {printable(line)}")


def _cell(value: Any) -> Any:
    return "; ".join(_lines(value, limit=None)) if isinstance(value, list | dict) else value


def _lines(value: Any, limit: int | None = _MOST_SHOWN) -> list[str]:
    """A line for each entry of a mapping; none for an empty value."""
    if isinstance(value, dict):
        return [f"{key}: {_phrase(each)}" for key, each in value.items()][:limit]
    if isinstance(value, list):
        more = ", ..." if limit is not None and len(value) > limit else ""
        return [", ".join(map(_phrase, value[:limit])) + more] if value else []
    return [] if value is None else [_phrase(value)]


def _phrase(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_phrase(each)}" for key, each in value.items())
    if isinstance(value, float):
        return f"{value:.4g}"
    return f"{value:,}" if type(value) is int else str(value)
