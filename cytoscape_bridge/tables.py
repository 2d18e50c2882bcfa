"""The node and edge tables of a Cytoscape network, as the input of an analysis."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from santa_graphtool import GeneSets, Network, SantaError
from santa_graphtool._graph_tool import undirected_graph
from santa_graphtool.errors import WARNING_PREFIX, Notes, some, unknown
from santa_graphtool.io.columns import find_column
from santa_graphtool.io.networks.build import EdgeChoice
from santa_graphtool.messages import Advice, any_of, option, sentences

from .columns import LIST_OF
from .names import NAMESPACE

Cells = Mapping[str, Any]

_NUMBERS = ("integer", "long", "double")
_INDEX = "Cytoscape node"
_ENDS = ("Cytoscape source", "Cytoscape target")


@dataclass(frozen=True, repr=False)
class NetworkTables:
    name: str
    keys: Mapping[str, int]
    """By node id: the node's SUID in Desktop, or its id in CX2."""
    nodes: pd.DataFrame
    """Indexed by node id. Numbers are floats, and an empty cell is NaN or None."""
    edges: pd.DataFrame
    ends: Any
    """Rows of `nodes`: two for each row of `edges`."""
    labels: Sequence[str]
    node_id: str
    notes: tuple[str, ...]
    label_columns: tuple[str, ...] = ()
    """The columns of text that `labels` were taken from."""

    @classmethod
    def from_rows(
        cls,
        name: str,
        *,
        nodes: Mapping[int, Cells],
        edges: Sequence[tuple[int, int, Cells]],
        node_types: Mapping[str, str],
        edge_types: Mapping[str, str],
        node_id: str,
        label_column: str | None,
    ) -> "NetworkTables":
        """Ids are the column `node_id`, so that results equal those from a file of the network.

        `label_column` is the one that the network's style shows as labels.
        """
        shown = _spelling(label_column or "", node_types)
        # stringApp names nodes by protein id and keeps the symbol in `display name`.
        naming = [shown] if shown and shown.lower() not in ("name", "shared name") else []
        naming += ["display name", "name"]
        column = _spelling(node_id, node_types)
        if column is None and node_id != "name":
            raise unknown("node column", node_id, sorted(_own(node_types)), repr(name))
        keys = sorted(nodes)
        rows = [nodes[key] for key in keys]
        names = [_text(row.get(column or node_id)) for row in rows]
        ids, notes = _distinct(names, keys, node_id)
        place = {key: number for number, key in enumerate(keys)}
        return cls(
            name,
            dict(zip(ids, keys, strict=True)),
            _frame(rows, node_types).set_axis(pd.Index(ids, dtype=object, name=_INDEX)),
            _frame([cells for _, _, cells in edges], edge_types),
            np.array([(place[a], place[b]) for a, b, _ in edges], dtype=np.int64).reshape(-1, 2),
            [
                next(filter(None, (_text(row.get(each)) for each in naming)), given or node)
                for row, given, node in zip(rows, names, ids, strict=True)
            ],
            node_id,
            notes,
            tuple(name for name in dict.fromkeys(naming) if node_types.get(name) == "string"),
        )

    def network(self, **edge_options: Any) -> Network:
        """With `edge_length`, `edge_score` and the other edge options of `read_network`."""
        for text in self.notes:
            Notes().warn(text)
        named = [edge_options.get(each) for each in ("edge_length", "edge_score")]
        named += EdgeChoice(edge_filter=edge_options.get("edge_filter")).columns([*self.edges])
        for name in named:
            if isinstance(name, str) and find_column(list(self.edges.columns), [name]) is None:
                raise unknown("edge column", name, sorted(self.edges.columns), repr(self.name))
        # Edges are chosen between row numbers, which no reader would tidy or take for blanks.
        numbered = self.edges.assign(**dict(zip(_ENDS, self.ends.T, strict=True)))
        chosen = Network.from_pandas(
            numbered, source_column=_ENDS[0], target_column=_ENDS[1], name=self.name, **edge_options
        )
        connected = chosen.ids.to_numpy().astype(np.int64)
        rows = np.concatenate([connected, np.setdiff1d(np.arange(len(self.nodes)), self.ends)])
        network = Network.from_arrays(
            self.nodes.index[rows],
            chosen.edges,
            chosen.lengths,
            node_table=self.nodes.assign(label=self.labels),
            name=self.name,
        )
        return replace(
            network,
            settings={**chosen.settings, "node_id": self.node_id},
            notes=(*(WARNING_PREFIX + text for text in self.notes), *chosen.notes),
        )

    def column(self, name: str) -> str:
        """A node column's own spelling. Cytoscape ignores case in column names."""
        if (found := _spelling(name, self.nodes.columns)) is None:
            raise unknown("node column", name, sorted(_own(self.nodes.columns)), repr(self.name))
        return found

    def rows_of(self, network: Network) -> pd.DataFrame:
        """The node table, without the nodes that an edge filter has cut out of `network`."""
        if lost := self.nodes.index.difference(network.ids).tolist():
            Notes().warn(
                f"The edge filter leaves {len(lost):,} of {len(self.nodes):,} nodes with no edge "
                f"({some(lost)}). They get no score, and do not count even if they are hits."
            )
        return self.nodes.loc[network.ids]

    def columns_for(self, rows: pd.DataFrame, named: Iterable[str]) -> pd.DataFrame:
        """`rows` without earlier results, but for those that one of the texts `named` mentions."""
        text = " ".join(named).lower()
        return rows[[c for c in rows.columns if not c.startswith(NAMESPACE) or c.lower() in text]]

    def require_selection(self) -> None:
        if not self.nodes["selected"].eq(True).any():
            raise SantaError(
                f"No node of {self.name!r} is selected. Select the genes of interest in Cytoscape.",
                any_of("Or use {}.", [option("column"), option("weights")]),
            )

    def sets_in(self, column: str) -> GeneSets:
        """A true/false column is one set. In any other, each value or list item names a set."""
        cells = self.nodes[self.column(column)].dropna()
        sets: dict[str, list[str]] = {}
        for node, cell in cells.items():
            if isinstance(cell, bool | np.bool_):
                names = [str(cells.name)] * bool(cell)
            else:
                names = [name for part in _text(cell).split("|") if (name := part.strip())]
            for name in names:
                sets.setdefault(name, []).append(str(node))
        genes = {name: tuple(members) for name, members in sets.items()}
        return GeneSets(genes, origin=f"the column {cells.name!r}")

    def to_graph_tool(self) -> Any:
        graph = undirected_graph(len(self.nodes), self.ends)
        for text in self.notes:
            Notes().warn(text)
        nodes = self.nodes.assign(name=self.nodes.index)
        if self.labels != self.nodes.index.tolist() and "label" not in nodes:
            nodes["label"] = self.labels
        for name, values in nodes.items():
            type, cells = _as_property(values)
            graph.vp[name] = graph.new_vertex_property(type, vals=cells)
        for name, values in self.edges.items():
            type, cells = _as_property(values)
            graph.ep[name] = graph.new_edge_property(type)
            if type == "string":
                for edge in graph.edges():
                    graph.ep[name][edge] = cells[graph.edge_index[edge]]
            else:
                graph.ep[name].a = cells
        graph.gp["name"] = graph.new_graph_property("string", self.name)
        return graph


def _spelling(name: str, columns: Any) -> str | None:
    alike = [column for column in columns if column.lower() == name.lower()]
    return name if name in alike else next(iter(alike), None)


def _own(columns: Iterable[str]) -> list[str]:
    """Those to offer in a message: not the results of an earlier run."""
    return [name for name in columns if not name.startswith(NAMESPACE)]


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, list):
        return "|".join(map(_text, cell))
    return "" if cell is None else str(cell).strip()


def _distinct(names: list[str], keys: list[int], column: str) -> tuple[list[str], tuple[str, ...]]:
    """Cytoscape lets nodes share a name or have none. They stay apart, as they are drawn."""
    uses = Counter(names)
    ids = []
    for name, key in zip(names, keys, strict=True):
        node = name
        while not node or uses[node] > (node == name):
            node = f"{node} [{key}]".strip()
        ids.append(node)
    unclear = [node for node, name in zip(ids, names, strict=True) if node != name]
    if not unclear:
        return ids, ()
    note = sentences(
        f"The {column!r} of {len(unclear):,} of {len(ids):,} nodes is blank or repeated. They stay "
        f"separate nodes ({some(unclear, 3)}) that a list of genes cannot name. Weights from a "
        "column or the selection reach them.",
        Advice("Or choose another column with {}.", option("node_id")),
    )
    return ids, (note,)


def _frame(rows: Sequence[Cells], types: Mapping[str, str]) -> pd.DataFrame:
    columns = {}
    for name, type in types.items():
        cells = [row.get(name) for row in rows]
        if type in _NUMBERS:
            # CyREST sends NaN and Infinity as text, which this reads too.
            columns[name] = pd.Series(
                [np.nan if c is None else float(c) for c in cells], dtype=float
            )
        elif type == "boolean" and None not in cells:
            columns[name] = pd.Series(cells, dtype=bool)
        elif type.startswith(LIST_OF):
            columns[name] = pd.Series([_text(cell) or None for cell in cells], dtype=object)
        else:
            columns[name] = pd.Series(cells, dtype=object)
    return pd.DataFrame(columns, index=range(len(rows)))


def _as_property(values: "pd.Series[Any]") -> tuple[str, list[Any]]:
    """Flags with gaps become numbers, so that a gap can be NaN and stay unmeasured."""
    if values.dtype.kind == "b":
        return "bool", values.tolist()
    if values.dtype.kind == "f" or pd.api.types.infer_dtype(values) == "boolean":
        return "double", values.astype(float).tolist()
    return "string", values.fillna("").tolist()
