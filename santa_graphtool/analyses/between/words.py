"""Whether two sets lie together, in plain words."""

from collections.abc import Iterator

import pandas as pd

from ...distances.two_step import DAMPING, SECOND_STEP
from ...errors import count
from ...framework.result import Result
from ...report.methods import (
    describe_correction,
    describe_strata,
    describe_strengths,
    describe_tails,
)
from ...report.words import LEVEL, matches, stated
from ...stats.nulls import Nulls
from .best_pair import best_pair


def verdict(table: pd.DataFrame, nulls: Nulls) -> str:
    best, tested = best_pair(table), table[table["note"] == ""]
    if len(table) == 1:
        return _pair_in_words(best, nulls)
    one_list = table["name"].nunique() == 1
    what = count(len(tested), "set" if one_list else "pair")
    aside = ""
    if skipped := len(table) - len(tested):
        aside = f" Not tested, as one holds all the genes of the other: {count(skipped, 'pair')}."
    if tested.empty:
        return aside.strip()
    if not nulls.permutations:
        return f"{what} ranked by z_between. {_pair_in_words(best, nulls)}{aside}"
    passing = tested[tested["q_between"] <= LEVEL]
    if passing.empty:
        subject = f"{best['name']!r} lies close to any of" if one_list else "any of"
        return (
            f"There is no evidence that {subject} {what}{'' if one_list else ' lie together'} "
            f"(smallest q_between {tested['q_between'].min():.2g}).{aside}"
        )
    share = f"{len(passing):,} of {what}"
    text = f"{best['name']!r} lies close to {share}" if one_list else f"{share} lie together"
    text += f" (q_between ≤ {LEVEL})"
    if one_list and len(passing) > 1:
        text += f", first {', '.join(map(repr, passing['title'].head(3)))}"
    return f"{text}. {_pair_in_words(best, nulls)}{aside}"


def _pair_in_words(row: pd.Series, nulls: Nulls) -> str:
    both = f"{row['name']!r} and {row['title']!r}"
    if row["note"]:
        return f"{both} were {row['note']}, so nothing is left once shared genes are set aside."
    links = f"{count(int(row['edges']), 'link joins', 'links join')} them"
    expected = row["edges_expected"]
    links += f", where {matches(nulls)} have {expected:,.{int(expected < 10)}f}"
    if row["shared"]:
        links = f"apart from the {count(int(row['shared']), 'gene')} that they share, {links}"
    if not nulls.permutations:
        return f"{both} have z_between = {row['z_between']:.1f}: {links}. Allow permutations for p."
    evidence = stated(row.to_dict(), "p_between")
    if row["p_between"] > LEVEL:
        return f"There is no evidence that {both} lie together ({evidence}): {links}."
    clearly_more = row["edges"] > expected + 2 * expected**0.5
    how = "" if clearly_more else ", mainly through common neighbours"
    text = f"{both} lie together{how} ({evidence}): {links}."
    bridges = [name for name in row.get("bridge_labels", row["bridges"]).split(";") if name][:3]
    return f"{text} The strongest bridges: {', '.join(bridges)}." if bridges else text


def methods(result: Result) -> Iterator[str]:
    parameters = result.provenance["parameters"]
    yield (
        "For each pair of a list and a set, shared genes were set aside, and closeness was the sum "
        f"over pairs of genes, one from each, of their entry of N + {SECOND_STEP}N² raised to the "
        f"power {DAMPING}, where N is the symmetrically degree-normalised adjacency matrix."
    )
    yield from describe_strengths(result, ["two-step"])
    yield (
        f"Each side in turn was held fixed while the other was redrawn, by permutations "
        f"{describe_strata(result)}. We report the smaller z-score (z_between)."
    )
    if draws := parameters["permutations"]:
        yield (
            f"Each side's one-sided p-value came from up to {count(draws, 'draw')}, stopped early "
            "when plainly large (Besag & Clifford 1991), and p_between is the larger."
        )
        yield from describe_tails(result.table, "p_between")
        yield from describe_correction(result.table, "q_between", "all pairs")
    if parameters["separation"]:
        yield "Separation (Menche et al. 2015) counted steps, and included shared genes."
    if parameters["proximity"]:
        z = f", with a z-score from {draws:,} pairs from degree bins of at least 100 nodes"
        yield (
            "Proximity (Guney et al. 2016) was the mean number of steps from a gene of the list to "
            f"the nearest of the set, shared genes included{z if draws > 1 else ''}."
        )
    if parameters["separation"] or parameters["proximity"]:
        yield "A gene with no path to those it was measured against was left out of that mean."
