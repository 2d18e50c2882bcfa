"""Results as graph-tool objects: vertex property maps, a partition, or views."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from .._graph_tool import is_graph_tool, require_graph_tool
from ..errors import SantaError, some, unknown
from .network import as_id
from .property_maps import base_graph, id_property, vertex_ids

if TYPE_CHECKING:
    from graph_tool import Graph, GraphView, VertexPropertyMap

VertexIds: TypeAlias = "str | VertexPropertyMap | Iterable[Hashable] | None"


class HasTable(Protocol):
    """A `Result`, or the result of `modules`."""

    @property
    def table(self) -> pd.DataFrame: ...


class HasNodes(Protocol):
    """The result of `module`."""

    @property
    def nodes(self) -> pd.DataFrame: ...


def to_vertex_property(
    graph: "Graph",
    values: "pd.DataFrame | pd.Series | Mapping[str, object]",
    column: str | None = None,
    *,
    ids: VertexIds = None,
) -> "VertexPropertyMap":
    """Make one vertex property map, filled by node id.

    Parameters
    ----------
    graph : Graph or GraphView
        The graph that the map is for.
    values : DataFrame, Series or mapping
        A result table with a ``node`` column, or values by id.
    column : str, optional
        Which column of a table.
    ids : str, VertexPropertyMap or sequence, optional
        As given to `Network.from_graph_tool`, if any were.

    Returns
    -------
    VertexPropertyMap
        Vertices without a value get NaN, False or empty text.

    Examples
    --------
    >>> import graph_tool
    >>> graph = graph_tool.Graph([("A", "B"), ("B", "C")], hashed=True, directed=False)
    >>> santa.to_vertex_property(graph, {"C": 2.5, "A": 1.0}).a.tolist()
    [1.0, nan, 2.5]
    """
    if isinstance(values, pd.DataFrame):
        if column not in values.columns:
            raise unknown("column", column, values.columns)
        values = values[column].set_axis(values.get("node", values.index))
    if isinstance(values, Mapping):
        values = pd.Series({as_id(key): value for key, value in values.items()})
    if not isinstance(values, pd.Series):
        raise SantaError(f"Expected a table, a Series or a mapping, not {type(values).__name__}.")
    return _filled(graph, _by_vertex(graph, values, ids))


def to_vertex_properties(
    graph: "Graph",
    result: "pd.DataFrame | HasTable | HasNodes",
    *,
    name: str | None = None,
    ids: VertexIds = None,
) -> "dict[str, VertexPropertyMap]":
    """Make a vertex property map of each column of a per-node result.

    Parameters
    ----------
    graph : Graph or GraphView
        The graph that the maps are for.
    result : DataFrame, ModulesResult, Module or Result
        A ranking, or any other result with a row a node.
    name : str, optional
        Which gene list, if the result covers several.
    ids : str, VertexPropertyMap or sequence, optional
        As given to `Network.from_graph_tool`, if any were.

    Returns
    -------
    dict of VertexPropertyMap
        By column, apart from ``node`` and ``name``. Vertices without a row get NaN, False or
        empty text, and module 0. ``graph.vp.update(maps)`` stores them in the graph.

    Examples
    --------
    >>> import graph_tool
    >>> graph = graph_tool.Graph(list(zip("ABCD", "BCDE")), hashed=True, directed=False)
    >>> ranking = santa.knode(graph, ["D", "E"], permutations=0)
    >>> graph.vp.update(santa.to_vertex_properties(graph, ranking))
    >>> graph.vp["hit"].a.tolist()
    [0, 0, 0, 1, 1]
    """
    table = _one_list(_node_table(result), name)
    table = table.set_axis(table.get("node", table.index))
    table = _by_vertex(graph, table.drop(columns=["node", "name"], errors="ignore"), ids, result)
    if "module" in table and pd.api.types.is_integer_dtype(table["module"]):
        modules = table["module"].reindex(graph.get_vertices(), fill_value=0)
        return {str(k): _filled(graph, modules if k == "module" else table[k]) for k in table}
    return {str(column): _filled(graph, table[column]) for column in table}


def to_partition(
    graph: "Graph",
    modules: "pd.DataFrame | HasTable",
    *,
    name: str | None = None,
    core: bool = False,
    ids: VertexIds = None,
) -> "VertexPropertyMap":
    """Label each vertex with its module, or with its region of a map.

    Parameters
    ----------
    graph : Graph or GraphView
        The graph that the map is for.
    modules : ModulesResult, MapResult or DataFrame
        What `modules` or `functional_map` returned, or its table.
    name : str, optional
        Which gene list, if the result covers several.
    core : bool, default False
        Label only each module's tested core, without the suggested members.
    ids : str, VertexPropertyMap or sequence, optional
        As given to `Network.from_graph_tool`, if any were.

    Returns
    -------
    VertexPropertyMap
        Module numbers, with 0 for a vertex in none. ``BlockState(graph, b=...)`` takes it.

    Examples
    --------
    >>> import graph_tool, pandas as pd
    >>> graph = graph_tool.Graph(list(zip("ABCD", "BCDE")), hashed=True, directed=False)
    >>> table = pd.DataFrame({"module": [1, 2], "members": ["D;E", "A;B"]})
    >>> santa.to_partition(graph, table).a.tolist()
    [2, 2, 0, 1, 1]
    """
    _require_graph(graph)
    numbers = _module_numbers(modules, name, core)
    partition = graph.new_vertex_property("int32_t")
    if len(numbers):
        numbers = _by_vertex(graph, numbers, ids, modules)
        partition.a[numbers.index] = numbers.to_numpy()
    return partition


def to_graph_views(
    graph: "Graph",
    modules: "pd.DataFrame | HasTable",
    *,
    name: str | None = None,
    core: bool = False,
    ids: VertexIds = None,
) -> "dict[int, GraphView]":
    """Make a view of each module.

    Parameters
    ----------
    graph : Graph or GraphView
        The graph to be viewed.
    modules : ModulesResult or DataFrame
        What `modules` returned, or its table.
    name : str, optional
        Which gene list, if the result covers several.
    core : bool, default False
        Show only each module's tested core, without the suggested members.
    ids : str, VertexPropertyMap or sequence, optional
        As given to `Network.from_graph_tool`, if any were.

    Returns
    -------
    dict of GraphView
        By module number. Each shares the graph's property maps.

    Examples
    --------
    >>> import graph_tool, pandas as pd
    >>> graph = graph_tool.Graph(list(zip("ABCD", "BCDE")), hashed=True, directed=False)
    >>> table = pd.DataFrame({"module": [1, 2], "members": ["D;E", "A;B"]})
    >>> views = santa.to_graph_views(graph, table)
    >>> list(views[1].vp["ids"])
    ['D', 'E']
    """
    view = require_graph_tool("Making a GraphView").GraphView
    partition = to_partition(graph, modules, name=name, core=core, ids=ids)
    numbers = np.array(partition.a)  # a copy: the map's memory goes with the map
    return {n: view(graph, vfilt=numbers == n) for n in np.unique(numbers).tolist() if n}


def _node_table(result: Any) -> pd.DataFrame:
    if isinstance(result, pd.DataFrame):
        if "node" not in result and "members" in result and "module" in result:
            return _module_numbers(result, None, False).to_frame("module")
        return result
    for attribute in () if getattr(result, "parts", None) else ("genes", "nodes", "table"):
        table = getattr(result, attribute, None)
        if isinstance(table, pd.DataFrame) and "node" in table:
            return table
    if (declared := getattr(result, "node_results", None)) is not None:
        return declared.table
    raise SantaError(
        f"This {type(result).__name__} has no row for each node. Give a result of knode or modules."
    )


def _module_numbers(modules: Any, name: str | None, core: bool) -> "pd.Series[Any]":
    """By node id."""
    table = modules if isinstance(modules, pd.DataFrame) else getattr(modules, "genes", None)
    if table is None:
        table = getattr(modules, "extras", {}).get("genes")
    if table is not None and "region" in table and "module" not in table:
        table = table.dropna(subset="region").astype({"region": int})
        table, core = table.rename(columns={"region": "module"}), False
        table.attrs = {}  # A map's regions belong to none of its lists.
    listing = "core" if core else "members"
    if table is None or "module" not in table or not {"node", listing} & set(table):
        raise SantaError("Expected the result of modules or of a map, or its table.")
    # A table has no row for a list without modules, but its provenance names it.
    lists = [each["name"] for each in table.attrs.get("provenance", {}).get("weights", ())]
    table = _one_list(table, name, lists)
    if "node" not in table:
        table = table.assign(node=[ids.split(";") for ids in table[listing]]).explode("node")
    elif core:
        table = table[table["role"] == "core"]
    return table.set_index("node")["module"]


def _one_list(table: pd.DataFrame, name: str | None, more: Iterable[str] = ()) -> pd.DataFrame:
    names = list(dict.fromkeys([*table.get("name", ()), *more]))
    if name is not None:
        if name not in names:
            raise unknown("gene list", name, names)
        return table[table["name"] == name] if "name" in table else table
    if len(names) > 1 and ("module" in table or table.get("node", table.index).duplicated().any()):
        raise SantaError(f"The result covers {some(names)}. Choose one with name=.")
    return table


def _by_vertex(graph: Any, values: Any, ids: Any, result: Any = None) -> Any:
    """A Series or DataFrame by node id, indexed instead by the visible vertices that it covers."""
    _require_graph(graph)
    # Row numbers could pass for the ids of a Graph without names.
    if pd.api.types.is_numeric_dtype(values.index):
        raise SantaError(
            "The values must be indexed by node id, as text. For a result, pass the whole table "
            "with its node column."
        )
    given = pd.Index([as_id(key) for key in values.index], dtype=object)
    if given.has_duplicates:
        twice = some(given[given.duplicated()], 3)
        raise SantaError(f"There are several values for {twice}. Keep one row a node.")
    vertices = graph.get_vertices()
    origin = getattr(getattr(result, "network", None), "origin", None)
    if ids is None and origin is not None and origin.base is base_graph(graph):
        origin.require_unchanged()
        names, fits = origin.ids.reindex(vertices).tolist(), True
    else:
        names = vertex_ids(graph, ids)
        # Some numeric gene ids would fit the indices of other vertices.
        indices = map(str, range(graph.num_vertices(ignore_filter=True)))
        fits = ids is not None or bool(id_property(graph)) or given.isin(list(indices)).all()
    rows = given.get_indexer(names)
    if not fits or not (rows >= 0).any():
        raise SantaError(
            f"{'No' if fits else 'For some values no'} vertex has one of these ids: the Graph has "
            f"{some(names, 3)} and the values have {some(given, 3)}. Give the same ids= as for "
            "the analysis."
        )
    return values.iloc[rows[rows >= 0]].set_axis(vertices[rows >= 0])


def _filled(graph: Any, values: "pd.Series[Any]") -> Any:
    """A new map from values by vertex index."""
    if not pd.api.types.is_numeric_dtype(values):
        result = graph.new_vertex_property("string")
        for vertex, value in values.dropna().items():
            result[vertex] = str(value)
        return result
    is_whole = len(values) == graph.num_vertices() and values.notna().all()
    if pd.api.types.is_bool_dtype(values):
        result, values = graph.new_vertex_property("bool"), values.fillna(False)
    elif pd.api.types.is_integer_dtype(values) and is_whole:
        result = graph.new_vertex_property("int64_t")
    else:
        result = graph.new_vertex_property("double")
        result.a[:] = np.nan
    result.a[values.index] = values.to_numpy(dtype=result.a.dtype)
    return result


def _require_graph(graph: object) -> None:
    if not is_graph_tool(graph, "Graph"):
        raise SantaError(f"Expected a graph-tool Graph, not {type(graph).__name__}.")
