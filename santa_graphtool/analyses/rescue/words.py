"""What the neighbours' evidence adds, in plain words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Integers
from ...distances.two_step import SECOND_STEP
from ...errors import count, listed
from ...framework.result import Result
from ...report.methods import describe_strengths
from ...report.words import quoted
from .neighbours import LOUDEST_P, SILENT_P
from .weighting import LARGEST_P

_NAMED = 5


def verdict(table: pd.DataFrame, name: str, fdr: float, false: float, *, is_weighted: bool) -> str:
    """For all rows, best first. `false` is how many rescued genes are expected to be false."""
    alone, together = (table[column] <= fdr for column in ("q_alone", "q_network"))
    rescued, level = table["label"][table["rescued"]], f"a false discovery rate of {fdr:g}"
    by_plain = count(int(alone.sum()), "gene passes", "genes pass")
    plain = f"Use the plain adjustment, q_alone, by which {by_plain} at {level}."
    if not is_weighted:
        return (
            f"{name}: the network does not help, since small p-values are not clearly more common "
            f"among the neighbours of other small ones. No gene is rescued. {plain}"
        )
    if together.sum() <= alone.sum():
        return (
            f"{name}: the network does not help, since it rescues {count(len(rescued), 'gene')} "
            f"and loses {(alone & ~together).sum():,}. {plain}"
        )
    names = listed(map(str, rescued.iloc[:_NAMED]))
    expected = f"about {false:,.0f}" if false > 0.5 else "fewer than one"
    text = (
        f"{name}: at {level}, {count(int(together.sum()), 'gene passes', 'genes pass')} with their "
        f"neighbours' evidence (q_network), and {alone.sum():,} without it (q_alone). "
        f"{count(len(rescued), 'gene is', 'genes are')} rescued"
        f"{', led by' if len(rescued) > _NAMED else ':'} {names}. The rate is for the whole list; "
        f"of the rescued, {expected} may be false."
    )
    if lost := int((alone & ~together).sum()):
        text += f" {count(lost, 'gene passes', 'genes pass')} only by q_alone."
    return text + " The rate assumes that neighbours do not share their noise."


def on_loci(loci: Integers) -> str:
    """`loci` numbers the locus of each rescued gene that has a place, and is -1 elsewhere."""
    if not (number := len(np.unique(loci[loci >= 0]))):
        return ""
    return (
        f"The rescued genes lie in {count(number, 'locus', 'loci')}. Genes within 1 Mb were no "
        "evidence for each other, but a small p-value may belong to another gene of its locus."
    )


def methods(result: Result) -> Iterator[str]:
    yield from describe(result.provenance["parameters"])
    yield from describe_strengths(result, ["two-step"])


def describe(parameters: Mapping[str, Any]) -> Iterator[str]:
    yield (
        "A gene's support was the mean evidence of the other genes (−log10 p, limited to p-values "
        f"from {LOUDEST_P:g} to {SILENT_P:g}), weighted by their entries of N + {SECOND_STEP}N², "
        "where N is the symmetrically degree-normalised adjacency matrix."
    )
    if "positions" in parameters:
        yield f"Genes within 1 Mb of it were left out (positions from {parameters['positions']})."
    yield (
        "A mixture of uniform and beta distributions was fitted to the p-values, with prior odds "
        "log-linear in log support, log degree and their product."
    )
    level = f"at a false discovery rate of {parameters['fdr']:g}"
    if not parameters["weighted"]:
        yield (
            "Support did not clearly improve the fit, so genes were called without weights, "
            f"{level} (Benjamini & Hochberg 1995)."
        )
        return
    yield (
        f"For {listed(map(quoted, parameters['weighted']))}, each gene's odds, corrected for its "
        "own influence on the fit, were its weight in a weighted Benjamini-Hochberg procedure "
        f"(Genovese et al. 2006) among genes with p ≤ {LARGEST_P}, in which the weighted share of "
        "null genes was estimated from p-values above 0.5."
    )
    yield (
        f"Genes were called rescued if they passed in this way {level}, and not without weights "
        "(Benjamini & Hochberg 1995)."
    )
