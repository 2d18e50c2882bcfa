"""Other names for the same genes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from .._types import Array, Integers
from ..errors import count
from .provenance import Source
from .spelling import ACCESSION, Found, Groups, HashedSpellings, Spellings

# How firmly a name belongs to its gene. A name means the genes at its firmest level only, so one
# gene's old synonym never captures another gene's official symbol.
OFFICIAL, OTHER, SYNONYM = range(3)
_MANY_NAMES = 300_000


@dataclass(frozen=True, eq=False, repr=False)
class JoinedNames:
    """Names end to end in one string, which loads far faster than a million strings do."""

    text: str
    bounds: Integers

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, row: int) -> str:
        return self.text[self.bounds[row] : self.bounds[row + 1]]

    def __array__(self, dtype: object = None, copy: object = None) -> Array:
        names = (self.text[start:end] for start, end in pairwise(self.bounds.tolist()))
        return np.fromiter(names, dtype=object)


@dataclass(frozen=True, eq=False, repr=False)
class Aliases:
    """Three parallel arrays: a gene's number, one of its names, and that name's level."""

    genes: Integers
    names: Array | JoinedNames
    levels: Integers
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    hashes: Array | None = None
    """What `name_hashes` gives for these names and levels, where that was stored."""
    origin: str | None = None
    """What messages call the user's own aliases, with the columns that were used."""

    @cached_property
    def _spellings(self) -> HashedSpellings:
        hashes = name_hashes(self.names, self.levels) if self.hashes is None else self.hashes
        return HashedSpellings(self.names, hashes)

    @cached_property
    def _rows_of_gene(self) -> Groups:
        return Groups(self.genes, np.arange(len(self.genes)))

    def has(self, name: str) -> bool:
        """Whether a name, as written, is more than a synonym."""
        return self._level_of(name) != SYNONYM

    def rules_out_synonym(self, name: str) -> bool:
        """Whether these aliases tell symbols from synonyms, and the name is a symbol."""
        return (
            self._has_synonyms and self._firmest(self._spellings.find(name).positions) == OFFICIAL
        )

    @cached_property
    def _has_synonyms(self) -> bool:
        return bool((self.levels == SYNONYM).any())

    def resolve(
        self, ids: Iterable[str], nodes: Spellings, *, own: bool = False
    ) -> list[tuple[Found, bool]]:
        """For each id, the nodes that it may stand for, and whether it surely means one.

        A network's `own` aliases spell its nodes as it does, so a near miss is another gene.
        """
        level_of = cache(self._level_of)
        nodes_of = cache(lambda gene: self._nodes_named(gene, nodes, own, level_of))
        answers = []
        for name in ids:
            rows, spelling = self._spellings.find(name)
            level = self._firmest(rows)
            if level == SYNONYM:  # 'Met' may be one gene's synonym, but MET is another's symbol
                rows = (
                    *rows,
                    *(r for r in self._spellings.in_any_case(name) if self.levels[r] == OFFICIAL),
                )
            meant = [
                nodes_of(self.genes.item(row)) for row in rows if self.levels.item(row) <= level
            ]
            found = tuple(sorted({node for each in meant for node in each.positions}))
            rules = {each.rule for each in meant if each.positions}
            # A synonym shared with a gene outside the network may well mean that gene.
            is_shared = level == SYNONYM and not all(each.positions for each in meant)
            is_sure = len(found) == 1 and not is_shared and rules != {"ambiguous"}
            if (
                "synonym" in rules
                or level == SYNONYM
                or (level == OTHER and not ACCESSION.fullmatch(name))
            ):
                rule = "synonym"
            else:
                rule = "case" if not own and (spelling == "case" or rules == {"case"}) else "alias"
            answers.append((Found(found, rule), is_sure))
        return answers

    def _nodes_named(
        self, gene: int, nodes: Spellings, own: bool, level_of: Callable[[str], int]
    ) -> Found:
        """The nodes that carry one gene's firmest names, unless another gene's claim is firmer."""
        rows = self._rows_of_gene[gene].tolist()
        for level in (OFFICIAL, OTHER, SYNONYM):
            names = [self.names[row] for row in rows if self.levels.item(row) == level]
            held = [
                n for n in names if n in nodes.exact and (level == OFFICIAL or level_of(n) == level)
            ]
            if held:
                rule = "alias"
                if level == SYNONYM:
                    rule = "synonym" if all(map(self._is_of_one_gene, held)) else "ambiguous"
                return Found(tuple({nodes.exact[name] for name in held}), rule)
            if level == OFFICIAL and not own:
                near = [found for found in map(nodes.find, names) if found.positions]
                if near:
                    rule = "case" if all(each.rule == "case" for each in near) else "alias"
                    return Found(tuple({node for each in near for node in each.positions}), rule)
        return Found((), "")

    def _is_of_one_gene(self, synonym: str) -> bool:
        """A table may give a gene several rows, so genes are told apart by their official names."""
        genes = {self.genes.item(row) for row in self._spellings.as_written(synonym)}
        officials = [
            {
                self.names[row]
                for row in self._rows_of_gene[gene].tolist()
                if self.levels[row] == OFFICIAL
            }
            for gene in genes
        ]
        return len(genes) == 1 or bool(set.intersection(*officials))

    def _level_of(self, name: str) -> int:
        return self._firmest(self._spellings.as_written(name))

    def _firmest(self, rows: Iterable[int]) -> int:
        return int(min(map(self.levels.item, rows), default=SYNONYM))

    def __repr__(self) -> str:
        return f"<Aliases: {count(len(self.names), 'name')}>"


def name_hashes(names: Array | JoinedNames, levels: Integers) -> Array:
    """The slow part of making names searchable."""
    codes, distinct = pd.factorize(np.asarray(names))
    firmest = np.empty(len(distinct), dtype=np.int8)
    for level in (SYNONYM, OTHER, OFFICIAL):
        firmest[codes[levels == level]] = level
    # STRING's millions of cross-references are looked up only as written.
    loosely = (firmest != OTHER) | (len(distinct) <= _MANY_NAMES)
    return HashedSpellings.hashes(distinct, loosely)[:, codes]
