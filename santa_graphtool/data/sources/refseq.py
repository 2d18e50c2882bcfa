"""Where a species' genes lie, from the feature table of its RefSeq assembly.

Addresses and layout: https://ftp.ncbi.nlm.nih.gov/genomes/all/README.txt. NCBI refreshes an
assembly's annotation at the same address.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...io.input_file import InputFile
from ...model.aliases import OFFICIAL, OTHER
from ..catalogue import ASSEMBLIES, Dataset
from ..store import Parsed
from .common import gene_names, locus_names, names_of, packed_names, tables

_COLUMNS = {
    "feature": 0,
    "sequence": 4,
    "chromosome": 5,
    "accession": 6,
    "start": 7,
    "end": 8,
    "symbol": 14,
    "entrez": 15,
    "locus": 16,
}


def parse(dataset: Dataset, files: Mapping[str, InputFile]) -> Parsed:
    """One place for each gene, by Entrez id, with the names that lead from there to a node."""
    file = files["features"]
    genes = pd.concat(
        t[(t["feature"] == "gene") & (t["entrez"] != "")] for t in tables(file, _COLUMNS)
    )
    if genes.empty or not (genes["start"] + genes["end"]).str.isdecimal().all():
        raise file.error("it has no genes with a start and an end.")
    # A scaffold names its chromosome, but counts the bases from its own start.
    is_apart = genes["sequence"].str.contains("scaffold|patch") | (genes["chromosome"] == "")
    genes = genes.assign(chromosome=np.where(is_apart, genes["accession"], genes["chromosome"]))
    genes = pd.concat([genes[~is_apart], genes[is_apart]]).drop_duplicates("entrez")

    current, ncbi_names = gene_names(files.get("genes"), dataset.species)
    ids = genes["entrez"].to_numpy(dtype=object)
    symbols = [current.get(id, symbol) for id, symbol in zip(ids, genes["symbol"], strict=True)]
    names = [names_of(ids, each, OFFICIAL) for each in (ids, symbols)]
    names += [names_of(ids, each, OTHER) for each in (genes["symbol"], locus_names(genes["locus"]))]
    arrays = {
        "id": ids,
        "chromosome": genes["chromosome"].to_numpy(dtype=object),
        **{name: genes[name].to_numpy(dtype=np.int64) for name in ("start", "end")},
    }
    assembly = ASSEMBLIES[dataset.subject].split("_", 2)[2]
    return Parsed(arrays | packed_names([*names, ncbi_names]), {"version": assembly})


def build(dataset: Dataset, parsed: Parsed) -> pd.DataFrame:
    return pd.DataFrame({name: parsed[name] for name in ("id", "chromosome", "start", "end")})
