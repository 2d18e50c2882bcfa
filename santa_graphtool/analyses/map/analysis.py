"""The functional map: regions, their names, their places, and any screens laid over them."""

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from ..._progress import step
from ..._types import Floats, Integers, Progress
from ...errors import SantaError, count, require_integer
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...messages import Advice, option
from ...model.network import Network
from ...report.group_labels import togetherness
from ...report.layout import own_layout, region_layout, spacing, with_the_rest_below
from ...report.words import named_nodes
from . import DRAWS, MOST_REGIONS
from .naming import region_names, term_table, with_titles
from .overlay import overlay_table, passing
from .regions import backbone, by_size, divide, given_regions, merged
from .words import verdict

if TYPE_CHECKING:
    from ..._arguments import (
        AliasesLike,
        DistancesLike,
        GenesLike,
        MatchOn,
        PositionsLike,
        SetsLike,
        WeightsLike,
    )

# Below this share of drawn neighbours in a node's own region, the picture is confetti.
_SCATTERED = 0.25
_MOST_GIVEN = 1000


class MapResult(Result):
    """What `functional_map` returns. Its `table` has a row for each region.

    Examples
    --------
    >>> grid = santa.simulate_grid(8, 8)
    >>> halves = {"first": grid.ids[:32], "second": grid.ids[32:]}
    >>> found = santa.functional_map(grid, {"corner": grid.ids[:12]}, partition=halves)
    >>> found.table["term"].tolist(), found.genes.shape
    (['corner', ''], (64, 5))
    """

    @property
    def genes(self) -> pd.DataFrame:
        """Each node's `region`, blank if it is in none, and its place in the picture."""
        return self.side_table("genes")

    @property
    def terms(self) -> pd.DataFrame:
        """The leading gene sets of each region, the one that names it first."""
        return self.side_table("terms")

    @property
    def overlay(self) -> pd.DataFrame | None:
        """The test of each list in each region, if there was an overlay."""
        return self.extras.get("overlay")


@entry
def functional_map(
    network: "DistancesLike",
    sets: "SetsLike",
    *,
    regions: int | None = None,
    partition: "SetsLike | None" = None,
    new_layout: bool = False,
    overlay: "WeightsLike | None" = None,
    min_size: int = 10,
    max_size: int = 500,
    drop_ancestors: bool = False,
    background: "GenesLike | None" = None,
    missing: str | None = None,
    aliases: "AliasesLike | None" = None,
    permutations: int = DRAWS,
    match_on: "MatchOn" = "degree",
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[ListOptions],
) -> MapResult:
    """Divide a network into regions, name each by the gene sets that it is rich in, and lay it out.

    The regions come from the edges alone, and the same seed gives the same map. If the sets have
    nothing to do with the network, any region is named in at most 5% of runs.

    Parameters
    ----------
    network
        A `Network`, a graph-tool `Graph`, or `Distances`, of which only the network is used.
    sets
        Gene sets, as for `annotate`.
    regions
        How many regions to aim for. By default there are 10 to 30, or fewer on a tiny network.
    partition
        Your own regions: a block state, a vertex property map, labels by id, a mapping of names to
        genes, a file, or the name of a node attribute. Of a nested state, the finest level with at
        most 30 blocks is used. With `regions`, the smallest are merged.
    new_layout
        Lay the network out by region even if it has positions, from its file or as the node
        attributes `x` and `y`.
    overlay
        One gene list or several, as for `knet`. Each is tested in each region.
    min_size, max_size, drop_ancestors, background, aliases
        As for `annotate`.
    permutations, match_on, null, positions, missing, **options
        For the overlay, as for `knet`.
    seed, threads
        As for `knet`.
    progress
        Called with the number of lists tested, and their total.

    Returns
    -------
    MapResult
        `plot()` draws it, and `to_partition` turns it into a vertex property map.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> found = santa.functional_map(example.network, example.sets, overlay=example.genes)
    >>> found.overlay["region_name"].iloc[0]
    'module_a'
    """
    if regions is not None:
        regions = require_integer(option("regions"), regions, 2, MOST_REGIONS)
    seed = require_integer(option("seed"), seed, 0)
    sampling = Sampling(permutations, match_on, seed, threads, null, positions)
    context = Context(network, sampling, as_aliases(aliases, sets), progress=progress)
    context.require_edges("A map")
    limits = {"min_size": min_size, "max_size": max_size, "drop_ancestors": drop_ancestors}
    matched = context.read_sets(
        sets, background=background, exclude=options.get("exclude"), **limits
    )
    parameters: dict[str, Any] = {"regions": regions, "seed": seed}
    if overlay is not None or options.get("column") or options.get("hits"):
        context.read_lists(overlay, background=background, missing=missing, **options)
        parameters |= context.nulls(context.lists[0]).parameters
    elif unused := sorted(options.keys() - {"exclude"}):
        raise SantaError(
            f"{option(unused[0])} is not an option of a map without a screen.",
            Advice("Add {}, or leave it out.", option("overlay")),
        )
    graph, given = context.network, None
    edges = backbone(graph)
    with step("Finding regions"):
        if partition is None:
            numbers = _fitted(context, edges, regions, parameters)
        else:
            labels, given = given_regions(graph, partition, context.aliases)
            context.notes.extend(given.notes)
            numbers = merged(labels, edges, regions, 1) if regions else by_size(labels)
            parameters["partition"] = "given"
    if numbers.max() > _MOST_GIVEN:
        raise SantaError(
            f"{numbers.max():,} regions are too many for a map, which can hold {_MOST_GIVEN:,}.",
            Advice("{} merges the smallest.", option("regions", 30)),
        )
    if regions and numbers.max() != regions:
        context.notes.add(f"There are {count(int(numbers.max()), 'region')}, not {regions}.")
    with step("Laying out the map"):
        points = _points(context, edges, numbers, new_layout, parameters)
    terms = term_table(numbers, matched)
    table = _region_table(graph, numbers, terms)
    if given is not None:
        theirs = pd.Series(np.array(["", *given.members])[labels]).groupby(numbers).unique()
        table["given_as"] = table["region"].map(theirs.map(";".join))
    columns = {"node": graph.ids, "label": graph.labels, "region": pd.array(numbers, "Int64")}
    genes = pd.DataFrame(columns | {"x": points[:, 0], "y": points[:, 1]})
    extras = {"genes": genes.assign(region=genes["region"].mask(numbers == 0)), "terms": terms}
    if context.lists:
        extras["overlay"] = overlay_table(context, numbers, region_names(terms))
        table = _with_overlay(table, extras["overlay"])
    said = verdict(context, table, terms, extras.get("overlay"), parameters)
    sources = given.sources if given else ()
    return MapResult.made("map", context, table, said, parameters, extras=extras, sources=sources)


def _fitted(
    context: Context, edges: Integers, wanted: int | None, parameters: dict[str, Any]
) -> Integers:
    network = context.network
    if wanted and 3 * wanted > network.n_nodes:
        raise SantaError(
            f"{count(network.n_nodes, 'node')} are too few for {wanted} regions.",
            Advice("Lower {}, or leave it out.", option("regions")),
        )
    found = divide(network.n_nodes, edges, wanted, context.sampling.seed)
    parameters["partition"] = "block model" if found.by_block_model else "Leiden"
    parameters |= {"starts": found.starts, "edges_used": len(edges)}
    if not found.by_block_model:
        context.notes.warn(
            "Without graph-tool, the regions are those of igraph's Leiden algorithm, and no block "
            "model has refined them. With graph-tool they would differ a little."
        )
    if not found.is_supported:
        context.notes.warn(
            "Much of this network has no clear regions, so their borders may be arbitrary. The "
            "names and tests still hold for the genes in each."
        )
    return found.regions


def _points(
    context: Context, edges: Integers, regions: Integers, anew: bool, parameters: dict[str, Any]
) -> Floats:
    own = None if anew else own_layout(context.network)
    parameters["layout"] = "by region" if own is None else "the network's own"
    if own is None:
        return region_layout(edges, regions, context.sampling.seed).round(2)
    points = with_the_rest_below(own, 2 * spacing(own))
    if togetherness(points, regions)[regions > 0].mean() < _SCATTERED:
        context.notes.warn(
            "The network's own layout scatters the regions.",
            Advice("{} draws each in one piece.", option("new_layout")),
        )
    return points


def _region_table(network: Network, regions: Integers, terms: pd.DataFrame) -> pd.DataFrame:
    inside = network.edges[np.equal(*regions[network.edges].T)]
    order = np.lexsort((-np.bincount(inside.ravel(), minlength=len(regions)), regions))
    members = [each.tolist() for each in np.split(order, np.cumsum(np.bincount(regions))[:-1])[1:]]
    table = pd.DataFrame({"region": range(1, len(members) + 1), "size": map(len, members)})
    table = table.merge(terms.drop_duplicates("region"), "left", "region")
    others = with_titles(terms)[terms["region"].duplicated()].groupby("region")["title"]
    table["other_terms"] = table["region"].map(others.agg(";".join))
    table = table.assign(**named_nodes(network, members, "members", "member_labels"))
    for name in ("term", "term_description", "other_terms"):
        table[name] = table[name].astype(object).fillna("").astype(str)
    first = "region size term term_q other_terms members term_description term_genes term_size"
    return table[list(dict.fromkeys([*first.split(), *table]))].drop(columns="fold")


def _with_overlay(table: pd.DataFrame, overlay: pd.DataFrame) -> pd.DataFrame:
    """The test itself for one list, and for several, the names of those that pass."""
    if overlay["name"].nunique() == 1:
        return table.merge(overlay[["region", "hits", "p_matched", "q_matched"]], "left", "region")
    lists = passing(overlay).groupby("region")["name"].agg(";".join)
    return table.assign(enriched_in=[lists.get(region, "") for region in table["region"]])
