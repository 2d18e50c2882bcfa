"""STRING's links, preferred names and aliases for one species.

Addresses and layouts: the STRING consortium's own client, STRINGdb on Bioconductor (R/rstring.R).
Combining the channels of evidence: https://string-db.org/help/faq/, "How are the scores computed?"
"""

import math
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ..._types import Array, Integers
from ...io.columns import as_array
from ...io.input_file import InputFile
from ...io.networks.databases import read_bulk
from ...io.networks.raw import RawNetwork
from ...model.aliases import OFFICIAL, OTHER, SYNONYM
from ..catalogue import NO_TEXT_MINING, Dataset
from ..store import Parsed
from .common import (
    gene_names,
    names_of,
    packed_names,
    packed_network,
    symbols_as_ids,
    tables,
    unpacked_network,
)

_SCORE, _TOP_SCORE = "combined_score", 1000
_PRIOR = 0.041
"""STRING's chance that two random proteins are linked. Each channel's score includes it."""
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
    linked, ends, scores = _links(files["links"], dataset.database.key.endswith(NO_TEXT_MINING))
    info = pd.concat(tables(files["info"], {"id": 0, "symbol": 1}))
    info = info[info["id"].str.match(r"\d+\.")].drop_duplicates("id").set_index("id")
    if not info.index.isin(linked).any():
        raise files["info"].error("it names none of the network's proteins.")
    proteins = pd.Index(linked, dtype=object).append(info.index.difference(linked))
    preferred = info["symbol"].reindex(proteins, fill_value="").to_numpy(dtype=object)
    string_ids, genes = proteins.to_numpy(dtype=object), np.arange(len(proteins))
    without_taxon = [name.partition(".")[2] for name in string_ids]
    names = [names_of(genes, each, OFFICIAL) for each in (string_ids, without_taxon)]
    names.append(names_of(genes, preferred, OTHER))
    for table in tables(files["aliases"], {"id": 0, "name": 1, "source": 2}):
        names.append(_aliases(table, proteins))

    current, ncbi_names = gene_names(files.get("genes"), dataset.species)
    found = _ncbi_genes(as_array(without_taxon), preferred, names, current, ncbi_names)
    symbols = _current_symbols(preferred, found, current)
    ids = symbols_as_ids(symbols, string_ids)
    names += [names_of(genes, each, OFFICIAL) for each in (ids, symbols)]
    # Genes that STRING lacks are kept too, so that their symbols reach no other gene as synonyms.
    ncbi_names = ncbi_names.merge(found, how="left", on="gene")
    absent = len(proteins) + pd.factorize(ncbi_names["gene"])[0]
    numbers = np.where(ncbi_names["protein"].isna(), absent, ncbi_names["protein"]).astype(int)
    names.append(ncbi_names[["name", "level"]].assign(gene=numbers))

    nodes = {"label": symbols[: len(linked)], "string_id": string_ids[: len(linked)]}
    network = packed_network(ids[: len(linked)], ends, {_SCORE: scores}, nodes)
    return Parsed(network | packed_names(names))


def build(dataset: Dataset, parsed: Parsed) -> RawNetwork:
    raw = unpacked_network(parsed, "string", dataset.name)
    raw.score_scale = _TOP_SCORE
    return raw


def combined_score(channels: Iterable[Array]) -> Integers:
    """STRING's rule, from version 12, for combining channels of evidence. Scores are of 1000.

    Each channel loses the prior, they combine as independent chances, and the prior is added once.

    Examples
    --------
    >>> combined_score([np.array([700, 621, 0]), np.array([0, 585, 0])]).tolist()
    [700, 836, 41]
    """
    doubts = np.minimum((1 - np.arange(_TOP_SCORE + 1) / _TOP_SCORE) / (1 - _PRIOR), 1)
    doubt = math.prod((doubts[scores] for scores in channels), start=1 - _PRIOR)
    return np.rint(_TOP_SCORE * (1 - np.asarray(doubt))).astype(np.int32)


def _ncbi_genes(
    own_ids: Array,
    preferred: Array,
    names: list[pd.DataFrame],
    current: Mapping[str, str],
    ncbi: pd.DataFrame,
) -> pd.DataFrame:
    """Pairs of a `protein`, by position, and the NCBI `gene` that encodes it.

    No one kind of id is enough: identical proteins share their Entrez ids, and symbols move from
    gene to gene. So the pair that shares the most ids wins, and symbols only break ties.
    Synonyms count for nothing.
    """
    theirs = ncbi[ncbi["level"] != SYNONYM][["gene", "name"]].drop_duplicates()
    known = pd.Index(theirs["name"].unique())
    ours = pd.concat(
        t[(t["level"] != SYNONYM) & (known.get_indexer(t["name"]) >= 0)] for t in names
    )
    ours = ours[["gene", "name"]].drop_duplicates().rename(columns={"gene": "protein"})
    shared = ours.merge(theirs, on="name").astype({"protein": int})
    is_symbol = (shared["name"] == shared["gene"].map(current)).to_numpy()
    is_preferred = shared["name"].to_numpy() == preferred[shared["protein"]]
    is_own = shared["name"].to_numpy() == own_ids[shared["protein"]]
    shared["votes"] = np.where(is_symbol, 1, 4) + is_preferred
    if 2 * is_own.sum() > len(own_ids):
        # STRING's ids are locus tags here, as in yeast. A dubious ORF that NCBI lacks must not
        # become the gene whose protein it resembles.
        shared = shared[is_own | (is_symbol & is_preferred)]
    pairs = shared.groupby(["protein", "gene"], as_index=False)["votes"].sum()
    pairs = pairs[pairs["votes"] == pairs.groupby("protein")["votes"].transform("max")]
    pairs = pairs.drop_duplicates("protein", keep=False)
    pairs = pairs[pairs["votes"] == pairs.groupby("gene")["votes"].transform("max")]
    return pairs[["protein", "gene"]]


def _current_symbols(preferred: Array, found: pd.DataFrame, current: Mapping[str, str]) -> Array:
    """Each protein's symbol at NCBI. Failing that, STRING's name, unless that is another gene's."""
    symbols = np.where(pd.Index(preferred).isin({*current.values()}), "", preferred).astype(object)
    for protein, gene in zip(found["protein"], found["gene"], strict=True):
        # NCBI calls a gene that has no symbol LOC and its number.
        if current[gene] != f"LOC{gene}" or not symbols[protein]:
            symbols[protein] = current[gene]
    return symbols


def _links(file: InputFile, without_text_mining: bool) -> tuple[Array, Integers, Integers]:
    """The ids, and each pair once with its score. STRING lists a pair in both directions."""
    raw = read_bulk(file, [] if without_text_mining else [_SCORE])
    if raw is None:
        raise file.error("it is not a table of two proteins and a score.")

    def column(name: str) -> Integers:
        scores = raw.edges.numbers(name).astype(np.int32)
        if scores.min() < 0 or scores.max() > _TOP_SCORE:
            raise file.error(f"its scores are not from 0 to {_TOP_SCORE}.")
        return scores

    ids, ends, scores = raw.ids, raw.ends, column(_SCORE)
    if without_text_mining:
        others = [name for name in raw.edges.columns if name not in (_SCORE, "textmining")]
        # The channels are rounded, which must not lift a score above STRING's own.
        scores = np.minimum(scores, combined_score(map(column, others)))
        has_evidence = scores > round(_PRIOR * _TOP_SCORE)
        ends, scores = ends[has_evidence], scores[has_evidence]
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
