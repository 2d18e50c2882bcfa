"""Each node's p-value: how often it scores as high once the null has moved the other weights."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from .._compute import blocks, kernel, threaded
from .._progress import counted
from .._types import Array, Floats, Integers, Progress
from ..distances.two_step import compressed, with_values
from .nulls import Null, Shuffle, moved_to
from .scores import Combined, Degree, Score, learnt_weights, root_sums, row_blocks, shares
from .tail import LARGE_NETWORK, NOT_SAMPLED, Tail

# A tail is never given as 0.
SMALLEST_P = 1e-300

# Draws are held this many cells at a time.
_SHUFFLE_CELLS = 2**24
# Sampling is too coarse for a node that fewer shuffles than this reach.
_ENOUGH_SHUFFLES = 5
_SPARSE_SHARE = 0.06
# On a large network, a node's draws end after these many if these many have reached its score.
# Its p is then above 0.1, and known to within a quarter (Besag & Clifford 1991).
_EARLY_STOPS = {48: 12, 208: 21}
_FEWEST_ROWS = 64
# Each product reads all the draws from memory, so it pays to do many rows at once.
_ROWS_A_PRODUCT = 256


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
    reached, drawn = permutations * idle, permutations * idle
    waiting = positions[~idle[positions]]
    done, total = 0, (len(rounds) + 1) * len(waiting)
    with threadpool_limits(1, user_api="blas"):
        for each in rounds:
            count, left = test.counter(each), waiting[drawn[waiting] == each[0].start]
            parts = row_blocks(left, len(weights), _ROWS_A_PRODUCT)
            for part, counts in zip(parts, threaded(count, parts, threads), strict=True):
                reached[part], drawn[part] = reached[part] + counts[0], drawn[part] + counts[1]
                progress(done := done + len(part), total)
            del count
        p = (reached[positions] + 1) / (drawn[positions] + 1)
        errors = np.sqrt((1 - p) / (p * drawn[positions])) / math.log(10)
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
        """Make these draws. The result gives two rows for some nodes: how many draws score as
        high, and how many were looked at.
        """
        landing, moved = self._draws(batches)
        is_large, total = len(self._weights) > LARGE_NETWORK, landing.shape[1]
        ends = [end for end in _EARLY_STOPS if is_large and not batches[0].start and end < total]
        if is_large and not sparse.issparse(moved):
            moved = moved.astype(np.float32)
        spans = [slice(*each) for each in itertools.pairwise([0, *ends, total])]
        stages = [(span.stop, landing[:, span], moved[:, span]) for span in spans]

        def count(positions: Integers) -> Integers:
            rows, least = self._rows(self._score, positions, moved)
            counts, going = np.zeros((2, len(positions)), np.int64), np.arange(len(positions))
            for end, landed, weights in stages:
                totals = self._totals(rows, landed, weights, positions[going])
                counts[0, going] += np.count_nonzero(totals >= least[going, None], axis=1)
                counts[1, going] = end
                if end < total:
                    goes_on = counts[0, going] < _EARLY_STOPS[end]
                    rows, going = rows[goes_on], going[goes_on]
            return counts

        return count

    def far_tails(self, positions: Integers) -> list[Tail]:
        from .linear import linear_tail

        tails = []
        rows, thresholds = self._rows(self._score, positions, self._weights)
        order = self._by_stratum
        fixed = self._weights[order], self._null.strata[order]
        for node, row, threshold in zip(positions, rows, thresholds, strict=True):
            own, rng = np.flatnonzero(order == node), np.random.default_rng([self._seed, 1, node])
            others, weights, strata = (np.delete(each, own) for each in (row.take(order), *fixed))
            tails.append(linear_tail(others, weights, strata, threshold, rng))
        return tails

    def _draws(self, batches: Sequence[slice], *more: Floats) -> list[Any]:
        """Matrices with a column for each draw: each node's destination, then the moved weights,
        then each of `more`, moved in the same way.

        If most weights are 0, they are sparse, and only nodes that had or got one have an entry.
        """
        everything, parts = (self._weights, *more), []
        support = np.flatnonzero(np.any(everything, axis=0))
        for numbers in counted("Shuffling", batches, len(batches)):
            rng = np.random.default_rng([self._seed, 0, numbers.start])
            number = numbers.stop - numbers.start
            if len(support) > _SPARSE_SHARE * len(self._weights):
                landing = self._null.destinations(number, rng)
                parts.append([landing.T, *(moved_to(landing, each).T for each in everything)])
            else:
                moves = self._null.moves_of(support, number, rng)
                parts.append(_sparse_draws(support, *moves, everything))
        return [_side_by_side(each) for each in zip(*parts, strict=True)]

    def _totals(self, rows: Any, landing: Any, moved: Any, positions: Integers) -> Floats:
        """Each node's total in each draw."""
        if sparse.issparse(rows):
            totals = np.zeros((len(positions), moved.shape[1]))
            _add_product(*compressed(rows), *compressed(moved), totals)
        else:
            totals = (rows @ moved).astype(np.float64, copy=False)
        if isinstance(self._null, Shuffle):
            # Swapping a node's own weight back into place leaves the others uniformly shuffled.
            extra = _dense(moved[positions]) - self._weights[positions, None]
            node, draw = np.nonzero(extra != 0)
            if len(node):
                swapped = rows[node, _dense(landing[positions])[node, draw]]
                rounding = 1e-14 * np.abs(self._weights[positions[node]])
                totals[node, draw] += swapped * (extra[node, draw] + rounding)
        return totals

    def _rows(self, score: Score, positions: Integers, moved: Any) -> tuple[Any, Floats]:
        """Each node's influence from the others, and the least total that ties with its own.

        The rows are in the form and the precision that suit a product with `moved`.
        """
        rows = score.influence(positions)
        tolerance = max(1e-11, *(16 * float(np.finfo(each.dtype).eps) for each in (rows, moved)))
        if not sparse.issparse(rows):
            rows = rows.astype(np.float64, copy=False)
            rows[np.arange(len(positions)), positions] = 0
        real = rows @ self._weights
        sizes = rows @ np.abs(self._weights) if self._weights.min() < 0 else real
        if not sparse.issparse(moved):
            # astype would first sort a sparse row's columns.
            typed = (
                with_values(rows, rows.data.astype(moved.dtype)) if sparse.issparse(rows) else rows
            )
            rows = _dense(typed).astype(moved.dtype, copy=False)
        return rows, real - tolerance * sizes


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
            _side_by_side([real[:, None], drawn])
            for real, drawn in ((self._weights, moved), (real_hits, moved_hits))
        )
        steps = counted("Learning the networks' weights in each draw", parts, len(parts))
        learnt = shares(np.array([self._learn(part, weights, hits) for part in steps]))

        def count(positions: Integers) -> Integers:
            lead = np.zeros((len(positions), landing.shape[1]))
            for part, share in zip(parts, learnt, strict=True):
                rows, least = self._rows(part, positions, moved)
                totals = self._totals(rows, landing, moved, positions)
                factors = np.where(self._hits[positions, None], 1.0, share)
                lead += factors[:, 1:] * totals - factors[:, :1] * least[:, None]
            return np.array([np.count_nonzero(lead >= 0, axis=1), [lead.shape[1]] * len(lead)])

        return count

    def _learn(self, part: Score, weights: Any, hits: Any) -> Floats:
        def sums(block: Integers) -> Floats:
            rows = self._rows(part, block, weights)[0]
            return root_sums(_dense(rows @ weights).T, _dense(hits[block]).T)

        nodes = row_blocks(self._by_stratum, len(self._weights), _FEWEST_ROWS)
        total = np.sum(list(threaded(sums, nodes, self._threads)), axis=0)
        return learnt_weights(total, len(self._by_stratum), int(self._hits.sum()))


@kernel
def _add_product(
    starts: Array,
    columns: Array,
    values: Floats,
    firsts: Array,
    draws: Array,
    moved: Floats,
    totals: Floats,
) -> None:
    """The product of two CSR matrices, into an array. SciPy's would be sparse, and slower."""
    for row in range(len(totals)):
        total = totals[row]
        for entry in range(starts[row], starts[row + 1]):
            node, value = columns[entry], values[entry]
            for cell in range(firsts[node], firsts[node + np.uint32(1)]):
                total[draws[cell]] += value * moved[cell]


def _sparse_draws(
    support: Integers, there: Integers, onward: Integers, everything: Sequence[Floats]
) -> list[Any]:
    """See `_NodeTest._draws`. `there` and `onward` are from `Null.moves_of`."""
    shape = len(everything[0]), len(there)
    origins, draws = np.meshgrid(support.astype(np.int32), np.arange(len(there), dtype=np.int32))

    def matrix(values: Array, nodes: Integers, columns: Integers) -> Any:
        return sparse.csr_array((values.ravel(), (nodes.ravel(), columns.ravel())), shape=shape)

    was_empty = ~np.isin(there, support, kind="table")
    landing = matrix(there, origins, draws)
    landing += matrix(onward[was_empty], there[was_empty], draws[was_empty])
    return [landing, *(matrix(each[origins], there, draws) for each in everything)]


def _side_by_side(parts: Sequence[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    if sparse.issparse(parts[-1]):
        return sparse.hstack(list(map(sparse.csr_array, parts)), format="csr")
    return np.hstack(parts)


def _dense(matrix: Any) -> Floats:
    return np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix)
