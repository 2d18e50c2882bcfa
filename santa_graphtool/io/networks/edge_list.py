"""Tables with a row for each edge: plain edge lists, and Cytoscape's edge-table export."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from ...errors import Notes, count, some
from ...messages import Advice, option
from ..cells import clean_ids, distinct_cells
from ..columns import Columns, Pair, as_array
from ..gene_columns import usual_kind
from ..registry import NETWORKS, Document, Evidence
from ..table import Table
from .edge_columns import (
    END_OPTIONS,
    NO_NODE,
    cytoscape_ends,
    end_columns,
    lacks_header,
    like_named_ends,
    name_ends,
    other_pairs,
    paired_columns,
    shared_ids,
)
from .raw import RawNetwork, end_attributes, first_entries, from_named_ends

_STEM = "id stem"


def _is_extended_sif(document: Document) -> bool:
    return bool(document.rows.top) and document.rows.top[0][0] == "PARTICIPANT_A"


@NETWORKS.register("edge-table")
@NETWORKS.register(
    "edge-list", detect=_is_extended_sif, evidence=Evidence.ROWS, synonyms=["edgelist", "edges"]
)
def _read(document: Document, notes: Notes) -> RawNetwork:
    if _is_extended_sif(document):  # Pathway Commons lists its nodes below, under a second header
        rows = document.rows
        edges = list(takewhile(lambda row: row[0] != "PARTICIPANT", rows.cells))
        document.rows = replace(rows, top=edges, lines=rows.lines[: len(edges)], grid=None)
    return read_edge_list(document.table, notes, *document.ends)


def read_edge_list(
    table: Columns, notes: Notes, source: str | None = None, target: str | None = None
) -> RawNetwork:
    if not len(table):
        raise table.error("it has a header but no edges.")
    if source is None and target is None and (pairs := cytoscape_ends(table)) is not None:
        return from_named_ends("edge-table", pairs.ravel(), table)
    ends = end_columns(table, source, target)
    ends = _in_one_kind_of_id(table, ends, notes, chosen=bool(source or target))
    if len(table.columns) > 2 and None in (source, target) and ends != (0, 1):
        chosen = " and ".join(repr(table.columns[column]) for column in ends)
        advice = Advice("Choose others with {} and {}.", *END_OPTIONS)
        notes.add(f"{table.name}: edges join {chosen}.", advice)
    raw = from_columns("edge-list", table, ends, notes)
    if others := other_pairs(table, *ends):
        raw.nodes, raw.other_ids = end_attributes(raw, others), list(others)
        _add_id_stems(raw, raw.nodes, others.values(), notes)
    _mention_separate_sides(raw, notes)
    if isinstance(table, Table) and table.header_is_guess:
        _mention_first_row(table, ends, notes)
    elif table.header and source is None and not paired_columns(table):
        names = some(raw.id_columns)
        advice = Advice("If they are nodes, give {}.", option("network_header", False))
        notes.add(f"{table.name}: {names} are taken as a header.", advice)
    if source is None and lacks_header(table):
        _mention_adjacency_list(raw, notes)
    for name in ("NA", "NaN", "nan", "null", "NULL", "None", "N/A"):
        at = np.flatnonzero(raw.ids == name)
        if len(at) and (edges := int((raw.ends == at[0]).sum())) > 2:
            notes.warn(
                f"{table.name}: {name!r} is taken as a node's name, with {edges:,} edges.",
                Advice(
                    "If it marks a missing id, add {} for both node columns.",
                    option("edge_filter", f"COL!={name}"),
                ),
            )
    return raw


def _in_one_kind_of_id(table: Columns, ends: Pair, notes: Notes, *, chosen: bool) -> Pair:
    """Where the two ends use different kinds of id, one gene would be two nodes."""
    # From all along the table, since the top of a sorted screen holds only a few of its queries.
    sample = table.take(np.arange(0, len(table), len(table) // 20_000 + 1))
    if 20 * shared_ids(sample, *ends) > min(len({*sample.text(column)}) for column in ends):
        return ends
    kinds = {usual_kind(filter(None, sample.ids(column))) for column in ends}
    better = like_named_ends(sample, *ends)
    if better is None and (len(kinds) == 1 or "text" in kinds):
        return ends
    names = [f"{table.columns[c]!r} ({some(sample.text(c)[:1])})" for c in ends]
    cause = f"{table.name}: {' and '.join(names)} hold different kinds of id"
    if better and not chosen:
        notes.add(f"{cause}, so columns that share ids are used instead.")
        return better
    remedy = "Write both in one kind, unless they are different things, such as drugs and targets."
    if better:
        columns = name_ends(*(table.columns[column] for column in better))
        remedy = str(Advice("Give {} and {}, which share ids.", *columns)) or remedy
    notes.warn(f"{cause}, so one gene can be two nodes. {remedy}")
    return ends


def _add_id_stems(
    raw: RawNetwork, nodes: pd.DataFrame, pairs: Iterable[Pair], notes: Notes
) -> None:
    """A screen's strain ids, such as YAL001C_tsq508 and YAL001C_tsa12, begin with their gene."""
    for name, pair in zip(nodes, pairs, strict=True):
        stems = nodes[name].str.rpartition("_")[0]
        are_genes = all(stems) and 4 * stems.nunique() > len(stems)
        if are_genes and not shared_ids(raw.edges, *pair):
            nodes[_STEM], raw.other_ids = stems, [*raw.other_ids, _STEM]
            notes.add(
                f"{raw.edges.name}: genes also match by the first part of each {name}, such as "
                f"{some(stems[:1])}.",
                Advice("To merge the nodes that share it, give {}.", option("node_id", _STEM)),
            )
            return


def _mention_separate_sides(raw: RawNetwork, notes: Notes) -> None:
    """Drugs and their targets are rightly apart, but so are genes that are named in two ways."""
    on_side = np.zeros((2, len(raw.ids)), dtype=bool)
    on_side[0, raw.ends[:, 0]] = on_side[1, raw.ends[:, 1]] = True
    if on_side.sum(axis=1).min() >= 5 and not on_side.all(axis=0).any():
        one, other = raw.id_columns
        notes.add(
            f"{raw.edges.name}: no id is in both {one!r} and {other!r}. If they name the same "
            "genes in two ways, each gene is two nodes: write both in one way."
        )


def _mention_first_row(table: Columns, ends: Pair, notes: Notes) -> None:
    """For a first row that may be a header: a note, or a warning if it is unlike the ids below."""
    cells = [table.text(column)[0] for column in ends]
    below = {_shape(cell) for column in ends for cell in table.text(column)[1:300]}
    (notes.add if all(_shape(cell) in below for cell in cells) else notes.warn)(
        f"{table.name}: the first row, {some([' – '.join(cells)])}, is taken as an edge.",
        Advice(
            "Give {} if it is a header, or {} to confirm.",
            option("network_header", True),
            option("network_header", False),
        ),
    )


def _mention_adjacency_list(raw: RawNetwork, notes: Notes) -> None:
    """If a row lists all of a node's partners, reading two columns loses all but the first."""
    table = raw.edges
    if len(table.columns) < 3 or list(raw.id_columns) != table.columns[:2]:
        return
    if table.is_numeric(2) and (len(table.columns) < 4 or all(table.text(3))):
        return  # whole-number scores can coincide with ids
    third = set(table.text(2)) - {""}
    if len(third.intersection(raw.ids)) * 2 > len(third):
        notes.warn(
            f"{table.name}: only the first two columns are read, though {table.columns[2]!r} "
            "holds nodes too.",
            Advice(
                "If a row lists a node's partners, give {}.",
                option("input_format", "adjacency-list"),
            ),
        )


def _shape(cell: str) -> tuple[bool, ...]:
    return cell.isupper(), cell.islower(), len(cell) > 2, "_" in cell, " " in cell


def from_columns(
    format: str, table: Columns, columns: Pair, notes: Notes, *, lists_ids: bool = False
) -> RawNetwork:
    """Rows that lack a node are dropped; in a plain edge list, a node alone in its row stays.

    With `lists_ids`, a cell may hold several ids, and the first of them is the node.
    """
    sides = [table.text(column) for column in columns]
    pairs = np.column_stack([first_entries(side) for side in sides] if lists_ids else sides)
    codes, written = distinct_cells(pairs)
    ends = codes.reshape(-1, 2)
    if "\n" in "".join(written):
        row = next(row for row, pair in enumerate(pairs) if "\n" in "".join(pair))
        raise table.error("a node's id runs over several lines. Look for a stray quote.", row)
    lacking = pd.Index(written, dtype=object).isin(NO_NODE)[ends]
    rows, lone = len(table), []
    if (broken := lacking.any(axis=1)).any():
        if keep_lone := format == "edge-list":
            rest = table.take(broken)
            filled = sum(rest.text(column) != "" for column in range(len(rest.columns)))
            lone = pairs[broken][~lacking[broken] & (np.reshape(filled, (-1, 1)) == 1)].tolist()
            if not any(" " in name for name in pairs[~broken].ravel()):
                lone = [name for name in lone if " " not in name]  # the others are footnotes
        kept = f" Kept as nodes: {some(lone, 3)}." if len(lone) else ""
        rows_in_all = count(int(broken.sum()), "row")
        cause = f"a node is missing, so the row gives no edge ({rows_in_all} in all).{kept}"
        (notes.warn if keep_lone else notes.add)(str(table.error(cause, int(broken.argmax()))))
        table = table.take(~broken)
        codes, written = pd.factorize(np.append(pairs[~broken], as_array(lone)))
        ends = codes[: 2 * len(table)].reshape(-1, 2)
    if (ids := clean_ids(written)) is not written:
        merged, ids = pd.factorize(ids)
        ends = merged[ends]
    names = [table.columns[column] for column in columns]
    return RawNetwork(format, ids, ends, table, rows=rows, id_columns=names)
