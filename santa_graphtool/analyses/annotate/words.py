"""The sets that cluster, in the order and the words in which people read them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._types import Array
from ...errors import count
from ...framework.result import Result
from ...messages import Advice, command
from ...report.methods import describe_correction
from ...report.words import LEVEL, matches
from ...stats.nulls import Nulls
from ...stats.textbook import benjamini_hochberg
from ..knet import words as knet
from ..knet.words import LONG_RANGE_LEVEL, clustering
from .set_tables import describe_folding, leading

_MANY_SETS = 20


def clusterings(table: pd.DataFrame) -> Array:
    """`clustering` of each row, by its q-values."""
    return np.array([clustering(row, q=True) for row in table.to_dict("records")], dtype=str)


def best_first(table: pd.DataFrame) -> pd.Index:
    """The rows as the verdict ranks them: modules, then sets that cluster further out, the rest."""
    kinds = clusterings(table)
    keys = pd.DataFrame(
        {
            "kind": np.select([kinds == "short", kinds == "long"], [0, 1], 2),
            "p": table["p_module"].mask(kinds == "long", table["p_matched"]),
            "z": -table["z_module"].mask(kinds == "long", table["z_matched"]),
        }
    )
    return keys.sort_values(list(keys), kind="stable").index


def verdict(table: pd.DataFrame, shown: set[str], network: str, nulls: Nulls) -> str:
    tested = count(int((table["z"].notna() | table["edges"].notna()).sum()), "set")
    if not nulls.permutations:
        if table["z"].isna().all():
            return f"Links were counted in {tested} on {network}. Allow permutations to test them."
        passing = int((benjamini_hochberg(table["p_z"].to_numpy()) <= LEVEL).sum())
        return (
            f"{passing:,} of {tested} pass the paper's Z-test on {network} at a false discovery "
            f"rate of {LEVEL}. It is not a true tail: allow permutations for the other p-values."
        )
    ranked = table.loc[best_first(table)]
    kinds = clusterings(ranked)
    short, long = ranked[kinds == "short"], ranked[kinds == "long"]
    only_random = ranked[(kinds == "") & (ranked["q"] <= LEVEL)]
    others = "rewired networks allow" if nulls.kind == "rewire" else matches(nulls)
    if table["p_module"].isna().all():
        column = "q_matched" if nulls.is_matched else "q"
        short, long = ranked[ranked[column] <= LEVEL], ranked[:0]
    else:
        column = "q_module"
    if len(short):
        verb = "clusters" if len(table) == 1 else "cluster"
        sentences = [
            f"{len(short):,} of {tested} {verb} on {network} more than {others} "
            f"({column} ≤ {LEVEL}), led by {leading(short, shown)}."
        ]
    else:
        sentences = [f"There is no evidence of a module in any of {tested} on {network}."]
    if len(long):
        sentences.append(
            f"{count(len(long), 'set clusters', 'sets cluster')} only at longer range "
            f"(q_matched ≤ {LONG_RANGE_LEVEL}), led by {leading(long, shown)}."
        )
    if len(only_random) and nulls.is_matched:
        sentences.append(
            f"{count(len(only_random), 'more set beats', 'more sets beat')} random genes "
            f"(q ≤ {LEVEL}), which their {nulls.match_on} may explain."
        )
    if len(short) + len(long) >= max(_MANY_SETS, len(table) // 2 + 1):
        sentences.append("Most sets pass, so a map of the network's regions will tell you more.")
        sentences.append(str(Advice("{} draws one.", command("map"))))
    if len(shown) < len(table):
        sentences.append(
            f"{count(len(table) - len(shown), 'set is', 'sets are')} folded under a stronger one."
        )
    return " ".join(filter(None, sentences))


def methods(result: Result) -> Iterator[str]:
    short_range = result.provenance["parameters"].get("short_range")
    yield from knet.methods(result)
    yield from describe_correction(result.table, "q_module" if short_range else "q", "all sets")
    yield from describe_folding(result, "a more significant one")
