"""From measurements to weights: transforms, rules such as `padj<0.05`, and checks of both."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._types import Floats
from ..errors import Notes, SantaError, count, require_choice, some, unknown
from ..messages import Advice, Mention, any_of, option
from .columns import without_abs
from .header import words

TRANSFORMS = ("none", "neglog10", "rank", "abs", "up", "down", "signed")
# Rounding and add-one rules leave some published p-values just above 1.
LARGEST_P = 1.01

_P_WORD = re.compile(r"[pq]|[pq](val|value)s?|p(adj|adjust)|adjp\w*|fdr|fwer|bonferroni|pr")
# MAGeCK's score is not a p-value, but its small values are the significant ones too.
_RRA_SCORE = re.compile(r"(neg|pos)[|.]score|lo\.(neg|pos)")
_ADJUSTED = re.compile(r"fdr|fwer|bonf|adj|correct|\b(bh|holm|[pqe] ?(val\w*)?)\b")
_ADJUSTED_P = re.compile(r"fdr|fwer|bonf|adj|(?<!un)correct|\b(bh|holm|q ?(val\w*)?)\b")
_FOLD_CHANGE = re.compile(r"log2?(fc|fold)|lfc")
_SCORE_WORD = re.compile(
    r"\w*scores?|weights?|confidence|probability|posterior|pip|correlation|similarity|importance"
    r"|fraction|proportion|percentile|auc|mist"
)
_LOG_BASE = re.compile(r"(?i)log[ ._]?(2|10)?")
_STATISTIC = re.compile(
    rf"{_P_WORD.pattern}|adj(usted)?|val(ue)?s?|l?fc|fold(changes?)?|changes?|ratio|avg|beta|wald|bh"
)
_MIN_ROWS = 10
_CUT_P, _WHOLE_P = 0.1, 0.5
_NO_CHANGE = 0.1
_CUT_FOLD_CHANGE = 0.5
_RATIO_CENTRE = (0.7, 1.4)


def _transform(name: str) -> Mention:
    return option("transform", name)


def transformed(
    values: Floats, transform: str, where: str, at: Callable[[int], str], notes: Notes
) -> Floats:
    """Weights that are finite and not negative; NaN stays NaN. `at` describes a row."""
    require_choice("transform", transform, TRANSFORMS)

    def refuse(bad: Any, kind: str, *remedy: object) -> None:
        if bad.any():
            row, number = int(bad.argmax()), int(bad.sum())
            raise SantaError(
                f"Found {count(number, kind)} in {where}, {'such as ' * (number > 1)}"
                f"{values[row]:g} for {at(row)}.",
                *remedy,
            )

    if transform == "rank":
        if (values < 0).any() and (values > 0).any():
            notes.add(
                f"The ranks of {where} keep their signs: the most negative values weigh least.",
                Advice("For a change in either direction, use {}.", _transform("abs")),
            )
        ranks: Floats = pd.Series(values).rank(pct=True).to_numpy()
        return ranks
    if transform in ("abs", "up", "down"):
        values = _without_infinities(values, where, notes)
    if transform in ("none", "neglog10"):
        refuse(
            values < 0,
            "negative value",
            "Weights cannot be negative." if transform == "none" else "These are no p-values.",
            Advice("For a change in either direction, use {}.", _transform("abs")),
            any_of("For one direction, use {}.", map(_transform, ("up", "down"))),
            Advice("{} tests each direction by itself.", _transform("signed")),
            Advice("{} gives the lowest values the least weight.", _transform("rank")),
        )
        refuse(
            np.isinf(values),
            "infinite value",
            Advice("Use {}.", _transform("rank")),
            Advice(
                "If these are -log10 p, give the p-values themselves with {}.",
                _transform("neglog10"),
            ),
        )
    if transform == "neglog10":
        if set(np.unique(values[~np.isnan(values)])) == {0, 1}:
            raise SantaError(
                f"{_transform('neglog10')} is for p-values, and {where} holds only true and false, "
                "or 1 and 0. Leave the transform out to test the genes that are marked true."
            )
        refuse(
            values > LARGEST_P,
            "oversized value",
            f"{_transform('neglog10')} is for p-values, which are at most 1. If these are already "
            "-log10 p, leave it out. If small values are the significant ones, choose the column "
            "of raw p-values.",
            Advice("You can also make a set with {}.", option("hits")),
        )
        return _neglog10(values, where, notes)
    signed = {"abs": np.abs(values), "down": -values}.get(transform, values)
    weights: Floats = np.maximum(signed, 0.0) + 0.0
    return weights


def _without_infinities(values: Floats, where: str, notes: Notes) -> Floats:
    """A protein that was seen in only one condition has an infinite log fold change."""
    if not (infinite := np.isinf(values)).any():
        return values
    largest = float(np.abs(values[np.isfinite(values)]).max(initial=0.0)) or 1.0
    notes.add(
        f"In {where}, an infinite value ({count(int(infinite.sum()), 'row')}) keeps its sign and "
        f"counts as {largest:g}, the largest finite size."
    )
    return np.clip(values, -largest, largest)


def _neglog10(p: Floats, where: str, notes: Notes) -> Floats:
    if zeros := int((p == 0).sum()):
        floor = max(float(p[p > 0].min(initial=1.0)) / 2, float(np.finfo(float).smallest_subnormal))
        notes.add(
            f"In {where}, p = 0 ({count(zeros, 'row')}) counts as {floor:.3g}, "
            "half the smallest positive value."
        )
        p = np.where(p == 0, floor, p)
    if above := int((p > 1).sum()):
        notes.add(f"In {where}, p just above 1 ({count(above, 'row')}) counts as 1.")
    weights: Floats = 0.0 - np.log10(np.minimum(p, 1.0))
    return weights


_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_SIGN = re.compile("|".join(_COMPARISONS))


@dataclass(frozen=True)
class HitRule:
    """`COLUMN < NUMBER` and the like, `abs(COLUMN) > NUMBER`, or `COLUMN = TEXT`."""

    column: str
    sign: str
    value: str
    absolute: bool

    @classmethod
    def parse(cls, text: str, columns: Sequence[str], where: str, name: str = "hits") -> "HitRule":
        """`name` is the option that gave the rule."""
        plain = str(text).replace("≤", "<=").replace("≥", ">=")
        # A column's own name may hold a sign, as R's Pr(>|t|) does: try each in turn.
        readings = []
        for sign in _SIGN.finditer(plain):
            column, value = _unquoted(plain[: sign.start()]), _unquoted(plain[sign.end() :])
            if is_absolute := (inner := without_abs(column, columns)) != column:
                column = _unquoted(inner)
            if column not in columns:
                column = next((c for c in columns if c.lower() == column.lower()), column)
            if not column and len(columns) == 1:
                column = columns[0]
            if column and value and not _SIGN.search(value):
                readings.append(cls(column, sign[0], value, is_absolute))
        if not readings or (readings[0].column not in columns and len(_SIGN.findall(plain)) > 1):
            raise SantaError(
                f"Cannot read the rule {text!r}. Write one comparison in quotes, such as "
                f"{option(name, 'padj<0.05')} or {option(name, 'abs(log2fc)>=1')}, and repeat "
                f"{option(name)} for more."
            )
        rule = readings[0]
        if rule.column not in columns:
            raise unknown("column", rule.column, columns, where)
        if rule.number is None and (rule.absolute or rule.sign not in ("=", "==", "!=")):
            raise SantaError(f"In the rule {text!r}, {rule.value!r} must be a number, like 0.05.")
        return rule

    @property
    def number(self) -> float | None:
        try:
            number = float(self.value)
        except ValueError:
            return None
        return None if np.isnan(number) else number

    def test(self, values: Any) -> Any:
        """Numbers are compared with the rule's number, and text with its text in any case."""
        if values.dtype.kind == "f" and self.number is not None:
            return _COMPARISONS[self.sign](np.abs(values) if self.absolute else values, self.number)
        folded = np.array([cell.casefold() for cell in values], dtype=object)
        return _COMPARISONS[self.sign](folded, self.value.casefold()).astype(bool)

    def __str__(self) -> str:
        return f"{f'abs({self.column})' if self.absolute else self.column}{self.sign}{self.value}"


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"`" else text


def names_p_values(column: str) -> bool:
    parts = words(column)
    return "log" not in column.lower() and any(map(_P_WORD.fullmatch, [*parts, "".join(parts)]))


def names_adjusted_p(column: str) -> bool:
    return names_p_values(column) and bool(_ADJUSTED_P.search(" ".join(words(column))))


def raw_p_columns(numbers: pd.DataFrame) -> list[str]:
    """The columns of p-values that are not adjusted, going by their names and range."""
    named = (n for n in map(str, numbers) if names_p_values(n) and not names_adjusted_p(n))
    return [name for name in named if 0 <= numbers[name].min() < numbers[name].max() <= LARGEST_P]


def is_uncapped_p(values: Floats, column: str, others: pd.DataFrame) -> bool:
    """Whether these are adjusted p-values that were left to run past 1, and not -log10 p."""
    seen = values[values > 0]
    if not len(seen) or not LARGEST_P < seen.max() < np.inf or (values < 0).any():
        return False
    if "log" in column.lower() or not _ADJUSTED.search(" ".join(words(column))):
        return False
    for name in filter(names_p_values, others):
        if name != column and others[name].max() <= LARGEST_P and others[name].nunique() > 2:
            return bool(others[name].rank().corr(pd.Series(values).rank()) > 0)
    # Among n values of -log10 p, the smallest is near 0.4 / n; significant p-values are far below.
    return bool(seen.min() < 0.01 / len(seen) or seen.max() < 2)


def fold_change_columns(numbers: pd.DataFrame) -> list[str]:
    """The distinct columns named as log fold changes, or else those with negative values."""
    signed = [str(name) for name, values in numbers.items() if (values < 0).any()]
    named = [str(name) for name in numbers if _FOLD_CHANGE.search("".join(words(name)))]
    # A standard error, as DESeq2's lfcSE is, has such a name and no negative values.
    errors = [name for name in named if {"se", "err", "error", "sd"} & {*words(name)}]
    found = [name for name in named if name not in errors] or signed
    return [
        n for i, n in enumerate(found) if not any(numbers[n].equals(numbers[m]) for m in found[:i])
    ]


def sign_column(
    changes: Sequence[str], rules: Sequence[HitRule], columns: Sequence[str], where: str
) -> str:
    """The one of `changes` that belongs to the same contrast as the rules, going by the names."""
    tested = [rule.column for rule in rules if rule.column in columns]
    if len(named := {*tested} & {*changes}) == 1:
        return named.pop()
    contrasts = {_contrast(name) for name in columns if names_p_values(name)}
    wanted = {_contrast(name) for name in tested if names_p_values(name)}
    fitting = [name for name in changes if {_contrast(name)} == wanted]
    # A lone fold change serves any rule, unless its name ties it to other p-values.
    own = _contrast(changes[0])
    if len(changes) == 1 and not (own and wanted and own in contrasts - wanted):
        fitting = list(changes)
    if len(fitting) == 1:
        return fitting[0]
    raise SantaError(
        f"It is not clear which column of {where} gives the sign of these hits: "
        f"{some(changes, 20)}.",
        any_of(
            "Name it in a further rule: {}.",
            (option("hits", f"abs({name})>0") for name in changes[:6]),
        ),
    )


def _contrast(column: str) -> tuple[str, ...]:
    """A column's name without its statistic: padj_late and logFC_late both give 'late'."""
    return tuple(
        word for word in words(_LOG_BASE.sub(" ", column)) if not _STATISTIC.fullmatch(word)
    )


def check_direction(
    values: Floats, column: str, transform: str | None, notes: Notes, *, is_uncapped: bool
) -> None:
    """Large weights are the interesting genes; p-values and ranks run the other way."""
    seen = values[~np.isnan(values)]
    distinct = len(np.unique(seen))
    if transform in ("none", "neglog10", "down") or distinct < 3 or seen.min() < 0:
        return
    if seen.max() <= LARGEST_P or is_uncapped:
        is_named = names_p_values(column) or _RRA_SCORE.fullmatch(column)
        is_score = column != "weights" and any(map(_SCORE_WORD.fullmatch, words(column)))
        is_spread = distinct >= 20 and seen.min() < 0.1 and seen.max() > 0.9 and seen.mean() < 0.65
        if is_named or is_uncapped or (is_spread and not is_score):
            notes.warn(
                f"{column!r} looks like raw p-values, so the least significant genes would weigh "
                "most.",
                Advice("Use {}.", _transform("neglog10")),
                Advice("If large values are the interesting ones, use {}.", _transform("none")),
            )
    elif "rank" in words(column) and seen.min() == 1:
        notes.warn(
            f"{column!r} looks like a ranking, so its last genes would weigh most. Use a score "
            "instead.",
            Advice("{} tests its first hundred genes.", option("hits", f"{column}<=100")),
            Advice("If the last genes should weigh most, give {}.", _transform("none")),
        )


def check_ratios(values: Floats, column: str, transform: str | None, notes: Notes) -> None:
    """A fold change that is no logarithm falls towards 0, where `abs` gives it no weight."""
    seen = values[~np.isnan(values)]
    if transform != "abs" or len(seen) < _MIN_ROWS or seen.min() <= 0 or "log" in column.lower():
        return
    if _RATIO_CENTRE[0] < np.median(seen) < _RATIO_CENTRE[1] and seen.min() < 1 < seen.max():
        notes.warn(
            f"{column!r} is never negative, so {_transform('abs')} changes nothing. If it holds "
            "ratios, a fall weighs less than no change: give their logarithms."
        )


def evidence_of_selection(numbers: pd.DataFrame) -> str | None:
    """What suggests that a table holds only its significant rows."""
    for column in numbers:
        is_p, is_change = names_p_values(column), _FOLD_CHANGE.search("".join(words(column)))
        seen = numbers[column].dropna().to_numpy() if is_p or is_change else np.empty(0)
        if len(seen) < _MIN_ROWS:
            continue
        if is_p and 0 <= seen.min() < seen.max() <= _CUT_P:
            return f"every {column} is at most {seen.max():.2g}"
        if is_change and len(seen) >= 3 * _MIN_ROWS and np.abs(seen).min() >= _CUT_FOLD_CHANGE:
            return f"every {column} is at least {np.abs(seen).min():.2g} from 0"
    return None


def looks_whole(numbers: pd.DataFrame) -> bool:
    """Whether a table has rows that nobody would call hits: a large p, or no change to speak of."""
    for column, values in numbers.items():
        if names_p_values(str(column)) and _WHOLE_P < values.max() <= LARGEST_P:
            return True
        if (
            _FOLD_CHANGE.search("".join(words(str(column))))
            and values.min() < 0
            and values.abs().min() < _NO_CHANGE
        ):
            return True
    return False


class Tool(NamedTuple):
    """A program whose table of results has a row a gene."""

    name: str
    p: str
    hits: str
    """The usual rule for its hits."""


# Each program is known by these columns.
_TOOLS = {
    ("pvalue", "padj", "log2FoldChange"): Tool("DESeq2", "pvalue", "padj<0.05"),
    ("PValue", "FDR", "logFC"): Tool("edgeR", "PValue", "FDR<0.05"),
    ("P.Value", "adj.P.Val"): Tool("limma", "P.Value", "adj.P.Val<0.05"),
    ("neg|p-value", "neg|fdr"): Tool("MAGeCK", "neg|p-value", "neg|fdr<0.05"),
    ("neg.p.value", "neg.fdr"): Tool("MAGeCK", "neg.p.value", "neg.fdr<0.05"),
    ("p.neg", "fdr.neg"): Tool("MAGeCK", "p.neg", "fdr.neg<0.05"),
    ("P", "ZSTAT"): Tool("MAGMA", "P", "P<2.5e-6"),
    ("P_MULTI", "ZSTAT"): Tool("MAGMA", "P_MULTI", "P_MULTI<2.5e-6"),
    ("P_JOINT", "ZSTAT"): Tool("MAGMA", "P_JOINT", "P_JOINT<2.5e-6"),
}


def result_tool(columns: Sequence[str]) -> Tool | None:
    """The program that writes these columns, if it is a known one."""
    for telling, tool in _TOOLS.items():
        if all(name in columns for name in telling):
            return tool
    p = next((name for name in columns if name.endswith("|wald-p-value")), None)
    return None if p is None else Tool("MAGeCK", p, p.removesuffix("p-value") + "fdr<0.05")
