"""Results go to a file before they go to Cytoscape, so that its failure loses nothing."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import santa_graphtool as santa
from santa_graphtool import Result, SantaError
from santa_graphtool.errors import logger

from .cyrest import CytoscapeError


@contextmanager
def kept_safe(result: Result | None, *, with_tests: bool = True) -> Iterator[None]:
    """The files are removed if the block succeeds, and named in its error if not."""
    if result is None:
        yield
        return
    paths = _save(result, with_tests)
    saved = f"The results are saved in {' and '.join(map(str, paths))}."
    try:
        yield
    except SantaError as error:
        failure = CytoscapeError(f"{error} {saved}")
        failure.status = getattr(error, "status", None)
        raise failure from error
    except BaseException:
        logger.info(saved)
        raise
    for path in paths:
        path.unlink(missing_ok=True)


def _save(result: Result, with_tests: bool) -> list[Path]:
    tables = {result.kind: result.table}
    if with_tests and result.node_results:
        tables |= {kind: each.table for kind, each in result.node_results.beside.items()}
    folder = Path.cwd() if os.access(Path.cwd(), os.W_OK) else Path(tempfile.gettempdir())
    stamp = f"{datetime.now():%Y%m%d-%H%M%S-%f}"
    paths = [folder / f"santa-{stamp}-{kind}.tsv" for kind in tables]
    for path, table in zip(paths, tables.values(), strict=True):
        santa.write_table(table, path)
    return paths
