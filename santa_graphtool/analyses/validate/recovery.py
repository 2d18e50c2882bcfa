"""How well each score finds the members of one set that were hidden from it."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..._compute import blocks
from ..._types import Floats, Integers, Mask
from ...distances import Distances
from ...errors import count
from ...model.network import Network
from ...model.union import NetworkUnion
from ...stats.scores import Combined
from ..knode.analysis import make_score

BASELINE = "degree"
"""The score that any other must beat."""

_TOP = 100
_FOLDS_AT_ONCE = 16


# Given a row of known genes for each fold, yields each score's rows.
Ranker = Callable[[Floats], Iterable[Floats]]


def on_one_network(
    network: Network, distances: Distances | None, measured: Mask, rank_by: Sequence[str]
) -> Ranker:
    scores = [make_score(name, network, distances, measured) for name in rank_by]
    return lambda known: (score.of(known) for score in scores)


def on_several(union: NetworkUnion, measured: Mask, rank_by: Sequence[str]) -> Ranker:
    """For each way of ranking: all networks together, and then each alone.

    Together, two-step is `Combined`, learnt from the known genes of each fold. The other scores
    run on the merged network. A gene that a network lacks scores −∞ there.
    """
    networks = [union.network, *union.layers.values()] if set(rank_by) - {"two-step"} else []
    combined = Combined(union, measured)
    others = {
        name: [make_score(name, each, None, measured) for each in networks]
        for name in rank_by
        if name != "two-step"
    }

    def rank(known: Floats) -> Iterator[Floats]:
        for name in rank_by:
            if name in others:
                together, *alone = (score.of(known) for score in others[name])
            else:
                alone = list(by_network := combined.by_network(known))
                together = combined.joined(by_network, known)
            yield together
            for scores, present in zip(alone, union.present.values(), strict=True):
                yield np.where(present, scores, -np.inf)

    return rank


class Recovery:
    """Called with a set's members. The result depends on no other set."""

    def __init__(
        self, network: Network, ranker: Ranker, measured: Mask, folds: int, seed: int
    ) -> None:
        self._network, self._measured, self._folds, self._seed = network, measured, folds, seed
        self._ranker = ranker

    def __call__(self, members: Integers) -> dict[str, Any]:
        """The `fold` that hid each member; and for each measure, a list a score of their values."""
        fold = fold_of(self._network, members, self._folds, self._seed)
        found: dict[int, Floats] = defaultdict(lambda: np.empty((2, len(members))))
        for part in blocks(fold.max() + 1, _FOLDS_AT_ONCE):
            numbers = np.arange(part.start, part.stop)
            known = np.zeros((len(numbers), self._network.n_nodes))
            known[:, members] = fold != numbers[:, None]
            for place, by_fold in enumerate(self._ranker(known)):
                for number, weights, scores in zip(numbers, known, by_fold, strict=True):
                    hidden = fold == number
                    pool = scores[self._measured & (weights == 0)]
                    found[place][:, hidden] = standing(scores[members[hidden]], pool)
        recall, auroc = np.array(list(found.values())).swapaxes(0, 1).tolist()
        return {"fold": fold.tolist(), "recall_100": recall, "auroc": auroc}


def fold_of(network: Network, members: Integers, folds: int, seed: int) -> Integers:
    digest = hashlib.sha256(json.dumps(network.ids[members].tolist()).encode()).digest()
    rng = np.random.default_rng([seed, int.from_bytes(digest[:16])])
    return rng.permutation(len(members)) % folds


def standing(hidden: Floats, pool: Floats) -> tuple[Floats, Floats]:
    """For each hidden score, all of them among `pool`: its chance of making the top 100 if ties
    were broken at random, and the share of the pool's other scores that it beats, ties by half.
    """
    below, tied = _below_and_tied(hidden, pool)
    hidden_below, hidden_tied = _below_and_tied(hidden, hidden)
    places_left = _TOP - (len(pool) - below - tied)
    beaten = below - hidden_below + (tied - hidden_tied) / 2
    return np.clip(places_left / tied, 0, 1) * (hidden > -np.inf), beaten / (
        len(pool) - len(hidden)
    )


def _below_and_tied(values: Floats, among: Floats) -> tuple[Integers, Integers]:
    ordered = np.sort(among)
    below = np.searchsorted(ordered, values)
    return below, np.searchsorted(ordered, values, side="right") - below


def small_pool_caution(measured: Mask, better: str) -> str:
    """A sentence to append where the top 100 is over a quarter of all there is."""
    pool = int(measured.sum())
    caution = f" Among only {count(pool, 'node')} the top 100 says little: go by {better}."
    return caution if pool < 400 else ""
