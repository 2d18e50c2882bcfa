"""CyREST's styles."""

import itertools

from .model import Refusal, new_style, uncaught
from .routes import find, route

# Only those that tests use. CyREST skips any other name in silence.
VISUAL_PROPERTIES = {
    *("NETWORK_BACKGROUND_PAINT", "NODE_FILL_COLOR", "NODE_SHAPE", "NODE_SIZE", "NODE_LABEL"),
    *("NODE_BORDER_PAINT", "NODE_BORDER_WIDTH", "NODE_LABEL_COLOR", "NODE_LABEL_FONT_SIZE"),
    *("NODE_SELECTED_PAINT", "NODE_TRANSPARENCY", "EDGE_TRANSPARENCY", "EDGE_WIDTH"),
    *("EDGE_STROKE_UNSELECTED_PAINT", "EDGE_UNSELECTED_PAINT", "EDGE_TARGET_ARROW_SHAPE"),
    *("NODE_WIDTH", "NODE_HEIGHT", "NODE_TOOLTIP", "NODE_LABEL_WIDTH"),
    *("NODE_CUSTOMGRAPHICS_1", "NODE_BORDER_TRANSPARENCY"),
}
NO_GRAPHIC = "org.cytoscape.cg.model.NullCustomGraphics,0,[ Remove Graphics ],"
UNSET = {"NETWORK_BACKGROUND_PAINT": "#FFFFFF", "NODE_CUSTOMGRAPHICS_1": NO_GRAPHIC}
# Listed with a style's defaults, though no style sets them.
NO_LOOKS = {"NODE": "DefaultVisualizableVisualProperty(id=NODE)", "NETWORK_SCALE_FACTOR": 1.0}


def find_style(session, title):
    if title not in session.styles:
        raise Refusal(404, "styles", 3, f"Could not find Visual Style: {title}")
    return session.styles[title]


@route("GET", "/(?:apply/)?styles")
def styles(session, request):
    return list(session.styles)


@route("POST", "/styles", 201)
def create_style(session, request):
    taken, wanted = {title.lower() for title in session.styles}, request.body["title"]
    offers = itertools.chain([wanted], (f"{wanted}_{number}" for number in itertools.count()))
    title = next(offer for offer in offers if offer.lower() not in taken)
    defaults = {each["visualProperty"]: each["value"] for each in request.body.get("defaults", [])}
    session.styles[title] = new_style(
        {k: v for k, v in defaults.items() if k in VISUAL_PROPERTIES},
        _mappings(request.body.get("mappings", []), "Could not create new style."),
    )
    # CyREST pastes the title into its answer unescaped.
    return f'{{"title": "{title}"}}'.encode()


def _mappings(given, complaint):
    for mapping in given:
        on_text = (
            mapping["mappingType"] == "continuous" and mapping["mappingColumnType"] == "String"
        )
        entries = [value for entry in mapping.get("map", []) for value in entry.values()]
        if on_text or not all(isinstance(value, str) for value in entries):
            raise Refusal(500, "styles", 7, complaint)
    known = (m for m in given if m["mappingColumnType"] != "List")
    return {m["visualProperty"]: m for m in known if m["visualProperty"] in VISUAL_PROPERTIES}


@route("DELETE", "/styles/{}")
def delete_style(session, request, title):
    find_style(session, title)
    del session.styles[title]
    for network in session.networks.values():
        network.style = "default" if network.style == title else network.style


@route("GET", "/styles/{}/defaults")
def style_defaults(session, request, title):
    values = {"NODE_SHAPE": "ELLIPSE", "NODE_LABEL": ""} | find_style(session, title)["defaults"]
    return {"defaults": [{"visualProperty": k, "value": v} for k, v in values.items()]}


@route("GET", "/styles/{}/mappings")
def mappings(session, request, title):
    found = list(find_style(session, title)["mappings"].values())
    if any(map(_has_cleared_value, found)):
        raise Refusal(500, "styles", 5, "Could not serialize Mappings.")
    return found


@route("GET", "/styles/{}/mappings/{}")
def one_mapping(session, request, title, name):
    if (found := find_style(session, title)["mappings"].get(name)) is None:
        raise Refusal(404, "styles", 2, f"Could not find mapping for: {name}")
    if _has_cleared_value(found):
        raise uncaught("null")
    return found


def _has_cleared_value(mapping):
    return any(entry["value"] == "" for entry in mapping.get("map", []))


@route("POST", "/styles/{}/mappings", 201)
def add_mappings(session, request, title):
    style = find_style(session, title)
    style["mappings"] |= _mappings(request.body, "Could not create new Mapping.")


@route("PUT", "/styles/{}/mappings/{}")
def update_mapping(session, request, title, name):
    style = find_style(session, title)
    if name not in style["mappings"]:
        raise Refusal(404, "styles", 4, f"Could not find mapping: {name}")
    style["mappings"] |= _mappings(request.body, "Could not update Mapping.")


@route("DELETE", "/styles/{}/mappings/{}")
def delete_mapping(session, request, title, name):
    if find_style(session, title)["mappings"].pop(name, None) is None:
        raise Refusal(404, "styles", 2, f"Could not find mapping for: {name}")


@route("GET", "/apply/styles/{}/{n}")
def apply_style(session, request, title, suid):
    network = find(session, suid, "apply")
    if title not in session.styles:
        raise Refusal(404, "apply", 4, f"Visual Style does not exist: {title}")
    if network.view is None:
        raise Refusal(404, "apply", 2, f"Network view does not exist for the network: {suid}")
    session.apply_style(title, network)
    return {"message": "Visual Style applied."}


@route("PUT", "/styles/{}/defaults")
def update_defaults(session, request, title):
    given = {each["visualProperty"]: each["value"] for each in request.body}
    find_style(session, title)["defaults"] |= {k: given[k] for k in VISUAL_PROPERTIES & {*given}}


@route("GET", "/styles/{}/dependencies")
def dependencies(session, request, title):
    switches = find_style(session, title)["dependencies"].items()
    return [{"visualPropertyDependency": name, "enabled": on} for name, on in switches]


@route("PUT", "/styles/{}/dependencies", 204)
def update_dependencies(session, request, title):
    for each in request.body:
        find_style(session, title)["dependencies"][each["visualPropertyDependency"]] = each[
            "enabled"
        ]


@route("GET", "/networks/{n}/views/{n}/currentStyle")
def current_style(session, request, suid, view):
    title = find(session, suid, "networks:views").style
    values = (UNSET | session.styles[title]["defaults"] | NO_LOOKS).items()
    defaults = [{"visualProperty": name, "value": value} for name, value in values]
    return {"title": title, "defaults": defaults, "mappings": mappings(session, request, title)}
