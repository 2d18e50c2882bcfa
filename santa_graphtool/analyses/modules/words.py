"""The modules that were found, in plain words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...distances.two_step import SECOND_STEP
from ...errors import count, listed
from ...framework.result import Result
from ...messages import Advice, option, sentences
from ...model.genome import ONE_VOTE_WITHIN
from ...report.methods import describe_strata, describe_strengths
from ...report.words import LEVEL
from ...stats.nulls import Nulls
from .lists import Searched
from .names import overlap_words
from .parts import LEAST_MODULARITY, SMALLEST_PART
from .scan import GRADED_SHARE, MOST_GRADED_SEEDS, MOST_SEEDS, OWN_SIGNAL, has_signal
from .significance import SHOWN_FDR
from .tables import PROBABLE, strongest_first, term_titles

_MODULES_SAID = 3
_PARTS_SAID = 5
_GENES_SAID = 6

Row = Mapping[Any, Any]


def verdict(searched: Searched, rows: pd.DataFrame, parts: pd.DataFrame, level: float) -> str:
    """One line on one list, from its own `rows` and `parts`."""
    given, nulls = searched.weights, searched.nulls
    if given.is_set:
        subject = f"the {count(int((given.values > 0).sum()), 'gene')} in {given.name!r}"
    else:
        subject = f"the high weights in {given.name!r}"
    scope = f"among {subject}, {allowing(nulls)}"
    if rows.empty:
        return _no_module(searched, scope, level)
    firm, probable = rows[rows["p_family"] <= LEVEL], rows[rows["p_family"] > LEVEL]
    said = []
    if len(firm):
        stand = count(len(firm), "module stands", "modules stand")
        said.append(f"{stand} out {scope}: {_some(firm)}.")
    if len(probable):
        rate = f"at a false discovery rate of {level:g}"
        if len(firm):
            lead = f"{count(len(probable), 'more is', 'more are')} {PROBABLE}, {rate}"
        else:
            lead = (
                f"{count(len(probable), 'module is', 'modules are')} {PROBABLE} {scope}, {rate} "
                f"but not at p_family ≤ {LEVEL}"
            )
        said.append(f"{lead}: {_some(probable)}.")
    return sentences(*said, _division(parts), *_in_one_locus(rows, nulls), *nulls.cautions)


def _no_module(searched: Searched, scope: str, level: float) -> str:
    opening, core = f"No module stands out {scope}", searched.best.core
    if not has_signal(searched.weights).any():
        return (
            f"{opening}: a core needs genes with p ≤ {OWN_SIGNAL}, and there are none. If these "
            "p-values are adjusted, give the raw ones."
        )
    if not len(core):
        return f"{opening}: no two of them lie close enough to make a candidate."
    genes = _and_more(strongest_first(searched, core), _GENES_SAID)
    method = searched.chance.method_of(searched.best.score)
    p = stated_p({"p_family": searched.best_p, "p_family_method": method})
    best = f"the best candidate ({genes}) has {p}"
    if searched.best_p <= LEVEL:
        if searched.chance.fdr_of(np.array([searched.best.score]))[0] <= level:
            return f"No module is reported {scope}: {best}, but its genes are not connected."
        more = Advice("More {} may lower its rate.", option("permutations"))
        return sentences(
            f"No module reaches a false discovery rate of {level:g} {scope}, though {best}.",
            more if method == "bound" else "",
        )
    return (
        f"{opening}: {best}, so chance could have given it. A small or thinly sampled module can "
        "be missed."
    )


def allowing(nulls: Nulls) -> str:
    voting = ["loci"] * (nulls.kind == "rotate" or nulls.one_per_locus)
    matched = [nulls.match_on] * (nulls.is_matched and nulls.kind != "rewire")
    held = [f"for {each}" for each in (*voting, *matched, "searching the whole network")]
    return "against rewired networks and " * (nulls.kind == "rewire") + f"allowing {listed(held)}"


def _some(rows: pd.DataFrame) -> str:
    said = []
    for row, term in zip(rows[:_MODULES_SAID].to_dict("records"), term_titles(rows), strict=False):
        evidence = stated_p(row) if row["p_family"] <= LEVEL else stated_fdr(row)
        if term:
            genes = _and_more(row["strongest"].split(";"), total=row["core_size"])
            overlap = overlap_words(row["term_genes"], row["term_size"])
            said.append(f"{term!r} ({overlap}) with a core of {genes} ({evidence})")
        else:
            said.append(f"{_around(row)} (a core of {count(row['core_size'], 'gene')}, {evidence})")
    return "; ".join(said) + (f"; and {len(rows) - len(said)} more" * (len(rows) > len(said)))


def _around(row: Row, term: str = "") -> str:
    return f"{repr(term) if term else 'one'} around " + ", ".join(row["strongest"].split(";"))


def _and_more(names: list[str], most: int | None = None, total: int = 0) -> str:
    left = max(total, len(names)) - len(names[:most])
    return listed([*names[:most], *[f"{left:,} more"] * bool(left)])


def _division(parts: pd.DataFrame) -> str:
    if parts.empty:
        return ""
    first, *others = parts["module"].unique()
    own = parts[parts["module"] == first]
    terms = term_titles(own)
    names = [
        repr(term) if term and terms.count(term) == 1 else _around(row, term)
        for row, term in zip(own.to_dict("records"), terms, strict=True)
    ]
    more = [f"and {len(names) - _PARTS_SAID} more"] * (len(names) > _PARTS_SAID)
    return sentences(
        f"Module {first} has {len(own)} parts: {'; '.join([*names[:_PARTS_SAID], *more])}.",
        f"{_numbered(others, 'is', 'are')} divided too." if others else "",
    )


def _in_one_locus(rows: pd.DataFrame, nulls: Nulls) -> Iterator[str]:
    if numbers := rows["module"][rows["loci"].eq(1).fillna(False)].tolist():
        yield (
            f"{_numbered(numbers, 'lies', 'each lie')} in one locus, so one variant or shared "
            "regulation is enough to explain why its genes are hits together."
        )
        if not nulls.one_per_locus:
            yield str(Advice("{} counts each locus once.", option("one_per_locus", True)))


def _numbered(numbers: list[int], singular: str, plural: str) -> str:
    names = _and_more(list(map(str, numbers)), 10)
    return f"Module {names} {singular}" if len(numbers) == 1 else f"Modules {names} {plural}"


def stated_p(row: Row) -> str:
    """A score that no draw reached may be far rarer than the draws can show."""
    p = row["p_family"]
    # 0.0504 must not read as 0.05.
    digits = 3 if p > LEVEL and float(f"{p:.2g}") == LEVEL else 2
    return f"p_family {'≤' if row.get('p_family_method') == 'bound' else '='} {p:.{digits}g}"


def stated_fdr(row: Row) -> str:
    return f"fdr = {row['fdr']:.2g}"


def left_out(further: pd.DataFrame) -> str:
    """The note on the modules that the verdict has and the table lacks."""
    return sentences(
        f"Saved tables hold only modules with p_family ≤ {LEVEL}.",
        Advice(
            "{} would add {} of the verdict and the report.",
            option("fdr", SHOWN_FDR),
            f"the {count(len(further), f'{PROBABLE} module')}",
        ),
    )


def methods(result: Result) -> Iterator[str]:
    provenance = result.provenance
    parameters = provenance["parameters"]
    # A result of an earlier release had 50 seeds, and no fdr, parts or rule of own signal.
    has_fdr = "fdr" in result.table
    are_sets = [each["is_set"] for each in provenance["weights"]]
    if not all(are_sets):
        yield f"Of graded weights, the highest {GRADED_SHARE:.0%} counted, by their rank."
        if has_fdr:
            yield (
                f"A gene could be in a core only with p ≤ {OWN_SIGNAL} or, for weights that were "
                f"not p-values, as a hit or among the highest {OWN_SIGNAL:.0%}."
            )
    seeds = (MOST_SEEDS if any(are_sets) else MOST_GRADED_SEEDS) if has_fdr else 50
    expected = listed(dict.fromkeys(["degree", *str(parameters["match_on"]).split(",")]))
    yield (
        f"Candidate modules were grown from up to {seeds} seed genes, by adding the gene "
        f"closest to those accepted (by N + {SECOND_STEP}N², where N is the symmetrically "
        "degree-normalised adjacency matrix), and scored by the highest log likelihood ratio "
        f"against the weight expected from each gene's {expected}."
    )
    if parameters.get("one_per_locus"):
        yield (
            f"A hit within {ONE_VOTE_WITHIN / 1e6:g} Mb of an accepted gene was passed over, so "
            "that each locus counted once."
        )
    yield from describe_strengths(result, ["two-step"])
    draws = f"permutations {describe_strata(result)}"
    if parameters["null"] == "rewire":
        draws = "networks rewired with graph-tool so that every node kept its degree"
    yield (
        "The family-wise p-value (p_family) compared each score with the best in each of up to "
        f"{parameters['permutations']:,} {draws}. Sampling stopped early when it was plainly "
        "large (Besag & Clifford 1991)."
    )
    rule = f"p_family ≤ {LEVEL}"
    if has_fdr:
        yield (
            "A module's false discovery rate (fdr) was the mean number of disjoint cores that "
            "scored as high in a draw, over the number observed, made monotone."
        )
        level = parameters.get("fdr")
        rule = f"fdr ≤ {level:g}" if level else f"{rule} or fdr ≤ {SHOWN_FDR}"
    yield (
        f"Cores with {rule} were reported; genes that lie close to a core or connect it were "
        "added as suggestions, without a test."
    )
    if has_fdr:
        yield (
            f"A core was divided, without a test, into parts of at least {SMALLEST_PART} genes by "
            f"greedy merging, where the modularity of N + {SECOND_STEP}N² among its genes reached "
            f"{LEAST_MODULARITY}."
        )
    if provenance["sets"]:
        yield (
            "Each module was named by the set most enriched in its core among the measured genes, "
            "by Fisher's one-sided exact test with control of the false discovery rate "
            "(Benjamini & Hochberg 1995)."
        )
        if has_fdr:
            yield "A name had to cover a third of the core. Parts were named likewise."
