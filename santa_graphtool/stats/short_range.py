"""The test for a module: are the weights close within two steps?"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse

from .._compute import blocks
from .._progress import counted
from .._types import Floats, Integers, Mask
from ..distances.graph import component_labels
from ..model.network import Network
from .balance import locus_counts
from .nulls import SHORTEST_RING, Null, Nulls, Shuffle, rewired
from .placement import Placement
from .tail import DRAWS_FOR_Z, LARGE_NETWORK, Sampled, Tail, enough_to_stop, sample, stream, too_few
from .tilted import tilted_tail
from .two_step_sum import Proposals, TwoStepSum, placed_scores, run_chain, two_step_sum

_SETS_AT_ONCE = 200
_DRAWS_FOR_EDGES = 200
ROTATIONS = 199


class ShortRangeTest:
    """S against the matched null, for any number of weights on one network. Safe from many threads.

    Notes
    -----
    With A the edge strengths, D their row sums, and x each weight less its stratum's mean::

        N = D^−½ A D^−½
        S = Σ(i≠j) xi xj (N + 4N²)ij

    With one vote for a locus, pairs within 1 Mb are left out, and so are the edges between them.
    No n × n matrix is made: a draw costs the degrees of the nodes that have a weight.
    """

    def __init__(self, network: Network, nulls: Nulls) -> None:
        self._network, self._nulls = network, nulls

    @classmethod
    def before_rewiring(cls, network: Network, nulls: Nulls) -> "ShortRangeTest":
        """A test that never rewires. For a collection, `shared_columns` rewires once for all."""
        return cls(network, replace(nulls, permutations=0) if nulls.kind == "rewire" else nulls)

    def fold(self, weights: Floats, found: Sampled) -> float:
        """S of the weights themselves, not centred, as a multiple of its mean under the null."""
        if not len(found.draws):
            return math.nan
        means = self._nulls.shuffle.means(weights)
        own, of_means = self.statistic.of(np.array([weights, means]))
        by_chance = of_means + found.draws.mean()
        return float(max(own, 0) / by_chance) if by_chance > TIE * (weights**2).sum() else math.nan

    def columns(self, weights: Floats, hits: Mask, threads: int | None = 1) -> dict[str, Any]:
        """Links among the hits, and the test of all the weights."""
        if self._nulls.permutations or not self._network.n_edges:
            return self.test(weights, hits, threads)[0]
        return self._described(weights, hits, Sampled(math.nan), self._expected_edges(hits))

    def of_set(self, members: Integers) -> dict[str, Any]:
        hits = self._as_mask(members)
        return self.columns(hits.astype(np.float64), hits)

    def pulls(self, members: Integers) -> Floats:
        """For each member, the sum of N + 4N² between it and the other members."""
        return self.statistic.pull(self._as_mask(members).astype(np.float64))[members].round(12)

    def closeness(self, members: Integers) -> Floats:
        """The members' entries of N + N², less the 2 √(di dj) / Σd that their degrees d give.

        This is for comparing networks. With S's factor of 4 on N², a set that lost its own edges
        would hardly change.
        """
        rows, roots = self.statistic.matrix[members], self.statistic.steps.roots
        by_degree = 2 * np.outer(roots[members], roots[members]) / (roots**2).sum()
        return np.asarray((rows[:, members] + rows @ rows.T).toarray() - by_degree)

    def test(
        self, weights: Floats, hits: Mask, threads: int | None = 1
    ) -> tuple[dict[str, Any], Sampled]:
        """The columns, and the draws behind them."""
        network, nulls = self._network, self._nulls
        if not network.n_edges:
            blank = dict.fromkeys(("edges", "edges_expected", "connected"), math.nan)
            return blank | _tested(Sampled(math.nan)), Sampled(math.nan)
        if nulls.kind == "rewire" and nulls.permutations:
            [(found, expected)] = self._rewired([weights], [hits])
        else:
            found = two_step_tail(
                self.statistic, nulls.null, weights, nulls.permutations, nulls.seed, threads
            )
            found, expected = (
                self._no_better_than_rotation(weights, found, threads),
                self._expected_edges(hits),
            )
        return self._described(weights, hits, found, expected), found

    def shared_columns(self, sets: Sequence[Integers]) -> list[dict[str, Any]]:
        """What is done for all sets at once: rewiring, which is slow, and counting loci."""
        genome, hits = self._nulls.genome, map(self._as_mask, sets)
        if self._nulls.kind != "rewire" or not (self._nulls.permutations and sets):
            return [locus_counts(self._network, genome, each) if genome else {} for each in hits]
        masks = list(hits)
        return [
            self._described(each.astype(np.float64), each, *outcome)
            for each, outcome in zip(masks, self._rewired(masks, masks), strict=True)
        ]

    @cached_property
    def statistic(self) -> TwoStepSum:
        return two_step_sum(self._network, self._void_pairs)

    @property
    def _void_pairs(self) -> Integers | None:
        nulls = self._nulls
        return nulls.genome.close_pairs if nulls.one_per_locus and nulls.genome else None

    def _counted_edges(self, network: Network) -> Network:
        """The network without the edges that are no evidence."""
        nulls = self._nulls
        if not (nulls.one_per_locus and nulls.genome):
            return network
        kept = ~nulls.genome.are_close(*network.edges.T)
        return replace(network, edges=network.edges[kept], lengths=None)

    @cached_property
    def _counted(self) -> Network:
        return self._counted_edges(self._network)

    @property
    def mean_square_step(self) -> float:
        """The mean of the squared entries of N."""
        network = self._network
        return (
            float(self.statistic.steps.returns.sum()) / network.n_nodes**2 if network.n_edges else 0
        )

    def _as_mask(self, members: Integers) -> Mask:
        return np.bincount(members, minlength=self._network.n_nodes) > 0

    def _described(
        self, weights: Floats, hits: Mask, found: Sampled, expected: float
    ) -> dict[str, Any]:
        network, genome = self._network, self._nulls.genome
        # Centring can make S high even if no two genes are within two steps. That is no module.
        if self._nulls.permutations and not self._has_close_pair(weights):
            found = found._replace(tail=Tail(1.0, "exact", 0.0))
        together = np.bincount(self._components[weights > 0])
        return {
            "edges": self._edges_among(hits),
            "edges_expected": expected,
            **_tested(found),
            "connected": int(together[together > 1].sum()),
            **(locus_counts(network, genome, hits) if genome else {}),
            **self._shuffled_beside_rewiring(weights),
        }

    def _no_better_than_rotation(
        self, weights: Floats, found: Sampled, threads: int | None
    ) -> Sampled:
        """With one vote for a locus, p is at least what shifts along the genome give.

        The genes of a locus often have the same partners, so S varies more among real lists than
        among shuffled ones, even without their own pairs. On STRING twice too many lists passed.
        """
        nulls, genome = self._nulls, self._nulls.genome
        if not (nulls.one_per_locus and genome and nulls.kind == "shuffle" and found.tail.p <= 0.2):
            return found
        if np.count_nonzero(nulls.measured[genome.order]) < SHORTEST_RING:
            return found
        rotation, draws = replace(nulls, kind="rotate").null, min(nulls.permutations, ROTATIONS)
        tail = two_step_tail(self.statistic, rotation, weights, draws, nulls.seed, threads).tail
        return (
            found._replace(tail=tail)
            if tail.method == "sampled" and tail.p > found.tail.p
            else found
        )

    def _shuffled_beside_rewiring(self, weights: Floats) -> dict[str, float]:
        """Rewiring also removes a network's own clustering, so even random lists can pass it."""
        nulls = self._nulls
        if nulls.kind != "rewire" or not nulls.permutations:
            return {}
        sampling = nulls.permutations, nulls.seed, 1
        return {
            "p_shuffled": two_step_tail(self.statistic, nulls.shuffle, weights, *sampling).tail.p
        }

    def _has_close_pair(self, weights: Floats) -> bool:
        in_pairs = (weights * self.statistic.pull(weights)).sum()
        return bool(in_pairs > 1e-14 * (weights**2).sum())

    @cached_property
    def _components(self) -> Integers:
        return component_labels(self._network, by_scipy=True)

    def _edges_among(self, hits: Mask) -> int:
        starts, later_ends = self._first_edges, self._counted.edges[:, 1]
        ends = [later_ends[starts[node] : starts[node + 1]] for node in np.flatnonzero(hits)]
        return int(np.count_nonzero(hits[np.concatenate(ends)])) if ends else 0

    @cached_property
    def _first_edges(self) -> Integers:
        """Edges are sorted by their earlier end. This is where each node's begin."""
        return np.searchsorted(self._counted.edges[:, 0], np.arange(self._network.n_nodes + 1))

    @cached_property
    def _edges_by_strata(self) -> tuple[Any, Floats]:
        """The number of edges between each two strata, and within each."""
        one, other = self._nulls.shuffle.strata.astype(np.int64)[self._counted.edges.T]
        size = len(self._nulls.shuffle.layout[1]) - 1
        cells, counts = np.unique((one * size + other)[(one | other) >= 0], return_counts=True)
        between = sparse.csr_array((counts * 1.0, np.divmod(cells, size)), shape=(size, size))
        return between, between.diagonal()

    def _expected_edges(self, hits: Mask) -> float:
        """The mean links among shuffled hits, exactly. Rotation adds those that loci explain."""
        nulls, (between, inside) = self._nulls, self._edges_by_strata
        room = np.diff(nulls.shuffle.layout[1])
        held = np.bincount(nulls.shuffle.strata[hits & nulls.measured], minlength=len(room))
        share = held / room
        within = share * ((held - 1) / np.maximum(room - 1, 1) - share)
        expected = float(share @ (between @ share) + within @ inside)
        if nulls.kind != "rotate":
            return expected
        excess, adjacency = nulls.null.centred(hits.astype(np.float64)), self._counted.adjacency()
        rng = np.random.default_rng(nulls.seed)
        moved = nulls.null.draws(excess, _DRAWS_FOR_EDGES, rng)
        by_loci = sum(((rows @ adjacency) * rows).sum() for rows in moved) / _DRAWS_FOR_EDGES / 2
        return expected + max(float(by_loci), 0.0)

    def _rewired(
        self, weights: Sequence[Floats | Mask], hits: Sequence[Mask]
    ) -> list[tuple[Sampled, float]]:
        """For each of the weights, S among rewired networks, and the mean number of links."""
        nulls, total = self._nulls, self._nulls.permutations
        centred = np.array([nulls.shuffle.centred(each.astype(np.float64)) for each in weights])
        held = sparse.csr_array(np.array(hits)).astype(np.float64)

        def scores(statistic: TwoStepSum) -> Floats:
            parts = blocks(len(centred), _SETS_AT_ONCE)
            return np.concatenate([statistic.of(centred[part]) for part in parts])

        observed, ties = scores(self.statistic), TIE * (centred**2).sum(axis=1)
        networks = rewired(self._network, total, int(stream(nulls.seed, "rewire")[0]))
        draws, links, reached = [], [], np.zeros(len(observed))
        for network in counted("Rewiring the network", networks, total):
            draws.append(scores(TwoStepSum(network, self._void_pairs)))
            links.append(((held @ self._counted_edges(network).adjacency()) * held).sum(axis=1) / 2)
            reached += draws[-1] >= observed - ties
            if reached.min() >= enough_to_stop(total):
                break
        each = zip(observed, np.transpose(draws), ties, np.mean(links, axis=0), strict=True)
        return [
            (Sampled(float(value), draws=drawn, tie=tie).counted(total), float(mean))
            for value, drawn, tie, mean in each
        ]


def _tested(found: Sampled) -> dict[str, Any]:
    return {"z_module": found.z, **found.tail.columns("p_module")}


# Scores this close, relative to the sum of squared weights, are ties.
TIE = 1e-10
# Every set is scored when there are at most this many, and that takes at most this many look-ups.
_FEW_SETS, _ENUMERATION_LOOKUPS = 200_000, 2e7
_WANTED_HITS = 25
_DRAWS_AT_ONCE = 50
# What a swap costs beyond its nodes' edges.
_SWAP_LOOKUPS = 40
# In standard deviations of the null, and in genes.
_FAR_OUT, _SURELY_FOLLOWED = 30, 500


def two_step_tail(
    statistic: TwoStepSum,
    null: Null,
    weights: Floats,
    permutations: int,
    seed: int,
    threads: int | None,
) -> Sampled:
    """S of the weights, centred within strata, against the null's."""
    if permutations and isinstance(null, Shuffle):
        return _shuffled(statistic, null, weights, permutations, seed, threads)
    centred = null.centred(weights)
    observed = float(statistic.of(centred[None])[0])
    if not permutations:
        return Sampled(observed)
    state = int(stream(seed, "two-step", weights)[0])

    def draw(block: slice) -> Floats:
        rng = np.random.default_rng([state, block.start])
        moved = null.draws(centred, block.stop - block.start, rng)
        return np.concatenate([statistic.of(np.array([*map(null.centred, x)])) for x in moved])

    return sample(draw, observed, TIE * (centred**2).sum(), permutations, _DRAWS_AT_ONCE, threads)


def _shuffled(
    statistic: TwoStepSum,
    null: Shuffle,
    weights: Floats,
    permutations: int,
    seed: int,
    threads: int | None,
) -> Sampled:
    """S under shuffling.

    No shuffle changes the strata's means m, so S(w − m) is S(w) − 2 w · pull(m) plus a constant.
    In that form, a draw needs only the weights that are not 0.
    """
    means = null.means(weights)
    if 2 * np.count_nonzero(weights) > np.count_nonzero(null.strata >= 0):
        weights, means = null.centred(weights), np.zeros_like(means)
    if not weights.any():
        return Sampled(0.0, Tail(1.0, "exact", 0.0))
    degrees = statistic.mean_degrees(null)
    placement = Placement.of(null, weights, degrees)
    items, size = placement.items, len(placement.observed)
    # `pull` skips strata whose mean is 0. Unless all means are 0, those hold no weight.
    of_means = statistic.pull(means)
    fixed = statistic.steps, items, -2 * of_means
    scores, tie = partial(placed_scores, *fixed), TIE * (items.values**2).sum()
    state = partial(stream, seed, f"two-step {stream(0, '', placement.observed, *items[1:4])[0]}")

    def draw(block: slice) -> Floats:
        return scores(placement.draw(state(np.array(block.start)), block.stop - block.start))

    observed = float(scores(placement.observed[None])[0])
    # A draw takes a look-up for each item, and one for each of its edges.
    reach = float((degrees[null.strata[items.order[placement.observed]]] + 1).sum())
    is_large = len(items.order) > LARGE_NETWORK
    # The chains always follow a small set's tail, so far out in it more draws would add nothing.
    may_stop = is_large and permutations <= DRAWS_FOR_Z and size <= _SURELY_FOLLOWED
    far_out = _FAR_OUT if may_stop else math.inf
    found = sample(draw, observed, tie, permutations, _DRAWS_AT_ONCE, threads, far_out=far_out)
    if (every := placement.every_set(min(_FEW_SETS, _ENUMERATION_LOOKUPS / reach))) is not None:
        found = found.exact(scores(every))
    elif too_few(found.reached, permutations, _WANTED_HITS):
        moves = partial(run_chain, *fixed, Proposals.of(statistic, null, placement))
        cost = reach / size + _SWAP_LOOKUPS
        # Many sets of a collection lie this far out, and their digits would take most of its time.
        rough = 1e-6 if is_large else 1e-8
        found = tilted_tail(
            found, placement, moves, state(), swap_cost=cost, rough_below=rough, with_trial=is_large
        )
    constant = float((means * of_means).sum())
    return found._replace(observed=found.observed + constant, draws=found.draws + constant)
