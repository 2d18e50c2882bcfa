"""Knode: which nodes lie closest to the weight?"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from ..._types import Array, Integers, Mask, Progress
from ...distances import Distances
from ...errors import Notes, SantaError, require_choice, require_integer
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.result import Result, stacked
from ...io.alias_files import as_aliases
from ...messages import Advice, option
from ...model.matching import Matcher
from ...model.network import Network
from ...model.own_columns import OwnColumns
from ...model.provenance import Source
from ...model.union import SUMMED_DEGREE
from ...model.weights import NodeWeights
from ...report.words import named_nodes
from ...stats.node_p import node_p_values
from ...stats.radial_scores import Knode, Local
from ...stats.scores import Combined, Degree, Learned, Score, SymmetricWalk, TwoStep, Walk
from ...stats.tail import Tail
from ...stats.textbook import benjamini_hochberg
from . import RANK_BY
from .nearest import nearest_along_edges, nearest_hits, paths_to
from .selection import best_of_groups, select
from .words import verdict

if TYPE_CHECKING:
    from ..._arguments import (
        AliasesLike,
        DistancesLike,
        GenesLike,
        MatchOn,
        PositionsLike,
        WeightsLike,
    )
    from ...model.union import Networks


NEED_DISTANCES = ("knode", "local")


@entry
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
    name: str | None = None,
    **options: Unpack[ListOptions],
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
    weights : collection of ids, mapping, Series, DataFrame, path or vertex property map
        Or several lists, as for `knet`. A first column, `name`, then tells their rows apart.
    rank_by : {"knode", "local", "two-step", "walk", "degree", "symmetric-walk", "learned"}
        The `score`. To find new genes, use "two-step" or "learned". The p-values of "learned" are
        those of "two-step".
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
    match_on, positions, seed, threads, name, background, missing, aliases, **options
        As for `knet`.
    progress : callable, optional
        Is given the work that is done, and its total.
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
    how = Ranking(rank_by, top, new_only, candidates, group_by, paths, keep_columns, color_by)
    sampling = Sampling(permutations, match_on, seed, threads, null, positions)
    names = as_aliases(aliases, weights)
    context = Context(distances, sampling, names, may_combine=True, progress=progress)
    context.read_lists(weights, name=name, background=background, missing=missing, **options)
    return ranking_of(context, how, short_range).table


@dataclass(frozen=True)
class Ranking:
    """What to rank by, and which rows and columns to give. The fields are options of `knode`."""

    rank_by: str = "knode"
    top: int | None = None
    new_only: bool = False
    candidates: Any = None
    group_by: Any = None
    paths: bool = False
    keep_columns: str | Iterable[str] | None = None
    color_by: str | None = None

    def __post_init__(self) -> None:
        require_choice("way of ranking", self.rank_by, RANK_BY)
        if self.top is not None:
            object.__setattr__(self, "top", require_integer(option("top"), self.top, 1))


def ranking_of(context: Context, how: Ranking, short_range: bool) -> Result:
    """The rows of each of the context's lists in turn."""
    if short_range := context.is_short_range(short_range):
        [rank_by] = without_distances([how.rank_by], context.union is not None, context.notes)
        how = replace(how, rank_by=rank_by)
    if how.paths or how.rank_by not in NEED_DISTANCES:
        context.require_edges("A path" if how.paths else f"Ranking by {how.rank_by}")
    all_pairs = None if short_range else context.distances
    tables, verdicts, parameters, sources = zip(
        *(_ranked(context, each, how, all_pairs) for each in context.lists), strict=True
    )
    table, said = stacked(tables, [each.name for each in context.lists]), "\n".join(verdicts)
    return Result.made(
        "knode", context, table, said, parameters[0], all_pairs=not short_range, sources=sources[0]
    )


def _ranked(
    context: Context, weights: NodeWeights, how: Ranking, all_pairs: Distances | None
) -> tuple[pd.DataFrame, str, dict[str, Any], tuple[Source, ...]]:
    """One list's table, verdict and parameters, and the further files that were read for it."""
    network, threads = context.network, context.threads
    own = OwnColumns(weights, how.keep_columns, how.color_by)
    chosen = select(
        weights,
        Matcher(network, context.aliases),
        context.notes,
        new_only=how.new_only,
        candidates=how.candidates,
        group_by=how.group_by,
    )
    nulls = context.nulls(weights)
    score: Score
    support: dict[str, Array] = {}
    learnt: dict[str, float] = {}
    if context.union and how.rank_by == "two-step":
        score = Combined(context.union, weights.measured, weights.hits)
        scores, support["networks"], learnt = score.explained(weights.values)
    else:
        score = make_score(how.rank_by, network, all_pairs, weights.measured, weights.hits)
        scores = score.of(weights.values[None])[0]
    knodes = scores if isinstance(score, Knode) else np.full(len(scores), np.nan)
    if all_pairs is not None and not isinstance(score, Knode):
        knodes = Knode(all_pairs, weights.measured).of(weights.values[None])[0]
    tested = np.flatnonzero(chosen.nodes)
    with context.step(f"Testing nodes for {weights.name}") as progress:
        tests = node_p_values(
            score,
            weights.values,
            nulls.null,
            tested,
            permutations=nulls.permutations,
            seed=nulls.seed,
            threads=threads,
            progress=progress,
        )
    table = _table(weights, tested, scores, knodes, tests)
    order = tested[np.argsort(-scores[tested], kind="stable")]
    if chosen.groups is None:
        table = table.loc[order]
    else:
        best = best_of_groups(chosen.groups, order, scores)
        table = table.loc[best.index].assign(**{name: best[name].to_numpy() for name in best})
    table.insert(2, "rank", np.arange(1, len(table) + 1))
    said = verdict(table, weights.name, how.rank_by, nulls, learnt, len(tested))
    parameters = {
        "rank_by": how.rank_by,
        "top": how.top,
        "ranked": len(table),
        "tested": len(tested),
        **chosen.settings,
        **nulls.parameters,
        **({"match_on": "degree"} if nulls.match_on == SUMMED_DEGREE else {}),
        **({"short_range": True} if all_pairs is None else {}),
        **({"network_weights": learnt} if learnt else {}),
    }
    table = _explained(table.iloc[: how.top], all_pairs, weights, how.paths, threads)
    table = table.assign(**{name: cells[table.index] for name, cells in support.items()})
    table = own.appended_to(table, parameters)
    return table.reset_index(drop=True), said, parameters, chosen.sources


def without_distances(names: Sequence[str], several: bool, notes: Notes) -> list[str]:
    """Those that need no all-pairs distances. In place of the default alone comes two-step."""
    kept = [name for name in names if name not in NEED_DISTANCES]
    if len(kept) == len(names):
        return kept
    why = (
        "Several networks, or gene sets as one, have no" if several else "A short-range run has no"
    )
    lacking = " and ".join(name for name in names if name not in kept)
    if not kept and list(names) != ["knode"]:
        raise SantaError(
            f"{why} all-pairs distances for {lacking}.",
            Advice("Use {}.", option("rank_by", "two-step")),
        )
    instead = f"so {lacking} cannot be used" if kept else "so two-step stands in for knode"
    notes.add(f"{why} all-pairs distances, {instead}.")
    return kept or ["two-step"]


def make_score(
    name: str,
    network: Network,
    distances: Distances | None,
    measured: Mask,
    hits: Mask | None = None,
) -> Score:
    if name in NEED_DISTANCES:
        assert distances is not None
        return (Knode if name == "knode" else Local)(distances, measured)
    if name == "degree":
        return Degree(network)
    if name == "learned":
        return Learned(network, measured, hits)
    if name == "two-step":
        return TwoStep(network, measured)
    return Walk(network) if name == "walk" else SymmetricWalk(network)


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
