"""AUK or Compactness against both nulls, for any number of sets or weights on one network."""

import math
import sys
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._compute import blocks, kernel, threaded
from .._progress import counted
from .._types import Array, Floats, Integers
from ..tails.set_null import LARGEST_FOR_A_LADDER, SetNull
from .form import Moments, QuadraticForm, weighted_pair_sums
from .nulls import Null, Nulls, Shuffle
from .placement import Items, Placement, propose
from .tail import Sampled, stream, too_few
from .tilted import Tilt, accepts, level_of, wandering_tail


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
        self._for_sets = {
            null: SetNull(form, null.strata, nulls.permutations, nulls.seed)
            for null in self._nulls
            if isinstance(null, Shuffle)
        }

    def test_set(
        self, members: Integers, *, keep_draws: bool = False, threads: int | None = 1
    ) -> Outcome:
        form, members = self.form, np.array(members, dtype=np.int64)
        observed = float(form.of_score(form.set_score(members)))

        def against(null: Null) -> Sampled:
            if not self.nulls.permutations:
                return Sampled(observed)
            weights = np.bincount(members, minlength=len(null.strata)).astype(np.float64)
            if not isinstance(null, Shuffle):
                return self._of_weights(weights, null, threads)
            tail, scores = self._for_sets[null].tail(members, keep_draws=keep_draws)
            tie = float(form.of_score(form.tie_margin(len(members)) + 0.5))
            found = Sampled(observed, tail, form.of_score(scores), tie)
            if len(members) <= LARGEST_FOR_A_LADDER or tail.method == "exact":
                return found
            state = stream(self.nulls.seed, "large set", members, null.strata)
            return with_far_tail(found, form, weights, null, state)

        found = list(threaded(against, self._nulls, threads))
        return self._outcome(self._moments.of_set(len(members)), found)

    def test_weights(self, weights: Floats, threads: int | None) -> Outcome:
        found = [self._of_weights(weights, null, threads) for null in self._nulls]
        return self._outcome(self._moments.of_weights(weights[self.nulls.measured]), found)

    def _of_weights(self, weights: Floats, null: Null, threads: int | None) -> Sampled:
        permutations, seed = self.nulls.permutations, self.nulls.seed
        if not permutations:
            return Sampled(self.form.of_weights(weights))
        return weight_tail(self.form, weights, null, permutations, seed, threads)

    def _outcome(self, moments: tuple[float, float], found: list[Sampled]) -> Outcome:
        untested = self.nulls.matched is None and len(found) == 1
        return Outcome(*moments, found[0], Sampled(found[0].observed) if untested else found[-1])


_WANTED_HITS = 10
_DRAWS_AT_ONCE = 500
_BLOCK = 512
# With fewer positive weights than this share of the nodes, look-ups beat a matrix product.
_SPARSE_SHARE = 0.1
# Single-precision products are good to about this share of the null's spread,
_TIE_MARGIN = 1e-4
# unless that spread is below this share of the terms summed.
_NARROW_NULL = 5e-3


def weight_tail(
    form: QuadraticForm,
    weights: Floats,
    null: Null,
    permutations: int,
    seed: int,
    threads: int | None,
) -> Sampled:
    """The chance that weights moved by the null reach the observed F."""
    state = stream(seed, "weights", weights, null.strata)
    rng = np.random.default_rng(int(state[0]))
    sparse = np.count_nonzero(weights) < _SPARSE_SHARE * len(weights) or len(weights) < 200

    def draw(number: int) -> Floats:
        if not isinstance(null, Shuffle):
            moved = np.vstack(list(null.draws_about_means(weights, number, rng)))
            return _by_product(form, moved, threads)
        destinations = null.destinations(number, rng)
        if sparse:
            return _by_lookup(form, weights, destinations, threads)
        moved = np.empty(destinations.shape)
        np.put_along_axis(moved, destinations, weights[None], axis=1)
        return _by_product(form, moved, threads)

    parts = blocks(permutations, _DRAWS_AT_ONCE)
    values = np.concatenate(
        [draw(part.stop - part.start) for part in counted("Drawing weights", parts, len(parts))]
    )
    rounding = 1e-12 * weights.sum() ** 2 / form.unit
    tie = max(_TIE_MARGIN * values.std(), rounding)
    found = Sampled(form.of_weights(weights), draws=values, tie=tie).counted(permutations)
    return with_far_tail(found, form, weights, null, state) if isinstance(null, Shuffle) else found


def with_far_tail(
    found: Sampled, form: QuadraticForm, weights: Floats, null: Shuffle, state: Array
) -> Sampled:
    """By tilted swaps, if few of the draws reached."""
    if not too_few(found.reached, len(found.draws), _WANTED_HITS):
        return found
    placement = Placement.of(null, weights)
    moves = partial(_wander, form.matrix, weights.mean() * form.linear, placement.items)
    # Two rows are read for a swap, at about a quarter of the cost of a sparse look-up each.
    return wandering_tail(found, placement, moves, len(placement.observed) / 2 + 20, state)


@kernel
def _wander(
    matrix: Array,
    linear: Floats,
    items: Items,
    tilt: Tilt,
    swaps: int,
    state: Array,
    positions: Integers,
) -> Integers:
    """Change an arrangement by tilted swaps, and count its visits to each level of F."""
    nodes, values = items.order[positions], items.values
    item_at = np.zeros(len(items.order), dtype=np.int32)
    item_at[positions] = np.arange(1, len(positions) + 1)
    pairs = weighted_pair_sums(matrix, nodes.reshape(1, -1), values)[0]
    score = (linear[nodes] * values).sum() - pairs
    level, visits = level_of(tilt, score), np.zeros(len(tilt.favour), dtype=np.int64)
    for _ in range(swaps):
        visits[level] += 1
        item, there = propose(items, state)
        here, other = positions[item], item_at[there] - 1
        moved = values[item] - (values[other] if other >= 0 else 0.0)
        source, goal = nodes[item], items.order[there]
        leaving, reaching = matrix[source], matrix[goal]
        farther = -moved * leaving[goal]
        for each, node in enumerate(nodes):
            farther += values[each] * (float(reaching[np.uint64(node)]) - leaving[np.uint64(node)])
        proposed = score + moved * (linear[goal] - linear[source] - 2 * farther)
        if accepts(tilt, level, level_of(tilt, proposed), 1.0, state):
            score, level = proposed, level_of(tilt, proposed)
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
    """With y = p − p̄ and R the row sums, F = −p̄ · yᵀR − yᵀMy: small terms, fit for float32."""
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
    # Taking a constant off M leaves yᵀMy as it is, since y sums to 0, and spares the digits.
    level = shuffled.dtype.type(round(form.linear.mean() / n))

    def strip(rows: slice) -> Array:
        """These rows' share, from the diagonal block and twice the blocks before it."""
        product = np.zeros_like(shuffled[rows])
        for columns in blocks(rows.start, 4 * _BLOCK):
            product += (form.matrix[rows, columns] - level) @ shuffled[columns]
        product = 2 * product + (form.matrix[rows, rows] - level) @ shuffled[rows]
        return np.asarray((product * shuffled[rows]).sum(axis=0, dtype=np.float64))

    # BLAS rounds differently on more threads, so ours are the only ones.
    with threadpool_limits(1, user_api="blas"):
        return np.asarray(sum(threaded(strip, blocks(n, _BLOCK), threads)))
