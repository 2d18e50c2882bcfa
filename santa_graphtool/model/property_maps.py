"""graph-tool's property maps, vertices and views as inputs, always turned into node ids."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._graph_tool import is_graph_tool, is_loaded
from .._types import Array
from ..errors import Notes, SantaError, count, some, unknown
from .network import as_id

if TYPE_CHECKING:
    from .network import Network

# Checking this many is enough to tell another graph's vertices from those of a view.
_VERTICES_CHECKED = 100


@dataclass(frozen=True, eq=False, repr=False)
class Origin:
    """The Graph that a Network was made from, and the id that each vertex got."""

    base: Any
    size: int
    ids: "pd.Series[Any]"
    """By vertex index."""
    id_property: str | None
    """The vertex property that held the ids, if they came from one of the Graph's own."""
    is_unnamed: bool
    """Whether vertex indices stand in as ids, without the user having asked for that."""

    @classmethod
    def of(cls, graph: Any, names: list[str], ids: Any) -> "Origin":
        by_vertex = pd.Series(names, index=graph.get_vertices(), dtype=object)
        size = graph.num_vertices(ignore_filter=True)
        chosen = id_property(graph) if ids is None else ids
        key = chosen if isinstance(chosen, str) else None
        return cls(base_graph(graph), size, by_vertex, key, is_unnamed=chosen is None)

    @classmethod
    def joint(cls, networks: "Iterable[Network]") -> "Origin | None":
        """For the union of these networks: the first Graph among them, with all of its views."""
        origins = [each.origin for each in networks]
        first = next(filter(None, origins), None)
        if first is None:
            return None
        views = [each for each in origins if each is not None and each.base is first.base]
        ids = pd.concat([each.ids for each in views])
        is_unnamed = first.is_unnamed and len(views) == len(origins)
        return replace(first, ids=ids[~ids.index.duplicated()], is_unnamed=is_unnamed)

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy in another process could never be the user's Graph, so it is not sent.
        return type(None), ()

    def require_unchanged(self) -> None:
        if self.base.num_vertices(ignore_filter=True) != self.size:
            raise SantaError("The Graph's vertices have changed. Make the Network from it again.")

    def check_indices(self, ids: Array, nodes: pd.DataFrame, where: str, notes: Notes) -> None:
        """Where vertex indices serve as ids, numeric gene ids would select the wrong vertices."""
        if not self.is_unnamed:
            return
        strangers = [each for each in ids if not (each.isdecimal() and int(each) < self.size)]
        if not strangers:
            return
        for key, values in nodes.items():
            if pd.Index(ids).isin(values.dropna().map(as_id)).sum() > len(ids) - len(strangers):
                raise SantaError(
                    f"The ids of {where} are those of the vertex property {key!r}, but this "
                    f"Graph's ids are its vertex indices. Use Network.from_graph_tool(graph, "
                    f"ids={key!r})."
                )
        notes.warn(
            f"The Graph has no 'name' property, so the ids of {where} are read as vertex indices, "
            f"which {some(strangers, 3)} cannot be. If they are gene ids, the wrong genes are "
            "tested: keep the map that add_edge_list(hashed=True) returns as graph.vp['name']."
        )


def id_property(graph: Any) -> str | None:
    """`name`, else `ids`, where `Graph(edges, hashed=True)` keeps them."""
    if "name" in graph.vp:
        return "name"
    if "ids" in graph.vp:
        ids = vertex_ids(graph, "ids")
        if len(set(ids)) == len(ids):
            return "ids"
    return None


def vertex_ids(graph: Any, ids: Any = None) -> list[str]:
    """An id for each visible vertex: from `ids`, else from `id_property`, else the vertex index."""
    vertices = graph.get_vertices()
    if ids is None:
        ids = id_property(graph) or graph.vertex_index
    if isinstance(ids, str):
        if ids not in graph.vp:
            raise unknown("vertex property", ids, graph.vp.keys())
        ids = graph.vp[ids]
    if is_graph_tool(ids, "PropertyMap"):
        require_same_graph(ids, graph, "v", "ids")
        values = list(vertex_values(ids, graph))
    elif isinstance(ids, Mapping):
        values = [ids.get(vertex, "") for vertex in vertices.tolist()]
    else:
        values = list(ids)
        if len(values) != len(vertices) and len(values) == graph.num_vertices(ignore_filter=True):
            values = [values[vertex] for vertex in vertices]  # the ids of a view's whole graph
        if len(values) != len(vertices):
            nodes = count(len(vertices), "vertex", "vertices")
            raise SantaError(f"ids= has {count(len(values), 'id')} for {nodes}.")
    return [as_id(value).strip() for value in values]


def vertex_values(property_map: Any, graph: Any) -> Array:
    """The map's values, in the order of `graph.get_vertices()`."""
    vertices = graph.get_vertices()
    if not property_map.is_writable():  # the vertex index
        return np.asarray(vertices)
    own = graph.own_property(property_map)
    if (array := own.a) is None:
        return np.fromiter((own[vertex] for vertex in vertices), dtype=object)
    return np.asarray(np.asarray(array, bool if own.value_type() == "bool" else None)[vertices])


def require_same_graph(property_map: Any, graph: Any, key_type: str, option: str) -> None:
    if property_map.key_type() != key_type:
        kind = "a vertex" if key_type == "v" else "an edge"
        raise SantaError(f"{option}= must be {kind} property map.")
    if base_graph(_graph_of(property_map)) is not base_graph(graph):
        raise SantaError(f"The property map given as {option}= belongs to another Graph.")


def property_series(property_map: Any, network: "Network") -> "pd.Series[Any]":
    """A vertex property map's values, indexed by node id. A vector map gives tuples.

    A map of the Graph that `network` came from, or of a view of it, takes the ids that the
    network gave those vertices. A map of any other Graph needs that Graph's own ids.
    """
    if property_map.key_type() != "v":
        raise SantaError("Expected a vertex property map, not an edge or graph one.")
    graph = _graph_of(property_map)
    values, ids = vertex_values(property_map, graph), _node_ids(graph, network, "property map")
    if property_map.value_type().startswith("vector"):
        values = np.fromiter(map(tuple, values), dtype=object)
    own = (k for k, each in graph.vp.items() if same_storage(each, property_map))
    known = pd.notna(ids)
    return pd.Series(values[known], index=pd.Index(ids[known], dtype=object), name=next(own, None))


def by_node_id(value: Any, network: "Network") -> Any:
    """`value` with node ids in place of any graph-tool objects; anything else as it is.

    A property map becomes a Series by id, and a GraphView or a collection of vertices a list of
    ids. A mapping or Series keyed by vertices is keyed by ids.
    """
    if not is_loaded():
        return value
    if is_graph_tool(value, "PropertyMap"):
        return property_series(value, network)
    if is_graph_tool(value, "Graph"):
        ids = _node_ids(value, network, "GraphView")
        return ids[pd.notna(ids)].tolist()
    if isinstance(value, pd.Series | pd.DataFrame) and _has_vertices(value.index):
        return value.set_axis(pd.Index(_named(value.index, network), dtype=object))
    if isinstance(value, Mapping):
        if _has_vertices(value):
            return dict(zip(_named(value, network), value.values(), strict=True))
        return value
    if pd.api.types.is_iterator(value):
        value = list(value)
    is_listing = isinstance(value, list | tuple | Set | np.ndarray | pd.Index | pd.Series)
    return _named(value, network) if is_listing and _has_vertices(value) else value


def marked_ids(value: Any, network: "Network", what: str) -> Any:
    """As `by_node_id`, where a list of genes is wanted: a map must mark them, or hold their ids."""
    if not is_graph_tool(value, "PropertyMap"):
        return by_node_id(value, network)
    series = property_series(value, network).dropna()
    if value.value_type() == "string":
        return series.tolist()
    if not series.isin([0, 1]).all():
        raise SantaError(
            f"{what} must be a true/false property map, and this one holds other values. Mark "
            "the vertices with graph.new_vp('bool', vals=values.a > 0)."
        )
    return series.index[series.astype(bool)].tolist()


def _node_ids(graph: Any, network: "Network", what: str) -> Array:
    """An id for each visible vertex; NaN for those that were hidden when `network` was made."""
    origin = network.origin
    if origin is not None and base_graph(graph) is origin.base:
        origin.require_unchanged()
        return np.asarray(origin.ids.reindex(graph.get_vertices()), dtype=object)
    key = origin and origin.id_property
    if key not in graph.vp and key in (None, "name", "ids"):
        key = id_property(graph)
    if key not in graph.vp:
        raise SantaError(
            f"The {what} belongs to another Graph, which has no {key or 'name'!r} property to "
            "match its vertices by. Give it one, or pass ids in its place."
        )
    return np.array(vertex_ids(graph, key), dtype=object)


def _has_vertices(values: Iterable[object]) -> bool:
    if getattr(getattr(values, "dtype", None), "kind", "O") != "O":
        return False
    return any(type(each) is not str and is_graph_tool(each, "VertexBase") for each in values)


def _named(values: Iterable[Any], network: "Network") -> list[Any]:
    values, origin = list(values), network.origin
    vertices = [each for each in values if is_graph_tool(each, "VertexBase")]
    if origin is not None:
        origin.require_unchanged()
    if origin is None or not all(_is_in(each, origin) for each in vertices[:_VERTICES_CHECKED]):
        raise SantaError(
            "These vertices are not of the Graph that the network was made from. Give their ids, "
            "such as [graph.vp['name'][v] for v in vertices]."
        )
    hidden = "{}" if origin.is_unnamed else "hidden vertex {}"
    return [
        origin.ids.get(int(each), hidden.format(each))
        if is_graph_tool(each, "VertexBase")
        else each
        for each in values
    ]


def _is_in(vertex: Any, origin: Origin) -> bool:
    """A vertex of a view does not say which Graph it is from, so its neighbours are compared."""
    if not vertex.is_valid() or int(vertex) >= origin.size:
        return False
    whole = origin.base.get_all_neighbors(int(vertex))
    return set(map(int, vertex.all_neighbors())) <= set(whole.tolist())


def same_storage(one: Any, other: Any) -> bool:
    return bool(one.is_writable() and other.is_writable() and one.data_ptr() == other.data_ptr())


def _graph_of(property_map: Any) -> Any:
    if (graph := property_map.get_graph()) is None:
        raise SantaError("The property map's Graph no longer exists. Keep a reference to it.")
    return graph


def base_graph(graph: Any) -> Any:
    while getattr(graph, "base", graph) is not graph:
        graph = graph.base
    return graph
