"""An undirected network that owns its node ids."""

import hashlib
import json
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

import numpy as np
import pandas as pd

from .._graph_tool import is_graph_tool, undirected_graph
from .._types import Array, Floats, Integers
from ..errors import Notes, SantaError, count
from .provenance import Source

if TYPE_CHECKING:
    import igraph
    import networkx
    from graph_tool import EdgePropertyMap, Graph, VertexPropertyMap
    from numpy.typing import ArrayLike
    from scipy.sparse import csr_array, sparray

    from .._arguments import LabelsLike, NodesLike
    from .aliases import Aliases
    from .property_maps import Origin

    Ids = str | Iterable[Hashable] | None

MAX_DRAWN_EDGES = 200_000
"""Cytoscape draws no larger network, so the records of one are not kept."""


@dataclass(frozen=True, eq=False, repr=False)
class Drawing:
    """How a file showed its network, so that Cytoscape can show it alike. No analysis uses it."""

    ids: Array
    """For each node as written: its id in the network, or '' if it was left out."""
    points: Floats | None
    """x and y for each of `ids`, NaN where the file has none."""
    ends: Integers
    """Source and target of each edge record that was kept, as places in `ids`."""
    edge_table: Callable[[], pd.DataFrame]
    """Gives the columns of those records."""
    is_graph: bool
    """Whether repeated edges are edges of their own, and not just rows of a table."""
    cx2: Any = None
    """The decoded document, if the file was CX2. Its nodes are in the order of `ids`."""


class EdgeOptions(TypedDict, total=False):
    """Which edges to keep and how long each is, as for `read_network`."""

    edge_length: "str | bool | EdgePropertyMap | None"
    edge_score: "str | bool | EdgePropertyMap | None"
    edge_transform: str | None
    min_edge_score: float | None
    edge_filter: str | Iterable[str] | Mapping[str, object] | None


def as_id(value: object) -> str:
    """Ids are text. A whole number stored as a float, as spreadsheets do, loses its '.0'."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes in sorted-id order, and distinct undirected edges between them.

    Build one with `read_network` or a `from_*` method. Every per-node array in the package
    follows `ids`, so no result depends on the order of the input.

    Examples
    --------
    >>> edges = pd.DataFrame({"source": ["TP53", "MDM2"], "target": ["MDM2", "ATM"]})
    >>> network = santa.Network.from_pandas(edges)
    >>> list(network.ids), network.degree.tolist()
    (['ATM', 'MDM2', 'TP53'], [1, 2, 1])
    """

    ids: pd.Index
    edges: Integers
    """Positions in `ids`, a row for each edge. The smaller comes first, and rows are sorted."""
    lengths: Floats | None
    """One for each row of `edges`, not yet scaled; None when every edge counts as one step."""
    node_table: pd.DataFrame
    """Node attributes, indexed by `ids`. A `label` column holds readable names."""
    name: str = "network"
    settings: Mapping[str, object] = field(default_factory=dict)
    """How edges were chosen and measured, for the provenance."""
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    origin: "Origin | None" = None
    """The graph-tool `Graph` that it was made from, for matching that graph's property maps."""
    other_ids: tuple[str, ...] = ()
    """The columns of `node_table` in which its file names the nodes in other ways."""
    drawing: Drawing | None = None
    """The positions, edge columns and style of its file, for showing it in Cytoscape."""
    aliases: "Aliases | None" = None
    """Other names of its genes, which a named network brings with it."""

    @classmethod
    def from_arrays(
        cls,
        ids: Iterable[object],
        edges: "ArrayLike",
        lengths: "ArrayLike | None" = None,
        *,
        node_table: pd.DataFrame | None = None,
        name: str = "network",
    ) -> "Network":
        """From distinct ids in any order, and pairs of positions among them.

        Repeated and reversed edges merge to the shortest; self-loops are dropped.
        `node_table` is indexed by id.
        """
        notes = Notes()
        names = [value if type(value) is str else as_id(value) for value in ids]
        given = pd.Index(np.fromiter(names, dtype=object, count=len(names)), dtype=object)
        if given.has_duplicates:
            raise SantaError(f"The node id {given[given.duplicated()][0]!r} is used twice.")
        # Python sorts text several times faster than NumPy sorts objects.
        order = np.array(sorted(range(len(names)), key=names.__getitem__), dtype=np.intp)
        position = np.argsort(order)
        one, other = position[np.asarray(edges).astype(np.intp, copy=False).reshape(-1, 2)].T
        keys = np.minimum(one, other) * len(given) + np.maximum(one, other)
        values = np.ones(len(keys)) if lengths is None else np.asarray(lengths, dtype=np.float64)
        if not (np.isfinite(values) & (values >= 0)).all():
            raise SantaError("Edge lengths must be finite and not negative.")
        keep = one != other
        if not keep.any():
            raise SantaError(f"{name} has no edges between different nodes.")
        if not keep.all():
            notes.add(f"Dropped {count(int((~keep).sum()), 'self-loop')}.")
            keys, values = keys[keep], values[keep]
        if lengths is None:
            keys = np.sort(keys)
        else:
            by_key = keys.argsort()
            keys, values = keys[by_key], values[by_key]
        first = np.flatnonzero(np.diff(keys, prepend=-1))
        table = pd.DataFrame() if node_table is None else node_table
        return cls(
            ids=given[order],
            edges=np.column_stack(np.divmod(keys[first], len(given))).astype(np.int32),
            lengths=None if lengths is None else np.minimum.reduceat(values, first),
            node_table=table.reindex(given[order]),
            name=name,
            notes=tuple(notes),
        )

    @classmethod
    def from_graph_tool(
        cls,
        graph: "Graph",
        *,
        ids: "VertexPropertyMap | Ids" = None,
        name: str = "network",
        **edges: Unpack[EdgeOptions],
    ) -> "Network":
        """From a `Graph`, or the visible part of a `GraphView`.

        `ids` is a vertex property map, its name, or one id a vertex; by default the `name`
        property, else the vertex index. `edge_length` and `edge_score` take an edge property map
        or its name. The other options are those of `read_network`.
        """
        from ..io.networks import objects

        return objects.from_graph_tool(graph, ids, name, edges)

    @classmethod
    def from_pandas(
        cls,
        edges: pd.DataFrame,
        *,
        source_column: Hashable = None,
        target_column: Hashable = None,
        nodes: "NodesLike | None" = None,
        node_id: str | None = None,
        labels: "LabelsLike | None" = None,
        name: str = "network",
        **options: Unpack[EdgeOptions],
    ) -> "Network":
        """From a table with a row for each edge. The options are those of `read_network`."""
        from ..io.networks import objects

        ends = (source_column, target_column)
        return objects.from_pandas(
            edges, *ends, name, options, nodes=nodes, node_id=node_id, labels=labels
        )

    @classmethod
    def from_networkx(
        cls,
        graph: "networkx.Graph",
        *,
        ids: str | None = None,
        name: str = "network",
        **edges: Unpack[EdgeOptions],
    ) -> "Network":
        """From any networkx graph. Ids are its nodes, or the node attribute `ids`."""
        from ..io.networks import objects

        return objects.from_networkx(graph, ids, name, edges)

    @classmethod
    def from_igraph(
        cls,
        graph: "igraph.Graph",
        *,
        ids: "Ids" = None,
        name: str = "network",
        **edges: Unpack[EdgeOptions],
    ) -> "Network":
        """From an igraph `Graph`. `ids` is an attribute or one id a vertex, as for graph-tool."""
        from ..io.networks import objects

        return objects.from_igraph(graph, ids, name, edges)

    @classmethod
    def from_scipy(
        cls,
        matrix: "sparray | ArrayLike",
        *,
        ids: "Ids" = None,
        name: str = "network",
        **edges: Unpack[EdgeOptions],
    ) -> "Network":
        """From a square adjacency matrix, sparse or dense, with one of `ids` a row.

        Every non-zero entry is an edge. `edge_length=True` or `edge_score=True` uses the values.
        """
        from ..io.networks import objects

        return objects.from_scipy(matrix, ids, name, edges)

    @property
    def n_nodes(self) -> int:
        return len(self.ids)

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    @cached_property
    def degree(self) -> Integers:
        return np.bincount(self.edges.ravel(), minlength=self.n_nodes)

    @cached_property
    def labels(self) -> pd.Index:
        """Readable names, falling back on the id."""
        if "label" not in self.node_table:
            return self.ids
        given = self.node_table["label"].astype(object)
        return pd.Index(np.where(given.notna(), given, self.ids), dtype=object)

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of ids, edges and lengths."""
        digest = hashlib.sha256(json.dumps(self.ids.tolist()).encode())
        digest.update(self.edges.astype("<i4").tobytes())
        if self.lengths is not None:
            digest.update(self.lengths.astype("<f8").tobytes())
        return digest.hexdigest()

    def adjacency(self, values: Floats | None = None) -> "csr_array":
        """A symmetric SciPy CSR array of one value for each edge. Zeros stay stored.

        Without `values`, each edge is 1. The caller may change the array that it gets.
        """
        matrix = self._edge_numbers.copy()
        matrix.data = np.ones(matrix.nnz) if values is None else np.asarray(values)[matrix.data]
        return matrix

    def _links(self, rows: Integers, columns: Integers | slice) -> "csr_array":
        """This part of `adjacency()`, without a copy of the whole."""
        part = self._edge_numbers[rows][:, columns]
        part.data = np.ones(part.nnz)
        return part

    @cached_property
    def _edge_numbers(self) -> "csr_array":
        """The adjacency matrix, built once. Each entry holds its edge's row in `edges`."""
        from scipy import sparse

        numbers = np.tile(np.arange(self.n_edges, dtype=np.int32), 2)
        # With the reversed edges first, each row comes out sorted.
        ends = (self.edges[:, ::-1].T.ravel(), self.edges.T.ravel())
        return sparse.csr_array((numbers, ends), shape=(self.n_nodes,) * 2)

    def with_nodes(self, ids: Iterable[object]) -> "Network":
        """The same network with any of these ids that it lacks added, without edges."""
        union = pd.Index(sorted({*self.ids, *map(as_id, ids)}), dtype=object)
        if len(union) == self.n_nodes:
            return self
        edges = union.get_indexer(self.ids).astype(np.int32)[self.edges]
        return replace(self, ids=union, edges=edges, node_table=self.node_table.reindex(union))

    def to_graph_tool(self) -> "Graph":
        """A graph-tool `Graph` with vertices in the order of `ids`, `name` and any `length`."""
        graph = undirected_graph(self.n_nodes, self.edges)
        graph.vp["name"] = graph.new_vertex_property("string", vals=self.ids)
        if self.lengths is not None:
            graph.ep["length"] = graph.new_edge_property("double")
            graph.ep["length"].a = self.lengths
        return graph

    def __repr__(self) -> str:
        sizes = f"{count(self.n_nodes, 'node')}, {count(self.n_edges, 'edge')}"
        return f"<Network {self.name!r}: {sizes}>"


def as_network(value: object) -> Network:
    """A `Network` as it is, or one made from a graph-tool `Graph`.

    Parameters
    ----------
    value : Network or graph_tool.Graph
        What an analysis was given.

    Returns
    -------
    Network
        The same object, if it is one.

    Examples
    --------
    >>> network = santa.Network.from_arrays(["TP53", "MDM2", "ATM"], [(0, 1), (1, 2)])
    >>> santa.as_network(network) is network
    True
    """
    if isinstance(value, Network):
        return value
    if is_graph_tool(value, "Graph"):
        return Network.from_graph_tool(value)
    if isinstance(value, str):
        from ..data import catalogue, readers

        if catalogue.is_name(value):
            return readers.named_network(value)
    library = type(value).__module__.partition(".")[0]
    if library in ("networkx", "igraph"):
        raise SantaError(f"This graph is {library}'s. Give Network.from_{library}(graph).")
    raise SantaError(
        f"Expected a Network or a graph-tool Graph, not {type(value).__name__}. Use read_network "
        "for a file, or Network.from_pandas, from_networkx, from_igraph or from_scipy."
    )
