"""The growing scan. Its score depends on the weights alone, so that it holds under any null."""

import math
import threading
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..._compute import blocks, threaded
from ..._progress import step
from ..._types import Array, Floats, Integers, Mask
from ...distances.two_step import TwoStepKernel
from ...model.genome import ONE_VOTE_WITHIN, Genome
from ...model.weights import NodeWeights
from .growth import Hits, Rules, guessed_scores, peeled

# Chosen on pathways planted in one interactome, and measured on another: see docs/modules.md.
HIGHEST_CHANCE = 0.5
HALF_PULL = 0.04
FALL = 4.0
MOST_REVEALED = 200
# A quick guess chooses the seeds, and it overlooks small complexes. Graded weights grow slowly.
MOST_SEEDS, MOST_GRADED_SEEDS = 400, 100
LOWEST_SCORE = 1.0
"""Chance gives several cores below this score in any list, so they are not looked for."""
GRADED_SHARE = 0.1
OWN_SIGNAL = 0.05
_RANK_POWER = -0.7
_EQUAL_BEST = 0.0015
_PULL_POWER = 0.25

WIDTH = 100
_DAMPING = 0.6
# N divides by √degree, which ranks the well-connected members of a pathway too low. Multiplying
# by this power of the degree makes up for some of that.
_DEGREE_POWER = 0.2
_ROWS_AT_ONCE = 256

_SMOOTHING = 0.5
_CLASS_WIDTH = 0.1
_QUANTILES = 10


class Expectation:
    """The mean weight at about a gene's degree, times a factor for each further covariate.

    It is fitted afresh to every draw, so a null that moves weights between strata, as rotation
    does, still compares like with like.
    """

    def __init__(
        self, degree: Integers, measured: Mask, covariates: pd.DataFrame | None = None
    ) -> None:
        self.measured = measured
        classes = np.rint(np.log(np.maximum(degree, 1)) / _CLASS_WIDTH).astype(np.intp)
        sizes = np.bincount(classes, measured)
        places = np.arange(len(sizes)) * _CLASS_WIDTH
        near = np.exp(-0.5 * ((places[:, None] - places) / _SMOOTHING) ** 2)
        self._smoother = near / (near * sizes).sum(axis=1, keepdims=True)
        columns = () if covariates is None else covariates.items()
        traits = [classes, *(_groups(column.where(measured)) for _, column in columns)]
        # Genes that are alike in all of these form a cell, and a draw is fitted cell by cell.
        self._cell_of = np.zeros(len(degree), dtype=np.intp)
        for trait in traits:
            self._cell_of = pd.factorize(self._cell_of * (trait.max() + 1) + trait)[0]
        first = np.unique(self._cell_of, return_index=True)[1]
        self._classes, *self._groupings = (trait[first] for trait in traits)
        self._sizes = np.bincount(self._cell_of, measured)

    def ratios(self, weights: Floats) -> Floats:
        """Each weight over what is expected of its gene."""
        hits = np.flatnonzero(weights > 0)
        own, cells = weights[hits], self._cell_of[hits]
        totals = np.bincount(self._classes[cells], own, len(self._smoother))
        expected = (self._smoother * totals).sum(axis=1)[self._classes]
        for groups in self._groupings if len(hits) else ():
            so_far = np.bincount(groups, expected * self._sizes)
            seen = np.bincount(groups[cells], own, len(so_far))
            # One hit's worth is added to both, so that a small group's factor stays near 1.
            expected *= ((seen + own.mean()) / (so_far + own.mean()))[groups]
        ratios = np.zeros(len(weights))
        ratios[hits] = own / expected[cells]
        return ratios


def _groups(column: pd.Series) -> Integers:
    """Categories, or tenths by rank. Blanks are a group of their own."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return np.asarray(column.cat.codes, dtype=np.intp) + 1
    return np.asarray(np.ceil(column.rank(pct=True) * _QUANTILES).fillna(0), dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Neighbours:
    """A row a node, strongest first. A row that is short, or was not asked for, ends in zeros."""

    nodes: Array
    closeness: Array
    """Each row sums to 1, so that the scan's constants suit sparse and dense networks alike."""

    @classmethod
    def of(
        cls,
        kernel: TwoStepKernel,
        measured: Mask,
        rows: Integers,
        threads: int | None = 1,
    ) -> "Neighbours":
        """Only measured nodes are neighbours; the others still carry paths."""
        lift = np.diff(kernel.step.indptr) ** _DEGREE_POWER
        nodes = np.zeros((len(measured), WIDTH), dtype=np.uint32)
        closeness = np.zeros(nodes.shape, dtype=np.float32)

        def fill(block: slice) -> int:
            some = rows[block]
            nodes[some], paths = kernel.strongest(some, measured, WIDTH)
            raw = (paths * lift[nodes[some]]) ** _DAMPING
            closeness[some] = raw / np.maximum(raw.sum(axis=1, keepdims=True), 1)
            return int(block.stop)

        with step("Finding each gene's neighbours") as progress:
            for done in threaded(fill, blocks(len(rows), _ROWS_AT_ONCE), threads):
                progress(done, len(rows))
        return cls(nodes, closeness)


_KEPT_BACKGROUNDS = 4
_kept: WeakKeyDictionary[TwoStepKernel, dict[bytes, Neighbours]] = WeakKeyDictionary()
_finding = threading.Lock()


def all_neighbours(kernel: TwoStepKernel, measured: Mask, threads: int | None) -> Neighbours:
    """Those of every measured node. No null changes them, so they are kept with the kernel."""
    with _finding:
        kept, key = _kept.setdefault(kernel, {}), measured.tobytes()
        if key not in kept:
            if len(kept) == _KEPT_BACKGROUNDS:
                del kept[next(iter(kept))]
            kept[key] = Neighbours.of(kernel, measured, np.flatnonzero(measured), threads)
        return kept[key]


class Candidate(NamedTuple):
    score: float
    core: Integers
    """In the order of growth, the seed first."""


def by_rank(values: Floats, measured: Mask, share: float = GRADED_SHARE) -> Floats:
    """1 for the members of a set. Of graded weights, the best `share` count, by their rank.

    Tied genes share their ranks' weight, and the lowest value counts for nothing.
    """
    _, level_of, counts = np.unique(-values[measured], return_inverse=True, return_counts=True)
    ranks = np.arange(1, len(level_of) + 1)
    worth = np.maximum(ranks, max(_EQUAL_BEST * len(ranks), 5)) ** _RANK_POWER
    worth[math.ceil(share * len(ranks)) :] = 0
    shared = np.add.reduceat(worth, np.cumsum(counts) - counts) / counts
    shared[-1] = 0
    weights = np.zeros(len(values))
    weights[measured] = shared[level_of] / shared[0]
    return weights


def has_signal(given: NodeWeights) -> Mask:
    """The genes that may be in a core: those with p ≤ 0.05, by rank if there are no p-values."""
    if given.is_set:
        return given.values > 0
    if given.settings.get("transform") == "neglog10":
        return given.values >= -math.log10(OWN_SIGNAL) - 1e-12
    best = given.values >= np.quantile(given.values[given.measured], 1 - OWN_SIGNAL)
    return np.asarray((best & (given.values > 0)) | given.hits)


def places_on(genome: Genome) -> Floats:
    """Each gene's place on one line, on which chromosomes lie far apart; NaN if it is unknown."""
    places = genome.chromosomes * 1e12 + genome.starts
    return np.where(genome.chromosomes >= 0, places, np.nan)


@dataclass(frozen=True, eq=False)
class Scan:
    """Finds the best candidates for any placing of weights on the measured nodes."""

    neighbours: Neighbours
    expectation: Expectation
    places: Floats | None = None
    """From `places_on`, if a locus is to have one vote."""
    most_seeds: int = MOST_SEEDS

    def best(self, weights: Floats, taken: Mask | None = None) -> Candidate:
        """The best seed's peak and core. Genes that are `taken` count as misses."""
        found = self.peel(weights, taken, lowest=np.inf)
        return found[0] if found else Candidate(0.0, np.empty(0, dtype=np.int32))

    def peel(
        self, weights: Floats, taken: Mask | None = None, lowest: float = LOWEST_SCORE
    ) -> list[Candidate]:
        """The best candidate, and then those that share no gene with it and reach `lowest`."""
        ratios = self.expectation.ratios(weights)
        if taken is not None:
            ratios[taken] = 0
        hits = Hits(ratios > 0, np.zeros(len(weights)), ratios)
        seeds = np.flatnonzero(hits.is_hit)
        hits.strengths[seeds] = weights[seeds] ** _PULL_POWER
        places = np.empty(0) if self.places is None else self.places
        rules = Rules(HIGHEST_CHANCE, HALF_PULL, FALL, MOST_REVEALED, places, ONE_VOTE_WITHIN)
        near = self.neighbours.nodes, self.neighbours.closeness, rules
        if len(seeds) > self.most_seeds:
            evidence = np.zeros(len(weights))
            evidence[seeds] = np.log1p(ratios[seeds] * HIGHEST_CHANCE / 2)
            guess = guessed_scores(seeds, evidence, *near) * hits.strengths[seeds]
            seeds = np.sort(seeds[np.argsort(-guess, kind="stable")[: self.most_seeds]])
        order, scores, sizes, cores = peeled(seeds, hits, *near, lowest)
        return [Candidate(float(scores[each]), cores[each, : sizes[each]]) for each in order]
