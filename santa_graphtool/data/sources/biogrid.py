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
from ..store import Parsed, Unprepared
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
    "taxon": "Organism ID",
}
_ORGANISMS = ["Organism ID Interactor A", "Organism ID Interactor B"]


def parse(dataset: Dataset, files: Mapping[str, InputFile]) -> Parsed:
    """Each pair once for each kind of experiment that found it."""
    edge_parts, node_parts, taxa = [], [], [*map(str, dataset.species.biogrid_taxa)]
    for table in _within_species(files["interactions"], taxa):
        sides = [
            table[[f"{title} Interactor {end}" for title in _OF_NODES.values()]].set_axis(
                list(_OF_NODES), axis=1
            )
            for end in "AB"
        ]
        node_parts.append(pd.concat(sides).drop_duplicates("biogrid"))
        edge_parts.append(table[_OF_EDGES].assign(a=sides[0]["biogrid"], b=sides[1]["biogrid"]))
    if not sum(map(len, edge_parts)):
        raise Unprepared(
            f"BioGRID {dataset.version} has no interactions within {dataset.species.latin}. "
            "Check the taxon id: for a microbe, BioGRID uses the strain's."
        )
    entries, edges = pd.concat(node_parts).drop_duplicates("biogrid"), pd.concat(edge_parts)
    current, ncbi_names = gene_names(files.get("genes"), dataset.species)
    entries = entries.assign(symbol=entries["label"], gene=entries["biogrid"])
    if len(taxa) > 1:
        entries = _across_strains(entries, taxa, current, ncbi_names)
    node_of, nodes = pd.factorize(entries["gene"])[0], entries.drop_duplicates("gene")
    nodes, keys = nodes.assign(label=nodes["symbol"]), pd.Index(entries["biogrid"])
    one, other = (node_of[keys.get_indexer(edges[end])] for end in "ab")
    edges = edges.assign(a=np.minimum(one, other), b=np.maximum(one, other)).drop_duplicates()

    fallbacks = ("biogrid:" + nodes["biogrid"]).to_numpy()
    ids = symbols_as_ids(nodes["label"].to_numpy(), fallbacks)
    genes = np.where(nodes["entrez"] == "-", fallbacks, nodes["entrez"])
    levels = {"label": OFFICIAL, "entrez": OFFICIAL, "systematic": OTHER, "uniprot": OTHER}
    names = [names_of(genes[node_of], entries[key], level) for key, level in levels.items()]
    names += [
        names_of(genes, ids, OFFICIAL),
        names_of(genes[node_of], entries["synonyms"], SYNONYM),
    ]
    network = packed_network(
        ids,
        edges[["a", "b"]].to_numpy(),
        {name: edges[name].to_numpy(dtype=object) for name in _OF_EDGES},
        {key: nodes[key].replace("-", "").to_numpy(dtype=object) for key in levels},
    )
    return Parsed(network | packed_names([*names, ncbi_names]), {"taxa": taxa})


def build(dataset: Dataset, parsed: Parsed) -> RawNetwork:
    raw = unpacked_network(parsed, "biogrid", dataset.name)
    raw.shortcuts = {"type": [TYPE], "system": [SYSTEM]}
    return raw


def _across_strains(
    entries: pd.DataFrame, taxa: list[str], current: Mapping[str, str], ncbi_names: pd.DataFrame
) -> pd.DataFrame:
    """Each strain has ids of its own, so its genes are joined to the first strain's by symbol."""
    entries = entries.sort_values("taxon", key=lambda each: each.map(taxa.index), kind="stable")
    # The other strains' symbols are often out of date.
    former = ncbi_names[~ncbi_names["name"].isin({*current.values()})]
    former = former.drop_duplicates(["gene", "name"]).drop_duplicates("name", keep=False)
    renamed = dict(zip(former["name"], former["gene"].map(current), strict=True))
    entries = entries.assign(symbol=[renamed.get(label, label) for label in entries["label"]])
    is_unclear = entries.duplicated(["taxon", "symbol"], keep=False) | (entries["symbol"] == "-")
    return entries.assign(gene=np.where(is_unclear, entries["biogrid"], entries["symbol"]))


def _within_species(file: InputFile, taxa: list[str]) -> Iterator[pd.DataFrame]:
    """The interactions between two genes of these taxa.

    The tables' names are those of strains, so the right ones are found by their content: one of
    the taxa is at one end of every row.
    """
    titles = [f"{title} Interactor {end}" for title in _OF_NODES.values() for end in "AB"]
    titles += _OF_EDGES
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
                if not first[_ORGANISMS].isin(taxa).any(axis=1).all():
                    continue
                rest = iter(functools.partial(member.read, BLOCK_BYTES), b"")
                yield first[first[_ORGANISMS].isin(taxa).all(axis=1)]
                for table in tables(file, columns, blocks=rest):
                    yield table[table[_ORGANISMS].isin(taxa).all(axis=1)]
                    progress(member.tell(), entry.file_size)
