"""A methods paragraph with the run's own numbers. It mentions only what the run used."""

from collections.abc import Iterator

import pandas as pd

from ..analyses.analysis import Analysis
from ..analyses.ranking.walks import is_centred
from ..analyses.scan.search import GRADED_SHARE, MOST_SEEDS
from ..analyses.verdict import LEVEL
from ..declarations import find
from ..distances.two_step import DAMPING, SECOND_STEP
from ..errors import count, listed
from ..stats.strata import SMALLEST_STRATUM
from .methods_data import describe_downloads, download_references
from .methods_inputs import describe_inputs
from .methods_union import describe_union
from .references import cited_in
from .words import matched_on, quoted

_KNET = "the area under the Knet curve (AUK; Cornish & Markowetz 2014)"
_SCORES = {
    "knode": "Knode (Cornish & Markowetz 2014)",
    "local": "the weight within three radii, each standardised over all permutations and summed",
    "two-step": "their paths of one and two steps to weighted nodes (each other node's weight "
    f"times its entry of N + {SECOND_STEP}N² raised to the power {DAMPING}, summed, where N is the "
    "symmetrically degree-normalised adjacency matrix)",
    "walk": "a random walk with restart probability 0.5 (Köhler et al. 2008)",
    "degree": "their number of edges",
}
_TAIL_METHODS = {
    "splitting": "estimated by adaptive multilevel splitting (Korotkevich et al. 2021)",
    "tilted": "estimated by importance sampling",
    "fitted": "extrapolated from a distribution fitted to the null",
    "exact": "computed exactly",
    "bound": "given as upper bounds",
}


def methods_text(analysis: Analysis) -> str:
    """The methods paragraph, a blank line, and its references, one a line.

    Parameters
    ----------
    analysis : Analysis
        What `study` or `Analysis.of` returns.

    Returns
    -------
    str
        It has the run's own numbers, and mentions only what the run used.

    Examples
    --------
    >>> grid = santa.simulate_grid(8, 8)
    >>> "had 64 nodes" in santa.methods_text(santa.Analysis.of(santa.knet(grid, grid.ids[:6])))
    True
    """
    paragraph, references = methods(analysis)
    return "\n".join([paragraph, "", *references])


def methods(analysis: Analysis) -> tuple[str, list[str]]:
    provenance = analysis.provenance
    from_graph_tool = dict.fromkeys(
        each.get("computed_by", "graph-tool")
        for each in provenance["networks"]
        if each.get("engine") == "graph-tool"
    )
    seed = provenance["parameters"].get("seed")
    software = (
        f"We used santa-graphtool {provenance['versions']['santa-graphtool']}, an implementation "
        "of SANTA (Cornish & Markowetz 2014)"
        + "".join(f", with {part} (Peixoto 2014)" for part in from_graph_tool)
        + ("." if seed is None else f", and random seed {seed}.")
    )
    statistics = find(analysis.kind).derive("methods", analysis) or ()
    sentences = [
        *(["The data were simulated."] if provenance.get("simulated") else []),
        *describe_downloads(provenance),
        *describe_inputs(provenance),
        *statistics,
        *describe_union(provenance),
        software,
    ]
    paragraph = " ".join(sentences)
    references = {*cited_in(paragraph), *download_references(provenance)}
    return paragraph, sorted(references, key=str.casefold)


def knet(analysis: Analysis) -> Iterator[str]:
    parameters, table = analysis.provenance["parameters"], analysis.table
    if "p_module" in table and table["p_module"].notna().any():
        yield from _short_range(analysis)
    if parameters.get("short_range"):
        yield from _tails(table, "p_module")
    else:
        yield f"Clustering over all distances was measured as {_KNET}."
        yield from _nulls(analysis)
    if analysis.kind == "knet" and "q_module" in table:
        yield from _correction(table, "q_module", "all lists")


def _short_range(analysis: Analysis) -> Iterator[str]:
    parameters = analysis.provenance["parameters"]
    yield (
        "Clustering within two steps was measured as the sum, over pairs of nodes, of the product "
        f"of their weights and their entry of N + {SECOND_STEP}N², where N is the symmetrically "
        "degree-normalised adjacency matrix, and each weight was centred within its stratum."
    )
    yield from _strengths(analysis, ["two-step"])
    draws = f"{count(parameters['permutations'], 'permutation')} {_strata(analysis)}"
    if parameters.get("null") == "rewire":
        draws = (
            f"{count(parameters['permutations'], 'network')} rewired by edge swaps that keep "
            "every node's degree (Maslov & Sneppen 2002), with graph-tool (Peixoto 2014)"
        )
    yield f"Its one-sided p-value (p_module) came from up to {draws}."


def compactness(analysis: Analysis) -> Iterator[str]:
    yield "Clustering was measured as the mean distance between members (after Glaab et al. 2010)."
    yield from _nulls(analysis)


def annotate(analysis: Analysis) -> Iterator[str]:
    short_range = analysis.provenance["parameters"].get("short_range")
    yield from knet(analysis)
    yield from _correction(analysis.table, "q_module" if short_range else "q", "all sets")
    yield from _folding(analysis, "a more significant one")


def knode(analysis: Analysis) -> Iterator[str]:
    parameters = analysis.provenance["parameters"]
    which = "Candidate nodes" if "candidates" in parameters else "Nodes"
    which += " other than the known hits" if parameters["new_only"] else ""
    group = parameters.get("group_by")
    best = "" if group is None else f", and the best of each {group} was kept"
    yield from _top_weights(analysis)
    yield f"{which} were ranked by {_SCORES[parameters['rank_by']]}{best}."
    yield from _strengths(analysis, [parameters["rank_by"]])
    if parameters["rank_by"] == "two-step":
        for each in analysis.provenance["weights"]:
            if is_centred(each["positive"], each["measured"]):
                yield f"The weights of {quoted(each['name'])} were first centred on their mean."
    if parameters["permutations"] and parameters["rank_by"] != "degree":
        yield (
            "Each node's p-value (p_matched) left out its own weight, and came from "
            f"{count(parameters['permutations'], 'permutation')} of the other weights "
            f"{_strata(analysis)}."
        )
        yield from _tails(analysis.table, "p_matched")
        one_ranking = len(analysis.provenance["weights"]) == 1
        tested = f"the {count(parameters['tested'], 'node')}" if one_ranking else "all nodes"
        yield from _correction(analysis.table, "q_matched", tested)
    if "enrichment" in analysis.extras:
        yield (
            f"The top {parameters['module']:,} nodes were tested against those ranked for "
            f"enrichment in sets of {parameters['min_size']:,} to {parameters['max_size']:,} "
            "genes, by Fisher's one-sided exact test with control of the false discovery rate "
            "(Benjamini & Hochberg 1995)."
        )


def _top_weights(analysis: Analysis) -> Iterator[str]:
    for each in analysis.weights:
        if not each.is_set and "hits" not in each.settings:
            highest = count(int(each.hits.sum()), "node")
            yield f"The {highest} of highest weight in {quoted(each.name)} counted as known hits."


def _strengths(analysis: Analysis, scores: list[str]) -> Iterator[str]:
    if analysis.network.lengths is not None and {"two-step", "walk"} & set(scores):
        yield (
            "In the adjacency matrix, an edge's strength was the longest plus the shortest edge "
            "length, less its own."
        )


def modules(analysis: Analysis) -> Iterator[str]:
    provenance = analysis.provenance
    if not all(each["is_set"] for each in provenance["weights"]):
        yield f"Of graded weights, the highest {GRADED_SHARE:.0%} counted, by their rank."
    yield (
        f"Candidate modules were grown from up to {MOST_SEEDS} seed genes, by adding the gene "
        f"closest to those accepted (by N + {SECOND_STEP}N², where N is the symmetrically "
        "degree-normalised adjacency matrix), and scored by the highest log likelihood ratio "
        "against the weight expected at each gene's degree."
    )
    yield from _strengths(analysis, ["two-step"])
    parameters = provenance["parameters"]
    draws = f"permutations {_strata(analysis)}"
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


def compare(analysis: Analysis) -> Iterator[str]:
    parameters = analysis.provenance["parameters"]
    if parameters.get("shared_nodes"):
        yield "Only nodes present in both networks were tested, with paths through all."
    yield f"In each network, clustering was measured as {_KNET}."
    if parameters["permutations"]:
        draws = count(parameters["permutations"], "random set")
        yield f"Its one-sided p-value came from up to {draws} of the same size."
        yield from _tails(analysis.table, "p_a", "p_b", of_sets=True)
    yield (
        "D is the difference between the networks in −log10 p of the Z-test, which used the exact "
        "permutation mean and variance (Mantel 1967). Change was tested on the difference in the "
        "members' mean pairwise closeness, corrected for each gene's closeness to all nodes, by a "
        "two-sided t test with a leave-one-gene-out jackknife standard error."
    )
    if "p_change_module" in analysis.table:
        yield (
            "Change within two steps was tested in the same way, on the pairs' mean entry of "
            "N + N² less its expectation from their degrees, where N is the "
            "symmetrically degree-normalised adjacency matrix."
        )
    yield from _correction(analysis.table, "q_change", "all sets")
    yield from _folding(analysis, "one that changed more")


def validate(analysis: Analysis) -> Iterator[str]:
    parameters = analysis.provenance["parameters"]
    scores = [f"{quoted(name)}, by {_SCORES[name]}" for name in parameters["rank_by"]]
    subject = "The set" if parameters["interval"] == "genes" else "Each set"
    if analysis.sets and len(analysis.sets.members) == 1:
        (members,) = analysis.sets.members.values()
        subject += f", with {count(len(members), 'gene')} in the network,"
    yield (
        f"{subject} was split at random into {parameters['folds']} folds. "
        "With each fold held out in turn, the remaining members "
        f"were used to rank the other nodes: {'; '.join(scores)}."
    )
    yield from _strengths(analysis, parameters["rank_by"])
    yield (
        "We report the mean share of held-out genes in the top 100 and the mean area under the "
        f"ROC curve (AUROC), with 95% intervals over {parameters['interval']}."
    )


def calibrate(analysis: Analysis) -> Iterator[str]:
    size = analysis.provenance["parameters"]["size"]
    kinds = {
        "uniform": f"uniformly random sets of {size:,} genes",
        "degree-biased": f"sets of {size:,} drawn in proportion to the square root of degree",
        "loci": f"sets of {size:,} made of runs of five neighbours on the genome",
    }
    trials = analysis.table.groupby("sets", sort=False)["trials"].max()
    drawn = [f"{number:,} {kinds[kind]}" for kind, number in trials.items()] or ["random sets"]
    yield (
        f"False-positive rates were measured on {listed(drawn)}, and power on a tenth as many "
        "sets in which a quarter formed a connected module, or half came from the tenth of the "
        "network nearest one node."
    )
    if (analysis.table["p_value"] == "p_module").any():
        yield from _short_range(analysis)
    yield f"Clustering over all distances was measured as {_KNET}."
    yield from _nulls(analysis)
    if analysis.provenance["parameters"]["permutations"]:
        ways = (_TAIL_METHODS[method] for method in ("splitting", "tilted"))
        yield f"Any p-value beyond the reach of sampling was {', or '.join(ways)}."
    yield "Each rate has a 95% Clopper–Pearson interval."


def between(analysis: Analysis) -> Iterator[str]:
    parameters = analysis.provenance["parameters"]
    yield (
        "For each pair of a list and a set, shared genes were set aside, and closeness was the sum "
        f"over pairs of genes, one from each, of their entry of N + {SECOND_STEP}N² raised to the "
        f"power {DAMPING}, where N is the symmetrically degree-normalised adjacency matrix."
    )
    yield from _strengths(analysis, ["two-step"])
    yield (
        f"Each side in turn was held fixed while the other was redrawn, by permutations "
        f"{_strata(analysis)}. We report the smaller z-score (z_between)."
    )
    if draws := parameters["permutations"]:
        yield (
            f"Each side's one-sided p-value came from up to {count(draws, 'draw')}, stopped early "
            "when plainly large (Besag & Clifford 1991), and p_between is the larger."
        )
        yield from _tails(analysis.table, "p_between")
        yield from _correction(analysis.table, "q_between", "all pairs")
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


def networks(analysis: Analysis) -> Iterator[str]:
    yield from _top_weights(analysis)
    if analysis.table["p_module"].notna().any():
        yield from _short_range(analysis)
        yield from _tails(analysis.table, "p_module")
        yield from _correction(analysis.table, "q_module", "the networks")
    yield (
        f"The hits were split at random into {analysis.provenance['parameters']['folds']} folds. "
        "With each held out in turn, the rest were used to rank the other nodes by "
        f"{_SCORES['two-step']}. We report the share of the genes that came in the top 100, with a "
        "95% Wilson interval; a gene that a network lacked counted as missed."
    )


def study(analysis: Analysis) -> Iterator[str]:
    parts = analysis.parts.values()
    yield from dict.fromkeys(s for part in parts for s in find(part.kind).derive("methods", part))


def _nulls(analysis: Analysis) -> Iterator[str]:
    yield (
        "The z-score and its normal tail (p_z) used the exact mean and variance over all "
        "permutations of the weights (Mantel 1967)."
    )
    if permutations := analysis.provenance["parameters"]["permutations"]:
        yield (
            f"One-sided p-values came from up to {count(permutations, 'permutation')}, stopped "
            "early when plainly large (Besag & Clifford 1991): among all measured nodes for p, "
            f"and for p_matched {_strata(analysis)}."
        )
        of_sets = all(each["is_set"] for each in analysis.provenance["weights"])
        yield from _tails(analysis.table, "p", "p_matched", "p_module", of_sets=of_sets)


def _folding(analysis: Analysis, better: str) -> Iterator[str]:
    if overlap := analysis.provenance["parameters"].get("fold"):
        yield f"A set was then listed under {better} if their Jaccard index reached {overlap:g}."


def _strata(analysis: Analysis) -> str:
    parameters = analysis.provenance["parameters"]
    strata = (
        f"within strata of at least {SMALLEST_STRATUM} nodes of similar "
        f"{matched_on(analysis.provenance)}"
    )
    if parameters.get("null") != "rotate":
        return strata
    return (
        "that shifted all weights round a ring of the genes in genome order, which keeps loci "
        f"together (Cabrera et al. 2012; positions from {parameters['positions']}), allowing for "
        f"the mean weight {strata}"
    )


def _tails(table: pd.DataFrame, *columns: str, of_sets: bool = False) -> Iterator[str]:
    used = {m for name in columns if f"{name}_method" in table for m in table[f"{name}_method"]}
    if of_sets and any("bound" in set(table.get(f"{n}_method", ())) for n in columns[:2]):
        used.add("splitting")  # A set's bound is the depth at which splitting stopped.
    if ways := [words for method, words in _TAIL_METHODS.items() if method in used]:
        yield f"Where sampling did not suffice, p-values were {', or '.join(ways)}."


def _correction(table: pd.DataFrame, column: str, tested: str) -> Iterator[str]:
    if table[column].notna().any():
        yield (
            f"P-values were adjusted for the false discovery rate over {tested} tested "
            "(Benjamini & Hochberg 1995)."
        )
