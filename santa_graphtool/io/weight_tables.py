"""From a table of genes to weights: for each column, each direction of it, and each cluster."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._types import Floats, Mask
from ..errors import Notes, SantaError, count, require_choice, some
from ..messages import Advice, option, sentences
from ..model.unaligned import Weights
from ..model.weights import NodeWeights
from .cells import is_missing
from .columns import Column, Columns
from .gene_columns import (
    cluster_column,
    flags,
    heading,
    holds_values,
    id_columns,
    is_flag,
    numbers_rows,
)
from .header import is_column_name, words
from .measurements import (
    TRANSFORMS,
    HitRule,
    check_direction,
    check_ratios,
    evidence_of_selection,
    fold_change_column,
    is_uncapped_p,
    result_tool,
    transformed,
)

_NO_WEIGHT = re.compile(
    r"chr|chrom|chromosome|start|stop|end|pos|position|strand|tax\w*|suid|no|nr|number|row|year"
    r"|pmid|length|rank|cluster|module|group"
)
_MOST_COVARIATES = 200

_AS_LIST = option("input_format", "gene-list")

REPEATS = ("max", "mean", "min")
_List = TypeVar("_List", bound=Weights | NodeWeights)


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
                f"no column looks like ids. Choose with {option('id_column')}: "
                f"{some(table.columns, 60)}."
            )
        self.notes = Notes()
        unnamed = id_column is None and stem is not None and table.header is not None
        if unnamed and self.id_columns == [0] and _counts_up(table):
            self.notes.warn(
                f"The ids of {table.name} come from its first column, which looks like row "
                "numbers.",
                Advice("Name the right one with {}.", option("id_column")),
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
                f"the weights. Choose another {option('column')} or {option('id_column')}."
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
                f"In {table.name}, {title!r} may hold ids, not weights.",
                Advice(
                    "If so, use {}, or {} for a list in each column.",
                    _AS_LIST,
                    option("input_format", "gmx"),
                ),
                Advice("If not, confirm it with {}.", option("column", title)),
            )
        settings = {"column": title, "transform": transform or "none", "repeats": repeats}
        return replace(
            base,
            # The column's own name would not show that the lowered genes weigh most.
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
                    sentences(
                        f"column {table.columns[column]!r} holds text ({some(filled, 3)}), "
                        "not numbers.",
                        Advice(
                            "Choose a numeric {}, or name ids with {}.",
                            option("column"),
                            option("id_column"),
                        ),
                        Advice(
                            "To pick rows, use {}.",
                            option("hits", f"{table.columns[column]}={filled[0]}"),
                        ),
                    )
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
        advice = Advice("To use its genes as a plain list, add {}.", _AS_LIST)
        if not names:
            cause = f"no column holds numbers. Its columns: {some(table.columns, 60)}."
            raise table.error(sentences(cause, advice))
        if has_rules:
            advice = Advice(
                "To test the genes that pass {}, leave out {}.", option("hits"), option("transform")
            )
        elif tool := result_tool(table.columns):
            by_p = option("column", tool.p), option("transform", "neglog10")
            advice = Advice(
                "For this {} table, try {} {}, or {}.",
                tool.name,
                *by_p,
                option("hits", tool.hits),
            )
        cause = f"say which column holds the weights, with {option('column')}: {some(names, 60)}."
        raise table.error(sentences(cause, advice))


def _counts_up(table: Columns) -> bool:
    return numbers_rows(table) and max(map(float, table.numbers(0))) <= len(table)


def _resembles_ids(values: Floats) -> bool:
    whole = len(values) >= 5 and bool((np.floor(values) == values).all())
    return whole and len(np.unique(values)) == len(values) and bool(np.median(values) > 1000)


@dataclass(frozen=True)
class Choices:
    """`read_weights` describes the fields."""

    columns: Sequence[str] = ()
    id_column: str | None = None
    transform: str | None = None
    hits: str | Sequence[str] = ()
    repeats: str = "max"

    @classmethod
    def of(
        cls,
        columns: object = None,
        id_column: object = None,
        transform: str | None = None,
        hits: str | Sequence[str] | None = None,
        repeats: str | None = None,
    ) -> "Choices":
        """From a caller's keywords. None means not given, and `columns` may be one or several."""
        if not isinstance(columns, Iterable) or isinstance(columns, str):
            columns = () if columns is None else [columns]
        id_column = None if id_column is None else str(id_column)
        return cls(list(map(str, columns)), id_column, transform, hits or (), repeats or "max")

    @property
    def need_numbers(self) -> bool:
        return bool(self.hits) or self.transform not in (None, "none")

    @property
    def need_table(self) -> bool:
        return self.need_numbers or bool(self.columns) or self.id_column is not None

    def apply(self, genes: WeightTable) -> list[Weights]:
        require_choice("rule for repeated genes", self.repeats, REPEATS)
        require_choice("transform", self.transform or "none", TRANSFORMS)
        table = genes.table
        names = [name for place, name in enumerate(table.columns) if place != genes.id_columns[0]]
        texts = [self.hits] if isinstance(self.hits, str) else self.hits or ()
        rules = [HitRule.parse(text, names, table.name) for text in texts]
        signed = self._signed_columns(genes, bool(rules)) if self.transform == "signed" else ()
        place = cluster_column(table)
        if place is None or place == genes.id_columns[0]:
            return self._of_whole(genes, rules, signed)
        return self._by_cluster(genes, place, rules, signed)

    def _by_cluster(
        self, genes: WeightTable, place: int, rules: list[HitRule], signed: Sequence[str]
    ) -> list[Weights]:
        """A marker table is one table a cluster. Rules on their column choose among them."""
        table, title = genes.table, genes.table.columns[place]
        choosing = [rule for rule in rules if rule.column == title]
        if choosing and not self.columns:
            return self._of_whole(genes, rules, signed)
        rules = [rule for rule in rules if rule not in choosing]
        clusters, ids = table.ids(place), table.ids(genes.id_columns[0])
        # Seurat writes only the markers, so a cluster's rows cannot serve as its background.
        is_cut = len(set(clusters)) * len(set(ids)) > 1.05 * len(table)
        as_lists = is_cut and not self.columns and self.transform in (None, "none", "signed")
        if not choosing:
            genes.notes.add(
                f"{table.name} holds the markers of {count(len(set(clusters)), 'cluster')}, each "
                "tested by itself.",
                Advice("{} picks one.", option("hits", f"{title}={clusters[0]}")),
            )
        made = []
        for cluster in filter(None, dict.fromkeys(clusters[genes.passing(choosing) == 1])):
            part, name = genes.take(clusters == cluster), f"{title} {cluster}"
            if as_lists and not rules and not signed:
                found = [part.as_list(name)]
            else:
                found = self._of_whole(part, rules, signed)
                found = [replace(each, name=f"{name}: {each.name}") for each in found]
                found = list(map(_as_list, found)) if as_lists else found
            settings = {"cluster": f"{title}={cluster}"}
            made += [replace(each, settings={**each.settings, **settings}) for each in found]
        return made

    def _of_whole(
        self, genes: WeightTable, rules: list[HitRule], signed: Sequence[str]
    ) -> list[Weights]:
        if not signed:
            return genes.weights(self.columns, self.transform, rules, self.repeats)
        return [
            self._one_way(genes, rules, column, way) for column in signed for way in ("up", "down")
        ]

    def _one_way(self, genes: WeightTable, rules: list[HitRule], column: str, way: str) -> Weights:
        """One direction of a column; or with rules alone, of the genes that pass them."""
        values = genes.values(genes.table.position(column))
        side = values > 0 if way == "up" else values < 0
        if rules and not self.columns:
            (made,) = genes.weights((), None, rules, self.repeats)
            settings = {**made.settings, "direction": way, "direction_column": column}
            made = replace(made, values=side * genes.passing(rules), settings=settings)
        else:
            (made,) = genes.weights([column], way, rules, self.repeats)
        name = f"{made.name.removesuffix(f' ({way})')} ({way})"
        return replace(made, name=name, hits=None if made.hits is None else made.hits & side)

    def _signed_columns(self, genes: WeightTable, has_rules: bool) -> Sequence[str]:
        table, columns = genes.table, self.columns
        if not columns:
            change = fold_change_column(list(genes.numbers))
            signed = [name for name, values in genes.numbers.items() if (values < 0).any()]
            columns = [change] if change else signed
            if len(columns) != 1:
                columns = [table.columns[place] for place in genes.obvious_columns(has_rules)]
        for column in columns:
            values = genes.values(table.position(column))
            if not ((values < 0).any() and (values > 0).any()):
                raise table.error(
                    f"{option('transform', 'signed')} needs values on both sides of 0, and "
                    f"{column!r} lacks them. Choose a log fold change, or leave the transform out."
                )
        return columns


def only(made: Sequence[_List], name: str | None) -> _List:
    """The one list, under `name` if that is given. If there are several, the user must choose."""
    first = made[0]
    if len(made) > 1:
        ways: list[object] = [option("column")]
        if first.name.endswith(" (up)"):
            ways = [option("transform", "up"), option("transform", "down")]
        elif "cluster" in first.settings:
            ways = [option("hits", first.settings["cluster"])]
        raise SantaError(
            f"There are several lists: {some((each.name for each in made), 40)}. Choose one with "
            f"{' or '.join(map(str, ways))}, or get them all from read_weight_lists."
        )
    return first if not name or name == first.name else replace(first, name=name)


def _as_list(weights: Weights) -> Weights:
    assert weights.values is not None and weights.columns is not None
    rows = weights.values > 0
    return Weights(
        weights.name,
        {column: ids[rows] for column, ids in weights.ids.items()},
        origin=weights.origin,
        settings={"hits": weights.settings["hits"]} if "hits" in weights.settings else {},
        notes=weights.notes,
        columns=weights.columns[rows],
    )
