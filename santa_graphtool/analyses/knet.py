"""Knet: do the weights cluster on the network?"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..distances import as_distances, falls_back
from ..errors import Notes, count, listed
from ..io.inputs import align_weights
from ..io.positions import as_genome
from ..model.provenance import keeps_sampling, record
from ..model.results import KnetResult
from ..stats.form import QuadraticForm, knet_form
from ..stats.nulls import Nulls
from ..stats.textbook import benjamini_hochberg
from .permutation_test import NOT_TESTED, PermutationTest
from .short_range import ShortRangeTest
from .verdict import clustering, verdict

if TYPE_CHECKING:
    from .._arguments import DistancesLike, GenesLike, MatchOn, PositionsLike, WeightsLike


@keeps_sampling
def knet(
    distances: "DistancesLike",
    weights: "WeightsLike",
    *,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    seed: int = 0,
    threads: int | None = None,
    name: str | None = None,
    background: "GenesLike | None" = None,
    missing: str = "unmeasured",
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    short_range: bool = False,
) -> KnetResult:
    """Test whether genes, or high weights, lie closer together on a network than chance allows.

    `p_module` tests for a module, within two steps. The paper's statistic, the area under the Knet
    curve (AUK; Cornish & Markowetz 2014), looks at all distances: `p_matched` is its tail under the
    matched null, `p` when weights are shuffled among all measured nodes, and `p_z` is the paper's
    normal approximation.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph
    weights : collection of ids, mapping, Series, vertex property map or Weights
        Matched to the nodes by id.
    permutations : int
        Draws before the tail methods take over. 0 gives only `z`, `p_z` and the counts of edges.
    match_on : str, mapping, Series, vertex property map, or a list of those
        What the matched null holds fixed: "degree", columns of the weight or node table (several
        with commas), or values by id. Each may be numeric or categorical.
    seed : int
    threads : int, optional
        Every core by default. No result depends on it.
    name : str, optional
        What to call the weights.
    background : collection of ids, optional
        The genes that could have been hits. Other nodes only carry paths.
    missing : {"unmeasured", "zero"}
        What a node is that a weight table lacks.
    null : {"shuffle", "rotate", "rewire"}
        The matched null shuffles weights among like nodes, or shifts them along the genome, which
        keeps loci together. With "rewire", `p_module` comes from degree-preserving networks.
    positions : path, DataFrame, mapping or vertex property map, optional
        Each gene's chromosome and start, unless the weight or node table has them.
    short_range : bool
        Build no all-pairs distances, and leave AUK and its p-values blank.

    Returns
    -------
    KnetResult

    Notes
    -----
    For n nodes with weights p of mean p̄, where B is a pair's distance bin, one of b::

        AUK = 2 / (p̄n)² · pᵀ W (p − p̄)         W = (b − B) / b

    `p_module` is the tail of S, where x is each weight less the mean of its stratum, A holds the
    edge strengths and D their row sums::

        S = Σ(i≠j) xi xj (N + 4N²)ij           N = D^−½ A D^−½

    Examples
    --------
    >>> grid = santa.simulate_grid(12, 12)
    >>> corner = grid.ids[np.unique(grid.edges[:8])]
    >>> result = santa.knet(grid, corner)
    >>> result.edges > result.edges_expected, result.p_module < 0.001
    (True, True)
    """
    distances = as_distances(distances, threads)
    network, notes = distances.network, Notes()
    aligned = align_weights(network, weights, name=name, background=background, missing=missing)
    sampling = permutations, match_on, seed, notes, aligned
    nulls = Nulls.of(
        network,
        aligned.measured,
        *sampling,
        null=null,
        positions=as_genome(positions, network),
        can_rewire=True,
    )
    # Neither statistic's p depends on the scale of the weights; this one cannot overflow.
    values = aligned.values / aligned.values.max()
    members, outcome, scale = np.flatnonzero(values), NOT_TESTED, 1.0
    short_range = falls_back([distances], short_range, notes)
    if not short_range:
        test = PermutationTest(knet_form(distances), nulls, threads)
        if aligned.is_set:
            outcome = test.test_set(members, keep_draws=True, threads=threads)
        else:
            outcome = test.test_weights(values, threads)
        scale = auk_scale(test.form, float(values.sum()))
    near, module = ShortRangeTest(network, nulls).test(values, aligned.hits, threads)
    row = {"name": aligned.name, "size": len(members), **outcome.columns("auk", scale), **near}
    parameters = {**nulls.parameters, "short_range": short_range}
    used = network if short_range else distances
    return KnetResult(
        **row,
        verdict=verdict(row, aligned, nulls),
        null=outcome.uniform.draws * scale,
        null_matched=outcome.matched.draws * scale,
        module=module.observed,
        null_module=module.draws,
        distances=distances,
        weights=aligned,
        provenance=record("knet", [used], parameters, weights=[aligned], notes=notes),
    )


def auk_scale(form: QuadraticForm, total_weight: float) -> float:
    """AUK is F times this: W = 1 − B/b, and its constant part cancels against p − p̄."""
    return 2 * form.unit / total_weight**2


def with_q(table: pd.DataFrame) -> pd.DataFrame:
    """With Benjamini-Hochberg values over the rows, for each p-value that the table has."""
    tests = [test for test in ("", "_matched", "_module") if f"p{test}" in table]
    return table.assign(**{f"q{t}": benjamini_hochberg(table[f"p{t}"].to_numpy()) for t in tests})


def joint_verdict(table: pd.DataFrame) -> str:
    """What is left of several rows' verdicts once their number is allowed for."""
    passing = [repr(row["name"]) for _, row in table.iterrows() if clustering(row, q=True)]
    start = f"Allowing for the {count(len(table), 'test')} (q-values),"
    if not passing:
        return f"{start} none is significant."
    if len(passing) == len(table) or len(passing) > 5:
        return f"{start} {'all' if len(passing) == len(table) else len(passing)} are significant."
    return f"{start} {listed(passing)} {'is' if len(passing) == 1 else 'are'} significant."
