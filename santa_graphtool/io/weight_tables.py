"""From a table of genes, in a file or in memory, to weights."""

import re
import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._types import Floats, Mask
from ..errors import Notes, SantaError, count, some
from ..model.unaligned import Weights
from ..model.weight_rules import HitRule, transformed
from .cells import is_missing
from .columns import Column, Columns
from .guess.header import is_column_name, words
from .guess.id_columns import (
    flags,
    heading,
    holds_values,
    id_columns,
    is_flag,
    numbers_rows,
)
from .guess.tools import result_tool
from .guess.values import (
    check_direction,
    check_ratios,
    evidence_of_selection,
    is_uncapped_p,
)

_NO_WEIGHT = re.compile(
    r"chr|chrom|chromosome|start|stop|end|pos|position|strand|tax\w*|suid|no|nr|number|row|year"
    r"|pmid|length|rank|cluster|module|group"
)
_MOST_COVARIATES = 200


class WeightTable:
    """`stem` is the file's name, for weights that have no other; None for data in memory."""

    def __init__(self, table: Columns, id_column: Column | None, stem: str | None = None) -> None:
        if not len(table):
            raise table.error("there are no rows: it is empty.")
        self.table, self._stem = table, stem
        self._origin = None if stem is None else table.name
        self.id_columns = id_columns(table) if id_column is None else [table.position(id_column)]
        if not self.id_columns:
            raise table.error(
                f"no column looks like ids. Choose with --id-column: {some(table.columns, 60)}."
            )
        self.notes = Notes()
        unnamed = id_column is None and stem is not None and table.header is not None
        if unnamed and self.id_columns == [0] and _counts_up(table):
            self.notes.warn(
                f"The ids of {table.name} come from its first column, which looks like row "
                "numbers. Name the right one with --id-column."
            )

    @cached_property
    def value_columns(self) -> list[int]:
        columns = range(len(self.table.columns))
        return [c for c in columns if c not in self.id_columns and holds_values(self.table, c)]

    @property
    def tool(self) -> str | None:
        found = result_tool(self.table.columns)
        return found.name if found else None

    def summaries(self) -> dict[str, dict[str, int]]:
        """For each numeric column, the counts that decide which transform it needs."""
        return {
            str(name): {
                "missing": int(values.isna().sum()),
                "zero": int((values == 0).sum()),
                "negative": int((values < 0).sum()),
                "fraction": int(((values > 0) & (values < 1)).sum()),
                "above_one": int((values > 1).sum()),
            }
            for name, values in self.numbers.items()
        }

    def take(self, rows: Mask) -> "WeightTable":
        """Some rows, with the same columns of ids."""
        part = WeightTable(self.table.take(rows), id_column=self.id_columns[0], stem=self._stem)
        part.id_columns, part.notes = self.id_columns, self.notes
        return part

    def as_list(self, name: str) -> Weights:
        return self._weights(name, self._ids(), heading=self._doubtful_heading())

    def _weights(self, name: str, ids: dict[str, Any], **more: Any) -> Weights:
        notes = tuple(self.notes)
        return Weights(name, ids, origin=self._origin, notes=notes, columns=self._columns, **more)

    def weights(
        self, columns: Sequence[str], transform: str | None, rules: list[HitRule], repeats: str
    ) -> list[Weights]:
        table = self.table
        passing = self.passing(rules) if rules else None
        chosen = [table.position(column) for column in dict.fromkeys(columns)]
        if not chosen and (transform not in (None, "none") or not rules):
            chosen = self.obvious_columns(bool(rules))
        base = self._weights(
            " & ".join(map(str, rules)),
            self._ids(chosen),
            values=passing,
            hits=None if passing is None else passing == 1,
            covariates=self.numbers,
            selection=evidence_of_selection(self.numbers),
            settings={"hits": list(map(str, rules))} if rules else {},
        )
        if not chosen:
            return [base]
        return [self._column(base, each, transform, repeats, not columns) for each in chosen]

    def _ids(self, but: Sequence[int] = ()) -> dict[str, Any]:
        table = self.table
        kept = [column for column in self.id_columns if column not in but]
        if not kept:
            raise table.error(
                f"column {table.columns[self.id_columns[0]]!r} holds the ids, so it cannot hold "
                "the weights. Choose another --column or --id-column."
            )
        return {table.columns[column]: table.ids(column) for column in kept}

    def _column(
        self, base: Weights, column: int, transform: str | None, repeats: str, guessed: bool
    ) -> Weights:
        table, notes = self.table, Notes()
        title = table.columns[column]
        name = title if heading(table, column) else self._stem or title
        raw, ids = self.values(column), next(iter(base.ids.values()))
        if self._stem is not None and guessed and len(table.columns) > 2:
            notes.add(f"The weights are column {title!r} of {table.name}.")
        lines = None if self._stem is None else table.lines
        is_uncapped = is_uncapped_p(raw, title, self.numbers)
        if is_uncapped and transform == "neglog10":
            notes.add(f"In {title!r}, {count(int((raw > 1).sum()), 'value')} above 1 count as 1.")
            raw = np.minimum(raw, 1.0)
        values = transformed(
            raw,
            transform or "none",
            table.name if title == "weights" else f"column {title!r} of {table.name}",
            lambda row: repr(ids[row]) + ("" if lines is None else f" on line {lines[row]}"),
            notes,
        )
        check_ratios(raw, name, transform, notes)
        check_direction(raw, name, transform, notes, is_uncapped=is_uncapped)
        selection = base.selection
        if selection is None and transform == "neglog10":
            selection = evidence_of_selection(pd.DataFrame({"p-value": raw}))
        unexplained = not heading(table, column) or table.is_numeric(self.id_columns[0])
        if guessed and self._stem is not None and unexplained and _resembles_ids(raw):
            notes.warn(
                f"In {table.name}, {title!r} may hold ids, not weights. If so, use --input-format "
                "gene-list, or gmx for a list in each column. If not, name it with --column."
            )
        settings = {"column": title, "transform": transform or "none", "repeats": repeats}
        return replace(
            base,
            # The high weights are the falls, which the column's own name would hide.
            name=f"{name} (down)" if transform == "down" else name,
            values=values,
            covariates=self.numbers.drop(columns=title, errors="ignore"),
            repeats=repeats,
            heading=self._doubtful_heading() if guessed else None,
            selection=selection,
            settings={**settings, **base.settings},
            notes=(*base.notes, *notes),
        )

    def _doubtful_heading(self) -> str | None:
        """A spoilt number in the first row makes that row look like a header."""
        header = self.table.header or []
        if self._stem is None or not header or any(map(is_column_name, header)):
            return None
        return header[self.id_columns[0]] or None

    def values(self, column: int) -> Floats:
        table = self.table
        if is_flag(table, column):
            return flags(table, column)
        if not table.is_numeric(column):
            filled = [cell for cell in table.text(column) if not is_missing(cell)]
            if not filled:
                raise table.error(f"column {table.columns[column]!r} is empty. Choose another.")
            if not holds_values(table, column):
                raise table.error(
                    f"column {table.columns[column]!r} holds text ({some(filled, 3)}), not "
                    "numbers. Choose a numeric --column, name ids with --id-column, or pick rows "
                    f"with --hits {shlex.quote(f'{table.columns[column]}={filled[0]}')}."
                )
        return table.numbers(column)

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """The numeric columns, for `match_on`. A flaw in one that nobody asked for is no error."""
        found = {}
        for column in self.value_columns[:_MOST_COVARIATES]:
            with suppress(SantaError):
                found[self.table.columns[column]] = self.values(column)
        return pd.DataFrame(found, index=range(len(self.table)))

    @cached_property
    def _columns(self) -> pd.DataFrame:
        table, numbers = self.table, self.numbers
        found = {
            name: numbers[name]
            if name in numbers
            else pd.Series(table.ids(place), dtype=object).replace("", None)
            for place, name in enumerate(table.columns[:_MOST_COVARIATES])
        }
        return pd.DataFrame(found, index=range(len(table)))

    def passing(self, rules: Sequence[HitRule]) -> Floats:
        """1 where every rule holds, else 0; NaN where a number that a rule needs is missing."""
        table = self.table
        passing: Mask = np.ones(len(table), dtype=bool)
        unmeasured = ~passing
        for rule in rules:
            column = table.position(rule.column)
            is_equality = rule.sign in ("=", "==", "!=")
            if is_flag(table, column) and rule.value.lower() in ("true", "false", "yes", "no"):
                rule = replace(rule, value=str(int(rule.value.lower() in ("true", "yes"))))
            if rule.number is None or (is_equality and column not in self.value_columns):
                values = table.text(column)
                if not replace(rule, sign="=").test(values).any():
                    raise table.error(
                        f"column {rule.column!r} never holds {rule.value!r}. Its values are: "
                        f"{some(dict.fromkeys(values), 12)}."
                    )
            else:
                values = self.values(column)
                unmeasured |= np.isnan(values)
            passing &= rule.test(values)
        return np.where(unmeasured, np.nan, passing)

    def obvious_columns(self, has_rules: bool) -> list[int]:
        table, found = self.table, self.value_columns
        if len(found) == 1 and not _NO_WEIGHT.fullmatch("".join(words(heading(table, found[0])))):
            return found
        if len(found) > 1 and all(is_flag(table, column) for column in found):
            return found
        names = [table.columns[column] for column in found]
        advice = "To use its genes as a plain list, add --input-format gene-list."
        if not names:
            raise table.error(
                f"no column holds numbers. Its columns: {some(table.columns, 60)}. {advice}"
            )
        if has_rules:
            advice = "To test the genes that pass --hits, leave out --transform."
        elif tool := result_tool(table.columns):
            advice = (
                f"For this {tool.name} table, try --column {shlex.quote(tool.p)} "
                f"--transform neglog10, or --hits {shlex.quote(tool.hits)}."
            )
        raise table.error(
            f"say which column holds the weights, with --column: {some(names, 60)}. {advice}"
        )


def _counts_up(table: Columns) -> bool:
    return numbers_rows(table) and max(map(float, table.numbers(0))) <= len(table)


def _resembles_ids(values: Floats) -> bool:
    whole = len(values) >= 5 and bool((np.floor(values) == values).all())
    return whole and len(np.unique(values)) == len(values) and bool(np.median(values) > 1000)
