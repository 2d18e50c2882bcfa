"""How often each p-value finds a planted module, or passes noise, on the user's own network."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._compute import threaded
from ..._progress import counted
from ..._types import Integers, Progress
from ...distances import Distances
from ...errors import SantaError, count, require_integer
from ...framework.context import Context, Sampling, entry
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...messages import Advice, option
from ...report.words import LEVEL
from ...stats.form import knet_form
from ...stats.nulls import Nulls
from ...stats.permutation_test import PermutationTest
from ...stats.short_range import ShortRangeTest
from ..knet.analysis import knet_row
from .words import PLANTED, verdict

if TYPE_CHECKING:
    from ..._arguments import AliasesLike, DistancesLike, MatchOn, PositionsLike


_LEVELS = (LEVEL, 0.01, 0.001)
_P_VALUES = ("p_z", "p", "p_matched", "p_module")
_FIRST_KINDS = ("uniform", "degree-biased")
# Power needs fewer trials than a rare false positive does.
_TRIALS_FOR_A_PLANTED = 10
_LOCUS_SIZE = 5


@entry
def calibrate(
    distances: "DistancesLike",
    *,
    size: int = 20,
    trials: int = 2000,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    aliases: "AliasesLike | None" = None,
) -> pd.DataFrame:
    """Measure each p-value's false positives and power on a network, with 95% intervals.

    Parameters
    ----------
    distances : Distances, Network or graph_tool.Graph
    size : int
        Genes in each set.
    trials : int
        Sets of each kind of noise. A tenth as many of each planted kind are tested.
    permutations, match_on, seed, threads
        As for `knet`.
    progress : callable, optional
        Is given the number of sets done, and their total.
    null, positions, aliases
        As for `knet`.

    Returns
    -------
    pandas.DataFrame
        The `rate` at which each `p_value` passes each `level`, for each kind of meaningless `sets`:
        `uniform`, `degree-biased` (by √degree, as well-studied genes are) and, with positions,
        `loci` of five neighbours. A true p-value's rate is its level. `power` is the rate when a
        quarter of the set is a connected module, and `power_wide` when half of it comes from the
        tenth of the network around one node; the rest is degree-biased noise.

    Examples
    --------
    >>> table = santa.calibrate(santa.simulate_grid(10, 10), size=12, trials=20)
    >>> table["p_value"].unique().tolist()
    ['p_z', 'p', 'p_matched', 'p_module']
    """
    sampling = Sampling(permutations, match_on, seed, threads, null, positions)
    context = Context(distances, sampling, as_aliases(aliases), progress=progress)
    network = context.network
    size, trials = (
        require_integer(option("size"), size, 2),
        require_integer(option("trials"), trials, 1),
    )
    connected = int(np.count_nonzero(network.degree)) or network.n_nodes
    if size >= connected:
        raise SantaError(
            f"Sets of {size} cannot be drawn from {count(connected, 'connected node')}.",
            Advice("Give a smaller {}.", option("size")),
        )
    nulls = context.nulls(can_rewire=True)
    makers = _SetMakers(context.distances, nulls, size).by_kind()
    planted = -(-trials // _TRIALS_FOR_A_PLANTED)
    kinds = [kind for kind in makers for _ in range(planted if kind in PLANTED else trials)]
    sets = [np.sort(makers[kind]()) for kind in counted("Drawing sets", kinds, len(kinds))]

    far = PermutationTest(knet_form(context.distances), nulls, threads)
    near = ShortRangeTest.before_rewiring(network, nulls)
    rows = []
    with context.step("Testing random sets") as report:
        for row in threaded(lambda each: knet_row(far, each) | near.of_set(each), sets, threads):
            rows.append(row)
            report(len(rows), len(kinds))
    shared = ShortRangeTest(network, nulls).shared_columns(sets)
    draws = pd.DataFrame(list(map(dict.__or__, rows, shared)), columns=_P_VALUES)
    draws.insert(0, "sets", kinds)
    rates = _rates(draws)
    table = rates[~rates["sets"].isin(PLANTED)].reset_index(drop=True)
    for kind in PLANTED:
        power = rates[rates["sets"] == kind].set_index(["p_value", "level"])["rate"]
        table = table.join(power.rename(kind), on=["p_value", "level"])
    parameters = {**nulls.parameters, "size": size, "trials": trials}
    extras = {"draws": draws[~draws["sets"].isin(PLANTED)]}
    return Result.made(
        "calibrate", context, table, verdict(table, size), parameters, all_pairs=True, extras=extras
    ).table


class _SetMakers:
    def __init__(self, distances: Distances, nulls: Nulls, size: int) -> None:
        self._distances, self._genome, self._size = distances, nulls.genome, size
        self._rng, self._n = np.random.default_rng(nulls.seed), distances.network.n_nodes
        self._adjacency, roots = distances.network.adjacency(), np.sqrt(distances.network.degree)
        self._chances = roots / roots.sum() if roots.any() else None

    def by_kind(self) -> dict[str, Callable[[], Integers]]:
        makers: dict[str, Callable[[], Integers]] = {}
        makers["uniform"] = lambda: self._rng.choice(self._n, self._size, False)
        if self._chances is not None:
            makers["degree-biased"] = self._biased
            makers["power"] = lambda: self._among_noise(self._module())
        makers["power_wide"] = lambda: self._among_noise(self._region())
        if self._genome and len(self._genome.order):
            makers["loci"] = lambda: self._among_noise(self._loci())
        return makers

    def _biased(self) -> Integers:
        return self._rng.choice(self._n, self._size, False, self._chances)

    def _among_noise(self, chosen: Integers) -> Integers:
        return np.asarray(pd.unique(np.concatenate([chosen, self._biased()]))[: self._size])

    def _module(self) -> Integers:
        """Grown from one node, by joining a random neighbour of a random member."""
        members, wanted = [self._biased()[0]], max(self._size // 4, 2)
        starts, ends = self._adjacency.indptr, self._adjacency.indices
        for _ in range(20 * wanted):
            member = members[self._rng.integers(len(members))]
            neighbour = ends[self._rng.integers(starts[member], starts[member + 1])]
            if neighbour not in members and len(members) < wanted:
                members.append(neighbour)
        return np.array(members)

    def _region(self) -> Integers:
        bins = self._distances.bin_matrix[self._biased()[0]]
        nearest = np.lexsort((self._rng.random(self._n), bins))[: max(self._n // 10, self._size)]
        return self._rng.choice(nearest, max(self._size // 2, 2), False)

    def _loci(self) -> Integers:
        assert self._genome is not None
        firsts = self._rng.integers(
            len(self._genome.order), size=(-(-self._size // _LOCUS_SIZE), 1)
        )
        return self._genome.order.take(firsts + np.arange(_LOCUS_SIZE), mode="wrap").ravel()


def _rates(draws: pd.DataFrame) -> pd.DataFrame:
    from scipy.special import betaincinv

    rows = []
    for kind, group in draws.groupby("sets", sort=False):
        for column in (name for name in _P_VALUES if group[name].notna().any()):
            for level in _LEVELS:
                hits, n = int((group[column] <= level).sum()), len(group)
                # Clopper-Pearson.
                low = betaincinv(hits, n - hits + 1, 0.025) if hits else 0.0
                high = betaincinv(hits + 1, n - hits, 0.975) if hits < n else 1.0
                rows.append((kind, column, level, hits / n, low, high, n))
    # Rows keep the places that they had in the first release.
    rows.sort(key=lambda row: row[0] not in _FIRST_KINDS or row[1] == "p_module")
    columns = ["sets", "p_value", "level", "rate", "rate_low", "rate_high", "trials"]
    return pd.DataFrame(rows, columns=columns)
