"""AUK or Compactness against both nulls, for any number of sets or weights on one network."""

import math
import sys
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._compute import blocks, kernel, threaded
from .._progress import counted
from .._types import Array, Floats, Integers
from .form import Moments, QuadraticForm, weighted_pair_sums
from .nulls import Null, Nulls, Shuffle, moved_to
from .placement import Items, Placement, propose
from .tail import LARGE_NETWORK, SMALLEST_P, Sampled, sample, stream, too_few
from .tilted import Tilt, accepts, level_of, tilted_tail

# Every possible set is scored if those sets have at most this many members in all.
_MOST_ENUMERATED = 5e6
# Sampling is kept if at least this many draws reach the observed value. Graded draws cost more.
_ENOUGH_SETS, _ENOUGH_GRADED = 25, 10
_DRAWS_AT_ONCE, _LOOKUPS_AT_ONCE = 500, 10**9
_ROWS_AT_ONCE = 512
# Sets are dealt this many at a time. Another number would change every sampled p under a seed.
_SETS_A_DECK = 125
_GUIDE_TILTS, _GUIDE_LEVELS, _LARGEST_GUIDED = 12, 1000, 500
# If fewer than this share of the nodes have a weight, look-ups are faster than a matrix product.
_SPARSE_SHARE = 0.1
# Single-precision products are accurate to about this share of the null's standard deviation.
_TIE_MARGIN = 1e-4
# Double precision is used if that deviation is below this share of the terms that were summed.
_NARROW_NULL = 5e-3


class Outcome(NamedTuple):
    """Values are on the scale of the form F."""

    mean: float
    sd: float
    uniform: Sampled
    matched: Sampled

    @property
    def z(self) -> float:
        return (self.uniform.observed - self.mean) / self.sd if self.sd else math.nan

    def columns(self, statistic: str, scale: float) -> dict[str, Any]:
        """The result columns, for a statistic that is F times `scale`."""
        sign = math.copysign(1, scale)
        return {
            statistic: self.uniform.observed * scale,
            "null_mean": self.mean * scale,
            "null_sd": self.sd * abs(scale),
            "z": sign * self.z,
            "p_z": max(math.erfc(self.z / math.sqrt(2)) / 2, sys.float_info.min),
            **self.uniform.tail.columns("p"),
            **self.matched.tail.columns("p_matched"),
            "z_matched": sign * (self.z if self.matched is self.uniform else self.matched.z),
        }


NOT_TESTED = Outcome(math.nan, math.nan, Sampled(math.nan), Sampled(math.nan))


class PermutationTest:
    """Safe to use from many threads. No answer depends on what was asked before."""

    def __init__(self, form: QuadraticForm, nulls: Nulls, threads: int | None) -> None:
        self.form, self.nulls = form, nulls
        self._moments = Moments(form, nulls.measured, threads)
        self._nulls: list[Null] = [Shuffle(nulls.all_strata[0])]
        if nulls.is_matched or nulls.kind == "rotate":
            self._nulls.append(nulls.null)

    def test_set(
        self, members: Integers, *, keep_draws: bool = False, threads: int | None = 1
    ) -> Outcome:
        """`keep_draws` makes all the draws, even once p is settled. It does not change p."""
        weights = np.bincount(members, minlength=len(self.nulls.measured)).astype(np.float64)

        def against(null: Null) -> Sampled:
            if isinstance(null, Shuffle):
                return self._of_set(weights, null, keep_draws)
            return self._of_weights(weights, null, threads)

        found = list(threaded(against, self._nulls, threads))
        return self._outcome(self._moments.of_set(len(members)), found)

    def test_weights(self, weights: Floats, threads: int | None) -> Outcome:
        found = [self._of_weights(weights, null, threads) for null in self._nulls]
        return self._outcome(self._moments.of_weights(weights[self.nulls.measured]), found)

    def _of_set(self, weights: Floats, null: Shuffle, keep_draws: bool) -> Sampled:
        form, permutations, members = self.form, self.nulls.permutations, np.flatnonzero(weights)
        observed = float(form.of_score(form.set_scores(members[None]))[0])
        if not permutations:
            return Sampled(observed)
        placement, size = Placement.of(null, weights), len(members)
        state = stream(self.nulls.seed, "sample", members, *placement.items[2:4])
        tie = float(form.of_score(form.tie_margin(size) + 0.5))

        def scores(arrangements: Integers) -> Floats:
            return form.of_score(form.set_scores(placement.items.order[arrangements]))

        def draw(block: slice) -> Floats:
            parts = blocks(block.stop - block.start, _SETS_A_DECK)
            return scores(np.vstack([placement.draw(state, p.stop - p.start) for p in parts]))

        at_once = _SETS_A_DECK * min(max(_LOOKUPS_AT_ONCE // (_SETS_A_DECK * size**2), 1), 8)
        # One thread, because each block of draws goes on from the state that the last one left.
        found = sample(draw, observed, tie, permutations, at_once, 1, stop_early=not keep_draws)
        if (every := placement.every_set(_MOST_ENUMERATED / size)) is not None:
            return found.exact(scores(every))
        if not too_few(found.reached, permutations, _ENOUGH_SETS):
            return found
        return self._far_tail(found, weights, placement, state)

    def _of_weights(self, weights: Floats, null: Null, threads: int | None) -> Sampled:
        form, permutations = self.form, self.nulls.permutations
        observed = form.of_weights(weights)
        if not permutations:
            return Sampled(observed)
        state = stream(self.nulls.seed, "weights", weights, null.strata)
        rng = np.random.default_rng(int(state[0]))
        sparse = np.count_nonzero(weights) < _SPARSE_SHARE * len(weights) or len(weights) < 200

        def draw(number: int) -> Floats:
            if not isinstance(null, Shuffle):
                moved = null.draws_about_means(weights, number, rng)
                return _by_product(form, np.vstack(list(moved)), threads)
            destinations = null.destinations(number, rng)
            if sparse:
                return _by_lookup(form, weights, destinations, threads)
            return _by_product(form, moved_to(destinations, weights), threads)

        parts = blocks(permutations, _DRAWS_AT_ONCE)
        values = np.concatenate(
            [draw(part.stop - part.start) for part in counted("Drawing weights", parts, len(parts))]
        )
        tie = max(_TIE_MARGIN * values.std(), 1e-12 * weights.sum() ** 2 / form.unit)
        found = Sampled(observed, draws=values, tie=tie).counted(permutations)
        if isinstance(null, Shuffle) and too_few(found.reached, permutations, _ENOUGH_GRADED):
            return self._far_tail(found, weights, Placement.of(null, weights), state)
        return found

    def _far_tail(
        self, found: Sampled, weights: Floats, placement: Placement, state: Array
    ) -> Sampled:
        matrix, linear = self.form.matrix, weights.mean() * self.form.linear
        # A swap reads two entries an item, and each costs about a quarter of a sparse look-up.
        cost = len(placement.observed) / 2 + 20
        guide = _guide_to_observed(matrix, linear, placement)
        guide = guide or _Guide(np.zeros(len(linear)), np.zeros(1))
        chain = partial(_run_chain, matrix, linear, placement.items, guide)
        # These blind swaps mix more slowly than those of S. A small network can afford more.
        mixing = 32 if len(placement.items.order) <= LARGE_NETWORK else 8
        return tilted_tail(
            found, placement, chain, state, swap_cost=cost, rough_below=1e-9, mixing=mixing
        )

    def _outcome(self, moments: tuple[float, float], found: list[Sampled]) -> Outcome:
        untested = self.nulls.matched is None and len(found) == 1
        return Outcome(*moments, found[0], Sampled(found[0].observed) if untested else found[-1])


class _Guide(NamedTuple):
    """A second way for the chains to climb, whose favour is added to the tilt's.

    Random sets raise F by taking in hubs. That path never leads to a module on the network's edge,
    which may hold most of the tail. The guide favours sets that lie near the observed one.
    """

    heights: Floats
    """By node. Their sum over a set, rounded down, is its place in `favour`."""
    favour: Floats


def _guide_to_observed(matrix: Array, linear: Floats, placement: Placement) -> _Guide | None:
    """An equal mixture of exponential tilts along the gradient of F. Only a set has one."""
    from .linear import TiltedSets

    items, size = placement.items, len(placement.observed)
    if (items.values != 1).any() or not 1 < size <= _LARGEST_GUIDED:
        return None
    members = items.order[placement.observed]
    apart = matrix[members].sum(axis=0, dtype=np.float64)
    apart[members] *= size / (size - 1)  # a member's distance from itself does not count
    gradient = linear - 2 * apart
    positions = np.arange(len(items.order))
    strata = np.searchsorted(np.union1d(items.lows, items.highs), positions, side="right")
    sets = TiltedSets(gradient[items.order], np.isin(positions, placement.observed), strata)
    if sets.spread == 0:
        return None
    gradient /= sets.spread
    low = gradient[items.order].min()
    sums = np.linspace(size * low, gradient[members].sum(), _GUIDE_LEVELS)
    if sums[-1] <= sums[0]:
        return None
    thetas = np.linspace(0, sets.tilt_for(sums[-1])[0], _GUIDE_TILTS + 1)[1:]
    logs = np.outer(sums, thetas) - [sets.log_mean(theta) for theta in thetas]
    favour = np.exp(np.minimum(logs, -math.log(SMALLEST_P) * 2)).sum(axis=1)
    return _Guide((gradient - low) / (sums[1] - sums[0]), favour)


@kernel
def _run_chain(
    matrix: Array,
    linear: Floats,
    items: Items,
    guide: _Guide,
    tilt: Tilt,
    swaps: int,
    state: Array,
    positions: Integers,
) -> Floats:
    """Change an arrangement by tilted swaps, and count its visits to each level of F.

    A visit counts only for the tilt's share of the favour, which undoes the guide.
    """
    nodes, values = items.order[positions], items.values
    is_set = (values == 1).all()
    item_at = np.zeros(len(items.order), dtype=np.int32)  # counted from 1, and 0 if empty
    item_at[positions] = np.arange(1, len(positions) + 1)
    pairs = weighted_pair_sums(matrix, nodes.reshape(1, -1), values)[0]
    score = (linear[nodes] * values).sum() - pairs
    level, visits = level_of(tilt, score), np.zeros(len(tilt.favour))
    height, highest = guide.heights[nodes].sum(), len(guide.favour) - 1
    share = 1 / (1 + guide.favour[min(int(height), highest)] / tilt.favour[level])
    for _ in range(swaps):
        visits[level] += share
        item, there = propose(items, state)
        here, other = positions[item], item_at[there] - 1
        moved = values[item] - (values[other] if other >= 0 else 0.0)
        source, goal = nodes[item], items.order[there]
        leaving, reaching = matrix[source], matrix[goal]
        farther = -moved * leaving[goal]
        if is_set:  # whole numbers add several times faster
            steps = np.int64(0)
            for node in nodes:
                steps += np.int64(reaching[np.uint64(node)]) - np.int64(leaving[np.uint64(node)])
            farther += steps
        else:
            for each, node in enumerate(nodes):
                change = float(reaching[np.uint64(node)]) - leaving[np.uint64(node)]
                farther += values[each] * change
        proposed = score + moved * (linear[goal] - linear[source] - 2 * farther)
        new_level = level_of(tilt, proposed)
        new_height = height + moved * (guide.heights[goal] - guide.heights[source])
        new_share = 1 / (1 + guide.favour[min(int(new_height), highest)] / tilt.favour[new_level])
        if accepts(tilt, level, new_level, share / new_share, state):
            score, level, height, share = proposed, new_level, new_height, new_share
            if other >= 0:
                positions[other], nodes[other] = here, source
            item_at[here], item_at[there] = other + 1, item + 1
            positions[item], nodes[item] = there, goal
    return visits


def _by_lookup(
    form: QuadraticForm, weights: Floats, destinations: Integers, threads: int | None
) -> Floats:
    support = np.flatnonzero(weights)
    placements = np.ascontiguousarray(destinations[:, support], dtype=np.int64)
    pairs = threaded(
        lambda part: weighted_pair_sums(form.matrix, placements[part], weights[support]),
        blocks(len(placements), 50),
        threads,
    )
    central = (form.linear[placements] * weights[support]).sum(axis=1)
    return np.asarray(weights.mean() * central - np.concatenate(list(pairs)))


def _by_product(form: QuadraticForm, rows: Floats, threads: int | None) -> Floats:
    """With y = p − p̄, F = −p̄ · yᵀR − yᵀMy. These terms are small enough for single precision."""
    means = rows.mean(axis=1)
    rows -= means[:, None]
    central = -means * np.einsum("ij,j->i", rows, form.linear.astype(np.float64))
    quadratic = _quadratic(form, np.ascontiguousarray(rows.T, dtype=np.float32), threads)
    terms = np.abs(quadratic).max() + (rows[0] ** 2).sum() / form.unit
    if (central - quadratic).std() < _NARROW_NULL * terms:
        quadratic = _quadratic(form, np.ascontiguousarray(rows.T), threads)
    return np.asarray(central - quadratic)


def _quadratic(form: QuadraticForm, shuffled: Array, threads: int | None) -> Floats:
    """yᵀMy for each column y, in their own precision."""
    from threadpoolctl import threadpool_limits

    n = len(shuffled)
    # Since y sums to 0, taking a constant off M leaves yᵀMy as it is, with less rounding error.
    level = shuffled.dtype.type(round(form.linear.mean() / n))

    def strip(rows: slice) -> Array:
        """These rows' share, from the diagonal block and twice the blocks before it."""
        product = np.zeros_like(shuffled[rows])
        for columns in blocks(rows.start, 4 * _ROWS_AT_ONCE):
            product += (form.matrix[rows, columns] - level) @ shuffled[columns]
        product = 2 * product + (form.matrix[rows, rows] - level) @ shuffled[rows]
        return np.asarray((product * shuffled[rows]).sum(axis=0, dtype=np.float64))

    # BLAS rounds differently on different numbers of threads, so it gets only one.
    with threadpool_limits(1, user_api="blas"):
        return np.asarray(sum(threaded(strip, blocks(n, _ROWS_AT_ONCE), threads)))
