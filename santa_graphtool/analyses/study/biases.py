"""What a reviewer asks about, gene by gene: length, how well studied it is, and its position.

Each comes from the user's own tables, positions or sets, or else by the name of the species.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._types import Floats, Mask
from ...errors import SantaError, count
from ...framework.context import Context
from ...io.inputs import match_sets
from ...io.positions import as_genome
from ...model.gene_sets import MatchedSets
from ...model.genome import END, column_called, position_columns
from ...model.provenance import Source
from ...model.weights import NodeWeights

LENGTH, ANNOTATION, LOCI = "gene length", "annotation", "loci"

# In lower case, without spaces, dots and underscores.
_HEADINGS = {
    LENGTH: "genelength genelength(bp) length len genesize txlength transcriptlength cdslength",
    ANNOTATION: "publications npublications pubmed npubmed pubmedcount papers goterms ngoterms",
}
# A smaller collection is about one topic, and does not show how well each gene is studied.
_FEWEST_SETS = 100


class GeneValues(NamedTuple):
    values: Floats
    """By node; NaN where unknown."""
    origin: str
    sources: tuple[Source, ...] = ()


def with_named_positions(context: Context) -> Context:
    """With the species' gene positions, if the user gave none and they can be had."""
    if context.genome or not (name := context.positions_by_name):
        return context
    try:
        genome = as_genome(name, context.network, context.aliases)
    except SantaError as error:
        context.notes.add(f"Gene length and loci are not checked, for lack of {name}.", error)
        return context
    assert genome is not None
    placed = genome.chromosomes >= 0
    if not all(_covers(placed, each.measured) for each in context.lists):
        context.notes.add(f"Gene length and loci are not checked: {name} lacks most of the genes.")
        return context
    return context.with_sampling(context.notes, positions=genome)


def gene_lengths(context: Context, weights: NodeWeights) -> GeneValues | None:
    candidates = [*_columns(weights, _HEADINGS[LENGTH]), *_spans(weights)]
    if (genome := context.genome) and genome.lengths is not None:
        candidates.append(GeneValues(genome.lengths, genome.origin, genome.sources))
    return _first_complete(candidates, weights)


def annotations(context: Context, weights: NodeWeights) -> GeneValues | None:
    """A column that counts each gene's papers or terms, or else the number of its sets."""
    return _first_complete(_columns(weights, _HEADINGS[ANNOTATION]), weights) or _set_counts(
        context.sets
    )


def named_annotations(context: Context) -> GeneValues | None:
    """Each gene's number of Gene Ontology terms, if the network was named with its species."""
    if not (species := context.network.settings.get("species")):
        return None
    try:
        return _set_counts(match_sets(context.network, f"go:{species}", min_size=1))
    except SantaError as error:
        context.notes.add(f"Annotation is not checked, for lack of go:{species}.", error)
        return None


def _set_counts(sets: MatchedSets | None) -> GeneValues | None:
    if sets is None or len(sets.members) < _FEWEST_SETS:
        return None
    counts = np.bincount(np.concatenate(list(sets.members.values())), minlength=len(sets.measured))
    origin = f"membership of {count(len(sets.members), 'gene set')}"
    return GeneValues(np.where(sets.measured, counts, np.nan), origin, sets.sources)


def _tables(weights: NodeWeights) -> list[pd.DataFrame]:
    tables = (weights.covariates, weights.columns, weights.network.node_table)
    return [each for each in tables if each is not None]


def _numbers(table: pd.DataFrame, name: object) -> Floats:
    return np.asarray(pd.to_numeric(table[name], errors="coerce").to_numpy(float, na_value=np.nan))


def _columns(weights: NodeWeights, headings: str) -> Iterator[GeneValues]:
    for table in _tables(weights):
        name = column_called(table.columns, headings)
        if name is not None and name != weights.settings.get("column"):
            yield GeneValues(_numbers(table, name), f"the column {name!r}")


def _spans(weights: NodeWeights) -> Iterator[GeneValues]:
    for table in _tables(weights):
        places, end = position_columns(table.columns), column_called(table.columns, END)
        if places and end is not None:
            span = np.abs(_numbers(table, end) - _numbers(table, places[1])) + 1
            yield GeneValues(span, f"the columns {places[1]!r} and {end!r}")


def _first_complete(candidates: Iterable[GeneValues], weights: NodeWeights) -> GeneValues | None:
    """The hits can be matched only if most of the other genes have a value too."""
    return next((c for c in candidates if _covers(~np.isnan(c.values), weights.measured)), None)


def _covers(known: Mask, measured: Mask) -> bool:
    return bool(2 * np.count_nonzero(known & measured) >= np.count_nonzero(measured))
