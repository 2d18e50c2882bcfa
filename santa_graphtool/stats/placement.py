"""Shuffles in the form that compiled code needs.

The measured nodes are listed stratum by stratum, and a *position* is a place in that list. Each
weight that is not 0 is an *item*, which may take any position in its own stratum. An *arrangement*
is a row that gives each item's position.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from .._compute import kernel, lean_kernel
from .._types import Array, Floats, Integers

if TYPE_CHECKING:
    from .nulls import Shuffle


class Items(NamedTuple):
    """The items of one stratum are next to each other."""

    order: Integers
    """The node at each position."""
    values: Floats
    lows: Integers
    highs: Integers
    """Each item's stratum runs from its position in `lows` to just before that in `highs`."""
    turns: Floats
    """The cumulative chances with which items are chosen to move."""


@dataclass(frozen=True, eq=False)
class Placement:
    """The items, and the arrangement that was observed."""

    items: Items
    observed: Integers

    @classmethod
    def of(cls, null: "Shuffle", weights: Floats, degrees: Floats | None = None) -> "Placement":
        """Give each stratum's mean degree if moving a hub is slow. Hubs then move less often."""
        order, bounds = null.layout
        observed = np.flatnonzero(weights[order] != 0)
        values, strata = weights[order[observed]], null.strata[order[observed]]
        # A heavy weight decides much of the statistic, so it moves more often.
        turns = values**2 / np.mean(values**2) + 1
        if degrees is not None:
            turns /= np.sqrt(degrees[strata] + 4)
        turns = np.cumsum(turns)
        items = Items(order, values, bounds[strata], bounds[strata + 1], turns / turns[-1])
        return cls(items, observed)

    def draw(self, state: Array, number: int) -> Integers:
        """Independent random arrangements."""
        return _draw(len(self.items.order), self.items.lows, self.items.highs, state, number)

    @cached_property
    def log_arrangements(self) -> float:
        """The log of the number of arrangements. Exchanging equal weights makes no new one."""
        _, values, lows, highs, _ = self.items
        _, first, held = np.unique(lows, return_index=True, return_counts=True)
        room = (highs - lows)[first]
        alike = np.unique(lows + 1j * values, return_counts=True)[1]
        return _log_factorials(room) - _log_factorials(room - held) - _log_factorials(alike)

    def every_set(self, most: float) -> Integers | None:
        """All arrangements, if the items are equal and there are at most `most`."""
        log_number = self.log_arrangements
        if np.ptp(self.items.values) or log_number > math.log(most):
            return None
        return _enumerate(self.items.lows, self.items.highs, round(math.exp(log_number)))


def _log_factorials(numbers: Integers) -> float:
    return math.fsum(map(math.lgamma, (numbers + 1).tolist()))


def state_from(rng: np.random.Generator) -> Array:
    """A state for `uniform`."""
    return rng.integers(2**63, size=1, dtype=np.uint64)


@lean_kernel
def uniform(state: Array) -> float:
    """The next number in [0, 1) from SplitMix64, whose stream no library release can change."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@lean_kernel
def count_up_to(ascending: Array, limit: float) -> int:
    """How many are at most `limit`.

    `np.searchsorted` branches at each step, and with random limits the processor mispredicts half.
    """
    found, n = 0, len(ascending)
    for bit in range(63 - leading_zeros(n), -1, -1):
        further = found + (1 << bit)
        found += int((further <= n) & (ascending[np.uint64(min(further, n) - 1)] <= limit)) << bit
    return found


@lean_kernel
def propose(items: Items, state: Array) -> tuple[int, int]:
    """An item, and a position in its stratum to go to. A swap is as likely as its reverse."""
    item = count_up_to(items.turns, uniform(state))
    return item, items.lows[item] + int(uniform(state) * (items.highs[item] - items.lows[item]))


@kernel
def _draw(n: int, lows: Integers, highs: Integers, state: Array, number: int) -> Integers:
    """By a partial Fisher-Yates shuffle of each stratum's part of the `n` positions."""
    deck, arrangements = np.arange(n), np.empty((number, len(lows)), dtype=np.int64)
    for draw in range(number):
        dealt = 0
        for item in range(len(lows)):
            dealt = dealt + 1 if item and lows[item] == lows[item - 1] else lows[item]
            pick = dealt + int(uniform(state) * (highs[item] - dealt))
            deck[dealt], deck[pick] = deck[pick], deck[dealt]
            arrangements[draw, item] = deck[dealt]
    return arrangements


@kernel
def _enumerate(lows: Integers, highs: Integers, number: int) -> Integers:
    """The `number` arrangements whose positions ascend, in lexicographic order."""
    size = len(lows)
    last = highs - 1  # an item must leave room for the later items of its stratum
    for item in range(size - 2, -1, -1):
        last[item] = min(last[item], last[item + 1] - 1)
    arrangements, current = np.empty((number, size), dtype=np.int64), lows.copy()
    advanced = 0
    for row in range(number):
        for item in range(size):
            if item > advanced:
                current[item] = max(current[item - 1] + 1, lows[item])
            arrangements[row, item] = current[item]
        advanced = size - 1
        while advanced and current[advanced] == last[advanced]:
            advanced -= 1
        current[advanced] += 1
    return arrangements
