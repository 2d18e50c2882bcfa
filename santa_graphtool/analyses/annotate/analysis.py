"""Knet for every set of a collection."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._files import StrPath
from ..._types import Array, Floats, Integers, Progress
from ...distances import Distances, as_distances, falls_back
from ...errors import Notes, SantaError
from ...framework.context import Context, Sampling, entry
from ...framework.jobs import Job, Row, SetFunction, run_jobs
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...model.gene_sets import MatchedSets
from ...model.set_matching import warn_if_fitted_here
from ...report.words import titled
from ...stats.curve import Curves
from ...stats.form import knet_form
from ...stats.nulls import Nulls
from ...stats.permutation_test import PermutationTest
from ...stats.short_range import ShortRangeTest
from ..knet.analysis import knet_row
from ..knet.curves import band_draws
from ..knet.views import with_q
from .set_tables import (
    check_fold,
    drivers,
    finished,
    folded,
    in_released_order,
    set_table,
    untestable,
    with_driver_labels,
)
from .words import best_first, verdict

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
    )


_COLUMNS = (
    "name description size auk null_mean null_sd z p_z p q p_method p_error "
    "p_matched q_matched p_matched_method p_matched_error peak_distance drivers note"
)
TOP_SETS = 20
"""How many sets the main figure shows."""
_APPENDED = (
    "z_matched edges edges_expected z_module p_module p_module_method p_module_error q_module "
    "connected"
)


@entry
def annotate(
    distances: "DistancesLike | Sequence[DistancesLike] | Mapping[str, DistancesLike]",
    sets: "SetsLike",
    *,
    min_size: int = 10,
    max_size: int = 500,
    background: "GenesLike | None" = None,
    drop_ancestors: bool = False,
    fold: float | None = None,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    seed: int = 0,
    threads: int | None = None,
    client: "Client | str | None" = None,
    resume: StrPath | bool = False,
    progress: Progress | None = None,
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    short_range: bool = False,
    aliases: "AliasesLike | None" = None,
) -> pd.DataFrame:
    """Test each gene set of a collection for clustering, as `knet` does.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph, or a list or mapping of several
        Several add a `network` column.
    sets : GeneSets, a mapping of names to ids, a DataFrame, a path or a partition
    min_size, max_size : int
        Of a set, counted in the network.
    background : collection of ids, optional
        The genes that a set could have held.
    drop_ancestors : bool
        Leave out a term if one of its descendants is tested.
    fold : float, optional
        List a set under a more significant one, in `folded`, when their Jaccard overlap is at
        least this.
    permutations, match_on, seed, threads
        As for `knet`.
    client : distributed.Client or str, optional
        A Dask cluster to run on.
    resume : path or bool
        A file in which finished sets are kept and found again.
    progress : callable, optional
        Is given the number of sets done, and their total.
    null, positions, short_range, aliases
        As for `knet`.

    Returns
    -------
    pandas.DataFrame
        A row a set, in the order of `p`, or with `short_range` of `p_module`. `q`, `q_matched` and
        `q_module` are Benjamini-Hochberg values. `peak_distance` is where a set's curve stands
        furthest above its null mean, and `drivers` are the genes with most fellow members within
        that distance, or with `short_range` within two steps.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> table = santa.annotate(example.network, example.sets, short_range=True)
    >>> bool(table.set_index("name").loc["module_a", "q_module"] < 0.05)
    True
    """
    check_fold(fold)
    sampling = Sampling(permutations, match_on, seed, threads, null, positions)
    notes, names = Notes(), as_aliases(aliases, sets)
    contexts = {
        name: Context(each, sampling, names, progress=progress, notes=notes)
        for name, each in _by_name(distances, threads).items()
    }
    if client is None:
        short_range = falls_back([c.distances for c in contexts.values()], short_range, notes)
    limits = {"min_size": min_size, "max_size": max_size, "drop_ancestors": drop_ancestors}
    matched, jobs = [], []
    for name, context in contexts.items():
        matched.append(context.read_sets(_sets_for(name, sets), background=background, **limits))
        warn_if_fitted_here(matched[-1], notes)
        jobs.append(_job(context, matched[-1], short_range))
    first, *_ = everywhere = list(contexts.values())
    with first.step("Testing sets") as report:
        done = run_jobs(jobs, notes, report, threads=threads, client=client, resume=resume)

    tables, verdicts = [], []
    for (name, context), found, job, rows in zip(
        contexts.items(), matched, jobs, done, strict=True
    ):
        nulls = context.nulls(can_rewire=True)
        rows = _with_loci_and_rewiring(finished(rows, job, "edges", threads), found, nulls)
        table = _table(rows, found, short_range)
        shown = folded(table, found, fold, best_first(table))
        verdicts.append(verdict(titled(table), set(shown["name"]), name, nulls))
        tables.append(with_driver_labels(in_released_order(shown, _COLUMNS), context.network))
    if isinstance(distances, Mapping | list | tuple):
        for name, table in zip(contexts, tables, strict=True):
            table.insert(0, "network", name)
    table = pd.concat(tables, ignore_index=True)
    draws: dict[str, Array] = {}
    for name in () if short_range or len(contexts) > 1 else drawn_sets(table, matched[0]):
        draws |= band_draws(first, matched[0].members[name])
    parameters = {
        **first.nulls(can_rewire=True).parameters,
        "fold": fold,
        "short_range": short_range,
    }
    said = "\n".join(verdicts)
    return Result.made(
        "annotate", everywhere, table, said, parameters, all_pairs=not short_range, draws=draws
    ).table


def drawn_sets(table: pd.DataFrame, sets: MatchedSets) -> list[str]:
    """The first three tested sets that do not share most of their genes with an earlier one."""
    tested = table.dropna(subset=["z", "edges"], how="all")
    chosen: dict[str, set[int]] = {}
    for name in tested.loc[best_first(tested), "name"].head(TOP_SETS):
        genes = set(sets.members[name].tolist())
        if all(2 * len(genes & other) <= len(genes | other) for other in chosen.values()):
            chosen[name] = genes
    return list(chosen)[:3]


def _job(context: Context, sets: MatchedSets, short_range: bool) -> Job:
    nulls, distances = context.nulls(can_rewire=True), context.distances
    identity = ["annotate", nulls.identity, *[context.network.checksum] * short_range]
    prepare, needed = partial(_prepare, distances, nulls, short_range), (distances,)
    return Job(
        prepare, sets.members, identity, () if short_range else needed, not nulls.permutations
    )


def _by_name(distances: Any, threads: int | None) -> dict[str, Distances]:
    if isinstance(distances, Mapping):
        named = [(str(name), as_distances(each, threads)) for name, each in distances.items()]
    else:
        given = distances if isinstance(distances, list | tuple) else [distances]
        named = [(each.network.name, each) for each in (as_distances(g, threads) for g in given)]
    if not named or len(dict(named)) < len(named):
        raise SantaError("Give at least one network, and each its own name: {'liver': ..., ...}.")
    return dict(named)


def _sets_for(network: str, sets: Any) -> Any:
    """The command matches its file to each network itself, with options of its own."""
    first = next(iter(sets.values()), None) if isinstance(sets, dict) else None
    return sets[network] if isinstance(first, MatchedSets) else sets


def _prepare(
    distances: Distances, nulls: Nulls, short_range: bool, threads: int | None
) -> SetFunction:
    network = distances.network
    near = ShortRangeTest.before_rewiring(network, nulls)
    at_all_ranges = None if short_range else _prepare_auk(distances, nulls, threads)

    def test(members: Integers) -> Row:
        if reason := untestable(members, nulls, fewest=1):
            return {"note": reason}
        if at_all_ranges:
            return at_all_ranges(members) | near.of_set(members)
        return near.of_set(members) | {"drivers": drivers(network, members, near.pulls(members))}

    return test


def _prepare_auk(distances: Distances, nulls: Nulls, threads: int | None) -> SetFunction:
    of_auk = PermutationTest(knet_form(distances), nulls, threads)
    curves = Curves(distances, nulls.measured, threads)

    def test(members: Integers) -> Row:
        ones = np.ones(len(members))
        lead = curves.of(np.array(members, dtype=np.int64), ones) - curves.null_mean(ones)
        peak = int(lead.argmax())
        row = knet_row(of_auk, members)
        if lead[peak] > 1e-12:
            excess = _excess_neighbours(distances, curves, members, peak)
            row["peak_distance"] = float(distances.bin_edges[peak])
            row["drivers"] = drivers(distances.network, members, excess)
        return row

    return test


def _excess_neighbours(
    distances: Distances, curves: Curves, members: Integers, peak: int
) -> Floats:
    """For each member, the fellow members within the peak bin, less those expected by chance."""
    fellows = (distances.bin_matrix[np.ix_(members, members)] <= peak).sum(axis=1) - 1
    around = curves.histograms[members, : peak + 1].sum(axis=1) - 1
    return np.asarray(fellows - around * (len(members) - 1) / (distances.network.n_nodes - 1))


def _with_loci_and_rewiring(
    rows: dict[str, Row], sets: MatchedSets, nulls: Nulls
) -> dict[str, Row]:
    tested = {name: sets.members[name] for name, row in rows.items() if "edges" in row}
    more = ShortRangeTest(sets.network, nulls).shared_columns(list(tested.values()))
    return rows | {name: rows[name] | row for name, row in zip(tested, more, strict=True)}


def _table(rows: Mapping[str, Row], sets: MatchedSets, short_range: bool) -> pd.DataFrame:
    optional = ("loci", "edges_in_loci", "p_shuffled")
    further = [name for name in optional if any(name in row for row in rows.values())]
    table = with_q(set_table(rows, sets, [*_COLUMNS.split(), *_APPENDED.split(), *further]))
    order = ["p_module", "z_module", "name"] if short_range else ["p", "z", "name"]
    return table.sort_values(order, ascending=[True, False, True], ignore_index=True)
