"""S = Σ(i≠j) xi xj (N + 4N²)ij on the sparse network, and the Markov chain for its far tail.

Most of that tail lies in a few close pairs of nodes, which random swaps would seldom find. So the
chain has two more moves. A *walk* moves a weight to within two steps of another weight. A *jump*
puts two weights on one of the network's closest pairs, or takes them off it.
"""

from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from .._compute import blocks, kernel, lean_kernel
from .._types import Array, Floats, Integers
from ..distances.two_step import SECOND_STEP, two_step_kernel, with_values
from ..model.network import Network
from .nulls import Shuffle
from .placement import Items, Placement, count_up_to, propose, uniform
from .tail import LARGE_NETWORK
from .tilted import Tilt, accepts, level_of

# The closest pairs are sought around this many nodes, and at most this many pairs are kept.
_PAIRED_NODES, _MOST_PAIRS = 3000, 20_000
# That search may take this many look-ups for each node of the network, within these limits.
_LOOKUPS_A_NODE, _PAIRING_LOOKUPS = 700, (2e6, 1e7)
_PAIRS_AT_ONCE = 50_000


class Steps(NamedTuple):
    """N, row by row, for the compiled sums."""

    starts: Array
    ends: Array
    values: Floats
    returns: Floats
    """The diagonal of N²."""
    roots: Floats
    """The diagonal of D^½."""
    passed: Floats
    """Cumulative edge strengths, for choosing an edge in proportion to its strength."""
    void_starts: Array
    void_ends: Array
    void_values: Floats
    """The entries of N + 4N² that do not count, row by row. Their columns start at n."""


class TwoStepSum:
    """With N = D^−½ A D^−½ of the edge strengths, S = xᵀNx + 4|Nx|² − 4 Σi xi² (N²)ii.

    The `void_pairs`, such as the genes of one locus, are taken off again: xᵀVx holds their terms.
    """

    def __init__(self, network: Network, void_pairs: Integers | None = None) -> None:
        self._kernel = two_step_kernel(network)
        adjacency, strength = self._kernel.adjacency, self._kernel.strength
        self.matrix = self._kernel.normalised
        values = self.matrix.data
        returns = with_values(adjacency, values**2).sum(axis=1)
        starts, ends = adjacency.indptr.astype(np.uint64), adjacency.indices.astype(np.uint32)
        passed = np.append(0, np.cumsum(adjacency.data))
        self._void = void = self._entries_at(void_pairs)
        void_ends = (void.indices + network.n_nodes).astype(np.uint32)
        voided = void.indptr.astype(np.uint64), void_ends, void.data
        self.steps = Steps(starts, ends, values, returns, np.sqrt(strength), passed, *voided)

    def _entries_at(self, pairs: Integers | None) -> Any:
        step = self.matrix
        if pairs is None or not pairs.size:
            return sparse.csr_array(step.shape)
        one, other = pairs
        entries = [
            step[one[part], other[part]]
            + SECOND_STEP * (step[one[part]] * step[other[part]]).sum(axis=1)
            for part in blocks(len(one), _PAIRS_AT_ONCE)
        ]
        half = sparse.csr_array((np.concatenate(entries), (one, other)), shape=step.shape)
        return half + half.T

    @cached_property
    def closest_pairs(self) -> Integers:
        """Pairs of nodes with some of the largest entries of N + 4N², the largest first."""
        step = self.matrix
        # An entry of N² is at most the geometric mean of its two diagonal entries.
        nodes = np.argsort(-self.steps.returns, kind="stable")[:_PAIRED_NODES]
        first = step[nodes]
        lookups = np.append(0, np.cumsum(np.diff(step.indptr)[first.indices]))[first.indptr[1:]]
        nodes = nodes[lookups <= np.clip(_LOOKUPS_A_NODE * step.shape[0], *_PAIRING_LOOKUPS)]
        near = self._kernel.path_sums(nodes)
        least = np.partition(near.data, -_MOST_PAIRS)[-_MOST_PAIRS] if near.nnz > _MOST_PAIRS else 0
        best = np.flatnonzero(near.data > least)
        ends = nodes[np.searchsorted(near.indptr, best, side="right") - 1], near.indices[best]
        pairs, values = np.sort(np.column_stack(ends), axis=1), near.data[best]
        pairs, distinct = np.unique(pairs, axis=0, return_index=True)
        return np.asarray(pairs[np.argsort(-values[distinct], kind="stable")])

    def mean_degrees(self, null: Shuffle) -> Floats:
        """By stratum."""
        order, bounds = null.layout
        totals = np.add.reduceat(np.diff(self.matrix.indptr)[order], bounds[:-1])
        return np.asarray(totals / np.diff(bounds))

    def pull(self, x: Floats) -> Floats:
        """Σ(j≠i) (N + 4N²)ij xj where xi is not 0, and 0 elsewhere. It reads only those rows."""
        return _pulls(self.steps, np.flatnonzero(x != 0), x)

    def of(self, rows: Floats) -> Floats:
        """S for each row of x."""
        x = np.ascontiguousarray(rows.T)
        near = self.matrix @ x
        second = np.einsum("ij,ij->j", near, near) - np.einsum(
            "i,ij,ij->j", self.steps.returns, x, x
        )
        first = near - self._void @ x if self._void.nnz else near
        return np.asarray(np.einsum("ij,ij->j", x, first) + SECOND_STEP * second)


_sums: WeakKeyDictionary[Network, TwoStepSum] = WeakKeyDictionary()


def two_step_sum(network: Network, void_pairs: Integers | None) -> TwoStepSum:
    """One without void pairs serves every list, so it is kept for as long as the network is."""
    if void_pairs is not None:
        return TwoStepSum(network, void_pairs)
    if network not in _sums:
        _sums[network] = TwoStepSum(network)
    return _sums[network]


@kernel
def _pulls(steps: Steps, nodes: Integers, x: Floats) -> Floats:
    near, pulls, none = np.zeros(_near_length(steps)), np.zeros(len(x)), np.zeros(len(x))
    for node in nodes:
        add(steps, node, x[node], near)
    for node in nodes:
        second = around(steps, node, near) - x[node] * steps.returns[node]
        pulls[node] = near[node] + SECOND_STEP * second + _linear_term(none, near, node) / 2
    return pulls


@kernel
def placed_scores(steps: Steps, items: Items, linear: Floats, arrangements: Integers) -> Floats:
    """S of the placed weights w, plus linear · w."""
    near, scores = np.zeros(_near_length(steps)), np.empty(len(arrangements))
    for draw, positions in enumerate(arrangements):
        scores[draw] = place(steps, items, linear, positions, near)
        _clear(steps, items, positions, near)
    return scores


@lean_kernel
def place(steps: Steps, items: Items, linear: Floats, positions: Integers, near: Floats) -> float:
    """The score of an arrangement. `near` must be all 0, and is left holding Nw, and then Vw."""
    total = 0.0
    for item, position in enumerate(positions):
        node, weight = items.order[position], items.values[item]
        own = _linear_term(linear, near, node) + 2 * near[node]
        total += weight * (own + 2 * SECOND_STEP * add(steps, node, weight, near))
    return total


@lean_kernel
def _near_length(steps: Steps) -> int:
    return len(steps.returns) * (2 if len(steps.void_values) else 1)


@lean_kernel
def _linear_term(linear: Floats, near: Floats, node: int) -> float:
    """A node's linear term, less what its void pairs with the other weights would add to S."""
    return float(linear[node] - (2 * near[len(linear) + node] if len(near) > len(linear) else 0.0))


@lean_kernel
def add(steps: Steps, node: int, weight: float, near: Floats) -> float:
    """Add `weight` times the node's row of N to `near`. Returns (N · near) there, as it was."""
    # Two sums take turns, so that no addition has to wait for the one before it.
    total = other = 0.0
    for edge in range(steps.starts[node], steps.starts[node + 1]):
        end, value = steps.ends[edge], steps.values[edge]
        total, other = other, total + value * near[end]
        near[end] += weight * value
    for pair in range(steps.void_starts[node], steps.void_starts[node + 1]):
        near[steps.void_ends[pair]] += weight * steps.void_values[pair]
    return total + other


@lean_kernel
def around(steps: Steps, node: int, near: Floats) -> float:
    """(N · near) at one node."""
    total = other = 0.0
    for edge in range(steps.starts[node], steps.starts[node + 1]):
        total, other = other, total + steps.values[edge] * near[steps.ends[edge]]
    return total + other


@lean_kernel
def _clear(steps: Steps, items: Items, positions: Integers, near: Floats) -> None:
    reach = np.uint64(0)
    for position in positions:
        reach += steps.starts[items.order[position] + 1] - steps.starts[items.order[position]]
    if 8 * reach > len(near):
        near.fill(0)
        return
    for position in positions:
        node = items.order[position]
        for edge in range(steps.starts[node], steps.starts[node + 1]):
            near[steps.ends[edge]] = 0
        for pair in range(steps.void_starts[node], steps.void_starts[node + 1]):
            near[steps.void_ends[pair]] = 0


# The share of walks. On a large network, a blind swap seldom brings two weights near each other.
_WALKS_ON_SMALL, _WALKS_ON_LARGE = 0.4, 0.75
_JUMP_SHARE, _PAIRS_USED = 0.15, 500


class Proposals(NamedTuple):
    """Tables for walks and jumps. Both go to nodes with no weight, so dense weights use neither."""

    walk_share: float
    starts: Floats
    """The cumulative sum of each item's weight times the largest D^½ in its stratum."""
    largest_roots: Floats
    pairs: Integers
    """Positions, the closest pair first."""
    positions: Integers
    """The position of each node, or -1 if it is unmeasured."""
    first_item: Integers
    """By position, the first item of its stratum."""
    n_items: Integers
    """By position, the number of items in its stratum."""

    @classmethod
    def of(cls, statistic: TwoStepSum, null: Shuffle, placement: Placement) -> "Proposals":
        (order, bounds), items = null.layout, placement.items
        largest = np.maximum.reduceat(statistic.steps.roots[order], bounds[:-1])
        largest = largest[null.strata[order[placement.observed]]]
        starts = np.cumsum(items.values * largest)
        positions = np.full(len(null.strata), -1)
        positions[order] = np.arange(len(order))
        first = np.searchsorted(items.lows, bounds)
        first_item, held = (np.repeat(x, np.diff(bounds)) for x in (first[:-1], np.diff(first)))
        share, pairs = 0.0, np.empty((0, 2), dtype=np.int64)
        if items.values.min() > 0 and starts[-1] > 0:
            share = _WALKS_ON_LARGE if len(order) > LARGE_NETWORK else _WALKS_ON_SMALL
            closest = statistic.closest_pairs
            is_open = np.append(held > 0, False)[positions]
            pairs = positions[closest[is_open[closest[:, 0]] & is_open[closest[:, 1]]]]
            needed = 1 + (first_item[pairs[:, 0]] == first_item[pairs[:, 1]])
            pairs = pairs[held[pairs[:, 0]] >= needed][:_PAIRS_USED]
        return cls(share, starts, largest, pairs, positions, first_item, held)


class _Chain(NamedTuple):
    positions: Integers
    item_at: Array
    """The item at each position, counted from 1, or 0 if there is none."""
    near: Floats


@kernel
def run_chain(
    steps: Steps,
    items: Items,
    linear: Floats,
    proposals: Proposals,
    tilt: Tilt,
    swaps: int,
    state: Array,
    positions: Integers,
) -> Integers:
    """Change an arrangement by tilted moves, and count its visits to each level."""
    near, item_at = np.zeros(_near_length(steps)), np.zeros(len(items.order), dtype=np.int32)
    for item, position in enumerate(positions):
        item_at[position] = item + 1
    chain, visits = _Chain(positions, item_at, near), np.zeros(len(tilt.favour), dtype=np.int64)
    _swap(steps, items, linear, proposals, tilt, swaps, state, chain, visits)
    return visits


@lean_kernel
def _swap(
    steps: Steps,
    items: Items,
    linear: Floats,
    proposals: Proposals,
    tilt: Tilt,
    swaps: int,
    state: Array,
    chain: _Chain,
    visits: Integers,
) -> None:
    positions, item_at, near = chain
    score = place(steps, items, linear, positions, near)
    level = level_of(tilt, score)
    for _ in range(swaps):
        visits[level] += 1
        if len(proposals.pairs) and uniform(state) < _JUMP_SHARE:
            score = _jump(steps, items, linear, proposals, tilt, state, chain, score)
            level = level_of(tilt, score)
            continue
        if uniform(state) < proposals.walk_share:
            item, there = _walk(steps, items, proposals, positions, state)
            if item < 0 or item_at[there]:
                continue
        else:
            item, there = propose(items, state)
        here, other = positions[item], item_at[there] - 1
        # Exchanging two weights is the same as moving their difference.
        kept = items.values[other] if other >= 0 else 0.0
        moved = items.values[item] - kept
        if moved == 0:
            continue
        source, goal = items.order[here], items.order[there]
        # Most moves are accepted, so each is made at once, and undone if it is not.
        lost, won, change = _carry(steps, linear, source, goal, moved, kept, near)
        reverse_odds = 1.0
        if proposals.walk_share and other < 0:
            turn = items.turns[item] - (items.turns[item - 1] if item else 0.0)
            blind = (1 - proposals.walk_share) * turn / (items.highs[item] - items.lows[item])
            led = proposals.walk_share / (
                proposals.n_items[here] * (1 + SECOND_STEP) * proposals.starts[-1]
            )
            reverse_odds = (blind + led * steps.roots[source] * lost) / (
                blind + led * steps.roots[goal] * won
            )
        reached = level_of(tilt, score + change)
        if accepts(tilt, level, reached, reverse_odds, state):
            score, level = score + change, reached
            positions[item], item_at[there], item_at[here] = there, item + 1, other + 1
            if other >= 0:
                positions[other] = here
        else:
            add(steps, goal, -moved, near)
            add(steps, source, moved, near)


@lean_kernel
def _carry(
    steps: Steps, linear: Floats, source: int, goal: int, moved: float, kept: float, near: Floats
) -> tuple[float, float, float]:
    """Carry `moved` from the source to the goal.

    Returns the other weights' pull at the source and at the goal, and the change in the score.
    """
    second = add(steps, source, -moved, near) - (moved + kept) * steps.returns[source]
    lost = near[source] + SECOND_STEP * second
    shift = _linear_term(linear, near, goal) - _linear_term(linear, near, source)
    second = add(steps, goal, moved, near) - kept * steps.returns[goal]
    won = near[goal] + SECOND_STEP * second
    return lost, won, moved * (2 * (won - lost) + shift)


@lean_kernel
def _walk(
    steps: Steps, items: Items, proposals: Proposals, positions: Integers, state: Array
) -> tuple[int, int]:
    """Propose an item and a position, chosen in proportion to D^½ × pull. Item -1 is no move."""
    start = count_up_to(proposals.starts, uniform(state) * proposals.starts[-1])
    node = items.order[positions[start]]
    if uniform(state) * proposals.largest_roots[start] >= steps.roots[node]:
        return -1, 0
    for _ in range(1 if uniform(state) * (1 + SECOND_STEP) < 1 else 2):
        node = _neighbour(steps, node, uniform(state))
    there = proposals.positions[node]
    if there < 0 or proposals.n_items[there] == 0:
        return -1, 0
    item = proposals.first_item[there] + int(uniform(state) * proposals.n_items[there])
    return (-1 if item == start else item), there


@lean_kernel
def _neighbour(steps: Steps, node: int, share: float) -> int:
    """The neighbour at this share of the node's cumulative edge strength."""
    first, end = np.int64(steps.starts[node]), np.int64(steps.starts[node + 1])
    passed = steps.passed
    mark = passed[first] + share * (passed[end] - passed[first])
    edge = first + int(share * (end - first))  # right at once if the strengths are equal
    while edge > first and passed[edge] > mark:
        edge -= 1
    while edge + 1 < end and passed[edge + 1] <= mark:
        edge += 1
    return int(steps.ends[edge])


@lean_kernel
def _jump(
    steps: Steps,
    items: Items,
    linear: Floats,
    proposals: Proposals,
    tilt: Tilt,
    state: Array,
    chain: _Chain,
    score: float,
) -> float:
    """Propose to fill a close pair if it is empty, or to empty it if full. Returns the score."""
    one, two = proposals.pairs[int((len(proposals.pairs) + 1.0) ** uniform(state)) - 1]
    a, b = chain.item_at[one] - 1, chain.item_at[two] - 1
    filling = a < 0 and b < 0
    if filling:
        a = proposals.first_item[one] + int(uniform(state) * proposals.n_items[one])
        b = proposals.first_item[two] + int(uniform(state) * proposals.n_items[two])
    if a < 0 or b < 0 or a == b:
        return score
    room_a, room_b = items.highs[a] - items.lows[a], items.highs[b] - items.lows[b]
    odds = proposals.n_items[one] * proposals.n_items[two] / (room_a * room_b)
    if not filling:
        one, two = (
            items.lows[a] + int(uniform(state) * room_a),
            items.lows[b] + int(uniform(state) * room_b),
        )
        if chain.item_at[one] or chain.item_at[two] or one == two:
            return score
    from_a, from_b = chain.positions[a], chain.positions[b]
    proposed = score + _move(steps, items, linear, chain, a, one)
    proposed += _move(steps, items, linear, chain, b, two)
    levels = level_of(tilt, score), level_of(tilt, proposed)
    if accepts(tilt, levels[0], levels[1], odds if filling else 1 / odds, state):
        return proposed
    _move(steps, items, linear, chain, b, from_b)
    _move(steps, items, linear, chain, a, from_a)
    return score


@lean_kernel
def _move(
    steps: Steps, items: Items, linear: Floats, chain: _Chain, item: int, there: int
) -> float:
    """Put an item on an empty position. Returns the change in the score."""
    here, weight = chain.positions[item], items.values[item]
    source, goal = items.order[here], items.order[there]
    chain.positions[item], chain.item_at[here], chain.item_at[there] = there, 0, item + 1
    return _carry(steps, linear, source, goal, weight, 0.0, chain.near)[2]
