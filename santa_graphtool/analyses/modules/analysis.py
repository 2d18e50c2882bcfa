"""Modules: where do the weights cluster?"""

import math
from collections.abc import Iterable
from contextlib import nullcontext
from numbers import Real
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from ..._files import StrPath
from ..._types import Progress
from ...errors import SantaError, count, require_integer, require_permutations
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...messages import Advice, option
from ...model.own_columns import OwnColumns
from ...report.words import LEVEL
from .lists import Searched, search_lists
from .names import SMALLEST_SET
from .overview_words import with_overview
from .significance import SHOWN_FDR
from .tables import (
    FURTHER,
    FURTHER_GENES,
    all_modules,
    all_parts,
    chance_tables,
    gene_table,
    module_tables,
)
from .words import left_out, verdict

if TYPE_CHECKING:
    from collections.abc import Sequence

    from distributed import Client
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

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
    Unless `fdr` was given, it holds only those with `p_family` ≤ 0.05; `all_modules` has the
    probable ones too.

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
    def all_modules(self) -> pd.DataFrame:
        """The modules of the verdict and the figures: those of `table`, and the probable ones."""
        return pd.DataFrame(all_modules(self))

    @property
    def module_parts(self) -> pd.DataFrame:
        """A row for each part of the modules that are divided."""
        return all_parts(self)

    @property
    def overview(self) -> pd.DataFrame:
        """For several lists: a row for each group of overlapping modules and each list."""
        if len(self.weights) == 1:
            raise SantaError("An overview needs several lists, and this result has one.")
        return self.side_table("overview")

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

    def plot(
        self,
        path: StrPath | None = None,
        *,
        module: int | None = None,
        name: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """The overview of all modules, or one `module`, as a matplotlib figure.

        Parameters
        ----------
        path
            Also save the figure, as SVG, PDF or PNG.
        module
            The number of the one to draw, with its suggested genes.
        name
            The list whose modules to draw, if there are several.
        ax
            Draw on these axes, and return their figure.
        """
        from ...report.figures import house_style, save
        from .figures import chosen_modules

        if module is None and name is None and ax is None:
            return super().plot(path)
        with house_style() if ax is None else nullcontext():
            figure = chosen_modules(self, module, name, ax)
        if path is not None:
            save(figure, path)
        return figure

    def __repr__(self) -> str:
        return f"<ModulesResult: {count(len(all_modules(self)), 'module')}>\n{self.verdict}"


@entry
def modules(
    network: "DistancesLike",
    weights: "WeightsLike | Sequence[Weights | NodeWeights]",
    *,
    sets: "SetsLike | Sequence[SetsLike] | None" = None,
    fdr: float | None = None,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    one_per_locus: bool = False,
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

    Weights with no structure give a module with `p_family` ≤ 0.05 in at most 5% of runs. A module
    that passes only by its false discovery rate is called probable. Both belong to a module's
    `core` as a whole; its other members are only suggested. No distances are built.

    Parameters
    ----------
    network
        A `Network`, a graph-tool `Graph`, or `Distances`, of which only the network is used.
    weights
        One list or several, as for `knet`. Each is searched on its own.
    sets
        Gene sets, or a list of collections, to name each module by the set that its core is
        richest in.
    fdr
        Keep the modules up to this false discovery rate. Without it the tables hold those with
        `p_family` ≤ 0.05, and the verdict and figures add those with `fdr` ≤ 0.1.
    min_size, max_size
        Limits on those sets, counted in the network. A smaller set, of 3 genes or more, can still
        name a core that holds a fifth of it.
    one_per_locus
        Pass over a hit within 1 Mb of one that is in the core already. It needs positions.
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
    x = max(r, 0.0015n, 5)^−0.7. A gene with no signal of its own has x = 0: one whose p-value is
    over 0.05 or, for other weights, that is neither a hit nor among the best 5%.

    μj is the mean x of genes of about j's degree (a Gaussian in log degree, sd 0.5), times the
    observed over the expected x in j's tenth or category of each other covariate of `match_on`.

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
    accepted up to it are the core. The 400 seeds with most weight around them are grown, or 100
    of graded weights.

    `p_family` is the share of the null's draws, by the add-one rule, whose best seed scores as
    high. A module's genes then count as misses, and the search repeats against the same draws.
    A core whose two sides share under 15% of their closeness is cut, if one passes alone.

    Further disjoint cores are then peeled off, down to a score of 1, as they are in each draw. The
    r-th best has `fdr` = (null cores that score as high, plus 1) / (draws + 1) / r, made monotone.

    A core of 6 or more is divided by greedy merging into parts of 3 or more, if their modularity
    in N + 4N² reaches 0.2. So is each part.

    A gene is suggested if this, its log odds of belonging less ½, is above 0, or above 1.5
    for a probable module::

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
    sampling = Sampling(permutations, match_on, seed, threads, null, positions, one_per_locus)
    context = Context(network, sampling, as_aliases(aliases, weights), progress=progress)
    context.read_lists(weights, name=name, background=background, missing=missing, **options)
    read_naming_sets(context, sets, min_size, max_size)
    found = modules_of(
        context, keep_columns, color_by, fdr=fdr, min_size=min_size, client=client, resume=resume
    )
    return with_overview(found)


def read_naming_sets(context: Context, sets: Any, min_size: int, max_size: int) -> None:
    """Sets below `min_size` are kept too, since the right name is often a small complex's."""
    if sets is not None:
        smallest = min(require_integer(option("min_size"), min_size, 1), SMALLEST_SET)
        context.read_sets(sets, min_size=smallest, max_size=max_size)


def modules_of(
    context: Context,
    keep_columns: str | Iterable[str] | None = None,
    color_by: str | None = None,
    *,
    fdr: float | None = None,
    min_size: int = 10,
    client: "Client | str | None" = None,
    resume: StrPath | bool = False,
) -> ModulesResult:
    """The modules of each of the context's lists, named by its sets."""
    context.require_edges("A search for modules")
    _require_enough(context.sampling.permutations)
    _require_rate(fdr)
    own = [OwnColumns(each, keep_columns, color_by) for each in context.lists]
    searched = search_lists(context, fdr, client, resume)
    table, parts = module_tables(context.network, searched, context.sets, min_size)
    said = "\n".join(
        verdict(each, _rows_of(each, table), _rows_of(each, parts), fdr or SHOWN_FDR).replace(
            "\n", " "
        )
        for each in searched
    )
    parameters = searched[0].nulls.parameters | ({"fdr": float(fdr)} if fdr else {})
    if context.sets:
        parameters["min_size"] = min_size
    genes, further_genes = [], []
    for columns, each in zip(own, searched, strict=True):
        kept = [module for module in each.found if fdr or module.p <= LEVEL]
        genes.append(_with_own(gene_table(context.network, each, kept), columns, parameters))
        whole = _with_own(gene_table(context.network, each, each.found), columns, parameters)
        further_genes.append(whole[whole["module"] > len(kept)])
    is_kept = (table["p_family"] <= LEVEL) | bool(fdr)
    extras = {
        "genes": pd.concat(genes, ignore_index=True),
        **chance_tables(searched),
        "parts": parts,
        FURTHER: table[~is_kept].reset_index(drop=True),
        FURTHER_GENES: pd.concat(further_genes, ignore_index=True),
    }
    if len(extras[FURTHER]):
        context.notes.add(left_out(extras[FURTHER]))
    table = table[is_kept].reset_index(drop=True)
    return ModulesResult.made("modules", context, table, said, parameters, extras=extras)


def _rows_of(searched: Searched, table: pd.DataFrame) -> pd.DataFrame:
    return table[table["name"] == searched.weights.name]


def _with_own(genes: pd.DataFrame, own: OwnColumns, parameters: dict[str, Any]) -> pd.DataFrame:
    """The user's columns follow p_family, where they stood before further columns were added."""
    later = list(genes.columns[list(genes).index("p_family") + 1 :])
    table = own.appended_to(genes, parameters)
    return table[[*table.columns.drop(later), *later]]


def _require_rate(fdr: object) -> None:
    if fdr is not None and (
        isinstance(fdr, bool) or not isinstance(fdr, Real) or not 0 < float(fdr) <= 1
    ):
        raise SantaError(
            f"{option('fdr')} is a false discovery rate above 0 and at most 1, not {fdr!r}. "
            f"Give a number such as {SHOWN_FDR}."
        )


def _require_enough(permutations: int) -> None:
    fewest = math.ceil(1 / LEVEL) - 1
    if require_permutations(permutations) < fewest:
        raise SantaError(
            f"With {count(permutations, 'permutation')}, no module could reach p_family ≤ {LEVEL}.",
            Advice("Give {} at least {}; the default is 1000.", option("permutations"), fewest),
        )
