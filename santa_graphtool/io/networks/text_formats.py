"""Networks as lines of text: SIF, NetworkX's exports, and GML."""

import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...errors import Notes, SantaError, some
from ...messages import Advice, option, sentences
from ..cells import is_number, split_line, trimmed
from ..columns import Attributes, as_array
from ..header import first_row_is_header, is_column_name, is_summary
from ..input_file import MAX_DEPTH, InputFile
from ..registry import NETWORKS, Document, Evidence
from ..rows import Rows, read_rows
from .edge_columns import name_ends
from .raw import RawNetwork, from_keyed_records, from_named_ends

_AS_EDGE_LIST = option("input_format", "edge-list")
_FOR_A_TABLE = Advice(
    "If the later ones are evidence or scores, give {} with {} and {}.",
    _AS_EDGE_LIST,
    *name_ends("1", "3"),
)
_KINDS = re.compile(
    r"(?i)pp|pd|pr|rc|cr|gl|pm|mp|ppi|interacts?([-_ ]with)?|activat\w+|inhibit\w+|binds?|binding"
    r"|controls-.+|in-complex-with|catalysis-precedes|neighbor-of|reacts-with"
)


_WITH_DATA = re.compile(r"([^{}]+)[ \t,;|](\{(?:['\"].*)?\})\s*")
_TEXT = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ITEM = re.compile(rf"({_TEXT}): (?:np\.\w+\()?({_TEXT}|\[[^\[\]]*+\]|[^,)}}]++)")
# write_adjlist and write_multiline_adjlist begin with the command and the time.
_NETWORKX_STAMP = re.compile(r"^# GMT \w{3} \w{3} ", re.MULTILINE)


Items = list[tuple[str, Any]]

_GML_TOKEN = re.compile(r'"[^"]*+"|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_GML_START = re.compile(
    r'(?:#[^\n]*+\s++|(?!graph\b)\w++\s++(?:"[^"]*+"|[\d.]++)\s++){0,50}graph\s*\['
)
_GML_KEY = re.compile(r"[^\W\d][\w.:-]*")
_CHARACTER = re.compile(r"&#?\w{1,10};")


def _is_sif(document: Document) -> bool:
    """Whether the second cells name kinds of interaction, and never nodes."""
    if any(document.ends):
        return False
    rows = _without_row_numbers(document.rows)
    sample = [cells for row in rows.top[:2000] if len(cells := list(filter(None, row))) > 1]
    if _has_further_columns(rows.top[:2000]):
        return False
    if rows.file.suffix == ".sif":
        return not sample or any(len(row) > 2 for row in sample)
    if not sample or any(len(row) == 2 for row in sample) or _begins_with_header(sample):
        return False
    kinds = {row[1] for row in sample}
    sources, targets = {row[0] for row in sample}, {row[2] for row in sample}
    if kinds & (sources | targets) or any(map(is_number, kinds)):
        return False
    if all(map(_KINDS.fullmatch, kinds)):
        return not any(is_number(c) and not c.isdecimal() for row in sample for c in row[2:])
    return (
        len(kinds) * 3 <= len(sample)
        and bool(sources & targets)
        and rows.separator in " \t"
        and len(set(map(len, sample))) > 1
    )


@NETWORKS.register("sif", detect=_is_sif, evidence=Evidence.ROWS)
def read_sif(document: Document, notes: Notes) -> RawNetwork:
    file, rows = document.file, document.rows
    if document.separator is None and not rows.separator:  # most of its lines are lone nodes
        rows = read_rows(file, separator="tab" if "\t" in file.read_text() else "space")
    if (unnumbered := _without_row_numbers(rows)) is not rows:
        notes.add(f"{file.name}: skipped the row numbers.")
        rows = unnumbered
    records = list(zip(rows.lines, ([*filter(None, row)] for row in rows.cells), strict=True))
    if records and _begins_with_header([cells for _, cells in records[:2000]]):
        notes.add(f"{file.name}: skipped the header on line {records.pop(0)[0]}.")
    last = records[-1][1] if len(records) > 2 else []
    if last and is_summary(last[0]) and all(map(is_number, last[1:])):
        notes.add(f"{file.name}: skipped the totals on line {records.pop()[0]}.")
    if _may_hold_evidence([cells for _, cells in records]):
        notes.warn(
            f"{file.name}: every cell after the second is read as a partner, as SIF has it.",
            _FOR_A_TABLE,
        )
    pairs, kinds, lines, lone = [], [], [], []
    for line, (node, *rest) in records:
        if len(rest) == 1:
            cause = "a SIF line is a node, an interaction and its partners, and this has two cells."
            advice = Advice("For a plain edge list, give {}.", _AS_EDGE_LIST)
            raise file.error(sentences(cause, advice), line)
        if not rest:
            lone.append(node)
        for partner in rest[1:]:
            if is_number(partner) and not partner.isalnum() and len(rest) > 2:
                cause = f"{partner!r} cannot be a node, but in SIF all cells after the second are."
                raise file.error(sentences(cause, _FOR_A_TABLE), line)
            pairs += [node, partner]
            kinds.append(rest[0])
            lines.append(line)
    edges = Attributes(file.name, "line", {"interaction": as_array(kinds)}, np.array(lines))
    return from_named_ends("sif", pairs, edges, lone, rows=len(records))


def _without_row_numbers(rows: Rows) -> Rows:
    """R and pandas write them before the source, and R gives them no cell in the header."""
    body = rows.top[1:2000]
    if len(body) < 2 or not all(len(row) > 3 and row[0].isdecimal() for row in body):
        return rows
    kinds, nodes = {row[2] for row in body}, {cell for row in body for cell in (row[1], row[3])}
    is_kinds = all(map(_KINDS.fullmatch, kinds)) or (
        rows.file.suffix == ".sif" and len(kinds) < len({row[1] for row in body})
    )
    if not is_kinds or kinds & nodes or len({row[0] for row in body}) < len(body):
        return rows
    first, *others = rows.cells
    top = [first[1:] if len(first) > 3 else first, *(row[1:] for row in others)]
    return replace(rows, top=top, grid=None)


def _begins_with_header(rows: list[list[str]]) -> bool:
    """Judged mostly by the two nodes, since a header may repeat the kind: node1 pp node2."""
    first, body = rows[0], [row for row in rows[1:] if len(row) > 2]
    if len(first) < 3 or not body or _is_sif_header(first):
        return _is_sif_header(first)
    nodes = {cell.upper() for row in body for cell in (row[0], *row[2:])}
    one, kind, other = first[:3]
    if one.upper() in nodes or other.upper() in nodes:
        return False
    is_new_kind = all(kind != row[1] for row in body)
    names_kinds = is_new_kind and is_column_name(kind) and not _KINDS.fullmatch(kind)
    if names_kinds or first[:3] == ["0", "1", "2"]:
        return True
    if (one + other).upper() in ("AB", "XY"):
        return min(map(len, nodes)) > 2
    is_named = is_new_kind or one[:-1] == other[:-1] or all(map(is_column_name, (one, other)))
    return is_named and bool(first_row_is_header([one, other], [[r[0], r[2]] for r in body]))


def _has_further_columns(top: list[list[str]]) -> bool:
    """Whether what follows the first partner is evidence, as in extended SIF, and no partners."""
    if not top or len(trimmed(top[0])) < 4:
        return False
    if _is_sif_header(top[0]):
        return "target" not in top[0][3].lower()
    if any(len(row) != len(top[0]) or not row[3] for row in top):
        return False
    fourth = {row[3] for row in top}
    nodes = {row[column] for row in top for column in (0, 2)}
    return 2 * len(fourth) <= len(top) and nodes.isdisjoint(fourth)


def _may_hold_evidence(records: list[list[str]]) -> bool:
    """Whether every line goes on past its first partner, with names that are nodes nowhere else."""
    if len(records) < 3 or any(len(cells) < 4 for cells in records):
        return False
    nodes = {cells[column] for cells in records for column in (0, 2)}
    return all(nodes.isdisjoint(cells[3:]) for cells in records)


def _is_sif_header(row: list[str]) -> bool:
    return (
        len(row) >= 3
        and all(map(is_column_name, (row[0], row[2])))
        and not _KINDS.fullmatch(row[1])
        and not any(map(str.isdigit, row[1]))
    )


def _has_dictionaries(document: Document) -> bool:
    lines = [line for line in document.start[:5000].split("\n")[:8] if line[:1] not in "#"]
    return any(_WITH_DATA.fullmatch(line) for line in lines[:2])


@NETWORKS.register("networkx", detect=_has_dictionaries, evidence=Evidence.FIRST_LINE)
def read_with_dictionaries(document: Document, notes: Notes) -> RawNetwork:
    """`A B {'weight': 0.5}`; or a node and its degree on one line, and its partners below."""
    file, node = document.file, None
    pairs, records, lone = [], [], []
    for number, line in enumerate(file.read_text().split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        found = _WITH_DATA.fullmatch(line)
        names = found[1] if found else line
        cells = split_line(names, next((mark for mark in "\t,;|" if mark in names), " "))
        if not found and len(cells) == 2 and cells[1].isdecimal():
            lone.append(node := cells[0])
            continue
        ends = [node, *cells] if len(cells) == 1 and node else cells
        if not found or len(ends) != 2:
            raise file.error(
                "this is not two nodes and their data. If names hold spaces, write the file "
                "again with tabs as the delimiter.",
                number,
            )
        pairs += ends
        records.append({key[1:-1]: value.strip("'\"") for key, value in _ITEM.findall(found[2])})
    edges = Attributes.of_records(file.name, "edge", records)
    return from_named_ends("networkx", pairs, edges, lone)


def _is_adjacency_list(document: Document) -> bool:
    """Rows of uneven length, each begun by another node, whose later cells begin rows too."""
    if any(document.ends) or document.header is not None:
        return False
    if _NETWORKX_STAMP.search(document.start[:2000]):
        return True
    top = document.rows.top[:2000]
    if not top or len({row[0] for row in top}) < len(top) or document.rows.grid is not None:
        return False
    rows = _adjacency_rows(document)
    firsts = {row[0] for row in rows}
    if len(firsts) < len(rows) or len({*map(len, rows)}) < 3 or is_column_name(rows[0][0]):
        return False
    later = list(islice((cell for row in rows for cell in row[1:]), 5000))
    is_measured = any(is_number(cell) and not cell.isdecimal() for cell in later)
    return not is_measured and sum(cell in firsts for cell in later) > 0.6 * len(later)


@NETWORKS.register(
    "adjacency-list", detect=_is_adjacency_list, evidence=Evidence.ROWS, synonyms=["adjlist"]
)
def read_adjacency_list(document: Document, notes: Notes) -> RawNetwork:
    rows, name = _adjacency_rows(document), document.file.name
    if document.input_format is None:
        advice = Advice("If that is wrong, name the format with {}.", option("input_format"))
        notes.add(f"{name}: each line is read as a node and its partners.", advice)
    ends = [end for row in rows for partner in row[1:] for end in (row[0], partner)]
    edges = Attributes.of(name, "edge", {}, len(ends) // 2)
    return from_named_ends("adjacency-list", ends, edges, [row[0] for row in rows], len(rows))


def _adjacency_rows(document: Document) -> list[list[str]]:
    """Where most lines hold one node, the file was taken for one column, and is split here."""
    rows = document.rows.cells
    if not document.rows.separator:
        mark = next((mark for mark in "\t,;" if any(mark in row[0] for row in rows)), " ")
        rows = [split_line(row[0], mark) for row in rows]
    return [cells for row in rows if (cells := list(filter(None, row)))]


@NETWORKS.register("gml", detect=lambda document: _GML_START.match(document.start))
def read_gml(document: Document, notes: Notes) -> RawNetwork:
    file = document.file
    items = _parse_gml(file)
    graphs = _lists(items, "graph")
    if len(graphs) != 1:
        raise file.error(f"GML must hold one graph, and this has {len(graphs)}. Export it again.")
    nodes, edges = (list(map(_values, _lists(graphs[0], kind))) for kind in ("node", "edge"))
    graphics = (dict(node).get("graphics") for node in _lists(graphs[0], "node"))
    drawn = [_values(each) if isinstance(each, list) else {} for each in graphics]
    # A label is the node itself to networkx and Cytoscape, but only for show to igraph.
    by_igraph = "igraph" in str(dict(items).get("Creator"))
    numbered = all(node.get("label") == str(index) for index, node in enumerate(nodes))
    return from_keyed_records(
        "gml",
        file.name,
        [(node.pop("id", None), node) for node in nodes],
        [(edge.pop("source", None), edge.pop("target", None), edge) for edge in edges],
        notes,
        name_attributes=("name", "label") if by_igraph or numbered else ("label", "name"),
        points=[(each.get("x"), each.get("y")) for each in drawn],
    )


def _lists(items: Items, wanted: str) -> list[Items]:
    return [value for key, value in items if key == wanted and isinstance(value, list)]


def _values(items: Items) -> dict[str, str]:
    return {key: value for key, value in items if isinstance(value, str)}


def _parse_gml(file: InputFile) -> Items:
    import html

    text = file.read_text()
    open_lists: list[Items] = [[]]
    key = None

    def error(cause: str, at: int) -> SantaError:
        return file.error(f"{cause}. Export it again.", text.count("\n", 0, at) + 1)

    for match in _GML_TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        if key is None:
            if token == "]" and len(open_lists) > 1:
                open_lists.pop()
            elif _GML_KEY.fullmatch(token):
                key = token
            else:
                raise error(f"{some([token])} stands where GML has a key", match.start())
            continue
        if token in ("]", '"'):
            raise error(f"{key!r} has no value, or an unclosed quote", match.start())
        if token == "[":
            if len(open_lists) > MAX_DEPTH:
                raise error(f"it is nested more than {MAX_DEPTH} deep, the limit", match.start())
            inner: Items = []
            open_lists[-1].append((key, inner))
            open_lists.append(inner)
        else:
            value = _CHARACTER.sub(lambda found: html.unescape(found[0]), token.strip('"'))
            open_lists[-1].append((key, value))
        key = None
    if key is not None or len(open_lists) > 1:
        raise error("it is cut short", len(text.rstrip()))
    return open_lists[0]
