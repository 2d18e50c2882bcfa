"""`santa correlate`: a network from a matrix of profiles."""

from typing import Any

import click

from .._progress import step
from ..errors import logger
from ..framework.declaration import Option
from ..framework.options import THREADS
from .options import FILE, options
from .output import Output, emit_table, table_options


@click.command(short_help="Build a network from correlated profiles.")
@click.argument("profiles", type=FILE)
@options(
    Option("threshold", "Join the genes that correlate above this.", float),
    Option("edges", "Or join this many of the most correlated pairs.", int),
    Option(
        "min_overlap",
        "The fewest conditions that a pair must share.  [default: 10, or half if that is fewer]",
        int,
    ),
    Option("absolute", "Count negative correlations too, by their size.", bool, False),
    THREADS,
    into="joining",
)
@options(
    Option("id_column", "The column of gene ids.  [default: the first]", metavar="COL"),
    Option(
        "ignore_column",
        "A column of numbers that is not a condition.",
        keyword="ignore_columns",
        metavar="COL",
        multiple=True,
    ),
    Option("sheet", "The sheet of an .xlsx file."),
    Option(
        "missing_value", "The table's own word for a missing number.", metavar="WORD", multiple=True
    ),
)
@table_options
def correlate(profiles: str, joining: dict[str, Any], output: Output, **reading: Any) -> None:
    """Build a network from PROFILES, a table with a row a gene and a column a condition.

    Each pair's Pearson correlation uses the conditions that both genes have. Give the result to
    any analysis with --edge-length distance.
    """
    from ..io.profiles import read_profiles
    from ..tools.correlate import correlate as correlate_profiles

    matrix = read_profiles(profiles, **reading)
    with step("Correlating") as progress:
        table = correlate_profiles(matrix, progress=progress, **joining)
    emit_table(table, output)
    logger.info(table.attrs["verdict"])
