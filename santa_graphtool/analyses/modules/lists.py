"""Searching several lists. Their null draws, the costly part, resume and can run on a cluster."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..._files import StrPath
from ..._types import Integers, Mask, Progress
from ...distances.two_step import two_step_kernel
from ...framework.context import Context
from ...framework.jobs import Job, Row, SetFunction, digest, run_jobs
from ...model.network import Network
from ...model.weights import NodeWeights
from ...stats.nulls import Nulls
from ...stats.strata import DEGREE
from .scan import Expectation, Neighbours, Scan, by_rank
from .significance import Chance, Found, null_maxima, significant_modules

if TYPE_CHECKING:
    from distributed import Client


class Searched(NamedTuple):
    weights: NodeWeights
    nulls: Nulls
    found: list[Found]
    best_score: float
    chance: Chance

    @property
    def best_p(self) -> float:
        return self.chance.p_of(self.best_score)


def search_lists(
    context: Context, client: "Client | str | None", resume: StrPath | bool
) -> list[Searched]:
    """The modules of each list, in order."""
    network, lists = context.network, context.lists
    all_nulls = [context.nulls(each, can_rewire=True) for each in lists]
    draws, keys = all_nulls[0].permutations, list(map(_key, lists, all_nulls))
    with context.step("Searching for modules") as report:
        searcher = _Searcher(network, lists, all_nulls, keys, context.threads, report)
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
        searcher.finished.get(place) or searcher.search(place, rows[given.name]["maxima"])
        for place, given in enumerate(lists)
    ]


def _key(given: NodeWeights, nulls: Nulls) -> Integers:
    """Stands where other jobs have a set's members: all that this list's draws depend on."""
    table = None if nulls.table is None else pd.util.hash_pandas_object(nulls.table).tolist()
    return np.frombuffer(digest([given.values, nulls.identity, table]).encode(), dtype=np.uint8)


class _Searcher:
    def __init__(
        self,
        network: Network,
        lists: Sequence[NodeWeights],
        all_nulls: Sequence[Nulls],
        keys: Sequence[Integers],
        threads: int | None,
        report: Progress | None,
    ) -> None:
        self._network, self._lists, self._nulls, self._keys = network, lists, all_nulls, keys
        self._threads, self._report = threads, report
        self._kernel = two_step_kernel(network)
        self._last: tuple[Mask, Neighbours] | None = None
        self.finished: dict[int, Searched] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _Searcher, (self._network, self._lists, self._nulls, self._keys, 1, None)

    def prepare(self, _threads: int | None) -> SetFunction:
        places = {key.tobytes(): place for place, key in enumerate(self._keys)}

        def draw(key: Integers) -> Row:
            place = places[key.tobytes()]
            found = self.finished[place] = self.search(place)
            return {"maxima": list(map(float, found.chance.maxima))}

        return draw

    def search(self, place: int, maxima: list[float] | None = None) -> Searched:
        """Against `maxima`, if the null has been drawn already."""
        network, given, nulls = self._network, self._lists[place], self._nulls[place]
        others = None if nulls.table is None else nulls.table.drop(columns=DEGREE, errors="ignore")
        expectation = Expectation(network.degree, given.measured, others)
        scan = Scan(self._neighbours(given.measured), expectation)
        weights, each = by_rank(given.values, given.measured), nulls.permutations
        best, chance = scan.best(weights).score, Chance(each, maxima or [])
        for scores in () if maxima else null_maxima(network, scan, weights, nulls, self._threads):
            chance.maxima += scores
            if chance.plainly_reaches(best):
                break
            if self._report:
                self._report(place * each + len(chance.maxima), len(self._lists) * each)
        found = significant_modules(scan, self._kernel, weights, given.values, chance)
        return Searched(given, nulls, found, best, chance)

    def _neighbours(self, measured: Mask) -> Neighbours:
        last = self._last
        if last is None or not np.array_equal(measured, last[0]):
            found = Neighbours.of(self._kernel, measured, np.flatnonzero(measured), self._threads)
            last = self._last = measured, found
        return last[1]
