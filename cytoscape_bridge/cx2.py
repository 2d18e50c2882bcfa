"""CX2, the network file of Cytoscape Desktop and Web: write ours, or add results to theirs."""

import contextlib
import copy
import html
import itertools
import json
import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import santa_graphtool as santa
from santa_graphtool import SantaError
from santa_graphtool._files import StrPath
from santa_graphtool.framework.result import Result

from . import canvas_labels, description
from .annotated import AnnotatedNetwork, arrange
from .annotation import Annotation
from .columns import Attribute, cells_of
from .cx2_reader import Element, read_aspects
from .cx2_style import label_column, overlaid, own_style, plain_style
from .expansion import ADDED_FROM, Expansion
from .names import column_name
from .style import FILL
from .tables import NetworkTables

if TYPE_CHECKING:
    from santa_graphtool._arguments import ResultLike


Keys = Mapping[str, int] | list[tuple[str, int]]
"""The CX2 id of each node id; as pairs where one id stands for several nodes."""

# The user's mappings that ours cover, so that the next run starts from their own style.
_COVERED = "__" + column_name("covered", None)
_MARKUP = re.compile(r"<[A-Za-z/!?]|&#?\w+;")


@dataclass(frozen=True, repr=False)
class Cx2:
    """A CX2 network without aliases, defaults or fragments, every value of its declared type."""

    types: Mapping[str, Mapping[str, str]]
    """Under `networkAttributes`, `nodes` and `edges`: the type of each attribute."""
    attributes: Element
    nodes: list[Element]
    edges: list[Element]
    other: Mapping[str, list[Any]] = field(default_factory=dict)
    """The style and every other aspect, by name."""

    @classmethod
    def parse(cls, document: Any) -> "Cx2":
        """From decoded JSON. Cells that are null or cannot have their column's type are dropped."""
        return cls(*read_aspects(document))

    @classmethod
    def of(cls, network: AnnotatedNetwork, *, report: str | None = None) -> "Cx2":
        bare, keys = _as_read(network) or _drawn_anew(network)
        if network.annotation is None:
            return bare
        return bare.annotated(network.annotation, keys, report=report)

    def tables(self, *, node_id: str = "name") -> NetworkTables:
        """The network as the input of an analysis."""
        return NetworkTables.from_rows(
            str(self.attributes.get("name") or "network"),
            nodes={node["id"]: node["v"] for node in self.nodes},
            edges=[(edge["s"], edge["t"], edge["v"]) for edge in self.edges],
            node_types=self.types["nodes"],
            edge_types=self.types["edges"],
            node_id=node_id,
            label_column=label_column(self.other.get("visualProperties", [])),
        )

    def annotated(
        self,
        annotation: Annotation,
        keys: Keys,
        *,
        coloured: bool = True,
        report: str | None = None,
    ) -> "Cx2":
        """With this result in place of an earlier one, and its look over the network's own.

        Unless `coloured`, the network has its own look again. `report` is an address to link to.
        """
        declared = {name for types in self.types.values() for name in types}
        stale = {name for name in declared if annotation.replaces(name, self.attributes)}
        stale |= {_COVERED} if annotation.is_drawn else set()

        def kept(cells: Mapping[str, Any]) -> Element:
            return {name: value for name, value in cells.items() if name not in stale}

        pairs = list(keys.items() if isinstance(keys, Mapping) else keys)
        added = {key: cells_of(annotation.node_columns, node) for node, key in pairs}
        node_types = {name: column.type for name, column in annotation.node_columns.items()}
        attributes = dict([*annotation.network_columns.items(), annotation.record])
        earlier = self.other.get("visualProperties", [])
        styles = earlier or [plain_style("name")]
        if annotation.is_drawn:
            styles = [own_style(earlier, self.attributes.get(_COVERED), annotation.style.label)]
        if coloured := coloured and annotation.is_drawn:
            styles[0], covered = overlaid(styles[0], annotation.style)
            attributes[_COVERED] = Attribute.of(covered)
        if annotation.is_drawn:
            attributes |= self._labels(annotation, pairs if coloured else [])
        # None is shown as HTML, and escaping would spoil them.
        hidden = (_COVERED, annotation.record[0], canvas_labels.CX2_ATTRIBUTE)
        values = {
            name: each.value if name in hidden else _escaped(each.value)
            for name, each in attributes.items()
            if each.value is not None
        }
        if coloured and (fixed := sum(FILL in each["v"] for each in self._bypasses("node"))):
            remark = f"A bypass fixes the fill of {fixed:,} of the nodes: it shows no result."
            annotation = replace(annotation, notes=(remark, *annotation.notes))
        values["description"] = description.as_html(
            annotation, self.attributes.get("description"), [n for n, _ in pairs], report, coloured
        )
        network_types = {name: each.type for name, each in attributes.items()}
        return replace(
            self,
            types={
                "networkAttributes": kept(self.types["networkAttributes"])
                | {"description": "string", **network_types},
                "nodes": kept(self.types["nodes"]) | node_types,
                "edges": self.types["edges"],
            },
            attributes=kept(self.attributes) | values,
            nodes=[
                node | {"v": kept(node["v"]) | added.get(node["id"], {})} for node in self.nodes
            ],
            other={
                **self.other,
                "visualProperties": styles,
                "visualEditorProperties": [{"properties": self.editor(stale, node_types)}],
            },
        )

    def expanded(self, found: Expansion, keys: Mapping[str, int]) -> tuple["Cx2", Keys]:
        """With the new nodes and edges, and the CX2 id of every node."""
        at = {node["id"]: (node.get("x", 0), node.get("y", 0)) for node in self.nodes}
        points = found.points({node: at[key] for node, key in keys.items()})
        # Some programs number nodes and edges together.
        free = itertools.count(max((each["id"] for each in self.nodes + self.edges), default=0) + 1)
        keys = {**keys, **dict(zip(found.nodes, free, strict=False))}
        nodes = [
            {"id": keys[node], "x": x, "y": y, "v": dict(found.nodes[node])}
            for node, (x, y) in points.items()
        ]
        cells = {ADDED_FROM: found.source}
        if self.types["edges"].get("interaction", "string") == "string":
            cells["interaction"] = found.source
        edges = [{"id": next(free), "s": keys[a], "t": keys[b], "v": cells} for a, b in found.edges]
        types = {
            **self.types,
            "nodes": {**self.types["nodes"], "name": "string", ADDED_FROM: "string"},
            "edges": {**self.types["edges"], **dict.fromkeys(cells, "string")},
        }
        editor = {"properties": self.editor({ADDED_FROM}, [ADDED_FROM])}
        # The new edges have no direction, whatever arrows the style gives all others.
        plain = {f"EDGE_{end}_ARROW_SHAPE": "none" for end in ("SOURCE", "TARGET")}
        bypasses = [
            *self.other.get("edgeBypasses", ()),
            *({"id": e["id"], "v": plain} for e in edges),
        ]
        other = {**self.other, "visualEditorProperties": [editor], "edgeBypasses": bypasses}
        return Cx2(types, self.attributes, self.nodes + nodes, self.edges + edges, other), keys

    def named(self, name: str) -> "Cx2":
        return self.having("name", _escaped(name))

    def having(self, attribute: str, value: object) -> "Cx2":
        """With this network attribute. A list is of text."""
        type = "list_of_string" if isinstance(value, list) else Attribute.of(value).type
        about = {**self.types["networkAttributes"], attribute: type}
        types = {**self.types, "networkAttributes": about}
        return replace(self, types=types, attributes={**self.attributes, attribute: value})

    def subnetwork(self, keys: Iterable[int], name: str) -> "Cx2":
        """These nodes and the edges among them, laid out afresh, in the same style."""
        chosen = set(keys)
        nodes = [node for node in self.nodes if node["id"] in chosen]
        edges = [edge for edge in self.edges if edge["s"] in chosen and edge["t"] in chosen]
        place = {node["id"]: number for number, node in enumerate(nodes)}
        points = arrange(len(nodes), [(place[edge["s"]], place[edge["t"]]) for edge in edges])
        # Other aspects may refer to nodes that are gone.
        other = {k: v for k, v in self.other.items() if k.startswith("visual")}
        for part, elements in (("node", nodes), ("edge", edges)):
            kept = {each["id"] for each in elements}
            if bypasses := [each for each in self._bypasses(part) if each["id"] in kept]:
                other[f"{part}Bypasses"] = bypasses
        placed = [
            node | {"x": 2 * x, "y": 2 * y} for node, (x, y) in zip(nodes, points, strict=True)
        ]
        return replace(self, nodes=placed, edges=edges, other=other).named(name)

    def document(self) -> list[Any]:
        """The array that is a CX2 file, ready for `json.dumps`."""
        declarations = {
            part: {name: {"d": type} for name, type in types.items()}
            for part, types in self.types.items()
        }
        aspects: dict[str, list[Any]] = {
            "attributeDeclarations": [declarations],
            "networkAttributes": [self.attributes],
            "nodes": self.nodes,
            "edges": self.edges,
            **self.other,
        }
        return [
            {"CXVersion": "2.0", "hasFragments": False},
            {"metaData": [{"name": k, "elementCount": len(v)} for k, v in aspects.items()]},
            *({name: elements} for name, elements in aspects.items()),
            {"status": [{"error": "", "success": True}]},
        ]

    def editor(self, stale: Container[str], added: Iterable[str]) -> Element:
        """Cytoscape Web's table shows only the columns in this aspect's list, if it has one."""
        editor: Element = {"nodeSizeLocked": False}
        with contextlib.suppress(LookupError, TypeError, ValueError):
            editor |= copy.deepcopy(self.other["visualEditorProperties"][0]["properties"])
            table = editor["tableDisplayConfiguration"]["nodeTable"]
            if theirs := table["columnConfiguration"]:
                table["columnConfiguration"] = [
                    *(each for each in theirs if each["attributeName"] not in stale),
                    *({"attributeName": name, "visible": not _repeats(name)} for name in added),
                ]
        return editor

    def _labels(self, annotation: Annotation, keys: list[tuple[str, int]]) -> dict[str, Attribute]:
        """The canvas's annotations with this result's labels, unless they stay as they are."""
        at = {node["id"]: (node["x"], node["y"]) for node in self.nodes if _is_placed(node)}
        labels = canvas_labels.labels_of(annotation, {n: at[key] for n, key in keys if key in at})
        earlier = self.attributes.get(canvas_labels.CX2_ATTRIBUTE) or []
        drawn = canvas_labels.with_labels(earlier, labels)
        if drawn == earlier:
            return {}
        return {canvas_labels.CX2_ATTRIBUTE: Attribute("list_of_string", drawn)}

    def _bypasses(self, part: str) -> list[Element]:
        """The looks that are fixed for single nodes or edges, whatever the style says."""
        return [
            each
            for each in self.other.get(f"{part}Bypasses", ())
            if isinstance(each, dict)
            and type(each.get("id")) is int
            and type(each.get("v")) is dict
        ]


def _repeats(column: str) -> bool:
    """Whether it only repeats one of the network's own columns."""
    return column.partition(" (")[0] in (column_name("label", None), column_name("node", None))


def _as_read(network: AnnotatedNetwork) -> tuple[Cx2, Keys] | None:
    """The CX2 file that the network came from, if that has all its nodes and their positions."""
    if network.source is None or not set(network.ids) <= set(network.source_ids):
        return None
    try:
        read = Cx2.parse(network.source)
        json.dumps([read.nodes, read.edges, read.other], allow_nan=False)
    except (SantaError, ValueError):
        return None
    pairs = list(zip(network.source_ids, read.nodes, strict=True))
    if network.moves_nodes or not all(map(_is_placed, read.nodes)):
        points = dict(zip(network.ids, network.positions, strict=True))
        nodes = [node | dict(zip("xy", points.get(id, (0, 0)), strict=True)) for id, node in pairs]
        read = replace(read, nodes=nodes)
    return read, [(id, node["id"]) for id, node in pairs if id]


def _is_placed(node: Element) -> bool:
    return all(type(node.get(axis)) in (int, float) for axis in "xy")


def _drawn_anew(network: AnnotatedNetwork) -> tuple[Cx2, Keys]:
    nodes = [
        {"id": number, "x": x, "y": y, "v": {"name": node} | cells_of(network.attributes, node)}
        for number, (node, (x, y)) in enumerate(zip(network.ids, network.positions, strict=True))
    ]
    ends = enumerate(zip(network.edges, network.edge_cells(), strict=True))
    edges = [{"id": number, "s": a, "t": b, "v": cells} for number, ((a, b), cells) in ends]
    types = {
        "networkAttributes": {},
        "nodes": {"name": "string", **{k: c.type for k, c in network.attributes.items()}},
        "edges": network.edge_types(),
    }
    keys = {node: number for number, node in enumerate(network.ids)}
    return Cx2(types, {}, nodes, edges).named(network.name), keys


def write_cx2(
    result: "ResultLike | AnnotatedNetwork", path: StrPath, *, label: str | None = None
) -> None:
    """Write a result with its network, style and layout, for Cytoscape Desktop or Web to open.

    A network that was read from CX2 keeps its own style under the result's fill, size and border.
    One from another file keeps its positions and edge columns.

    Parameters
    ----------
    result : result
        What an analysis or `read_result` returned. Of several weights, the nodes show the first.
    path : path
        The file to write, which should end in ``.cx2``.
    label : str, optional
        Is added to the columns' names, as in ``santa::rank (UV)``.

    Examples
    --------
    >>> from cytoscape_bridge import write_cx2
    >>> ring = santa.Network.from_arrays("ABCDEF", [(n, (n + 1) % 6) for n in range(6)])
    >>> write_cx2(santa.knet(ring, ["A", "B"], permutations=0), "ring.cx2")
    >>> santa.read_network("ring.cx2").node_table["santa::hit"].tolist()
    [True, True, False, False, False, False]
    """
    if not isinstance(result, AnnotatedNetwork):
        result = AnnotatedNetwork.of(Result.of(result), label=label)
    with santa.atomic_path(path) as draft:
        text = json.dumps(Cx2.of(result).document(), allow_nan=False, separators=(",", ":"))
        draft.write_text(text, encoding="ascii")


def _escaped(value: Any) -> Any:
    """Cytoscape Web renders network attributes as HTML. Text without markup stays as it is."""
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    if isinstance(value, str) and _MARKUP.search(value):
        return html.escape(value, quote=False)
    return value
