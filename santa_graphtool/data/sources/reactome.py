"""Reactome's pathways at every level, for one species, from its mapping of NCBI's genes.

Address: download-data.data.ts in https://github.com/reactome/WebsiteAngular.
Layout: Mapping.java in https://github.com/reactome/data-export. There is no header: gene, pathway,
address, the pathway's name, evidence, species.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...errors import Notes
from ...io.columns import as_array
from ...io.input_file import InputFile
from ...model.gene_sets import GeneSets
from ..catalogue import Dataset
from ..store import Parsed, Unprepared
from .common import gene_names, packed_names, symbols_as_ids, tables

OPTIONS = ()


def parse(dataset: Dataset, files: Mapping[str, InputFile]) -> Parsed:
    """Genes are named by symbol, or by Entrez id if NCBI's table could not be downloaded."""
    columns, latin = {"gene": 0, "pathway": 1, "title": 3, "species": 5}, dataset.species.latin
    rows = pd.concat(
        t[t["species"].str.strip() == latin] for t in tables(files["pathways"], columns)
    )
    known, names = gene_names(files.get("genes"), dataset.species)
    # Pathways of infection also list the pathogen's genes, and some sequences' accessions.
    rows = rows[rows["gene"].isin(known) if known else rows["gene"].str.isdecimal().astype(bool)]
    if rows.empty:
        raise Unprepared(
            f"Reactome {dataset.version} has no pathways of {latin}. Use go: or a file."
        )
    rows = rows.drop_duplicates(["pathway", "gene"]).sort_values(["pathway", "gene"])
    genes, entrez = pd.factorize(rows["gene"].to_numpy(dtype=object))
    symbols = symbols_as_ids(as_array(known.get(gene, "") for gene in entrez), entrez)
    is_first = ~rows["pathway"].duplicated().to_numpy()
    arrays = {
        "members": genes.astype(np.int32),
        "starts": np.flatnonzero(is_first),
        "symbols": symbols,
        "pathways": rows["pathway"].to_numpy(dtype=object)[is_first],
        "titles": as_array(title.strip() for title in rows["title"][is_first]),
    }
    return Parsed(arrays | packed_names([names]))


def build(dataset: Dataset, parsed: Parsed, notes: Notes) -> GeneSets:
    members = np.split(parsed["symbols"][parsed["members"]], parsed["starts"][1:])
    if dataset.subject != "human":
        notes.add(f"{dataset.name}: Reactome infers these pathways from human ones, by orthology.")
    return GeneSets(
        dict(zip(parsed["pathways"], map(tuple, members), strict=True)),
        dict(zip(parsed["pathways"], parsed["titles"], strict=True)),
        settings={"format": "reactome"},
    )
