"""A network ready to be shown: its nodes, edges, positions and results, as plain data."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import santa_graphtool as santa
from santa_graphtool import Network, Result, SantaError
from santa_graphtool._files import StrPath

from .annotation import Annotation, Terms
from .as_drawn import as_drawn
from .columns import Column, cells_of

# Version 2 added fields, and its colours show significance.
_FORMATS = ("santa-annotated-network/1", "santa-annotated-network/2")
# Cytoscape gives these a meaning of its own, whatever their case.
_RESERVED = ("id", "name", "shared name", "shared_name", "suid", "selected", "source", "target")
# Layouts keep nodes about one unit apart, and the largest node is 65 pixels wide.
_PIXELS_A_NODE = 70


@dataclass(frozen=True, repr=False)
class AnnotatedNetwork:
    name: str
    ids: Sequence[str]
    positions: Sequence[Sequence[float]]
    """x and y of each of `ids`, in pixels."""
    edges: Sequence[Sequence[int]]
    """Pairs of places in `ids`."""
    lengths: Sequence[float] | None
    attributes: Mapping[str, Column]
    """The node columns that the network came with."""
    annotation: Annotation | None
    edge_attributes: Mapping[str, Column] = field(default_factory=dict)
    """The edge columns that it came with, by the edge's place in `edges` as text."""
    source: Any = None
    """The CX2 document that it was read from, whose style and all else is to be kept."""
    source_ids: Sequence[str] = ()
    """For each node of `source`: its id here, or ''."""
    moves_nodes: bool = False
    """Whether `positions` are the result's own, and replace those of `source`."""

    @classmethod
    def of(cls, shown: Result | Network, *, label: str | None = None) -> "AnnotatedNetwork":
        """An analysis on its network, or a network alone, as its file drew it or laid out."""
        annotation = Annotation.of(shown, label=label) if isinstance(shown, Result) else None
        network = shown.network if isinstance(shown, Result) else shown
        drawing = as_drawn(network)
        edge_columns = drawing.edge_table.set_axis(list(map(str, range(len(drawing.edges)))))
        if drawing.lengths is not None:
            edge_columns = _making_room_for_length(edge_columns, drawing.lengths)
        found = shown.node_results if isinstance(shown, Result) else None
        own = None if found is None or found.points is None else _in_pixels(found.points)
        return cls(
            network.name,
            network.ids.tolist(),
            own or drawing.points or positions(network),
            drawing.edges,
            drawing.lengths,
            _attributes(network.node_table, _RESERVED, annotation),
            annotation,
            _attributes(edge_columns, set(_RESERVED) - {"name"}, None),
            drawing.cx2,
            drawing.cx2_ids,
            own is not None,
        )

    @classmethod
    def of_terms(cls, terms: Terms, parent: str) -> "AnnotatedNetwork":
        """The gene sets that are significant on the network called `parent`."""
        edges = [[int(one), int(other)] for one, other, _, _ in terms.links]
        columns = {
            name: Column.of((str(row), link[place]) for row, link in enumerate(terms.links))
            for place, name in ((2, "shared genes"), (3, "overlap"))
        }
        # Terms have long labels, which Cytoscape wraps at 200 pixels.
        points = [[3.2 * x, 1.4 * y] for x, y in arrange(len(terms.names), edges)]
        name = f"{parent} gene sets"
        return cls(name, terms.names, points, edges, None, {}, terms.annotation, columns)

    def edge_cells(self) -> list[dict[str, Any]]:
        cells = [cells_of(self.edge_attributes, str(row)) for row in range(len(self.edges))]
        for row, length in zip(cells, self.lengths or (), strict=False):
            row["length"] = length
        return cells

    def edge_types(self) -> dict[str, str]:
        own = {name: column.type for name, column in self.edge_attributes.items()}
        return own if self.lengths is None else {**own, "length": "double"}

    def save(self, path: StrPath) -> None:
        stored = {**vars(self), "format": _FORMATS[-1]}
        with santa.atomic_path(path) as draft:
            draft.write_text(json.dumps(stored, default=asdict), encoding="utf-8")

    @classmethod
    def load(cls, path: StrPath) -> "AnnotatedNetwork":
        stored = json.loads(Path(path).read_text(encoding="utf-8"))
        if stored.pop("format", None) not in _FORMATS:
            raise SantaError("This result was saved by another version. Run the analysis again.")
        for part in ("attributes", "edge_attributes"):
            stored[part] = {k: Column(**each) for k, each in stored.get(part, {}).items()}
        stored["annotation"] = stored["annotation"] and Annotation.from_dict(stored["annotation"])
        return cls(**stored)


def positions(network: Network) -> list[list[float]]:
    """x and y of each of `network.ids`, in pixels."""
    return _in_pixels(santa.layout(network).loc[network.ids, ["x", "y"]].to_numpy(dtype=float))


def _in_pixels(points: Any) -> list[list[float]]:
    pixels: list[list[float]] = np.round(points * _PIXELS_A_NODE, 1).tolist()
    return pixels


def arrange(n_nodes: int, edges: Sequence[Sequence[int]]) -> list[list[float]]:
    """Positions for numbered nodes, which may have no edge at all."""
    distinct = sorted({(min(a, b), max(a, b)) for a, b in edges if a != b})
    if not distinct:
        across = math.ceil(math.sqrt(n_nodes))
        return [[float(_PIXELS_A_NODE * k) for k in divmod(i, across)] for i in range(n_nodes)]
    # Padded, so that the ids sort as the numbers do.
    return positions(Network.from_arrays([f"{i:09}" for i in range(n_nodes)], distinct))


def _making_room_for_length(columns: pd.DataFrame, lengths: Sequence[float]) -> pd.DataFrame:
    for name in [each for each in columns if each.lower() == "length"]:
        is_same = columns[name].tolist() == list(lengths)
        renamed = columns.rename(columns={name: f"{name}_original"})
        columns = columns.drop(columns=name) if is_same else renamed
    return columns


def _attributes(
    table: pd.DataFrame, reserved: Iterable[str], annotation: Annotation | None
) -> dict[str, Column]:
    columns: dict[str, Any] = {}
    taken = set(reserved)
    for given, values in table.items():
        name = str(given)
        # Cytoscape's own columns, as its files have them, say nothing new.
        names = (table.index.tolist(), table["name"].tolist() if "name" in table else None)
        is_flag = name.lower() == "selected" and values.dtype.kind == "b"
        is_built_in = name.lower() in taken and (is_flag or values.tolist() in names)
        if is_built_in or (annotation is not None and annotation.replaces(name)):
            continue
        while name.lower() in taken:
            name += "_original"
        taken.add(name.lower())
        columns[name] = Column.of(values.items())
    return columns
