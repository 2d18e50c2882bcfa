"""Held-out recovery: which way of ranking finds the members of a set that it was not shown?"""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._files import StrPath
from ..._types import Floats, Mask, Progress
from ...errors import Notes, SantaError, count, require_choice, require_integer, some
from ...framework.context import Context, Sampling, entry
from ...framework.jobs import Job, Row, SetFunction, run_jobs
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...io.inputs import as_collection
from ...messages import Advice, option
from ...model.gene_sets import MatchedSets
from ...model.union import COMBINED, LARGEST_SET, NetworkUnion, is_set_network
from ...stats.textbook import wilson_interval
from ..knode import RANK_BY, USUAL_SCORES
from ..knode.analysis import NEED_DISTANCES, without_distances
from .recovery import BASELINE, Recovery, on_one_network, on_several
from .words import verdict

if TYPE_CHECKING:
    from distributed import Client

    from ..._arguments import AliasesLike, DistancesLike, GenesLike, SetsLike
    from ...model.union import Networks


_MEASURES = ("auroc", "recall_100")

# A way of ranking, and the network that it runs on.
_Key = tuple[str, str]


@entry
def validate(
    distances: "DistancesLike | Networks",
    sets: "GenesLike | SetsLike",
    *,
    rank_by: str | Sequence[str] = USUAL_SCORES,
    folds: int = 5,
    min_size: int = 10,
    max_size: int = 500,
    background: "GenesLike | None" = None,
    per_set: bool = False,
    seed: int = 0,
    threads: int | None = None,
    client: "Client | str | None" = None,
    resume: StrPath | bool = False,
    progress: Progress | None = None,
    short_range: bool = False,
    aliases: "AliasesLike | None" = None,
) -> pd.DataFrame:
    """Hide each fold of each set in turn, rank from the rest, and see where the hidden genes land.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph; or a list or mapping of several
        Several may include collections of gene sets. Each gets its own rows, and so do all
        together, as the `network` "combined": by `knode`'s weighted two-step, learnt anew in each
        fold, and by the other scores on the merged network.
    sets : GeneSets, mapping of names to ids, or one collection of ids
    rank_by : str or sequence of str
        One or several of `knode`'s scores. Only "knode" and "local" need all-pairs distances.
    folds : int
    min_size, max_size : int
        Limits on the sets, counted in the network.
    background : collection of ids, optional
        The genes among which the hidden ones are ranked.
    per_set : bool
        Give a row for each set and score instead.
    seed, threads, client, resume, progress
        As for `annotate`.
    short_range : bool
        Leave out the scores that need all-pairs distances, as several networks always do.
    aliases : mapping or path, optional
        Other names for the same genes, in the sets and between networks.

    Returns
    -------
    pandas.DataFrame
        A row a score: `recall_100`, the share of hidden genes in the top 100 of the nodes not
        shown; `auroc`; and `gain`, recall less that of ranking by degree. Each is a mean over folds
        and then over sets, with a 95% interval (`_low`, `_high`) over the sets, or one set's genes.

    Examples
    --------
    >>> ring = santa.Network.from_arrays(range(500), [(i, (i + 1) % 500) for i in range(500)])
    >>> santa.validate(ring, range(20), rank_by="two-step")["recall_100"].item()
    1.0
    """
    folds, seed = require_integer(option("folds"), folds, 2), require_integer("seed", seed, 0)
    sampling = Sampling(seed=seed, threads=threads)
    context = Context(
        distances, sampling, as_aliases(aliases, sets), may_combine=True, progress=progress
    )
    matched = context.read_sets(
        as_collection(sets), min_size=min_size, max_size=max_size, background=background
    )
    union, notes, wanted = context.union, context.notes, _checked_scores(rank_by)
    context.require_edges("Validation")
    # On a cluster, it is the workers' memory that counts.
    if client is None and set(wanted) & set(NEED_DISTANCES):
        short_range = context.is_short_range(short_range)
    if union or short_range:
        wanted = without_distances(wanted, union is not None, notes)
    _check_sets(matched, folds, notes)
    names = list(dict.fromkeys([*wanted, BASELINE]))
    needed = (context.distances,) if set(names) & set(NEED_DISTANCES) else ()
    identity = ["validate", context.network.checksum, matched.measured, names, folds, seed]
    if union:
        _check_circularity(union, matched, notes)
        identity += [[each.checksum, is_set_network(each)] for each in union.parts.values()]
    source = union or (needed[0] if needed else context.network)
    prepare = partial(_prepare, source, matched.measured, names, folds, seed)
    jobs = [Job(prepare, matched.members, identity, needed)]
    with context.step("Hiding and ranking") as report:
        [rows] = run_jobs(jobs, notes, report, threads=threads, client=client, resume=resume)

    keys = [(name, on) for name in names for on in (COMBINED, *(union.parts if union else ()))]
    by_set = pd.DataFrame(
        {"name": name, "description": matched.descriptions[name], "size": len(row["fold"]), **found}
        for name, row in rows.items()
        for found in _set_means(row, keys)
    )
    by_gene = next(iter(rows.values())) if len(rows) == 1 else None
    summary = pd.DataFrame(_summary(by_set, by_gene, keys, k) for k in keys if k[0] in wanted)
    parameters = {
        "rank_by": wanted,
        "folds": folds,
        "seed": seed,
        "interval": "sets" if by_gene is None else "genes",
    }
    said = verdict(summary, matched, union)
    by_set = by_set[by_set["rank_by"].isin(wanted)].reset_index(drop=True)
    summary, by_set = (t if union else t.drop(columns="network") for t in (summary, by_set))
    table, extras = (by_set, {"summary": summary}) if per_set else (summary, {"per-set": by_set})
    return Result.made(
        "validate", context, table, said, parameters, all_pairs=bool(needed), extras=extras
    ).table


def _prepare(
    source: Any, measured: Mask, names: list[str], folds: int, seed: int, _threads: int | None
) -> SetFunction:
    network = getattr(source, "network", source)
    if isinstance(source, NetworkUnion):
        ranker = on_several(source, measured, names)
    else:
        ranker = on_one_network(network, None if source is network else source, measured, names)
    return Recovery(network, ranker, measured, folds, seed)


def _check_circularity(union: NetworkUnion, sets: MatchedSets, notes: Notes) -> None:
    small = {name: nodes for name, nodes in sets.members.items() if len(nodes) <= LARGEST_SET}
    holders = {name: union.holding_whole(nodes) for name, nodes in small.items()}
    for collection in union.parts:
        known = [name for name, found in holders.items() if collection in found]
        text = f"{collection!r} already joins all the genes of {some(known, 3)}"
        if 2 * len(known) > len(small):
            raise SantaError(
                f"{text}, so hiding them shows nothing: a collection cannot be validated against "
                "itself. Leave it out of the networks, or give sets from another source."
            )
        if known:
            notes.warn(f"{text} ({count(len(known), 'set')}), so its recall is too high.")


def _checked_scores(rank_by: str | Sequence[str]) -> list[str]:
    wanted = [rank_by] if isinstance(rank_by, str) else list(dict.fromkeys(rank_by))
    for name in wanted or [""]:
        require_choice("way of ranking", name, RANK_BY)
    return wanted


def _check_sets(sets: MatchedSets, folds: int, notes: Notes) -> None:
    pool = int(sets.measured.sum())
    sizes = pd.Series({name: len(members) for name, members in sets.members.items()})
    if (sizes < 2).any():
        raise SantaError(
            f"A set of one gene has none left to rank from: {some(sizes.index[sizes < 2])}.",
            Advice("Raise {} to 2 or more.", option("min_size")),
        )
    if (sizes == pool).any():
        raise SantaError(
            f"{some(sizes.index[sizes == pool])} holds every node, so none can rank below its "
            "members.",
            Advice("Lower {}, or widen the background.", option("max_size")),
        )
    if small := int((sizes < folds).sum()):
        notes.add(f"Genes are hidden one at a time in {count(small, 'set')} smaller than {folds}.")


def _set_means(row: Row, keys: list[_Key]) -> list[Row]:
    """For each score, the mean over folds of each fold's mean."""
    fold = np.array(row["fold"])
    sizes = np.bincount(fold)

    def mean(values: list[float]) -> float:
        return float(np.mean(np.bincount(fold, values) / sizes))

    means = {measure: [mean(values) for values in row[measure]] for measure in _MEASURES}
    baseline = means["recall_100"][keys.index((BASELINE, COMBINED))]
    return [
        {"rank_by": name, "auroc": auroc, "recall_100": recall, "gain": recall - baseline}
        | {"network": network}
        for (name, network), auroc, recall in zip(
            keys, means["auroc"], means["recall_100"], strict=True
        )
    ]


def _summary(by_set: pd.DataFrame, by_gene: Row | None, keys: list[_Key], key: _Key) -> Row:
    own = by_set[(by_set["rank_by"] == key[0]) & (by_set["network"] == key[1])]
    samples = {measure: own[measure].to_numpy() for measure in (*_MEASURES, "gain")}
    means = {measure: math.fsum(values) / len(values) for measure, values in samples.items()}
    if by_gene is not None:
        samples = {measure: np.array(by_gene[measure][keys.index(key)]) for measure in _MEASURES}
        baseline = by_gene["recall_100"][keys.index((BASELINE, COMBINED))]
        samples["gain"] = samples["recall_100"] - baseline
    row: Row = {"rank_by": key[0], "sets": len(own), **means}
    for measure, values in samples.items():
        if by_gene is not None and measure == "recall_100":
            ends = wilson_interval(means[measure], len(values))
        else:
            ends = _t_interval(means[measure], values)
        low, high = np.clip(ends, -1 if measure == "gain" else 0, 1).tolist()
        row |= {f"{measure}_low": low, f"{measure}_high": high}
    return row | {"network": key[1]}


def _t_interval(mean: float, values: Floats) -> tuple[float, float]:
    from scipy.special import stdtrit

    degrees = len(values) - 1
    error = math.sqrt(math.fsum((values - mean) ** 2) / degrees / len(values))
    reach = float(stdtrit(degrees, 0.975)) * error
    return mean - reach, mean + reach
