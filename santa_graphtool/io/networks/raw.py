"""A network as its file or object has it, before edges are chosen and measured."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Array, Floats, Integers, Mask
from ...errors import Notes, SantaError, count, some
from ...messages import Advice, option
from ..cells import clean_ids
from ..columns import Attributes, Columns, Pair, as_array, as_text, text_frame

# STRING's score, under the names that its files, stringApp and Cytoscape's exports give it.
STRING_SCORES = ("combined_score", "stringdb::score", "stringdb_score")
_NAME_ATTRIBUTES = ("name", "shared name", "shared_name", "label")


@dataclass(eq=False, repr=False)
class RawNetwork:
    format: str
    ids: Array
    """Text, one for each node. Nodes that share an id become one."""
    ends: Integers
    """Positions in `ids`, one row for each row of `edges`."""
    edges: Columns
    nodes: pd.DataFrame | None = None
    """Node attributes as text, one row for each of `ids`."""
    rows: int | None = None
    """Records as written, where that is not the length of `edges`."""
    id_columns: Sequence[str] = ()
    """The columns, or the node attribute, that the ids came from."""
    score_column: str | None = None
    """The format's own confidence score."""
    score_scale: float = 1.0
    """The score that means certainty."""
    shortcuts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Names that a filter may use for several columns, all of which must then pass."""
    other_ids: Sequence[str] = ()
    """The columns of `nodes` that are further ids, by which genes may match."""
    points: Floats | None = None
    """Where the file draws each of `ids`; NaN for a node that it does not place."""
    cx2: Any = None
    """The decoded document, if it is CX2."""
    title: str | None = None
    """Its own name, where the file holds several networks."""

    def __post_init__(self) -> None:
        if self.score_column is None and (found := self.edges.find(*STRING_SCORES)) is not None:
            self.score_column = self.edges.columns[found]


def from_named_ends(
    format: str, ends: Sized, edges: Columns, lone: Sequence[str] = (), rows: int | None = None
) -> RawNetwork:
    """From the ids at the ends of one edge after another, and those of any nodes without one."""
    codes, written = pd.factorize(np.concatenate([as_array(ends), as_array(lone)]))
    merged, ids = pd.factorize(clean_ids(written))
    return RawNetwork(format, ids, merged[codes[: len(ends)]].reshape(-1, 2), edges, rows=rows)


def from_keyed_records(
    format: str,
    name: str,
    nodes: Sequence[tuple[object, Mapping[str, Any]]],
    edges: Sequence[tuple[object, object, Mapping[str, Any]]],
    notes: Notes,
    *,
    name_attributes: Sequence[str] = _NAME_ATTRIBUTES,
    points: Sequence[tuple[object, object] | None] = (),
) -> RawNetwork:
    """From a format whose edges refer to nodes by a key: (key, values), (key, key, values)."""
    keys = pd.Index([as_text(key) for key, _ in nodes], dtype=object)
    if "" in keys:
        raise SantaError(f"{name}, node {list(keys).index('') + 1}: it has no id. Export it again.")
    if keys.has_duplicates:
        twice = some(keys[keys.duplicated()], 1)
        raise SantaError(f"{name}: two nodes have the id {twice}. Export it again.")
    columns = Attributes.of_records(name, "edge", [values for _, _, values in edges])
    named = pd.Index([as_text(key) for edge in edges for key in edge[:2]], dtype=object)
    ends = keys.get_indexer(named)
    if (ends < 0).any():
        at = int(np.argmax(ends < 0))
        cause = f"it joins {some([named[at]])}, which is not among the nodes. Export it again."
        raise columns.error(cause, at // 2)
    attributes = Attributes.of_records(name, "node", [values for _, values in nodes])
    raw = with_node_names(
        format, keys.to_numpy(), ends.reshape(-1, 2), attributes, columns, notes, name_attributes
    )
    if any(points):
        texts = pd.Series([as_text(each) for point in points for each in point or ("", "")])
        raw.points = pd.to_numeric(texts, errors="coerce").to_numpy(np.float64).reshape(-1, 2)
    return raw


def with_node_names(
    format: str,
    keys: Array,
    ends: Integers,
    nodes: Attributes,
    edges: Attributes,
    notes: Notes,
    name_attributes: Sequence[str] = _NAME_ATTRIBUTES,
) -> RawNetwork:
    """Ids are the first name attribute that most nodes have, and else the format's own keys."""
    table = text_frame(nodes)
    for origin in (nodes.columns[at] for at in map(nodes.find, name_attributes) if at is not None):
        names = clean_ids(nodes.text(origin))
        if len(set(names) - {""}) * 2 > len(keys):
            break
    else:
        return RawNetwork(format, keys, ends, edges, table, id_columns=["id"])
    ids = renamed(keys, names, blank := names == "")
    if blank.any():
        notes.add(
            f"{nodes.name}: {count(int(blank.sum()), 'node')} without a {origin!r} "
            f"kept the file's own id: {some(ids[blank])}."
        )
    if "id" not in table:
        table["id"] = keys
    return RawNetwork(format, ids, ends, edges, table, id_columns=[origin])


def renamed(old: Array, new: Array, blank: Mask) -> Array:
    """Where the new id is `blank` the old one stays, as 'node 7' if another node has taken 7."""
    taken = set(new)
    return np.where(blank, as_array(f"node {name}" if name in taken else name for name in old), new)


def _first_entry(cell: str) -> str:
    return cell.partition("|")[0]


def first_entries(cells: Array) -> Array:
    """Each cell cut to the first entry of its list."""
    return each_distinct(cells, _first_entry)


def each_distinct(cells: Array, function: Callable[[str], str]) -> Array:
    codes, distinct = pd.factorize(cells)
    return np.asarray(as_array([function(cell) for cell in distinct])[codes])


def end_attributes(
    raw: RawNetwork, columns: Mapping[str, Pair], extract: Callable[[str], str] = _first_entry
) -> pd.DataFrame:
    """Node attributes, each from the first row that names the node."""
    nodes, at = np.unique(raw.ends.ravel(), return_index=True)
    table = pd.DataFrame("", index=range(len(raw.ids)), columns=list(columns), dtype=object)
    for name, ends in columns.items():
        cells = np.column_stack([raw.edges.text(column) for column in ends]).ravel()[at]
        values = each_distinct(cells, extract)
        table.loc[nodes, name] = np.where(values == "-", "", values)
    return table


def mention_mixtures(raw: RawNetwork, edges: Columns, notes: Notes) -> None:
    """Say so if the chosen edges mix organisms, or physical with genetic interactions."""
    for shortcut, plural in (("organism", "organisms"), ("type", "kinds of interaction")):
        if shortcut == "type" and raw.format != "biogrid":
            continue
        found: Counter[str] = Counter()
        for column in raw.shortcuts.get(shortcut, ()):
            found.update(each_distinct(edges.text(column), _plain_value))
        found.pop("-", None)
        if len(found) > 1:
            usual = [value for value, _ in found.most_common()]
            (notes.warn if shortcut == "organism" else notes.add)(
                f"{edges.name}: it mixes {count(len(found), plural, plural)} ({some(usual, 4)}).",
                Advice("To keep one, give {}.", option("edge_filter", f"{shortcut}={usual[0]}")),
            )


def _plain_value(cell: str) -> str:
    return _first_entry(cell).removeprefix("taxid:").partition("(")[0]
