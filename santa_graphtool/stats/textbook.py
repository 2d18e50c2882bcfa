"""Textbook tests and intervals.

Importing scipy.stats takes about half a second, so each function imports it only when needed.
"""

import math
import sys

import numpy as np

from .._types import Floats, Integers


def benjamini_hochberg(p: Floats) -> Floats:
    """q-values. A NaN stays NaN and does not count as a test."""
    q = np.array(p, dtype=np.float64)
    tested = ~np.isnan(q)
    if np.count_nonzero(tested) > 1:
        from scipy.stats import false_discovery_control

        q[tested] = false_discovery_control(q[tested])
    return q


def fisher_greater(overlaps: Integers, sizes: Integers, drawn: int, pool: int) -> Floats:
    """Fisher's one-sided p-values, for sets of `sizes` genes that share `overlaps` with a list.

    The list has `drawn` of the `pool` genes. A p-value too small for a float is not given as 0.
    """
    from scipy.stats import hypergeom

    p = hypergeom.sf(np.asarray(overlaps) - 1, pool, sizes, drawn)
    return np.asarray(np.maximum(p, sys.float_info.min))


def wilson_interval(share: float, trials: int) -> tuple[float, float]:
    """A 95% interval for a share. It keeps a width when the share is 0 or 1.

    SciPy's takes only a whole number of successes. Ours are often fractions, because tied genes
    share a place and recalls are averaged over sets.
    """
    shift = 1.959963984540054**2 / trials
    half_width = math.sqrt(shift * share * (1 - share) + shift**2 / 4)
    low, high = ((share + shift / 2 + sign * half_width) / (1 + shift) for sign in (-1, 1))
    return max(min(low, share), 0), min(max(high, share), 1)
