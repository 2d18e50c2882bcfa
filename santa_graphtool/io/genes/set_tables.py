"""Gene sets kept as tables: a row for each membership, or a 0/1 matrix."""

import re
from dataclasses import replace
from itertools import chain, compress

import numpy as np
import pandas as pd

from ..._types import Array
from ...errors import Notes, count, some
from ...messages import Advice, option
from ...model.gene_sets import GeneSets, either_way_round
from ..gene_columns import (
    description_column,
    find_set_column,
    flag,
    flags,
    gene_columns,
    heading,
    id_columns,
    is_packed,
    mostly_flags,
    names_sets,
    packed_columns,
    packs_terms,
    parallel_groups,
    share_of,
    terms_in,
    unpacked,
)
from ..gene_file import GeneFile
from ..measurements import names_p_values
from ..registry import GENE_SETS
from ..table import Table
from .gmt import best_of

_DENIAL = re.compile(r"NOT([ |_][a-z_]+)?")


@GENE_SETS.register("set-table")
def read_set_table(file: GeneFile, notes: Notes) -> GeneSets:
    table, id_column = file.table, file.id_column
    notes.repeat(table.notes)
    names_at = set_column_of(file)
    table = _a_term_a_row(_without_denials(table, names_at, notes), names_at)
    names = table.ids(names_at)
    described_at = description_column(table, names_at)
    packed = packed_columns(table, but=names_at)
    groups = parallel_groups(table, packed) if id_column is None else []
    if id_column is not None:
        are_several = "," in id_column and table.find(id_column) is None
        genes_at = [
            table.position(name) for name in (id_column.split(",") if are_several else [id_column])
        ]
        share = 0.5 if len({*names}) < len(names) else 0
        packed = [column for column in genes_at if is_packed(table, column, share)]
    else:
        genes_at = groups[0] if groups else gene_columns(table, but=(names_at, described_at))
    if names_at in genes_at:
        raise table.error(
            f"one column cannot name both sets and genes. Use {option('set_column')}."
        )
    titles = [",".join(table.columns[c] for c in each) for each in groups or [genes_at[:1]]]
    if file.set_column is None or id_column is None:
        notes.add(
            f"In {table.name}, sets are named by {table.columns[names_at]!r} and genes by "
            f"{' or '.join(map(repr, titles))}.",
            Advice("{} and {} choose other columns.", option("set_column"), option("id_column")),
        )
    has_gene = np.any([table.text(c) != "" for c in (*genes_at, *packed)], axis=0)
    _require_set_names(table, names, has_gene, notes)
    rows = np.flatnonzero(has_gene & (names != "")).tolist()
    file.n_rows = len(rows)
    if {*genes_at} & {*packed}:
        names = _told_apart(table, names_at, rows, genes_at, notes)
    descriptions = {}
    if described_at is not None:
        descriptions = dict(zip(names, table.text(described_at), strict=True))
    read = _with_packed_genes if {*genes_at} & {*packed} else _with_a_gene_a_row
    ways = [read(table, names, rows, columns) for columns in groups or [genes_at]]
    ways = [replace(sets, descriptions=descriptions) for sets in ways]
    if (alike := pd.Index([name.lower() for name in ways[0]]).duplicated(keep=False)).any():
        notes.warn(
            f"In {table.name}, sets whose names differ only in letter case stay apart: "
            f"{some(compress(ways[0], alike), 4)}. If they are one, spell them alike."
        )
    if len(ways) > 1:
        return best_of(dict(zip(titles, ways, strict=True)), table.name)
    if id_column is not None or file.set_column is not None or packed:
        return ways[0]
    sides = option("id_column", titles[0]), option("id_column", table.columns[names_at])
    return either_way_round(ways[0], table.name, sides)


def set_column_of(file: GeneFile) -> int:
    table = file.table
    if file.set_column is not None:
        return table.position(file.set_column)
    if file.id_column is not None and len(table.columns) == 2:
        return 1 - table.position(file.id_column)
    if found := find_set_column(table, sure=False):
        return found.position
    raise table.error(
        f"say which column names the sets, with {option('set_column')}: {some(table.columns, 40)}."
    )


def _told_apart(
    table: Table, names_at: int, rows: list[int], genes_at: list[int], notes: Notes
) -> Array:
    """Each row's set, where rows with different genes share a name.

    In an enrichment result each row is a finding of its own, and is numbered as in a GMT file.
    Elsewhere such rows add to one set, as a regulator's motifs do.
    """
    names, written = table.ids(names_at).copy(), table.ids(names_at)
    versions: dict[str, list[frozenset[str]]] = {}
    for row in rows:
        genes = frozenset(gene for c in genes_at for gene in unpacked(table.cells[row, c]))
        if genes not in (seen := versions.setdefault(written[row], [])):
            seen.append(genes)
        if number := seen.index(genes):
            names[row] = f"{written[row]} ({number + 1})"
    if not (shared := [name for name, seen in versions.items() if len(seen) > 1]):
        return written
    has_p = any(names_p_values(re.sub("(?i)log(10)?", "", title)) for title in table.columns)
    cause = f"In {table.name}, rows with different genes share a name: {some(shared, 3)}."
    if has_p and (
        names_sets(heading(table, names_at))
        or share_of(table, names_at, terms_in)
        or table.columns[names_at].lower() in ("id", "description")
    ):
        notes.warn(cause, f"Each stays a set of its own, as in {shared[0] + ' (2)'!r}.")
        return names
    notes.warn(cause, "They are pooled into one set. To keep them apart, give each its own name.")
    return written


def _with_a_gene_a_row(table: Table, names: Array, rows: list[int], columns: list[int]) -> GeneSets:
    """Several columns are several ways of naming that gene."""
    ids = [table.ids(column) for column in columns]
    keys = ids[0] if len(ids) == 1 else ["\t".join(row) for row in zip(*ids, strict=True)]
    members: dict[str, dict[str, None]] = {}
    for row in rows:
        members.setdefault(names[row], {})[keys[row]] = None
    namings = {}
    for column, each in zip(columns, ids, strict=True) if len(ids) > 1 else ():
        namings[table.columns[column]] = {keys[r]: (each[r],) * bool(each[r]) for r in rows}
    return GeneSets({name: tuple(genes) for name, genes in members.items()}, namings=namings)


def _with_packed_genes(table: Table, names: Array, rows: list[int], columns: list[int]) -> GeneSets:
    members: dict[str, dict[str, None]] = {}
    for cells in map(table.ids, columns):
        for row in rows:
            genes = (gene for gene in unpacked(cells[row]) if gene not in ("None", "NULL", "-"))
            members.setdefault(names[row], {}).update(dict.fromkeys(genes))
    return GeneSets({name: tuple(genes) for name, genes in members.items()})


def _a_term_a_row(table: Table, names_at: int) -> Table:
    """topGO and UniProt give each gene one row, with all of its terms in one cell."""
    if not packs_terms(table, names_at):
        return table
    terms = [terms_in(cell) or [cell] for cell in table.text(names_at)]
    table = table.take(np.repeat(np.arange(len(table)), list(map(len, terms))))
    table.cells[:, names_at] = list(chain.from_iterable(terms))
    return table


def _without_denials(table: Table, names_at: int, notes: Notes) -> Table:
    """In gene2go and GPAD, as in a GAF, NOT says that the gene is outside the term."""
    if not share_of(table, names_at, terms_in):
        return table
    denied = np.zeros(len(table), dtype=bool)
    for column in set(range(len(table.columns))) - set(id_columns(table)):
        cells = pd.Index(table.text(column), dtype=object)
        denied |= cells.isin([cell for cell in cells.unique() if _DENIAL.fullmatch(cell)])
    if denied.any():
        notes.add(f"Skipped {count(int(denied.sum()), 'NOT annotation')} of {table.name}.")
    return table.take(~denied)


def _require_set_names(table: Table, names: Array, has_gene: Array, notes: Notes) -> None:
    nameless = has_gene & (names == "")
    named = names[names != ""]
    # Merged cells leave each set's name on its first row only.
    if nameless.any() and len(named) == len(set(named)):
        raise table.error(
            "the gene has no set. If merged cells hold the names, fill them down.",
            int(nameless.argmax()),
        )
    if nameless.any():
        notes.add(f"Left out {count(int(nameless.sum()), 'row')} of {table.name} without a set.")


@GENE_SETS.register("set-matrix")
def read_set_matrix(file: GeneFile, notes: Notes) -> GeneSets:
    """Genes are the rows, unless the corner cell names sets."""
    table, id_column = file.headed_table().without_total_column(), file.id_column
    notes.repeat(table.notes)
    file.n_rows = len(table)
    naming = id_columns(table) if id_column is None else [table.position(id_column)]
    if not naming:
        raise table.error(f"no column looks like gene ids. Choose one with {option('id_column')}.")
    if all(flag(name) is not None for name in (table.header or [])[1:]):
        raise table.error("its first row holds 0 and 1. Put the sets' names above the columns.")
    ids = table.ids(naming[0])
    ones = table.cells == "1"
    is_plain = (ones | (table.cells == "0")).all(axis=0)
    has_id = ids != ""
    masks = {}
    for column, title in enumerate(table.columns):
        if column in naming:
            continue
        if is_plain[column]:
            masks[title] = ones[:, column] & has_id
        elif mostly_flags(table, column) or table.is_numeric(column):  # else it describes genes
            masks[title] = (flags(table, column) == 1) & has_id
    if not masks:
        raise table.error("no column holds only 0 and 1.")
    if names_sets(heading(table, naming[0])):
        notes.add(f"In {table.name}, each row is a set and each column a gene.")
        genes, grid = np.array([*masks], dtype=object), np.array([*masks.values()]).T
        if (twice := pd.Index(ids).duplicated()).any():
            raise table.error("this set's name is used twice.", int(twice.argmax()))
        sets = {n: tuple(genes[m]) for n, m in zip(ids, grid, strict=True)}
    elif len(naming) > 1:
        rows, columns = np.nonzero(np.array([*masks.values()]).T)
        names = np.array([*masks], dtype=object)[columns]
        found = _with_a_gene_a_row(table.take(rows), names, list(range(len(rows))), naming)
        return replace(found, genes={name: found.genes.get(name, ()) for name in masks})
    else:
        sets = {name: tuple(dict.fromkeys(ids[m])) for name, m in masks.items()}
    return either_way_round(GeneSets(sets), table.name)
