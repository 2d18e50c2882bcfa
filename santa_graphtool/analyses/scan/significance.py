"""The best score that chance gives anywhere in the network, and the cores that beat it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._compute import blocks, threaded
from ..._types import Floats, Integers, Mask
from ...distances.two_step import TwoStepKernel
from ...model.network import Network
from ...stats.nulls import Nulls, rewired
from ...stats.tail import enough_to_stop, sampled_tail, stream
from ..verdict import LEVEL
from .cuts import loose_sides
from .neighbours import Neighbours
from .outline import outline
from .search import Candidate, Scan, by_rank

_DRAWS_AT_ONCE = 20
_ROUNDING = 1e-9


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
    while sides := loose_sides(kernel, best.core):
        alone = [scan.best(weights, ~np.isin(nodes, side)) for side in sides]
        if all(chance.p_of(each.score) > LEVEL for each in alone):
            break
        best = max(alone, key=lambda each: each.score)
    return best
