"""The one rule that chooses among the ways to read a file of genes.

A reader lists the readings that the file allows, the likeliest first: which column holds the ids,
whether the first row is a header, whether a row begins with a name, which side of a table holds
the sets. `choose` takes the one that finds the most nodes, and asks if none clearly wins.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from .._types import Array, Integers
from ..errors import Notes, SantaError, listed
from ..messages import Advice, Mention, any_of, option
from .matching import Matcher, Matches

Outcome = TypeVar("Outcome")

# A later reading must find this many times more nodes, so a few chance matches do not tip it.
_MARGIN = 1.02
# Doubtful cells are genes if they match at least this share as often as the undoubted genes.
_AS_OFTEN = 0.25

FILE_OPTIONS = ("id_column", "set_column", "input_format", "column")
"""These do not reach a file that is itself given to an option, such as the background."""


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Generic[Outcome]):
    """One way to read a file."""

    outcome: Outcome
    genes: Sequence[str] | Sequence[tuple[str, ...]] | Array
    """The cells that it takes for genes, '' where empty. A tuple is one gene's several names."""
    title: str
    """What a question calls it."""
    asked_with: Mention | None = None
    remark: Sequence[object] = ()
    """The sentences that tell the user that it was taken."""
    is_doubtful: bool = False
    """Whether the remark is a warning."""

    @classmethod
    def of_column(cls, name: str, genes: Any) -> "Reading[str]":
        return Reading(name, genes, repr(name), option("id_column", name))

    def tell(self, notes: Notes) -> None:
        if self.remark:
            (notes.warn if self.is_doubtful else notes.add)(*self.remark)


@dataclass(frozen=True, eq=False)
class Trial(Generic[Outcome]):
    """A reading, tried on the network."""

    reading: Reading[Outcome]
    matches: Matches
    places: Integers
    """For each of the reading's cells, its place in `matches.ids`; -1 if it is empty."""

    @classmethod
    def of(cls, reading: Reading[Outcome], matcher: Matcher) -> "Trial[Outcome]":
        cells = np.fromiter((cell or None for cell in reading.genes), dtype=object)
        places, distinct = pd.factorize(cells)
        has_several_names = len(distinct) > 0 and isinstance(distinct[0], tuple)
        match: Any = matcher.match_any if has_several_names else matcher.match
        return cls(reading, match(distinct.tolist()), places)

    @cached_property
    def nodes(self) -> Integers:
        return self.matches.nodes_of(self.places)

    @cached_property
    def found(self) -> float:
        """The number of nodes. One that needs another letter case or a synonym counts as half."""
        as_written = self.matches.positions[~np.isin(self.matches.rules, ("case", "synonym"))]
        return (self.matches.n_nodes + len(np.unique(as_written[as_written >= 0]))) / 2

    @property
    def share(self) -> float:
        return self.found / max(len(self.matches.ids), 1)

    @property
    def counts_rows(self) -> bool:
        """Many of 1, 2, 3, ... are Entrez ids, but only a network numbered so has nearly all."""
        ids = self.matches.ids
        counts = all(name.isdecimal() and len(name) < 10 and int(name) <= len(ids) for name in ids)
        return counts and self.matches.n_nodes < 0.95 * len(ids)


def choose(
    readings: Sequence[Reading[Outcome]],
    matcher: Matcher,
    where: str,
    *,
    by_row: bool = False,
    beside: Trial[Any] | None = None,
) -> Trial[Outcome]:
    """The reading that finds the most nodes.

    It wins clearly unless another finds over half as many nodes that it does not. With `by_row`
    the readings are columns of one table, and are compared row by row. `beside` holds the genes
    that all readings share, if they only differ in which further cells are genes.
    """
    trials = [Trial.of(reading, matcher) for reading in readings]
    trials[1:] = [trial for trial in trials[1:] if not trial.counts_rows]
    by_chance = 0.0 if beside is None else _AS_OFTEN * beside.share
    scores = {trial: trial.found - by_chance * len(trial.matches.ids) for trial in trials}
    best = trials[0]
    for trial in trials[1:]:
        if scores[trial] > _MARGIN * scores[best]:
            best = trial
    rivals = [each for each in trials if scores[each] > 0 and _contradicts(each, best, by_row)]
    if rivals:
        raise _question([best, *rivals], where, by_row)
    return best


def _contradicts(other: Trial[Any], best: Trial[Any], by_row: bool) -> bool:
    mine, theirs = best.nodes, other.nodes
    if by_row:
        return bool(2 * ((theirs >= 0) & (theirs != mine)).sum() > (mine >= 0).sum())
    return 2 * len(np.setdiff1d(theirs[theirs >= 0], mine)) > best.matches.n_nodes


def _question(trials: Sequence[Trial[Any]], where: str, by_row: bool) -> SantaError:
    choices = listed(f"{each.reading.title} ({each.matches.n_nodes:,})" for each in trials)
    other_layouts = Advice(
        "If each column is a list with its name on top, give {}; if each row is a list, give {}.",
        option("input_format", "gmx"),
        option("input_format", "unnamed-sets"),
    )
    return SantaError(
        f"It is not clear where the genes of {where} are. These hold different genes of the "
        f"network{', as in an edge list' * by_row}: {choices}.",
        any_of("Choose with {}.", [each.reading.asked_with for each in trials])
        or "Keep only one of them.",
        other_layouts if by_row else "",
    )
