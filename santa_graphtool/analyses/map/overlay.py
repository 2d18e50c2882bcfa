"""Where a screen falls on the map: each region's weight, beside that under the matched null."""

import numpy as np
import pandas as pd
from scipy import sparse

from ..._types import Integers
from ...errors import count
from ...framework.context import Context
from ...messages import Advice, option
from ...model.weights import NodeWeights
from ...report.words import LEVEL
from ...stats.nulls import Nulls
from ...stats.tail import Sampled, sampled_tail, stream
from ...stats.textbook import benjamini_hochberg


def overlay_table(context: Context, regions: Integers, names: dict[int, str]) -> pd.DataFrame:
    """A row for each list and region. The regions owe nothing to the lists, so this is a test."""
    k, permutations = int(regions.max()), context.sampling.permutations
    if permutations and k / (permutations + 1) > LEVEL:
        context.notes.warn(
            f"With {count(permutations, 'permutation')}, no region can pass on its own among {k}.",
            Advice("Give {} at least {}.", option("permutations"), round(k / LEVEL)),
        )
    tables = []
    with context.step("Testing regions") as report:
        for done, each in enumerate(context.lists, 1):
            tables.append(_tested(each, context.nulls(each), regions))
            report(done, len(context.lists))
    table = pd.concat(tables, ignore_index=True)
    table.insert(2, "region_name", table["region"].map(names).fillna("").astype(str))
    return table


def _tested(given: NodeWeights, nulls: Nulls, regions: Integers) -> pd.DataFrame:
    n, k, null = len(regions), int(regions.max()), nulls.null
    within = sparse.csr_array((np.ones(n), (regions, np.arange(n))))[1:]
    measured, total = within @ given.measured, within @ given.values
    hits = given.hits.astype(float)
    expected = within @ null.means(given.values)
    p, z = np.full((2, k), np.nan)
    if nulls.permutations:
        random = np.random.default_rng(stream(nulls.seed, "regions", given.values))
        # About the strata's means, so that a rotation too allows for degree.
        blocks = null.draws_about_means(given.values, nulls.permutations, random)
        draws = np.hstack([within @ block.T for block in blocks])
        for row in np.flatnonzero(measured):
            sampled = Sampled(total[row], draws=draws[row], tie=1e-9 * given.values.sum())
            p[row], z[row] = sampled_tail(sampled.reached, nulls.permutations).p, sampled.z
    columns = {
        "name": given.name,
        "region": np.arange(1, k + 1),
        "measured": measured.astype(int),
        "hits": (within @ hits).astype(int),
        "hits_expected": within @ null.means(hits),
        "fold": total / np.where(expected > 0, expected, np.nan),
        "z_matched": z,
        "p_matched": p,
        "q_matched": benjamini_hochberg(p),
    }
    table = pd.DataFrame(columns)
    return table.sort_values(["p_matched", "z_matched"], ascending=[True, False], kind="stable")


def passing(overlay: pd.DataFrame) -> pd.DataFrame:
    return overlay[overlay["q_matched"] <= LEVEL]
