"""The downloads of STRING and BioGRID, and PSI-MITAB 2.5 to 2.8."""

import csv
import io
import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..._types import Array
from ...errors import Notes, count, unknown
from ..columns import Attributes, as_array
from ..header import words
from ..input_file import MEGABYTE, InputFile
from ..registry import NETWORKS, Document, Evidence
from ..table import Table
from .edge_columns import end_columns
from .edge_list import from_columns
from .raw import RawNetwork, each_distinct, end_attributes

_STRING_SCORE = "combined_score"
_BULK_HEADER = re.compile(rb"protein1 protein2 (?:\w+ )*combined_score\r?\n")
_BULK_SCALE = 1000.0
_BLOCK_BYTES = 24 * MEGABYTE
_STRING_NAMES = (
    ("protein1", "protein2"),
    ("node1", "node2"),
    ("preferredName_A", "preferredName_B"),
)
_STRING_IDS = (
    ("node1_string_id", "node2_string_id"),
    ("node1_external_id", "node2_external_id"),
    ("stringId_A", "stringId_B"),
)


# Each node attribute's column for the two ends, in TAB 2 and 3 and then in the first TAB.
_BIOGRID_ATTRIBUTES = {
    "symbol": ("Official Symbol Interactor {}", "OFFICIAL_SYMBOL_{}", "OFFICIAL_SYMBOL_FOR_{}"),
    "entrez": ("Entrez Gene Interactor {}",),
    "systematic": ("Systematic Name Interactor {}", "INTERACTOR_{}"),
    "biogrid": ("BioGRID ID Interactor {}",),
    "uniprot": ("SWISS-PROT Accessions Interactor {}",),
    "organism": ("Organism ID Interactor {}", "Organism Interactor {}", "ORGANISM_{}_ID"),
}
_BIOGRID_IDS = ("symbol", "entrez", "systematic", "uniprot")
_BIOGRID_ENDS = ("Entrez Gene", "BioGRID ID", "Systematic Name", "Official Symbol", "Synonyms")
# The columns with which TAB 2 and TAB 3 both begin. The REST service leaves the header out.
_BIOGRID_COLUMNS = (
    "BioGRID Interaction ID",
    *(f"{name} Interactor {end}" for name in _BIOGRID_ENDS for end in "AB"),
    *("Experimental System", "Experimental System Type", "Author", "Publication Source"),
    *("Organism ID Interactor A", "Organism ID Interactor B", "Throughput", "Score"),
)
_BIOGRID_TYPE = "Experimental System Type"


_MITAB_COLUMNS = (
    *("ID(s) interactor A", "ID(s) interactor B", "Alt. ID(s) interactor A"),
    *("Alt. ID(s) interactor B", "Alias(es) interactor A", "Alias(es) interactor B"),
    *("Interaction detection method(s)", "Publication 1st author(s)", "Publication Identifier(s)"),
    *("Taxid interactor A", "Taxid interactor B", "Interaction type(s)", "Source database(s)"),
    *("Interaction identifier(s)", "Confidence value(s)"),
)
# MITAB's columns are known by their places.
_METHOD, _TAXA, _TYPE, _CONFIDENCE, _NEGATIVE = 6, (9, 10), 11, 14, 35
_NUMBER = r'"?(-?\d*\.?\d+(?:[eE][+-]?\d+)?)'
# In order of preference.
_MITAB_SCORES = (
    rf"(?i)mi-?score:{_NUMBER}",
    rf"(?:^|\|)(?:mentha-)?score:{_NUMBER}",
    rf"^{_NUMBER}$",
)
_MITAB_SYMBOLS = (
    r':"?([^|:"]+)"?\(gene name\)',
    r':"?([^|:"]+)"?\(display_short\)',
    r"(?:entrez gene/locuslink|hgnc):([A-Za-z][^|(]*)(?:\||$)",
)


def _is_string(document: Document) -> bool:
    table = document.table
    return (
        _pair(table, _STRING_NAMES) is not None
        and table.find(_STRING_SCORE, "stringId_A") is not None
    )


@NETWORKS.register(
    "string",
    detect=lambda document: _BULK_HEADER.match(document.file.head),
    evidence=Evidence.FIRST_LINE,
)
@NETWORKS.register("string", detect=_is_string, evidence=Evidence.COLUMN_NAMES)
def read_string(document: Document, notes: Notes) -> RawNetwork:
    is_as_written = {*document.ends, document.header, document.separator} == {None}
    if is_as_written and (bulk := read_bulk(document.file, list(filter(None, document.named)))):
        return bulk
    table = document.table
    ends = end_columns(table, *document.ends, usual=_pair(table, _STRING_NAMES))
    raw = from_columns("string", table, ends, notes)
    if (ids := _pair(table, _STRING_IDS)) and (names := _pair(table, _STRING_NAMES)):
        raw.nodes = end_attributes(raw, {"string_id": ids, "symbol": names})
        raw.other_ids = ["string_id"]
    if raw.score_column is None and table.find("score") is not None:
        raw.score_column = "score"
    if table.find("protein1") is not None:
        raw.score_scale = _BULK_SCALE
    return raw


def read_bulk(file: InputFile, named: Collection[str]) -> RawNetwork | None:
    """A STRING download, read a block at a time and held in ten bytes a row.

    None if the file is anything else; the general reader then takes it. Of the evidence columns,
    only those in `named` are held, if it names any of them.
    """
    if not (header := _BULK_HEADER.match(file.head)):
        return None
    columns = header[0].decode().split()
    wanted = {*named, _STRING_SCORE} if named and {*named} <= {*columns[2:]} else {*columns[2:]}
    kept: dict[str, list[Array]] = {name: [] for name in columns[2:] if name in wanted}
    position: dict[str, int] = {}
    ends: list[Array] = []
    for block in file.line_blocks(_BLOCK_BYTES, skip=header.end()):
        if (frame := _parse_bulk(block, len(columns))) is None:
            _refuse_ragged(file, block, len(columns), 2 + sum(map(len, ends)))
            return None
        sides = []
        for side in (frame[0].array, frame[1].array):
            known = [position.setdefault(name, len(position)) for name in side.categories.tolist()]
            sides.append(np.array(known, dtype=np.int32)[side.codes])
        ends.append(np.column_stack(sides))
        for name, parts in kept.items():
            parts.append(pd.to_numeric(frame[columns.index(name)], downcast="integer").to_numpy())
    if not ends or not all(re.fullmatch(r"\d+\.[!#-~]+", name) for name in position):
        return None
    pairs = np.concatenate(ends)
    arrays = {name: np.concatenate(kept.pop(name)) for name in list(kept)}
    edges = Attributes(file.name, "line", arrays, range(2, len(pairs) + 2))
    return RawNetwork(
        "string", as_array(position), pairs, edges, id_columns=columns[:2], score_scale=_BULK_SCALE
    )


def _parse_bulk(block: bytes, width: int) -> pd.DataFrame | None:
    if b"\0" in block:
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(block.rstrip()),
            sep=" ",
            header=None,
            dtype={0: "category", 1: "category"},
            na_filter=False,
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            low_memory=False,
        )
    except ValueError:
        return None
    is_clean = frame.shape[1] == width and all(kind.kind == "i" for kind in frame.dtypes[2:])
    return frame if is_clean else None


def _refuse_ragged(file: InputFile, block: bytes, width: int, first_line: int) -> None:
    """Find a broken download's bad line here, without holding the whole file as text."""
    for number, line in enumerate(block.splitlines(), first_line):
        if re.match(rb"\d+\.", line) and (cells := len(line.split())) != width:
            cause = f"it has {count(cells, 'cell')} where the header has {width}."
            raise file.error(f"{cause} If the download was cut short, get it again.", number)


def _pair(table: Table, choices: tuple[tuple[str, str], ...]) -> tuple[int, int] | None:
    for names in choices:
        first, second = map(table.find, names)
        if first is not None and second is not None:
            return first, second
    return None


def _is_biogrid(document: Document) -> bool:
    return "symbol" in _biogrid_pairs(_with_biogrid_header(document.table))


@NETWORKS.register("biogrid", detect=_is_biogrid, evidence=Evidence.COLUMN_NAMES)
def read_biogrid(document: Document, notes: Notes) -> RawNetwork:
    """Nodes are official symbols, unless `node_id` names another of BioGRID's ids."""
    table, node_id = _with_biogrid_header(document.table), document.node_id
    columns = _biogrid_pairs(table)
    if "symbol" not in columns:
        raise unknown("column", "Official Symbol Interactor A", table.columns, table.name)
    wanted = (node_id or "symbol").lower()
    titles = {key: table.columns[first].lower() for key, (first, _) in columns.items()}
    key = next((k for k, title in titles.items() if wanted == k or title.startswith(wanted)), None)
    ends = end_columns(table, *document.ends, usual=columns[key or "symbol"])
    raw = from_columns("biogrid", table, ends, notes, lists_ids=True)
    raw.nodes = end_attributes(raw, columns)
    raw.other_ids = [name for name in _BIOGRID_IDS if name in columns]
    raw.id_columns = [*raw.id_columns, *([node_id] if key and node_id else [])]
    raw.score_column = None if (at := _find(table, "Score")) is None else table.columns[at]
    raw.shortcuts = {key: [table.columns[i] for i in pair] for key, pair in columns.items()}
    if (at := _find(table, _BIOGRID_TYPE)) is not None:
        raw.shortcuts |= {"type": [table.columns[at]]}
    return raw


def _with_biogrid_header(table: Table) -> Table:
    if table.header is not None or len(table.columns) < len(_BIOGRID_COLUMNS):
        return table
    if not {*table.text(_BIOGRID_COLUMNS.index(_BIOGRID_TYPE))} <= {"physical", "genetic"}:
        return table
    return replace(table, columns=[*_BIOGRID_COLUMNS, *table.columns[len(_BIOGRID_COLUMNS) :]])


def _find(table: Table, *names: str) -> int | None:
    """A column by its words alone, since R writes dots between them, and others underscores."""
    columns = [words(column.lower()) for column in table.columns[:100]]
    wanted = (words(name.lower()) for name in names)
    return next((columns.index(name) for name in wanted if name in columns), None)


def _biogrid_pairs(table: Table) -> dict[str, tuple[int, int]]:
    found = {}
    for key, names in _BIOGRID_ATTRIBUTES.items():
        first, second = (_find(table, *(name.format(end) for name in names)) for end in "AB")
        if first is not None and second is not None:
            found[key] = first, second
    return found


def _is_mitab(document: Document) -> bool:
    table = document.table
    if len(table.columns) < len(_MITAB_COLUMNS) or not len(table):
        return False
    top = table.cells[:50]
    has_terms = any("MI:" in cell for cell in top[:, [_METHOD, _TYPE]].ravel())
    return has_terms and any(cell.startswith("taxid:") for cell in top[:, _TAXA].ravel())


@NETWORKS.register(
    "mitab", detect=_is_mitab, evidence=Evidence.COLUMN_NAMES, synonyms=["psi-mitab"]
)
def read_mitab(document: Document, notes: Notes) -> RawNetwork:
    table = document.table
    if len(table.columns) < len(_MITAB_COLUMNS):
        raise table.error(f"PSI-MITAB has 15 columns or more, and this has {len(table.columns)}.")
    if table.header is None:
        table = replace(table, columns=[*_MITAB_COLUMNS, *table.columns[len(_MITAB_COLUMNS) :]])
    rows = len(table)
    if len(table.columns) > _NEGATIVE:
        denied = np.isin(table.text(_NEGATIVE), ("true", "TRUE", "True"))
        if denied.any():
            notes.add(f"{table.name}: dropped {count(int(denied.sum()), 'row')} marked negative.")
            table = table.take(~denied)
    if table.find("score") is None:
        scores = each_distinct(table.text(_CONFIDENCE), partial(_first_match, _MITAB_SCORES))
        cells = np.column_stack([table.cells, scores])
        table = replace(table, columns=[*table.columns, "score"], cells=cells)
    ends = end_columns(table, *document.ends, usual=(0, 1))
    raw = from_columns("mitab", table, ends, notes, lists_ids=True)
    names = end_attributes(
        raw, {"alias": (4, 5), "other": (2, 3)}, partial(_first_match, _MITAB_SYMBOLS)
    )
    raw.nodes = names["alias"].where(names["alias"] != "", names["other"]).to_frame("symbol")
    raw.rows, raw.score_column = rows, "score"
    raw.shortcuts = {
        "organism": [table.columns[index] for index in _TAXA],
        "type": [table.columns[_TYPE]],
        "method": [table.columns[_METHOD]],
    }
    return raw


def _first_match(patterns: tuple[str, ...], cell: str) -> str:
    return next((match[1] for pattern in patterns if (match := re.search(pattern, cell))), "")
