"""Searching several lists. Their null draws, the costly part, resume and can run on a cluster."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..._files import StrPath
from ..._types import Integers, Progress
from ...distances.two_step import two_step_kernel
from ...framework.context import Context
from ...framework.jobs import Job, Row, SetFunction, digest, run_jobs
from ...model.network import Network
from ...model.weights import NodeWeights
from ...stats.nulls import Nulls
from ...stats.strata import DEGREE
from .scan import (
    MOST_GRADED_SEEDS,
    MOST_SEEDS,
    Candidate,
    Expectation,
    Scan,
    all_neighbours,
    by_rank,
    has_signal,
    places_on,
)
from .significance import Chance, Found, null_cores, significant_modules

if TYPE_CHECKING:
    from distributed import Client


class Searched(NamedTuple):
    weights: NodeWeights
    nulls: Nulls
    found: list[Found]
    best: Candidate
    chance: Chance

    @property
    def best_p(self) -> float:
        return self.chance.p_of(self.best.score)


def search_lists(
    context: Context, fdr: float | None, client: "Client | str | None", resume: StrPath | bool
) -> list[Searched]:
    """The modules of each list, in order."""
    network, lists = context.network, context.lists
    all_nulls = [context.nulls(each, can_rewire=True) for each in lists]
    draws, keys = all_nulls[0].permutations, list(map(_key, lists, all_nulls))
    with context.step("Searching for modules") as report:
        searcher = _Searcher(network, lists, all_nulls, keys, fdr, context.threads, report)
        by_name = {given.name: key for given, key in zip(lists, keys, strict=True)}
        job = Job(searcher.prepare, by_name, ["modules", network.checksum])
        # Here, one list follows another, and the threads share its draws.
        [rows] = run_jobs(
            [job],
            context.notes,
            lambda done, total: report(done * draws, total * draws),
            threads=1,
            client=client,
            resume=resume,
        )
    return [
        searcher.finished.get(place) or searcher.search(place, rows[given.name])
        for place, given in enumerate(lists)
    ]


def _key(given: NodeWeights, nulls: Nulls) -> Integers:
    """Stands where other jobs have a set's members: all that this list's draws depend on."""
    table = None if nulls.table is None else pd.util.hash_pandas_object(nulls.table).tolist()
    signal = [] if given.is_set else [has_signal(given)]
    key = digest([given.values, nulls.identity, table, *signal])
    return np.frombuffer(key.encode(), dtype=np.uint8)


class _Searcher:
    def __init__(
        self,
        network: Network,
        lists: Sequence[NodeWeights],
        all_nulls: Sequence[Nulls],
        keys: Sequence[Integers],
        fdr: float | None,
        threads: int | None,
        report: Progress | None,
    ) -> None:
        self._network, self._lists, self._nulls, self._keys = network, lists, all_nulls, keys
        self._fdr, self._threads, self._report = fdr, threads, report
        self._kernel = two_step_kernel(network)
        self.finished: dict[int, Searched] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _Searcher, (self._network, self._lists, self._nulls, self._keys, self._fdr, 1, None)

    def prepare(self, _threads: int | None) -> SetFunction:
        places = {key.tobytes(): place for place, key in enumerate(self._keys)}

        def draw(key: Integers) -> Row:
            place = places[key.tobytes()]
            found = self.finished[place] = self.search(place)
            return {"maxima": found.chance.maxima, "cores": found.chance.cores}

        return draw

    def search(self, place: int, saved: Row | None = None) -> Searched:
        """Against the `saved` draws, unless an earlier release saved only their maxima."""
        network, given, nulls = self._network, self._lists[place], self._nulls[place]
        others = None if nulls.table is None else nulls.table.drop(columns=DEGREE, errors="ignore")
        scan = Scan(
            all_neighbours(self._kernel, given.measured, self._threads),
            Expectation(network.degree, given.measured, others),
            places_on(nulls.genome) if nulls.one_per_locus and nulls.genome else None,
            MOST_SEEDS if given.is_set else MOST_GRADED_SEEDS,
        )
        weights = by_rank(given.values, given.measured) * has_signal(given)
        best, each = scan.best(weights), nulls.permutations
        if saved and "cores" in saved:
            chance = Chance(each, saved["maxima"], saved["cores"])
        else:
            chance = Chance(each)
            for draws in null_cores(network, scan, weights, nulls, self._threads):
                chance.add(draws)
                if chance.plainly_reaches(best.score):
                    break
                if self._report and not saved:
                    self._report(place * each + len(chance.maxima), len(self._lists) * each)
        found = significant_modules(scan, self._kernel, weights, given.values, chance, self._fdr)
        return Searched(given, nulls, found, best, chance)
