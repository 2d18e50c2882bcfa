"""Finds, reads and creates networks in Desktop, always by SUID."""

import itertools
import operator
import time
from dataclasses import dataclass, field
from datetime import datetime

from santa_graphtool import SantaError
from santa_graphtool.errors import unknown
from santa_graphtool.messages import Advice, any_of, option

from ..annotated import AnnotatedNetwork
from ..columns import cells_of
from ..tables import NetworkTables
from .cyrest import CyRest, CytoscapeError
from .local_columns import EDGES, NETWORK, NODES, Table

_INTERACTION = "interacts with"


@dataclass(frozen=True)
class OpenNetwork:
    suid: int
    """Cytoscape's number for it, good until Cytoscape closes."""
    name: str
    rest: CyRest = field(repr=False, compare=False)
    """The Cytoscape that has it."""

    def table(self, kind: str) -> Table:
        return Table(self.rest, self.suid, kind)

    def view(self, *, new: bool = False) -> int | None:
        """The view of a `new` network can arrive a moment after the network itself."""
        for pause in (0, 0.1, 0.3, 0.6, 1.0) if new else (0,):
            time.sleep(pause)
            if views := self.rest.get(f"networks/{self.suid}/views", absent=(404,)):
                return int(views[0])
        return None

    def await_drawing(self) -> None:
        """A new view adds a column when it reaches the screen. Until then, commands can fail."""
        for pause in (0.05, 0.1, 0.2, 0.4, 0.8, *[1.0] * 15):
            if "__Annotations" in self.table(NETWORK).types():
                return
            time.sleep(pause)


def open_networks(rest: CyRest) -> list[OpenNetwork]:
    listed = sorted(rest.get("networks.names"), key=lambda each: each["SUID"])
    return [OpenNetwork(each["SUID"], each.get("name") or "", rest) for each in listed]


def current_suid(rest: CyRest) -> int | None:
    answer = rest.get("networks/currentNetwork", absent=(404,))
    return None if answer is None else int(answer["data"]["networkSUID"])


def find(rest: CyRest, wanted: str | int | None) -> OpenNetwork:
    """By exact name or SUID, else the current one. Cytoscape's own search guesses in silence."""
    networks = open_networks(rest)
    if not networks:
        raise SantaError("No network is open in Cytoscape. Open one, or send one with `push`.")
    if wanted is None and (wanted := current_suid(rest)) is None:
        raise SantaError(
            "Cytoscape has no current network. Click on one there.",
            Advice("Or name one with {}.", option("network")),
        )
    text = wanted if isinstance(wanted, str) else f"SUID:{operator.index(wanted)}"
    found = [each for each in networks if isinstance(wanted, str) and each.name == wanted]
    found = found or [each for each in networks if text in (f"SUID:{each.suid}", str(each.suid))]
    if not found:
        raise unknown("network", text, sorted(each.name for each in networks), "Cytoscape")
    if len(found) > 1:
        choices = any_of("Give {}.", (option("network", f"SUID:{each.suid}") for each in found))
        raise SantaError(f"{len(found)} open networks are called {text!r}.", choices)
    return found[0]


def read(network: OpenNetwork, node_id: str, label_column: str | None) -> NetworkTables:
    """The tables have the true column names, and only the whole network has the edges' ends."""
    rest, nodes, edges = network.rest, network.table(NODES), network.table(EDGES)
    elements = rest.get(f"networks/{network.suid}")["elements"]
    ends = {each["data"]["SUID"]: each["data"] for each in elements.get("edges", ())}
    node_rows, edge_rows = nodes.rows(), edges.rows()
    # Tables can keep the rows of nodes and edges that were removed or are in a collapsed group.
    members = {each["data"]["SUID"] for each in elements.get("nodes", ())}
    # An expanded group may be drawn as one more node, which is no gene.
    frames = {group["SUID"] for group in rest.get(f"networks/{network.suid}/groups")}
    members -= frames
    ends = {
        k: e for k, e in ends.items() if frames.isdisjoint(map(int, (e["source"], e["target"])))
    }
    if not (members <= node_rows.keys() and ends.keys() <= edge_rows.keys()):
        raise CytoscapeError(f"{network.name!r} changed while it was being read. Try again.")
    return NetworkTables.from_rows(
        network.name,
        nodes={suid: node_rows[suid] for suid in members},
        edges=[(int(e["source"]), int(e["target"]), edge_rows[k]) for k, e in sorted(ends.items())],
        node_types={k: type for k, type in nodes.types().items() if k != "SUID"},
        edge_types={k: type for k, type in edges.types().items() if k != "SUID"},
        node_id=node_id,
        label_column=label_column,
    )


def create(
    rest: CyRest, network: AnnotatedNetwork, title: str
) -> tuple[OpenNetwork, dict[str, int]]:
    """A new network in a collection of its own, and the SUID of each of its nodes."""
    title, ids = unused_name(rest, title), network.ids
    nodes = [
        {"data": {"id": node, "name": node}, "position": {"x": x, "y": y}}
        for node, (x, y) in zip(ids, network.positions, strict=True)
    ]
    edges = [
        {
            "name": f"{ids[a]} ({cells.get('interaction', _INTERACTION)}) {ids[b]}",
            **cells,
            "interaction": cells.get("interaction", _INTERACTION),
            "source": ids[a],
            "target": ids[b],
        }
        for (a, b), cells in zip(network.edges, network.edge_cells(), strict=True)
    ]
    elements = {"nodes": nodes, "edges": [{"data": edge} for edge in edges]}
    # An existing collection of the same name would be joined, and its column types imposed.
    collection = f"{title} ({datetime.now():%Y-%m-%d %H:%M:%S})"
    whole = [name for name, type in network.edge_types().items() if type == "integer"]
    declared = {"edge": [{"columnName": name, "type": "Integer"} for name in whole]}
    body = {"data": {"name": title}, "elements": elements, "columnTypes": declared}
    suid = rest.post("networks", body, title=title, collection=collection)["networkSUID"]

    table = Table(rest, suid, NODES)
    keys = {row.get("name", ""): key for key, row in table.rows().items()}
    if keys.keys() != set(ids) or rest.get(f"networks/{suid}/edges/count")["count"] != len(edges):
        raise CytoscapeError(
            f"Cytoscape did not create {title!r} with the nodes and edges that were sent. "
            "Delete it there, and save the result as a CX2 file to open instead."
        )
    types = {name: column.type for name, column in network.attributes.items()}
    table.add(types, {key: cells_of(network.attributes, node) for node, key in keys.items()})
    return OpenNetwork(suid, title, rest), keys


def create_subnetwork(parent: OpenNetwork, nodes: list[int], title: str) -> OpenNetwork:
    title = unused_name(parent.rest, title)
    # With an edgeList, the selected edges would bring their own nodes along.
    answer = parent.rest.command(
        "network/create",
        source=f"SUID:{parent.suid}",
        nodeList=",".join(f"SUID:{suid}" for suid in nodes),
        excludeEdges="false",
        networkName=title,
    )
    return OpenNetwork(answer["network"], title, parent.rest)


def unused_name(rest: CyRest, wanted: str) -> str:
    """Cytoscape allows the same name twice, which would leave neither usable by its name."""
    taken = {network.name.lower() for network in open_networks(rest)}
    offers = itertools.chain([wanted], (f"{wanted} ({number})" for number in itertools.count(2)))
    return next(offer for offer in offers if offer.lower() not in taken)
