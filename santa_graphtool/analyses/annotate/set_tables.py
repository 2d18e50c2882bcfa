"""What the tables of `annotate` and `compare` have in common."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from numbers import Real

import numpy as np
import pandas as pd

from ..._compute import threaded
from ..._types import Floats, Integers
from ...errors import SantaError, count, listed
from ...framework.jobs import Job, Row
from ...framework.result import Result
from ...model.gene_sets import MatchedSets
from ...model.network import Network
from ...stats.nulls import Nulls

_MOST_DRIVERS, _MOST_NAMED = 10, 3


def untestable(members: Integers, nulls: Nulls, fewest: int) -> str:
    """Why this set cannot be tested, or empty text if it can."""
    if len(members) < fewest:
        return f"not tested: fewer than {fewest} genes"
    if len(members) == np.count_nonzero(nulls.measured):
        return "not tested: it holds every gene of the background"
    return ""


def drivers(network: Network, members: Integers, contributions: Floats) -> str:
    """The members that contribute most, best first."""
    best = np.argsort(-contributions.round(12), kind="stable")[:_MOST_DRIVERS]
    return ";".join(network.ids.to_numpy()[members[best[contributions[best] > 0]]])


def in_released_order(table: pd.DataFrame, released: str) -> pd.DataFrame:
    """The first release's columns, then any `folded`, which came next, then the newer ones."""
    first = [*released.split(), *table.columns.intersection(["folded"])]
    return table[[*first, *table.columns.drop(first)]]


def with_driver_labels(table: pd.DataFrame, network: Network) -> pd.DataFrame:
    """With the drivers' readable names, where they differ from the ids."""
    if network.labels.equals(network.ids):
        return table
    label = dict(zip(network.ids, map(str, network.labels), strict=True))
    named = [";".join(label.get(node, node) for node in ids.split(";")) for ids in table["drivers"]]
    return table.assign(driver_labels=named)


def leading(rows: pd.DataFrame, shown: Collection[str] = ()) -> str:
    """The first few sets of a `titled` table, of those `shown` if any are."""
    unfolded = rows[rows["name"].isin(shown)]
    return listed(map(repr, (unfolded if len(unfolded) else rows)["title"].head(_MOST_NAMED)))


def set_table(rows: Mapping[str, Row], sets: MatchedSets, columns: Sequence[str]) -> pd.DataFrame:
    """Every column, whether or not any row has it: text is empty and numbers are NaN if not."""
    table = pd.DataFrame(list(rows.values()), columns=columns)
    text = [name for name in columns if name in ("drivers", "note") or name.endswith("_method")]
    table = table.astype({name: object if name in text else float for name in columns})
    table[text] = table[text].fillna("").astype(str)
    return table.assign(
        name=list(rows),
        description=[sets.descriptions.get(name, "") for name in rows],
        size=[len(sets.members[name]) for name in rows],
    )


def finished(rows: dict[str, Row], job: Job, column: str, threads: int | None) -> dict[str, Row]:
    """Rows resumed from an earlier release keep their numbers, and gain the newer columns."""
    short = [
        name
        for name, row in rows.items()
        if column not in row and "not tested" not in row.get("note", "")
    ]
    if not short:
        return rows
    again = threaded(job.prepare(threads), (job.sets[name] for name in short), threads)
    return rows | {name: row | rows[name] for name, row in zip(short, again, strict=True)}


def check_fold(overlap: object) -> None:
    if overlap is None:
        return
    if isinstance(overlap, bool) or not (isinstance(overlap, Real) and 0 < float(overlap) <= 1):
        raise SantaError(f"fold is a Jaccard overlap above 0 and up to 1 (try 0.5), not {overlap}.")


def folded(
    table: pd.DataFrame,
    sets: MatchedSets,
    overlap: float | None,
    best_first: pd.Index,
) -> pd.DataFrame:
    """Without the rows that overlap a better one, which names them in `folded`."""
    if overlap is None:
        return table
    leaders: list[str] = []
    sizes = np.empty(len(table))
    followers: dict[str, list[str]] = {}
    leaders_holding: list[list[int]] = [[] for _ in range(sets.network.n_nodes)]
    for name in table.loc[best_first, "name"]:
        members = sets.members[name]
        holding = [leader for node in members for leader in leaders_holding[node]]
        shared = np.bincount(np.array(holding, dtype=int), minlength=len(leaders))
        alike = np.flatnonzero(shared / (sizes[: len(leaders)] + len(members) - shared) >= overlap)
        if len(alike):
            followers[leaders[alike[0]]].append(name)
            continue
        for node in members:
            leaders_holding[node].append(len(leaders))
        sizes[len(leaders)], followers[name] = len(members), []
        leaders.append(name)
    kept = table[table["name"].isin(leaders)].reset_index(drop=True)
    under = [followers[name] for name in kept["name"]]
    kept["folded"] = [";".join(names) for names in under]
    if any(sets.descriptions.values()):
        described = ([sets.descriptions.get(name, "") for name in names] for names in under)
        kept["folded_descriptions"] = ["; ".join(filter(None, texts)) for texts in described]
    return kept


def describe_folding(result: Result, better: str) -> Iterator[str]:
    if overlap := result.provenance["parameters"].get("fold"):
        yield f"A set was then listed under {better} if their Jaccard index reached {overlap:g}."


def scatter_caveats(table: pd.DataFrame) -> str:
    """What a scatter of the table's p-values does not show by itself."""
    text = ""
    if (table.filter(like="_method") == "bound").any(axis=None):
        text += " A p-value known only as an upper bound is drawn at that bound."
    if "folded" in table and (folded := table["folded"][table["folded"] != ""]).size:
        hidden = int((folded.str.count(";") + 1).sum())
        text += f" Not drawn or counted: {count(hidden, 'set')} listed under an overlapping one."
    return text
