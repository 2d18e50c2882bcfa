"""Cytoscape's networks and tables."""

import itertools
import json
import math
from dataclasses import dataclass, field, replace

TABLES = ("defaultnode", "defaultedge", "defaultnetwork")
VIEW_THRESHOLD = 200_000


class Refusal(Exception):
    def __init__(self, status, resource, code, message):
        super().__init__(message)
        self.status, self.resource, self.code = status, resource, code


def uncaught(cause):
    message = f"Uncaught exception while processing resource [qtp1-1]: {cause}"
    return Refusal(500, "error-handling", 0, message)


@dataclass
class Column:
    name: str
    type: str
    list_type: str | None = None
    immutable: bool = False
    cells: dict = field(default_factory=dict)

    def describe(self):
        about = {"name": self.name, "type": self.type, "immutable": self.immutable}
        about["primaryKey"] = self.name == "SUID"
        return about | ({"listType": self.list_type} if self.list_type else {})

    def coerce(self, value):
        if self.type == "String" and type(value) is str:
            return value
        if self.type != "List":
            return coerce(value, self.type)
        return [coerce(item, self.list_type) for item in value] if isinstance(value, list) else None


def coerce(value, type):
    """As Jackson's asText, asBoolean, asDouble, asInt and asLong do: they never refuse."""
    if type == "String":
        return "" if isinstance(value, list | dict) else as_text(value)
    if type == "Boolean":
        return value == "true" or (isinstance(value, int) and value != 0)
    try:
        number = value if isinstance(value, int) else float(value)
    except (TypeError, ValueError):
        number = 0
    if type == "Double":
        return float(number)
    half = 2**31 if type == "Integer" else 2**63
    return (int(number) + half) % (2 * half) - half


def as_text(value):
    return value if isinstance(value, str) else json.dumps(value)


def inferred(name, value):
    """The column that CyREST makes for a first value."""

    def scalar(item):
        if isinstance(item, bool):
            return "Boolean"
        return "Double" if isinstance(item, int | float) else "String"

    if isinstance(value, list) and len(set(map(scalar, value))) == 1:
        return Column(name, "List", scalar(value[0]))
    return Column(name, scalar(value))


def as_json(value):
    """Jackson quotes the numbers that JSON lacks."""
    finite = not isinstance(value, float) or math.isfinite(value)
    return value if finite else json.dumps(value)


def _built_in(*names):
    types = {"SUID": "Long", "selected": "Boolean"}
    return {name.lower(): Column(name, types.get(name, "String"), immutable=True) for name in names}


class Collection:
    def __init__(self, name):
        self.name, self.networks = name, []
        self.shared = {table: _built_in("SUID", "shared name") for table in TABLES}
        self.shared["defaultedge"] |= _built_in("shared interaction")


class Network:
    def __init__(self, suid, collection):
        self.suid, self.collection = suid, collection
        self.nodes, self.edges, self.positions = [], {}, {}
        self.view, self.style, self.groups, self.bypasses = None, "default", {}, {}
        self.local = {table: _built_in("name", "selected") for table in TABLES}
        self.local["defaultedge"] |= _built_in("interaction")
        self.add_row("defaultnetwork", suid)
        self.annotations, self.snapshot, self.stale_exports = [], None, 0
        # Requests until the view reaches the screen, and what a collapsed group took away.
        self.drawn_in, self.put_away = 0, {}

    def draw(self):
        self.drawn_in = 0
        column = Column("__Annotations", "List", "String", cells={self.suid: []})
        self.local["defaultnetwork"]["__annotations"] = column

    def collapse(self, group, session):
        """The members leave with their rows, and each neighbour gets one edge to the group."""
        members = set(group["nodes"])
        self.select(set(self.selected()) - members)
        cells = {
            column.name: {n: column.cells[n] for n in members & column.cells.keys()}
            for column in self.local["defaultnode"].values()
        }
        edges = {k: ends for k, ends in self.edges.items() if members.intersection(ends)}
        self.put_away[group["SUID"]], group["collapsed"] = (cells, edges), True
        self.nodes = [*(n for n in self.nodes if n not in members), group["SUID"]]
        self.add_row("defaultnode", group["SUID"])
        self.set("defaultnode", group["SUID"], "name", group["name"])
        for name in ("NumChildren", "NumDescendents"):
            self.set("defaultnode", group["SUID"], name, len(members))
        self.edges = {k: ends for k, ends in self.edges.items() if k not in edges}
        outer = {tuple(group["SUID"] if n in members else n for n in e) for e in edges.values()}
        for ends in outer - {(group["SUID"],) * 2}:
            session.add_edge(self, list(ends), "meta")

    def expand(self, group, session):
        """The old rows are poured into whatever columns now have their names."""
        (cells, edges), group["collapsed"] = self.put_away.pop(group["SUID"]), False
        self.nodes = [*(n for n in self.nodes if n != group["SUID"]), *group["nodes"]]
        self.edges = {k: e for k, e in self.edges.items() if group["SUID"] not in e} | edges
        for name, kept in cells.items():
            if column := self.column("defaultnode", name):
                column.cells |= kept

    @property
    def name(self):
        return self.column("defaultnetwork", "name").cells[self.suid]

    def members(self, table):
        """SUIDs in an order that, like Java's hash order, is not that of their creation."""
        suids = dict(zip(TABLES, (self.nodes, self.edges, [self.suid]), strict=True))[table]
        return sorted(suids, key=lambda suid: suid * 2654435761 % 2**32)

    def columns(self, table):
        return [*self.collection.shared[table].values(), *self.local[table].values()]

    def column(self, table, name):
        key = name.lower()
        return self.local[table].get(key) or self.collection.shared[table].get(key)

    def rows(self, table="defaultnode"):
        rows = {suid: {} for suid in self.members(table)}
        for column in self.columns(table):
            for suid in column.cells.keys() & rows.keys():
                value = column.cells[suid]
                rows[suid][column.name] = as_json(value) if column.type == "Double" else value
        return list(rows.values())

    def add_row(self, table, suid):
        self.column(table, "SUID").cells[suid] = suid
        self.column(table, "selected").cells[suid] = False

    def add_column(self, table, column, local):
        key = column.name.lower()
        rivals = [self] if local else [self, *self.collection.networks]
        if any(network.column(table, key) for network in rivals):
            raise uncaught(f"Column already exists: {column.name}")
        (self.local if local else self.collection.shared)[table][key] = column
        return column

    def delete_column(self, table, name):
        if (column := self.column(table, name)) and column.immutable:
            raise uncaught(f'cannot delete immutable column "{name}"')
        self.local[table].pop(name.lower(), None)
        if column:
            self.collection.shared[table].pop(name.lower(), None)

    def set(self, table, suid, name, value):
        column = self.column(table, name)
        self.keep(table, suid, column, None if value is None else column.coerce(value))

    def keep(self, table, suid, column, stored):
        if stored is None:
            column.cells.pop(suid, None)
            return
        column.cells[suid] = stored
        if column.name in ("name", "interaction"):
            self.column(table, f"shared {column.name}").cells.setdefault(suid, stored)

    def update(self, table, body, local):
        key = self.column(table, body.get("key", "SUID"))
        if key is None:
            raise Refusal(404, "networks:tables", 3, f"No such column in the table: {body['key']}")
        matches = {}
        for suid in self.members(table):
            matches.setdefault(key.cells.get(suid), []).append(suid)
        for entry in body["data"]:
            given = entry.get(body.get("dataKey", "SUID"))
            for suid in [] if given is None else matches.get(key.coerce(given), []):
                for name, value in entry.items():
                    if self.column(table, name) is None:
                        self.add_column(table, inferred(name, value), local)
                    if name != "SUID":
                        self.set(table, suid, name, value)

    def selected(self):
        flags = self.column("defaultnode", "selected").cells
        return [suid for suid in self.members("defaultnode") if flags.get(suid)]

    def select(self, suids):
        self.column("defaultnode", "selected").cells = {n: n in suids for n in self.nodes}


def new_style(defaults, mappings, is_locked=True):
    locks = {"arrowColorMatchesEdge": False, "nodeCustomGraphicsSizeSync": True}
    locks["nodeSizeLocked"] = is_locked
    return {"defaults": defaults, "mappings": mappings, "dependencies": locks}


class Session:
    """Everything that is open in one Cytoscape."""

    def __init__(self):
        self.networks, self.collections, self.current = {}, {}, None
        self.current_style = "default"
        label = {"mappingType": "passthrough", "mappingColumn": "name"}
        label |= {"mappingColumnType": "String", "visualProperty": "NODE_LABEL"}
        look = {"NODE_WIDTH": 75.0, "NODE_HEIGHT": 35.0, "NODE_FILL_COLOR": "#89D0F5"}
        self.styles = {"default": new_style(look, {"NODE_LABEL": label}, is_locked=False)}
        # Cytoscape's delays are counted in requests, so that no test depends on a clock.
        self.view_lag, self.export_lag, self.glitches = 5, 2, 0
        self.draws_groups = False
        self.view_threshold = VIEW_THRESHOLD
        # They pass 1,000 early, so that their order as text is not their order as numbers.
        self._suids = itertools.count(985)

    def tick(self):
        for network in self.networks.values():
            if network.drawn_in == 1:
                network.draw()
            network.drawn_in = max(network.drawn_in - 1, 0)

    def new_suid(self):
        return next(self._suids)

    def from_cytoscapejs(self, body, title, collection):
        joined = self.collections.get(collection) or Collection(collection)
        network = Network(next(self._suids), joined)
        declared = {
            (f"default{part}", each["columnName"]): each["type"]
            for part, columns in body.get("columnTypes", {}).items()
            for each in columns
        }

        def store(table, suid, data):
            for name, value in data.items():
                if name in ("SUID", "selected"):
                    continue
                column = network.column(table, name)
                if column is None:
                    type = declared.get((table, name))
                    column = Column(name, type) if type else inferred(name, value)
                    network.add_column(table, column, local=False)
                # Unlike a table update, this reader turns null into 0.0 or "null".
                network.keep(table, suid, column, column.coerce(value))

        by_id = {}
        for node in body["elements"]["nodes"]:
            key = _id(node["data"]["id"])
            if key not in by_id:
                by_id[key] = suid = next(self._suids)
                network.nodes.append(suid)
                network.add_row("defaultnode", suid)
                network.positions[suid] = node.get("position")
                store("defaultnode", suid, ({"name": key} if key else {}) | node["data"])
        for edge in body["elements"]["edges"]:
            for end in ("source", "target"):
                if _id(edge["data"][end]) not in by_id:
                    raise ValueError(f"{end} node is not a member of this network")
            suid = next(self._suids)
            network.edges[suid] = [by_id[_id(edge["data"][end])] for end in ("source", "target")]
            network.add_row("defaultedge", suid)
            store("defaultedge", suid, edge["data"])
        self.collections[collection] = joined
        return self._open(network, title or body["data"]["name"])

    def subnetwork(self, parent, nodes, title):
        network = Network(next(self._suids), parent.collection)
        network.nodes = [suid for suid in parent.nodes if suid in nodes]
        network.edges = {k: ends for k, ends in parent.edges.items() if nodes.issuperset(ends)}
        # Not always the parent's style.
        network.style = parent.collection.networks[0].style
        network.positions = dict(parent.positions)
        for table in TABLES:
            for key, column in parent.local[table].items():
                cells = {} if table == "defaultnetwork" else dict(column.cells)
                network.local[table][key] = replace(column, cells=cells)
        network.select(set())
        return self._open(network, title)

    def make_current(self, network):
        self.current = network
        for each in self.networks.values():
            each.set("defaultnetwork", each.suid, "selected", each is network)
        if network.view is not None:
            self.current_style = network.style

    def apply_style(self, title, network):
        """The style becomes the current one, and a change of that restyles the current view."""
        network.style = title
        if title != self.current_style and self.current and self.current.view is not None:
            self.current.style = title
        self.current_style = title

    def add_node(self, network, name):
        suid = next(self._suids)
        network.nodes.append(suid)
        network.add_row("defaultnode", suid)
        network.set("defaultnode", suid, "name", name)
        return suid

    def add_edge(self, network, ends, interaction):
        suid = next(self._suids)
        network.edges[suid] = ends
        network.add_row("defaultedge", suid)
        network.set("defaultedge", suid, "interaction", interaction)
        source, target = (network.column("defaultnode", "name").cells[end] for end in ends)
        network.set("defaultedge", suid, "name", f"{source} ({interaction}) {target}")
        return suid

    def close(self, network):
        del self.networks[network.suid]
        network.collection.networks.remove(network)
        if not network.collection.networks:
            del self.collections[network.collection.name]
        if self.current is network:
            self.current = None

    def _open(self, network, title):
        network.set("defaultnetwork", network.suid, "name", title)
        if len(network.nodes) + len(network.edges) < self.view_threshold:
            network.view, network.drawn_in = next(self._suids), self.view_lag
            if not self.view_lag:
                network.draw()
        network.collection.networks.append(network)
        self.networks[network.suid] = network
        self.make_current(network)
        return network


def _id(value):
    """Ids that are not text all read as the same one."""
    return value if isinstance(value, str) else None
