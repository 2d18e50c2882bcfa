"""graph-tool's .gt files, and igraph and graphNEL objects saved by R.

graph-tool's own loader unpickles `object` properties, which can run any code. This one steps
over them, and works where graph-tool is not installed.
"""

from typing import Any

import numpy as np

from ..._types import Array
from ...errors import Notes, SantaError, some
from ..columns import Attributes, as_array
from ..input_file import InputFile
from ..r_data import RValue, choose_object, is_r_data, r_objects, reading_r
from ..registry import NETWORKS, Document
from .raw import RawNetwork, with_node_names

_GT_MAGIC = "⛾ gt".encode()

# By the format's value-type index. Those from 7 to 13 are vectors of the types from 0 to 6.
_NUMBER_TYPES = ("u1", "i2", "i4", "i8", "f8", "V16")
_BOOL, _LONG_DOUBLE, _STRING, _PICKLE = 0, 5, 6, 14


MAX_R_NODES = 2_000_000

Parts = tuple[int, Array, dict[str, Any], dict[str, Any]]
"""The number of nodes, the edges' ends from 0, node attributes and edge attributes."""


class _Cursor:
    """Reads a .gt file from its start to its end."""

    def __init__(self, file: InputFile) -> None:
        self.file, self.content, self.at = file, file.read_bytes(), 0
        self.big_endian = False

    def damaged(self) -> SantaError:
        return self.file.error(f"it is damaged or cut short at byte {self.at:,}. Save it again.")

    def take(self, size: int) -> bytes:
        if size > len(self.content) - self.at:
            raise self.damaged()
        self.at += size
        return self.content[self.at - size : self.at]

    def integer(self, size: int = 8) -> int:
        return int.from_bytes(self.take(size), "big" if self.big_endian else "little")

    def text(self) -> str:
        return self.take(self.integer()).decode("utf-8", "replace")

    def numbers(self, kind: str, size: int) -> Array:
        dtype = np.dtype((">" if self.big_endian else "<") + kind)
        return np.frombuffer(self.take(size * dtype.itemsize), dtype)

    def values(self, kind: int, size: int) -> Array | None:
        """None for the kinds that are of no use here."""
        if kind == _LONG_DOUBLE:
            raw = self.numbers("V16", size)
            return raw.view(np.longdouble) if np.dtype(np.longdouble).itemsize == 16 else None
        if kind < _STRING:
            numbers = self.numbers(_NUMBER_TYPES[kind], size)
            return numbers != 0 if kind == _BOOL else numbers
        if kind == _STRING:
            return as_array([self.text() for _ in range(size)])
        if kind > _PICKLE:
            raise self.damaged()
        for _ in range(size):
            length = self.integer()
            if kind == _PICKLE:
                self.take(length)
            else:
                self.values(kind - _STRING - 1, length)
        return None


@NETWORKS.register("gt", detect=lambda document: document.file.head.startswith(_GT_MAGIC))
def read_gt(document: Document, notes: Notes) -> RawNetwork:
    file = document.file
    cursor = _Cursor(file)
    if not cursor.content.startswith(_GT_MAGIC + b"\x01"):
        raise file.error("it is not in version 1 of the .gt format. Save it as GraphML.")
    cursor.take(len(_GT_MAGIC) + 1)
    cursor.big_endian = bool(cursor.integer(1))
    cursor.text()  # a comment
    cursor.take(1)  # whether it is directed
    n_nodes = cursor.integer()
    width = next(size for size in (1, 2, 4, 8) if n_nodes < 256**size)
    partners = [cursor.numbers(f"u{width}", cursor.integer()) for _ in range(n_nodes)]
    targets = np.concatenate([np.zeros(0, dtype=np.uint8), *partners])
    if (targets >= n_nodes).any():
        raise cursor.damaged()
    sources = np.repeat(np.arange(n_nodes), np.array([len(each) for each in partners], dtype=int))

    sizes = (1, n_nodes, len(targets))
    properties: list[dict[str, Array]] = [{}, {}, {}]  # of the graph, its vertices and its edges
    pickled = []
    for _ in range(cursor.integer()):
        owner, name, kind = cursor.integer(1), cursor.text(), cursor.integer(1)
        if owner >= len(sizes):
            raise cursor.damaged()
        if (values := cursor.values(kind, sizes[owner])) is not None:
            properties[owner][name] = values
        elif kind == _PICKLE:
            pickled.append(name)
    if pickled:
        notes.add(f"{file.name}: skipped {some(pickled)}: Python objects are never unpickled.")
    return with_node_names(
        "gt",
        as_array(map(str, range(n_nodes))),
        np.column_stack([sources, targets.astype(np.int64)]),
        Attributes.of(file.name, "node", properties[1], n_nodes),
        Attributes.of(file.name, "edge", properties[2], len(targets)),
        notes,
        # Graph(edges, hashed=True) keeps its ids in "ids".
        ("name", "shared name", "shared_name", "ids", "label"),
    )


def _holds_graph(document: Document) -> bool:
    objects = r_objects(document.file) if is_r_data(document.file) else {}
    meant = [objects[str(document.sheet)]] if document.sheet in objects else objects.values()
    return any(each.is_graph for each in meant)


@NETWORKS.register("rdata", detect=_holds_graph, synonyms=["rds"])
def read_rdata(document: Document, notes: Notes) -> RawNetwork:
    file = document.file
    graph = choose_object(file, document.sheet, graph=True)
    with reading_r(file):
        size, ends, nodes, edges = (_igraph if "igraph" in graph.classes else _graph_nel)(graph)
        if not ((ends >= 0) & (ends < size)).all():
            raise ValueError("edges between nodes that do not exist")
    if not 0 <= size <= MAX_R_NODES:
        raise file.error(f"it claims {size:,} nodes, and the limit is {MAX_R_NODES:,}.")
    return with_node_names(
        "rdata",
        as_array(map(str, range(1, size + 1))),
        ends.astype(np.int64),
        Attributes.of(file.name, "node", nodes, size),
        Attributes.of(file.name, "edge", edges, len(ends)),
        notes,
    )


def _igraph(graph: RValue) -> Parts:
    """A list: size, directed, from, to, four indexes, and the attributes."""
    parts = graph.items()
    ends = np.column_stack([parts[2].array(), parts[3].array()]).astype(np.float64)
    nodes, edges = (
        {name: column.array() for name, column in each.named().items()}
        for each in parts[8].items()[2:4]
    )
    return int(parts[0].array()[0]), ends, nodes, edges


def _graph_nel(graph: RValue) -> Parts:
    """Slots: the nodes' names, each node's partners by number, and data by node or 'a|b'."""
    slots = graph.attributes
    names = slots["nodes"].texts()
    position = {name: index for index, name in enumerate(names)}
    pairs = [
        (position[name], int(partner) - 1)
        for name, entry in slots["edgeL"].named().items()
        for partner in (entry.named()["edges"].array() if entry.items() else ())
    ]
    ends = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    nodes = _nel_data(slots["nodeData"], names) | {"name": names}
    edges = _nel_data(slots["edgeData"], [f"{names[a]}|{names[b]}" for a, b in pairs])
    return len(names), ends, nodes, edges


def _nel_data(store: RValue, keys: list[str]) -> dict[str, list[str]]:
    defaults = store.attributes["defaults"].named()
    given = {key: value.named() for key, value in store.attributes["data"].named().items()}
    return {
        name: ["|".join(given.get(key, {}).get(name, default).texts()) for key in keys]
        for name, default in defaults.items()
    }
