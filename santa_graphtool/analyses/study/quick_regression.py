"""The score `learned`, found only as precisely as it takes to see whether it would do better.

scikit-learn's solver holds the GIL, and its five fits for each list took a sixth of a study.
This is coordinate descent on the dual of the same problem.
"""

import math

import numpy as np

from ..._compute import kernel, lean_kernel
from ..._types import Array, Floats, Integers, Mask
from ...distances.two_step import compressed
from ...stats.placement import uniform
from ...stats.scores import Learned

# The fit ends once no gene's log odds are this far from those that it implies.
_TOLERANCE, _MOST_PASSES = 1.0, 200
# The intercept is the weight of a constant feature with this square, so it is hardly penalised.
_CONSTANT = 4.0


class QuicklyLearned(Learned):
    """Its regression shares more than nine in ten of its top 100 with that of `Learned`."""

    def _log_odds(self, hits: Mask) -> Floats:
        links, rows = self._links, np.flatnonzero(self._measured)
        share, state = hits[rows].mean(), np.zeros(1, dtype=np.uint64)
        weights = _descend(*compressed(links), rows, hits, math.log(share / (1 - share)), state)
        return np.asarray(links @ weights)


@kernel
def _descend(
    starts: Array,
    ends: Array,
    values: Floats,
    rows: Integers,
    hits: Mask,
    intercept: float,
    state: Array,
) -> Floats:
    """The weights. They are the sum of the rows, each times its chance of being misjudged."""
    weights, misjudged = np.zeros(len(hits)), np.zeros(len(hits))
    log_odds = np.where(hits, -intercept, intercept)
    for _ in range(_MOST_PASSES):
        worst = 0.0
        for place in range(len(rows)):
            other = place + int(uniform(state) * (len(rows) - place))
            row, rows[other] = rows[other], rows[place]
            rows[place], sign, fitted, square = row, 2 * hits[row] - 1, intercept, _CONSTANT
            for edge in range(starts[row], starts[row + 1]):
                fitted += weights[ends[edge]] * values[edge]
                square += values[edge] ** 2
            worst = max(worst, abs(log_odds[row] + sign * fitted))
            log_odds[row], chance = _solve(
                log_odds[row], sign * fitted - square * misjudged[row], square
            )
            change, misjudged[row] = sign * (chance - misjudged[row]), chance
            intercept += _CONSTANT * change
            for edge in range(starts[row], starts[row + 1]):
                weights[ends[edge]] += change * values[edge]
        if worst < _TOLERANCE:
            break
    return weights


@lean_kernel
def _solve(t: float, margin: float, square: float) -> tuple[float, float]:
    """t and σ(t), where t + margin + square · σ(t) is near 0, by short Newton steps from `t`."""
    while True:
        chance = 1 / (1 + math.exp(-t))
        excess = t + margin + square * chance
        if not abs(excess) > 0.01:
            return t, chance
        t -= min(max(excess / (1 + square * chance * (1 - chance)), -1.0), 1.0)
