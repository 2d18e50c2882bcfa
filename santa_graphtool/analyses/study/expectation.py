"""What to expect of the ranking: where the user's own hits land when they are left out."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ..._compute import meanwhile
from ..._types import Floats, Integers
from ...errors import count
from ...framework.context import Context
from ...messages import command, option, sentences
from ...model.weights import NodeWeights
from ...stats.scores import Degree, Score, SymmetricWalk, TwoStep
from ..validate.recovery import BASELINE, fold_of, small_pool_caution, standing
from .quick_regression import QuicklyLearned

FOLDS = 5
USED, RIVALS = "two-step", ("symmetric-walk", "learned")
_FEWEST_HITS = 10
# A rival is clearly better if it finds this many times as many, and passes a sign test.
_CLEARLY_MORE, _LEVEL = 1.2, 0.025
# A regression is slow, so it first gets two folds, or one if that hides this many hits. It gets
# the others only if it has found this many times as many.
_TRIAL_HITS, _PROMISING = 50, 1.15
# Longer walks hardly change the top of a ranking.
_WALK_ERROR = 2.0**-8


def expectations(context: Context) -> AbstractContextManager[Iterator["Expectation"]]:
    """One for each list. They are found while the block does other work."""
    of_list = partial(Expectation.of, seed=context.sampling.seed)
    return meanwhile(of_list, context.lists, context.threads)


@dataclass(frozen=True)
class Expectation:
    weights: NodeWeights
    found: dict[str, Floats]
    """For each score that was tried to the end: each hit's chance of coming in the top 100."""

    @classmethod
    def of(cls, weights: NodeWeights, seed: int) -> "Expectation":
        """The folds are those of `validate`, and every other node competes, as in the table."""
        network, hits = weights.network, np.flatnonzero(weights.hits)
        if not _FEWEST_HITS <= len(hits) < weights.measured.sum():
            return cls(weights, {})
        fold = fold_of(network, hits, FOLDS, seed)
        known = np.zeros((FOLDS, network.n_nodes))
        known[:, hits] = fold != np.arange(FOLDS)[:, None]

        def chances(score: Score, numbers: Integers) -> Floats:
            """0 for the hits of other folds."""
            found = np.zeros(len(hits))
            for number, scores in zip(numbers, score.of(known[numbers]), strict=True):
                hidden = fold == number
                found[hidden] = standing(scores[hits[hidden]], scores[known[number] == 0])[0]
            return found

        every = np.arange(FOLDS)
        found = {
            USED: chances(TwoStep(network, weights.measured), every),
            BASELINE: chances(Degree(network), every),
            "symmetric-walk": chances(SymmetricWalk(network, _WALK_ERROR), every),
        }
        learned = QuicklyLearned(network, weights.measured)
        trial, rest = np.split(every, [1 if len(hits) >= FOLDS * _TRIAL_HITS else 2])
        so_far, to_beat = chances(learned, trial), found[USED][np.isin(fold, trial)].sum()
        if so_far.sum() > _PROMISING * to_beat:
            found["learned"] = so_far + chances(learned, rest)
        return cls(weights, found)

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            (self.weights.name, name, len(each), each.sum(), each.mean())
            for name, each in self.found.items()
        ]
        return pd.DataFrame(rows, columns=["name", "rank_by", "hits", "found", "recall_100"])

    @property
    def better(self) -> str | None:
        """The score that does best, if it does clearly better than the one that was used."""
        clear = [name for name in RIVALS if name in self.found and self._beats(name, USED)]
        return max(clear, key=lambda name: self.found[name].sum(), default=None)

    def _beats(self, name: str, other: str) -> bool:
        lead = np.rint(self.found[name] - self.found[other])
        wins, losses = int((lead > 0).sum()), int((lead < 0).sum())
        is_more = self.found[name].sum() >= _CLEARLY_MORE * self.found[other].sum()
        return bool(wins and is_more and bdtrc(wins - 1, wins + losses, 0.5) <= _LEVEL)

    @property
    def verdict(self) -> str:
        weights, hits = self.weights, int(self.weights.hits.sum())
        if not self.found:
            is_few = hits < _FEWEST_HITS
            return f"With {count(hits, 'hit')}, there are too few to test the ranking on." * is_few
        total = {name: f"{each.sum():,.0f}" for name, each in self.found.items()}
        genes = "genes" if weights.is_set else "hits"
        if not weights.is_set and "hits" not in weights.settings:
            genes = "highest-weight genes"
        text = (
            f"Left out a fifth at a time, {total[USED]} of your {hits:,} {genes} would have come "
            f"in the top 100, where guessing hubs finds {total[BASELINE]}."
        )
        reading = "Genes that nobody has found yet are usually harder."
        if not self._beats(USED, BASELINE):
            reading = "So this list does not show that the ranking beats guessing hubs."
        advice = ""
        if better := self.better:
            way = f"{command('knode')} with {option('rank_by', better)}"
            advice = f"Another score does clearly better here, and finds {total[better]}: {way}."
        small = small_pool_caution(np.ones(weights.network.n_nodes, dtype=bool), "q_matched")
        return sentences(text, reading, advice) + small
