"""A methods paragraph with the run's own numbers, and the sentences that analyses share in it."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ..distances.two_step import DAMPING, SECOND_STEP
from ..errors import count, listed
from ..model.genome import ONE_VOTE_WITHIN
from ..model.provenance import Provenance
from ..model.union import LARGEST_SET, SMALLEST_SET
from ..stats.short_range import ROTATIONS
from ..stats.strata import SMALLEST_STRATUM
from .inputs import describe_downloads, describe_inputs, download_references
from .words import is_union, matched_on, quoted

if TYPE_CHECKING:
    from ..framework.result import Result


AUK = "the area under the Knet curve (AUK; Cornish & Markowetz 2014)"
_MATCHED_NULL = "under the matched null"
SCORES = {
    "knode": "Knode (Cornish & Markowetz 2014)",
    "local": "the weight within three radii, each standardised over all permutations and summed",
    "two-step": "their paths of one and two steps to weighted nodes (each other node's weight "
    f"times its entry of N + {SECOND_STEP}N² raised to the power {DAMPING}, summed, where N is the "
    "symmetrically degree-normalised adjacency matrix)",
    "walk": "a random walk with restart probability 0.5 (Köhler et al. 2008)",
    "degree": "their number of edges",
    "symmetric-walk": "a random walk with restart probability 0.3 on the symmetrically "
    "degree-normalised adjacency matrix",
    "learned": "the sum of 1/(60 + rank) over two rankings: by degree-normalised paths of one and "
    "two steps to weighted nodes, and by a logistic regression of the known hits on the rows of "
    "the adjacency matrix (L2 penalty, C = 1; Pedregosa et al. 2011)",
}
TAIL_METHODS = {
    "splitting": "estimated by adaptive multilevel splitting (Korotkevich et al. 2021)",
    "tilted": "estimated by importance sampling, which favours rare values and corrects for that",
    "fitted": "approximated by a saddlepoint method",
    "exact": "computed exactly",
    "bound": "given as upper bounds",
}

_REFERENCES = {
    "Benjamini & Hochberg 1995": (
        "Benjamini Y, Hochberg Y (1995) Controlling the false discovery rate: a practical and "
        "powerful approach to multiple testing. J R Stat Soc B 57: 289–300. "
        "doi:10.1111/j.2517-6161.1995.tb02031.x"
    ),
    "Besag & Clifford 1991": (
        "Besag J, Clifford P (1991) Sequential Monte Carlo p-values. Biometrika 78: 301–304. "
        "doi:10.1093/biomet/78.2.301"
    ),
    "Cabrera et al. 2012": (
        "Cabrera CP, Navarro P, Huffman JE, et al. (2012) Uncovering networks from genome-wide "
        "association studies via circular genomic permutation. G3 2: 1067–1075. "
        "doi:10.1534/g3.112.002618"
    ),
    "Cornish & Markowetz 2014": (
        "Cornish AJ, Markowetz F (2014) SANTA: quantifying the functional content of molecular "
        "networks. PLoS Comput Biol 10(9): e1003808. doi:10.1371/journal.pcbi.1003808"
    ),
    "Genovese et al. 2006": (
        "Genovese CR, Roeder K, Wasserman L (2006) False discovery control with p-value "
        "weighting. Biometrika 93: 509–524. doi:10.1093/biomet/93.3.509"
    ),
    "Glaab et al. 2010": (
        "Glaab E, Baudot A, Krasnogor N, Valencia A (2010) Extending pathways and processes using "
        "molecular interaction networks to analyse cancer genome data. BMC Bioinformatics 11: 597."
    ),
    "Guney et al. 2016": (
        "Guney E, Menche J, Vidal M, Barabási A-L (2016) Network-based in silico drug efficacy "
        "screening. Nat Commun 7: 10331. doi:10.1038/ncomms10331"
    ),
    "Köhler et al. 2008": (
        "Köhler S, Bauer S, Horn D, Robinson PN (2008) Walking the interactome for prioritization "
        "of candidate disease genes. Am J Hum Genet 82: 949–958. doi:10.1016/j.ajhg.2008.02.013"
    ),
    "Kondor & Lafferty 2002": (
        "Kondor RI, Lafferty J (2002) Diffusion kernels on graphs and other discrete structures. "
        "Proc 19th International Conference on Machine Learning: 315–322."
    ),
    "Korotkevich et al. 2021": (
        "Korotkevich G, Sukhov V, Budin N, Shpak B, Artyomov MN, Sergushichev A (2021) Fast gene "
        "set enrichment analysis. bioRxiv. doi:10.1101/060012"
    ),
    "Mantel 1967": (
        "Mantel N (1967) The detection of disease clustering and a generalized regression "
        "approach. Cancer Res 27: 209–220."
    ),
    "Maslov & Sneppen 2002": (
        "Maslov S, Sneppen K (2002) Specificity and stability in topology of protein networks. "
        "Science 296: 910–913. doi:10.1126/science.1065103"
    ),
    "Menche et al. 2015": (
        "Menche J, Sharma A, Kitsak M, Ghiassian SD, Vidal M, Loscalzo J, Barabási A-L (2015) "
        "Uncovering disease-disease relationships through the incomplete interactome. Science "
        "347: 1257601. doi:10.1126/science.1257601"
    ),
    "Pedregosa et al. 2011": (
        "Pedregosa F, Varoquaux G, Gramfort A, et al. (2011) Scikit-learn: machine learning in "
        "Python. J Mach Learn Res 12: 2825–2830."
    ),
    "Peixoto 2014": (
        "Peixoto TP (2014) The graph-tool python library. figshare. doi:10.6084/m9.figshare.1164194"
    ),
    "Traag et al. 2019": (
        "Traag VA, Waltman L, van Eck NJ (2019) From Louvain to Leiden: guaranteeing "
        "well-connected communities. Sci Rep 9: 5233. doi:10.1038/s41598-019-41695-z"
    ),
    "Zhang & Peixoto 2020": (
        "Zhang L, Peixoto TP (2020) Statistical inference of assortative community structures. "
        "Phys Rev Research 2: 043271. doi:10.1103/PhysRevResearch.2.043271"
    ),
    "White & Smyth 2003": (
        "White S, Smyth P (2003) Algorithms for estimating relative importance in networks. "
        "Proc 9th ACM SIGKDD International Conference on Knowledge Discovery and Data Mining: "
        "266–275."
    ),
}


def methods_paragraph(result: "Result", before: Sequence["Result"] = ()) -> tuple[str, list[str]]:
    """The paragraph, which mentions only what the run used, and its references."""
    provenance = result.provenance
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
    statistics = [
        sentence
        for each in (*before, result)
        for sentence in each.declaration.derive("methods", each) or ()
    ]
    if any(_MATCHED_NULL in sentence for sentence in statistics):
        statistics.insert(0, _matched_null(provenance))
    sentences = [
        *(["The data were simulated."] if provenance.get("simulated") else []),
        *describe_downloads(provenance),
        *describe_inputs(result),
        *dict.fromkeys(statistics),
        *_union(provenance),
        software,
    ]
    paragraph = " ".join(sentences)
    cited = [reference for words, reference in _REFERENCES.items() if words in paragraph]
    references = {*cited, *download_references(provenance)}
    return paragraph, sorted(references, key=str.casefold)


def describe_short_range(result: "Result") -> Iterator[str]:
    parameters = result.provenance["parameters"]
    yield (
        "Clustering within two steps was measured as the sum, over pairs of nodes, of the product "
        f"of their weights and their entry of N + {SECOND_STEP}N², where N is the symmetrically "
        "degree-normalised adjacency matrix, and each weight was centred within its stratum."
    )
    yield from describe_strengths(result, ["two-step"])
    draws = f"{count(parameters['permutations'], 'permutation')} {describe_strata(result)}"
    if parameters.get("null") == "rewire":
        draws = (
            f"{count(parameters['permutations'], 'network')} rewired by edge swaps that keep "
            "every node's degree (Maslov & Sneppen 2002), with graph-tool (Peixoto 2014)"
        )
    if parameters.get("one_per_locus"):
        yield (
            f"Pairs of genes that start within {ONE_VOTE_WITHIN / 1e6:g} Mb of each other were "
            f"left out of that sum (positions from {parameters['positions']})."
        )
    yield f"Its one-sided p-value (p_module) came from up to {draws}."
    if parameters.get("one_per_locus") and parameters["null"] == "shuffle":
        yield (
            f"It was raised to that from up to {ROTATIONS} shifts of the weights along the genome "
            "(Cabrera et al. 2012), if any of those scored as high and that p-value was larger."
        )
    if "p_shuffled" in result.table:
        yield f"Clustering was claimed only if it also held {_MATCHED_NULL} (p_shuffled)."


def describe_nulls(result: "Result") -> Iterator[str]:
    yield (
        "The z-score and its normal tail (p_z) used the exact mean and variance over all "
        "permutations of the weights (Mantel 1967)."
    )
    if permutations := result.provenance["parameters"]["permutations"]:
        yield (
            f"One-sided p-values came from up to {count(permutations, 'permutation')}, stopped "
            "early when plainly large (Besag & Clifford 1991): among all measured nodes for p, "
            f"and for p_matched {describe_strata(result)}."
        )
        of_sets = all(each["is_set"] for each in result.provenance["weights"])
        yield from describe_tails(result.table, "p", "p_matched", "p_module", of_sets=of_sets)


def describe_strengths(result: "Result", scores: list[str]) -> Iterator[str]:
    if result.network.lengths is not None and set(scores) - {"knode", "local", "degree"}:
        yield (
            "In the adjacency matrix, an edge's strength was the longest plus the shortest edge "
            "length, less its own."
        )


def describe_top_weights(result: "Result") -> Iterator[str]:
    for each in result.weights:
        if not each.is_set and "hits" not in each.settings:
            highest = count(int(each.hits.sum()), "node")
            yield f"The {highest} of highest weight in {quoted(each.name)} counted as known hits."


def describe_strata(result: "Result") -> str:
    """To follow "permutations". A paragraph that has these words also says what that null is."""
    return _MATCHED_NULL


def _matched_null(provenance: Provenance) -> str:
    parameters = provenance["parameters"]
    strata = f"strata of at least {SMALLEST_STRATUM} nodes of similar {matched_on(provenance)}"
    if parameters.get("null") != "rotate":
        return f"The matched null permuted the weights within {strata}."
    return (
        "The matched null shifted all weights round a ring of the genes in genome order, which "
        f"keeps loci together (Cabrera et al. 2012; positions from {parameters['positions']}). "
        f"The weights were first centred within {strata}."
    )


def describe_tails(table: pd.DataFrame, *columns: str, of_sets: bool = False) -> Iterator[str]:
    used = {m for name in columns if f"{name}_method" in table for m in table[f"{name}_method"]}
    if of_sets and any("bound" in set(table.get(f"{n}_method", ())) for n in columns[:2]):
        used.add("tilted")  # A set's bound is the depth at which tilted sampling stopped.
    if ways := [words for method, words in TAIL_METHODS.items() if method in used]:
        yield f"Where sampling did not suffice, p-values were {', or '.join(ways)}."


def describe_correction(table: pd.DataFrame, column: str, tested: str) -> Iterator[str]:
    if table[column].notna().any():
        yield (
            f"P-values were adjusted for the false discovery rate over {tested} tested "
            "(Benjamini & Hochberg 1995)."
        )


def _union(provenance: Provenance) -> Iterator[str]:
    """Nothing for an analysis of one ordinary network."""
    if not is_union(provenance):
        return
    parameters, parts = provenance["parameters"], provenance["networks"][1:]
    if collections := [quoted(each["name"]) for each in parts if "gene_sets" in each]:
        yield (
            f"In {listed(collections)}, two genes were joined by the sum of 1/size over the gene "
            f"sets of {SMALLEST_SET} to {LARGEST_SET} genes that held both, and the two-step score "
            f"used ({1 + SECOND_STEP}N)^{DAMPING}. Annotations draw on the same literature as "
            "lists of known genes, which favours them."
        )
    scores = parameters.get("rank_by", "two-step")
    scores = [scores] if isinstance(scores, str) else scores
    if "two-step" in scores:
        yield (
            "Two-step scores were computed on each network and averaged with weights max(z, 0)^½, "
            "where z is the hits' mean square-root score less that of all nodes, in standard "
            "deviations of all nodes."
        )
        if "folds" in parameters:
            yield "For held-out genes, the weights were learnt within each fold."
        elif parameters["permutations"]:
            yield (
                "For p-values the weights were learnt again in each permutation; for known hits, "
                "and beyond the reach of sampling, the unweighted sum was tested."
            )
    if others := [name for name in scores if name != "two-step"]:
        yield f"For {listed(others)}, the networks together were the merged network."
