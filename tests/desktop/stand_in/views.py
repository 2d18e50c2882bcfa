"""CyREST's views: how nodes are drawn, bypasses, and images that come late."""

import io

from .model import Refusal, as_text
from .routes import as_cytoscapejs, find, route, views
from .styles import UNSET

BACKGROUND = "NETWORK_BACKGROUND_PAINT"
VIEW = "/networks/{n}/views/{n}"


def look(session, network, suid, name):
    """Of a node, or of the network itself. Continuous mappings are not imitated."""
    if name in network.bypasses.get(suid, {}):
        return network.bypasses[suid][name]
    if name in ("NODE_X_LOCATION", "NODE_Y_LOCATION"):
        return (network.positions.get(suid) or {}).get(name[5].lower(), 0.0)
    style = session.styles[network.style]
    default, mapping = (UNSET | style["defaults"]).get(name, ""), style["mappings"].get(name)
    column = mapping and network.column("defaultnode", mapping["mappingColumn"])
    if not column or suid not in column.cells:
        return default
    if mapping["mappingType"] == "passthrough":
        return column.cells[suid]
    looks = {each["key"]: each["value"] for each in mapping.get("map", [])}
    return looks.get(as_text(column.cells[suid]), default)


def snapshot(session, network):
    """What an export draws: the view as it was, until a few exports have gone by."""
    selected = set(network.selected())
    fills = {
        "#FFFF00" if node in selected else look(session, network, node, "NODE_FILL_COLOR")
        for node in network.nodes
    }
    about = f"network={network.suid} style={network.style} selected={len(selected)}"
    now = look(session, network, network.suid, BACKGROUND), sorted(fills), about
    network.snapshot = network.snapshot or ("#FFFFFF", ["#89D0F5"], "from before")
    network.stale_exports = (network.stale_exports + 1) * (now != network.snapshot)
    if network.stale_exports > session.export_lag:
        network.snapshot, network.stale_exports = now, 0
    return network.snapshot


@route("GET", r"/networks/{n}/views/(?:first|\d+)\.(png|svg|pdf)")
def image(session, request, suid, format):
    """The background with a pixel of each fill, and a comment that says what it is of."""
    from PIL import Image, ImageColor, PngImagePlugin

    views(session, request, suid)
    background, fills, about = snapshot(session, find(session, suid))
    height = int(request.query.get("h", 600))
    if session.glitches and height > 100:
        session.glitches -= 1
        about += f" hollow node {session.glitches}"
    if format == "pdf":
        return f"%PDF-1.4\n%{about}\n<</CreationDate(D:{session.new_suid()})>>".encode()
    if format == "svg":
        return f"<svg><!--{about}--></svg>".encode()
    text, content = PngImagePlugin.PngInfo(), io.BytesIO()
    text.add_text("about", about)
    picture = Image.new("RGB", (8, height), background)
    for row, fill in enumerate(fills):
        picture.putpixel((0, row), ImageColor.getrgb(fill))
    picture.save(content, "PNG", pnginfo=text)
    return content.getvalue()


@route("GET", VIEW)
def view_as_cytoscapejs(session, request, suid, view):
    drawn, positions = as_cytoscapejs(session, request, suid), find(session, suid).positions
    for node in drawn["elements"]["nodes"]:
        node["position"] = positions.get(node["data"]["SUID"]) or {"x": 0.0, "y": 0.0}
    return drawn


@route("GET", f"{VIEW}/network")
def window(session, request, suid, view):
    """Zooming is not imitated: everything is in sight."""
    sizes = {"WIDTH": 1e7, "HEIGHT": 1e7, "SCALE_FACTOR": 1.0}
    sizes |= {"CENTER_X_LOCATION": 0.0, "CENTER_Y_LOCATION": 0.0}
    return [{"visualProperty": f"NETWORK_{k}", "value": v} for k, v in sizes.items()]


@route("GET", f"{VIEW}/nodes")
def node_looks(session, request, suid, view):
    name = request.query["visualProperty"]
    return [
        {"SUID": node, "view": [one_look(session, request, suid, view, node, name)]}
        for node in find(session, suid).members("defaultnode")
    ]


@route("GET", VIEW + r"/(?:network|nodes/(\d+))/{}")
def one_look(session, request, suid, view, node, name):
    value = look(session, find(session, suid), int(node or suid), name)
    return {"visualProperty": name, "value": value}


BYPASS = VIEW + r"/(?:network|nodes/(\d+))/{}/bypass"


@route("GET", BYPASS)
def bypass(session, request, suid, view, node, name):
    if name not in find(session, suid).bypasses.get(int(node or suid), {}):
        raise Refusal(404, "networks:views", 11, f"Bypass Visual Property does not exist: {name}")
    return {"data": one_look(session, request, suid, view, node, name), "errors": []}


@route("PUT", BYPASS)
def set_bypass(session, request, suid, view, node, name):
    find(session, suid).bypasses.setdefault(int(node or suid), {})[name] = request.body["value"]
    return {"data": {}, "errors": []}


@route("DELETE", BYPASS)
def remove_bypass(session, request, suid, view, node, name):
    bypass(session, request, suid, view, node, name)
    del find(session, suid).bypasses[int(node or suid)][name]
    return {"data": {}, "errors": []}


@route("PUT", f"{VIEW}/nodes")
def move_nodes(session, request, suid, view):
    for each in request.body:
        values = {item["visualProperty"]: item["value"] for item in each["view"]}
        place = {"x": values["NODE_X_LOCATION"], "y": values["NODE_Y_LOCATION"]}
        find(session, suid).positions[each["SUID"]] = place


@route("PUT", f"{VIEW}/edges")
def restyle_edges(session, request, suid, view):
    """Anything but a bypass would be lost when a style is next applied."""
    for each in request.body if request.query.get("bypass") == "true" else ():
        values = {item["visualProperty"]: item["value"] for item in each["view"]}
        find(session, suid).bypasses[each["SUID"]] = values
