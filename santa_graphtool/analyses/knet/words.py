"""A test of clustering in plain words, and the one rule for what counts as clustered."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ...errors import count, listed
from ...framework.result import Result
from ...messages import FILE, Advice, option
from ...model.weights import NodeWeights
from ...report.methods import (
    AUK,
    describe_correction,
    describe_nulls,
    describe_short_range,
    describe_tails,
)
from ...report.words import LEVEL, matches, stated
from ...stats.nulls import Nulls

LONG_RANGE_LEVEL = 0.01
"""Testing all distances gives a list a second chance to pass, so its level is stricter."""

_Row = Mapping[Any, Any]
# If the matched genes have this share of all possible links, they are one dense group.
_OWN_NEIGHBOURS = 0.5

_SUBJECTS = {
    "neglog10": "The smallest p-values in",
    "up": "The highest positive values of",
    "down": "The lowest negative values of",
    "abs": "The largest absolute values of",
}


def clustering(row: _Row, q: bool = False) -> str:
    """'short' for a module, 'long' for clustering that shows only further out, else ''.

    With `q`, the row is one of many, and goes by its q-values. A test against rewired networks
    counts only if the matched shuffle agrees.
    """
    short, long, shuffled = (
        row.get(f"{'q' if q else 'p'}_{test}", math.nan)
        for test in ("module", "matched", "shuffled")
    )
    if short <= LEVEL and not shuffled > LEVEL:
        return "short"
    level = LEVEL if math.isnan(short) else LONG_RANGE_LEVEL
    return "long" if long <= level and not _mostly_apart(row) else ""


def _mostly_apart(row: _Row) -> bool:
    """AUK is high for genes far from the network's centre, even if no path joins them."""
    return bool(2 * row.get("connected", math.nan) < row["size"])


def verdict(row: _Row, weights: NodeWeights, nulls: Nulls) -> str:
    """Whether they cluster, by how much, and what could explain it away."""
    name, subject = repr(row["name"]), _subject(row, weights)
    if row["size"] == 1:
        return (
            f"Only one node has a weight in {name}, so nothing can cluster: "
            "the numbers say only how remote that node is."
        )
    if row.get("connected") == 0:
        return (
            f"No two of the {row['size']:,} genes in {name} are connected by any path, so there "
            "is no evidence of clustering. p and p_matched say only how remote they are."
        )
    if row["null_sd"] == 0 and math.isnan(row.get("z_module", math.nan)):
        return f"{subject} cannot be tested: they would score the same anywhere on this network."
    if not nulls.permutations:
        return _unsampled(row, weights, nulls)
    if math.isnan(row.get("p_module", math.nan)):
        text = _by_distance_alone(row, subject, nulls)
    else:
        text = _at_both_ranges(row, weights, nulls)
    if row.get("edges_in_loci") is not None and weights.is_set:
        links = count(int(row["edges_in_loci"]), "link joins", "links join")
        text += f" They fall in {count(int(row['loci']), 'locus', 'loci')}"
        if nulls.one_per_locus:
            text += ", and genes within 1 Mb of each other were no evidence."
        else:
            text += f", and {links} genes of one locus."
    return " ".join([text, *nulls.cautions])


def _subject(row: _Row, weights: NodeWeights) -> str:
    if weights.is_set:
        way = {"up": " raised", "down": " lowered"}.get(str(weights.settings.get("direction")), "")
        return f"The {row['size']:,}{way} genes in {row['name']!r}"
    start = _SUBJECTS.get(str(weights.settings.get("transform")), "The high weights in")
    return f"{start} {row['name']!r}"


def _compared(nulls: Nulls) -> str:
    return "the same genes in rewired networks" if nulls.kind == "rewire" else matches(nulls)


def _links(row: _Row, others: str) -> str:
    """'share 40 links, where genes as well connected have 6'."""
    expected = max(row["edges_expected"], 0) + 0.0
    digits = 0 if expected >= 9.95 or expected < 0.005 else 1 if expected >= 0.1 else 2
    links = count(int(row["edges"]), "link") if row["edges"] else "no links"
    return f"share {links}, where {others} have {f'{expected:,.{digits}f}'.removesuffix('.0')}"


def _tested_evidence(row: _Row, weights: NodeWeights, nulls: Nulls) -> str:
    """What p_module tested, as the end of a sentence. A set's plain count of links follows it."""
    others, p, fold = _compared(nulls), stated(row, "p_module"), row.get("fold_module", math.nan)
    # The test centres the weights, so at the margin it can pass where the plain ratio says little.
    if not weights.is_set or math.isnan(fold) or (fold < 1.05 and row["p_module"] <= LEVEL):
        z = "" if math.isnan(row["z_module"]) else f"z_module = {row['z_module']:z.1f}, "
        more = (
            "more closely than"
            if row["p_module"] <= LEVEL
            else "no more closely than chance allows for"
        )
        text = f"links and shared neighbours join them {more} {others} ({z}{p})."
    else:
        times = f"{fold:,.{0 if fold >= 9.95 else 1}f}"
        text = f"links and shared neighbours join them {times} times as closely as {others} ({p})."
    if not weights.is_set:
        return text
    text = f"{text} They {_links(row, 'those')}."
    if row["p_module"] <= LEVEL and row["edges"] <= row["edges_expected"]:
        text += " So the evidence lies in shared neighbours, or in links that involve no hub."
    return text


def is_bare_list(weights: NodeWeights) -> bool:
    """Whether nothing says which genes could have been in it."""
    return weights.is_set and weights.background is None and bool(weights.measured.all())


def background_assumed() -> tuple[object, ...]:
    return (
        "This takes every gene of the network to have had its chance of being listed.",
        Advice("If only some had, as on a panel, give those with {}.", option("background", FILE)),
    )


def _unsampled(row: _Row, weights: NodeWeights, nulls: Nulls) -> str:
    subject = _subject(row, weights)
    if math.isnan(row["z"]):
        links = f": they {_links(row, _compared(nulls))}" if weights.is_set else ""
        return f"{subject} were not tested{links}. Allow permutations."
    return (
        f"{subject} have z = {row['z']:.2f} ({stated(row, 'p_z')}). That is the paper's Z-test, "
        "not a true tail: allow permutations for the other p-values."
    )


def _at_both_ranges(row: _Row, weights: NodeWeights, nulls: Nulls) -> str:
    subject, evidence = _subject(row, weights), _tested_evidence(row, weights, nulls)
    found, lower = clustering(row), f"{subject[0].lower()}{subject[1:]}"
    if found == "short":
        agrees = (
            f" The matched shuffle agrees ({stated(row, 'p_shuffled')})."
            if "p_shuffled" in row
            else ""
        )
        return f"{subject} cluster: {evidence}{agrees}"
    if found == "long":
        return (
            f"{subject} cluster only at longer range: they lie closer together than "
            f"{matches(nulls)} ({stated(row, 'p_matched')}). Within two steps the test is not "
            f"significant: {evidence}"
        )
    if row["p_module"] <= LEVEL:
        return (
            f"There is no evidence that {lower} cluster. They beat rewired networks "
            f"({stated(row, 'p_module')}), as random genes often do on a network that has modules, "
            f"but not {matches(nulls)} ({stated(row, 'p_shuffled')})."
        )
    text = f"There is no evidence that {lower} cluster: {evidence}"
    pairs = row["size"] * (row["size"] - 1) / 2
    if weights.is_set and row["edges_expected"] >= _OWN_NEIGHBOURS * pairs:
        return (
            f"{text} The test is weak here: the genes that match them are largely their own "
            "neighbours, so a dense complex is being compared with itself."
        )
    if math.isnan(row["p_matched"]):
        return f"{text} Longer ranges were not tested."
    if _mostly_apart(row):
        return f"{text} Most have no path to any other, so p and p_matched say nothing."
    if row["p_matched"] <= LEVEL:
        return (
            f"{text} The hint at longer range ({stated(row, 'p_matched')}) is too weak: as a "
            f"second test it must reach {LONG_RANGE_LEVEL}."
        )
    if row["p"] <= LEVEL:
        hubs = "being well connected" if nulls.covariates == ("degree",) else nulls.match_on
        cause = f"{hubs} or sharing loci" if nulls.kind == "rotate" else hubs
        return (
            f"{text} They do beat random genes ({stated(row, 'p')}), but {cause} is enough to "
            f"explain that ({stated(row, 'p_matched')})."
        )
    return text


def _by_distance_alone(row: _Row, subject: str, nulls: Nulls) -> str:
    """For Compactness, and for a distance matrix without its network."""
    lower = f"{subject[0].lower()}{subject[1:]}"
    random = f"random genes ({stated(row, 'p')})"
    if not nulls.is_matched:
        claim = f"{subject} lie" if row["p"] <= LEVEL else f"There is no evidence that {lower} lie"
        unmatched = f"too few genes differ in {nulls.match_on} to match on it"
        return f"{claim} closer together than {random}; {unmatched}."
    matched = f"{matches(nulls)} ({stated(row, 'p_matched')})"
    if row["p_matched"] <= LEVEL:
        return f"{subject} lie closer together than {matched}."
    text = f"There is no evidence that {lower} lie closer together than {matched}."
    if row["p"] <= LEVEL:
        return f"{text} They do beat {random}, but {nulls.match_on} is enough to explain that."
    return text


def joint_verdict(table: pd.DataFrame) -> str:
    """What is left of several rows' verdicts once their number is allowed for."""
    passing = [repr(row["name"]) for _, row in table.iterrows() if clustering(row, q=True)]
    start = f"Allowing for the {count(len(table), 'test')} (q-values),"
    if not passing:
        return f"{start} none is significant."
    if len(passing) == len(table) or len(passing) > 5:
        return f"{start} {'all' if len(passing) == len(table) else len(passing)} are significant."
    return f"{start} {listed(passing)} {'is' if len(passing) == 1 else 'are'} significant."


def methods(result: Result) -> Iterator[str]:
    parameters, table = result.provenance["parameters"], result.table
    if "p_module" in table and table["p_module"].notna().any():
        yield from describe_short_range(result)
    if parameters.get("short_range"):
        yield from describe_tails(table, "p_module")
    else:
        yield f"Clustering over all distances was measured as {AUK}."
        yield from describe_nulls(result)
    if "q_module" in table and result.weights:
        yield from describe_correction(table, "q_module", "all lists")
