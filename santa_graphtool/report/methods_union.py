"""The sentences of a methods paragraph on how several networks were combined."""

from collections.abc import Iterator

from ..distances.two_step import DAMPING, SECOND_STEP
from ..errors import listed
from ..model.provenance import Provenance
from ..model.union import LARGEST_SET, SMALLEST_SET
from .words import is_union, quoted


def describe_union(provenance: Provenance) -> Iterator[str]:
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
    if provenance["analysis"] == "knode" and parameters["match_on"] == "degree":
        yield "A node's degree was taken relative to each network's mean, and summed."
