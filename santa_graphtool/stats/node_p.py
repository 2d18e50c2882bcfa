"""Each node's p-value: how often it scores as high once the null has moved the other weights."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from .._compute import blocks, threaded
from .._progress import counted
from .._types import Floats, Integers, Progress
from .nulls import Null, Shuffle
from .scores import Combined, Degree, Score, learnt_weights, root_sums, row_blocks, shares
from .tail import NOT_SAMPLED, Tail

# A linear tail costs the same at any depth, so it is floored only to keep it above 0.
SMALLEST_P = 1e-300

# Draws are held this many cells at a time.
_SHUFFLE_CELLS = 2**24
# Sampling is too coarse for a node that fewer shuffles than this reach.
_ENOUGH_SHUFFLES = 5
_SPARSE_SHARE = 0.03
# Rows fuller than this, as on STRING, are multiplied faster as an array.
_FULL_SHARE = 0.2
_FEWEST_ROWS = 64


def node_p_values(
    score: Score,
    weights: Floats,
    null: Null,
    positions: Integers,
    *,
    permutations: int,
    seed: int,
    threads: int | None,
    progress: Progress,
) -> list[Tail]:
    """For each node at `positions`. Any null is sampled, and a shuffle has a far tail too."""
    if not permutations or isinstance(score, Degree):
        return [Tail(1.0, "exact", 0.0) if permutations else NOT_SAMPLED] * len(positions)
    test = _NodeTest(score, weights, null, seed)
    if isinstance(score, Combined):
        test = _LearningTest(score, weights, null, seed, threads)
    batches = blocks(permutations, max(1, _SHUFFLE_CELLS // len(weights)))
    rounds = [batches[part] for part in blocks(len(batches), test.batches_at_once)]
    # A node with no weight within range has the lowest possible score, so its p is 1.
    idle = score.out_of_range(weights) & isinstance(null, Shuffle)
    reached, waiting = permutations * idle, positions[~idle[positions]]
    parts = row_blocks(waiting, len(weights), _FEWEST_ROWS)
    done, total = 0, (len(rounds) + 1) * len(waiting)
    with threadpool_limits(1, user_api="blas"):
        for each in rounds:
            count = test.counter(each)
            for part, counts in zip(parts, threaded(count, parts, threads), strict=True):
                reached[part] += counts
                progress(done := done + len(part), total)
            del count
        p = (reached[positions] + 1) / (permutations + 1)
        errors = np.sqrt((1 - p) / (p * permutations)) / math.log(10)
        tails = {n: Tail(x, "sampled", e) for n, x, e in zip(positions, p, errors, strict=True)}
        enough = min(test.enough, math.ceil(permutations / 200)) * isinstance(null, Shuffle)
        rare = positions[reached[positions] < enough]
        parts = [rare[part] for part in blocks(len(rare), _FEWEST_ROWS // 4)]
        done = total - len(rare)
        for part, found in zip(parts, threaded(test.far_tails, parts, threads), strict=True):
            for node, tail in zip(part, found, strict=True):
                # A fit or a bound errs upwards, so it replaces a sampled p only to lower it.
                if tail.p < tails[node].p or (tail.method == "tilted" and test.is_one_test):
                    tails[node] = tail._replace(p=min(max(tail.p, SMALLEST_P), 1))
            progress(done := done + len(part), total)
    progress(total, total)
    return list(tails.values())


class _NodeTest:
    enough = _ENOUGH_SHUFFLES
    is_one_test = True
    """Whether the far tail is of the very statistic that is sampled."""

    def __init__(self, score: Score, weights: Floats, null: Null, seed: int) -> None:
        self._score, self._null, self._seed = score, null, seed
        measured = null.strata >= 0
        seen = weights[measured]
        scaled = np.where(measured, weights - seen.min(), 0) / np.ptp(seen)
        # Other nulls move weights across strata, so each stratum's mean is taken off first.
        self._weights = scaled if isinstance(null, Shuffle) else null.centred(scaled)
        self._by_stratum = np.argsort(null.strata, kind="stable")[np.count_nonzero(~measured) :]

    @property
    def batches_at_once(self) -> int:
        """Sparse draws take little room, and each round of them costs a pass over the network."""
        share = np.count_nonzero(self._weights) / len(self._weights)
        return (
            1 if share > _SPARSE_SHARE else min(int(0.25 / share), len(self._weights) // 4000 + 1)
        )

    def counter(self, batches: Sequence[slice]) -> Callable[[Integers], Integers]:
        """Make these draws. The result counts, for given nodes, the draws that score as high."""
        landing, moved = self._draws(batches)

        def count(positions: Integers) -> Integers:
            totals, least = self._totals(self._score, landing, moved, positions)
            return np.asarray(np.count_nonzero(totals >= least[:, None], axis=1))

        return count

    def far_tails(self, positions: Integers) -> list[Tail]:
        from .linear import linear_tail

        tails = []
        rows, thresholds = self._rows(self._score, positions, dense=True)
        for node, row, threshold in zip(positions, rows, thresholds, strict=True):
            others = self._by_stratum[self._by_stratum != node]
            rng = np.random.default_rng([self._seed, 1, node])
            strata = self._null.strata[others]
            tails.append(linear_tail(row[others], self._weights[others], strata, threshold, rng))
        return tails

    def _draws(self, batches: Sequence[slice], *more: Floats) -> list[Any]:
        """Matrices with a column for each draw: each node's destination, then the moved weights,
        then each of `more`, moved in the same way.

        If most weights are 0, they are sparse, and only nodes that had or got one have an entry.
        """
        parts = []
        for numbers in counted("Shuffling", batches, len(batches)):
            rng = np.random.default_rng([self._seed, 0, numbers.start])
            landing = self._null.destinations(numbers.stop - numbers.start, rng).T
            moved = [_moved(each, landing) for each in (self._weights, *more)]
            kept: Any = landing
            if sparse.issparse(moved[0]):
                left = _moved(self._weights, np.broadcast_to(_stays(len(landing)), landing.shape))
                cells = (abs(moved[0]) + abs(left)).nonzero()
                kept = sparse.csr_array((landing[cells], cells), shape=landing.shape)
            parts.append((kept, *moved))
        return [_side_by_side(each) for each in zip(*parts, strict=True)]

    def _totals(
        self, score: Score, landing: Any, moved: Any, positions: Integers
    ) -> tuple[Floats, Floats]:
        """Each node's total in each draw, and the least that ties with its real one."""
        rows, least = self._rows(score, positions, dense=not sparse.issparse(moved))
        if sparse.issparse(rows) and rows.nnz > _FULL_SHARE * math.prod(rows.shape):
            rows = rows.toarray(order="F")
        totals = _dense(rows @ moved)
        if isinstance(self._null, Shuffle):
            # Swapping a node's own weight back into place leaves the others uniformly shuffled.
            extra = _dense(moved[positions]) - self._weights[positions, None]
            node, draw = np.nonzero(extra)
            if len(node):
                swapped = rows[node, _dense(landing[positions])[node, draw]]
                rounding = 1e-14 * np.abs(self._weights[positions[node]])
                totals[node, draw] += swapped * (extra[node, draw] + rounding)
        return totals, least

    def _rows(self, score: Score, positions: Integers, *, dense: bool) -> tuple[Any, Floats]:
        """Each node's influence from the others, and the least total that ties with its own."""
        rows = score.influence(positions)
        tolerance = max(1e-11, 16 * float(np.finfo(rows.dtype).eps))
        if dense or not sparse.issparse(rows):
            rows = _dense(rows).astype(np.float64, copy=False)
            rows[np.arange(len(positions)), positions] = 0
        return rows, rows @ self._weights - tolerance * (rows @ np.abs(self._weights))


class _LearningTest(_NodeTest):
    """The networks' weights are learnt again in each draw.

    A far tail has no draws to learn from, and a hit would have to stay fixed while the weights are
    learnt. So far tails and hits are tested on the unweighted sum of the networks' scores.
    """

    enough, is_one_test = 1, False

    def __init__(
        self, score: Combined, weights: Floats, null: Null, seed: int, threads: int | None
    ) -> None:
        super().__init__(score, weights, null, seed)
        self._combined, self._threads = score, threads
        if isinstance(null, Shuffle):
            self._weights = score.parts[0].centred(self._weights)
        self._hits = weights > 0 if score.hits is None else score.hits

    def counter(self, batches: Sequence[slice]) -> Callable[[Integers], Integers]:
        parts, real_hits = self._combined.parts, self._hits.astype(float)
        landing, moved, moved_hits = self._draws(batches, real_hits)
        # The real weights come first, and are learnt from in just the same way.
        weights, hits = (
            _side_by_side([_moved(real, _stays(len(real))), drawn])
            for real, drawn in ((self._weights, moved), (real_hits, moved_hits))
        )
        steps = counted("Learning the networks' weights in each draw", parts, len(parts))
        learnt = shares(np.array([self._learn(part, weights, hits) for part in steps]))

        def count(positions: Integers) -> Integers:
            lead = np.zeros((len(positions), landing.shape[1]))
            for part, share in zip(parts, learnt, strict=True):
                totals, least = self._totals(part, landing, moved, positions)
                factors = np.where(self._hits[positions, None], 1.0, share)
                lead += factors[:, 1:] * totals - factors[:, :1] * least[:, None]
            return np.asarray(np.count_nonzero(lead >= 0, axis=1))

        return count

    def _learn(self, part: Score, weights: Any, hits: Any) -> Floats:
        def sums(block: Integers) -> Floats:
            rows = self._rows(part, block, dense=not sparse.issparse(weights))[0]
            return root_sums(_dense(rows @ weights).T, _dense(hits[block]).T)

        nodes = row_blocks(self._by_stratum, len(self._weights), _FEWEST_ROWS)
        total = np.sum(list(threaded(sums, nodes, self._threads)), axis=0)
        return learnt_weights(total, len(self._by_stratum), int(self._hits.sum()))


def _moved(weights: Floats, landing: Integers) -> Any:
    """The weight that each node got in each draw: sparse if most are 0."""
    support = np.flatnonzero(weights)
    if len(support) > _SPARSE_SHARE * len(landing):
        moved = np.empty(landing.shape)
        np.put_along_axis(moved, landing, weights[:, None], axis=0)
        return moved
    cells = (landing[support].ravel(), np.tile(np.arange(landing.shape[1]), len(support)))
    values = np.repeat(weights[support], landing.shape[1])
    return sparse.csr_array((values, cells), shape=landing.shape)


def _stays(n_nodes: int) -> Integers:
    """The draw in which nothing moves."""
    return np.arange(n_nodes, dtype=np.int32)[:, None]


def _side_by_side(parts: Sequence[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    return sparse.hstack(parts, format="csr") if sparse.issparse(parts[0]) else np.hstack(parts)


def _dense(matrix: Any) -> Floats:
    return np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix)
