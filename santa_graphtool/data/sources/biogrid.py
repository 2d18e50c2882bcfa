"""BioGRID's release archive: a zip with a TAB 3.0 table for each organism.

Layout: https://wiki.thebiogrid.org/doku.php/biogrid_tab_version_3.0. Revisions differ in the
order of the columns and in the case of their titles, so columns are found by title, in any case.
"""

import functools
import zipfile
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ..._progress import step
from ...io.input_file import InputFile
from ...io.networks.raw import RawNetwork
from ...model.aliases import OFFICIAL, OTHER, SYNONYM
from ..catalogue import Dataset
from ..store import Absent, Parsed
from .common import (
    BLOCK_BYTES,
    gene_names,
    names_of,
    packed_names,
    packed_network,
    symbols_as_ids,
    tables,
    unpacked_network,
)

TYPE, SYSTEM = "Experimental System Type", "Experimental System"
_OF_EDGES = [SYSTEM, TYPE, "Throughput"]
_OF_NODES = {
    "biogrid": "BioGRID ID",
    "entrez": "Entrez Gene",
    "label": "Official Symbol",
    "systematic": "Systematic Name",
    "uniprot": "SWISS-PROT Accessions",
    "synonyms": "Synonyms",
}
_ORGANISMS = ["Organism ID Interactor A", "Organism ID Interactor B"]


def parse(dataset: Dataset, files: Mapping[str, InputFile]) -> Parsed:
    """Each pair once for each kind of experiment that found it."""
    edge_parts, node_parts = [], []
    for table in _within_species(files["interactions"], str(dataset.species.taxon)):
        sides = [
            table[[f"{title} Interactor {end}" for title in _OF_NODES.values()]].set_axis(
                list(_OF_NODES), axis=1
            )
            for end in "AB"
        ]
        node_parts.append(pd.concat(sides).drop_duplicates("biogrid"))
        edge_parts.append(table[_OF_EDGES].assign(a=sides[0]["biogrid"], b=sides[1]["biogrid"]))
    if not sum(map(len, edge_parts)):
        raise Absent(
            f"BioGRID {dataset.version} has no interactions within {dataset.species.latin}. "
            "Check the taxon id: for a microbe, BioGRID uses the strain's."
        )
    nodes, edges = pd.concat(node_parts).drop_duplicates("biogrid"), pd.concat(edge_parts)
    keys = pd.Index(nodes["biogrid"])
    one, other = keys.get_indexer(edges["a"]), keys.get_indexer(edges["b"])
    edges = edges.assign(a=np.minimum(one, other), b=np.maximum(one, other)).drop_duplicates()

    fallbacks = ("biogrid:" + nodes["biogrid"]).to_numpy()
    ids = symbols_as_ids(nodes["label"].to_numpy(), fallbacks)
    genes = np.where(nodes["entrez"] == "-", fallbacks, nodes["entrez"])
    levels = {"label": OFFICIAL, "entrez": OFFICIAL, "systematic": OTHER, "uniprot": OTHER}
    names = [names_of(genes, nodes[key], level) for key, level in levels.items()]
    names += [names_of(genes, ids, OFFICIAL), names_of(genes, nodes["synonyms"], SYNONYM)]
    names.append(gene_names(files.get("genes"), dataset.species)[1])
    network = packed_network(
        ids,
        edges[["a", "b"]].to_numpy(),
        {name: edges[name].to_numpy(dtype=object) for name in _OF_EDGES},
        {key: nodes[key].replace("-", "").to_numpy(dtype=object) for key in levels},
    )
    return Parsed(network | packed_names(names))


def build(dataset: Dataset, parsed: Parsed) -> RawNetwork:
    raw = unpacked_network(parsed, "biogrid", dataset.name)
    raw.shortcuts = {"type": [TYPE], "system": [SYSTEM]}
    return raw


def _within_species(file: InputFile, taxon: str) -> Iterator[pd.DataFrame]:
    """The interactions between two genes of the taxon.

    The tables' names are those of strains, so the right one is found by its content: the taxon
    is at one end of every row.
    """
    titles = [f"{title} Interactor {end}" for title in _OF_NODES.values() for end in "AB"]
    titles += [*_OF_EDGES, *_ORGANISMS]
    with zipfile.ZipFile(file.path) as archive, step(f"Reading {file.name}") as progress:
        for entry in archive.infolist():
            if not entry.filename.endswith(".tab3.txt"):
                continue
            with archive.open(entry) as member:
                header = member.readline().decode(errors="replace").rstrip().lower().split("\t")
                if lacking := [title for title in titles if title.lower() not in header]:
                    raise file.error(f"{entry.filename} has no column {min(lacking)!r}.")
                columns = {title: header.index(title.lower()) for title in titles}
                start = member.read(1 << 16) + member.readline()
                first = next(tables(file, columns, blocks=[start]))
                if not (first[_ORGANISMS] == taxon).any(axis=1).all():
                    continue
                rest = iter(functools.partial(member.read, BLOCK_BYTES), b"")
                yield first[(first[_ORGANISMS] == taxon).all(axis=1)]
                for table in tables(file, columns, blocks=rest):
                    yield table[(table[_ORGANISMS] == taxon).all(axis=1)]
                    progress(member.tell(), entry.file_size)
