"""What changed between two networks, set by set."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._files import StrPath
from ..._types import Floats, Integers, Progress
from ...distances import Distances, as_distances
from ...errors import Notes, SantaError, count, some
from ...framework.context import Context, Sampling, entry
from ...framework.jobs import Job, Row, SetFunction, run_jobs
from ...framework.result import NodeResults, Result
from ...io.alias_files import as_aliases
from ...messages import FILE, Advice, option
from ...model.aliases import Aliases
from ...model.network import Network
from ...model.set_matching import warn_if_fitted_here
from ...model.union import renamed_like
from ...report.words import LEVEL, titled
from ...stats.form import knet_form, row_totals
from ...stats.nulls import Nulls
from ...stats.permutation_test import PermutationTest
from ...stats.short_range import ShortRangeTest
from ...stats.textbook import benjamini_hochberg
from ..annotate.set_tables import (
    check_fold,
    drivers,
    finished,
    folded,
    in_released_order,
    set_table,
    untestable,
    with_driver_labels,
)
from ..knet.analysis import knet_row
from ..knet.curves import band_draws
from .words import most_changed, unlike_reading, verdict

if TYPE_CHECKING:
    from distributed import Client

    from ..._arguments import AliasesLike, DistancesLike, GenesLike, MatchOn, SetsLike


_COLUMNS = (
    "name description size auk_a auk_b z_a z_b p_z_a p_z_b p_a p_b p_matched_a p_matched_b "
    "d effect effect_se p_change q_change drivers "
    "p_a_method p_a_error p_b_method p_b_error p_matched_a_method p_matched_a_error "
    "p_matched_b_method p_matched_b_error note"
)
_UNSHARED = 0.15
_APPENDED = (
    "edges_a edges_b edges_expected_a edges_expected_b z_module_a z_module_b p_module_a p_module_b "
    "effect_module effect_module_se p_change_module q_change_module "
    "p_module_a_method p_module_a_error p_module_b_method p_module_b_error"
)


@entry
def compare(
    distances_a: "DistancesLike",
    distances_b: "DistancesLike",
    sets: "SetsLike",
    *,
    shared_nodes: bool = False,
    min_size: int = 10,
    max_size: int = 500,
    background: "GenesLike | None" = None,
    aliases: "AliasesLike | None" = None,
    drop_ancestors: bool = False,
    fold: float | None = None,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    seed: int = 0,
    threads: int | None = None,
    client: "Client | str | None" = None,
    resume: StrPath | bool = False,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Contrast each gene set's clustering on two networks. Positive means stronger in A.

    Both networks get the union of their nodes.

    Parameters
    ----------
    distances_a, distances_b : Distances, Network or graph_tool.Graph
    sets : GeneSets, a mapping of names to ids, a DataFrame, a path or a partition
    shared_nodes : bool
        Test and shuffle only the nodes of both networks. Paths still run through all.
    aliases : mapping or path, optional
        Other names for the same genes, in the sets and between the networks. A's ids are used.
    min_size, max_size, background, drop_ancestors, fold
        As for `annotate`.
    permutations, match_on, seed, threads, client, resume, progress
        As for `annotate`.

    Returns
    -------
    pandas.DataFrame
        A row a set, in the order of `d`, the paper's difference in −log10 `p_z`. `p_change_module`
        tests the change within two steps, and `p_change` that over all distances, whose `drivers`
        are the genes behind it.

    Notes
    -----
    An effect is A's mean of h over the set's distinct pairs, less B's. With W and N as in `knet`,
    m the row means of W, and d the sums of the nodes' edge strengths::

        effect           h = Wij − (mi + mj) / 2
        effect_module    h = (N + N²)ij − 2 √(di dj) / Σd

    Its error is a leave-one-gene-out jackknife's, and the test a two-sided t test. Within two
    steps, the variance due to single pairs is counted once, not twice as the jackknife does.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> table = santa.compare(example.network, example.network, example.sets, permutations=0)
    >>> float(table["p_change_module"].min())
    1.0
    """
    check_fold(fold)
    notes, names = Notes(), as_aliases(aliases)
    first = as_distances(distances_a, threads)
    given = first, with_ids_of(first, as_distances(distances_b, threads), names)
    shared = _overlap(given[0].network, given[1].network, shared_nodes, notes)
    pair, sampling = on_all_nodes(given), Sampling(permutations, match_on, seed, threads)
    a, b = contexts = [
        Context(each, sampling, names, progress=progress, notes=notes) for each in pair
    ]
    a.network, b.network = _with_shared_attributes(a.network, b.network)
    matched = b.sets = a.read_sets(
        sets,
        min_size=min_size,
        max_size=max_size,
        background=background,
        among=shared if shared_nodes else None,
        drop_ancestors=drop_ancestors,
    )
    warn_if_fitted_here(matched, notes)
    nulls = [each.nulls() for each in contexts]
    identity = ["compare", *(each.identity for each in nulls)]
    job = Job(partial(_prepare, pair, nulls), matched.members, identity, pair, not permutations)
    with a.step("Comparing sets") as report:
        [rows] = run_jobs([job], notes, report, threads=threads, client=client, resume=resume)

    rows = finished(rows, job, "edges_a", threads)
    table = set_table(rows, matched, [*_COLUMNS.split(), *_APPENDED.split()])
    for test in ("change", "change_module"):
        table[f"q_{test}"] = benjamini_hochberg(table[f"p_{test}"].to_numpy())
    table = table.sort_values(["d", "name"], ascending=[False, True], ignore_index=True)
    said = verdict(titled(table), a.network.name, b.network.name)
    if unlike := unlike_reading(*given):
        notes.warn(unlike)
        said += f" {unlike}"
    table = folded(table, matched, fold, most_changed(table))
    table = with_driver_labels(in_released_order(table, _COLUMNS), a.network)
    members = matched.members[table.loc[most_changed(table)[0], "name"]]
    draws = band_draws(a, members) | band_draws(b, members, side=1)
    parameters = {**nulls[0].parameters, "shared_nodes": shared_nodes, "fold": fold}
    return Result.made(
        "compare", contexts, table, said, parameters, all_pairs=True, draws=draws
    ).table


def node_results(result: Result) -> NodeResults:
    """On network A: each gene of a set that changed, under the set that changed most clearly."""
    if result.sets is None:
        raise SantaError("Give the gene sets that were tested too: Result.of(..., sets=...).")
    table = titled(result.table).loc[most_changed(result.table)]
    near = table["q_change_module"] <= table["q_change"]
    changed = pd.DataFrame(
        {
            "node": [result.network.ids[result.sets.members[name]] for name in table["name"]],
            "best_set": table["name"],
            "best_term": table["title"],
            "change": np.where(table["effect_module"].where(near, table["effect"]) > 0, "A", "B"),
            **table[["q_change_module", "q_change"]],
        }
    )
    changed = changed[changed[["q_change_module", "q_change"]].min(axis=1) <= LEVEL]
    genes = changed.explode("node").drop_duplicates("node").set_index("node")
    genes["change"] = genes["change"].map("In a set that is tighter in {}".format)
    return NodeResults(genes, group="change", grey_means="in no set that changed")


def with_ids_of(a: Distances, b: Distances, aliases: Aliases | None) -> Distances:
    """B's distances under A's ids, where aliases, or a named network's own, say what they are."""
    names = aliases or b.network.aliases
    if not (names or a.network.aliases) or b._builder.matrix is not None:
        return b
    notes = Notes()
    renamed = renamed_like(b.network, a.network, names, notes)
    if renamed is b.network:
        return b
    return Distances(replace(b._builder, network=replace(renamed, notes=(*renamed.notes, *notes))))


def on_all_nodes(pair: Sequence[Distances]) -> tuple[Distances, ...]:
    """Both with the union of their nodes: an edge list omits a gene that lost its last edge."""
    others = zip(pair, reversed(pair), strict=True)
    return tuple(each._with_nodes(other.network.ids) for each, other in others)


def _overlap(a: Network, b: Network, shared_nodes: bool, notes: Notes) -> pd.Index:
    shared = a.ids.intersection(b.ids)
    if not len(shared):
        raise SantaError(
            f"The networks have no node in common: A has {some(a.ids)} and B has {some(b.ids)}.",
            Advice(
                "Give both the same kind of id ({}, {}), or add {}.",
                option("node_id", side="a"),
                option("node_id", side="b"),
                option("aliases", FILE),
            ),
        )
    notes.add(
        f"The networks share {count(len(shared), 'node')}; {a.n_nodes - len(shared):,} are only "
        f"in A ({a.name}) and {b.n_nodes - len(shared):,} only in B ({b.name}). "
        f"{'Only the shared ones' if shared_nodes else 'All'} are tested."
    )
    if not shared_nodes and 2 * len(shared) < max(a.n_nodes, b.n_nodes):
        notes.warn(
            "Under half of the nodes are shared, so a set can differ only because one network "
            "lacks its genes.",
            Advice("Consider {}.", option("shared_nodes", True)),
        )
    return shared


def _with_shared_attributes(a: Network, b: Network) -> tuple[Network, Network]:
    """A covariate such as gene length is the same in both, whichever file gave it."""
    return (
        replace(a, node_table=a.node_table.combine_first(b.node_table)),
        replace(b, node_table=b.node_table.combine_first(a.node_table)),
    )


def _prepare(pair: Sequence[Distances], nulls: list[Nulls], threads: int | None) -> SetFunction:
    from scipy.special import log_ndtr

    of_auk = [PermutationTest(knet_form(d), n, threads) for d, n in zip(pair, nulls, strict=True)]
    near = [ShortRangeTest(d.network, n) for d, n in zip(pair, nulls, strict=True)]
    # An entry's variance is N's mean square; networks that are compared share most of it.
    by_chance = _UNSHARED * sum(each.mean_square_step for each in near)
    tested = np.flatnonzero(nulls[0].measured)
    mean_bins = [_mean_bins(distances, tested) for distances in pair]

    def test(members: Integers) -> Row:
        if reason := untestable(members, nulls[0], fewest=3):
            return {"note": reason}
        row: Row = {}
        for side, far, close in zip("ab", of_auk, near, strict=True):
            found = knet_row(far, members) | close.of_set(members)
            row.update({_on(side, name): value for name, value in found.items()})
        if all(each.network.n_edges for each in pair):
            a, b = (each.closeness(members) for each in near)
            row.update(_tested_change(*_mean_of_pairs(a - b, by_chance), len(members), "_module"))
        row["d"] = float(log_ndtr(-row["z_b"]) - log_ndtr(-row["z_a"])) / math.log(10)
        in_a, in_b = (_closeness(d, m, members) for d, m in zip(pair, mean_bins, strict=True))
        row.update(_tested_change(*_jackknifed(in_a - in_b), len(members)))
        towards_effect = (in_a - in_b) * np.sign(row["effect"])
        return {**row, "drivers": drivers(pair[0].network, members, towards_effect)}

    return test


def _on(side: str, column: str) -> str:
    stem, _, detail = column.rpartition("_")
    if detail in ("method", "error"):
        return f"{stem}_{side}_{detail}"
    return column if column == "note" else f"{column}_{side}"


def _mean_bins(distances: Distances, tested: Integers) -> Floats:
    """Each node's mean bin to the tested nodes."""
    n = distances.network.n_nodes
    if len(tested) == n:
        return np.asarray(distances.row_sums / n)
    return row_totals(distances.bin_matrix, np.arange(n), tested)[0] / len(tested)


def _closeness(distances: Distances, mean_bins: Floats, members: Integers) -> Floats:
    """For each member i, the mean over fellow members j of Wij − (mi + mj)/2."""
    fellows, usual = len(members) - 1, mean_bins[members]
    within = distances.bin_matrix[np.ix_(members, members)].sum(axis=1) / fellows
    expected = (usual + (usual.sum() - usual) / fellows) / 2
    return np.asarray((expected - within) / distances.n_bins)


def _jackknifed(by_member: Floats) -> tuple[float, float]:
    """A mean over pairs and its standard error, from each member's mean."""
    k, mean = len(by_member), float(by_member.mean())
    return mean, math.sqrt((k - 1) * np.var((k * mean - 2 * by_member) / (k - 2)))


def _mean_of_pairs(pairs: Floats, by_chance: float) -> tuple[float, float]:
    """The same from every pair's value, without the jackknife's double count of single pairs.

    Within two steps, single edges are most of the error, and that count would halve the power.
    A set without links shows no spread at all, so a pair's variance is at least `by_chance`.
    """
    k, distinct = len(pairs), ~np.eye(len(pairs), dtype=bool)
    mean, jackknife = _jackknifed((pairs * distinct).sum(axis=1) / (k - 1))
    of_pairs = 2 * pairs[distinct].var() / ((k - 1) * (k - 2))
    return mean, math.sqrt(max(jackknife**2 - of_pairs, of_pairs, 2 * by_chance / (k * (k - 1))))


def _tested_change(effect: float, error: float, k: int, test: str = "") -> Row:
    from scipy.special import stdtr

    row = {}
    if error > 1e-12:
        p = 2 * float(stdtr(k - 1, -abs(effect) / error))
    elif abs(effect) <= 1e-12:
        effect, error, p = 0.0, 0.0, 1.0
    else:
        p = 2.0 ** (1 - k)
        row["note"] = f"every gene changed alike, so p_change{test} is from a sign test"
    return {
        **row,
        f"effect{test}": effect,
        f"effect{test}_se": error,
        f"p_change{test}": max(p, 1e-300),
    }
