"""The sets that changed, in the order and the words in which people read them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...distances import Distances
from ...errors import count
from ...framework.result import Result
from ...report.methods import AUK, describe_correction, describe_strata, describe_tails
from ...report.words import LEVEL
from ..annotate.set_tables import describe_folding, leading

_EDGE_SETTINGS = ("edge_transform", "min_edge_score")


def most_changed(table: pd.DataFrame) -> pd.Index:
    """The rows as the verdict ranks them: significant changes, then the rest by the size of d."""
    q = table[["q_change_module", "q_change"]].min(axis=1)
    keys = pd.DataFrame({"q": q.where(q <= LEVEL), "d": -table["d"].abs()})
    return keys.sort_values(list(keys), kind="stable").index


def verdict(table: pd.DataFrame, a: str, b: str) -> str:
    tested, sentences = count(int(table["p_change"].notna().sum()), "set"), []
    for test, where in (("_module", "Within two steps"), ("", "Over all distances")):
        changed = table[table[f"q_change{test}"] <= LEVEL].sort_values(f"p_change{test}")
        sign = np.sign(changed[f"effect{test}"])
        clauses = [
            f"{len(rows):,} more clustered in {side}, led by {leading(rows)}"
            for side, rows in ((f"A ({a})", changed[sign > 0]), (f"B ({b})", changed[sign < 0]))
            if len(rows)
        ]
        if clauses:
            sentences.append(
                f"{where}, {len(changed):,} of {tested} changed (q_change{test} ≤ {LEVEL}): "
                f"{'; '.join(clauses)}."
            )
    return " ".join(sentences) or (
        f"None of {tested} changed significantly between {a} and {b}, within two steps or over "
        f"all distances (q ≤ {LEVEL}); d ranks them but is not a test."
    )


def unlike_reading(a: Distances, b: Distances) -> str:
    """A sentence if the two sides' edges were measured or chosen differently."""
    sides = [
        {
            "edge lengths": "none" if each.network.lengths is None else "used",
            **{name: each.network.settings.get(name) for name in _EDGE_SETTINGS},
            **each._builder.parameters,
        }
        for each in (a, b)
    ]
    for name in sides[0] | sides[1]:
        in_a, in_b = (side.get(name) for side in sides)
        if in_a != in_b:
            return (
                f"The two networks were read differently ({name.replace('_', ' ')}: "
                f"{in_a or 'none'} in A, {in_b or 'none'} in B), which alone can change every "
                "set. Unless that is the question, give both the same options."
            )
    return ""


def methods(result: Result) -> Iterator[str]:
    parameters = result.provenance["parameters"]
    if parameters.get("shared_nodes"):
        yield "Only nodes present in both networks were tested, with paths through all."
    yield f"In each network, clustering was measured as {AUK}."
    if parameters["permutations"]:
        draws = count(parameters["permutations"], "random set")
        yield (
            f"Its one-sided p-values came from up to {draws} of the same size: drawn uniformly for "
            f"p, and {describe_strata(result)} for p_matched, and for p_module, which tests "
            "closeness within two steps."
        )
        yield from describe_tails(result.table, "p_a", "p_b", of_sets=True)
    yield (
        "D is the difference between the networks in −log10 p of the Z-test, which used the exact "
        "permutation mean and variance (Mantel 1967). Change was tested on the difference in the "
        "members' mean pairwise closeness, corrected for each gene's closeness to all nodes, by a "
        "two-sided t test with a leave-one-gene-out jackknife standard error."
    )
    if "p_change_module" in result.table:
        yield (
            "Change within two steps was tested in the same way, on the pairs' mean entry of "
            "N + N² less its expectation from their degrees, where N is the "
            "symmetrically degree-normalised adjacency matrix."
        )
    yield from describe_correction(result.table, "q_change", "all sets")
    yield from describe_folding(result, "one that changed more")
