"""STRING's links, preferred names and aliases for one species.

Addresses and layouts: the STRING consortium's own client, STRINGdb on Bioconductor (R/rstring.R).
"""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..._types import Array, Integers
from ...io.input_file import InputFile
from ...io.networks.databases import read_bulk
from ...io.networks.raw import RawNetwork
from ...model.aliases import OFFICIAL, OTHER, SYNONYM
from ..catalogue import Dataset
from ..store import Parsed
from .common import (
    names_of,
    packed_names,
    packed_network,
    symbols_as_ids,
    tables,
    unpacked_network,
)

_SCORE, _TOP_SCORE = "combined_score", 1000
_UNUSED = 9
# Sources of aliases that do not name the gene: paralogs, structures, clones, pathways, functions.
_NO_NAME = re.compile(
    r"Paralog|EMBL|protein_id|PDB|UCSC|trans_name|Reactome|_EC$|UniParc|archive|CCDS|HPA|MEROPS"
    r"|ChEMBL|_ena$|enzyme_id|omim|MIM|_DE_\w+_Full|PRODUCT|description|ArrayExpress|KEGG_NCBI"
    r"|ccds_id|ucsc_id|vega_id|neXtProt|LRG|merops"
)
_ENTREZ = re.compile(r"entrez_?(gene_)?id|GeneID|EntrezGene$", re.IGNORECASE)
_CURRENT = re.compile(
    r"Ensembl_(HGNC(_symbol|_hgnc_id|_ensembl_gene_id|_uniprot_ids|_refseq_accession)?|gene|MGI|RGD"
    r"|transcript|translation|RefSeq(_short)?)|BioMart_HUGO|SGD_(ID|PRIMARY)"
    r"|\w*UniProt_(GN_Name|GN_OrderedLocusNames|AC|ID)|RefSeq_(locus|gene)"
)
# Aliases to drop: descriptions, RefSeq's predictions, and versions (matching ignores the suffix).
_NO_ID = re.compile(r".*\s|X[MPR]_\d|N[MPR]_\d+\.\d|$")


def parse(dataset: Dataset, files: Mapping[str, InputFile]) -> Parsed:
    """Every pair once, whatever its score, so that any cut-off works offline."""
    linked, ends, scores = _links(files["links"])
    info = pd.concat(tables(files["info"], {"id": 0, "symbol": 1}))
    info = info[info["id"].str.match(r"\d+\.")].drop_duplicates("id").set_index("id")
    if not info.index.isin(linked).any():
        raise files["info"].error("it names none of the network's proteins.")
    proteins = pd.Index(linked, dtype=object).append(info.index.difference(linked))
    symbols = info["symbol"].reindex(proteins, fill_value="").to_numpy(dtype=object)
    string_ids = proteins.to_numpy(dtype=object)
    ids = symbols_as_ids(symbols, string_ids)
    genes = np.arange(len(proteins))
    own = (ids, symbols, string_ids, [name.partition(".")[2] for name in string_ids])
    names = [names_of(genes, each, OFFICIAL) for each in own]
    for table in tables(files["aliases"], {"id": 0, "name": 1, "source": 2}):
        names.append(_aliases(table, proteins))
    nodes = {"label": symbols[: len(linked)], "string_id": string_ids[: len(linked)]}
    network = packed_network(ids[: len(linked)], ends, {_SCORE: scores}, nodes)
    return Parsed(network | packed_names(names))


def build(dataset: Dataset, parsed: Parsed) -> RawNetwork:
    raw = unpacked_network(parsed, "string", dataset.name)
    raw.score_scale = _TOP_SCORE
    return raw


def _links(file: InputFile) -> tuple[Array, Integers, Integers]:
    """The ids, and each pair once with its score. STRING lists a pair in both directions."""
    raw = read_bulk(file, [_SCORE])
    if raw is None:
        raise file.error("it is not a table of two proteins and a score.")
    ids, ends, scores = raw.ids, raw.ends, raw.edges.numbers(_SCORE).astype(np.int32)
    if scores.min() < 0 or scores.max() > _TOP_SCORE:
        raise file.error(f"its scores are not from 0 to {_TOP_SCORE}.")
    keys = np.minimum(*ends.T).astype(np.int64) * len(ids) + np.maximum(*ends.T)
    keys = np.sort(keys * (_TOP_SCORE + 1) + scores)
    pairs, best = np.divmod(keys, _TOP_SCORE + 1)
    last = np.append(pairs[1:] != pairs[:-1], True)
    return ids, np.column_stack(np.divmod(pairs[last], len(ids))), best[last].astype(np.int16)


def _aliases(table: pd.DataFrame, proteins: pd.Index) -> pd.DataFrame:
    codes, sources = pd.factorize(table["source"])
    levels = np.array([min(map(_level, each.split()), default=_UNUSED) for each in sources])
    is_entrez = np.array([any(map(_ENTREZ.search, each.split())) for each in sources])
    rows = pd.DataFrame(
        {
            "gene": proteins.get_indexer(table["id"]),
            "name": table["name"],
            "level": levels[codes],
            "is_entrez": is_entrez[codes],
        }
    )
    rows = rows[(rows["level"] != _UNUSED) & (rows["gene"] >= 0)]
    # A bare number is taken for an Entrez id, so no other database's number may be an alias.
    is_number = rows["name"].str.isdecimal().astype(bool)
    rows["level"] = rows["level"].where(~is_number, OTHER)
    is_id = np.array([not _NO_ID.match(name) for name in rows["name"]], dtype=bool)
    return rows[is_id & (rows["is_entrez"] | ~is_number)].drop(columns="is_entrez")


def _level(source: str) -> int:
    if _NO_NAME.search(source):
        return _UNUSED
    return OTHER if _CURRENT.fullmatch(source) else SYNONYM
