"""The gene sets that each region is rich in, and the one that names it."""

import numpy as np
import pandas as pd
from scipy import sparse

from ..._types import Integers
from ...model.gene_sets import MatchedSets
from ...report.words import LEVEL, set_titles
from ...stats.textbook import benjamini_hochberg, fisher_greater

FEWEST_GENES = 3
LEAST_FOLD = 2
_MOST_TERMS = 6
_COLUMNS = {
    "region": int,
    "term": str,
    "term_description": str,
    "term_genes": int,
    "term_size": int,
    "fold": float,
    "term_q": float,
}


def term_table(regions: Integers, sets: MatchedSets) -> pd.DataFrame:
    """A few distinct sets for each region that has any. A region's first row is its name.

    Fisher's one-sided p-values are adjusted over the sets, and multiplied by the number of regions.
    So the chance that any region is named by accident is at most 5%.
    """
    names, members = list(sets.members), list(sets.members.values())
    sizes, k = np.array([len(each) for each in members]), int(regions.max())
    owners = np.repeat(np.arange(len(names)), sizes)
    cells = (np.ones(len(owners), dtype=int), (regions[np.concatenate(members)], owners))
    overlaps = sparse.csr_array(cells, shape=(k + 1, len(names)))
    pool, drawn = int(sets.measured.sum()), np.bincount(regions[sets.measured], minlength=k + 1)
    # Of two sets that fit as well, neither wins by its place in the file.
    alphabetical = np.argsort(np.argsort(names))
    passing = []
    for region in range(1, k + 1):
        shared, p = overlaps[[region]].toarray()[0], np.ones(len(names))
        fold = shared * pool / (sizes * max(drawn[region], 1))
        tested = (shared >= FEWEST_GENES) & (fold >= LEAST_FOLD)
        p[tested] = fisher_greater(shared[tested], sizes[tested], int(drawn[region]), pool)
        q = benjamini_hochberg(p) * k
        passing += [
            (p[at], -fold[at], alphabetical[at], region, at, q[at], shared[at])
            for at in np.flatnonzero(q <= LEVEL)
        ]
    passing.sort()
    # A set names only the region that it fits best, unless the other has no further set.
    naming: dict[int, int] = {}
    for *_, region, at, _, _ in passing:
        if region not in naming and at not in naming.values():
            naming[region] = int(at)
    passing.sort(key=lambda row: (row[3], naming.get(row[3]) != row[4]))
    rows, listed = [], dict[int, list[set[int]]]()
    for _, minus_fold, _, region, at, q_value, genes in passing:
        earlier = listed.setdefault(region, [])
        if len(earlier) == _MOST_TERMS:
            continue
        inside = set(members[at][regions[members[at]] == region].tolist())
        if all(2 * len(inside & other) < len(inside | other) for other in earlier):
            earlier.append(inside)
            text = sets.descriptions[names[at]]
            rows.append((region, names[at], text, genes, sizes[at], -minus_fold, q_value))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def with_titles(terms: pd.DataFrame) -> pd.DataFrame:
    return terms.assign(title=set_titles(terms["term"], terms["term_description"].fillna("")))


def region_names(terms: pd.DataFrame) -> dict[int, str]:
    """What each named region is called."""
    firsts = with_titles(terms).drop_duplicates("region")
    return dict(zip(firsts["region"].tolist(), firsts["title"], strict=True))
