"""Which network knows most about these genes?"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack, cast

import numpy as np
import pandas as pd

from ..._types import Array, Floats, Progress
from ...distances.graph import strengths
from ...errors import Notes, SantaError, count, require_integer
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.jobs import Row
from ...framework.result import NodeResults, Result
from ...io.alias_files import as_aliases
from ...io.positions import read_positions
from ...messages import Advice, option
from ...model.network import Network
from ...model.union import Networks, NetworkUnion, edge_keys
from ...model.weights import NodeWeights
from ...stats.scores import Combined, shares
from ...stats.short_range import ShortRangeTest
from ...stats.textbook import benjamini_hochberg, wilson_interval
from ..knet.words import clustering
from ..validate.recovery import Recovery, on_several, small_pool_caution
from . import LEADING_GENES
from .words import verdict

if TYPE_CHECKING:
    from ..._arguments import AliasesLike, GenesLike, MatchOn, PositionsLike, SetsLike, WeightsLike


_COLUMNS = (
    "network matched coverage z_module p_module recall_100 weight name q_module edges "
    "edges_expected p_module_method p_module_error recall_100_low recall_100_high "
    "recall_100_combined"
)
_CANDIDATES = 100
_BY_NODE = ("values", "measured", "hits", "covariates", "columns", "background")


@entry
def networks(
    networks: Networks,
    genes: "WeightsLike | SetsLike",
    *,
    folds: int = 5,
    background: "GenesLike | None" = None,
    aliases: "AliasesLike | None" = None,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    name: str | None = None,
    missing: str = "unmeasured",
    **options: Unpack[ListOptions],
) -> pd.DataFrame:
    """Compare networks by how much each knows about some genes. No all-pairs distances are built.

    Parameters
    ----------
    networks : list or mapping of Network, graph_tool.Graph or GeneSets
        A collection of gene sets stands as a network in which genes are joined by shared sets.
    genes : collection of ids, mapping or Series
        A list, several by name, or graded weights. Their hits are what is held out.
    folds : int
        The hits are cut into this many parts, which are hidden in turn.
    background : collection of ids or path, optional
        The genes that could have been found.
    aliases : mapping or path, optional
        Other names for the same genes, in the list and between networks.
    permutations, match_on, null, positions, seed, threads, name, missing, **options
        As for `knet`.
    progress : callable, optional
        Is given the number of rows done, and their total.

    Returns
    -------
    pandas.DataFrame
        A row a network, the best first. `matched` hits are in it, which is the share `coverage` of
        the list. `p_module` is `knet`'s short-range test on that network alone. `recall_100` is
        the share of the list that two-step puts in the top 100 when hidden; a gene that the
        network lacks is missed. `weight` is what `knode` gives the network when it combines them.

    Notes
    -----
    With s the two-step scores on a network, over the nodes of all the networks::

        weight = max(z, 0)^½,    z = (mean √s of the hits − mean √s) / sd √s

    Examples
    --------
    >>> def ring(stride):
    ...     edges = [(i, (i + stride) % 499) for i in range(499)]
    ...     return santa.Network.from_arrays(range(499), edges)
    >>> table = santa.networks({"far": ring(40), "near": ring(1)}, range(20))
    >>> table[["network", "recall_100"]].values.tolist()[0]
    ['near', 1.0]
    """
    folds, seed = require_integer(option("folds"), folds, 2), require_integer("seed", seed, 0)
    names = as_aliases(aliases, genes)
    # A file of positions is read once, and then matched to each network.
    placed = read_positions(positions) if isinstance(positions, str | os.PathLike) else positions
    sampling = Sampling(permutations, match_on, seed, threads, null, placed)
    union = NetworkUnion.of(networks, names)
    context = Context(union, sampling, names, may_combine=True, progress=progress)
    context.read_lists(genes, name=name, background=background, missing=missing, **options)
    parameters: dict[str, Any] = {"folds": folds, "permutations": permutations, "seed": seed}
    tables: list[pd.DataFrame] = []
    genes_by_list, cautions = [], []
    with context.step("Comparing networks") as report:
        for weights in context.lists:
            combined = Combined(union, weights.measured, weights.hits)
            scores, support, learnt = combined.explained(weights.values)
            rows = _recovered(union, weights, folds, seed, context.notes)
            genes_by_list.append(_leading_genes(weights, scores, support))
            for done, row in enumerate(rows, 1):
                row["weight"] = learnt[row["network"]]
                own = _on_own_nodes(weights, union, row["network"])
                if own.hits.sum() > 1 and np.ptp(own.values[own.measured]) > 0:
                    alone = Context(own.network, sampling, names, notes=context.notes)
                    nulls = alone.nulls(own, can_rewire=True)
                    row |= ShortRangeTest(own.network, nulls).columns(own.values, own.hits, threads)
                    parameters |= nulls.parameters
                    cautions += list(nulls.cautions)
                report(len(tables) * len(rows) + done, len(context.lists) * len(rows))
            tables.append(_table(rows))
    said = "\n".join(verdict(table, union) for table in tables)
    said += small_pool_caution(min((w.measured for w in context.lists), key=np.sum), "p_module")
    table, said = pd.concat(tables, ignore_index=True), " ".join([said, *cautions[:1]])
    extras = {LEADING_GENES: pd.concat(genes_by_list, ignore_index=True)}
    return Result.made("networks", context, table, said, parameters, extras=extras).table


def combine_networks(networks: Networks, *, aliases: "AliasesLike | None" = None) -> Network:
    """One network with the nodes and edges of all, each edge one step long.

    Parameters
    ----------
    networks : list or mapping of Network, graph_tool.Graph or GeneSets
        A gene that several have keeps its id in the first of them.
    aliases : mapping or path, optional
        Other names for the same genes.

    Returns
    -------
    Network

    Examples
    --------
    >>> one, two = (santa.Network.from_arrays(ids, [(0, 1)]) for ids in (["a", "b"], ["P2", "P3"]))
    >>> santa.combine_networks([one, two], aliases={"b": "P2"})
    <Network 'combined': 3 nodes, 2 edges>
    """
    return NetworkUnion.of(networks, as_aliases(aliases)).network


def merged_edges(union: NetworkUnion, table: pd.DataFrame) -> pd.DataFrame:
    """Each edge with the `networks` that have it, and a `score`: their weights times its strength.

    `table` is what `networks` gave. With several lists, a network has its mean weight.
    """
    learnt = table.groupby("network")["weight"].mean()[list(union.layers)].to_numpy()
    keys, ids = edge_keys(union.network), union.network.ids.to_numpy()
    score, having = np.zeros(len(keys)), np.full(len(keys), "", dtype=object)
    for (name, layer), share in zip(union.layers.items(), shares(learnt), strict=True):
        places = np.searchsorted(keys, edge_keys(layer))
        score[places] += share * strengths(layer)
        having[places] += f";{name}"
    source, target = ids[union.network.edges].T
    listed = pd.Series(having).str[1:]
    return pd.DataFrame({"source": source, "target": target, "score": score, "networks": listed})


def node_results(result: Result) -> NodeResults | None:
    if (genes := result.extras.get(LEADING_GENES)) is None:
        return None
    first = genes[genes["name"] == genes["name"].iloc[0]].set_index("node")
    best = first["networks"].str.split(";").str[0]
    table = first[["hit", "score", "networks"]].assign(best_network=best)
    return NodeResults(table, score="score", marked="hit", group="best_network")


def _leading_genes(weights: NodeWeights, scores: Floats, support: Array) -> pd.DataFrame:
    """The hits and the best candidates, with their combined score and its `networks`."""
    nodes = {"name": weights.name, "node": weights.network.ids, "label": weights.network.labels}
    table = pd.DataFrame({**nodes, "hit": weights.hits, "score": scores, "networks": support})
    table = table.sort_values("score", ascending=False, kind="stable")
    leads = ((~table["hit"]).cumsum() <= _CANDIDATES) & (table["score"] > 0)
    return table[table["hit"] | leads]


def _recovered(
    union: NetworkUnion, weights: NodeWeights, folds: int, seed: int, notes: Notes
) -> list[Row]:
    """For each network, its coverage and recall."""
    hits = np.flatnonzero(weights.hits)
    most = max(int(present[hits].sum()) for present in union.present.values())
    if most < 2 or len(hits) == weights.measured.sum():
        raise SantaError(
            f"No network has more than {count(most, 'hit')} of {weights.name!r} among other genes, "
            "so there is nothing to compare. Give a longer list.",
            Advice("From a table, loosen {}.", option("hits")),
        )
    for collection in union.holding_whole(hits):
        notes.warn(
            f"{collection!r} joins all the genes of {weights.name!r} to each other. If the list "
            "was taken from it, its row and the combined recall show nothing: leave it out."
        )
    listed = len(hits) + _in_no_network(weights)
    ranker = on_several(union, weights.measured, ["two-step"])
    found = Recovery(union.network, ranker, weights.measured, folds, seed)(hits)
    together, *alone = np.sum(found["recall_100"], axis=1) / listed
    rows = []
    for (name, present), recall in zip(union.present.items(), alone, strict=True):
        matched, (low, high) = int(present[hits].sum()), wilson_interval(recall, listed)
        rows.append(
            {"network": name, "matched": matched, "coverage": matched / listed}
            | {"recall_100": recall, "recall_100_low": low, "recall_100_high": high}
            | {"name": weights.name, "recall_100_combined": together}
        )
    return rows


def _in_no_network(weights: NodeWeights) -> int:
    """A table's hits, or a list's genes, that match no node."""
    settings = weights.settings
    is_list = weights.is_set and (weights.background is not None or weights.measured.all())
    if not is_list or {"unmatched_hits", "hits", "column"} & set(settings):
        return cast(int, settings.get("unmatched_hits", 0))
    counts = cast(Mapping[str, int], settings.get("matching", {}))
    return counts.get("unmatched", 0) + counts.get("ambiguous", 0)


def _on_own_nodes(weights: NodeWeights, union: NetworkUnion, name: str) -> NodeWeights:
    """The weights as `knet` would have them on this network alone."""
    inside = union.present[name]
    network = replace(union.parts[name], node_table=union.network.node_table[inside])
    arrays = {field: getattr(weights, field) for field in _BY_NODE}
    own: dict[str, Any] = {
        field: None if each is None else each[inside] for field, each in arrays.items()
    }
    return replace(weights, network=network, **own)


def _table(rows: Sequence[Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=_COLUMNS.split())
    table["q_module"] = benjamini_hochberg(table["p_module"].to_numpy(dtype=float))
    if any("p_shuffled" in row for row in rows):
        table["p_shuffled"] = [row.get("p_shuffled", np.nan) for row in rows]
        table["q_shuffled"] = benjamini_hochberg(table["p_shuffled"].to_numpy(dtype=float))
    table["p_module_method"] = table["p_module_method"].fillna("").astype(str)
    table["edges"] = table["edges"].astype("Int64")
    # On a small network, or a short list, recall is largely luck: evidence comes first.
    keys: list[Floats] = [-table[name].to_numpy(dtype=float) for name in ("weight", "recall_100")]
    keys.append(np.array([not clustering(row, q=True) for row in table.to_dict("records")], float))
    order = np.lexsort(keys)
    return table.iloc[order].reset_index(drop=True)
