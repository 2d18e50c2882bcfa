"""The gene set that best describes each module."""

import math
from collections.abc import Sequence

import numpy as np

from ..._types import Integers, Mask
from ...model.gene_sets import MatchedSets
from ...stats.node_p import SMALLEST_P
from ...stats.textbook import benjamini_hochberg
from ..verdict import LEVEL

# Two neighbours share some set too often for that to name a module.
_FEWEST_SHARED = 3


def best_terms(
    sets: MatchedSets, measured: Mask, cores: Sequence[Integers]
) -> list[tuple[str, float, str]]:
    """For each core, the name, q and description of its best set; no name unless it passes.

    Fisher's one-sided test among the measured genes. Suggested genes are left out: they were
    chosen for their edges, which often come from the same literature as the sets.
    """
    pool = measured & sets.measured
    names = list(sets.members)
    listed = np.concatenate(list(sets.members.values()))
    owner = np.repeat(np.arange(len(names)), [len(each) for each in sets.members.values()])
    sizes = np.bincount(owner[pool[listed]], minlength=len(names))
    terms = []
    for core in cores:
        drawn = core[pool[core]]
        overlaps = np.bincount(owner[np.isin(listed, drawn)], minlength=len(names))
        log_p = np.zeros(len(names))
        for place in np.flatnonzero(overlaps >= _FEWEST_SHARED):
            log_p[place] = _log_tail(overlaps[place], sizes[place], len(drawn), int(pool.sum()))
        best = min(range(len(names)), key=lambda place: (log_p[place], names[place]))
        q = max(float(benjamini_hochberg(np.exp(log_p))[best]), SMALLEST_P)
        name = names[best] if q <= LEVEL else ""
        terms.append((name, q, sets.descriptions[name] if name else ""))
    return terms


def _log_tail(overlap: int, size: int, drawn: int, pool: int) -> float:
    """Not SciPy's, because importing scipy.stats takes longer than the whole search."""
    ways = [
        _log_choose(size, shared) + _log_choose(pool - size, drawn - shared)
        for shared in range(overlap, min(size, drawn) + 1)
    ]
    return min(float(np.logaddexp.reduce(ways)) - _log_choose(pool, drawn), 0.0)


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
