"""A network's edges and positions as its file had them, wherever that still fits the network."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from santa_graphtool import Network
from santa_graphtool.report.layout import own_layout, with_the_rest_below

_ROW_SPACING = 70.0


@dataclass(frozen=True, repr=False)
class AsDrawn:
    edges: list[list[int]]
    """Source and target, as places in the network's ids."""
    lengths: list[float] | None
    edge_table: pd.DataFrame
    points: list[list[float]] | None = None
    cx2: Any = None
    cx2_ids: Sequence[str] = field(default_factory=list)


def as_drawn(network: Network) -> AsDrawn:
    """A graph file keeps its parallel edges and loops. A table gives each pair its first row."""
    lengths = None if network.lengths is None else network.lengths.tolist()
    plain = AsDrawn(network.edges.tolist(), lengths, pd.DataFrame(index=range(network.n_edges)))
    if (drawing := network.drawing) is None:
        return plain
    place = network.ids.get_indexer(drawing.ids)
    ends = place[drawing.ends]
    pairs = pd.Index(network.edges.astype(np.int64) @ [network.n_nodes, 1])
    edge = pairs.get_indexer(np.sort(ends, axis=1) @ [network.n_nodes, 1])
    if (ends < 0).any() or len(np.unique(edge[edge >= 0])) < network.n_edges:
        return plain  # renamed or rewired since it was read
    if drawing.is_graph:
        rows = np.flatnonzero((edge >= 0) | (ends[:, 0] == ends[:, 1]))
    else:
        rows = np.flatnonzero((edge >= 0) & ~pd.Index(edge).duplicated())
    points = None if drawing.points is None else own_layout(network)
    return AsDrawn(
        ends[rows].tolist(),
        # A loop has no edge in the network, and takes the appended length.
        None if lengths is None else np.append(lengths, 0.0)[edge[rows]].tolist(),
        drawing.edge_table().reindex(rows),
        None if points is None else with_the_rest_below(points, _ROW_SPACING).tolist(),
        drawing.cx2,
        drawing.ids.tolist() if drawing.cx2 else [],
    )
