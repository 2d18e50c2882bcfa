"""Far tails from shuffles that are tilted to visit every height alike (multicanonical sampling).

A chain swaps weights at random, but favours each level of the statistic by the inverse of its tail
probability, so it wanders between the bulk and the observed value. Its visits are then weighed
back. The tail is learnt in rounds, from above: in every round some chains start at the observed
arrangement. Where swaps cannot find their way to it they cannot leave it either, so poor mixing
makes that part of the tail too large, not too small.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._compute import kernel, lean_kernel
from .._progress import step
from .._types import Array, Floats, Integers
from .placement import Placement, uniform
from .tail import Sampled, Tail, bound, effort

# Further out, no estimate could be checked, and none would change a conclusion.
DEEPEST_P = 1e-12

_LEVELS, _CHAINS, _RESTARTED = 48, 8, 2
# A first round makes this many swaps for each item, and at least as many as for so many items.
_FIRST_SWEEPS, _FEWEST_ITEMS = 8, 30
# In look-ups: what a tail is given, and what it may take where that is too little for its rounds.
_BUDGET, _MOST_BUDGET, _FEWEST_ROUNDS = 5e7, 3e9, 16
_FEWEST_DRAWS = 100
# A round that lowers the estimate by less than this factor has found the tail's depth.
_SETTLED = 0.2
# The error at which to stop, and the p down to which it holds. A large network meets many sets.
_LARGE_NETWORK, _ON_SMALL, _ON_LARGE = 2000, (0.08, 1e-8), (0.15, 1e-6)
_ROUGH_ERROR = 0.3


class Tilt(NamedTuple):
    low: float
    target: float
    favour: Floats
    """By level. The first level ends at `low`, and the last begins at `target`."""


# From the tilt, a number of swaps, a generator and an arrangement to change: the visits by level.
Wander = Callable[[Tilt, int, Array, Integers], Integers]


@lean_kernel
def level_of(tilt: Tilt, score: float) -> int:
    top = len(tilt.favour) - 1
    if score >= tilt.target:
        return top
    if score <= tilt.low:
        return 0
    return min(
        1 + int((top - 1) * math.sqrt((score - tilt.low) / (tilt.target - tilt.low))), top - 1
    )


@lean_kernel
def accepts(tilt: Tilt, old: int, new: int, reverse_odds: float, state: Array) -> bool:
    """The Metropolis-Hastings rule, for a move between two levels."""
    odds = tilt.favour[new] * reverse_odds / tilt.favour[old]
    return bool(odds >= 1 or uniform(state) < odds)


def wandering_tail(
    sampled: Sampled, placement: Placement, wander: Wander, swap_cost: float, state: Array
) -> Sampled:
    """A better tail where few draws reached, unless swaps cost too many look-ups to find one."""
    draws, more = sampled.draws, effort(len(sampled.draws))
    swaps = _FIRST_SWEEPS * max(len(placement.observed), _FEWEST_ITEMS)
    least = _FEWEST_ROUNDS * _CHAINS * swaps * swap_cost
    if least > more * _MOST_BUDGET or len(draws) < _FEWEST_DRAWS:
        return sampled
    left = max(more * _BUDGET, least) / (_CHAINS * swap_cost)
    tilt = Tilt(float(np.median(draws)), sampled.observed - sampled.tie, np.ones(_LEVELS))
    above = _from_the_top(np.bincount(_levels_of(tilt, draws), minlength=_LEVELS))
    tilt.favour[:] = (len(draws) + 1) / (above + 1)
    chains, is_last = placement.draw(state, _CHAINS), False
    precise, down_to = _ON_SMALL if len(placement.items.order) < _LARGE_NETWORK else _ON_LARGE
    # A short round can look steady only because its chains have not yet left their starts.
    trusted = 8 * swaps
    with step("Following the tail") as progress:
        budget = left
        while True:
            chains[:_RESTARTED] = placement.observed
            mass = np.array([wander(tilt, swaps, state, each) for each in chains]) / tilt.favour
            # The observation itself counts as one visit.
            mass[:_RESTARTED, -1] += 1 / tilt.favour[-1]
            above, error, left = _from_the_top(mass.sum(axis=0)), _error(mass), left - swaps
            p = above[-1] / above[0]
            change = p * tilt.favour[-1]
            settled = change > _SETTLED
            wanted = (precise if p > down_to else _ROUGH_ERROR) / more**0.5
            steady = _SETTLED < change < 1 / _SETTLED and swaps >= trusted
            if p < DEEPEST_P or is_last or (steady and error < wanted):
                break
            tilt.favour[:] = above[0] / above
            swaps *= 2 if settled else 1
            if is_last := left < 3 * swaps:
                swaps = max(int(left), swaps)
            progress(int(budget - left), int(budget))
    p = max(float(p), math.exp(-placement.log_arrangements))
    if p < DEEPEST_P:
        return sampled._replace(tail=bound(DEEPEST_P))
    # While the estimate is still falling, all that is known is that the truth is smaller.
    return sampled._replace(tail=Tail(p, "tilted", error) if settled else bound(p))


@kernel
def _levels_of(tilt: Tilt, scores: Floats) -> Integers:
    return np.array([level_of(tilt, score) for score in scores])


def _from_the_top(by_level: Array) -> Array:
    return np.cumsum(by_level[::-1])[::-1]


def _error(mass: Floats) -> float:
    """Of log10 p, by leaving out each chain in turn."""
    top, total = mass[:, -1], mass.sum(axis=1)
    others = 1 - np.eye(len(mass))
    return float(np.log10((others @ top) / (others @ total)).std() * math.sqrt(len(mass) - 1))
