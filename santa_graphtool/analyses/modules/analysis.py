"""Modules: where do the weights cluster?"""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack

import pandas as pd

from ..._files import StrPath
from ..._types import Progress
from ...errors import SantaError, count, require_permutations
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...messages import Advice, option
from ...model.own_columns import OwnColumns
from ...report.words import LEVEL
from .lists import search_lists
from .tables import chance_tables, gene_table, module_table
from .words import verdict

if TYPE_CHECKING:
    from collections.abc import Sequence

    from distributed import Client

    from ..._arguments import (
        AliasesLike,
        DistancesLike,
        GenesLike,
        MatchOn,
        PositionsLike,
        SetsLike,
        WeightsLike,
    )
    from ...model.unaligned import Weights
    from ...model.weights import NodeWeights


class ModulesResult(Result):
    """The modules that `modules` found, with the inputs that gave them.

    Its `table` has a row a module, best first within each list, and no rows if there is none.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> result = santa.modules(example.network, example.sets["hubs"], name="hubs")
    >>> len(result.table), result.best_p["hubs"] > 0.05
    (0, True)
    """

    @property
    def genes(self) -> pd.DataFrame:
        """A row a member, with its `module` and `role`. Hits in no module follow, as module 0."""
        return self.side_table("genes")

    @property
    def best_p(self) -> dict[str, float]:
        """By list, the best candidate's `p_family`, whether or not it passed."""
        best = self.side_table("best candidates")
        return dict(zip(best["name"], best["p_family"].tolist(), strict=True))

    def to_frame(self) -> pd.DataFrame:
        """A row a module."""
        return self.table

    def to_analysis(self) -> Result:
        """The same as a plain `Result`. Writers take either."""
        return self._as(Result)

    def __repr__(self) -> str:
        return f"<ModulesResult: {count(len(self.table), 'module')}>\n{self.verdict}"


@entry
def modules(
    network: "DistancesLike",
    weights: "WeightsLike | Sequence[Weights | NodeWeights]",
    *,
    sets: "SetsLike | None" = None,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    seed: int = 0,
    threads: int | None = None,
    name: str | None = None,
    background: "GenesLike | None" = None,
    missing: str = "unmeasured",
    aliases: "AliasesLike | None" = None,
    color_by: str | None = None,
    keep_columns: str | Iterable[str] | None = None,
    client: "Client | str | None" = None,
    resume: StrPath | bool = False,
    progress: Progress | None = None,
    min_size: int = 10,
    max_size: int = 500,
    **options: Unpack[ListOptions],
) -> ModulesResult:
    """Find where the weights cluster: disjoint, connected modules, each with a p-value.

    Weights with no structure give a module in at most 5% of runs. The p-value belongs to a
    module's `core` as a whole; its other members are only suggested. No distances are built.

    Parameters
    ----------
    network
        A `Network`, a graph-tool `Graph`, or `Distances`, of which only the network is used.
    weights
        One list or several, as for `knet`. Each is searched on its own.
    sets
        Gene sets, to name each module by the one that its core is richest in.
    min_size, max_size
        Limits on those sets, counted in the network.
    permutations
        Draws of the null. The smallest `p_family` is 1 / (permutations + 1).
    match_on, null, positions, seed, threads, name, background, missing, aliases, **options
        As for `knet`.
    color_by
        A numeric column of the weights' table or of the nodes, which the figure shows.
    keep_columns
        Columns of the same, to append to the table of genes.
    client, resume
        As for `annotate`, a list at a time.
    progress
        Called with the number of draws done, and their total.

    Returns
    -------
    ModulesResult

    Notes
    -----
    The members of a list have x = 1. Of n graded weights the best tenth count, and rank r has
    x = max(r, 0.0015n, 5)^−0.7. μj is the mean x of genes of about j's degree (a Gaussian in log
    degree, sd 0.5), times the observed over the expected x in j's tenth or category of each
    other covariate of `match_on`.

    With N the normalised adjacency of the edge strengths and d the degree, each gene h
    shares one unit among its 100 strongest measured neighbours in N + 4N²::

        t_hj ∝ ((N + 4N²)_hj · d_j^0.2)^0.6

    A core grows from a seed. With k genes accepted, each of weight v = x^¼, the unrevealed
    gene with most pull is revealed, and is accepted if its x is above 0::

        pull_j = Σ v_h · t_hj
        q_j    = 0.5 · pull_j / (pull_j + 0.04 · Σ v_h / √k)
        L     += log(1 − q_j + q_j · x_j / μ_j)

    A gene is chosen before its weight is seen, so L is a log likelihood ratio. Growth stops when
    L is 4 below its peak or 200 genes are revealed. The peak is the `scan_score`, and the genes
    accepted up to it are the core. The 50 seeds with most weight around them are grown.

    `p_family` is the share of the null's draws, by the add-one rule, whose best seed scores as
    high. A module's genes then count as misses, and the search repeats against the same draws.
    A core whose two sides share under 15% of their closeness is cut, if one passes alone.

    A gene is suggested if this, its log odds of belonging less ½, is above 0::

        1.3 log f_j + 0.35 log d_j + 0.85 log(½ + x_j / μ_j) + 4.7 c_j + log(L / k) − 2.7

    f is its summed `two-step` closeness to the core; f and d are relative to the core's medians.
    c is the cosine between its row of N and the sum of the core's unit rows. At most two are
    suggested for each core gene, and none that is in the top 1% by degree and has ten times the
    core's median. The likeliest links are added to connect the core; a core gene that none can
    reach is left out.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> result = santa.modules(example.network, example.genes, sets=example.sets)
    >>> result.table[["module", "hits", "term"]]
       module  hits      term
    0       1    20  module_a
    >>> suggested = result.genes.query("role == 'suggested'")["node"]
    >>> set(suggested) <= set(example.sets["module_a"])
    True
    """
    sampling = Sampling(permutations, match_on, seed, threads, null, positions)
    context = Context(network, sampling, as_aliases(aliases, weights), progress=progress)
    context.read_lists(weights, name=name, background=background, missing=missing, **options)
    if sets is not None:
        context.read_sets(sets, min_size=min_size, max_size=max_size)
    return modules_of(context, keep_columns, color_by, client=client, resume=resume)


def modules_of(
    context: Context,
    keep_columns: str | Iterable[str] | None = None,
    color_by: str | None = None,
    *,
    client: "Client | str | None" = None,
    resume: StrPath | bool = False,
) -> ModulesResult:
    """The modules of each of the context's lists, named by its sets."""
    context.require_edges("A search for modules")
    _require_enough(context.sampling.permutations)
    network = context.network
    own = [OwnColumns(each, keep_columns, color_by) for each in context.lists]
    searched = search_lists(context, client, resume)
    table = module_table(network, searched, context.sets)
    said = "\n".join(verdict(each, table[table["name"] == each.weights.name]) for each in searched)
    parameters = dict(searched[0].nulls.parameters)
    by_list = [
        columns.appended_to(gene_table(network, each), parameters)
        for columns, each in zip(own, searched, strict=True)
    ]
    extras = {"genes": pd.concat(by_list, ignore_index=True), **chance_tables(searched)}
    return ModulesResult.made("modules", context, table, said, parameters, extras=extras)


def _require_enough(permutations: int) -> None:
    fewest = math.ceil(1 / LEVEL) - 1
    if require_permutations(permutations) < fewest:
        raise SantaError(
            f"With {count(permutations, 'permutation')}, no module could reach p_family ≤ {LEVEL}.",
            Advice("Give {} at least {}; the default is 1000.", option("permutations"), fewest),
        )
