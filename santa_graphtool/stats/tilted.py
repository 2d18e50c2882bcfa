"""Far tails of a quadratic statistic, by multicanonical sampling (Berg & Neuhaus 1992).

The range from the null's median to the observed value is cut into levels. A Markov chain swaps
weights at random, but favours each level by the inverse of its tail probability, so that it visits
rare levels about as often as common ones. Dividing the visits by the favour gives the tail. The
favours are not known at first, so each round takes them from the round before.

In every round, some chains start at the observed arrangement. A tight complex can hold most of the
tail and yet be too rare for random swaps to find. Swaps that cannot find it cannot leave it either,
so poor mixing makes p too large and not too small.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._compute import kernel, lean_kernel
from .._progress import step
from .._types import Array, Floats, Integers
from .placement import Placement, uniform
from .tail import FEWEST_DRAWS, LARGE_NETWORK, SMALLEST_P, Sampled, Tail, bound

_LEVELS, _CHAINS, _CHAINS_FROM_OBSERVED = 48, 8, 2
# In the first round a chain makes this many swaps for each item, counting at least 30 items.
_FIRST_SWEEPS, _FEWEST_ITEMS = 8, 30
# A tail may take this many look-ups. If they do not pay for the fewest rounds it gets more, up to
# the second limit. Beyond that it is not followed.
_BUDGET, _LARGEST_BUDGET, _FEWEST_ROUNDS = 5e7, 3e9, 16
# The favours are good enough once a round changes the estimate by less than this factor.
_STEADY = 5
# The errors of log10 p at which to stop. Swaps are slower on a large network, so it gets less.
_ERROR_ON_SMALL, _ERROR_ON_LARGE, _ROUGH_ERROR = 0.08, 0.15, 0.3
# Early rounds are noisy, so one may end the search only this far below the smallest p.
_CLEARLY_BELOW = SMALLEST_P / 30
# A trial's rounds: each one's length, and the share of the levels below which all chains must lie.
_TRIAL_ROUNDS = ((1, 0.0), (1, 0.3), (2, 0.4), (4, 0.5))
_TRIAL_CHAINS, _TRIAL_FAVOUR, _NEAR_THE_TOP = 4, 100 / SMALLEST_P, 0.8


class Tilt(NamedTuple):
    """The first level ends at `low`, and the last begins at `target`."""

    low: float
    target: float
    favour: Floats
    """By level."""


Chain = Callable[[Tilt, int, Array, Integers], Array]
"""Given a tilt, a number of swaps, a generator state and an arrangement, it changes the arrangement
in place and counts its visits to each level.
"""


@lean_kernel
def level_of(tilt: Tilt, score: float) -> int:
    """Levels are narrowest near the median, where the probability falls fastest."""
    top = len(tilt.favour) - 1
    if score >= tilt.target:
        return top
    if score <= tilt.low:
        return 0
    height = math.sqrt((score - tilt.low) / (tilt.target - tilt.low))
    return min(1 + int((top - 1) * height), top - 1)


@lean_kernel
def accepts(tilt: Tilt, old: int, new: int, reverse_odds: float, state: Array) -> bool:
    """The Metropolis-Hastings rule, for a move between two levels."""
    odds = tilt.favour[new] * reverse_odds / tilt.favour[old]
    return bool(odds >= 1 or uniform(state) < odds)


def tilted_tail(
    sampled: Sampled,
    placement: Placement,
    chain: Chain,
    state: Array,
    *,
    swap_cost: float,
    rough_below: float,
    mixing: int = 8,
    with_trial: bool = False,
) -> Sampled:
    """Improve the tail of `sampled`, which few draws reached, unless that would take too long.

    `swap_cost` is in look-ups. A p below `rough_below` is found only to about a factor of 2.
    Only a round `mixing` times as long as the first is trusted. `with_trial` first looks
    whether p is far below the smallest that is given, which is quicker than following it there.
    """
    draws = sampled.draws
    effort = min(max(len(draws) / 1000, 1), 50)
    swaps = _FIRST_SWEEPS * max(len(placement.observed), _FEWEST_ITEMS)
    least = _FEWEST_ROUNDS * _CHAINS * swaps * swap_cost
    if least > effort * _LARGEST_BUDGET or len(draws) < FEWEST_DRAWS:
        return sampled
    left = budget = max(effort * _BUDGET, least) / (_CHAINS * swap_cost)
    is_small = len(placement.items.order) <= LARGE_NETWORK
    precise = _ERROR_ON_SMALL if is_small else _ERROR_ON_LARGE
    # A shorter round can look steady and precise only because its chains have not yet mixed.
    long_enough = mixing * swaps

    tilt = Tilt(float(np.median(draws)), sampled.observed - sampled.tie, np.ones(_LEVELS))
    # The observed arrangement is itself one of those possible.
    least_p = math.exp(-placement.log_arrangements)
    if with_trial and _is_out_of_reach(tilt, placement, chain, swaps, ~state):
        return sampled._replace(tail=bound(least_p))
    above = _from_the_top(np.bincount(_levels_of(tilt, draws), minlength=_LEVELS))
    tilt.favour[:] = (len(draws) + 1) / (above + 1)
    arrangements, pooled = placement.draw(state, _CHAINS), np.zeros((_CHAINS, _LEVELS))
    is_last = False
    with step("Following the tail") as progress:
        while True:
            arrangements[:_CHAINS_FROM_OBSERVED] = placement.observed
            visits = np.array([chain(tilt, swaps, state, each) for each in arrangements])
            # The observation itself counts, so that p is never 0.
            visits[:_CHAINS_FROM_OBSERVED, -1] += 1
            mass, left = visits / tilt.favour, left - swaps
            change = mass[:, -1].sum() / mass.sum() * tilt.favour[-1]
            is_falling = change <= 1 / _STEADY
            is_steady = not is_falling and change < _STEADY and swaps >= long_enough
            # Long, steady rounds add up. Any other round starts the estimate afresh.
            if not is_steady:
                pooled[:] = 0
            estimate = pooled + mass * (swaps / mass.sum())
            if is_steady:
                pooled = estimate
            above = _from_the_top(estimate.sum(axis=0))
            p = float(above[-1] / above[0])
            wanted = (precise if p > rough_below else _ROUGH_ERROR) / effort**0.5
            if p < _CLEARLY_BELOW or is_last or (is_steady and _error(estimate) < wanted):
                break
            tilt.favour[:] = above[0] / above
            swaps *= 1 if is_falling else 2
            if is_last := left < 3 * swaps:
                swaps = max(int(left), swaps)
            progress(int(budget - left), int(budget))
    p = max(p, least_p)
    # While the estimate is still falling, all that is known is that the truth is smaller.
    tail = bound(p) if is_falling else Tail(p, "tilted", _error(estimate)).bounded()
    return sampled._replace(tail=tail)


def _is_out_of_reach(
    tilt: Tilt, placement: Placement, chain: Chain, swaps: int, state: Array
) -> bool:
    """Whether the chains stay low under a favour that outweighs the smallest p a hundred times.

    The log of this favour rises evenly with the level. If −log p rises as any power of the level
    from 1 up, chains settle in the lower half only if p is below 1e-13. A tail that rises more
    slowly comes from a tight complex, and holds the chains that start in it.
    """
    heights = np.linspace(0, 1, _LEVELS)
    tilt = tilt._replace(favour=_TRIAL_FAVOUR**heights)
    arrangements = placement.draw(state, _TRIAL_CHAINS)
    arrangements[:_CHAINS_FROM_OBSERVED] = placement.observed
    for length, low in _TRIAL_ROUNDS:
        visits = np.array([chain(tilt, length * swaps, state, each) for each in arrangements])
        highest = (visits * heights).sum(axis=1).max() / (length * swaps)
        if not low <= highest <= _NEAR_THE_TOP:
            return bool(highest < low)
    return False


@kernel
def _levels_of(tilt: Tilt, scores: Floats) -> Integers:
    return np.array([level_of(tilt, score) for score in scores])


def _from_the_top(by_level: Array) -> Array:
    return np.cumsum(by_level[::-1])[::-1]


def _error(mass: Floats) -> float:
    """The standard error of log10 p, by a jackknife over the chains."""
    top, total = mass[:, -1], mass.sum(axis=1)
    others = 1 - np.eye(len(mass))
    return float(np.log10((others @ top) / (others @ total)).std() * math.sqrt(len(mass) - 1))
