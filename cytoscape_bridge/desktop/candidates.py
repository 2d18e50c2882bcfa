"""Adds the nodes and edges of an `Expansion` to a network that is open in Desktop."""

from collections.abc import Mapping

from ..expansion import ADDED_FROM, Expansion
from ..tables import NetworkTables
from .display import Shown, display
from .display_options import DisplayOptions
from .groups import expanded
from .local_columns import EDGES, NODES, Rows, Table
from .networks import OpenNetwork
from .safekeeping import kept_safe
from .views import Drawing


def add_candidates(network: OpenNetwork, tables: NetworkTables, found: Expansion) -> Shown:
    rest, path = network.rest, f"networks/{network.suid}"
    with kept_safe(found.analysis, with_tests=False), expanded(network):
        points = {}
        if (view := network.view()) is not None:
            at = Drawing.of(network, view).points
            points = found.points({n: at[k] for n, k in tables.keys.items() if k in at})

        made = rest.post(f"{path}/nodes", list(found.nodes))
        keys = {**tables.keys, **{each["name"]: each["SUID"] for each in made}}
        _fill(network.table(NODES), {keys[n]: row for n, row in found.nodes.items()})
        edges = [
            {"source": keys[a], "target": keys[b], "directed": False, "interaction": found.source}
            for a, b in found.edges
        ]
        made = rest.post(f"{path}/edges", edges)
        rows = {each["SUID"]: {ADDED_FROM: found.source} for each in made}
        _fill(network.table(EDGES), rows)
        if view is not None:
            moves = [
                _look(keys[node], NODE_X_LOCATION=x, NODE_Y_LOCATION=y)
                for node, (x, y) in points.items()
            ]
            rest.put(f"{path}/views/{view}/nodes", moves)
            # The new edges have no direction, whatever arrows the style gives all others.
            plain = {f"EDGE_{end}_ARROW_SHAPE": "NONE" for end in ("SOURCE", "TARGET")}
            looks = [_look(suid, **plain) for suid in rows]
            rest.put(f"{path}/views/{view}/edges", looks, bypass="true")
        showing = DisplayOptions(found.annotation.label)
        return display(network, found.annotation, keys, showing, found.analysis)


def _fill(table: Table, rows: Rows) -> None:
    if ADDED_FROM not in table.types():
        table.add({ADDED_FROM: "string"}, {})
    table.fill((), rows, whole=False)


def _look(suid: int, **values: object) -> Mapping[str, object]:
    return {"SUID": suid, "view": [{"visualProperty": k, "value": v} for k, v in values.items()]}
