"""The `POST /commands/...` that the bridge, py4cytoscape and the recordings use."""

import re

from .model import Refusal
from .routes import route


def failure(message):
    return Refusal(500, "handle-json-command", 2, message)


def named(session, name):
    """An unknown name or SUID silently means the current network, and case is ignored."""
    for network in session.networks.values():
        if str(name).lower() in (f"suid:{network.suid}", network.name.lower()):
            return network
    if session.current is None:
        raise failure("Network must be specified")
    return session.current


def listed_nodes(network, text):
    if text in ("selected", "all"):
        return set(network.selected() if text == "selected" else network.nodes)
    found = set()
    for item in re.split(r"(?<!\\),", text):
        name, value = item.split(":", 1) if ":" in item else ("name", item)
        cells = column.cells if (column := network.column("defaultnode", name)) else {}
        wanted = value.replace("\\,", ",").lower()
        found |= {suid for suid in network.nodes if str(cells.get(suid)).lower() == wanted}
    return found


def get_attribute(session, body):
    return [{"SUID": named(session, body.get("network")).suid}]


def set_current(session, body):
    session.make_current(named(session, body.get("network")))


def select(session, body):
    network = named(session, body.get("network"))
    network.select(listed_nodes(network, body["nodeList"]) | set(network.selected()))
    return {"nodes": network.selected(), "edges": []} if network.selected() else {}


def create(session, body):
    parent = named(session, body.get("source"))
    nodes = listed_nodes(parent, body["nodeList"])
    if body.get("edgeList") == "selected":
        flags = parent.column("defaultedge", "selected").cells
        nodes |= {end for suid, ends in parent.edges.items() if flags[suid] for end in ends}
    if not nodes:
        raise failure("No nodes are selected.")
    network = session.subnetwork(parent, nodes, body["networkName"])
    if parent.drawn_in:
        raise failure("Couldn't find network visual lexicon")
    return {"network": network.suid, "view": network.view}


def apply_style(session, body):
    if session.current is None or session.current.view is None:
        raise failure("No network views selected.")
    session.apply_style(body["styles"], session.current)
    return {"views": [session.current.view]}


def of_view(session, body):
    (network,) = [n for n in session.networks.values() if f"SUID:{n.view}" == body["view"]]
    return network


def add_annotation(session, body):
    """A view that is not yet on screen takes none, and does not say so."""
    if (network := of_view(session, body)).drawn_in:
        return {}
    made = {key: value for key, value in body.items() if key not in ("view", "newName")}
    made |= {"name": body["newName"], "uuid": f"uuid-{session.new_suid()}"}
    if "text" in made:
        made["text"] = made["text"].replace("\n", "\\n")
    network.annotations.append(made)
    return made


def list_annotations(session, body):
    return of_view(session, body).annotations


def delete_annotation(session, body):
    """The first with that id, in whichever view."""
    for network in session.networks.values():
        for each in network.annotations:
            if each["uuid"] == body["uuidOrName"]:
                return network.annotations.remove(each)
    return None


def nothing(session, body):
    """Drawing is not imitated."""


COMMANDS = {
    "network": {
        "get attribute": get_attribute,
        "set current": set_current,
        "select": select,
        "create": create,
    },
    "layout": {"force-directed": nothing, "apply preferred": nothing},
    "view": {"fit content": nothing, "update": nothing},
    "annotation": {
        "add text": add_annotation,
        "add bounded text": add_annotation,
        "add shape": add_annotation,
        "list": list_annotations,
        "delete": delete_annotation,
    },
    "vizmap": {"apply": apply_style},
}


@route("POST", "/commands/{}/{}")
def command(session, request, namespace, name):
    if namespace not in COMMANDS:
        raise failure(f"Failed to find command namespace: '{namespace}'")
    if name not in COMMANDS[namespace]:
        raise failure(f"Failed to find command: '{name}' (from namespace: {namespace})")
    if not all(isinstance(value, str) for value in request.body.values()):
        raise failure("Error processing arguments: only text is converted")
    data = COMMANDS[namespace][name](session, request.body)
    return {"data": {} if data is None else data, "errors": []}
