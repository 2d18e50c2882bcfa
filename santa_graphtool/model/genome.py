"""Where a network's genes lie on their chromosomes."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._types import Floats, Integers, Mask
from .provenance import Source

LOCUS_GAP = 500_000
"""Genes that start within this many bases of the next are one locus."""
ONE_VOTE_WITHIN = 1_000_000
"""With one vote for a locus, two genes that start this close are no evidence for each other."""

# In lower case, without spaces, dots and underscores. The likeliest come first.
_CHROMOSOME = "chr chrom chromosome chromosomename chromosome/scaffoldname seqnames seqname seqid"
_START = "start genestart genestart(bp) startposition chromstart txstart tss bp pos position"
END = "end stop geneend geneend(bp) endposition chromend txend"


def column_called(names: Iterable[object], spellings: str) -> object | None:
    """The column with the first of these names, whatever its case, spaces, dots and underscores."""
    plain = {str(name).lower().translate(dict.fromkeys(b" ._#")): name for name in names}
    return next((plain[name] for name in spellings.split() if name in plain), None)


def position_columns(names: Collection[object]) -> tuple[object, object] | None:
    """Which of a table's columns hold the chromosome and the start, if both are there."""
    chromosome, start = column_called(names, _CHROMOSOME), column_called(names, _START)
    return None if chromosome is None or start is None else (chromosome, start)


@dataclass(frozen=True, eq=False)
class Genome:
    """Each node's place."""

    chromosomes: Integers
    """Numbered from 0 in their usual order; -1 where the place is unknown."""
    starts: Floats
    origin: str
    """Where the positions came from, for messages."""
    sources: tuple[Source, ...] = ()
    lengths: Floats | None = None
    """In bases, introns included, if the positions gave the genes' ends."""

    @classmethod
    def of(
        cls, chromosome: pd.Series, start: pd.Series, origin: str, sources: tuple[Source, ...] = ()
    ) -> "Genome":
        """From two columns with a row a node."""
        starts = pd.to_numeric(start, errors="coerce").to_numpy(np.float64, na_value=np.nan)
        names = chromosome.astype(str).str.upper().str.replace(r"^CHR|\.0$", "", regex=True)
        known = chromosome.notna().to_numpy() & (names != "").to_numpy() & np.isfinite(starts)
        codes = np.full(len(starts), -1)
        padded = names.mask(names.str.isdigit(), names.str.zfill(3))
        codes[known] = pd.factorize(padded[known], sort=True)[0]
        return cls(codes, starts, origin, sources)

    @cached_property
    def order(self) -> Integers:
        """The nodes that have a place, along the genome."""
        order = np.lexsort((self.starts, self.chromosomes))
        return order[self.chromosomes[order] >= 0]

    def are_close(self, one: Integers, other: Integers) -> Mask:
        """For pairs of nodes: whether they are so close that they have only one vote."""
        same = (self.chromosomes[one] == self.chromosomes[other]) & (self.chromosomes[one] >= 0)
        return np.asarray(same & (np.abs(self.starts[one] - self.starts[other]) <= ONE_VOTE_WITHIN))

    @cached_property
    def close_pairs(self) -> Integers:
        """Two rows, with each pair of nodes that `are_close` once."""
        found, order = [np.empty((2, 0), dtype=np.intp)], self.order
        for step in range(1, len(order)):
            pairs = np.array([order[:-step], order[step:]])
            found.append(pairs[:, self.are_close(*pairs)])
            if not found[-1].size:
                break
        return np.hstack(found)

    def loci(self, genes: Mask) -> Integers:
        """For each node, the number of its locus among `genes`; -1 for other or unplaced nodes."""
        along = self.order[genes[self.order]]
        apart = (np.diff(self.chromosomes[along]) != 0) | (np.diff(self.starts[along]) > LOCUS_GAP)
        loci = np.full(len(genes), -1)
        loci[along] = np.cumsum(np.append(0, apart))[: len(along)]
        return loci
