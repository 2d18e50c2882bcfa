"""How well a null matches the hits, and which of their biases it does not allow for."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._types import Floats, Mask
from ..errors import count
from ..messages import Advice, option, sentences
from ..model.genome import Genome
from ..model.network import Network
from .strata import normal_scores

if TYPE_CHECKING:
    from .nulls import Shuffle

LOCUS_DRAWS = 99


def describe(covariates: pd.DataFrame, null: "Shuffle", hits: Mask | None) -> str:
    """For each covariate, how much of it the strata fix, and the hits beside their matches."""
    measured, clauses = null.strata >= 0, []
    for name, column in covariates.items():
        known = measured & column.notna().to_numpy()
        within = replace(null, strata=np.where(known, null.strata, -1))
        if isinstance(column.dtype, pd.CategoricalDtype):
            alike = column[known].groupby(null.strata[known]).transform("nunique") == 1
            clauses.append(f"{name}, exactly for {alike.mean():.0%} of the nodes")
            continue
        scores = np.nan_to_num(normal_scores(column.where(known).to_frame())[:, 0])
        spread = scores[known].var() * known.sum()
        left = (within.centred(scores) ** 2).sum() / spread if spread else 0.0
        clauses.append(f"{name}, {1 - left:.0%} of its variation in rank")
        if hits is not None and (hits & known).any():
            values = column.fillna(0).to_numpy()
            own, matches = (each[hits & known].mean() for each in (values, within.means(values)))
            clauses[-1] += f" (mean {own:.4g} in the hits, {matches:.4g} in their matches)"
    strata = count(int(null.strata.max()) + 1, "stratum", "strata")
    return f"Balance: the {strata} hold fixed {'; '.join(clauses)}."


def degree_caution(network: Network, null: "Shuffle", hits: Mask, covariates: Sequence[str]) -> str:
    """A sentence if the hits are better connected than the genes that they are shuffled with."""
    excess = null.centred(np.log1p(network.degree))
    spread = math.sqrt(null.means(excess**2)[hits].sum())
    if excess[hits].sum() <= 1.645 * spread + 1e-9:
        return ""
    matches = null.means(network.degree.astype(np.float64))[hits].mean()
    both = ",".join(["degree", *covariates])
    remedy = Advice("Match on degree too: {}.", option("match_on", both))
    if " " in both:  # a description such as "the given covariate", which cannot be typed
        remedy = Advice("Match on degree too: add it to {}.", option("match_on"))
    return sentences(
        f"The hits are better connected than their matches (mean degree "
        f"{network.degree[hits].mean():.1f} against {matches:.1f}), which alone can pass for "
        "clustering.",
        remedy,
    )


def locus_counts(network: Network, genome: Genome, hits: Mask) -> dict[str, int]:
    """How many loci the hits fall in, and how many of their links join genes of one locus."""
    loci = genome.loci(hits)
    one, other = loci[network.edges.T]
    return {
        "loci": int(loci.max() + 1 + np.count_nonzero(hits & (loci < 0))),
        "edges_in_loci": int(np.count_nonzero((one == other) & (one >= 0))),
    }


def loci_against_chance(genome: Genome, null: "Shuffle", hits: Mask) -> tuple[int, float, bool]:
    """The hits' number of loci, the mean for shuffled hits, and whether it is clearly lower."""

    def loci_of(genes: Mask) -> int:
        loci = genome.loci(genes)
        return int(loci.max() + 1 + np.count_nonzero(genes & (loci < 0)))

    draws = null.draws(hits.astype(np.float64), LOCUS_DRAWS, np.random.default_rng(0))
    own, by_chance = loci_of(hits), [loci_of(row > 0) for rows in draws for row in rows]
    return own, float(np.mean(by_chance)), own < min(by_chance)


def locus_caution(genome: Genome, null: "Shuffle", hits: Mask) -> str:
    """A sentence if the hits fall in clearly fewer loci than shuffled hits do."""
    own, by_chance, is_crowded = loci_against_chance(genome, null, hits)
    if not is_crowded:
        return ""
    one_vote = str(Advice("To allow for that, use {}.", option("one_per_locus", True)))
    return sentences(
        f"The {int(hits.sum()):,} hits crowd into {count(own, 'locus', 'loci')}, where chance "
        f"gives {by_chance:,.0f}. Genes of one locus often share a signal and interact, which can "
        "pass for clustering.",
        one_vote or Advice("To allow for that, use {}.", option("null", "rotate")),
    )


def excess_over_matches(values: Floats, null: "Shuffle", weights: Floats) -> float:
    """A z-score for how much higher the weighted genes rank in `values` than their matches do."""
    known = (null.strata >= 0) & ~np.isnan(values)
    within = replace(null, strata=np.where(known, null.strata, -1))
    scores = np.nan_to_num(normal_scores(pd.DataFrame(np.where(known, values, np.nan)))[:, 0])
    scores, excess = within.centred(scores), within.centred(weights / weights.max())
    spread = math.sqrt((within.means(scores**2) * excess**2).sum())
    return float((scores * excess).sum() / spread) if spread else 0.0
