"""From a `RawNetwork` to a `Network`: edges filtered and measured, nodes named."""

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Floats, Mask
from ...errors import Notes, SantaError, count, require_choice, some
from ...messages import COL, Advice, option, sentences
from ...model import edge_scores
from ...model.network import MAX_DRAWN_EDGES, Drawing, Network
from ...model.provenance import Source
from ..cells import is_missing, is_number
from ..columns import Columns, as_text, text_frame, typed, without_abs
from ..table import Table
from .nodes import NodeList
from .raw import RawNetwork, mention_mixtures

EdgeFilter = str | Iterable[str] | Mapping[str, Any] | None
Rule = tuple[str, str, str]
"""Column, operator, value."""

_MIN_SCORE, _FILTER = option("min_edge_score"), option("edge_filter")
_RULE = re.compile(r"(.+?)(!=|>=|<=|==|=|>|<)(.*)", re.DOTALL)
_ORDERINGS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_COMPARISONS = _ORDERINGS | {"=": operator.eq, "!=": operator.ne}
_CONTROLLED_TERM = re.compile(r'([^:()]+):"?([^"()]*)"?(?:\("?(.*?)"?\))?')


@dataclass(frozen=True, kw_only=True)
class EdgeChoice:
    """Which edges to keep and how long each is. `read_network` describes the fields."""

    edge_length: str | None = None
    edge_score: str | None = None
    edge_transform: str | None = None
    min_edge_score: float | None = None
    edge_filter: EdgeFilter = None

    def __post_init__(self) -> None:
        if self.edge_length is not None and self.edge_score is not None:
            raise SantaError(
                f"Give {option('edge_length')} (small means close) or {option('edge_score')} "
                "(large means close), not both."
            )
        for column in (self.edge_length, self.edge_score):
            if not isinstance(column, str | None):
                raise SantaError(f"Give the edge column's name as text, not {column!r:.60}.")
        if self.edge_transform is not None:
            require_choice("edge transform", self.edge_transform, list(edge_scores.TRANSFORMS))
            if self.edge_score is None and self.edge_transform != edge_scores.DEFAULT_TRANSFORM:
                raise SantaError(
                    f"{option('edge_transform')} needs {option('edge_score', COL)}, the column to "
                    "transform."
                )
        least = self.min_edge_score
        if least is not None and not (isinstance(least, Real) and least == least):
            raise SantaError(f"{_MIN_SCORE} must be a number, not {least!r}.")
        rules = ["".join(rule) for rule in parse_rules(self.edge_filter)]
        object.__setattr__(self, "edge_filter", rules)

    @property
    def transform(self) -> str:
        return self.edge_transform or edge_scores.DEFAULT_TRANSFORM

    def columns(self, existing: Sequence[str] = ()) -> list[str]:
        """The columns that the user named. One that is `existing` may be called abs(cor)."""
        filtered = [without_abs(name, existing) for name, _, _ in parse_rules(self.edge_filter)]
        return [name for name in (self.edge_length, self.edge_score, *filtered) if name]


def build_network(
    raw: RawNetwork,
    choice: EdgeChoice,
    notes: Notes,
    *,
    name: str,
    nodes: Any = None,
    node_id: str | None = None,
    labels: Any = None,
    merge_case: bool = False,
    sources: tuple[Source, ...] = (),
) -> Network:
    keep = _chosen_edges(raw, choice, notes)
    edges = _in_use(raw, choice)
    ends = raw.ends
    if not keep.all():
        rows = np.flatnonzero(keep)
        ends, edges = ends.take(rows, axis=0), edges.take(rows)
    mention_mixtures(raw, edges, notes)
    had_edges, has_edges = np.zeros((2, len(raw.ids)), dtype=bool)
    had_edges[raw.ends], has_edges[ends] = True, True
    # Nodes that lost all their edges are left out, as from an edge list that was filtered before.
    node_list = NodeList(raw, had_edges & ~has_edges, notes)
    node_list.add(nodes)
    node_list.label(labels)
    node_list.rename(node_id)
    position, table = node_list.finish(merge_case)
    drawing = None
    if len(ends) <= MAX_DRAWN_EDGES:
        ids = np.append(table.index.to_numpy(), "")[position[: len(raw.ids)]]
        is_graph = raw.nodes is not None
        columns = partial(_edge_table, raw.edges, keep, () if is_graph else raw.id_columns)
        drawing = Drawing(ids, raw.points, ends, columns, is_graph, raw.cx2)
    ends = position[ends]

    between = ends[:, 0] != ends[:, 1]
    if not between.any():
        raise edges.error("it has no edges between different nodes.")
    if not between.all():
        notes.add(f"{edges.name}: dropped {count(int((~between).sum()), 'self-loop')}.")
        ends, edges = ends[between], edges.take(between)
    lengths = _lengths(raw, edges, choice, notes)
    if lengths is not None:
        ends, lengths = ends[np.isfinite(lengths)], lengths[np.isfinite(lengths)]
    network = Network.from_arrays(table.index, ends, lengths, node_table=table, name=name)
    if repeats := len(ends) - network.n_edges:
        rule = "" if lengths is None else ", keeping the shortest"
        notes.add(f"{edges.name}: merged {count(repeats, 'repeated or reversed edge')}{rule}.")
    settings = {
        **asdict(choice),
        "edge_transform": choice.edge_score and choice.transform,
        "min_edge_score": None if choice.min_edge_score is None else float(choice.min_edge_score),
        "edge_filter": choice.edge_filter or None,
        "node_id": node_id,
        "merge_case": merge_case or None,
    }
    return replace(
        network,
        settings={key: value for key, value in settings.items() if value is not None},
        sources=(*sources, *node_list.sources),
        notes=tuple(notes),
        other_ids=tuple(name for name in raw.other_ids if name in table),
        drawing=drawing,
    )


def _edge_table(edges: Columns, keep: Mask, ends: Sequence[str]) -> pd.DataFrame:
    cells = text_frame(edges.take(keep)).items()
    return pd.DataFrame({name: typed(column) for name, column in cells if name not in ends})


def numeric_columns(raw: RawNetwork) -> list[str]:
    """The edge columns that could give lengths or scores."""
    names = raw.edges.columns
    ids = ("id", "ids", "suid", "entrez")
    return [
        name
        for index, name in enumerate(names)
        if name not in raw.id_columns
        and not any(word in ids for word in name.lower().replace("_", " ").split())
        and raw.edges.is_numeric(index)
    ]


def _in_use(raw: RawNetwork, choice: EdgeChoice) -> Columns:
    """Only the columns that are needed, so that choosing rows does not copy a whole database."""
    if not isinstance(edges := raw.edges, Table) or len(edges.columns) < 10:
        return edges
    scores = filter(None, (choice.edge_length, choice.edge_score))
    names = [*scores, *raw.shortcuts.get("organism", ()), *raw.shortcuts.get("type", ())]
    return edges.only(sorted({*map(edges.position, names)}))


def _chosen_edges(raw: RawNetwork, choice: EdgeChoice, notes: Notes) -> Mask:
    edges, rules = raw.edges, parse_rules(choice.edge_filter)
    keep = passing(raw, rules)
    conditions = ["".join(rule) for rule in rules]
    if rules and not keep.any():
        raise edges.error(f"no edge passes all of {some(conditions)}. Loosen {_FILTER}.")
    if (least := choice.min_edge_score) is not None and len(edges):
        column = choice.edge_score or raw.score_column
        if column is None:
            raise edges.error(
                sentences(
                    f"{_MIN_SCORE} needs {option('edge_score', COL)} to name the column of scores.",
                    Advice("Or use {}.", option("edge_filter", f"COL>={least:g}")),
                    f"Numeric columns: {some(numeric_columns(raw), 20) or 'none'}.",
                )
            )
        keep &= _reaching(edges, column, least, keep, notes)
        conditions.append(f"{column}>={least:g}")
    if conditions:
        kept = f"{int(keep.sum()):,} of {count(len(keep), 'edge record')}"
        notes.add(f"{edges.name}: kept {kept}, those with {', '.join(conditions)}.")
    return keep


def _reaching(edges: Columns, column: str, least: float, among: Mask, notes: Notes) -> Mask:
    scores = edges.numbers(column)
    blank = np.isnan(scores)
    if (blank | ~among).all():
        raise edges.error(f"{column!r} holds no scores. Leave out {_MIN_SCORE}.")
    low, high = np.nanmin(scores), np.nanmax(scores)
    scale = f"{column!r} runs from {low:g} to {high:g}, and {_MIN_SCORE} is on that scale"
    by_size = Advice(
        "To keep the strong edges of either sign, give {} in its place.",
        option("edge_filter", f"abs({column})>={least:.15g}"),
    )
    drops_negative = low <= -least < 0
    reaching = scores >= least
    if not (reaching & among).any():
        cause = f"no edge has a score of {least:g} or more: {scale}."
        raise edges.error(sentences(cause, by_size if drops_negative else ""))
    if 0 < least < 1 <= low and high > 100:
        notes.warn(f"{edges.name}: {least:g} removes nothing: {scale}. Is {least * 1000:g} meant?")
    if drops_negative:
        cause = f"{_MIN_SCORE} also drops the strongly negative edges: {scale}."
        notes.warn(f"{edges.name}: {cause}", by_size)
    if blank.any():
        notes.add(f"{edges.name}: dropped {count(int(blank.sum()), 'edge')} without a score.")
    return np.asarray(reaching)


def _lengths(raw: RawNetwork, edges: Columns, choice: EdgeChoice, notes: Notes) -> Floats | None:
    """Infinite for an edge that its score rules out."""
    column = choice.edge_score if choice.edge_length is None else choice.edge_length
    if column is None:
        if unused := numeric_columns(raw):
            notes.add(
                f"{edges.name}: every edge counts as one step.",
                Advice(
                    "To use {}, give {} (large means close) or {} (small means close).",
                    some(unused, 8),
                    option("edge_score"),
                    option("edge_length"),
                ),
            )
        return None
    index = edges.position(column)
    column = edges.columns[index]
    if column in raw.id_columns and (raw.nodes is None or raw.format == "edge-list"):
        raise edges.error(f"{column!r} holds node ids. Choose another column for the edges.")
    values = edges.numbers(index)
    if (blank := np.isnan(values)).any():
        cause = f"{column!r} is missing ({count(int(blank.sum()), 'edge')} in all). Fill it in."
        advice = Advice("Or leave such edges out with {}.", option("edge_filter", f"{column}!="))
        raise edges.error(sentences(cause, advice), int(blank.argmax()))
    if choice.edge_length is None:
        return _from_scores(raw, edges, column, values, choice.transform, notes)
    if (wrong := (values < 0) | np.isinf(values)).any():
        cause = f"the length {values[wrong][0]:g} in {column!r} is negative or infinite."
        advice = Advice("If these are scores, use {}.", option("edge_score", column))
        raise edges.error(sentences(cause, advice), int(wrong.argmax()))
    is_known_score = column == raw.score_column and raw.format != "matrix"
    if is_known_score or edge_scores.looks_like_score(column, values):
        notes.warn(
            f"{edges.name}: {column!r} looks like a confidence score, and as a length it puts the "
            "surest partners furthest apart.",
            Advice("If large means close, use {}.", option("edge_score", column)),
        )
    return values + 0.0


def _from_scores(
    raw: RawNetwork, edges: Columns, column: str, scores: Floats, transform: str, notes: Notes
) -> Floats:
    if edge_scores.looks_like_length(column):
        notes.warn(
            f"{edges.name}: {column!r} is used as a score, so large values mean close.",
            Advice("If small values do, use {}.", option("edge_length", column)),
        )
    if raw.score_scale != 1 and transform in ("neglog", "one-minus") and scores.max() > 1:
        notes.add(f"{edges.name}: divided {column!r} by {raw.score_scale:g} for {transform}.")
        scores = scores / raw.score_scale
    formula, domain = edge_scores.TRANSFORMS[transform]
    if (wrong := edge_scores.outside_domain(scores, transform)).any():
        value = scores[wrong][0]
        advice = Advice("Use {}.", option("edge_transform", "neglog-max"))
        cause = f"{column!r} is {value:g}, and {transform}, {formula}, takes {domain}."
        remedy = advice if np.isfinite(value) else "Correct it."
        raise edges.error(sentences(cause, remedy), int(wrong.argmax()))
    lengths = edge_scores.to_lengths(scores, transform)
    if (absent := np.isinf(lengths)).all():
        raise edges.error(f"every score in {column!r} is 0. Choose another column.")
    if absent.any():
        notes.warn(
            f"{edges.name}: dropped {count(int(absent.sum()), 'edge')} whose {column!r} is 0, "
            f"which {transform} makes infinitely long. Their nodes stay."
        )
    if transform == "neglog-max" and scores.min() < 0:
        notes.add(f"{edges.name}: negative scores in {column!r} count by their size.")
    return lengths


def parse_rules(edge_filter: EdgeFilter) -> list[Rule]:
    if isinstance(edge_filter, Mapping):
        return [
            (str(column), "=", as_text(value))
            for column, values in edge_filter.items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ]
    rules = []
    for text in [edge_filter] if isinstance(edge_filter, str) else edge_filter or ():
        if not (match := _RULE.fullmatch(str(text))):
            raise SantaError(f"Write {_FILTER} as COLUMN=VALUE or COLUMN!=VALUE, not {text!r}.")
        rules.append((match[1].strip(), match[2].replace("==", "="), match[3].strip()))
    return rules


def passing(raw: RawNetwork, rules: list[Rule]) -> Mask:
    """Every rule must hold, except that several '=' rules on one column are alternatives."""
    keep = np.ones(len(raw.edges), dtype=bool)
    alternatives: dict[int, Mask] = {}
    for written, sign, value in rules:
        name = without_abs(written, raw.edges.columns)
        is_absolute = name != written
        shortcut = raw.shortcuts.get(name.lower()) if raw.edges.find(name) is None else None
        for column in map(raw.edges.position, shortcut or [name]):
            if is_absolute or sign in _ORDERINGS:
                if not is_number(value):
                    raise SantaError(
                        f"In {_FILTER}, {written}{sign} needs a number, not {value!r}."
                    )
                numbers = raw.edges.numbers(column)
                found = _COMPARISONS[sign](abs(numbers) if is_absolute else numbers, _number(value))
            else:
                found = _holds(raw.edges, column, value) ^ (sign == "!=")
            if sign != "=":
                keep &= found
            elif found.any():
                alternatives[column] = alternatives.get(column, found) | found
            else:
                usual = pd.Series(raw.edges.text(column)).value_counts().index
                raise raw.edges.error(
                    f"no edge has {value!r} in {raw.edges.columns[column]!r}. "
                    f"{_FILTER} can choose from: {some(usual, 12)}."
                )
    for found in alternatives.values():
        keep &= found
    return keep


def _holds(edges: Columns, column: int, value: str) -> Mask:
    codes, distinct = pd.factorize(edges.text(column))
    return np.asarray(np.array([_matches(cell, value) for cell in distinct], dtype=bool)[codes])


def _matches(cell: str, value: str) -> bool:
    """Whether the value is the cell, an entry of its list, or a part of taxid:9606(human)."""
    if not value:
        return is_missing(cell)
    if is_number(cell) and is_number(value):
        return _number(cell) == _number(value)
    forms = [cell]
    for entry in re.split(r"\s*[|;]\s*", cell):
        forms.append(entry)
        if term := _CONTROLLED_TERM.fullmatch(entry):
            forms += [term[2], f"{term[1]}:{term[2]}", term[3] or ""]
    return value.lower() in map(str.lower, forms)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return float("nan")
