"""Compactness: the mean distance within a set, the paper's baseline for Knet."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from ..._compute import blocks
from ..._types import Array
from ...errors import SantaError
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.jobs import Row
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...messages import Advice, command, option
from ...model.weights import NodeWeights
from ...report.methods import describe_nulls
from ...stats.form import compactness_form
from ...stats.permutation_test import PermutationTest
from ..knet.curves import band_draws, keyed
from ..knet.views import CompactnessResult, tabled
from ..knet.words import verdict

if TYPE_CHECKING:
    from ..._arguments import AliasesLike, DistancesLike, GenesLike, MatchOn, WeightsLike


@entry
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
    aliases: "AliasesLike | None" = None,
    **options: Unpack[ListOptions],
) -> CompactnessResult | pd.DataFrame:
    """Test whether the mean distance over a set's distinct pairs is smaller than chance allows.

    R SANTA's `Compactness`, and the paper's baseline for Knet.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph
    genes : collection of ids
        Or several lists, as for `knet`.
    permutations, match_on, seed, threads, name, background, missing, aliases, **options
        As for `knet`.

    Returns
    -------
    CompactnessResult or pandas.DataFrame
        For several lists, a table with a row for each.

    Examples
    --------
    >>> grid = santa.simulate_grid(4, 4)
    >>> santa.compactness(grid, grid.ids[grid.edges[0]]).compactness
    1.0
    """
    sampling = Sampling(permutations, match_on, seed, threads)
    context = Context(distances, sampling, as_aliases(aliases, genes))
    context.read_lists(genes, name=name, background=background, missing=missing, **options)
    rows, verdicts = [], []
    draws: dict[str, Array] = {}
    for weights in context.lists:
        row, drawn = _test(context, weights)
        rows.append(row)
        verdicts.append(verdict(row, weights, context.nulls(weights)))
        draws |= keyed(weights, drawn)
    parameters = context.nulls(context.lists[0]).parameters
    table, said = tabled("compactness", rows, verdicts, parameters)
    draws |= band_draws(context, context.lists[tightest(table)])
    result = Result.made(
        "compactness", context, table, said, parameters, all_pairs=True, draws=draws
    )
    return result.tests[0] if len(rows) == 1 else result.table


def tightest(table: pd.DataFrame) -> int:
    """The place of the row that clusters most."""
    return int(np.nan_to_num(table["z"].to_numpy(), nan=np.inf).argmin())


def _test(context: Context, weights: NodeWeights) -> tuple[Row, dict[str, Array]]:
    members = np.flatnonzero(weights.values)
    if not weights.is_set:
        raise SantaError(
            f"Compactness needs a gene set, but {weights.name!r} has graded weights.",
            Advice("Make a set, as with {}.", option("hits", "padj<0.05")),
            Advice("To test graded weights, use {}.", command("knet")),
        )
    if len(members) < 2:
        raise SantaError(f"Compactness needs two genes in the network; {weights.name!r} has one.")
    distances, threads, nulls = context.distances, context.threads, context.nulls(weights)
    test = PermutationTest(compactness_form(distances, threads), nulls, threads)
    outcome = test.test_set(members, keep_draws=True, threads=threads)
    ordered_pairs = len(members) * (len(members) - 1)
    scale = -test.form.unit / ordered_pairs
    row = {"name": weights.name, "size": len(members), **outcome.columns("compactness", scale)}
    # The null runs on rounded distances; the statistic itself need not.
    parts = [distances.rows(members[part])[:, members].sum() for part in blocks(len(members), 64)]
    row["compactness"] = float(sum(parts)) / ordered_pairs
    return row, {
        "null": outcome.uniform.draws * scale,
        "null_matched": outcome.matched.draws * scale,
    }


def methods(result: Result) -> Iterator[str]:
    yield "Clustering was measured as the mean distance between members (after Glaab et al. 2010)."
    yield from describe_nulls(result)
