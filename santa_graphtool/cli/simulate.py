"""`santa simulate`: data whose true answer is known."""

from typing import TYPE_CHECKING, Any

import click

from ..framework.declaration import Option
from ..framework.options import NETWORK, SEED
from .options import FILE, options
from .output import Output, emit_table, table_options

if TYPE_CHECKING:
    from ..model.network import Network

_LENGTHS = Option(
    "lengths", "uniform adds a column, length, drawn from (0, 1].", ("unit", "uniform"), "unit"
)


@click.group()
def simulate() -> None:
    """Make example files, random networks and clustered hits."""


@simulate.command()
@click.argument("folder", type=click.Path(file_okay=False), default="example")
@options(Option("overwrite", "Replace different files of the same names.", bool, False), SEED)
def example(folder: str, overwrite: bool, seed: int) -> None:
    """Write the demo's files into FOLDER (./example)."""
    from ..tools.example import simulate_example

    for path in simulate_example(seed=seed).write(folder, overwrite=overwrite):
        click.echo(f"Wrote {path}", err=True)


@simulate.command()
@options(
    Option("nodes", "The number of nodes.", int, 500),
    Option("edges", "The number of edges.  [default: two a node]", int),
    _LENGTHS,
    SEED,
)
@table_options
def network(output: Output, **values: Any) -> None:
    """Grow a network by preferential attachment."""
    from ..tools.simulate import simulate_network

    _emit_edges(simulate_network(**values), output)


@simulate.command()
@options(
    Option("rows", "The grid's height.", int, 20),
    Option("columns", "The grid's width.", int, 20),
    _LENGTHS,
    SEED,
)
@table_options
def grid(output: Output, **values: Any) -> None:
    """Make a rectangular grid."""
    from ..tools.simulate import simulate_grid

    _emit_edges(simulate_grid(**values), output)


@simulate.command()
@click.argument("path", metavar="NETWORK", type=FILE)
@options(
    Option("size", "The number of hits.", int, 5),
    Option("nearest", "Draw them from this many nodes around a random centre.", int, 20),
    SEED,
)
@options(*NETWORK.options, into="reading")
@table_options
def hits(path: str, reading: Any, output: Output, **values: Any) -> None:
    """Draw one cluster of hits on NETWORK."""
    import pandas as pd

    from ..tools.simulate import simulate_hits

    genes = simulate_hits(_read(path, reading), **values)
    emit_table(pd.DataFrame({"gene": genes}), output)


@simulate.command()
@click.argument("path", metavar="NETWORK", type=FILE)
@options(
    Option("clusters", "The number of clusters.", int, 3),
    Option("size", "Hits in each cluster.", int, 10),
    Option(
        "decay", "A node's chance falls by this factor with each step from the centre.", float, 10.0
    ),
    Option("by_cluster", "Name each hit's cluster: a set for each cluster.", bool, False),
    SEED,
)
@options(*NETWORK.options, into="reading")
@table_options
def clusters(path: str, by_cluster: bool, reading: Any, output: Output, **values: Any) -> None:
    """Draw several distant clusters of hits on NETWORK."""
    import pandas as pd

    from ..tools.simulate import simulate_clusters

    found = simulate_clusters(_read(path, reading), **values)
    rows = [(gene, name) for name, genes in found.items() for gene in genes]
    table = pd.DataFrame(rows, columns=["gene", "cluster"])
    emit_table(table if by_cluster else table[["gene"]], output)


def _emit_edges(made: "Network", output: Output) -> None:
    import pandas as pd

    table = pd.DataFrame(made.ids.to_numpy()[made.edges], columns=["source", "target"])
    emit_table(table if made.lengths is None else table.assign(length=made.lengths), output)


def _read(path: str, reading: dict[str, Any]) -> "Network":
    from ..framework.reading import Reader

    return Reader(reading).read_network(path)
