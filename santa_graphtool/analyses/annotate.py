"""Knet for every set of a collection."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._files import StrPath
from .._types import Floats, Integers, Progress
from ..distances import Distances, as_distances, falls_back
from ..errors import Notes, SantaError, count
from ..io.inputs import match_sets
from ..io.positions import as_genome
from ..model.gene_sets import MatchedSets
from ..model.provenance import keeps_sampling, merged, record, with_record
from ..model.set_matching import warn_if_fitted_here
from ..stats.form import knet_form
from ..stats.nulls import Nulls
from ..stats.textbook import benjamini_hochberg
from .curve import Curves
from .knet import with_q
from .permutation_test import PermutationTest
from .runner import Job, Row, SetFunction, run_jobs
from .set_tables import (
    check_fold,
    drivers,
    finished,
    folded,
    in_released_order,
    knet_row,
    leading,
    set_table,
    untestable,
    with_driver_labels,
)
from .short_range import ShortRangeTest
from .verdict import LEVEL, LONG_RANGE_LEVEL, best_first, clusterings, matches

if TYPE_CHECKING:
    from distributed import Client

    from .._arguments import DistancesLike, GenesLike, MatchOn, PositionsLike, SetsLike

_COLUMNS = (
    "name description size auk null_mean null_sd z p_z p q p_method p_error "
    "p_matched q_matched p_matched_method p_matched_error peak_distance drivers note"
)
_APPENDED = (
    "z_matched edges edges_expected z_module p_module p_module_method p_module_error q_module "
    "connected"
)


@keeps_sampling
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
) -> pd.DataFrame:
    """Test each gene set of a collection for clustering, as `knet` does.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph, or a list or mapping of several
        Several add a `network` column.
    sets : GeneSets, a mapping of names to ids, or a partition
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
    null, positions, short_range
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
    notes = Notes()
    networks = _by_name(distances, threads)
    if client is None:
        short_range = falls_back(networks.values(), short_range, notes)
    matched, nulls, jobs = [], [], []
    for name, each in networks.items():
        given = _sets_for(name, sets)
        matched.append(
            match_sets(
                each.network,
                given,
                min_size=min_size,
                max_size=max_size,
                background=background,
                drop_ancestors=drop_ancestors,
            )
        )
        warn_if_fitted_here(matched[-1], notes)
        sampling = matched[-1].measured, permutations, match_on, seed, notes
        genome = as_genome(positions, each.network)
        nulls.append(
            Nulls.of(each.network, *sampling, null=null, positions=genome, can_rewire=True)
        )
        identity = ["annotate", nulls[-1].identity]
        if short_range:
            identity.append(each.network.checksum)
        prepare = partial(_prepare, each, nulls[-1], short_range)
        needed = () if short_range else (each,)
        jobs.append(Job(prepare, matched[-1].members, identity, needed, is_light=not permutations))
    rows = run_jobs(jobs, notes, threads=threads, client=client, resume=resume, progress=progress)

    tables, verdicts, records = [], [], []
    for (name, each), found, its_nulls, job, its_rows in zip(
        networks.items(), matched, nulls, jobs, rows, strict=True
    ):
        its_rows = finished(its_rows, job, "edges", threads)
        table = _table(_with_loci_and_rewiring(its_rows, found, its_nulls), found, short_range)
        shown = folded(table, found, fold, best_first(table))
        verdicts.append(_verdict(table, set(shown["name"]), name, its_nulls))
        tables.append(with_driver_labels(in_released_order(shown, _COLUMNS), each.network))
        parameters = {**its_nulls.parameters, "fold": fold, "short_range": short_range}
        used = each.network if short_range else each
        records.append(record("annotate", [used], parameters, sets=found, notes=notes))
    if isinstance(distances, Mapping | list | tuple):
        for name, table in zip(networks, tables, strict=True):
            table.insert(0, "network", name)
    return with_record(pd.concat(tables, ignore_index=True), merged(records), "\n".join(verdicts))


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
    loci = ["loci", "edges_in_loci"] if any("loci" in row for row in rows.values()) else []
    table = with_q(set_table(rows, sets, [*_COLUMNS.split(), *_APPENDED.split(), *loci]))
    order = ["p_module", "z_module", "name"] if short_range else ["p", "z", "name"]
    return table.sort_values(order, ascending=[True, False, True], ignore_index=True)


def _verdict(table: pd.DataFrame, shown: set[str], network: str, nulls: Nulls) -> str:
    tested = count(int((table["z"].notna() | table["edges"].notna()).sum()), "set")
    if not nulls.permutations:
        if table["z"].isna().all():
            return f"Links were counted in {tested} on {network}. Allow permutations to test them."
        passing = int((benjamini_hochberg(table["p_z"].to_numpy()) <= LEVEL).sum())
        return (
            f"{passing:,} of {tested} pass the paper's Z-test on {network} at a false discovery "
            f"rate of {LEVEL}. It is not a true tail: allow permutations for the other p-values."
        )
    ranked = table.loc[best_first(table)]
    kinds = clusterings(ranked)
    short, long = ranked[kinds == "short"], ranked[kinds == "long"]
    only_random = ranked[(kinds == "") & (ranked["q"] <= LEVEL)]
    others = "rewired networks allow" if nulls.kind == "rewire" else matches(nulls)
    if table["p_module"].isna().all():
        column = "q_matched" if nulls.is_matched else "q"
        short, long = ranked[ranked[column] <= LEVEL], ranked[:0]
    else:
        column = "q_module"
    if len(short):
        sentences = [
            f"{len(short):,} of {tested} cluster on {network} more than {others} "
            f"({column} ≤ {LEVEL}), led by {leading(short, shown)}."
        ]
    else:
        sentences = [f"There is no evidence of a module in any of {tested} on {network}."]
    if len(long):
        sentences.append(
            f"{count(len(long), 'set clusters', 'sets cluster')} only at longer range "
            f"(q_matched ≤ {LONG_RANGE_LEVEL}), led by {leading(long, shown)}."
        )
    if len(only_random) and nulls.is_matched:
        sentences.append(
            f"{count(len(only_random), 'more set beats', 'more sets beat')} random genes "
            f"(q ≤ {LEVEL}), which their {nulls.match_on} may explain."
        )
    if len(shown) < len(table):
        sentences.append(
            f"{count(len(table) - len(shown), 'set is', 'sets are')} folded under a stronger one."
        )
    return " ".join(sentences)
