"""Parquet tables, through Polars: pandas would import pyarrow on every start, were it installed.

A damaged file can make Polars abort its process, so this module reads in a process of its own.
"""

import importlib.util
import io
import json
import subprocess
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .input_file import InputFile

MAX_PARQUET_CELLS = 30_000_000
_MOST_SECONDS = 300


def is_parquet(file: "InputFile") -> bool:
    return file.head.startswith(b"PAR1\x15")


def read_parquet_rows(file: "InputFile") -> list[list[str]]:
    """The header and the rows, as text. A pandas index becomes the first column."""
    if importlib.util.find_spec("polars") is None:
        raise file.error(
            "it is a Parquet file, which needs Polars: pip install 'santa-graphtool[parquet]'."
        )
    command, content = [sys.executable, "-P", __file__], file.read_bytes()
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, check=True, timeout=_MOST_SECONDS
        )
    except subprocess.SubprocessError:
        raise file.error(
            "it cannot be read as Parquet: it is damaged, or too large. Save it again, or as text."
        ) from None
    rows: list[list[str]] | None = json.loads(done.stdout)
    if rows is None:
        raise file.error(
            f"it has more than {MAX_PARQUET_CELLS:,} cells, the limit. Save it as text."
        )
    return rows


def _rows(content: bytes) -> list[list[str]] | None:
    """None if there are too many."""
    import polars

    lazy = polars.scan_parquet(io.BytesIO(content))
    if lazy.select(polars.len()).collect().item() * len(lazy.collect_schema()) > MAX_PARQUET_CELLS:
        return None
    of_pandas = json.loads(polars.read_parquet_metadata(io.BytesIO(content)).get("pandas", "{}"))
    frame = lazy.collect()
    index = [name for name in of_pandas.get("index_columns", ()) if isinstance(name, str)]
    names = [*index, *(name for name in frame.columns if name not in index)]
    columns = [list(map(_text, frame[name].to_list())) for name in names]
    header = ["" if name.startswith("__index_level_") else name for name in names]
    return [header, *map(list, zip(*columns, strict=True))]


def _text(value: object) -> str:
    if isinstance(value, list):
        return ";".join(map(_text, value))
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    return "" if value is None else str(value).strip()


if __name__ == "__main__":
    print(json.dumps(_rows(sys.stdin.buffer.read())))
