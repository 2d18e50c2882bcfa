"""Knet: do the weights cluster on the network?"""

import math
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from ..._types import Array, Integers
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.jobs import Row
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...messages import sentences
from ...model.weights import NodeWeights
from ...stats.form import QuadraticForm, knet_form
from ...stats.nulls import Nulls
from ...stats.permutation_test import NOT_TESTED, PermutationTest
from ...stats.short_range import ShortRangeTest
from .curves import band_draws, keyed, strongest
from .views import KnetResult, tabled
from .words import background_assumed, clustering, is_bare_list, verdict

if TYPE_CHECKING:
    from ..._arguments import (
        AliasesLike,
        DistancesLike,
        GenesLike,
        MatchOn,
        PositionsLike,
        WeightsLike,
    )


@entry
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
    one_per_locus: bool = False,
    aliases: "AliasesLike | None" = None,
    **options: Unpack[ListOptions],
) -> KnetResult | pd.DataFrame:
    """Test whether genes, or high weights, lie closer together on a network than chance allows.

    `p_module` tests for a module, within two steps. The paper's statistic, the area under the Knet
    curve (AUK; Cornish & Markowetz 2014), looks at all distances: `p_matched` is its tail under the
    matched null, `p` when weights are shuffled among all measured nodes, and `p_z` is the paper's
    normal approximation.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph
    weights : collection of ids, mapping, Series, DataFrame, path or vertex property map
        Matched to the nodes by id. Several lists can be given as a mapping of names to lists, or
        as a table or file that holds them.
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
    one_per_locus : bool
        Two genes within 1 Mb of each other are no evidence, as suits GWAS. It needs positions,
        and implies `short_range`.
    aliases : mapping or path, optional
        Other names for the same genes, in the weights and the positions.
    **options
        How to read a table or a file, as for `align_weights`: `column`, `hits` and the like.

    Returns
    -------
    KnetResult or pandas.DataFrame
        For several lists, a table with a row for each.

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
    sampling = Sampling(permutations, match_on, seed, threads, null, positions, one_per_locus)
    context = Context(distances, sampling, as_aliases(aliases, weights))
    context.read_lists(weights, name=name, background=background, missing=missing, **options)
    result = clustering_of(context, short_range)
    return result.tests[0] if len(context.lists) == 1 else result.table


def clustering_of(context: Context, short_range: bool) -> Result:
    """A row for each of the context's lists."""
    all_nulls = [context.nulls(each, can_rewire=True) for each in context.lists]
    # AUK cannot leave out the pairs of one locus.
    short_range = context.is_short_range(short_range or context.sampling.one_per_locus)
    rows, verdicts, has_said_background = [], [], False
    draws: dict[str, Array] = {}
    for weights, nulls in zip(context.lists, all_nulls, strict=True):
        row, drawn = _test(context, weights, nulls, short_range)
        rows.append(row)
        verdicts.append(verdict(row, weights, nulls))
        if not has_said_background and clustering(row) and is_bare_list(weights):
            verdicts[-1], has_said_background = sentences(verdicts[-1], *background_assumed()), True
        draws |= keyed(weights, drawn)
    for place in () if short_range else strongest(pd.DataFrame(rows)):
        draws |= band_draws(context, context.lists[place])
    parameters = {**all_nulls[0].parameters, "short_range": short_range}
    table, said = tabled("knet", rows, verdicts, parameters)
    return Result.made(
        "knet", context, table, said, parameters, all_pairs=not short_range, draws=draws
    )


def _test(
    context: Context, weights: NodeWeights, nulls: Nulls, short_range: bool
) -> tuple[Row, dict[str, Array]]:
    """One list's columns, and the draws behind them."""
    # Neither statistic's p depends on the scale of the weights, and this scale cannot overflow.
    values, threads = weights.values / weights.values.max(), context.threads
    members, outcome, scale = np.flatnonzero(values), NOT_TESTED, 1.0
    if not short_range:
        test = PermutationTest(knet_form(context.distances), nulls, threads)
        if weights.is_set:
            outcome = test.test_set(members, keep_draws=True, threads=threads)
        else:
            outcome = test.test_weights(values, threads)
        scale = _auk_scale(test.form, float(values.sum()))
    within_two_steps = ShortRangeTest(context.network, nulls)
    near, module = within_two_steps.test(values, weights.hits, threads)
    near["fold_module"] = within_two_steps.fold(values, module) if weights.is_set else math.nan
    row = {"name": weights.name, "size": len(members), **outcome.columns("auk", scale), **near}
    return row, {
        "null": outcome.uniform.draws * scale,
        "null_matched": outcome.matched.draws * scale,
        "module": np.array(module.observed),
        "null_module": module.draws,
    }


def knet_beside(result: Result) -> tuple[KnetResult, ...]:
    """Knet for each list of any result: its own if it has them, and else computed now."""
    found = next((each for each in (result, *result.parts.values()) if each.kind == "knet"), None)
    if found is None and result.weights:
        short_range = bool(result.provenance["parameters"].get("short_range"))
        found = clustering_of(result.context, short_range)
    return tuple(each for each in found.tests if isinstance(each, KnetResult)) if found else ()


def knet_row(test: PermutationTest, members: Integers) -> Row:
    row = test.test_set(members).columns("auk", _auk_scale(test.form, len(members)))
    if math.isnan(row["z"]):
        row["note"] = "every set of this size has the same AUK"
    return row


def _auk_scale(form: QuadraticForm, total_weight: float) -> float:
    """AUK is F times this: W = 1 − B/b, and its constant part cancels against p − p̄."""
    return 2 * form.unit / total_weight**2
