"""Joins the modules of several lists into groups, and measures a group in any list."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from ..._types import Floats, Integers, Mask
from ...stats.nulls import Nulls, Shuffle
from ...stats.tail import sampled_tail, stream
from .parts import SMALLEST_PART

LEAST_OVERLAP = 0.25
"""|A ∩ B| / √(|A| |B|) of every two cores in a group."""


class Group(NamedTuple):
    genes: Integers
    """The most often found first."""
    cores: Integers
    """The places of the cores that it was made from."""


def joined(cores: Sequence[Integers]) -> list[Group]:
    """By complete linkage, so a core that spans two complexes cannot chain them into one group."""
    from scipy.cluster.hierarchy import fcluster, linkage

    if not cores:
        return []
    labels = np.ones(len(cores), dtype=int)
    if len(cores) > 1:
        sizes = np.array([len(core) for core in cores])
        members = _membership(cores)
        overlap = (members @ members.T).toarray() / np.sqrt(np.outer(sizes, sizes))
        tree = linkage(1 - overlap[np.triu_indices(len(cores), 1)], "complete")
        labels = fcluster(tree, 1 - LEAST_OVERLAP + 1e-9, "distance")
    groups = []
    for label in dict.fromkeys(labels.tolist()):
        own = np.flatnonzero(labels == label)
        genes, votes = np.unique(
            np.concatenate([cores[i] for i in own.tolist()]), return_counts=True
        )
        order = np.argsort(-votes, kind="stable")
        # Many loosely overlapping cores may have no gene in half of them.
        needed = min(len(own) / 2, votes[order[1]])
        groups.append(Group(genes[order][votes[order] >= needed], own))
    return _without_other_complexes(groups, cores)


def _without_other_complexes(groups: list[Group], cores: Sequence[Integers]) -> list[Group]:
    """A group gives up a smaller one that lies within it, if some list has the rest alone."""
    sizes = np.array([len(each.genes) for each in groups])
    members = _membership([each.genes for each in groups])
    shared = (members @ members.T).tocoo()
    within = shared.data / sizes[shared.col] * (sizes[shared.col] < sizes[shared.row])
    trimmed = list(groups)
    # Each gives up only the one that lies most fully within it, or it would fall to pieces.
    for place in np.argsort(-within, kind="stable")[: np.count_nonzero(3 * within >= 2)]:
        outer, other = shared.row[place], groups[shared.col[place]].genes
        genes, own = groups[outer]
        rest = genes[~np.isin(genes, other)]
        alone = (4 * np.isin(other, cores[i]).sum() <= len(other) for i in own.tolist())
        if trimmed[outer] is groups[outer] and len(rest) >= SMALLEST_PART and any(alone):
            trimmed[outer] = Group(rest, own)
    return trimmed


class Measured(NamedTuple):
    """One group in one list. Its fields are columns of the overview."""

    measured: int
    hits: int
    hits_expected: float
    p_matched: float
    p_matched_method: str


def measured_in(groups: Sequence[Integers], hits: Mask, nulls: Nulls) -> list[Measured]:
    """How often the matched null puts as many of a list's hits in each group."""
    null, counted = nulls.null, hits.astype(np.float64)
    groups = [genes[nulls.measured[genes]] for genes in groups]
    tested = [_one_a_locus(genes, nulls) for genes in groups]
    if isinstance(null, Shuffle):
        tails = _Hypergeometric(null.strata, hits)
        p, method = [tails.p_of(genes) for genes in tested], "exact"
    else:
        members = _membership(tested, len(hits))
        rng = np.random.default_rng(int(stream(nulls.seed, "overview", counted)[0]))
        draws = null.draws_about_means(counted, nulls.permutations, rng)
        sums = np.hstack([members @ moved.T for moved in draws])
        reached = sums >= (members @ counted)[:, None] - 1e-9
        p, method = [sampled_tail(row, nulls.permutations).p for row in reached], "sampled"
    means = null.means(counted)
    return [
        Measured(len(genes), int(hits[genes].sum()), float(means[genes].sum()), own, method)
        if len(genes)
        else Measured(0, 0, np.nan, np.nan, "")
        for genes, own in zip(groups, p, strict=True)
    ]


def _one_a_locus(genes: Integers, nulls: Nulls) -> Integers:
    """If asked for, a locus is tested by its first gene, whether or not that is a hit."""
    if not (nulls.one_per_locus and nulls.genome and len(genes)):
        return genes
    loci = nulls.genome.loci(np.isin(np.arange(len(nulls.measured)), genes))[genes]
    is_first = np.isin(np.arange(len(genes)), np.unique(loci, return_index=True)[1])
    return np.asarray(genes[is_first | (loci < 0)])


class _Hypergeometric:
    """A group's hits in each stratum are hypergeometric, and the strata are independent.

    SciPy's distribution costs ten times as much a call, and there are thousands of calls.
    """

    def __init__(self, strata: Integers, hits: Mask) -> None:
        self._strata, self._hits = strata, hits
        self._sizes = np.bincount(strata[strata >= 0])
        self._marked = np.bincount(strata[hits & (strata >= 0)], minlength=len(self._sizes))
        self._log_factorials = gammaln(np.arange(self._sizes.max() + 1) + 1)

    def p_of(self, genes: Integers) -> float:
        if not (observed := int(self._hits[genes].sum())):
            return 1.0
        chances = np.ones(1)
        for stratum, drawn in zip(*np.unique(self._strata[genes], return_counts=True), strict=True):
            chances = np.convolve(chances, self._chances(stratum, drawn))
        return float(np.clip(chances[observed:].sum(), np.finfo(float).tiny, 1))

    def _chances(self, stratum: int, drawn: int) -> Floats:
        size, marked = self._sizes[stratum], self._marked[stratum]
        hits = np.arange(max(drawn - (size - marked), 0), min(drawn, marked) + 1)
        ways = self._log_ways(marked, hits) + self._log_ways(size - marked, drawn - hits)
        return np.bincount(hits, np.exp(ways - self._log_ways(size, drawn))).astype(np.float64)

    def _log_ways(self, among: int, chosen: Integers | int) -> Floats:
        logs = self._log_factorials
        return np.asarray(logs[among] - logs[chosen] - logs[among - chosen])


def _membership(sets: Sequence[Integers], n_nodes: int | None = None) -> sparse.csr_array:
    ends = np.cumsum([0, *map(len, sets)])
    shape = n_nodes and (len(sets), n_nodes)
    return sparse.csr_array((np.ones(ends[-1]), np.concatenate(sets), ends), shape=shape)
