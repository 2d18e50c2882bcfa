"""Whether two sets lie together, in plain words."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ...distances.two_step import DAMPING, SECOND_STEP
from ...errors import count, listed
from ...framework.result import Result
from ...messages import FILE, Advice, option, sentences
from ...report.methods import (
    describe_correction,
    describe_strata,
    describe_strengths,
    describe_tails,
)
from ...report.words import LEVEL, matches, stated
from ...stats.nulls import Nulls
from ..modules.parts import SMALLEST_PART
from . import SHARED_GENES, SHARED_LEVEL, SHARED_PARTS
from .best_pair import best_pair

_MOST_SAID = 3


def verdict(table: pd.DataFrame, nulls: Nulls) -> str:
    return sentences(_closeness(table, nulls), *_overlap_set_aside(table))


def _counts_shared(rows: pd.DataFrame | pd.Series) -> bool:
    return "shared_expected" in rows


def _overlap_set_aside(table: pd.DataFrame) -> Iterator[object]:
    """Where one side holds most of the other, the test has left out the plainest evidence."""
    smaller = table[["size", "other_size"]].min(axis=1)
    most = table[2 * table["shared"] > smaller]
    if most.empty or _counts_shared(table):
        return
    row = most.loc[(most["shared"] / most["size"]).idxmax()]
    whole, part, size = row["title"], row["name"], row["size"]
    if row["other_size"] < size and 2 * row["shared"] <= size:
        whole, part, size = part, whole, row["other_size"]
    if len(table) > 1 or not row["note"]:
        held = f"{row['shared']:,} of the {size:,} genes" if size > 1 else "the one gene"
        more = count(len(most) - 1, "more pair overlaps", "more pairs overlap")
        yield (
            f"{whole!r} holds {held} of {part!r}{f', and {more} by over half' * (len(most) > 1)}. "
            "Shared genes are set aside, so the test says nothing about that overlap."
        )
    yield Advice("{} counts shared genes as evidence.", option("count_shared", True))


def _closeness(table: pd.DataFrame, nulls: Nulls) -> str:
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
    is_counted = bool(row["shared"]) and _counts_shared(row)
    if is_counted:
        genes = _first(row.get("shared_labels", row["shared_genes"]).split(";"))
        links = (
            f"they share {count(int(row['shared']), 'gene')} ({genes}), where chance gives "
            f"{row['shared_expected']:.2g}, and {links}"
        )
    elif row["shared"]:
        links = f"apart from the {count(int(row['shared']), 'gene')} that they share, {links}"
    if not nulls.permutations:
        return f"{both} have z_between = {row['z_between']:.1f}: {links}. Allow permutations for p."
    evidence = stated(row.to_dict(), "p_between")
    if row["p_between"] > LEVEL:
        return f"There is no evidence that {both} lie together ({evidence}): {links}."
    clearly_more = row["edges"] > expected + 2 * expected**0.5
    how = "" if clearly_more else ", mainly through common neighbours"
    if is_counted:
        how = ", counting shared genes"
    text = f"{both} lie together{how} ({evidence}): {links}."
    bridges = [name for name in row.get("bridge_labels", row["bridges"]).split(";") if name][:3]
    return f"{text} The strongest bridges: {', '.join(bridges)}." if bridges else text


def _first(names: list[str]) -> str:
    left = len(names) - _MOST_SAID
    return listed([*names[:_MOST_SAID], *[f"{left:,} more"] * (left > 0)])


def shared_verdict(row: pd.Series, tables: Mapping[str, pd.DataFrame], is_only_pair: bool) -> str:
    if not tables:
        return ""
    genes, parts = tables[SHARED_GENES], tables[SHARED_PARTS]
    both = "both" if is_only_pair else f"both {row['name']!r} and {row['title']!r}"
    if genes.empty:
        return f"No single gene is shown to lie close to {both} (p_shared ≤ {SHARED_LEVEL})."
    firm = int((genes["q_shared"] <= LEVEL).sum())
    text = (
        f"{count(len(genes), 'gene lies', 'genes lie')} close to {both} (p_shared ≤ "
        f"{SHARED_LEVEL}; {firm or 'none'} after allowing for the number of genes tested)"
    )
    if not row["q_between"] <= LEVEL:
        return f"{text}, but the two are not shown to lie together, so this may be chance."
    names = [
        (f"{part['part_name']!r}," if part.get("term") else "one")
        + f" around {part['most_linked'].replace(';', ', ')}"
        for part in parts.to_dict("records")
    ]
    shown = "; ".join(names[: _MOST_SAID + 1])
    more = f"; and {len(names) - _MOST_SAID - 1} more" * (len(names) > _MOST_SAID + 1)
    through = int(genes["through_shared_gene"].sum())
    advice = Advice("{} names parts by gene sets.", option("sets_for_names", FILE))
    said = f"{text}, in {count(len(parts), 'part')}: {shown}{more}."
    if through:
        said += f" For {through:,} of them, the closest listed gene is one that is in both lists."
    return said if "term" in parts else sentences(said, advice)


def methods(result: Result) -> Iterator[str]:
    parameters = result.provenance["parameters"]
    shared = "shared genes were set aside, and closeness was"
    if parameters.get("count_shared"):
        shared = "closeness was the number of shared genes plus"
    yield (
        f"For each pair of a list and a set, {shared} the sum "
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
    if SHARED_GENES in result.extras:
        yield (
            "Every gene was scored by the same closeness to each whole side of the closest pair, "
            "and tested against the same permutations. The larger of its two p-values is p_shared, "
            f"and the genes with p_shared ≤ {SHARED_LEVEL} form the shared network. It was "
            f"divided, without a test, into parts of at least {SMALLEST_PART} genes by greedy "
            "merging on modularity."
        )
    if "term" in result.extras.get(SHARED_PARTS, ()):
        yield (
            "Each part was named by the most enriched set that held a third of the most linked "
            "genes in and around it, by Fisher's one-sided exact test with control of "
            "the false discovery rate."
        )
    if parameters["separation"]:
        yield "Separation (Menche et al. 2015) counted steps, and included shared genes."
    if parameters["proximity"]:
        z = f", with a z-score from {draws:,} pairs from degree bins of at least 100 nodes"
        start, end = ("set", "list") if parameters.get("proximity_from") else ("list", "set")
        yield (
            f"Proximity (Guney et al. 2016) was the mean number of steps from a gene of the "
            f"{start} to the nearest of the {end}, shared genes included{z if draws > 1 else ''}."
        )
    if parameters["separation"] or parameters["proximity"]:
        yield "A gene with no path to those it was measured against was left out of that mean."
