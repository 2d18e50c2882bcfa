"""The scores that chance gives anywhere in the network, and the cores that beat them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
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
from .parts import parts_of
from .scan import LOWEST_SCORE, Candidate, Neighbours, Scan, by_rank

SHOWN_FDR = 0.1
"""People are shown the modules up to this false discovery rate, unless they choose another."""

_DRAWS_AT_ONCE = 20
_ROUNDING = 1e-9

# Growth can cross from one module into the next. A core is cut in two where at most this share of
# a side's closeness leads to the other side.
_LOOSE = 0.15
_SMALLEST_SIDE = 3


class Found(NamedTuple):
    score: float
    p: float
    fdr: float
    core: Integers
    members: Integers
    """The core first, then the suggested genes, likeliest first."""
    parts: Integers
    """Each member's part, from 1."""


@dataclass
class Chance:
    """What the null has given so far."""

    permutations: int
    maxima: list[float] = field(default_factory=list)
    """The best score in each draw."""
    cores: list[float] = field(default_factory=list)
    """The scores of the disjoint cores of all draws."""

    def add(self, draws: Sequence[Sequence[Candidate]]) -> None:
        for peeled in draws:
            self.maxima.append(peeled[0].score if peeled else 0.0)
            self.cores += [each.score for each in peeled if each.score >= LOWEST_SCORE]

    def p_of(self, score: float) -> float:
        return sampled_tail(self._reaching(score), self.permutations).p

    def method_of(self, score: float) -> str:
        return "sampled" if self._reaching(score).any() else "bound"

    def fdr_of(self, scores: Floats) -> Floats:
        """For all of a list's cores: the number that chance gives as high, over the number seen."""
        order = np.argsort(-scores, kind="stable")
        ranked, null = scores[order] - _ROUNDING, np.sort(self.cores)
        by_chance = (len(null) - np.searchsorted(null, ranked) + 1) / (len(self.maxima) + 1)
        rates = by_chance / np.arange(1, len(ranked) + 1)
        # Lower cores were not counted. One still passes p_family where chance gives next to none.
        for place in np.flatnonzero(scores[order] < LOWEST_SCORE):
            rates[place] = self.p_of(ranked[place])
        fdr = np.empty(len(scores))
        fdr[order] = np.minimum.accumulate(np.minimum(rates, 1)[::-1])[::-1]
        return fdr

    def plainly_reaches(self, score: float) -> bool:
        """Whether no further draws could make this score pass p_family.

        A hundred cores or more have then reached it, which is enough for a false discovery rate.
        """
        return bool(self._reaching(score).sum() >= enough_to_stop(self.permutations))

    def _reaching(self, score: float) -> Mask:
        return np.array(self.maxima) >= score - _ROUNDING


def null_cores(
    network: Network, scan: Scan, weights: Floats, nulls: Nulls, threads: int | None
) -> Iterator[list[list[Candidate]]]:
    """The disjoint cores in each draw of the null, a few draws at a time."""
    null, state = nulls.null, int(stream(nulls.seed, "modules", weights)[0])

    def on_rewired(other: Network) -> list[list[Candidate]]:
        neighbours = Neighbours.of(TwoStepKernel(other), nulls.measured, np.flatnonzero(weights))
        return [replace(scan, neighbours=neighbours).peel(weights)]

    def of_block(block: slice) -> list[list[Candidate]]:
        rng = np.random.default_rng([state, block.start])
        draws = null.draws(weights, block.stop - block.start, rng)
        return [scan.peel(row) for rows in draws for row in rows]

    if nulls.kind == "rewire":
        return map(on_rewired, rewired(network, nulls.permutations, nulls.seed))
    return threaded(of_block, blocks(nulls.permutations, _DRAWS_AT_ONCE), threads)


def significant_modules(
    scan: Scan,
    kernel: TwoStepKernel,
    weights: Floats,
    values: Floats,
    chance: Chance,
    level: float | None,
) -> list[Found]:
    """The modules up to a false discovery rate of `level`, best first.

    Without a level, they are those that pass either p_family or `SHOWN_FDR`. The search goes by
    `weights`, and the outline by all `values`.
    """
    measured = scan.expectation.measured
    ratios = scan.expectation.ratios(by_rank(values, measured, share=1))
    # A gene that was not measured is no evidence either way.
    ratios[~measured] = 0.5
    taken = np.zeros(len(weights), dtype=bool)

    def outlined(candidate: Candidate) -> Integers:
        is_firm = chance.p_of(candidate.score) <= LEVEL
        members = outline(kernel, ratios, candidate.core, candidate.score, taken, is_firm=is_firm)
        taken[candidate.core] = taken[members] = True
        return members

    drawn = []
    while chance.p_of((best := scan.best(weights, taken)).score) <= LEVEL:
        best = _one_module(scan, kernel, weights, best, chance)
        drawn.append((best, outlined(best)))
    others = [each for each in scan.peel(weights, taken) if each.score >= LOWEST_SCORE]
    candidates = [*(each for each, _ in drawn), *others]
    rates = chance.fdr_of(np.array([each.score for each in candidates]))
    highest = max(level or 0, SHOWN_FDR)
    passing = [
        (each, fdr) for each, fdr in zip(others, rates[len(drawn) :], strict=True) if fdr <= highest
    ]
    for each, _ in passing:
        taken[each.core] = True
    rated = [(each, fdr, members) for (each, members), fdr in zip(drawn, rates, strict=False)]
    found = []
    for (score, grown), fdr, members in [*rated, *((*pair, outlined(pair[0])) for pair in passing)]:
        core = grown[np.isin(grown, members)]
        if len(core) > 1 and (level is None or fdr <= level):
            parts = parts_of(kernel, core, members)
            found.append(Found(score, chance.p_of(score), float(fdr), core, members, parts))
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
