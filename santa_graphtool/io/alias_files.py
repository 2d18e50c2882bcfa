"""Files of other names for genes: tables, STRING's aliases and info, and GAF."""

import io
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from .._files import StrPath
from .._types import Array, Integers
from ..errors import SantaError, listed, some
from ..model.aliases import OFFICIAL, OTHER, SYNONYM, Aliases
from ..model.network import as_id
from ..model.spelling import THOUSANDS, compound_parts
from .gene_columns import SYNONYM as _SYNONYMS
from .gene_columns import heading, id_columns, is_id_title, names_genes, usual_kind
from .gene_file import GeneFile
from .genes.go import gaf_rows, gene_names
from .header import words
from .input_file import InputFile, is_file, open_input
from .networks.edge_columns import shared_ids
from .table import Table, table_from_rows

_STRING_ALIASES = re.compile(rb"#[# ]*string_protein_id[\t# ]+alias[\t# ]+source")
# STRING's sources for a gene's current symbol and main identifiers.
_OFFICIAL_SOURCE = re.compile(
    r"\b(Ensembl_(HGNC|HGNC_symbol|gene|MGI|RGD|EntrezGene|HGNC_entrez_id|HGNC_Entrez_Gene_ID)"
    r"|BioMart_HUGO|\w*UniProt_(GN_Name|AC|DR_GeneID)|KEGG_GENEID)\b"
)
_PARALOGS = re.compile(r"(?:\S*_paralog ?)+", re.IGNORECASE)
_NO_NAME = ("", "-", "NA", "N/A", "#N/A", "NULL", "null", "None", "nan", "NaN", "---", ".")
_SEVERAL = re.compile(r" ?(?:[|;]|///|,(?!\d{1,2}\b)) *")

_SPECIES = re.compile(r"organism|species|tax(on|id|onomy)?")
_ORTHOLOG_GROUP = re.compile(
    r"(?i)class.?key|homologene|^hid$|group|cluster|homology.?id|family|\bog\b"
)

_Names = tuple[Integers, Array, Integers]


def read_aliases(path: StrPath | InputFile) -> Aliases:
    r"""Read other names for genes once, for use in several calls.

    Parameters
    ----------
    path : str or path
        A table with a gene's names on each row, STRING's aliases or info file, or a GAF.

    Returns
    -------
    Aliases
        For any ``aliases=``.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("ids.tsv").write_text("entrez\tsymbol\n7157\tTP53\n")
    >>> santa.read_aliases("ids.tsv")
    <Aliases: 2 names>
    """
    file = GeneFile(open_input(path))
    origin = file.file.name
    if _STRING_ALIASES.match(file.file.head):
        kind, names = "string-aliases", _string_aliases(_string_columns(file.file))
    elif file.evident_format == "gaf":
        kind, names = "gaf", _gaf_names(file.file)
    else:
        table = file.table
        if [name.lower() for name in table.columns[1:]] == ["alias", "source"]:
            kind, names = "string-aliases", _string_aliases(pd.DataFrame(table.cells))
        else:
            table = _with_header(file)
            key = _ortholog_key(table)
            levels = _name_columns(table, but=key or ())
            kind, names = "table", _table_names(table, levels)
            names = names if key is None else _joined_across_species(names, table, *key)
            origin += f", of which {listed(repr(table.columns[c]) for c in levels)} were read"
    if not len(names[0]):
        raise file.file.error("it has no aliases: it is empty.")
    return Aliases(*names, sources=(file.file.source("aliases", kind),), origin=origin)


def _with_header(file: GeneFile) -> Table:
    """With two columns, a doubtful first row is data. If it is a header, no harm is done."""
    table = file.table
    if len(table.columns) != 2 or not table.header or table.notes or not all(table.header):
        return table
    telling = any(names_genes(name) or _SYNONYMS.search(name) for name in table.header)
    return table if telling else table_from_rows(file.rows, header=False)


def _string_columns(file: InputFile) -> pd.DataFrame:
    """Millions of rows with few distinct proteins and sources, which pandas stores once each."""
    try:
        return pd.read_csv(
            io.BytesIO(file.read_bytes()),
            sep="\t",
            skiprows=1,
            names=range(3),
            index_col=False,
            usecols=range(3),
            dtype={0: "category", 1: object, 2: "category"},
            quoting=3,
            na_filter=False,
            encoding_errors="replace",
        )
    except ValueError as error:
        raise file.error(
            f"it is not a whole STRING alias file ({error}). Download it again."
        ) from None


def _string_aliases(frame: pd.DataFrame) -> _Names:
    # These sources name other genes.
    frame = frame[~frame[2].isin([s for s in frame[2].unique() if _PARALOGS.fullmatch(s)])]
    genes, proteins = pd.factorize(frame[0])
    origins, sources = pd.factorize(frame[2])
    levels = np.array([_level_of_source(source) for source in sources], dtype=np.int8)
    return (
        np.concatenate([np.arange(len(proteins)), genes]),
        np.concatenate([np.asarray(proteins, dtype=object), frame[1].to_numpy(dtype=object)]),
        np.concatenate([np.full(len(proteins), OFFICIAL, dtype=np.int8), levels[origins]]),
    )


def _level_of_source(sources: str) -> int:
    if _OFFICIAL_SOURCE.search(sources):
        return OFFICIAL
    return SYNONYM if all(map(_SYNONYMS.search, sources.split())) else OTHER


def _gaf_names(file: InputFile) -> _Names:
    ways = gene_names(list(gaf_rows(file)))
    levels = {"id": OFFICIAL, "symbol": OFFICIAL, "first synonym": OTHER, "synonym": SYNONYM}
    return _arrays(
        [
            (number, name, level)
            for number, gene in enumerate(ways["id"])
            for way, level in levels.items()
            for name in ways[way][gene]
        ]
    )


def _name_columns(table: Table, but: Collection[int]) -> dict[int, int]:
    """The columns that name the genes, each with the level of its names."""
    everything = [column for column in range(len(table.columns)) if column not in but]
    synonyms = [column for column in everything if _SYNONYMS.search(heading(table, column))]
    columns = everything
    if len(table.columns) > 2:
        found = [column for column in id_columns(table) if column not in but]
        titles = {column: heading(table, column) for column in found}
        named = [c for c, title in titles.items() if is_id_title(title) or names_genes(title)]
        columns = sorted({*found[:1], *named, *synonyms})
        if len(columns) < 2:  # The header says nothing, so any column that looks like ids counts.
            like_ids = [c for c in found if usual_kind(table.sample(c)) != "text"]
            columns = sorted({*(found[:2] if table.header else [0, 1]), *like_ids})
            synonyms = [c for c in columns[2:] if any("|" in cell for cell in table.sample(c))]
    if len(columns) < 2:
        raise table.error(
            f"aliases need two columns of names, and it has {some(table.columns)}. Give an id "
            "and another name for it on each row."
        )
    one, other = columns[:2]
    if shared_ids(table, one, other) > max(
        2, 0.3 * min(len({*table.text(c)}) for c in (one, other))
    ) and not {one, other} & {*synonyms}:
        raise table.error(
            "it looks like a network's edges: the same genes stand in both columns. Aliases need "
            "a table with one gene's names on each row."
        )
    return {column: SYNONYM if column in synonyms else OFFICIAL for column in columns}


def _ortholog_key(table: Table) -> tuple[int, int] | None:
    """If each row is one species' gene, the columns of its ortholog group and its species."""
    columns = range(len(table.columns))
    species = (c for c in columns if any(map(_SPECIES.fullmatch, words(heading(table, c)))))
    species_at = next((c for c in species if len({*table.text(c)}) > 1), None)
    keys = (c for c in columns if _ORTHOLOG_GROUP.search(heading(table, c)))
    key_at = next((c for c in keys if 1 < len({*table.text(c)}) < len(table)), None)
    return None if species_at is None or key_at is None else (key_at, species_at)


def _joined_across_species(names: _Names, table: Table, key_at: int, species_at: int) -> _Names:
    """Two genes of one species are paralogs, which must not become names of each other.

    So a group is one gene only if no species repeats in it. Otherwise each pair across species is.
    """
    species = table.text(species_at)
    groups: dict[object, list[int]] = {}
    for row, key in enumerate(table.text(key_at)):
        groups.setdefault(key or row, []).append(row)
    genes: list[Sequence[int]] = []
    for rows in groups.values():
        pairs = ((a, b) for a, b in combinations(rows, 2) if species[a] != species[b])
        if len({*species[rows]}) == len(rows):
            genes.append(rows)
        else:
            genes += [*pairs] or [[row] for row in rows]
    members = pd.DataFrame(
        [(n, row) for n, rows in enumerate(genes) for row in rows], columns=["gene", "row"]
    )
    joined = members.merge(pd.DataFrame(dict(zip(("row", "name", "level"), names, strict=True))))
    return (
        joined["gene"].to_numpy(),
        joined["name"].to_numpy(dtype=object),
        joined["level"].to_numpy(),
    )


def _table_names(table: Table, levels: Mapping[int, int]) -> _Names:
    return _arrays(
        [
            (row, name, level)
            for column, level in levels.items()
            for row, cell in enumerate(table.ids(column))
            for name in (
                compound_parts(cell) if THOUSANDS.fullmatch(cell) else _SEVERAL.split(cell)
            )
            if name not in _NO_NAME
        ]
    )


def _arrays(entries: list[tuple[int, str, int]]) -> _Names:
    columns = np.array(entries, dtype=object).reshape(-1, 3)
    return columns[:, 0].astype(np.int64), columns[:, 1], columns[:, 2].astype(np.int8)


def as_aliases(value: Any, genes: object = None) -> Aliases | None:
    """From `Aliases`, a path, or a mapping of an id to other names; else those of `genes`."""
    value = getattr(genes, "aliases", None) if value is None else value
    if value is None or isinstance(value, Aliases):
        return value
    if is_file(value):
        return read_aliases(value)
    if not isinstance(value, Mapping | pd.Series):
        raise SantaError(
            f"Aliases are a file or a mapping of ids to other names, not {type(value).__name__}."
        )
    # In {symbol: [synonyms]}, a synonym that is another key is that gene's official symbol.
    keys = {as_id(key) for key, _ in value.items()}
    entries: list[tuple[int, str, int]] = []
    for key, others in value.items():
        are_several = pd.api.types.is_list_like(others)
        for other in (
            as_id(each) for each in (others if are_several else [others]) if not pd.isna(each)
        ):
            gene, level = len(entries) // 2, SYNONYM if are_several and other in keys else OFFICIAL
            entries += [(gene, as_id(key), OFFICIAL), (gene, other, level)]
    return Aliases(*_arrays(entries), origin="the aliases that you gave")
