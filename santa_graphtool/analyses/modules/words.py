"""The modules that were found, in plain words."""

from collections.abc import Iterator

import pandas as pd

from ...distances.two_step import SECOND_STEP
from ...errors import count
from ...framework.result import Result
from ...model.network import Network
from ...report.methods import describe_strata, describe_strengths
from ...report.words import LEVEL
from ...stats.nulls import Nulls
from .lists import Searched
from .scan import GRADED_SHARE, MOST_SEEDS
from .significance import Found
from .tables import term_titles

_MODULES_SAID = 3


def verdict(searched: Searched, rows: pd.DataFrame) -> str:
    given, nulls, found = searched.weights, searched.nulls, searched.found
    if given.is_set:
        subject = f"the {count(int((given.values > 0).sum()), 'gene')} in {given.name!r}"
    else:
        subject = f"the high weights in {given.name!r}"
    allowing, cautions = _allowing(nulls), "".join(f" {each}" for each in nulls.cautions)
    if not found:
        return (
            f"No module stands out among {subject}: the best candidate has p_family = "
            f"{searched.best_p:.2g}, {allowing}. A small or thinly sampled module can be missed."
        )
    said = [
        f"{repr(term) if term else _around(given.network, module)} (a core of "
        f"{count(len(module.core), 'gene')}, {stated_p(module.p, nulls.permutations)})"
        for module, term in zip(found[:_MODULES_SAID], term_titles(rows), strict=False)
    ]
    more = f"; and {len(found) - len(said)} more" if len(found) > len(said) else ""
    return (
        f"{count(len(found), 'module stands', 'modules stand')} out among {subject}, {allowing}: "
        f"{'; '.join(said)}{more}.{cautions}"
    )


def _allowing(nulls: Nulls) -> str:
    if nulls.kind == "rewire":
        return "against rewired networks and allowing for searching the whole network"
    held = [*["loci"] * (nulls.kind == "rotate"), *[nulls.match_on] * nulls.is_matched]
    return (
        f"allowing for {', for '.join(held)}{' and for ' * bool(held)}searching the whole network"
    )


def _around(network: Network, module: Found) -> str:
    return "one around " + ", ".join(map(str, network.labels[module.core[:3]]))


def stated_p(p: float, permutations: int) -> str:
    """A score that no draw reached may be far rarer than the draws can show."""
    return f"p_family {'≤' if round(p * (permutations + 1), 6) == 1 else '='} {p:.2g}"


def methods(result: Result) -> Iterator[str]:
    provenance = result.provenance
    if not all(each["is_set"] for each in provenance["weights"]):
        yield f"Of graded weights, the highest {GRADED_SHARE:.0%} counted, by their rank."
    yield (
        f"Candidate modules were grown from up to {MOST_SEEDS} seed genes, by adding the gene "
        f"closest to those accepted (by N + {SECOND_STEP}N², where N is the symmetrically "
        "degree-normalised adjacency matrix), and scored by the highest log likelihood ratio "
        "against the weight expected at each gene's degree."
    )
    yield from describe_strengths(result, ["two-step"])
    parameters = provenance["parameters"]
    draws = f"permutations {describe_strata(result)}"
    if parameters["null"] == "rewire":
        draws = "networks rewired with graph-tool so that every node kept its degree"
    yield (
        "The family-wise p-value (p_family) compared each score with the best in each of up to "
        f"{parameters['permutations']:,} {draws}. Sampling stopped early when it was plainly "
        "large (Besag & Clifford 1991)."
    )
    yield (
        f"Cores with p_family ≤ {LEVEL} were reported; genes that lie close to a core or connect "
        "it were added as suggestions, without a test."
    )
    if provenance["sets"]:
        yield (
            "Each module was named by the set most enriched in its core among the measured genes, "
            "by Fisher's one-sided exact test with control of the false discovery rate "
            "(Benjamini & Hochberg 1995)."
        )
