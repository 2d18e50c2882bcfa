"""The verdict and the methods of a map."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ...errors import count, listed
from ...framework.context import Context
from ...framework.result import Result
from ...report.cells import shorten
from ...report.methods import describe_strata
from ...report.words import LEVEL, matches, quoted
from .naming import FEWEST_GENES, LEAST_FOLD, region_names
from .overlay import passing
from .regions import STRONGEST

_LEADERS = 3
_LISTS_IN_FULL = 3


def verdict(
    context: Context,
    table: pd.DataFrame,
    terms: pd.DataFrame,
    overlay: pd.DataFrame | None,
    parameters: Mapping[str, Any],
) -> str:
    network, names = context.network, region_names(terms)
    by = {"given": " by your own partition", "Leiden": " by the Leiden algorithm"}
    sentences = [
        f"The network {quoted(network.name)} is divided into {count(len(table), 'region')}"
        f"{by.get(parameters['partition'], '')}."
    ]
    if names:
        clearest = table.dropna(subset="term_q").nsmallest(_LEADERS, "term_q")["region"]
        sentences.append(
            f"The gene sets name {'all' if len(names) == len(table) > 1 else len(names)} of them "
            f"(term_q ≤ {LEVEL}), most clearly {listed(_called(n, names) for n in clearest)}."
        )
        if grey := len(table) - len(names):
            genes = count(int(table.loc[table["term"] == "", "size"].sum()), "gene")
            sentences.append(
                f"No set describes the other {'one' if grey == 1 else grey}, with {genes}."
            )
    else:
        sentences.append(f"No gene set is enriched in any region (term_q ≤ {LEVEL}).")
    if outside := network.n_nodes - int(table["size"].sum()):
        why = "" if parameters["partition"] == "given" else ", for lack of a path to one"
        sentences.append(f"{count(outside, 'gene is', 'genes are')} in no region{why}.")
    lines = [] if overlay is None else _of_overlay(context, overlay, names)
    return "\n".join([" ".join(sentences), *lines])


def _called(region: int, names: Mapping[int, str], detail: str = "") -> str:
    if region not in names:
        return f"the unnamed region {region}" + (f" ({detail})" if detail else "")
    return f"{quoted(shorten(names[region], 70))} (region {region}{detail and ', '}{detail})"


def _of_overlay(context: Context, overlay: pd.DataFrame, names: Mapping[int, str]) -> Iterator[str]:
    lists, found = context.lists, passing(overlay)
    if not context.sampling.permutations:
        yield "The overlay was counted in each region. Allow permutations to test it."
        return
    chance = f"than {matches(context.nulls(lists[0]))} would give (q_matched ≤ {LEVEL})"
    if len(lists) > _LISTS_IN_FULL:
        times = found["region"].value_counts().head(_LEADERS)
        leaders = listed(_called(n, names, count(k, "list")) for n, k in times.items())
        yield (
            f"{found['name'].nunique()} of {len(lists)} lists have more weight in some region "
            f"{chance}{f', most often in {leaders}' if leaders else ''}."
        )
    for each in lists if len(lists) <= _LISTS_IN_FULL else ():
        own, what = found[found["name"] == each.name], "genes" if each.is_set else "weight"
        leaders = listed(
            _called(row.region, names, f"{row.fold:.1f} times the expected")
            for row in own.head(_LEADERS).itertuples()
        )
        if leaders:
            yield (
                f"{quoted(each.name)} has more {what} in {count(len(own), 'region')} {chance}"
                f"{', led by' if len(own) > _LEADERS else ':'} {leaders}."
            )
        else:
            yield f"In no region does {quoted(each.name)} have more {what} {chance}."
    yield from dict.fromkeys(text for each in lists for text in context.nulls(each).cautions)


def methods(result: Result) -> Iterator[str]:
    parameters = result.provenance["parameters"]
    if parameters["partition"] == "given":
        merging = parameters["regions"] and ", and the smallest were merged with their neighbours"
        yield f"The regions were given{merging or ''}."
    else:
        if parameters["edges_used"] < result.network.n_edges:
            yield f"Regions were found on the {STRONGEST} strongest edges of each node."
        yield (
            "The network was partitioned by the Leiden algorithm (Traag et al. 2019), with every "
            "edge counting alike, and the smallest parts were merged with their neighbours."
        )
    if parameters["partition"] == "block model":
        refined = "refined under the assortative stochastic block model (Zhang & Peixoto 2020)"
        if (starts := parameters["starts"]) > 1:
            yield (
                f"Each of {starts} such partitions was {refined} in graph-tool (Peixoto 2014), "
                "and the one with the shortest description length was kept."
            )
        else:
            yield f"The partition was {refined} in graph-tool (Peixoto 2014)."
    yield (
        "Each region was named by its most enriched gene set that did not name another, among "
        f"those with at least {FEWEST_GENES} genes in it and {LEAST_FOLD} times the expected "
        "number. Fisher's one-sided p-values were adjusted over all sets (Benjamini & Hochberg "
        f"1995), multiplied by the number of regions, and required to be at most {LEVEL}."
    )
    if parameters.get("permutations"):
        yield (
            "Each list's summed weight in each region was compared with that in "
            f"{count(parameters['permutations'], 'permutation')} {describe_strata(result)}. These "
            "one-sided p-values were adjusted for the false discovery rate within each list."
        )
