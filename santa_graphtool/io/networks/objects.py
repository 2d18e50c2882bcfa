"""Networks from other libraries' objects."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._graph_tool import is_graph_tool
from ...errors import Notes, SantaError, count, some, unknown
from ...model.network import Network
from ...model.property_maps import (
    Origin,
    require_same_graph,
    same_storage,
    vertex_ids,
    vertex_values,
)
from ..columns import Attributes, as_text, text_frame
from .build import EdgeChoice, build_network
from .edge_columns import paired_columns
from .edge_list import read_edge_list
from .raw import RawNetwork

_VALUE = "value"


def from_pandas(
    edges: Any, source: Any, target: Any, name: str, choice: Mapping[str, Any], **nodes: Any
) -> Network:
    _require(isinstance(edges, pd.DataFrame), edges, "a DataFrame with a row for each edge")
    if edges.columns.has_duplicates:
        raise SantaError(
            f"Two columns are called {some(edges.columns[edges.columns.duplicated()])}."
        )
    is_square = edges.index.equals(edges.columns) and not isinstance(edges.index, pd.RangeIndex)
    if is_square and source is None:
        raise SantaError("This DataFrame is an adjacency matrix: give it to Network.from_scipy.")
    if not len(edges):
        raise SantaError(f"{name} has no edges.")
    # After set_index or groupby, the index holds one end of each edge, or both.
    if levels := [n for n in edges.index.names if n is not None and n not in edges.columns]:
        moved = edges.reset_index(levels)
        ends = paired_columns(Attributes.of(name, "row", dict(moved.items()), len(moved))) or ()
        if len(levels) > 1 or 0 in ends or levels[0] in (source, target):
            edges = moved
    notes = Notes()
    table = Attributes.of(name, "row", dict(edges.items()), len(edges))
    raw = read_edge_list(table, notes, source, target)
    return build_network(raw, EdgeChoice(**choice), notes, name=name, **nodes)


def from_graph_tool(graph: Any, ids: Any, name: str, choice: Mapping[str, Any]) -> Network:
    _require(is_graph_tool(graph, "Graph"), graph, "a graph-tool Graph")
    vertices = graph.get_vertices()
    names = vertex_ids(graph, ids)
    maps, choice = dict(graph.ep.items()), dict(choice)
    for option in ("edge_length", "edge_score"):
        if is_graph_tool(given := choice.get(option), "PropertyMap"):
            require_same_graph(given, graph, "e", option)
            own = (key for key, each in maps.items() if same_storage(each, given))
            choice[option] = next(own, "given " + option.removeprefix("edge_"))
            maps[choice[option]] = given
    settings = EdgeChoice(**choice)
    listed = graph.get_edges([graph.edge_index]).astype(np.int64)
    wanted = {column.lower() for column in settings.columns(list(maps))}
    columns = {}
    for key, each in maps.items():
        if (array := graph.own_property(each).a) is not None:
            values = np.asarray(array, bool if each.value_type() == "bool" else None)
            columns[key] = values[listed[:, 2]]
        elif key.lower() in wanted:  # other kinds of value are slow to fetch
            by_index = {graph.edge_index[edge]: each[edge] for edge in graph.edges()}
            columns[key] = [by_index[index] for index in listed[:, 2]]
    for column in settings.columns(list(maps)):
        if column.lower() not in map(str.lower, maps):
            raise unknown("edge property", column, maps, name)
    attributes = {
        key: vertex_values(each, graph)
        for key, each in graph.vp.items()
        if each.value_type() == "string" or each.a is not None
    }
    ends = np.searchsorted(vertices, listed[:, :2])
    network = _build(names, ends, columns, attributes, name, settings, graph.is_directed())
    return replace(network, origin=Origin.of(graph, names, ids))


def from_networkx(graph: Any, ids: str | None, name: str, choice: Mapping[str, Any]) -> Network:
    _require(hasattr(graph, "adj") and hasattr(graph, "nodes"), graph, "a networkx graph")
    position = {node: index for index, node in enumerate(graph)}
    nodes = Attributes.of_records(name, "node", [values for _, values in graph.nodes(data=True)])
    listed = list(graph.edges(data=True))
    edges = Attributes.of_records(name, "edge", [values for _, _, values in listed])
    ends = [(position[one], position[other]) for one, other, _ in listed]
    names = _chosen_ids(ids, list(graph), nodes.arrays, name)
    settings = EdgeChoice(**choice)
    return _build(names, ends, edges.arrays, nodes.arrays, name, settings, graph.is_directed())


def from_igraph(graph: Any, ids: Any, name: str, choice: Mapping[str, Any]) -> Network:
    _require(hasattr(graph, "get_edgelist"), graph, "an igraph Graph")
    nodes = {key: graph.vs[key] for key in graph.vs.attributes()}
    edges = {key: graph.es[key] for key in graph.es.attributes()}
    names = _chosen_ids(ids, nodes.get("name", range(graph.vcount())), nodes, name)
    settings = EdgeChoice(**choice)
    return _build(names, graph.get_edgelist(), edges, nodes, name, settings, graph.is_directed())


def from_scipy(matrix: Any, ids: Any, name: str, choice: Mapping[str, Any]) -> Network:
    from scipy import sparse

    if isinstance(matrix, pd.DataFrame):
        if set(matrix.index) != set(matrix.columns) or matrix.columns.has_duplicates:
            raise SantaError("The matrix must have the same distinct names for rows and columns.")
        ids, matrix = matrix.index if ids is None else ids, matrix[matrix.index].to_numpy()
    try:
        entries = sparse.coo_array(matrix, dtype=np.float64, copy=True)
    except (TypeError, ValueError) as error:
        raise SantaError(f"Expected a square matrix of numbers: {error}.") from None
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
        raise SantaError(f"An adjacency matrix must be square, not of shape {entries.shape}.")
    entries.sum_duplicates()
    # A stored 0 is an edge of length 0, as in scipy.sparse.csgraph; otherwise 0 is no edge.
    keep = ~np.isnan(entries.data) & ((entries.data != 0) | bool(choice.get("edge_length")))
    names = _chosen_ids(None if ids is None else list(ids), range(entries.shape[0]), {}, name)
    choice = dict(choice)
    for option in ("edge_length", "edge_score"):
        choice[option] = _VALUE if choice.get(option) else None
    values = entries.data[keep]
    plain = (values == 1).all() and not any(value is not None for value in choice.values())
    ends = np.column_stack([entries.row, entries.col])[keep]
    columns = {} if plain else {_VALUE: values}
    return _build(names, ends, columns, {}, name, EdgeChoice(**choice), format="matrix")


def _build(
    ids: Iterable[object],
    ends: Any,
    edges: Mapping[str, Any],
    nodes: Mapping[str, Any],
    name: str,
    choice: EdgeChoice,
    directed: bool = False,
    format: str = "object",
) -> Network:
    names = pd.Index([as_text(value) for value in ids], dtype=object)
    if "" in names:
        raise SantaError(f"{name}: a node has no id. Name every node, or choose other ids=.")
    if names.has_duplicates:
        twice = some(names[names.duplicated()], 3)
        raise SantaError(
            f"{name}: node ids must be distinct, and {twice} recur. Choose other ids=."
        )
    pairs = np.asarray(ends, dtype=np.int64).reshape(-1, 2)
    raw = RawNetwork(
        format,
        names.to_numpy(),
        pairs,
        Attributes.of(name, "edge", edges, len(pairs)),
        text_frame(Attributes.of(name, "node", nodes, len(names))),
        score_column=_VALUE if format == "matrix" else None,
    )
    notes = Notes()
    if directed:
        notes.add(f"{name} is a directed graph. Direction is ignored: an edge joins both ways.")
    return build_network(raw, choice, notes, name=name)


def _chosen_ids(ids: Any, usual: Sequence[Any], nodes: Mapping[str, Any], name: str) -> list[Any]:
    """`ids` is an attribute of the `nodes`, an id for each node, or None for the `usual` ones."""
    if isinstance(ids, str):
        if ids not in nodes:
            raise unknown("node attribute", ids, nodes, name)
        ids = nodes[ids]
    if len(chosen := list(usual if ids is None else ids)) != len(usual):
        raise SantaError(f"ids= has {count(len(chosen), 'id')} for {count(len(usual), 'node')}.")
    return chosen


def _require(holds: bool, value: object, expected: str) -> None:
    if not holds:
        raise SantaError(f"Expected {expected}, not {type(value).__name__}.")
