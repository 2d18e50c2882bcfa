"""Textbook tests and intervals.

scipy.stats has them, but importing it would add a tenth to a study and a third to a short run.
The tests compare each with SciPy's.
"""

import math
import sys
from typing import Any

import numpy as np

from .._types import Floats, Integers


def benjamini_hochberg(p: Floats) -> Floats:
    """q-values. A NaN stays NaN and does not count as a test."""
    q = np.array(p, dtype=np.float64)
    order = np.argsort(q)[: np.count_nonzero(~np.isnan(q))]
    rates = q[order] * (len(order) / np.arange(1, len(order) + 1))
    q[order] = np.minimum.accumulate(rates[::-1])[::-1]
    return q


def fisher_greater(overlaps: Integers, sizes: Integers, drawn: int, pool: int) -> Floats:
    """Fisher's one-sided p-values, for sets of `sizes` genes that share `overlaps` with a list.

    The list has `drawn` of the `pool` genes. A p-value too small for a float is not given as 0.
    """
    from scipy.special import gammaln

    def log_ways(n: Any, k: Any) -> Any:
        return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)

    cases, case_of = np.unique(np.column_stack([overlaps, sizes]), axis=0, return_inverse=True)
    p = np.ones(len(cases))
    for case in np.flatnonzero(cases[:, 0] > np.maximum(cases[:, 1] + drawn - pool, 0)):
        overlap, size = cases[case]
        shared = np.arange(overlap, min(size, drawn) + 1)
        logs = log_ways(size, shared) + log_ways(pool - size, drawn - shared)
        p[case] = np.exp(logs - log_ways(pool, drawn)).sum()
    return np.clip(p, sys.float_info.min, 1)[case_of].reshape(np.shape(overlaps))


def wilson_interval(share: float, trials: int) -> tuple[float, float]:
    """A 95% interval for a share. It keeps a width when the share is 0 or 1.

    SciPy's takes only a whole number of successes. Ours are often fractions, because tied genes
    share a place and recalls are averaged over sets.
    """
    shift = 1.959963984540054**2 / trials
    half_width = math.sqrt(shift * share * (1 - share) + shift**2 / 4)
    low, high = ((share + shift / 2 + sign * half_width) / (1 + shift) for sign in (-1, 1))
    return max(min(low, share), 0), min(max(high, share), 1)
