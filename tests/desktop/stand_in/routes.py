"""CyREST's resources. Each takes the session, the request and the parts of its path."""

import re

from .model import TABLES, Column, Refusal, as_json, uncaught

ROUTES = []


def route(method, pattern, status=200):
    def register(handler):
        regex = re.compile(pattern.replace("{n}", r"(\d+)").replace("{}", "([^/]+)"))
        ROUTES.append((method, regex, status, handler))
        return handler

    return register


def find(session, suid, resource="networks"):
    if int(suid) not in session.networks:
        raise Refusal(404, resource, 1, f"Could not find Network with SUID: {suid}")
    return session.networks[int(suid)]


def find_table(session, suid, table):
    network = find(session, suid, "networks:tables")
    if table not in TABLES:
        raise Refusal(404, "networks:tables", 2, f"No such table type: {table}")
    return network


@route("GET", "")
def status(session, request):
    return {"allAppsStarted": True, "apiVersion": "v1", "numberOfCores": 2, "memoryStatus": {}}


@route("GET", "/version")
def version(session, request):
    return {"apiVersion": "v1", "cytoscapeVersion": "3.10.3"}


@route("GET", "/networks")
def networks(session, request):
    return list(session.networks)[::-1]


@route("GET", r"/networks\.names")
def names(session, request):
    wanted = request.query.get("query")
    found = [n for n in session.networks.values() if wanted in (None, str(n.suid))]
    return [{"name": network.name, "SUID": network.suid} for network in found[::-1]]


@route("GET", "/networks/currentNetwork")
def current(session, request):
    if session.current is None:
        raise Refusal(404, "networks", 1, "No current network available")
    return {"data": {"networkSUID": session.current.suid}, "errors": []}


@route("POST", "/networks")
def create_network(session, request):
    title, collection = request.query.get("title"), request.query.get("collection")
    try:
        return {"networkSUID": session.from_cytoscapejs(request.body, title, collection).suid}
    except (KeyError, TypeError, ValueError) as error:
        message = f"Could not parse the given network JSON: {error}"
        raise Refusal(412, "networks", 7, message) from error


@route("DELETE", "/networks/{n}")
def delete_network(session, request, suid):
    session.close(find(session, suid))


@route("GET", "/networks/{n}")
def as_cytoscapejs(session, request, suid):
    network = find(session, suid)

    def rows(table):
        names = {c.name: _javascript_name(c.name) for c in network.columns(table)}
        return [{names[k]: value for k, value in row.items()} for row in network.rows(table)]

    def ends(row):
        return dict(zip(("source", "target"), map(str, network.edges[row["SUID"]]), strict=True))

    return {
        "format_version": "1.0",
        "generated_by": "cytoscape-3.10.3",
        "target_cytoscapejs_version": "~2.1",
        "data": rows("defaultnetwork")[0],
        # In another order than the tables, which must be joined on SUID and not by position.
        "elements": {
            "nodes": [{"data": {"id": str(r["SUID"])} | r} for r in rows("defaultnode")[::-1]],
            "edges": [
                {"data": {"id": str(r["SUID"])} | ends(r) | r} for r in rows("defaultedge")[::-1]
            ],
        },
    }


def _javascript_name(name):
    if name in ("id", "source", "target"):
        return f"{name}_original"
    return re.sub(r"^[^A-Za-z_]+|[^A-Za-z0-9_]+", "_", name)


@route("GET", "/networks/{n}/(nodes|edges)/count")
def count(session, request, suid, part):
    return {"count": len(getattr(find(session, suid), part))}


@route("GET", "/networks/{n}/nodes")
def nodes(session, request, suid):
    network = find(session, suid)
    return network.selected() if request.query else network.members("defaultnode")


@route("GET", "/networks/{n}/nodes/selected")
def selected(session, request, suid):
    return find(session, suid).selected()


@route("PUT", "/networks/{n}/nodes/selected")
def select(session, request, suid):
    network = find(session, suid)
    network.select(set())
    for absent in set(request.body) - set(network.nodes):
        raise Refusal(500, "networks", 8, f"SUID {absent:.1f} cannot be found in table.")
    network.select(set(request.body))
    return request.body


@route("GET", "/networks/{n}/views")
def views(session, request, suid):
    network = find(session, suid, "networks:views")
    if network.view is None:
        raise Refusal(404, "networks:views", 6, f"No views exist for network with SUID: {suid}")
    return [network.view]


@route("GET", "/networks/{n}/tables/{}")
def whole_table(session, request, suid, table):
    about = {"SUID": 1, "title": table, "public": True, "mutable": "PERMANENTLY_IMMUTABLE"}
    return about | {"primaryKey": "SUID", "rows": rows(session, request, suid, table)}


@route("GET", "/networks/{n}/tables/{}/rows")
def rows(session, request, suid, table):
    return find_table(session, suid, table).rows(table)


@route("GET", "/networks/{n}/tables/{}/columns")
def columns(session, request, suid, table):
    return [column.describe() for column in find_table(session, suid, table).columns(table)]


@route("GET", "/networks/{n}/tables/{}/columns/{}")
def column_values(session, request, suid, table, name):
    network = find_table(session, suid, table)
    column = network.column(table, name)
    if column is None:
        raise uncaught("null")
    values = [as_json(column.cells.get(member)) for member in network.members(table)]
    return {"name": name, "values": [v for v in values if v is not None or column.type != "List"]}


@route("POST", "/networks/{n}/tables/{}/columns", 201)
def create_columns(session, request, suid, table):
    network = find_table(session, suid, table)
    for each in request.body if isinstance(request.body, list) else [request.body]:
        if each["type"] not in ("String", "Double", "Integer", "Long", "Boolean"):
            raise uncaught(f"invalid type {each['type']}")
        types = ("List", each["type"]) if each.get("list") else (each["type"], None)
        column = Column(each["name"], *types, immutable=each.get("immutable", False))
        network.add_column(table, column, each.get("local", False))


@route("DELETE", "/networks/{n}/tables/{}/columns/{}")
def delete_column(session, request, suid, table, name):
    find_table(session, suid, table).delete_column(table, name)


@route("PUT", "/networks/{n}/tables/{}/columns/{}")
def fill_column(session, request, suid, table, name):
    network = find_table(session, suid, table)
    for member in network.members(table):
        network.set(table, member, name, request.query["default"])


@route("PUT", "/networks/{n}/tables/{}")
def update_table(session, request, suid, table):
    network = find_table(session, suid, table)
    if not isinstance(request.body, dict) or not isinstance(request.body.get("data"), list):
        raise Refusal(
            500, "networks:tables", 5, "Could not parse the input JSON for updating table"
        )
    network.update(table, request.body, request.query.get("class") == "local")


@route("PUT", "/networks/views/currentNetworkView")
def set_current_view(session, request):
    (network,) = [n for n in session.networks.values() if n.view == request.body["networkViewSUID"]]
    session.make_current(network)
    return {"data": {}, "errors": []}


@route("GET", "/networks/{n}/groups")
def groups(session, request, suid):
    found = find(session, suid, "networks:groups").groups.values()
    return [{key: each[key] for key in ("SUID", "collapsed", "nodes")} for each in found]


@route("POST", "/networks/{n}/groups")
def create_group(session, request, suid):
    """A group adds a node only if the user has chosen to have groups drawn."""
    network, name = find(session, suid, "networks:groups"), request.body["name"]
    if not name or not request.body["nodes"]:
        raise Refusal(500, "networks:groups", 5, "Error creating group.")
    group = session.add_node(network, name) if session.draws_groups else session.new_suid()
    network.groups[group] = {"SUID": group, "collapsed": False, **request.body}
    for column in ("NumChildren", "NumDescendents"):
        if not network.column("defaultnode", column):
            network.add_column(
                "defaultnode", Column(column, "Integer", immutable=True), local=False
            )
    return {"groupSUID": group}


@route("GET", "/networks/{n}/groups/{n}/(collapse|expand)", 204)
def fold_group(session, request, suid, group, verb):
    network = find(session, suid, "networks:groups")
    if network.groups[int(group)]["collapsed"] == (verb == "expand"):
        getattr(network, verb)(network.groups[int(group)], session)


@route("DELETE", "/networks/{n}/groups/{n}", 204)
def delete_group(session, request, suid, group):
    network = find(session, suid, "networks:groups")
    del network.groups[int(group)]
    network.nodes = [node for node in network.nodes if node != int(group)]


@route("POST", "/networks/{n}/nodes", 201)
def create_nodes(session, request, suid):
    network = find(session, suid)
    return [{"name": name, "SUID": session.add_node(network, name)} for name in request.body]


@route("POST", "/networks/{n}/edges", 201)
def create_edges(session, request, suid):
    network, made = find(session, suid), []
    for each in request.body:
        ends = {end: each[end] for end in ("source", "target")}
        edge = session.add_edge(network, list(ends.values()), each.get("interaction", "-"))
        made.append({"SUID": edge, **ends})
    return made
