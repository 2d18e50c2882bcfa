"""Which rows of a gene table count, and which belong together.

One table often holds several experiments, or rows that a search engine flagged as contaminants.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._types import Array, Integers, Mask
from ..errors import Notes, SantaError, count, some
from ..messages import Advice, option
from .cells import is_missing, is_number
from .gene_columns import flag, heading, holds_values, is_flag
from .header import words
from .measurements import HitRule, names_p_values
from .table import Table

POOLED = "none"
"""The value of `split_by` that keeps a table whole."""
ANY_VALUE = "any"
"""In a rule on a column of contaminants, the value that keeps them."""

_EXPERIMENT = re.compile(
    r"(contrast|comparison|coef(ficient)?|condition|treatment|experiment|screen|bait|drug|compound"
    r"|cluster|ident|group|label|sample|tissue|cohort|trait|phenotype|time(point)?|day|dose"
    r"|cell(type|line))s?"
)
_CONTAMINANT = re.compile(
    r"c?((potential|is)?contaminant|reversed?|onlyidentifiedbysite|([ep]g)?(is)?decoy)"
)
_CONTAMINANT_ID = ("CON__", "REV__", "contam_", "Cont_", "rev_", "DECOY_")
_LEADING_COLUMNS = 100


def without_word_for_missing(table: Table, given: Sequence[str], notes: Notes) -> Table:
    """With those cells empty. A number, such as -999 or 0, is missing only among measurements."""
    for word in given:
        found: Mask = table.cells == word
        if is_number(word):
            found[:] = False
            for column, title in enumerate(table.columns):
                is_measured = holds_values(table, column) and not is_flag(table, column)
                is_p = names_p_values(title) and 0 <= float(word.replace(",", ".")) <= 1
                if is_measured and not is_p and not _names_experiments(title):
                    with suppress(SantaError):
                        found[:, column] = table.numbers(column) == float(word.replace(",", "."))
        if found.any():
            cells = count(int(found.sum()), "cell")
            notes.add(f"In {table.name}, {word!r} counts as missing ({cells}).")
            table = replace(table, cells=np.where(found, "", table.cells))
        else:
            notes.warn(f"No cell of {table.name} holds {word!r}. Check how it is spelled.")
    return table


def contaminant_rules(table: Table) -> Iterator[HitRule]:
    """For each column in which a search engine flags rows, the rule that leaves those out."""
    for column, title in enumerate(table.columns):
        if _CONTAMINANT.fullmatch(name := "".join(words(title))):
            marks = {
                cell for cell in table.text(column) if not is_missing(cell) and flag(cell) != 0
            }
            # TRUE under 'reverse' may well be a strand.
            if marks == {"+"} or ("reverse" not in name and {*map(flag, marks)} == {1}):
                yield from (HitRule(title, "!=", mark, False) for mark in sorted(marks))


def has_contaminant_id(table: Table, id_columns: Sequence[int]) -> Mask:
    """Programs without such columns put a prefix before the id."""
    found = np.zeros(len(table), dtype=bool)
    for ids in map(table.text, id_columns):
        if any(prefix in "\n".join(ids) for prefix in _CONTAMINANT_ID):
            found |= [cell.startswith(_CONTAMINANT_ID) for cell in ids]
    return found


@dataclass(frozen=True)
class Divider:
    """A column whose few values divide the rows."""

    name: str
    labels: Array
    """Its distinct values."""
    is_named_so: bool
    """Whether its name is one such as contrast, bait or cluster."""
    repeats_genes: bool
    """Whether the same genes come again under each of its values."""
    is_in_blocks: bool

    def tell(self, where: str, notes: Notes, *, is_warning: bool) -> None:
        (notes.warn if is_warning else notes.add)(
            f"The column {self.name!r} divides {where} into {len(self.labels):,} groups "
            f"({some(self.labels, 3)}), which are tested together.",
            Advice("{} tests each by itself.", option("split_by", self.name)),
            Advice("{} picks one.", option("where", f"{self.name}={self.labels[0]}")),
        )


def dividers(
    table: Table, id_columns: Sequence[int], *, named_only: bool = False
) -> Iterator[Divider]:
    for column, title in enumerate(table.columns[:_LEADING_COLUMNS]):
        is_named_so = _names_experiments(heading(table, column))
        if not is_named_so and (named_only or not _may_be_categories(table, column)):
            continue
        places, labels = pd.factorize(table.ids(column))
        filled = labels[[not is_missing(label) for label in labels]]
        if not 1 < len(filled) <= len(table) / 2 or _CONTAMINANT.fullmatch("".join(words(title))):
            continue
        others = [pd.factorize(table.text(c)) for c in id_columns if c != column]
        if others:
            yield Divider(
                title,
                filled,
                is_named_so,
                any(_repeats_genes(places, rows, ids) for rows, ids in others),
                is_in_blocks=int(np.count_nonzero(np.diff(places))) < len(labels),
            )


def _may_be_categories(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return len({*cells}) < len(cells) and not holds_values(table, column)


def _names_experiments(title: str) -> bool:
    """'Comparison (group1/group2)' and 'Bait gene' do, and 'Protein group' does not."""
    parts = words(title)
    starts = ("".join(parts[:length]) for length in (1, 2))
    is_count = not {"size", "count", "n", "mean", "score"}.isdisjoint(parts)
    ends_so = bool(parts) and parts[-1] != "group" and _EXPERIMENT.fullmatch(parts[-1])
    return not is_count and bool(ends_so or any(map(_EXPERIMENT.fullmatch, starts)))


def _repeats_genes(groups: Integers, genes: Integers, ids: Array) -> bool:
    """Whether the groups explain every repeat of a gene, or most genes are in several groups."""
    has_id = (ids != "")[genes]
    n_genes = np.count_nonzero(ids != "")
    n_pairs = len(pd.unique(genes[has_id] * (groups.max() + 1) + groups[has_id]))
    return bool(n_pairs > n_genes and (n_pairs == has_id.sum() or n_pairs >= 1.5 * n_genes))


def parts(table: Table, columns: Sequence[int], notes: Notes) -> dict[tuple[str, ...], Integers]:
    """The rows of each combination of these columns' values, in the order of the table."""
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, labels in enumerate(zip(*map(table.ids, columns), strict=True)):
        rows.setdefault(labels, []).append(row)
    found = {labels: np.array(each) for labels, each in rows.items() if all(labels)}
    names = " or ".join(repr(table.columns[column]) for column in columns)
    if not found:
        raise table.error(f"no row has a value in {names}. Choose another column.")
    if blank := len(table) - sum(map(len, found.values())):
        notes.add(f"Left out {count(blank, 'row')} of {table.name} without a value in {names}.")
    return found
