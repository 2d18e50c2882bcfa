"""The short paths that join two gene sets, and how many chance would give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._compute import blocks, kernel
from ..._types import Array, Floats, Integers
from ...distances.two_step import GRID, SECOND_STEP, two_step_kernel
from ...framework.jobs import Row
from ...model.network import Network
from ...stats.linear import linear_tail, sample_sums
from ...stats.nulls import Nulls, Shuffle
from ...stats.tail import NOT_SAMPLED, Tail, sampled_tail, stream, too_few

_MOST_BRIDGES = 10
_WANTED_HITS = 10
_ROWS_AT_ONCE = 64
# Eight bytes each.
_KEPT_ENTRIES = 25_000_000


@dataclass(frozen=True, eq=False)
class Reach:
    """How close each node is to a set. All are whole numbers, so sums and differences are exact."""

    members: Integers
    score: Floats
    """T, summed over the members."""
    step: Floats
    """N, summed over the members."""
    edges: Floats

    def without(self, part: "Reach") -> "Reach":
        rest = np.setdiff1d(self.members, part.members, assume_unique=True)
        return Reach(rest, self.score - part.score, self.step - part.step, self.edges - part.edges)


class Closeness:
    """X = Σ Tab, over a in A∖B and b in B∖A. Safe to use from many threads.

    With `count_shared` the sum is over all of A and B, and Taa is 1.
    """

    def __init__(self, network: Network, count_shared: bool = False) -> None:
        self._count_shared = count_shared
        self._kernel, self._adjacency = two_step_kernel(network), network.adjacency()
        self._rows: dict[int, tuple[Array, Array]] = {}
        self._room = _KEPT_ENTRIES

    def reach(self, members: Integers) -> Reach:
        score = np.zeros(self._adjacency.shape[0])
        for nodes, values in self._rows_of(members):
            _add(score, nodes, values)
        score[members] += GRID * self._count_shared
        step, edges = (m[members].sum(axis=0) for m in (self._kernel.step, self._adjacency))
        return Reach(members, score, step.astype(np.float64), edges)

    def _rows_of(self, members: Integers) -> Iterator[tuple[Array, Array]]:
        """Rows of T. The sets of a collection share most of their genes, so rows are kept."""
        found = [self._rows.get(node) for node in members.tolist()]
        yield from filter(None, found)
        new = members[[row is None for row in found]]
        for part in blocks(len(new), _ROWS_AT_ONCE):
            block = new[part]
            rows = self._kernel.rows(block)
            ends = rows.indptr[1:-1]
            nodes = np.split(rows.indices.astype(np.uint32), ends)
            values = np.split(np.rint(rows.data * GRID).astype(np.uint32), ends)
            if self._room > 0:
                self._room -= rows.nnz
                self._rows.update(zip(block.tolist(), zip(nodes, values, strict=True), strict=True))
            yield from zip(nodes, values, strict=True)

    def test(self, a: Reach, b: Reach, nulls_a: Nulls, nulls_b: Nulls) -> Row:
        """One pair's columns, with genes as positions. Exchanging the two changes no value."""
        shared = np.intersect1d(a.members, b.members, assume_unique=True)
        row: Row = {"shared": len(shared), "shared_genes": shared.tolist(), "bridges": []}
        if self._count_shared:
            barred = [shared[:0]] * 2
        elif len(shared) in (len(a.members), len(b.members)):
            return row
        else:
            barred = [a.members, b.members]
            if len(shared):
                common = self.reach(shared)
                a, b = a.without(common), b.without(common)
        redraws = (
            _Redraw(a, b.members, barred[0], nulls_b),
            _Redraw(b, a.members, barred[1], nulls_a),
        )
        if self._count_shared:
            row["shared_expected"] = max(each.shared_expected for each in redraws)
        tail = _larger_tail(redraws) if nulls_a.permutations else NOT_SAMPLED
        return row | {
            "edges": int(a.edges[b.members].sum()),
            "edges_expected": max(each.edges_expected for each in redraws),
            "z_between": float(np.min([each.z for each in redraws])),
            "p_between": tail.p,
            "p_between_method": tail.method,
            "p_between_error": tail.error,
            "bridges": _bridges(a, b, shared),
        }


class _Redraw:
    """One set stays, and the other is drawn again from the genes not `barred`: X is then linear."""

    def __init__(self, fixed: Reach, drawn: Integers, barred: Integers, nulls: Nulls) -> None:
        self._nulls, self._null = nulls, nulls.null
        self._state = stream(nulls.seed, "between", fixed.members, np.array([-1]), drawn)
        self._observed = float(fixed.score[drawn].sum())
        self._weights = np.zeros(len(fixed.score))
        self._weights[drawn] = 1
        strata = self._null.strata
        free = strata >= 0
        free[barred] = False
        self._fixed = fixed.members
        self._scores = fixed.score * free
        self._picks = np.bincount(strata[drawn], minlength=strata.max() + 1)
        pool = np.flatnonzero(free & (self._picks > 0)[strata])
        # numpy sorts the smallest integers by radix, many times faster.
        keys = strata[pool].astype(np.min_scalar_type(len(self._picks)))
        self._pool = pool[np.argsort(keys, kind="stable")]
        self._strata = strata[self._pool]
        self._sizes = np.bincount(self._strata, minlength=len(self._picks))
        self.edges_expected = float((self._picks * self._means(fixed.edges[self._pool])).sum())

    @property
    def shared_expected(self) -> float:
        strata = self._null.strata[self._fixed]
        return float((self._picks / np.maximum(self._sizes, 1))[strata[strata >= 0]].sum())

    @property
    def z(self) -> float:
        """From the exact moments of a shuffle, or from the draws of another null."""
        if isinstance(self._null, Shuffle) or self._nulls.permutations < 2:
            means = self._means(scores := self._scores[self._pool])
            spreads = self._means((scores - means[self._strata]) ** 2)
            draws = self._picks * (self._sizes - self._picks) / np.maximum(self._sizes - 1, 1)
            mean, sd = (self._picks * means).sum(), math.sqrt((draws * spreads).sum())
        else:
            mean, sd = self._draws.mean(), self._draws.std(ddof=1)
        return float((self._observed - mean) / sd) if sd else math.nan

    @cached_property
    def sampled(self) -> Tail:
        return sampled_tail(self._draws >= self._observed - 0.5, self._nulls.permutations)

    @property
    def is_beyond_sampling(self) -> bool:
        few = too_few(self._draws >= self._observed, self._nulls.permutations, _WANTED_HITS)
        return few and isinstance(self._null, Shuffle)

    def far_tail(self) -> Tail:
        scores, weights = self._scores[self._pool], self._weights[self._pool]
        rng = np.random.default_rng(int(self._state[0]))
        tail = linear_tail(scores, weights, self._strata, self._observed - 0.5, rng)
        return tail if tail.method == "tilted" or tail.p < self.sampled.p else self.sampled

    @cached_property
    def _draws(self) -> Floats:
        number = self._nulls.permutations
        if isinstance(self._null, Shuffle):
            scores, state = self._scores[self._pool], self._state.copy()
            return sample_sums(scores, self._sizes, self._picks, self._observed, number, state)
        rng = np.random.default_rng(int(self._state[0]))
        drawn = self._null.draws_about_means(self._weights, number, rng)
        return np.concatenate([(moved * self._scores).sum(axis=1) for moved in drawn])

    def _means(self, values: Floats) -> Floats:
        return np.bincount(self._strata, values, len(self._sizes)) / np.maximum(self._sizes, 1)


@kernel
def _add(totals: Floats, places: Array, values: Array) -> None:
    for entry in range(len(places)):
        totals[places[entry]] += values[entry]


def _larger_tail(redraws: tuple[_Redraw, _Redraw]) -> Tail:
    far = all(each.is_beyond_sampling for each in redraws)
    return max(each.far_tail() if far else each.sampled for each in redraws)


def _bridges(a: Reach, b: Reach, shared: Integers) -> list[int]:
    """The genes that carry most of N + 4N² between the sets: as go-between, or on a direct link."""
    carried = SECOND_STEP * a.step * b.step / GRID
    carried[a.members] += b.step[a.members]
    carried[b.members] += a.step[b.members]
    carried[shared] = 0
    found = np.flatnonzero(carried)
    return [int(node) for node in found[np.argsort(-carried[found], kind="stable")[:_MOST_BRIDGES]]]
