"""The best score that chance gives anywhere in the network, and the cores that beat it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._compute import blocks, threaded
from ..._types import Floats, Integers, Mask
from ...distances.two_step import TwoStepKernel
from ...model.network import Network
from ...report.words import LEVEL
from ...stats.nulls import Nulls, rewired
from ...stats.tail import enough_to_stop, sampled_tail, stream
from .outline import outline
from .scan import Candidate, Neighbours, Scan, by_rank

_DRAWS_AT_ONCE = 20
_ROUNDING = 1e-9

# Growth can cross from one module into the next. A core is cut in two where at most this share of
# a side's closeness leads to the other side.
_LOOSE = 0.15
_SMALLEST_SIDE = 3


class Found(NamedTuple):
    score: float
    p: float
    core: Integers
    members: Integers
    """The core first, then the suggested genes, likeliest first."""


@dataclass
class Chance:
    """The best score in each draw of the null so far."""

    permutations: int
    maxima: list[float] = field(default_factory=list)

    def p_of(self, score: float) -> float:
        return sampled_tail(self._reaching(score), self.permutations).p

    def plainly_reaches(self, score: float) -> bool:
        """Whether no further draws could make this score a module's."""
        return bool(self._reaching(score).sum() >= enough_to_stop(self.permutations))

    def _reaching(self, score: float) -> Mask:
        return np.array(self.maxima) >= score - _ROUNDING


def null_maxima(
    network: Network, scan: Scan, weights: Floats, nulls: Nulls, threads: int | None
) -> Iterator[list[float]]:
    """The best seed's score in each draw of the null, a few draws at a time."""
    null, state = nulls.null, int(stream(nulls.seed, "modules", weights)[0])

    def on_rewired(other: Network) -> list[float]:
        neighbours = Neighbours.of(TwoStepKernel(other), nulls.measured, np.flatnonzero(weights))
        return [Scan(neighbours, scan.expectation).best(weights).score]

    def of_block(block: slice) -> list[float]:
        rng = np.random.default_rng([state, block.start])
        draws = null.draws(weights, block.stop - block.start, rng)
        return [scan.best(row).score for rows in draws for row in rows]

    if nulls.kind == "rewire":
        return map(on_rewired, rewired(network, nulls.permutations, nulls.seed))
    return threaded(of_block, blocks(nulls.permutations, _DRAWS_AT_ONCE), threads)


def significant_modules(
    scan: Scan, kernel: TwoStepKernel, weights: Floats, values: Floats, chance: Chance
) -> list[Found]:
    """The modules, best first. The search goes by `weights`, and the outline by all `values`."""
    measured = scan.expectation.measured
    ratios = scan.expectation.ratios(by_rank(values, measured, share=1))
    # A gene that was not measured is no evidence either way.
    ratios[~measured] = 0.5
    taken = np.zeros(len(weights), dtype=bool)
    found: list[Found] = []
    while chance.p_of((best := scan.best(weights, taken)).score) <= LEVEL:
        score, core = _one_module(scan, kernel, weights, best, chance)
        members = outline(kernel, ratios, core, score, taken)
        taken[core] = taken[members] = True
        if np.count_nonzero(joined := np.isin(core, members)) > 1:
            found.append(Found(score, chance.p_of(score), core[joined], members))
    return sorted(found, key=lambda module: -module.score)


def _one_module(
    scan: Scan, kernel: TwoStepKernel, weights: Floats, best: Candidate, chance: Chance
) -> Candidate:
    """The stronger side of a loosely joined core, if it would pass without the other."""
    nodes = np.arange(len(weights))
    while sides := _loose_sides(kernel, best.core):
        alone = [scan.best(weights, ~np.isin(nodes, side)) for side in sides]
        if all(chance.p_of(each.score) > LEVEL for each in alone):
            break
        best = max(alone, key=lambda each: each.score)
    return best


def _loose_sides(kernel: TwoStepKernel, core: Integers) -> list[Integers]:
    """The core in two, at the weakest cut along its Fiedler vector; nothing if that is firm."""
    if len(core) < 2 * _SMALLEST_SIDE:
        return []
    closeness = kernel.rows(core)[:, core].toarray()
    totals = closeness.sum(axis=1)
    scale = totals**-0.5
    fiedler = np.linalg.eigh(closeness * scale * scale[:, None])[1][:, -2] * scale
    # Its sign and last digits are arbitrary, and must not decide the order.
    order = np.argsort(np.round(fiedler * np.copysign(1, fiedler[0]), 8), kind="stable")
    held = np.cumsum(totals[order])
    inside = np.cumsum(2 * np.tril(closeness[np.ix_(order, order)]).sum(axis=1))
    sizes = np.arange(_SMALLEST_SIDE, len(core) - _SMALLEST_SIDE + 1)
    leaving = (held - inside)[sizes - 1] / np.minimum(held, held[-1] - held)[sizes - 1]
    if leaving.min() > _LOOSE:
        return []
    return np.split(core[order], [sizes[np.round(leaving, 8).argmin()]])
