"""Weights as items that change places within strata, for any statistic that can follow a swap.

An arrangement is a row with each item's position, as a set is in `set_kernels`.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from .._compute import kernel, lean_kernel
from .._types import Array, Floats, Integers
from .nulls import Shuffle


class Items(NamedTuple):
    """What a compiled swap needs to know."""

    order: Integers
    """The node at each position."""
    values: Floats
    lows: Integers
    highs: Integers
    turns: Floats
    """Each item's chance of being the one to move, accumulated."""


@dataclass(frozen=True, eq=False)
class Placement:
    items: Items
    observed: Integers

    @classmethod
    def of(cls, null: Shuffle, weights: Floats, degree: Array | None = None) -> "Placement":
        """Every weight that is not 0 is an item. With `degree`, strata of hubs get fewer turns."""
        order, bounds = null.layout
        observed = np.flatnonzero(weights[order])
        values, strata = weights[order[observed]], null.strata[order[observed]]
        # A heavy weight decides much of the statistic, so it gets more turns.
        turns = values**2 / np.mean(values**2) + 1
        if degree is not None:
            turns /= np.sqrt(null.means(degree)[order[observed]] + 4)
        turns = np.cumsum(turns)
        items = Items(order, values, bounds[strata], bounds[strata + 1], turns / turns[-1])
        return cls(items, observed)

    def draw(self, state: Array, number: int) -> Integers:
        return draw_sets(len(self.items.order), self.items.lows, self.items.highs, state, number)

    @property
    def log_arrangements(self) -> float:
        """The log of how many differ from one another."""
        _, values, lows, highs, _ = self.items
        _, first, held = np.unique(lows, return_index=True, return_counts=True)
        room = (highs - lows)[first]
        alike = np.unique(lows + 1j * values, return_counts=True)[1]
        return _log_factorials(room) - _log_factorials(room - held) - _log_factorials(alike)

    def every_set(self) -> Integers:
        """All arrangements of items that are alike."""
        lows, first, held = np.unique(self.items.lows, return_index=True, return_counts=True)
        choices = [
            np.array(list(itertools.combinations(range(low, high), number)))
            for low, high, number in zip(lows, self.items.highs[first], held, strict=True)
        ]
        sizes = [len(each) for each in choices]
        picks, columns = np.arange(math.prod(sizes)), []
        for each in choices:
            picks, pick = np.divmod(picks, len(each))
            columns.append(each[pick])
        return np.hstack(columns)


def _log_factorials(numbers: Integers) -> float:
    return math.fsum(map(math.lgamma, (numbers + 1).tolist()))


@lean_kernel
def propose(items: Items, state: Array) -> tuple[int, int]:
    """An item, and a position in its stratum to go to. A swap is as likely as its reverse."""
    item = count_up_to(items.turns, uniform(state))
    return item, items.lows[item] + int(uniform(state) * (items.highs[item] - items.lows[item]))


# For each member of a set, where its stratum starts and ends among the positions.
Slots = tuple[Integers, Integers]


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
    """How many are at most `limit`. Bisects without branches, which random limits would defeat."""
    found, n = 0, len(ascending)
    for bit in range(63 - leading_zeros(n), -1, -1):
        further = found + (1 << bit)
        found += int((further <= n) & (ascending[np.uint64(min(further, n) - 1)] <= limit)) << bit
    return found


@kernel
def draw_sets(n: int, lows: Integers, highs: Integers, state: Array, number: int) -> Integers:
    """Independent random sets of the `n` positions, each in random order within a stratum."""
    size = len(lows)
    deck, sets = np.arange(n), np.empty((number, size), dtype=np.int64)
    for draw in range(number):
        dealt = 0
        for slot in range(size):
            dealt = dealt + 1 if slot and lows[slot] == lows[slot - 1] else lows[slot]
            pick = dealt + int(uniform(state) * (highs[slot] - dealt))
            deck[dealt], deck[pick] = deck[pick], deck[dealt]
            sets[draw, slot] = deck[dealt]
    return sets


@kernel
def set_scores(matrix: Array, linear: Integers, pair_weight: int, sets: Integers) -> Integers:
    """Of rows of nodes. All sets that hold a node take their turn while its row is in the cache."""
    number, size = sets.shape
    ends = np.zeros(len(matrix) + 1, dtype=np.int64)
    for member in sets.flat:
        ends[member + 1] += 1
    for node in range(len(matrix)):
        ends[node + 1] += ends[node]
    holders = np.empty(sets.size, dtype=np.uint32)
    for index in range(number):
        for node in sets[index]:
            holders[ends[node]] = index
            ends[node] += 1

    earlier, n_earlier = np.empty(sets.shape, dtype=np.uint32), np.zeros(number, dtype=np.uint64)
    scores = np.zeros(number, dtype=np.int64)
    for node in range(len(matrix)):
        row = matrix[node]
        for index in holders[ends[node - 1] if node else 0 : ends[node]]:
            pairs = np.int64(0)
            for other in range(n_earlier[index]):
                pairs += np.int64(row[earlier[index, other]])
            scores[index] += size * linear[node] - pair_weight * pairs
            earlier[index, n_earlier[index]] = node
            n_earlier[index] += 1
    return scores


@kernel
def count_reaching(
    matrix: Array,
    linear: Integers,
    pair_weight: int,
    order: Integers,
    lows: Integers,
    highs: Integers,
    target: int,
) -> int:
    """Of all possible sets, how many score at least `target`."""
    size = len(lows)
    positions, partial = np.empty(size, dtype=np.int64), np.zeros(size + 1, dtype=np.int64)
    last = np.empty(size, dtype=np.int64)  # leaves room for the stratum's later slots
    for slot in range(size - 1, -1, -1):
        shared = slot + 1 < size and lows[slot + 1] == lows[slot]
        last[slot] = (last[slot + 1] if shared else highs[slot]) - 1
    reaching, slot = 0, 0
    positions[0] = lows[0] - 1
    while slot >= 0:
        positions[slot] += 1
        if positions[slot] > last[slot]:
            slot -= 1
            continue
        node, pairs = order[positions[slot]], np.int64(0)
        for earlier in range(slot):
            pairs += np.int64(matrix[order[positions[earlier]], node])
        partial[slot + 1] = partial[slot] + size * linear[node] - pair_weight * pairs
        if slot + 1 == size:
            reaching += partial[size] >= target
        else:
            slot += 1
            positions[slot] = max(positions[slot - 1], lows[slot] - 1)
    return reaching
