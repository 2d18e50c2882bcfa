"""Names for modules and their parts: the gene set that a core is richest in."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._types import Floats, Integers, Mask
from ...model.gene_sets import MatchedSets
from ...report.words import LEVEL, set_titles
from ...stats.textbook import benjamini_hochberg, fisher_greater

SMALLEST_SET = 3
_RUNNERS_UP = 2
# Sets with this Jaccard index say the same thing.
_ALIKE = 0.5


class MeasuredSets:
    """The gene sets among the genes that one list measured."""

    def __init__(self, sets: MatchedSets, measured: Mask) -> None:
        self.pool = measured & sets.measured
        self.names = sorted(sets.members)
        self.descriptions = [sets.descriptions[name] for name in self.names]
        self._uses = Counter(self.descriptions)
        rows = [nodes[self.pool[nodes]] for nodes in map(sets.members.__getitem__, self.names)]
        self.sizes = np.array([len(row) for row in rows])
        entries = np.ones(self.sizes.sum(), dtype=int), np.concatenate(rows)
        self._members: Any = sparse.csr_array(
            (*entries, np.append(0, self.sizes.cumsum())), shape=(len(rows), len(measured))
        )

    def members(self, place: int) -> Integers:
        start, stop = self._members.indptr[place : place + 2]
        return np.asarray(self._members.indices[start:stop])

    def overlaps(self, genes: Integers) -> Integers:
        """How many of these genes each set holds."""
        return np.asarray(self._members @ np.bincount(genes, minlength=len(self.pool)))

    def fisher(self, genes: Integers, tested: Mask) -> Floats:
        """One-sided p-values for these genes; 1 for a set that is not `tested`."""
        p, drawn, pool = np.ones(len(self.names)), self.pool[genes].sum(), self.pool.sum()
        overlaps = self.overlaps(genes)[tested]
        p[tested] = fisher_greater(overlaps, self.sizes[tested], int(drawn), int(pool))
        return p

    def titles(self, places: Iterable[int]) -> list[str]:
        """What people call these sets. Variants of a complex may share a description."""
        texts = ((self.names[place], self.descriptions[place]) for place in places)
        return [
            name if 2 * self._uses[text] > len(self.names) else set_titles([name], [text])[0]
            for name, text in texts
        ]


class Name(NamedTuple):
    """Its fields are columns of the tables of modules and of parts."""

    term: str = ""
    term_q: float = 1.0
    term_description: str = ""
    term_genes: int | None = None
    term_size: int | None = None
    other_terms: str = ""


def name_of(core: Integers, sets: MeasuredSets, min_size: int) -> Name:
    """The best set that holds a third of the core, if it passes.

    A set below `min_size` must also have a fifth of its own genes in the core. Suggested genes are
    left out: they were chosen for their edges, which often come from the same papers as the sets.
    """
    shared = sets.overlaps(core)
    # Two neighbours often share some set, so two genes give a name only if they are most of a core.
    fits = (shared >= (2 if len(core) <= 3 else 3)) & (3 * shared >= len(core))
    fits &= (sets.sizes >= min_size) | (5 * shared >= sets.sizes)
    p = sets.fisher(core, fits)
    q = benjamini_hochberg(p)
    passing = np.argsort(p, kind="stable")[: np.count_nonzero(q <= LEVEL)]
    if not len(passing):
        return Name(term_q=float(q.min()))
    best, *others = _different(sets, passing)
    runners_up = [
        f"{title} ({overlap_words(shared[place], sets.sizes[place])})"
        for place, title in zip(others, sets.titles(others), strict=True)
    ]
    return Name(
        sets.names[best],
        float(q[best]),
        sets.descriptions[best],
        int(shared[best]),
        int(sets.sizes[best]),
        ";".join(runners_up),
    )


def overlap_words(shared: int, size: int) -> str:
    return f"all {size:,} of its genes" if shared == size else f"{shared:,} of its {size:,} genes"


def _different(sets: MeasuredSets, ranked: Integers) -> list[int]:
    """The first of `ranked`, and the next ones that are like none before them."""
    chosen: list[int] = []
    while len(ranked) and len(chosen) <= _RUNNERS_UP:
        chosen.append(first := int(ranked[0]))
        shared = sets.overlaps(sets.members(first))[ranked]
        ranked = ranked[shared < _ALIKE * (sets.sizes[ranked] + sets.sizes[first] - shared)]
        titles = [title.casefold() for title in sets.titles([first, *ranked])]
        ranked = ranked[[title != titles[0] for title in titles[1:]]]
    return chosen
