"""Cytoscape.js JSON (.cyjs), and NDEx's CX and CX2."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...errors import Notes, SantaError, some
from ..columns import as_text, require_few_attributes
from ..json_text import holds_gene_sets, parse_json
from ..registry import NETWORKS, Document
from .raw import RawNetwork, from_keyed_records

Record = dict[str, Any]

_CX_NAMES = ("name", "shared name", "represents")
_OTHER_JSON = "it is JSON, but not Cytoscape.js, CX or CX2. Export it as one, or as an edge list."


def json_format(start: str) -> str | None:
    """Which of these formats a text begins as."""
    if holds_gene_sets(start):
        return None
    if re.match(r'\{\s*"|\[\s*\{\s*"(data|group|format_version|elements)"', start):
        return "cyjs"
    if re.match(r'\[\s*\{\s*"', start):
        return "cx2" if re.search(r'"CXVersion"|"attributeDeclarations"', start) else "cx"
    return "cyjs" if re.match(r"\[\s*\[\s*\[|\{\s*\}\s*$|\[\s*\]\s*$", start) else None


@NETWORKS.register("cyjs", detect=lambda document: json_format(document.start) == "cyjs")
def read_cyjs(document: Document, notes: Notes) -> RawNetwork:
    file = document.file
    parsed = parse_json(file)
    if isinstance(parsed, dict | list) and len(parsed) == 1:  # a collection of one network
        (only,) = parsed.values() if isinstance(parsed, dict) else parsed
        parsed = only if isinstance(only, dict) and "elements" in only else parsed
    elements = parsed.get("elements", parsed) if isinstance(parsed, dict) else parsed
    if isinstance(elements, dict):
        if "nodes" not in elements or "links" in elements:
            raise file.error(_OTHER_JSON)
        nodes, edges = (_data(elements.get(kind, []), file.name) for kind in ("nodes", "edges"))
        points = [_point(each.get("position")) for each in elements["nodes"]]
    else:
        mixed = _data(elements, file.name)
        edges = [each for each in mixed if "source" in each and "target" in each]
        nodes = [each for each in mixed if not ("source" in each and "target" in each)]
        places = {id(each["data"]): _point(each.get("position")) for each in elements}
        points = [places[id(node)] for node in nodes]
    return from_keyed_records(
        "cyjs",
        file.name,
        [(node.pop("id", None), node) for node in nodes],
        [(edge.pop("source", None), edge.pop("target", None), edge) for edge in edges],
        notes,
        points=points,
    )


@NETWORKS.register("cx", detect=lambda document: json_format(document.start) == "cx")
def read_cx(document: Document, notes: Notes) -> RawNetwork:
    file = document.file
    aspects = _aspects(parse_json(file), file.name)
    if len(aspects["cySubNetworks"]) > 1:
        raise file.error("it holds a collection of networks. Export the one you mean by itself.")
    if not aspects["nodes"] and not aspects["metaData"]:
        raise file.error(_OTHER_JSON)
    shown = next(iter(_objects(aspects["cySubNetworks"], file.name, "cySubNetworks")), {})

    def records(kind: str, short_names: dict[str, str]) -> Iterator[tuple[Record, Record]]:
        """Those of the subnetwork, where that is only a part of its collection, with values."""
        given: dict[str, Record] = defaultdict(dict)
        for each in _objects(aspects[f"{kind}Attributes"], file.name, f"{kind}Attributes"):
            owners = each.get("po")
            for owner in owners if isinstance(owners, list) else [owners]:
                given[as_text(owner)][as_text(each.get("n"))] = each.get("v")
        listed = shown.get(f"{kind}s")
        kept = set(map(as_text, listed)) if isinstance(listed, list) else None
        for each in _objects(aspects[f"{kind}s"], file.name, f"{kind}s"):
            key = as_text(each.get("@id"))
            if kept is None or key in kept:
                own = {name: each[k] for k, name in short_names.items() if each.get(k) is not None}
                yield each, given.get(key, {}) | own

    nodes = [(n.get("@id"), v) for n, v in records("node", {"n": "name", "r": "represents"})]
    edges = [(e.get("s"), e.get("t"), v) for e, v in records("edge", {"i": "interaction"})]
    drawn = [each for each in aspects["cartesianLayout"] if isinstance(each, dict)]
    places = {as_text(each.get("node")): _point(each) for each in drawn}
    points = [places.get(as_text(key)) for key, _ in nodes]
    return from_keyed_records(
        "cx", file.name, nodes, edges, notes, name_attributes=_CX_NAMES, points=points
    )


@NETWORKS.register("cx2", detect=lambda document: json_format(document.start) == "cx2")
def read_cx2(document: Document, notes: Notes) -> RawNetwork:
    return cx2_network(parse_json(document.file), document.file.name, notes)


def cx2_network(document: Any, name: str, notes: Notes) -> RawNetwork:
    """From a parsed CX2 document. Each node's CX2 id is kept as its attribute `id`."""
    aspects = _aspects(document, name)

    def records(kind: str) -> list[tuple[Record, Record]]:
        declared: dict[str, Record] = {}
        for each in _objects(aspects["attributeDeclarations"], name, "attributeDeclarations"):
            declared |= _objects([each.get(kind) or {}], name, "attributeDeclarations")[0]
        _objects(list(declared.values()), name, "attributeDeclarations")
        full_names = {as_text(how["a"]): key for key, how in declared.items() if "a" in how}
        defaults = {key: how["v"] for key, how in declared.items() if "v" in how}
        elements = _objects(aspects[kind], name, kind)
        require_few_attributes(name, len(defaults) * len(elements))
        given = _objects([each.get("v") or {} for each in elements], name, f"the values of {kind}")
        return [
            (element, defaults | {full_names.get(key, key): value for key, value in own.items()})
            for element, own in zip(elements, given, strict=True)
        ]

    nodes = [(node.get("id"), values) for node, values in records("nodes")]
    edges = [(edge.get("s"), edge.get("t"), values) for edge, values in records("edges")]
    points = list(map(_point, aspects["nodes"]))
    raw = from_keyed_records(
        "cx2", name, nodes, edges, notes, name_attributes=_CX_NAMES, points=points
    )
    raw.cx2 = document
    return raw


def _point(place: object) -> tuple[object, object] | None:
    return (place.get("x"), place.get("y")) if isinstance(place, dict) else None


def _aspects(document: Any, name: str) -> dict[str, list[Any]]:
    """Each aspect's elements, joined from its fragments."""
    aspects: dict[str, list[Any]] = defaultdict(list)
    for fragment in _objects(document, name, "CX"):
        for aspect, elements in fragment.items():
            if isinstance(elements, list):
                aspects[aspect] += elements
    for status in _objects(aspects["status"], name, "status"):
        if status.get("success") is False:
            cause = some([status.get("error")])
            raise SantaError(f"{name}: its writer reported a failure ({cause}). Export it again.")
    return aspects


def _data(elements: Any, name: str) -> list[Record]:
    data = [each.get("data") for each in _objects(elements, name, "elements")]
    return _objects(data, name, "the data of Cytoscape.js elements")


def _objects(value: Any, name: str, what: str) -> list[Record]:
    if not isinstance(value, list) or not all(isinstance(each, dict) for each in value):
        raise SantaError(f"{name}: expected a list of JSON objects as {what}. Export it again.")
    return value
