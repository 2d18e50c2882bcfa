"""Knode: which nodes lie closest to the weight?"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._compute import thread_count
from .._types import Array, Integers, Progress
from ..distances import Distances, as_distances, falls_back
from ..errors import Notes, SantaError, require_choice, require_integer
from ..io.alias_files import as_aliases
from ..io.inputs import align_weights
from ..io.positions import as_genome
from ..model.labels import with_symbols
from ..model.matching import Matcher
from ..model.network import as_network
from ..model.own_columns import OwnColumns
from ..model.provenance import keeps_sampling, record, with_record
from ..model.union import SUMMED_DEGREE, Networks, NetworkUnion, are_several
from ..model.weights import NodeWeights
from ..stats.nulls import Nulls
from ..stats.tail import Tail
from ..stats.textbook import benjamini_hochberg
from .ranking.choices import RANK_BY, make_score, without_distances
from .ranking.combined import Combined
from .ranking.nearest import named_nodes, nearest_along_edges, nearest_hits, paths_to
from .ranking.node_p import node_p_values
from .ranking.radial import Knode
from .ranking.score import Score
from .ranking.selection import best_of_groups, select
from .ranking.verdict import ranking_verdict, weights_in_words
from .verdict import LEVEL

if TYPE_CHECKING:
    from .._arguments import (
        AliasesLike,
        DistancesLike,
        GenesLike,
        MatchOn,
        PositionsLike,
        WeightsLike,
    )


@keeps_sampling
def knode(
    distances: "DistancesLike | Networks",
    weights: "WeightsLike",
    *,
    rank_by: str = "knode",
    top: int | None = None,
    new_only: bool = False,
    candidates: "GenesLike | None" = None,
    group_by: str | Mapping[str, object] | pd.Series | None = None,
    paths: bool = False,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    seed: int = 0,
    threads: int | None = None,
    background: "GenesLike | None" = None,
    missing: str = "unmeasured",
    aliases: "AliasesLike | None" = None,
    keep_columns: str | Iterable[str] | None = None,
    color_by: str | None = None,
    progress: Progress | None = None,
    short_range: bool = False,
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
) -> pd.DataFrame:
    """Rank the nodes by how close they lie to the weights.

    With Wij the share of distance bins from that of the pair onwards (Cornish & Markowetz 2014)::

        Knode_i = 2 / (p̄n) · Σj Wij (pj − p̄)

    R's SANTA reports this times bins · p̄ / 2. Several networks are each scored by two-step, and
    averaged with weights max(z, 0)^½, where z says how far the hits' own √scores stand out.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph; or a list or mapping of several
        Several may include collections of gene sets. They imply `short_range`, and add a column
        of the `networks` that support each node.
    weights : collection of ids, mapping, Series or vertex property map
    rank_by : {"knode", "local", "two-step", "walk", "degree"}
        The `score`. "two-step" is the best at finding new genes.
    top : int, optional
        Keep only this many rows. It changes no value in them.
    new_only : bool
        Leave out the known hits.
    candidates : collection of ids or path, optional
        Rank only these.
    group_by : str or mapping, optional
        Keep the best node of each group: a node attribute, or group names by id.
    paths : bool
        Add a shortest `path` to the nearest hit.
    permutations : int
        Draws behind `p_matched`, the chance of as high a score when the other nodes' weights are
        moved among nodes alike in `match_on`; 0 skips it. `q_matched` corrects for the nodes that
        `new_only`, `candidates` and `group_by` chose among.
    null : {"shuffle", "rotate"}
        "rotate" keeps loci together, by the genes' `positions`, and has no far tail.
    match_on, positions, seed, threads, background, missing, aliases, progress
        As for `knet`.
    keep_columns : str or collection of str, optional
        Columns of the weights' table, or node attributes, to append; "all" for all.
    color_by : str, optional
        Such a column of numbers, which is kept and colours the figure's nodes.
    short_range : bool
        Compute no all-pairs distances: `knode` is blank, and two-step is the default score.

    Returns
    -------
    pandas.DataFrame
        A row a node, the best first, and ties in id order.

    Examples
    --------
    >>> ring = santa.Network.from_arrays(range(99), [(i, (i + 1) % 99) for i in range(99)])
    >>> santa.knode(ring, [10, 11, 13, 14], rank_by="two-step", new_only=True)["node"][0]
    '12'
    """
    require_choice("way of ranking", rank_by, RANK_BY)
    top = None if top is None else require_integer("top", top, 1)
    thread_count(threads)
    names = as_aliases(aliases, weights)
    union = NetworkUnion.of(distances, names) if are_several(distances) else None
    network = with_symbols(as_network(getattr(union or distances, "network", distances)), names)
    given = align_weights(network, weights, background=background, missing=missing, aliases=names)
    notes, matcher = Notes(union.notes if union else ()), Matcher(network, names)
    own = OwnColumns(given, keep_columns, color_by)
    all_pairs = None
    if not (short_range or union):
        full = as_distances(distances if isinstance(distances, Distances) else network, threads)
        all_pairs = None if falls_back([full], False, notes) else full
    if short_range := all_pairs is None:
        [rank_by] = without_distances([rank_by], union is not None, notes)
    if union:
        match_on = union.covariate(match_on)
    chosen = select(
        given, matcher, notes, new_only=new_only, candidates=candidates, group_by=group_by
    )
    sampling, genome = (permutations, match_on, seed), as_genome(positions, network)
    nulls = Nulls.of(network, given.measured, *sampling, notes, given, null=null, positions=genome)
    if not network.n_edges and (paths or rank_by not in ("knode", "local")):
        what = "A path" if paths else f"Ranking by {rank_by}"
        raise SantaError(f"{what} needs edges. Give Distances.from_matrix the network too.")

    score: Score
    support: dict[str, Array] = {}
    learnt: dict[str, float] = {}
    if union and rank_by == "two-step":
        score = Combined(union, given.measured, given.hits)
        scores, support["networks"], learnt = score.explained(given.values)
    else:
        score = make_score(rank_by, network, all_pairs, given.measured)
        scores = score.of(given.values[None])[0]
    knodes = scores if isinstance(score, Knode) else np.full(len(scores), np.nan)
    if all_pairs is not None and not isinstance(score, Knode):
        knodes = Knode(all_pairs, given.measured).of(given.values[None])[0]
    tested = np.flatnonzero(chosen.nodes)
    tests = node_p_values(
        score,
        given.values,
        nulls.null,
        tested,
        permutations=nulls.permutations,
        seed=nulls.seed,
        threads=threads,
        progress=progress or (lambda done, total: None),
    )
    table = _table(given, tested, scores, knodes, tests)
    order = tested[np.argsort(-scores[tested], kind="stable")]
    if chosen.groups is None:
        table = table.loc[order]
    else:
        best = best_of_groups(chosen.groups, order, scores)
        table = table.loc[best.index].assign(**{name: best[name].to_numpy() for name in best})
    table.insert(2, "rank", np.arange(1, len(table) + 1))
    verdict = ranking_verdict(table, given.name, rank_by, nulls.match_on) + weights_in_words(learnt)
    verdict = " ".join([verdict, *nulls.cautions, *_floor_in_words(nulls, tested)])
    parameters = {
        "rank_by": rank_by,
        "top": top,
        "ranked": len(table),
        "tested": len(tested),
        **chosen.settings,
        **nulls.parameters,
        **({"match_on": "degree"} if nulls.match_on == SUMMED_DEGREE else {}),
        **({"short_range": True} if short_range else {}),
        **({"network_weights": learnt} if learnt else {}),
    }
    table = _explained(table.iloc[:top], all_pairs, given, paths, threads)
    table = table.assign(**{name: cells[table.index] for name, cells in support.items()})
    table = own.appended_to(table, parameters)
    described = union.described if union else [all_pairs or network]
    provenance = record("knode", described, parameters, weights=[given], notes=notes)
    provenance["files"] += [asdict(source) for source in chosen.sources]
    return with_record(table.reset_index(drop=True), provenance, verdict)


def _floor_in_words(nulls: Nulls, tested: Integers) -> Iterator[str]:
    """Without a far tail, many nodes must share the smallest p before any can pass."""
    if nulls.kind == "rotate" and 0 < nulls.permutations < len(tested) / LEVEL:
        yield (
            f"Rotation gives no p below 1 in {nulls.permutations + 1:,}, which hides single genes "
            f"among {len(tested):,}: rank fewer with --candidates, or raise --permutations."
        )


def _table(
    weights: NodeWeights, positions: Integers, scores: Any, knodes: Any, tests: list[Tail]
) -> pd.DataFrame:
    network = weights.network
    p, methods, errors = map(np.array, zip(*tests, strict=True))
    columns = {
        "node": network.ids.to_numpy()[positions],
        "label": network.labels.to_numpy()[positions],
        "knode": knodes[positions],
        "weight": np.where(weights.measured, weights.values, np.nan)[positions],
        "degree": network.degree[positions],
        "hit": weights.hits[positions],
        "score": scores[positions],
        "p_matched": p,
        "q_matched": benjamini_hochberg(p),
        "p_matched_method": methods.astype(object),
        "p_matched_error": errors,
    }
    return pd.DataFrame(columns, index=positions)


def _explained(
    table: pd.DataFrame,
    distances: Distances | None,
    weights: NodeWeights,
    paths: bool,
    threads: int | None,
) -> pd.DataFrame:
    positions = table.index.to_numpy()
    if distances is None:
        nearest = nearest_along_edges(weights, positions)
    else:
        nearest = nearest_hits(distances, weights, positions, threads)
    columns = named_nodes(weights.network, nearest.tolist(), "nearest_hits", "nearest_labels")
    if paths:
        routes = paths_to(weights.network, positions, nearest[:, 0])
        columns |= named_nodes(weights.network, routes, "path", "path_labels")
    return table.assign(**columns)
