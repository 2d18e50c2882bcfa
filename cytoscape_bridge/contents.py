"""What a result says about nodes and about the network, as columns under bare names."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from santa_graphtool import Result
from santa_graphtool.framework.result import NodeResults
from santa_graphtool.report.cells import column_text, shorten

from .style import OTHER_EVIDENCE, group_colours, level_colours, level_of

_LEADERS, _LEADING_COLUMNS = 10, 7


@dataclass(frozen=True, kw_only=True)
class Content:
    nodes: Mapping[str, Any] = field(default_factory=dict)
    """Each a Series or a mapping, by node id. None at all for a check such as `calibrate`."""
    network: Mapping[str, Any]
    verdict: str
    ranked: Sequence[str] = ()
    shown_as: Mapping[str, str | None] = field(default_factory=dict)
    """By node id: its line of the legend."""
    colours: Mapping[str, str] = field(default_factory=dict)
    grey_means: str = ""
    score: str | None = None
    outline: str | None = None
    outline_means: str = ""
    modules: Sequence[str] = ()
    """The lines of the legend that are modules."""
    labels_groups: bool = False
    leaders: Sequence[Sequence[str]] = ()
    """A header and a few rows, to print under the verdict."""


def content_of(result: Result) -> Content:
    found = result.node_results
    if found is None and "node" in result.table:
        table = result.table.drop_duplicates("node").set_index("node")
        found = NodeResults(table, next((q for q in ("q_matched", "q") if q in table), None))
    if found is None:
        verdict = result.verdict
        return Content(network={"verdict": verdict}, verdict=verdict, leaders=_leaders(result))
    row = result.table.iloc[0].to_dict() if len(result.table) == 1 else {}
    whole = replace(
        found,
        table=found.table.drop(columns="label", errors="ignore"),
        about={"verdict": result.verdict, **(row if found.about is None else found.about)},
        verdict=found.verdict or result.verdict,
    )
    content = of_nodes(whole)
    return replace(content, leaders=_leaders(result)) if found.leaders is None else content


def of_nodes(found: NodeResults) -> Content:
    table, score = found.table, found.score
    nodes = {**dict(table.items()), **found.all_nodes}
    looks: dict[str, Any] = {}
    if found.group is not None:
        groups = table[found.group].dropna().astype(str)
        groups = groups[groups != ""]
        looks = {"shown_as": groups.to_dict(), "colours": found.colours or group_colours(groups)}
        looks["labels_groups"] = found.labels_groups
        if found.labels_groups:
            looks["modules"] = list(looks["colours"])
        elif "module" in table:
            looks["modules"] = list(groups[table["module"].notna()].unique())
        looks["grey_means"] = "in none of these" if len(groups) else "nothing was found"
    elif found.significance is not None:
        values = nodes[found.significance]
        looks = by_significance(found.significance, values.to_dict())
        if other := found.other_evidence:
            looks["shown_as"] = {node: level or other for node, level in looks["shown_as"].items()}
            looks.update(colours={**looks["colours"], other: OTHER_EVIDENCE}, grey_means="")
        # Large grey nodes would look like findings.
        if values.notna().any() and not (found.is_coloured and any(looks["shown_as"].values())):
            score = None
    if not found.is_coloured:
        looks["shown_as"] = {}
    if found.grey_means:
        looks["grey_means"] = found.grey_means
    return Content(
        nodes=nodes,
        network=found.about or {},
        verdict=found.verdict,
        ranked=table.index.tolist(),
        score=score,
        outline=found.marked,
        outline_means=found.marked_means,
        leaders=() if found.leaders is None else leading(found.leaders, found.leaders.columns),
        **looks,
    )


def leading(table: pd.DataFrame, columns: Iterable[str]) -> list[list[str]]:
    """A header and the first rows as text, in those of `columns` that hold anything."""
    rows = table.head(_LEADERS)
    texts = [[name, *column_text(rows, name)] for name in columns if name in rows]
    filled = [each for each in texts if any(each[1:])][:_LEADING_COLUMNS]
    return [[shorten(c.replace(";", ", "), 120) for c in row] for row in zip(*filled, strict=True)]


def _leaders(result: Result) -> list[list[str]]:
    """In the columns that the terminal would show."""
    table, main = result.table, result.declaration.main_columns.split()
    q_values = [name for name in main if name.startswith("q_") and name in table]
    return leading(table.sort_values(q_values[:1], kind="stable"), main)


def by_significance(name: str, values: Mapping[str, float]) -> dict[str, Any]:
    """The fields of `Content` that colour nodes by a p- or q-value."""
    is_tested = any(not math.isnan(value) for value in values.values())
    return {
        "shown_as": {node: level_of(name, value) for node, value in values.items()},
        "colours": level_colours(name),
        "grey_means": "not significant" if is_tested else "not tested",
    }
