"""Which network knows most about these genes?"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from .._compute import thread_count
from .._types import Array, Floats, Progress
from ..distances.lengths import strengths
from ..errors import Notes, SantaError, count, require_integer
from ..io.inputs import as_aliases
from ..io.positions import as_genome, read_positions
from ..model.network import Network
from ..model.provenance import keeps_sampling, record, with_record
from ..model.union import Networks, NetworkUnion, edge_keys, is_set_network
from ..model.weights import NodeWeights
from ..stats.nulls import Nulls
from ..stats.textbook import benjamini_hochberg
from .gene_lists import several_weights
from .ranking.combined import Combined, shares
from .ranking.recovery import Recovery, on_several, small_pool_caution, wilson_interval
from .runner import Row
from .short_range import ShortRangeTest
from .verdict import LEVEL, stated

if TYPE_CHECKING:
    from .._arguments import AliasesLike, GenesLike, MatchOn, PositionsLike, SetsLike, WeightsLike

_COLUMNS = (
    "network matched coverage z_module p_module recall_100 weight name q_module edges "
    "edges_expected p_module_method p_module_error recall_100_low recall_100_high "
    "recall_100_combined"
)
_CANDIDATES = 100
_BY_NODE = ("values", "measured", "hits", "covariates", "columns", "background")


@keeps_sampling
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
    permutations, match_on, null, positions, seed, threads, progress
        As for `knet`.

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
    thread_count(threads)
    folds, seed = require_integer("folds", folds, 2), require_integer("seed", seed, 0)
    names = as_aliases(aliases, genes)
    union = NetworkUnion.of(networks, names)
    lists = several_weights(union.network, genes, background=background, aliases=names)
    notes, genes_by_list = Notes(union.notes), []
    tables: list[pd.DataFrame] = []
    sampling = permutations, match_on, seed
    placed = read_positions(positions) if isinstance(positions, str | os.PathLike) else positions
    parameters: dict[str, Any] = {"folds": folds, "permutations": permutations, "seed": seed}
    kind: dict[str, Any] = {"null": null, "can_rewire": True}
    cautions: list[str] = []
    for weights in lists:
        combined = Combined(union, weights.measured, weights.hits)
        scores, support, learnt = combined.explained(weights.values)
        rows = _recovered(union, weights, folds, seed, notes)
        genes_by_list.append(_leading_genes(weights, scores, support))
        for row in rows:
            row["weight"] = learnt[row["network"]]
            own = _on_own_nodes(weights, union, row["network"])
            if own.hits.sum() > 1 and np.ptp(own.values[own.measured]) > 0:
                network = own.network
                kind["positions"] = as_genome(placed, network)
                nulls = Nulls.of(network, own.measured, *sampling, notes, own, **kind)
                row |= ShortRangeTest(network, nulls).columns(own.values, own.hits, threads)
                parameters |= nulls.parameters
                cautions += nulls.cautions
            if progress:
                progress(len(tables) * len(rows) + rows.index(row) + 1, len(lists) * len(rows))
        tables.append(_table(rows))
    verdict = "\n".join(_verdict(table, union) for table in tables)
    verdict += small_pool_caution(min((each.measured for each in lists), key=np.sum), "p_module")
    verdict = " ".join([verdict, *cautions[:1]])
    provenance = record("networks", union.described, parameters, weights=lists, notes=notes)
    leading = {"leading genes": pd.concat(genes_by_list, ignore_index=True)}
    return with_record(pd.concat(tables, ignore_index=True), provenance, verdict, leading)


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
            "so there is nothing to compare. Give a longer list, or loosen --hits."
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
    table["p_module_method"] = table["p_module_method"].fillna("").astype(str)
    table["edges"] = table["edges"].astype("Int64")
    # On a small network, or a short list, recall is largely luck: evidence comes first.
    keys: list[Floats] = [-table[name].to_numpy(dtype=float) for name in ("weight", "recall_100")]
    order = np.lexsort((*keys, ~(table["q_module"] <= LEVEL).to_numpy()))
    return table.iloc[order].reset_index(drop=True)


def _verdict(table: pd.DataFrame, union: NetworkUnion) -> str:
    best, name, tested = table.iloc[0], table["name"][0], table["p_module"].notna().any()
    found = (
        f"it has {best['coverage']:.0%} of the genes, and puts {best['recall_100']:.0%} in its "
        "top 100 when they are hidden"
    )
    passing = table[table["q_module"] <= LEVEL]
    if tested and passing.empty:
        which = {1: best["network"], 2: "either network"}.get(len(table))
        which = which or f"any of the {len(table)} networks"
        return (
            f"There is no evidence that {which} knows about {name!r} (smallest q_module "
            f"{table['q_module'].min():.2g}), so none is recommended."
        )
    knows = "knows most about" if len(table) > 1 else "knows about"
    if tested:
        found += f" ({stated(best.to_dict(), 'p_module')})"
    else:
        knows, passing = "comes first, untested, for", table
    text = f"{best['network']} {knows} {name!r}: {found}."
    rivals = passing.iloc[1:]
    if len(close := rivals["network"][rivals["recall_100"] >= best["recall_100_low"]]):
        text += f" Not clearly worse: {', '.join(close)}."
    if is_set_network(union.parts[best["network"]]):
        text += " It is a collection of gene sets, which known genes flatter."
        true = [each for each in rivals["network"] if not is_set_network(union.parts[each])]
        text += f" The best of the others is {true[0]}." if true else ""
    if len(table) > 1:
        every = "Both" if len(table) == 2 else f"All {len(table)}"
        text += f" {every} together find {best['recall_100_combined']:.0%}."
    return text
