"""Compactness: the mean distance within a set, the paper's baseline for Knet."""

from typing import TYPE_CHECKING

import numpy as np

from .._compute import blocks
from ..distances import as_distances
from ..errors import Notes, SantaError
from ..io.inputs import align_weights
from ..model.provenance import keeps_sampling, record
from ..model.results import CompactnessResult
from ..stats.form import compactness_form
from ..stats.nulls import Nulls
from .permutation_test import PermutationTest
from .verdict import verdict

if TYPE_CHECKING:
    from .._arguments import DistancesLike, GenesLike, MatchOn, WeightsLike


@keeps_sampling
def compactness(
    distances: "DistancesLike",
    genes: "WeightsLike",
    *,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    seed: int = 0,
    threads: int | None = None,
    name: str | None = None,
    background: "GenesLike | None" = None,
    missing: str = "unmeasured",
) -> CompactnessResult:
    """Test whether the mean distance over a set's distinct pairs is smaller than chance allows.

    R SANTA's `Compactness`, and the paper's baseline for Knet.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph
    genes : collection of ids
    permutations, match_on, seed, threads, name, background, missing
        As for `knet`.

    Returns
    -------
    CompactnessResult

    Examples
    --------
    >>> grid = santa.simulate_grid(4, 4)
    >>> santa.compactness(grid, grid.ids[grid.edges[0]]).compactness
    1.0
    """
    distances = as_distances(distances, threads)
    network, notes = distances.network, Notes()
    aligned = align_weights(network, genes, name=name, background=background, missing=missing)
    members = np.flatnonzero(aligned.values)
    if not aligned.is_set:
        raise SantaError(
            f"Compactness needs a gene set, but {aligned.name!r} has graded weights. "
            "Make a set with --hits, such as 'padj<0.05', or use knet."
        )
    if len(members) < 2:
        raise SantaError(f"Compactness needs two genes in the network; {aligned.name!r} has one.")
    nulls = Nulls.of(network, aligned.measured, permutations, match_on, seed, notes, aligned)
    test = PermutationTest(compactness_form(distances, threads), nulls, threads)
    outcome = test.test_set(members, keep_draws=True, threads=threads)
    ordered_pairs = len(members) * (len(members) - 1)
    scale = -test.form.unit / ordered_pairs
    row = {"name": aligned.name, "size": len(members), **outcome.columns("compactness", scale)}
    # The null runs on rounded distances; the statistic itself need not.
    parts = [distances.rows(members[part])[:, members].sum() for part in blocks(len(members), 64)]
    row["compactness"] = float(sum(parts)) / ordered_pairs
    return CompactnessResult(
        **row,
        verdict=verdict(row, aligned, nulls),
        null=outcome.uniform.draws * scale,
        null_matched=outcome.matched.draws * scale,
        distances=distances,
        weights=aligned,
        provenance=record(
            "compactness", [distances], nulls.parameters, weights=[aligned], notes=notes
        ),
    )
