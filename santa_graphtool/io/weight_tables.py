"""From a table of genes to weights: for each column, each direction of it, and each experiment."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from .._types import Array, Floats, Mask
from ..errors import (
    Notes,
    SantaError,
    Unsaid,
    count,
    listed,
    require_choice,
    saying_each_once,
    some,
)
from ..messages import Advice, Mention, any_of, option, sentences
from ..model.unaligned import Weights
from ..model.weights import NodeWeights
from .cells import BOUND_SIGNS, counts_up, is_bound, is_missing, is_number
from .columns import Column
from .gene_columns import (
    cluster_column,
    flags,
    heading,
    holds_values,
    id_columns,
    is_flag,
    numbers_rows,
)
from .gene_rows import (
    ANY_VALUE,
    POOLED,
    contaminant_rules,
    dividers,
    has_contaminant_id,
    parts,
    without_word_for_missing,
)
from .header import is_column_name, words
from .measurements import (
    TRANSFORMS,
    HitRule,
    check_direction,
    check_ratios,
    evidence_of_selection,
    fold_change_columns,
    is_uncapped_p,
    looks_whole,
    raw_p_columns,
    result_tool,
    sign_column,
    transformed,
)
from .table import Table

_NO_WEIGHT = re.compile(
    r"chr|chrom|chromosome|start|stop|end|pos|position|strand|tax\w*|suid|no|nr|number|row|year"
    r"|pmid|length|rank|cluster|module|group"
)
_NUMBERING = re.compile(r"index|idx|order|nr|no|id|labels?|clusters?|k?means|modules?|groups?")
_MOST_COVARIATES = 200
_MOST_EXPERIMENTS = 100
"""A table is not split into more than this unless the user asks."""
_BOUNDS = {"<": -np.inf, ">": np.inf, "≤": None, "≥": None}

_AS_LIST = option("input_format", "gene-list")

REPEATS = ("max", "mean", "min")
_List = TypeVar("_List", bound=Weights | NodeWeights)


class WeightTable:
    """`stem` is the file's name, for weights that have no other; None for data in memory."""

    def __init__(self, table: Table, id_column: Column | None, stem: str | None = None) -> None:
        if not len(table):
            raise table.error("there are no rows: it is empty.")
        self.table, self.stem = table, stem
        self._origin = None if stem is None else table.name
        self.id_columns = id_columns(table) if id_column is None else [table.position(id_column)]
        if not self.id_columns:
            raise table.error(
                f"no column looks like gene ids. Add one, or choose with {option('id_column')}: "
                f"{some(table.columns, 60)}."
            )
        self.notes = Notes()
        self._settings: dict[str, object] = {}
        self.exact_ids: Array | None = None
        """By line, ids to use in place of the table's, which are cleaned as a spreadsheet's are."""
        self.cluster_column = cluster_column(table)
        if self.cluster_column == self.id_columns[0]:
            self.cluster_column = None
        # Seurat writes only the markers, so a cluster's rows cannot serve as its background.
        self.has_only_markers = self.cluster_column is not None and 1.05 * len(table) < len(
            {*table.ids(self.cluster_column)}
        ) * len({*table.ids(self.id_columns[0])})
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

    def take(self, rows: Array, rules: Iterable[object] = ()) -> "WeightTable":
        """Some rows, with the same columns of ids and of values. `rules` chose them."""
        part = copy(self)
        part.table, part.value_columns = self.table.take(rows), self.value_columns
        for cached in ("numbers", "_columns"):
            vars(part).pop(cached, None)
        if where := [*cast(list[str], self._settings.get("where", [])), *map(str, rules)]:
            part._settings = {"where": where}
        return part

    def kept(self, where: Sequence[str] = ()) -> "WeightTable":
        """The rows that pass the user's rules and are not flagged as contaminants or decoys."""
        table, genes = self.table, self
        rules = [HitRule.parse(text, table.columns, table.name, "where") for text in where]
        flagged = list(contaminant_rules(table))
        for rule in (each for each in flagged if each.column not in {r.column for r in rules}):
            rows = rule.test(genes.table.text(rule.column))
            keeping = option("where", f"{rule.column}={ANY_VALUE}")
            genes = genes._without(~rows, f"under {rule.column!r}", rule, keeping)
        if not flagged:
            genes = genes._without(has_contaminant_id(table, self.id_columns), "by their ids")
        keep_all = {HitRule(each.column, "=", ANY_VALUE, False) for each in flagged}
        if not (rules := [rule for rule in rules if rule not in keep_all]):
            return genes
        rows, text = genes.passing(rules) == 1, " and ".join(map(str, rules))
        if not rows.any():
            raise table.error(f"no row passes {text}. Loosen {option('where')}.")
        self.notes.add(
            f"Kept {rows.sum():,} of {count(len(rows), 'row')} of {table.name}, those with {text}."
        )
        return genes.take(rows, rules)

    def _without(
        self, flagged: Mask, how: str, rule: HitRule | None = None, keeping: Mention | None = None
    ) -> "WeightTable":
        if flagged.all():
            raise self.table.error(f"all its rows are flagged {how} as contaminants or decoys.")
        if not flagged.any():
            return self
        self.notes.add(
            f"Left out {count(int(flagged.sum()), 'row')} of {self.table.name}, flagged {how} as "
            f"contaminants or decoys: {some(self.table.ids(self.id_columns[0])[flagged], 3)}.",
            any_of("To keep them, give {}.", [keeping]),
        )
        return self.take(~flagged, [rule] if rule else [])

    def tell_of_unused_columns(self) -> None:
        if len(self.id_columns) == 1:
            self.notes.add(
                f"{self.table.name} is read as one list, the genes in "
                f"{self.table.columns[self.id_columns[0]]!r}. Its other columns are not used."
            )

    def as_list(self, name: str) -> Weights:
        return self._weights(name, self._ids(), heading=self._doubtful_heading())

    def _weights(self, name: str, ids: dict[str, Any], **more: Any) -> Weights:
        notes = tuple(dict.fromkeys(self.notes))
        more["settings"] = {**more.get("settings", {}), **self._settings}
        return Weights(name, ids, origin=self._origin, notes=notes, columns=self._columns, **more)

    def weights(
        self, columns: Sequence[str], transform: str | None, rules: list[HitRule], repeats: str
    ) -> list[Weights]:
        table = self.table
        passing = self.passing(rules) if rules else None
        chosen = [table.position(column) for column in dict.fromkeys(columns)]
        if not chosen and not rules and transform == "neglog10":
            raw = raw_p_columns(self.numbers)
            if len(raw) > 1:
                cause = f"say which column holds the p-values, with {option('column')}"
                raise table.error(f"{cause}: {some(raw, 60)}.")
            chosen = [table.position(name) for name in raw]
        if not chosen and (transform not in (None, "none") or not rules):
            chosen = self.obvious_columns(bool(rules))
        base = self._weights(
            " & ".join(map(str, rules)),
            self._ids(chosen),
            values=passing,
            hits=None if passing is None else passing == 1,
            covariates=self.numbers,
            selection=evidence_of_selection(self.numbers),
            looks_whole=looks_whole(self.numbers),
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
        if self.exact_ids is not None:
            return {table.columns[kept[0]]: self.exact_ids[table.lines - 1]}
        return {table.columns[column]: table.ids(column) for column in kept}

    def _column(
        self, base: Weights, column: int, transform: str | None, repeats: str, guessed: bool
    ) -> Weights:
        table, notes = self.table, Notes()
        title = table.columns[column]
        name = title if heading(table, column) else self.stem or title
        raw, ids = self.values(column, notes), next(iter(base.ids.values()))
        if self.stem is not None and guessed and len(table.columns) > 2:
            notes.add(f"The weights are column {title!r} of {table.name}.")
        lines = None if self.stem is None else table.lines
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
        selection, is_whole = base.selection, base.looks_whole
        if selection is None and transform == "neglog10":
            p_values = pd.DataFrame({"p-value": raw})
            selection, is_whole = evidence_of_selection(p_values), is_whole or looks_whole(p_values)
        unexplained = not heading(table, column) or table.is_numeric(self.id_columns[0])
        if guessed and self.stem is not None and unexplained and _resembles_ids(raw):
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
            looks_whole=is_whole,
            settings={**settings, **base.settings},
            notes=(*base.notes, *notes),
        )

    def _doubtful_heading(self) -> str | None:
        """A spoilt number in the first row makes that row look like a header."""
        header = self.table.header or []
        if self.stem is None or not header or any(map(is_column_name, header)):
            return None
        return header[self.id_columns[0]] or None

    def values(self, column: int, notes: Notes | None = None) -> Floats:
        table, title = self.table, self.table.columns[column]
        if is_flag(table, column):
            return flags(table, column)
        cells = table.text(column)
        if table.is_numeric(column):
            with suppress(SantaError):
                return table.numbers(column)
        if all(map(is_missing, cells)):
            as_list = Advice("To use the genes as a plain list, add {}.", _AS_LIST)
            raise table.error(sentences(f"column {title!r} is empty.", as_list))
        bare = np.array([c.lstrip(BOUND_SIGNS) if is_bound(c) else c for c in cells], dtype=object)
        self._require_numbers(column, bare)
        values = replace(table.only([column]), cells=bare[:, None]).numbers(0)
        bounds = np.flatnonzero(bare != cells)
        for row in bounds:  # so that '<0.001' passes the rule p<0.001
            if (side := _BOUNDS.get(cells[row][0])) and cells[row][1] != "=":
                values[row] = np.nextafter(values[row], side)
        if notes is not None and len(bounds):
            notes.add(
                f"In {title!r}, a bound such as {cells[bounds[0]]!r} counts as that number "
                f"({count(len(bounds), 'cell')})."
            )
        return values

    def _require_numbers(self, column: int, cells: Array) -> None:
        """A word among numbers may be the program's way to say that a value is missing."""
        table, title = self.table, self.table.columns[column]
        filled = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
        texts = [cell for cell in filled if not is_number(cell)]
        if texts and len(texts) < min(len(filled), 4) and not re.search(r"\d|^=", texts[0]):
            cause = f"in column {title!r}, {texts[0][:60]!r} is not a number. Correct it."
            advice = Advice("If it means no value, give {}.", option("missing_value", texts[0]))
            raise table.error(sentences(cause, advice), int(np.argmax(cells == texts[0])))
        if texts and not holds_values(table, column):
            raise table.error(
                sentences(
                    f"column {title!r} holds text ({some(filled, 3)}), not numbers.",
                    Advice(
                        "Choose a numeric {}, or name ids with {}.",
                        option("column"),
                        option("id_column"),
                    ),
                    Advice("To pick rows, use {}.", option("hits", f"{title}={filled[0]}")),
                )
            )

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
                is_never = not replace(rule, sign="=").test(values).any()
                if is_never and (rule.sign != "!=" or any(values)):
                    raise table.error(
                        f"column {rule.column!r} never holds {rule.value!r}. Its values are: "
                        f"{some(dict.fromkeys(values), 12)}."
                    )
            else:
                values = self.values(column, self.notes)
                unmeasured |= np.isnan(values)
            passing &= rule.test(values)
        return np.where(unmeasured, np.nan, passing)

    def measurements(self) -> list[int]:
        """The columns of numbers that are not empty, and are no positions, labels or numbering."""
        return [c for c in self._filled_columns() if not self._only_labels(c)]

    def _filled_columns(self) -> list[int]:
        return [column for column in self.value_columns if self.table.sample(column)]

    def _only_labels(self, column: int) -> bool:
        title, cells = words(heading(self.table, column)), self.table.text(column)
        if _NO_WEIGHT.fullmatch("".join(title)):
            return True
        if not all(cell.isdecimal() or is_missing(cell) for cell in cells):
            return False
        is_named_so = any(map(_NUMBERING.fullmatch, title)) and not is_flag(self.table, column)
        return is_named_so or (
            len(cells) >= 5 and counts_up(cells) and not {"score", "weight"} & {*title}
        )

    def obvious_columns(self, has_rules: bool) -> list[int]:
        table, found = self.table, self._filled_columns() or self.value_columns
        if len(found) == 1 and not self._only_labels(found[0]):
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
        other: object = ""
        if len(found) == 1:
            other = "That column seems only to number the genes or their groups."
            if 2 * len({*table.text(found[0])}) <= len(table):
                advice = Advice(
                    "{} To test each group, also add {}.", advice, option("split_by", names[0])
                )
        elif not has_rules and not result_tool(table.columns):
            other = Advice("{} tests each of them.", option("all_columns", True))
        raise table.error(sentences(cause, other, advice))


def _counts_up(table: Table) -> bool:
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
    where: str | Sequence[str] = ()
    split_by: str | Sequence[str] = ()
    all_columns: bool = False
    missing_value: str | Sequence[str] = ()

    def __post_init__(self) -> None:
        """A caller may give None for an option that is not set, and one value for a list."""
        for name in ("columns", "hits", "where", "split_by", "missing_value"):
            given = getattr(self, name)
            if isinstance(given, str) or not isinstance(given, Iterable):
                given = [] if given is None or (given == "" and name != "columns") else [given]
            object.__setattr__(self, name, list(map(str, given)))
        object.__setattr__(self, "repeats", self.repeats or "max")
        if self.id_column is not None:
            object.__setattr__(self, "id_column", str(self.id_column))
        if self.all_columns and self.columns:
            raise SantaError(f"Give {option('column')} or {option('all_columns')}, but not both.")

    @classmethod
    def of(cls, *values: Any, **keywords: Any) -> "Choices":
        """From a caller's keywords, of whatever types."""
        return cls(*values, **keywords)

    @property
    def need_numbers(self) -> bool:
        return bool(self.hits or self.missing_value) or self.transform not in (None, "none")

    @property
    def select_rows(self) -> bool:
        return bool(self.where) or list(self.split_by) not in ([], [POOLED])

    @property
    def need_table(self) -> bool:
        is_named = bool(self.columns) or self.id_column is not None
        return self.need_numbers or self.select_rows or is_named

    def table_of(self, table: Table, id_column: str | None, stem: str | None = None) -> WeightTable:
        """The rows that count."""
        notes = Notes()
        genes = WeightTable(
            without_word_for_missing(table, self.missing_value, notes), id_column, stem
        )
        genes.notes.extend(notes)
        return genes.kept(self.where)

    def apply(self, genes: WeightTable, *, as_lists: bool = False) -> list[Weights]:
        """With `as_lists`, the genes of the table are wanted, and not its values."""
        require_choice("rule for repeated genes", self.repeats, REPEATS)
        require_choice("transform", self.transform or "none", TRANSFORMS)
        with saying_each_once():
            places = self._split_columns(genes, as_lists)
            if not self.all_columns or as_lists:
                return self._of_each_part(genes, places, as_lists)
            return [
                replace(each, notes=tuple(dict.fromkeys((*genes.notes, *each.notes))))
                for choices in self._for_all_columns(genes, places)
                for each in choices._of_each_part(genes, places, as_lists)
            ]

    def _for_all_columns(self, genes: WeightTable, but: Sequence[int]) -> list["Choices"]:
        """A rule without a column, such as '>2', is applied to each column in turn."""
        table = genes.table
        names = [table.columns[place] for place in genes.measurements() if place not in but]
        if not names:
            raise table.error(
                f"no column holds measurements. Its columns: {some(table.columns, 60)}."
            )
        genes.notes.add(
            f"Each of {count(len(names), 'column')} of {table.name} is tested: {some(names, 20)}."
        )
        is_open = [rule.lstrip().startswith((*"<>=≤≥!", "abs()")) for rule in self.hits]
        if not any(is_open):
            return [replace(self, columns=names, all_columns=False)]

        def bound(rule: str, name: str) -> str:
            return rule.replace("abs()", f"abs({name})") if "abs()" in rule else name + rule

        return [
            replace(
                self,
                hits=[bound(r, name) if o else r for r, o in zip(self.hits, is_open, strict=True)],
            )
            for name in names
        ]

    def _split_columns(self, genes: WeightTable, as_lists: bool) -> list[int]:
        """Those that the user names, or else those that plainly tell experiments apart."""
        table = genes.table
        if list(self.split_by) == [POOLED] and table.find(POOLED) is None:
            return []
        if self.split_by:
            return [table.position(name) for name in self.split_by]
        places = [] if genes.cluster_column is None else [genes.cluster_column]
        n_parts = len(parts(table, places, Unsaid())) if places else 1
        for each in () if as_lists else dividers(table, genes.id_columns, named_only=True):
            if each.repeats_genes and each.name not in self.columns:
                finer = [*places, table.columns.index(each.name)]
                if n_parts < (n_finer := len(parts(table, finer, Unsaid()))) <= _MOST_EXPERIMENTS:
                    places, n_parts = finer, n_finer
        return places

    def _of_each_part(self, genes: WeightTable, places: list[int], as_lists: bool) -> list[Weights]:
        table = genes.table
        names = [name for place, name in enumerate(table.columns) if place != genes.id_columns[0]]
        rules = [HitRule.parse(text, names, table.name) for text in self.hits]
        signed = self._signed_columns(genes, rules) if self.transform == "signed" else ()
        titles = [table.columns[place] for place in places]
        # Hit rules on the dividing columns choose among the experiments.
        choosing = [rule for rule in rules if rule.column in titles]
        is_one_set = (
            {r.column for r in choosing} == {*titles} and not self.columns and not self.split_by
        )
        if not places or is_one_set:
            self._tell_of_pooling(genes, rules, as_lists)
            if as_lists:
                return [genes.as_list(genes.stem or "genes")]
            return self._of_whole(genes, rules, signed)
        rules = [rule for rule in rules if rule not in choosing]
        genes = genes.take(genes.passing(choosing) == 1) if choosing else genes
        found = parts(genes.table, places, genes.notes)
        if len(found) > 1 and not self.split_by:
            first = f"{titles[0]}={next(iter(found))[0]}"
            genes.notes.add(
                f"{table.name} is divided by {listed(map(repr, titles))} into {len(found):,} "
                "groups, each tested by itself.",
                Advice("{} picks one.", option("where", first)),
                Advice("{} pools them.", option("split_by", POOLED)),
            )
        is_markers = genes.cluster_column in places
        is_plain = not self.columns and self.transform in (None, "none", "signed")
        as_lists |= is_markers and genes.has_only_markers and is_plain
        made = []
        for labels, rows in found.items():
            pairs = list(zip(titles, labels, strict=True))
            part = genes.take(rows, (f"{title}={label}" for title, label in pairs))
            name = ", ".join(
                f"{title} {label}" if is_markers or is_number(label) else label
                for title, label in pairs
            )
            self._tell_of_pooling(part, rules, as_lists=False)
            if as_lists and not rules and not signed:
                lists = [part.as_list(name)]
            else:
                lists = [
                    replace(w, name=f"{name}: {w.name}")
                    for w in self._of_whole(part, rules, signed)
                ]
                lists = list(map(_as_list, lists)) if as_lists else lists
            settings = {"cluster" if is_markers else "group": "=".join(pairs[0])}
            made += [replace(each, settings={**each.settings, **settings}) for each in lists]
        return made

    def _tell_of_pooling(self, genes: WeightTable, rules: list[HitRule], as_lists: bool) -> None:
        """Rows of different experiments are never tested together in silence."""
        if list(self.split_by) == [POOLED]:
            return
        used = {*self.columns, *(rule.column for rule in rules)}
        found = [each for each in dividers(genes.table, genes.id_columns) if each.name not in used]
        for each in sorted(found, key=lambda each: (not each.repeats_genes, not each.is_named_so))[
            :1
        ]:
            is_doubtful = each.repeats_genes or (
                as_lists and (each.is_named_so or each.is_in_blocks)
            )
            if is_doubtful or each.is_named_so or as_lists:
                each.tell(genes.table.name, genes.notes, is_warning=is_doubtful)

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

    def _signed_columns(self, genes: WeightTable, rules: list[HitRule]) -> Sequence[str]:
        table, columns = genes.table, self.columns
        if not columns:
            columns = fold_change_columns(genes.numbers)
            if columns and rules:
                columns = [sign_column(columns, rules, list(genes.numbers), table.name)]
                genes.notes.add(f"The hits are divided by the sign of {columns[0]!r}.")
            elif len(columns) != 1:
                columns = [table.columns[place] for place in genes.obvious_columns(bool(rules))]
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
        if len({w.settings.get("cluster", w.settings.get("group")) for w in made}) > 1:
            ways = [option("where", first.settings.get("cluster", first.settings.get("group")))]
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
        settings={key: each for key, each in weights.settings.items() if key in ("hits", "where")},
        notes=weights.notes,
        columns=weights.columns[rows],
    )
