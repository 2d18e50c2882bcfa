"""GraphML, XGMML and Cytoscape 3 sessions. No entity is expanded, and nothing is fetched.

A session is a zip archive with XGMML for structure and positions, and CSV tables. The networks of
one collection share a file, in which a node or edge is written out once and linked to from then
on. Their shared columns are joined in as `tables/cytables.xml` says.
"""

from __future__ import annotations

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd

from ...errors import Notes, SantaError, count, some, unknown
from ...messages import Advice, option, sentences
from ..columns import require_few_attributes
from ..input_file import MAX_DEPTH, InputFile
from ..registry import NETWORKS, Document
from .raw import RawNetwork, from_keyed_records

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_CHECK_FORMAT = Advice("Check {}.", option("input_format"))
_ROOT = re.compile(r"<(?:\w+:|!DOCTYPE )?(graphml|graph)[\s>/]")
_HEX_FLOAT = re.compile(r"-?0x[0-9a-f]+\.?[0-9a-f]*p[+-]?\d{1,3}")
# Cytoscape has written bare ampersands and control characters, and reads them back.
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!#?\w+;)", re.DOTALL)
_CONTROL = re.compile(r"[\x01-\x08\x0b\x0c\x0e-\x1f]")


_SESSION_MARK = re.compile(r"[^/]+/(\d+\.\d+\.\d+\.version|cysession\.xml)")


def _root(start: str) -> str | None:
    found = start.startswith("<") and "<gexf" not in start and _ROOT.search(start)
    return found[1] if found else None


@NETWORKS.register("graphml", detect=lambda document: _root(document.start) == "graphml")
def read_graphml(document: Document, notes: Notes) -> RawNetwork:
    file = document.file
    root = _parse_xml(file, "graphml")
    if len(root.findall("graph")) > 1:
        raise file.error("it holds several graphs. Save each in a file of its own.")
    if next(root.iter("hyperedge"), None) is not None:
        raise file.error("it has hyperedges. Export it with edges between pairs of nodes.")
    # Cytoscape declares keys for the wrong kind of element, or not at all.
    keys = {key.get("id"): key for key in root.iter("key")}

    def records(kind: str) -> Iterator[tuple[Element, dict[str, str]]]:
        own = {k.get("id"): k for k in root.iter("key") if k.get("for", "all") in (kind, "all")}
        defaults = {
            key.get("attr.name") or str(name): default.text or ""
            for name, key in own.items()
            if (default := key.find("default")) is not None
        }
        declared = keys | own
        elements = list(root.iter(kind))
        require_few_attributes(file.name, len(defaults) * len(elements))
        for element in elements:
            yield element, defaults | dict(_data(element, declared))

    nodes = [(node.get("id"), values) for node, values in records("node")]
    edges = [(edge.get("source"), edge.get("target"), values) for edge, values in records("edge")]
    names = _graphml_names([key or "" for key, _ in nodes])
    return from_keyed_records("graphml", file.name, nodes, edges, notes, name_attributes=names)


@NETWORKS.register("xgmml", detect=lambda document: _root(document.start) == "graph")
def read_xgmml(document: Document, notes: Notes) -> RawNetwork:
    file = document.file
    root = _parse_xml(file, "graph")
    # Groups repeat their members as links, which have an href and nothing else.
    elements = [node for node in root.iter("node") if not _is_link(node)]
    nodes = [(node.get("id") or node.get("label"), _atts(node)) for node in elements]
    # Edges of Cytoscape 2 may refer to a node by its label.
    keys = {values.get("label"): key for key, values in nodes} | {key: key for key, _ in nodes}
    written = [(e, _atts(e)) for e in root.iter("edge") if not _is_link(e)]
    edges = [
        (keys.get(one := e.get("source"), one), keys.get(other := e.get("target"), other), values)
        for e, values in written
        if values.get("__isMetaEdge") != "true"
    ]
    if meta := len(written) - len(edges):
        notes.add(f"{file.name}: dropped {count(meta, 'meta-edge')} of collapsed groups.")
    points = list(map(_xgmml_point, elements))
    return from_keyed_records("xgmml", file.name, nodes, edges, notes, points=points)


def _xgmml_point(node: Element) -> tuple[object, object] | None:
    graphics = node.find("graphics")
    return None if graphics is None else (graphics.get("x"), graphics.get("y"))


def _data(element: Element, keys: dict[str | None, Element]) -> Iterator[tuple[str, str]]:
    for data in element.findall("data"):
        key = keys.get(data.get("key"))
        declared = {} if key is None else key.attrib
        if (shown := next(data.iter("NodeLabel"), None)) is not None:  # yEd
            yield "label", shown.text or ""
        elif not len(data) and "python" not in declared.get("attr.type", ""):
            text = (data.text or "").strip()
            if declared.get("attr.type") in ("float", "double") and _HEX_FLOAT.fullmatch(text):
                text = repr(float.fromhex(text))  # as graph-tool writes numbers
            if declared.get("attr.type") == "boolean":
                text = {"0": "false", "1": "true"}.get(text, text)
            yield declared.get("attr.name") or data.get("key") or "", text


def _graphml_names(keys: list[str]) -> tuple[str, ...]:
    """The attributes that may name nodes: none, if the ids are names themselves."""
    if not all(re.fullmatch(r"n?\d{1,18}(::n\d+)*", key) for key in keys):
        return ()
    numbers = [int(key) for key in keys if key.isdecimal()]
    # Scattered numbers are more likely Entrez ids, and a label is then only for show.
    scattered = bool(numbers) and max(numbers) - min(numbers) > 2 * len(numbers)
    # Apart from "label", these are where graph-tool and igraph keep the ids that they were given.
    further = () if scattered else ("ids", "label", "_graphml_vertex_id", "id")
    return ("name", "shared name", *further)


def _atts(element: Element) -> dict[str, Any]:
    values: dict[str, Any] = {k: v for k, v in element.items() if k in ("name", "label", "weight")}
    for att in element.findall("att"):
        value: Any = att.get("value")
        if att.get("type") == "boolean":
            value = {"0": "false", "1": "true"}.get(value, value)
        if value is None:
            value = [item.get("value") for item in att.findall("att")]
        values[att.get("name") or att.get("label") or ""] = value
    return values


def _is_link(element: Element) -> bool:
    return len(element.attrib) == 1 and next(iter(element.attrib)).endswith("href")


def _parse_xml(file: InputFile, root_tag: str) -> Element:
    """The document, with namespace prefixes taken off its tags."""
    from xml.etree.ElementTree import TreeBuilder
    from xml.parsers import expat

    parser, builder, depth = expat.ParserCreate("utf-8"), TreeBuilder(), 0
    text = file.read_text()
    content = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(content))
    content = _BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", _CONTROL.sub(" ", content))

    def refuse(cause: str) -> NoReturn:
        raise file.error(cause, parser.CurrentLineNumber + skipped)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            refuse(f"it is nested more than {MAX_DEPTH} deep, the limit. Export it again.")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def doctype(_name: str, _system: str | None, _public: str | None, declares: int) -> None:
        uses_entity = re.search(r"&(?!#|amp;|lt;|gt;|quot;|apos;)\w+;", content)
        if declares or uses_entity:
            refuse("it relies on XML entities or a DTD, which are never read. Remove the DOCTYPE.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, doctype
    try:
        parser.Parse(content.encode("utf-8"), True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})."
        raise file.error(f"{cause} Export it again.", error.lineno + skipped) from None
    root = builder.close()
    if root.tag != root_tag:
        raise file.error(
            sentences(f"its root is {some([root.tag])}, not {root_tag!r}.", _CHECK_FORMAT)
        )
    return root


def is_session(file: InputFile) -> bool:
    return any(map(_SESSION_MARK.fullmatch, file.members))


def network_names(file: InputFile) -> list[str]:
    """The names that `sheet=` can choose."""
    return [each.name for each in _Session(file).networks()]


@NETWORKS.register("cys", detect=lambda document: is_session(document.file))
def read_cys(document: Document, notes: Notes) -> RawNetwork:
    file = document.file
    session = _Session(file)
    network = _choose_network(file, session.networks(), document.sheet)
    nodes, edges = network.members(file.name, notes)
    node_rows, edge_rows = (session.rows(network.suid, kind) for kind in ("Node", "Edge"))
    points = session.points(network.suid)
    # The members of a collapsed group may have no row.
    labels = {key: {"name": node.get("label", "")} for key, node in nodes.items()}
    raw = from_keyed_records(
        "cys",
        file.name,
        [(key, labels[key] | node_rows.get(key, {})) for key in nodes],
        [(e.get("source"), e.get("target"), edge_rows.get(key, {})) for key, e in edges.items()],
        notes,
        points=[points.get(key) for key in nodes],
    )
    raw.title = network.name
    return raw


@dataclass(frozen=True)
class _Network:
    suid: str
    name: str
    graph: Element
    collection: Element

    def members(self, file: str, notes: Notes) -> tuple[dict[str, Element], dict[str, Element]]:
        """Nodes and edges by SUID. A group's members stand in for the node that hides them."""
        written = {
            (each.tag, each.get("id")): each for each in self.collection.iter() if each.get("id")
        }

        def own(graph: Element, tag: str) -> Iterator[tuple[str, Element]]:
            for each in graph.findall(tag):
                key = each.get("id") or each.get("xlink:href", "").rpartition("#")[2]
                if (tag, key) not in written:
                    raise SantaError(f"{file}: {tag} {key!r:.30} is missing. Save it again.")
                yield key, written[tag, key]

        shown, edges = dict(own(self.graph, "node")), dict(own(self.graph, "edge"))
        nodes, groups, waiting = {}, set(), list(shown.items())
        for key, node in waiting:
            inner = node.find("att/graph[@id]")
            if inner is None or inner.get("cy:registered") == "1":
                nodes[key] = node
            elif key not in groups:
                groups.add(key)
                waiting += own(inner, "node")
        if hidden := nodes.keys() - shown.keys():
            notes.warn(
                f"{file}: {count(len(hidden), 'node')} in collapsed groups count with all the "
                "edges that the collection has for them. To be sure, expand the groups and save."
            )
            for edge in self.collection.iterfind(".//edge[@id]"):
                if not hidden.isdisjoint(_ends(edge)):
                    edges[edge.attrib["id"]] = edge
        return nodes, {key: e for key, e in edges.items() if _ends(e) <= nodes.keys()}


def _ends(edge: Element) -> set[str]:
    return {edge.get("source", ""), edge.get("target", "")}


def _choose_network(
    file: InputFile, networks: list[_Network], wanted: str | int | None
) -> _Network:
    names = [each.name for each in networks]
    if not networks:
        raise file.error("the session holds no network. Open one in Cytoscape and save it again.")
    if wanted is None:
        if len(networks) == 1:
            return networks[0]
        listed = ", ".join(f"{n} {some([name])}" for n, name in enumerate(names[:40], 1))
        advice = Advice("Say which with {}, by its name or number.", option("sheet"))
        raise file.error(sentences(f"the session holds {len(names):,} networks: {listed}.", advice))
    text = str(wanted).strip()
    found = [n for n, name in enumerate(names) if name == wanted]
    found = found or [n for n in range(len(names)) if text == str(n + 1)]
    found = found or [n for n, name in enumerate(names) if name.strip().lower() == text.lower()]
    if not found:
        raise unknown("network", text, names, file.name)
    if len(found) > 1:
        numbers = " or ".join(str(n + 1) for n in found)
        advice = Advice("Give {} {}.", option("sheet"), numbers)
        raise file.error(sentences(f"{len(found)} networks are called {text!r}.", advice))
    return networks[found[0]]


class _Session:
    def __init__(self, file: InputFile) -> None:
        self._file = file
        if not is_session(file):
            raise file.error(sentences("it is not a Cytoscape session.", _CHECK_FORMAT))
        # Below the one folder that holds everything.
        self._paths = {name.partition("/")[2]: name for name in file.members}
        if "cysession.xml" in self._paths:
            raise file.error("it is a session of Cytoscape 2. Open it in Cytoscape 3 and save it.")
        self._archive = file.open_archive()
        self._tables: dict[str, pd.DataFrame] = {}

    def networks(self) -> list[_Network]:
        """Those of the Network panel, oldest first: no collections, groups or apps' own."""
        found = [
            _Network(graph.attrib["id"], graph.get("label", ""), graph, collection)
            for path in self._find(r"networks/[^/]+\.xgmml")
            for collection in [_parse_xml(self._part(path), "graph")]
            for graph in collection.iterfind(".//graph[@id]")
            if graph.get("cy:registered") == "1"
        ]
        return sorted(found, key=lambda each: (len(each.suid), each.suid))

    def points(self, suid: str) -> dict[str, tuple[object, object] | None]:
        """By node, from the network's first view."""
        for path in self._find(rf"views/{re.escape(suid)}-[^/]*\.xgmml"):
            nodes = _parse_xml(self._part(path), "graph").iter("node")
            return {node.get("cy:nodeId", ""): _xgmml_point(node) for node in nodes}
        return {}

    def rows(self, suid: str, kind: str) -> dict[str, dict[str, str]]:
        """The Node or Edge table as Cytoscape shows it, by SUID."""
        own = rf"tables/{re.escape(suid)}-[^/]*/LOCAL_ATTRS-org\.cytoscape\.model\.Cy{kind}-.*"
        for path in self._find(own):
            table = self._table(path.removeprefix("tables/"))
            keys, cells = table.iloc[:, 0], table.iloc[:, 1:]
            return dict(zip(keys, cells.to_dict("records"), strict=False))
        return {}

    def _table(self, path: str) -> pd.DataFrame:
        """As text, with the columns that it borrows from other tables."""
        if path not in self._tables:
            table = self._tables[path] = _session_table(self._part(f"tables/{path}"))
            for link in self._links:
                if link.get("targetTable") == path:
                    self._borrow(table, link.attrib)
        return self._tables[path]

    def _borrow(self, table: pd.DataFrame, link: dict[str, str]) -> None:
        if f"tables/{link.get('sourceTable')}" not in self._paths:
            return
        source = self._table(link["sourceTable"])
        key, column, own_key = map(link.get, ("sourceJoinKey", "sourceColumn", "targetJoinKey"))
        if key in source and column in source and own_key in table:
            values = dict(zip(source[key], source[column], strict=True))
            table[link.get("name", column)] = [values.get(each, "") for each in table[own_key]]

    @cached_property
    def _links(self) -> list[Element]:
        lists = (_parse_xml(self._part(p), "cyTables") for p in self._find(r"tables/cytables\.xml"))
        return [link for each in lists for link in each.iter("virtualColumn")]

    def _find(self, pattern: str) -> list[str]:
        return sorted(filter(re.compile(pattern).fullmatch, self._paths))

    def _part(self, path: str) -> InputFile:
        try:
            content = self._archive.read(self._paths[path])
        except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
            raise self._file.error(f"it is damaged ({error}). Save it again.") from None
        return InputFile(f"{self._file.name}: {path.rpartition('/')[2]}", content=content)


def _session_table(part: InputFile) -> pd.DataFrame:
    """Above the rows stand a version, the names, the types, options and a title."""
    stream = io.StringIO(part.read_bytes().decode("utf-8", "replace"), newline="")
    try:
        lines = csv.reader(stream)
        names = next(lines)
        has_version = names[:1] == ["CyCSV-Version"]
        names = next(lines) if has_version else names
        types, *_ = [next(lines) for _ in range(3 if has_version else 2)]
        # Unlike csv, this takes cells of any length, such as stringApp's pictures.
        table = pd.read_csv(stream, names=names, dtype=object, na_filter=False, index_col=False)
    except (StopIteration, csv.Error, ValueError):
        raise part.error("the table is damaged or cut short. Save the session again.") from None
    for name, type in zip(names, types, strict=False):
        if type.startswith("java.util.List"):
            table[name] = table[name].str.replace(r"[\r\n]+", "|", regex=True)
    return table
