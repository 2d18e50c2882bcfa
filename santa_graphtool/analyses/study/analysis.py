"""A study: do the genes cluster, where, and which should be studied next?"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Unpack

import pandas as pd

from ...errors import require_choice
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.result import Result, stacked
from ...io.alias_files import as_aliases
from ...report.words import LEVEL
from ..knet.analysis import clustering_of
from ..knet.views import KnetResult
from ..knode.analysis import Ranking, ranking_of
from ..modules.analysis import ModulesResult, modules_of, read_naming_sets
from .biases import with_named_positions
from .checks import check
from .enrichment import with_enrichment
from .expectation import expectations
from .follow_up import with_follow_up
from .parts import WHAT_NEXT, WHERE, WHETHER, joined
from .several_lists import summed_up
from .words import reconciled, with_checks

if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..._arguments import (
        AliasesLike,
        DistancesLike,
        GenesLike,
        MatchOn,
        PositionsLike,
        SetsLike,
        WeightsLike,
    )
    from ...model.weights import NodeWeights


ALL_PAIRS_NODES = 3000
"""Up to this size all-pairs distances take about a second, so longer ranges are tested too."""


class Study(Result):
    """What `study` found: a `Result` whose `table` lists the genes to study next.

    Its rows are those of `knode` for the genes that are not hits, the `recommended` ones first.
    `module` is the module that suggests the gene, if one does. Among its `extras` are the "short
    list", the best "poorly studied" genes and, for p-values, the "rescued genes".

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> found = santa.study(example.network, example.genes)
    >>> found.clustering.p_module < 0.001, len(found.modules.table)
    (True, 1)
    """

    @property
    def clustering(self) -> KnetResult:
        """Whether they cluster. For several lists it is the first's, and `knet` has them all."""
        return self.knet[0]

    @cached_property
    def modules(self) -> ModulesResult:
        """Where they cluster."""
        return self.parts[WHERE]._as(ModulesResult)

    def __repr__(self) -> str:
        return f"<Study>\n{self.verdict}"


@entry
def study(
    network: "DistancesLike",
    genes: "WeightsLike | Sequence[NodeWeights]",
    *,
    sets: "SetsLike | Sequence[SetsLike] | None" = None,
    fdr: float | None = None,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    short_range: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    name: str | None = None,
    background: "GenesLike | None" = None,
    missing: str = "unmeasured",
    aliases: "AliasesLike | None" = None,
    keep_columns: str | Iterable[str] | None = None,
    color_by: str | None = None,
    one_per_locus: bool = False,
    min_size: int = 10,
    max_size: int = 500,
    **options: Unpack[ListOptions],
) -> Study:
    """Answer whether genes cluster on a network, where, and which to study next.

    It runs `knet`, `modules` and ``knode(rank_by="two-step", new_only=True)`` under one null, and
    gives the numbers that each gives alone. It also checks whether gene length, annotation or
    shared loci are enough to explain what it found; ``extras["checks"]`` has a row for each.

    Parameters
    ----------
    network : Network, Distances, graph_tool.Graph or a name such as "string:human"
    genes : collection of ids, mapping, Series, DataFrame, path or vertex property map
        One list or several, as for `knet`.
    sets : GeneSets, mapping or a name such as "go:human", optional
        Names each module by its best set, and gives the ordinary enrichment of the hits, in
        ``extras["enrichment"]``. A list of collections is joined.
    fdr, min_size, max_size
        As for `modules`.
    permutations, match_on, positions, seed, threads, name, background, missing, **options
        As for `knet`.
    one_per_locus : bool
        Two genes within 1 Mb of each other are no evidence of clustering, as suits GWAS.
    null : {"shuffle", "rotate"}
        Rotation along the genome keeps loci together, for GWAS.
    short_range : bool, optional
        Skip the test over all distances. By default it is skipped above 3,000 nodes.
    aliases : Aliases, mapping or path, optional
        Other names for the genes. Their symbols label a network of accessions.
    keep_columns, color_by
        As for `knode`.

    Returns
    -------
    Study
        Give it to `write_report`.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> found = santa.study(example.network, example.genes)
    >>> found.table["node"][0] in example.sets["module_a"]
    True
    >>> santa.write_report(found, "study.html")
    """
    require_choice("null for a study", null, ("shuffle", "rotate"))
    sampling = Sampling(permutations, match_on, seed, threads, null, positions, one_per_locus)
    context = Context(network, sampling, as_aliases(aliases, genes))
    context.read_lists(genes, name=name, background=background, missing=missing, **options)
    read_naming_sets(context, sets, min_size, max_size)
    context = with_named_positions(context)
    if short_range is None:
        short_range = context.network.n_nodes > ALL_PAIRS_NODES
    # The search checks its options most strictly, so it runs first: a mistake then costs no time.
    where = modules_of(context, keep_columns, color_by, fdr=fdr, min_size=min_size)
    how = Ranking("two-step", new_only=True, keep_columns=keep_columns, color_by=color_by)
    with expectations(context) as expected:
        whether = clustering_of(context, short_range)
        checks = check(context, whether, where.all_modules, fdr)
        named = with_enrichment(where, min_size)
        what_next = _recommended_first(ranking_of(context, how, short_range=True), where)
        what_next = with_follow_up(what_next, where, context, expected)
    parts = {
        WHETHER: ("clustering", with_checks(whether, where, checks.table)),
        WHERE: ("modules", reconciled(whether, named, where.all_modules["name"])),
        WHAT_NEXT: ("", what_next),
    }
    parameters = what_next.provenance["parameters"] | {"short_range": short_range}
    all_pairs = not whether.provenance["parameters"]["short_range"]
    return joined(
        Study, context, summed_up(parts), parameters, all_pairs=all_pairs, sources=checks.sources
    )


def _recommended_first(ranking: Result, where: ModulesResult) -> Result:
    """With the columns `recommended` and `module`, which stand before the user's own."""
    kept = ranking.provenance["parameters"].get("keep_columns", [])
    renamed = {name: f"your_{name}" for name in ("recommended", "module") if name in kept}
    kept[:] = [renamed.get(name, name) for name in kept]
    tables = []
    for weights, rows in ranking._by_list():
        members = where.genes[where.genes["name"] == weights.name].set_index("node")
        table = pd.DataFrame(rows).drop(columns="knode").rename(columns=renamed)
        place = table.shape[1] - len(kept)
        table.insert(place, "module", table["node"].map(members["module"].astype("Int64")))
        table.insert(place, "recommended", table["q_matched"] <= LEVEL)
        tables.append(
            table.sort_values("recommended", ascending=False, kind="stable", ignore_index=True)
        )
    return replace(ranking, table=stacked(tables, [each.name for each in ranking.weights]))
