"""The page's two errands to Cytoscape Desktop: fetch the open network, and show a result."""

import json
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd

from santa_graphtool import SantaError, SantaWarning
from santa_graphtool.io.gene_file import frame_table
from santa_graphtool.io.weight_tables import WeightTable

from ...annotated import AnnotatedNetwork
from ...columns import Column, cells_of
from ...cx2 import Cx2
from ...desktop.address import DEFAULT_TIMEOUT
from ...desktop.client import Cytoscape, read_open
from ...desktop.cyrest import CyRest
from ...desktop.display_options import DisplayOptions
from ...tables import NetworkTables
from ..settings import too_many_nodes
from .task import Outcome, Task


def pull(task: Task) -> Outcome:
    """Leaves the current network as a file, which a job then reads like any upload."""
    rest = CyRest(task.request["base_url"], DEFAULT_TIMEOUT)
    with _heard() as said:
        opened, tables = read_open(rest, None, "name", DisplayOptions())
    if len(tables.keys) > task.most_nodes:
        raise SantaError(too_many_nodes(len(tables.keys), task.most_nodes))
    text = json.dumps(_as_cx2(tables).document(), allow_nan=False, separators=(",", ":"))
    (task.folder / "network.cx2").write_text(text, encoding="ascii")
    found = {"suid": opened.suid, "name": opened.name, "warnings": [*said, *tables.notes]}
    found["selected"] = int(tables.nodes["selected"].eq(True).sum())
    table = frame_table(tables.columns_for(tables.nodes, ()), tables.name, ids_in_index=True)
    found["column_summaries"] = WeightTable(table, id_column=table.columns[0]).summaries()
    return Outcome("Read.", found)


def push(task: Task) -> Outcome:
    """Onto the open network that the job's came from, or else as a new one."""
    request, cytoscape = task.request, Cytoscape(task.request["base_url"])
    network, options = AnnotatedNetwork.load(request["path"]), request["options"]
    try:
        with _heard() as said:
            if (origin := request.get("origin")) and "title" not in options:
                _require_open(cytoscape, origin)
                shown = cytoscape.show(
                    network, origin["suid"], node_id=request["node_id"], **options
                )
            else:
                shown = cytoscape.push(network, **options)
    except SantaError as error:
        advice = "You can also download the network as CX2 and open that."
        raise SantaError(error, advice) from error
    return Outcome("Shown.", {"suid": shown.suid, "name": shown.name, "warnings": said})


def _require_open(cytoscape: Cytoscape, origin: Mapping[str, Any]) -> None:
    """After a restart, the same SUID can be another network's."""
    if all(origin != {"suid": n.suid, "name": n.name} for n in cytoscape.status().networks):
        raise SantaError(
            f"{origin['name']!r} has been closed, renamed or reopened in Cytoscape since it was "
            "analysed. Take the network from Cytoscape again, and run the analysis on that."
        )


@contextmanager
def _heard() -> Iterator[list[str]]:
    """Holds the block's warnings once it has ended."""
    said: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SantaWarning)
        yield said
    said += dict.fromkeys(str(each.message) for each in caught if each.category is SantaWarning)


def _as_cx2(tables: NetworkTables) -> Cx2:
    """With the ids and labels that the Desktop commands use, and without earlier results."""
    nodes = tables.columns_for(tables.nodes, ()).assign(name=tables.nodes.index)
    if tables.labels != tables.nodes.index.tolist():
        nodes = nodes.assign(label=tables.labels)
    of_nodes, of_edges = (
        _columns(nodes),
        _columns(tables.edges.drop(columns="selected", errors="ignore")),
    )
    types = {
        part: {name: column.type for name, column in columns.items()}
        for part, columns in (("networkAttributes", {}), ("nodes", of_nodes), ("edges", of_edges))
    }
    rows = [{"id": row, "v": cells_of(of_nodes, str(row))} for row in range(len(nodes))]
    edges = [
        {"id": row, "s": source, "t": target, "v": cells_of(of_edges, str(row))}
        for row, (source, target) in enumerate(tables.ends.tolist())
    ]
    return Cx2(types, {}, rows, edges).named(tables.name)


def _columns(table: pd.DataFrame) -> dict[str, Column]:
    """Those that are not empty, by row number. SUIDs would pass for measurements."""
    rows = list(map(str, range(len(table))))
    columns = {name: Column.of(zip(rows, cells, strict=True)) for name, cells in table.items()}
    return {name: each for name, each in columns.items() if each.values and name != "SUID"}
