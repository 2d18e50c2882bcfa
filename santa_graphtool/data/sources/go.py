"""One release of the Gene Ontology, with one species' annotations.

Addresses and layouts: https://geneontology.org/docs/download-go-annotations/downloads/,
/docs/go-archives/ and /docs/go-annotation-file-gaf-format-2.2/. The files' former names:
https://github.com/geneontology/pipeline-from-goa/blob/main/docs/annotations-mapping.md.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from ...errors import Notes, SantaError, count, some
from ...io.columns import as_array
from ...io.genes.go import evidence_codes, read_ontology
from ...io.input_file import InputFile
from ...io.set_files import in_namespaces
from ...messages import Advice, option
from ...model.aliases import OFFICIAL, OTHER, SYNONYM
from ...model.gene_sets import GeneSets, Ontology
from ..catalogue import Dataset
from ..store import Parsed
from .common import gene_names, names_of, packed_names, tables

OPTIONS = ("namespace", "evidence", "exclude_evidence", "propagate")
_COLUMNS = {
    "database": 0,
    "id": 1,
    "symbol": 2,
    "relation": 3,
    "term": 4,
    "evidence": 6,
    "synonyms": 10,
    "type": 11,
}


def parse(dataset: Dataset, files: Mapping[str, InputFile]) -> Parsed:
    """Genes are named by symbol. NOT annotations, complexes and RNA transcripts are left out."""
    ontology = read_ontology(files["ontology"])
    parts = []
    for table in tables(files["annotations"], _COLUMNS, comment=b"!"):
        is_gene = ~table["database"].isin(["ComplexPortal", "RNAcentral"])
        is_gene &= ~table["type"].isin(["protein_complex", "protein-containing complex"])
        denials = [name for name in table["relation"].unique() if "NOT" in name.split("|")]
        table = table[is_gene & ~table["relation"].isin(denials) & (table["symbol"] != "")]
        parts.append(table.drop_duplicates(["id", "term", "evidence"]))
    rows, terms = pd.concat(parts), pd.Index(sorted(ontology.parents), dtype=object)
    written, distinct = pd.factorize(rows["term"])
    places = terms.get_indexer([ontology.term(term) for term in distinct])[written]
    if 2 * (places >= 0).sum() <= len(places):
        raise files["annotations"].error("most of its terms are not in the ontology.")
    genes, symbols = pd.factorize(rows["symbol"], sort=True)
    evidence, codes = pd.factorize(rows["evidence"])
    annotations = np.column_stack([places, genes, evidence])[places >= 0].astype(np.int32)

    known, names = gene_names(files.get("genes"), dataset.species)
    entrez = {symbol: gene for gene, symbol in reversed(known.items())}
    products = rows.drop_duplicates("id")
    owners = [entrez.get(symbol, f"symbol {symbol}") for symbol in products["symbol"]]
    # SGD puts the systematic name first, and retired ones later.
    products = products.assign(first=products["synonyms"].str.partition("|")[0])
    levels = {"symbol": OFFICIAL, "id": OTHER, "first": OTHER, "synonyms": SYNONYM}
    own = [names_of(owners, products[column], level) for column, level in levels.items()]
    place = dict(zip(terms, range(len(terms)), strict=True))
    lineage = [
        (place[up], place[term]) for term in terms for up in {term, *ontology.ancestors(term)}
    ]
    arrays = {
        "annotations": annotations,
        "lineage": np.array(lineage, dtype=np.int32),
        "symbols": as_array(symbols.tolist()),
        "codes": as_array(codes.tolist()),
        "terms": terms.to_numpy(),
        "titles": as_array(map(ontology.names.get, terms)),
        "namespaces": as_array(map(ontology.namespaces.get, terms)),
        "parents": as_array(" ".join(ontology.parents[term]) for term in terms),
    }
    retired = f"Left out {count(int((places < 0).sum()), 'annotation')} to retired terms."
    about = {"notes": [f"{dataset.name}: {retired}"] if (places < 0).any() else []}
    return Parsed(arrays | packed_names([*own, names]), about)


def build(
    dataset: Dataset,
    parsed: Parsed,
    notes: Notes,
    *,
    namespace: Sequence[str] = (),
    evidence: Sequence[str] = (),
    exclude_evidence: Sequence[str] = (),
    propagate: bool = True,
) -> GeneSets:
    """Each term with its descendants' genes, along is_a and part_of."""
    terms, symbols, codes = parsed["terms"].tolist(), parsed["symbols"], parsed["codes"].tolist()
    allowed = (evidence_codes(evidence, codes) or {*codes}) - evidence_codes(
        exclude_evidence, codes
    )
    annotations = parsed["annotations"]
    annotations = annotations[np.array([code in allowed for code in codes])[annotations[:, 2]]]
    if not len(annotations):
        raise SantaError(
            f"No annotation of {dataset.name} has the chosen kinds of evidence. "
            f"Its evidence codes are {some(codes, 30)}.",
            Advice("Loosen {} or {}.", option("evidence"), option("exclude_evidence")),
        )
    members = _incidence(annotations, (len(terms), len(symbols)))
    if propagate:
        members = _incidence(parsed["lineage"], (len(terms), len(terms))) @ members
    members.sort_indices()
    flat, ends = symbols[members.indices].tolist(), members.indptr.tolist()
    genes = {t: tuple(flat[a:b]) for t, a, b in zip(terms, ends, ends[1:], strict=False) if b > a}
    ontology = Ontology(
        {term: tuple(up.split()) for term, up in zip(terms, parsed["parents"], strict=True)},
        dict(zip(terms, parsed["titles"], strict=True)),
        dict(zip(terms, parsed["namespaces"], strict=True)),
    )
    sets = GeneSets(
        genes,
        {term: ontology.names[term] for term in genes},
        ontology=ontology,
        settings={"format": "gaf", "propagated": propagate},
    )
    return in_namespaces(sets, ontology.namespaces, namespace, notes) if namespace else sets


def _incidence(pairs: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(pairs), dtype=bool), (pairs[:, 0], pairs[:, 1])), shape)
