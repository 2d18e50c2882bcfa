"""Modules: where do the weights cluster?"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._compute import thread_count
from .._files import StrPath
from .._types import Progress
from ..distances import Distances, as_distances
from ..errors import Notes, SantaError, count, require_permutations
from ..io.inputs import align_weights, match_sets
from ..io.positions import as_genome
from ..model.network import Network, as_network
from ..model.own_columns import OwnColumns
from ..model.provenance import Provenance, keeps_sampling, record, with_record
from ..model.unaligned import Weights
from ..model.weights import NodeWeights
from ..stats.nulls import Nulls
from .analysis import Analysis
from .gene_lists import are_several_weights, require_distinct_names
from .scan.lists import search_lists
from .scan.tables import chance_tables, gene_table, module_table, verdict
from .verdict import LEVEL

if TYPE_CHECKING:
    from distributed import Client
    from matplotlib.figure import Figure

    from .._arguments import (
        AliasesLike,
        DistancesLike,
        GenesLike,
        MatchOn,
        PositionsLike,
        SetsLike,
        WeightsLike,
    )
    from ..model.gene_sets import MatchedSets


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModulesResult:
    """The modules that `modules` found, with the inputs that gave them.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> result = santa.modules(example.network, example.sets["hubs"], name="hubs")
    >>> len(result.table), result.best_p["hubs"] > 0.05
    (0, True)
    """

    table: pd.DataFrame
    """A row a module, best first within each list; no rows if there is none."""
    genes: pd.DataFrame
    """A row a member, with its `module` and `role`; hits in no module follow, as module 0."""
    best_p: dict[str, float]
    """By list, the best candidate's `p_family`, whether or not it passed."""
    verdict: str
    network: Network
    weights: tuple[NodeWeights, ...]
    sets: "MatchedSets | None"
    provenance: Provenance
    _chance: dict[str, pd.DataFrame]

    def to_frame(self) -> pd.DataFrame:
        """A row a module."""
        return self.table

    def to_analysis(self) -> Analysis:
        """The bundle that reports and Cytoscape are made from."""
        extras = {"genes": self.genes, **self._chance}
        inputs = (as_distances(self.network),), self.weights, self.sets
        return Analysis(self.table, self.provenance, self.verdict, *inputs, extras=extras)

    def plot(self, path: StrPath | None = None) -> "Figure":
        """The modules side by side or, with none, the best candidate against the null.

        Also saved as SVG, PDF or PNG if given a path.
        """
        figure: Figure = self.to_analysis().plot(path)
        return figure

    def _repr_html_(self) -> str:
        return self.to_analysis()._repr_html_()

    def __repr__(self) -> str:
        return f"<ModulesResult: {count(len(self.table), 'module')}>\n{self.verdict}"


@keeps_sampling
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
) -> ModulesResult:
    """Find where the weights cluster: disjoint, connected modules, each with a p-value.

    Weights with no structure give a module in at most 5% of runs. The p-value belongs to a
    module's `core` as a whole; its other members are only suggested. No distances are built.

    Parameters
    ----------
    network
        A `Network`, a graph-tool `Graph`, or `Distances`, of which only the network is used.
    weights
        Ids, a mapping or Series by id, a vertex property map, or what `read_weights` or
        `make_weights` gives. A list of those last two is searched one at a time.
    sets
        Gene sets, to name each module by the one that its core is richest in.
    permutations
        Draws of the null. The smallest `p_family` is 1 / (permutations + 1).
    match_on, null, positions, seed, threads, name, background, missing
        As for `knet`.
    aliases
        Other names of the nodes, as for `align_weights`.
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

    A core grows from a seed. With k genes accepted, each with the voice v = x^¼, the unrevealed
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
    network = network.network if isinstance(network, Distances) else as_network(network)
    if not network.n_edges:
        raise SantaError("Modules need edges. Give Distances.from_matrix the network too.")
    _require_enough(permutations)
    thread_count(threads)
    options: dict[str, Any] = {"background": background, "missing": missing, "aliases": aliases}
    if are_several_weights(weights):
        lists = [align_weights(network, each, **options) for each in weights]
    else:
        lists = [align_weights(network, weights, name=name, **options)]
    require_distinct_names(lists)
    matched_sets = None if sets is None else match_sets(network, sets, aliases=aliases)
    own = [OwnColumns(each, keep_columns, color_by) for each in lists]
    notes = Notes()
    drawn: dict[str, Any] = {"null": null, "positions": as_genome(positions, network)}
    nulls = [
        Nulls.of(
            network,
            each.measured,
            permutations,
            match_on,
            seed,
            notes,
            each,
            can_rewire=True,
            **drawn,
        )
        for each in lists
    ]
    searched = search_lists(
        network,
        lists,
        nulls,
        notes,
        threads=threads,
        client=client,
        resume=resume,
        progress=progress,
    )
    table = module_table(network, searched, matched_sets)
    said = "\n".join(verdict(each, table[table["name"] == each.weights.name]) for each in searched)
    parameters = dict(nulls[0].parameters)
    by_list = [
        columns.appended_to(gene_table(network, each), parameters)
        for columns, each in zip(own, searched, strict=True)
    ]
    provenance = record(
        "modules", [network], parameters, weights=lists, sets=matched_sets, notes=notes
    )
    genes, chance = pd.concat(by_list, ignore_index=True), chance_tables(searched)
    return ModulesResult(
        table=with_record(table, provenance, said, {"genes": genes, **chance}),
        genes=genes,
        best_p={each.weights.name: each.best_p for each in searched},
        verdict=said,
        network=network,
        weights=tuple(lists),
        sets=matched_sets,
        provenance=provenance,
        _chance=chance,
    )


def _require_enough(permutations: int) -> None:
    fewest = math.ceil(1 / LEVEL) - 1
    if require_permutations(permutations) < fewest:
        raise SantaError(
            f"With {count(permutations, 'permutation')}, no module could reach p_family ≤ {LEVEL}. "
            f"Give --permutations at least {fewest}; the default is 1000."
        )
